//! The structure in a CIF.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::symbols::Setting;
use super::tokens::{Block, Token, blocks};
use super::{Atom, Choices, Description, at_line, checked_position, number, operations, shown};
use crate::crystal::average::{SNAP, orbit};
use crate::crystal::geometry::{Metric, Motion, Real, from_parameters, sort_key};
use crate::crystal::species::{Species, element};
use crate::error::{Error, Result};

const OPERATIONS: &[&str] = &["_space_group_symop_operation_xyz", "_symmetry_equiv_pos_as_xyz"];
const HALL: &[&str] = &["_space_group_name_hall", "_symmetry_space_group_name_hall"];
const HERMANN_MAUGUIN: &[&str] = &[
    "_space_group_name_h-m_alt",
    "_symmetry_space_group_name_h-m",
    "_space_group_name_h-m_full",
    "_space_group_name_h-m",
];
const NUMBER: &[&str] = &["_space_group_it_number", "_symmetry_int_tables_number"];
const MULTIPLICITY: &[&str] = &["_atom_site_symmetry_multiplicity", "_atom_site_site_symmetry_multiplicity"];
/// How far the atoms may be from the formula, as a share of each element.
const FORMULA_SLACK: f64 = 0.1;

fn has_atoms(block: &Block<'_>) -> bool {
    block.has_tag("_atom_site_fract") || block.has_tag("_atom_site_cartn")
}

/// Where each block with atoms begins, but the first is the whole text's beginning.
pub fn starts(text: &str) -> Vec<usize> {
    let blocks = blocks(text).unwrap_or_default();
    std::iter::once(0)
        .chain(blocks.iter().filter(|own| has_atoms(own)).skip(1).map(|own| own.start))
        .collect()
}

pub fn read(text: &str, choices: &Choices) -> Result<Description> {
    let block = chosen_block(blocks(text)?, choices.block.as_deref())?;
    let (metric, (atoms, rows)) = (cell(&block)?, atoms(&block)?);
    let mut description = Description { metric, motions: Vec::new(), atoms, notes: Vec::new() };
    description.motions = match block.column(OPERATIONS)? {
        Some(column) => {
            let motions = operations::read(column, &description.metric)?;
            description.notes.extend(missing_operations(&block, &description.metric, motions.len()));
            if choices.origin.is_some() {
                return Err(at_line(column.line, "these operations fix the origin, so `origin=` has no use"));
            }
            motions
        }
        None => motions_of_symbol(&block, &mut description, &rows, choices.origin)?,
    };
    Ok(description)
}

fn chosen_block<'a>(mut blocks: Vec<Block<'a>>, wanted: Option<&str>) -> Result<Block<'a>> {
    blocks.retain(has_atoms);
    let names: Vec<String> = blocks.iter().take(12).map(|own| format!("`block=\"{}\"`", own.name)).collect();
    let help = format!("choose with {}{}", names.join(", "), if blocks.len() > 12 { ", …" } else { "" });
    if let Some(wanted) = wanted {
        let is_called = |own: &Block<'_>, name: &str| own.name.eq_ignore_ascii_case(name);
        blocks.retain(|own| is_called(own, wanted) || is_called(own, wanted.trim_start_matches("data_")));
    }
    match (blocks.len(), wanted) {
        _ if names.is_empty() => Err(Error::input("this CIF has no atoms: it lacks `_atom_site_fract_x`")),
        (1, _) => Ok(blocks.remove(0)),
        (count, None) => Err(Error::input(format!("this CIF has {count} structures")).help(help)),
        (0, Some(wanted)) => Err(Error::input(format!("no structure is called `{wanted}`")).help(help)),
        (count, Some(wanted)) => Err(Error::input(format!("{count} structures are called `{wanted}`"))
            .help("give them different names")),
    }
}

fn cell(block: &Block<'_>) -> Result<Metric> {
    let (mut values, mut line) = ([0.0; 6], 0);
    let names = ["length_a", "length_b", "length_c", "angle_alpha", "angle_beta", "angle_gamma"];
    for (i, tag) in names.map(|name| format!("_cell_{name}")).iter().enumerate() {
        let value = block.value(&[tag])?.ok_or_else(|| Error::input(format!("this CIF lacks `{tag}`")))?;
        (values[i], line) = (value.number(&format!("`{tag}`"))?, value.line);
        if values[i] <= 0.0 || (i >= 3 && values[i] >= 180.0) {
            return Err(at_line(line, format!("`{tag}` cannot be {}", values[i])));
        }
    }
    let [a, b, c, alpha, beta, gamma] = values;
    Metric::checked(from_parameters([a, b, c], [alpha, beta, gamma]))
        .map_err(|error| error.within(format!("line {line}")))
}

/// The atoms, and the row of each.
fn atoms(block: &Block<'_>) -> Result<(Vec<Atom>, Vec<usize>)> {
    let mut coordinates = Vec::new();
    for tag in ["_atom_site_fract_x", "_atom_site_fract_y", "_atom_site_fract_z"] {
        coordinates
            .push(block.column(&[tag])?.ok_or_else(|| Error::input(format!("this CIF lacks `{tag}`")))?);
    }
    let mut others = Vec::new();
    for tag in ["_atom_site_label", "_atom_site_type_symbol", "_atom_site_occupancy", "_atom_site_calc_flag"]
    {
        others.push(block.column(&[tag])?);
    }
    let count = coordinates[0].values.len();
    if let Some(other) =
        coordinates.iter().chain(others.iter().flatten()).find(|own| own.values.len() != count)
    {
        return Err(at_line(other.line, format!("this tag must have a value for each of the {count} atoms")));
    }
    let (charges, mut atoms, mut rows) = (oxidation_numbers(block)?, Vec::<Atom>::new(), Vec::new());
    let mut untyped = FxHashMap::default();
    for row in 0..count {
        let [label, symbol, occupancy, flag] =
            std::array::from_fn(|i| others[i].map(|own| own.values[row]).filter(|own| !own.is_blank()));
        if flag.is_some_and(|flag| flag.text.eq_ignore_ascii_case("dum")) {
            continue;
        }
        let line = coordinates[0].values[row].line;
        let name = label
            .or(symbol)
            .ok_or_else(|| at_line(line, "this atom has no label and no type symbol"))?
            .text
            .trim();
        let species =
            symbol.map_or_else(|| Species::of_label(name), |own| Species::of_symbol(own.text.trim()));
        if !species.name.starts_with(char::is_alphabetic) {
            return Err(at_line(line, format!("{} names no kind of atom", shown(&species.name))));
        }
        let coordinate = |axis: usize| coordinates[axis].values[row].number("a coordinate");
        let position = checked_position([coordinate(0)?, coordinate(1)?, coordinate(2)?], line)?;
        let occupancy = occupancy.map_or(Ok(1.0), |own| own.number("an occupancy"))?;
        if !(0.0..=1e6).contains(&occupancy) {
            return Err(at_line(line, format!("an occupancy cannot be {occupancy}")));
        }
        let mut atom = Atom { label: name.into(), species, position, occupancy, line };
        // Two labels of one element that share a position, as Fe2 and Fe3 may, are two species.
        if symbol.is_none()
            && occupancy < 1.0
            && let Some(twin) = untyped.insert((sort_key(position), atom.species.name.clone()), atoms.len())
        {
            for own in [&mut atoms[twin], &mut atom] {
                own.species.name = Species::of_symbol(&own.label).name;
            }
        }
        atoms.push(atom);
        rows.push(row);
    }
    for Atom { species, label, .. } in &mut atoms {
        let stated = charges.get(&species.name.to_lowercase()).or(charges.get(&label.to_lowercase()));
        species.charge = stated.copied().or(species.charge);
    }
    Ok((atoms, rows))
}

/// By type symbols in lower case.
fn oxidation_numbers(block: &Block<'_>) -> Result<BTreeMap<String, f64>> {
    let Some(numbers) = block.column(&["_atom_type_oxidation_number"])? else { return Ok(BTreeMap::new()) };
    let symbols = block.column(&["_atom_type_symbol"])?.map_or(&[][..], |own| &own.values);
    let stated = symbols.iter().zip(&numbers.values).filter(|row| !row.1.is_blank());
    stated.map(|(symbol, own)| Ok((symbol.text.to_lowercase(), own.number("an oxidation number")?))).collect()
}

/// A note if the symbol has more operations than are listed.
fn missing_operations(block: &Block<'_>, metric: &Metric, listed: usize) -> Option<String> {
    let symbol = block.value(HERMANN_MAUGUIN).ok()??;
    // No group has more, and this saves finding them.
    let settings = if listed < 192 { Setting::of_hermann_mauguin(symbol.text) } else { return None };
    let fits = |motions: &Vec<Motion>| motions.iter().all(|own| operations::fits(own, metric));
    let order = settings.iter().map(Setting::motions).find(fits)?.len();
    (order > listed).then(|| {
        format!(
            "the file lists {listed} of the {order} operations of {}, and only those make atoms",
            shown(symbol.text)
        )
    })
}

/// The file's symbol, and the settings that it can stand for.
fn settings<'a>(block: &Block<'a>) -> Result<Option<(Token<'a>, Vec<Setting>)>> {
    let (hall, name) = (block.value(HALL)?, block.value(HERMANN_MAUGUIN)?);
    Ok(match (hall.map(|own| (own, Setting::of_hall(own.text))), name) {
        (Some((hall, Some(setting))), _) => Some((hall, vec![setting])),
        // Brackets shift the origin or change the axes, which the other symbol does not say.
        (Some((hall, None)), _) if name.is_none() || hall.text.contains('(') => Some((hall, Vec::new())),
        (_, Some(name)) => Some((name, Setting::of_hermann_mauguin(name.text))),
        _ => block.value(NUMBER)?.map(|own| (own, Setting::of_number(number(own.text).unwrap_or(0.0)))),
    })
}

fn motions_of_symbol(
    block: &Block<'_>,
    file: &mut Description,
    rows: &[usize],
    origin: Option<u64>,
) -> Result<Vec<Motion>> {
    let help = "list the operations under `_space_group_symop_operation_xyz`";
    let Some((symbol, settings)) = settings(block)? else {
        if block.has_tag("_space_group_") || block.has_tag("_symmetry_equiv") {
            return Err(Error::input("this CIF gives its symmetry in no form that is read here").help(help));
        }
        file.notes.push("the file gives no symmetry, so its atoms are taken as the whole cell".into());
        return Ok(vec![Motion::IDENTITY]);
    };
    let fault = |fault: &str| at_line(symbol.line, format!("{} {fault}", shown(symbol.text)));
    if settings.is_empty() {
        return Err(fault("names no setting of a space group that is known here").help(help));
    }
    let mut fitting = settings.iter().map(|own| (own, own.motions()));
    let (first, motions) = fitting
        .find(|own| own.1.iter().all(|motion| operations::fits(motion, &file.metric)))
        .ok_or_else(|| fault("does not fit the cell's lengths and angles"))?;
    let Some(second) = settings.iter().find(|own| own.is_other_origin_of(first)) else {
        return match origin {
            Some(origin) if first.origin() != Some(origin) => Err(fault("leaves no choice for `origin=`")),
            _ => Ok(motions),
        };
    };
    let code = block.value(&["_space_group_it_coordinate_system_code"])?;
    let stated = origin.or(code.and_then(|code| code.text.get(..1)?.parse().ok()));
    let choices = [motions, second.motions()];
    let chosen = match stated {
        Some(origin @ (1 | 2)) => Some(origin as usize - 1),
        _ => fitting_origin(block, file, rows, &choices)?,
    };
    let doubt = || fault("has two origins, and nothing in the file says which it uses");
    let help = "add `origin=2` if the origin is at a center of inversion, as in most recent work, or else `origin=1`";
    Ok(choices[chosen.ok_or_else(|| doubt().help(help))?].clone())
}

/// The choice that makes no difference, or that alone fits the multiplicities or the formula.
fn fitting_origin(
    block: &Block<'_>,
    file: &mut Description,
    rows: &[usize],
    choices: &[Vec<Motion>; 2],
) -> Result<Option<usize>> {
    let orbits = choices.each_ref().map(|motions| -> Vec<Vec<Real>> {
        file.atoms.iter().map(|atom| orbit(atom, motions, &file.metric, SNAP)).collect()
    });
    let keys = |choice: usize| orbits[choice].iter().flatten().map(|&point| sort_key(point));
    if keys(0).eq(keys(1)) {
        return Ok(Some(0));
    }
    let stated = block.column(MULTIPLICITY)?.or(block.column(&["_atom_site_wyckoff_symbol"])?);
    let multiplicity =
        |row: &usize| number(stated?.values.get(*row)?.text.trim_end_matches(char::is_alphabetic));
    let by_multiplicities = orbits
        .each_ref()
        .map(|orbits| rows.iter().map(multiplicity).eq(orbits.iter().map(|own| Some(own.len() as f64))));
    let formula = block.value(&["_chemical_formula_sum"])?.and_then(|own| formula(own.text));
    let units = block.value(&["_cell_formula_units_z"])?.and_then(|own| number(own.text));
    let by_formula = orbits.each_ref().map(|orbits| {
        formula.as_ref().is_some_and(|formula| has_formula(&file.atoms, orbits, formula, units))
    });
    let (choice, evidence) = match (by_multiplicities, by_formula) {
        ([true, false], [false, true]) | ([false, true], [true, false]) => return Ok(None),
        ([first, second], _) if first != second => (usize::from(second), "multiplicities"),
        (_, [first, second]) if first != second => (usize::from(second), "formula"),
        _ => return Ok(None),
    };
    file.notes.push(format!("the file states no origin; choice {} fits its {evidence}", choice + 1));
    Ok(Some(choice))
}

/// The amounts in `Al2 Mg O4`, or in `MgAl2O4`.
fn formula(text: &str) -> Option<BTreeMap<&'static str, f64>> {
    let (mut amounts, mut rest) = (BTreeMap::new(), text.is_ascii().then_some(text)?.trim());
    while !rest.is_empty() {
        let term;
        (term, rest) =
            rest.split_at(rest[1..].find(|c: char| c.is_ascii_uppercase()).map_or(rest.len(), |end| end + 1));
        let (symbol, amount) =
            term.split_at(term.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(term.len()));
        *amounts.entry(element(symbol)?).or_default() +=
            if amount.trim().is_empty() { 1.0 } else { number(amount.trim())? };
    }
    Some(amounts)
}

/// Hydrogen is left out, as it often is among the atoms.
fn has_formula(
    atoms: &[Atom],
    orbits: &[Vec<Real>],
    formula: &BTreeMap<&str, f64>,
    units: Option<f64>,
) -> bool {
    let mut found = BTreeMap::<&str, f64>::new();
    for (atom, orbit) in atoms.iter().zip(orbits).filter(|row| !matches!(row.0.species.symbol(), "H" | "D")) {
        *found.entry(atom.species.symbol()).or_default() += atom.occupancy * orbit.len() as f64;
    }
    let stated = |symbol: &&str| formula.get(symbol).copied().unwrap_or(0.0);
    let units = units.unwrap_or(found.values().sum::<f64>() / found.keys().map(stated).sum::<f64>());
    found.iter().all(|(symbol, amount)| {
        (amount / units - stated(symbol)).abs() <= FORMULA_SLACK * stated(symbol) + 0.01
    })
}
