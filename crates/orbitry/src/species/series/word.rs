//! Running a circuit modulo one machine word, which need not be a prime.

use std::ops::{Range, RangeInclusive};

use malachite::base::num::arithmetic::traits::{ModAdd, ModInverse, ModMulPrecomputed, ModNeg, ModPow};
use malachite::{Natural, Rational};

use super::WAY_ON;
use super::layout::Layout;
use super::run::{Machine, Ring};
use crate::arith::lanes::{self, Kernel, LANES, Lanes, Task};
use crate::arith::ntt::Transform;
use crate::arith::number::{factor, fraction_modulo, gcd, natural_modulo};
use crate::arith::primes::primes;
use crate::arith::relaxed::{MAX_LENGTH, Relaxed, Transformable, longest_transform};
use crate::arith::simd::Simd;
use crate::arith::weight::{Monomial, Weight};
use crate::error::Result;
use crate::job::{Cost, Job};
use crate::species::circuit::{Circuit, Gate, Plan};

/// A sum of up to 2^32 products of words is below 2^160, far below the product of this many primes.
const PRIMES: usize = 4;

/// Whether every number that the circuit divides by has an inverse, and so have those below `span`.
pub fn applies(circuit: &Circuit, plan: &Plan, span: usize, modulus: u64) -> bool {
    let gates = || plan.stages.iter().flat_map(|stage| &stage.gates).map(|&id| &circuit.gates[id]);
    let mut denominators = gates()
        .flat_map(Gate::scalars)
        .flat_map(|scalar| scalar.terms())
        .map(|term| term.1.denominator_ref());
    let divides_by_sizes = gates().any(|gate| matches!(gate, Gate::Integral(_)));
    let largest_divisor = (span - 1).max(if divides_by_sizes { plan.order } else { 0 }) as u64;
    modulus > 1
        && plan.order < MAX_LENGTH
        && (largest_divisor < 2 || factor(modulus)[0].0 > largest_divisor)
        && denominators.all(|denominator| gcd(natural_modulo(denominator, modulus), modulus) == 1)
}

/// For each output of a circuit without markers, its counts of the given sizes modulo `modulus`.
pub fn counts(
    circuit: &Circuit,
    plan: &Plan,
    sizes: RangeInclusive<usize>,
    modulus: u64,
    simd: Simd,
    job: &Job,
) -> Result<Vec<Vec<Weight>>> {
    let (coefficients, vectors) = plan.peak(circuit);
    let threads = rayon::current_num_threads() as f64;
    let cost = Cost {
        seconds: 2.0 * threads * plan.seconds(circuit, false),
        bytes: 8.0 * coefficients + 64.0 * vectors,
    };
    job.admit("this series", cost, WAY_ON)?;
    let Some(layout) = Layout::new(sizes.clone(), Vec::new(), 1) else { return Ok(Vec::new()) };
    let values = run(simd, Values { circuit, plan, layout: &layout, points: 0..1, modulus, job })?;
    Ok(values
        .chunks(sizes.count())
        .map(|counts| counts.iter().map(|&count| Weight::constant(count)).collect())
        .collect())
}

/// For each of some values of the layout's variable t, the value of each row.
pub struct Values<'a> {
    pub circuit: &'a Circuit,
    pub plan: &'a Plan,
    pub layout: &'a Layout,
    pub points: Range<usize>,
    pub modulus: u64,
    pub job: &'a Job,
}

pub fn run(simd: Simd, values: Values<'_>) -> Result<Vec<u64>> {
    let mut supply = primes(0);
    let primes = [0; LANES].map(|_| supply.next().unwrap_or_default());
    lanes::run(simd, primes, Run { values, primes })
}

struct Run<'a> {
    values: Values<'a>,
    primes: [u64; LANES],
}

impl Task for Run<'_> {
    type Output = Result<Vec<u64>>;

    fn run<K: Kernel>(self, kernel: K) -> Self::Output {
        let Values { circuit, plan, layout, points, modulus, job } = self.values;
        let ring = Word::new(Transform::new(kernel, self.primes, longest_transform(plan.order + 1)), modulus);
        let machine = Machine::new(&ring, circuit, plan);
        let unmarked = match layout.strides() {
            [] => machine.run_unmarked_in_stage(job)?,
            _ => machine.run_unmarked(job)?,
        };
        let mut values = Vec::new();
        for point in points {
            let markers: Vec<u64> = layout
                .strides()
                .iter()
                .map(|&stride| (point as u64).mod_pow(stride as u64, modulus))
                .collect();
            let power = |monomial: &Monomial| {
                let powers =
                    markers.iter().zip(monomial.exponents()).map(|(marker, &k)| marker.mod_pow(k, modulus));
                powers.fold(1, |product, power| ring.mul(&product, &power))
            };
            let marked = machine.run_marked(&unmarked, &power, job)?;
            for &output in &circuit.outputs {
                let series = if plan.marked[output] { &marked[output] } else { &unmarked[output] };
                values.extend(layout.sizes.clone().map(|n| machine.count(series, n)));
            }
        }
        Ok(values)
    }
}

/// Long products are made over the integers, by transforms modulo a few primes with product P.
struct Word<K> {
    transform: Transform<K>,
    modulus: u64,
    reducer: <u64 as ModMulPrecomputed>::Data,
    /// 2^32 in each lane.
    half_word: Lanes,
    /// In each lane, the inverse of P/p.
    inverses: Lanes,
    /// P/p for each prime, and then −P, modulo the modulus.
    cofactors: [u64; PRIMES + 1],
}

impl<K: Kernel> Word<K> {
    fn new(transform: Transform<K>, modulus: u64) -> Self {
        let primes = transform.primes;
        let product: Natural = primes[..PRIMES].iter().map(|&p| Natural::from(p)).product();
        let cofactor = |i: usize| &product / Natural::from(primes[i]);
        Word {
            modulus,
            reducer: u64::precompute_mod_mul_data(&modulus),
            half_word: transform.kernel.encode([1 << 32; LANES]),
            inverses: transform.invert(std::array::from_fn(|i| {
                if i < PRIMES { natural_modulo(&cofactor(i), primes[i]) } else { 1 }
            })),
            cofactors: std::array::from_fn(|i| {
                if i < PRIMES {
                    natural_modulo(&cofactor(i), modulus)
                } else {
                    natural_modulo(&product, modulus).mod_neg(modulus)
                }
            }),
            transform,
        }
    }
}

impl<K: Kernel> Transformable for Word<K> {
    type Kernel = K;
    type Value = u64;

    fn transform(&self) -> &Transform<K> {
        &self.transform
    }

    #[inline(always)]
    fn sum(&self, a: u64, b: u64) -> u64 {
        a.mod_add(b, self.modulus)
    }

    fn dot(&self, a: &[u64], b: &[u64]) -> u64 {
        let (mut low, mut high, modulus) = (0u128, 0u128, u128::from(self.modulus));
        for product in a.iter().zip(b.iter().rev()).map(|(&a, &b)| u128::from(a) * u128::from(b)) {
            (low, high) = (low + u128::from(product as u64), high + (product >> 64));
        }
        let high = high + (low >> 64);
        ((if high < modulus { high } else { high % modulus } << 64 | u128::from(low as u64)) % modulus) as u64
    }

    #[inline(always)]
    fn lift(&self, a: u64) -> Lanes {
        let kernel = &self.transform.kernel;
        kernel.add(
            kernel.mul(kernel.encode([a >> 32; LANES]), self.half_word),
            kernel.encode([a & 0xffff_ffff; LANES]),
        )
    }

    /// The value is Σ y·P/p − q·P, where Σ y/p = q + value/P. That fraction is below 2^-39, and each p is
    /// within 1% of 2^50, so q is the whole number nearest to Σ y/2^50.
    #[inline(always)]
    fn lower(&self, a: Lanes) -> u64 {
        let mut ys = self.transform.kernel.decode(self.transform.kernel.mul(a, self.inverses));
        ys[PRIMES] = (ys[..PRIMES].iter().sum::<u64>() + (1 << 49)) >> 50;
        let sum: u128 =
            ys.iter().zip(self.cofactors).map(|(&y, cofactor)| u128::from(y) * u128::from(cofactor)).sum();
        (sum % u128::from(self.modulus)) as u64
    }
}

impl<K: Kernel> Ring for Word<K> {
    type Value = u64;
    type Product = Relaxed;

    fn zero(&self) -> u64 {
        0
    }

    #[inline(always)]
    fn add(&self, a: &u64, b: &u64) -> u64 {
        self.sum(*a, *b)
    }

    #[inline(always)]
    fn mul(&self, a: &u64, b: &u64) -> u64 {
        a.mod_mul_precomputed(*b, self.modulus, &self.reducer)
    }

    fn rational(&self, value: &Rational) -> u64 {
        fraction_modulo(value, self.modulus)
    }

    fn invert(&self, a: &u64) -> u64 {
        a.mod_inverse(self.modulus).unwrap_or(0)
    }

    fn product(&self, length: usize) -> Relaxed {
        Relaxed::new(&self.transform, length)
    }

    fn step(&self, state: &mut Relaxed, factors: [&[u64]; 2], product: &mut [u64], n: usize) {
        state.step(self, factors, product, n);
    }
}
