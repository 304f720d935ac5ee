//! The `draw` verb, and the files that pictures go to.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use clap::{Args, Subcommand};
use orbitry::{Family, Picture, Question, Regular, Sheet};

use super::listing::new_seed;
use crate::context::Context;
use crate::failure::{Failure, Outcome, note};
use crate::options::{MethodArgs, SelectArgs};

#[derive(Subcommand)]
pub enum Verb {
    /// Draw structures on an SVG sheet
    Draw(Draw),
}

#[derive(Args)]
pub struct Draw {
    #[command(flatten)]
    select: SelectArgs,
    #[command(flatten)]
    method: MethodArgs,
    /// The SVG file to write [default: standard output, unless it is a terminal]
    #[arg(short, long, value_name = "FILE", value_parser = parse_svg_path)]
    output: Option<PathBuf>,
    /// Draw the first K structures [default: 200]
    #[arg(long, value_name = "K")]
    limit: Option<u64>,
    /// Draw K uniformly random structures instead
    #[arg(long, value_name = "K", conflicts_with = "limit")]
    sample: Option<u64>,
    /// Gives the same sample on every run [default: a new one]
    #[arg(long, value_name = "S", requires = "sample")]
    seed: Option<u64>,
    /// Box together the colorings that this larger group or coloring identifies; may be repeated
    #[arg(long, value_name = "PROGRAM")]
    group_by: Vec<String>,
    /// Draw regular families: the program is a group, or n for Symmetric(n)
    #[arg(long, requires = "r", conflicts_with_all = ["sample", "exponents", "group_by", "labeled"])]
    regular: bool,
    /// How often a regular family takes each point to each point
    #[arg(short, requires = "regular")]
    r: Option<u64>,
    /// The caption [default: the program]
    #[arg(long, value_name = "TEXT")]
    title: Option<String>,
}

impl Draw {
    fn regular_families(
        &self,
        question: &Question,
        r: u64,
        sheet: Sheet,
        context: &Context,
    ) -> Outcome<Picture> {
        if question.sizes.is_some() {
            return Err(Failure::Usage("--regular takes one size, not a range".into()));
        }
        let group = question.family()?;
        let name = group.text().trim();
        let name = if name.parse::<u64>().is_ok() { format!("Symmetric({name})") } else { name.into() };
        let title = self.title.clone().unwrap_or(format!("Regular families in {name}"));
        Ok(Regular::new(group, question.size)?.draw(r, &sheet.title(title), &context.job)?)
    }

    fn sheet(&self, question: &Question, context: &Context) -> Outcome<Sheet> {
        let mut sheet = question.sheet().quick(self.method.quick);
        if let Some(limit) = self.limit {
            sheet = sheet.limit(limit);
        }
        if let Some(title) = &self.title {
            sheet = sheet.title(title);
        }
        if let Some(count) = self.sample {
            sheet = sheet.sample(count, self.seed.unwrap_or_else(new_seed));
        }
        self.group_by
            .iter()
            .try_fold(sheet, |sheet, larger| Ok(sheet.group_by(context.session.parse(larger)?)))
    }
}

impl Verb {
    pub fn run(self, context: &Context) -> Outcome {
        let Verb::Draw(args) = self;
        if args.output.is_none() && std::io::stdout().is_terminal() {
            return Err(Failure::Usage("name the picture's file, as in -o sheet.svg".into()));
        }
        let question = args.select.question(context)?;
        let sheet = args.sheet(&question, context)?;
        let picture = match args.r {
            Some(r) => args.regular_families(&question, r, sheet, context)?,
            None => question.family()?.draw(&sheet, &context.job)?,
        };
        save(&picture, args.output.as_deref().unwrap_or(Path::new("-")))?;
        if picture.truncated {
            note("note: there are more than the sheet shows; --limit K draws more");
        }
        Ok(())
    }
}

/// Checks a picture's path before the work, which may be long.
pub fn parse_svg_path(text: &str) -> Result<PathBuf, String> {
    let path = PathBuf::from(text);
    let ending = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    if ["png", "pdf", "jpg", "jpeg", "gif", "eps", "ps", "webp"].contains(&ending.as_str()) {
        return Err(format!(
            "pictures are SVG: name the file .svg, and convert it to .{ending} with rsvg-convert or Inkscape"
        ));
    }
    match path.parent().filter(|folder| *folder != Path::new("") && !folder.is_dir()) {
        Some(folder) => Err(format!("there is no folder {}", folder.display())),
        None if path.is_dir() || text.is_empty() => Err("name a file, such as picture.svg".into()),
        None => Ok(path),
    }
}

/// Writes to `path`, or to standard output for `-`.
pub fn save(picture: &Picture, path: &Path) -> Outcome {
    if path == Path::new("-") {
        return Ok(std::io::Write::write_all(&mut std::io::stdout(), picture.svg.as_bytes())?);
    }
    Ok(Family::write_text(path, &picture.svg)?)
}
