//! The pattern inventory: the number of classes for every content.

use malachite::Integer;
use rustc_hash::FxHashMap;

use super::Coloring;
use crate::arith::weight::{Monomial, Weight};
use crate::combinat::binomials::binomial_estimate;
use crate::error::Result;
use crate::job::{Cost, Job};

impl Coloring {
    /// The polynomial, with marker i for color i, whose coefficient at a content is what
    /// [`Coloring::count`] gives for that content. A coloring that has a content has only that term.
    pub fn inventory(&self, labeled: bool, job: &Job) -> Result<Weight> {
        let contents = match &self.content {
            Some(content) => vec![content.clone()],
            None => self.all_contents(job)?,
        };
        if self.has_conditions() {
            let counts = self.inventory_with_conditions(&contents, labeled, job)?;
            return Ok(contents
                .into_iter()
                .zip(counts)
                .map(|(content, count)| (Monomial::new(content), count.into()))
                .collect());
        }
        // Where all colors are treated alike, the order of a content does not matter.
        let symmetric = self.keeps_colors() || self.interchanges_colors(job)?;
        let (mut distinct, mut known) = (Vec::new(), FxHashMap::default());
        let mut position = |content: &Vec<u64>| {
            let mut key = content.clone();
            if symmetric {
                key.sort_unstable();
            }
            let position = *known.entry(key).or_insert_with_key(|key| {
                distinct.push(key.clone());
                distinct.len() - 1
            });
            job.check().map(|()| position)
        };
        let positions = contents.iter().map(&mut position).collect::<Result<Vec<usize>>>()?;
        let counts = self.content_counts(&distinct, labeled, job)?;
        Ok(contents
            .into_iter()
            .zip(positions)
            .map(|(content, i)| (Monomial::new(content), Integer::from(&counts[i])))
            .collect())
    }

    /// Every content, in increasing order.
    fn all_contents(&self, job: &Job) -> Result<Vec<Vec<u64>>> {
        let (n, k) = (self.degree(), self.colors);
        if k == 0 {
            return Ok(if n == 0 { vec![Vec::new()] } else { Vec::new() });
        }
        let count = binomial_estimate(n, k - 1);
        let bits = (n as f64 * (k as f64).log2() - self.group.order_bits(job)?).max(0.0);
        let cost = Cost {
            seconds: count * (1e-6 + 1e-8 * bits),
            bytes: count * (200.0 + 32.0 * k as f64 + bits / 2.0),
        };
        job.admit("this inventory", cost, "content=[…] gives one of its entries")?;

        let last = k as usize - 1;
        let mut content = vec![0; last + 1];
        content[last] = n;
        let mut contents = vec![content.clone()];
        while let Some(i @ 1..) = content.iter().rposition(|&amount| amount > 0) {
            job.check()?;
            content[i - 1] += 1;
            content[last] = std::mem::take(&mut content[i]) - 1;
            contents.push(content.clone());
        }
        Ok(contents)
    }
}
