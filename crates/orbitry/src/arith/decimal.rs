//! Decimal digits of numbers of a few hundred limbs, which long tables are made of.
//!
//! With each power 2^(64i) written in base 10^16, a digit in that base is a dot product with the limbs, plus a
//! carry. Its multiplications do not wait for each other, as the steps of a long division do.

use std::sync::OnceLock;

use malachite::Natural;

const DIGITS: usize = 16;
const BASE: u64 = 10u64.pow(DIGITS as u32);
/// The most limbs of each table. A product is below 2^118, so 256 of them and a carry fit 128 bits.
const TIERS: [usize; 2] = [32, 256];

/// For each place in base 10^16, the digits there of the powers that reach it.
struct Table(Vec<Place>);

struct Place {
    first_limb: usize,
    digits: Vec<u64>,
}

impl Table {
    fn new(limbs: usize) -> Table {
        let (mut places, mut power) = (Vec::<Place>::new(), vec![1]);
        for limb in 0..limbs {
            places.resize_with(power.len(), || Place { first_limb: limb, digits: Vec::new() });
            let mut carry = 0;
            for (place, digit) in places.iter_mut().zip(&mut power) {
                place.digits.push(*digit);
                (carry, *digit) = divided((u128::from(*digit) << 64) + carry);
            }
            push_digits(&mut power, carry);
        }
        Table(places)
    }
}

/// The quotient and the remainder by `BASE`, after Möller and Granlund's *Improved division by invariant integers*.
#[inline]
fn divided(value: u128) -> (u128, u64) {
    const SHIFT: u32 = BASE.leading_zeros();
    const DIVISOR: u64 = BASE << SHIFT;
    const RECIPROCAL: u64 = (u128::MAX / DIVISOR as u128) as u64;
    let high = (value >> 64) as u64;
    let rest = (u128::from(high % BASE) << 64 | u128::from(value as u64)) << SHIFT;
    let estimate = (rest >> 64) * u128::from(RECIPROCAL) + rest;
    let mut quotient = ((estimate >> 64) as u64).wrapping_add(1);
    let mut remainder = (rest as u64).wrapping_sub(quotient.wrapping_mul(DIVISOR));
    let excess = u64::from(remainder > estimate as u64);
    quotient = quotient.wrapping_sub(excess);
    remainder = remainder.wrapping_add(DIVISOR & excess.wrapping_neg());
    if remainder >= DIVISOR {
        (quotient, remainder) = (quotient + 1, remainder - DIVISOR);
    }
    (u128::from(high / BASE) << 64 | u128::from(quotient), remainder >> SHIFT)
}

fn push_digits(digits: &mut Vec<u64>, mut value: u128) {
    while value > 0 {
        let digit;
        (value, digit) = divided(value);
        digits.push(digit);
    }
}

/// `b` is no shorter than `a`. Four products to a step leave little of the loop's own work.
#[inline]
fn dot(a: &[u64], b: &[u64]) -> u128 {
    let product = |(&a, &b): (&u64, &u64)| u128::from(a) * u128::from(b);
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<4>(), b[..a.len()].as_chunks::<4>());
    let whole: u128 = a.iter().zip(b).map(|(a, b)| a.iter().zip(b).map(product).sum::<u128>()).sum();
    whole + a_rest.iter().zip(b_rest).map(product).sum::<u128>()
}

/// The eight characters of a number below 10^8. All parts are halved at once, each in its own field of a word.
#[inline]
fn eight_characters(value: u64) -> [u8; 8] {
    let fours = (value / 10_000) | (value % 10_000) << 32;
    let hundreds = ((fours * 10_486) >> 20) & 0x7f_0000_007f;
    let twos = hundreds | (fours - 100 * hundreds) << 16;
    let tens = ((twos * 103) >> 10) & 0x000f_000f_000f_000f;
    (tens | (twos - 10 * tens) << 8 | u64::from_le_bytes([b'0'; 8])).to_le_bytes()
}

/// The digits of a number, unless it is so short or so long that malachite is quicker.
pub fn decimal(value: &Natural) -> Option<String> {
    static TABLES: [OnceLock<Table>; TIERS.len()] = [const { OnceLock::new() }; TIERS.len()];
    let limbs = value.as_limbs_asc();
    let tier = TIERS.iter().position(|most| (2..=*most).contains(&limbs.len()))?;
    let places = &TABLES[tier].get_or_init(|| Table::new(TIERS[tier])).0;
    let (mut digits, mut carry) = (Vec::with_capacity(limbs.len() * 5 / 4 + 2), 0);
    for place in places.iter().take_while(|place| place.first_limb < limbs.len()) {
        let digit;
        (carry, digit) = divided(dot(&limbs[place.first_limb..], &place.digits) + carry);
        digits.push(digit);
    }
    push_digits(&mut digits, carry);
    let mut text = vec![0; DIGITS * digits.len()];
    for (characters, digit) in text.chunks_exact_mut(DIGITS).zip(digits.iter().rev()) {
        characters[..8].copy_from_slice(&eight_characters(digit / 100_000_000));
        characters[8..].copy_from_slice(&eight_characters(digit % 100_000_000));
    }
    text.drain(..text.iter().take_while(|&&character| character == b'0').count());
    String::from_utf8(text).ok()
}

#[cfg(test)]
mod tests {
    use malachite::base::num::arithmetic::traits::Pow;
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn each_field_is_halved_exactly() {
        for value in (0..10_000).flat_map(|part| [part, 10_001 * part, 10_000 * part + 9_999 - part]) {
            assert_eq!(eight_characters(value), format!("{value:08}").as_bytes());
        }
    }

    #[test]
    fn divisions_are_those_of_the_machine() {
        let (mut rng, base) = (rand_chacha::ChaCha8Rng::seed_from_u64(1), u128::from(BASE));
        for _ in 0..100_000 {
            let value = rng.random::<u128>() >> rng.random_range(0..100);
            for value in [value, value / base * base, (value / base * base).wrapping_sub(1)] {
                assert_eq!(divided(value), (value / base, (value % base) as u64));
            }
        }
    }

    #[test]
    fn the_digits_are_those_of_malachite() {
        let (mut rng, one) = (rand_chacha::ChaCha8Rng::seed_from_u64(1), Natural::from(1u32));
        for limbs in 0..260u64 {
            let random = Natural::from_owned_limbs_asc((0..limbs).map(|_| rng.random()).collect());
            let (twos, tens) = (&one << (64 * limbs), Natural::from(10u32).pow(19 * limbs));
            for value in [random, &twos - &one, twos, &tens - &one, tens] {
                let is_covered = (2..=256).contains(&value.limb_count());
                assert_eq!(decimal(&value), is_covered.then(|| value.to_string()));
            }
        }
    }
}
