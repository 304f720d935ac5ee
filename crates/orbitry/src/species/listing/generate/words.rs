//! The least words of one case, as the structures that they stand for.

use malachite::Natural;
use malachite::base::num::basic::traits::One;

use super::word_texts::{FilledText, Paired};
use crate::canon::words::{Sieve, Step, Walker, WordGroup};
use crate::error::Result;
use crate::job::Job;
use crate::listing::Sink;
use crate::species::listing::counts::Counts;
use crate::species::listing::grammar::{Assembly, Grammar};
use crate::species::listing::term::{Term, automorphisms};

pub struct Words {
    pub group: WordGroup,
    pub walker: Box<dyn Walker>,
    /// Whether the walk's stabilizers are those of the group. With one letter it ignores the group.
    pub knows_stabilizers: bool,
    pub meaning: Meaning,
}

pub enum Meaning {
    /// A component for each letter, with its automorphisms.
    Filled {
        assembly: Assembly,
        skeleton: Term,
        letters: Vec<Term>,
        automorphisms: Vec<Natural>,
        text: Option<FilledText>,
    },
    Paired(Paired),
}

impl Meaning {
    pub fn filled(
        assembly: Assembly,
        skeleton: Term,
        letters: Vec<Term>,
        counts: &mut Counts,
    ) -> Result<Meaning> {
        let automorphisms =
            letters.iter().map(|letter| automorphisms(letter, &counts.job)).collect::<Result<_>>()?;
        let text = FilledText::new(
            &skeleton,
            counts.grammar.is_spliced(assembly),
            &letters,
            &counts.grammar.markers,
        );
        Ok(Meaning::Filled { assembly, skeleton, letters, automorphisms, text })
    }

    /// A word's line, if that needs no term.
    #[inline]
    fn text(&mut self, word: &[u32]) -> Option<&[u8]> {
        match self {
            Meaning::Filled { text, .. } => text.as_mut().map(|text| text.of(word)),
            Meaning::Paired(paired) => Some(paired.text(word)),
        }
    }

    fn term(&mut self, word: &[u32], grammar: &mut Grammar) -> Term {
        match self {
            Meaning::Filled { assembly, skeleton, letters, .. } => {
                let fillers = word.iter().map(|&letter| letters[letter as usize].clone()).collect();
                let (kind, children) = grammar.fill_slots(*assembly, skeleton.clone(), fillers);
                Term::new(kind, children)
            }
            Meaning::Paired(paired) => paired.term(word),
        }
    }

    /// Appends the lines of some words, which must need no terms.
    fn write_all(&mut self, words: &Sieve<'_>, lines: &mut Vec<u8>) {
        if let Meaning::Filled { text: Some(text), .. } = self
            && text.is_in_order()
        {
            return text.write_all(words, lines);
        }
        let mut word = words.prefix.to_vec();
        words.for_each_tail(|tail| {
            word.splice(words.prefix.len().., tail.iter().copied());
            lines.extend_from_slice(self.text(&word).unwrap_or_default());
            lines.push(b'\n');
        });
    }
}

impl Words {
    pub fn list(&mut self, prefix: &[u32], counts: &mut Counts, out: &mut dyn Sink<Term>) -> Result<()> {
        let (job, wants_stabilizers) = (counts.job.clone(), out.wants_stabilizers());
        let mut takes_lines = !matches!(self.meaning, Meaning::Filled { text: None, .. });
        self.walker.seek(prefix, takes_lines && out.lines().is_some(), &job)?;
        loop {
            match self.walker.next(&job)? {
                Step::Word => {
                    let word = self.walker.word();
                    let stabilizer = if wants_stabilizers { self.stabilizer(word, &job)? } else { None };
                    if takes_lines && let Some(text) = self.meaning.text(word) {
                        takes_lines = out.take_line(text, stabilizer.as_ref().unwrap_or(&Natural::ONE))?;
                    }
                    if !takes_lines {
                        out.take(&self.meaning.term(word, &mut counts.grammar), stabilizer)?;
                    }
                }
                Step::Words(words) => {
                    self.meaning.write_all(&words, out.lines().expect("words in bulk were asked for"));
                    out.wrote()?;
                }
                Step::Pause => out.check()?,
                Step::End => return Ok(()),
            }
        }
    }

    /// The automorphisms of a word's structure. Where a component has no atoms, the word does not tell.
    fn stabilizer(&self, word: &[u32], job: &Job) -> Result<Option<Natural>> {
        let own = match &self.meaning {
            Meaning::Filled { letters, .. } if letters.iter().any(|letter| letter.size() == 0) => {
                return Ok(None);
            }
            Meaning::Filled { automorphisms, .. } if automorphisms.iter().any(|own| *own != 1u32) => {
                word.iter().map(|&letter| &automorphisms[letter as usize]).product()
            }
            _ => Natural::ONE,
        };
        let seen = self.walker.stabilizer().filter(|_| self.knows_stabilizers);
        Ok(Some(own * seen.map_or_else(|| self.group.stabilizer(word, job), |order| Ok(order.into()))?))
    }
}
