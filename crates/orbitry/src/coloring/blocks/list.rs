//! The listing of a [`BlockColoring`]: the least words in increasing order.

use std::sync::{Arc, OnceLock};

use malachite::Natural;

use super::BlockColoring;
use crate::canon::words::{Completer, EMPTY_PIECE, Elements, Plan, Sieve, Step};
use crate::coloring::listing::Word;
use crate::error::Result;
use crate::group::cached;
use crate::job::{Budget, Cost, Job, lock, parallel};
use crate::listing::{Piece, Sink};

/// From this order on, a completer is used. At the orders 48 and 144, a walk that sifts the tails was quicker.
const COMPLETED_ORDER: u64 = 200;
const GATHERED_PIECE: usize = 1024;

/// Where the least words come from.
pub(super) enum Source {
    Walk(Plan),
    /// The plan only cuts the pieces.
    Completed(Plan, Box<dyn Completer>),
    /// They are all here, in order.
    Gathered(Vec<Word>),
}

/// A name with the space after it. A short one is copied in one move, with its padding.
enum Name {
    Short([u8; 8], usize),
    Long(Vec<u8>),
}

impl Name {
    fn new(name: &str) -> Name {
        let mut padded = [b' '; 8];
        match padded[..7].get_mut(..name.len()).map(|start| start.copy_from_slice(name.as_bytes())) {
            Some(()) => Name::Short(padded, name.len() + 1),
            None => Name::Long(format!("{name} ").into_bytes()),
        }
    }
}

/// How words are written: a name for each letter of each block, with spaces between.
pub struct Spelling {
    /// By block and letter.
    names: Vec<Vec<Name>>,
    /// The block of each position.
    blocks: Vec<u32>,
    /// The text of each tail that a sieve has, with a line end.
    tails: OnceLock<Vec<Vec<u8>>>,
}

impl Spelling {
    /// From each block's length and names.
    pub fn new<'n>(blocks: impl Iterator<Item = (usize, &'n [String])>) -> Spelling {
        let mut spelling = Spelling { names: Vec::new(), blocks: Vec::new(), tails: OnceLock::new() };
        for (number, (len, names)) in (0..).zip(blocks) {
            spelling.names.push(names.iter().map(|name| Name::new(name)).collect());
            spelling.blocks.extend(std::iter::repeat_n(number, len));
        }
        spelling
    }

    /// Appends the letters from a position on, each with a space after it.
    #[inline]
    fn write_from(&self, first: usize, letters: &[u32], out: &mut Vec<u8>) {
        for (&block, &letter) in self.blocks[first..].iter().zip(letters) {
            match self.names[block as usize].get(letter as usize) {
                Some(Name::Short(padded, len)) => {
                    let end = out.len() + len;
                    out.extend_from_slice(padded);
                    out.truncate(end);
                }
                Some(Name::Long(name)) => out.extend_from_slice(name),
                // A sieve also has tails with letters that their blocks lack.
                None => out.push(b' '),
            }
        }
    }

    pub fn write(&self, head: &[u8], word: &[u32], out: &mut Vec<u8>) {
        out.extend_from_slice(head);
        self.write_from(0, word, out);
        out.truncate(out.len() - usize::from(head.len() + word.len() > 0));
    }

    fn tails(&self, sieve: &Sieve<'_>) -> &[Vec<u8>] {
        let text = |tail: &Vec<u32>| {
            let mut text = Vec::new();
            self.write_from(sieve.prefix.len(), tail, &mut text);
            text.splice(text.len() - 1.., *b"\n");
            text
        };
        self.tails.get_or_init(|| sieve.all_tails().iter().map(text).collect())
    }
}

/// How the words of one coloring among several are passed on.
#[derive(Clone, Copy)]
pub struct Label<'a> {
    /// Comes before the letters in each object.
    pub number: u32,
    /// Comes before them in each line, and ends with a space unless it is empty.
    pub head: &'a [u8],
    /// What the orders of stabilizers are multiplied by.
    pub kernel: u64,
    pub spelling: &'a Spelling,
    /// Whether a sink may be given lines in the place of objects.
    pub as_text: bool,
}

/// What a piece holds.
enum Finding<'a> {
    /// A word that the rules may yet refuse, with the order of its stabilizer if that is known.
    Word(&'a [u32], Option<u64>),
    Words(&'a Sieve<'a>),
    Pause,
}

impl BlockColoring {
    fn source(&self, job: &Job) -> Result<&Source> {
        cached(&self.source, || {
            let words = &self.rules.words;
            if self.rules.symmetry.is_some()
                && let Some(gathered) = job.run(|| self.gather_symmetric(&job.inner()))?
            {
                return Ok(Source::Gathered(gathered));
            }
            Ok(Source::Walk(match words.plan_without_table(&self.group) {
                _ if self.labeled => {
                    words.plan(&Arc::new(Elements::from_table(self.group.degree(), Vec::new())))
                }
                Some(plan) => plan,
                None => {
                    let elements = self.elements(job)?;
                    match (self.group.order() >= COMPLETED_ORDER).then(|| words.completer(elements)).flatten()
                    {
                        Some(completer) => return Ok(Source::Completed(words.plan(elements), completer)),
                        None => words.plan(elements),
                    }
                }
            }))
        })
    }

    /// As [`crate::listing::Catalog::pieces`].
    pub fn pieces(&self, job: &Job, emit: &mut dyn FnMut(Piece) -> Result<()>) -> Result<()> {
        match self.source(job)? {
            Source::Walk(plan) | Source::Completed(plan, _) => plan.cut(job, emit),
            Source::Gathered(words) => {
                (0..words.len().div_ceil(GATHERED_PIECE) as u32).try_for_each(|piece| emit(vec![piece]))
            }
        }
    }

    fn visit(
        &self,
        piece: &[u32],
        wants_stabilizers: bool,
        job: &Job,
        visit: &mut dyn FnMut(Finding<'_>) -> Result<()>,
    ) -> Result<()> {
        let plan = match self.source(job)? {
            _ if piece == EMPTY_PIECE => return Ok(()),
            Source::Walk(plan) => plan,
            Source::Completed(_, completer) => {
                let spare = lock(&self.idle_completers).pop();
                let mut own = spare.unwrap_or_else(|| completer.duplicate());
                own.complete(piece, &mut |word, order| visit(Finding::Word(word, Some(order))))?;
                lock(&self.idle_completers).push(own);
                return visit(Finding::Pause);
            }
            Source::Gathered(words) => {
                let mut own = words[piece[0] as usize * GATHERED_PIECE..].iter().take(GATHERED_PIECE);
                return own.try_for_each(|word| visit(Finding::Word(word, None)));
            }
        };
        let asks_walk = !self.labeled && (wants_stabilizers || self.rules.symmetry.is_some());
        let mut walk = plan.walk_below(piece, true, job)?;
        loop {
            match walk.next(job)? {
                Step::Word => {
                    visit(Finding::Word(walk.word(), asks_walk.then(|| walk.stabilizer()).flatten()))?
                }
                Step::Words(sieve) if sieve.is_empty() => {}
                Step::Words(sieve) => visit(Finding::Words(&sieve))?,
                Step::Pause => visit(Finding::Pause)?,
                Step::End => break,
            }
        }
        plan.put_back(walk);
        Ok(())
    }

    /// None if the rules refuse a word. Else the order of its stabilizer if that is `wanted`, or any number.
    #[inline]
    fn judge(&self, word: &[u32], known: Option<u64>, wanted: bool, job: &Job) -> Result<Option<u64>> {
        if known != Some(1) && self.is_too_periodic(word) {
            return Ok(None);
        } else if !wanted && self.rules.symmetry.is_none() {
            return Ok(Some(1));
        }
        let order = known.map_or_else(|| self.stabilizer(word, job), Ok)?;
        Ok(self.rules.symmetry.as_ref().is_none_or(|orders| orders.contains(&order)).then_some(order))
    }

    /// As [`crate::listing::Catalog::list`].
    pub fn list(&self, piece: &[u32], label: Label<'_>, job: &Job, out: &mut dyn Sink<Word>) -> Result<()> {
        let wanted = out.wants_stabilizers() && !self.labeled;
        let mut writer = LineWriter::new(label, wanted, out);
        // Without the true group, a sieve knows nothing of stabilizers.
        let is_unruled = self.rules.symmetry.is_none() && !self.rules.aperiodic;
        let mut word = Vec::new();
        self.visit(piece, wanted, job, &mut |finding| match finding {
            Finding::Pause => writer.out.check(),
            Finding::Word(word, known) => match self.judge(word, known, wanted, job)? {
                Some(order) => writer.take(word, order),
                None => Ok(()),
            },
            Finding::Words(sieve) => {
                let (texts, tails) = (label.spelling.tails(sieve), sieve.all_tails());
                writer.begin(sieve.prefix);
                word.clear();
                word.extend_from_slice(sieve.prefix);
                sieve.try_for_each_position(|tail, is_asymmetric| {
                    let is_asymmetric = is_asymmetric && !self.labeled;
                    let order = if (is_asymmetric && self.rules.symmetry.is_none()) || (is_unruled && !wanted)
                    {
                        Some(1)
                    } else {
                        word.truncate(sieve.prefix.len());
                        word.extend_from_slice(&tails[tail]);
                        self.judge(&word, is_asymmetric.then_some(1), wanted, job)?
                    };
                    order.map_or(Ok(()), |order| writer.finish(&tails[tail], &texts[tail], order))
                })?;
                writer.out.wrote()
            }
        })
    }

    /// Visits every class with the order of its stabilizer, on all threads and in any order.
    pub(super) fn for_each_class(&self, job: &Job, visit: &(dyn Fn(&[u32], u64) + Sync)) -> Result<()> {
        if !matches!(self.source(job)?, Source::Gathered(_)) {
            let cost = Cost { seconds: self.listing_steps(job)? * Budget::STEP_SECONDS, bytes: 0.0 };
            job.admit("listing these classes for their symmetries", cost, "use a smaller cell")?;
        }
        let mut pieces = Vec::new();
        self.pieces(job, &mut |piece| job.check().map(|()| pieces.push(piece)))?;
        let stage = job.stage("counting by listing", pieces.len() as u64);
        parallel::for_each(pieces.len(), &|piece| {
            let offer = |word: &[u32], known| {
                self.judge(word, known, true, job)
                    .map(|order| order.into_iter().for_each(|order| visit(word, order)))
            };
            let mut word = Vec::new();
            self.visit(&pieces[piece], true, job, &mut |finding| match finding {
                Finding::Pause => job.check(),
                Finding::Word(word, known) => offer(word, known),
                Finding::Words(sieve) => sieve.try_for_each_tail(|tail, is_asymmetric| {
                    word.clear();
                    word.extend(sieve.prefix.iter().chain(tail));
                    offer(&word, is_asymmetric.then_some(1))
                }),
            })?;
            stage.advance(1)
        })
    }
}

/// Passes words to a sink, as text where it takes that. Only the letters that differ from the last word's are
/// written again.
struct LineWriter<'a> {
    label: Label<'a>,
    wants_stabilizers: bool,
    takes_text: bool,
    out: &'a mut dyn Sink<Word>,
    /// The label's number, and the letters that `line` has.
    object: Word,
    line: Vec<u8>,
    /// Where each letter begins in the line, and where the next would.
    starts: Vec<usize>,
}

impl<'a> LineWriter<'a> {
    fn new(label: Label<'a>, wants_stabilizers: bool, out: &'a mut dyn Sink<Word>) -> Self {
        let (object, line, starts) = (vec![label.number], label.head.to_vec(), vec![label.head.len()]);
        LineWriter { label, wants_stabilizers, takes_text: label.as_text, out, object, line, starts }
    }

    /// Begins words with this prefix.
    #[inline]
    fn begin(&mut self, prefix: &[u32]) {
        let same = self.object[1..].iter().zip(prefix).take_while(|(a, b)| a == b).count();
        self.object.truncate(same + 1);
        self.object.extend_from_slice(&prefix[same..]);
        if self.takes_text {
            self.starts.truncate(same + 1);
            self.line.truncate(self.starts[same]);
            for position in same..prefix.len() {
                self.label.spelling.write_from(position, &prefix[position..=position], &mut self.line);
                self.starts.push(self.line.len());
            }
        }
    }

    /// Passes on the word that has been begun and has this tail, whose text ends the line.
    #[inline]
    fn finish(&mut self, tail: &[u32], text: &[u8], stabilizer: u64) -> Result<()> {
        if self.takes_text
            && let Some(lines) = self.out.lines()
        {
            lines.extend_from_slice(&self.line);
            lines.extend_from_slice(text);
            return Ok(());
        }
        let stabilizer = Natural::from(stabilizer * self.label.kernel);
        if self.takes_text {
            let begun = self.line.len();
            self.line.extend_from_slice(text);
            self.takes_text = self.out.take_line(&self.line[..self.line.len() - 1], &stabilizer)?;
            self.line.truncate(begun);
        }
        if !self.takes_text {
            self.object.extend_from_slice(tail);
            self.out.take(&self.object, self.wants_stabilizers.then_some(stabilizer))?;
            self.object.truncate(self.object.len() - tail.len());
        }
        Ok(())
    }

    fn take(&mut self, word: &[u32], stabilizer: u64) -> Result<()> {
        self.begin(word);
        let space = self.line.pop();
        self.finish(&[], b"\n", stabilizer)?;
        self.line.extend(space);
        self.out.wrote()
    }
}
