//! The tuples of points that a group's shape names: neighbors, rows, columns and diagonals.

use std::collections::BTreeMap;

use super::named::Board;
use super::{Group, GroupKind};
use crate::combinat::graph::Graph;

pub type Tuples = Vec<Vec<u32>>;

/// The lines of a board. Beyond two dimensions, they lie in the planes of the last two axes.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Direction {
    Rows,
    Columns,
    Diagonals,
}

/// These need a degree at which the points can be written out.
impl Group {
    /// The board whose cells are the points, for a grid or a torus.
    pub fn board(&self) -> Option<Board> {
        match &self.kind {
            &GroupKind::Torus { rows, columns } => Some(Board { sides: vec![rows, columns], wraps: true }),
            GroupKind::Named(named) => named.board(),
            _ => None,
        }
    }

    /// The graph whose automorphisms these are, if the group was made from one.
    pub fn graph(&self) -> Option<&OfGraph> {
        self.graph.as_ref()
    }

    /// The adjacent pairs of different points, both ways round, if the group's points have neighbors.
    pub fn neighbors(&self) -> Option<Tuples> {
        let pairs = match (&self.kind, &self.graph) {
            (_, Some(OfGraph::Vertices(graph))) => graph.edges.clone(),
            (_, Some(OfGraph::Edges(graph))) => meeting(&graph.edges),
            (&GroupKind::Cyclic(n) | &GroupKind::Dihedral(n), _) => {
                sharing_a_side(&Board { sides: vec![n], wraps: true })
            }
            (&GroupKind::Hypercube(d), _) => {
                sharing_a_side(&Board { sides: vec![2; d as usize], wraps: false })
            }
            (GroupKind::Named(named), _) if named.board().is_none() => named.neighbors()?,
            _ => sharing_a_side(&self.board()?),
        };
        let both_ways = pairs.into_iter().filter(|[a, b]| a != b).flat_map(|[a, b]| [vec![a, b], vec![b, a]]);
        let mut tuples: Tuples = both_ways.collect();
        tuples.sort_unstable();
        tuples.dedup();
        Some(tuples)
    }

    /// The lines of a grid; of a torus or a product, only the rows and columns.
    pub fn lines(&self, direction: Direction) -> Option<Tuples> {
        let board = match &self.kind {
            GroupKind::Product(g, h) => Board { sides: vec![g.degree, h.degree], wraps: true },
            _ => self.board()?,
        };
        let (rows, columns) = match board.sides[..] {
            _ if board.wraps && direction == Direction::Diagonals => return None,
            [.., rows, columns] => (rows, columns),
            _ => (1, self.degree),
        };
        let mut lines = BTreeMap::<_, Vec<u32>>::new();
        for cell in 0..self.degree {
            let (plane, row, column) = (cell / (rows * columns), cell / columns % rows, cell % columns);
            let through: &[u64] = match direction {
                Direction::Rows => &[row],
                Direction::Columns => &[column],
                Direction::Diagonals => &[row + column, row + columns - column],
            };
            for (kind, &line) in through.iter().enumerate() {
                lines.entry((plane, kind, line)).or_default().push(cell as u32);
            }
        }
        Some(lines.into_values().collect())
    }
}

/// The graph whose automorphisms a group is, and which of its parts are the points.
pub enum OfGraph {
    Vertices(Graph),
    Edges(Graph),
}

fn sharing_a_side(board: &Board) -> Vec<[u32; 2]> {
    if board.sides.contains(&0) {
        return Vec::new();
    }
    let (cells, mut pairs, mut step) = (board.sides.iter().product::<u64>(), Vec::new(), 1);
    for &side in board.sides.iter().rev() {
        for cell in 0..cells {
            if cell / step % side + 1 < side {
                pairs.push([cell as u32, (cell + step) as u32]);
            } else if board.wraps {
                pairs.push([cell as u32, (cell - (side - 1) * step) as u32]);
            }
        }
        step *= side;
    }
    pairs
}

/// The pairs of these sets that have a member in common.
pub(super) fn meeting<T: Ord>(sets: &[impl AsRef<[T]>]) -> Vec<[u32; 2]> {
    let (mut holders, mut pairs) = (BTreeMap::<&T, Vec<u32>>::new(), Vec::new());
    for (set, number) in sets.iter().zip(0..) {
        for member in set.as_ref() {
            let earlier = holders.entry(member).or_default();
            pairs.extend(earlier.iter().map(|&other| [other, number]));
            earlier.push(number);
        }
    }
    pairs
}
