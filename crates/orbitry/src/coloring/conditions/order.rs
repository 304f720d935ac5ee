//! An order of the variables in which few constraints are open at once.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::quotient::Quotient;

/// The order of the points, which suits boards, unless a greedy one is narrower.
pub fn narrow_order(quotient: &Quotient) -> Vec<u32> {
    let count = quotient.variables.len();
    let mut scopes: Vec<Vec<u32>> = Vec::new();
    for sum in &quotient.sums {
        scopes.push(sum.terms.chunk_by(|a, b| a.variable == b.variable).map(|run| run[0].variable).collect());
    }
    for (variable, own) in quotient.variables.iter().zip(0..) {
        scopes
            .extend(variable.conflicts.iter().filter(|other| other.0 > own).map(|other| vec![own, other.0]));
    }
    let (natural, greedy): (Vec<u32>, _) = ((0..count as u32).collect(), greedy(count, &scopes));
    if width(&greedy, &scopes) < width(&natural, &scopes) { greedy } else { natural }
}

/// The most constraints that are open at once.
fn width(order: &[u32], scopes: &[Vec<u32>]) -> i64 {
    let mut positions = vec![0; order.len()];
    order.iter().enumerate().for_each(|(position, &variable)| positions[variable as usize] = position);
    let mut changes = vec![0; order.len()];
    for scope in scopes {
        let own = || scope.iter().map(|&variable| positions[variable as usize]);
        changes[own().min().unwrap_or(0)] += 1;
        changes[own().max().unwrap_or(0)] -= 1;
    }
    let open = changes.into_iter().scan(0, |open, change| {
        *open += change;
        Some(*open)
    });
    open.max().unwrap_or(0)
}

/// Takes next the variable that opens the fewest constraints, less those that it closes. Of equal ones, it
/// takes the one that has waited longest beside those taken.
fn greedy(count: usize, scopes: &[Vec<u32>]) -> Vec<u32> {
    let mut around = vec![Vec::new(); count];
    for (number, scope) in scopes.iter().enumerate() {
        scope.iter().for_each(|&variable| around[variable as usize].push(number));
    }
    let mut growth: Vec<i64> = around.iter().map(|own| own.len() as i64).collect();
    let mut left: Vec<usize> = scopes.iter().map(Vec::len).collect();
    let (mut reached, mut is_taken, mut order) = (vec![usize::MAX; count], vec![false; count], Vec::new());
    // A new component is begun only when nothing is open.
    let key = |variable: usize, growth: i64, reached: usize| {
        Reverse((reached == usize::MAX, growth, reached, variable))
    };
    let mut queue: BinaryHeap<_> =
        (0..count).map(|variable| key(variable, growth[variable], usize::MAX)).collect();
    while let Some(Reverse((.., variable))) = queue.pop() {
        if std::mem::replace(&mut is_taken[variable], true) {
            continue;
        }
        order.push(variable as u32);
        for &number in &around[variable] {
            left[number] -= 1;
            let change = i64::from(left[number] + 1 == scopes[number].len()) + i64::from(left[number] == 1);
            if change == 0 {
                continue;
            }
            for other in scopes[number].iter().map(|&other| other as usize).filter(|&other| !is_taken[other])
            {
                growth[other] -= change;
                reached[other] = reached[other].min(order.len());
                queue.push(key(other, growth[other], reached[other]));
            }
        }
    }
    order
}
