//! The automorphisms of a structure.

use std::sync::Arc;

use malachite::Natural;
use malachite::base::num::arithmetic::traits::{DivExact, Factorial};
use malachite::base::num::basic::traits::One;

use super::arrange::{Arranger, Coloring, labelings};
use super::{Kind, Term, UNLABELED, colors};
use crate::combinat::arrangements::rotate_to_least;
use crate::error::Result;
use crate::group::{Group, GroupKind};
use crate::job::Job;
use crate::species::system::Primitive;
use crate::stack::deeper;

/// Nested sums and wreath products are built up to this degree, which bounds their depth.
const MAX_BUILT_DEGREE: u64 = 256;

/// The number of permutations of the atoms that leave the structure as it is.
pub fn automorphisms(term: &Term, job: &Job) -> Result<Natural> {
    if term.least() != UNLABELED {
        // The member that shows a class may be labeled, and out of normal form.
        let member = Arranger::new(job).replace(term, &mut Term::atom)?;
        return Ok(labelings(&member, &vec![0; term.size() as usize], true, job)?.group_order());
    }
    let mut factors = Vec::new();
    let mut pending = vec![term];
    while let Some(term) = pending.pop() {
        job.check()?;
        let parts = term.carriers();
        pending.extend(parts.iter().filter(|part| part.size() > 1));
        let holes = match term.kind() {
            Kind::Assembly { holes, .. } => *holes,
            Kind::List(_) | Kind::Group(_) | Kind::Tree => 0,
            _ => continue,
        };
        let fillers = &parts[holes as usize..];
        let alike: Vec<_> =
            (0..holes).chain(colors(fillers).0.into_iter().map(|color| holes + color)).collect();
        let mut factor = stabilizer_order(term, &alike, job)?;
        // Moving only parts without atoms is no permutation of the atoms.
        if factor != 1u32 && fillers.iter().any(|filler| filler.size() == 0) {
            let own_color =
                |((part, &color), own): ((&Term, _), _)| if part.size() == 0 { color } else { own };
            let apart: Vec<_> = parts.iter().zip(&alike).zip(parts.len() as u32..).map(own_color).collect();
            factor = factor.div_exact(stabilizer_order(term, &apart, job)?);
        }
        factors.push(factor);
    }
    Ok(factors.into_iter().product())
}

/// The automorphism group of a labeled skeleton, and its order.
pub fn symmetries(skeleton: &Term, job: &Job) -> Result<(Arc<Group>, Natural)> {
    let degree = skeleton.size() as usize;
    // Tables and the sides of a product have no class apart from their labels.
    if matches!(skeleton.kind(), Kind::List(_) | Kind::Group(_) | Kind::Product | Kind::Choice(..))
        && degree > 0
        && let class = Arranger::new(job).unlabel(skeleton)?
        && let Some(group) = built_group(&class)?
        && Arranger::new(job).number(&class)? == *skeleton
    {
        return Ok((group.clone(), group.order(job)?.clone()));
    }
    let found = labelings(skeleton, &vec![0; degree], true, job)?;
    let generators = found.generators().perms(degree).collect();
    Ok((Group::new(GroupKind::Generated { degree, generators })?, found.group_order()))
}

/// The automorphisms of a class whose atoms are numbered in order, as sums and wreath products of named
/// groups. Least words under those need no search.
fn built_group(class: &Term) -> Result<Option<Arc<Group>>> {
    let (parts, n) = (class.children(), u64::from(class.size()));
    let is_flat = parts.iter().all(|part| matches!(part.kind(), Kind::Atom(_)));
    let is_set = match class.kind() {
        Kind::Group(group) if is_flat => return Ok(Some(group.group().clone())),
        Kind::List(Primitive::Cyc) if is_flat => return Group::new(GroupKind::Cyclic(n)).map(Some),
        Kind::List(Primitive::Bracelet) if is_flat && n > 2 => {
            return Group::new(GroupKind::Dihedral(n)).map(Some);
        }
        Kind::List(Primitive::Set) if is_flat => return Group::new(GroupKind::Symmetric(n)).map(Some),
        Kind::Atom(_) => return Group::new(GroupKind::Trivial(1)).map(Some),
        _ if n > MAX_BUILT_DEGREE => return Ok(None),
        Kind::List(Primitive::Set) => true,
        Kind::List(Primitive::Seq) | Kind::Product | Kind::Choice(..) => false,
        _ => return Ok(None),
    };
    let mut sum = None;
    for equal in parts.chunk_by(|a, b| is_set && a == b).filter(|equal| equal[0].size() > 0) {
        let Some(mut group) = deeper(|| built_group(&equal[0]))? else { return Ok(None) };
        if equal.len() > 1 {
            group =
                Group::new(GroupKind::Wreath(group, Group::new(GroupKind::Symmetric(equal.len() as u64))?))?;
        }
        sum = Some(match sum {
            Some(earlier) => Group::new(GroupKind::Sum(earlier, group))?,
            None => group,
        });
    }
    Ok(sum)
}

/// The number of symmetries of a term's places that keep these colors.
fn stabilizer_order(term: &Term, colors: &[u32], job: &Job) -> Result<Natural> {
    if !matches!(term.kind(), Kind::Assembly { .. }) {
        return word_stabilizer_order(term.kind(), colors, job);
    }
    let skeleton = &term.children()[0];
    match Coloring::of(skeleton).filter(|coloring| matches!(coloring.places.kind(), Kind::Group(_))) {
        Some(coloring) => word_stabilizer_order(coloring.places.kind(), &coloring.word(colors).0, job),
        None => Ok(labelings(skeleton, colors, true, job)?.group_order()),
    }
}

/// A polygon of one or two corners has symmetries that move nothing, and they do not count.
fn word_stabilizer_order(kind: &Kind, word: &[u32], job: &Job) -> Result<Natural> {
    let n = word.len();
    let (mut turned, mut mirrored): (_, Vec<_>) = (word.to_vec(), word.iter().rev().copied().collect());
    Ok(match kind {
        Kind::Group(group) => group.stabilizer(word, job)?,
        Kind::List(Primitive::Seq) => Natural::ONE,
        Kind::List(Primitive::Cyc) => rotate_to_least(&mut turned).into(),
        Kind::List(Primitive::Bracelet) if n > 2 => {
            rotate_to_least(&mut mirrored);
            (rotate_to_least(&mut turned) << usize::from(turned == mirrored)).into()
        }
        Kind::List(Primitive::Chain) if n > 2 => (1 + u32::from(word == mirrored)).into(),
        _ => {
            turned.sort_unstable();
            turned.chunk_by(PartialEq::eq).map(|equal| Natural::factorial(equal.len() as u64)).product()
        }
    })
}
