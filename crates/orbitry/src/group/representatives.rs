//! One element for each class, for sums that depend on more than the cycle type.

use malachite::Natural;
use malachite::base::num::arithmetic::traits::Pow;
use malachite::base::num::basic::traits::One;

use super::action::{on_blocks, on_masks, on_pairs, on_subsets, on_tuples};
use super::elements::ElementTable;
use super::generators::rotation;
use super::{Group, GroupKind, Perm};
use crate::arith::number::{divisors, gcd, totient};
use crate::combinat::conjugacy::symmetric_classes;
use crate::combinat::partitions::partition_estimate;
use crate::combinat::union_find::UnionFind;
use crate::error::Result;
use crate::job::Budget;
use crate::sort::SharedSort;

/// An element, and how many it stands for.
#[derive(Debug, Clone)]
pub struct Representative {
    pub element: Perm,
    pub size: Natural,
}

/// Which elements a representative may stand for.
#[derive(Clone, Copy, PartialEq)]
pub enum Likeness {
    Conjugate,
    /// Those that generate a conjugate of its cyclic group, and so fix as many objects in any action.
    Rational,
}

impl Group {
    /// Elements that stand for the whole group, the identity first. A class may have several.
    pub fn representatives(&self, likeness: Likeness, budget: &Budget<'_>) -> Result<Vec<Representative>> {
        let n = self.explicit_degree()?;
        let admit = |count: f64| {
            budget.admit(
                "this group's classes",
                count * (4.0 + n as f64 / 10.0),
                count * (80.0 + 4.0 * n as f64),
            )
        };
        let induced = |group: &Group, action: &dyn Fn(&Perm) -> Perm| -> Result<Vec<Representative>> {
            let inner = group.representatives(likeness, budget)?;
            admit(inner.len() as f64)?;
            let induce = |class: Representative| Representative { element: action(&class.element), ..class };
            inner.into_iter().map(|class| budget.job.check().map(|()| induce(class))).collect()
        };
        // Raising a pair to a power brings one of its members to a representative, but not both.
        let paired = |g: &Group, h: &Group, join: fn(&Perm, &Perm) -> Perm| {
            let (left, right) =
                (g.representatives(likeness, budget)?, h.representatives(Likeness::Conjugate, budget)?);
            admit(left.len() as f64 * right.len() as f64)?;
            let pairs = left.iter().flat_map(|a| right.iter().map(move |b| (a, b)));
            Ok(pairs
                .map(|(a, b)| Representative {
                    element: join(&a.element, &b.element),
                    size: &a.size * &b.size,
                })
                .collect())
        };
        if let Some(model) = self.model(budget.job)? {
            return induced(&model.group, &|g| g.conjugate(&model.renaming));
        }
        match &self.kind {
            _ if n < 2 => Ok(vec![Representative { element: Perm::identity(n), size: Natural::ONE }]),
            GroupKind::Trivial(_) => {
                Ok(vec![Representative { element: Perm::identity(n), size: Natural::ONE }])
            }
            GroupKind::Cyclic(_) | GroupKind::Dihedral(_) => {
                admit(if likeness == Likeness::Rational { divisors(self.degree).len() } else { n } as f64)?;
                Ok(polygon(n, matches!(self.kind, GroupKind::Dihedral(3..)), likeness))
            }
            GroupKind::Symmetric(_) | GroupKind::Alternating(_) => {
                admit(partition_estimate(self.degree))?;
                symmetric(n, matches!(self.kind, GroupKind::Alternating(_)))
            }
            &GroupKind::Torus { rows, columns } => paired(
                &*Group::new(GroupKind::Cyclic(rows))?,
                &*Group::new(GroupKind::Cyclic(columns))?,
                on_pairs,
            ),
            GroupKind::Sum(g, h) => paired(g, h, Perm::beside),
            GroupKind::Product(g, h) => paired(g, h, on_pairs),
            GroupKind::Wreath(g, h) => {
                let (blocks, tops) =
                    (g.representatives(Likeness::Conjugate, budget)?, h.representatives(likeness, budget)?);
                admit(
                    tops.iter()
                        .map(|top| (blocks.len() as f64).powf(top.element.cycle_type().cycles() as f64))
                        .sum(),
                )?;
                Ok(tops.iter().flat_map(|top| wreath(&blocks, top)).collect())
            }
            GroupKind::OnSubsets(g, None) => induced(g, &|a| on_masks(a, 0)),
            GroupKind::OnSubsets(g, Some(k)) => induced(g, &|a| on_subsets(a, *k as usize)),
            GroupKind::OnTuples(g, k) => induced(g, &|a| on_tuples(a, *k)),
            GroupKind::Generated { .. } | GroupKind::Hypercube(_) | GroupKind::Named(_) => {
                self.sorted_elements(likeness, budget)
            }
        }
    }

    /// Sorts all the elements into classes.
    fn sorted_elements(&self, likeness: Likeness, budget: &Budget<'_>) -> Result<Vec<Representative>> {
        let table = ElementTable::new(self, budget)?;
        let order = table.elements.len();
        let mut classes = UnionFind::new(order);
        for generator in self.generators(budget.job)? {
            budget.spend(order as f64)?;
            let inverse = generator.inverse();
            for (element, number) in table.elements.iter().zip(0..) {
                classes.union(number, table.number(&[&inverse, element, generator]));
            }
        }
        let mut sizes = vec![0u64; order];
        for (element, number) in table.elements.iter().zip(0..) {
            if likeness == Likeness::Rational && classes.find(number) == number {
                let powers = table.powers(element);
                budget.spend(powers.len() as f64)?;
                for (&power, _) in powers.iter().zip(1..).filter(|&(_, k)| gcd(k, powers.len() as u64) == 1) {
                    classes.union(number, power);
                }
            }
        }
        (0..order as u32).for_each(|number| sizes[classes.find(number) as usize] += 1);
        let found = table.elements.into_iter().zip(sizes).filter(|(_, size)| *size > 0);
        Ok(found.map(|(element, size)| Representative { element, size: size.into() }).collect())
    }
}

fn polygon(n: usize, reflections: bool, likeness: Likeness) -> Vec<Representative> {
    let turn = |steps, size: u64| Representative { element: rotation(n, steps), size: size.into() };
    let mut classes: Vec<_> = match likeness {
        Likeness::Rational => {
            divisors(n as u64).into_iter().map(|order| turn(n / order as usize, totient(order))).collect()
        }
        Likeness::Conjugate if reflections => {
            (0..=n / 2).map(|steps| turn(steps, if 2 * steps % n == 0 { 1 } else { 2 })).collect()
        }
        Likeness::Conjugate => (0..n).map(|steps| turn(steps, 1)).collect(),
    };
    let kinds = if reflections { 2 - n % 2 } else { 0 };
    let mirror =
        |sum| Representative { element: Perm::from_fn(n, |i| (sum + n - i) % n), size: (n / kinds).into() };
    classes.extend((0..kinds).map(mirror));
    classes
}

fn symmetric(n: usize, only_even: bool) -> Result<Vec<Representative>> {
    let mut classes = Vec::new();
    symmetric_classes(n as u64, &|_| true, &mut |shape, size| {
        let lengths =
            shape.parts().iter().flat_map(|&(length, count)| (0..count).map(move |_| length as usize));
        let element = lengths.fold(Perm::identity(0), |earlier, length| earlier.beside(&rotation(length, 1)));
        // A class splits in the alternating group if its cycles have different odd lengths.
        if only_even && shape.parts().iter().all(|&(length, count)| length % 2 == 1 && count == 1) {
            let other = element.conjugate(&Perm::from_cycles(n, &[[0, 1]]));
            classes.extend([element, other].map(|element| Representative { element, size: size >> 1u32 }));
        } else if !only_even || shape.is_even() {
            classes.push(Representative { element, size: size.clone() });
        }
        Ok(())
    })?;
    classes.shared_sort_by_key(|class| !class.element.is_identity());
    Ok(classes)
}

/// Over one permutation of the blocks, a class depends on the class of the product along each of its cycles.
fn wreath(blocks: &[Representative], top: &Representative) -> Vec<Representative> {
    let (cycles, order) = (top.element.cycles(), blocks.iter().map(|class| &class.size).sum::<Natural>());
    let free = &top.size * order.pow((top.element.degree() - cycles.len()) as u64);
    let class = |mut choice: usize| {
        let (mut within, mut size) = (vec![None; top.element.degree()], free.clone());
        for cycle in &cycles {
            let chosen = &blocks[choice % blocks.len()];
            within[cycle[0] as usize] = Some(&chosen.element);
            size *= &chosen.size;
            choice /= blocks.len();
        }
        Representative {
            element: on_blocks(blocks[0].element.degree(), &top.element, |block| within[block]),
            size,
        }
    };
    (0..blocks.len().pow(cycles.len() as u32)).map(class).collect()
}
