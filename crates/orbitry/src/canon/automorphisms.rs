//! The automorphisms that a search has met, which spare it the branches that they map to earlier ones.

use crate::combinat::union_find::UnionFind;
use crate::group::Perm;

/// Permutations, each as the points that it moves, with their images.
#[derive(Default)]
pub struct Automorphisms {
    moves: Vec<(u32, u32)>,
    ends: Vec<usize>,
}

impl Automorphisms {
    pub fn clear(&mut self) {
        self.moves.clear();
        self.ends.clear();
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    pub fn add(&mut self, images: impl Iterator<Item = (u32, u32)>) {
        self.moves.extend(images.filter(|(point, image)| point != image));
        self.ends.push(self.moves.len());
    }

    fn get(&self, number: usize) -> Option<&[(u32, u32)]> {
        let end = *self.ends.get(number)?;
        Some(&self.moves[if number == 0 { 0 } else { self.ends[number - 1] }..end])
    }

    pub fn moves(&self) -> impl Iterator<Item = &[(u32, u32)]> {
        (0..).map_while(|number| self.get(number))
    }

    pub fn perms(&self, degree: usize) -> impl Iterator<Item = Perm> {
        self.moves().map(move |moves| {
            let mut images: Vec<u32> = (0..degree as u32).collect();
            moves.iter().for_each(|&(point, image)| images[point as usize] = image);
            Perm::from_fn(degree, |point| images[point] as usize)
        })
    }
}

/// The orbits at one node of a search: those of the automorphisms that fix the points chosen on the way.
#[derive(Default)]
pub struct Orbits {
    classes: Option<UnionFind>,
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
        degree: usize,
        is_chosen: impl Fn(u32) -> bool,
    ) -> u32 {
        while let Some(moves) = group.get(self.seen) {
            self.seen += 1;
            if !moves.iter().any(|&(moved, _)| is_chosen(moved)) {
                let classes = self.classes.get_or_insert_with(|| UnionFind::new(degree));
                for &(moved, image) in moves {
                    classes.union(moved, image);
                }
            }
        }
        self.classes.as_mut().map_or(point, |classes| classes.find(point))
    }
}
