//! Words that alternate between two alphabets, numbered so that a word and its mirror image are neighbors.
//!
//! A letter may have a direction, which the mirror turns round. The words are then such letters themselves.

use malachite::Natural;
use malachite::base::num::arithmetic::traits::{DivExact, Parity};
use malachite::base::num::basic::traits::{One, Zero};
use rustc_hash::FxHashMap;

use super::degree::Degree;
use super::{miscounted, pop_digit};
use crate::combinat::binomials::big_binomial;
use crate::combinat::subsets::{falls_in, rank_choice, unrank_choice};
use crate::error::Result;
use crate::job::Job;
use crate::stack::deeper;

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Letter {
    pub degree: Degree,
    pub is_directed: bool,
    /// The position among the symmetric letters of this degree, or among the pairs of directed ones.
    pub class: Natural,
    pub is_backward: bool,
}

/// The letters of one degree. The symmetric ones come first, and then the others in pairs.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Letters {
    pub degree: Degree,
    pub all: Natural,
    pub symmetric: Natural,
}

impl Letter {
    pub fn mirrored(&self) -> Letter {
        Letter { is_backward: self.is_backward != self.is_directed, ..self.clone() }
    }
}

pub fn mirrored(word: &[Letter]) -> Vec<Letter> {
    word.iter().rev().map(Letter::mirrored).collect()
}

impl Letters {
    /// The number of pairs if `directed`, else of symmetric letters.
    pub fn classes(&self, directed: bool) -> Natural {
        if directed { (&self.all - &self.symmetric) >> 1u32 } else { self.symmetric.clone() }
    }

    pub fn letter(&self, mut position: Natural) -> Letter {
        let is_directed = !falls_in(&mut position, &self.symmetric);
        let is_backward = is_directed && position.odd();
        Letter { degree: self.degree, is_directed, class: position >> u32::from(is_directed), is_backward }
    }

    pub fn position(&self, letter: &Letter) -> Natural {
        match letter.is_directed {
            true => &self.symmetric + (&letter.class << 1u32) + Natural::from(letter.is_backward),
            false => letter.class.clone(),
        }
    }
}

/// The alphabet that a path begins and ends with.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Side {
    Vertex,
    Edge,
}

impl Side {
    fn other(self) -> Side {
        if self == Side::Vertex { Side::Edge } else { Side::Vertex }
    }
}

/// The paths over some vertices and edges. A vertex and an edge together never have degree zero.
#[derive(Debug, Clone)]
pub struct Paths {
    /// By increasing degree.
    pub vertices: Vec<Letters>,
    pub edges: Letters,
    /// By the number of rows of vertices that are allowed, and the degree.
    chains: FxHashMap<(usize, Degree), Natural>,
    paths: FxHashMap<(usize, Side, Degree), Letters>,
}

/// The paths with vertices from the first `rows` rows only.
pub struct Lower<'a> {
    pub of: &'a mut Paths,
    pub rows: usize,
    pub job: &'a Job,
}

impl Paths {
    pub fn new(vertices: Vec<Letters>, edges: Letters) -> Paths {
        Paths { vertices, edges, chains: FxHashMap::default(), paths: FxHashMap::default() }
    }
}

impl Lower<'_> {
    /// The number of a side's rows that may fit in a degree.
    fn fitting(&self, side: Side, degree: Degree) -> usize {
        match side {
            Side::Vertex => {
                self.of.vertices[..self.rows].partition_point(|row| row.degree.size() <= degree.size())
            }
            Side::Edge => 1,
        }
    }

    fn row(&self, side: Side, row: usize) -> &Letters {
        if side == Side::Vertex { &self.of.vertices[row] } else { &self.of.edges }
    }

    fn row_of(&self, side: Side, degree: Degree) -> Option<usize> {
        (0..self.fitting(side, degree)).rfind(|&row| self.row(side, row).degree == degree)
    }

    /// The number of words that begin with a vertex from this row and end with an edge.
    pub fn chains_from(&mut self, row: usize, degree: Degree) -> Result<Natural> {
        let Some(rest) = degree.minus(self.of.vertices[row].degree + self.of.edges.degree) else {
            return Ok(Natural::ZERO);
        };
        Ok(deeper(|| self.chains(rest))? * &self.of.vertices[row].all * &self.of.edges.all)
    }

    /// The number of words that begin with a vertex and end with an edge, or are empty.
    fn chains(&mut self, degree: Degree) -> Result<Natural> {
        let key = (self.fitting(Side::Vertex, degree), degree);
        if degree == Degree::ZERO {
            return Ok(Natural::ONE);
        } else if let Some(count) = self.of.chains.get(&key) {
            return Ok(count.clone());
        }
        self.job.check()?;
        let count = (0..key.0).map(|row| self.chains_from(row, degree)).sum::<Result<Natural>>()?;
        Ok(self.of.chains.entry(key).or_insert(count).clone())
    }

    fn count(&mut self, side: Side, degree: Degree) -> Result<Natural> {
        let edge = self.of.edges.degree;
        Ok(match (side, degree.minus(edge)) {
            (Side::Edge, Some(rest)) => self.chains(rest)? * &self.of.edges.all,
            (Side::Vertex, _) if degree + edge != Degree::ZERO => {
                self.chains(degree + edge)?.div_exact(&self.of.edges.all)
            }
            _ => Natural::ZERO,
        })
    }

    /// The paths of a degree. A symmetric one is a symmetric letter between a half and its mirror image.
    pub fn paths(&mut self, side: Side, degree: Degree) -> Result<Letters> {
        let key = (self.fitting(Side::Vertex, degree), side, degree);
        if let Some(paths) = self.of.paths.get(&key) {
            return Ok(paths.clone());
        }
        let mut symmetric = Natural::ZERO;
        for middle in [side, side.other()] {
            for row in 0..self.fitting(middle, degree) {
                if let Some(half) = degree.minus(self.row(middle, row).degree).and_then(|rest| rest.over(2)) {
                    let halves = if middle == side { self.chains(half)? } else { self.count(side, half)? };
                    symmetric += halves * &self.row(middle, row).symmetric;
                }
            }
        }
        let paths = Letters { degree, all: self.count(side, degree)?, symmetric };
        Ok(self.of.paths.entry(key).or_insert(paths).clone())
    }

    /// The number of classes that lie between ends from this row which mirror each other.
    fn between_alike(&mut self, side: Side, row: usize, path: &Letter) -> Result<Natural> {
        let Some(rest) = path.degree.minus(self.row(side, row).degree.times(2)) else {
            return Ok(Natural::ZERO);
        };
        Ok(self.paths(side.other(), rest)?.classes(path.is_directed))
    }

    /// The number of pairs of different ends from two rows, and of the paths between them.
    fn between_unlike(&mut self, side: Side, rows: (usize, usize), degree: Degree) -> Result<[Natural; 2]> {
        let (first, last) = (self.row(side, rows.0), self.row(side, rows.1));
        let Some(rest) = degree.minus(first.degree + last.degree) else { return Ok(Default::default()) };
        let ends = if rows.0 == rows.1 { big_binomial(&first.all, 2) } else { &first.all * &last.all };
        Ok([ends, self.count(side.other(), rest)?])
    }

    /// The rows of two ends, the larger end first and from the largest down.
    fn row_pairs(&self, side: Side, degree: Degree) -> impl Iterator<Item = (usize, usize)> + use<> {
        let partners = |first: usize| {
            let room = degree.size().saturating_sub(self.row(side, first).degree.size());
            self.fitting(side, Degree::of_size(room)).min(first + 1)
        };
        let partners: Vec<_> = (0..self.fitting(side, degree)).map(partners).collect();
        partners
            .into_iter()
            .enumerate()
            .rev()
            .flat_map(|(first, count)| (0..count).map(move |last| (first, last)))
    }

    /// The word that a letter of [`Lower::paths`] stands for. Classes go from the outside in: single letters,
    /// then words whose ends mirror each other, and then the others.
    pub fn spell(&mut self, side: Side, path: Letter) -> Result<Vec<Letter>> {
        self.job.check()?;
        if path.is_backward {
            return Ok(mirrored(&self.spell(side, path.mirrored())?));
        }
        let mut rank = path.class.clone();
        if self
            .row_of(side, path.degree)
            .is_some_and(|row| falls_in(&mut rank, &self.row(side, row).classes(path.is_directed)))
        {
            return Ok(vec![path]);
        }
        let (first, middle, last) = 'found: {
            for row in 0..self.fitting(side, Degree::of_size(path.degree.size() / 2)) {
                let middles = self.between_alike(side, row, &path)?;
                if falls_in(&mut rank, &(&middles * &self.row(side, row).all)) {
                    let class = pop_digit(&mut rank, &middles);
                    let end = self.row(side, row).letter(rank);
                    break 'found (
                        end.clone(),
                        Letter { degree: path.degree - end.degree.times(2), class, ..path },
                        end,
                    );
                }
            }
            for rows in self.row_pairs(side, path.degree) {
                let [ends, middles] = self.between_unlike(side, rows, path.degree)?;
                if falls_in(&mut rank, &(ends * &middles)) {
                    let (middle, first, last) =
                        (pop_digit(&mut rank, &middles), self.row(side, rows.0), self.row(side, rows.1));
                    let mut positions = match rows.0 == rows.1 {
                        true => unrank_choice(&first.all, 2, false, rank),
                        false => vec![pop_digit(&mut rank, &last.all), rank],
                    };
                    let (first, last) = (first.letter(positions.remove(1)), last.letter(positions.remove(0)));
                    let middle =
                        self.paths(side.other(), path.degree - first.degree - last.degree)?.letter(middle);
                    break 'found (first, middle, last);
                }
            }
            return Err(miscounted());
        };
        let between = deeper(|| self.spell(side.other(), middle))?;
        Ok([first].into_iter().chain(between).chain([last.mirrored()]).collect())
    }

    /// The inverse of [`Lower::spell`].
    pub fn unspell(&mut self, side: Side, word: &[Letter]) -> Result<Letter> {
        self.job.check()?;
        let [first, between @ .., last] = word else { return word.first().cloned().ok_or_else(miscounted) };
        let last = last.mirrored();
        if *first < last {
            return Ok(self.unspell(side, &mirrored(word))?.mirrored());
        }
        let middle = deeper(|| self.unspell(side.other(), between))?;
        let (degree, are_alike) = (first.degree + middle.degree + last.degree, *first == last);
        let (is_directed, is_backward) = (!are_alike || middle.is_directed, are_alike && middle.is_backward);
        let path = Letter { degree, is_directed, class: Natural::ZERO, is_backward };
        let rows =
            self.row_of(side, first.degree).zip(self.row_of(side, last.degree)).ok_or_else(miscounted)?;
        let mut rank =
            self.row_of(side, degree).map_or(Natural::ZERO, |row| self.row(side, row).classes(is_directed));
        for row in 0..if are_alike { rows.0 } else { self.fitting(side, degree) } {
            rank += self.between_alike(side, row, &path)? * &self.row(side, row).all;
        }
        let positions = [self.row(side, rows.1).position(&last), self.row(side, rows.0).position(first)];
        if are_alike {
            return Ok(Letter {
                class: rank + self.between_alike(side, rows.0, &path)? * &positions[1] + middle.class,
                ..path
            });
        }
        for earlier in self.row_pairs(side, degree).take_while(|&earlier| earlier != rows) {
            rank += self.between_unlike(side, earlier, degree)?.into_iter().product::<Natural>();
        }
        let ends = match rows.0 == rows.1 {
            true => rank_choice(&positions, false),
            false => &positions[1] * &self.row(side, rows.1).all + &positions[0],
        };
        let middles = self.paths(side.other(), middle.degree)?;
        Ok(Letter { class: rank + ends * &middles.all + middles.position(&middle), ..path })
    }
}
