//! A depth-first walk through a plan, which keeps the cells before its last choice.

use std::ops::Range;
use std::sync::Arc;

use malachite::Natural;
use malachite::base::num::arithmetic::traits::Factorial;
use malachite::base::num::basic::traits::One;
use smallvec::SmallVec;

use super::plan::{ATOM, Combinations, NOTHING, PartId, Plan, Ranked, Shape};
use super::template::{Cell, Entries, NO_LABEL, Template, Text};
use super::terms::Members;
use crate::combinat::ranking::miscounted;
use crate::combinat::subsets::{next_choice, unrank_subset};
use crate::error::Result;
use crate::species::listing::term::{Kind, automorphisms};
use crate::stack::deeper;

/// A part gets entries when it is met this often, if its size and its atoms in all are within these bounds.
const VISITS_FOR_ENTRIES: u8 = 3;
pub const MAX_ENTRY_SIZE: usize = 64;
const MAX_ENTRY_ATOMS: u64 = 1 << 16;
/// The most cells in the entries of one plan: 32 MiB.
const MAX_KEPT_CELLS: usize = 1 << 21;

/// Consecutive structures that differ in one part alone.
pub struct Batch<'a> {
    pub before: &'a [Cell],
    /// How many cells of the last batch's `before` have stayed the same, or more.
    pub unchanged: usize,
    /// The part that varies, which is [`NOTHING`] for a single line.
    pub part: PartId,
    pub entries: &'a Entries,
    pub positions: Range<usize>,
    /// The part's labels, and the vertex that it hangs from.
    pub labels: &'a [u32],
    pub parent: u32,
    pub after: &'a [Cell],
    /// Those of the other parts.
    pub automorphisms: Natural,
    /// Whether something was unranked, which may take any time.
    pub was_slow: bool,
}

impl Batch<'_> {
    pub fn automorphisms_at(&self, position: usize) -> Natural {
        self.entries
            .automorphisms
            .get(position)
            .map_or_else(|| self.automorphisms.clone(), |own| own * &self.automorphisms)
    }
}

/// Takes a batch, and tells whether more are wanted.
pub type Visit<'a> = dyn FnMut(&Batch<'_>) -> Result<bool> + 'a;

#[derive(Clone, Copy)]
enum Step {
    Text(Text),
    /// Any structure of a part.
    Part(PartId),
    /// The one at a position.
    Member(PartId, u64),
    /// Those between two positions, which have entries.
    Entries(PartId, u32, u32),
}

/// What is left to do for a line is a linked list of these, so that a choice can come back to it.
#[derive(Clone, Copy)]
struct Task {
    step: Step,
    /// Where its labels start in [`Walk::labels`].
    labels: usize,
    parent: u32,
    next: usize,
    /// The number of ways to do this task and all later ones. Saturates.
    lines: u64,
}

/// Which of a part's alternatives is taken.
enum Alternative {
    Entry(Arc<Entries>, u64),
    Unranked(Ranked, u64),
    /// An option of a union, and the position at which the next one starts.
    Option(PartId, u64),
    /// The positions among a pair's free labels that go to the first part.
    Subset(SmallVec<[u32; 16]>),
    Members(Combinations, Members),
}

/// A task that has more alternatives, and the lengths of the walk's stacks before it.
struct Choice {
    task: Task,
    part: PartId,
    alternative: Alternative,
    cells: usize,
    tasks: usize,
    labels: usize,
    factors: usize,
}

/// The last part of a line that has a choice, where all its alternatives are entries.
struct Varying {
    task: Task,
    part: PartId,
    entries: Arc<Entries>,
    positions: Range<u64>,
    cells: usize,
}

struct Walk<'a> {
    plan: &'a mut Plan,
    /// Task 0 stands for the end of the line.
    tasks: Vec<Task>,
    pending: usize,
    choices: Vec<Choice>,
    varying: Option<Varying>,
    cells: Vec<Cell>,
    labels: Vec<u32>,
    /// The number of automorphisms so far is their product.
    factors: Vec<Natural>,
    /// The lines still to be skipped on the way to the first one.
    skip: u64,
    unchanged: usize,
    was_slow: bool,
}

impl Plan {
    /// Visits the structures at some positions of a part, which must not be none.
    pub fn walk(&mut self, root: PartId, positions: Range<u64>, visit: &mut Visit<'_>) -> Result<()> {
        let end = Task { step: Step::Text(Text::default()), labels: 0, parent: NO_LABEL, next: 0, lines: 1 };
        let mut walk = Walk {
            labels: (0..self.parts[root].size).collect(),
            plan: self,
            tasks: vec![end],
            pending: 0,
            choices: Vec::new(),
            varying: None,
            cells: Vec::new(),
            factors: Vec::new(),
            skip: positions.start,
            unchanged: 0,
            was_slow: false,
        };
        walk.take_apart(end, root)?;
        walk.run(positions.end - positions.start, visit)
    }

    fn entries_at(&mut self, part: PartId, positions: Range<u64>) -> Result<Entries> {
        let (mut entries, mut template, wanted) =
            (Entries::default(), Template::default(), self.wants_automorphisms);
        let mut add = |batch: &Batch<'_>| {
            for position in batch.positions.clone() {
                let own =
                    batch.entries.get(position).iter().map(|cell| cell.placed(batch.labels, batch.parent));
                template.0.clear();
                batch
                    .before
                    .iter()
                    .copied()
                    .chain(own)
                    .chain(batch.after.iter().copied())
                    .for_each(|cell| template.push(cell));
                entries.push(&template);
                entries.automorphisms.extend(wanted.then(|| batch.automorphisms_at(position)));
            }
            Ok(true)
        };
        deeper(|| self.walk(part, positions, &mut add))?;
        Ok(entries)
    }

    /// Notes a visit to a part, and gives its entries if it has them or has now earned them.
    #[inline]
    fn visit(&mut self, id: PartId) -> Result<Option<Arc<Entries>>> {
        let part = &mut self.parts[id];
        if part.visits < VISITS_FOR_ENTRIES {
            part.visits += 1;
            let is_small = part.size as usize <= MAX_ENTRY_SIZE
                && part.count.saturating_mul(u64::from(part.size) + 1) <= MAX_ENTRY_ATOMS;
            if part.visits == VISITS_FOR_ENTRIES && is_small && self.kept_cells < MAX_KEPT_CELLS {
                let entries = self.entries_at(id, 0..self.parts[id].count)?;
                self.kept_cells += entries.total_cells();
                self.parts[id].entries = Some(entries.into());
            }
        }
        Ok(self.parts[id].entries.clone())
    }
}

impl Walk<'_> {
    fn run(&mut self, mut lines: u64, visit: &mut Visit<'_>) -> Result<()> {
        let mut unvaried = Entries::default();
        unvaried.push(&Template::default());
        loop {
            while self.pending != 0 {
                let task = self.tasks[self.pending];
                self.pending = task.next;
                self.perform(task)?;
            }
            let varying = self.varying.take();
            let mut batch = Batch {
                before: &self.cells,
                unchanged: self.unchanged,
                part: NOTHING,
                entries: &unvaried,
                positions: 0..1,
                labels: &[],
                parent: NO_LABEL,
                after: &[],
                automorphisms: self.factors.iter().fold(Natural::ONE, |product, factor| product * factor),
                was_slow: std::mem::take(&mut self.was_slow),
            };
            if let Some(Varying { task, part, entries, positions, cells }) = &varying {
                batch.part = *part;
                let part = &self.plan.parts[*part];
                (batch.before, batch.after) = self.cells.split_at(*cells);
                (batch.entries, batch.parent) = (entries, task.parent);
                batch.labels = &self.labels[task.labels..][..part.size as usize];
                batch.positions = positions.start as usize
                    ..positions.end.min(positions.start.saturating_add(lines)) as usize;
            }
            lines -= batch.positions.len() as u64;
            if !visit(&batch)? || lines == 0 {
                return Ok(());
            }
            self.backtrack()?;
        }
    }

    /// Takes the next alternative of the last choice that has one.
    fn backtrack(&mut self) -> Result<()> {
        loop {
            let mut choice = self.choices.pop().ok_or_else(miscounted)?;
            if self.advance(choice.part, &mut choice.alternative)? {
                self.cells.truncate(choice.cells);
                self.unchanged = choice.cells;
                self.tasks.truncate(choice.tasks);
                self.labels.truncate(choice.labels);
                self.factors.truncate(choice.factors);
                self.pending = choice.task.next;
                return self.choose(choice.task, choice.part, choice.alternative);
            }
        }
    }

    fn advance(&mut self, id: PartId, alternative: &mut Alternative) -> Result<bool> {
        let part = &self.plan.parts[id];
        Ok(match (alternative, &part.shape) {
            (Alternative::Entry(_, position) | Alternative::Unranked(_, position), _) => {
                *position += 1;
                *position < part.count
            }
            (Alternative::Option(option, end), _) if *end < part.count => {
                *option = self.plan.option_at(id, *end)?.0;
                *end = end.saturating_add(self.plan.parts[*option].count);
                true
            }
            (Alternative::Subset(chosen), &Shape::Pair { reserved, .. }) => {
                next_choice(chosen, part.size - u32::from(reserved), false)
            }
            (Alternative::Members(run, members), _) => run.advance(members),
            _ => false,
        })
    }

    #[inline]
    fn push(&mut self, step: Step, labels: usize, parent: u32) {
        let mut lines = self.tasks[self.pending].lines;
        match step {
            Step::Text(text) if self.plan.for_graphs || text == Text::default() => return,
            Step::Part(part) => lines = lines.saturating_mul(self.plan.parts[part].count),
            _ => {}
        }
        self.tasks.push(Task { step, labels, parent, next: self.pending, lines });
        self.pending = self.tasks.len() - 1;
    }

    /// How many alternatives of so many lines each are skipped.
    #[inline]
    fn skipped(&mut self, lines: u64) -> u64 {
        if self.skip < lines {
            return 0;
        }
        let alternatives = self.skip / lines;
        self.skip %= lines;
        alternatives
    }

    #[inline]
    fn perform(&mut self, task: Task) -> Result<()> {
        match task.step {
            Step::Text(text) => self.cells.push(Cell::text(text)),
            Step::Part(ATOM) => return self.take_apart(task, ATOM),
            Step::Member(part, position) => match self.plan.visit(part)? {
                Some(entries) => self.append_entry(task, part, &entries, position),
                None => {
                    let only = self.plan.entries_at(part, position..position + 1)?;
                    self.append_entry(task, part, &only, 0);
                }
            },
            Step::Entries(part, start, end) => {
                let (entries, positions) =
                    (self.plan.visit(part)?.ok_or_else(miscounted)?, start.into()..end.into());
                self.varying = Some(Varying { task, part, entries, positions, cells: self.cells.len() });
            }
            Step::Part(part) => {
                let Some(entries) = self.plan.visit(part)? else { return self.take_apart(task, part) };
                let later = self.tasks[task.next].lines;
                let position = self.skipped(later);
                if self.plan.parts[part].count == 1 {
                    self.append_entry(task, part, &entries, 0);
                } else if later == 1 {
                    let (positions, cells) = (position..self.plan.parts[part].count, self.cells.len());
                    self.varying = Some(Varying { task, part, entries, positions, cells });
                } else {
                    return self.choose(task, part, Alternative::Entry(entries, position));
                }
            }
        }
        Ok(())
    }

    /// Goes into a part at the first alternative that is not skipped.
    fn take_apart(&mut self, task: Task, id: PartId) -> Result<()> {
        let later = self.tasks[task.next].lines;
        let alternative = match self.plan.parts[id].shape {
            Shape::EmptyList => return Ok(()),
            Shape::Atom => {
                self.cells.push(Cell {
                    text: Text::default(),
                    label: self.labels[task.labels],
                    parent: task.parent,
                });
                return Ok(());
            }
            Shape::Wrapped { ref kind, open, close, inner } => {
                // Both halves of a central edge hang from the first one's root.
                let is_edge = matches!(kind, Kind::Tree) && close != Text::default();
                self.push(Step::Text(close), 0, NO_LABEL);
                self.push(
                    Step::Part(inner),
                    task.labels,
                    if is_edge { self.labels[task.labels] } else { task.parent },
                );
                open.into_iter().rev().for_each(|text| self.push(Step::Text(text), 0, NO_LABEL));
                return Ok(());
            }
            Shape::Pair { first, rest, reserved } => {
                let (a, b) = (&self.plan.parts[first], &self.plan.parts[rest]);
                let (size, reserved) = (a.size, u32::from(reserved));
                if !self.plan.labeled || size == reserved || b.size == 0 {
                    self.push_pair([first, rest], task.labels, task.parent);
                    return Ok(());
                }
                let free = size + b.size - reserved;
                Alternative::Subset(
                    match self.skipped(a.count.saturating_mul(b.count).saturating_mul(later)) {
                        0 => (0..size - reserved).collect(),
                        rank => {
                            unrank_subset(&Vec::from_iter(0..free), (size - reserved) as usize, rank.into())
                                .0
                                .into()
                        }
                    },
                )
            }
            Shape::Ranked(ranked) => Alternative::Unranked(ranked, self.skipped(later)),
            Shape::Combinations(run) => Alternative::Members(run, run.members_at(self.skipped(later))),
            Shape::Union(_) => {
                let (option, start) = self.plan.option_at(id, self.skip / later)?;
                self.skip -= start * later;
                Alternative::Option(option, start.saturating_add(self.plan.parts[option].count))
            }
        };
        self.choose(task, id, alternative)
    }

    /// Takes an alternative, and notes where to come back for the next.
    fn choose(&mut self, task: Task, part: PartId, mut alternative: Alternative) -> Result<()> {
        let (cells, tasks, labels, factors) =
            (self.cells.len(), self.tasks.len(), self.labels.len(), self.factors.len());
        match &mut alternative {
            Alternative::Entry(entries, position) => self.append_entry(task, part, entries, *position),
            &mut Alternative::Unranked(ranked, position) => self.append_unranked(task, ranked, position)?,
            &mut Alternative::Option(option, _) => self.push(Step::Part(option), task.labels, task.parent),
            Alternative::Subset(chosen) => {
                let Shape::Pair { first, rest, reserved } = self.plan.parts[part].shape else {
                    return Err(miscounted());
                };
                let free =
                    task.labels + usize::from(reserved)..task.labels + self.plan.parts[part].size as usize;
                self.labels.extend_from_within(task.labels..free.start);
                chosen.iter().for_each(|&i| self.labels.push(self.labels[free.start + i as usize]));
                let mut chosen = chosen.iter().peekable();
                for (at, _) in free.zip(0..).filter(|(_, i)| chosen.next_if_eq(&i).is_none()) {
                    self.labels.push(self.labels[at]);
                }
                self.push_pair([first, rest], labels, task.parent);
            }
            Alternative::Members(run, members) => self.push_members(task, *run, members)?,
        }
        self.choices.push(Choice { task, part, alternative, cells, tasks, labels, factors });
        Ok(())
    }

    /// In a tree, what follows a bare atom hangs from it.
    fn push_pair(&mut self, [first, rest]: [PartId; 2], labels: usize, parent: u32) {
        let (a, b) = (&self.plan.parts[first], &self.plan.parts[rest]);
        let (size, comma) =
            (a.size as usize, if a.is_blank || b.is_blank { Text::default() } else { Text::COMMA });
        self.push(Step::Part(rest), labels + size, if first == ATOM { self.labels[labels] } else { parent });
        self.push(Step::Text(comma), 0, NO_LABEL);
        self.push(Step::Part(first), labels, parent);
    }

    /// If nothing later has a choice, the least member takes many values in one batch, and is left at the
    /// last.
    fn push_members(&mut self, task: Task, run: Combinations, members: &mut Members) -> Result<()> {
        if self.plan.wants_automorphisms {
            for equal in
                members.chunk_by(PartialEq::eq).map(|equal| equal.len() as u64).filter(|&equal| equal > 1)
            {
                self.factors.push(if run.is_cyclic { equal.into() } else { Natural::factorial(equal) });
            }
        }
        let size = self.plan.parts[run.member].size as usize;
        let is_last = self.tasks[task.next].lines == 1 && self.varying.is_none();
        let is_batch = is_last && self.plan.visit(run.member)?.is_some();
        let steady = if is_batch { self.plan.steady_range(run, members)? } else { 0..0 };
        let in_order = self.plan.in_print_order(run, members)?;
        members[0] = members[0].max(steady.end.saturating_sub(1));
        for (i, position) in in_order.into_iter().enumerate().rev() {
            let step = match steady.contains(&(position - run.start)) {
                true => Step::Entries(run.member, position as u32, (run.start + steady.end) as u32),
                false => Step::Member(run.member, position),
            };
            self.push(step, task.labels + i * size, task.parent);
            self.push(Step::Text(if i > 0 { Text::COMMA } else { Text::default() }), 0, NO_LABEL);
        }
        Ok(())
    }

    #[inline]
    fn append(&mut self, task: Task, size: u32, cells: &[Cell]) {
        let labels = &self.labels[task.labels..][..size as usize];
        self.cells.extend(cells.iter().map(|cell| cell.placed(labels, task.parent)));
    }

    fn append_entry(&mut self, task: Task, part: PartId, entries: &Entries, position: u64) {
        self.append(task, self.plan.parts[part].size, entries.get(position as usize));
        self.factors
            .extend(entries.automorphisms.get(position as usize).filter(|own| **own != 1u32).cloned());
    }

    fn append_unranked(&mut self, task: Task, ranked: Ranked, position: u64) -> Result<()> {
        let size = ranked.degree.size();
        let term =
            self.plan.unrank(ranked, position, (0..if self.plan.labeled { size } else { 0 }).collect())?;
        let counts = &self.plan.ranker.counts;
        if self.plan.wants_automorphisms {
            self.factors.push(automorphisms(&term, &counts.job)?);
        }
        counts.job.check()?;
        let template = Template::of(ranked.list(&term), &counts.grammar.markers);
        self.append(task, size, &template.0);
        self.was_slow = true;
        Ok(())
    }
}
