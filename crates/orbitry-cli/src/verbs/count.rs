//! The `count` verb.

use std::path::{Path, PathBuf};

use clap::Args;
use orbitry::{Integer, Picture};

use super::draw::{parse_svg_path, save};
use crate::context::Context;
use crate::failure::Outcome;
use crate::options::{LabelArgs, ProgramArgs, SizeArgs};
use crate::table::{Cell, Format, Table, digits};

#[derive(Args)]
pub struct Count {
    #[command(flatten)]
    program: ProgramArgs,
    #[command(flatten)]
    sizes: SizeArgs,
    #[command(flatten)]
    labels: LabelArgs,
    /// Reduce the counts modulo any M from 1 up
    #[arg(long = "mod", value_name = "M", allow_negative_numbers = true)]
    modulus: Option<Integer>,
    /// Split the count of a coloring by content
    #[arg(long)]
    inventory: bool,
    /// Also draw the growth on a logarithmic scale, as SVG; - prints the plot alone
    #[arg(long, value_name = "FILE", value_parser = parse_svg_path, conflicts_with = "modulus")]
    plot: Option<PathBuf>,
    /// The form of the output
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

impl Count {
    pub fn run(self, context: &Context) -> Outcome {
        let family = self.program.family()?;
        let mut query = self.labels.apply(self.sizes.query());
        if let Some(modulus) = self.modulus {
            query = query.modulo(modulus);
        }
        let counts = if self.inventory {
            family.inventory(&query, &context.job)?
        } else {
            family.count(&query, &context.job)?
        };
        if let Some(path) = &self.plot {
            save(&Picture::growth(family.text(), &counts)?, path)?;
            if path == Path::new("-") {
                return Ok(());
            }
        }
        let shows_size = self.sizes.shows_size(&family, counts.rows.iter().map(|row| row.size));
        let table = Table::new("n", &counts.markers, &["value"], shows_size);
        table.print(
            &counts.rows,
            self.format,
            context,
            |count| digits(&count.value),
            |count, row| {
                row.push(Cell::Exact(&count.size));
                count.exponents.iter().for_each(|exponent| row.push(Cell::Exact(exponent)));
                row.push(Cell::Exact(&count.value));
            },
        )
    }
}
