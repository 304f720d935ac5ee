//! The `group` verb.

use std::io::{BufWriter, Write};

use clap::{Args, Subcommand};
use orbitry::GroupSummary;

use crate::context::Context;
use crate::failure::Outcome;
use crate::options::{ProgramArgs, SizeArgs, shows_size};
use crate::table::{Cell, Format, Table, digits};

#[derive(Subcommand)]
pub enum Verb {
    /// The degree, order, orbits and transitivity of a group; the sublattices of a crystal
    Group(Group),
}

#[derive(Args)]
pub struct Group {
    #[command(flatten)]
    program: ProgramArgs,
    #[command(flatten)]
    sizes: SizeArgs,
    /// Print the order alone
    #[arg(long)]
    order: bool,
    /// The form of the output; `terms` gives the orders
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

impl Verb {
    pub fn run(self, context: &Context) -> Outcome {
        let Verb::Group(Group { program, sizes, order, format }) = self;
        let question = sizes.question(orbitry::Verb::Count, program.family(context)?);
        let (family, query) = (question.family()?, question.query());
        if order || format == Format::Terms {
            let rows = family.order(&query, &context.job)?.rows;
            let table =
                Table::new("n", &[], &["order"], shows_size(&question, rows.iter().map(|row| row.size)));
            return table.print(
                &rows,
                format,
                context,
                |count| digits(&count.value),
                |count, row| {
                    row.push(Cell::Exact(&count.size));
                    row.push(Cell::Exact(&count.value));
                },
            );
        }
        if family.is_crystal() {
            return super::crystal::describe(&question, format, context);
        }
        let groups = family.group(&query, &context.job)?;
        let shows_size = shows_size(&question, groups.iter().map(|group| group.size));
        match format {
            Format::Text => print_text(&groups, shows_size),
            Format::Json => print_json(&groups),
            _ => {
                let table = Table::new("n", &[], &["degree", "order", "orbits", "transitivity"], true);
                table.print(
                    &groups,
                    format,
                    context,
                    |group| digits(&group.order),
                    |group, row| {
                        row.push(Cell::Exact(&group.size));
                        row.push(Cell::Exact(&group.degree));
                        row.push(Cell::Exact(&group.order));
                        row.push(Cell::Text(&orbits_text(&group.orbits)));
                        row.push(Cell::Exact(&group.transitivity));
                    },
                )
            }
        }
    }
}

/// As in `{1..4,7} {5,6}`.
fn orbits_text(orbits: &[Vec<u64>]) -> String {
    let run = |run: &[u64]| match run {
        [first, _, .., last] => format!("{first}..{last}"),
        _ => run.iter().map(u64::to_string).collect::<Vec<_>>().join(","),
    };
    let orbit = |orbit: &Vec<u64>| {
        format!("{{{}}}", orbit.chunk_by(|a, b| a + 1 == *b).map(run).collect::<Vec<_>>().join(","))
    };
    if orbits.is_empty() { "none".into() } else { orbits.iter().map(orbit).collect::<Vec<_>>().join(" ") }
}

fn print_text(groups: &[GroupSummary], shows_size: bool) -> Outcome {
    let mut out = BufWriter::new(std::io::stdout().lock());
    for group in groups {
        let size = if shows_size { format!("{} ", group.size) } else { String::new() };
        writeln!(out, "{size}degree {}", group.degree)?;
        writeln!(out, "{size}order {}", group.order)?;
        writeln!(out, "{size}orbits {}", orbits_text(&group.orbits))?;
        writeln!(out, "{size}transitivity {}", group.transitivity)?;
    }
    Ok(out.flush()?)
}

/// The orbits are arrays of arrays, which a table's cells cannot hold.
fn print_json(groups: &[GroupSummary]) -> Outcome {
    let mut out = BufWriter::new(std::io::stdout().lock());
    write!(out, "[")?;
    for (i, GroupSummary { size, degree, order, orbits, transitivity, .. }) in groups.iter().enumerate() {
        let between = if i == 0 { "" } else { ",\n " };
        write!(out, r#"{between}{{"n": "{size}", "degree": "{degree}", "order": "{order}", "orbits": ["#)?;
        for (i, orbit) in orbits.iter().enumerate() {
            write!(out, "{}[", if i == 0 { "" } else { ", " })?;
            for (i, point) in orbit.iter().enumerate() {
                write!(out, "{}\"{point}\"", if i == 0 { "" } else { ", " })?;
            }
            write!(out, "]")?;
        }
        write!(out, r#"], "transitivity": "{transitivity}"}}"#)?;
    }
    writeln!(out, "]")?;
    Ok(out.flush()?)
}
