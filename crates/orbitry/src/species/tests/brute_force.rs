//! Species by their definitions: every labeled structure is built, and relabeled in every way.

use std::collections::{BTreeMap, BTreeSet};

use crate::arith::weight::{Monomial, Weight};
use crate::species::Species;
use crate::species::system::{Node, Primitive};

const MAX_STEPS: usize = 20_000;

/// Structures serve as each other's labels, which is all that composition and `@` need.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Thing {
    Atom(usize),
    Hole(usize),
    Tagged(usize, Vec<Thing>),
    /// The least arrangement that the primitive's symmetries allow.
    Arranged(u8, Vec<Thing>),
}

const SET: u8 = 0;
const TURNS: u8 = 1;
const FLIPS: u8 = 2;
const SEQUENCE: u8 = 4;

fn arranged(symmetry: u8, mut items: Vec<Thing>) -> Thing {
    let mut images = vec![items.clone()];
    for _ in 0..if symmetry & TURNS != 0 { items.len() } else { 0 } {
        items.rotate_left(1);
        images.push(items.clone());
    }
    if symmetry & FLIPS != 0 {
        images.extend(images.clone().into_iter().map(|image| image.into_iter().rev().collect()));
    }
    if symmetry == SET {
        images[0].sort();
    }
    Thing::Arranged(symmetry, images.into_iter().min().unwrap())
}

fn relabeled(thing: &Thing, images: &[Thing]) -> Thing {
    let all = |items: &[Thing]| items.iter().map(|item| relabeled(item, images)).collect();
    match thing {
        Thing::Atom(i) => images[*i].clone(),
        Thing::Hole(_) => thing.clone(),
        Thing::Tagged(tag, items) => Thing::Tagged(*tag, all(items)),
        Thing::Arranged(symmetry, items) => arranged(*symmetry, all(items)),
    }
}

fn orderings(items: &[Thing]) -> Vec<Vec<Thing>> {
    items.iter().fold(vec![vec![]], |orderings: Vec<Vec<Thing>>, item| {
        let inserted =
            |old: &Vec<Thing>, at: usize| [&old[..at], std::slice::from_ref(item), &old[at..]].concat();
        orderings.iter().flat_map(|old| (0..=old.len()).map(move |at| inserted(old, at))).collect()
    })
}

fn splits(items: &[Thing]) -> impl Iterator<Item = [Vec<Thing>; 2]> {
    let side = move |mask: usize, bit| {
        items.iter().enumerate().filter(|(i, _)| mask >> i & 1 == bit).map(|pair| pair.1.clone()).collect()
    };
    (0..1 << items.len()).map(move |mask| [side(mask, 0), side(mask, 1)])
}

fn set_partitions(items: &[Thing]) -> Vec<Vec<Vec<Thing>>> {
    let Some((first, rest)) = items.split_first() else { return vec![vec![]] };
    let with_block = |[mut block, others]: [Vec<Thing>; 2]| {
        block.push(first.clone());
        set_partitions(&others).into_iter().map(move |blocks| [blocks, vec![block.clone()]].concat())
    };
    splits(rest).flat_map(with_block).collect()
}

type Found = Vec<(Thing, Monomial)>;

/// Every way to take one from each list.
fn tuples(lists: &[Found]) -> Option<Vec<(Vec<Thing>, Monomial)>> {
    lists.iter().try_fold(vec![(vec![], Monomial::default())], |tuples: Vec<(Vec<Thing>, Monomial)>, list| {
        let longer = |(things, weight): &(Vec<Thing>, Monomial), (thing, more): &(Thing, Monomial)| {
            ([things.clone(), vec![thing.clone()]].concat(), weight.times(more))
        };
        (tuples.len() * list.len() < MAX_STEPS)
            .then(|| tuples.iter().flat_map(|t| list.iter().map(move |next| longer(t, next))).collect())
    })
}

struct Builder<'a> {
    species: &'a Species,
    steps: usize,
}

impl Builder<'_> {
    /// None for what is not a plain set of structures, or is too large.
    fn structures(&mut self, node: usize, labels: &[Thing]) -> Option<Found> {
        let n = labels.len() as u64;
        if n < self.species.least_size(node) {
            return Some(Vec::new());
        }
        self.steps += 1;
        if self.steps > MAX_STEPS || n > 6 {
            return None;
        }
        let plain =
            |things: BTreeSet<Thing>| things.into_iter().map(|thing| (thing, Monomial::default())).collect();
        let joined = |tuples: Vec<(Vec<Thing>, Monomial)>| {
            tuples.into_iter().map(|(things, weight)| (Thing::Tagged(0, things), weight))
        };
        let found: Found = match self.species.system().nodes[node].clone() {
            Node::Number(count) if n == 0 => {
                plain((0..usize::try_from(&count).ok()?).map(|i| Thing::Tagged(i, vec![])).collect())
            }
            Node::Mark(marker) if n == 0 => vec![(Thing::Tagged(0, vec![]), Monomial::of(marker, 1))],
            Node::Atom if n == 1 => plain(labels.iter().cloned().collect()),
            Node::Primitive(Primitive::Cyc | Primitive::Bracelet, _) if n == 0 => Vec::new(),
            Node::Primitive(primitive, sizes) if sizes.contains(n) => {
                let symmetry = match primitive {
                    Primitive::Set => SET,
                    Primitive::Seq => SEQUENCE,
                    Primitive::Cyc => TURNS,
                    Primitive::Chain => FLIPS,
                    Primitive::Bracelet => TURNS | FLIPS,
                    Primitive::PowerSet => return None,
                };
                plain(orderings(labels).into_iter().map(|items| arranged(symmetry, items)).collect())
            }
            Node::Named(_, inner) => self.structures(inner, labels)?,
            Node::Restrict(inner, sizes) if sizes.contains(n) => self.structures(inner, labels)?,
            Node::Number(_) | Node::Mark(_) | Node::Atom | Node::Primitive(..) | Node::Restrict(..) => {
                Vec::new()
            }
            Node::Sum(terms) => {
                let mut found = Vec::new();
                for (i, term) in terms.into_iter().enumerate() {
                    found.extend(
                        self.structures(term, labels)?
                            .into_iter()
                            .map(|(thing, w)| (Thing::Tagged(i, vec![thing]), w)),
                    );
                }
                found
            }
            Node::Product(factors) => self.product(&factors, labels)?,
            Node::Power(base, k) => self.product(&vec![base; k as usize], labels)?,
            Node::Cartesian(a, b) => {
                joined(tuples(&[self.structures(a, labels)?, self.structures(b, labels)?])?).collect()
            }
            Node::Derivative(inner) => self
                .structures(inner, &[labels, &[Thing::Hole(node)]].concat())
                .filter(|_| !self.species.algebra.facts[node].recursive)?,
            Node::Pointed(inner) => {
                joined(tuples(&[plain(labels.iter().cloned().collect()), self.structures(inner, labels)?])?)
                    .collect()
            }
            Node::Functorial(outer, inner) => {
                let points: Vec<Thing> =
                    self.structures(inner, labels)?.into_iter().map(|pair| pair.0).collect();
                let on_labels =
                    |(thing, weight)| (Thing::Tagged(0, vec![thing, arranged(SET, labels.to_vec())]), weight);
                self.structures(outer, &points)?.into_iter().map(on_labels).collect()
            }
            Node::Compose(outer, inner) if self.species.least_size(inner) > 0 => {
                let mut found = Vec::new();
                for blocks in set_partitions(labels)
                    .into_iter()
                    .filter(|blocks| blocks.len() as u64 >= self.species.least_size(outer))
                {
                    for (parts, weight) in tuples(
                        &blocks
                            .iter()
                            .map(|block| self.structures(inner, block))
                            .collect::<Option<Vec<_>>>()?,
                    )? {
                        let sealed: Vec<Thing> = parts
                            .into_iter()
                            .map(|part| Thing::Tagged(usize::MAX - node, vec![part]))
                            .collect();
                        found.extend(
                            self.structures(outer, &sealed)?
                                .into_iter()
                                .map(|(thing, more)| (thing, weight.times(&more))),
                        );
                    }
                }
                found
            }
            _ => return None,
        };
        self.steps += found.len();
        Some(found)
    }

    fn product(&mut self, factors: &[usize], labels: &[Thing]) -> Option<Found> {
        let Some((&first, rest)) = factors.split_first() else {
            return Some(
                labels
                    .is_empty()
                    .then(|| (Thing::Tagged(0, vec![]), Monomial::default()))
                    .into_iter()
                    .collect(),
            );
        };
        let least = |nodes: &[usize]| {
            nodes.iter().fold(0u64, |sum, &node| sum.saturating_add(self.species.least_size(node)))
        };
        let (first_least, rest_least, mut found) = (least(&[first]), least(rest), Vec::new());
        for [own, others] in
            splits(labels).filter(|[a, b]| a.len() as u64 >= first_least && b.len() as u64 >= rest_least)
        {
            let pairs = tuples(&[self.structures(first, &own)?, self.product(rest, &others)?])?;
            found.extend(pairs.into_iter().map(|(things, weight)| (Thing::Tagged(0, things), weight)));
        }
        Some(found)
    }
}

/// The unlabeled and the labeled count of size n.
pub fn counts(species: &Species, root: usize, n: u64) -> Option<[Weight; 2]> {
    let labels: Vec<Thing> = (0..n as usize).map(Thing::Atom).collect();
    let found = stacker::grow(256 << 20, || Builder { species, steps: 0 }.structures(root, &labels))?;
    let mut left: BTreeMap<Thing, Monomial> = found.iter().cloned().collect();
    assert_eq!(left.len(), found.len(), "the brute force makes each structure once");
    let (relabelings, mut classes) = (orderings(&labels), Vec::new());
    while let Some((thing, weight)) = left.pop_first() {
        relabelings.iter().for_each(|images| drop(left.remove(&relabeled(&thing, images))));
        classes.push(weight);
    }
    let total = |weights: Vec<Monomial>| weights.into_iter().map(|weight| (weight, 1.into())).collect();
    Some([total(classes), total(found.into_iter().map(|pair| pair.1).collect())])
}
