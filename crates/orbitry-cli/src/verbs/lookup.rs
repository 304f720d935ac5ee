//! The `lookup` verb.

use std::io::Write;
use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, Subcommand};
use orbitry::{Counts, Integer, Oeis, OeisMatch};

use crate::context::Context;
use crate::failure::{Failure, Outcome, note};
use crate::options::{LabelArgs, ProgramArgs, SizeArgs};
use crate::table::{Cell, Format, Table};

#[derive(Subcommand)]
pub enum Verb {
    /// Find the counts in the OEIS
    Lookup(Lookup),
}

#[derive(Args)]
pub struct Lookup {
    #[command(flatten)]
    program: ProgramArgs,
    #[command(flatten)]
    sizes: SizeArgs,
    #[command(flatten)]
    labels: LabelArgs,
    /// Search offline: the OEIS's file `stripped` or `names`, gzipped or not, or their folder; may be repeated
    #[arg(long, value_name = "PATH", conflicts_with = "url")]
    db: Vec<PathBuf>,
    /// The base URL of the online search [default: $ORBITRY_OEIS_URL, else https://oeis.org]
    #[arg(long)]
    url: Option<String>,
    /// How long to wait for each reply
    #[arg(long, value_name = "SECONDS", default_value = "20", value_parser = parse_seconds)]
    timeout: Duration,
    /// The most entries to print
    #[arg(long, value_name = "K", default_value_t = 10)]
    limit: usize,
    /// The form of the output; `terms` gives the A-numbers
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.filter(|seconds| !seconds.is_zero()).ok_or("give a positive number of seconds")
}

impl Verb {
    pub fn run(self, context: &Context) -> Outcome {
        let Verb::Lookup(args) = self;
        let mut question = args.sizes.question(orbitry::Verb::Count, args.program.family(context)?);
        question.labeled = args.labels.labeled();
        let family = question.family()?;
        let counts = family.count(&question.query(), &context.job)?;
        if family.fixed_size().is_some() && counts.rows.len() == 1 {
            let advice = "write `n` in the program to make a sequence, as in Colorings(Dihedral(n), 2)";
            return Err(Failure::Usage(format!("this family has only one count: {advice}")));
        }
        let (first_size, values) = sequence(counts)?;
        let mut found = args.oeis().lookup(first_size, &values, &context.job)?;
        if found.is_empty() {
            return Err(Failure::Negative("no OEIS entry holds these counts".into()));
        }
        let total = found.len();
        found.truncate(args.limit);
        print(&found, args.format, context)?;
        if total > found.len() {
            note(format_args!("note: {total} entries match; give more sizes with -n, or raise --limit"));
        }
        Ok(())
    }
}

impl Lookup {
    fn oeis(&self) -> Oeis {
        if !self.db.is_empty() {
            return Oeis::files(&self.db);
        }
        let url =
            self.url.clone().or_else(|| Some(std::env::var_os("ORBITRY_OEIS_URL")?.to_string_lossy().into()));
        Oeis::online(url.unwrap_or(Oeis::URL.into())).timeout(self.timeout)
    }
}

fn sequence(counts: Counts) -> Outcome<(u64, Vec<Integer>)> {
    if let Some(marker) = counts.markers.first() {
        return Err(Failure::Usage(format!(
            "a lookup takes one count for each size: leave out the marker `{marker}`"
        )));
    }
    let first_size = counts.rows.first().map_or(0, |row| row.size);
    Ok((first_size, counts.rows.into_iter().map(|row| row.value).collect()))
}

fn print(found: &[OeisMatch], format: Format, context: &Context) -> Outcome {
    if format == Format::Text {
        let mut out = std::io::stdout().lock();
        return Ok(found.iter().try_for_each(|entry| writeln!(out, "{entry}"))?);
    }
    let table =
        Table { terms: 0, ..Table::new("id", &[], &["first", "last", "step", "position", "name"], true) };
    table.print(
        found,
        format,
        context,
        |_| 200,
        |entry, row| {
            row.push(Cell::Text(&entry.id()));
            let (first, last) = entry.sizes().into_inner();
            [first, last, entry.step(), entry.position() as u64]
                .iter()
                .for_each(|number| row.push(Cell::Exact(number)));
            row.push(Cell::Text(entry.name().unwrap_or_default()));
        },
    )
}
