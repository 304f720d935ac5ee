//! Orderly generation: a walk through the prefixes of least words, in increasing order.

use std::ops::Range;
use std::sync::Arc;

use super::alphabet::Alphabet;
use super::stock::{Contents, Floors, Stock};
use super::tails::{Sieve, Tails};
use crate::error::Result;
use crate::job::Job;
use crate::listing::{Piece, Sink};

/// A piece with no lines. It is cut now and then during a long search, which lets the listing stop.
pub const EMPTY_PIECE: [u32; 1] = [u32::MAX];

/// Tells the prefixes of least words from others.
///
/// A judge keeps its knowledge by the length of the prefix, so going back needs no call: the word that it
/// is shown is always a prefix of the last one that it accepted, and one more letter.
pub trait Judge: Send {
    /// About how many calls of [`Judge::accepts`] take a millisecond or less.
    const QUICK_CALLS: u32;

    /// A piece has at most 2 to this power words to decide on. Its lines should stay within a few megabytes.
    fn piece_bits(len: usize) -> u32 {
        21u32.saturating_sub(len.max(1).ilog2()).clamp(1, 16)
    }

    /// The letters that are worth trying after a prefix.
    fn letters(&self, _prefix: &[u32], colors: u32) -> Range<u32> {
        0..colors
    }

    /// True for every prefix of a least word, and for no whole word that is not least.
    fn accepts(&mut self, word: &[u32], job: &Job) -> Result<bool>;

    /// Takes in a word that another judge of this kind has accepted.
    fn recall(&mut self, word: &[u32], job: &Job) -> Result<()> {
        self.accepts(word, job).map(drop)
    }

    /// Sifts the tails by every symmetry that an accepted prefix leaves undecided. Only judges that are
    /// given [`Tails`] need this.
    fn sift(&mut self, _sieve: &mut Sieve<'_>) {}
}

/// What all the walks of one listing share.
#[derive(Clone)]
pub struct Ground {
    pub len: usize,
    pub colors: u32,
    pub contents: Arc<Contents>,
    pub floors: Arc<Floors>,
    /// If present, the last letters are decided all at once.
    pub tails: Option<Arc<Tails>>,
}

/// A [`Walk`] with any judge.
pub trait Walker: Send {
    fn cut(&mut self, job: &Job, emit: &mut dyn FnMut(Piece) -> Result<()>) -> Result<()>;
    fn list(&mut self, piece: &[u32], alphabet: &Alphabet, job: &Job, out: &mut Sink<'_>) -> Result<()>;
}

/// A place in the tree of prefixes. After an error it is of no more use.
pub struct Walk<J> {
    ground: Ground,
    judge: J,
    stock: Stock,
    word: Vec<u32>,
}

/// What a walk has come to.
enum Step {
    Prefix,
    /// Time to see whether the walk should stop.
    Pause,
}

impl<J: Judge> Walk<J> {
    pub fn new(ground: &Ground, judge: J) -> Walk<J> {
        let stock = Stock::new(ground.contents.clone(), ground.floors.clone(), ground.len);
        Walk { ground: ground.clone(), judge, stock, word: Vec::with_capacity(ground.len) }
    }

    fn last_depth(&self) -> usize {
        self.ground.len - self.ground.tails.as_ref().map_or(0, |tails| tails.len())
    }

    fn pop(&mut self) -> Option<u32> {
        self.word.pop().inspect(|&letter| self.stock.put_back(&self.word, letter))
    }

    /// Visits, in order, the shortest accepted extensions of the word for which `is_leaf` holds.
    fn descend(
        &mut self,
        job: &Job,
        is_leaf: impl Fn(&Self) -> bool,
        mut visit: impl FnMut(&mut Self, Step) -> Result<()>,
    ) -> Result<()> {
        if is_leaf(self) {
            return visit(self, Step::Prefix);
        }
        let root = self.word.len();
        let (mut from, mut calls) = (0, 0);
        loop {
            let letters = self.judge.letters(&self.word, self.ground.colors);
            let first = letters.start.max(from).max(self.ground.floors.after(&self.word));
            let Some(letter) = (first..letters.end).find(|&letter| self.stock.take(&self.word, letter))
            else {
                if self.word.len() == root {
                    return Ok(());
                }
                from = self.pop().map_or(0, |letter| letter + 1);
                continue;
            };
            self.word.push(letter);
            calls += 1;
            if calls == J::QUICK_CALLS {
                calls = 0;
                visit(self, Step::Pause)?;
            }
            if self.judge.accepts(&self.word, job)? {
                if !is_leaf(self) {
                    from = 0;
                    continue;
                }
                visit(self, Step::Prefix)?;
            }
            self.pop();
            from = letter + 1;
        }
    }
}

impl<J: Judge> Walker for Walk<J> {
    fn cut(&mut self, job: &Job, emit: &mut dyn FnMut(Piece) -> Result<()>) -> Result<()> {
        let Ground { len, colors, .. } = self.ground;
        let bits = f64::from(J::piece_bits(len));
        let deepest = self.last_depth().min(len.saturating_sub(1));
        let is_leaf = |walk: &Self| {
            let depth = walk.word.len();
            // The margin keeps rounding from moving the cut where the count is a power of 2.
            depth >= deepest || walk.stock.log2_completions(len - depth, colors) < bits + 1e-6
        };
        let mut is_idle = false;
        self.descend(job, is_leaf, |walk, step| match step {
            Step::Prefix => {
                is_idle = false;
                emit(walk.word.clone())
            }
            Step::Pause if std::mem::replace(&mut is_idle, true) => emit(EMPTY_PIECE.to_vec()),
            Step::Pause => job.check(),
        })
    }

    fn list(&mut self, piece: &[u32], alphabet: &Alphabet, job: &Job, out: &mut Sink<'_>) -> Result<()> {
        let common = self.word.iter().zip(piece).take_while(|(a, b)| a == b).count();
        while self.word.len() > common {
            self.pop();
        }
        for &letter in &piece[common..] {
            self.stock.take(&self.word, letter);
            self.word.push(letter);
            self.judge.recall(&self.word, job)?;
        }
        let depth = self.last_depth();
        self.descend(
            job,
            |walk| walk.word.len() == depth,
            |walk, step| match (step, &walk.ground.tails) {
                (Step::Pause, _) => out.check(),
                (Step::Prefix, None) => out.line_with(|line| alphabet.write(&walk.word, line)),
                (Step::Prefix, Some(tails)) => {
                    let mut sieve = tails.after(&walk.word, walk.stock.remaining());
                    walk.judge.sift(&mut sieve);
                    out.lines_with(|lines| sieve.write(alphabet, lines))
                }
            },
        )
    }
}
