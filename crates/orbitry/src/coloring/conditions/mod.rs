//! Conditions on colorings. Each holds for all its images under the group, so a class meets it or breaks it
//! as a whole.
//!
//! Those on tuples become [`constraints`]. What a subgroup fixes is a coloring of its orbits, a [`quotient`],
//! and [`frontier`] counts those. [`count`] adds them up by Burnside's lemma or by Möbius inversion, unless a
//! listing that is pruned by [`propagate`] is cheaper. Those on the stabilizer are in [`stabilizer`].

pub(super) mod constraints;
mod count;
pub(super) mod fixed;
mod frontier;
mod layer;
mod order;
pub(super) mod propagate;
mod quotient;
pub(super) mod stabilizer;
#[cfg(test)]
mod tests;

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::content::Pattern;
use super::{Coloring, Recolor};
use crate::error::{Error, Result, Span};
use crate::group::{Group, GroupKind, Tuples};
use crate::job::Job;

/// Points and colors are numbered from 0, and no tuple has a point twice.
#[derive(Debug, Clone)]
pub enum Rule {
    /// Within each tuple, all colors differ.
    Differ(Tuples),
    /// No tuple has these colors in this order.
    Avoid(Tuples, Vec<u32>),
    /// Each tuple has this color so many times.
    Uses(Tuples, u32, RangeInclusive<u64>),
    /// The points of the tuples take only these colors.
    Only(Tuples, Vec<u32>),
    Onto,
    Asymmetric,
    /// The stabilizer lies in this normal subgroup, which moves no color.
    Chiral(Arc<Group>),
    Achiral(Arc<Group>),
}

#[derive(Debug, Clone)]
pub struct Condition {
    pub rule: Rule,
    /// Where it was written.
    pub span: Span,
}

impl Condition {
    fn is_on_stabilizer(&self) -> bool {
        matches!(self.rule, Rule::Asymmetric | Rule::Chiral(_) | Rule::Achiral(_))
    }

    fn is_on_tuples(&self) -> bool {
        !self.is_on_stabilizer() && !matches!(self.rule, Rule::Onto)
    }

    /// The error for a word that does not meet it.
    fn broken(&self, reason: impl std::fmt::Display) -> Error {
        let name = match self.rule {
            Rule::Differ(_) => "Differ",
            Rule::Avoid(..) => "Avoid",
            Rule::Uses(..) => "Uses",
            Rule::Only(..) => "Only",
            Rule::Onto => "Onto",
            Rule::Asymmetric => "Asymmetric",
            Rule::Chiral(_) => "Chiral",
            Rule::Achiral(_) => "Achiral",
        };
        Error::input(format!("the word breaks `{name}`: {reason}")).at(self.span)
    }
}

impl Coloring {
    /// Keeps the classes that meet a condition. Any recoloring must have been given before.
    pub fn with_condition(mut self, condition: Condition, job: &Job) -> Result<Coloring> {
        if let Rule::Chiral(subgroup) | Rule::Achiral(subgroup) = &condition.rule {
            stabilizer::require_normal(subgroup, &self, job)?;
        }
        self.conditions.push(condition);
        Ok(self)
    }

    pub fn has_conditions(&self) -> bool {
        !self.conditions.is_empty()
    }

    /// Whether no condition is about tuples of points.
    pub(super) fn is_free_of_tuples(&self) -> bool {
        !self.conditions.iter().any(Condition::is_on_tuples)
    }

    pub(super) fn without_conditions(&self) -> Coloring {
        let Coloring { group, colors, content, recolor, .. } = self;
        let (group, content, recolor) = (group.clone(), content.clone(), recolor.clone());
        Coloring { group, colors: *colors, names: None, content, recolor, conditions: Vec::new() }
    }

    /// The group on the points, followed by the colors unless those stay as they are.
    pub(super) fn symmetries(&self) -> Result<Arc<Group>> {
        if self.keeps_colors() { Ok(self.group.clone()) } else { self.acting_group() }
    }

    /// Those of the [`Coloring::symmetries`] that keep the content. Their orbits on the colorings of just that
    /// content are the classes, and they hold every stabilizer.
    pub(super) fn symmetries_of_content(&self, job: &Job) -> Result<Arc<Group>> {
        let Some(content) = self.content.as_ref().filter(|_| !self.keeps_colors()) else {
            return self.symmetries();
        };
        let keeping = |group| Pattern::new(content).stabilizer(group, job);
        match &self.recolor {
            Recolor::Group(on_colors) => Group::new(GroupKind::Sum(self.group.clone(), keeping(on_colors)?)),
            _ => keeping(&self.symmetries()?),
        }
    }

    /// A color as a program would name it.
    fn color_name(&self, color: u32) -> String {
        match &self.names {
            Some(names) => format!("`{}`", names[color as usize]),
            None => format!("{} (written {color})", color + 1),
        }
    }
}
