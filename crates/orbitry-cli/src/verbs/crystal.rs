//! What the verbs do for crystals alone: describing one, and reading and writing configurations as files.

use std::io::{self, BufRead, BufWriter, Read, Write};
use std::ops::RangeInclusive;
use std::path::Path;

use orbitry::{CrystalSummary, ErrorKind, Family, Folder, Question, Structures};
use serde_json::json;

use super::listing::listings;
use crate::context::Context;
use crate::failure::{BAD_INPUT, Failure, Outcome, note};
use crate::input::{Answers, answer_input, cannot_read, standard_input};
use crate::table::Format;

/// The labels of a sublattice that its line shows.
const SHOWN_LABELS: usize = 6;

fn range_text<T: ToString + PartialEq>(range: RangeInclusive<T>) -> String {
    let (first, last) = range.into_inner();
    if first == last { first.to_string() } else { format!("{}..{}", first.to_string(), last.to_string()) }
}

/// To six decimals, and never −0.
fn rounded(value: f64) -> f64 {
    (value * 1e6).round() / 1e6 + 0.0
}

fn lines(crystal: &CrystalSummary) -> Vec<String> {
    let mut lines = vec![format!("space group {} ({})", crystal.space_group, crystal.space_group_number)];
    lines.push(format!("primitive cells {}", crystal.volume));
    lines.push(format!("degree {}", crystal.degree));
    lines.push(
        crystal.order.map_or(format!("supercells {}", crystal.supercells), |order| format!("order {order}")),
    );
    lines.extend(
        crystal
            .charge
            .as_ref()
            .map(|own| format!("charge {}", range_text(rounded(*own.start())..=rounded(*own.end())))),
    );
    let mut number = 0;
    for own in &crystal.sublattices {
        let more = if own.labels.len() > SHOWN_LABELS { ",…" } else { "" };
        let labels = own.labels[..own.labels.len().min(SHOWN_LABELS)].join(",");
        let amounts: String = own
            .amounts
            .iter()
            .map(|(name, range)| format!(" {name}={}", range_text(range.clone())))
            .collect();
        let kind = if own.is_variable { "variable" } else { "fixed" };
        lines.push(format!(
            "sublattice {labels}{more} has {} {kind} site{}:{amounts}",
            own.sites,
            if own.sites == 1 { "" } else { "s" }
        ));
        for [x, y, z] in
            own.positions.iter().filter(|_| own.is_variable).map(|position| position.map(rounded))
        {
            number += 1;
            lines.push(format!("  site {number} at {x} {y} {z}"));
        }
    }
    lines
}

/// Whole numbers are strings, as in every table.
fn as_json(crystal: &CrystalSummary) -> serde_json::Value {
    let sublattices = crystal.sublattices.iter().map(|own| {
        let amounts = own.amounts.iter().map(|(name, range)| {
            json!({"species": name, "least": range.start().to_string(), "most": range.end().to_string()})
        });
        let positions: Vec<_> = own.positions.iter().map(|position| position.map(rounded)).collect();
        json!({
            "labels": own.labels, "sites": own.sites.to_string(), "variable": own.is_variable,
            "amounts": amounts.collect::<Vec<_>>(), "positions": positions,
        })
    });
    json!({
        "n": crystal.size.to_string(), "space_group": crystal.space_group,
        "space_group_number": crystal.space_group_number.to_string(), "volume": crystal.volume.to_string(),
        "supercells": crystal.supercells.to_string(), "degree": crystal.degree.to_string(),
        "order": crystal.order.map(|order| order.to_string()),
        "charge": crystal.charge.as_ref().map(|own| [*own.start(), *own.end()].map(rounded)),
        "sublattices": sublattices.collect::<Vec<_>>(),
    })
}

/// The `group` verb.
pub fn describe(question: &Question, format: Format, context: &Context) -> Outcome {
    let crystals = question.family()?.crystal(&question.query(), &context.job)?;
    let shows_size = crate::options::shows_size(question, crystals.iter().map(|own| own.size));
    let mut out = BufWriter::new(io::stdout().lock());
    match format {
        Format::Json => {
            writeln!(out, "{}", serde_json::Value::Array(crystals.iter().map(as_json).collect()))?
        }
        Format::Text => {
            for crystal in &crystals {
                let size = if shows_size { format!("{} ", crystal.size) } else { String::new() };
                lines(crystal).iter().try_for_each(|line| writeln!(out, "{size}{line}"))?;
            }
        }
        _ => return Err(Failure::Usage("a crystal is described as text or json".into())),
    }
    Ok(out.flush()?)
}

/// Whether each structure is printed as a whole file.
pub fn writes_files(question: &Question) -> bool {
    matches!(question.format.as_deref(), Some("cif" | "poscar" | "extxyz"))
}

/// Prints the files of the first configurations, over all sizes.
pub fn print_first(mut room: u64, question: &Question, context: &Context) -> Outcome {
    let mut out = BufWriter::new(io::stdout().lock());
    for structures in listings(question, context)? {
        let mut items = structures?.list(&context.job);
        while let Some(item) = (room > 0).then(|| items.next()).flatten() {
            writeln!(out, "{}", item?)?;
            room -= 1;
        }
        if room == 0 {
            break;
        }
    }
    Ok(out.flush()?)
}

/// Writes a file for each configuration that a question asks for.
pub fn write_folder(folder: Folder, path: &Path, question: &Question, context: &Context) -> Outcome {
    if !writes_files(question) {
        let help =
            "it names a folder with --format cif, poscar or extxyz, and a shard's file with `list --shard`";
        return Err(Failure::Usage(format!("-o has nothing to write\nhelp: {help}")));
    } else if path == Path::new("-") {
        return Err(Failure::Usage("-o names a folder; leave it out for standard output".into()));
    }
    let listings = listings(question, context)?.collect::<orbitry::Result<Vec<Structures>>>()?;
    let count = folder.write(&listings, &context.job)?;
    note(format_args!(
        "note: wrote {count} configuration{} and index.csv to {}",
        if count == 1 { "" } else { "s" },
        path.display()
    ));
    Ok(())
}

/// Prints an answer for each configuration on standard input. That has CIF blocks, POSCARs or frames of
/// extended XYZ, or else on each line a configuration or the path of such a file.
pub fn answer_each(may_be_empty: bool, answer: impl Fn(&[&str]) -> orbitry::Result<Answers>) -> Outcome {
    let mut input = io::BufReader::with_capacity(1 << 18, standard_input()?);
    // Only what has arrived is looked at, so whoever is typing lines gets each answer at once.
    let start = Family::decode(input.fill_buf().map_err(cannot_read)?).unwrap_or_default();
    if Family::split_crystals(&start).is_empty() {
        return answer_input(input, may_be_empty, |lines| {
            let read = |&line: &&str| match Path::new(line).is_file() {
                true => Family::read_text(line),
                false => Ok(line.to_string()),
            };
            let texts: Vec<orbitry::Result<String>> = lines.iter().map(read).collect();
            let answers =
                answer(&texts.iter().map(|text| text.as_deref().unwrap_or("")).collect::<Vec<_>>())?;
            Ok(texts.into_iter().zip(answers).map(|(text, answer)| text.and(answer)).collect())
        });
    }
    let mut bytes = Vec::new();
    input.read_to_end(&mut bytes).map_err(cannot_read)?;
    let text = Family::decode(&bytes)?;
    let (mut out, mut line) = (io::stdout().lock(), 1);
    for batch in Family::split_crystals(&text).chunks(256) {
        for (structure, answered) in batch.iter().zip(answer(batch)?) {
            match answered {
                Ok(own) => writeln!(out, "{own}")?,
                Err(error) if line > 1 && matches!(error.kind(), ErrorKind::Input | ErrorKind::Refused) => {
                    return Err(Failure::Status(
                        BAD_INPUT,
                        format!("error: in the structure that begins on line {line}: {error}"),
                    ));
                }
                Err(error) => return Err(error.into()),
            }
            line += structure.matches('\n').count();
        }
    }
    Ok(())
}
