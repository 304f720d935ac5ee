//! Whether a corner of a Latin square can still be completed. The least squares would begin with subsquares that
//! leave no room, and propagation sees that far too late.

use super::board::Board;
use super::layout::{Layout, MAX_VALUES, below};
use crate::combinat::subsets::members;

/// False only if the table of `symbol`, which is a Latin square, has no completion. It looks at the first `side`
/// rows and columns, and tells most where just the last of them are open.
pub fn may_fill_corner(layout: &Layout, board: &Board, symbol: usize, side: usize) -> bool {
    let (n, cell) = (layout.n, |x: usize, y: usize| layout.find(symbol, [x as u8, y as u8].into_iter()));
    let Some(last) = side.checked_sub(1).filter(|&last| last > 0) else { return true };
    let domain = |x, y| board.domain[cell(x, y) as usize];
    // Off the diagonal of a symmetric square, each point stands an even number of times.
    if cell(0, 1) == cell(1, 0) {
        let settled = || (0..n).map(|x| domain(x, x)).filter(|points| points.is_power_of_two());
        let missing = settled().fold(if n % 2 == 1 { below(n) } else { 0 }, |odd, point| odd ^ point);
        if missing.count_ones() as usize > n - settled().count() {
            return false;
        }
    }
    // A corner extends just if it holds each point 2·side − n times (Ryser, *A combinatorial theorem with an
    // application to Latin rectangles*). By point: how often it does, and where in the last row and column it may.
    let (mut uses, mut places) = ([0; MAX_VALUES], [[0u128; 2]; MAX_VALUES]);
    for (x, y) in (0..side).flat_map(|x| (0..side).map(move |y| (x, y))) {
        let line = usize::from(y == last);
        if !board.is_open(cell(x, y)) {
            uses[board.value[cell(x, y) as usize] as usize] += 1;
        } else if x == y || x.max(y) < last {
            return true;
        } else {
            members(domain(x, y)).for_each(|point| places[point][line] |= 1 << (2 * x.min(y) + line));
        }
    }
    let mut needs = Vec::new();
    for (&uses, &[row, column]) in uses.iter().zip(&places).take(n) {
        match (2 * side).saturating_sub(n + uses) {
            0 => {}
            1 => needs.push(row | column),
            2 => needs.extend([row, column]),
            _ => return false,
        }
    }
    let line = |domain: &dyn Fn(usize) -> u64| Vec::from_iter((0..n).map(|at| u128::from(domain(at))));
    [needs, line(&|y| domain(last, y)), line(&|x| domain(x, last))].iter().all(|sets| has_transversal(sets))
}

/// Whether the sets have distinct representatives, by augmenting paths.
fn has_transversal(sets: &[u128]) -> bool {
    fn seat(set: usize, sets: &[u128], owners: &mut [Option<usize>; 128], seen: &mut u128) -> bool {
        while sets[set] & !*seen != 0 {
            let member = (sets[set] & !*seen).trailing_zeros() as usize;
            *seen |= 1 << member;
            if owners[member].is_none_or(|owner| seat(owner, sets, owners, seen)) {
                owners[member] = Some(set);
                return true;
            }
        }
        false
    }
    let mut owners = [None; 128];
    (0..sets.len()).all(|set| seat(set, sets, &mut owners, &mut 0))
}
