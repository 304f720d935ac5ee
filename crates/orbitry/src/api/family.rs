//! A checked program, which every verb starts from.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use crate::coloring::Coloring;
use crate::error::{Error, Result, Span};
use crate::group::Group;
use crate::job::Job;
use crate::species::Species;
use crate::species::system::{Node, NodeId, System};
use crate::syntax::ast::Program;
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
pub struct Family(Arc<Inner>);

struct Inner {
    text: String,
    program: Program,
    labeled: bool,
    /// None where the program uses `n`, and so means something else at each size.
    instance: Option<Instance>,
}

/// What a program stands for, once `n` has a value.
#[derive(Clone)]
pub(crate) enum Instance {
    Species(Arc<Species>, NodeId),
    Group(Arc<Group>),
    Coloring(Arc<Coloring>),
}

impl Instance {
    fn of(program: &Program, size: Option<u64>) -> Result<Option<Instance>> {
        Ok(match lower(program, size)? {
            Lowered::Species(system, root) => Some(Instance::Species(Arc::new(Species::new(system)?), root)),
            Lowered::Group(group) => Some(Instance::Group(group)),
            Lowered::Coloring(coloring) => Some(Instance::Coloring(coloring)),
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
        let family = parser::parse(text).and_then(|program| Family::new(text, program, false));
        family.map_err(|error| error.in_source(text))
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
        let family =
            combstruct::parse(text, start).and_then(|(program, labeled)| Family::new(text, program, labeled));
        family.map_err(|error| error.in_source(text))
    }

    /// The text of a program file, whatever its encoding: UTF-8, UTF-16 or a legacy code page.
    pub fn decode(bytes: &[u8]) -> Result<String> {
        crate::files::decode(bytes)
    }

    /// The text of a file of up to 1 GiB, gzipped or not, as [`Family::decode`] gives it.
    pub fn read_text(path: impl AsRef<std::path::Path>) -> Result<String> {
        crate::files::read_text(path.as_ref())
    }

    fn new(text: &str, program: Program, labeled: bool) -> Result<Family> {
        let instance = Instance::of(&program, None)?;
        Ok(Family(Arc::new(Inner { text: text.to_string(), program, labeled, instance })))
    }

    /// The text that this was read from.
    pub fn text(&self) -> &str {
        &self.0.text
    }

    /// The number of points of a group or a coloring that does not use `n`. Such a family needs no size.
    pub fn fixed_size(&self) -> Option<u64> {
        match &self.0.instance {
            Some(Instance::Group(group)) => Some(group.degree()),
            Some(Instance::Coloring(coloring)) => Some(coloring.degree()),
            _ => None,
        }
    }

    /// Whether the text itself asks for labeled structures, as a combstruct specification can.
    pub(crate) fn asks_labeled(&self) -> bool {
        self.0.labeled
    }

    pub(crate) fn uses_size(&self) -> bool {
        self.0.instance.is_none()
    }

    /// What the program stands for, with `size` for `n`.
    pub(crate) fn instance(&self, size: Option<u64>) -> Result<Instance> {
        if let Some(instance) = &self.0.instance {
            return Ok(instance.clone());
        }
        let instance = Instance::of(&self.0.program, size).map_err(|error| match size {
            Some(n) => error.within(format_args!("with n = {n}")),
            None => error,
        });
        instance?.ok_or_else(|| {
            Error::input("the program uses `n`, which has no value").help("give a size with -n")
        })
    }

    /// Runs a verb on the job's threads, and lets its errors underline the program.
    pub(crate) fn run<T: Send>(&self, job: &Job, verb: impl FnOnce() -> Result<T> + Send) -> Result<T> {
        job.run(verb).map_err(|error| error.in_source(self.text()))
    }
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
