//! A transitive group as a covering problem.
//!
//! The *cell* (x, y) holds the elements that map x to y, and all cells have the same size. An r-regular
//! family takes exactly r elements from each cell.

use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use crate::arith::number::factor;
use crate::error::{Error, Result};
use crate::group::{Perm, StabChain};
use crate::job::Job;

/// The most elements times points of a group whose elements are listed.
pub const MAX_ENTRIES: u64 = 50_000_000;
/// Linear relations are sought where that takes no more steps than this.
const MAX_RELATION_STEPS: f64 = 3e8;

#[derive(Clone)]
pub struct Cover {
    /// In lexicographic order, so that the identity is first and the stabilizer of 0 is cell 0.
    pub elements: Vec<Perm>,
    /// The cells that hold any one element. Points with the same stabilizer would repeat cells, and count once.
    pub width: usize,
    pub cell_size: usize,
    cells_of: Vec<u32>,
    members: Vec<u32>,
}

/// A combination of cells, modulo a prime.
pub type Relation = Vec<(u32, u64)>;

/// The linear algebra of a cover, modulo a prime.
pub struct Relations {
    /// The elements that are independent of all later ones, in increasing order. Each has a combination
    /// of cells that counts it once and the later ones not at all.
    pub pivots: Vec<(usize, Relation)>,
    /// Whether a combination that counts no element rules out every r that the prime does not divide.
    pub obstructed: bool,
}

/// Refuses a group that has too many elements to list.
pub fn require_listable(order: &malachite::Natural, degree: u64) -> Result<()> {
    if *order <= MAX_ENTRIES / degree {
        return Ok(());
    }
    let digits = order.approx_ln() / std::f64::consts::LN_10;
    let order = if digits < 15.0 { order.to_string() } else { format!("about 1e{digits:.0}") };
    Err(Error::refused(format!(
        "this needs a list of the group's elements, and it has {order} on {degree} points: \
         the limit is {MAX_ENTRIES} elements times points"
    )))
}

impl Cover {
    /// The cover of a transitive group.
    pub fn new(chain: &StabChain, job: &Job) -> Result<Cover> {
        require_listable(&chain.order(), chain.degree() as u64)?;
        let mut elements: Vec<Perm> =
            chain.elements().map(|g| job.check().map(|()| g)).collect::<Result<_>>()?;
        elements.sort_unstable();
        let degree = chain.degree() as u32;
        let cell_size = elements.len() / degree as usize;
        // The points that share a stabilizer with 0 are a block, whose images are the other such classes.
        let is_fixed = |&point: &u32| elements[..cell_size].iter().all(|g| g.image(point) == point);
        let block: Vec<u32> = (0..degree).filter(is_fixed).collect();
        let is_least =
            |&point: &u32| block.iter().all(|&b| elements[point as usize * cell_size].image(b) >= point);
        let points: Vec<u32> = (0..degree).filter(is_least).collect();
        let cells =
            |g: &Perm| points.iter().zip(0..).map(|(&x, row)| row * degree + g.image(x)).collect::<Vec<_>>();
        let cells_of = elements.iter().flat_map(cells).collect();
        Ok(Cover::with_cells(elements, cells_of, cell_size))
    }

    fn with_cells(elements: Vec<Perm>, cells_of: Vec<u32>, cell_size: usize) -> Cover {
        let width = cells_of.len() / elements.len();
        let mut members = vec![0; cells_of.len()];
        let mut filled = vec![0; cells_of.len() / cell_size];
        for (cells, element) in cells_of.chunks(width).zip(0..) {
            for &cell in cells {
                members[cell as usize * cell_size + filled[cell as usize]] = element;
                filled[cell as usize] += 1;
            }
        }
        Cover { elements, width, cell_size, cells_of, members }
    }

    pub fn cells(&self) -> usize {
        self.members.len() / self.cell_size
    }

    #[inline]
    pub fn cells_of(&self, element: u32) -> &[u32] {
        &self.cells_of[element as usize * self.width..][..self.width]
    }

    #[inline]
    pub fn members(&self, cell: u32) -> &[u32] {
        &self.members[cell as usize * self.cell_size..][..self.cell_size]
    }

    /// Changes the order in which a search tries the elements of each cell.
    pub fn shuffle(&mut self, rng: &mut ChaCha8Rng) {
        self.members.chunks_mut(self.cell_size).for_each(|members| members.shuffle(rng));
    }

    /// The subgroup that the stabilizers generate, and its index. No cell meets two of its cosets, and
    /// they are all alike, so a family is chosen in each independently.
    pub fn component(self) -> (Cover, u64) {
        const UNSEEN: u32 = u32::MAX;
        let mut is_reached = vec![false; self.elements.len()];
        let mut numbers = vec![UNSEEN; self.cells()];
        let mut cells = vec![0];
        numbers[0] = 0;
        let mut next = 0;
        while let Some(&cell) = cells.get(next) {
            for &element in self.members(cell) {
                if std::mem::replace(&mut is_reached[element as usize], true) {
                    continue;
                }
                for &cell in self.cells_of(element) {
                    if numbers[cell as usize] == UNSEEN {
                        numbers[cell as usize] = cells.len() as u32;
                        cells.push(cell);
                    }
                }
            }
            next += 1;
        }
        let index = self.cells() / cells.len();
        if index == 1 {
            return (self, 1);
        }
        let kept = || (0..self.elements.len() as u32).filter(|&element| is_reached[element as usize]);
        let cells_of = kept().flat_map(|element| self.cells_of(element)).map(|&cell| numbers[cell as usize]);
        let elements = kept().map(|element| self.elements[element as usize].clone());
        (Cover::with_cells(elements.collect(), cells_of.collect(), self.cell_size), index as u64)
    }

    /// A number that divides the r of every family, from the equations modulo each prime.
    pub fn divisor_of_r(&self) -> usize {
        let primes = factor(self.cell_size as u64).into_iter().map(|(p, _)| p);
        primes.filter(|&p| self.relations(p).is_some_and(|relations| relations.obstructed)).product::<u64>()
            as usize
    }

    /// Gaussian elimination from the last element back, modulo a prime below 2³¹, if that is quick.
    pub fn relations(&self, prime: u64) -> Option<Relations> {
        use malachite::base::num::arithmetic::traits::ModInverse;

        let cells = self.cells();
        let steps =
            cells as f64 * (self.cells_of.len() as f64 + (cells * cells.min(self.elements.len())) as f64);
        if steps > MAX_RELATION_STEPS {
            return None;
        }
        // The combinations that count none of the elements so far.
        let mut null: Vec<Vec<u64>> =
            (0..cells).map(|i| (0..cells).map(|j| u64::from(i == j)).collect()).collect();
        let mut pivots = Vec::new();
        for element in (0..self.elements.len()).rev() {
            let own = self.cells_of(element as u32);
            let count =
                |combination: &[u64]| own.iter().map(|&cell| combination[cell as usize]).sum::<u64>() % prime;
            let Some(i) = null.iter().position(|combination| count(combination) != 0) else { continue };
            let pivot = null.swap_remove(i);
            let scale = count(&pivot).mod_inverse(prime).expect("the modulus is prime");
            let terms = (0..).zip(pivot).filter(|&(_, coefficient)| coefficient != 0);
            let pivot: Relation =
                terms.map(|(cell, coefficient)| (cell, coefficient * scale % prime)).collect();
            for combination in &mut null[i..] {
                let excess = count(combination);
                for &(cell, coefficient) in pivot.iter().filter(|_| excess != 0) {
                    let entry = &mut combination[cell as usize];
                    *entry = (*entry + (prime - excess) * coefficient) % prime;
                }
            }
            pivots.push((element, pivot));
        }
        pivots.reverse();
        let obstructed = null.iter().any(|combination| combination.iter().sum::<u64>() % prime != 0);
        Some(Relations { pivots, obstructed })
    }
}
