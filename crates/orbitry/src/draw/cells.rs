//! Finds the points near a place, among many.

use rustc_hash::FxHashMap;

use super::figure::{Point, at};

/// Numbered points, by the square cell that they lie in.
#[derive(Default)]
pub struct Cells(FxHashMap<(i64, i64), Vec<usize>>);

impl Cells {
    /// Half of a cell's side.
    pub const REACH: f64 = 48.0;

    fn cell(point: Point) -> (i64, i64) {
        let index = |coordinate: f64| (coordinate / (2.0 * Cells::REACH)).floor() as i64;
        (index(point.x), index(point.y))
    }

    pub fn insert(&mut self, number: usize, point: Point) {
        self.0.entry(Cells::cell(point)).or_default().push(number);
    }

    /// All points within [`Cells::REACH`] of a place, and some more.
    pub fn near(&self, place: Point) -> impl Iterator<Item = usize> {
        let (x, y) = Cells::cell(place - at(Cells::REACH, Cells::REACH));
        let cells = [(x, y), (x + 1, y), (x, y + 1), (x + 1, y + 1)];
        cells.into_iter().filter_map(|cell| self.0.get(&cell)).flatten().copied()
    }
}
