//! The search for the ways to add a point to one node, where nogoods or degrees restrict them.
//!
//! It branches on a fact and propagates units. The new point must have the least score, which rules out most
//! facts once it has a few.

use super::lanes::Lanes;
use super::levels::{Level, Tables};
use super::node::Node;
use super::nogoods::{Assignment, Residue};
use super::scoring::UNDELETABLE;
use super::ways::Ways;
use super::{Degrees, MAX_POINTS};
use crate::combinat::subsets::members;
use crate::error::{Error, Result};

/// The most extensions of one node, and the steps between two looks at the clock.
const MAX_WAYS: usize = 1 << 20;
const STEPS_PER_CHECK: u32 = 1 << 16;

/// The facts that add to the new point's degree: how many it may have, and what the later points must make up.
struct OwnDegree {
    facts: u64,
    least: u32,
    most: u32,
    /// The facts that bring an earlier point closer to its least degree.
    wanted: u64,
    /// The degrees that are missing, the new point's too, beyond all that later points can add.
    excess: i64,
    least_in_the_end: u32,
}

#[derive(Clone, Copy)]
struct State<const V: usize> {
    facts: Assignment,
    /// By how much each point's score exceeds the new one's.
    margins: Lanes<V>,
}

struct Solver<'a, 'b, const V: usize> {
    node: &'a Node<'b, V>,
    level: &'a Level<V>,
    residue: &'a Residue,
    degrees: smallvec::SmallVec<[OwnDegree; 1]>,
    all: u64,
    /// The fewest facts of quotas that the new point must have.
    least_degree: u64,
    steps: u32,
    ways: &'a mut Ways<V>,
}

/// Replaces `ways` by the node's extensions that its residue allows, and in which no point has a lower score than
/// the new one. The node's automorphisms permute these.
pub fn solve<const V: usize>(node: &Node<'_, V>, residue: &Residue, ways: &mut Ways<V>) -> Result<()> {
    let level = node.level();
    let (all, mut settled) = (u64::MAX.unbounded_shr(64 - level.changes.len() as u32), residue.settled);
    ways.clear();
    let mut degrees = smallvec::SmallVec::new();
    for bounds in &node.tables.scheme.degrees {
        let Some(own) = own_degree(node, bounds, &mut settled) else { return Ok(()) };
        degrees.push(own);
    }
    let least_degree = level.least_held.saturating_sub(node.held.iter().sum());
    let mut solver = Solver { node, level, residue, degrees, all, least_degree, steps: 0, ways };
    let start = State { facts: Assignment::default(), margins: node.scores };
    match (settled.held & settled.lacked == 0).then(|| solver.assume(start, settled)).flatten() {
        Some(state) => solver.branch(state),
        None => Ok(()),
    }
}

/// Settles the facts that an earlier point can no longer take or do without. None if one cannot get enough.
fn own_degree<const V: usize>(
    node: &Node<'_, V>,
    &Degrees { label, least, most }: &Degrees,
    settled: &mut Assignment,
) -> Option<OwnDegree> {
    let (Tables { levels, .. }, level) = (node.tables, node.level());
    let (later, mut degrees) = ((levels.len() - level.point - 1) as u32, [0; MAX_POINTS]);
    for (&facts, earlier) in node.facts.iter().zip(levels) {
        for fact in members(facts & earlier.facts_of(label)) {
            earlier.changes[fact].fact.roles.iter().for_each(|role| degrees[role.0 as usize] += 1);
        }
    }
    let (facts, mut wanted, mut missing) = (level.facts_of(label), 0, least);
    for (&degree, at) in degrees.iter().zip(&level.facts_at[..level.point]) {
        let lack = least.saturating_sub(degree);
        if lack > later + 1 {
            return None;
        }
        settled.lacked |= if degree == most { facts & at } else { 0 };
        settled.held |= if lack > later { facts & at } else { 0 };
        wanted |= if lack > 0 { facts & at } else { 0 };
        missing += lack;
    }
    let excess = i64::from(missing) - i64::from(later) * i64::from(most);
    Some(OwnDegree {
        facts,
        least: least.saturating_sub(later),
        most,
        wanted,
        excess,
        least_in_the_end: least,
    })
}

impl<const V: usize> Solver<'_, '_, V> {
    /// Adds literals and all that follows from them. None on a conflict.
    #[inline(always)]
    fn assume(&self, State { mut facts, mut margins }: State<V>, mut next: Assignment) -> Option<State<V>> {
        let (level, residue) = (self.level, self.residue);
        loop {
            let new = Assignment { held: next.held & !facts.held, lacked: next.lacked & !facts.lacked };
            facts = Assignment { held: facts.held | new.held, lacked: facts.lacked | new.lacked };
            if facts.held & facts.lacked != 0 {
                return None;
            }
            if new.held | new.lacked & (residue.needed | residue.in_long) == 0 {
                return Some(State { facts, margins });
            }
            next = Assignment::default();
            for fact in members(new.held) {
                margins = margins + level.margins[fact];
                next.held |= residue.if_held[fact].held;
                next.lacked |= residue.if_held[fact].lacked;
            }
            members(new.lacked & residue.needed).for_each(|fact| next.held |= residue.if_lacked[fact]);
            if (new.held | new.lacked) & residue.in_long != 0 {
                for nogood in &residue.long {
                    let open = nogood.held & !facts.held | nogood.lacked & !facts.lacked;
                    if nogood.held & facts.lacked | nogood.lacked & facts.held == 0 && open.count_ones() < 2 {
                        if open == 0 {
                            return None;
                        }
                        next.held |= open & nogood.lacked;
                        next.lacked |= open & nogood.held;
                    }
                }
            }
            for degree in &self.degrees {
                let count = (facts.held & degree.facts).count_ones();
                if count > degree.most {
                    return None;
                }
                next.lacked |= if count == degree.most { degree.facts & !facts.held } else { 0 };
            }
            // A point with little margin to spare must be in every further fact.
            let spare = margins + level.slack;
            if spare.less(Lanes::splat(0)) != 0 {
                return None;
            }
            for point in members(spare.less(Lanes::splat(level.least_score.min(UNDELETABLE / 4)))) {
                next.lacked |= self.all & !facts.held & !level.facts_at[point];
            }
        }
    }

    fn branch(&mut self, mut state: State<V>) -> Result<()> {
        loop {
            let open = self.all & !(state.facts.held | state.facts.lacked);
            let may_hold = state.facts.held | open;
            if self.degrees.iter().any(|degree| (may_hold & degree.facts).count_ones() < degree.least) {
                return Ok(());
            }
            if open == 0 {
                return self.keep(state);
            }
            self.steps += 1;
            if self.steps == STEPS_PER_CHECK {
                self.steps = 0;
                self.node.job.check()?;
            }
            let fact = open & open.wrapping_neg();
            if let Some(holding) = self.assume(state, Assignment { held: fact, lacked: 0 }) {
                self.branch(holding)?;
            }
            let Some(lacking) = self.assume(state, Assignment { held: 0, lacked: fact }) else {
                return Ok(());
            };
            state = lacking;
        }
    }

    #[inline(always)]
    fn keep(&mut self, State { facts: Assignment { held, .. }, margins }: State<V>) -> Result<()> {
        let leaves_too_much = |degree: &OwnDegree| {
            let own = (held & degree.facts).count_ones().min(degree.least_in_the_end);
            i64::from(own + (held & degree.wanted).count_ones()) < degree.excess
        };
        if margins.less(Lanes::splat(0)) != 0
            || self.least_degree > 0
                && u64::from((held & self.level.counted).count_ones()) < self.least_degree
            || self.degrees.iter().any(leaves_too_much)
        {
            return Ok(());
        }
        if self.ways.extensions.len() == MAX_WAYS {
            return Err(Error::refused(
                "a point can be added to these structures in too many ways to hold them",
            )
            .help("try a smaller size"));
        }
        self.level.add_way(held, self.ways);
        Ok(())
    }
}
