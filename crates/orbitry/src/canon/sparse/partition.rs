//! An ordered partition that is split in time proportional to the vertices that are touched, and undone.

use std::collections::VecDeque;
use std::ops::Range;

/// A cell goes by the position at which it starts.
#[derive(Clone, Copy, Default)]
struct Cell {
    len: u32,
    /// So many vertices at its end have a key.
    touched: u32,
    is_queued: bool,
}

#[derive(Clone, Copy, Default)]
struct Place {
    position: u32,
    cell: u32,
    key: u32,
}

#[derive(Default)]
pub struct Partition {
    vertices: Vec<u32>,
    places: Vec<Place>,
    cells: Vec<Cell>,
    /// The cells after the first, each with the one that it was split off, in that order.
    trail: Vec<(u32, u32)>,
    /// The cells that others may not be equitable against yet.
    splitters: VecDeque<u32>,
    touched: Vec<u32>,
    keyed: Vec<u64>,
}

impl Partition {
    /// Becomes one cell, which is a splitter.
    pub fn reset(&mut self, len: usize) {
        self.vertices.clear();
        self.vertices.extend(0..len as u32);
        self.places.clear();
        self.places.extend((0..len as u32).map(|position| Place { position, cell: 0, key: 0 }));
        self.cells.clear();
        self.cells.resize(len, Cell::default());
        self.trail.clear();
        self.splitters.clear();
        if let Some(whole) = self.cells.first_mut() {
            *whole = Cell { len: len as u32, touched: 0, is_queued: true };
            self.splitters.push_back(0);
        }
    }

    pub fn vertices(&self) -> &[u32] {
        &self.vertices
    }

    #[inline]
    pub fn cell_at(&self, start: usize) -> Range<usize> {
        start..start + self.cells[start].len as usize
    }

    /// The cell of each vertex.
    pub fn cells(&self) -> impl Iterator<Item = u32> {
        self.places.iter().map(|place| place.cell)
    }

    /// The number of splits so far, to which [`Partition::undo`] can go back.
    pub fn splits(&self) -> usize {
        self.trail.len()
    }

    pub fn is_discrete(&self) -> bool {
        self.trail.len() + 1 >= self.vertices.len()
    }

    /// The first of the largest cells among some positions, unless all are single vertices.
    pub fn largest_cell(&self, among: Range<usize>) -> Option<Range<usize>> {
        let (mut largest, mut start) = (0..1, among.start);
        while start + largest.len() < among.end {
            let cell = self.cell_at(start);
            start = cell.end;
            if cell.len() > largest.len() {
                largest = cell;
            }
        }
        (largest.len() > 1).then_some(largest)
    }

    #[inline]
    pub fn next_splitter(&mut self) -> Option<Range<usize>> {
        let start = self.splitters.pop_front()? as usize;
        self.cells[start].is_queued = false;
        Some(self.cell_at(start))
    }

    pub fn drop_splitters(&mut self) {
        while self.next_splitter().is_some() {}
    }

    /// Adds to a vertex's key. This reorders its cell.
    #[inline(always)]
    pub fn touch(&mut self, vertex: u32, weight: u32) {
        let place = &mut self.places[vertex as usize];
        let cell = &mut self.cells[place.cell as usize];
        let untouched_end = place.cell + cell.len - cell.touched;
        if place.position >= untouched_end {
            place.key = place.key.wrapping_add(weight);
        } else if cell.len > 1 {
            if cell.touched == 0 {
                self.touched.push(place.cell);
            }
            cell.touched += 1;
            let (from, to) = (place.position, untouched_end - 1);
            (place.position, place.key) = (to, weight);
            let other = std::mem::replace(&mut self.vertices[to as usize], vertex);
            if other != vertex {
                (self.vertices[from as usize], self.places[other as usize].position) = (other, from);
            }
        }
    }

    /// Splits each touched cell by the keys, in increasing order after the vertices that have none. Returns
    /// a hash of the keys and the cells, which does not depend on labels.
    pub fn split(&mut self) -> u64 {
        let mut hash = 0u64;
        self.touched.sort_unstable();
        for index in 0..self.touched.len() {
            let start = self.touched[index] as usize;
            let (end, was_queued) = (self.cell_at(start).end, self.cells[start].is_queued);
            let first = end - std::mem::take(&mut self.cells[start].touched) as usize;
            let keyed = |&vertex: &u32| u64::from(self.places[vertex as usize].key) << 32 | u64::from(vertex);
            self.keyed.clear();
            self.keyed.extend(self.vertices[first..end].iter().map(keyed));
            if self.keyed.iter().any(|keyed| keyed >> 32 != self.keyed[0] >> 32) {
                self.keyed.sort_unstable();
            }
            let (earlier, mut position, mut largest) = (self.trail.len(), first, start);
            self.cells[start].len = (first - start) as u32;
            for piece in self.keyed.chunk_by(|a, b| a >> 32 == b >> 32) {
                let cell = position;
                hash = (hash.rotate_left(23) ^ (piece[0] >> 32 << 32 | cell as u64))
                    .wrapping_mul(0x9e37_79b9_7f4a_7c15);
                self.cells[cell].len = piece.len() as u32;
                if self.cells[cell].len > self.cells[largest].len {
                    largest = cell;
                }
                self.trail.extend((cell > start).then_some((cell as u32, start as u32)));
                for &keyed in piece {
                    self.vertices[position] = keyed as u32;
                    self.places[keyed as u32 as usize] =
                        Place { position: position as u32, cell: cell as u32, key: 0 };
                    position += 1;
                }
            }
            // Hopcroft's rule: what is equitable against a cell and all its pieces but one is so against that.
            let spared = if was_queued { start } else { largest };
            for piece in [start as u32].into_iter().chain(self.trail[earlier..].iter().map(|split| split.0)) {
                if piece as usize != spared {
                    let cell = &mut self.cells[piece as usize];
                    cell.is_queued = true;
                    // Single vertices cost the least and tell the most.
                    if cell.len == 1 {
                        self.splitters.push_front(piece)
                    } else {
                        self.splitters.push_back(piece)
                    }
                }
            }
        }
        self.touched.clear();
        hash
    }

    /// Goes back to so many splits, though the order within cells stays. No splitter may be waiting.
    pub fn undo(&mut self, splits: usize) {
        for (start, parent) in self.trail.drain(splits..).rev() {
            let cell = start as usize..(start + self.cells[start as usize].len) as usize;
            self.cells[parent as usize].len += cell.len() as u32;
            self.vertices[cell].iter().for_each(|&vertex| self.places[vertex as usize].cell = parent);
        }
    }
}
