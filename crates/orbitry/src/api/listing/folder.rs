//! A folder with a file for each configuration of a crystal, and an index.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

use malachite::Natural;

use super::{Engine, Structures};
use crate::coloring::listing::Word;
use crate::crystal::Configurations;
use crate::error::{Error, Result};
use crate::files::output::{unwritable, write_whole};
use crate::job::Job;
use crate::listing::Catalog;

/// More files than this must be forced.
const MAX_FILES: u64 = 100_000;
const INDEX: &str = "index.csv";

/// Where a crystal's configurations are written: a file for each, numbered from 0, and `index.csv` with their
/// degeneracies.
///
/// ```
/// use orbitry::{Family, Folder, Job, Notation, Selection};
///
/// let copper = "fcc\n3.6\n0 .5 .5\n.5 0 .5\n.5 .5 0\nCu\n1\nDirect\n0 0 0\n";
/// let program = "Crystal(file=\"POSCAR\", volume=3, Site(Cu, [Cu, Au]))";
/// let alloy = Family::with_files([("POSCAR".into(), copper.into())], || Family::parse(program))?;
/// let (folder, job) = (tempfile::tempdir().unwrap(), Job::new());
/// let all = alloy.structures(&Selection::new().notation(Notation::Poscar), &job)?;
/// assert_eq!(Folder::new(folder.path()).write(&[all], &job)?, 6);
/// assert!(folder.path().join("5.vasp").exists());
/// # Ok::<(), orbitry::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Folder {
    path: PathBuf,
    limit: Option<u64>,
    /// The number of draws, and the seed.
    sample: Option<(u64, u64)>,
    overwrite: bool,
}

impl Folder {
    /// It is made if it is not there.
    pub fn new(path: impl Into<PathBuf>) -> Folder {
        Folder { path: path.into(), limit: None, sample: None, overwrite: false }
    }

    /// Writes this many configurations at most.
    pub fn limit(self, limit: u64) -> Folder {
        Folder { limit: Some(limit), ..self }
    }

    /// Writes what [`Structures::sample`] gives, instead of the list.
    pub fn sample(self, count: u64, seed: u64) -> Folder {
        Folder { sample: Some((count, seed)), ..self }
    }

    /// Replaces files of the same names. Otherwise nothing is written if there is one.
    pub fn overwrite(self, overwrite: bool) -> Folder {
        Folder { overwrite, ..self }
    }

    /// Writes these listings one after the other, and gives the number of configurations. Their notation must be
    /// one of files. Over 100,000 are refused unless the job is forced.
    pub fn write(&self, listings: &[Structures], job: &Job) -> Result<u64> {
        let parts = listings.iter().map(parts).collect::<Result<Vec<_>>>()?;
        let total = self.admitted_total(&parts, job)?;
        let width = total.saturating_sub(1).to_string().len();
        let name = |number: u64, extension: &str| format!("{number:0width$}.{extension}");
        if !self.overwrite {
            let is_ours = |own: &str| {
                let number = own.split('.').next().and_then(|digits| digits.parse::<u64>().ok());
                own == INDEX
                    || number.is_some_and(|number| {
                        number < total && parts.iter().any(|part| name(number, part.1) == own)
                    })
            };
            let there = fs::read_dir(&self.path)
                .into_iter()
                .flatten()
                .flatten()
                .filter_map(|own| own.file_name().into_string().ok());
            if let Some(taken) = there.filter(|own| is_ours(own)).min() {
                let error = Error::input(format!("{} is there already", self.path.join(taken).display()));
                return Err(error.help("choose another folder, or add --overwrite"));
            }
        }
        fs::create_dir_all(&self.path).map_err(|cause| unwritable(&self.path, cause))?;
        let has_energy = listings.iter().any(|own| own.0.request.energy);
        let mut index =
            format!("file,degeneracy,symmetry,{}configuration\n", if has_energy { "energy," } else { "" });
        let (stage, mut written) = (job.stage("writing the files", total), 0);
        for (structures, &(catalog, extension)) in listings.iter().zip(&parts) {
            let items = self
                .sample
                .map_or_else(|| structures.list(job), |(count, seed)| structures.sample(count, seed, job));
            for item in items.take((total - written) as usize) {
                let (item, name, mut line) = (item?, name(written, extension), Vec::new());
                self.save(&name, &format!("{item}\n"))?;
                let object: &Word = item.object();
                let (order, degeneracy) = catalog.symmetry(object, job)?;
                let energy = catalog.energy(object).map(|energy| format!("{energy:.6}")).unwrap_or_default();
                let energy = if has_energy { energy + "," } else { energy };
                catalog.line(object, &mut line);
                let line = String::from_utf8_lossy(&line).replace('"', "\"\"");
                index += &format!("{name},{degeneracy},{order},{energy}\"{line}\"\n");
                written += 1;
                stage.advance(1)?;
            }
        }
        self.save(INDEX, &index).map(|()| written)
    }

    fn admitted_total(&self, parts: &[(&Configurations, &str)], job: &Job) -> Result<u64> {
        let count = |part: &(&Configurations, &str)| {
            self.sample.map_or_else(|| part.0.count(job), |own| Ok(own.0.into()))
        };
        let total: Natural = parts.iter().map(count).collect::<Result<Vec<_>>>()?.into_iter().sum();
        let total = self.limit.map(Natural::from).filter(|limit| *limit < total).unwrap_or(total);
        u64::try_from(&total).ok().filter(|&total| total <= MAX_FILES || job.is_forced()).ok_or_else(|| {
            let total = if total < 10u64.pow(18) { total.to_string() } else { "over 10^18".into() };
            Error::refused(format!("this would write {total} files: the limit is {MAX_FILES}")).help(
                "take some with `sample --count`, --limit, --lowest or `symmetry=`, or leave out -o for one stream; \
                 --force writes them all",
            )
        })
    }

    /// Leaves a whole file or none.
    fn save(&self, name: &str, text: &str) -> Result<()> {
        let path: &Path = &self.path.join(name);
        let fill = |file: &mut File| file.write_all(text.as_bytes()).map_err(|cause| unwritable(path, cause));
        match File::create_new(path) {
            Ok(mut file) => fill(&mut file).inspect_err(|_| drop(fs::remove_file(path))),
            Err(cause) if cause.kind() == std::io::ErrorKind::AlreadyExists && self.overwrite => {
                write_whole(path, fill)
            }
            Err(cause) => Err(unwritable(path, cause)),
        }
    }
}

/// A listing's catalog, and the extension of its files.
fn parts(structures: &Structures) -> Result<(&Configurations, &'static str)> {
    match (structures.engine(), structures.0.request.notation.extension()) {
        (Engine::Crystal(catalog), Some(extension)) => Ok((catalog, extension)),
        _ => Err(Error::input("a folder is for a crystal's configurations as cif, poscar or extxyz")),
    }
}
