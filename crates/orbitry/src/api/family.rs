//! A checked program, which every verb starts from.

use std::fmt;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::{Arc, OnceLock};

use crate::coloring::Coloring;
use crate::crystal::Crystal;
use crate::error::{Error, Result, Span};
use crate::files::Snapshot;
use crate::files::output::{unwritable, write_whole};
use crate::group::Group;
use crate::job::Job;
use crate::job::record::Writer;
use crate::species::Species;
use crate::species::system::{Node, NodeId, System};
use crate::syntax::ast::{Expr, ExprKind, Program};
use crate::syntax::laws::add_included;
use crate::syntax::lower::{Lowered, lower};
use crate::syntax::{combstruct, parser};

/// A species, a group or a set of colorings, read from a program and checked.
///
/// ```
/// use orbitry::{Family, Job, Query};
///
/// let trees = Family::parse("T = X*Set(T)")?;
/// let counts = trees.count(&Query::new().size(10), &Job::new())?;
/// assert_eq!(counts.rows[0].value.to_string(), "719");
/// # Ok::<(), orbitry::Error>(())
/// ```
#[derive(Clone)]
pub struct Family(pub(super) Arc<Inner>);

pub(super) struct Inner {
    pub source: Source,
    pub program: Program,
    /// None where the program uses `n`, and so means something else at each size.
    instance: Option<Instance>,
    files: Snapshot,
    /// That of the files that the program names, and of those that its laws include.
    checksums: OnceLock<[Option<u32>; 2]>,
}

/// The text that a program's spans point into, and how it was read.
#[derive(Default)]
pub(super) struct Source {
    pub text: String,
    pub is_combstruct: bool,
    /// The start symbol that was asked for.
    pub start: Option<String>,
    pub labeled: bool,
    /// For a program of a session, where each part of the text was typed.
    pub origins: Vec<Origin>,
}

/// The part `copy` of a program's text was typed in `line`, from byte `from` on.
pub(super) struct Origin {
    pub copy: Span,
    pub line: Arc<str>,
    pub from: usize,
}

impl Source {
    /// Lets an error underline what was typed.
    pub fn locate(&self, mut error: Error) -> Error {
        for Origin { copy, line, from } in &self.origins {
            error = error.in_original(*copy, line, *from);
        }
        error.in_source(&self.text)
    }
}

/// What a program stands for, once `n` has a value.
#[derive(Clone)]
pub(crate) enum Instance {
    Species(Arc<Species>, NodeId),
    Group(Arc<Group>),
    Coloring(Arc<Coloring>),
    Crystal(Arc<Crystal>),
}

impl Instance {
    fn of(program: &Program, size: Option<u64>) -> Result<Option<Instance>> {
        Ok(match lower(program, size)? {
            Lowered::Species(system, root) => Some(Instance::Species(Arc::new(Species::new(system)?), root)),
            Lowered::Group(group) => Some(Instance::Group(group)),
            Lowered::Coloring(coloring) => Some(Instance::Coloring(coloring)),
            Lowered::Crystal(crystal) => Some(Instance::Crystal(crystal)),
            Lowered::NeedsSize => None,
        })
    }

    /// The species X^n/G.
    pub fn species_of(group: &Arc<Group>) -> Result<(Arc<Species>, NodeId)> {
        let mut system = System::default();
        let root = system.add(Node::Group(group.clone()), Span::NONE);
        Ok((Arc::new(Species::new(system)?), root))
    }
}

impl Family {
    /// Reads a program of the language. Files that it names are read now, unless it uses `n`.
    pub fn parse(text: &str) -> Result<Family> {
        let program = parser::parse(text).map_err(|error| error.in_source(text))?;
        Family::new(Source { text: text.into(), ..Source::default() }, program)
    }

    /// Reads a grammar of Maple's combstruct. Its start symbol is `start`, else the one that the text
    /// names, else `S`, else the first.
    ///
    /// ```
    /// use orbitry::{Family, Job, Query};
    ///
    /// let derangements = Family::parse_combstruct("[S, {S = Set(Cycle(Z, card >= 2))}, labeled]", None)?;
    /// assert_eq!(derangements.count(&Query::new().size(5), &Job::new())?.rows[0].value.to_string(), "44");
    /// # Ok::<(), orbitry::Error>(())
    /// ```
    pub fn parse_combstruct(text: &str, start: Option<&str>) -> Result<Family> {
        let (program, labeled) = combstruct::parse(text, start).map_err(|error| error.in_source(text))?;
        let start = start.map(String::from);
        Family::new(
            Source { text: text.into(), is_combstruct: true, start, labeled, origins: Vec::new() },
            program,
        )
    }

    /// The text of a program file, whatever its encoding: UTF-8, UTF-16 or a legacy code page.
    pub fn decode(bytes: &[u8]) -> Result<String> {
        crate::files::decode(bytes)
    }

    /// The text of a file of up to 1 GiB, gzipped or not, as [`Family::decode`] gives it.
    pub fn read_text(path: impl AsRef<Path>) -> Result<String> {
        crate::files::read_text(path.as_ref())
    }

    /// Writes text, such as a picture's, to a file: whole, or not at all. A failure leaves an older file as it
    /// was, and a symbolic link stays a link. A pipe or a device is written directly.
    pub fn write_text(path: impl AsRef<Path>, text: &str) -> Result<()> {
        let path = path.as_ref();
        write_whole(path, |file| file.write_all(text.as_bytes()).map_err(|cause| unwritable(path, cause)))
    }

    /// The files that the program names, each with the text that it had when it was first read.
    pub fn files(&self) -> Vec<(PathBuf, String)> {
        self.files_checksum();
        self.0.files.files()
    }

    /// Runs `read`, in which programs get these texts in the place of the files, as on another machine.
    ///
    /// ```
    /// use orbitry::Family;
    ///
    /// let files = [("turn.g".into(), "(1,2,3)".into())];
    /// let group = Family::with_files(files.clone(), || Family::parse("Group(file=\"turn.g\")"))?;
    /// assert_eq!((group.fixed_size(), group.files()), (Some(3), files.to_vec()));
    /// # Ok::<(), orbitry::Error>(())
    /// ```
    pub fn with_files<T>(files: impl IntoIterator<Item = (PathBuf, String)>, read: impl FnOnce() -> T) -> T {
        Snapshot::new(files).serve(read)
    }

    /// What a reader of its counts should be told, for instance that a `Connected` is only a logarithm.
    pub fn notes(&self) -> Vec<String> {
        if let Some(Instance::Crystal(crystal)) = &self.0.instance {
            return [&crystal.notes[..], &crystal.amount_notes].concat();
        }
        let mut may_have_notes = false;
        if self.uses_size() {
            let has_notes = |expr: &Expr| matches!(expr.word(), Some("Connected" | "Structure"));
            self.0.program.clone().rewrite(&mut |expr| may_have_notes |= has_notes(expr));
        }
        let example =
            || (2..5).filter(|_| may_have_notes).find_map(|size| self.unbounded_instance(Some(size)).ok());
        let Some(Instance::Species(species, root)) = self.0.instance.clone().or_else(example) else {
            return Vec::new();
        };
        let mut notes = Vec::new();
        for node in &species.system().nodes {
            let own = if let Node::Structure(signature) = node { signature.notes() } else { &[] };
            notes.extend(own.iter().filter(|note| !notes.contains(*note)).cloned().collect::<Vec<_>>());
        }
        if species.has_formal_logarithm(root) {
            notes.push(
                "`Connected` is only a logarithm here, as its family may not be closed under disjoint union"
                    .into(),
            );
        }
        notes
    }

    pub(super) fn new(source: Source, program: Program) -> Result<Family> {
        let files = Snapshot::current().unwrap_or_default();
        let instance = files.serve(|| Instance::of(&program, None)).map_err(|error| source.locate(error))?;
        Ok(Family(Arc::new(Inner { source, program, instance, files, checksums: OnceLock::new() })))
    }

    /// The text that this was read from. That of a [`super::Session`] begins with the definitions that it uses.
    pub fn text(&self) -> &str {
        &self.0.source.text
    }

    /// A checksum of the files that the program names, if there are any, as they were first read. With
    /// the program's own text, it belongs in the name of a shard or a checkpoint. [`super::Question::name`]
    /// also covers the files that a TPTP text includes.
    ///
    /// ```
    /// assert_eq!(orbitry::Family::parse("Cyclic(6)")?.files_checksum(), None);
    /// # Ok::<(), orbitry::Error>(())
    /// ```
    pub fn files_checksum(&self) -> Option<u32> {
        self.checksums()[0]
    }

    pub(super) fn checksums(&self) -> [Option<u32>; 2] {
        let checksum = |texts: &[String]| {
            let mut digest = Writer::digest();
            texts.iter().try_for_each(|text| digest.bytes(text.as_bytes())).ok().map(|()| digest.checksum())
        };
        let read = || {
            let ((paths, texts), mut named, mut included) =
                (files_and_texts(self.0.program.clone()), Vec::new(), Vec::new());
            let is_file = |path: &&Path| path.is_file() || (!path.exists() && self.0.files.has(path));
            for path in paths.iter().map(Path::new).filter(is_file) {
                let text = crate::files::read_text(path).unwrap_or_default();
                add_included(&text, Some(path), &mut included);
                named.push(text);
            }
            texts.iter().for_each(|text| add_included(text, None, &mut included));
            [
                checksum(&named).filter(|_| !paths.is_empty()),
                checksum(&included).filter(|_| !included.is_empty()),
            ]
        };
        *self.0.checksums.get_or_init(|| self.0.files.serve(read))
    }

    /// The number of points of a group or a coloring that does not use `n`. Such a family needs no size.
    pub fn fixed_size(&self) -> Option<u64> {
        match &self.0.instance {
            Some(Instance::Group(group)) => Some(group.degree()),
            Some(Instance::Coloring(coloring)) => Some(coloring.degree()),
            Some(Instance::Crystal(crystal)) => Some(crystal.degree()),
            _ => None,
        }
    }

    /// Whether the text itself asks for labeled structures, as a combstruct specification can.
    pub(crate) fn asks_labeled(&self) -> bool {
        self.0.source.labeled
    }

    pub(crate) fn uses_size(&self) -> bool {
        self.0.instance.is_none()
    }

    /// What the program stands for, with `size` for `n`.
    pub(crate) fn instance(&self, size: Option<u64>) -> Result<Instance> {
        self.instance_within(size, &|_| None, false)
    }

    /// The same for a question that bounds the exponents of some markers, as in [`Species::bounded`].
    pub(super) fn instance_within(
        &self,
        size: Option<u64>,
        bound: &dyn Fn(&str) -> Option<u64>,
        counts_only: bool,
    ) -> Result<Instance> {
        Ok(match self.unbounded_instance(size)? {
            Instance::Species(species, root) => {
                Instance::Species(species.bounded(bound, counts_only)?.map_or(species, Arc::new), root)
            }
            other => other,
        })
    }

    /// Its relations with `multi` stand for fewer structures than they should, so it answers no question.
    pub(super) fn unbounded_instance(&self, size: Option<u64>) -> Result<Instance> {
        if let Some(instance) = &self.0.instance {
            return Ok(instance.clone());
        }
        let instance =
            self.0.files.serve(|| Instance::of(&self.0.program, size)).map_err(|error| match size {
                Some(n) => error.within(format_args!("with n = {n}")),
                None => error,
            });
        instance?.ok_or_else(|| {
            Error::input("the program uses `n`, which has no value").help("give a size with -n")
        })
    }

    /// Runs a verb on the job's threads, and lets its errors underline the program.
    pub(crate) fn run<T: Send>(&self, job: &Job, verb: impl FnOnce() -> Result<T> + Send) -> Result<T> {
        job.run(verb).map_err(|error| self.0.source.locate(error))
    }
}

/// The values of `file=`, and all texts. A path that comes by way of a name may be any of the program's texts.
fn files_and_texts(mut program: Program) -> (Vec<String>, Vec<String>) {
    let (mut paths, mut texts, mut is_indirect) = (Vec::new(), Vec::new(), false);
    program.rewrite(&mut |expr: &mut Expr| match &expr.kind {
        ExprKind::Text(text) => texts.push(text.clone()),
        ExprKind::Call(_, arguments) => {
            for file in arguments.iter().filter(|a| a.keyword.as_ref().is_some_and(|k| k.text == "file")) {
                match &file.value.kind {
                    ExprKind::Text(path) => paths.push(path.clone()),
                    _ => is_indirect = true,
                }
            }
        }
        _ => {}
    });
    (if is_indirect { texts.clone() } else { paths }, texts)
}

impl FromStr for Family {
    type Err = Error;

    fn from_str(text: &str) -> Result<Family> {
        Family::parse(text)
    }
}

impl fmt::Debug for Family {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Family").field(&self.text()).finish()
    }
}
