//! The subgroups that can be stabilizers, up to conjugacy, for Möbius inversion as in Burnside's table of marks.
//!
//! The objects are subsets of some set that the group acts on. A subgroup fixes those that are unions of its
//! orbits, so only the partition into orbits matters, and a stabilizer is *closed*: the largest subgroup with
//! its partition. The closed subgroups are reached from the least by joining the cycles of one element at a time.

use std::cmp::Reverse;

use rustc_hash::FxHashSet;

use super::elements::ElementTable;
use super::generators::rotation;
use super::{Group, GroupKind, Perm};
use crate::arith::number::{divisors, factor};
use crate::combinat::union_find::UnionFind;
use crate::error::Result;
use crate::job::Budget;
use crate::sort::SharedSort;

/// A class of closed subgroups, with what one of them fixes.
pub struct SubgroupClass<T> {
    pub order: u64,
    pub conjugates: u64,
    /// Elements that generate one of them.
    pub generators: Vec<Perm>,
    pub fixed: T,
    /// How many members of each earlier class properly contain that one, where any do.
    pub above: Vec<(usize, u64)>,
}

/// For each member of the set, the least one in its part.
type Partition = Box<[u32]>;

/// The search for the classes of a group.
pub struct Lattice<'a, T> {
    pub group: &'a Group,
    /// The permutation that an element makes of the set, unless that is the group's points.
    pub action: Option<&'a dyn Fn(&Perm) -> Perm>,
    /// Joins only elements of prime order. That is enough to tell what has no symmetry at all.
    pub only_primes: bool,
    /// What the subgroup with these generators fixes. If that is nothing, larger subgroups are left out too.
    pub fixed: &'a dyn Fn(&[Perm]) -> Result<Option<T>>,
    pub budget: &'a Budget<'a>,
}

/// A class while the search goes on. The first partition is that of `generators`.
struct Found<T> {
    class: SubgroupClass<T>,
    partitions: Vec<Partition>,
}

impl<T> Lattice<'_, T> {
    /// The classes, by decreasing order.
    pub fn classes(&self) -> Result<Vec<SubgroupClass<T>>> {
        if let (&GroupKind::Cyclic(n @ 1..), None) = (&self.group.kind, self.action) {
            return self.of_cyclic_group(n);
        }
        let mut found = self.search(&ElementTable::new(self.group, self.budget)?)?;
        found.shared_sort_by_key(|found| Reverse(found.class.order));
        for i in 0..found.len() {
            let (larger, rest) = found.split_at_mut(i);
            let Found { class, partitions } = &mut rest[0];
            let joined: Vec<(usize, usize)> = partitions[0]
                .iter()
                .map(|&least| least as usize)
                .enumerate()
                .filter(|(a, b)| a != b)
                .collect();
            for (j, other) in larger.iter().enumerate() {
                if other.class.order > class.order && other.class.order % class.order == 0 {
                    self.budget.spend(1.0 + other.partitions.len() as f64 / 4.0)?;
                    let count = other
                        .partitions
                        .iter()
                        .filter(|part| joined.iter().all(|&(a, b)| part[a] == part[b]))
                        .count();
                    class.above.extend((count > 0).then_some((j, count as u64)));
                }
            }
        }
        Ok(found.into_iter().map(|found| found.class).collect())
    }

    /// A cyclic group has one subgroup for each divisor.
    fn of_cyclic_group(&self, n: u64) -> Result<Vec<SubgroupClass<T>>> {
        let mut classes: Vec<SubgroupClass<T>> = Vec::new();
        for order in divisors(n).into_iter().rev() {
            let generators = vec![rotation(self.group.explicit_degree()?, (n / order) as usize)];
            if let Some(fixed) = (self.fixed)(&generators)? {
                let above = (0..classes.len())
                    .filter(|&j| classes[j].order.is_multiple_of(order))
                    .map(|j| (j, 1))
                    .collect();
                classes.push(SubgroupClass { order, conjugates: 1, generators, fixed, above });
            }
        }
        Ok(classes)
    }

    fn search(&self, table: &ElementTable) -> Result<Vec<Found<T>>> {
        let order = table.elements.len();
        let mut induced = Vec::new();
        if let Some(action) = self.action {
            let entries = order as f64 * action(&table.elements[0]).degree() as f64;
            self.budget.admit("this group's elements", entries / 30.0, 4.0 * entries)?;
            induced.extend(table.elements.iter().map(action));
        }
        let moves = if self.action.is_some() { &induced } else { &table.elements };
        let size = moves[0].degree();
        let conjugators: Vec<&Perm> = self
            .group
            .generators(self.budget.job)?
            .iter()
            .map(|g| &moves[table.number(&[g]) as usize])
            .collect();
        let steps = self.steps(table)?;

        let (mut seen, mut found) = (FxHashSet::<Partition>::default(), Vec::new());
        let mut pending: Vec<Partition> = vec![(0..size as u32).collect()];
        while let Some(partition) = pending.pop() {
            if seen.contains(&partition) {
                continue;
            }
            let partitions = self.conjugates(partition, &conjugators, &mut seen)?;
            let partition = &partitions[0];
            let keeps = |g: &Perm| {
                g.images().iter().zip(partition).all(|(&image, &least)| partition[image as usize] == least)
            };
            let members: Vec<u32> = (0..order as u32).filter(|&g| keeps(&moves[g as usize])).collect();
            self.budget.spend(order as f64 / 4.0 + (members.len() * size) as f64 / 50.0)?;
            let generators = generators_of(&members, table);
            let Some(fixed) = (self.fixed)(&generators)? else { continue };

            // All the elements of a double coset give the same join.
            let (mut tried, mut joins) = (vec![false; order], FxHashSet::default());
            members.iter().for_each(|&member| tried[member as usize] = true);
            for &step in &steps {
                if !tried[step as usize] {
                    let marked = mark_double_coset(step, &generators, table, &mut tried);
                    self.budget.spend((marked * generators.len()) as f64 + size as f64 / 10.0)?;
                    joins.extend(
                        Some(join(partition, &moves[step as usize])).filter(|new| !seen.contains(new)),
                    );
                }
            }
            pending.extend(joins);
            let (order, conjugates) = (members.len() as u64, partitions.len() as u64);
            found.push(Found {
                class: SubgroupClass { order, conjugates, generators, fixed, above: Vec::new() },
                partitions,
            });
        }
        Ok(found)
    }

    /// A generator of each cyclic subgroup whose order is a prime, or a power of one.
    fn steps(&self, table: &ElementTable) -> Result<Vec<u32>> {
        let (mut is_known, mut steps) = (vec![false; table.elements.len()], Vec::new());
        for (element, number) in table.elements.iter().zip(0..).skip(1) {
            if is_known[number as usize] {
                continue;
            }
            let powers = table.powers(element);
            self.budget.spend(powers.len() as f64)?;
            let primes = factor(powers.len() as u64);
            for (&power, _) in
                powers.iter().zip(1..).filter(|(_, k)| primes.iter().all(|prime| k % prime.0 != 0))
            {
                is_known[power as usize] = true;
            }
            steps.extend(matches!(primes[..], [(_, k)] if k == 1 || !self.only_primes).then_some(number));
        }
        Ok(steps)
    }

    /// The images of a new partition, itself first. They are added to those that have been seen.
    fn conjugates(
        &self,
        first: Partition,
        conjugators: &[&Perm],
        seen: &mut FxHashSet<Partition>,
    ) -> Result<Vec<Partition>> {
        let size = first.len();
        seen.insert(first.clone());
        let (mut all, mut next) = (vec![first], 0);
        while next < all.len() {
            self.budget.spend(conjugators.len() as f64 * (2.0 + size as f64 / 20.0))?;
            for g in conjugators {
                let mut least = vec![u32::MAX; size];
                let pairs = || all[next].iter().zip(g.images()).map(|(&part, &image)| (part as usize, image));
                pairs().for_each(|(part, image)| least[part] = least[part].min(image));
                let mut moved: Partition = vec![0; size].into();
                pairs().for_each(|(part, image)| moved[image as usize] = least[part]);
                if !seen.contains(&moved) {
                    seen.insert(moved.clone());
                    all.push(moved);
                    if seen.len().is_power_of_two() {
                        self.budget.admit(
                            "this group's subgroups",
                            0.0,
                            4.0 * seen.len() as f64 * (8.0 * size as f64 + 64.0),
                        )?;
                    }
                }
            }
            next += 1;
        }
        Ok(all)
    }
}

fn join(partition: &[u32], element: &Perm) -> Partition {
    let mut parts = UnionFind::new(partition.len());
    for (&least, &image) in partition.iter().zip(element.images()) {
        parts.union(least, partition[image as usize]);
    }
    partition.iter().map(|&least| parts.find(least)).collect()
}

/// A few of the members of a subgroup that generate it.
fn generators_of(members: &[u32], table: &ElementTable) -> Vec<Perm> {
    let (mut generators, mut reached) = (Vec::new(), vec![false; table.elements.len()]);
    for &member in &members[1..] {
        if !reached[member as usize] {
            generators.push(table.elements[member as usize].clone());
            reached.fill(false);
            mark_double_coset(0, &generators, table, &mut reached);
        }
    }
    generators
}

/// Marks KgK, for the subgroup K with these generators, and gives its size.
fn mark_double_coset(g: u32, generators: &[Perm], table: &ElementTable, marks: &mut [bool]) -> usize {
    let (mut pending, mut size) = (vec![g], 0);
    marks[g as usize] = true;
    while let Some(number) = pending.pop() {
        let element = &table.elements[number as usize];
        let products =
            generators.iter().flat_map(|k| [table.number(&[k, element]), table.number(&[element, k])]);
        pending.extend(products.filter(|&product| !std::mem::replace(&mut marks[product as usize], true)));
        size += 1;
    }
    size
}
