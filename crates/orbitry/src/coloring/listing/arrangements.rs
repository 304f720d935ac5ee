//! Positions among all words, or all words of one content, without listing them.

use malachite::Natural;
use malachite::base::num::arithmetic::traits::{DivExact, DivMod, Pow};
use malachite::base::num::basic::traits::Zero;

use crate::combinat::binomials::multinomial;
use crate::error::Result;
use crate::job::Job;
use crate::listing::scan::past_the_end;

/// The number of smaller words of the same length, and of the same content if one is given.
pub fn rank(word: &[u32], colors: u32, content: Option<&[u32]>, job: &Job) -> Result<Natural> {
    let mut rank = Natural::ZERO;
    let Some(mut left) = content.map(<[u32]>::to_vec) else {
        for &letter in word {
            job.check()?;
            rank = rank * Natural::from(colors) + Natural::from(letter);
        }
        return Ok(rank);
    };
    let mut words = multinomial(&left);
    for (&letter, open) in word.iter().zip((1..=word.len()).rev()) {
        job.check()?;
        rank += share(&words, left[..letter as usize].iter().sum(), open);
        words = share(&words, left[letter as usize], open);
        left[letter as usize] -= 1;
    }
    Ok(rank)
}

/// The inverse of [`rank`].
pub fn unrank(
    rank: &Natural,
    len: usize,
    colors: u32,
    content: Option<&[u32]>,
    job: &Job,
) -> Result<Vec<u32>> {
    let mut words = content.map_or_else(|| Natural::from(colors).pow(len as u64), multinomial);
    if *rank >= words {
        return Err(past_the_end(rank, &words));
    }
    let (mut rank, mut word) = (rank.clone(), vec![0; len]);
    let Some(mut left) = content.map(<[u32]>::to_vec) else {
        for letter in word.iter_mut().rev() {
            job.check()?;
            let (rest, last) = rank.div_mod(Natural::from(colors));
            (rank, *letter) = (rest, u32::try_from(&last).unwrap_or_default());
        }
        return Ok(word);
    };
    for (letter, open) in word.iter_mut().zip((1..=len).rev()) {
        job.check()?;
        words = loop {
            let beginning_so = share(&words, left[*letter as usize], open);
            if rank < beginning_so {
                break beginning_so;
            }
            rank -= beginning_so;
            *letter += 1;
        };
        left[*letter as usize] -= 1;
    }
    Ok(word)
}

/// How many of the arrangements of `open` letters begin with one of `count` given ones.
fn share(words: &Natural, count: u32, open: usize) -> Natural {
    (words * Natural::from(count)).div_exact(Natural::from(open))
}
