//! Positions of skeletons with colored slots, up to isomorphism. They are found by listing, and the listing
//! is kept where it stopped, so that going through them in order costs no more than that.

use std::collections::BTreeMap;
use std::ops::Range;

use malachite::Natural;
use malachite::base::num::arithmetic::traits::Factorial;

use super::Ranker;
use super::classes::Classes;
use crate::canon::words::{LeastWords, WordGroup};
use crate::combinat::ranking::{Degree, MAX_STEPS, miscounted};
use crate::error::Result;
use crate::job::parallel;
use crate::species::listing::grammar::Assembly;
use crate::species::listing::term::{Arranger, Kind, Term, inverse, symmetries, take_apart};

/// The patterns that are kept in memory have up to this many slots in all, for each content.
const KEPT_SLOTS: usize = 1 << 17;
/// The patterns that are made at once have up to this many slots in all.
const BATCH_SLOTS: usize = 1 << 13;
/// Among over `HOPELESS` patterns, a given one is looked for only this far.
const NEARBY: u64 = 2000;
const HOPELESS: u64 = 100 * MAX_STEPS;

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Patterns {
    pub assembly: Assembly,
    /// The skeleton's degree, whose size counts the holes too.
    pub degree: Degree,
    /// The number of slots of each color.
    pub content: Vec<u32>,
}

pub enum Lookup {
    /// A skeleton, and the color of each slot after the holes.
    Pattern(Term, Vec<usize>),
    /// There are only this many patterns.
    Only(Natural),
}

/// A listing of patterns in progress. Each is a term of the assembly with colors for fillers.
#[derive(Clone, Default)]
pub struct Scan {
    first: Vec<Term>,
    positions: BTreeMap<Term, u64>,
    cursor: Option<Cursor>,
    count: Option<u64>,
}

#[derive(Clone)]
struct Cursor {
    classes: Classes,
    /// A skeleton, and its colorings that are still to come.
    colorings: Option<(Term, LeastWords)>,
    /// Patterns that were made ahead, the next one last; and the parts of those that follow.
    ready: Vec<Term>,
    batch: Vec<(Kind, Vec<Term>)>,
    /// The number of patterns so far, and the last.
    passed: u64,
    last: Option<Term>,
}

impl Patterns {
    fn all_differ(&self) -> bool {
        self.content.iter().all(|&count| count == 1)
    }
}

impl Ranker {
    pub fn pattern(&mut self, patterns: &Patterns, position: Natural) -> Result<Lookup> {
        if patterns.all_differ() {
            let count = self.counts.count(patterns.assembly.outer, true, patterns.degree)?;
            if position >= count {
                return Ok(Lookup::Only(count));
            }
            let skeleton = self.unrank_skeleton(patterns.assembly.outer, patterns.degree, position)?;
            return Ok(Lookup::Pattern(skeleton, (0..patterns.content.len()).collect()));
        }
        let position = u64::try_from(&position).unwrap_or(u64::MAX);
        self.with_scan(patterns, |ranker, scan| {
            Ok(match ranker.seek(patterns, scan, position)? {
                Some(pattern) => {
                    let (skeleton, colors) = take_apart(&pattern);
                    Lookup::Pattern(skeleton, colors.iter().map(Term::as_color).collect())
                }
                None => Lookup::Only(scan.count.unwrap_or_default().into()),
            })
        })
    }

    pub fn count_patterns(&mut self, patterns: &Patterns) -> Result<Natural> {
        if patterns.all_differ() {
            return self.counts.count(patterns.assembly.outer, true, patterns.degree);
        }
        self.with_scan(patterns, |ranker, scan| {
            ranker.seek(patterns, scan, u64::MAX)?;
            Ok(scan.count.unwrap_or_default().into())
        })
    }

    /// The position of a skeleton whose slots after the holes have these colors.
    pub fn rank_pattern(&mut self, patterns: &Patterns, skeleton: Term, colors: &[u32]) -> Result<Natural> {
        let Assembly { outer, holes, .. } = patterns.assembly;
        if patterns.all_differ() {
            let slots: Vec<_> = (0..holes).chain(colors.iter().map(|color| holes + color)).collect();
            return self.rank_skeleton(outer, &self.relabel(&skeleton, &slots)?);
        }
        let wanted =
            self.assemble(patterns.assembly, skeleton, colors.iter().map(|&c| Term::color(c)).collect())?;
        self.with_scan(patterns, |ranker, scan| {
            if let Some(&position) = scan.positions.get(&wanted) {
                return Ok(position.into());
            }
            // The search begins at the cursor, so that ranking a listing in order takes linear time.
            let here = scan.cursor.as_ref().map_or(0, |cursor| cursor.passed.saturating_sub(1));
            for range in [here..u64::MAX, 0..here] {
                for position in range {
                    if position == here + NEARBY && ranker.fewest_patterns(patterns)? > HOPELESS {
                        ranker.run_out_of_steps()?;
                    }
                    match ranker.seek(patterns, scan, position)? {
                        Some(pattern) if pattern == wanted => return Ok(position.into()),
                        Some(_) => {}
                        None => break,
                    }
                }
            }
            Err(miscounted())
        })
    }

    /// A scan that fails is dropped, as it may be halfway through a step.
    fn with_scan<T>(
        &mut self,
        patterns: &Patterns,
        work: impl FnOnce(&mut Ranker, &mut Scan) -> Result<T>,
    ) -> Result<T> {
        let (key, mut scan) =
            self.scans.remove_entry(patterns).unwrap_or_else(|| (patterns.clone(), Scan::default()));
        let result = work(self, &mut scan)?;
        self.scans.insert(key, scan);
        Ok(result)
    }

    /// The pattern at a position. If there is none, the scan knows their number.
    fn seek(&mut self, patterns: &Patterns, scan: &mut Scan, position: u64) -> Result<Option<Term>> {
        if position < scan.first.len() as u64 || scan.count.is_some_and(|count| count <= position) {
            return Ok(usize::try_from(position).ok().and_then(|at| scan.first.get(at)).cloned());
        }
        let mut cursor = match scan.cursor.take().filter(|cursor| cursor.passed.saturating_sub(1) <= position)
        {
            Some(cursor) => cursor,
            None => Cursor {
                classes: self.classes(patterns.assembly.outer, patterns.degree)?,
                colorings: None,
                ready: Vec::new(),
                batch: Vec::new(),
                passed: 0,
                last: None,
            },
        };
        self.foresee(patterns, cursor.passed..position)?;
        while cursor.passed <= position {
            self.take_step()?;
            let Some(pattern) = self.next_pattern(patterns, &mut cursor)? else {
                scan.count = Some(cursor.passed);
                return Ok(None);
            };
            let room = KEPT_SLOTS / patterns.degree.size() as usize;
            if scan.first.len() as u64 == cursor.passed && scan.first.len() <= room {
                scan.first.push(pattern.clone());
                scan.positions.insert(pattern.clone(), cursor.passed);
            }
            (cursor.passed, cursor.last) = (cursor.passed + 1, Some(pattern));
        }
        Ok(scan.cursor.insert(cursor).last.clone())
    }

    /// A lower bound on the number of patterns, as no class has more labelings than keep the colors.
    fn fewest_patterns(&mut self, patterns: &Patterns) -> Result<u64> {
        let labelings: Natural =
            patterns.content.iter().map(|&count| Natural::factorial(count.into())).product();
        Ok(u64::try_from(&(self.counts.count(patterns.assembly.outer, true, patterns.degree)? / labelings))
            .unwrap_or(u64::MAX))
    }

    /// Gives up at once where a search through these positions is sure to run out of steps.
    fn foresee(&mut self, patterns: &Patterns, positions: Range<u64>) -> Result<()> {
        let is_far = |end: u64| end.saturating_sub(positions.start) > MAX_STEPS;
        if self.steps.is_some() && is_far(positions.end) && is_far(self.fewest_patterns(patterns)?) {
            return self.run_out_of_steps();
        }
        Ok(())
    }

    /// The canonical forms take most of the time. So a listing finds many at once on all threads, while one of these
    /// makes the next batch.
    fn next_pattern(&mut self, patterns: &Patterns, cursor: &mut Cursor) -> Result<Option<Term>> {
        let job = self.counts.job.clone();
        let arrange = |(kind, children): &(Kind, Vec<Term>)| {
            let mut arranger = Arranger::new(&job);
            let pattern = arranger.arrange(kind.clone(), children.clone())?;
            Ok((!arranger.vanishes).then_some(pattern))
        };
        while cursor.ready.is_empty() {
            let batch = std::mem::take(&mut cursor.batch);
            let ahead = match self.steps {
                None => {
                    (cursor.passed as usize / 16).min(BATCH_SLOTS / patterns.degree.size().max(1) as usize)
                }
                Some(_) => 0,
            };
            if batch.is_empty() {
                let Some(parts) = self.next_parts(patterns, cursor)? else { return Ok(None) };
                match ahead {
                    0 => cursor.ready.extend(arrange(&parts)?),
                    _ => cursor.batch.push(parts),
                }
                continue;
            }
            let make_next = || {
                while cursor.batch.len() < ahead
                    && let Some(parts) = self.next_parts(patterns, cursor)?
                {
                    cursor.batch.push(parts);
                }
                Ok(())
            };
            let (made, arranged): (Result<()>, _) = job
                .run(|| Ok(rayon::join(make_next, || parallel::map(batch.len(), |i| arrange(&batch[i])))))?;
            cursor.ready = made.and(arranged)?.into_iter().flatten().rev().collect();
        }
        Ok(cursor.ready.pop())
    }

    /// The kind and the children of the next pattern, not yet in normal form.
    fn next_parts(&mut self, patterns: &Patterns, cursor: &mut Cursor) -> Result<Option<(Kind, Vec<Term>)>> {
        let holes = patterns.assembly.holes;
        loop {
            let colored = match &mut cursor.colorings {
                Some((skeleton, words)) => {
                    words.next(&self.counts.job)?.map(|word| (skeleton.clone(), word.to_vec()))
                }
                None => None,
            };
            let (skeleton, word) = match colored {
                Some(colored) => colored,
                None => {
                    let Some(skeleton) = cursor.classes.next(self)? else { return Ok(None) };
                    if holes == 0 && patterns.content.len() == 1 {
                        (skeleton, vec![0; patterns.degree.size() as usize])
                    } else {
                        let content =
                            std::iter::repeat_n(1, holes as usize).chain(patterns.content.iter().copied());
                        let words = WordGroup::new(symmetries(&skeleton, &self.counts.job)?.0);
                        let words = words.least_words(content.collect(), &self.counts.job)?;
                        cursor.colorings = Some((skeleton, words));
                        continue;
                    }
                }
            };
            let mut order: Vec<_> = (0..word.len() as u32).collect();
            order.sort_by_key(|&slot| word[slot as usize]);
            let colors = order[holes as usize..]
                .iter()
                .map(|&slot| Term::color(word[slot as usize] - holes))
                .collect();
            let skeleton = self.relabel(&skeleton, &inverse(&order))?;
            return Ok(Some(self.counts.grammar.fill_slots(patterns.assembly, skeleton, colors)));
        }
    }
}
