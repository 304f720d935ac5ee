//! How a count is cut for shards and checkpoints. No release may change what a stage's name means.
//!
//! The name gives an order of the cells, and a length for each summand. A class belongs to the unit of that many
//! letters of its least word, however the search finds it. So a file is resumed by its own cut, whatever
//! probing would choose today.

use super::counter::Plan;
use super::strategy::{Shape, Strategy};
use crate::job::Job;

pub const STAGE: &str = "counting models";
pub const UNITS: usize = 4096;

const METHODS: [&str; 2] = ["by classes", "by cycle types"];
const SHAPES: [(&str, Shape); 4] = [
    ("concentric", Shape::Concentric),
    ("hooks", Shape::Hooks),
    ("rows", Shape::Rows),
    ("columns", Shape::Columns),
];

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct StoredCut {
    pub by_components: bool,
    pub order: Strategy,
    pub lengths: Vec<usize>,
}

/// The unit of a summand's classes whose least words begin so.
pub fn unit(summand: usize, prefix: &[u32]) -> usize {
    let letters = [summand as u32].into_iter().chain(prefix.iter().copied());
    let mix = |hash: u64, letter: u32| {
        (hash.rotate_left(23) ^ u64::from(letter + 1)).wrapping_mul(0x9e37_79b9_7f4a_7c15)
    };
    (letters.fold(0, mix) >> 32) as usize % UNITS
}

impl StoredCut {
    /// As in `counting models by classes (rows, diagonal first, part 2 first; 12 9)`.
    pub fn name(&self) -> String {
        let Strategy { shape, diagonal_first, leader, .. } = self.order;
        let mut order: Vec<String> =
            SHAPES.iter().filter(|own| own.1 == shape).map(|own| own.0.into()).collect();
        order.extend(diagonal_first.then(|| "diagonal first".into()));
        order.extend(leader.map(|symbol| format!("part {} first", symbol + 1)));
        let lengths: Vec<_> = self.lengths.iter().map(usize::to_string).collect();
        format!(
            "{STAGE} {} ({}; {})",
            METHODS[usize::from(self.by_components)],
            order.join(", "),
            lengths.join(" ")
        )
    }

    pub fn parse(name: &str) -> Option<StoredCut> {
        let (method, rest) = name.strip_prefix(STAGE)?.trim_start().strip_suffix(')')?.split_once(" (")?;
        let (order, lengths) = rest.split_once("; ")?;
        let leader = |part: &str| {
            part.strip_prefix("part ")?.strip_suffix(" first")?.parse::<usize>().ok()?.checked_sub(1)
        };
        let order = Strategy {
            shape: SHAPES.iter().find(|shape| order.starts_with(shape.0))?.1,
            diagonal_first: order.contains("diagonal first"),
            leader: order.split(", ").find_map(leader),
            ..Strategy::CONCENTRIC
        };
        let lengths = lengths.split(' ').map(|length| length.parse().ok()).collect::<Option<_>>()?;
        let cut = StoredCut { by_components: method == METHODS[1], order, lengths };
        (cut.name() == name && (!cut.by_components || order == Plan::BY_COMPONENTS.strategy)).then_some(cut)
    }

    /// That of the shards that are merged, or of the checkpoint, if their next stage counts models.
    pub fn resumed(job: &Job) -> Option<StoredCut> {
        StoredCut::parse(&job.stored_stage()?)
    }
}
