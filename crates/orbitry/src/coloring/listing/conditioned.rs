//! The listing of a coloring with conditions, and counting by means of it.

use std::collections::BTreeMap;
use std::sync::{Mutex, OnceLock};

use malachite::base::num::arithmetic::traits::UnsignedAbs;
use malachite::base::num::basic::traits::{One, Zero};
use malachite::{Integer, Natural};

use super::{Word, Words};
use crate::arith::number::factor;
use crate::canon::words::{Contents, EMPTY_PIECE, Plan, Step};
use crate::coloring::Coloring;
use crate::coloring::burnside::{Ring, log2, portable_floor};
use crate::coloring::conditions::constraints::Constraints;
use crate::coloring::conditions::fixed::{Amounts, Fixed};
use crate::coloring::conditions::propagate::{Propagator, log2_sum};
use crate::coloring::conditions::stabilizer::{StabilizerTest, lies_in};
use crate::error::Result;
use crate::group::{Likeness, Representative, cached};
use crate::job::{Budget, Cost, Job, Units, lock, parallel, unless_refused};
use crate::listing::scan::Memo;
use crate::listing::{Catalog, Found, Piece, Request, Sampler, Sink, Value};

/// Other methods get at least this many steps, about half a second, as the estimate of a walk is rough.
pub(super) const LEAST_ALLOWANCE: f64 = 5e6;
/// What a walk is charged from one pause to the next, about half a millisecond.
const PAUSE_STEPS: f64 = 5e3;
/// The steps for finding out, before a walk, that there is no coloring at all.
const EMPTINESS_STEPS: f64 = 1e6;
/// A count is cut into about 2 to this power pieces at most, before the symmetries prune them.
const COUNTING_PIECE_BITS: f64 = 26.0;
/// The most letters of the fixed words that are gathered, and the words in one piece of them.
const MAX_GATHERED_LETTERS: f64 = 5e8;
const GATHERED_PIECE: usize = 1024;

pub struct Conditioned {
    /// The same coloring, as if it had no conditions.
    pub(super) words: Words,
    pub(super) stabilizers: StabilizerTest,
    is_for_counting: bool,
    constraints: OnceLock<Constraints>,
    /// About log₂ of the number of prefixes of each length that the constraints allow.
    prefixes: OnceLock<Vec<f64>>,
    source: OnceLock<Source>,
    memo: Memo,
}

/// Where the least words come from.
enum Source {
    Walk(Plan),
    /// They are all here, in order.
    Gathered(Vec<Word>),
}

impl Conditioned {
    pub fn new(coloring: &Coloring, request: &Request) -> Result<Conditioned> {
        Ok(Conditioned {
            words: Words { quick: request.quick, ..Words::new(coloring, request.labeled)? },
            stabilizers: StabilizerTest::new(coloring)?,
            is_for_counting: false,
            constraints: OnceLock::new(),
            prefixes: OnceLock::new(),
            source: OnceLock::new(),
            memo: Memo::default(),
        })
    }

    /// The classes, in few pieces. It is refused if not even its cost can be estimated.
    pub fn for_counting(coloring: &Coloring, job: &Job) -> Result<Conditioned> {
        let listing =
            Conditioned { is_for_counting: true, ..Conditioned::new(coloring, &Request::default())? };
        listing.prefixes(job)?;
        Ok(listing)
    }

    pub(super) fn given(&self) -> &Coloring {
        &self.words.given
    }

    pub(super) fn fixed(&self, job: &Job) -> Result<Fixed<'_>> {
        let constraints = cached(&self.constraints, || Constraints::new(self.given(), job))?;
        Ok(Fixed { constraints, amounts: self.given().content().map_or(Amounts::Any, Amounts::Exactly) })
    }

    fn prefixes(&self, job: &Job) -> Result<&Vec<f64>> {
        cached(&self.prefixes, || {
            Propagator::new(self.fixed(job)?.constraints, self.given().content(), job)?.estimate_prefixes(job)
        })
    }

    /// About log₂ of the number of prefixes that the walk tries.
    fn log2_nodes(&self, job: &Job) -> Result<f64> {
        let all = self
            .prefixes(job)?
            .iter()
            .filter(|own| own.is_finite())
            .fold(f64::NEG_INFINITY, |sum, &own| log2_sum(sum, own));
        Ok(all - self.words.group.group().order_bits(job)?)
    }

    /// About the steps of the walk. A prefix costs more under a larger group, up to where the elements are no
    /// longer tried one by one.
    fn walk_steps(&self, job: &Job) -> Result<f64> {
        let order = self.words.group.group().order_bits(job)?.exp2();
        let mut nodes = self.log2_nodes(job)?;
        // Under a vast group most words have symmetries, so there are far more classes than that suggests.
        if order > 1e9 && self.given().is_free_of_tuples() && !self.words.labeled {
            let classes = unless_refused(self.given().without_conditions().count(false, None, &job.inner()))?;
            nodes = classes.map_or(f64::INFINITY, |classes| nodes.max(log2(&classes)));
        }
        Ok(portable_floor(nodes + (10.0 + order.min(2e4) / 10.0).log2()).exp2())
    }

    /// The steps that a method which does not walk may take.
    pub fn allowance(&self, job: &Job) -> Result<f64> {
        Ok(self.walk_steps(job)?.max(LEAST_ALLOWANCE))
    }

    /// Refuses to go through the whole listing if that takes too long.
    pub(super) fn admit_whole(&self, what: &str, job: &Job) -> Result<()> {
        let cost = Cost { seconds: self.walk_steps(job)? * Budget::STEP_SECONDS, bytes: 0.0 };
        let admitted = job.admit(
            what,
            cost,
            "only listing is left for these conditions, so use fewer points or colors, or a narrower board",
        );
        if admitted.is_err() && matches!(self.source(job)?, Source::Gathered(_)) { Ok(()) } else { admitted }
    }

    fn source(&self, job: &Job) -> Result<&Source> {
        cached(&self.source, || {
            let (fixed, inner) = (self.fixed(job)?, job.inner());
            let words =
                unless_refused(fixed.count(&[], &Ring::default(), &Budget::new(EMPTINESS_STEPS, &inner)))?;
            if words.is_some_and(|words| words[0] == 0u32) {
                return Ok(Source::Gathered(Vec::new()));
            }
            if let Some(Some(words)) = unless_refused(job.run(|| self.gather_achiral(&inner)))? {
                return Ok(Source::Gathered(words));
            }
            let contents = self.words.contents(job)?;
            let content = self.given().content().filter(|_| matches!(**contents, Contents::Exactly(_)));
            let propagator = Propagator::new(fixed.constraints, content, job)?;
            if propagator.is_impossible() {
                return Ok(Source::Gathered(Vec::new()));
            }
            let coarser = if self.is_for_counting {
                (self.log2_nodes(job)? - COUNTING_PIECE_BITS).max(0.0)
            } else {
                0.0
            };
            let filter = Box::new(propagator.with_pieces(self.prefixes(job)?, coarser));
            self.words.group.filtered_plan(self.words.colors, contents.clone(), filter, job).map(Source::Walk)
        })
    }

    /// The classes of elements that can lie in the stabilizer of a wanted coloring. With `Achiral`, only those
    /// outside its subgroup.
    pub(super) fn candidate_symmetries(&self, budget: &Budget<'_>) -> Result<Vec<Representative>> {
        let mut kept = Vec::new();
        for class in
            self.given().symmetries_of_content(budget.job)?.representatives(Likeness::Rational, budget)?
        {
            let within = |subgroup| lies_in(&class.element, subgroup, budget.job);
            let is_chiral = self
                .stabilizers
                .chiral()
                .try_fold(true, |all, subgroup| within(subgroup).map(|own| all && own))?;
            if is_chiral
                && !self.stabilizers.achiral().map_or(Ok(false), |subgroup| within(subgroup.group()))?
            {
                kept.push(class);
            }
        }
        Ok(kept)
    }

    /// The classes that `Achiral` asks for, from the words that the symmetries outside its subgroup fix, if these
    /// are fewer than a walk would try. Every such stabilizer has one whose order is a power of a prime.
    fn gather_achiral(&self, job: &Job) -> Result<Option<Vec<Word>>> {
        if self.stabilizers.achiral().is_none() || self.words.labeled {
            return Ok(None);
        } else if self.stabilizers.is_asymmetric() {
            return Ok(Some(Vec::new()));
        }
        let (budget, mut sets, mut total) = (Budget::new(10.0 * LEAST_ALLOWANCE, job), Vec::new(), 0.0);
        let most = (self.log2_nodes(job)?.floor().exp2() + 100.0)
            .min(MAX_GATHERED_LETTERS / (self.words.len + 10) as f64);
        for class in self.candidate_symmetries(&budget)? {
            if class.element.cycle_type().order().is_some_and(|order| factor(order).len() == 1) {
                let solutions = self.fixed(job)?.numbered(&[class.element], &budget)?;
                let count = u64::try_from(&solutions.count).unwrap_or(u64::MAX);
                total += count as f64;
                if total > most {
                    return Ok(None);
                }
                sets.push((solutions, count));
            }
        }
        job.admit(
            "these colorings",
            Cost { seconds: 0.0, bytes: total * (4.0 * self.words.len as f64 + 64.0) },
            "",
        )?;
        let mut words = Vec::new();
        for (solutions, count) in &sets {
            let least = |position: usize| {
                let mut word = solutions.word(position.into());
                job.check().and_then(|()| self.words.group.minimize(&mut word, job)).map(|()| word)
            };
            words.extend(parallel::map(*count as usize, least)?);
        }
        words.sort_unstable();
        words.dedup();
        Ok(Some(words))
    }

    /// Visits the words of a piece, each with the order of its stabilizer if that is `wanted` or has been found.
    /// `visit` gets None now and then during a long search.
    pub(super) fn visit(&self, piece: &[u32], wanted: bool, job: &Job, visit: &mut Visit<'_>) -> Result<()> {
        let mut offer = |found: Option<(&Word, Option<u64>)>| {
            let Some((word, known)) = found else { return visit(None) };
            // Without the true group, the walk knows nothing of stabilizers.
            let known = known.filter(|_| !self.words.labeled && self.words.colors > 1).map(Natural::from);
            if self.stabilizers.is_empty() && !wanted {
                return visit(Some((word, known)));
            }
            let order = known.map_or_else(|| self.stabilizers.order(word, job), Ok)?;
            if self.stabilizers.accepts(word, &order, job)? {
                visit(Some((word, Some(order))))
            } else {
                Ok(())
            }
        };
        match self.source(job)? {
            _ if piece == EMPTY_PIECE => Ok(()),
            Source::Gathered(words) => words[piece[0] as usize * GATHERED_PIECE..]
                .iter()
                .take(GATHERED_PIECE)
                .try_for_each(|word| offer(Some((word, None)))),
            Source::Walk(plan) => {
                let mut walk = plan.walk_below(piece, false, job)?;
                loop {
                    match walk.next(job)? {
                        Step::Word => offer(Some((walk.word(), walk.stabilizer())))?,
                        Step::Pause | Step::Words(_) => offer(None)?,
                        Step::End => break,
                    }
                }
                plan.put_back(walk);
                Ok(())
            }
        }
    }

    /// The pieces that may have words, once the whole listing has been admitted.
    pub(super) fn all_pieces(&self, what: &str, budget: &Budget<'_>) -> Result<Vec<Piece>> {
        self.admit_whole(what, budget.job)?;
        let mut pieces = Vec::new();
        self.pieces(budget.job, &mut |piece| {
            let steps = if piece == EMPTY_PIECE { PAUSE_STEPS } else { piece.len() as f64 };
            pieces.extend((piece != EMPTY_PIECE).then_some(piece));
            budget.spend(steps)
        })?;
        Ok(pieces)
    }

    /// Visits a piece's classes, each with the order of its stabilizer if that is `wanted`, and with what it adds
    /// to a count: 1, or if `labeled` its number of words.
    fn weigh(
        &self,
        piece: &[u32],
        wanted: bool,
        labeled: bool,
        budget: &Budget<'_>,
        mut visit: impl FnMut(&Word, Natural, Natural),
    ) -> Result<()> {
        let (group, job) = (self.given().symmetries()?, &budget.job.inner());
        let order = if labeled { group.order(job)? } else { &Natural::ONE };
        self.visit(piece, wanted || labeled, job, &mut |found| {
            let Some((word, stabilizer)) = found else { return budget.spend(PAUSE_STEPS) };
            let stabilizer = stabilizer.unwrap_or(Natural::ONE);
            let weight = if labeled { order / &stabilizer } else { Natural::ONE };
            visit(word, stabilizer, weight);
            Ok(())
        })
    }

    /// The number of classes or of words; or that for each of all the `contents`, which are in order.
    pub fn count(
        &self,
        contents: Option<&[Vec<u64>]>,
        labeled: bool,
        budget: &Budget<'_>,
    ) -> Result<Vec<Natural>> {
        let (pieces, width) = (self.all_pieces("this count", budget)?, contents.map_or(1, <[_]>::len));
        let mut sums =
            budget.job.sum_units(Units { stage: "counting by listing", count: pieces.len() }, |unit| {
                let mut sums = vec![Integer::ZERO; width];
                self.weigh(&pieces[unit], false, labeled, budget, |word, _, weight| {
                    let position = contents.map_or(0, |contents| {
                        let mut content = vec![0; self.words.colors as usize];
                        word.iter().for_each(|&color| content[color as usize] += 1);
                        contents.partition_point(|other| *other < content)
                    });
                    sums[position] += Integer::from(weight);
                })?;
                Ok(sums)
            })?;
        sums.resize(width, Integer::ZERO);
        Ok(sums.into_iter().map(Integer::unsigned_abs).collect())
    }

    /// One count for each order of a stabilizer.
    pub fn count_by_symmetry(
        &self,
        labeled: bool,
        budget: &Budget<'_>,
    ) -> Result<BTreeMap<Natural, Vec<Natural>>> {
        let pieces = self.all_pieces("this count", budget)?;
        let stage = budget.job.stage("counting by listing", pieces.len() as u64);
        let found = Mutex::new(BTreeMap::<Natural, Vec<Natural>>::new());
        parallel::for_each(pieces.len(), &|piece| {
            let mut own = BTreeMap::<Natural, Natural>::new();
            self.weigh(&pieces[piece], true, labeled, budget, |_, order, weight| {
                *own.entry(order).or_default() += weight
            })?;
            for (order, count) in own {
                lock(&found).entry(order).or_insert_with(|| vec![Natural::ZERO])[0] += count;
            }
            stage.advance(1)
        })?;
        Ok(std::mem::take(&mut lock(&found)))
    }
}

type Visit<'a> = dyn FnMut(Option<(&Word, Option<Natural>)>) -> Result<()> + 'a;

impl Catalog for Conditioned {
    type Object = Word;

    fn pieces(&self, job: &Job, emit: &mut dyn FnMut(Piece) -> Result<()>) -> Result<()> {
        match self.source(job)? {
            Source::Walk(plan) => plan.cut(job, emit),
            Source::Gathered(words) => {
                (0..words.len().div_ceil(GATHERED_PIECE) as u32).try_for_each(|piece| emit(vec![piece]))
            }
        }
    }

    fn list(&self, piece: &[u32], job: &Job, out: &mut dyn Sink<Word>) -> Result<()> {
        // The sink's stabilizers are those in the group of `words`.
        let has_true_group = !self.words.labeled && self.words.colors > 1;
        self.visit(piece, false, job, &mut |found| match found {
            Some((word, stabilizer)) => out.take(word, stabilizer.filter(|_| has_true_group)),
            None => out.check(),
        })
    }

    fn sampler(&self, job: &Job) -> Result<Box<Sampler<'_, Word>>> {
        job.run(|| self.best_sampler(&job.inner()))
    }

    fn read(&self, line: &str, job: &Job) -> Result<Word> {
        let word = self.words.read(line, job)?;
        if let Some(error) = self.fixed(job)?.constraints.broken_by(&word, self.given()) {
            return Err(error);
        }
        self.stabilizers.require(&word, job).map(|()| word)
    }

    fn canon(&self, word: Word, job: &Job) -> Result<Found<Word>> {
        self.words.canon(word, job)
    }

    fn rank(&self, word: Word, job: &Job) -> Result<Natural> {
        self.memo.rank(self, &self.canon(word, job)?.object, job)
    }

    fn unrank(&self, rank: &Natural, job: &Job) -> Result<Word> {
        self.memo.unrank(self, rank, job)
    }

    fn group_order(&self, job: &Job) -> Result<Natural> {
        self.words.group_order(job)
    }

    fn stabilizer(&self, word: &Word, job: &Job) -> Result<Natural> {
        self.words.stabilizer(word, job)
    }

    fn write(&self, word: &Word, out: &mut Vec<u8>) {
        self.words.write(word, out)
    }

    fn value(&self, word: &Word) -> Value {
        self.words.value(word)
    }
}
