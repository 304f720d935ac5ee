//! Trees, and cycles with trees hanging on them. Nothing here recurses, since a tree may be a long path.

use std::f64::consts::TAU;

use super::beads::BEAD_RADIUS;
use super::figure::{Anchor, FAINT, Figure, INK, Point, at, coordinates, polyline, text_width};
use super::palette::Paint;
use crate::sort::SharedSort;

const DOT_RADIUS: f64 = 4.0;
const LOOP_RADIUS: f64 = 6.5;
const TAG_SIZE: f64 = 10.0;
const SIBLING_GAP: f64 = 7.0;
/// The widest angle that one tree on a cycle takes, and one leaf.
const MAX_FAN: f64 = 1.8;
const LEAF_FAN: f64 = 0.5;

/// How a node looks.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Look {
    /// An atom without a label, in the palette's color of this number.
    Dot(u64),
    Bead(Paint),
    /// The name of a construction.
    Tag(String),
    /// A fork that is not an atom.
    Joint,
}

impl Look {
    fn half_width(&self) -> f64 {
        match self {
            Look::Dot(_) | Look::Joint => DOT_RADIUS,
            Look::Bead(_) => BEAD_RADIUS,
            Look::Tag(tag) => (text_width(tag, TAG_SIZE) / 2.0 + 4.0).max(BEAD_RADIUS),
        }
    }

    /// The least distance between two such nodes on one level.
    pub fn pitch(&self) -> f64 {
        2.0 * self.half_width() + SIBLING_GAP
    }

    fn draw(&self, figure: &mut Figure, center: Point) {
        match self {
            Look::Dot(color) => {
                figure.circle(center, DOT_RADIUS, &[("fill", &Paint::numbered(*color, "").fill)])
            }
            Look::Joint => figure.circle(center, 1.0, &[("fill", INK)]),
            Look::Bead(paint) => paint.bead(figure, center, BEAD_RADIUS),
            Look::Tag(tag) => {
                let half = at(self.half_width(), BEAD_RADIUS);
                figure.rectangle(
                    center - half,
                    half * 2.0,
                    &[("fill", "#eeeeee"), ("stroke", FAINT), ("rx", "4")],
                );
                figure.text(center, tag, TAG_SIZE, Anchor::Middle, INK);
            }
        }
    }
}

/// An ordered tree. Node 0 is the root, and every node comes after its parent.
#[derive(Debug, Clone, Default)]
pub struct Tree {
    pub looks: Vec<Look>,
    pub children: Vec<Vec<usize>>,
}

/// The left and right ends of a subtree at each depth, deepest first, all to be moved by `shift`.
#[derive(Default)]
struct Outline {
    levels: Vec<(f64, f64)>,
    shift: f64,
}

impl Outline {
    /// Puts `right` as close beside this as it goes, and tells how far it moved. The cost is the lesser depth.
    fn append(&mut self, mut right: Outline) -> f64 {
        let shared = self.levels.iter().rev().zip(right.levels.iter().rev());
        let overlap = shared.map(|(left, next)| left.1 + self.shift - next.0 - right.shift).reduce(f64::max);
        let moved = overlap.map_or(0.0, |overlap| overlap + SIBLING_GAP);
        right.shift += moved;
        if right.levels.len() > self.levels.len() {
            std::mem::swap(self, &mut right);
        }
        let offset = right.shift - self.shift;
        for (deep, shallow) in self.levels.iter_mut().rev().zip(right.levels.iter().rev()) {
            *deep = (deep.0.min(shallow.0 + offset), deep.1.max(shallow.1 + offset));
        }
        moved
    }
}

impl Tree {
    /// Adds the root, or gives `parent` a last child, and returns the new node.
    pub fn add(&mut self, parent: Option<usize>, look: Look) -> usize {
        if let Some(parent) = parent {
            self.children[parent].push(self.looks.len());
        }
        self.children.push(Vec::new());
        self.looks.push(look);
        self.looks.len() - 1
    }

    fn edges(&self) -> impl Iterator<Item = (usize, usize)> {
        self.children
            .iter()
            .enumerate()
            .flat_map(|(parent, children)| children.iter().map(move |&child| (parent, child)))
    }

    fn level_step(&self) -> f64 {
        if self.looks.iter().all(|look| matches!(look, Look::Dot(_) | Look::Joint)) { 20.0 } else { 30.0 }
    }

    /// Reingold and Tilford's layout: subtrees as close as their outlines allow, a parent over its children.
    pub fn tidy(&self) -> Vec<Point> {
        let mut outlines: Vec<Outline> = self.looks.iter().map(|_| Outline::default()).collect();
        let mut places = vec![Point::default(); self.looks.len()];
        for (node, children) in self.children.iter().enumerate().rev() {
            let mut outline = Outline::default();
            for &child in children {
                places[child].x = outline.append(std::mem::take(&mut outlines[child]));
            }
            let middle = children.last().map_or(0.0, |&last| places[last].x / 2.0);
            children.iter().for_each(|&child| places[child].x -= middle);
            outline.shift -= middle;
            let half = self.looks[node].half_width();
            outline.levels.push((-half - outline.shift, half - outline.shift));
            outlines[node] = outline;
        }
        let step = at(0.0, self.level_step());
        self.edges().for_each(|(parent, child)| places[child] = places[child] + places[parent] + step);
        places
    }

    fn draw_at(&self, figure: &mut Figure, places: &[Point]) {
        figure.path(
            &self
                .edges()
                .map(|(parent, child)| polyline([places[parent], places[child]]))
                .collect::<String>(),
            &[],
        );
        self.looks.iter().zip(places).for_each(|(look, &place)| look.draw(figure, place));
    }

    /// With the root on top.
    pub fn draw(&self) -> Figure {
        let mut figure = Figure::default();
        self.draw_at(&mut figure, &self.tidy());
        figure
    }
}

/// The roots clockwise on a circle, with arrows if it is `directed`, and the trees growing outwards.
pub fn cycle(trees: &[Tree], directed: bool) -> Figure {
    let mut figure = Figure::default();
    if let [tree] = trees {
        draw_loop(&mut figure, tree.looks[0].half_width().min(BEAD_RADIUS), directed);
        tree.draw_at(&mut figure, &tree.tidy());
        return figure;
    }
    let polar = fanned(trees);
    let reach = trees.iter().flat_map(|tree| &tree.looks).map(Look::half_width).fold(0.0, f64::max);
    let step = trees.iter().map(Tree::level_step).fold(2.0 * reach + SIBLING_GAP, f64::max);
    let mut levels: Vec<Vec<f64>> = Vec::new();
    for &(depth, angle) in polar.iter().flatten() {
        levels.resize(levels.len().max(depth + 1), Vec::new());
        levels[depth].push(angle);
    }
    // Each depth has the least radius at which its nodes keep clear of each other.
    let mut radii: Vec<f64> = Vec::new();
    for angles in &mut levels {
        angles.shared_sort_by(f64::total_cmp);
        let around = TAU + angles[0] - angles[angles.len() - 1];
        let gap = angles.windows(2).map(|pair| pair[1] - pair[0]).fold(around, f64::min).min(TAU / 2.0);
        let room = 2.0 * reach + if radii.is_empty() { 14.0 } else { 3.0 };
        radii.push((room / 2.0 / (gap / 2.0).sin()).max(radii.last().map_or(12.0, |last| last + step)));
    }
    let radius = radii.first().copied().unwrap_or(12.0);
    figure.circle(Point::default(), radius, &[]);
    for (tree, polar) in trees.iter().zip(&polar) {
        let places: Vec<Point> =
            polar.iter().map(|&(depth, angle)| Point::polar(radii[depth], angle)).collect();
        if directed {
            let tip = polar[0].1 - tree.looks[0].half_width() / radius;
            let on_circle = |angle| Point::polar(radius, angle);
            figure.arrowhead(on_circle(tip), on_circle(tip) - on_circle(tip - 6.0 / radius), INK);
        }
        let mut edges = String::new();
        for (parent, child) in tree.edges() {
            // A straight edge to a far child would cut through the circle that its parent is on.
            let ((depth, from), (_, to)) = (polar[parent], polar[child]);
            let (inner, outer) = (radii[depth], radii[depth + 1]);
            edges += &if (to - from).cos() * outer >= inner {
                polyline([places[parent], places[child]])
            } else {
                let bend = Point::polar(
                    outer.min((inner + outer) / 2.0 / ((to - from) / 2.0).cos()),
                    (from + to) / 2.0,
                );
                format!(
                    "M{}Q{} {}",
                    coordinates(places[parent]),
                    coordinates(bend),
                    coordinates(places[child])
                )
            };
        }
        figure.path(&edges, &[]);
        tree.looks.iter().zip(places).for_each(|(look, place)| look.draw(&mut figure, place));
    }
    figure
}

/// A loop on top of a round node at the origin, which is to be drawn over it.
fn draw_loop(figure: &mut Figure, radius: f64, directed: bool) {
    let (direction, distance) = (at(0.0, -1.0), radius + 0.7 * LOOP_RADIUS);
    let center = direction * distance;
    figure.circle(center, LOOP_RADIUS, &[("stroke", INK)]);
    if directed {
        // The law of cosines gives the place where the loop meets the node.
        let meeting = ((distance.powi(2) + LOOP_RADIUS.powi(2) - radius.powi(2))
            / (2.0 * distance * LOOP_RADIUS))
            .acos();
        let on_loop = |angle: f64| center - direction.turned(-angle) * LOOP_RADIUS;
        figure.arrowhead(on_loop(meeting), on_loop(meeting) - on_loop(meeting + 0.9), INK);
    }
}

/// The depth and the angle of each node: each tree has a sector, which its leaves share evenly.
fn fanned(trees: &[Tree]) -> Vec<Vec<(usize, f64)>> {
    let leaves_under = |tree: &Tree| {
        let mut leaves = vec![0.0; tree.looks.len()];
        for (node, children) in tree.children.iter().enumerate().rev() {
            leaves[node] = children.iter().map(|&child| leaves[child]).sum::<f64>().max(1.0);
        }
        leaves
    };
    let leaves: Vec<Vec<f64>> = trees.iter().map(leaves_under).collect();
    let total: f64 = leaves.iter().map(|leaves| leaves[0]).sum();
    // Half of the circle is dealt out evenly, and half by the number of leaves.
    let sector = |leaves: &[f64]| TAU / 2.0 * (1.0 / trees.len() as f64 + leaves[0] / total);
    let mut start = leaves.first().map_or(0.0, |first| -sector(first) / 2.0);
    let fan = |(tree, leaves): (&Tree, &Vec<f64>)| {
        let share = (sector(leaves).min(MAX_FAN) / leaves[0]).min(LEAF_FAN);
        let mut polar = vec![(0, start + sector(leaves) / 2.0); leaves.len()];
        start += sector(leaves);
        for (node, children) in tree.children.iter().enumerate() {
            let (depth, mut edge) = (polar[node].0 + 1, polar[node].1 - share * leaves[node] / 2.0);
            for &child in children {
                polar[child] = (depth, edge + share * leaves[child] / 2.0);
                edge += share * leaves[child];
            }
        }
        polar
    };
    trees.iter().zip(&leaves).map(fan).collect()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(8), ..ProptestConfig::default() })]

        #[test]
        fn a_tidy_tree_keeps_its_order_and_has_no_overlaps(parents in prop::collection::vec(any::<(prop::sample::Index, bool)>(), 0..40)) {
            let mut tree = Tree::default();
            tree.add(None, Look::Dot(0));
            for (parent, wide) in parents {
                tree.add(Some(parent.index(tree.looks.len())), if wide { Look::Tag("Bracelet".into()) } else { Look::Dot(0) });
            }
            let places = tree.tidy();
            let mut level = vec![0];
            while !level.is_empty() {
                for pair in level.windows(2) {
                    let room = tree.looks[pair[0]].half_width() + tree.looks[pair[1]].half_width();
                    prop_assert!(places[pair[1]].x - places[pair[0]].x > room);
                }
                level = level.iter().flat_map(|&node| tree.children[node].clone()).collect();
            }
        }
    }

    #[test]
    fn a_long_path_needs_no_stack() {
        let mut tree = Tree::default();
        tree.add(None, Look::Dot(0));
        (0..200_000).for_each(|parent| _ = tree.add(Some(parent), Look::Dot(0)));
        assert_eq!(tree.tidy()[200_000], at(0.0, 4e6));
    }
}
