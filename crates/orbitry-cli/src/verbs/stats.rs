//! The `stats` verb.

use std::io::Write;
use std::path::{Path, PathBuf};

use clap::Args;
use orbitry::{FitModel, Fraction, Picture};

use super::draw::{parse_svg_path, save};
use crate::context::Context;
use crate::failure::{Outcome, note};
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
    /// Also draw the mean and the spread against n, as SVG; - prints the plot alone
    #[arg(long, value_name = "FILE", value_parser = parse_svg_path)]
    plot: Option<PathBuf>,
    /// Fit a + b log n, a + b n or a + b sqrt n to the means, by least squares
    #[arg(long, value_name = "log|linear|sqrt")]
    fit: Option<FitModel>,
    /// The form of the output; `terms` gives the totals
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

impl Stats {
    pub fn run(self, context: &Context) -> Outcome {
        let family = self.program.family()?;
        let rows =
            family.stats(&self.labels.apply(self.sizes.query()), self.marker.as_deref(), &context.job)?;
        let fit = self.fit.map(|model| model.fit(&rows)).transpose()?;
        if let Some(path) = &self.plot {
            save(&Picture::statistics(family.text(), &rows, fit.as_ref())?, path)?;
            if path == Path::new("-") {
                return Ok(());
            }
        }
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
        )?;
        match fit {
            // Of the formats, only a b-file has room for a comment.
            Some(fit) if self.format == Format::Text => writeln!(std::io::stdout(), "# fit: {fit}")?,
            Some(fit) => note(format_args!("fit: {fit}")),
            None => {}
        }
        Ok(())
    }
}
