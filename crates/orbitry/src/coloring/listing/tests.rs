//! Every prefix test, and every way to a least word, held against classes found by brute force.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::canon::words::Method;
use crate::group::GroupKind::*;
use crate::group::Perm;
use crate::group::tests::{group, random_perm, small_groups};
use crate::listing::testing::Lines;
use crate::listing::{Random, scan};
use crate::{Family, Printing, Selection};

/// The wanted classes in increasing order, each in increasing order.
fn classes(coloring: &Coloring) -> Vec<Vec<Word>> {
    let (len, colors) = (coloring.degree() as usize, coloring.colors() as u32);
    let acting = coloring.acting_group().unwrap();
    let pairs: Vec<_> = acting.generators(&Job::new()).unwrap().iter().map(|g| g.split_at(len)).collect();
    let act = |word: &Word, (points, colors): &(Perm, Perm)| {
        let mut image = word.clone();
        word.iter().zip(points.images()).for_each(|(&c, &point)| image[point as usize] = colors.image(c));
        image
    };
    let longer = |word: Word| (0..colors).map(move |color| [&word[..], &[color]].concat());
    let words = (0..len).fold(vec![Word::new()], |words, _| words.into_iter().flat_map(longer).collect());
    let (mut unseen, mut classes) = (BTreeSet::from_iter(words), Vec::new());
    while let Some(first) = unseen.pop_first() {
        let (mut class, mut next) = (vec![first], 0);
        while let Some(word) = class.get(next).cloned() {
            class.extend(pairs.iter().map(|pair| act(&word, pair)).filter(|image| unseen.remove(image)));
            next += 1;
        }
        let has_content = |word: &Word| {
            let count = |color| word.iter().filter(|&&c| c == color).count() as u64;
            coloring.content().is_none_or(|content| (0..colors).map(count).eq(content.iter().copied()))
        };
        if class.iter().any(has_content) {
            class.sort();
            classes.push(class);
        }
    }
    classes
}

fn words(coloring: &Coloring) -> Words {
    Words::new(coloring, false).unwrap()
}

fn listed_by(coloring: &Coloring, method: Method) -> Vec<String> {
    let (words, job) = (words(coloring), Job::new());
    let plan = words.group.plan(method, words.colors, words.contents(&job).unwrap().clone(), &job);
    assert!(words.plan.set(plan.unwrap()).is_ok());
    let lines = words.all_lines().unwrap();
    assert_eq!(words.printed_lines(), lines, "{method:?} {coloring:?}");
    lines
}

fn check(coloring: &Coloring) {
    let (job, words, classes) = (Job::new(), words(coloring), classes(coloring));
    let line = |word: &Word| words.line(word);
    let expected: Vec<_> = classes.iter().map(|class| line(&class[0])).collect();
    assert_eq!(words.all_lines().unwrap(), expected, "{coloring:?}");
    assert_eq!(words.printed_lines(), expected, "{coloring:?}");
    let can_hold = *words.group.group().order(&job).unwrap() <= 2000u32;
    let packed = words.group.packed_method(words.colors).filter(|_| can_hold);
    let dilute = words.group.dilute_method(words.contents(&job).unwrap()).filter(|_| can_hold);
    for method in
        [Some(Method::Padded), can_hold.then_some(Method::Watch), packed, dilute].into_iter().flatten()
    {
        assert_eq!(listed_by(coloring, method), expected, "{method:?} {coloring:?}");
    }

    let search = words.group.by_backtracking(&job).unwrap();
    let mut random = Random::new(0, 0);
    for (position, class) in classes.iter().enumerate().step_by(classes.len() / 12 + 1) {
        let mut member = class[random.index(class.len())].clone();
        assert_eq!(words.canon_line(&line(&member)).unwrap(), expected[position], "{coloring:?}");
        assert_eq!(words.orbit_size(&line(&member)).unwrap(), class.len(), "{member:?} {coloring:?}");
        assert_eq!(words.rank_line(&line(&member)).unwrap(), position);
        assert_eq!(words.unrank_line(position).unwrap(), expected[position]);
        let stabilizer = search.stabilizer(&member, &job).unwrap();
        search.minimize(&mut member, &job).unwrap();
        assert_eq!(member, class[0], "{coloring:?}");
        assert_eq!(
            words.group.group().order(&job).unwrap() / stabilizer,
            class.len(),
            "{member:?} {coloring:?}"
        );
    }
    assert!(words.unrank_line(classes.len()).is_err());
    match classes.len() {
        0 => assert!(words.sampler(&job).is_err()),
        1..30 => words.assert_uniform(20),
        _ => {}
    }

    let labeled = Words::new(coloring, true).unwrap();
    let all: Vec<_> = BTreeSet::from_iter(classes.iter().flatten()).into_iter().map(line).collect();
    assert_eq!(labeled.all_lines().unwrap(), all, "{coloring:?}");
    for (position, line) in all.iter().enumerate().step_by(all.len() / 3 + 1) {
        assert_eq!(labeled.rank_line(line).unwrap(), position);
        assert_eq!(labeled.unrank_line(position).unwrap(), *line);
    }
    if (1..30).contains(&all.len()) {
        labeled.assert_uniform(20);
    }
}

fn with_random_content(coloring: &Coloring, rng: &mut ChaCha8Rng) -> Coloring {
    let mut content = vec![0; coloring.colors() as usize];
    (0..coloring.degree()).for_each(|_| content[rng.random_range(0..coloring.colors() as usize)] += 1);
    coloring.clone().with_content(content).unwrap()
}

fn coloring(program: &str) -> Coloring {
    match Family::parse(program).unwrap().instance(None).unwrap() {
        crate::api::Instance::Coloring(coloring) => (*coloring).clone(),
        _ => panic!("{program} is not a coloring"),
    }
}

#[test]
fn named_groups_match_brute_force() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for group in small_groups().into_iter().filter(|group| group.degree() <= 10) {
        let most = [5, 5, 5, 5, 5, 4, 3, 3, 2, 2, 2][group.degree() as usize];
        let plain = Coloring::new(group, rng.random_range(2..=most)).unwrap();
        check(&plain);
        check(&with_random_content(&plain, &mut rng));
    }
    for (points, colors) in [(0, 0), (0, 1), (3, 0), (3, 1), (1, 12), (3, 12), (2, 30), (5, 5)] {
        for kind in [Cyclic, Dihedral, Alternating] {
            check(&Coloring::new(group(kind(points)), colors).unwrap());
        }
    }
}

#[test]
fn random_recolorings_match_brute_force() {
    let (job, mut rng) = (Job::new(), ChaCha8Rng::seed_from_u64(2));
    for round in 0..240 {
        let colors = rng.random_range(2..=5);
        let degree = rng.random_range(0..=[9, 6, 5, 4][colors - 2]);
        let mut pair = || (random_perm(degree, &mut rng), random_perm(colors, &mut rng));
        let pairs: Vec<_> = (0..1 + round % 3).map(|_| pair()).collect();
        let (on_points, on_colors): (Vec<_>, Vec<_>) = pairs.iter().cloned().unzip();
        let plain = Coloring::new(group(Generated { degree, generators: on_points }), colors as u64).unwrap();
        let coloring = match round % 4 {
            0 => plain.with_recolor(group(Symmetric(colors as u64)), &job),
            1 => plain.with_recolor(group(Generated { degree: colors, generators: on_colors }), &job),
            _ => Coloring::joint(degree, colors, &pairs),
        };
        let coloring = coloring.unwrap();
        check(&coloring);
        check(&with_random_content(&coloring, &mut rng));
    }
}

#[test]
fn sawada_matches_the_general_tests() {
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    for (colors, longest) in [(2, 18), (3, 10), (4, 8), (11, 4), (23, 3)] {
        for (len, kind) in (1..=longest).flat_map(|len| [(len, Cyclic(len)), (len, Dihedral(len))]) {
            let reflect = matches!(kind, Dihedral(_));
            let plain = Coloring::new(group(kind), colors).unwrap();
            for coloring in [with_random_content(&plain, &mut rng), plain] {
                assert_eq!(
                    listed_by(&coloring, Method::Sawada { reflect }),
                    listed_by(&coloring, Method::Packed),
                    "{len}"
                );
            }
        }
    }
    // These are too long for tails.
    for program in ["Colorings(Dihedral(260), content=[257,2,1])", "Colorings(Cyclic(258), content=[3,255])"]
    {
        let coloring = coloring(program);
        let lines = words(&coloring).all_lines().unwrap();
        assert!(lines.is_sorted_by(|a, b| a < b));
        assert_eq!(coloring.count(false, None, &Job::new()).unwrap(), lines.len());
    }
}

#[test]
fn large_groups_list_what_they_count() {
    let m24 = "Group((1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23), \
               (3,17,10,7,9)(4,13,14,19,5)(8,18,11,12,23)(15,20,22,21,16), \
               (1,24)(2,23)(3,12)(4,16)(5,18)(6,10)(7,20)(8,14)(9,21)(11,17)(13,22)(15,19))";
    let job = Job::new();
    for arguments in [
        &format!("{m24}, 2"),
        &format!("{m24}, content=[20,2,2]"),
        "Product(Symmetric(5), Symmetric(5)), 2",
        "Product(Symmetric(6), Symmetric(7)), content=[36,6]",
        "Symmetric(30), 3",
        "Torus(11, 12), content=[0,129,2,1]",
        "Product(Dihedral(3), Symmetric(9)), content=[20,7]",
        "Symmetric(100), content=[10,10,10,10,10,10,10,10,10,10]",
        "Symmetric(12), 12, recolor=Symmetric(12)",
        "Wreath(Symmetric(5), Symmetric(4)), 2",
        "Wreath(Cyclic(4), Symmetric(6)), content=[12,12]",
        "Cyclic(6), 8, recolor=Alternating(8)",
        "Cyclic(9), content=[3,2,2,1,1,0,0], recolor=Wreath(Trivial(1), Sum(Symmetric(6), Trivial(1)))",
        "Torus(4, 4), 2, recolor=Symmetric(2)",
        "Dihedral(17), [dark, light]",
    ] {
        let coloring = coloring(&format!("Colorings({arguments})"));
        let words = words(&coloring);
        let lines = words.all_lines().unwrap();
        assert_eq!(coloring.count(false, None, &job).unwrap(), lines.len(), "{arguments}");
        let total: Natural = lines.iter().map(|line| words.orbit_size(line).unwrap()).sum();
        assert_eq!(total, coloring.count(true, None, &job).unwrap(), "{arguments}");
        let sampler = words.sampler(&job).unwrap();
        assert!(
            (0..20).all(|k| lines.contains(&words.line(&sampler(&mut Random::new(0, k), &job).unwrap())))
        );
    }
}

/// Such searches are long enough to hand symmetries down.
#[test]
fn the_general_search_matches_the_special_ones() {
    let (job, mut random) = (Job::new(), Random::new(4, 0));
    for group in
        ["Product(Symmetric(7), Symmetric(7))", "Wreath(Alternating(4), Wreath(Cyclic(3), Symmetric(4)))"]
    {
        let words = words(&coloring(&format!("Colorings({group}, 2)")));
        let search = words.group.by_backtracking(&job).unwrap();
        for sparseness in (2..12).cycle().take(20) {
            let word: Word = (0..words.len).map(|_| u32::from(random.below(sparseness) == 0)).collect();
            let [general, special] = [&search, &words.group].map(|group| {
                let mut least = word.clone();
                group.minimize(&mut least, &job).unwrap();
                (group.stabilizer(&word, &job).unwrap(), least)
            });
            assert_eq!(general, special, "{word:?}");
        }
    }
}

#[test]
fn samples_are_uniform() {
    for arguments in [
        "Faces(Cube), 3",
        "Grid(3, 3), content=[5,4]",
        "Dihedral(8), content=[4,2,2]",
        "Dihedral(6), content=[2,2,2], recolor=Cyclic(3)",
        "Wreath(Cyclic(3), Dihedral(4)), 2",
        "Sum(Symmetric(4), Wreath(Symmetric(2), Symmetric(3))), 2",
        "Product(Symmetric(3), Symmetric(3)), content=[3,3,3], recolor=Symmetric(3)",
    ] {
        words(&coloring(&format!("Colorings({arguments})"))).assert_uniform(100);
    }
}

#[test]
fn an_endless_listing_starts_at_once() {
    for group in ["Dihedral(100000)", "Symmetric(1000)", "Grid(100, 100)", "Product(Symmetric(9), Cyclic(9))"]
    {
        let (words, mut seen) = (words(&coloring(&format!("Colorings({group}, 3)"))), 0);
        let third = scan::for_each(&words, &Job::new(), |word, _| {
            seen += 1;
            Ok(if seen == 3 { ControlFlow::Break(words.line(word)) } else { ControlFlow::Continue(()) })
        });
        assert_eq!(third.unwrap().unwrap().trim_start_matches('0'), "2", "{group}");
    }
}

#[test]
fn threads_change_no_line() {
    let family = Family::parse("Colorings(Dihedral(21), 2)").unwrap();
    let texts = [1, 3].map(|threads| {
        let (job, mut text) = (Job::new().threads(threads).unwrap(), Vec::new());
        let bracelets = family.structures(&Selection::new(), &job).unwrap();
        bracelets.write_list(&Printing::new(), &mut text, &job).unwrap();
        bracelets.write_samples(500, 7, &Printing::new(), &mut text, &job).unwrap();
        let items = bracelets.list(&job).chain(bracelets.sample(500, 7, &job));
        assert!(items.map(|item| item.unwrap().to_string()).eq(String::from_utf8_lossy(&text).lines()));
        text
    });
    assert!(texts[0] == texts[1] && texts[0].len() == 22 * (50_964 + 500));
}

#[test]
fn quick_listings_have_the_same_classes() {
    let (job, mut rng) = (Job::new(), ChaCha8Rng::seed_from_u64(5));
    for arguments in [
        "Product(Symmetric(4), Symmetric(5)), 2",
        "Product(Symmetric(4), Symmetric(2)), 3",
        "Product(Symmetric(1), Symmetric(3)), 12",
        "Product(Symmetric(2), Symmetric(17)), [dark, light]",
        "OnSubsets(Symmetric(5), 2), 3",
        "OnSubsets(Symmetric(6), 3), 2",
        "OnSubsets(Symmetric(4), 3), 4",
        "OnTuples(Symmetric(3), 2), 3",
        "OnTuples(Symmetric(2), 3), 2",
    ] {
        let whole = coloring(&format!("Colorings({arguments})"));
        for coloring in [with_random_content(&whole, &mut rng), whole] {
            let (plain, request) = (words(&coloring), Request { quick: true, ..Request::default() });
            let quick = catalog(&coloring, &request, &job).unwrap();
            let (lines, members) = (plain.all_lines().unwrap(), quick.all_lines().unwrap());
            let forms = |lines: &[String]| {
                lines.iter().map(|line| quick.canon_line(line).unwrap()).collect::<BTreeSet<_>>()
            };
            assert_eq!((members.len(), forms(&members).len()), (lines.len(), lines.len()), "{coloring:?}");
            assert_eq!(forms(&members), forms(&lines), "{coloring:?}");
            for line in lines.iter().step_by(lines.len() / 20 + 1) {
                assert_eq!(
                    plain.canon_line(&quick.canon_line(line).unwrap()).unwrap(),
                    *line,
                    "{coloring:?}"
                );
                assert_eq!(quick.orbit_size(line).unwrap(), plain.orbit_size(line).unwrap(), "{coloring:?}");
            }
        }
    }
}

#[test]
fn recolored_multisets_match_brute_force() {
    for arguments in
        ["4, recolor=Symmetric(4)", "5, recolor=Cyclic(5)", "content=[3,1,1,0], recolor=Dihedral(4)"]
    {
        check(&coloring(&format!("Colorings(Symmetric(5), {arguments})")));
    }
}
