//! Keys for the vertices of a regular graph, from small subgraphs that refinement cannot see. In a rigid graph
//! they spare the search a branch for each vertex, or in a strongly regular one for each pair.

use super::hashes::scramble;
use super::refiner::SparseRefiner;
use crate::canon::Refiner;
use crate::combinat::subsets::members;

/// Short cycles are counted if that takes at most so many steps for each arc, which is about what a leaf costs.
const STEPS_PER_ARC: usize = 24;
/// Cliques are counted if that takes at most so many operations on words, some 30 ms.
const CLIQUE_STEPS: usize = 50_000_000;

impl SparseRefiner {
    /// A key for each vertex, unless that costs too much.
    pub(super) fn subgraph_keys(&self) -> Option<Vec<u32>> {
        let degrees = (0..self.degree() as u32).map(|vertex| self.arcs(vertex).len());
        let (arcs, paths) =
            (degrees.clone().sum::<usize>(), degrees.map(|degree| degree.pow(2)).sum::<usize>());
        // Of the paths of two arcs, about this share closes to a triangle.
        let triangles = paths as f64 * arcs as f64 / (self.degree() as f64).powi(2);
        let is_dense = 64 * arcs >= self.degree().pow(2) && paths > 8 * arcs;
        if is_dense
            && (triangles / 2.0 + arcs as f64) * self.degree().div_ceil(64) as f64 <= CLIQUE_STEPS as f64
        {
            return Some(self.clique_keys());
        }
        (paths <= STEPS_PER_ARC * arcs).then(|| self.short_cycle_keys())
    }

    /// From the triangles and quadrangles through each vertex.
    fn short_cycle_keys(&self) -> Vec<u32> {
        const NEIGHBOR: u32 = 1 << 16;
        let mut walks = vec![0u32; self.degree()];
        let key = |vertex: u32| {
            let (near, mut key) = (self.arcs(vertex), 0u32);
            let far = || near.iter().flat_map(|arc| self.arcs(arc.to)).map(|arc| arc.to as usize);
            near.iter().for_each(|arc| walks[arc.to as usize] = NEIGHBOR);
            far().for_each(|end| {
                (key, walks[end]) = (key.wrapping_add(walks[end]), walks[end].wrapping_add(1))
            });
            far().chain(near.iter().map(|arc| arc.to as usize)).for_each(|end| walks[end] = 0);
            key
        };
        (0..self.degree() as u32).map(key).collect()
    }

    /// From the triangles and the cliques of four on each of a vertex's edges.
    fn clique_keys(&self) -> Vec<u32> {
        let (n, width) = (self.degree(), self.degree().div_ceil(64));
        let mut rows = vec![0u64; n * width];
        for (vertex, row) in (0..).zip(rows.chunks_mut(width)) {
            self.arcs(vertex).iter().for_each(|arc| row[arc.to as usize / 64] |= 1 << (arc.to % 64));
        }
        let row = |vertex: usize| &rows[vertex * width..][..width];
        let all = |set: &[u64], visit: &mut dyn FnMut(usize)| {
            (0..width).for_each(|word| members(set[word]).for_each(|bit| visit(64 * word + bit)));
        };
        let (mut keys, mut common) = (vec![0u32; n], vec![0; width]);
        for x in 0..n {
            all(row(x), &mut |y| {
                if y < x {
                    common.iter_mut().zip(row(x).iter().zip(row(y))).for_each(|(both, (a, b))| *both = a & b);
                    let mut key = 0u32;
                    all(&common, &mut |z| {
                        key = key.wrapping_add(scramble(
                            common.iter().zip(row(z)).map(|(a, b)| (a & b).count_ones()).sum(),
                        ));
                    });
                    [x, y].into_iter().for_each(|end| keys[end] = keys[end].wrapping_add(scramble(key)));
                }
            });
        }
        keys
    }
}
