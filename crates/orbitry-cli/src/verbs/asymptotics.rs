//! The `asymptotics` verb.

use std::io::Write;

use clap::Args;
use orbitry::AsymptoticQuery;

use crate::context::Context;
use crate::failure::Outcome;
use crate::options::{LabelArgs, ProgramArgs};

#[derive(Args)]
pub struct Asymptotics {
    #[command(flatten)]
    program: ProgramArgs,
    #[command(flatten)]
    labels: LabelArgs,
    /// The marker whose mean and variance are wanted, where the program has several
    #[arg(long, value_name = "NAME")]
    marker: Option<String>,
    /// The significant digits of each number
    #[arg(long, value_name = "D", default_value_t = 20)]
    digits: u32,
    /// The form of the output
    #[arg(long, default_value = "text", value_parser = ["text", "json"])]
    format: String,
}

impl Asymptotics {
    pub fn run(self, context: &Context) -> Outcome {
        let mut query = AsymptoticQuery::new().digits(self.digits);
        if let Some(labeled) = self.labels.labeled() {
            query = query.labeled(labeled);
        }
        if let Some(marker) = self.marker {
            query = query.marker(marker);
        }
        let rows = self.program.family(context)?.asymptotics(&query, &context.job)?.rows();
        let text = match self.format.as_str() {
            "json" => {
                let fields: Vec<_> =
                    rows.iter().map(|(name, value)| format!(r#""{name}": "{value}""#)).collect();
                format!("{{{}}}", fields.join(", "))
            }
            _ => rows.iter().map(|(name, value)| format!("{name} {value}")).collect::<Vec<_>>().join("\n"),
        };
        Ok(writeln!(std::io::stdout(), "{text}")?)
    }
}
