//! A few rounds of color refinement by hashes, straight from the links. They tell apart the vertices of nearly
//! every dense graph (Babai, Erdős and Selkow, *Random graph isomorphism*), for less than a search takes to start.

use super::{Link, LinkGraph};

const ROUNDS: usize = 3;

#[derive(Default)]
pub struct Hashes {
    colors: Vec<u32>,
    sums: Vec<u32>,
    /// Each vertex's color, and then its number.
    sorted: Vec<u64>,
}

/// A bijection, whose values seldom have equal sums.
#[inline]
pub fn scramble(number: u32) -> u32 {
    let x = number.wrapping_add(1).wrapping_mul(0x9e37_79b9);
    (x ^ x >> 15).wrapping_mul(0x85eb_ca6b)
}

impl Hashes {
    /// If the hashes of the vertices all differ, appends the vertices in their order. A sparse graph mostly
    /// takes more rounds, and is not tried.
    pub fn tell_apart(&mut self, graph: &LinkGraph, order: &mut Vec<u32>) -> bool {
        let n = graph.colors.len();
        if graph.links.len() < 2 * n {
            return false;
        }
        self.colors.clear();
        self.colors.extend(graph.colors.iter().map(|&color| scramble(color)));
        for round in 0..ROUNDS {
            self.sums.clone_from(&self.colors);
            let (colors, sums) = (&self.colors[..], &mut self.sums[..]);
            for &Link { ends: [x, y], labels: [a, b] } in &graph.links {
                let (x, y) = (x as usize, y as usize);
                sums[x] = sums[x].wrapping_add(colors[y].wrapping_mul(a.wrapping_mul(2).wrapping_add(3)));
                sums[y] = sums[y].wrapping_add(colors[x].wrapping_mul(b.wrapping_mul(2).wrapping_add(3)));
            }
            self.colors
                .iter_mut()
                .zip(sums)
                .for_each(|(color, sum)| *color = scramble(*sum) ^ scramble(*sum) >> 16);
            if round == 0 {
                continue;
            }
            self.sorted.clear();
            self.sorted
                .extend(self.colors.iter().zip(0..).map(|(&color, vertex)| u64::from(color) << 32 | vertex));
            self.sorted.sort_unstable();
            match self.sorted.chunk_by(|a, b| a >> 32 == b >> 32).count() {
                classes if classes == n => {
                    order.extend(self.sorted.iter().map(|&entry| entry as u32));
                    return true;
                }
                classes if 2 * classes < n => break,
                _ => {}
            }
        }
        false
    }
}
