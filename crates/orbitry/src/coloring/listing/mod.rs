//! Listing, sampling and canonicalizing colorings. A class is shown by its least word.
//!
//! A listing is a [`walk`] through prefixes, in which one of five judges tells which can begin a least word;
//! [`plan`] picks the judge. Single words, given or drawn by [`draw`], are made least by [`least`].

mod alphabet;
mod arrangements;
mod dilute;
mod draw;
mod fixed_word;
mod image;
mod least;
mod matrix;
mod packed;
mod plan;
mod sawada;
mod search;
mod stock;
mod symmetries;
mod tails;
#[cfg(test)]
mod tests;
mod walk;
mod watch;

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use malachite::Natural;

use self::alphabet::Alphabet;
use self::draw::Draw;
use self::least::Least;
use self::plan::Plan;
use self::stock::Contents;
use self::walk::{EMPTY_PIECE, Walker};
use super::{Coloring, Recolor};
use crate::error::{Error, Result};
use crate::group::{Group, GroupKind};
use crate::job::Job;
use crate::listing::{
    Catalog, Memo, Piece, Random, Request, Sampler, Sink, Value, rank_by_scan, unrank_by_scan,
};

/// The most colors of a listing.
const MAX_COLORS: u64 = 1_000_000_000;

/// The classes of a coloring, or its words if the request is labeled.
pub fn catalog(coloring: &Coloring, request: &Request) -> Result<Box<dyn Catalog>> {
    if request.graph6 {
        return Err(Error::input("a coloring is not a graph, so it has no graph6 form")
            .help("graph6 is for families such as `Graph`, `Digraph` and `Tournament`"));
    }
    Ok(Box::new(Words::new(coloring, request.labeled)?))
}

struct Words {
    /// The coloring as it was given, which decides the contents.
    given: Coloring,
    /// The coloring whose classes are listed. For a labeled request, its group is trivial.
    coloring: Coloring,
    labeled: bool,
    /// The group on the positions, followed by the colors if any moves.
    acting: Arc<Group>,
    len: usize,
    colors: u32,
    alphabet: Alphabet,
    contents: OnceLock<Arc<Contents>>,
    least: OnceLock<Arc<Least>>,
    plan: OnceLock<Plan>,
    /// Walks that no thread is using. The next piece mostly shares a long prefix with their last.
    idle: Mutex<Vec<Box<dyn Walker>>>,
    memo: Memo,
}

fn cached<T>(cell: &OnceLock<T>, compute: impl FnOnce() -> Result<T>) -> Result<&T> {
    cell.get().map_or_else(|| compute().map(|value| cell.get_or_init(|| value)), Ok)
}

impl Words {
    fn new(coloring: &Coloring, labeled: bool) -> Result<Words> {
        let len = coloring.group().explicit_degree()?;
        if coloring.colors() > MAX_COLORS {
            return Err(Error::refused(format!(
                "too many colors to write words in: the limit is {MAX_COLORS}"
            )));
        }
        let colors = coloring.colors() as u32;
        let mut own = coloring.clone();
        if labeled || colors < 2 {
            own.group = Group::new(GroupKind::Trivial(len as u64))?;
            own.recolor = Recolor::None;
        }
        Ok(Words {
            acting: if matches!(own.recolor, Recolor::None) {
                own.group.clone()
            } else {
                own.acting_group()?
            },
            alphabet: Alphabet::new(colors, own.names()),
            given: coloring.clone(),
            coloring: own,
            labeled,
            len,
            colors,
            contents: OnceLock::new(),
            least: OnceLock::new(),
            plan: OnceLock::new(),
            idle: Mutex::default(),
            memo: Memo::default(),
        })
    }

    fn recolors(&self) -> bool {
        !matches!(self.coloring.recolor(), Recolor::None)
    }

    fn contents(&self, job: &Job) -> Result<&Arc<Contents>> {
        cached(&self.contents, || {
            let Some(content) = self.coloring.content() else { return Ok(Arc::new(Contents::Any)) };
            let content = content.iter().map(|&count| count as u32).collect();
            Ok(Arc::new(match self.given.recolor() {
                Recolor::None => Contents::Exactly(content),
                Recolor::Group(on_colors) => Contents::orbit(content, on_colors, job)?,
                Recolor::Joint(joint) => {
                    let generators = joint.generators(job)?.iter().map(|g| g.split_at(self.len).1).collect();
                    let on_colors =
                        Group::new(GroupKind::Generated { degree: self.colors as usize, generators })?;
                    Contents::orbit(content, &on_colors, job)?
                }
            }))
        })
    }

    fn least(&self, job: &Job) -> Result<&Arc<Least>> {
        cached(&self.least, || Least::new(&self.coloring, job).map(Arc::new))
    }

    fn plan(&self, job: &Job) -> Result<&Plan> {
        cached(&self.plan, || self.make_plan(self.best_method(job)?, job))
    }

    /// Reads a word of one of the classes.
    fn read(&self, line: &str, job: &Job) -> Result<Vec<u32>> {
        let word = self.alphabet.read(line, self.len)?;
        if let Some(wanted) = self.coloring.content() {
            let mut content = vec![0; wanted.len()];
            word.iter().for_each(|&color| content[color as usize] += 1);
            if !self.contents(job)?.contains(&content) {
                let recolored =
                    if matches!(self.given.recolor(), Recolor::None) { "" } else { "a recoloring of " };
                return Err(Error::input(format!(
                    "the word's content is {content:?}, not {recolored}{wanted:?}"
                )));
            }
        }
        Ok(word)
    }

    /// Whether the list is that of all words, or of all with one content.
    fn is_plain(&self, job: &Job) -> Result<bool> {
        Ok(self.labeled && matches!(**self.contents(job)?, Contents::Any | Contents::Exactly(_)))
    }
}

impl Catalog for Words {
    fn pieces(&self, job: &Job, emit: &mut dyn FnMut(Piece) -> Result<()>) -> Result<()> {
        self.plan(job)?().cut(job, emit)
    }

    fn list(&self, piece: &[u32], job: &Job, out: &mut Sink<'_>) -> Result<()> {
        if piece == EMPTY_PIECE {
            return Ok(());
        }
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let spare = idle().pop();
        let mut walk = spare.unwrap_or_else(self.plan(job)?);
        walk.list(piece, &self.alphabet, job, out)?;
        idle().push(walk);
        Ok(())
    }

    fn sampler(&self, job: &Job) -> Result<Box<dyn Sampler + '_>> {
        if self.colors == 0 && self.len > 0 {
            return Err(Error::input("there is no coloring to draw, as there are no colors"));
        }
        let (draw, least) = (Draw::new(&self.coloring, self.contents(job)?, &job.inner())?, self.least(job)?);
        Ok(Box::new(move |random: &mut Random, job: &Job| {
            let mut word = Vec::with_capacity(self.len);
            draw.draw(&mut word, random, job)?;
            least.minimize(&mut word, None, job)?;
            Ok(self.alphabet.line(&word))
        }))
    }

    fn canon(&self, line: &str, job: &Job) -> Result<String> {
        let mut word = self.read(line, job)?;
        self.least(job)?.minimize(&mut word, None, job)?;
        Ok(self.alphabet.line(&word))
    }

    fn value(&self, line: &str) -> Result<Value> {
        Ok(self.alphabet.value(&self.alphabet.read(line, self.len)?))
    }

    fn orbit_size(&self, line: &str, job: &Job) -> Result<Natural> {
        let stabilizer =
            least::stabilizer_order(self.least(job)?, &mut self.alphabet.read(line, self.len)?, job)?;
        Ok(self.acting.order(job)? / stabilizer)
    }

    fn memo(&self) -> Option<&Memo> {
        Some(&self.memo)
    }

    fn rank(&self, line: &str, job: &Job) -> Result<Natural> {
        if !self.is_plain(job)? {
            return rank_by_scan(self, line, job);
        }
        arrangements::rank(&self.read(line, job)?, self.colors, self.contents(job)?.first(), job)
    }

    fn unrank(&self, rank: &Natural, job: &Job) -> Result<String> {
        if !self.is_plain(job)? {
            return unrank_by_scan(self, rank, job);
        }
        let word = arrangements::unrank(rank, self.len, self.colors, self.contents(job)?.first(), job)?;
        Ok(self.alphabet.line(&word))
    }
}
