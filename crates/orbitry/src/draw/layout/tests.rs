use super::shape::Shape;
use super::symmetry::shown_motions;
use super::{EDGE, Layouts, Style, centered, components, score};
use crate::arith::random::Random;
use crate::draw::beads::BEAD_RADIUS;
use crate::draw::figure::{Point, at};
use crate::draw::route::{self, Edge};
use crate::job::Job;

type Pairs = Vec<[usize; 2]>;

fn edges(pairs: &[[usize; 2]], directed: bool) -> Vec<Edge> {
    pairs.iter().map(|&[from, to]| Edge { from, to, directed, color: 0 }).collect()
}

fn places(vertices: usize, edges: &[Edge], style: Style) -> Vec<Point> {
    Layouts::new(&Job::new()).places(&vec![0; vertices], edges, style).unwrap()
}

fn relabeled(vertices: usize, pairs: &[[usize; 2]], random: &mut Random) -> Pairs {
    let mut labels = Vec::from_iter(0..vertices);
    random.shuffle(&mut labels);
    pairs.iter().map(|pair| pair.map(|end| labels[end])).collect()
}

/// Points at most two pixels apart along a path in SVG's notation.
fn traced(path: &str) -> Vec<Point> {
    let mut points: Vec<Point> = Vec::new();
    for (start, command) in path.match_indices(char::is_uppercase) {
        let words = path[start + 1..].split(char::is_uppercase).next().unwrap().split(' ');
        let numbers: Vec<f64> = words.map(|word| word.parse().unwrap()).collect();
        let to = at(numbers[numbers.len() - 2], numbers[numbers.len() - 1]);
        let from = points.last().copied().unwrap_or(to);
        let (chord, steps) = (to - from, (to - from).length().ceil().max(30.0));
        let place = |t: f64| match command {
            "Q" => {
                from * (1.0 - t).powi(2) + at(numbers[0], numbers[1]) * (2.0 * t * (1.0 - t)) + to * (t * t)
            }
            "C" => {
                let (first, second, s) = (at(numbers[0], numbers[1]), at(numbers[2], numbers[3]), 1.0 - t);
                from * s.powi(3) + (first * s + second * t) * (3.0 * s * t) + to * t.powi(3)
            }
            "A" => {
                let (half, sign) =
                    ((chord.length() / 2.0 / numbers[0]).min(1.0).asin(), 2.0 * numbers[4] - 1.0);
                let center =
                    from + chord * 0.5 + chord.unit().perpendicular() * (sign * numbers[0] * half.cos());
                center + (from - center).turned(sign * 2.0 * half * t)
            }
            _ => from + chord * t,
        };
        points.extend((1..=steps as usize).map(|step| place(step as f64 / steps)));
    }
    points
}

/// Checks what holds of every drawing, and returns the number of edges that make a detour.
fn detours_of_sound_drawing(places: &[Point], edges: &[Edge]) -> usize {
    for (i, &place) in places.iter().enumerate() {
        assert!(
            places[..i].iter().all(|&other| (place - other).length() > 2.0 * route::KEEP_OUT),
            "{edges:?}"
        );
    }
    let routes = route::routes(places, edges, BEAD_RADIUS, &Job::new()).unwrap();
    for (edge, route) in edges.iter().zip(&routes) {
        let course = traced(&route.path);
        let ends = [(course[0], edge.from), (course[course.len() - 1], edge.to)];
        assert!(
            ends.iter().all(|&(end, vertex)| ((end - places[vertex]).length() - BEAD_RADIUS).abs() < 0.2)
        );
        let (from, to) = (places[edge.from], places[edge.to]);
        for (vertex, &place) in places.iter().enumerate() {
            let is_near = (place - from).length() + (place - to).length() < (to - from).length() + 100.0;
            if is_near && vertex != edge.from && vertex != edge.to {
                assert!(
                    course.iter().all(|&point| (point - place).length() > BEAD_RADIUS + 1.5),
                    "{edges:?}"
                );
            }
        }
    }
    let mut boxes: Vec<(Point, Point)> = Vec::new();
    for component in components(places.len(), edges) {
        let own: Vec<Point> = component.vertices.iter().map(|&vertex| places[vertex]).collect();
        let (low, high) = route::bounds(&own, &component.edges, &route::bundles(&component.edges));
        let gap =
            |&(a, b): &(Point, Point)| (low.x - b.x).max(a.x - high.x).max(low.y - b.y).max(a.y - high.y);
        assert!(boxes.iter().all(|other| gap(other) > 10.0), "{edges:?}");
        boxes.push((low, high));
    }
    routes.iter().filter(|route| route.path.contains('A')).count()
}

#[test]
fn vertices_keep_clear_of_each_other_and_of_edges() {
    let random = &mut Random::new(19, 0);
    for _ in 0..250 {
        let vertices = 1 + random.index(14);
        let edge = |random: &mut Random| Edge {
            from: random.index(vertices),
            to: random.index(vertices),
            directed: random.index(3) == 0,
            color: random.index(2),
        };
        let edges: Vec<Edge> = (0..random.index(4 * vertices)).map(|_| edge(random)).collect();
        detours_of_sound_drawing(&places(vertices, &edges, Style::Free), &edges);
    }
}

#[test]
fn the_edges_of_a_small_simple_graph_are_straight() {
    let random = &mut Random::new(19, 1);
    for vertices in (1..=20).chain(4..=12) {
        let density = 1 + random.index(9);
        let all = (0..vertices).flat_map(|a| (0..a).map(move |b| [a, b]));
        let edges = edges(&all.filter(|_| random.index(10) < density).collect::<Pairs>(), false);
        assert_eq!(detours_of_sound_drawing(&places(vertices, &edges, Style::Free), &edges), 0);
    }
}

#[test]
fn the_edges_of_a_large_graph_go_round_the_vertices() {
    let random = &mut Random::new(19, 2);
    for (vertices, count) in [(200, 320), (70, 700)] {
        let pairs: Pairs = (0..count).map(|_| [random.index(vertices), random.index(vertices)]).collect();
        let edges = edges(&pairs, true);
        assert!(detours_of_sound_drawing(&places(vertices, &edges, Style::Free), &edges) > 0);
    }
}

#[test]
fn trees_have_no_crossings() {
    let random = &mut Random::new(19, 3);
    for vertices in (2..40).chain([100, 160, 400]) {
        // From bushy to lanky.
        let reach = 1 + random.index(vertices);
        let pairs: Pairs =
            (1..vertices).map(|child| [child - 1 - random.index(child.min(reach)), child]).collect();
        let (edges, shape) = (edges(&pairs, false), Shape::new(vertices, pairs));
        let places = places(vertices, &edges, Style::Free);
        assert_eq!([score::crossings(&shape, &places), detours_of_sound_drawing(&places, &edges)], [0, 0]);
    }
}

#[test]
fn known_graphs_show_their_symmetry_under_any_labels() {
    let cycle = |n: usize| (0..n).map(move |i| [i, (i + 1) % n]);
    let two_rings = |n: usize, step: usize| -> Pairs {
        cycle(n).chain((0..n).flat_map(|i| [[i, n + i], [n + i, n + (i + step) % n]])).collect()
    };
    let wheel = |n: usize| -> Pairs { cycle(n).chain((0..n).map(|i| [i, n])).collect() };
    let grid = |rows: usize, columns: usize| -> Pairs {
        let across = (0..rows * columns).filter(|i| (i + 1) % columns != 0).map(|i| [i, i + 1]);
        across.chain((columns..rows * columns).map(|i| [i - columns, i])).collect()
    };
    // A name, the edges, and the crossings and symmetries of the usual drawing.
    let cases: [(&str, Pairs, usize, usize); 12] = [
        ("path", grid(1, 6), 0, 4),
        ("pentagon", cycle(5).collect(), 0, 10),
        ("K5", cycle(5).chain((0..5).map(|i| [i, (i + 2) % 5])).collect(), 5, 10),
        ("K3,3", (0..9).map(|i| [i / 3, 3 + i % 3]).collect(), 9, 4),
        ("Petersen", two_rings(5, 2), 5, 10),
        ("triangular prism", two_rings(3, 1), 0, 6),
        ("cube", two_rings(4, 1), 0, 8),
        ("heptagonal prism", two_rings(7, 1), 0, 14),
        ("dodecahedron", two_rings(10, 2), 0, 10),
        ("wheel", wheel(9), 0, 18),
        ("oblong grid", grid(3, 4), 0, 4),
        ("square grid", grid(5, 5), 0, 8),
    ];
    let random = &mut Random::new(19, 4);
    for (name, pairs, crossings, symmetries) in cases {
        let vertices = pairs.as_flattened().iter().max().unwrap() + 1;
        let shape = Shape::new(vertices, relabeled(vertices, &pairs, random));
        let points = centered(&places(vertices, &edges(&shape.edges, false), Style::Free));
        let found = [score::crossings(&shape, &points), shown_motions(&shape, &points, EDGE).len()];
        assert_eq!(found, [crossings, symmetries], "{name}");
    }
}

#[test]
fn a_symmetry_of_the_arrows_shows() {
    // The tournament in which each of 7 players beats the next three.
    let pairs: Pairs = (0..21).map(|i| [i / 3, (i / 3 + 1 + i % 3) % 7]).collect();
    let shape = Shape::new(7, relabeled(7, &pairs, &mut Random::new(19, 5)));
    let points = centered(&places(7, &edges(&shape.edges, true), Style::Free));
    let keeps_arrows = |images: &[u32]| {
        shape.edges.iter().all(|edge| shape.edges.contains(&edge.map(|end| images[end] as usize)))
    };
    let motions = shown_motions(&shape, &points, EDGE);
    assert_eq!(motions.iter().filter(|motion| keeps_arrows(motion.perm.images())).count(), 7);
}

#[test]
fn a_drawing_does_not_depend_on_those_before_it() {
    let (job, random) = (Job::new(), &mut Random::new(19, 6));
    let shared = Layouts::new(&job);
    for _ in 0..60 {
        let pairs: Pairs = (0..6).map(|_| [random.index(6), random.index(6)]).collect();
        let edges = edges(&pairs, false);
        assert_eq!(shared.places(&[0; 6], &edges, Style::Free).unwrap(), places(6, &edges, Style::Free));
    }
}

#[test]
fn covers_point_up_in_any_order() {
    let random = &mut Random::new(19, 7);
    for vertices in (1..25).chain(5..25).chain([40, 64]) {
        // Each point covers some earlier ones that are not yet below it.
        let (mut below, mut covers) = (vec![0u64; vertices], Pairs::new());
        for upper in 0..vertices {
            for lower in (0..upper).rev() {
                if below[upper] >> lower & 1 == 0 && random.index(vertices) < 5 {
                    below[upper] |= below[lower] | 1 << lower;
                    covers.push([lower, upper]);
                }
            }
        }
        let edges = edges(&relabeled(vertices, &covers, random), false);
        let places = places(vertices, &edges, Style::Upward);
        assert!(edges.iter().all(|edge| places[edge.to].y < places[edge.from].y - 30.0));
        assert!(detours_of_sound_drawing(&places, &edges) == 0 || vertices > 12, "{covers:?}");
    }
}

#[test]
fn a_product_of_chains_has_no_needless_crossings() {
    let random = &mut Random::new(19, 8);
    for (number, crossings) in [(72, 0), (400, 0), (30, 2)] {
        let divisors: Vec<usize> = (1..=number).filter(|divisor| number % divisor == 0).collect();
        let count = divisors.len();
        let is_cover =
            |&[a, b]: &[usize; 2]| [2, 3, 5].iter().any(|prime| divisors[a] * prime == divisors[b]);
        let covers: Pairs = (0..count * count).map(|i| [i / count, i % count]).filter(is_cover).collect();
        let shape = Shape::new(count, relabeled(count, &covers, random));
        let points = places(count, &edges(&shape.edges, false), Style::Upward);
        assert_eq!(score::crossings(&shape, &points), crossings, "{number}");
    }
}
