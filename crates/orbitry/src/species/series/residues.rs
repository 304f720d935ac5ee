//! Running a circuit modulo eight primes. Markers are set to roots of unity, and interpolated afterwards.

use std::sync::Mutex;

use malachite::Rational;

use super::layout::Layout;
use super::run::{Machine, Ring};
use crate::arith::lanes::{Kernel, LANES, Lanes, Task};
use crate::arith::ntt::{Transform, bit_reversed};
use crate::arith::number::fraction_modulo;
use crate::arith::relaxed::{Relaxed, longest_transform};
use crate::arith::weight::Monomial;
use crate::error::Result;
use crate::job::{Job, lock, parallel};
use crate::species::circuit::{Circuit, Plan};

impl<K: Kernel> Ring for Transform<K> {
    type Value = Lanes;
    type Product = Relaxed;

    #[inline(always)]
    fn zero(&self) -> Lanes {
        Lanes::default()
    }

    #[inline(always)]
    fn add(&self, a: &Lanes, b: &Lanes) -> Lanes {
        self.kernel.add(*a, *b)
    }

    #[inline(always)]
    fn mul(&self, a: &Lanes, b: &Lanes) -> Lanes {
        self.kernel.mul(*a, *b)
    }

    /// A denominator's prime factors are at most the degree of some group, which memory keeps below 2^49.
    fn rational(&self, value: &Rational) -> Lanes {
        self.kernel.encode(self.primes.map(|p| fraction_modulo(value, p)))
    }

    fn invert(&self, a: &Lanes) -> Lanes {
        Transform::invert(self, self.kernel.decode(*a))
    }

    fn product(&self, length: usize) -> Relaxed {
        Relaxed::new(self, length)
    }

    #[inline(always)]
    fn step(&self, state: &mut Relaxed, factors: [&[Lanes]; 2], product: &mut [Lanes], n: usize) {
        state.step(self, factors, product, n);
    }

    #[inline(always)]
    fn enter<T>(&self, work: impl FnOnce() -> T) -> T {
        self.kernel.enter(work)
    }
}

/// One run. Its result is the primes, and then their residues of each of the layout's entries.
pub struct Batch<'a> {
    pub circuit: &'a Circuit,
    pub plan: &'a Plan,
    pub layout: &'a Layout,
    pub primes: [u64; LANES],
    pub job: &'a Job,
}

impl Task for Batch<'_> {
    type Output = Result<Vec<u64>>;

    fn run<K: Kernel>(self, kernel: K) -> Self::Output {
        let Batch { circuit, plan, layout, primes, job } = self;
        let (points, rows) = (layout.points, layout.rows(circuit));
        let ring = Transform::new(kernel, primes, longest_transform(plan.order + 1).max(points));
        let machine = Machine::new(&ring, circuit, plan);
        let unmarked = machine.run_unmarked(job)?;
        let powers = ring.powers(points);
        // For each row, its values at the points.
        let table = Mutex::new(vec![Lanes::default(); rows.len() * points]);
        parallel::for_each(points, &|point| {
            let turn = bit_reversed(point, points) as u64;
            let power = |monomial: &Monomial| {
                powers[layout.position(monomial).wrapping_mul(turn) as usize & (points - 1)]
            };
            let marked = machine.run_marked(&unmarked, &power, job)?;
            let mut table = lock(&table);
            kernel.enter(
                #[inline(always)]
                || {
                    for (value, &(output, n)) in table[point..].iter_mut().step_by(points).zip(&rows) {
                        *value = machine
                            .count(if plan.marked[output] { &marked[output] } else { &unmarked[output] }, n);
                    }
                },
            );
            job.check()
        })?;
        let mut table = lock(&table);
        let scale = ring.invert([points as u64; LANES]);
        let mut residues =
            Vec::with_capacity(LANES * (1 + rows.iter().map(|row| layout.entries(row.1)).sum::<usize>()));
        residues.extend(primes);
        kernel.enter(
            #[inline(always)]
            || {
                for (values, &(_, n)) in table.chunks_exact_mut(points).zip(&rows) {
                    if points > 1 {
                        ring.inverse(values);
                    }
                    for entry in 0..layout.entries(n) {
                        residues.extend(
                            kernel.decode(kernel.mul(values[layout.position_of_entry(n, entry)], scale)),
                        );
                    }
                }
            },
        );
        Ok(residues)
    }
}
