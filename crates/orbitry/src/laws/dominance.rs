//! Isomorph rejection from scratch, for nodes at which too many relabelings agree with the decisions.
//!
//! It asks what `relabelings` asks, but keeps nothing, and so can skip what an automorphism repeats.

use malachite::Natural;

use super::board::Board;
use super::layout::{Layout, MAX_VALUES, below, join};
use super::relabelings::Decision;
use super::theory::Sort;
use crate::combinat::subsets::members;
use crate::job::Job;

/// The job is asked about cancellation once in so many branchings.
const PATIENCE: u32 = 1 << 12;

/// What is known of a node that no earlier one dominates.
pub struct Survey {
    /// The order of the group of the decisions: at a leaf, of the model's automorphisms.
    pub order: Natural,
    /// About how many relabelings would have to be kept.
    pub relabelings: f64,
}

enum Outcome {
    /// An earlier node has the class, or the search is called off.
    Dominated,
    /// A relabeling agrees with all decisions.
    Automorphism,
    /// So many relabelings wait on open cells.
    Undecided(f64),
}

pub struct Dominance<'a> {
    layout: &'a Layout,
    board: &'a Board,
    decisions: &'a [Decision],
    job: &'a Job,
    point_of: [u8; MAX_VALUES],
    label_of: [u8; MAX_VALUES],
    reversed: bool,
    /// For each point, those that it can be exchanged with, all else being fixed.
    twins: [u64; MAX_VALUES],
    /// For each point, its orbit under the automorphisms that are found so far.
    orbits: [u64; MAX_VALUES],
    order: Natural,
    branchings: u32,
    pub work: u64,
    /// The search is called off at this much work.
    pub limit: u64,
}

impl<'a> Dominance<'a> {
    pub fn new(
        layout: &'a Layout,
        board: &'a Board,
        decisions: &'a [Decision],
        job: &'a Job,
    ) -> Dominance<'a> {
        let (identity, alone) = (std::array::from_fn(|x| x as u8), std::array::from_fn(|x| 1 << x));
        Dominance {
            layout,
            board,
            decisions,
            job,
            point_of: identity,
            label_of: identity,
            reversed: false,
            twins: alone,
            orbits: alone,
            order: 1u32.into(),
            branchings: 0,
            work: 0,
            limit: u64::MAX,
        }
    }

    /// None if an earlier node dominates this one.
    pub fn survey(&mut self, reversals: bool) -> Option<Survey> {
        self.find_twins();
        let undefined = below(self.layout.values) & !below(self.layout.n);
        let mut relabelings = self.follow_identity(0, undefined)?;
        if reversals {
            self.reversed = true;
            match self.compare(0, undefined, undefined) {
                Outcome::Dominated => return None,
                Outcome::Automorphism => (self.order, relabelings) = (&self.order << 1u8, 2.0 * relabelings),
                Outcome::Undecided(more) => relabelings += more,
            }
        }
        Some(Survey { order: std::mem::take(&mut self.order), relabelings })
    }

    fn find_twins(&mut self) {
        let (layout, board) = (self.layout, self.board);
        // Twins stand equally often at each place of each table, and are equally often its value.
        let mut census = [0u32; MAX_VALUES + 1];
        for cell in layout.cells().filter(|&cell| !board.is_open(cell)) {
            let (place, value) = (layout.place(cell), board.value[cell as usize]);
            let is_relation = place.sort == Sort::Relation;
            let kind = if is_relation { u32::from(value) } else { (place.points >> value & 1) as u32 };
            let weight = (2 * place.symbol as u32 + kind + 1).wrapping_mul(0x9e37_79b9).rotate_left(7 * kind);
            members(place.points).for_each(|x| census[x] = census[x].wrapping_add(weight));
            if !is_relation {
                census[value as usize] = census[value as usize].wrapping_add(weight.rotate_left(13));
            }
        }
        self.work += 2 * layout.cells().len() as u64;
        let mut leaders = 0u64;
        for point in 0..layout.n {
            match members(leaders)
                .find(|&leader| census[leader] == census[point] && self.are_twins(leader, point))
            {
                Some(leader) => join(&mut self.twins, leader, point),
                None => leaders |= 1 << point,
            }
        }
    }

    fn are_twins(&mut self, a: usize, b: usize) -> bool {
        let (layout, board) = (self.layout, self.board);
        let mut images: [u8; MAX_VALUES + 1] = std::array::from_fn(|x| x as u8);
        images.swap(a, b);
        layout.cells().all(|cell| {
            self.work += 1;
            let (place, value) = (layout.place(cell), board.value[cell as usize]);
            let image =
                if place.points & (1 << a | 1 << b) == 0 { cell } else { layout.image(cell, &images, false) };
            board.value[image as usize]
                == if place.sort == Sort::Relation { value } else { images[value as usize] }
        })
    }

    fn bind(&mut self, label: usize, point: usize) {
        (self.point_of[label], self.label_of[point]) = (point as u8, label as u8);
    }

    /// Goes along the identity, and on the way back tries the other points for each label. Gives the number of
    /// relabelings that would be kept.
    fn follow_identity(&mut self, mut position: usize, mut labels: u64) -> Option<f64> {
        let all = below(self.layout.n);
        while let Some(decision) = self.decisions.get(position).filter(|d| d.points & !labels == 0) {
            labels |= if decision.is_relation { 0 } else { decision.chosen };
            position += 1;
        }
        let free = all & !labels;
        let Some(decision) = self.decisions.get(position) else {
            for (count, point) in (1u32..).zip(members(free)) {
                self.orbits[point] = free;
                self.order *= Natural::from(count);
            }
            return Some(1.0);
        };
        let label = (decision.points & free).trailing_zeros() as usize;
        let own = self.follow_identity(position, labels | 1 << label)?;
        for point in members(free) {
            join(&mut self.orbits, point, (self.twins[point] & free).trailing_zeros() as usize);
        }
        let (mut tried, mut others) = (1u64 << label, 0.0);
        for point in members(free) {
            if self.orbits[point] & tried == 0 {
                tried |= 1 << point;
                self.bind(label, point);
                match self.compare(position, labels | 1 << label, labels | 1 << point) {
                    Outcome::Dominated => return None,
                    Outcome::Automorphism => {}
                    Outcome::Undecided(count) => others += count * f64::from(self.orbits[point].count_ones()),
                }
            }
        }
        let orbit = (self.orbits[label] & free).count_ones();
        self.order *= Natural::from(orbit);
        Some(own * f64::from(orbit) + others)
    }

    /// Compares the relabeled tables with the decisions from `position` on.
    fn compare(&mut self, position: usize, mut labels: u64, mut points: u64) -> Outcome {
        let all = below(self.layout.n);
        for (position, decision) in self.decisions.iter().enumerate().skip(position) {
            self.work += 2;
            if decision.points & !labels != 0 {
                return self.branch(
                    position,
                    (decision.points & !labels).trailing_zeros() as usize,
                    labels,
                    points,
                );
            }
            let source = decision.source(
                self.layout,
                |label| self.point_of[label as usize % MAX_VALUES],
                self.reversed,
            );
            let value = self.board.value[source as usize] as usize;
            if self.board.is_open(source) {
                let domain = self.board.domain[source as usize];
                let is_chosen = |point: usize| decision.chosen >> self.label_of[point] & 1 == 1;
                if decision.chosen.is_power_of_two()
                    || domain & !points != 0
                    || !members(domain).all(is_chosen)
                {
                    return Outcome::Undecided(1.0);
                }
                continue;
            }
            let is_new = !decision.is_relation && points >> value & 1 == 0;
            let possible = match decision.is_relation {
                true => 1 << value,
                false if is_new => all & !labels,
                false => 1 << self.label_of[value],
            };
            if possible & decision.earlier != 0 {
                return Outcome::Dominated;
            } else if possible & decision.chosen == 0 {
                return Outcome::Undecided(0.0);
            } else if is_new {
                self.bind(decision.chosen.trailing_zeros() as usize, value);
                (labels, points) = (labels | decision.chosen, points | 1 << value);
            }
        }
        members(all & !labels).zip(members(all & !points)).for_each(|(label, point)| self.bind(label, point));
        if !self.keeps_settled_cells() {
            return Outcome::Dominated;
        }
        (0..self.layout.n).for_each(|label| join(&mut self.orbits, label, self.point_of[label].into()));
        Outcome::Automorphism
    }

    /// Whether a relabeling that agrees with the decisions also agrees with the cells that they have settled.
    /// The laws alone would see to that, but kept relabelings settle cells too. They only forbid what belongs to
    /// an earlier node, so tables that can be relabeled to differ there are dominated.
    fn keeps_settled_cells(&mut self) -> bool {
        let (layout, board) = (self.layout, self.board);
        self.work += layout.cells().len() as u64;
        layout.cells().filter(|&cell| !board.is_open(cell)).all(|cell| {
            let (source, value) =
                (layout.image(cell, &self.point_of, self.reversed), board.value[cell as usize]);
            let is_relation = layout.place(cell).sort == Sort::Relation;
            let expected = if is_relation { value } else { self.point_of[value as usize] };
            board.domain[source as usize] >> expected & 1 == 1
        })
    }

    fn branch(&mut self, position: usize, label: usize, labels: u64, points: u64) -> Outcome {
        self.branchings = self.branchings.wrapping_add(1);
        if self.work > self.limit || self.branchings.is_multiple_of(PATIENCE) && self.job.is_cancelled() {
            return Outcome::Dominated;
        }
        let (mut untried, mut waiting) = (below(self.layout.n) & !points, 0.0);
        while untried != 0 {
            let point = untried.trailing_zeros() as usize;
            self.bind(label, point);
            match self.compare(position, labels | 1 << label, points | 1 << point) {
                Outcome::Undecided(count) => {
                    waiting += count * f64::from((self.twins[point] & untried).count_ones())
                }
                decided => return decided,
            }
            untried &= !self.twins[point];
        }
        Outcome::Undecided(waiting)
    }
}
