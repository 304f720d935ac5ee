use rustc_hash::FxHashSet;

use crate::{ErrorKind, Family, Job, Picture, Query, Result, Selection, Sheet};

fn draw(program: &str, sheet: Sheet) -> Result<Picture> {
    Family::parse(program)?.draw(&sheet, &Job::new())
}

fn grouped(program: &str, larger: &str, sheet: Sheet) -> Result<String> {
    Ok(draw(program, sheet.group_by(Family::parse(larger)?))?.svg)
}

/// The shapes of each card, without its place on the sheet and its title.
fn cards(svg: &str) -> Vec<Vec<&str>> {
    let cards = svg.split("</title>\n<rect fill=\"#f5f5f2\"").skip(1).map(|card| {
        let mut lines: Vec<&str> = card.lines().collect();
        let is_wrapper =
            |line: &&str| ["<g", "</g", "<title", "</svg"].iter().any(|tag| line.starts_with(tag));
        while lines.pop_if(|line| is_wrapper(line)).is_some() {}
        lines
    });
    cards.collect()
}

#[test]
fn slow_every_listed_structure_has_a_picture_of_its_own() {
    // A program, a size, and whether its structures are drawn as terms.
    let cases = [
        ("Colorings(Dihedral(n), 3)", 4, false),
        ("Colorings(Torus(2, 3), 2)", 6, false),
        ("Colorings(Faces(Octahedron), 2)", 8, false),
        ("Colorings(Edges(Tetrahedron), 2)", 6, false),
        ("Colorings(Symmetric(2), 11)", 2, false),
        ("Bracelet >< (Set*Set)", 4, false),
        ("Cyc(X + X)", 3, false),
        ("Permutation", 4, false),
        ("RootedTree", 4, false),
        ("Forest", 4, false),
        ("Mapping", 3, false),
        ("T = X*Set(T); Set(Mark(u)*Cyc(T))", 3, false),
        ("B = 1 + X*B^2", 3, false),
        ("T = X + T^2", 3, false),
        ("M = X + X*M + X*M^2", 4, false),
        ("T = 2*X*Seq(T)", 3, false),
        ("Set(Mark(u)*RootedTree)", 3, false),
        ("Dihedral(3)(RootedTree)", 4, false),
        ("Grid(2,2)(2*X)", 4, false),
        ("Grid(2,2) >< Set^2", 4, false),
        ("Dihedral(4)(1 + X)", 2, false),
        ("Partition", 4, true),
        ("Pointed(Seq)", 3, true),
        ("T = X*Set(T) + X*Set(T)", 2, true),
        ("Magma", 2, false),
        ("Structure(Op(1))", 3, false),
        ("Structure(Op(1, partial), Op(0))", 2, false),
        ("Structure(Rel(1), Rel(2))", 2, false),
        ("Digraph", 3, false),
        ("Hypergraph", 4, false),
        ("Relation(arity=3)", 1, false),
    ];
    for (program, size, as_terms) in cases {
        for labeled in [false, true] {
            let job = Job::new();
            let structures = Family::parse(program)
                .unwrap()
                .structures(&Selection::new().size(size).labeled(labeled), &job);
            let listed = structures.unwrap().list(&job).count();
            let svg = draw(program, Sheet::new().size(size).labeled(labeled).limit(1000)).unwrap().svg;
            let cards = cards(&svg);
            assert_eq!([cards.len(), cards.iter().collect::<FxHashSet<_>>().len()], [listed; 2], "{program}");
            assert_eq!(svg.contains("#eeeeee"), as_terms, "{program}");
            assert!(!svg.contains("NaN") && !svg.contains("inf"), "{program}");
        }
    }
}

#[test]
fn the_caption_tells_when_there_are_more() {
    let all = draw("Colorings(Faces(Cube), 3)", Sheet::new().limit(57)).unwrap();
    assert!(!all.truncated && all.svg.contains("\n57 classes\n"));
    let some = draw("Colorings(Dihedral(40), 2)", Sheet::new()).unwrap();
    assert!(some.truncated && some.svg.contains("the first 200 classes; there are more"));
    let range = draw("Colorings(Cyclic(n), 2)", Sheet::new().sizes(1..=9).limit(6)).unwrap();
    assert!(range.truncated && cards(&range.svg).len() == 6 && !range.svg.contains("n = 4"));
    let samples = draw("Cyc", Sheet::new().sizes(0..=2).sample(3, 1)).unwrap();
    assert!(!samples.truncated && cards(&samples.svg).len() == 6);
}

#[test]
fn boxes_are_the_classes_of_the_larger_group() {
    let boards = "Colorings(Grid(2,2), [white, gray, black])";
    for (recolor, boxes) in [("Group((1,3))", 13), ("Cyclic(3)", 7), ("Symmetric(3)", 6)] {
        let svg =
            grouped(boards, &format!("Colorings(Grid(2,2), 3, recolor={recolor})"), Sheet::new()).unwrap();
        assert_eq!((cards(&svg).len(), svg.matches("rx=\"9\"").count()), (21, boxes));
    }
    assert!(
        grouped(boards, "Cyclic(4)", Sheet::new().labeled(true))
            .unwrap()
            .contains("81 labeled structures in 24 boxes")
    );
    let wrong = [
        ("Cyclic(4)", "lacks some symmetries"),
        ("Grid(3,3)", "9 points"),
        ("Colorings(Grid(2,2), [black, gray, white])", "same order"),
        ("Set", "species"),
    ];
    for (larger, cause) in wrong {
        assert!(grouped(boards, larger, Sheet::new()).unwrap_err().to_string().contains(cause), "{larger}");
    }
}

#[test]
fn users_text_stays_text() {
    let program = r#"Colorings(Cyclic(2), ["</svg>", "url(a)", "a&b", Teal])"#;
    let title = "]]><script>\u{1}\u{FFFF}";
    let counts = Family::parse("Seq").unwrap().count(&Query::new(), &Job::new()).unwrap();
    let pictures = [
        draw(program, Sheet::new()),
        draw(program, Sheet::new().title(title)),
        Picture::growth(title, &counts),
    ];
    for svg in pictures.map(|picture| picture.unwrap().svg) {
        assert_eq!(svg.matches("</svg>").count(), 1);
        assert!(
            ["<script", "]]>", "a&b", "=\"url", "\u{1}", "\u{FFFF}"].iter().all(|bad| !svg.contains(bad))
        );
    }
    assert!(draw(program, Sheet::new()).unwrap().svg.contains("fill=\"teal\""));
}

#[test]
fn a_huge_sheet_is_refused() {
    let cases = [
        ("Colorings(Cyclic(3), 2)", Sheet::new().limit(u64::MAX)),
        ("Colorings(Cyclic(n), 2)", Sheet::new().sizes(0..=u64::MAX)),
        ("Colorings(Cyclic(1000000), 2)", Sheet::new()),
        ("Colorings(Trivial(50000), 2)", Sheet::new()),
    ];
    for (program, sheet) in cases {
        assert_eq!(draw(program, sheet).unwrap_err().kind(), ErrorKind::Refused, "{program}");
    }
}
