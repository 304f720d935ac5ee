//! What the nogoods of a scheme forbid of a new point, given the structure so far.
//!
//! Each level numbers its facts as the level before does, and then goes on with those that have the point before
//! its own. The nogoods are invariant under relabeling. So a node forbids whatever its parent does, and only the
//! nogoods on the last two points remain to be looked at.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::levels::{Level, support};
use super::{Literal, Scheme};
use crate::combinat::subsets::members;
use crate::sort::SharedSort;

/// Some of one level's facts, as two bit sets.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Assignment {
    pub held: u64,
    pub lacked: u64,
}

impl Assignment {
    #[inline(always)]
    pub fn is_true_of(self, facts: u64) -> bool {
        (self.held & !facts) | (self.lacked & facts) == 0
    }

    fn add(&mut self, fact: usize, is_held: bool) {
        *(if is_held { &mut self.held } else { &mut self.lacked }) |= 1 << fact;
    }
}

/// A node of a trie in preorder. Each path spells a nogood: its parts on earlier levels, and last its own.
#[derive(Clone, Copy)]
pub struct Step {
    level: u32,
    part: Assignment,
    /// The first step that is not below this one.
    end: u32,
}

/// For each level, the trie of the nogoods on its own point and the one before.
pub fn tries<const V: usize>(scheme: &Scheme, levels: &[Level<V>]) -> Vec<Vec<Step>> {
    let mut places = FxHashMap::default();
    for (level, Level { changes, .. }) in levels.iter().enumerate() {
        places.extend(changes.iter().enumerate().map(|(fact, change)| (change.fact.cell, (level, fact))));
    }
    let literal = |cell: usize, held: bool| Literal { cell, held };
    let of_slots = scheme.slots.iter().flat_map(|slot| {
        let cells = || slot.facts.iter().map(|fact| fact.cell);
        let pairs = cells().flat_map(move |a| cells().filter(move |&b| a < b).map(move |b| [a, b]));
        let empty = (!slot.may_be_empty).then(|| cells().map(|cell| literal(cell, false)).collect());
        pairs.map(move |pair| pair.map(|cell| literal(cell, true)).to_vec()).chain(empty)
    });
    let mut paths = vec![Vec::new(); levels.len()];
    for nogood in scheme.nogoods.iter().cloned().chain(of_slots) {
        let (mut parts, mut points) = (SmallVec::<[(u32, Assignment); 4]>::new(), 0);
        for Literal { cell, held } in nogood {
            let (level, fact) = places[&cell];
            points |= support(&levels[level].changes[fact].fact);
            if parts.iter().all(|part| part.0 as usize != level) {
                parts.push((level as u32, Assignment::default()));
            }
            parts.iter_mut().filter(|part| part.0 as usize == level).for_each(|part| part.1.add(fact, held));
        }
        let last = points.checked_ilog2().unwrap_or(0);
        if last == 0 || points >> (last - 1) & 1 == 1 {
            parts.shared_sort_by(|a, b| b.cmp(a));
            parts.extend(parts.is_empty().then_some((0, Assignment::default())));
            parts.rotate_left(1);
            paths[last as usize].push(parts.into_vec());
        }
    }
    paths.into_iter().map(trie).collect()
}

fn trie(mut paths: Vec<Vec<(u32, Assignment)>>) -> Vec<Step> {
    fn add(sorted: &[Vec<(u32, Assignment)>], depth: usize, steps: &mut Vec<Step>) {
        for alike in sorted.chunk_by(|a, b| a[depth] == b[depth]) {
            let ((level, part), at) = (alike[0][depth], steps.len());
            steps.push(Step { level, part, end: 0 });
            if alike[0].len() > depth + 1 {
                add(alike, depth + 1, steps);
            }
            steps[at].end = steps.len() as u32;
        }
    }
    let mut steps = Vec::new();
    paths.shared_sort();
    add(&paths, 0, &mut steps);
    steps
}

/// The nogoods that are left for one node's new point.
#[derive(Clone, Default)]
pub struct Residue {
    /// What the nogoods of one literal settle.
    pub settled: Assignment,
    /// For each fact, what follows from holding it.
    pub if_held: Vec<Assignment>,
    /// For each fact, those that must be held if it is lacked; and the facts that have any.
    pub if_lacked: Vec<u64>,
    pub needed: u64,
    /// The nogoods of three literals or more, and their facts.
    pub long: Vec<Assignment>,
    pub in_long: u64,
}

impl Residue {
    /// Becomes a node's residue, given its parent's, the facts at each level so far, and the number at the next.
    pub fn descend(&mut self, parent: &Residue, trie: &[Step], path: &[u64], facts: usize) {
        (self.settled, self.needed, self.in_long) = (parent.settled, parent.needed, parent.in_long);
        self.if_held.clone_from(&parent.if_held);
        self.if_held.resize(facts, Assignment::default());
        self.if_lacked.clone_from(&parent.if_lacked);
        self.if_lacked.resize(facts, 0);
        self.long.clone_from(&parent.long);
        let mut at = 0;
        while let Some(&Step { level, part, end }) = trie.get(at) {
            at += 1;
            match path.get(level as usize) {
                Some(&facts) if !part.is_true_of(facts) => at = end as usize,
                Some(_) => {}
                None => self.forbid(part),
            }
        }
    }

    #[inline(always)]
    fn forbid(&mut self, nogood: Assignment) {
        let Assignment { held, lacked } = nogood;
        let without_first = |set: u64| set & set.wrapping_sub(1);
        let others = without_first(held | lacked);
        if held & lacked != 0 {
        } else if held | lacked == 0 {
            self.settled = Assignment { held: !0, lacked: !0 };
        } else if others == 0 {
            self.settled.held |= lacked;
            self.settled.lacked |= held;
        } else if without_first(others) != 0 {
            self.long.push(nogood);
            self.in_long |= held | lacked;
        } else if held == 0 {
            members(lacked).for_each(|fact| self.if_lacked[fact] |= lacked ^ 1 << fact);
            self.needed |= lacked;
        } else {
            for fact in members(held) {
                self.if_held[fact].held |= lacked;
                self.if_held[fact].lacked |= held ^ 1 << fact;
            }
        }
    }
}
