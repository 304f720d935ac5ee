//! The facts that each point can bring, and the tables of the ways to add it.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::lanes::Lanes;
use super::nogoods::{Step, tries};
use super::scoring::{Deleting, Scoring};
use super::ways::{Border, Extension, Ways};
use super::{Fact, LinearWriter, Roles, Scheme, Slot};
use crate::combinat::subsets::members;
use crate::error::Result;
use crate::job::Job;
use crate::sort::SharedSort;

/// The most bytes of extensions.
const MAX_BYTES: usize = 48 << 20;
/// The busiest point is deleted only up to this many extensions, since most of them are tried at each node.
const MAX_BUSY_EXTENSIONS: usize = 1 << 16;
/// Up to this many labels have a bit each in the weights between points.
const EXACT_LABELS: u32 = 8;

/// What a fact adds to the weight from one point to another.
#[derive(Clone, Copy)]
pub struct Weight {
    pub from: u8,
    pub to: u8,
    pub amount: i16,
}

/// A fact, with what it changes.
pub struct Change {
    pub fact: Fact,
    /// Between the points before the level's own.
    pub weights: Vec<Weight>,
    /// What it adds to some bytes of the line.
    pub bytes: SmallVec<[(u32, u8); 2]>,
}

/// The facts whose last point is one.
#[derive(Default)]
pub struct Level<const V: usize> {
    pub point: usize,
    pub changes: Vec<Change>,
    /// For each point, the facts that have it.
    pub facts_at: Vec<u64>,
    /// The number of each fact that has a point, by its sorted roles.
    pub numbers: FxHashMap<Roles, u8>,
    /// The facts that have a point and a quota, and those of each label.
    pub counted: u64,
    by_label: Vec<u64>,
    /// What each fact adds to the scores, to the weights, and to the points that it has.
    effects: Vec<(Lanes<V>, Border<V>, u64)>,
    /// What each fact adds to the excess of each point's score over the new point's, and the most that all can add.
    pub margins: Vec<Lanes<V>>,
    pub slack: Lanes<V>,
    /// The least that a fact adds to the new point's score.
    pub least_score: i16,
    /// In increasing order. A restricted scheme has none.
    pub ways: Ways<V>,
    /// The most that one of them adds to the score of an earlier point that can be deleted.
    pub most_gain: i16,
    /// For each quota: its facts here, and the most that later levels can hold.
    pub quota_facts: Vec<u64>,
    pub later_room: Vec<u64>,
    /// The fewest facts of all quotas together that an ancestor of a wanted structure has after this level.
    pub least_held: u64,
}

pub struct Tables<const V: usize> {
    pub scheme: Scheme,
    pub deleting: Deleting,
    pub levels: Vec<Level<V>>,
    /// The nogoods of each level, if the scheme is restricted.
    pub tries: Option<Vec<Vec<Step>>>,
    /// The most facts of quotas that an extension adds to one earlier point that can be deleted.
    pub most_degree_gain: u64,
    /// If every fact that joins points has a quota: by how many one can lessen the components.
    pub joins_per_fact: Option<u64>,
    /// Whether a fact has over two roles, and whether the weights between points tell all the facts.
    pub has_wide_facts: bool,
    pub has_exact_weights: bool,
    /// The line of the blank word, if the notation is linear.
    pub blank_line: Option<Vec<u8>>,
}

/// The different points of a fact, as a bit set.
pub fn support(fact: &Fact) -> u64 {
    fact.roles.iter().fold(0, |points, role| points | 1 << role.0)
}

/// Sorts the facts of any level alike, and those that have the point before the level's own last.
fn inherited_order(fact: &Fact, point: usize) -> (u64, Roles) {
    let anonymous =
        |&(other, label): &(u32, u32)| (if other as usize == point { u32::MAX } else { other }, label);
    let mut roles: Roles = fact.roles.iter().map(anonymous).collect();
    roles.shared_sort();
    (support(fact) ^ 1 << point, roles)
}

/// What a fact adds between each two of its points, or to the loop of its only one.
fn weights(fact: &Fact, is_exact: bool) -> impl Iterator<Item = Weight> {
    let roles = fact.roles.iter().enumerate();
    let pairs = roles.clone().flat_map(move |a| roles.clone().map(move |b| (a, b)));
    let amount = move |from: u32, to: u32| match is_exact {
        true => (0x6b4d << from) as i16,
        false => ((from << 16 | to).wrapping_add(1).wrapping_mul(0x9e37_79b9) >> 16 | 1) as i16,
    };
    // A loop whose two roles are the same counts once, as twice its weight is another label's.
    let pairs = pairs.filter(|((i, a), (j, b))| i < j || a != b || fact.roles.len() == 1);
    pairs.map(move |((_, from), (_, to))| Weight {
        from: from.0 as u8,
        to: to.0 as u8,
        amount: amount(from.1, to.1),
    })
}

impl<const V: usize> Tables<V> {
    /// None if they would be too large.
    pub fn new(
        scheme: &Scheme,
        deleting: Deleting,
        writer: Option<&LinearWriter<'_>>,
        job: &Job,
    ) -> Result<Option<Tables<V>>> {
        let Some(scoring) = Scoring::choose(scheme, deleting) else { return Ok(None) };
        let (given, facts) = (scheme.given, || scheme.slots.iter().flat_map(|slot| &slot.facts));
        let is_restricted = scheme.is_restricted();
        if is_restricted && facts().any(|fact| fact.roles.is_empty()) {
            return Ok(None);
        }
        let arity = facts().map(|fact| u64::from((support(fact) >> given).count_ones())).fold(1, u64::max);
        let has_wide_facts = facts().any(|fact| fact.roles.len() > 2);
        let has_exact_weights =
            !has_wide_facts && facts().flat_map(|fact| &fact.roles).all(|role| role.1 < EXACT_LABELS);
        let joins_per_fact =
            facts().all(|fact| fact.quota.is_some() || support(fact).count_ones() < 2).then_some(arity - 1);
        let line_of = |word: &[u32]| {
            let mut line = Vec::new();
            writer.map(|write| write(word, &mut line)).map(|()| line)
        };
        let (blank_line, wanted) = (line_of(&scheme.blank), scheme.quotas.iter().sum::<u64>());
        let change = |fact: &Fact, point: usize| {
            let mut word = scheme.blank.clone();
            word[fact.cell] = fact.value;
            let bytes = (0..).zip(line_of(&word).into_iter().flatten().zip(blank_line.iter().flatten()));
            let bytes = bytes
                .filter(|(_, (new, old))| new != *old)
                .map(|(at, (new, old))| (at, new.wrapping_sub(*old)));
            let earlier = weights(fact, has_exact_weights)
                .filter(|weight| usize::from(weight.from.max(weight.to)) < point);
            Change { fact: fact.clone(), weights: earlier.collect(), bytes: bytes.collect() }
        };

        let (mut levels, mut room, mut least_held) = (Vec::new(), vec![0; scheme.quotas.len()], wanted);
        let (mut spare, mut most_degree_gain) =
            (MAX_BYTES / (2 * size_of::<Extension>() + 3 * size_of::<Lanes<V>>()), 0);
        if deleting == Deleting::Busiest {
            spare = spare.min(MAX_BUSY_EXTENSIONS);
        }
        for point in (given..scheme.points).rev() {
            let last_point =
                |slot: &Slot| support(&slot.facts[0]).checked_ilog2().map_or(given, |last| last as usize);
            let own: Vec<&Slot> = scheme.slots.iter().filter(|slot| last_point(slot) == point).collect();
            if own.iter().map(|slot| slot.facts.len()).sum::<usize>() > 64 {
                return Ok(None);
            }
            let mut level = Level { point, later_room: room.clone(), least_held, ..Level::default() };
            level.changes = own.iter().flat_map(|slot| &slot.facts).map(|fact| change(fact, point)).collect();
            if is_restricted {
                level.changes.shared_sort_by_cached_key(|change| inherited_order(&change.fact, point));
            }
            level.index(scheme.quotas.len());
            level.weigh(scoring, has_exact_weights);
            // Each fact has at most `arity` of the points, and the idlest has no more than its share.
            let share = |held: u64| match deleting {
                Deleting::Busiest => held,
                Deleting::Idlest => held.min(arity * held / (point + 1 - given) as u64),
            };
            if !is_restricted {
                let Some(sets) = level.choices(&own, &scheme.quotas, share(wanted), spare, job)? else {
                    return Ok(None);
                };
                spare -= sets.len();
                level.tabulate(sets, given);
            }
            least_held = (least_held..=wanted).map(|held| held - share(held)).min().unwrap_or(0);
            let counted = |quota: &dyn Fn(usize) -> bool, points: u64| {
                let counts = |fact: &Fact| fact.quota.is_some_and(quota) && support(fact) & points == points;
                own.iter().filter(|slot| slot.facts.iter().any(counts)).count() as u64
            };
            room.iter_mut()
                .enumerate()
                .for_each(|(quota, room)| *room += counted(&|other| other == quota, 0));
            if point > given {
                most_degree_gain = most_degree_gain.max(counted(&|_| true, 1 << given));
            }
            levels.push(level);
        }
        levels.reverse();
        let tries = is_restricted.then(|| tries(scheme, &levels));
        let scheme = Scheme {
            slots: Vec::new(),
            nogoods: Vec::new(),
            degrees: scheme.degrees.clone(),
            blank: scheme.blank.clone(),
            quotas: scheme.quotas.clone(),
            ..*scheme
        };
        Ok(Some(Tables {
            scheme,
            deleting,
            levels,
            tries,
            most_degree_gain,
            joins_per_fact,
            has_wide_facts,
            has_exact_weights,
            blank_line,
        }))
    }
}

impl<const V: usize> Level<V> {
    fn index(&mut self, quotas: usize) {
        (self.quota_facts, self.facts_at) = (vec![0; quotas], vec![0; self.point + 1]);
        for (number, Change { fact, .. }) in self.changes.iter().enumerate() {
            members(support(fact)).for_each(|point| self.facts_at[point] |= 1 << number);
            let mut roles = fact.roles.clone();
            roles.shared_sort();
            self.numbers.extend((!roles.is_empty()).then_some((roles, number as u8)));
            if let Some(quota) = fact.quota {
                self.quota_facts[quota] |= 1 << number;
                self.counted |= u64::from(!fact.roles.is_empty()) << number;
            }
            for label in fact.roles.iter().map(|role| role.1 as usize) {
                self.by_label.resize(self.by_label.len().max(label + 1), 0);
                self.by_label[label] |= 1 << number;
            }
        }
    }

    pub fn facts_of(&self, label: u32) -> u64 {
        self.by_label.get(label as usize).copied().unwrap_or(0)
    }

    /// The ways to fill the slots within the quotas and with at most `share` of their facts, unless there
    /// are over `most` of them.
    fn choices(
        &self,
        slots: &[&Slot],
        quotas: &[u64],
        share: u64,
        most: usize,
        job: &Job,
    ) -> Result<Option<Vec<u64>>> {
        let fits = |set: &u64| {
            let held = self.quota_facts.iter().map(|facts| u64::from((set & facts).count_ones()));
            held.clone().sum::<u64>() <= share && held.zip(quotas).all(|(held, &quota)| held <= quota)
        };
        let (mut sets, mut first) = (vec![0], 0);
        for slot in slots {
            job.check()?;
            let options = (first..first + slot.facts.len())
                .map(|number| 1 << number)
                .chain(slot.may_be_empty.then_some(0));
            sets = sets
                .iter()
                .flat_map(|set| options.clone().map(move |fact: u64| set | fact))
                .filter(fits)
                .take(most + 1)
                .collect();
            first += slot.facts.len();
            if sets.len() > most {
                return Ok(None);
            }
        }
        Ok(Some(sets).filter(|sets| sets.len() <= most))
    }

    /// Finds what each fact adds to the invariants.
    fn weigh(&mut self, scoring: Scoring, is_exact: bool) {
        let point = self.point;
        for Change { fact, .. } in &self.changes {
            let (mut gain, mut border) = (Lanes::splat(0), Border::zero());
            members(support(fact)).for_each(|other| gain[other] = scoring.of(fact, other));
            for Weight { from, to, amount } in weights(fact, is_exact) {
                let sum = match [from, to].map(usize::from) {
                    [from, to] if from == point => &mut border.outward[to],
                    [from, to] if to == point => &mut border.inward[from],
                    _ => continue,
                };
                *sum = sum.wrapping_add(amount);
            }
            let margin = gain + Lanes::splat(-gain[point]);
            (0..point).for_each(|other| self.slack[other] += margin[other].max(0));
            self.margins.push(margin);
            self.effects.push((gain, border, support(fact)));
        }
        self.least_score = self.effects.iter().map(|effect| effect.0[point]).min().unwrap_or(0);
    }

    #[inline(always)]
    fn way(&self, facts: u64) -> (Extension, Lanes<V>, Border<V>) {
        let effects = members(facts).map(|fact| self.effects[fact]);
        let (gain, border, neighbors) = effects.fold((Lanes::splat(0), Border::zero(), 0), |sum, next| {
            (sum.0 + next.0, sum.1 + next.1, sum.2 | next.2)
        });
        let degree = (facts & self.counted).count_ones() as u8;
        (Extension { score: gain[self.point], degree, facts, neighbors }, gain, border)
    }

    #[inline(always)]
    pub fn add_way(&self, facts: u64, ways: &mut Ways<V>) {
        let (extension, gain, border) = self.way(facts);
        ways.push(extension, gain, border);
    }

    /// Takes these sets of facts as the level's ways. The points from `given` on can be deleted.
    fn tabulate(&mut self, mut sets: Vec<u64>, given: usize) {
        let mut ways = Ways::default();
        sets.shared_sort_by_cached_key(|&facts| self.way(facts).0);
        sets.into_iter().for_each(|facts| self.add_way(facts, &mut ways));
        ways.index();
        let gains = ways.gains.iter().flat_map(|gain| (given..self.point).map(|other| gain[other]));
        self.most_gain = gains.max().unwrap_or(0);
        self.ways = ways;
    }
}
