//! Listing, sampling and canonicalizing colorings. A class is shown by its least word, which
//! [`crate::canon::words`] finds.

mod alphabet;
mod arrangements;
mod conditioned;
mod conditioned_sample;
mod fixed_word;
mod quick;
mod sample;
#[cfg(test)]
mod tests;

use std::sync::{Arc, OnceLock};

use malachite::Natural;

use self::alphabet::Alphabet;
pub(super) use self::conditioned::Conditioned;
pub(super) use self::fixed_word::fixed_word_of_content;
use self::sample::WordSampler;
use super::{Coloring, Recolor};
use crate::canon::words::{Contents, EMPTY_PIECE, Plan, Sieve, Step, WordGroup};
use crate::error::{Error, Result};
use crate::group::{Group, GroupKind, cached};
use crate::job::Job;
use crate::listing::scan::Memo;
use crate::listing::{Catalog, Found, Piece, Request, Sampler, Sink, Value};

/// The most colors of a listing.
const MAX_COLORS: u64 = 1_000_000_000;

/// The color of each point.
pub type Word = Vec<u32>;

/// The classes of a coloring, or its words if the request is labeled.
pub fn catalog(coloring: &Coloring, request: &Request, job: &Job) -> Result<Box<dyn Catalog<Object = Word>>> {
    if coloring.has_conditions() {
        return Ok(Box::new(Conditioned::new(coloring, request)?));
    }
    let words = Box::new(Words { quick: request.quick, ..Words::new(coloring, request.labeled)? });
    if request.quick && !request.labeled {
        quick::QuickWords::around(words, coloring, job)
    } else {
        Ok(words)
    }
}

struct Words {
    /// The coloring as it was given, which decides the contents.
    given: Coloring,
    /// The coloring whose classes are listed. For a labeled request, its group is trivial.
    coloring: Coloring,
    labeled: bool,
    /// Whether a sample may be any word of its class.
    quick: bool,
    group: WordGroup,
    len: usize,
    colors: u32,
    alphabet: Alphabet,
    contents: OnceLock<Arc<Contents>>,
    plan: OnceLock<Plan>,
    memo: Memo,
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
            group: WordGroup::recoloring(own.group.clone(), own.recolor.clone())?,
            alphabet: Alphabet::new(colors, own.names()),
            given: coloring.clone(),
            coloring: own,
            labeled,
            quick: false,
            len,
            colors,
            contents: OnceLock::new(),
            plan: OnceLock::new(),
            memo: Memo::default(),
        })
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

    fn plan(&self, job: &Job) -> Result<&Plan> {
        cached(&self.plan, || {
            let contents = self.contents(job)?;
            self.group.plan(
                self.group.best_method(self.colors, contents, job)?,
                self.colors,
                contents.clone(),
                job,
            )
        })
    }

    /// Draws some member of a uniform class.
    fn member_sampler(&self, job: &Job) -> Result<WordSampler> {
        if self.colors == 0 && self.len > 0 {
            return Err(Error::input("there is no coloring to draw, as there are no colors"));
        }
        WordSampler::new(&self.coloring, self.contents(job)?, &job.inner())
    }

    /// Passes on the words that are left in a sieve. Few of them have a symmetry to search for.
    fn yield_all(&self, sieve: &Sieve<'_>, job: &Job, out: &mut dyn Sink<Word>) -> Result<()> {
        if let Some(lines) = out.lines() {
            self.alphabet.write_all(sieve, lines);
            return out.wrote();
        } else if sieve.is_empty() {
            return Ok(());
        } else if let Some(letters) = out.letters() {
            sieve.write_letters(letters);
            return out.wrote();
        }
        let (mut word, mut line, one) = (sieve.prefix.to_vec(), Vec::new(), Natural::from(1u32));
        self.alphabet.write_prefix(sieve.prefix, &mut line);
        let (written, wants_stabilizers) = (line.len(), out.wants_stabilizers());
        sieve.try_for_each_tail(|tail, is_asymmetric| {
            line.truncate(written);
            self.alphabet.write(tail, &mut line);
            if is_asymmetric && out.take_line(&line, &one)? {
                return Ok(());
            }
            word.truncate(sieve.prefix.len());
            word.extend_from_slice(tail);
            let stabilizer =
                || if is_asymmetric { Ok(one.clone()) } else { self.group.stabilizer(&word, job) };
            out.take(&word, wants_stabilizers.then(stabilizer).transpose()?)
        })
    }

    /// Whether the list is that of all words, or of all with one content.
    fn is_plain(&self, job: &Job) -> Result<bool> {
        Ok(self.labeled && matches!(**self.contents(job)?, Contents::Any | Contents::Exactly(_)))
    }
}

impl Catalog for Words {
    type Object = Word;

    fn pieces(&self, job: &Job, emit: &mut dyn FnMut(Piece) -> Result<()>) -> Result<()> {
        self.plan(job)?.cut(job, emit)
    }

    fn list(&self, piece: &[u32], job: &Job, out: &mut dyn Sink<Word>) -> Result<()> {
        if piece == EMPTY_PIECE {
            return Ok(());
        }
        let (plan, wants_stabilizers) = (self.plan(job)?, out.wants_stabilizers());
        let mut walk = plan.walk_below(piece, true, job)?;
        loop {
            match walk.next(job)? {
                Step::Word => {
                    let stabilizer = wants_stabilizers.then(|| walk.stabilizer()).flatten();
                    out.take(walk.word(), stabilizer.map(Natural::from))?
                }
                Step::Words(sieve) => self.yield_all(&sieve, job, out)?,
                Step::Pause => out.check()?,
                Step::End => break,
            }
        }
        plan.put_back(walk);
        Ok(())
    }

    fn sampler(&self, job: &Job) -> Result<Box<Sampler<'_, Word>>> {
        let sampler = self.member_sampler(job)?;
        Ok(Box::new(move |random, job| {
            let mut word = Vec::with_capacity(self.len);
            sampler.sample(&mut word, random, job)?;
            if !self.quick {
                self.group.minimize(&mut word, job)?;
            }
            Ok(word)
        }))
    }

    fn read(&self, line: &str, job: &Job) -> Result<Word> {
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

    fn canon(&self, mut word: Word, job: &Job) -> Result<Found<Word>> {
        self.group.minimize(&mut word, job).map(|()| word.into())
    }

    fn rank(&self, word: Word, job: &Job) -> Result<Natural> {
        if !self.is_plain(job)? {
            return self.memo.rank(self, &self.canon(word, job)?.object, job);
        }
        arrangements::rank(&word, self.colors, self.contents(job)?.first(), job)
    }

    fn unrank(&self, rank: &Natural, job: &Job) -> Result<Word> {
        if !self.is_plain(job)? {
            return self.memo.unrank(self, rank, job);
        }
        arrangements::unrank(rank, self.len, self.colors, self.contents(job)?.first(), job)
    }

    fn group_order(&self, job: &Job) -> Result<Natural> {
        self.group.group().order(job).cloned()
    }

    fn stabilizer(&self, word: &Word, job: &Job) -> Result<Natural> {
        self.group.stabilizer(word, job)
    }

    fn write(&self, word: &Word, out: &mut Vec<u8>) {
        self.alphabet.write(word, out)
    }

    fn value(&self, word: &Word) -> Value {
        self.alphabet.value(word)
    }
}
