//! The `count` verb.

use std::path::{Path, PathBuf};

use clap::Args;
use orbitry::{Counts, Integer, Picture, Question, SymmetryCount, Verb};

use super::draw::{parse_svg_path, save};
use crate::context::Context;
use crate::failure::Outcome;
use crate::long::LongArgs;
use crate::options::{
    LabelArgs, ProgramArgs, SizeArgs, Sizes, format_names, format_of, parse_exponents, shows_size,
    unless_text,
};
use crate::table::{Cell, Table, digits};

#[derive(Args)]
pub struct Count {
    #[command(flatten)]
    program: ProgramArgs,
    #[command(flatten)]
    sizes: SizeArgs,
    #[command(flatten)]
    labels: LabelArgs,
    /// Count only where a marker has this exponent, or one in a range such as 0..6; may be repeated
    #[arg(long = "where", value_name = "u=K", value_delimiter = ',', value_parser = parse_exponents)]
    exponents: Vec<(String, Sizes)>,
    /// Reduce the counts modulo any M from 1 up
    #[arg(long = "mod", value_name = "M", allow_negative_numbers = true)]
    modulus: Option<Integer>,
    /// Split the count of a coloring by content
    #[arg(long)]
    inventory: bool,
    /// Split the count by the order of the stabilizer
    #[arg(long, conflicts_with = "plot")]
    by_symmetry: bool,
    /// Also draw the growth on a logarithmic scale, as SVG; - prints the plot alone
    #[arg(long, value_name = "FILE", value_parser = parse_svg_path, conflicts_with = "modulus")]
    plot: Option<PathBuf>,
    /// Add to the plot the curve that `orbitry asymptotics` derives
    #[arg(long, requires = "plot")]
    asymptotics: bool,
    /// The form of the output
    #[arg(long, default_value = "text", value_parser = format_names())]
    format: String,
    #[command(flatten)]
    long: LongArgs,
}

impl Count {
    pub fn run(self, context: &Context) -> Outcome {
        let mut question = self.sizes.question(Verb::Count, self.program.family(context)?);
        question.labeled = self.labels.labeled();
        for (marker, exponents) in self.exponents {
            match exponents {
                Sizes::One(exponent) => question.exponents.push((marker, exponent)),
                Sizes::Range(first, last) => question.ranges.push((marker, first..=last)),
            }
        }
        question.modulus = self.modulus;
        question.inventory = self.inventory;
        question.by_symmetry = self.by_symmetry;
        question.asymptotics = self.asymptotics;
        question.format = unless_text(&self.format);
        self.long.run(&question, self.plot.as_deref(), context)
    }
}

pub fn print(question: &Question, counts: &Counts, plot: Option<&Path>, context: &Context) -> Outcome {
    if let Some(path) = plot {
        let formula = question.formula(&context.job)?;
        save(&Picture::growth_beside(question.family()?.text(), counts, formula.as_ref())?, path)?;
        if path == Path::new("-") {
            return Ok(());
        }
    }
    let shows_size = shows_size(question, counts.rows.iter().map(|row| row.size));
    let table = Table::new("n", &counts.markers, &["value"], shows_size);
    table.print(
        &counts.rows,
        format_of(question)?,
        context,
        |count| digits(&count.value),
        |count, row| {
            row.push(Cell::Exact(&count.size));
            count.exponents.iter().for_each(|exponent| row.push(Cell::Exact(exponent)));
            row.push(Cell::Exact(&count.value));
        },
    )
}

pub fn print_by_symmetry(question: &Question, rows: &[SymmetryCount], context: &Context) -> Outcome {
    let table =
        Table::new("n", &[], &["order", "value"], shows_size(question, rows.iter().map(|row| row.size)));
    table.print(
        rows,
        format_of(question)?,
        context,
        |count| digits(&count.order) + digits(&count.value),
        |count, row| {
            row.push(Cell::Exact(&count.size));
            row.push(Cell::Exact(&count.order));
            row.push(Cell::Exact(&count.value));
        },
    )
}
