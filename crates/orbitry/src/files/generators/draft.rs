//! Permutations as they were written, and the choice of one numbering and one degree for them all.

use rustc_hash::FxHashSet;

use super::{Generators, MAX_ENTRIES, MAX_POINTS, ReadOptions, fault, too_large};
use crate::error::{Error, Result};

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(super) enum Notation {
    /// Known to be a rearrangement of `0..n` or of `1..=n`.
    Images(Vec<u32>),
    /// A product, the left factor first.
    Cycles(Vec<Vec<u32>>),
}

#[derive(Debug, Clone)]
pub(super) struct Written {
    pub line: usize,
    pub notation: Notation,
}

impl Written {
    pub fn images(line: usize, images: Vec<u32>) -> Result<Written> {
        match flaw(&images) {
            None => Ok(Written { line, notation: Notation::Images(images) }),
            Some(flaw) => Err(fault(line, format!("this list of images is not a permutation: {flaw}"))),
        }
    }

    pub fn cycles(line: usize, cycles: Vec<Vec<u32>>) -> Written {
        Written { line, notation: Notation::Cycles(cycles) }
    }

    pub fn points(&self) -> impl Iterator<Item = u32> {
        let lists = match &self.notation {
            Notation::Images(images) => std::slice::from_ref(images),
            Notation::Cycles(cycles) => cycles,
        };
        lists.iter().flatten().copied()
    }

    pub fn as_cycles(&self) -> Option<&[Vec<u32>]> {
        match &self.notation {
            Notation::Cycles(cycles) => Some(cycles),
            Notation::Images(_) => None,
        }
    }
}

/// Why `images` is a rearrangement of neither `0..n` nor `1..=n`.
pub(super) fn flaw(images: &[u32]) -> Option<String> {
    let base = usize::from(!images.contains(&0));
    let mut seen = vec![false; images.len()];
    images.iter().find_map(|&image| match seen.get_mut(image as usize - base) {
        None => Some(format!("it has {} entries, and one of them is {image}", images.len())),
        Some(seen) => std::mem::replace(seen, true).then(|| format!("{image} appears twice")),
    })
}

pub(super) fn all_differ(points: impl IntoIterator<Item = u32>) -> bool {
    let mut seen = FxHashSet::default();
    points.into_iter().all(|point| seen.insert(point))
}

/// All that a file says.
#[derive(Debug, Default)]
pub(super) struct Draft {
    pub permutations: Vec<Written>,
    /// The number of points, where the file states it.
    pub degree: Option<u32>,
    /// The largest point that the file names outside its permutations.
    pub other_point: Option<u32>,
    /// The numbering of the system that wrote the file, which holds unless the points contradict it.
    pub usual_base: Option<u32>,
    /// Whether the file names a group, which may have no generators.
    pub is_group: bool,
    /// Rows of bare numbers above bracketed permutations, with their lines.
    pub header: Vec<(usize, u64)>,
}

impl Draft {
    pub fn is_empty(&self) -> bool {
        self.permutations.is_empty() && !self.is_group
    }

    pub fn finish(mut self, options: ReadOptions) -> Result<Generators> {
        self.spell_out_digits();
        let base = self.base(options.base.map(|base| base as u32))?;
        self.check_lone_points(base)?;
        if options.format.is_none() {
            self.check_identities()?;
        }
        let degree = self.degree(base, options.degree)?;
        if degree.saturating_mul(self.permutations.len()) > MAX_ENTRIES {
            return Err(Error::refused(format!(
                "{} permutations of {degree} points are too large: the limit is {MAX_ENTRIES} entries",
                self.permutations.len()
            )));
        }
        let lines = self.permutations.iter().map(|written| written.line).collect();
        let images = self.permutations.into_iter().map(|written| images_of(written, base, degree));
        Ok(Generators { degree, images: images.collect::<Result<_>>()?, lines })
    }

    fn cycles(&self) -> impl Iterator<Item = &Vec<u32>> {
        self.permutations.iter().filter_map(Written::as_cycles).flatten()
    }

    fn largest_point(&self) -> Option<u32> {
        self.permutations.iter().flat_map(Written::points).max().max(self.other_point)
    }

    /// Reads a textbook's `(123)(45)`, where no cycle of the file has a separator.
    fn spell_out_digits(&mut self) {
        let digits =
            |number: u32| number.to_string().bytes().map(|b| u32::from(b - b'0')).collect::<Vec<_>>();
        let compact = self.usual_base.is_none()
            && self.cycles().all(|cycle| cycle.len() <= 1)
            && self.cycles().flatten().all(|&number| all_differ(digits(number)))
            && self.cycles().flatten().all(|&number| !digits(number).contains(&0));
        for written in self.permutations.iter_mut().filter(|_| compact) {
            if let Notation::Cycles(cycles) = &mut written.notation {
                cycles.iter_mut().for_each(|cycle| *cycle = cycle.iter().copied().flat_map(digits).collect());
            }
        }
    }

    fn base(&self, given: Option<u32>) -> Result<u32> {
        let has_zero = |written: &Written| written.points().any(|point| point == 0);
        let from_zero = self.permutations.iter().find(|written| has_zero(written));
        let from_one = self.permutations.iter().find(|written| {
            matches!(&written.notation, Notation::Images(images) if !images.is_empty()) && !has_zero(written)
        });
        match (from_zero, from_one, given) {
            (Some(zero), Some(one), _) => Err(Error::input(format!(
                "line {} numbers the points from 0, but line {} numbers them from 1",
                zero.line, one.line
            ))
            .help("a file has one base throughout")),
            (Some(zero), _, Some(1)) => Err(fault(zero.line, "there is a point 0, but base=1")),
            (_, Some(one), Some(0)) => Err(fault(one.line, "this list of images has no 0, but base=0")),
            (_, _, Some(base)) => Ok(base),
            (Some(_), _, _) => Ok(0),
            (_, Some(_), _) => Ok(1),
            _ if self.degree.is_some() && self.degree == self.largest_point() => Ok(1),
            _ => self.usual_base.map_or_else(|| self.base_of_plain_cycles(), Ok),
        }
    }

    /// Cycles count from 1, but for sympy's, which it opens with the last point where that is fixed.
    fn base_of_plain_cycles(&self) -> Result<u32> {
        let Some(last) = self.largest_point() else { return Ok(1) };
        let all = || self.permutations.iter().filter_map(|written| Some((written, written.as_cycles()?)));
        let marked = all().find(|(_, cycles)| cycles.len() > 1 && cycles[0] == [last]);
        let others_fixed = self.cycles().any(|cycle| cycle.len() == 1 && cycle[0] != last);
        let always_named = all().all(|(written, _)| written.points().any(|point| point == last));
        match marked {
            Some((written, _)) if !others_fixed => {
                let all_named = all().all(|(written, _)| written.points().count() == last as usize);
                if always_named && !all_named {
                    return Ok(0);
                }
                let message =
                    format!("({last}) may be a fixed point, or sympy's mark for the points 0 to {last}");
                Err(fault(written.line, message).help("say base=1 for the one, or base=0 for the other"))
            }
            _ => Ok(1),
        }
    }

    /// `(12)(34)` among cycles with separators is more likely a slip than a way to write the identity.
    fn check_lone_points(&self, base: u32) -> Result<()> {
        let moved = self.cycles().filter(|cycle| cycle.len() > 1).flatten().max().copied().unwrap_or(0);
        let suspect = self.permutations.iter().filter(|_| base == 1).find_map(|written| {
            let cycles = written.as_cycles().filter(|cycles| cycles.iter().all(|cycle| cycle.len() == 1))?;
            let largest = written.points().max()?;
            (largest > moved.max(9) && largest as usize != cycles.len()).then_some((written.line, largest))
        });
        suspect.map_or(Ok(()), |(line, number)| {
            Err(fault(line, format!("({number}) may be one fixed point, or a cycle without its commas"))
                .help("separate a cycle's points by commas; degree= adds fixed points, and base=0 reads sympy's"))
        })
    }

    /// Lists such as `[0, 1, 2]` and `[0, 1]` are more likely cycles than identities on different points.
    fn check_identities(&self) -> Result<()> {
        let length = |written: &Written| match &written.notation {
            Notation::Images(images) if images.is_sorted() => Some(images.len()),
            _ => None,
        };
        let mut lengths: Vec<usize> =
            self.permutations.iter().map(length).collect::<Option<_>>().unwrap_or_default();
        lengths.retain(|&length| length > 1);
        if lengths.iter().all(|&length| length == lengths[0]) {
            return Ok(());
        }
        Err(fault(self.permutations[0].line, "as lists of images these move nothing, so they may be cycles")
            .help("say format=\"cycles\", or format=\"images\""))
    }

    fn degree(&self, base: u32, given: Option<u64>) -> Result<usize> {
        let named = self.largest_point().map_or(0, |point| u64::from(point + 1).saturating_sub(base.into()));
        let stated = self.degree.map_or(named, u64::from);
        if stated < named {
            return Err(Error::input(format!("it gives the degree as {stated}, but names {named} points")));
        }
        let degree = given.unwrap_or(stated);
        if degree > u64::from(MAX_POINTS) {
            return Err(too_large(format_args!("the degree {degree}")));
        }
        if degree < named {
            return Err(Error::input(format!("degree={degree} is too small: it names {named} points")));
        }
        let count = self.permutations.len() as u64;
        let strange = self.header.iter().find(|&&(_, number)| number != degree && number != count);
        if let Some((line, number)) = strange.filter(|_| given.is_none()) {
            let message =
                format!("{number} is neither the number of permutations, {count}, nor of points, {degree}");
            return Err(fault(*line, message)
                .help("state the number of points with degree=, or put # before the line"));
        }
        Ok(degree as usize)
    }
}

fn images_of(written: Written, base: u32, degree: usize) -> Result<Vec<u32>> {
    match written.notation {
        Notation::Images(mut images) => {
            images.iter_mut().for_each(|image| *image -= base);
            images.extend(images.len() as u32..degree as u32);
            Ok(images)
        }
        Notation::Cycles(cycles) => {
            // From the right, each cycle acts before the product of those that follow it.
            let mut images: Vec<u32> = (0..degree as u32).collect();
            for cycle in cycles.iter().rev() {
                if !all_differ(cycle.iter().copied()) {
                    return Err(fault(written.line, "a point appears twice in one cycle"));
                }
                for pair in cycle.windows(2) {
                    images.swap((pair[0] - base) as usize, (pair[1] - base) as usize);
                }
            }
            Ok(images)
        }
    }
}
