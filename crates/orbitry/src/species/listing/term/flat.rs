//! The relabelings of a plain skeleton as lists of numbers, which compare as their normal forms do and cost no
//! allocation.

use std::cmp::Reverse;

use smallvec::SmallVec;

use super::{Kind, Term};
use crate::species::system::Primitive;

/// A skeleton with more parts is left as a term. This also bounds the depth of the recursion.
const MAX_PARTS: usize = 512;
/// Follows the children of a part, and is less than any part's first number.
const END: u64 = 0;

/// A skeleton of products, choices and lists, in which only sets have parts without atoms.
pub struct FlatSkeleton {
    /// Breadth first, so that the children of each are neighbors.
    parts: Vec<Part>,
    /// For each part, its first number under the current labels.
    heads: Vec<u64>,
}

struct Part {
    children: std::ops::Range<usize>,
    order: Primitive,
    atom: Option<u32>,
    /// The place of its degree and kind in the order of terms.
    rank: u64,
}

impl FlatSkeleton {
    pub fn of(skeleton: &Term) -> Option<FlatSkeleton> {
        let (mut terms, mut parts, mut keys) = (vec![skeleton], Vec::new(), Vec::new());
        while let Some(&term) = terms.get(parts.len()) {
            let (children, start) = (term.children(), terms.len());
            let (order, atom, choice) = match *term.kind() {
                _ if start + children.len() > MAX_PARTS || term.size() == 0 && !children.is_empty() => {
                    return None;
                }
                Kind::Atom(label) => (Primitive::Seq, Some(label), 0),
                Kind::Choice(choice, _) => (Primitive::Seq, None, choice),
                Kind::Unit | Kind::Mark(_) | Kind::Product | Kind::Both => (Primitive::Seq, None, 0),
                Kind::List(order @ (Primitive::Seq | Primitive::Set)) => (order, None, 0),
                Kind::List(order) if children.iter().all(|child| child.size() > 0) => (order, None, 0),
                _ => return None,
            };
            terms.extend(children);
            keys.push((Reverse(term.degree()), choice, !children.is_empty()));
            parts.push(Part { children: start..terms.len(), order, atom, rank: 0 });
        }
        let mut different: SmallVec<[_; 8]> = SmallVec::new();
        for key in &keys {
            if !different.contains(key) {
                different.push(*key);
            }
        }
        for (part, key) in parts.iter_mut().zip(&keys) {
            part.rank = 1 + different.iter().filter(|other| *other < key).count() as u64;
        }
        Some(FlatSkeleton { heads: vec![0; parts.len()], parts })
    }

    /// Replaces `out` by the skeleton with these images for its labels.
    pub fn relabel(&mut self, images: &[u32], out: &mut Vec<u64>) {
        for (at, part) in self.parts.iter().enumerate().rev() {
            let least = match part.atom {
                Some(label) => images[label as usize].into(),
                None => {
                    self.heads[part.children.clone()].iter().fold(u64::MAX, |least, &head| least.min(head))
                        >> 32
                }
            };
            self.heads[at] = least << 32 | part.rank;
        }
        out.clear();
        self.write(0, out);
    }

    #[inline]
    fn write(&self, at: usize, out: &mut Vec<u64>) {
        out.push(self.heads[at]);
        if !self.parts[at].children.is_empty() {
            self.write_children(&self.parts[at], out);
        }
    }

    /// Parts with atoms differ in their least labels, which so decide their order.
    fn write_children(&self, part: &Part, out: &mut Vec<u64>) {
        let (start, heads) = (part.children.start, &self.heads[part.children.clone()]);
        let len = heads.len();
        let least = || (0..len).min_by_key(|&child| heads[child]).unwrap_or(0);
        let wrapped = |child: usize| if child < len { child } else { child - len };
        let (first, is_backwards) = match part.order {
            Primitive::Seq => (0, false),
            Primitive::Cyc => (least(), false),
            Primitive::Bracelet => {
                let first = least();
                (first, heads[wrapped(first + len - 1)] < heads[wrapped(first + 1)])
            }
            Primitive::Chain if heads[len - 1] < heads[0] => (len - 1, true),
            Primitive::Chain => (0, false),
            Primitive::Set | Primitive::PowerSet if len <= 2 => (least(), false),
            Primitive::Set | Primitive::PowerSet => {
                let mut sorted: SmallVec<[u64; 16]> =
                    (0..).zip(heads).map(|(child, head)| head >> 32 << 32 | child).collect();
                sorted.sort_unstable();
                sorted.iter().for_each(|&key| self.write(start + key as u32 as usize, out));
                return out.push(END);
            }
        };
        for step in 0..len {
            self.write(start + wrapped(if is_backwards { first + len - step } else { first + step }), out);
        }
        out.push(END);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::random::Random;
    use crate::job::Job;
    use crate::species::listing::term::Arranger;

    /// A random structure, on the next labels, of the species that `levels` nest.
    fn random_term(levels: &[Primitive], labels: &mut u32, random: &mut Random) -> Term {
        let Some((&primitive, inner)) = levels.split_first() else {
            *labels += 1;
            return Term::atom(*labels - 1);
        };
        let children = (0..=random.below(4)).map(|_| random_term(inner, labels, random)).collect();
        Arranger::new(&Job::new()).arrange(Kind::List(primitive), children).unwrap()
    }

    #[test]
    fn flat_relabelings_compare_as_terms_do() {
        use Primitive::*;
        let (job, mut random) = (Job::new(), Random::new(3, 0));
        for round in 0..400 {
            let levels: Vec<_> =
                (0..1 + round % 3).map(|_| [Set, Seq, Cyc, Bracelet, Chain][random.index(5)]).collect();
            let mut size = 0;
            let term = random_term(&levels, &mut size, &mut random);
            let term = Term::new(Kind::Product, vec![Term::leaf(Kind::List(Set)), term]);
            let (mut flat, mut images) = (FlatSkeleton::of(&term).unwrap(), Vec::from_iter(0..size));
            random.shuffle(&mut images);
            let mut relabeled = Vec::new();
            for _ in 0..8 {
                let mut numbers = Vec::new();
                images.swap(random.index(size as usize), random.index(size as usize));
                flat.relabel(&images, &mut numbers);
                relabeled.push((numbers, Arranger::new(&job).relabel(&term, &images).unwrap()));
            }
            for (a, b) in relabeled.iter().flat_map(|a| relabeled.iter().map(move |b| (a, b))) {
                assert_eq!(a.0.cmp(&b.0), a.1.cmp(&b.1), "{levels:?}");
            }
        }
    }
}
