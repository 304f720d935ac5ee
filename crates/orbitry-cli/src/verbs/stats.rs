//! The `stats` verb.

use std::io::Write;
use std::path::{Path, PathBuf};

use clap::Args;
use orbitry::{FitModel, Fraction, Picture, Question, Verb};

use super::draw::{parse_svg_path, save};
use crate::context::Context;
use crate::failure::{Outcome, note};
use crate::long::LongArgs;
use crate::options::{LabelArgs, ProgramArgs, SizeArgs, format_names, format_of, shows_size, unless_text};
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
    /// Add to the plot the curve that `orbitry asymptotics` derives
    #[arg(long, requires = "plot")]
    asymptotics: bool,
    /// The form of the output; `terms` gives the totals
    #[arg(long, default_value = "text", value_parser = format_names())]
    format: String,
    #[command(flatten)]
    long: LongArgs,
}

impl Stats {
    pub fn run(self, context: &Context) -> Outcome {
        let mut question = self.sizes.question(Verb::Stats, self.program.family(context)?);
        question.labeled = self.labels.labeled();
        question.marker = self.marker;
        question.fit = self.fit;
        question.asymptotics = self.asymptotics;
        question.format = unless_text(&self.format);
        self.long.run(&question, self.plot.as_deref(), context)
    }
}

pub fn print(
    question: &Question,
    rows: &[orbitry::Stats],
    plot: Option<&Path>,
    context: &Context,
) -> Outcome {
    let (fit, format) = (question.fit.map(|model| model.fit(rows)).transpose()?, format_of(question)?);
    if let Some(path) = plot {
        let formula = question.formula(&context.job)?;
        save(
            &Picture::statistics_beside(question.family()?.text(), rows, fit.as_ref(), formula.as_ref())?,
            path,
        )?;
        if path == Path::new("-") {
            return Ok(());
        }
    }
    let shows_size = shows_size(question, rows.iter().map(|row| row.size));
    let table =
        Table { terms: 2, ..Table::new("n", &[], &["structures", "total", "mean", "variance"], shows_size) };
    table.print(
        rows,
        format,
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
        Some(fit) if format == Format::Text => writeln!(std::io::stdout(), "# fit: {fit}")?,
        Some(fit) => note(format_args!("fit: {fit}")),
        None => {}
    }
    Ok(())
}
