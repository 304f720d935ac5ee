//! The cycle types of one size in depth-first order, from any position on.
//!
//! The order is lexicographic in the increasing list of cycles, so it begins with the identity, and
//! neighbours share their short cycles.

use malachite::Natural;
use malachite::base::num::basic::traits::One;

use crate::arith::running::Running;

/// The largest size whose cycle types can be numbered in a word.
pub const MAX_WALKED_SIZE: u64 = 400;

/// `self.0[m][r]` is the number of partitions of m into parts of r or more.
pub struct Positions(Vec<Vec<u64>>);

impl Positions {
    pub fn up_to(n: u64) -> Positions {
        let n = n as usize;
        let mut table = vec![vec![1; n + 2]];
        for m in 1..=n {
            let mut row = vec![0; n + 2];
            (1..=m).rev().for_each(|r| row[r] = row[r + 1] + table[m - r][r]);
            table.push(row);
        }
        Positions(table)
    }

    /// The number of cycle types of size n.
    pub fn count(&self, n: u64) -> u64 {
        self.0[n as usize][1]
    }

    pub fn at(&self, n: u64, mut position: u64) -> Walk {
        let (mut walk, mut rest, mut r) = (Walk(Vec::new()), n as usize, 1);
        while rest > 0 {
            let with_r = self.0[rest - r][r];
            if position < with_r {
                walk.push(r as u64, 1);
                rest -= r;
            } else {
                position -= with_r;
                r += 1;
            }
        }
        walk
    }
}

/// A cycle type that can step to the next.
#[derive(Debug, Clone)]
pub struct Walk(Vec<(u64, u64)>);

impl Walk {
    pub fn identity(n: u64) -> Walk {
        let mut walk = Walk(Vec::new());
        walk.push(1, n);
        walk
    }

    /// Pairs (length, multiplicity) by increasing length.
    pub fn cycles(&self) -> &[(u64, u64)] {
        &self.0
    }

    /// Steps to the next type, if there is one.
    pub fn advance(&mut self) -> bool {
        if matches!(self.0[..], [] | [(_, 1)]) {
            return false;
        }
        // The last two cycles are cut anew into as many as possible that exceed the shorter one.
        let (longer, shorter) = (self.pop(), self.pop());
        let (sum, least) = (longer + shorter, shorter + 1);
        self.push(least, sum / least - 1);
        self.push(least + sum % least, 1);
        true
    }

    /// The order of the centralizer, which is n! over the number of permutations of this type.
    pub fn centralizer_order(&self) -> Natural {
        let mut order = Running::new(Natural::ONE);
        self.0.iter().for_each(|&(length, count)| (1..=count).for_each(|i| order.times(length * i)));
        order.finish()
    }

    fn push(&mut self, length: u64, count: u64) {
        match self.0.last_mut() {
            Some(last) if last.0 == length => last.1 += count,
            _ if count > 0 => self.0.push((length, count)),
            _ => {}
        }
    }

    fn pop(&mut self) -> u64 {
        let (length, count) = self.0.pop().expect("there are two cycles");
        self.push(length, count - 1);
        length
    }
}
