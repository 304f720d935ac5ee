//! Every method against brute force, on random supercells of a cubic cell with points at its corner and center.

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use malachite::Natural;

use super::*;
use crate::arith::random::Random;
use crate::canon::words::Block;
use crate::group::periodic::Operation;
use crate::group::periodic::superlattice::{Matrix, Superlattice, times};
use crate::listing::scan;

fn cubic(points: usize) -> Vec<Operation> {
    let mut operations = Vec::new();
    for axes in [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]] {
        for signs in 0..8 {
            let mut rotation = Matrix::default();
            (0..3).for_each(|i| rotation[i][axes[i]] = 1 - 2 * (signs >> i & 1));
            let images = [(0, [0; 3]), (1, times([1; 3], &rotation).map(|x| (x - 1) / 2))];
            operations.push(Operation { rotation, images: images[..points].into() });
        }
    }
    operations
}

fn random_block(len: usize, random: &mut Random) -> Block {
    loop {
        let (letters, width) = (2 + random.index(2) * usize::from(len < 5), random.index(3).pow(3));
        let amount = |_| {
            let middle = random.index(len + 1);
            middle.saturating_sub(width) as u64..=(middle + width) as u64
        };
        if let Some(block) = Block::new(len, &(0..letters).map(amount).collect::<Vec<_>>()) {
            return block;
        }
    }
}

/// The least words that the rules allow, each with the order of its stabilizer.
fn brute_force(coloring: &BlockColoring) -> BTreeMap<Vec<u32>, u64> {
    let mut words = vec![Vec::new()];
    for block in coloring.rules.blocks() {
        for _ in 0..block.len {
            let letters = || 0..block.amounts.len() as u32;
            words = words
                .iter()
                .flat_map(|word| letters().map(|letter| [&word[..], &[letter]].concat()))
                .collect();
        }
        let amount =
            |word: &[u32], letter| word.iter().rev().take(block.len).filter(|&&own| own == letter).count();
        words.retain(|word| {
            (0..).zip(&block.amounts).all(|(letter, range)| range.contains(&(amount(word, letter) as u64)))
        });
    }
    let elements: Vec<Perm> =
        (0..coloring.group.order() as usize).map(|own| coloring.group.element(own)).collect();
    let mut classes = BTreeMap::new();
    for word in words {
        let order = |element: &Perm| {
            element.images().iter().map(|&from| word[from as usize]).cmp(word.iter().copied())
        };
        if elements.iter().all(|element| order(element).is_ge()) {
            let fixing =
                |elements: &[Perm]| elements.iter().filter(|element| order(element).is_eq()).count() as u64;
            let is_periodic = fixing(&elements[..coloring.group.cells()]) > 1;
            if !(coloring.rules.aperiodic && is_periodic)
                && coloring.rules.symmetry.as_ref().is_none_or(|own| own.contains(&fixing(&elements)))
            {
                classes.insert(word.clone(), fixing(&elements));
            }
        }
    }
    classes
}

fn listed(coloring: &BlockColoring) -> Vec<(Vec<u32>, u64)> {
    let (job, names, mut found) = (Job::new(), ["a", "b", "c"].map(String::from), Vec::new());
    let spelling = Spelling::new(coloring.rules.blocks().iter().map(|block| (block.len, &names[..])));
    let label = Label { number: 0, head: b"", kernel: 1, spelling: &spelling, as_text: true };
    let take = |word: &Vec<u32>, order: Option<Natural>| {
        found.push((word[1..].to_vec(), u64::try_from(&order.unwrap()).unwrap()));
        Ok(ControlFlow::<()>::Continue(()))
    };
    scan::visit(&job, take, |out| {
        coloring.pieces(&job, &mut |piece| coloring.list(&piece, label, &job, out))
    })
    .unwrap();
    found
}

/// Words long enough for several pieces, and for a table to be narrowed twice.
#[test]
fn a_completer_lists_what_a_walk_does() {
    let lattice = Superlattice::spanned(&[[2, 0, 0], [0, 2, 0], [0, 0, 3]], 12);
    for contents in [[&[3, 9][..], &[5, 7]], [&[1, 2, 9], &[3, 9]], [&[1, 11], &[1, 3, 8]]] {
        let block =
            |content: &[u64]| Block { len: 12, amounts: content.iter().map(|&own| own..=own).collect() };
        let rules = Arc::new(Rules::new(contents.map(block).into(), false, None));
        let [walked, completed] =
            [0; 2].map(|_| BlockColoring::new(rules.clone(), PeriodicGroup::new(&cubic(2), lattice), false));
        let elements = walked.elements(&Job::new()).unwrap();
        walked.source.get_or_init(|| Source::Walk(rules.words.plan(elements)));
        completed.source.get_or_init(|| {
            Source::Completed(rules.words.plan(elements), rules.words.completer(elements).unwrap())
        });
        assert_eq!(listed(&completed), listed(&walked));
        assert_eq!(walked.count(false, &Job::new()).unwrap(), listed(&walked).len());
    }
}

#[test]
fn counts_and_listings_agree_with_brute_force() {
    let (job, mut random, mut classes) = (Job::new(), Random::new(1, 0), 0);
    for round in 0..200 {
        let points = 1 + round % 2;
        let lattices: Vec<_> = Superlattice::all(1 + random.below(12 / points as u64)).collect();
        let square = Superlattice::spanned(&[[2, 0, 0], [0, 2, 0], [0, 0, 2]], 8);
        let lattice = if round % 10 == 1 { square } else { lattices[random.index(lattices.len())] };
        let blocks = (0..points).map(|_| random_block(lattice.index(), &mut random)).collect();
        let rules = Arc::new(Rules::new(blocks, round % 3 == 0, (round % 7 < 2).then_some(4..=24)));
        let new = || BlockColoring::new(rules.clone(), PeriodicGroup::new(&cubic(points), lattice), false);
        let (coloring, by_guests) = (new(), new());
        let (expected, order) = (brute_force(&coloring), coloring.group.order());
        classes += expected.len();
        assert_eq!(coloring.count(false, &job).unwrap(), expected.len(), "round {round}");
        assert_eq!(
            coloring.count(true, &job).unwrap(),
            expected.values().map(|own| order / own).sum::<u64>()
        );
        let mut by_symmetry = BTreeMap::<u64, Natural>::new();
        expected.values().for_each(|&own| *by_symmetry.entry(own).or_default() += Natural::from(1u32));
        assert_eq!(coloring.count_by_symmetry(false, &job).unwrap(), by_symmetry, "round {round}");

        by_guests.source.get_or_init(|| Source::Walk(rules.words.plan_by_guests(&by_guests.group)));
        let expected = Vec::from_iter(expected);
        assert_eq!((&listed(&coloring), &listed(&by_guests)), (&expected, &expected), "round {round}");
        let (completed, elements) = (new(), coloring.elements(&job).unwrap());
        if let Some(completer) = rules.words.completer(elements) {
            completed.source.get_or_init(|| Source::Completed(rules.words.plan(elements), completer));
            assert_eq!(listed(&completed), expected, "round {round}");
        }
        for (word, stabilizer) in expected.iter().step_by(1 + expected.len() / 5) {
            let element = coloring.group.element(random.below(order) as usize);
            let mut image: Vec<u32> = element.images().iter().map(|&from| word[from as usize]).collect();
            assert_eq!(coloring.group.stabilizer(&image, &job).unwrap(), *stabilizer);
            coloring.group.minimize(&mut image, &job).unwrap();
            assert_eq!(image, *word);
        }
    }
    assert!(classes > 5000, "{classes}");
}
