//! From occupancies to whole numbers of atoms.

use super::average::{OVERFULL, Site};
use super::species::{Species, spelled};
use super::sublattices::{Amounts, decimal};
use crate::error::{Error, Result};
use crate::sort::SharedSort;

/// Amounts that differ by less are the same to the rounding.
const SAME_AMOUNT: f64 = 1e-6;

/// A sublattice whose amounts come from its occupancies.
pub struct Rounding {
    pub average: Site,
    pub size: u64,
    /// What a `Site` would select it by.
    pub selector: String,
    pub line: usize,
    /// Whether its sites were merged from several positions.
    pub is_split: bool,
}

impl Rounding {
    /// By largest remainders, with the vacancy as the last species.
    pub fn amounts(mut self, notes: &mut Vec<String>) -> Result<Amounts> {
        let total = self.average.total();
        if total < 1.0 - 1e-9 {
            self.average.put(&Species::vacancy(), 1.0 - total);
        }
        let Rounding { average, size, selector, line, .. } = &self;
        let exact: Vec<f64> =
            average.occupancies.iter().map(|own| own.1 / total.max(1.0) * *size as f64).collect();
        let mut amounts: Vec<u64> = exact.iter().map(|own| (own + SAME_AMOUNT) as u64).collect();
        let remainders: Vec<f64> =
            exact.iter().zip(&amounts).map(|(own, &whole)| own - whole as f64).collect();
        let mut order: Vec<(usize, usize)> =
            remainders.iter().map(|own| ((1.0 - own) * 1e9) as usize).zip(0..).collect();
        order.shared_sort();
        let (up, down) = order.split_at(size.saturating_sub(amounts.iter().sum()) as usize);
        up.iter().for_each(|own| amounts[own.1] += 1);
        let site = |amounts: &[u64]| {
            let amount =
                |(own, amount): (&(Species, f64), &u64)| format!(", {}={amount}", spelled(&own.0.name));
            format!(
                "Site({selector}{})",
                average.occupancies.iter().zip(amounts).map(amount).collect::<String>()
            )
        };
        let term = |(own, exact): (&(Species, f64), &f64)| {
            format!("{} {}", decimal(exact * total.max(1.0)), own.0.name)
        };
        let asked = average.occupancies.iter().zip(&exact).map(term).collect::<Vec<_>>().join(", ");
        if total > OVERFULL {
            let message = format!("line {line}: the occupancies at {selector} add up to {}", decimal(total));
            let apart =
                if self.is_split { ", or keep near positions apart with a smaller `merge=`" } else { "" };
            return Err(
                Error::input(message).help(format!("give the amounts, as in `{}`{apart}", site(&amounts)))
            );
        }
        if let (Some(&(_, last)), Some(&(_, next))) = (up.last(), down.first())
            && remainders[last] - remainders[next] < SAME_AMOUNT
        {
            let mut other = amounts.clone();
            (other[last], other[next]) = (other[last] - 1, other[next] + 1);
            let message = format!("rounding {asked} to the {size} sites of {selector} is a tie");
            return Err(Error::input(message).help(format!(
                "add `{}` or `{}`, or take another supercell",
                site(&amounts),
                site(&other)
            )));
        }
        if exact
            .iter()
            .zip(&amounts)
            .any(|(own, &whole)| (own * total.max(1.0) - whole as f64).abs() > SAME_AMOUNT)
        {
            notes.push(format!("rounded {asked} to {}", site(&amounts)));
        }
        Ok(self
            .average
            .occupancies
            .into_iter()
            .zip(amounts)
            .map(|(own, amount)| (own.0, amount..=amount))
            .collect())
    }
}
