//! Every construction, held against the list of its elements.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::GroupKind::*;
use super::named::grid::Grid;
use super::named::linear::{Geometry, MatrixGroup};
use super::named::solid::Platonic;
use super::named::torus::MirroredTorus;
use super::*;

pub fn group(kind: GroupKind) -> Arc<Group> {
    Group::new(kind).unwrap()
}

pub fn grid(sides: &[u64], reflections: bool) -> Arc<Group> {
    Group::named(Grid { sides: sides.to_vec(), reflections }).unwrap()
}

fn matrix_groups(sizes: &[(u64, u64)]) -> impl Iterator<Item = Arc<Group>> {
    let geometries = [Geometry::Linear, Geometry::Affine, Geometry::Projective];
    sizes.iter().flat_map(move |&(d, q)| {
        geometries.map(|own| Group::named(MatrixGroup::new(own, d, q).unwrap()).unwrap())
    })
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
        groups.extend([false, true].map(|reflections| grid(&[rows, columns], reflections)));
        groups.push(Group::named(MirroredTorus { rows, columns }).unwrap());
        groups.push(group(Torus { rows, columns }));
    }
    for sides in [&[3][..], &[2, 2, 2], &[2, 3, 2], &[1, 2, 1], &[3, 1, 3], &[2, 1, 1, 3], &[2, 3, 4]] {
        groups.extend([false, true].map(|reflections| grid(sides, reflections)));
    }
    groups.extend(matrix_groups(&[(0, 2), (1, 2), (1, 5), (1, 8), (2, 2), (2, 3), (3, 2)]));
    groups.extend((0..5).map(|d| group(Hypercube(d))));
    use super::Solid::*;
    for solid in [Tetrahedron, Cube, Octahedron, Dodecahedron, Icosahedron] {
        for part in [Part::Vertices, Part::Edges, Part::Faces] {
            groups.extend(
                [false, true].map(|reflections| Group::named(Platonic { solid, part, reflections }).unwrap()),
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

/// A subgroup of a wreath product or a sum of them, with its points shuffled: rarely a giant.
fn random_group(rng: &mut ChaCha8Rng) -> Arc<Group> {
    let job = Job::new();
    let mut wreath = || {
        let [size, blocks] = [0; 2].map(|_| rng.random_range(1..5));
        group(Wreath(group(Symmetric(size)), group(Symmetric(blocks))))
    };
    let ambient = group(Sum(wreath(), wreath()));
    let degree = ambient.degree() as usize;
    let renaming = random_perm(degree, rng);
    let generators = (0..rng.random_range(1..4))
        .map(|_| ambient.chain(&job).unwrap().random(rng).pow(rng.random_range(1..7)).conjugate(&renaming));
    group(Generated { degree, generators: generators.collect() })
}

#[test]
fn the_census_matches_the_elements() {
    let (job, mut rng) = (Job::new(), ChaCha8Rng::seed_from_u64(2));
    let groups = std::iter::repeat_with(|| random_group(&mut rng));
    for group in groups.filter(|group| *group.order(&job).unwrap() < 20_000u32).take(150) {
        let mut tally = BTreeMap::<_, Natural>::new();
        for element in group.chain(&job).unwrap().elements() {
            *tally.entry(element.cycle_type()).or_default() += Natural::from(1u32);
        }
        assert_eq!(group.cycle_index(&job).unwrap().terms(), Vec::from_iter(tally), "{group:?}");
    }
}

fn bare(named: &Group) -> Arc<Group> {
    let generators = named.generators(&Job::new()).unwrap().to_vec();
    group(Generated { degree: named.degree() as usize, generators })
}

#[test]
fn bare_generators_match_the_formulas() {
    let job = Job::new();
    let wreath = |g, h| Wreath(group(g), group(h));
    for kind in [
        Symmetric(20),
        Alternating(19),
        Hypercube(7),
        Dihedral(60),
        OnSubsets(group(Symmetric(10)), Some(2)),
        OnSubsets(group(Alternating(8)), Some(3)),
        OnSubsets(group(Dihedral(12)), Some(4)),
        Product(group(Symmetric(6)), group(Alternating(7))),
        Sum(group(Alternating(9)), group(Sum(group(Trivial(2)), group(Cyclic(30))))),
        wreath(Symmetric(5), Symmetric(4)),
        wreath(Dihedral(4), Dihedral(6)),
        wreath(wreath(Cyclic(2), Dihedral(4)), Alternating(4)),
    ] {
        let named = group(kind);
        assert_eq!(bare(&named).cycle_index(&job).unwrap(), named.cycle_index(&job).unwrap(), "{named:?}");
    }
    let large = bare(&group(Alternating(500)));
    assert!(matches!(large.recognized(&job).unwrap().kind(), Alternating(500)));
}

#[test]
fn slow_drawn_elements_are_spread_over_the_classes_of_their_type() {
    const DRAWS: usize = 300;
    let (job, mut rng) = (Job::new(), ChaCha8Rng::seed_from_u64(3));
    let mut random = crate::arith::random::Random::new(1, 0);
    let groups = small_groups().into_iter().chain((0..60).map(|_| random_group(&mut rng)));
    for group in groups.filter(|group| *group.order(&job).unwrap() <= 1500u32 && group.degree() <= 20) {
        let generators = group.generators(&job).unwrap();
        let (mut class_of, mut classes) = (BTreeMap::new(), Vec::new());
        for element in group.chain(&job).unwrap().elements() {
            let (mut pending, before) = (vec![element.clone()], class_of.len());
            while let Some(next) = pending.pop() {
                class_of.entry(next).or_insert_with_key(|next| {
                    pending.extend(generators.iter().map(|g| next.conjugate(g)));
                    classes.len()
                });
            }
            classes.push((element.cycle_type(), class_of.len() - before));
        }
        let sampler = TypeSampler::new(&group, &job).unwrap();
        for (shape, count) in group.cycle_index(&job).unwrap().terms() {
            let mut hits = vec![0.0; classes.len()];
            (0..DRAWS).for_each(|_| hits[class_of[&sampler.draw(shape, &mut random)]] += 1.0);
            for ((own, size), hits) in classes.iter().zip(hits) {
                let share =
                    if own == shape { *size as f64 / u64::try_from(count).unwrap() as f64 } else { 0.0 };
                let mean = share * DRAWS as f64;
                assert!((hits - mean).abs() <= 5.0 * mean.sqrt(), "{group:?} {shape:?}: {hits} for {mean}");
            }
        }
    }
}

#[test]
fn preserving_subgroups_match_the_elements() {
    let (job, mut rng) = (Job::new(), ChaCha8Rng::seed_from_u64(4));
    for group in small_groups().into_iter().filter(|group| *group.order(&job).unwrap() < 1000u32) {
        let labels: Vec<u32> = (0..group.degree()).map(|_| rng.random_range(0..4) / 3).collect();
        let keeps =
            |g: &Perm| g.images().iter().map(|&image| labels[image as usize]).eq(labels.iter().copied());
        let expected: BTreeSet<_> = group.chain(&job).unwrap().elements().filter(keeps).collect();
        let subgroup = group.preserving(&labels, &job).unwrap();
        assert_eq!(subgroup.chain(&job).unwrap().elements().collect::<BTreeSet<_>>(), expected);
    }
}

#[test]
fn transitivity_matches_the_elements() {
    let job = Job::new();
    for group in small_groups().into_iter().flat_map(|group| [bare(&group), group]) {
        let (n, chain) = (group.degree() as usize, group.chain(&job).unwrap());
        let reaches_all = |&k: &usize| {
            let images: BTreeSet<_> = chain.elements().map(|g| g.images()[..k].to_vec()).collect();
            images.len() == (n - k + 1..=n).product::<usize>()
        };
        assert_eq!(
            group.transitivity(&job).unwrap(),
            (1..=n).take_while(reaches_all).count() as u64,
            "{group:?}"
        );
    }
}

/// The six face turns on the 48 moving facelets, each a position and a normal in space.
fn rubiks_group() -> Arc<Group> {
    let positions = (0..27).map(|i| [i % 3 - 1, i / 3 % 3 - 1, i / 9 - 1]);
    let on_faces = |at: [i32; 3]| (0..3).filter(move |&axis| at[axis] != 0).map(move |axis| (at, axis));
    let facelets: Vec<_> = positions.filter(|&at| on_faces(at).count() > 1).flat_map(on_faces).collect();
    let turn = |axis: usize, side: i32| {
        let (u, v) = ((axis + 1) % 3, (axis + 2) % 3);
        Perm::from_fn(48, |i| {
            let (mut at, mut normal) = facelets[i];
            if at[axis] == side {
                (at[u], at[v]) = (-at[v], at[u]);
                normal = if normal == axis { axis } else { u + v - normal };
            }
            facelets.iter().position(|&facelet| facelet == (at, normal)).unwrap()
        })
    };
    group(Generated {
        degree: 48,
        generators: (0..3).flat_map(|axis| [turn(axis, -1), turn(axis, 1)]).collect(),
    })
}

#[test]
fn rubiks_group_has_its_known_cycle_index() {
    let cube = rubiks_group();
    let index = cube.cycle_index(&Job::new()).unwrap();
    assert_eq!((index.order().to_string().as_str(), index.terms().len()), ("43252003274489856000", 16818));
    let fixed =
        index.terms().iter().map(|(shape, count)| count * Natural::from(3u128.pow(shape.cycles() as u32)));
    assert_eq!(fixed.sum::<Natural>(), index.order() * Natural::from(355_567_212u32));
}

#[test]
fn formulas_of_larger_named_groups_match_their_generators() {
    let (job, sizes) =
        (Job::new(), [(1, 27), (2, 4), (2, 5), (2, 8), (2, 9), (3, 3), (3, 4), (4, 2), (5, 2)]);
    let others = [
        grid(&[3, 2, 3, 2], false),
        grid(&[3, 3, 3, 3], true),
        Group::named(MirroredTorus { rows: 6, columns: 6 }).unwrap(),
    ];
    let lines = [(3, 7), (4, 3)]
        .map(|(d, q)| Group::named(MatrixGroup::new(Geometry::Projective, d, q).unwrap()).unwrap());
    for named in matrix_groups(&sizes).chain(others).chain(lines) {
        let plain = group(Generated {
            degree: named.degree() as usize,
            generators: named.generators(&job).unwrap().to_vec(),
        });
        assert_eq!(named.order(&job).unwrap(), plain.order(&job).unwrap(), "{named:?}");
        assert_eq!(named.cycle_index(&job).unwrap(), plain.cycle_index(&job).unwrap(), "{named:?}");
    }
}

#[test]
fn representatives_stand_for_their_classes() {
    let job = Job::new();
    for group in small_groups().into_iter().filter(|group| *group.order(&job).unwrap() <= 200u32) {
        let elements: Vec<Perm> = group.chain(&job).unwrap().elements().collect();
        let mut classes = BTreeMap::<Perm, Perm>::new();
        for element in &elements {
            if !classes.contains_key(element) {
                classes.extend(elements.iter().map(|by| (element.conjugate(by), element.clone())));
            }
        }
        for likeness in [Likeness::Conjugate, Likeness::Rational] {
            let key = |g: &Perm| match likeness {
                Likeness::Conjugate => BTreeSet::from([&classes[g]]),
                Likeness::Rational => {
                    closure(g.degree(), std::slice::from_ref(g)).iter().map(|power| &classes[power]).collect()
                }
            };
            let (mut expected, mut found) = (BTreeMap::<_, Natural>::new(), BTreeMap::<_, Natural>::new());
            elements.iter().for_each(|g| *expected.entry(key(g)).or_default() += Natural::from(1u32));
            for class in group.representatives(likeness, &crate::job::Budget::unlimited(&job)).unwrap() {
                *found.entry(key(&class.element)).or_default() += class.size;
            }
            assert_eq!(found, expected, "{group:?}");
        }
    }
}

#[test]
fn neighbors_are_kept_by_the_group() {
    let job = Job::new();
    for group in small_groups() {
        let pairs = group.neighbors().unwrap_or_default();
        for generator in group.generators(&job).unwrap() {
            let image = |pair: &Vec<u32>| pair.iter().map(|&point| generator.image(point)).collect();
            assert!(pairs.iter().all(|pair| pairs.binary_search(&image(pair)).is_ok()), "{group:?}");
        }
    }
}

#[test]
fn membership_is_that_of_the_chain() {
    let job = Job::new();
    for n in 0..6 {
        for own in [Cyclic(n), Dihedral(n), Alternating(n), Symmetric(n)].map(group) {
            for perm in group(Symmetric(n)).chain(&job).unwrap().elements() {
                assert_eq!(own.contains(&perm, &job).unwrap(), own.chain(&job).unwrap().contains(&perm));
            }
        }
    }
}
