//! The `index` verb.

use std::io::Write;

use clap::Args;
use orbitry::{CycleIndex, CycleTerm, Verb};

use crate::context::Context;
use crate::failure::Outcome;
use crate::options::{ProgramArgs, SizeArgs, shows_size};
use crate::table::{Cell, Format, Table};

#[derive(Args)]
pub struct Index {
    #[command(flatten)]
    program: ProgramArgs,
    #[command(flatten)]
    sizes: SizeArgs,
    /// The form of the output; JSON and CSV have a row for each term
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

impl Index {
    pub fn run(self, context: &Context) -> Outcome {
        let question = self.sizes.question(Verb::Count, self.program.family(context)?);
        let parts = question.family()?.index(&question.query(), &context.job)?;
        let shows_size = shows_size(&question, parts.iter().map(|part| part.size));
        match self.format {
            Format::Text | Format::Terms => {
                let table = Table::new("n", &[], &["index"], shows_size);
                table.print(
                    &parts,
                    self.format,
                    context,
                    |part| 40 * part.terms.len(),
                    |part, row| {
                        row.push(Cell::Exact(&part.size));
                        row.push(Cell::Exact(part));
                    },
                )
            }
            Format::Latex => {
                let mut out = std::io::stdout().lock();
                for part in &parts {
                    let name = if shows_size { format!("Z_{{{}}} = ", part.size) } else { String::new() };
                    writeln!(out, "{name}{}", part.to_latex())?;
                }
                Ok(())
            }
            Format::Json | Format::Csv => print_terms(&parts, self.format, context),
        }
    }
}

fn print_terms(parts: &[CycleIndex], format: Format, context: &Context) -> Outcome {
    let markers = parts.first().map_or(&[][..], |part| &part.markers);
    let terms: Vec<(u64, &CycleTerm)> =
        parts.iter().flat_map(|part| part.terms.iter().map(|term| (part.size, term))).collect();
    let table = Table::new("n", markers, &["monomial", "coefficient"], true);
    table.print(
        &terms,
        format,
        context,
        |_| 60,
        |(size, term), row| {
            let factor = |&(i, m): &(u64, u64)| if m == 1 { format!("x{i}") } else { format!("x{i}^{m}") };
            let monomial =
                term.cycles.iter().map(factor).reduce(|a, b| a + "*" + &b).unwrap_or_else(|| "1".into());
            row.push(Cell::Exact(size));
            term.exponents.iter().for_each(|exponent| row.push(Cell::Exact(exponent)));
            row.push(Cell::Text(&monomial));
            row.push(Cell::Exact(&term.coefficient));
        },
    )
}
