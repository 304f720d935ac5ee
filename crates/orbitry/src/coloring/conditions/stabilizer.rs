//! The conditions on a coloring's stabilizer: `Asymmetric`, `Chiral` and `Achiral`.

use std::sync::Arc;

use malachite::Natural;

use super::{Condition, Rule};
use crate::canon::words::WordGroup;
use crate::coloring::{Coloring, Recolor};
use crate::error::{Error, Result};
use crate::group::{Group, Perm};
use crate::job::Job;

/// Whether a symmetry, which may go on to the colors, lies in a group on the points alone.
pub fn lies_in(symmetry: &Perm, subgroup: &Group, job: &Job) -> Result<bool> {
    let (on_points, on_colors) = symmetry.split_at(subgroup.degree() as usize);
    Ok(on_colors.is_identity() && subgroup.contains(&on_points, job)?)
}

pub fn require_normal(subgroup: &Group, coloring: &Coloring, job: &Job) -> Result<()> {
    if subgroup.degree() != coloring.degree() {
        let (own, points) = (subgroup.degree(), coloring.degree());
        return Err(Error::input(format!(
            "this is not a subgroup: it has {own} points, and the coloring has {points}"
        ))
        .help("`Group(…, degree=n)` adds points that no generator moves"));
    }
    let (whole, unmoved) = match &coloring.recolor {
        Recolor::Joint(joint) => (joint, Perm::identity(coloring.colors as usize)),
        _ => (&coloring.group, Perm::identity(0)),
    };
    for element in subgroup.generators(job)? {
        if !whole.contains(&element.beside(&unmoved), job)? {
            let error = Error::input(format!(
                "this is not a subgroup: {} is not a symmetry of the coloring",
                shown(element)
            ));
            return Err(error.help("give the symmetries that count as rotations, as in `Colorings(Dihedral(n), 2, Chiral(Cyclic(n)))`"));
        }
        for symmetry in coloring.group.generators(job)? {
            let conjugate = element.conjugate(symmetry);
            if !subgroup.contains(&conjugate, job)? {
                let (element, conjugate) = (shown(element), shown(&conjugate));
                return Err(Error::input(format!(
                    "this subgroup is not normal: it has {element}, but not its conjugate {conjugate}"
                )));
            }
        }
    }
    Ok(())
}

fn shown(element: &Perm) -> String {
    crate::job::excerpt(&element.to_string())
}

/// Whether the subgroup with this order and these generators meets the conditions on stabilizers.
pub fn meets(conditions: &[Condition], order: u64, generators: &[Perm], job: &Job) -> Result<bool> {
    let within = |subgroup| {
        generators.iter().try_fold(true, |all, g| Ok::<_, Error>(all && lies_in(g, subgroup, job)?))
    };
    conditions.iter().try_fold(true, |all, condition| {
        Ok(all
            && match &condition.rule {
                Rule::Asymmetric => order == 1,
                Rule::Chiral(subgroup) => within(subgroup)?,
                Rule::Achiral(subgroup) => !within(subgroup)?,
                _ => true,
            })
    })
}

/// Tests single words. A stabilizer lies in a subgroup just if it is as large as the stabilizer there.
pub struct StabilizerTest {
    whole: WordGroup,
    /// The conditions, each with its subgroup if it has one.
    conditions: Vec<(Condition, Option<WordGroup>)>,
}

impl StabilizerTest {
    pub fn new(coloring: &Coloring) -> Result<StabilizerTest> {
        let subgroup = |condition: &Condition| match &condition.rule {
            Rule::Chiral(subgroup) | Rule::Achiral(subgroup) => Some(WordGroup::new(subgroup.clone())),
            _ => None,
        };
        let own = coloring.conditions.iter().filter(|condition| condition.is_on_stabilizer());
        let recolor = if coloring.keeps_colors() { Recolor::None } else { coloring.recolor.clone() };
        Ok(StabilizerTest {
            whole: WordGroup::recoloring(coloring.group.clone(), recolor)?,
            conditions: own.map(|condition| (condition.clone(), subgroup(condition))).collect(),
        })
    }

    pub fn is_empty(&self) -> bool {
        self.conditions.is_empty()
    }

    pub fn is_asymmetric(&self) -> bool {
        self.conditions.iter().any(|(_, subgroup)| subgroup.is_none())
    }

    /// The subgroup of the first `Achiral`.
    pub fn achiral(&self) -> Option<&WordGroup> {
        self.conditions.iter().find(|(condition, _)| matches!(condition.rule, Rule::Achiral(_)))?.1.as_ref()
    }

    /// The subgroups that every stabilizer lies in.
    pub fn chiral(&self) -> impl Iterator<Item = &Arc<Group>> {
        self.conditions.iter().filter_map(|(condition, _)| {
            if let Rule::Chiral(subgroup) = &condition.rule { Some(subgroup) } else { None }
        })
    }

    /// The order of a word's stabilizer.
    pub fn order(&self, word: &[u32], job: &Job) -> Result<Natural> {
        self.whole.stabilizer(word, job)
    }

    /// The first condition that a word breaks, whose stabilizer has this order.
    fn first_broken(&self, word: &[u32], order: &Natural, job: &Job) -> Result<Option<&Condition>> {
        for (condition, subgroup) in &self.conditions {
            let is_within = match subgroup {
                Some(subgroup) if *order > 1u32 => subgroup.stabilizer(word, job)? == *order,
                _ => *order == 1u32,
            };
            if is_within == matches!(condition.rule, Rule::Achiral(_)) {
                return Ok(Some(condition));
            }
        }
        Ok(None)
    }

    pub fn accepts(&self, word: &[u32], order: &Natural, job: &Job) -> Result<bool> {
        Ok(self.first_broken(word, order, job)?.is_none())
    }

    /// Fails with the condition that a word breaks.
    pub fn require(&self, word: &[u32], job: &Job) -> Result<()> {
        if self.is_empty() {
            return Ok(());
        }
        let order = self.order(word, job)?;
        let Some(condition) = self.first_broken(word, &order, job)? else { return Ok(()) };
        Err(match condition.rule {
            Rule::Chiral(_) => condition.broken("a symmetry outside the subgroup fixes it"),
            Rule::Achiral(_) => condition.broken("no symmetry outside the subgroup fixes it"),
            _ => condition.broken(format_args!("{order} symmetries fix it")),
        })
    }
}
