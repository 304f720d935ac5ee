//! Every way to add each point, with what it adds to the points' scores.
//!
//! A point's score is a sum over the facts that it is in, and the point to delete has the least score. Facts
//! that count towards a quota outweigh all else, so that the deleted point has at most their mean number.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Fact, LinearWriter, Roles, Scheme, Slot};
use crate::combinat::subsets::members;
use crate::error::Result;
use crate::job::Job;

/// Above every score, and what a point starts with that cannot be deleted.
pub const UNDELETABLE: i16 = 1 << 14;
/// The most bytes of extensions.
const MAX_BYTES: usize = 48 << 20;
/// Up to this many labels have a bit each in the weights between points.
const EXACT_LABELS: u32 = 8;

/// A number for each point.
pub type Lanes<const N: usize> = [i16; N];

/// A fact, with what it changes.
pub struct Change {
    pub fact: Fact,
    /// What it adds to the weight from one point to another.
    pub weights: SmallVec<[(u8, u8, i16); 2]>,
    /// What it adds to some bytes of the line.
    pub bytes: SmallVec<[(u32, u8); 2]>,
}

/// A set of one level's facts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Extension {
    /// The new point's.
    pub score: i16,
    pub facts: u64,
    /// The earlier points that it joins the new one to.
    pub neighbors: u64,
}

/// The facts whose last point is one.
#[derive(Default)]
pub struct Level<const N: usize> {
    pub changes: Vec<Change>,
    /// The number of each fact that has a point, by its sorted roles.
    pub numbers: FxHashMap<Roles, u8>,
    /// In increasing order.
    pub extensions: Vec<Extension>,
    /// What each extension adds to the earlier points' scores, and the most to any that can be deleted.
    pub gains: Vec<Lanes<N>>,
    pub most_gain: i16,
    /// For each quota: its facts here, and the most that later levels can hold.
    pub quota_facts: Vec<u64>,
    pub later_room: Vec<u64>,
    /// The fewest facts of all quotas together that an ancestor of a wanted structure has after this level.
    pub least_held: u64,
}

pub struct Tables<const N: usize> {
    /// Its slots have gone into the levels.
    pub scheme: Scheme,
    pub levels: Vec<Level<N>>,
    /// What a fact of a quota adds to a score, which is more than all else together.
    pub unit: i16,
    /// The most facts of quotas that an extension adds to one earlier point that can be deleted.
    pub most_degree_gain: u64,
    /// If every fact that joins points has a quota: by how many one can lessen the components.
    pub joins_per_fact: Option<u64>,
    /// Whether the weights between points tell all the facts.
    pub has_exact_weights: bool,
    /// The line of the blank word, if the notation is linear.
    pub blank_line: Option<Vec<u8>>,
}

/// The different points of a fact, as a bit set.
fn support(fact: &Fact) -> u64 {
    fact.roles.iter().fold(0, |points, role| points | 1 << role.0)
}

/// What a fact adds to a point's score: `unit` if it has a quota, and a little by the point's roles.
#[derive(Clone, Copy)]
struct Scoring {
    unit: u64,
    tells_roles: bool,
}

impl Scoring {
    fn of(self, fact: &Fact, point: usize) -> u64 {
        let labels = fact.roles.iter().filter(|role| role.0 as usize == point).map(|role| u64::from(role.1));
        let Some(label) = labels.max() else { return 0 };
        match (fact.quota, self.tells_roles) {
            (Some(_), true) => self.unit + label,
            (Some(_), false) => self.unit,
            // Close weights make few different degrees tie.
            (None, true) => 4 + label,
            (None, false) => u64::from(self.unit == 0),
        }
    }

    fn most(self, scheme: &Scheme) -> u64 {
        let in_slot =
            |slot: &Slot, point| slot.facts.iter().map(|fact| self.of(fact, point)).max().unwrap_or(0);
        let of_point = |point| scheme.slots.iter().map(|slot| in_slot(slot, point)).sum();
        [0, scheme.points - 1].into_iter().map(of_point).max().unwrap_or(0)
    }

    /// The finest that keeps every score within its range.
    fn choose(scheme: &Scheme) -> Option<Scoring> {
        let unit = Scoring { unit: 0, tells_roles: true }.most(scheme) + 1;
        let coarse = Scoring { unit: u64::from(!scheme.quotas.is_empty()), tells_roles: false };
        [Scoring { unit, tells_roles: true }, coarse]
            .into_iter()
            .find(|scoring| scoring.most(scheme) < UNDELETABLE as u64)
    }
}

impl<const N: usize> Tables<N> {
    pub fn new(
        mut scheme: Scheme,
        writer: Option<&LinearWriter<'_>>,
        job: &Job,
    ) -> Result<Option<Tables<N>>> {
        let Some(scoring) = Scoring::choose(&scheme) else { return Ok(None) };
        let (slots, given) = (std::mem::take(&mut scheme.slots), scheme.given);
        let facts = || slots.iter().flat_map(|slot| &slot.facts);
        let arity =
            facts().map(|fact| u64::from((support(fact) >> given).count_ones())).max().unwrap_or(0).max(1);
        let has_exact_weights =
            facts().all(|fact| fact.roles.len() <= 2 && fact.roles.iter().all(|role| role.1 < EXACT_LABELS));
        let joins_per_fact =
            facts().all(|fact| fact.quota.is_some() || support(fact).count_ones() < 2).then_some(arity - 1);
        let line_of = |word: &[u32]| {
            let mut line = Vec::new();
            writer.map(|write| write(word, &mut line)).map(|()| line)
        };
        let (blank_line, wanted) = (line_of(&scheme.blank), scheme.quotas.iter().sum::<u64>());
        let change = |fact: &Fact| {
            let mut word = scheme.blank.clone();
            word[fact.cell] = fact.value;
            let bytes = (0..).zip(line_of(&word).into_iter().flatten().zip(blank_line.iter().flatten()));
            let bytes = bytes
                .filter(|(_, (new, old))| new != *old)
                .map(|(at, (new, old))| (at, new.wrapping_sub(*old)));
            Change { fact: fact.clone(), weights: weights(fact, has_exact_weights), bytes: bytes.collect() }
        };

        let (mut levels, mut room, mut least_held) = (Vec::new(), vec![0; scheme.quotas.len()], wanted);
        let (mut spare, mut most_degree_gain) =
            (MAX_BYTES / (size_of::<Extension>() + size_of::<Lanes<N>>()), 0);
        for point in (given..scheme.points).rev() {
            let last_point =
                |slot: &&Slot| support(&slot.facts[0]).checked_ilog2().map_or(given, |last| last as usize);
            let own: Vec<&Slot> = slots.iter().filter(|slot| last_point(slot) == point).collect();
            if own.iter().map(|slot| slot.facts.len()).sum::<usize>() > 64 {
                return Ok(None);
            }
            let mut level = Level { later_room: room.clone(), least_held, ..Level::default() };
            level.changes = own.iter().flat_map(|slot| &slot.facts).map(change).collect();
            level.index(scheme.quotas.len());
            // Each fact has at most `arity` of the points, and the deleted one has no more than its share.
            let share = |held: u64| held.min(arity * held / (point + 1 - given) as u64);
            let Some(sets) = level.choices(&own, &scheme.quotas, share(wanted), spare, job)? else {
                return Ok(None);
            };
            spare -= sets.len();
            level.score(sets, point, given, scoring);
            least_held = (least_held..=wanted).map(|held| held - share(held)).min().unwrap_or(0);
            for (quota, room) in room.iter_mut().enumerate() {
                *room +=
                    own.iter().filter(|slot| slot.facts.iter().any(|fact| fact.quota == Some(quota))).count()
                        as u64;
            }
            most_degree_gain = most_degree_gain.max(level.most_gain as u64 / scoring.unit.max(1));
            levels.push(level);
        }
        levels.reverse();
        let unit = scoring.unit.clamp(1, UNDELETABLE as u64) as i16;
        Ok(Some(Tables {
            scheme,
            levels,
            unit,
            most_degree_gain,
            joins_per_fact,
            has_exact_weights,
            blank_line,
        }))
    }
}

/// What a fact adds between each two of its points, or to the loop of its only one.
fn weights(fact: &Fact, is_exact: bool) -> SmallVec<[(u8, u8, i16); 2]> {
    let roles = fact.roles.iter().enumerate();
    let pairs = roles.clone().flat_map(|a| roles.clone().map(move |b| (a, b)));
    let weight = |from: u32, to: u32| match is_exact {
        true => (0x6b4d << from) as i16,
        false => ((from << 16 | to).wrapping_add(1).wrapping_mul(0x9e37_79b9) >> 16 | 1) as i16,
    };
    // A loop whose two roles are the same counts once, as twice its weight is another label's.
    let pairs = pairs.filter(|((i, a), (j, b))| i < j || a != b || fact.roles.len() == 1);
    pairs.map(|((_, from), (_, to))| (from.0 as u8, to.0 as u8, weight(from.1, to.1))).collect()
}

impl<const N: usize> Level<N> {
    fn index(&mut self, quotas: usize) {
        self.quota_facts = vec![0; quotas];
        for (number, Change { fact, .. }) in self.changes.iter().enumerate() {
            let mut roles = fact.roles.clone();
            roles.sort_unstable();
            self.numbers.extend((!roles.is_empty()).then_some((roles, number as u8)));
            if let Some(quota) = fact.quota {
                self.quota_facts[quota] |= 1 << number;
            }
        }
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
        let (mut sets, mut first) = (vec![0u64], 0);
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
        Ok(Some(sets))
    }

    fn score(&mut self, sets: Vec<u64>, point: usize, given: usize, scoring: Scoring) {
        let of_fact = |change: &Change| std::array::from_fn(|point| scoring.of(&change.fact, point) as i16);
        let (gains, supports): (Vec<Lanes<N>>, Vec<u64>) =
            self.changes.iter().map(|change| (of_fact(change), support(&change.fact))).unzip();
        let extension = |facts| Extension {
            score: members(facts).map(|fact| gains[fact][point]).sum(),
            facts,
            neighbors: members(facts).fold(0, |points, fact| points | supports[fact]),
        };
        self.extensions = sets.into_iter().map(extension).collect();
        self.extensions.sort_unstable();
        let add = |sum: Lanes<N>, fact: usize| std::array::from_fn(|point| sum[point] + gains[fact][point]);
        self.gains =
            self.extensions.iter().map(|extension| members(extension.facts).fold([0; N], add)).collect();
        self.most_gain = self.gains.iter().flat_map(|gain| &gain[given..point]).copied().max().unwrap_or(0);
    }
}
