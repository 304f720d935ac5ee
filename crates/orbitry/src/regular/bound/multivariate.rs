//! The multivariate bound: the mean of G[I] = Π_φ (1 + ζ^(I·φ)) over all exponent vectors I modulo s.
//!
//! G is real, and is unchanged by permuting I or by adding a constant to it. So I runs over the multiples
//! by units, up to sign, of one base from each orbit and its pairs. For a fixed base, the permutations that
//! put the numbers c and d on the pair (x, y) contribute a function of cx + dy alone. With those
//! tabulated, G is a product of n(n − 1) entries, where the definition has n! factors.
//!
//! The sum over the multiples of one vector is a trace, and so an integer. Traces are found modulo primes,
//! except that on five points floating point does for most, with errors that move the mean by under 1/2.

use malachite::base::num::arithmetic::traits::{Lcm, Mod, Pow};
use malachite::base::num::basic::traits::{One, Zero};
use malachite::{Integer, Natural};

use super::bases::{Base, Bases};
use super::floating::{self, Approximate, Approximation};
use super::modular::{Tables, Traces};
use crate::arith::number::{gcd, log2_factorial, totient};
use crate::arith::simd::Simd;
use crate::error::Result;
use crate::job::{Cost, Job, Units};
use crate::regular::montgomery;
use crate::regular::primes::{Primes, QUAD_BITS, Quad, lift, units};

/// The values of G in the largest unit of work.
const VALUES_IN_UNIT: u128 = 1 << 30;
const SECONDS_PER_PRODUCT: f64 = 1e-9;
/// The share of that time that is left where floating point takes the small traces.
const FLOATING_SHARE: f64 = 0.5;

fn cost(n: usize, s: u64) -> Cost {
    let (order, phi) = (log2_factorial(n as f64).exp2(), totient(s) as f64);
    let quads = if n == floating::DEGREE { FLOATING_SHARE } else { (order / QUAD_BITS).ceil() };
    let (n, s) = (n as f64, s as f64);
    let tuples = s.powf(n - 3.0);
    let products = tuples * n * (n - 1.0) * (s * s + s * n * n.exp2() / 2.0) / 2.0 / order.min(f64::MAX);
    let each_thread = 64.0 * s * n.exp2() + 32.0 * (s * s).min(4.0 * VALUES_IN_UNIT as f64 / phi);
    Cost {
        seconds: products * quads * SECONDS_PER_PRODUCT + tuples * 1e-7,
        bytes: 4.0 * tuples + each_thread * rayon::current_num_threads() as f64 + s * order / 7.0,
    }
}

/// The bound for at least three numbers, whose sum is a multiple of s ≥ 3.
pub fn bound(set: &[u64], s: u64, instructions: Simd, job: &Job) -> Result<Natural> {
    let n = set.len();
    job.admit("this bound", cost(n, s), "use a set with a smaller sum")?;
    let (s, order) = (s as usize, (1..=n as u64).product::<u64>());
    let units = units(s);
    let multipliers = &units[..units.len() / 2];
    // A vector with t least bases counts 1/t at each. `whole` clears those fractions.
    let choices = n * (n - 1) / 2;
    let whole = (1..=choices).fold(Natural::ONE, |whole, t| whole.lcm(Natural::from(t)));
    let divisor = Natural::from(s).pow(n as u64 - 1) * Natural::from(multipliers.len()) * &whole;
    let multiples: Vec<usize> = (0..s).flat_map(|x| set.iter().map(move |&c| c as usize * x % s)).collect();
    let floating = <&[u64; floating::DEGREE]>::try_from(set).ok().map(|set| floating::Setting::new(set, s));
    let bases = Bases::new(n - 2, s, &units, job)?;

    let values = (s as u128).pow(2) / 2 * multipliers.len() as u128;
    let slices =
        (values * u128::from(if floating.is_some() { 1 } else { order / 8 + 1 })).div_ceil(VALUES_IN_UNIT);
    let slices = slices.min(s as u128 / 16 + 1) as usize;
    let count = bases.orbits.len() * slices;
    let most_values = Natural::from(2 * s.div_ceil(slices) * s) * Natural::from(multipliers.len());
    let unknown_bits = if floating.is_some() { floating::ERROR_BITS } else { order };
    let primes = Primes::exceeding(&(most_values << (unknown_bits + 1)), s as u32)?;
    let roots: Vec<Vec<Quad>> = primes.iter().map(|primes| primes.roots(s as u32)).collect();
    let modulus: Integer = primes.iter().flat_map(|quad| quad.0).map(Integer::from).product();
    let half = &modulus >> 1u32;

    // The first bases have the most pairs. A stride near the golden section spreads them evenly.
    let stride =
        (count * 618 / 1000..).find(|&k| gcd(k as u64, count as u64) == 1).expect("count + 1 will do");
    let sums = job.sum_units(Units { stage: "summing over characters", count }, |unit| {
        let unit = (unit as u128 * stride as u128 % count as u128) as usize;
        let Base { exponents: base, weight } = &bases.orbits[unit / slices];
        let mut pairs = bases.pairs(unit / slices, unit % slices, slices);
        let approximations = match &floating {
            Some(setting) => instructions.enter(
                #[inline(always)]
                || Approximate { setting, base, pairs: &mut pairs, multipliers, job }.run(),
            )?,
            None => vec![Approximation::default(); choices],
        };
        let mut residues = vec![Vec::new(); choices];
        if pairs.iter().any(|pairs| !pairs.is_empty()) {
            let mut tables = Tables::new(n, &multiples);
            for (primes, roots) in primes.iter().zip(&roots) {
                let traces =
                    Traces { tables: &mut tables, base, pairs: &pairs, multipliers, primes, roots, job };
                for (residues, quad) in residues.iter_mut().zip(montgomery::run(instructions, traces)?) {
                    residues.extend(quad.map(Integer::from));
                }
            }
        }
        let mut sum = Integer::ZERO;
        for (ties, Approximation { small, mut large }) in approximations.into_iter().enumerate() {
            if !pairs[ties].is_empty() {
                // The nearest integer that has the right residues.
                let exact = Integer::from(lift(&primes, &residues[ties], order - 1, &Natural::ONE));
                large += (exact - &large + &half).mod_op(&modulus) - &half;
            }
            sum += (small + large) * Integer::from(&whole / Natural::from(ties + 1));
        }
        Ok(vec![sum * Integer::from(weight * choices as u64)])
    })?;
    Ok((sums[0].unsigned_abs_ref() + (&divisor >> 1u32)) / divisor)
}
