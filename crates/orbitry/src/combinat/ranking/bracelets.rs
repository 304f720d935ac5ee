//! Positions of bracelets without listing them, by a form of Lazard's elimination that respects the mirror.
//!
//! A *ring* is a polygon with a letter on each vertex and each edge, up to turning and flipping; a bracelet's
//! edges are all blank. The vertices of the greatest degree cut a ring into paths. Those become the vertices
//! of a shorter ring, and the cutting vertices its edges. Where all vertices have one degree, the greatest
//! letter cuts instead. In the end just the directions of one vertex and one edge are left to choose.

use malachite::Natural;
use malachite::base::num::arithmetic::traits::Pow;
use malachite::base::num::basic::traits::{One, Zero};
use rustc_hash::FxHashMap;

use super::degree::Degree;
use super::necklaces::{plain_necklaces, up_to_rotation};
use super::paths::{Letter, Letters, Lower, Paths, Side, mirrored};
use super::{MAX_STEPS, give_up, miscounted, pop_digit};
use crate::combinat::subsets::{falls_in, first_passing};
use crate::error::Result;
use crate::job::Job;

/// The rings of one total degree, from those with the largest vertices down. A ring's word has the vertices
/// at its even positions.
#[derive(Debug, Clone)]
pub struct Rings {
    paths: Paths,
    total: Degree,
    /// The rows from this one on have over half the size, so a ring has at most one such vertex.
    lone: usize,
    /// Entry i counts the rings with a vertex in one of the i + 1 highest rows.
    tops: Vec<Natural>,
    /// By the number of rows allowed.
    counts: FxHashMap<usize, Natural>,
    /// The last cut, with the rows below it and the letters that cut.
    cut: Option<(usize, Letters, Box<Rings>)>,
    /// For the rings over row 0: those with only its first so many classes, or with the sides exchanged.
    plain: Option<(Option<Natural>, Box<Rings>)>,
}

impl Letters {
    fn class_count(&self) -> Natural {
        self.classes(false) + self.classes(true)
    }

    /// The letters of the first so many classes.
    fn first(&self, classes: &Natural) -> Letters {
        let symmetric = classes.min(&self.symmetric).clone();
        Letters { degree: self.degree, all: (classes << 1u32) - &symmetric, symmetric }
    }

    /// A letter's class among all, the symmetric ones first.
    fn class_of(&self, letter: &Letter) -> Natural {
        if letter.is_directed { &self.symmetric + &letter.class } else { letter.class.clone() }
    }

    /// One class as an alphabet of its own.
    fn only(&self, class: &Natural) -> Letters {
        let is_symmetric = *class < self.symmetric;
        Letters {
            degree: self.degree,
            all: (2 - u32::from(is_symmetric)).into(),
            symmetric: is_symmetric.into(),
        }
    }
}

/// The number of rings with so many vertices, all of one degree.
fn plain_rings(vertices: &Letters, edges: &Letters, length: u32) -> Natural {
    let pairs = &vertices.all * &edges.all;
    let axes = match length % 2 {
        1 => (&vertices.symmetric * &edges.symmetric) << 1u32,
        _ => (&vertices.symmetric).pow(2) * &edges.all + (&edges.symmetric).pow(2) * &vertices.all,
    };
    ((plain_necklaces(&pairs, length) << 1u32) + axes * pairs.pow(u64::from(length - 1) / 2)) >> 2u32
}

impl Rings {
    pub fn new(mut vertices: Vec<Letters>, edges: Letters, total: Degree) -> Rings {
        vertices.retain(|row| row.all != 0u32 && total.minus(row.degree + edges.degree).is_some());
        let lone = vertices.partition_point(|row| row.degree.size() <= total.size() / 2);
        let paths = Paths::new(vertices, edges);
        Rings { paths, total, lone, tops: Vec::new(), counts: FxHashMap::default(), cut: None, plain: None }
    }

    fn lower<'a>(&'a mut self, rows: usize, job: &'a Job) -> Lower<'a> {
        Lower { of: &mut self.paths, rows, job }
    }

    /// The number of rings over the first `rows` rows, by Burnside's lemma.
    fn count(&mut self, rows: usize, job: &Job) -> Result<Natural> {
        if let Some(count) = self.counts.get(&rows) {
            return Ok(count.clone());
        }
        let (total, edges) = (self.total, self.paths.edges.clone());
        let mut lower = self.lower(rows, job);
        let turned = up_to_rotation(total, rows, |row, period| {
            let first = lower.of.vertices[row].degree + edges.degree;
            Ok(lower.chains_from(row, period)? * Natural::from(first.sum()))
        })?;
        // A mirror's axis has a symmetric letter at each end.
        let mut flipped = lower.paths(Side::Vertex, total - edges.degree)?.symmetric * edges.symmetric;
        for row in 0..rows {
            flipped += lower.paths(Side::Edge, total - lower.of.vertices[row].degree)?.symmetric
                * &lower.of.vertices[row].symmetric;
        }
        let count = ((turned << 1u32) + flipped) >> 2u32;
        Ok(self.counts.entry(rows).or_insert(count).clone())
    }

    /// The number of rings with a vertex from this row or a higher one, all of them lone.
    fn reaching(&mut self, row: usize, job: &Job) -> Result<Natural> {
        let top = self.paths.vertices.len() - row;
        while self.tops.len() < top {
            let row = self.paths.vertices.len() - 1 - self.tops.len();
            let rest = self.total - self.paths.vertices[row].degree;
            let paths = self.lower(row, job).paths(Side::Edge, rest)?;
            self.tops.push(
                plain_rings(&self.paths.vertices[row], &paths, 1)
                    + self.tops.last().unwrap_or(&Natural::ZERO),
            );
        }
        Ok(top.checked_sub(1).map_or(Natural::ZERO, |last| self.tops[last].clone()))
    }

    /// The rings whose edges are `cutting`, and whose vertices are the paths over the first `rows` rows.
    fn cut(&mut self, rows: usize, cutting: Letters, job: &Job) -> Result<&mut Rings> {
        let rings = match self.cut.take().filter(|cut| cut.0 == rows && cut.1 == cutting) {
            Some(cut) => cut.2,
            None => {
                let spare = self.total - cutting.degree;
                let degrees: Vec<_> = match spare.minus(cutting.degree) {
                    Some(shared) => shared.parts().filter(|&part| part != spare).chain([spare]).collect(),
                    None => vec![spare],
                };
                let paths = degrees.into_iter().map(|degree| self.lower(rows, job).paths(Side::Edge, degree));
                Box::new(Rings::new(paths.collect::<Result<_>>()?, cutting.clone(), self.total))
            }
        };
        Ok(&mut self.cut.insert((rows, cutting, rings)).2)
    }

    /// The ring at a position of a cut. The cutting letters' classes count from `first`.
    fn unrank_cut(
        &mut self,
        rows: usize,
        cutting: Letters,
        first: &Natural,
        rank: Natural,
        job: &Job,
    ) -> Result<Vec<Letter>> {
        let mut word = Vec::new();
        for pair in self.cut(rows, cutting, job)?.unrank(rank, job)?.chunks(2) {
            word.extend(self.lower(rows, job).spell(Side::Edge, pair[0].clone())?);
            word.push(Letter { class: &pair[1].class + first, ..pair[1].clone() });
        }
        word.rotate_right(1);
        Ok(word)
    }

    /// The inverse of [`Rings::unrank_cut`], for a word that begins with a cutting vertex.
    fn rank_cut(
        &mut self,
        rows: usize,
        cutting: Letters,
        first: &Natural,
        word: &[Letter],
        job: &Job,
    ) -> Result<Natural> {
        let cuts = |letter: &Letter| {
            let is_class = cutting.class_count() > 1u32
                || (letter.is_directed == word[0].is_directed && letter.class == *first);
            letter.degree == cutting.degree && is_class
        };
        let starts: Vec<_> =
            (0..word.len()).step_by(2).filter(|&i| cuts(&word[i])).chain([word.len()]).collect();
        let mut ring = Vec::new();
        for piece in starts.windows(2).map(|ends| &word[ends[0]..ends[1]]) {
            ring.push(Letter { class: &piece[0].class - first, ..piece[0].clone() });
            ring.push(self.lower(rows, job).unspell(Side::Edge, &piece[1..])?);
        }
        ring.rotate_left(1);
        self.cut(rows, cutting, job)?.rank(ring, job)
    }

    pub fn unrank(&mut self, mut rank: Natural, job: &Job) -> Result<Vec<Letter>> {
        let row = self.locate(&mut rank, job)?;
        if row == 0 {
            self.unrank_plain(rank, job)
        } else {
            self.unrank_cut(row, self.paths.vertices[row].clone(), &Natural::ZERO, rank, job)
        }
    }

    /// The row of the greatest vertex at a position, which becomes the position among such rings.
    fn locate(&mut self, rank: &mut Natural, job: &Job) -> Result<usize> {
        if self.paths.vertices.len() == 1 {
            return Ok(0);
        }
        let passed = self.tops.partition_point(|count| count <= rank);
        for row in (self.lone..self.paths.vertices.len() - passed).rev() {
            if *rank < self.reaching(row, job)? {
                *rank -= self.reaching(row + 1, job)?;
                return Ok(row);
            }
        }
        // The other rows go from the lowest up.
        *rank -= self.reaching(self.lone, job)?;
        let (mut row, mut beyond) = (0, self.lone);
        while row + 1 < beyond {
            let middle = row.midpoint(beyond);
            if self.count(middle, job)? <= *rank { row = middle } else { beyond = middle }
        }
        *rank -= self.count(row, job)?;
        Ok(row)
    }

    pub fn rank(&mut self, mut word: Vec<Letter>, job: &Job) -> Result<Natural> {
        let start = (0..word.len()).step_by(2).max_by_key(|&i| &word[i]).ok_or_else(miscounted)?;
        word.rotate_left(start);
        let row = self.paths.vertices.partition_point(|row| row.degree < word[0].degree);
        let before = match row >= self.lone {
            true => self.reaching(row + 1, job)?,
            false => self.reaching(self.lone, job)? + self.count(row, job)?,
        };
        Ok(before
            + match row {
                0 => self.rank_plain(word, job)?,
                _ => self.rank_cut(row, self.paths.vertices[row].clone(), &Natural::ZERO, &word, job)?,
            })
    }

    fn plain(&mut self, classes: Option<&Natural>) -> &mut Rings {
        let known = self.plain.take().filter(|known| known.0.as_ref() == classes);
        let (vertices, edges) = (&self.paths.vertices[0], self.paths.edges.clone());
        let rings = known.map(|known| known.1).unwrap_or_else(|| {
            Box::new(match classes {
                Some(classes) => Rings::new(vec![vertices.first(classes)], edges, self.total),
                None => Rings::new(vec![edges], vertices.clone(), self.total),
            })
        });
        &mut self.plain.insert((classes.cloned(), rings)).1
    }

    fn unrank_plain(&mut self, mut rank: Natural, job: &Job) -> Result<Vec<Letter>> {
        let (vertices, edges) = (self.paths.vertices[0].clone(), self.paths.edges.clone());
        let length = (self.total.sum() / (vertices.degree + edges.degree).sum()) as u32;
        if length == 1 {
            // A symmetric vertex comes with each class of edges, and a forward one with each edge.
            let (vertex, edge) = if falls_in(&mut rank, &(&vertices.symmetric * edges.class_count())) {
                let class = pop_digit(&mut rank, &edges.class_count());
                (rank, edges.first(&class).all)
            } else {
                let edge = pop_digit(&mut rank, &edges.all);
                (&vertices.symmetric + (rank << 1u32), edge)
            };
            Ok(vec![vertices.letter(vertex), edges.letter(edge)])
        } else if vertices.class_count() > 1u32 {
            let rings_over = |classes: &Natural| plain_rings(&vertices.first(classes), &edges, length);
            let class =
                first_passing(Natural::ONE, vertices.class_count(), |classes| rings_over(classes) > rank)
                    - Natural::ONE;
            let (first, rank) =
                (vertices.letter(vertices.first(&class).all).class, rank - rings_over(&class));
            let lower = self.plain(Some(&class));
            lower.unrank_cut(lower.paths.vertices.len(), vertices.only(&class), &first, rank, job)
        } else if edges.class_count() > 1u32 {
            let mut word = self.plain(None).unrank_plain(rank, job)?;
            word.rotate_left(1);
            Ok(word)
        } else {
            let pair = [vertices.letter(Natural::ZERO), edges.letter(Natural::ZERO)];
            let forward = pair.iter().cycle().take(2 * length as usize).cloned().collect();
            Ok(search_directions(forward, |_, position| rank == position, job)?.0)
        }
    }

    /// The word must begin with its greatest vertex.
    fn rank_plain(&mut self, mut word: Vec<Letter>, job: &Job) -> Result<Natural> {
        let (vertices, edges) = (self.paths.vertices[0].clone(), self.paths.edges.clone());
        if let [vertex, edge] = &word[..] {
            let edge = if vertex.is_backward { edge.mirrored() } else { edge.clone() };
            Ok(match vertex.is_directed {
                false => &vertex.class * edges.class_count() + edges.class_of(&edge),
                true => {
                    &vertices.symmetric * edges.class_count()
                        + &vertex.class * &edges.all
                        + edges.position(&edge)
                }
            })
        } else if vertices.class_count() > 1u32 {
            let class = vertices.class_of(&word[0]);
            let before = plain_rings(&vertices.first(&class), &edges, word.len() as u32 / 2);
            let lower = self.plain(Some(&class));
            Ok(before
                + lower.rank_cut(
                    lower.paths.vertices.len(),
                    vertices.only(&class),
                    &word[0].class,
                    &word,
                    job,
                )?)
        } else if edges.class_count() > 1u32 {
            let start = (1..word.len()).step_by(2).max_by_key(|&i| &word[i]).unwrap_or(1);
            word.rotate_left(start);
            self.plain(None).rank_plain(word, job)
        } else {
            let wanted = least_directions(&word);
            word.iter_mut().for_each(|letter| letter.is_backward = false);
            Ok(search_directions(word, |directions, _| directions == wanted, job)?.1.into())
        }
    }
}

/// Which letters point backward, for the turn or flip of a ring that makes this least.
fn least_directions(word: &[Letter]) -> Vec<bool> {
    let directions = |word: &[Letter]| word.iter().map(|letter| letter.is_backward).collect::<Vec<_>>();
    let (forward, flipped) = (directions(word), directions(&mirrored(word)));
    let turn = |by: usize| {
        if by.is_multiple_of(2) {
            [&forward[by..], &forward[..by]].concat()
        } else {
            [&flipped[by..], &flipped[..by]].concat()
        }
    };
    (0..word.len()).map(turn).min().unwrap_or_default()
}

/// Goes through the rings that differ from a forward one in directions alone, up to the first one that is
/// wanted. Only a bracelet that is one long piece over and over, either way round, has many.
fn search_directions(
    mut word: Vec<Letter>,
    is_wanted: impl Fn(&[bool], u64) -> bool,
    job: &Job,
) -> Result<(Vec<Letter>, u64)> {
    let (mut position, mut steps) = (0, 0);
    loop {
        let least = least_directions(&word);
        if least.iter().eq(word.iter().map(|letter| &letter.is_backward)) {
            if is_wanted(&least, position) {
                return Ok((word, position));
            }
            position += 1;
        }
        steps += 1;
        if steps == MAX_STEPS {
            give_up(
                job,
                format!(
                    "this bracelet's position is found by listing, and {MAX_STEPS} steps were not enough"
                ),
            )?;
        }
        job.check()?;
        let carry = word
            .iter()
            .rposition(|letter| letter.is_directed && !letter.is_backward)
            .ok_or_else(miscounted)?;
        word[carry..].iter_mut().for_each(|letter| *letter = letter.mirrored());
    }
}
