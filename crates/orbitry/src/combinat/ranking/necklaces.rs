//! Positions of necklaces over an alphabet whose letters have degrees, without listing them.
//!
//! Let A be the letters of the greatest degree in a necklace, and B the smaller ones. Cutting before each
//! letter of A gives a necklace over the alphabet A·Seq(B): this is Lazard's elimination (see Reutenauer,
//! *Free Lie Algebras*). Where all letters have one degree, A is the greatest letter instead. The length
//! halves every few steps.

use malachite::Natural;
use malachite::base::num::arithmetic::traits::{DivExact, Pow};
use malachite::base::num::basic::traits::{One, Zero};
use rustc_hash::FxHashMap;

use super::degree::{Degree, Row};
use super::{miscounted, pop_digit};
use crate::arith::number::{divisors, totient};
use crate::combinat::subsets::{falls_in, first_passing};
use crate::error::Result;
use crate::job::Job;
use crate::stack::deeper;

/// A degree, and a position among the letters of that degree.
pub type Bead = (Degree, Natural);

/// The necklaces of one total degree, from those with the largest letters down.
#[derive(Debug, Clone)]
pub struct Necklaces {
    /// The alphabet by increasing degree, which is never zero.
    rows: Vec<Row>,
    total: Degree,
    /// The rows from this one on have over half the size, so a necklace has at most one such letter.
    lone: usize,
    /// Entry i counts the necklaces with a letter in one of the i + 1 highest rows.
    tops: Vec<Natural>,
    /// By the number of rows allowed, and the degree.
    words: FxHashMap<(usize, Degree), Natural>,
    /// By the number of rows allowed.
    necklaces: FxHashMap<usize, Natural>,
    /// The last elimination, with the row and the greatest letter that it was for.
    eliminated: Option<(usize, Natural, Box<Necklaces>)>,
}

impl Necklaces {
    pub fn new(rows: impl IntoIterator<Item = Row>, total: Degree) -> Necklaces {
        let rows: Vec<_> =
            rows.into_iter().filter(|row| total.minus(row.0).is_some() && row.1 != 0u32).collect();
        let lone = rows.partition_point(|row| row.0.size() <= total.size() / 2);
        let (words, necklaces) = Default::default();
        Necklaces { rows, total, lone, tops: Vec::new(), words, necklaces, eliminated: None }
    }

    /// The number of words of this degree, with letters from the first `rows` rows.
    fn words(&mut self, rows: usize, degree: Degree, job: &Job) -> Result<Natural> {
        if degree == Degree::ZERO {
            return Ok(Natural::ONE);
        }
        let rows = self.rows[..rows].partition_point(|row| row.0.size() <= degree.size());
        if let Some(count) = self.words.get(&(rows, degree)) {
            return Ok(count.clone());
        }
        job.check()?;
        let mut count = Natural::ZERO;
        for row in 0..rows {
            count += deeper(|| self.words_from(row, rows, degree, job))?;
        }
        self.words.insert((rows, degree), count.clone());
        Ok(count)
    }

    /// The number of a letter from `first`, followed by a word over the first `rows` rows.
    fn words_from(&mut self, first: usize, rows: usize, degree: Degree, job: &Job) -> Result<Natural> {
        match degree.minus(self.rows[first].0) {
            Some(rest) => Ok(self.words(rows, rest, job)? * &self.rows[first].1),
            None => Ok(Natural::ZERO),
        }
    }

    /// The number of necklaces over the first `rows` rows, by Burnside's lemma.
    fn necklaces(&mut self, rows: usize, job: &Job) -> Result<Natural> {
        if let Some(count) = self.necklaces.get(&rows) {
            return Ok(count.clone());
        }
        let count = up_to_rotation(self.total, rows, |row, period| {
            Ok(self.words_from(row, rows, period, job)? * Natural::from(self.rows[row].0.sum()))
        })?;
        self.necklaces.insert(rows, count.clone());
        Ok(count)
    }

    /// The number of necklaces with a letter from this row or a higher one, all of them lone.
    fn reaching(&mut self, row: usize, job: &Job) -> Result<Natural> {
        let top = self.rows.len() - row;
        while self.tops.len() < top {
            let row = self.rows.len() - 1 - self.tops.len();
            let block = self.words_from(row, row, self.total, job)?;
            self.tops.push(self.tops.last().map_or(block.clone(), |higher| higher + &block));
        }
        Ok(top.checked_sub(1).map_or(Natural::ZERO, |last| self.tops[last].clone()))
    }

    /// Appends a letter from `row` and a word over the lower rows, of this degree together.
    fn spell(&mut self, row: usize, letter: Bead, word: &mut Vec<Bead>, job: &Job) -> Result<()> {
        let (mut degree, mut rank) = letter;
        let mut first = row;
        loop {
            degree = degree - self.rows[first].0;
            let rest = pop_digit(&mut rank, &self.words(row, degree, job)?);
            word.push((self.rows[first].0, std::mem::replace(&mut rank, rest)));
            if degree == Degree::ZERO {
                return Ok(());
            }
            first = 0;
            while !falls_in(&mut rank, &self.words_from(first, row, degree, job)?) {
                first += 1;
            }
        }
    }

    /// The inverse of [`Necklaces::spell`].
    fn unspell(&mut self, row: usize, word: &[Bead], job: &Job) -> Result<Bead> {
        let whole = word.iter().fold(Degree::ZERO, |sum, letter| sum + letter.0);
        let (mut degree, mut rank) = (whole, Natural::ZERO);
        for (i, letter) in word.iter().enumerate() {
            for first in 0..if i == 0 { 0 } else { self.row_of(letter.0) } {
                rank += self.words_from(first, row, degree, job)?;
            }
            degree = degree - letter.0;
            rank += self.words(row, degree, job)? * &letter.1;
        }
        Ok((whole, rank))
    }

    fn row_of(&self, degree: Degree) -> usize {
        self.rows.partition_point(|row| row.0 < degree)
    }

    /// The necklaces over A·Seq(B), where A is a row. For row 0, A is the letter `greatest`, and a new
    /// letter's size is its length.
    fn eliminate(&mut self, row: usize, greatest: &Natural, job: &Job) -> Result<&mut Necklaces> {
        let known = self.eliminated.take().filter(|known| known.0 == row && known.1 == *greatest);
        let necklaces = match known {
            Some(known) => known.2,
            None if row == 0 => {
                let length = self.plain_length();
                let powers = std::iter::successors(Some(Natural::ONE), |power| Some(power * greatest));
                Box::new(Necklaces::new(
                    (1..=length).map(Degree::of_size).zip(powers),
                    Degree::of_size(length),
                ))
            }
            None => {
                let (head, mut rows) = (self.rows[row].0, Vec::new());
                let spare = self.total - head;
                for tail in
                    spare.parts().filter(|&tail| tail == spare || (spare - tail).minus(head).is_some())
                {
                    rows.push((head + tail, self.words_from(row, row, head + tail, job)?));
                }
                Box::new(Necklaces::new(rows, self.total))
            }
        };
        Ok(&mut self.eliminated.insert((row, greatest.clone(), necklaces)).2)
    }

    /// The length of the necklaces over row 0.
    fn plain_length(&self) -> u32 {
        (self.total.sum() / self.rows[0].0.sum()) as u32
    }

    /// The necklace at a position, from any of its letters on.
    pub fn unrank(&mut self, mut rank: Natural, job: &Job) -> Result<Vec<Bead>> {
        let mut word = Vec::new();
        let passed = self.tops.partition_point(|count| *count <= rank);
        for row in (self.lone..self.rows.len() - passed).rev() {
            if rank < self.reaching(row, job)? {
                rank -= self.reaching(row + 1, job)?;
                self.spell(row, (self.total, rank), &mut word, job)?;
                return Ok(word);
            }
        }
        // From here on positions count from the end.
        let all = self.reaching(self.lone, job)? + self.necklaces(self.lone, job)?;
        if rank >= all {
            return Err(miscounted());
        }
        rank = all - Natural::ONE - rank;
        let (mut row, mut beyond) = (0, self.lone);
        while row + 1 < beyond {
            let middle = row.midpoint(beyond);
            if self.necklaces(middle, job)? <= rank { row = middle } else { beyond = middle }
        }
        if row == 0 {
            return self.unrank_plain(rank, job);
        }
        rank -= self.necklaces(row, job)?;
        for letter in self.eliminate(row, &Natural::ZERO, job)?.unrank(rank, job)? {
            self.spell(row, letter, &mut word, job)?;
        }
        Ok(word)
    }

    fn unrank_plain(&mut self, rank: Natural, job: &Job) -> Result<Vec<Bead>> {
        let (degree, length) = (self.rows[0].0, self.plain_length());
        if rank == 0u32 || length == 1 {
            return Ok(vec![(degree, rank); length as usize]);
        }
        let letters =
            first_passing(Natural::ONE, self.rows[0].1.clone(), |q| plain_necklaces(q, length) > rank);
        let greatest = letters - Natural::ONE;
        let rank = rank - plain_necklaces(&greatest, length);
        let mut word = Vec::with_capacity(length as usize);
        for (piece, mut digits) in self.eliminate(0, &greatest, job)?.unrank(rank, job)? {
            word.push((degree, greatest.clone()));
            word.extend((1..piece.size()).map(|_| (degree, pop_digit(&mut digits, &greatest))));
        }
        Ok(word)
    }

    /// The position of a necklace, given from any of its letters on.
    pub fn rank(&mut self, mut word: Vec<Bead>, job: &Job) -> Result<Natural> {
        let start = (0..word.len()).max_by_key(|&i| &word[i]).ok_or_else(miscounted)?;
        word.rotate_left(start);
        let (degree, greatest) = word[0].clone();
        let row = self.row_of(degree);
        if row >= self.lone {
            return Ok(self.reaching(row + 1, job)? + self.unspell(row, &word, job)?.1);
        }
        let from_end = if row > 0 {
            let pieces = word.chunk_by(|_, next| next.0 != degree).map(|piece| self.unspell(row, piece, job));
            let pieces = pieces.collect::<Result<_>>()?;
            self.necklaces(row, job)? + self.eliminate(row, &Natural::ZERO, job)?.rank(pieces, job)?
        } else if greatest == 0u32 || word.len() == 1 {
            greatest
        } else {
            let pieces = word.chunk_by(|_, next| next.1 != greatest).map(|piece| {
                let digits =
                    piece[1..].iter().rfold(Natural::ZERO, |high, digit| high * &greatest + &digit.1);
                (Degree::of_size(piece.len() as u32), digits)
            });
            plain_necklaces(&greatest, word.len() as u32)
                + self.eliminate(0, &greatest, job)?.rank(pieces.collect(), job)?
        };
        Ok(self.reaching(self.lone, job)? + self.necklaces(self.lone, job)? - Natural::ONE - from_end)
    }
}

/// The number of necklaces of this length over so many letters.
pub fn plain_necklaces(letters: &Natural, length: u32) -> Natural {
    let length = u64::from(length);
    let fixed = divisors(length).into_iter().map(|d| Natural::from(totient(d)) * letters.pow(length / d));
    fixed.sum::<Natural>().div_exact(Natural::from(length))
}

/// The number of cyclic words of a total degree, by Burnside's lemma. `pointed` gives, for a row and a
/// degree, the words that begin with a letter of that row, times the sum of that letter's coordinates.
pub fn up_to_rotation(
    total: Degree,
    rows: usize,
    mut pointed: impl FnMut(usize, Degree) -> Result<Natural>,
) -> Result<Natural> {
    let mut fixed = Natural::ZERO;
    for turns in divisors(total.sum()) {
        let Some(period) = u32::try_from(turns).ok().and_then(|turns| total.over(turns)) else { continue };
        fixed += (0..rows).map(|row| pointed(row, period)).sum::<Result<Natural>>()?
            * Natural::from(totient(turns));
    }
    Ok(fixed.div_exact(Natural::from(total.sum())))
}
