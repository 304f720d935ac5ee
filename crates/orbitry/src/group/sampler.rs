//! Random elements of a given cycle type.

use std::sync::Arc;

use malachite::Natural;
use rustc_hash::FxHashMap;

use super::action::{on_masks, on_pairs, on_subsets, on_tuples};
use super::generators::rotation;
use super::named::grid::Grid;
use super::{Census, Detail, Group, GroupKind, Perm, index};
use crate::arith::cycle_type::CycleType;
use crate::arith::number::gcd;
use crate::arith::random::{Random, Weighted};
use crate::combinat::induced;
use crate::error::Result;
use crate::job::{Cost, Job};

/// Draws elements of a group by cycle type. A conjugacy class comes with the probability that it has
/// for a uniform element of that type; within the class, the element need not be uniform.
pub struct TypeSampler(Method);

enum Method {
    Identity(usize),
    /// Only even permutations may be asked for in the alternating group.
    Symmetric(usize),
    Polygon {
        corners: usize,
        reflections: bool,
    },
    Listed(Vec<(CycleType, Perm)>),
    Census(Census),
    Renamed(Box<TypeSampler>, Perm),
    /// Draws the types in the parts of a construction first, then elements of those types.
    Built {
        kind: GroupKind,
        parts: Vec<TypeSampler>,
        sources: FxHashMap<CycleType, Sources>,
    },
}

/// The types in the parts that give one type in the whole.
struct Sources {
    types: Vec<Vec<CycleType>>,
    weights: Weighted,
}

impl TypeSampler {
    pub fn new(group: &Group, job: &Job) -> Result<TypeSampler> {
        let n = group.explicit_degree()?;
        if let Some(model) = group.model(job)? {
            return Ok(TypeSampler(Method::Renamed(
                TypeSampler::new(&model.group, job)?.into(),
                model.renaming.clone(),
            )));
        }
        Ok(TypeSampler(match &group.kind {
            _ if n < 2 => Method::Identity(n),
            GroupKind::Trivial(_) => Method::Identity(n),
            GroupKind::Symmetric(_) | GroupKind::Alternating(_) => Method::Symmetric(n),
            GroupKind::Cyclic(_) | GroupKind::Dihedral(2) => {
                Method::Polygon { corners: n, reflections: false }
            }
            GroupKind::Dihedral(_) => Method::Polygon { corners: n, reflections: true },
            GroupKind::Named(_) if group.as_named::<Grid>().is_some_and(|grid| grid.sides.len() <= 3) => {
                Method::Listed(group.chain(job)?.elements().map(|g| (g.cycle_type(), g)).collect())
            }
            &GroupKind::Torus { rows, columns } => {
                let (down, across) =
                    (Group::new(GroupKind::Cyclic(rows))?, Group::new(GroupKind::Cyclic(columns))?);
                return TypeSampler::new(&*Group::new(GroupKind::Product(down, across))?, job);
            }
            GroupKind::Sum(g, h) | GroupKind::Product(g, h) => built(&group.kind, &[g, h], job)?,
            GroupKind::OnSubsets(g, _) | GroupKind::OnTuples(g, _) => built(&group.kind, &[g], job)?,
            GroupKind::Generated { .. }
            | GroupKind::Hypercube(_)
            | GroupKind::Named(_)
            | GroupKind::Wreath(..) => Method::Census(Census::new(
                group.shared_chain(job)?.clone(),
                Detail { for_sampling: true, ..Detail::default() },
                job,
            )?),
        }))
    }

    /// The type must be one of the group's cycle index.
    pub fn draw(&self, shape: &CycleType, random: &mut Random) -> Perm {
        match &self.0 {
            &Method::Identity(n) => Perm::identity(n),
            &Method::Symmetric(n) => random_of_type(n, shape, random),
            &Method::Polygon { corners, reflections } => {
                polygon_symmetry(corners, reflections, shape, random)
            }
            Method::Listed(elements) => {
                let matching: Vec<_> = elements.iter().filter(|element| element.0 == *shape).collect();
                matching[random.index(matching.len())].1.clone()
            }
            Method::Census(census) => census.sample(shape, random),
            Method::Renamed(model, renaming) => model.draw(shape, random).conjugate(renaming),
            Method::Built { kind, parts, sources } => {
                let Sources { types, weights } = &sources[shape];
                let types = &types[weights.choose(random).unwrap_or_default()];
                let drawn: Vec<Perm> =
                    parts.iter().zip(types).map(|(part, shape)| part.draw(shape, random)).collect();
                match *kind {
                    GroupKind::Sum(..) => drawn[0].beside(&drawn[1]),
                    GroupKind::OnSubsets(_, None) => on_masks(&drawn[0], 0),
                    GroupKind::OnSubsets(_, Some(k)) => on_subsets(&drawn[0], k as usize),
                    GroupKind::OnTuples(_, k) => on_tuples(&drawn[0], k),
                    _ => on_pairs(&drawn[0], &drawn[1]),
                }
            }
        }
    }
}

fn built(kind: &GroupKind, groups: &[&Arc<Group>], job: &Job) -> Result<Method> {
    let count: f64 = groups.iter().map(|group| group.type_estimate(job)).product::<Result<_>>()?;
    job.admit("the table of this group's classes", Cost { seconds: 2e-6 * count, bytes: 800.0 * count }, "")?;
    let mut lists = FxHashMap::<CycleType, (Vec<Vec<CycleType>>, Vec<Natural>)>::default();
    let mut add = |shape: CycleType, types: Vec<CycleType>, count: Natural| {
        let list = lists.entry(shape).or_default();
        list.0.push(types);
        list.1.push(count);
        job.check()
    };
    for (a, m) in groups[0].cycle_index(job)?.terms() {
        let Some(second) = groups.get(1) else {
            add(index::induced_type(kind, a), vec![a.clone()], m.clone())?;
            continue;
        };
        for (b, n) in second.cycle_index(job)?.terms() {
            let shape = if matches!(kind, GroupKind::Sum(..)) {
                induced::beside(a, b)
            } else {
                induced::on_pairs(a, b)
            };
            add(shape, vec![a.clone(), b.clone()], m * n)?;
        }
    }
    let sources = lists
        .into_iter()
        .map(|(shape, (types, counts))| (shape, Sources { types, weights: counts.into_iter().collect() }));
    let parts = groups.iter().map(|group| TypeSampler::new(group, job)).collect::<Result<_>>()?;
    Ok(Method::Built { kind: kind.clone(), parts, sources: sources.collect() })
}

fn random_of_type(n: usize, shape: &CycleType, random: &mut Random) -> Perm {
    let mut points: Vec<u32> = (0..n as u32).collect();
    random.shuffle(&mut points);
    let mut rest = points.as_slice();
    Perm::from_cycles(
        n,
        &shape.lengths().filter_map(|length| rest.split_off(..length as usize)).collect::<Vec<_>>(),
    )
}

fn polygon_symmetry(n: usize, reflections: bool, shape: &CycleType, random: &mut Random) -> Perm {
    let mirror = |sum: usize| Perm::from_fn(n, |i| (sum + n - i) % n);
    match *shape.parts() {
        // The half turn has the type of the n/2 reflections that fix no corner.
        [(2, count)] if reflections && random.below(count + 1) > 0 => mirror(1),
        [(order, count)] => loop {
            let turns = random.below(order);
            if gcd(turns, order) == 1 {
                return rotation(n, (turns * count) as usize);
            }
        },
        _ => mirror(0),
    }
}
