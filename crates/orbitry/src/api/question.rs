//! The one description of a job, and its name in shards and checkpoints.

mod spelling;

use std::ops::RangeInclusive;

use self::spelling::{Spelled, quoted};
use super::{
    Counts, Family, FitModel, Integer, Notation, Printing, Query, Regular, RegularRow, Selection, Sheet,
    Stats, SymmetryCount,
};
use crate::error::{Error, Result};
use crate::job::Job;
use crate::job::record::{INCLUDED, without_included};

/// What a [`Question`] asks for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verb {
    /// [`Family::count`], [`Family::inventory`] or [`Family::count_by_symmetry`].
    Count,
    /// [`Family::stats`].
    Stats,
    /// The structures of [`Question::selections`].
    List,
    /// [`Regular::count`] or [`Regular::row`].
    RegularCount,
    /// [`Regular::bound`].
    RegularBound,
}

const VERBS: [(Verb, &str); 5] = [
    (Verb::Count, "count"),
    (Verb::Stats, "stats"),
    (Verb::List, "list"),
    (Verb::RegularCount, "regular count"),
    (Verb::RegularBound, "regular bound"),
];

/// What an option bears on. A checkpoint is named without the printing.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Role {
    Work,
    Printing,
}

/// Declares each option once: its field, its flag in a name, and its role.
macro_rules! options {
    ($($(#[$doc:meta])* $visibility:vis $field:ident: $type:ty = $flag:literal, $role:ident;)*) => {
        /// A job, as the command line and Python both describe it. Its name is stored in shards and checkpoints.
        ///
        /// ```
        /// use orbitry::{Answer, Job, Question, Verb};
        ///
        /// let mut question = Question::new(Verb::Count, Some("Set(Cyc)".parse()?));
        /// question.size = Some(5);
        /// assert_eq!(question.name(), "count --size=5 -- 'Set(Cyc)'");
        /// let answer = Question::named(&question.name())?.answer(&Job::new())?;
        /// assert!(matches!(answer, Answer::Counts(counts) if counts.rows[0].value == 7.into()));
        /// # Ok::<(), orbitry::Error>(())
        /// ```
        #[derive(Debug, Clone)]
        pub struct Question {
            verb: Verb,
            family: Option<Family>,
            $($(#[$doc])* $visibility $field: $type,)*
        }

        impl Question {
            fn without_options(verb: Verb, family: Option<Family>) -> Question {
                Question { verb, family, $($field: Default::default(),)* }
            }

            /// The options whose roles go up to `role`, a word each. Defaults are left out.
            fn words(&self, role: Role) -> impl Iterator<Item = String> {
                [$(self.$field.write($flag).filter(|_| Role::$role <= role),)*].into_iter().flatten()
            }

            /// Sets the option that a word spells, if there is one.
            fn read(&mut self, word: &str) -> Option<()> {
                None$(.or_else(|| Spelled::read($flag, word).map(|value| self.$field = value)))*
            }
        }
    };
}

// Names are stored, so the flags and their order stay. A new option may go anywhere.
options! {
    /// One size, which is also the value of `n`.
    pub size: Option<u64> = "--size", Work;
    /// A range of sizes, if `size` is None.
    pub sizes: Option<RangeInclusive<u64>> = "--size", Work;
    /// As [`Query::labeled`].
    pub labeled: Option<bool> = "--labeled", Work;
    syntax: Option<String> = "--syntax", Work;
    start: Option<String> = "--start", Work;
    /// As [`Query::modulo`].
    pub modulus: Option<Integer> = "--mod", Work;
    /// Splits the count of a coloring by content.
    pub inventory: bool = "--inventory", Work;
    /// Splits a count by the order of the stabilizer.
    pub by_symmetry: bool = "--by-symmetry", Work;
    /// The marker of the statistics.
    pub marker: Option<String> = "--marker", Work;
    /// The markers that are fixed, as by [`Selection::marker`].
    pub exponents: Vec<(String, u64)> = "--where", Work;
    /// The markers that a count keeps within ranges, as by [`Query::marker_range`].
    pub ranges: Vec<(String, RangeInclusive<u64>)> = "--where", Work;
    /// Lists by the fastest method, whose lines may differ between releases.
    pub quick: bool = "--quick", Work;
    /// As [`Selection::energy`].
    pub energy: bool = "--energy", Work;
    /// As [`Selection::lowest`].
    pub lowest: Option<u64> = "--lowest", Work;
    /// As [`Selection::within`].
    pub within: Option<f64> = "--within", Work;
    /// The r of regular families.
    pub r: Option<u64> = "-r", Work;
    /// The numbers of a bound.
    pub set: Option<Vec<u64>> = "--set", Work;
    /// The weights of a bound.
    pub weights: Option<Vec<u64>> = "--weights", Work;
    /// Prints the size of each class.
    pub orbit_size: bool = "--orbit-size", Printing;
    /// Prints this fit of the statistics.
    pub fit: Option<FitModel> = "--fit", Printing;
    /// Draws [`Question::formula`] in the plot.
    pub asymptotics: bool = "--asymptotics", Printing;
    /// The name of the output's format, unless it is plain text.
    pub format: Option<String> = "--format", Printing;
}

/// The result of [`Question::answer`].
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Answer {
    /// Of [`Verb::Count`].
    Counts(Counts),
    /// Of [`Verb::Count`] by symmetry.
    BySymmetry(Vec<SymmetryCount>),
    /// Of [`Verb::Stats`].
    Stats(Vec<Stats>),
    /// Of [`Verb::RegularCount`] without r.
    Row(RegularRow),
    /// Of [`Verb::RegularCount`] with r, and of [`Verb::RegularBound`].
    Number(Integer),
}

impl Question {
    /// The question with no options. Only a bound has no family.
    pub fn new(verb: Verb, family: Option<Family>) -> Question {
        let source = family.as_ref().map(|family| &family.0.source).filter(|source| source.is_combstruct);
        let (syntax, start) = (source.map(|_| "combstruct".into()), source.and_then(|s| s.start.clone()));
        Question { syntax, start, ..Question::without_options(verb, family) }
    }

    /// The question of a stored name. The files that its program reads must not have changed.
    pub fn named(name: &str) -> Result<Question> {
        let (mut question, program) = Question::from_words(name)
            .ok_or_else(|| Error::input("these shards were not written by the orbitry command"))?;
        let read = |text: String| match question.syntax {
            Some(_) => Family::parse_combstruct(&text, question.start.as_deref()),
            None => Family::parse(&text),
        };
        question.family = program.map(read).transpose()?;
        let files = question.files();
        // Only a name that tells of included files is held against them.
        let is_same = match name == without_included(name) {
            true => name.ends_with(without_included(&files)),
            false => name.ends_with(&files) && files != without_included(&files),
        };
        if !is_same {
            return Err(Error::input(
                "a file that the program reads has changed since the shards were computed",
            ));
        }
        Ok(question)
    }

    /// The verb and the options of a name, and the program's text.
    fn from_words(name: &str) -> Option<(Question, Option<String>)> {
        let (verb, rest) = VERBS.iter().find_map(|&(verb, words)| Some((verb, name.strip_prefix(words)?)))?;
        let (mut question, words) = (Question::without_options(verb, None), shlex::split(rest)?);
        let (options, program) = match &words[..] {
            options if verb == Verb::RegularBound => (options, None),
            [options @ .., dashes, program] if dashes == "--" => (options, Some(program.clone())),
            _ => return None,
        };
        options.iter().try_for_each(|word| question.read(word))?;
        Some((question, program))
    }

    /// The name of its shards: a command line in one spelling, and a checksum of the files that it reads.
    pub fn name(&self) -> String {
        self.name_up_to(Role::Printing)
    }

    /// The name of its checkpoints, which leaves out how the answer is printed.
    pub fn checkpoint_name(&self) -> String {
        self.name_up_to(Role::Work)
    }

    fn name_up_to(&self, role: Role) -> String {
        let verb = VERBS.iter().find(|entry| entry.0 == self.verb).map_or("", |entry| entry.1);
        let program = self.family.iter().flat_map(|family| ["--", family.text()]).map(String::from);
        let arguments: String =
            self.words(role).chain(program).map(|word| format!(" {}", quoted(&word))).collect();
        format!("{verb}{arguments}{}", self.files())
    }

    fn files(&self) -> String {
        let checksums = self.family.iter().flat_map(Family::checksums).zip([" # files ", INCLUDED]);
        checksums.filter_map(|(checksum, words)| Some(format!("{words}{:08x}", checksum?))).collect()
    }

    /// What it asks for.
    pub fn verb(&self) -> Verb {
        self.verb
    }

    /// The family, or an error if it has none.
    pub fn family(&self) -> Result<&Family> {
        self.family.as_ref().ok_or_else(|| Error::input("this question needs a program"))
    }

    /// Its sizes, labeling, modulus and conditions on markers.
    pub fn query(&self) -> Query {
        let sizes = self.size.map(|size| size..=size).or(self.sizes.clone());
        let (fixed, bounded) = (self.exponents.clone(), self.ranges.clone());
        Query { sizes, labeled: self.labeled, modulus: self.modulus.clone(), fixed, bounded }
    }

    /// The structures that it picks, size by size. A family of fixed size takes no notice of a range.
    pub fn selections(&self) -> impl Iterator<Item = Selection> + use<> {
        let format = self.format.as_deref().map(|name| if name == "digraph6" { "graph6" } else { name });
        let notation = Notation::ALL.iter().find(|notation| Some(notation.name()) == format);
        let mut all = Selection::new().notation(notation.copied().unwrap_or_default()).quick(self.quick);
        if let Some(labeled) = self.labeled {
            all = all.labeled(labeled);
        }
        all = all.energy(self.energy);
        if let Some(count) = self.lowest {
            all = all.lowest(count);
        }
        if let Some(share) = self.within {
            all = all.within(share);
        }
        for (marker, exponent) in &self.exponents {
            all = all.marker(marker, *exponent);
        }
        let is_fixed = self.family.as_ref().is_some_and(|family| family.fixed_size().is_some());
        let sizes = self.query().sizes.filter(|_| self.size.is_some() || !is_fixed);
        let without_size = sizes.is_none().then(|| all.clone());
        sizes.into_iter().flatten().map(move |size| all.clone().size(size)).chain(without_size)
    }

    /// How its structures are printed.
    pub fn printing(&self) -> Printing {
        Printing::new().orbit_size(self.orbit_size).json(self.format.as_deref() == Some("json"))
    }

    /// The sheet of the structures that it picks.
    pub fn sheet(&self) -> Sheet {
        let mut sheet =
            self.query().sizes.map_or_else(Sheet::new, |sizes| Sheet::new().sizes(sizes)).quick(self.quick);
        if let Some(labeled) = self.labeled {
            sheet = sheet.labeled(labeled);
        }
        self.exponents.iter().fold(sheet, |sheet, (marker, exponent)| sheet.marker(marker, *exponent))
    }

    /// Does the work of a verb that counts.
    pub fn answer(&self, job: &Job) -> Result<Answer> {
        let (family, query) = (self.family(), self.query());
        match self.verb {
            Verb::Count if self.by_symmetry && self.inventory => {
                Err(Error::input("a count is split by symmetry or by content, not both")
                    .help("`content=[…]` fixes one content"))
            }
            Verb::Count if self.by_symmetry => family?.count_by_symmetry(&query, job).map(Answer::BySymmetry),
            Verb::Count if self.inventory => family?.inventory(&query, job).map(Answer::Counts),
            Verb::Count => family?.count(&query, job).map(Answer::Counts),
            Verb::Stats => family?.stats(&query, self.marker.as_deref(), job).map(Answer::Stats),
            Verb::List => Err(Error::input("this is a listing, not a count")),
            Verb::RegularCount => match (Regular::new(family?, self.size)?, self.r) {
                (group, Some(r)) => group.count(r, job).map(Answer::Number),
                (group, None) => group.row(job).map(Answer::Row),
            },
            Verb::RegularBound => {
                let set = self.set.as_deref().unwrap_or_default();
                Regular::bound(set, self.weights.as_deref(), job).map(Answer::Number)
            }
        }
    }
}
