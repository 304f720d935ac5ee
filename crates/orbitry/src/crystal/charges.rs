//! The charges of the species, and their balance.

use super::species::{Species, spelled};
use super::{Crystal, Sublattice, decimal};
use crate::error::{Error, Result, Span};
use crate::sort::SharedSort;

/// A cell with less charge for each site is neutral. Files give charges such as 2.333 to three decimals.
const NEUTRAL_PER_SITE: f64 = 5e-4;
/// But a cell is never neutral with this much, which may be one electron.
const NEVER_NEUTRAL: f64 = 0.25;

/// The `Charges` of a program.
pub struct Charges {
    /// By species or by element.
    pub values: Vec<(String, f64, Span)>,
    /// Whether a cell must be neutral.
    pub balance: bool,
    pub span: Span,
}

impl Charges {
    /// A species takes the charge of its name, else that of its element, and else keeps the file's.
    pub(super) fn assign(&self, sublattices: &mut [Sublattice]) -> Result<()> {
        for (name, _, span) in &self.values {
            let mut all = sublattices.iter().flat_map(|own| &own.named).map(|own| &own.0);
            if !all.any(|own| own.name == *name || own.element == Some(name)) {
                return Err(Error::input(format!("the crystal has no species `{name}`"))
                    .at(*span)
                    .help("`group` shows its species"));
            }
        }
        let of = |name: Option<&str>| self.values.iter().find(|own| Some(&*own.0) == name).map(|own| own.1);
        for (species, _) in
            sublattices.iter_mut().flat_map(|own| own.named.iter_mut().chain(&mut own.letters))
        {
            species.charge = of(Some(&species.name)).or(of(species.element)).or(species.charge);
        }
        Ok(())
    }
}

impl Crystal {
    fn uncharged(&self) -> Vec<&Species> {
        let mut found = Vec::new();
        for (species, _) in self.sublattices.iter().flat_map(|own| &own.letters) {
            found.extend((species.charge.is_none() && !found.contains(&species)).then_some(species));
        }
        found
    }

    /// The least and the greatest charge of a supercell, if every species has one.
    pub fn net_charge(&self) -> Option<(f64, f64)> {
        let extreme = |sign: f64| -> f64 {
            let of_sublattice = |own: &Sublattice| {
                // Each species has its least amount, and the most charged ones take the sites that are left.
                let mut letters: Vec<_> =
                    own.letters.iter().map(|(own, range)| (own.charge.unwrap_or(0.0), range)).collect();
                letters.shared_sort_by(|a, b| (sign * b.0).total_cmp(&(sign * a.0)));
                let mut left = own.points.len() as u64 * self.volume
                    - letters.iter().map(|own| own.1.start()).sum::<u64>();
                letters.iter().fold(0.0, |sum, (charge, range)| {
                    let extra = left.min(range.end() - range.start());
                    left -= extra;
                    sum + charge * (range.start() + extra) as f64
                })
            };
            self.sublattices.iter().map(of_sublattice).sum()
        };
        self.uncharged().is_empty().then(|| (extreme(-1.0), extreme(1.0)))
    }

    /// Refuses species without a charge, and cells that are not neutral unless those are allowed.
    pub(super) fn require_charges(&self) -> Result<()> {
        let Some((least, most)) = self.net_charge() else {
            let names: Vec<String> = self.uncharged().iter().map(|own| spelled(&own.name)).collect();
            let error = Error::input(format!("no charge is known for {}", names.join(", ")));
            return Err(error.help(format!("add `Charges({}=…)` to the crystal", names.join("=…, "))));
        };
        let sites = self.symmetry.positions.len() as f64 * self.volume as f64;
        if !self.needs_balance || most.max(-least) <= NEVER_NEUTRAL.min(NEUTRAL_PER_SITE * sites) {
            return Ok(());
        }
        let (least, most) = (decimal(least), decimal(most));
        let charge = if least == most { least } else { format!("{least} to {most}") };
        let help = "change the amounts with `Site`, or the charges with `Charges`; \
                    `Charges(balance=false)` makes up for it with a uniform background";
        Err(Error::input(format!("the charges do not balance: a supercell has a charge of {charge}"))
            .help(help))
    }
}
