//! Whether, and where, an entry's terms hold the counts.

use crate::error::{Error, Result};

/// Fewer counts than this, after the leading zeros, say nothing.
const MIN_TERMS: usize = 3;
/// The terms that must agree where an entry lacks some of the counts.
const MIN_OVERLAP: usize = 5;
/// The most nonzero counts that may come before an entry starts.
const MAX_SKIPPED: usize = 3;
/// About this much of a sequence is sure to be among the terms that the search sees.
const SEARCH_TERMS: usize = 12;
const SEARCH_CHARACTERS: usize = 120;

/// The counts to look for: as they are, and without the zeros if those come at regular steps.
pub(crate) struct Query(Vec<Run>);

/// The counts at the sizes `first`, `first + step`, …, of which the first is not zero.
struct Run {
    first: u64,
    step: u64,
    terms: Vec<String>,
}

/// The counts at `length` sizes from `first_size`, `step` apart, are an entry's terms from `position` on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Alignment {
    pub first_size: u64,
    pub step: u64,
    pub length: usize,
    pub position: usize,
    /// Lower for the more natural match: whether it starts late in the entry, and the counts it skips.
    pub penalty: (bool, usize),
}

impl Query {
    /// `counts` are in decimal, for the sizes from `first_size` on.
    pub fn new(first_size: u64, counts: Vec<String>) -> Result<Query> {
        let nonzero: Vec<usize> = (0..counts.len()).filter(|&i| counts[i] != "0").collect();
        let Some(&start) = nonzero.first().filter(|&&start| counts.len() - start >= MIN_TERMS) else {
            return Err(Error::input(format!(
                "a lookup needs {MIN_TERMS} counts or more after the leading zeros"
            ))
            .help("give a longer range of sizes"));
        };
        if first_size.checked_add(counts.len() as u64).is_none() {
            return Err(Error::input("these sizes are too large"));
        }
        let run = |step: usize| Run {
            first: first_size + start as u64,
            step: step as u64,
            terms: counts[start..].iter().step_by(step).cloned().collect(),
        };
        let mut runs = vec![run(1)];
        if let [_, second, _, _, ..] = nonzero[..]
            && second - start > 1
            && nonzero.iter().all(|i| (i - start) % (second - start) == 0)
        {
            runs.push(run(second - start));
        }
        Ok(Query(runs))
    }

    /// Where the counts are in `data`, an entry's terms with commas between them.
    pub fn align(&self, data: &str) -> Option<Alignment> {
        // Every alignment covers this term, which spares splitting nearly all entries.
        let possible = |run: &&Run| data.contains(&run.terms[MAX_SKIPPED.min(run.terms.len() - 1)]);
        self.0.iter().filter(possible).find_map(|run| {
            run.align(&data.split(',').map(str::trim).filter(|term| !term.is_empty()).collect::<Vec<_>>())
        })
    }

    /// What to ask the search, best first. It finds only entries that hold all the terms, so the ends,
    /// which an entry may lack, are left out.
    pub fn searches(&self) -> Vec<String> {
        let mut searches = Vec::new();
        for (skipped, most) in [(1, SEARCH_TERMS), (MAX_SKIPPED, MIN_OVERLAP)] {
            for run in &self.0 {
                let terms = &run.terms[skipped.min(run.terms.len().saturating_sub(MIN_OVERLAP))..];
                let fits = |&count: &usize| {
                    terms[..count].iter().map(|term| term.len() + 1).sum::<usize>() <= SEARCH_CHARACTERS
                };
                let count = (1..=most.min(terms.len())).take_while(fits).last().unwrap_or(0);
                let search = terms[..count].join(",");
                if count > 0 && !searches.contains(&search) {
                    searches.push(search);
                }
            }
        }
        searches
    }
}

impl Run {
    fn align(&self, entry: &[&str]) -> Option<Alignment> {
        let zeros = entry.iter().take_while(|&&term| term == "0").count();
        let places = (0..=MAX_SKIPPED.min(self.terms.len() - 1))
            .flat_map(|skipped| (0..entry.len()).map(move |at| (skipped, at)));
        let alignments = places.filter_map(|(skipped, position)| {
            // Authors differ on whether the empty structure counts, but on nothing else.
            let may_skip = skipped == 0 || position <= zeros || (skipped == 1 && self.first == 0);
            let length = (self.terms.len() - skipped).min(entry.len() - position);
            let enough = length >= MIN_OVERLAP || length == self.terms.len();
            let agree =
                || self.terms[skipped..].iter().zip(&entry[position..]).all(|(count, term)| count == term);
            (may_skip && enough && agree()).then(|| Alignment {
                first_size: self.first + skipped as u64 * self.step,
                step: self.step,
                length,
                position,
                penalty: (
                    position.saturating_sub(zeros + 1) as u64 > self.first / self.step,
                    skipped.saturating_sub(usize::from(self.first == 0)),
                ),
            })
        });
        alignments.min_by_key(|alignment| alignment.penalty)
    }
}
