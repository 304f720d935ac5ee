//! Positions of labeled skeletons, whose labels are 0, 1, 2, ….

use std::sync::Arc;

use malachite::Natural;
use malachite::base::num::arithmetic::traits::{DivExact, Factorial};
use malachite::base::num::basic::traits::{One, Zero};
use malachite::base::num::conversion::traits::RoundingFrom;
use malachite::base::rounding_modes::RoundingMode;

use super::Ranker;
use crate::canon::words::Branching;
use crate::combinat::binomials::binomial;
use crate::combinat::ranking::{Degree, miscounted, pop_digit};
use crate::combinat::subsets::{falls_in, rank_subset, unrank_subset};
use crate::error::Result;
use crate::group::{Group, Perm};
use crate::job::Cost;
use crate::sort::SharedSort;
use crate::species::listing::counts::Ground;
use crate::species::listing::grammar::{Collection, Skeleton, sequences, sets_of, sides};
use crate::species::listing::term::{Kind, Term, functor};
use crate::species::sizes::Sizes;
use crate::species::system::{NodeId, Primitive};
use crate::stack::deeper;

/// The memory that one atom of a term takes, with its share of the brackets.
const BYTES_PER_ATOM: f64 = 400.0;

/// The number of ways to lay out labels in so many rows and columns, neither of them ordered.
fn layouts(rows: u32, columns: u32) -> Natural {
    let [all, rows, columns] = [rows * columns, rows, columns].map(|n| Natural::factorial(n.into()));
    all.div_exact(rows * columns)
}

impl Ranker {
    pub fn unrank_skeleton(&mut self, id: NodeId, degree: Degree, mut rank: Natural) -> Result<Term> {
        let skeleton = self.counts.grammar.skeleton(id).0;
        match skeleton {
            Skeleton::Ordinary => self.unrank(id, Ground::numbered(degree), rank),
            Skeleton::Group(group) => {
                let labels = self.unrank_coset(group.group(), rank)?;
                Ok(Term::new(Kind::Group(group), Term::atoms(labels)))
            }
            Skeleton::Both(left, right) | Skeleton::Grid(left, right) => {
                let is_grid = matches!(skeleton, Skeleton::Grid(..));
                for [a, b] in sides(degree, is_grid) {
                    let [lefts, rights, layouts] = self.count_sides([left, right], [a, b], is_grid)?;
                    if falls_in(&mut rank, &(lefts * &rights * &layouts)) {
                        let (layout, right_rank) =
                            (pop_digit(&mut rank, &layouts), pop_digit(&mut rank, &rights));
                        let first = deeper(|| self.unrank_skeleton(left, a, rank))?;
                        let second = deeper(|| self.unrank_skeleton(right, b, right_rank))?;
                        return match is_grid {
                            true => self.unrank_grid([first, second], layout),
                            false => Ok(Term::new(Kind::Both, vec![first, second])),
                        };
                    }
                }
                Err(miscounted())
            }
            Skeleton::Functor(outer, inner) => {
                let points = self.points(inner, degree.size())?;
                let skeleton =
                    deeper(|| self.unrank_skeleton(outer, degree.with_size(points.len() as u32), rank))?;
                Ok(functor(skeleton, &points, degree.size()))
            }
            Skeleton::Structure(source) => self.unrank_structure(&source, degree, rank),
        }
    }

    pub fn rank_skeleton(&mut self, id: NodeId, term: &Term) -> Result<Natural> {
        let skeleton = self.counts.grammar.skeleton(id).0;
        let children = term.children();
        match skeleton {
            Skeleton::Ordinary => self.rank(id, term),
            Skeleton::Group(group) => self.rank_coset(group.group(), &term.labels_in_order()),
            Skeleton::Both(left, right) | Skeleton::Grid(left, right) => {
                let is_grid = matches!(skeleton, Skeleton::Grid(..));
                let [first, second] =
                    [0, 1].map(|i| if is_grid { &children[i].children()[0] } else { &children[i] });
                let mut rank = Natural::ZERO;
                for degrees in sides(term.degree(), is_grid) {
                    let [lefts, rights, layouts] = self.count_sides([left, right], degrees, is_grid)?;
                    if degrees[0] == first.degree() {
                        let pair = deeper(|| self.rank_skeleton(left, first))? * rights
                            + deeper(|| self.rank_skeleton(right, second))?;
                        return Ok(rank
                            + pair * layouts
                            + if is_grid { self.rank_layout(term)? } else { Natural::ZERO });
                    }
                    rank += lefts * rights * layouts;
                }
                Err(miscounted())
            }
            Skeleton::Functor(outer, _) => deeper(|| self.rank_skeleton(outer, &children[0])),
            Skeleton::Structure(source) => self.rank_structure(&source, term),
        }
    }

    /// The numbers of labeled structures of each side, and of ways to put a pair together.
    fn count_sides(&mut self, ids: [NodeId; 2], degrees: [Degree; 2], is_grid: bool) -> Result<[Natural; 3]> {
        let ways = if is_grid { layouts(degrees[0].size(), degrees[1].size()) } else { Natural::ONE };
        Ok([self.counts.count(ids[0], true, degrees[0])?, self.counts.count(ids[1], true, degrees[1])?, ways])
    }

    /// All the labeled structures of one size, in increasing order: the slots of a functorial composition.
    pub fn points(&mut self, inner: NodeId, size: u32) -> Result<Arc<[Term]>> {
        if let Some(points) = self.points.get(&(inner, size)) {
            return Ok(points.clone());
        }
        let count = self.counts.count(inner, true, Degree::of_size(size))?;
        let bytes =
            f64::rounding_from(&count, RoundingMode::Nearest).0 * f64::from(size + 1) * BYTES_PER_ATOM;
        self.counts.job.admit(
            "one structure of this functorial composition",
            Cost { seconds: 0.0, bytes },
            "",
        )?;
        let count = u32::try_from(&count).unwrap_or(u32::MAX);
        let points = (0..count).map(|rank| self.unrank_skeleton(inner, Degree::of_size(size), rank.into()));
        let mut points = points.collect::<Result<Vec<_>>>()?;
        points.sort_unstable();
        Ok(self.points.entry((inner, size)).or_insert(points.into()).clone())
    }

    /// How a permutation of the labels moves these points.
    pub fn induced(&self, points: &[Term], perm: &Perm) -> Result<Perm> {
        let image = |point| {
            Ok(points.binary_search(&self.relabel(point, perm.images())?).map_err(|_| miscounted())? as u32)
        };
        Perm::from_images(points.iter().map(image).collect::<Result<_>>()?).ok_or_else(miscounted)
    }

    /// The least word of a coset. Each point in turn takes the labels of its subtree from its parent.
    fn unrank_coset(&self, group: &Group, mut rank: Natural) -> Result<Vec<u32>> {
        let (branching, n) = (Branching::of(group.chain(&self.counts.job)?), group.explicit_degree()?);
        let (mut pools, mut word) = (vec![Vec::new(); n], Vec::new());
        pools.push((0..n as u32).collect());
        for point in 0..n {
            let (parent, size) =
                (branching.parent(point).unwrap_or(n), branching.descendants()[point] as usize + 1);
            let digit = pop_digit(&mut rank, &binomial(pools[parent].len() as u64, size as u64));
            (pools[point], pools[parent]) = unrank_subset(&pools[parent], size, digit);
            word.push(pools[point].remove(0));
        }
        Ok(word)
    }

    fn rank_coset(&self, group: &Group, word: &[u32]) -> Result<Natural> {
        let branching = Branching::of(group.chain(&self.counts.job)?);
        let mut pools = vec![Vec::new(); word.len() + 1];
        let mut rank = Natural::ZERO;
        for point in (0..word.len()).rev() {
            let parent = branching.parent(point).unwrap_or(word.len());
            let mut taken = std::mem::take(&mut pools[point]);
            taken.insert(0, word[point]);
            pools[parent].extend(&taken);
            pools[parent].sort_unstable();
            rank = rank * binomial(pools[parent].len() as u64, taken.len() as u64)
                + rank_subset(&pools[parent], &taken).0;
        }
        Ok(rank)
    }

    /// The sets of so many rows of this length, and the orders of one row.
    fn layout_rules(&mut self, rows: u32, columns: u32) -> [Collection; 2] {
        let (atom, lengths) = (self.counts.grammar.atom, Sizes::exactly(columns.into()));
        let inner = self.counts.grammar.collection(Primitive::Set, lengths, atom);
        let rows = sets_of(Sizes::exactly(rows.into()), inner);
        [rows, sequences(Sizes::ALL, atom)]
    }

    /// A layout is a set of rows, and an order of each row after the first.
    pub fn unrank_grid(&mut self, skeletons: [Term; 2], mut rank: Natural) -> Result<Term> {
        let (height, width) = (skeletons[0].size(), skeletons[1].size());
        let [sets, orders] = self.layout_rules(height, width);
        let later: Vec<_> =
            (1..height).map(|_| pop_digit(&mut rank, &Natural::factorial(width.into()))).collect();
        let rows = self.unrank_collection(sets, Ground::numbered(Degree::of_size(height * width)), rank)?;
        let mut columns: Vec<_> = rows[0].children().iter().map(|atom| vec![atom.clone()]).collect();
        for (row, order) in rows[1..].iter().zip(later) {
            let atoms = self.unrank_collection(orders, Ground::of(row), order)?;
            columns.iter_mut().zip(atoms).for_each(|(column, atom)| column.push(atom));
        }
        let columns = columns.into_iter().map(|atoms| self.arrange(Kind::List(Primitive::Set), atoms));
        let mut columns = columns.collect::<Result<Vec<_>>>()?;
        columns.shared_sort();
        let side = |(skeleton, lines): (Term, Vec<Term>)| {
            Term::new(Kind::Assembly { holes: 0, wrapped: true }, [vec![skeleton], lines].concat())
        };
        Ok(Term::new(Kind::Both, skeletons.into_iter().zip([rows, columns]).map(side).collect()))
    }

    fn rank_layout(&mut self, grid: &Term) -> Result<Natural> {
        let [rows, columns] = [0, 1].map(|side| grid.children()[side].carriers());
        let [sets, orders] = self.layout_rules(rows.len() as u32, columns.len() as u32);
        let column_of =
            |atom: &Term| columns.iter().position(|column| column.children().binary_search(atom).is_ok());
        let first: Vec<_> = rows[0].children().iter().map(column_of).collect();
        let mut rank = self.rank_collection(sets, Ground::numbered(Degree::of_size(grid.size())), rows)?;
        for row in rows[1..].iter().rev() {
            let mut atoms = row.children().to_vec();
            atoms
                .shared_sort_by_cached_key(|atom| first.iter().position(|column| *column == column_of(atom)));
            rank = rank * Natural::factorial(columns.len() as u64)
                + self.rank_collection(orders, Ground::of(row), &atoms)?;
        }
        Ok(rank)
    }
}
