//! The orbits of a permutation on pairs of points, straight from its cycles.

use crate::arith::number::gcd;

/// Orbits of one length on unordered pairs and on points.
#[derive(Debug, Clone, Copy)]
pub struct PairOrbits {
    pub length: u64,
    /// Orbits whose pairs come back the same way round. Over each lie two orbits of ordered pairs.
    pub straight: u64,
    /// Orbits whose pairs come back flipped. Over each lies one orbit of ordered pairs, twice as long.
    pub flipped: u64,
    /// Orbits of points.
    pub loops: u64,
}

/// Visits the orbits of a permutation with these cycles, which if `reversed` also flips each pair. Those
/// among the shortest cycles come first, so that cycle types which begin alike have lists that begin alike.
#[inline]
pub fn for_each_pair_orbit(cycles: &[(u64, u64)], reversed: bool, mut visit: impl FnMut(PairOrbits)) {
    let mut report = |length: u64, edges, turned: bool, loops| {
        let flipped = if turned != (reversed && length % 2 == 1) { edges } else { 0 };
        visit(PairOrbits { length, straight: edges - flipped, flipped, loops });
    };
    for (i, &(r, count)) in cycles.iter().enumerate() {
        if count == 0 {
            continue;
        }
        // Two cycles of lengths r and s are joined by gcd(r, s) orbits of length lcm(r, s).
        let mut own = count * ((r - 1) / 2) + r * (count * (count - 1) / 2);
        for &(s, others) in &cycles[..i] {
            let common = gcd(r, s);
            if common == s {
                own += s * count * others;
            } else {
                report(r * (s / common), common * count * others, false, 0);
            }
        }
        report(r, own, false, count);
        if r % 2 == 0 {
            report(r / 2, count, true, 0);
        }
    }
}
