//! The sets of sizes that a species can be restricted to.

/// The sizes from `min` to `max`, both included, perhaps of one parity only.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Sizes {
    pub min: u64,
    /// [`UNBOUNDED`] where there is no limit.
    pub max: u64,
    /// Only every second size from `min` on.
    pub alternate: bool,
}

/// Stands for infinity among sizes, and stays so under saturating arithmetic.
pub const UNBOUNDED: u64 = u64::MAX;

impl Sizes {
    pub const ALL: Sizes = Sizes::range(0, UNBOUNDED);
    pub const NONE: Sizes = Sizes::range(1, 0);
    pub const EVEN: Sizes = Sizes { alternate: true, ..Sizes::ALL };
    pub const ODD: Sizes = Sizes { min: 1, ..Sizes::EVEN };

    pub const fn range(min: u64, max: u64) -> Sizes {
        Sizes { min, max, alternate: false }
    }

    pub const fn exactly(size: u64) -> Sizes {
        Sizes::range(size, size)
    }

    pub const fn at_least(min: u64) -> Sizes {
        Sizes::range(min, UNBOUNDED)
    }

    pub const fn below(limit: u64) -> Sizes {
        if limit == 0 { Sizes::NONE } else { Sizes::range(0, limit - 1) }
    }

    /// The step from one size to the next.
    pub fn stride(self) -> u64 {
        1 + u64::from(self.alternate)
    }

    pub fn contains(self, size: u64) -> bool {
        (self.min..=self.max).contains(&size) && (!self.alternate || (size - self.min).is_multiple_of(2))
    }

    pub fn is_empty(self) -> bool {
        self.min > self.max
    }

    pub fn is_bounded(self) -> bool {
        self.max != UNBOUNDED
    }

    pub fn and(self, other: Sizes) -> Sizes {
        let (from, max) = (self.min.max(other.min), self.max.min(other.max));
        let min = (from..=from.saturating_add(1)).find(|&size| self.contains(size) && other.contains(size));
        min.map_or(Sizes::NONE, |min| Sizes { min, max, alternate: self.alternate || other.alternate })
    }

    /// The sizes k for which k + `by` is one of these.
    pub fn lowered(self, by: u64) -> Sizes {
        match self.and(Sizes::at_least(by)) {
            rest if rest.is_empty() => Sizes::NONE,
            rest if rest.is_bounded() => Sizes { min: rest.min - by, max: rest.max - by, ..rest },
            rest => Sizes { min: rest.min - by, ..rest },
        }
    }

    /// The sizes k for which k·`factor` is one of these.
    pub fn divided(self, factor: u64) -> Sizes {
        let max = if self.is_bounded() { self.max / factor } else { UNBOUNDED };
        let range = Sizes::range(self.min.div_ceil(factor), max);
        match (self.alternate, factor % 2, self.min % 2) {
            (false, ..) | (true, 0, 0) => range,
            (true, 0, _) => Sizes::NONE,
            (true, _, 0) => range.and(Sizes::EVEN),
            (true, ..) => range.and(Sizes::ODD),
        }
    }

    /// The sizes up to `limit`, in increasing order.
    pub fn up_to(self, limit: u64) -> impl Iterator<Item = u64> {
        (self.min..=self.max.min(limit)).step_by(self.stride() as usize)
    }
}
