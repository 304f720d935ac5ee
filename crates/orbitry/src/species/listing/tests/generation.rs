//! Successors against unranking, and quick listings against the released ones.

use malachite::Natural;

use super::{Case, unlabeled};
use crate::listing::testing::Lines;
use crate::listing::{Catalog, Request};
use crate::species::listing::{SpeciesCatalog, catalog};
use crate::{Family, Job, Printing, Selection, Structures};

impl Case<'_> {
    pub(super) fn structures(self, selection: Selection) -> Structures {
        let family = Family::parse(self.program).unwrap();
        let mut selection = selection.size(self.size).labeled(self.labeled);
        if let Some(exponent) = self.marks {
            selection = selection.marker("u", exponent);
        }
        family.structures(&selection, &Job::new()).unwrap()
    }

    /// The quick listing has each class once, with its size, and its items are its lines.
    pub(super) fn check_quick(self, classes: &[String]) {
        let ((species, root), request) = (self.species().unwrap(), Request::default());
        let has_terms =
            matches!(catalog(&species, root, &request, &Job::new()), Ok(SpeciesCatalog::Terms(_)));
        if self.labeled || !has_terms {
            return;
        }
        let (job, plain, quick) =
            (Job::new(), self.catalog().unwrap(), self.structures(Selection::new().quick(true)));
        let lines = printed(&quick, Printing::new().orbit_size(true));
        let items = quick
            .list(&job)
            .map(|item| item.unwrap().printed(&Printing::new().orbit_size(true), &job).unwrap());
        assert_eq!(items.collect::<Vec<_>>(), lines, "{self:?}");
        let mut found: Vec<_> = lines
            .iter()
            .map(|line| {
                let (member, size) = line.rsplit_once(' ').unwrap();
                assert_eq!(plain.orbit_size(member).unwrap().to_string(), size, "{self:?}: {line}");
                plain.canon_line(member).unwrap()
            })
            .collect();
        let mut classes = classes.to_vec();
        found.sort();
        classes.sort();
        assert_eq!(found, classes, "{self:?}");
    }
}

pub(super) fn printed(structures: &Structures, printing: Printing) -> Vec<String> {
    let mut text = Vec::new();
    structures.write_list(&printing, &mut text, &Job::new()).unwrap();
    String::from_utf8(text).unwrap().lines().map(String::from).collect()
}

/// Sizes with several pieces, at which the small parts get entries.
#[test]
fn slow_successors_are_the_next_positions() {
    let cases = [
        unlabeled("Partition", 8).labeled(),
        unlabeled("Forest", 6).labeled(),
        unlabeled("Set(Bracelet)*Seq", 6).labeled(),
        unlabeled("Mapping", 9),
        unlabeled("Forest", 13),
        unlabeled("Partition", 26),
        unlabeled("T = 1 + X*T^2", 8),
        unlabeled("A = X*PowerSet(A)", 15),
        unlabeled("Pointed(Set(Seq(RootedTree)[1..]))", 7),
        unlabeled("Set(Mark(u)*Cyc(X + X^2))", 15).marked(3),
    ];
    for case in cases {
        let catalog = case.catalog().unwrap();
        let lines = printed(&case.structures(Selection::new()), Printing::new().orbit_size(!case.labeled));
        assert_eq!(case.count().unwrap(), lines.len(), "{case:?}");
        for (rank, line) in lines.iter().enumerate() {
            let mut wanted = catalog.unrank_line(rank).unwrap();
            if !case.labeled {
                wanted = format!("{wanted} {}", catalog.orbit_size(&wanted).unwrap());
            }
            assert_eq!(*line, wanted, "{case:?}");
        }
    }
}

/// At these sizes the counts saturate, and are found by exploring.
#[test]
fn slow_far_pieces_of_long_listings_are_in_place() {
    let programs = [
        "Mapping",
        "Forest",
        "Partition",
        "T = X + Set[2](T)",
        "T = 1 + X*T^2",
        "Set(X + X^2)",
        "EnrichedTree(1 + Cyc)",
    ];
    for program in programs {
        for case in [unlabeled(program, 75), unlabeled(program, 40).labeled()] {
            let (catalog, count) = (case.catalog().unwrap(), case.count().unwrap());
            let lines = (1u64 << 14).div_ceil(case.size + 1);
            for piece in
                [0, 1, 5000, 1 << 33, u64::MAX / lines - 1].into_iter().filter(|piece| count > piece * lines)
            {
                let mut listed = Texts(Vec::new());
                catalog.list(&[(piece >> 32) as u32, piece as u32], &Job::new(), &mut listed).unwrap();
                let listed = String::from_utf8(listed.0).unwrap();
                for (i, line) in listed.lines().enumerate().step_by(17) {
                    let rank = Natural::from(piece * lines + i as u64);
                    assert_eq!(line, catalog.unrank_line(rank).unwrap(), "{case:?}, piece {piece}");
                }
                assert_eq!(
                    Natural::from(listed.lines().count()),
                    (&count - Natural::from(piece * lines)).min(lines.into())
                );
            }
        }
    }
}

struct Texts(Vec<u8>);

impl<O> crate::listing::Sink<O> for Texts {
    fn take(&mut self, _: &O, _: Option<Natural>) -> crate::Result<()> {
        unreachable!("lines are taken")
    }

    fn check(&mut self) -> crate::Result<()> {
        Ok(())
    }

    fn wants_stabilizers(&self) -> bool {
        false
    }

    fn lines(&mut self) -> Option<&mut Vec<u8>> {
        Some(&mut self.0)
    }
}

#[test]
fn the_first_line_needs_no_count() {
    let structures = unlabeled("Mapping", 10_000).structures(Selection::new());
    let line = printed(&structures, Printing::new().limit(1)).remove(0);
    assert!(line.starts_with("{Cyc((1, {(2, {") && line.contains("(10000, {})"));
}

/// Cases that are cut into pieces, and necklaces with several eliminations.
#[test]
fn quick_listings_add_up_to_the_labeled_counts() {
    let cases = [
        unlabeled("Grid(4, 4)(2*X)", 16),
        unlabeled("Grid(3, 4)(1 + X + Set[2])", 9),
        unlabeled("Bracelet(X + Mark(u)*X)", 18).marked(8),
        unlabeled("Subset >< Grid(3, 4)", 12),
        unlabeled("Bracelet >< Set(Set[2])", 10),
        unlabeled("Graph(2*X)", 5),
        unlabeled("Tree", 16),
        unlabeled("Mapping", 12),
        unlabeled("X*Cyc(3*X + Set[2])", 10),
        unlabeled("Set(Cyc[2..](X + Mark(u)*Set[1..]))", 10).marked(4),
    ];
    for case in cases {
        let lines = printed(&case.structures(Selection::new().quick(true)), Printing::new().orbit_size(true));
        let sizes = lines.iter().map(|line| line.rsplit_once(' ').unwrap().1.parse::<Natural>().unwrap());
        assert_eq!(
            (lines.len().into(), sizes.sum()),
            (case.count().unwrap(), case.labeled().count().unwrap()),
            "{case:?}"
        );
    }
}

/// Bare lines are found many at a time, and those with orbit sizes one by one.
#[test]
fn words_in_bulk_are_the_same_lines() {
    for case in [unlabeled("Bracelet(2*X)", 19), unlabeled("Subset >< Grid(3, 4)", 12)] {
        let structures = case.structures(Selection::new().quick(true));
        let sized = printed(&structures, Printing::new().orbit_size(true));
        let bare = sized.iter().map(|line| line.rsplit_once(' ').unwrap().0);
        assert!(bare.eq(printed(&structures, Printing::new())), "{case:?}");
    }
}

#[test]
fn quick_canonical_forms_tell_unions_of_cycles_apart() {
    let (job, mut random) = (Job::new(), crate::listing::Random::new(2, 0));
    let structures = unlabeled("Graph*1", 36).structures(Selection::new().quick(true));
    let mut canon = |lengths: &[u32]| {
        let (mut edges, mut first) = (Vec::new(), 1);
        for length in lengths {
            edges.extend((0..*length).map(|i| format!("{{{}, {}}}", first + i, first + (i + 1) % length)));
            first += length;
        }
        let line = format!("(On({:?}, {{{}}}), ())", Vec::from_iter(1..first), edges.join(", "));
        structures.canon(&super::relabeled(&line, 36, &mut random), &job).unwrap()
    };
    assert_eq!(canon(&[3, 4, 5, 6, 3, 4, 5, 6]), canon(&[6, 6, 5, 5, 4, 4, 3, 3]));
    assert_ne!(canon(&[3, 4, 5, 6, 3, 4, 5, 6]), canon(&[3, 3, 3, 4, 5, 6, 6, 6]));
}
