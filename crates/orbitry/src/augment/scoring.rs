//! The first of the invariants that choose the point to delete: it has the least score, which is a sum over
//! the facts that it is in.
//!
//! Facts that count towards a quota outweigh all else. The deleted point so has the most of them, or the
//! fewest, and that bounds how many each ancestor of a wanted structure holds.

use super::{Fact, Scheme, Slot};

/// What a point starts with that cannot be deleted. No score comes within half of it.
pub const UNDELETABLE: i16 = 1 << 14;

/// Which point is deleted, by its facts that have a quota.
#[derive(Clone, Copy, PartialEq)]
pub enum Deleting {
    /// Leaves the fewest ancestors.
    Busiest,
    /// Needs only the extensions with few facts, so it suits large sparse structures.
    Idlest,
}

#[derive(Clone, Copy)]
pub struct Scoring {
    pub deleting: Deleting,
    /// What a fact of a quota weighs.
    unit: u64,
    tells_roles: bool,
}

impl Scoring {
    /// The finest that keeps every score within its range.
    pub fn choose(scheme: &Scheme, deleting: Deleting) -> Option<Scoring> {
        let unit = Scoring { deleting, unit: 0, tells_roles: true }.most(scheme) + 1;
        let coarse = Scoring { deleting, unit: u64::from(!scheme.quotas.is_empty()), tells_roles: false };
        let fits = |scoring: &Scoring| scoring.most(scheme) < UNDELETABLE as u64 / 2;
        [Scoring { deleting, unit, tells_roles: true }, coarse].into_iter().find(fits)
    }

    /// What a fact adds to a point's score.
    pub fn of(self, fact: &Fact, point: usize) -> i16 {
        let size = self.size(fact, point) as i16;
        if self.deleting == Deleting::Busiest { -size } else { size }
    }

    fn size(self, fact: &Fact, point: usize) -> u64 {
        let labels = fact.roles.iter().filter(|role| role.0 as usize == point).map(|role| u64::from(role.1));
        let Some(label) = labels.max() else { return 0 };
        match (fact.quota, self.tells_roles) {
            (Some(_), true) => self.unit + label,
            (Some(_), false) => self.unit,
            // With weights close together, few different degrees tie.
            (None, true) => 4 + label,
            (None, false) => u64::from(self.unit == 0),
        }
    }

    /// The largest size of a score. Points of one sort are alike.
    fn most(self, scheme: &Scheme) -> u64 {
        let in_slot =
            |slot: &Slot, point| slot.facts.iter().map(|fact| self.size(fact, point)).max().unwrap_or(0);
        let of_point = |point| scheme.slots.iter().map(|slot| in_slot(slot, point)).sum();
        [0, scheme.points - 1].into_iter().map(of_point).max().unwrap_or(0)
    }
}
