//! Expressions as permutation groups.

use std::path::Path;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::arguments::Call;
use super::names::nearest;
use super::{Form, Lowering};
use crate::error::{Error, Result, Span};
use crate::files::{ReadOptions, read_generators};
use crate::group::named::grid::Grid;
use crate::group::named::linear::{Geometry, MatrixGroup};
use crate::group::named::solid::Platonic;
use crate::group::named::torus::MirroredTorus;
use crate::group::{Group, GroupKind, Part, Perm, Solid};
use crate::job::Job;
use crate::syntax::ast::{Expr, ExprKind};

const SOLIDS: [(&str, Solid); 5] = [
    ("Tetrahedron", Solid::Tetrahedron),
    ("Cube", Solid::Cube),
    ("Octahedron", Solid::Octahedron),
    ("Dodecahedron", Solid::Dodecahedron),
    ("Icosahedron", Solid::Icosahedron),
];

/// The largest degree of permutations that are written in a program.
const MAX_POINTS: u64 = 10_000_000;
/// The most such permutations times their degree.
const MAX_ENTRIES: u64 = 250_000_000;

/// The most sides of a grid. More than 60 of two cells are too many points anyway.
const MAX_DIMENSIONS: usize = 100;

/// The colors that cycles may name.
pub struct Palette {
    pub count: u64,
    pub numbers: FxHashMap<String, u32>,
}

/// Permutations as they were written, before their degree is known.
#[derive(Default)]
pub struct Written {
    /// For each permutation its cycles, with points from 0.
    cycles: Vec<Vec<Vec<u32>>>,
    /// The largest point, from 1, and where it stands.
    largest: Option<(u64, Span)>,
    names_a_color: bool,
}

impl Written {
    /// The degree, which is `degree` if that is given, and the permutations.
    pub fn finish(self, degree: Option<u64>) -> Result<(usize, Vec<Perm>)> {
        let (largest, span) = self.largest.unwrap_or((0, Span::NONE));
        let degree = degree.unwrap_or(largest);
        if largest > degree {
            let error = Error::input(format!("the point {largest} is beyond degree={degree}"));
            return Err(error.at(span).help("raise `degree=`, or leave it out"));
        }
        if degree > MAX_POINTS {
            return Err(too_large(degree));
        }
        if degree * self.cycles.len() as u64 > MAX_ENTRIES {
            let message =
                format!("too many generators: the limit on their number times the degree is {MAX_ENTRIES}");
            return Err(Error::refused(message));
        }
        let degree = degree as usize;
        Ok((degree, self.cycles.iter().map(|cycles| Perm::from_cycles(degree, cycles)).collect()))
    }
}

fn too_large(points: u64) -> Error {
    Error::refused(format!(
        "{points} is too large: the limit for written permutations is {MAX_POINTS} points"
    ))
}

impl Lowering<'_> {
    pub(super) fn group(&mut self, expr: &Expr) -> Result<Arc<Group>> {
        self.group_on(expr, None)
    }

    /// A group whose generators, if it is given by them, may name the colors of `palette`.
    pub(super) fn group_on(&mut self, expr: &Expr, palette: Option<&Palette>) -> Result<Arc<Group>> {
        self.nested(expr, |this| {
            let call = this.call(expr, "a group, such as `Cyclic(6)` or `Group((1,2,3))`")?;
            match call.builtin.form {
                Form::Group(lower) => lower(this, &call),
                Form::Generators if call.keyword("file").is_some() => {
                    Group::new(this.generators_from_file(&call)?)
                }
                Form::Generators => Group::new(this.generators(&call, palette)?),
                Form::Joint => Err(Error::input("a joint group acts on colors too, so it cannot stand here")
                    .help("write `Colorings(Joint(…), colors)`")),
                _ => Err(Error::input(format!("expected a group, and `{}(…)` is not one", call.name))),
            }
        })
    }

    pub(super) fn of_size(&mut self, call: &Call, kind: fn(u64) -> GroupKind) -> Result<Arc<Group>> {
        Group::new(kind(self.integer(&call.exactly::<1>()?[0])?))
    }

    pub(super) fn grid(&mut self, call: &Call) -> Result<Arc<Group>> {
        call.allow_keywords(call.builtin.keywords)?;
        if call.positional.is_empty() {
            call.exactly::<2>()?;
        } else if call.positional.len() > MAX_DIMENSIONS {
            return Err(Error::refused(format!("too many sides: the limit is {MAX_DIMENSIONS}")));
        }
        let sides = call.positional.iter().map(|side| self.integer(side)).collect::<Result<_>>()?;
        Group::named(Grid { sides, reflections: self.boolean_option(call, "reflections", true)? })
    }

    pub(super) fn torus(&mut self, call: &Call) -> Result<Arc<Group>> {
        let [rows, columns] = call.exactly()?;
        let (rows, columns) = (self.integer(rows)?, self.integer(columns)?);
        if self.boolean_option(call, "reflections", false)? {
            return Group::named(MirroredTorus { rows, columns });
        }
        Group::new(GroupKind::Torus { rows, columns })
    }

    pub(super) fn matrix_group(&mut self, call: &Call, geometry: Geometry) -> Result<Arc<Group>> {
        let [dimension, q] = call.exactly()?;
        Group::named(
            MatrixGroup::new(geometry, self.integer(dimension)?, self.integer(q)?)
                .map_err(|error| error.at(q.span))?,
        )
    }

    pub(super) fn on_orbit(&mut self, call: &Call) -> Result<Arc<Group>> {
        let [group, tuple] = call.exactly()?;
        let group = self.group(group)?;
        let tuple = self.tuple(tuple, group.explicit_degree()?)?;
        group.on_orbit(tuple.into_iter().map(|entry| entry.0).collect(), &Job::new())
    }

    pub(super) fn product(&mut self, call: &Call) -> Result<Arc<Group>> {
        let factors = self.factors(call)?;
        let times = |product, factor: &Arc<Group>| Group::new(GroupKind::Product(product, factor.clone()));
        factors[1..].iter().try_fold(factors[0].clone(), times)
    }

    pub(super) fn wreath(&mut self, call: &Call) -> Result<Arc<Group>> {
        let [block, top] = call.exactly()?;
        Group::new(GroupKind::Wreath(self.group(block)?, self.group(top)?))
    }

    pub(super) fn on_subsets(&mut self, call: &Call) -> Result<Arc<Group>> {
        if let Ok([group]) = call.exactly() {
            return Group::new(GroupKind::OnSubsets(self.group(group)?, None));
        }
        let [group, k] = call.exactly()?;
        Group::new(GroupKind::OnSubsets(self.group(group)?, Some(self.integer(k)?)))
    }

    pub(super) fn on_tuples(&mut self, call: &Call) -> Result<Arc<Group>> {
        let [group, k] = call.exactly()?;
        Group::new(GroupKind::OnTuples(self.group(group)?, self.integer(k)?))
    }

    pub(super) fn solid(&mut self, call: &Call, part: Part) -> Result<Arc<Group>> {
        let [solid] = call.exactly()?;
        let resolved = self.resolve(solid)?;
        let word = resolved.word().unwrap_or_default();
        let Some(&(_, solid)) = SOLIDS.iter().find(|(name, _)| *name == word) else {
            let names = SOLIDS.map(|(name, _)| name);
            let help = match nearest(word, names) {
                Some(name) => format!("did you mean `{name}`?"),
                None => format!("the solids are {}", names.join(", ")),
            };
            return Err(Error::input("expected a Platonic solid").at(solid.span).help(help));
        };
        Group::named(Platonic { solid, part, reflections: self.boolean_option(call, "reflections", false)? })
    }

    /// Two or more groups.
    pub(super) fn factors(&mut self, call: &Call) -> Result<Vec<Arc<Group>>> {
        call.allow_keywords(&[])?;
        if call.positional.len() < 2 {
            call.exactly::<2>()?;
        }
        call.positional.iter().map(|factor| self.group(factor)).collect()
    }

    fn generators_from_file(&mut self, call: &Call) -> Result<GroupKind> {
        call.allow_keywords(&["file", "degree", "base", "format"])?;
        let (Some(file), None) = (call.keyword("file"), call.positional.first()) else {
            return Err(Error::input("a group takes generators or `file=`, not both"));
        };
        let options = ReadOptions {
            format: self.format_option(call)?,
            base: self.integer_option(call, "base")?,
            degree: self.integer_option(call, "degree")?,
        };
        let read =
            read_generators(Path::new(&self.text(file)?), options).map_err(|error| error.at(file.span))?;
        let generators = read.images.into_iter().map(Perm::from_images).collect::<Option<_>>();
        Ok(GroupKind::Generated {
            degree: read.degree,
            generators: generators.expect("the reader checks them"),
        })
    }

    fn generators(&mut self, call: &Call, palette: Option<&Palette>) -> Result<GroupKind> {
        call.allow_keywords(&["degree", "file"])?;
        let mut written = Written::default();
        for argument in &call.positional {
            match self.list(argument)? {
                Some(items) => {
                    items.iter().try_for_each(|item| self.permutation(item, palette, &mut written))?
                }
                None => self.permutation(argument, palette, &mut written)?,
            }
        }
        let all_colors = palette.filter(|_| written.names_a_color).map(|palette| palette.count);
        let (degree, generators) = written.finish(self.integer_option(call, "degree")?.or(all_colors))?;
        Ok(GroupKind::Generated { degree, generators })
    }

    /// Adds a product of cycles: of the colors of `palette` if there is one, else of points.
    pub(super) fn permutation(
        &mut self,
        expr: &Expr,
        palette: Option<&Palette>,
        written: &mut Written,
    ) -> Result<()> {
        let cycles = self.cycles(expr)?;
        let mut permutation = Vec::new();
        for cycle in &cycles {
            let (mut points, mut seen) = (Vec::new(), FxHashSet::default());
            for entry in cycle {
                let point = self.point(entry, palette, written).map_err(|error| error.at(entry.span))?;
                if !seen.insert(point) {
                    let what = if palette.is_some() { "color" } else { "point" };
                    let name =
                        label(entry).map_or_else(|| (point + 1).to_string(), |name| format!("`{name}`"));
                    return Err(
                        Error::input(format!("the {what} {name} stands twice in one cycle")).at(entry.span)
                    );
                }
                if written.largest.is_none_or(|(largest, _)| largest <= u64::from(point)) {
                    written.largest = Some((u64::from(point) + 1, entry.span));
                }
                points.push(point);
            }
            permutation.push(points);
        }
        written.cycles.push(permutation);
        Ok(())
    }

    /// The cycles of a permutation, which may have a name or be a product of others.
    fn cycles(&mut self, expr: &Expr) -> Result<Vec<Vec<Expr>>> {
        self.nested(expr, |this| match this.resolve(expr)?.into_owned().kind {
            ExprKind::Cycles(cycles) => Ok(cycles),
            ExprKind::Product(factors) => factors.iter().try_fold(Vec::new(), |mut cycles, factor| {
                cycles.extend(this.cycles(factor)?);
                Ok(cycles)
            }),
            _ => Err(Error::input("expected a permutation").help(
                "write cycles, such as `(1,2,3)(4,5)`, or `()`; lists of images go in a file, with `file=`",
            )),
        })
    }

    /// An entry of a cycle, numbered from 0.
    pub(super) fn point(
        &mut self,
        entry: &Expr,
        palette: Option<&Palette>,
        written: &mut Written,
    ) -> Result<u32> {
        let number = match (label(entry), palette) {
            (Some(name), Some(palette)) => {
                if let Some(&number) = palette.numbers.get(name) {
                    written.names_a_color = true;
                    return Ok(number);
                }
                self.integer(entry).map_err(|_| unknown_color(name, palette))?
            }
            _ => self.integer(entry)?,
        };
        match palette {
            _ if number == 0 => {
                let what = if palette.is_some() { "colors" } else { "points" };
                Err(Error::input(format!("{what} are numbered from 1, so there is no 0")))
            }
            Some(Palette { count, .. }) if number > *count => {
                Err(Error::input(format!("there is no color {number}: the number of colors is {count}")))
            }
            _ if number > MAX_POINTS => Err(too_large(number)),
            _ => Ok(number as u32 - 1),
        }
    }
}

/// A name or a quoted text.
pub fn label(expr: &Expr) -> Option<&str> {
    match &expr.kind {
        ExprKind::Text(text) => Some(text),
        _ => expr.word(),
    }
}

fn unknown_color(name: &str, palette: &Palette) -> Error {
    let help = match nearest(name, palette.numbers.keys().map(String::as_str)) {
        Some(nearest) => format!("did you mean `{nearest}`?"),
        None => "name the colors in a list, as in `Colorings(…, [red, blue])`, or number them from 1".into(),
    };
    Error::input(format!("unknown color `{name}`")).help(help)
}
