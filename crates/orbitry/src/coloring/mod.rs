//! Colorings up to a group.

mod bins;
pub mod blocks;
mod burnside;
mod conditions;
mod content;
mod count;
mod inventory;
pub mod listing;
mod recolor;
mod rows;
mod series;
mod set_partitions;
mod substitute;
mod symmetries;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub use conditions::{Condition, Rule};
pub use symmetries::SymmetrySampler;

pub use crate::canon::words::Recolor;
use crate::error::{Error, Result};
use crate::group::{Group, GroupKind, MAX_DEGREE, Perm};
use crate::job::Job;

/// The classes of maps from points to colors. The pair (g, h) takes a coloring that gives point p the
/// color c to one that gives g(p) the color h(c).
#[derive(Debug, Clone)]
pub struct Coloring {
    group: Arc<Group>,
    colors: u64,
    names: Option<Vec<String>>,
    content: Option<Vec<u64>>,
    recolor: Recolor,
    conditions: Vec<Condition>,
}

impl Coloring {
    /// All colorings of the group's points.
    pub fn new(group: Arc<Group>, colors: u64) -> Result<Coloring> {
        if colors > MAX_DEGREE {
            return Err(Error::refused("too many colors: the limit is 2^60"));
        }
        Ok(Coloring {
            group,
            colors,
            names: None,
            content: None,
            recolor: Recolor::None,
            conditions: Vec::new(),
        })
    }

    /// Colorings up to the group that these pairs generate, each on `degree` points and `colors` colors.
    pub fn joint(degree: usize, colors: usize, pairs: &[(Perm, Perm)]) -> Result<Coloring> {
        let generated = |degree, generators| Group::new(GroupKind::Generated { degree, generators });
        let on_points = generated(degree, pairs.iter().map(|pair| pair.0.clone()).collect())?;
        let mut coloring = Coloring::new(on_points, colors as u64)?;
        if pairs.iter().any(|pair| !pair.1.is_identity()) {
            let together = pairs.iter().map(|(points, colors)| points.beside(colors)).collect();
            coloring.recolor = Recolor::Joint(generated(degree + colors, together)?);
        }
        Ok(coloring)
    }

    /// Names the colors, one name each.
    pub fn with_names(mut self, names: Vec<String>) -> Coloring {
        debug_assert_eq!(names.len() as u64, self.colors);
        self.names = Some(names);
        self
    }

    /// Keeps the classes that hold a coloring which uses color i exactly `content[i]` times.
    pub fn with_content(mut self, content: Vec<u64>) -> Result<Coloring> {
        if content.len() as u64 != self.colors {
            let (entries, colors) = (content.len(), self.colors);
            return Err(Error::input(format!("the content is for {entries} colors, but there are {colors}"))
                .help("give one number for each color, and 0 for a color that is not used"));
        }
        let total: u128 = content.iter().map(|&count| u128::from(count)).sum();
        if total != u128::from(self.degree()) {
            let degree = self.degree();
            return Err(Error::input(format!(
                "the content adds up to {total}, but the group has {degree} points"
            )));
        }
        self.content = Some(content);
        Ok(self)
    }

    /// Also identifies colorings that differ by an element of `recolor`, a group on the colors.
    pub fn with_recolor(mut self, recolor: Arc<Group>, job: &Job) -> Result<Coloring> {
        if recolor.degree() != self.colors {
            let (degree, colors) = (recolor.degree(), self.colors);
            return Err(Error::input(format!(
                "the color group has degree {degree}, but there are {colors} colors"
            ))
            .help(format!("use a group on {colors} points, such as Symmetric({colors})")));
        }
        self.recolor = match self.recolor {
            Recolor::None => Recolor::Group(recolor),
            _ => {
                let acting = self.acting_group()?;
                let mut generators = acting.generators(job)?.to_vec();
                let unmoved = Perm::identity(self.group.explicit_degree()?);
                generators.extend(recolor.generators(job)?.iter().map(|colors| unmoved.beside(colors)));
                Recolor::Joint(Group::new(GroupKind::Generated {
                    degree: acting.explicit_degree()?,
                    generators,
                })?)
            }
        };
        Ok(self)
    }

    /// The group on the points; for a joint group, its image there.
    pub fn group(&self) -> &Arc<Group> {
        &self.group
    }

    /// The number of points.
    pub fn degree(&self) -> u64 {
        self.group.degree()
    }

    /// The number of colors.
    pub fn colors(&self) -> u64 {
        self.colors
    }

    pub fn names(&self) -> Option<&[String]> {
        self.names.as_deref()
    }

    /// One entry for each color, adding up to the degree.
    pub fn content(&self) -> Option<&[u64]> {
        self.content.as_deref()
    }

    pub fn recolor(&self) -> &Recolor {
        &self.recolor
    }

    /// The group on points and colors together, where color c is the point `degree() + c`.
    /// [`Perm::split_at`] takes an element apart.
    pub fn acting_group(&self) -> Result<Arc<Group>> {
        let on_colors = match &self.recolor {
            Recolor::None => Group::new(GroupKind::Trivial(self.colors))?,
            Recolor::Group(group) => group.clone(),
            Recolor::Joint(group) => return Ok(group.clone()),
        };
        Group::new(GroupKind::Sum(self.group.clone(), on_colors))
    }
}
