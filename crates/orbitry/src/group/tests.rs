//! Every construction, held against the list of its elements.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::GroupKind::*;
use super::*;

pub fn group(kind: GroupKind) -> Arc<Group> {
    Group::new(kind).unwrap()
}

/// The elements, found by multiplying until nothing is new.
pub fn closure(degree: usize, generators: &[Perm]) -> BTreeSet<Perm> {
    let mut elements = BTreeSet::from([Perm::identity(degree)]);
    let mut pending = vec![Perm::identity(degree)];
    while let Some(element) = pending.pop() {
        pending.extend(generators.iter().map(|g| &element * g).filter(|new| elements.insert(new.clone())));
    }
    elements
}

/// A permutation of some of the points, often of small order, so that many kinds of group arise.
pub fn random_perm(degree: usize, rng: &mut ChaCha8Rng) -> Perm {
    let mut points: Vec<u32> = (0..degree as u32).collect();
    points.shuffle(rng);
    points.truncate(rng.random_range(degree / 2..=degree));
    Perm::from_cycles(degree, &points.chunks(rng.random_range(2..5)).collect::<Vec<_>>())
}

/// Small instances of every kind, with the degenerate sizes.
pub fn small_groups() -> Vec<Arc<Group>> {
    let mut groups = Vec::new();
    for n in 0..7 {
        groups.extend([Trivial(n), Cyclic(n), Dihedral(n), Alternating(n), Symmetric(n)].map(group));
    }
    for (rows, columns) in (0..5).flat_map(|rows| (0..5).map(move |columns| (rows, columns))) {
        groups.extend([false, true].map(|reflections| group(Grid { rows, columns, reflections })));
        groups.push(group(Torus { rows, columns }));
    }
    groups.extend((0..5).map(|d| group(Hypercube(d))));
    use super::Solid::*;
    for solid in [Tetrahedron, Cube, Octahedron, Dodecahedron, Icosahedron] {
        for part in [Part::Vertices, Part::Edges, Part::Faces] {
            groups.extend(
                [false, true].map(|reflections| group(GroupKind::Solid { solid, part, reflections })),
            );
        }
    }
    let swap = Generated { degree: 3, generators: vec![Perm::from_cycles(3, &[[0, 2]])] };
    let parts = [Trivial(0), Trivial(1), Trivial(2), Cyclic(2), Symmetric(3), swap, Cyclic(4)].map(group);
    for g in &parts {
        for h in &parts {
            groups.extend([Sum, Product, Wreath].map(|make| group(make(g.clone(), h.clone()))));
        }
    }
    for g in parts.into_iter().chain([Dihedral(6), Alternating(5)].map(group)) {
        groups.extend((0..7).map(Some).chain([None]).map(|k| group(OnSubsets(g.clone(), k))));
        groups.extend((0..4).map(|k| group(OnTuples(g.clone(), k))));
    }
    groups
}

#[test]
fn orders_and_cycle_indices_match_the_elements() {
    let job = Job::new();
    for group in small_groups() {
        let elements = closure(group.degree() as usize, group.generators(&job).unwrap());
        assert_eq!(*group.order(&job).unwrap(), elements.len(), "{group:?}");
        assert_eq!(group.chain(&job).unwrap().elements().collect::<BTreeSet<_>>(), elements, "{group:?}");
        let mut tally = BTreeMap::<_, Natural>::new();
        elements
            .iter()
            .for_each(|element| *tally.entry(element.cycle_type()).or_default() += Natural::from(1u32));
        let index = group.cycle_index(&job).unwrap();
        assert_eq!(index.terms().iter().cloned().collect::<BTreeMap<_, _>>(), tally, "{group:?}");
        assert_eq!((index.terms().len(), index.order()), (tally.len(), &Natural::from(elements.len())));
    }
}

#[test]
fn chains_follow_the_prescribed_base() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for _ in 0..200 {
        let degree = rng.random_range(0..8);
        let generators: Vec<_> = (0..rng.random_range(0..4)).map(|_| random_perm(degree, &mut rng)).collect();
        let mut base: Vec<u32> = (0..degree as u32).collect();
        base.shuffle(&mut rng);
        let chain = StabChain::new(degree, &generators, &base, &Job::new()).unwrap();
        let mut elements = closure(degree, &generators);
        let other = random_perm(degree, &mut rng);
        assert_eq!(chain.contains(&other), elements.contains(&other));
        assert!(elements.contains(&chain.random(&mut rng)));
        let mut levels = chain.levels().iter();
        for point in base {
            let orbit: BTreeSet<_> = elements.iter().map(|element| element.image(point)).collect();
            if orbit.len() > 1 {
                let level = levels.next().unwrap();
                assert_eq!((level.base(), level.orbit().iter().copied().collect()), (point, orbit));
                assert!(level.transversal().iter().map(|t| t.image(point)).eq(level.orbit().iter().copied()));
                assert!(level.transversal().iter().all(|t| elements.contains(t)));
            }
            elements.retain(|element| element.image(point) == point);
        }
        assert!(levels.next().is_none());
    }
}
