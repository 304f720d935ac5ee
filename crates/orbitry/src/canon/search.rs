//! Individualization and refinement, after McKay and Piperno, *Practical graph isomorphism, II*.
//!
//! Singling out points until refinement tells all apart gives a tree of labelings that does not depend on
//! the labels of the input. The canonical one is the leaf with the least trace, and then the least image. Two
//! leaves with one image give an automorphism, and those prune the tree.

use std::cmp::Ordering;
use std::ops::Range;

use malachite::Natural;

use super::{Automorphisms, Orbits, Trace};
use crate::error::Result;
use crate::job::Job;
use crate::stack::deeper;

/// An object with an ordered partition of its points, which the search takes down the tree and back.
/// Nothing that it answers may depend on the points' labels, apart from the order within a cell.
pub trait Refiner {
    /// The object with other labels.
    type Image: Ord;

    /// The number of points.
    fn degree(&self) -> usize;

    /// Makes the partition of the root.
    fn start(&mut self, trace: &mut Trace) -> Result<()>;

    /// Appends the points of the cell to branch on, which are none if every cell is one point.
    fn target_cell(&mut self, points: &mut Vec<u32>);

    /// If every permutation of the target cell is an automorphism, may split it into single points, as a
    /// part of the current node. Tells whether it did.
    fn split_twins(&mut self, cell: &[u32], trace: &mut Trace) -> Result<bool>;

    /// Goes to the child in which this point of the target cell is a cell of its own, and refines.
    fn individualize(&mut self, point: u32, trace: &mut Trace) -> Result<()>;

    /// Goes back to the parent.
    fn undo(&mut self);

    /// At a leaf, the points in the order of their new labels.
    fn order(&self) -> &[u32];

    /// At a leaf, the relabeled object. It may be built in the storage of `spare`.
    fn image(&mut self, spare: Option<Self::Image>) -> Result<Self::Image>;
}

struct Leaf<I> {
    path: Vec<u32>,
    order: Vec<u32>,
    image: Option<I>,
}

impl<I> Default for Leaf<I> {
    fn default() -> Self {
        Leaf { path: Vec::new(), order: Vec::new(), image: None }
    }
}

/// The search, and afterwards its results. One that is run again reuses its storage.
pub struct Search<I> {
    /// The points singled out on the way to the current node, and its ancestors' target cells.
    path: Vec<u32>,
    is_on_path: Vec<bool>,
    cells: Vec<u32>,
    trace: Trace,
    first: Leaf<I>,
    /// Holds the best leaf, once that is not the first.
    better: Leaf<I>,
    has_leaf: bool,
    has_better: bool,
    spare: Option<I>,
    generators: Automorphisms,
    /// The orbits of all the generators. Whenever the search is back on the first path, each generator
    /// fixes the path or moves only twins that are split, so these orbits serve its nodes too.
    orbits: Orbits,
    /// The indices along the stabilizer chain of the first path.
    indices: Vec<u32>,
}

impl<I> Default for Search<I> {
    fn default() -> Self {
        Search {
            path: Vec::new(),
            is_on_path: Vec::new(),
            cells: Vec::new(),
            trace: Trace::default(),
            first: Leaf::default(),
            better: Leaf::default(),
            has_leaf: false,
            has_better: false,
            spare: None,
            generators: Automorphisms::default(),
            orbits: Orbits::default(),
            indices: Vec::new(),
        }
    }
}

impl<I: Ord> Search<I> {
    /// The results of a new search.
    pub fn of(refiner: &mut impl Refiner<Image = I>, job: &Job) -> Result<Search<I>> {
        let mut search = Search::default();
        search.run(refiner, job).map(|()| search)
    }

    pub fn run(&mut self, refiner: &mut impl Refiner<Image = I>, job: &Job) -> Result<()> {
        self.path.clear();
        self.is_on_path.clear();
        self.is_on_path.resize(refiner.degree(), false);
        self.cells.clear();
        self.trace.restart();
        self.generators.clear();
        self.indices.clear();
        (self.has_leaf, self.has_better, self.orbits) = (false, false, Orbits::default());
        refiner.start(&mut self.trace)?;
        self.explore(refiner, job).map(drop)
    }

    fn best(&self) -> &Leaf<I> {
        if self.has_better { &self.better } else { &self.first }
    }

    /// The points in the order of their canonical labels.
    pub fn order(&self) -> &[u32] {
        &self.best().order
    }

    /// The object with its canonical labels.
    pub fn image(&self) -> &I {
        self.best().image.as_ref().expect("the first path ends in a leaf")
    }

    pub fn into_image(self) -> I {
        let best = if self.has_better { self.better } else { self.first };
        best.image.expect("the first path ends in a leaf")
    }

    /// These generate the automorphisms of the object as it was given.
    pub fn generators(&self) -> &Automorphisms {
        &self.generators
    }

    /// The number of automorphisms.
    pub fn group_order(&self) -> Natural {
        self.indices.iter().map(|&index| Natural::from(index)).product()
    }

    /// The least point that an automorphism takes this one to.
    pub fn orbit(&mut self, point: u32) -> u32 {
        self.orbits.least(point, &self.generators, self.is_on_path.len(), |_| false)
    }

    /// Searches below a node, and returns the depth at which the search goes on.
    fn explore(&mut self, refiner: &mut impl Refiner<Image = I>, job: &Job) -> Result<usize> {
        job.check()?;
        let (depth, start, is_first) = (self.path.len(), self.cells.len(), !self.has_leaf);
        loop {
            if !self.trace.is_of_use() {
                return Ok(depth);
            }
            refiner.target_cell(&mut self.cells);
            let cell = &mut self.cells[start..];
            if cell.is_empty() {
                return self.visit_leaf(refiner);
            }
            cell.sort_unstable();
            if !refiner.split_twins(cell, &mut self.trace)? {
                break;
            }
            if is_first {
                // A transposition and a long cycle generate the symmetric group.
                for cycle in [&cell[..2], cell].into_iter().take(cell.len() - 1) {
                    self.generators.add(cycle.iter().copied().zip(cycle.iter().copied().cycle().skip(1)));
                }
                self.indices.extend(2..=cell.len() as u32);
            }
            self.cells.truncate(start);
        }
        let (cell, traced, mut orbits) = (start..self.cells.len(), self.trace.len(), Orbits::default());
        if !is_first && self.trace.is_less() {
            self.lead_with_least_child(refiner, cell.clone(), &mut orbits)?;
        }
        let mut resume = depth;
        for position in cell.clone() {
            let point = self.cells[position];
            if position > start && !self.leads_its_orbit(point, (!is_first).then_some(&mut orbits)) {
                continue;
            }
            refiner.individualize(point, &mut self.trace)?;
            if self.trace.is_of_use() {
                self.path.push(point);
                self.is_on_path[point as usize] = true;
                resume = deeper(|| self.explore(refiner, job))?.min(depth);
                self.is_on_path[point as usize] = false;
                self.path.pop();
            }
            refiner.undo();
            self.trace.truncate(traced);
            if resume < depth {
                break;
            }
        }
        if is_first {
            let least = self.cells[start];
            let index = cell.filter(|&position| self.orbit(self.cells[position]) == least).count();
            self.indices.push(index as u32);
        }
        self.cells.truncate(start);
        Ok(resume)
    }

    /// Whether a point is the least of its orbit at a node, which has no orbits of its own on the first path.
    fn leads_its_orbit(&mut self, point: u32, orbits: Option<&mut Orbits>) -> bool {
        let Some(orbits) = orbits else { return self.orbit(point) == point };
        let is_chosen = |point: u32| self.is_on_path[point as usize];
        orbits.least(point, &self.generators, self.is_on_path.len(), is_chosen) == point
    }

    /// Puts first the child with the least trace. Below a node that beats the best leaf, each child that
    /// beats the one before would else be searched in full: exponential work on a union of different cycles.
    fn lead_with_least_child(
        &mut self,
        refiner: &mut impl Refiner<Image = I>,
        cell: Range<usize>,
        orbits: &mut Orbits,
    ) -> Result<()> {
        let (traced, mut least) = (self.trace.len(), cell.start);
        for position in cell.clone() {
            if self.leads_its_orbit(self.cells[position], Some(orbits)) {
                refiner.individualize(self.cells[position], &mut self.trace)?;
                if self.trace.against_best().is_lt() {
                    self.trace.keep_as_best();
                    least = position;
                }
                refiner.undo();
                self.trace.truncate(traced);
            }
        }
        self.cells[cell.start..=least].rotate_right(1);
        self.trace.forget_best();
        Ok(())
    }

    fn visit_leaf(&mut self, refiner: &mut impl Refiner<Image = I>) -> Result<usize> {
        let image = Some(refiner.image(self.spare.take())?);
        let against_best = self.trace.against_best().then_with(|| image.cmp(&self.best().image));
        if against_best == Ordering::Less {
            self.has_better = std::mem::replace(&mut self.has_leaf, true);
            if !self.has_better {
                self.trace.keep_as_first();
            }
            self.trace.keep_as_best();
            let leaf = if self.has_better { &mut self.better } else { &mut self.first };
            leaf.path.clone_from(&self.path);
            refiner.order().clone_into(&mut leaf.order);
            self.spare = std::mem::replace(&mut leaf.image, image);
            return Ok(self.path.len());
        }
        let earlier = match against_best {
            Ordering::Equal if self.has_better => Some(&self.better),
            Ordering::Equal => Some(&self.first),
            _ => Some(&self.first).filter(|first| self.trace.equals_first() && image == first.image),
        };
        self.spare = image;
        let Some(earlier) = earlier else { return Ok(self.path.len()) };
        // The automorphism maps the branch of the earlier leaf to this one, which so holds nothing new.
        self.generators.add(earlier.order.iter().copied().zip(refiner.order().iter().copied()));
        Ok(earlier.path.iter().zip(&self.path).take_while(|(a, b)| a == b).count())
    }
}
