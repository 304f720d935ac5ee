//! The ways to take some of a permutation's cycles.

use std::ops::RangeInclusive;

use malachite::Integer;
use malachite::base::num::arithmetic::traits::DivExact;

use super::{FixCounter, SECONDS_PER_SPLIT, WAY_ON};
use crate::arith::cycle_type::CycleType;
use crate::arith::number::log2_factorial;
use crate::combinat::binomials::binomial;
use crate::error::Result;
use crate::job::Cost;
use crate::stack::deeper;

/// Loops shorter than this start without an estimate.
const FEW_SPLITS: f64 = 1e4;
const FEW_STEPS: f64 = 1e6;
const WHAT: &str = "a sum over the cycles of one permutation";

pub struct Splits<'s> {
    shape: &'s CycleType,
    /// How many points are taken.
    sizes: RangeInclusive<u64>,
    /// For each length of the shape, the points that the longer cycles can give.
    reserve: Vec<u64>,
    /// For each length of the shape, whether its cycles may be taken.
    usable: Vec<bool>,
    /// Whether what is left is split in its turn, and so on.
    nested: bool,
}

impl<'s> Splits<'s> {
    pub fn new(shape: &'s CycleType, sizes: RangeInclusive<u64>, usable: impl Fn(u64) -> bool) -> Self {
        let usable: Vec<bool> = shape.parts().iter().map(|part| usable(part.0)).collect();
        let mut reserve = vec![0; usable.len() + 1];
        for (i, &(length, count)) in shape.parts().iter().enumerate().rev() {
            reserve[i] = reserve[i + 1] + if usable[i] { length * count } else { 0 };
        }
        Splits { shape, sizes, reserve, usable, nested: false }
    }

    pub fn nested(self, nested: bool) -> Self {
        Splits { nested, ..self }
    }

    /// An upper bound on the number of splits.
    fn estimate(&self) -> f64 {
        let reach = (*self.sizes.end()).min(self.reserve[0].saturating_sub(*self.sizes.start()));
        let choices = self.shape.parts().iter().zip(&self.usable).filter(|pair| *pair.1);
        let product: f64 =
            choices.map(|(&(length, count), _)| count.min(reach / length) as f64 + 1.0).product();
        product.min((self.usable.len() as f64 + 1.0).powf(reach as f64))
    }

    /// Calls `visit` with the type of the cycles taken, that of the rest, and the number of such choices.
    pub fn for_each<'a>(
        &self,
        counter: &mut FixCounter<'a>,
        mut visit: impl FnMut(&mut FixCounter<'a>, &CycleType, &CycleType, &Integer) -> Result<()>,
    ) -> Result<()> {
        let splits = self.estimate();
        // Each split has a value of its own, of about this many words.
        let words = || 1.0 + log2_factorial(self.shape.cycles() as f64) / 128.0;
        if splits > FEW_SPLITS {
            let cost =
                Cost { seconds: splits * SECONDS_PER_SPLIT * words(), bytes: splits * (words() + 50.0) };
            counter.job.admit(WHAT, cost, WAY_ON)?;
        }
        // Each rest has about half the cycles of each length, and as many again may have no structure.
        let steps = splits * splits / 4f64.powi(self.usable.iter().filter(|&&usable| usable).count() as i32);
        let is_long = self.nested && steps > FEW_STEPS && counter.stage.is_none();
        if is_long {
            // The values are made one after another, whatever the threads.
            let seconds = steps * SECONDS_PER_SPLIT * words() * rayon::current_num_threads() as f64;
            counter.job.admit(WHAT, Cost { seconds, bytes: 0.0 }, WAY_ON)?;
            counter.stage = Some(counter.job.stage("sharing out cycles", (2.0 * steps) as u64));
        }
        let mut visit = |taken: &CycleType, left: &CycleType, ways: &Integer| {
            counter.step()?;
            visit(counter, taken, left, ways)
        };
        let (mut taken, mut left) = (CycleType::default(), CycleType::default());
        let outcome = self.extend(0, 0, &mut taken, &mut left, &Integer::from(1), &mut visit);
        counter.stage.take_if(|_| is_long);
        outcome
    }

    /// Decides the lengths from position `i` on, with `size` points taken so far.
    fn extend(
        &self,
        i: usize,
        size: u64,
        taken: &mut CycleType,
        left: &mut CycleType,
        ways: &Integer,
        visit: &mut impl FnMut(&CycleType, &CycleType, &Integer) -> Result<()>,
    ) -> Result<()> {
        let Some(&(length, count)) = self.shape.parts().get(i) else {
            return if self.sizes.contains(&size) { visit(taken, left, ways) } else { Ok(()) };
        };
        let fewest = self.sizes.start().saturating_sub(size + self.reserve[i + 1]).div_ceil(length);
        let most = if self.usable[i] { count.min(self.sizes.end().saturating_sub(size) / length) } else { 0 };
        if fewest > most {
            return Ok(());
        }
        let mut ways = match fewest {
            0 => ways.clone(),
            _ => ways * Integer::from(binomial(count, fewest)),
        };
        for chosen in fewest..=most {
            let (kept_taken, kept_left) = (taken.parts().len(), left.parts().len());
            taken.add(length, chosen);
            left.add(length, count - chosen);
            deeper(|| self.extend(i + 1, size + chosen * length, taken, left, &ways, visit))?;
            taken.truncate(kept_taken);
            left.truncate(kept_left);
            if chosen < most {
                ways = (ways * Integer::from(count - chosen)).div_exact(Integer::from(chosen + 1));
            }
        }
        Ok(())
    }
}
