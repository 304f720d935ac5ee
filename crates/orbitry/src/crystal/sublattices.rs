//! The sublattices of the average structure, and the amounts of the species on each.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;
use std::sync::Arc;

use super::average::Site;
use super::files::{Atom, Description};
use super::geometry::sub;
use super::rounding::Rounding;
use super::species::{Species, meant_by, spelled};
use super::symmetry::{Pattern, Symmetry};
use crate::canon::words::Block;
use crate::error::{Error, Result, Span};

/// Occupancies that differ by less are the same to the symmetry.
const SAME_OCCUPANCY: f64 = 5e-4;

pub type Amounts = Vec<(Species, RangeInclusive<u64>)>;

/// A `Site` of the program.
pub struct Choice {
    pub labels: Vec<(String, Span)>,
    /// None leaves them to the occupancies.
    pub amounts: Option<Vec<(String, RangeInclusive<u64>)>>,
    pub span: Span,
}

/// An orbit of the symmetry, or several that a `Site` pools.
pub struct Sublattice {
    pub labels: Vec<String>,
    /// Its points in the primitive cell, in order.
    pub points: Vec<usize>,
    /// All the species that were named for it, in that order, with the amounts that occur.
    pub named: Amounts,
    /// Those that occur, as the letters of words: by increasing largest amount, and then as they were named.
    pub letters: Amounts,
}

impl Sublattice {
    /// Whether it can be filled in more than one way.
    pub fn is_variable(&self) -> bool {
        self.letters.len() > 1
    }
}

/// The average structure, divided into sublattices.
pub struct Division<'a> {
    file: &'a Description,
    sites: &'a [Site],
    pub symmetry: Arc<Symmetry>,
    /// The sites of each sublattice, and its `Site`. They are in the order of their first sites.
    parts: Vec<(Vec<usize>, Option<&'a Choice>)>,
    pub notes: Vec<String>,
}

/// Numbers things by their classes, in order of first appearance.
fn numbered<T>(things: &[T], is_same: impl Fn(&T, &T) -> bool) -> Vec<usize> {
    let mut firsts: Vec<&T> = Vec::new();
    let number = |own| {
        firsts.iter().position(|first| is_same(first, own)).unwrap_or_else(|| {
            firsts.push(own);
            firsts.len() - 1
        })
    };
    things.iter().map(number).collect()
}

/// For each site, the least point of its orbit.
fn orbits(symmetry: &Symmetry) -> Vec<usize> {
    symmetry.points.iter().map(|&point| symmetry.least_equivalent(point)).collect()
}

impl<'a> Division<'a> {
    pub fn new(
        file: &'a Description,
        sites: &'a [Site],
        choices: &'a [Choice],
        tolerance: f64,
    ) -> Result<Division<'a>> {
        let covers = |a: &Site, b: &Site| {
            let of = |species: &Species| b.occupancies.iter().find(|own| own.0 == *species).map(|own| own.1);
            a.occupancies
                .iter()
                .all(|(species, own)| of(species).is_some_and(|other| (own - other).abs() < SAME_OCCUPANCY))
        };
        let kinds = numbered(sites, |a, b| covers(a, b) && covers(b, a));
        let positions = sites.iter().map(|site| site.position).collect();
        let mut pattern = Pattern { metric: file.metric.clone(), positions, kinds, tolerance };
        let symmetry = pattern.clone().symmetry()?;
        let mut division = Division { file, sites, symmetry, parts: Vec::new(), notes: Vec::new() };
        let chosen = division.chosen(choices)?;
        // A `Site` sets its sites apart from all others, and makes them alike. That can add symmetry.
        let kind = |(choice, &kind): (&Option<usize>, &usize)| choice.ok_or(kind);
        let kinds = numbered(&chosen.iter().zip(&pattern.kinds).map(kind).collect::<Vec<_>>(), |a, b| a == b);
        let mut first_kinds = vec![None; sites.len()];
        if kinds.iter().zip(&pattern.kinds).any(|(&new, &old)| *first_kinds[new].get_or_insert(old) != old) {
            pattern.kinds = kinds;
            division.symmetry = pattern.symmetry()?;
        }
        let parts = numbered(
            &chosen.iter().zip(&orbits(&division.symmetry)).map(kind).collect::<Vec<_>>(),
            |a, b| a == b,
        );
        for (site, part) in parts.into_iter().enumerate() {
            match division.parts.get_mut(part) {
                Some(own) => own.0.push(site),
                None => division.parts.push((vec![site], chosen[site].map(|choice| &choices[choice]))),
            }
        }
        if division.symmetry.tolerance != tolerance {
            let used = decimal(division.symmetry.tolerance);
            division.notes.push(format!(
                "the symmetry is unclear at a tolerance of {tolerance} Å, so it was found at {used} Å"
            ));
        }
        Ok(division)
    }

    /// The labels on some sites, in the file's order.
    fn labels(&self, sites: impl Iterator<Item = usize>) -> Vec<String> {
        let mut atoms: Vec<usize> = sites.flat_map(|site| self.sites[site].atoms.clone()).collect();
        atoms.sort_unstable();
        let mut seen = rustc_hash::FxHashSet::default();
        atoms
            .into_iter()
            .map(|atom| &self.file.atoms[atom].label)
            .filter(|&label| seen.insert(label))
            .cloned()
            .collect()
    }

    /// For each site, the number of the `Site` that selects it.
    fn chosen(&mut self, choices: &[Choice]) -> Result<Vec<Option<usize>>> {
        let (orbits, mut by_orbit) = (orbits(&self.symmetry), vec![None; self.sites.len()]);
        for (number, choice) in choices.iter().enumerate() {
            for (name, span) in &choice.labels {
                let holding = |is_meant: &dyn Fn(&Atom) -> bool| {
                    let holds = |site: &usize| {
                        self.sites[*site].atoms.iter().any(|&atom| is_meant(&self.file.atoms[atom]))
                    };
                    (0..self.sites.len()).filter(holds).map(|site| orbits[site]).collect::<BTreeSet<_>>()
                };
                let by_label = holding(&|atom| atom.label == *name);
                let by_element =
                    holding(&|atom| atom.species.name == *name || atom.species.element == Some(name));
                if by_label.is_empty() && by_element.is_empty() {
                    let help = format!("its labels are {}", listed(&self.labels(0..self.sites.len()), 30));
                    return Err(Error::input(format!("the file has no label or element `{name}`"))
                        .at(*span)
                        .help(help));
                } else if !by_label.is_empty() && !by_element.is_subset(&by_label) {
                    self.notes.push(format!(
                        "`{name}` is a label here, so it selects only some of the sites of {name}"
                    ));
                }
                for orbit in if by_label.is_empty() { by_element } else { by_label } {
                    if by_orbit[orbit].replace(number).is_some_and(|other| other != number) {
                        let error =
                            Error::input(format!("an earlier `Site` has the sublattice of `{name}` too"))
                                .at(*span);
                        return Err(error.help("a label selects all the sites that are equivalent to its own; `group` shows them"));
                    }
                }
            }
        }
        Ok(orbits.iter().map(|&orbit| by_orbit[orbit]).collect())
    }

    /// The sublattices of a supercell of so many primitive cells.
    pub fn sublattices(&mut self, cells: u64) -> Result<Vec<Sublattice>> {
        let mut all = Vec::new();
        let mut everywhere = Site { position: [0.0; 3], atoms: Vec::new(), occupancies: Vec::new() };
        self.file.atoms.iter().for_each(|atom| everywhere.put(&atom.species, 0.0));
        for (sites, choice) in &self.parts {
            let mut points: Vec<usize> = sites.iter().map(|&site| self.symmetry.points[site]).collect();
            points.sort_unstable();
            points.dedup();
            let (labels, size) = (self.labels(sites.iter().copied()), points.len() as u64 * cells);
            let mut average = Site { position: [0.0; 3], atoms: Vec::new(), occupancies: Vec::new() };
            for (species, occupancy) in sites.iter().flat_map(|&site| &self.sites[site].occupancies) {
                average.put(species, occupancy / sites.len() as f64);
            }
            let span = choice.map_or(Span::NONE, |choice| choice.span);
            let named = match choice.and_then(|choice| choice.amounts.as_ref()) {
                Some(amounts) => resolved(amounts, [&average, &everywhere], &mut self.notes)
                    .map_err(|error| error.at(span))?,
                None => {
                    let written: Vec<String> =
                        choice.iter().flat_map(|own| &own.labels).map(|own| spelled(&own.0)).collect();
                    let selector = if written.len() > 1 {
                        format!("[{}]", written.join(", "))
                    } else {
                        written.first().cloned().unwrap_or(spelled(&labels[0]))
                    };
                    let first = &self.sites[sites[0]];
                    let is_split = first.atoms.iter().any(|&atom| self.is_off_site(atom, sites));
                    let rounding = Rounding {
                        average,
                        size,
                        selector,
                        line: self.file.atoms[first.atoms[0]].line,
                        is_split,
                    };
                    rounding.amounts(&mut self.notes)?
                }
            };
            all.push(filled(labels, points, named, size).map_err(|error| error.at(span))?);
        }
        Ok(all)
    }

    /// Whether an atom has been merged with others into one of these sites.
    fn is_off_site(&self, atom: usize, sites: &[usize]) -> bool {
        let (metric, position) = (&self.file.metric, self.file.atoms[atom].position);
        let gap = |&site: &usize| metric.length(metric.shortest(sub(position, self.sites[site].position)));
        sites.iter().map(gap).all(|gap| gap > 0.01)
    }
}

fn filled(labels: Vec<String>, points: Vec<usize>, mut named: Amounts, size: u64) -> Result<Sublattice> {
    let ranges: Vec<_> = named.iter().map(|own| own.1.clone()).collect();
    let Some(block) = Block::new(size as usize, &ranges) else {
        let sum = |end: fn(&RangeInclusive<u64>) -> &u64| {
            ranges.iter().map(|range| u128::from(*end(range))).sum::<u128>()
        };
        let total = match (sum(RangeInclusive::start), sum(RangeInclusive::end)) {
            (least, most) if least == most => least.to_string(),
            (least, _) if least > u128::from(size) => format!("at least {least}"),
            (_, most) => format!("at most {most}"),
        };
        let message =
            format!("these amounts add up to {total}, but the sublattice has {size} sites in the supercell");
        return Err(
            Error::input(message).help(format!("make them add up to {size}; `Va=` gives the vacancies"))
        );
    };
    named.iter_mut().zip(block.amounts).for_each(|(own, range)| own.1 = range);
    let mut order: Vec<(usize, usize)> =
        named.iter().map(|own| *own.1.end() as usize).zip(0..).filter(|own| own.0 > 0).collect();
    order.sort_unstable();
    Ok(Sublattice { labels, points, letters: order.iter().map(|own| named[own.1].clone()).collect(), named })
}

/// The species that a `Site` names: those of the sublattice, else those of the file, else new ones.
fn resolved(
    amounts: &[(String, RangeInclusive<u64>)],
    known: [&Site; 2],
    notes: &mut Vec<String>,
) -> Result<Amounts> {
    let known = known.map(|site| site.occupancies.iter().map(|own| own.0.clone()).collect::<Vec<_>>());
    let mut resolved = Amounts::new();
    for (name, range) in amounts {
        let meant = known.iter().map(|among| (among, meant_by(name, among))).find(|own| !own.1.is_empty());
        let species = match meant {
            Some((among, meant)) if meant.len() == 1 => among[meant[0]].clone(),
            Some((among, meant)) => {
                let names: Vec<String> = meant.iter().map(|&own| spelled(&among[own].name)).collect();
                return Err(Error::input(format!("the file has several species of {name}"))
                    .help(format!("write {}", names.join(" or "))));
            }
            None => {
                let new = Species::of_symbol(name);
                if new.element.is_none() && !new.is_vacancy() {
                    notes.push(format!(
                        "`{name}` is no element, and is taken as a kind of atom; a vacancy is `Va`"
                    ));
                }
                new
            }
        };
        if resolved.iter().any(|own| own.0 == species) {
            return Err(Error::input(format!("`{}` is named twice", species.name)));
        }
        resolved.push((species, range.clone()));
    }
    Ok(resolved)
}

/// A number with at most six decimals.
pub fn decimal(value: f64) -> String {
    ((value * 1e6).round() / 1e6 + 0.0).to_string()
}

fn listed(names: &[String], most: usize) -> String {
    let shown =
        names.iter().take(most).map(|name| spelled(name)).chain((names.len() > most).then(|| "…".into()));
    shown.collect::<Vec<_>>().join(", ")
}
