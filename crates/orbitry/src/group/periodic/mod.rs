//! A space group as it acts on the points of a supercell. Everything here is in whole numbers.

pub mod superlattice;

use std::sync::Arc;

use self::superlattice::{IDENTITY, Matrix, Superlattice, Vector, minus, plus, times};
use super::{Group, GroupKind, Perm};
use crate::arith::number::factor;
use crate::combinat::union_find::UnionFind;
use crate::error::Result;
use crate::job::Job;
use crate::sort::SharedSort;

/// A symmetry of a periodic set of points, up to translations.
#[derive(Debug, Clone)]
pub struct Operation {
    /// It takes the lattice vector v to v · rotation.
    pub rotation: Matrix,
    /// For each point of the primitive cell: the one that it goes to, and in which cell.
    pub images: Vec<(u32, Vector)>,
}

/// The permutations that the operations which keep a superlattice make of the points modulo that lattice.
/// The copies of each point of the primitive cell are numbered in a run, in the order of their residues.
///
/// Every element is one of the `cosets` followed by one translation, so none needs to be stored.
pub struct PeriodicGroup {
    lattice: Superlattice,
    residues: Vec<Vector>,
    /// The number of each point's residue.
    cell_of: Vec<u32>,
    /// One element of each coset of the translations: that which keeps point 0 in the first cell. In
    /// increasing order, so the identity is first.
    cosets: Vec<Perm>,
}

/// A group of translations.
pub struct Translations {
    pub generators: Vec<Perm>,
    /// The Möbius function from the trivial group up to this one.
    pub moebius: i64,
}

impl PeriodicGroup {
    /// The operations are a group, up to translations.
    pub fn new(operations: &[Operation], lattice: Superlattice) -> PeriodicGroup {
        let points = operations[0].images.len();
        // Without points, the translations all do the same.
        let lattice = if points == 0 { Superlattice::spanned(&[], 1) } else { lattice };
        let residues: Vec<Vector> = (0..lattice.index()).map(|number| lattice.residue(number)).collect();
        let on_points = |operation: &Operation| {
            Perm::from_fn(points * residues.len(), |point| {
                let (image, shift) = operation.images[point / residues.len()];
                let cell = plus(times(residues[point % residues.len()], &operation.rotation), shift);
                image as usize * residues.len() + lattice.number(minus(cell, operation.images[0].1))
            })
        };
        let mut cosets: Vec<Perm> =
            operations.iter().filter(|own| lattice.is_kept_by(&own.rotation)).map(on_points).collect();
        cosets.shared_sort();
        cosets.dedup();
        let cell_of = (0..points).flat_map(|_| 0..residues.len() as u32).collect();
        PeriodicGroup { lattice, residues, cell_of, cosets }
    }

    pub fn degree(&self) -> usize {
        self.cosets[0].degree()
    }

    /// The number of translations.
    pub fn cells(&self) -> usize {
        self.residues.len()
    }

    pub fn order(&self) -> u64 {
        (self.cosets.len() * self.cells()) as u64
    }

    pub fn cosets(&self) -> &[Perm] {
        &self.cosets
    }

    /// A point's copy in the first cell, and the step that takes it there.
    #[inline]
    pub fn to_first_cell(&self, point: u32) -> (u32, Vector) {
        let cell = self.cell_of[point as usize];
        (point - cell, minus([0; 3], self.residues[cell as usize]))
    }

    #[inline]
    pub fn shifted(&self, point: u32, step: Vector) -> u32 {
        let cell = self.cell_of[point as usize];
        point - cell + self.lattice.number(plus(self.residues[cell as usize], step)) as u32
    }

    /// The order of a word's stabilizer.
    pub fn stabilizer(&self, word: &[u32], job: &Job) -> Result<u64> {
        // What keeps the other letters keeps the last, which is the commonest.
        let last = word.iter().max();
        let telling: Vec<u32> =
            (0..word.len() as u32).filter(|&at| Some(&word[at as usize]) != last).collect();
        let mut order = 0;
        for &step in &self.residues {
            job.check()?;
            let keeps = |coset: &&Perm| {
                telling
                    .iter()
                    .all(|&at| word[self.shifted(coset.image(at), step) as usize] == word[at as usize])
            };
            order += self.cosets.iter().filter(keeps).count() as u64;
        }
        Ok(order)
    }

    /// Replaces a word by the least of its class.
    pub fn minimize(&self, word: &mut [u32], job: &Job) -> Result<()> {
        let original = word.to_vec();
        for &step in &self.residues {
            job.check()?;
            for coset in &self.cosets {
                let image = || coset.images().iter().map(|&from| original[self.shifted(from, step) as usize]);
                if image().lt(word.iter().copied()) {
                    word.iter_mut().zip(image()).for_each(|(letter, new)| *letter = new);
                }
            }
        }
        Ok(())
    }

    /// Where the translation by `vector` takes each cell.
    fn shifts(&self, vector: Vector) -> Vec<u32> {
        self.residues.iter().map(|&cell| self.lattice.number(plus(cell, vector)) as u32).collect()
    }

    fn translation(&self, vector: Vector) -> Perm {
        let (shifts, cells) = (self.shifts(vector), self.cells());
        Perm::from_fn(self.degree(), |point| point - point % cells + shifts[point % cells] as usize)
    }

    /// The element with this number: by coset, and then by translation.
    pub fn element(&self, number: usize) -> Perm {
        let mut element = self.cosets[number / self.cells()].clone();
        element.then(&self.translation(self.residues[number % self.cells()]));
        element
    }

    /// The images of all points under each element but the identity, one element after another.
    pub fn table(&self) -> Vec<u32> {
        let mut table = Vec::with_capacity(self.order() as usize * self.degree());
        for (number, &vector) in self.residues.iter().enumerate() {
            let translation = self.translation(vector);
            for coset in &self.cosets[usize::from(number == 0)..] {
                table.extend(coset.images().iter().map(|&point| translation.image(point)));
            }
        }
        table
    }

    /// The classes under conjugation by translations: the number of each one's first element, and its size.
    ///
    /// Conjugating by s adds s − r(s) to the translation that follows the coset's element r.
    pub fn classes(&self) -> Vec<(usize, u64)> {
        let (cells, mut classes) = (self.cells(), Vec::new());
        for (number, coset) in self.cosets.iter().enumerate() {
            let mut conjugates = UnionFind::new(cells);
            for step in IDENTITY {
                let turned = self.residues
                    [coset.images().get(self.lattice.number(step)).map_or(0, |&p| p as usize % cells)];
                for (cell, image) in (0..).zip(self.shifts(minus(step, turned))) {
                    conjugates.union(cell, image);
                }
            }
            let firsts: Vec<usize> =
                (0..cells).filter(|&cell| conjugates.find(cell as u32) == cell as u32).collect();
            classes
                .extend(firsts.iter().map(|first| (number * cells + first, (cells / firsts.len()) as u64)));
        }
        classes
    }

    /// The order of the element with this number, if it is a translation.
    pub fn order_as_translation(&self, number: usize) -> Option<u64> {
        let vector = self.residues.get(number)?;
        let shrink = |mut order: u64, (prime, _): (u64, u32)| {
            while order.is_multiple_of(prime)
                && self.lattice.number(vector.map(|x| x * (order / prime) as i64)) == 0
            {
                order /= prime;
            }
            order
        };
        Some(factor(self.cells() as u64).into_iter().fold(self.cells() as u64, shrink))
    }

    /// The groups of translations where the Möbius function is not 0, the trivial one first. They are the
    /// products of elementary abelian groups, and one of rank r has the factor (−1)^r p^C(r, 2) (P. Hall).
    pub fn translation_subgroups(&self) -> Vec<Translations> {
        let mut all = vec![Translations { generators: Vec::new(), moebius: 1 }];
        for (prime, _) in factor(self.cells() as u64) {
            let steps: Vec<usize> =
                (1..self.cells()).filter(|&cell| self.order_as_translation(cell) == Some(prime)).collect();
            // Each subgroup is known by the superlattice that it adds up to with ours.
            let (mut found, mut next) = (vec![(self.lattice, Vec::new())], 0);
            while let Some((lattice, generators)) = found.get(next).cloned() {
                for &vector in steps.iter().map(|&step| &self.residues[step]) {
                    let [a, b, c] = *lattice.basis();
                    let finer = Superlattice::spanned(&[a, b, c, vector], self.cells() as i64);
                    if found.iter().all(|known| known.0 != finer) {
                        found.push((finer, [&generators[..], &[self.translation(vector)]].concat()));
                    }
                }
                next += 1;
            }
            let product = |(other, own): (&Translations, &Vec<Perm>)| Translations {
                generators: [&other.generators[..], own].concat(),
                moebius: (0..own.len() as u32).fold(other.moebius, |all, i| -all * prime.pow(i) as i64),
            };
            all = found
                .iter()
                .flat_map(|own| all.iter().map(move |other| (other, &own.1)))
                .map(product)
                .collect();
        }
        all
    }

    /// A generator of each group of translations whose order is a prime.
    pub fn least_translations(&self) -> Vec<Perm> {
        let is_least = |own: &Translations| own.generators.len() == 1;
        self.translation_subgroups().into_iter().filter(is_least).flat_map(|own| own.generators).collect()
    }

    /// The same group for the general methods, from few generators.
    pub fn generated(&self) -> Result<Arc<Group>> {
        let mut generators: Vec<Perm> = IDENTITY.map(|step| self.translation(step)).into();
        let (mut reached, mut chosen) = (vec![self.cosets[0].clone()], Vec::new());
        for coset in &self.cosets {
            if reached.contains(coset) {
                continue;
            }
            chosen.push(coset.clone());
            let mut next = 0;
            while let Some(known) = reached.get(next).cloned() {
                for generator in &chosen {
                    let mut product = known.clone();
                    product.then(generator);
                    let cell = self.residues[product.image(0) as usize % self.cells()];
                    product.then(&self.translation(minus([0; 3], cell)));
                    reached.extend((!reached.contains(&product)).then_some(product));
                }
                next += 1;
            }
        }
        generators.extend(chosen);
        generators.retain(|generator| !generator.is_identity());
        Group::new(GroupKind::Generated { degree: self.degree(), generators })
    }
}
