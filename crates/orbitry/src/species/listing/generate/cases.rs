//! Species whose classes are words under a group, in any order and by any member.
//!
//! A group with a few kinds of component is a coloring of its points. A Cartesian product is, for each pair
//! of classes, a coloring of one side's atoms by the other side's classes of twins. Each such *case* is
//! listed by the orderly walk of [`crate::canon::words`], and no canonical form is searched for.

use std::sync::Arc;

use malachite::Natural;
use malachite::base::num::arithmetic::traits::{Factorial, Pow};

use super::plan::COUNTED_SIZE;
use super::word_texts::Paired;
use super::words::{Meaning, Words};
use crate::canon::words::{EMPTY_PIECE, WordGroup};
use crate::combinat::binomials::multinomial;
use crate::combinat::ranking::{Degree, miscounted};
use crate::error::Result;
use crate::listing::{Piece, Sink};
use crate::species::listing::counts::Ground;
use crate::species::listing::grammar::{Assembly, Rule, Skeleton};
use crate::species::listing::rank::{ClassPairs, Classes, Ranker};
use crate::species::listing::term::{Term, symmetries};
use crate::species::system::{Node, NodeId, Primitive};

/// The most kinds of component, and the most steps spent on finding their contents.
const MAX_LETTERS: u32 = 256;
const MAX_CONTENT_STEPS: usize = 1 << 16;
/// A case with at most this many words is one piece.
const UNCUT_WORDS: u32 = 1 << 14;
/// With more than this many, the tables for finding words in bulk pay.
const BULK_WORDS: u32 = 1 << 18;

/// How often each of some components is used. Without a content, they may be used in any way.
#[derive(Clone)]
struct Filling {
    slots: u32,
    letters: Vec<Term>,
    content: Option<Vec<u32>>,
}

/// A listing in progress.
#[derive(Clone)]
enum Cases {
    /// The fillings still to come, the current one last, and the skeletons still to come for it.
    Filled {
        assembly: Assembly,
        fillings: Vec<Arc<Filling>>,
        skeletons: Option<Classes>,
    },
    Paired(ClassPairs),
}

#[derive(Clone)]
enum Case {
    Filled(Assembly, Term, Arc<Filling>),
    Paired([Term; 2]),
}

/// One thread's way through the cases.
pub struct WordListing {
    pub ranker: Ranker,
    first: Cases,
    cases: Cases,
    /// The number of cases that have been passed.
    passed: u64,
    /// Those of the last of them.
    words: Option<Words>,
}

impl WordListing {
    /// A listing of a rule's classes, if they are words.
    pub fn new(mut ranker: Ranker, root: NodeId) -> Result<Option<WordListing>> {
        let (degree, grammar) = (ranker.counts.wanted, &mut ranker.counts.grammar);
        let assembly = match (grammar.skeleton(root).0, grammar.rule(root)) {
            _ if degree.size() == 0 || grammar.is_signed(root) => return Ok(None),
            (Skeleton::Both(left, right), _) => {
                return Ok(Some(WordListing::of(
                    ranker,
                    Cases::Paired(ClassPairs::new([left, right], degree, false)),
                )));
            }
            (_, Rule::Collection(c))
                if matches!(c.primitive, Primitive::Cyc | Primitive::Bracelet | Primitive::Chain) =>
            {
                grammar.as_assembly(c)
            }
            (_, Rule::Assembly(assembly)) => assembly,
            _ => return Ok(None),
        };
        let is_marked = |node: &Node| matches!(node, Node::Mark(_) | Node::Structure(_));
        let has_marks = !grammar.fixed.0.is_empty() && grammar.uses(assembly.outer, is_marked);
        if assembly.holes > 0 || assembly.inner == grammar.atom || has_marks {
            return Ok(None);
        }
        let fillings = fillings(&mut ranker, assembly)?;
        Ok(fillings
            .map(|fillings| WordListing::of(ranker, Cases::Filled { assembly, fillings, skeletons: None })))
    }

    fn of(ranker: Ranker, cases: Cases) -> WordListing {
        WordListing { ranker, first: cases.clone(), cases, passed: 0, words: None }
    }

    pub fn duplicate(&self) -> WordListing {
        WordListing::of(self.ranker.clone(), self.first.clone())
    }

    /// A piece is the number of its case, in two halves, and a prefix of that one's words.
    pub fn pieces(&mut self, emit: &mut dyn FnMut(Piece) -> Result<()>) -> Result<()> {
        let (mut cases, job) = (self.first.clone(), self.ranker.counts.job.clone());
        for number in 0u64.. {
            let Some(case) = cases.next(&mut self.ranker)? else { break };
            let mut emit =
                |prefix: Piece| emit([vec![(number >> 32) as u32, number as u32], prefix].concat());
            match case.most_words() <= UNCUT_WORDS {
                true => emit(Vec::new())?,
                false => case.words(&mut self.ranker)?.walker.cut(&job, &mut emit)?,
            }
        }
        Ok(())
    }

    pub fn list(&mut self, piece: &[u32], out: &mut dyn Sink<Term>) -> Result<()> {
        let (number, prefix) = (u64::from(piece[0]) << 32 | u64::from(piece[1]), &piece[2..]);
        if prefix == EMPTY_PIECE {
            return Ok(());
        } else if self.passed > number + 1 {
            (self.cases, self.passed) = (self.first.clone(), 0);
        }
        while self.passed <= number {
            let case = self.cases.next(&mut self.ranker)?.ok_or_else(miscounted)?;
            self.words = (self.passed == number).then(|| case.words(&mut self.ranker)).transpose()?;
            self.passed += 1;
        }
        self.words.as_mut().ok_or_else(miscounted)?.list(prefix, &mut self.ranker.counts, out)
    }
}

/// All the ways to fill an assembly's slots, unless they are too many.
fn fillings(ranker: &mut Ranker, assembly: Assembly) -> Result<Option<Vec<Arc<Filling>>>> {
    let (degree, mut letters) = (ranker.counts.wanted, Vec::new());
    // Most species have too many components at a small size already, which spares their large counts.
    for size in [degree.size().min(COUNTED_SIZE), degree.size()] {
        if ranker
            .counts
            .table(assembly.inner, false, size)?
            .up_to(size)
            .iter()
            .map(|row| &row.1)
            .sum::<Natural>()
            > MAX_LETTERS
        {
            return Ok(None);
        }
    }
    for (part, count) in ranker.counts.table(assembly.inner, false, degree.size())?.up_to(degree.size()) {
        for rank in 0..u32::try_from(count).unwrap_or(0) {
            letters.push(ranker.unrank(assembly.inner, Ground::unlabeled(*part), rank.into())?);
        }
    }
    if let Some(unit) = letters.first().map(Term::degree)
        && unit.size() > 0
        && letters.iter().all(|letter| letter.degree() == unit)
    {
        let slots = degree.size() / unit.size();
        return Ok(Some(Vec::from_iter(
            (unit.times(slots) == degree).then(|| Filling { slots, letters, content: None }.into()),
        )));
    }
    let slots = ranker.counts.filler_counts(assembly, false, degree.size())?;
    let (mut fillings, mut pending) = (Vec::new(), vec![(Vec::<(usize, u32)>::new(), letters.len(), degree)]);
    for _ in 0..MAX_CONTENT_STEPS {
        // Some letters with their uses, the number of letters that are still open, and the degree that is
        // left.
        let Some((chosen, open, left)) = pending.pop() else { return Ok(Some(fillings)) };
        let used: u32 = chosen.iter().map(|letter| letter.1).sum();
        if left == Degree::ZERO && slots.contains(&used) {
            let (letters, content) =
                chosen.iter().map(|&(letter, uses)| (letters[letter].clone(), uses)).unzip();
            fillings.push(Filling { slots: used, letters, content: Some(content) }.into());
        }
        for (letter, term) in letters[..open].iter().enumerate() {
            let fitting = (1..slots.end.saturating_sub(used))
                .map_while(|uses| Some((uses, left.minus(term.degree().times(uses))?)));
            // The last letter must use up what is left.
            for (uses, left) in fitting.filter(|(_, left)| letter > 0 || *left == Degree::ZERO) {
                pending.push(([&chosen[..], &[(letter, uses)]].concat(), letter, left));
            }
        }
        if pending.len() > MAX_CONTENT_STEPS {
            break;
        }
    }
    Ok(None)
}

impl Cases {
    fn next(&mut self, ranker: &mut Ranker) -> Result<Option<Case>> {
        let (assembly, fillings, skeletons) = match self {
            Cases::Paired(pairs) => return Ok(pairs.next(ranker)?.map(Case::Paired)),
            Cases::Filled { assembly, fillings, skeletons } => (*assembly, fillings, skeletons),
        };
        while let Some(filling) = fillings.last() {
            let mut classes = match skeletons.take() {
                Some(classes) => classes,
                None => ranker.classes(assembly.outer, Degree::of_size(filling.slots))?,
            };
            if let Some(skeleton) = classes.next(ranker)? {
                *skeletons = Some(classes);
                return Ok(Some(Case::Filled(assembly, skeleton, filling.clone())));
            }
            fillings.pop();
        }
        Ok(None)
    }
}

impl Filling {
    fn words(&self) -> Natural {
        self.content
            .as_deref()
            .map_or_else(|| Natural::from(self.letters.len()).pow(self.slots.into()), multinomial)
    }
}

impl Case {
    fn most_words(&self) -> Natural {
        match self {
            Case::Filled(_, _, filling) => filling.words(),
            Case::Paired(sides) => Natural::factorial(sides[0].size().into()),
        }
    }

    fn words(self, ranker: &mut Ranker) -> Result<Words> {
        let job = ranker.counts.job.clone();
        let in_bulk = self.most_words() > BULK_WORDS;
        let (group, colors, content, meaning) = match self {
            Case::Filled(assembly, skeleton, filling) => {
                let Filling { letters, content, .. } = (*filling).clone();
                let group = WordGroup::new(symmetries(&skeleton, &job)?.0);
                (
                    group,
                    letters.len(),
                    content,
                    Meaning::filled(assembly, skeleton, letters, &mut ranker.counts)?,
                )
            }
            Case::Paired(sides) => {
                let [left, right] = [ranker.side(sides[0].clone())?, ranker.side(sides[1].clone())?];
                // The side with the larger classes of twins makes fewer words.
                let moving = usize::from(multinomial(&right.content()) <= multinomial(&left.content()));
                let (side, staying) = if moving == 0 { (left, right) } else { (right, left) };
                let group = WordGroup::recoloring(staying.group.clone(), side.swaps.clone())?;
                let meaning = Meaning::Paired(Paired::new(
                    sides,
                    moving,
                    side.twins.clone(),
                    &ranker.counts.grammar.markers,
                ));
                (group, side.twins.len(), Some(side.content()), meaning)
            }
        };
        let walker = group.walker(colors as u32, content, in_bulk, &job)?;
        Ok(Words { group, walker, knows_stabilizers: colors > 1, meaning })
    }
}
