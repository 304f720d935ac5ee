//! The `stats` verb.

use clap::Args;
use orbitry::Fraction;

use crate::context::Context;
use crate::failure::Outcome;
use crate::options::{LabelArgs, ProgramArgs, SizeArgs};
use crate::table::{Cell, Format, Table, digits};

#[derive(Args)]
pub struct Stats {
    #[command(flatten)]
    program: ProgramArgs,
    #[command(flatten)]
    sizes: SizeArgs,
    #[command(flatten)]
    labels: LabelArgs,
    /// The marker, where the program has several
    #[arg(long, value_name = "NAME")]
    marker: Option<String>,
    /// The form of the output; `terms` gives the totals
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

impl Stats {
    pub fn run(self, context: &Context) -> Outcome {
        let family = self.program.family()?;
        let rows =
            family.stats(&self.labels.apply(self.sizes.query()), self.marker.as_deref(), &context.job)?;
        let shows_size = self.sizes.shows_size(&family, rows.iter().map(|row| row.size));
        let table = Table {
            terms: 2,
            ..Table::new("n", &[], &["structures", "total", "mean", "variance"], shows_size)
        };
        table.print(
            &rows,
            self.format,
            context,
            |stats| 2 * digits(&stats.total),
            |stats, row| {
                row.push(Cell::Exact(&stats.size));
                row.push(Cell::Exact(&stats.structures));
                row.push(Cell::Exact(&stats.total));
                row.push(Cell::Real(stats.mean.as_ref().map(Fraction::to_f64)));
                row.push(Cell::Real(stats.variance.as_ref().map(Fraction::to_f64)));
            },
        )
    }
}
