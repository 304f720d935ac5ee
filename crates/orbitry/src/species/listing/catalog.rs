//! A species at one size, as the listing verbs see it.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use malachite::Natural;
use malachite::base::num::arithmetic::traits::Factorial;

use super::counts::{Counts, Ground};
use super::grammar::{FixedMarkers, Grammar, Rule, Skeleton};
use super::rank::Ranker;
use super::read::{Reader, different_labels, vanishing};
use super::sample::Sampler;
use super::term::parse::parse;
use super::term::{Arranger, Term, automorphisms, print, value};
use crate::combinat::ranking::{Degree, MAX_FIXED};
use crate::error::{Error, Result};
use crate::job::Job;
use crate::listing::scan::past_the_end;
use crate::listing::{Catalog, Found, Piece, Request, Sink, Value};
use crate::species::Species;
use crate::species::system::{Node, NodeId};
use crate::structure::{GraphCatalog, StructureCatalog};

/// The largest size of a structure, and exponent of a fixed marker.
const MAX_SIZE: u64 = 10_000_000;
/// A piece of a listing has about this many atoms in all.
const PIECE_ATOMS: u64 = 1 << 14;

pub(super) struct Terms {
    root: NodeId,
    labeled: bool,
    wanted: Degree,
    markers: Arc<[String]>,
    /// The number of lines in a piece. A listing that searches goes on where it stopped, so it is one piece.
    piece_lines: Option<u64>,
    /// What each thread's sampler is copied from. It holds the ranker, the counts and the grammar.
    pub(super) prototype: Mutex<Sampler>,
    idle: Mutex<Vec<Sampler>>,
}

pub enum SpeciesCatalog {
    Tables(Box<StructureCatalog>),
    Graphs(Box<GraphCatalog>),
    Terms(Box<dyn Catalog<Object = Term>>),
}

/// The structures of a species that a request selects.
pub fn catalog(species: &Species, root: NodeId, request: &Request, job: &Job) -> Result<SpeciesCatalog> {
    let mut grammar = Grammar::new(species, &FixedMarkers::default());
    if let (Skeleton::Structure(source), node) = grammar.skeleton(root) {
        if !source.connected
            && let Some(graphs) = GraphCatalog::new(&source.signature, request, job)?
        {
            return Ok(SpeciesCatalog::Graphs(graphs.into()));
        }
        let catalog = StructureCatalog::new(&source.signature, source.connected, request, job);
        return Ok(SpeciesCatalog::Tables(
            catalog.map_err(|error| error.at(grammar.system.spans[node]))?.into(),
        ));
    }
    Ok(SpeciesCatalog::Terms(Box::new(Terms::new(species, root, request, job)?)))
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Refuses a species that has counts but no structures.
fn check_listable(grammar: &mut Grammar, root: NodeId, fixed: &FixedMarkers) -> Result<()> {
    for id in grammar.reach(&[root], false) {
        let error = match grammar.system.nodes[id].clone() {
            Node::Difference(..) => Error::input(
                "a difference has counts but nothing to list: it does not say which structures are taken away",
            )
            .help("restrict the sizes instead, as in `Set[2..]` for `Set - 1 - X`; the built-in `Tree` can be listed"),
            Node::Inverse(_) => Error::input(
                "an inverse has counts but nothing to list: it is worked out by differences, and may be negative",
            )
            .help("write the species by an equation of its own, as in `T = X*Set(T)`"),
            Node::Connected(_) if !has_components(grammar, id) => Error::input(
                "this `Connected` has counts but nothing to list: they are a logarithm, worked out by differences",
            )
            .help("`Connected` can be listed for a species `Set(F)`, and for relations such as `Graph`"),
            Node::Functorial(_, inner) if grammar.is_signed(inner) => Error::input(
                "this has nothing to list: `PowerSet` counts with signs, so it cannot be on the right of `@`",
            ),
            Node::Functorial(_, inner) if grammar.uses(inner, |node| is_marked(node, fixed)) => {
                Error::input("a marker on the right of `@` cannot be fixed")
            }
            _ => continue,
        };
        return Err(error.at(grammar.system.spans[id]));
    }
    Ok(())
}

fn is_marked(node: &Node, fixed: &FixedMarkers) -> bool {
    match node {
        Node::Structure(signature) => signature.is_marked() && !fixed.0.is_empty(),
        other => matches!(other, Node::Mark(_)),
    }
}

/// Whether the structures of a `Connected` node are those of one component.
fn has_components(grammar: &mut Grammar, id: NodeId) -> bool {
    match grammar.skeleton(id).0 {
        Skeleton::Structure(source) => source.signature.has_components(),
        _ => !matches!(grammar.rule(id), Rule::Assembly(assembly) if assembly.outer == id),
    }
}

impl Terms {
    pub fn new(species: &Species, root: NodeId, request: &Request, job: &Job) -> Result<Terms> {
        let fixed = FixedMarkers(request.fixed.iter().map(|fixed| fixed.0).collect());
        if fixed.0.len() > MAX_FIXED {
            return Err(Error::refused(format!("at most {MAX_FIXED} markers can be fixed at once")));
        }
        let mut grammar = Grammar::new(species, &fixed);
        check_listable(&mut grammar, root, &fixed)?;
        if request.size > MAX_SIZE || request.fixed.iter().any(|fixed| fixed.1 > MAX_SIZE) {
            return Err(Error::refused(format!(
                "a structure's size and a marker's exponent are limited to {MAX_SIZE}"
            )));
        }
        let marks = request.fixed.iter().map(|&(marker, exponent)| fixed.degree(marker, exponent));
        let wanted = marks.fold(Degree::of_size(request.size as u32), |sum, marks| sum + marks);
        let searches = grammar.uses(root, |node| match node {
            Node::Group(_) | Node::Cartesian(..) | Node::Functorial(..) | Node::ArithmeticProduct(..) => {
                !request.labeled
            }
            other => matches!(other, Node::Structure(_)),
        });
        Ok(Terms {
            root,
            labeled: request.labeled,
            wanted,
            markers: grammar.markers.clone(),
            piece_lines: (!searches).then(|| PIECE_ATOMS.div_ceil(request.size + 1)),
            prototype: Sampler::new(Ranker::new(Counts::new(grammar, wanted, job)), root).into(),
            idle: Mutex::default(),
        })
    }

    /// Lends out a sampler. No lock is held meanwhile, as the work may be parallel.
    fn with_sampler<T>(&self, job: &Job, work: impl FnOnce(&mut Sampler) -> Result<T>) -> Result<T> {
        let idle = lock(&self.idle).pop();
        let mut sampler = idle.unwrap_or_else(|| lock(&self.prototype).clone());
        (sampler.ranker.counts.job, sampler.ranker.steps) = (job.clone(), Some(0));
        let result = work(&mut sampler);
        lock(&self.idle).push(sampler);
        result
    }

    fn with_ranker<T>(&self, job: &Job, work: impl FnOnce(&mut Ranker) -> Result<T>) -> Result<T> {
        self.with_sampler(job, |sampler| work(&mut sampler.ranker))
    }

    /// The length of the list. The tables that this builds are shared with all threads to come.
    fn count_for_all(&self, job: &Job) -> Result<Natural> {
        self.with_sampler(job, |sampler| {
            let count = self.count(&mut sampler.ranker)?;
            lock(&self.prototype).clone_from(sampler);
            Ok(count)
        })
    }

    fn count(&self, ranker: &mut Ranker) -> Result<Natural> {
        ranker.counts.count(self.root, self.labeled, self.wanted)
    }

    fn term_at(&self, ranker: &mut Ranker, rank: Natural) -> Result<Term> {
        let ground = if self.labeled { Ground::numbered } else { Ground::unlabeled };
        ranker.unrank(self.root, ground(self.wanted), rank)
    }

    /// The normal form of the structure on a line, or of its class.
    fn normal_form(&self, ranker: &mut Ranker, line: &str) -> Result<Term> {
        let term = Reader::new(&mut ranker.counts).read(self.root, &parse(line)?)?;
        let (labels, size) = (different_labels(&term)?, self.wanted.size());
        if term.size() != size {
            return Err(Error::input(format!(
                "expected a structure of size {size}, but this has size {}",
                term.size()
            )));
        }
        for (position, &marker) in ranker.counts.grammar.fixed.0.iter().enumerate() {
            let (name, wanted, found) =
                (&self.markers[marker], self.wanted.exponent(position), term.degree().exponent(position));
            if wanted != found {
                return Err(Error::input(format!(
                    "expected a structure with {name} = {wanted}, but this has {name} = {found}"
                )));
            }
        }
        if self.labeled {
            return match labels.last().filter(|&&last| last >= size) {
                Some(last) => {
                    Err(Error::input(format!("the labels must be 1 to {size}, but one is {}", last + 1)))
                }
                None => Ok(term),
            };
        }
        let mut arranger = Arranger::new(&ranker.counts.job);
        let class = arranger.unlabel(&term)?;
        if arranger.vanishes { Err(vanishing()) } else { Ok(class) }
    }
}

impl Catalog for Terms {
    type Object = Term;

    /// A piece is its number, in two halves.
    fn pieces(&self, job: &Job, emit: &mut dyn FnMut(Piece) -> Result<()>) -> Result<()> {
        let count = self.count_for_all(job)?;
        let Some(lines) = self.piece_lines else { return emit(vec![0, 0]) };
        (0..u64::MAX / lines)
            .take_while(|piece| count > piece * lines)
            .try_for_each(|piece| emit(vec![(piece >> 32) as u32, piece as u32]))
    }

    fn list(&self, piece: &[u32], job: &Job, out: &mut dyn Sink<Term>) -> Result<()> {
        let lines = self.piece_lines.unwrap_or(u64::MAX);
        let start = piece.iter().fold(0, |high, &low| high << 32 | u64::from(low)) * lines;
        self.with_ranker(job, |ranker| {
            ranker.steps = None;
            let end =
                u64::try_from(&self.count(ranker)?).unwrap_or(u64::MAX).min(start.saturating_add(lines));
            for rank in start..end {
                out.take(&self.term_at(ranker, rank.into())?, None)?;
                out.check()?;
            }
            Ok(())
        })
    }

    fn sampler(&self, job: &Job) -> Result<Box<crate::listing::Sampler<'_, Term>>> {
        if self.count_for_all(job)? == 0u32 {
            let markers =
                if self.wanted.marks() == Degree::ZERO { "" } else { " with these values of the markers" };
            return Err(Error::input(format!(
                "there is nothing to draw: no structure has size {}{markers}",
                self.wanted.size()
            )));
        }
        Ok(Box::new(|random, job| {
            self.with_sampler(job, |sampler| sampler.uniform(self.root, self.labeled, random))
        }))
    }

    fn read(&self, line: &str, job: &Job) -> Result<Term> {
        self.with_ranker(job, |ranker| self.normal_form(ranker, line))
    }

    /// Reading has made it canonical.
    fn canon(&self, term: Term, _: &Job) -> Result<Found<Term>> {
        Ok(term.into())
    }

    fn rank(&self, term: Term, job: &Job) -> Result<Natural> {
        self.with_ranker(job, |ranker| self.count(ranker).and_then(|_| ranker.rank(self.root, &term)))
    }

    fn unrank(&self, rank: &Natural, job: &Job) -> Result<Term> {
        self.with_ranker(job, |ranker| match self.count(ranker)? {
            count if *rank >= count => Err(past_the_end(rank, &count)),
            _ => self.term_at(ranker, rank.clone()),
        })
    }

    fn group_order(&self, _: &Job) -> Result<Natural> {
        Ok(Natural::factorial(self.wanted.size().into()))
    }

    fn stabilizer(&self, term: &Term, job: &Job) -> Result<Natural> {
        automorphisms(term, job)
    }

    fn write(&self, term: &Term, out: &mut Vec<u8>) {
        print(term, &self.markers, out)
    }

    fn value(&self, term: &Term) -> Value {
        value(term, &self.markers)
    }
}
