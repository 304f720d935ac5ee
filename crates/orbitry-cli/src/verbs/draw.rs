//! The `draw` verb, and the files that pictures go to.

use std::path::{Path, PathBuf};

use clap::Subcommand;
use orbitry::Picture;

use crate::context::Context;
use crate::failure::{FAILED, Failure, Outcome};

#[derive(Subcommand)]
pub enum Verb {}

impl Verb {
    pub fn run(self, _context: &Context) -> Outcome {
        match self {}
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
    std::fs::write(path, &picture.svg)
        .map_err(|error| Failure::Status(FAILED, format!("error: cannot write {}: {error}", path.display())))
}
