//! The automorphisms that a search has met, which spare it the branches that they map to earlier ones.

use smallvec::SmallVec;

/// A partition of the points, in which each class is named by its least point.
pub(super) struct Classes(SmallVec<[u32; 16]>);

impl Classes {
    pub fn discrete(n: usize) -> Classes {
        Classes((0..n as u32).collect())
    }

    pub fn least(&mut self, mut point: u32) -> u32 {
        while self.0[point as usize] != point {
            self.0[point as usize] = self.0[self.0[point as usize] as usize];
            point = self.0[point as usize];
        }
        point
    }

    /// Unites two points' classes, and tells whether they were apart.
    pub fn join(&mut self, a: u32, b: u32) -> bool {
        let (a, b) = (self.least(a), self.least(b));
        self.0[a.max(b) as usize] = a.min(b);
        a != b
    }
}

/// Permutations, each as the points that it moves, with their images.
#[derive(Default)]
pub(super) struct Automorphisms {
    moves: Vec<(u32, u32)>,
    ends: Vec<usize>,
}

impl Automorphisms {
    pub fn clear(&mut self) {
        self.moves.clear();
        self.ends.clear();
    }

    pub fn add(&mut self, images: impl Iterator<Item = (u32, u32)>) {
        self.moves.extend(images.filter(|(point, image)| point != image));
        self.ends.push(self.moves.len());
    }
}

/// The orbits at one node of a search: those of the automorphisms that fix the points chosen on the way.
#[derive(Default)]
pub(super) struct Orbits {
    classes: Option<Classes>,
    /// How many of the automorphisms have been taken in.
    seen: usize,
}

impl Orbits {
    /// The least point in the orbit of `point`.
    #[inline]
    pub fn least(
        &mut self,
        point: u32,
        group: &Automorphisms,
        n: usize,
        is_chosen: impl Fn(u32) -> bool,
    ) -> u32 {
        while let Some(&end) = group.ends.get(self.seen) {
            let moves = &group.moves[if self.seen == 0 { 0 } else { group.ends[self.seen - 1] }..end];
            self.seen += 1;
            if !moves.iter().any(|&(moved, _)| is_chosen(moved)) {
                let classes = self.classes.get_or_insert_with(|| Classes::discrete(n));
                for &(moved, image) in moves {
                    classes.join(moved, image);
                }
            }
        }
        self.classes.as_mut().map_or(point, |classes| classes.least(point))
    }
}
