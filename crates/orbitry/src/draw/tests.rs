use rustc_hash::FxHashSet;

use super::figure::{Point, at};
use super::layout::{Layouts, Style};
use super::route::Edge;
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
        ("Partition", 4, false),
        ("Seq(Set[1..])", 3, false),
        ("Set(Seq[1..])", 3, false),
        ("Set(2*Set[1..])", 2, false),
        ("Set(Set[1..](X + X))", 2, false),
        ("Set[3](Set)", 3, false),
        ("Set(X + X^2)", 4, false),
        ("Set(Set[2] + Seq[2] + X^2)", 2, true),
        ("Set(Set[1..](Set[1..]))", 3, true),
        ("Colorings(Vertices([[1,2], [2,3], [3,3]], vertices=4), 2)", 4, false),
        ("Colorings(Edges([[1,2], [2,3], [3,1], [3,3]]), 3)", 4, false),
        ("Colorings(Grid(2, 1, 2), 2)", 4, false),
        ("Colorings(Hypercube(2), 2)", 4, false),
        ("Vertices([[1,2], [2,3]])(2*X)", 3, false),
        ("Poset", 4, false),
        ("Preorder", 3, false),
        ("Lattice", 4, false),
        ("Semilattice", 3, false),
        ("Structure(Rel(1), laws=\"x <= x. x <= y & y <= z -> x <= z. x <= y & y <= x -> x = y\")", 3, false),
        ("Structure(Rel(2), Rel(2, symmetric))", 2, false),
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

/// The value of an attribute, as numbers.
fn numbers(line: &str, attribute: &str) -> Vec<f64> {
    let value = line.split(&format!(" {attribute}=\"")).nth(1).unwrap().split('"').next().unwrap();
    value.split(['M', 'L', ' ']).filter(|word| !word.is_empty()).map(|word| word.parse().unwrap()).collect()
}

/// The centers of a card's beads, and the beads at the start and the end of each straight edge.
fn beads_and_edges(card: &[&str]) -> (Vec<Point>, Vec<[usize; 2]>) {
    let tagged = |tag: &'static str| card.iter().filter(move |line| line.starts_with(tag));
    let beads: Vec<Point> =
        tagged("<circle").map(|line| at(numbers(line, "cx")[0], numbers(line, "cy")[0])).collect();
    let bead =
        |end: &[f64]| beads.iter().position(|&bead| (bead - at(end[0], end[1])).length() < 8.2).unwrap();
    let edges =
        tagged("<path").map(|line| numbers(line, "d")).map(|d| [bead(&d[..2]), bead(&d[2..])]).collect();
    (beads, edges)
}

#[test]
fn a_hasse_diagram_has_just_the_covers_and_they_point_up() {
    // A program, and whether its line says that x is below y.
    type Below = fn(&str, usize, usize) -> bool;
    fn entry(line: &str, x: usize, y: usize) -> usize {
        line.bytes().filter(u8::is_ascii_digit).nth(5 * x + y).unwrap() as usize - usize::from(b'1')
    }
    let cases: [(&str, Below); 6] = [
        ("Poset", |line, x, y| line.contains(&format!("({},{})", x + 1, y + 1))),
        (r#"Structure(laws="-(x > x). x > y & y > z -> x > z")"#, |line, x, y| {
            line.contains(&format!("({},{})", y + 1, x + 1))
        }),
        ("Lattice", |line, x, y| entry(line, x, y) == x),
        ("Semilattice", |line, x, y| entry(line, x, y) == x),
        (r#"Structure(laws="(x v y) v z = x v (y v z). x v y = y v x. x v x = x")"#, |line, x, y| {
            entry(line, x, y) == y
        }),
        (r#"Structure(laws="f(x, f(y, z)) = f(y, f(z, x)). f(x, x) = x")"#, |line, x, y| {
            entry(line, x, y) == x
        }),
    ];
    for (program, is_below) in cases {
        let svg = draw(program, Sheet::new().size(5).labeled(true).limit(300)).unwrap().svg;
        let lines: Vec<&str> =
            svg.split("<title>").skip(2).map(|rest| rest.split('<').next().unwrap()).collect();
        assert!(svg.contains("Hasse diagrams: ") && lines.len() == 300, "{program}");
        for (card, line) in cards(&svg).iter().zip(lines) {
            let is_less = |x: usize, y: usize| x != y && is_below(line, x, y);
            let is_cover =
                |&[x, y]: &[usize; 2]| is_less(x, y) && !(0..5).any(|z| is_less(x, z) && is_less(z, y));
            let covers: Vec<_> = (0..25).map(|pair| [pair / 5, pair % 5]).filter(is_cover).collect();
            let (beads, edges) = beads_and_edges(card);
            assert_eq!((beads.len(), &edges), (5, &covers), "{program}: {line}");
            assert!(edges.iter().all(|&[x, y]| beads[y].y < beads[x].y - 20.0), "{program}: {line}");
        }
    }
}

#[test]
fn a_sheet_has_hasse_diagrams_throughout_or_not_at_all() {
    let svg = |program: &str, sheet: Sheet| draw(program, sheet).unwrap().svg;
    // Each of these has orders among its structures, or nothing else on this sheet.
    let others = [
        ("Relation", Sheet::new().size(2)),
        ("Digraph", Sheet::new().size(3).limit(2)),
        ("Tournament", Sheet::new().size(2)),
        ("Magma", Sheet::new().size(1)),
        ("Semigroup", Sheet::new().size(1)),
        ("Monoid", Sheet::new().sizes(1..=3)),
        ("Preorder", Sheet::new().size(2).labeled(true)),
        (r#"Structure(laws="x * y = y * x. x * x = x")"#, Sheet::new().sizes(1..=3)),
        (r#"Structure(laws="x < y & y < z -> x < z")"#, Sheet::new().size(2)),
    ];
    for (program, sheet) in others {
        assert!(!svg(program, sheet).contains("Hasse"), "{program}");
    }
    let lattices = svg("Lattice", Sheet::new().sizes(0..=5));
    assert!(lattices.contains("^ is the meet, v is the join") && !lattices.contains("width=\"20\""));
    assert!(svg("Preorder", Sheet::new().size(3)).contains("a number counts"));
    // An operation that the order does not determine keeps its table.
    let with_map = r#"Structure(Op(1), laws="x <= x. x <= y & y <= z -> x <= z. x <= y & y <= x -> x = y")"#;
    let with_map = svg(with_map, Sheet::new().size(2));
    assert!(
        with_map.contains("Hasse") && with_map.matches("width=\"20\"").count() == 2 * cards(&with_map).len()
    );
}

#[test]
fn a_coloring_lies_on_its_graph() {
    let graph = "[[1,2], [1,3], [1,4], [2,3], [4,5]]";
    let edges = [[0, 1], [0, 2], [0, 3], [1, 2], [3, 4]];
    let sheet = |part: &str| {
        let program = format!("Colorings({part}({graph}), [white, red], content=[4, 1])");
        draw(&program, Sheet::new().labeled(true)).unwrap().svg
    };
    let (on_vertices, on_edges) = (sheet("Vertices"), sheet("Edges"));
    assert_eq!([cards(&on_vertices).len(), cards(&on_edges).len()], [5, 5]);
    // The words are 00001, 00010, and so on.
    for (card, red) in cards(&on_vertices).iter().zip((0..5).rev()) {
        assert_eq!(beads_and_edges(card).1, edges);
        let mut beads = card.iter().filter(|line| line.starts_with("<circle"));
        assert_eq!(beads.position(|line| line.contains("\"red\"")), Some(red));
    }
    for (card, red) in cards(&on_edges).iter().zip((0..5).rev()) {
        let only_red =
            card.iter().copied().filter(|line| !line.starts_with("<path") || line.contains("\"red\""));
        assert_eq!(beads_and_edges(&only_red.collect::<Vec<_>>()).1, [edges[red]]);
    }
}

#[test]
fn a_young_diagram_has_a_row_for_each_part() {
    let rows = |program: &str, size: u64| {
        let svg = draw(program, Sheet::new().size(size)).unwrap().svg;
        let lengths = |card: &Vec<&str>| {
            let tops: Vec<f64> = card
                .iter()
                .filter(|line| line.starts_with("<rect"))
                .map(|line| numbers(line, "y")[0])
                .collect();
            tops.chunk_by(PartialEq::eq).map(|row| row.len().to_string()).collect::<String>()
        };
        cards(&svg).iter().map(lengths).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(rows("Partition", 4), "4 31 211 22 1111");
    assert_eq!(rows("Seq(Set[1..])", 3), "3 21 12 111");
    assert_eq!(rows("PowerSet(X*Seq)", 5), "5 41 32");
}

#[test]
fn a_cancelled_job_lays_nothing_out() {
    let job = Job::new();
    let edges: Vec<Edge> = (1..9).map(|to| Edge { from: to / 2, to, directed: false, color: 0 }).collect();
    job.cancel();
    let error = Layouts::new(&job).places(&[0; 9], &edges, Style::Free).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Cancelled);
}
