//! From a tree of values to the labeled structure that it means, if the species has that structure.

use std::collections::BTreeMap;

use malachite::Natural;

use super::counts::Counts;
use super::grammar::{Assembly, Collection, Rule, Skeleton, Source, Tree, Unary, factors, opening};
use super::term::parse::{expected, form, from_letters, hole_number, letters, list_name};
use super::term::{Arranger, Kind, Structure, Tag, Term, UNDEFINED, UNLABELED, inverse};
use crate::combinat::ranking::Degree;
use crate::error::{Error, Result};
use crate::group::Perm;
use crate::listing::Value;
use crate::species::sizes::{Sizes, UNBOUNDED};
use crate::species::system::{NodeId, Primitive};
use crate::stack::deeper;
use crate::structure::Token;

pub struct Reader<'a> {
    counts: &'a mut Counts,
    /// The skeletons that are being read, the innermost last.
    scopes: Vec<Scope>,
}

/// Gives a skeleton's fillers their slots as they appear.
struct Scope {
    assembly: Assembly,
    /// Whether the fillers are a functor's, which are skeletons themselves and all differ.
    of_functor: bool,
    fillers: Vec<Term>,
    /// By the filler, and by the name that tells equal ones without atoms apart.
    slots: BTreeMap<(Term, String), u32>,
}

/// The parts of a node with this tag.
fn parts<'v>(value: &'v Value, tag: &str) -> Result<&'v [Value]> {
    match value {
        Value::Node(found, parts) if found == tag => Ok(parts),
        _ => Err(expected(&form(tag), value)),
    }
}

/// The parts of a node with this tag, which must be so many.
fn exactly<'v>(value: &'v Value, tag: &str, count: usize) -> Result<&'v [Value]> {
    let parts = parts(value, tag)?;
    match parts.len() {
        found if found == count => Ok(parts),
        found => Err(Error::input(format!("expected {count} parts in {}, but found {found}", form(tag)))),
    }
}

/// A term's labels in increasing order, which must all differ.
pub fn different_labels(term: &Term) -> Result<Vec<u32>> {
    let labels = term.labels();
    match labels.windows(2).any(|pair| pair[0] == pair[1]) {
        true => Err(Error::input("a label appears twice in one structure")),
        false => Ok(labels),
    }
}

pub fn vanishing() -> Error {
    Error::input(
        "the components of a `PowerSet` must not be isomorphic, nor be exchanged oddly by a symmetry",
    )
}

impl<'a> Reader<'a> {
    pub fn new(counts: &'a mut Counts) -> Reader<'a> {
        Reader { counts, scopes: Vec::new() }
    }

    fn arrange(&mut self, kind: Kind, children: Vec<Term>) -> Result<Term> {
        let mut arranger = Arranger::new(&self.counts.job);
        let term = arranger.arrange(kind, children)?;
        if arranger.vanishes { Err(vanishing()) } else { Ok(term) }
    }

    pub fn read(&mut self, id: NodeId, value: &Value) -> Result<Term> {
        self.counts.job.check()?;
        deeper(|| self.read_rule(id, value))
    }

    fn read_rule(&mut self, id: NodeId, value: &Value) -> Result<Term> {
        match self.counts.grammar.rule(id) {
            Rule::Number(number) => read_number(&number, value),
            Rule::Atom => self.atom(value),
            Rule::Mark(marker, degree) => match (value, &self.counts.grammar.markers[marker]) {
                (Value::Text(found), name) if found == name => {
                    Ok(Term::with_degree(Kind::Mark(marker), degree, vec![]))
                }
                (_, name) => Err(expected(&format!("the marker `{name}`"), value)),
            },
            Rule::Hole if hole_number(value) == Some(1) => Ok(Term::leaf(Kind::Hole)),
            Rule::Hole => Err(expected("the hole `_`", value)),
            Rule::Unary(Unary::Star, starred) => {
                Ok(Term::new(Kind::Star, vec![self.read(starred, &parts(value, "Pointed")?[0])?]))
            }
            Rule::Sum { alternatives, .. } => self.choice(id, &alternatives, value),
            Rule::Product(steps) => self.product(&steps, exactly(value, "Product", steps.len() + 1)?.iter()),
            Rule::Collection(collection) => {
                self.collection(collection, parts(value, list_name(collection.primitive))?.iter())
            }
            Rule::Unary(Unary::Cut(primitive), body) => self.cut(primitive, body, value),
            Rule::Unary(Unary::Restrict(sizes), inner) => {
                let term = self.read(inner, value)?;
                check_size(sizes, term.size() as usize, "a part's size").map(|()| term)
            }
            Rule::Tree(tree) => self.tree(tree, value),
            Rule::Assembly(assembly) => self.assembly(assembly, value),
        }
    }

    fn read_all<'v>(&mut self, id: NodeId, values: impl Iterator<Item = &'v Value>) -> Result<Vec<Term>> {
        values.map(|value| self.read(id, value)).collect()
    }

    fn atom(&mut self, value: &Value) -> Result<Term> {
        let Some(mut scope) = self.scopes.pop() else {
            return match *value {
                Value::Integer(label) if (1..=UNLABELED.into()).contains(&label) => {
                    Ok(Term::atom(label as u32 - 1))
                }
                Value::Integer(label) => {
                    Err(Error::input(format!("labels go from 1 to {UNLABELED}, and this is {label}")))
                }
                _ => Err(expected("a label", value)),
            };
        };
        let slot = self.slot(&mut scope, value);
        self.scopes.push(scope);
        slot.map(Term::atom)
    }

    fn slot(&mut self, scope: &mut Scope, value: &Value) -> Result<u32> {
        let outer_holes: usize = self.scopes.iter().map(|outer| outer.assembly.holes as usize).sum();
        let hole = hole_number(value).and_then(|number| number.checked_sub(outer_holes + 1));
        if let Some(hole) = hole.filter(|&hole| hole < scope.assembly.holes as usize) {
            return Ok(hole as u32);
        }
        let (filler, name) = if scope.of_functor {
            (self.skeleton(scope.assembly.inner, &exactly(value, "Component", 1)?[0])?, None)
        } else if scope.assembly.inner == self.counts.grammar.atom {
            (deeper(|| self.atom(value))?, None)
        } else {
            let parts = parts(value, "Component")?;
            (self.read(scope.assembly.inner, &parts[0])?, parts.get(1))
        };
        let next = scope.assembly.holes + scope.fillers.len() as u32;
        let name = match name {
            _ if scope.of_functor || filler.size() > 0 => String::new(),
            Some(Value::Text(name)) => name.clone(),
            _ => format!("#{next}"),
        };
        let slot = *scope.slots.entry((filler.clone(), name)).or_insert(next);
        if slot == next {
            scope.fillers.push(filler);
        }
        Ok(slot)
    }

    fn choice(&mut self, sum: NodeId, alternatives: &[NodeId], value: &Value) -> Result<Term> {
        let tag = self.counts.grammar.tag(sum);
        let (index, term) = match tag {
            Tag::Hidden => {
                // The collections of an enrichment may differ only in their lengths.
                let (grammar, mut index) = (&mut self.counts.grammar, None);
                for (i, &alternative) in alternatives.iter().enumerate().rev() {
                    let is_excluded = matches!((grammar.rule(alternative), value),
                        (Rule::Collection(c), Value::Node(_, parts)) if !c.lengths.contains(parts.len() as u64));
                    if grammar.openings(alternative) & opening(value) != 0
                        && (index.is_none() || !is_excluded)
                    {
                        index = Some(i);
                    }
                }
                let index = index.ok_or_else(|| expected("one of the alternatives of a sum", value))?;
                (index, self.read(alternatives[index], value)?)
            }
            Tag::Letter => {
                let parts = parts(value, "Choice")?;
                let index = read_letters(&alternatives.len().into(), &parts[0])?;
                let index = usize::try_from(&index).unwrap_or_default();
                (index, self.read(alternatives[index], &parts[1])?)
            }
            Tag::Derived => {
                let (items, own) = derived(exactly(value, "Product", alternatives.len())?)?;
                let Rule::Product(steps) = self.counts.grammar.rule(alternatives[own]) else {
                    return Err(no_such());
                };
                (own, self.product(&steps, items.into_iter())?)
            }
        };
        Ok(Term::new(Kind::Choice(index as u32, tag), vec![term]))
    }

    fn product<'v>(
        &mut self,
        steps: &[(NodeId, NodeId)],
        values: impl Iterator<Item = &'v Value>,
    ) -> Result<Term> {
        let children = factors(steps).zip(values).map(|(factor, value)| self.read(factor, value));
        Ok(Term::new(Kind::Product, children.collect::<Result<_>>()?))
    }

    fn collection<'v>(
        &mut self,
        c: Collection,
        values: impl ExactSizeIterator<Item = &'v Value>,
    ) -> Result<Term> {
        check_size(
            c.lengths,
            values.len(),
            &format!("the number of parts in {}", form(list_name(c.primitive))),
        )?;
        let components = self.read_all(c.inner, values)?;
        self.arrange(Kind::List(c.primitive), components)
    }

    fn collection_rule(&mut self, id: NodeId) -> Result<Collection> {
        if let Rule::Collection(collection) = self.counts.grammar.rule(id) {
            Ok(collection)
        } else {
            Err(no_such())
        }
    }

    /// Takes the derived component out from among the others.
    fn cut(&mut self, primitive: Primitive, body: NodeId, value: &Value) -> Result<Term> {
        let (items, own) = derived(parts(value, list_name(primitive))?)?;
        let (before, after) = (items[..own].iter().copied(), items[own + 1..].iter().copied());
        let (cases, is_sum) = match self.counts.grammar.rule(body) {
            Rule::Sum { alternatives, .. } => (alternatives.to_vec(), true),
            _ => (vec![body], false),
        };
        for (case, index) in cases.into_iter().zip(0..) {
            let Rule::Product(steps) = self.counts.grammar.rule(case) else { continue };
            let rules: Vec<_> = factors(&steps).collect();
            let last = self.collection_rule(rules[rules.len() - 1])?;
            let children = match primitive {
                Primitive::Seq => {
                    let first = self.collection_rule(rules[0])?;
                    if !first.lengths.contains(own as u64) {
                        continue;
                    }
                    vec![
                        self.collection(first, before)?,
                        self.read(rules[1], items[own])?,
                        self.collection(last, after)?,
                    ]
                }
                Primitive::Chain => {
                    let arm = self.collection_rule(last.inner)?;
                    let arms = vec![self.collection(arm, before.rev())?, self.collection(arm, after)?];
                    vec![self.read(rules[0], items[own])?, self.arrange(Kind::List(Primitive::Set), arms)?]
                }
                _ => {
                    let others: Vec<_> = after.chain(before).collect();
                    vec![self.read(rules[0], items[own])?, self.collection(last, others.into_iter())?]
                }
            };
            let mut term = Term::new(Kind::Product, children);
            if is_sum {
                term = Term::new(Kind::Choice(index, self.counts.grammar.tag(body)), vec![term]);
            }
            return Ok(Term::new(Kind::Cut(primitive), vec![term]));
        }
        Err(Error::input(format!("a sequence cannot have {} parts here", items.len())))
    }

    fn tree(&mut self, tree: Tree, value: &Value) -> Result<Term> {
        let halves = if parts(value, "Edge").is_ok() {
            self.read_all(tree.planted, exactly(value, "Edge", 2)?.iter())?
        } else {
            let (root, forests) = (exactly(value, "Tree", 2)?, self.counts.grammar.forests(tree));
            let branches = self.read(forests, &root[1])?;
            vec![Term::new(Kind::Product, vec![self.read(tree.vertex, &root[0])?, branches])]
        };
        // The root moves to the least label, which it would never reach if there were two.
        different_labels(&Term::new(Kind::Product, halves.clone()))?;
        self.arrange(Kind::Tree, halves)
    }

    fn assembly(&mut self, assembly: Assembly, value: &Value) -> Result<Term> {
        if let (Skeleton::Group(group), 0) = (self.counts.grammar.skeleton(assembly.outer).0, assembly.holes)
        {
            let components = self
                .read_all(assembly.inner, exactly(value, "Group", group.group().degree() as usize)?.iter())?;
            return self.arrange(Kind::Group(group), components);
        }
        let children = self.slotted(assembly, false, value)?;
        let kind = self.counts.grammar.assembly_kind(assembly);
        self.arrange(kind, children)
    }

    /// A skeleton, followed by its holes and fillers.
    fn slotted(&mut self, assembly: Assembly, of_functor: bool, value: &Value) -> Result<Vec<Term>> {
        self.scopes.push(Scope { assembly, of_functor, fillers: Vec::new(), slots: BTreeMap::new() });
        let skeleton = self.skeleton(assembly.outer, value);
        let fillers = self.scopes.pop().map(|scope| scope.fillers).unwrap_or_default();
        let skeleton = skeleton?;
        if different_labels(&skeleton)?.len() != assembly.holes as usize + fillers.len() {
            return Err(Error::input("a derivative's hole is missing"));
        }
        let holes = std::iter::repeat_n(Term::leaf(Kind::Hole), assembly.holes as usize);
        Ok([skeleton].into_iter().chain(holes).chain(fillers).collect())
    }

    fn skeleton(&mut self, id: NodeId, value: &Value) -> Result<Term> {
        match self.counts.grammar.skeleton(id) {
            (Skeleton::Ordinary | Skeleton::Group(_), _) => self.read(id, value),
            (Skeleton::Both(left, right), _) => {
                let parts = exactly(value, "Both", 2)?;
                both(deeper(|| self.skeleton(left, &parts[0]))?, deeper(|| self.skeleton(right, &parts[1]))?)
            }
            (Skeleton::Grid(rows, columns), _) => {
                let parts = exactly(value, "Both", 2)?;
                let [rows, columns] = [rows, columns].map(|outer| self.counts.grammar.lines(outer));
                let grid = both(self.assembly(rows, &parts[0])?, self.assembly(columns, &parts[1])?)?;
                check_grid(&grid).map(|()| grid)
            }
            (Skeleton::Functor(outer, inner), _) => {
                let parts = exactly(value, "On", 2)?;
                let ground = self.ground(&parts[0])?;
                let mut children = self.slotted(Assembly { outer, holes: 0, inner }, true, &parts[1])?;
                let labels = different_labels(&ground)?;
                if children[1..].iter().any(|point| point.labels() != labels) {
                    return Err(Error::input(
                        "each component `@…` of `On(…)` must have every one of its labels once",
                    ));
                }
                let (all, found) =
                    (self.counts.count(inner, true, Degree::of_size(ground.size()))?, children.len() - 1);
                if all != found {
                    return Err(Error::input(format!(
                        "expected all {all} components `@…` in `On(…)`, but found {found}"
                    )));
                }
                children.push(ground);
                self.arrange(Kind::Functor, children)
            }
            (Skeleton::Structure(source), _) => self.structure(&source, value),
        }
    }

    /// Reads `On([points], table, …)`.
    fn structure(&mut self, source: &Source, value: &Value) -> Result<Term> {
        let Some((points, tables)) = parts(value, "On")?.split_first() else {
            return Err(expected("points and tables", value));
        };
        let atoms = parts(points, "Seq")?.iter().map(|point| self.atom(point)).collect::<Result<Vec<_>>>()?;
        let slots: Vec<_> = atoms.iter().map(Term::least).collect();
        if Perm::from_images(slots.clone()).is_none() {
            return Err(Error::input("`On(…)` must begin with each of its labels once"));
        }
        let (positions, mut parts) = (inverse(&slots), vec![Vec::new(); tables.len()]);
        for (table, tokens) in tables.iter().zip(&mut parts) {
            self.tokens(table, &positions, tokens)?;
        }
        let frame = self.counts.grammar.frame(source, slots.len() as u32, &self.counts.job)?;
        // A structure without parts is written as the empty tuple.
        if source.signature.is_empty() && parts == [[Token::Open, Token::Close]] {
            parts.clear();
        }
        let table = frame.table_of_tokens(parts.into_iter().map(Ok));
        let table = table.map_err(|error| error.within("with the points of `On(…)` numbered in order"))?;
        if source.connected && !frame.is_connected(&table) {
            return Err(Error::input("a structure that has to be connected is not"));
        }
        let degree =
            self.counts.grammar.fixed.project(frame.weight(&table).exponents()).with_size(slots.len() as u32);
        Structure { frame, table }.on(&atoms, degree)
    }

    /// Appends a table's tokens, with each point's position for its name.
    fn tokens(&mut self, value: &Value, positions: &[u32], tokens: &mut Vec<Token>) -> Result<()> {
        match value {
            Value::Node(tag, entries) if matches!(tag.as_str(), "Set" | "Seq" | "Product") => {
                tokens.push(Token::Open);
                entries.iter().try_for_each(|entry| deeper(|| self.tokens(entry, positions, tokens)))?;
                tokens.push(Token::Close);
            }
            Value::Text(name) if name == UNDEFINED => tokens.push(Token::Undefined),
            point => {
                let position = positions.get(self.atom(point)?.least() as usize);
                let position = position.ok_or_else(|| expected("one of the points of `On(…)`", point))?;
                tokens.push(Token::Point(*position));
            }
        }
        Ok(())
    }

    /// A set of atoms.
    fn ground(&mut self, value: &Value) -> Result<Term> {
        let atoms = self.read_all(self.counts.grammar.atom, parts(value, "Set")?.iter())?;
        self.arrange(Kind::List(Primitive::Set), atoms)
    }
}

fn no_such() -> Error {
    Error::input("a part of this term belongs to a species that has no structures")
}

fn both(left: Term, right: Term) -> Result<Term> {
    if different_labels(&left)? != different_labels(&right)? {
        return Err(Error::input("the two sides of `Both(…)` must have the same labels"));
    }
    Ok(Term::new(Kind::Both, vec![left, right]))
}

fn check_grid(grid: &Term) -> Result<()> {
    let [rows, columns] = [0, 1].map(|side| grid.children()[side].carriers());
    let meet_once = |row: &Term, column: &Term| {
        row.children().iter().filter(|atom| column.children().binary_search(atom).is_ok()).count() == 1
    };
    match !rows.is_empty() && rows.iter().all(|row| columns.iter().all(|column| meet_once(row, column))) {
        true => Ok(()),
        false => Err(Error::input("each row of an arithmetic product must meet each column once")),
    }
}

fn read_number(number: &Natural, value: &Value) -> Result<Term> {
    match u8::try_from(number) {
        Ok(0) => Err(no_such()),
        Ok(1) => exactly(value, "Product", 0).map(|_| Term::leaf(Kind::Unit)),
        _ => Ok(Term::leaf(Kind::Number(read_letters(number, value)?))),
    }
}

fn read_letters(bound: &Natural, value: &Value) -> Result<Natural> {
    let number = if let Value::Text(name) = value { from_letters(name, bound) } else { None };
    number.ok_or_else(|| {
        expected(&format!("a name from `a` to `{}`", letters(&(bound - Natural::from(1u32)))), value)
    })
}

fn check_size(sizes: Sizes, size: usize, what: &str) -> Result<()> {
    if sizes.contains(size as u64) {
        return Ok(());
    }
    let range = match (sizes.min, sizes.max) {
        _ if sizes.is_empty() => return Err(no_such()),
        (min, max) if min == max => min.to_string(),
        (min, UNBOUNDED) => format!("at least {min}"),
        (min, max) => format!("from {min} to {max}"),
    };
    let parity = if !sizes.alternate {
        ""
    } else if sizes.min % 2 == 1 {
        " and odd"
    } else {
        " and even"
    };
    Err(Error::input(format!("{what} must be {range}{parity}, but it is {size}")))
}

/// The items without their prime, and the position of the one that holds the derivative's hole or star.
fn derived(items: &[Value]) -> Result<(Vec<&Value>, usize)> {
    let mut plain: Vec<_> = items.iter().collect();
    if let Some((own, primed)) =
        items.iter().enumerate().find_map(|(i, item)| Some((i, parts(item, "Derived").ok()?)))
    {
        plain[own] = &primed[0];
        return Ok((plain, own));
    }
    let mut holders = (0..items.len()).filter(|&i| has_hole_or_star(&items[i]));
    match (holders.next(), holders.next()) {
        (Some(own), None) => Ok((plain, own)),
        (None, _) => Err(Error::input("expected a hole `_` or a chosen atom `*…`, but found none")),
        _ => Err(Error::input(
            "several parts hold a hole or a chosen atom, so one of them needs a prime: `'…`",
        )),
    }
}

fn has_hole_or_star(value: &Value) -> bool {
    match value {
        Value::Node(tag, parts) => tag == "Pointed" || deeper(|| parts.iter().any(has_hole_or_star)),
        _ => hole_number(value).is_some(),
    }
}
