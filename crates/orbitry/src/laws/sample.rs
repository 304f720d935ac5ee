//! Uniform models, by counting: a draw is the model at a uniform position of the listing.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, OnceLock};

use malachite::Natural;

use super::Models;
use super::counter::{Counter, Measure, Plan};
use super::cut::Cutter;
use super::ground::{Identified, Problem, Scope};
use super::layout::{Cell, Model};
use super::oversee::Overseer;
use super::probe::Goal;
use super::search::Start;
use super::strategy::Strategy;
use crate::arith::random::{Random, Weighted};
use crate::error::Result;
use crate::group::Perm;
use crate::job::{Job, lock, parallel};
use crate::sort::SharedSort;

/// The branches of the root, whose counts threads share, and of any other node; with the steps to find them in.
const ROOT_BRANCHES: (usize, u64) = (512, 2_000_000);
const BRANCHES: (usize, u64) = (16, 50_000);
/// No more branches are kept once they take this much.
const KEPT_BYTES: usize = 256 << 20;

/// The classes whose least words have a prefix.
struct Branch {
    prefix: Vec<u32>,
    count: Natural,
    children: OnceLock<Vec<Branch>>,
}

/// The counts of the listing's parts, as far as draws have needed them.
pub struct Index {
    problem: Arc<Problem>,
    order: Strategy,
    cells: Vec<Cell>,
    plan: Plan,
    measure: Measure,
    branches: Vec<Branch>,
    total: Natural,
    bytes: AtomicUsize,
    idle: Mutex<Vec<Counter>>,
}

impl Index {
    fn with_counter<T>(&self, job: &Job, work: impl FnOnce(&mut Counter) -> Result<T>) -> Result<Option<T>> {
        let idle = lock(&self.idle).pop();
        let Some(mut counter) = idle.or_else(|| Counter::new(&self.problem, job)) else { return Ok(None) };
        counter.search.job = job.clone();
        let result = work(&mut counter)?;
        counter.search.job = Job::new();
        lock(&self.idle).push(counter);
        Ok(Some(result))
    }

    fn cut(&self, prefix: &[u32], (wanted, steps): (usize, u64), job: &Job) -> Result<Vec<Start>> {
        let cutter =
            Cutter { strategy: self.order, prefix: Some(prefix), stops_early: false, is_hasty: false };
        let starts = self.with_counter(job, |counter| {
            let cut = cutter.cut(&mut counter.search, wanted, steps)?;
            Ok(if cut.is_final { cutter.at(&mut counter.search, self.cells.len(), usize::MAX)? } else { cut }
                .starts)
        });
        Ok(starts?.unwrap_or_default())
    }

    /// Only the branches of the root are overseen, as no other takes longer than the one that it lies in.
    fn branch(&self, start: &Start, overseer: Option<&Overseer<'_>>, job: &Job) -> Result<Branch> {
        let mut totals = Vec::new();
        self.with_counter(job, |counter| match overseer {
            Some(overseer) => {
                overseer.count(counter, self.order, start, self.measure).map(|own| totals = own)
            }
            None => counter.add(self.order, start, self.plan, self.measure, &mut totals),
        })?;
        let prefix = if let Start::Prefix(prefix) = start { prefix.clone() } else { Vec::new() };
        Ok(Branch { prefix, count: totals.into_iter().sum(), children: OnceLock::new() })
    }

    /// The value of each cell, in the class at a position below the total.
    fn find(&self, branches: &[Branch], mut position: Natural, job: &Job) -> Result<Vec<u8>> {
        let holds_it = |branch: &&Branch| crate::combinat::subsets::falls_in(&mut position, &branch.count);
        let branch = branches.iter().find(holds_it).ok_or_else(crate::combinat::ranking::miscounted)?;
        if branch.prefix.len() == self.cells.len() {
            let mut values = vec![0; self.problem.layout.cells().end as usize];
            self.cells
                .iter()
                .zip(&branch.prefix)
                .for_each(|(&cell, &value)| values[cell as usize] = value as u8);
            return Ok(values);
        }
        let mut children = Vec::new();
        if branch.children.get().is_none() {
            for start in self.cut(&branch.prefix, BRANCHES, job)? {
                children.extend(Some(self.branch(&start, None, job)?).filter(|child| child.count != 0u32));
            }
            let bytes = children.len() * (size_of::<Branch>() + 4 * self.cells.len());
            if self.bytes.fetch_add(bytes, Ordering::Relaxed) < KEPT_BYTES {
                branch.children.get_or_init(|| std::mem::take(&mut children));
            }
        }
        crate::stack::deeper(|| self.find(branch.children.get().unwrap_or(&children), position, job))
    }

    /// Passes on a class, each as likely as its measure.
    fn draw(&self, random: &mut Random, job: &Job, take: &mut dyn FnMut(Model<'_>)) -> Result<()> {
        let values = self.find(&self.branches, random.natural_below(&self.total), job)?;
        take(Model { layout: &self.problem.layout, values: &values });
        Ok(())
    }
}

impl Models {
    fn index(
        &self,
        scope: &Scope,
        identified: Identified,
        measure: Measure,
        job: &Job,
    ) -> Result<Arc<Index>> {
        let key = (scope.clone(), identified, measure);
        if let Some(index) = lock(&self.indexes).get(&key) {
            return Ok(index.clone());
        }
        let problem = Arc::new(Problem::new(&self.theory, scope, key.1.clone(), job)?);
        let forecast = self.forecast(scope, Goal::CountByPrefixes, None, job)?;
        let (overseer, plan) = (Overseer::new(&self.theory, scope, forecast, job)?, forecast.plan);
        let order = Strategy::canonical(&self.theory);
        let (cells, (branches, total, bytes, idle)) = (order.order(&problem.layout), Default::default());
        let mut index = Index { problem, order, cells, plan, measure, branches, total, bytes, idle };
        let starts = index.cut(&[], ROOT_BRANCHES, job)?;
        index.branches = overseer.run(&|| {
            let stage = job.paced_stage("counting models", 0, starts.len() as u64);
            let branch = |number: usize| {
                let branch = index.branch(&starts[number], Some(&overseer), job)?;
                stage.advance(1).map(|()| branch)
            };
            job.run(|| parallel::map(starts.len(), branch))
        })?;
        index.plan = overseer.forecast().plan;
        index.total = index.branches.iter().map(|branch| &branch.count).sum();
        Ok(lock(&self.indexes).entry(key).or_insert(Arc::new(index)).clone())
    }

    /// Counts what draws need, and tells whether there is any model.
    pub fn prepare_samples(&self, scope: &Scope, labeled: bool, job: &Job) -> Result<bool> {
        let index = match labeled {
            true => self.index(scope, Identified::ByPermutations, Measure::Members, job)?,
            false => self.index(scope, self.theory.identified(), Measure::Classes, job)?,
        };
        Ok(index.total != 0u32)
    }

    /// Passes on the least word of a uniform class, of which there must be one.
    pub fn sample(
        &self,
        scope: &Scope,
        random: &mut Random,
        job: &Job,
        take: &mut dyn FnMut(Model<'_>),
    ) -> Result<()> {
        self.index(scope, self.theory.identified(), Measure::Classes, job)?.draw(random, job, take)
    }

    /// Passes on a model, and gives the images of its points that make it uniform among those that `perm` fixes.
    /// None if there are none.
    pub fn sample_fixed(
        &self,
        scope: &Scope,
        perm: &Perm,
        random: &mut Random,
        job: &Job,
        take: &mut dyn FnMut(Model<'_>),
    ) -> Result<Option<Vec<u32>>> {
        // A fixed pair of opposites comes up twice among the models that are fixed or reversed.
        let index = |&reversed: &bool| {
            self.index(scope, Identified::by_centralizer(&perm.cycle_type(), reversed), Measure::Members, job)
        };
        let sides = self.theory.reversals().iter().map(index).collect::<Result<Vec<_>>>()?;
        let Some(side) = sides.iter().map(|side| side.total.clone()).collect::<Weighted>().choose(random)
        else {
            return Ok(None);
        };
        sides[side].draw(random, job, take)?;
        // A uniform one of the maps that turn the standard permutation of this type into `perm`.
        let mut cycles = perm.cycles();
        random.shuffle(&mut cycles);
        cycles.shared_sort_by_key(Vec::len);
        for cycle in &mut cycles {
            let turn = random.index(cycle.len());
            cycle.rotate_left(turn);
        }
        Ok(Some(cycles.concat()))
    }
}
