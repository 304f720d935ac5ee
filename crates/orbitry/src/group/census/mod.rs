//! The cycle types of a group that is known only by its stabilizer chain, without listing it.
//!
//! An element is built up cycle by cycle. After each cycle, what is left to choose is a coset of a
//! pointwise stabilizer, acting on the points that the stabilizer moves. Cosets that are conjugate, or
//! that act alike on those points, have the same cycle types there and become one state. The states form
//! an acyclic graph, which is small even for vast groups, and the cycle index is a sum over its paths.
//! Every element is accounted for exactly once, so no conjugacy class has to be found.

mod explore;
mod packed;
mod stabilizers;

use std::sync::Arc;

use explore::{DONE, START, State};
use malachite::Natural;
use malachite::base::num::arithmetic::traits::AddMulAssign;
use malachite::base::num::basic::traits::{One, Zero};
use malachite::base::num::logic::traits::SignificantBits;
use packed::{Layout, Packed};
use rustc_hash::FxHashMap;

use super::{Perm, StabChain};
use crate::arith::cycle_type::CycleType;
use crate::arith::random::{Random, Weighted};
use crate::error::Result;
use crate::job::{Cost, Job};
use crate::sort::SharedSort;

/// A cycle among points with the tag k is counted as if its length were greater by k << TAG_SHIFT.
const TAG_SHIFT: u32 = 32;

/// The cycle types, on the points with each tag, that a tagged cycle type stands for.
pub fn split_by_tag(tagged: &CycleType, tags: usize) -> Vec<CycleType> {
    let mut types = vec![CycleType::default(); tags];
    for &(length, count) in tagged.parts() {
        types[(length >> TAG_SHIFT) as usize].add(length % (1 << TAG_SHIFT), count);
    }
    types
}

/// What a census tells apart, and what it keeps.
#[derive(Debug, Clone, Copy, Default)]
pub struct Detail<'a> {
    /// Empty, or a number for each point that is constant on orbits. Cycles with different tags are told
    /// apart; see [`split_by_tag`].
    pub tags: &'a [u32],
    /// If not 0, each length is replaced by its greatest common divisor with this. Where that is all a
    /// count depends on, there are far fewer types.
    pub period: u64,
    /// Keeps what [`Census::sample`] needs.
    pub for_sampling: bool,
}

/// Memory whose amount cannot be foreseen, admitted as it grows.
#[derive(Default)]
struct Meter {
    bytes: usize,
    admitted: usize,
}

impl Meter {
    fn add(&mut self, bytes: usize, job: &Job) -> Result<()> {
        self.bytes += bytes;
        if self.bytes > self.admitted + (1 << 24) {
            self.admitted = self.bytes;
            let cost = Cost { seconds: 0.0, bytes: 2.0 * self.bytes as f64 };
            job.admit("this group's cycle index", cost, "a group built from named groups has formulas")?;
        }
        Ok(())
    }
}

/// How many elements of a group have each cycle type.
pub struct Census {
    degree: usize,
    states: Vec<State>,
    layout: Layout,
    /// For each state, the number of its elements of each type; emptied once used, unless for drawing.
    tallies: Vec<FxHashMap<Packed, Natural>>,
}

impl Census {
    /// The chain's base is 0, 1, 2, ….
    pub fn new(chain: Arc<StabChain>, detail: Detail<'_>, job: &Job) -> Result<Census> {
        let (degree, order) = (chain.degree(), chain.order());
        let mut meter = Meter::default();
        let states = {
            let _stage = job.stage("following cycles", 1);
            explore::explore(chain, detail, &mut meter, job)?
        };
        let edges = || states.iter().flat_map(|state| &state.edges);
        let lengths = edges().flat_map(|edge| edge.cycles.parts()).map(|part| part.0).collect();
        let layout = Layout::new(lengths, degree as u64);
        let mut uses = vec![0usize; states.len()];
        edges().for_each(|edge| uses[edge.target] += 1);

        let term_bytes = 120 + order.significant_bits() as usize / 8;
        let mut tallies = vec![FxHashMap::default(); states.len()];
        tallies[DONE].insert(layout.pack(&CycleType::default()), Natural::ONE);
        let mut smallest_first: Vec<usize> = (START..states.len()).collect();
        smallest_first.shared_sort_by_key(|&state| states[state].points);
        let stage = job.stage("adding up cycle types", smallest_first.len() as u64);
        for state in smallest_first {
            let mut tally = FxHashMap::<Packed, Natural>::default();
            for edge in &states[state].edges {
                job.check()?;
                let (cycles, before) = (layout.pack(&edge.cycles), tally.len());
                for (rest, count) in &tallies[edge.target] {
                    tally.entry(rest.plus(&cycles)).or_default().add_mul_assign(count, &edge.weight);
                }
                meter.add((tally.len() - before) * term_bytes, job)?;
                uses[edge.target] -= 1;
                if uses[edge.target] == 0 && !detail.for_sampling && edge.target != DONE {
                    meter.bytes -= std::mem::take(&mut tallies[edge.target]).len() * term_bytes;
                }
            }
            tallies[state] = tally;
            stage.advance(1)?;
        }
        meter.add(tallies[START].len() * (term_bytes + size_of::<CycleType>()), job)?;
        assert_eq!(tallies[START].values().sum::<Natural>(), order, "the cosets cover the group");
        Ok(Census { degree, states, layout, tallies })
    }

    /// Each cycle type with its number of elements, in increasing order.
    pub fn terms(&self) -> Vec<(CycleType, Natural)> {
        let unpack = |(packed, count): (&Packed, &Natural)| (self.layout.unpack(packed), count.clone());
        let mut terms: Vec<_> = self.tallies[START].iter().map(unpack).collect();
        terms.sort_unstable();
        terms
    }

    /// A conjugate of a uniformly random element of one of the [`Census::terms`].
    pub fn sample(&self, cycle_type: &CycleType, random: &mut Random) -> Perm {
        let mut images = vec![0; self.degree];
        // Takes the points of the current state to the group's.
        let mut naming = Perm::identity(self.degree);
        let (mut state, mut rest) = (START, self.layout.pack(cycle_type));
        while state != DONE {
            let mut ticket = random.natural_below(&self.tallies[state][&rest]);
            let chosen = self.states[state].edges.iter().find_map(|edge| {
                let after = rest.minus(&self.layout.pack(&edge.cycles));
                let share =
                    self.tallies[edge.target].get(&after).map_or(Natural::ZERO, |count| count * &edge.weight);
                if ticket < share {
                    return Some((edge, after));
                }
                ticket -= share;
                None
            });
            let (edge, after) = chosen.expect("a state's tally is the sum over its edges");
            let moves: Weighted = edge.moves.iter().map(|step| step.weight.clone()).collect();
            let step = &edge.moves[moves.choose(random).expect("the moves were recorded")];
            for &(point, image) in &step.images {
                images[naming.image(point) as usize] = naming.image(image) as usize;
            }
            if let Some(renaming) = &step.renaming {
                naming = renaming * &naming;
            }
            (state, rest) = (edge.target, after);
        }
        Perm::from_fn(self.degree, |point| images[point])
    }
}
