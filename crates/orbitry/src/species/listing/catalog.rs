//! A species at one size, as the listing verbs see it.

use std::sync::{Arc, Mutex, OnceLock};

use malachite::Natural;
use malachite::base::num::arithmetic::traits::Factorial;

use super::boltzmann::Boltzmann;
use super::counts::{Counts, Ground};
use super::generate::{Family, PartId, Plan, WordListing};
use super::grammar::{FixedMarkers, Grammar, Skeleton};
use super::graphs::{GraphSpecies, append_edges};
use super::rank::Ranker;
use super::read::{Reader, different_labels, vanishing};
use super::sample::Sampler;
use super::term::parse::parse;
use super::term::{Arranger, Term, automorphisms, value, write_terms};
use crate::combinat::graph::{Graph, GraphKind};
use crate::combinat::ranking::{Degree, MAX_FIXED};
use crate::error::{Error, Result};
use crate::files::nauty;
use crate::group::cached;
use crate::job::{Job, lock};
use crate::listing::scan::past_the_end;
use crate::listing::{Catalog, Found, Notation, Piece, Request, Sink, Value};
use crate::species::Species;
use crate::species::system::{Node, NodeId};
use crate::structure::{GraphCatalog, StructureCatalog};

/// The largest size of a structure, and exponent of a fixed marker.
const MAX_SIZE: u64 = 10_000_000;
/// A piece of a listing has about this many atoms in all.
const PIECE_ATOMS: u64 = 1 << 14;
/// From this size on, a quick sample is drawn without counts. Below it, the recursive method is as fast for one
/// sample and faster for many.
const LARGE_SAMPLE: u64 = 200;
/// How many sizes of a window are looked at for one that has structures, where the recursive method draws them.
const NEARBY_SIZES: usize = 64;

pub(super) struct Terms {
    root: NodeId,
    request: Request,
    wanted: Degree,
    graphs: Option<GraphSpecies>,
    markers: Arc<[String]>,
    /// The number of lines in a piece. A listing that searches goes on where it stopped, so it is one piece.
    piece_lines: Option<u64>,
    /// What each thread's sampler is copied from. It holds the ranker, the counts and the grammar.
    pub(super) prototype: Mutex<Sampler>,
    idle: Mutex<Vec<Sampler>>,
    idle_plans: Mutex<Vec<Plan>>,
    /// What each thread's is copied from, if the classes are listed as words.
    words: OnceLock<Option<Mutex<WordListing>>>,
    idle_words: Mutex<Vec<WordListing>>,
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

/// Refuses a species that has counts but no structures.
fn check_listable(grammar: &mut Grammar, root: NodeId, fixed: &FixedMarkers) -> Result<()> {
    for id in grammar.reach(&[root]) {
        let error = match grammar.system.nodes[id].clone() {
            Node::Difference(..) => Error::input(
                "a difference has counts but nothing to list: it does not say which structures are taken away",
            )
            .help("restrict the sizes instead, as in `Set[2..]` for `Set - 1 - X`; trees without a root are `EnrichedTree(R)`"),
            Node::Inverse(_) => Error::input(
                "an inverse has counts but nothing to list: it is worked out by differences, and may be negative",
            )
            .help("write the species by an equation of its own, as in `T = X*Set(T)`"),
            Node::Connected(_) if !grammar.has_components(id) => Error::input(
                "this `Connected` has counts but nothing to list: they are a logarithm, worked out by differences",
            )
            .help("`Connected` can be listed for a species `Set(F)`, and for relations such as `Graph`, colored or not"),
            Node::EnrichedTree(enrichment) if grammar.is_signed(enrichment) => {
                Error::input("this has nothing to list: `PowerSet` counts with signs, so it cannot enrich a tree")
            }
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
        // An enrichment has only as many atoms as a vertex has neighbors, so its searches are short.
        let parts = grammar.reach_through(&[root], |node| !matches!(node, Node::EnrichedTree(_)));
        let searches = parts.into_iter().any(|part| match &grammar.system.nodes[part] {
            Node::Group(_) | Node::Cartesian(..) | Node::Functorial(..) | Node::ArithmeticProduct(..) => {
                !request.labeled
            }
            other => matches!(other, Node::Structure(_)),
        });
        Ok(Terms {
            root,
            request: request.clone(),
            wanted,
            graphs: GraphSpecies::of(&mut grammar, root),
            markers: grammar.markers.clone(),
            piece_lines: (!searches).then(|| PIECE_ATOMS.div_ceil(request.size + 1)),
            prototype: Sampler::new(Ranker::new(Counts::new(grammar, wanted, job)), root).into(),
            idle: Mutex::default(),
            idle_plans: Mutex::default(),
            words: OnceLock::new(),
            idle_words: Mutex::default(),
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

    /// A ranker for a listing, which takes as many steps as it needs.
    fn listing_ranker(&self, job: &Job) -> Ranker {
        let mut ranker = lock(&self.prototype).ranker.clone();
        (ranker.counts.job, ranker.steps) = (job.clone(), None);
        ranker
    }

    /// Lends out a plan, with the part that is the whole list.
    fn with_plan<T>(&self, job: &Job, work: impl FnOnce(&mut Plan, PartId) -> Result<T>) -> Result<T> {
        let idle = lock(&self.idle_plans).pop();
        let mut plan = idle.unwrap_or_else(|| Plan::new(self.listing_ranker(job), self.root, &self.request));
        plan.ranker.counts.job = job.clone();
        let all = plan.part(Family::Rule(self.root), self.wanted)?;
        let result = work(&mut plan, all)?;
        lock(&self.idle_plans).push(plan);
        Ok(result)
    }

    /// Lends out a listing of words, if the classes are listed so. Tells whether they are.
    fn with_words(&self, job: &Job, work: impl FnOnce(&mut WordListing) -> Result<()>) -> Result<bool> {
        if !self.request.quick || self.request.labeled {
            return Ok(false);
        }
        let first = cached(&self.words, || {
            Ok(WordListing::new(self.listing_ranker(job), self.root)?.map(Mutex::new))
        })?;
        let Some(first) = first else { return Ok(false) };
        let idle = lock(&self.idle_words).pop();
        let mut words = idle.unwrap_or_else(|| lock(first).duplicate());
        words.ranker.counts.job = job.clone();
        work(&mut words)?;
        lock(&self.idle_words).push(words);
        Ok(true)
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
        ranker.counts.count(self.root, self.request.labeled, self.wanted)
    }

    /// Samples by the recursive method, at the nearest size of the window that has structures.
    fn counted_sampler(&self, job: &Job) -> Result<Box<crate::listing::Sampler<'_, Term>>> {
        let Request { size, spread, labeled, .. } = self.request;
        if self.count_for_all(job)? != 0u32 {
            return Ok(Box::new(move |random, job| {
                self.with_sampler(job, |sampler| sampler.uniform(self.root, labeled, random))
            }));
        }
        let mut sampler = lock(&self.prototype).clone();
        for size in (1..=spread).flat_map(|gap| [size - gap, size + gap]).take(NEARBY_SIZES) {
            sampler.ranker.counts.wanted = self.wanted.with_size(size as u32);
            if sampler.ranker.counts.count(self.root, labeled, self.wanted.with_size(size as u32))? != 0u32 {
                let sampler = Mutex::new(sampler);
                return Ok(Box::new(move |random, job| {
                    let mut sampler = lock(&sampler).clone();
                    (sampler.ranker.counts.job, sampler.ranker.steps) = (job.clone(), Some(0));
                    sampler.uniform(self.root, labeled, random)
                }));
            }
        }
        let markers =
            if self.wanted.marks() == Degree::ZERO { "" } else { " with these values of the markers" };
        let reach = spread.min(NEARBY_SIZES as u64 / 2);
        let sizes =
            if reach == 0 { size.to_string() } else { format!("{} to {}", size - reach, size + reach) };
        Err(Error::input(format!("there is nothing to draw: no structure has size {sizes}{markers}")))
    }

    fn term_at(&self, ranker: &mut Ranker, rank: Natural) -> Result<Term> {
        let ground = if self.request.labeled { Ground::numbered } else { Ground::unlabeled };
        ranker.unrank(self.root, ground(self.wanted), rank)
    }

    /// The normal form of the structure on a line, or of its class.
    fn normal_form(&self, ranker: &mut Ranker, line: &str) -> Result<Term> {
        let value = match self.graphs.as_ref().and_then(|graphs| Some((graphs, nauty::parse(line)?))) {
            Some((graphs, graph)) => graphs.value(graph?, self.wanted.size() as usize)?,
            None => parse(line)?,
        };
        let term = Reader::new(&mut ranker.counts).read(self.root, &value)?;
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
        if self.request.labeled {
            return match labels.last().filter(|&&last| last >= size) {
                Some(last) => {
                    Err(Error::input(format!("the labels must be 1 to {size}, but one is {}", last + 1)))
                }
                None => Ok(term),
            };
        }
        let mut arranger = Arranger { quick: self.request.quick, ..Arranger::new(&ranker.counts.job) };
        let class = arranger.unlabel(&term)?;
        if arranger.vanishes { Err(vanishing()) } else { Ok(class) }
    }
}

impl Catalog for Terms {
    type Object = Term;

    /// A piece of a plan is its number, in two halves.
    fn pieces(&self, job: &Job, emit: &mut dyn FnMut(Piece) -> Result<()>) -> Result<()> {
        if self.with_words(job, |words| words.pieces(emit))? {
            return Ok(());
        }
        // The tables that this builds are shared with all threads to come.
        let count = self.with_plan(job, |plan, all| {
            lock(&self.prototype).ranker.clone_from(&plan.ranker);
            Ok(plan.parts[all].count)
        })?;
        let Some(lines) = self.piece_lines else { return emit(vec![0, 0]) };
        (0..u64::MAX / lines)
            .take_while(|piece| count > piece * lines)
            .try_for_each(|piece| emit(vec![(piece >> 32) as u32, piece as u32]))
    }

    fn list(&self, piece: &[u32], job: &Job, out: &mut dyn Sink<Term>) -> Result<()> {
        if self.with_words(job, |words| words.list(piece, out))? {
            return Ok(());
        }
        let lines = self.piece_lines.unwrap_or(u64::MAX);
        let start = piece.iter().fold(0, |high, &low| high << 32 | u64::from(low)) * lines;
        // A plan knows the edges of trees, but not those of relations.
        let knows_edges = self.graphs.as_ref().is_some_and(GraphSpecies::is_of_trees);
        let notation =
            Some(self.request.notation).filter(|&notation| notation == Notation::Text || knows_edges);
        self.with_plan(job, |plan, all| {
            plan.list(all, start..plan.parts[all].count.min(start.saturating_add(lines)), notation, out)
        })
    }

    fn sampler(&self, job: &Job) -> Result<Box<crate::listing::Sampler<'_, Term>>> {
        let Request { size, spread, labeled, quick, .. } = self.request;
        if !quick || !self.request.fixed.is_empty() || (size < LARGE_SAMPLE && spread == 0) {
            return self.counted_sampler(job);
        }
        let grammar = lock(&self.prototype).ranker.counts.grammar.clone();
        let Some(boltzmann) = Boltzmann::new(&grammar, self.root, labeled, size, spread, job)? else {
            return self.counted_sampler(job);
        };
        Ok(Box::new(move |random, job| match boltzmann.sample(random, job)? {
            Some(term) => Ok(term),
            None => self.counted_sampler(job)?(random, job),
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
        // Positions go by the released forms.
        let is_quick = self.request.quick && !self.request.labeled;
        let term = if is_quick { Arranger::new(job).unlabel(&term)? } else { term };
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

    fn other_size(&self, term: &Term) -> Option<u64> {
        Some(term.size().into()).filter(|&size| size != self.request.size)
    }

    fn stabilizer(&self, term: &Term, job: &Job) -> Result<Natural> {
        automorphisms(term, job)
    }

    fn write(&self, term: &Term, out: &mut Vec<u8>) {
        write_terms(std::slice::from_ref(term), &self.markers, out)
    }

    fn value(&self, term: &Term) -> Value {
        value(term, &self.markers)
    }

    fn graph_kind(&self) -> Option<GraphKind> {
        self.graphs.as_ref().map(GraphSpecies::kind)
    }

    fn edges(&self, term: &Term, graph: &mut Graph) {
        append_edges(term, graph)
    }
}
