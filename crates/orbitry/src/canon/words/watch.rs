//! A prefix test for any group whose elements can be held.
//!
//! Each element compares the word with its image from the left, as far as the letters are known, and then
//! waits for the one position that it needs next. An element whose image is greater drops out of the whole
//! subtree, so a new letter wakes only a few.

use std::cmp::Ordering;
use std::sync::Arc;

use super::tails::Sieve;
use super::walk::PrefixTest;
use crate::arith::random::Random;
use crate::error::Result;
use crate::group::Group;
use crate::job::{Cost, Job};

/// The elements of a group, apart from the identity.
pub struct Elements {
    len: usize,
    /// The number of colors, or 0 if none moves.
    moved_colors: usize,
    /// For each element: the position that each letter of the image comes from, then each color's image.
    rows: Vec<u32>,
}

impl Elements {
    /// `group` acts on `len` positions, and then on the colors if it has more points.
    pub fn new(group: &Group, len: usize, job: &Job) -> Result<Elements> {
        let degree = group.explicit_degree()?;
        let bytes = 16.0 * degree as f64 * group.order(job)?.approx_ln().exp();
        job.admit("this group's elements", Cost { seconds: 0.0, bytes }, "")?;
        let mut rows = Vec::new();
        for element in group.chain(job)?.elements().skip(1) {
            job.check()?;
            let (positions, colors) = element.split_at(len);
            rows.extend_from_slice(positions.images());
            rows.extend_from_slice(colors.inverse().images());
        }
        Ok(Elements { len, moved_colors: degree - len, rows })
    }

    /// The elements of a group that moves no color, from the images of the positions under each in turn.
    pub fn from_table(len: usize, rows: Vec<u32>) -> Elements {
        Elements { len, moved_colors: 0, rows }
    }

    /// The order of a word's stabilizer, if the group moves no color.
    pub fn stabilizer(&self, word: &[u32]) -> u64 {
        let fixes =
            |sources: &&[u32]| sources.iter().zip(word).all(|(&from, &own)| word[from as usize] == own);
        1 + self.rows.chunks(self.len.max(1)).filter(fixes).count() as u64
    }

    /// Replaces a word by the least of its class, if the group moves no color.
    pub fn minimize(&self, word: &mut [u32]) {
        let original = word.to_vec();
        for sources in self.rows.chunks(self.len.max(1)) {
            let image = || sources.iter().map(|&from| original[from as usize]);
            if image().lt(word.iter().copied()) {
                word.iter_mut().zip(image()).for_each(|(letter, new)| *letter = new);
            }
        }
    }

    pub fn count(&self) -> usize {
        self.rows.len().checked_div(self.len + self.moved_colors).unwrap_or(0)
    }

    /// Every element. Mixed up, the first few are more likely to hold one that beats a word.
    pub fn shuffled(&self) -> impl Iterator<Item = (&[u32], &[u32])> {
        let mut order: Vec<_> = (0..self.count()).collect();
        Random::new(0, 0).shuffle(&mut order);
        order.into_iter().map(|element| self.get(element))
    }

    /// An element's sources, and its recoloring, which is empty if the group moves no color.
    #[inline]
    pub fn get(&self, element: usize) -> (&[u32], &[u32]) {
        let width = self.len + self.moved_colors;
        self.rows[element * width..][..width].split_at(self.len)
    }
}

/// An element whose image agrees with the word before a position.
#[derive(Clone, Copy)]
struct Waiting {
    element: u32,
    position: u32,
}

#[derive(Clone)]
pub struct Watch {
    elements: Arc<Elements>,
    /// The elements that wait for each position.
    waiting: Vec<Vec<Waiting>>,
    /// The lists that have been added to, in order, and how many additions each prefix has made.
    trail: Vec<u32>,
    marks: Vec<usize>,
    /// For each prefix, the number of elements that fix every word that begins so.
    fixing: Vec<u64>,
}

impl Watch {
    pub fn new(elements: Arc<Elements>) -> Watch {
        let mut waiting = vec![Vec::new(); elements.len];
        for element in 0..elements.count() {
            if let Some(&source) = elements.get(element).0.first() {
                waiting[source as usize].push(Waiting { element: element as u32, position: 0 });
            }
        }
        let (marks, fixing) = (vec![0; elements.len + 1], vec![1; elements.len + 1]);
        Watch { waiting, trail: Vec::new(), marks, fixing, elements }
    }

    #[inline]
    fn rewind(&mut self, depth: usize) {
        for list in self.trail.drain(self.marks[depth]..) {
            self.waiting[list as usize].pop();
        }
    }
}

impl PrefixTest for Watch {
    const QUICK_CALLS: u32 = 1 << 8;

    fn accepts(&mut self, word: &[u32], _: &Job) -> Result<bool> {
        let depth = word.len();
        self.rewind(depth - 1);
        let (known, later) = self.waiting.split_at_mut(depth);
        let mut fixing = self.fixing[depth - 1];
        'elements: for &Waiting { element, position } in &known[depth - 1] {
            let (sources, recolor) = self.elements.get(element as usize);
            for (&source, position) in sources[position as usize..].iter().zip(position..) {
                if source == position && recolor.is_empty() {
                    continue;
                }
                let needed = source.max(position);
                if let Some(ahead) = (needed as usize).checked_sub(depth) {
                    later[ahead].push(Waiting { element, position });
                    self.trail.push(needed);
                    continue 'elements;
                }
                let letter = word[source as usize];
                match recolor.get(letter as usize).unwrap_or(&letter).cmp(&word[position as usize]) {
                    Ordering::Less => return Ok(false),
                    Ordering::Equal => {}
                    Ordering::Greater => continue 'elements,
                }
            }
            fixing += 1;
        }
        (self.marks[depth], self.fixing[depth]) = (self.trail.len(), fixing);
        Ok(true)
    }

    fn stabilizer(&self, word: &[u32]) -> Option<u64> {
        Some(self.fixing[word.len()])
    }

    fn sift(&mut self, sieve: &mut Sieve<'_>) {
        let depth = sieve.prefix.len();
        self.rewind(depth);
        if self.fixing[depth] > 1 {
            sieve.fix_all();
        }
        for &Waiting { element, position } in self.waiting[depth..].iter().flatten() {
            let (sources, recolor) = self.elements.get(element as usize);
            sieve.apply(position as usize, |i| sources[i] as usize, recolor);
            if sieve.is_empty() {
                return;
            }
        }
    }
}
