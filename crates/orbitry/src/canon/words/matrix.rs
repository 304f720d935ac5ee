//! Matrices under a group on the rows and every permutation of the columns.
//!
//! Only the rows are searched: for each order of them, the least word has its columns sorted.

use std::sync::Arc;

use malachite::Natural;
use malachite::base::num::arithmetic::traits::Factorial;

use super::backtrack::Action;
use super::branching::{self, NO_PARENT};
use super::image::level_orbits;
use crate::error::Result;
use crate::group::{Group, StabChain};
use crate::job::Job;

pub struct Matrices {
    chain: Arc<StabChain>,
    width: usize,
    /// For each level, and for the trivial group below the last: the orbits of two or more rows.
    orbits: Vec<Vec<Vec<u32>>>,
}

impl Matrices {
    /// There must be a row and a column.
    pub fn new(on_rows: &Group, width: usize, job: &Job) -> Result<Matrices> {
        let chain = on_rows.shared_chain(job)?.clone();
        let mut orbits = level_orbits(&chain, job)?;
        orbits.iter_mut().for_each(|orbits| orbits.retain(|orbit| orbit.len() > 1));
        Ok(Matrices { chain, width, orbits })
    }

    fn row<'a>(&self, word: &'a [u32], row: u32) -> &'a [u32] {
        &word[row as usize * self.width..][..self.width]
    }

    /// The runs of two or more columns that agree in the first rows.
    fn cells<'a>(&self, word: &'a [u32], rows: usize) -> impl Iterator<Item = std::ops::Range<usize>> + 'a {
        let (width, mut end) = (self.width, 0);
        let agrees =
            move |column: usize| (0..rows).all(|i| word[i * width + column] == word[i * width + column - 1]);
        std::iter::from_fn(move || {
            let start = (end + 1..width).find(|&column| agrees(column))? - 1;
            end = (start + 2..width).find(|&column| !agrees(column)).unwrap_or(width);
            Some(start..end)
        })
    }

    /// Sets `least` to the word with each row as small as it can be while this level's settled rows stay.
    fn least_rows(&self, level: usize, word: &[u32], least: &mut Vec<u32>) {
        word.clone_into(least);
        let Some(settled) = self.orbits[level].first().map(|orbit| orbit[0] as usize) else { return };
        for cell in self.cells(word, settled) {
            least
                .chunks_exact_mut(self.width)
                .skip(settled)
                .for_each(|row| row[cell.clone()].sort_unstable());
        }
    }
}

impl Action for Matrices {
    fn chain(&self) -> &StabChain {
        &self.chain
    }

    fn normalize(&self, word: &mut [u32], scratch: &mut Vec<u32>) {
        let width = self.width;
        let column = |index: u32| word[index as usize..].iter().step_by(width);
        scratch.clear();
        scratch.extend(0..width as u32);
        scratch.sort_unstable_by(|&a, &b| column(a).cmp(column(b)));
        scratch.resize(2 * width, 0);
        let (order, old) = scratch.split_at_mut(width);
        for row in word.chunks_exact_mut(width) {
            old.copy_from_slice(row);
            row.iter_mut().zip(&*order).for_each(|(letter, &source)| *letter = old[source as usize]);
        }
    }

    fn normal_symmetries(&self, word: &[u32]) -> Natural {
        self.cells(word, self.chain.degree()).map(|cell| Natural::factorial(cell.len() as u64)).product()
    }

    fn apply(&self, level: usize, choice: usize, word: &[u32], image: &mut Vec<u32>) {
        image.clear();
        for &source in self.chain.levels()[level].transversal()[choice].images() {
            image.extend_from_slice(self.row(word, source));
        }
    }

    fn choices(&self, level: usize, word: &[u32], choices: &mut Vec<usize>, scratch: &mut Vec<u32>) {
        self.least_rows(level, word, scratch);
        let rows = self.chain.levels()[level].orbit().iter().map(|&row| self.row(scratch, row));
        let least = rows.clone().min();
        choices.extend(rows.enumerate().filter(|&(_, row)| Some(row) == least).map(|(choice, _)| choice));
    }

    fn bound(&self, level: usize, word: &[u32], bound: &mut Vec<u32>, scratch: &mut Vec<u32>) {
        self.least_rows(level, word, bound);
        for orbit in &self.orbits[level] {
            scratch.clone_from(bound);
            scratch.extend_from_slice(orbit);
            let (rows, order) = scratch.split_at_mut(word.len());
            order.sort_unstable_by_key(|&row| self.row(rows, row));
            for (&row, &source) in orbit.iter().zip(&*order) {
                bound[row as usize * self.width..][..self.width].copy_from_slice(self.row(rows, source));
            }
        }
    }

    fn fixes(&self, level: usize, word: &[u32]) -> bool {
        let is_constant =
            |orbit: &Vec<u32>| orbit.iter().all(|&row| self.row(word, row) == self.row(word, orbit[0]));
        self.orbits[level].iter().all(is_constant)
    }

    /// The first row is sorted, and the first column obeys the group on the rows.
    fn parents(&self) -> Vec<u32> {
        let mut parents = vec![NO_PARENT; self.chain.degree() * self.width];
        (1..self.width).for_each(|column| parents[column] = column as u32 - 1);
        for (row, parent) in branching::parents(&self.chain, self.chain.degree()).into_iter().enumerate() {
            parents[row * self.width] = parent.saturating_mul(self.width as u32);
        }
        parents
    }
}
