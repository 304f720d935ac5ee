//! From terms to a circuit. A composition F(G) is F compiled with the series of G in place of x.

use malachite::base::num::arithmetic::traits::Factorial;
use malachite::{Integer, Natural, Rational};
use rustc_hash::FxHashMap;

use super::forms::{Builder, Form};
use super::operators::Filling;
use super::{Circuit, Gate, GateId, Pairing, Scalar};
use crate::arith::cycle_type::CycleType;
use crate::error::Result;
use crate::job::{Cost, Job};
use crate::species::algebra::{Algebra, Id, Term};
use crate::species::fix::{FixCounter, IndexTerms, counts};
use crate::species::sizes::Sizes;
use crate::stack::deeper;

/// A form longer than this becomes a gate, so that chains of sums stay linear in size.
const MAX_ADDENDS: usize = 24;

/// The circuit whose outputs are the series of `roots`, right up to x^`order`.
pub fn compile(algebra: &Algebra, roots: &[Id], order: u64, labeled: bool, job: &Job) -> Result<Circuit> {
    let mut compiler = Compiler {
        algebra,
        job,
        builder: Builder::new(labeled, order, job),
        counter: FixCounter::new(algebra, job),
        fillings: Vec::new(),
        settings: FxHashMap::default(),
        forms: FxHashMap::default(),
        tables: FxHashMap::default(),
    };
    let top = compiler.setting(x(), order);
    for &root in roots {
        let form = compiler.form(root, top)?;
        let output = compiler.builder.unknown(0);
        compiler.builder.define(output, form);
        compiler.builder.circuit.outputs.push(output);
    }
    let mut circuit = compiler.builder.circuit;
    circuit.cancel_linear_cycles();
    Ok(circuit)
}

fn x() -> Form {
    Form::monomial(Scalar::one(), 1)
}

/// What stands for an atom, and how far the series is wanted.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Setting {
    filling: usize,
    order: u64,
}

enum Progress {
    /// Being compiled, with the gate that stands for it once a recursion has come back to it.
    Open(Option<GateId>),
    Done(Form),
}

struct Compiler<'a> {
    algebra: &'a Algebra,
    job: &'a Job,
    builder: Builder<'a>,
    counter: FixCounter<'a>,
    fillings: Vec<Filling>,
    settings: FxHashMap<(Form, u64), usize>,
    forms: FxHashMap<(Id, Setting), Progress>,
    /// The coefficients that were found by summing over cycle types.
    tables: FxHashMap<Id, Vec<Scalar>>,
}

impl Compiler<'_> {
    fn setting(&mut self, atom: Form, order: u64) -> Setting {
        let filling = *self.settings.entry((atom, order)).or_insert_with_key(|(atom, _)| {
            self.fillings.push(Filling::new(atom.clone()));
            self.fillings.len() - 1
        });
        Setting { filling, order }
    }

    fn atom(&self, setting: Setting) -> &Form {
        &self.fillings[setting.filling].form
    }

    fn shortened(&mut self, setting: Setting, order: u64) -> Setting {
        self.setting(self.atom(setting).clone(), order.min(setting.order))
    }

    /// The most atoms that a structure can have within the order.
    fn most_atoms(&self, setting: Setting) -> u64 {
        setting.order / self.builder.least(self.atom(setting))
    }

    fn form(&mut self, id: Id, setting: Setting) -> Result<Form> {
        let facts = &self.algebra.facts[id];
        let constant = Form::constant(facts.constant.clone().unwrap_or_default().to_rational());
        if facts.least_positive > self.most_atoms(setting) {
            return Ok(constant);
        }
        let least = facts.least_positive * self.builder.least(self.atom(setting));
        match self.forms.get_mut(&(id, setting)) {
            Some(Progress::Done(form)) => return Ok(form.clone()),
            Some(Progress::Open(unknown)) => {
                return Ok(
                    constant.plus(&Form::gate(*unknown.get_or_insert_with(|| self.builder.unknown(least))))
                );
            }
            None => self.forms.insert((id, setting), Progress::Open(None)),
        };
        self.builder.spend(5)?;
        let outer_order = std::mem::replace(&mut self.builder.order, setting.order);
        let form = deeper(|| self.by_rule(id, setting)).map_err(|error| error.at(self.algebra.spans[id]))?;
        let mut form = self.builder.truncated(form);
        if let Some(Progress::Open(Some(unknown))) = self.forms.get(&(id, setting)) {
            self.builder.define(*unknown, form.split().1);
            form = constant.plus(&Form::gate(*unknown));
        } else if form.addends().len() > MAX_ADDENDS {
            form = self.builder.compact(&form);
        }
        self.builder.order = outer_order;
        self.forms.insert((id, setting), Progress::Done(form.clone()));
        Ok(form)
    }

    fn by_rule(&mut self, id: Id, setting: Setting) -> Result<Form> {
        let algebra = self.algebra;
        let is_plain = *self.atom(setting) == x();
        match algebra.terms[id] {
            _ if algebra.facts[id].tangled => self.by_cycle_types(id, Sizes::ALL, setting),
            Term::Linear(ref constant, ref terms) => {
                let mut sum = vec![Form::constant(constant.to_rational())];
                for (factor, term) in terms {
                    let term = self.form(*term, setting)?;
                    sum.push(self.builder.scaled(&term, &factor.to_rational()));
                }
                Ok(Form::sum(sum))
            }
            Term::Atom => Ok(self.atom(setting).clone()),
            Term::Primitive(primitive, sizes) => {
                self.fillings[setting.filling].primitive(&mut self.builder, primitive, sizes)
            }
            Term::Product(a, b) => {
                let (a, b) = (self.factor(a, b, setting)?, self.factor(b, a, setting)?);
                self.builder.product(&a, &b)
            }
            Term::Compose(outer, inner) => self.compose(outer, inner, setting),
            Term::Restrict(inner, sizes) => self.restrict(inner, sizes, setting),
            Term::Derivative(_, Some(expansion)) => self.form(expansion, setting),
            Term::Cartesian(..) if let Some((species, colors)) = algebra.colored(id) => {
                let atom = self.atom(setting).clone();
                let atom = self.builder.scaled(&atom, &colors.to_rational());
                let setting = self.setting(atom, setting.order);
                self.form(species, setting)
            }
            Term::Cartesian(a, b) if is_plain && self.builder.circuit.labeled => {
                self.pair(Pairing::Hadamard, id, [a, b], setting)
            }
            Term::Arithmetic(a, b) if is_plain => self.pair(Pairing::Dirichlet, id, [a, b], setting),
            _ => self.by_cycle_types(id, Sizes::ALL, setting),
        }
    }

    fn pair(&mut self, pairing: Pairing, id: Id, [a, b]: [Id; 2], setting: Setting) -> Result<Form> {
        let setting = self.shortened(setting, self.algebra.facts[id].largest);
        let (a, b) = (self.form(a, setting)?, self.form(b, setting)?);
        let paired = self.builder.pair(pairing, &a, &b);
        Ok(self.builder.restrict(&paired, Sizes::range(0, setting.order)))
    }

    /// One factor of a product. A costly one is made only as far as the other factor leaves room.
    fn factor(&mut self, id: Id, other: Id, mut setting: Setting) -> Result<Form> {
        let facts = &self.algebra.facts[id];
        if facts.costly && !facts.recursive {
            let taken =
                self.algebra.facts[other].least().saturating_mul(self.builder.least(self.atom(setting)));
            setting = self.shortened(setting, setting.order.saturating_sub(taken));
        }
        self.form(id, setting)
    }

    fn compose(&mut self, outer: Id, inner: Id, setting: Setting) -> Result<Form> {
        let inner = self.form(inner, setting)?;
        if inner.split().0.is_zero() {
            let setting = self.setting(inner, setting.order);
            return self.form(outer, setting);
        }
        // With empty structures inside, every size of the outer species counts, and it has finitely many.
        let (mut filling, facts) = (Filling::new(inner), &self.algebra.facts[outer]);
        if let Term::Primitive(primitive, sizes) = self.algebra.terms[self.algebra.resolve(outer)] {
            return filling.bounded(&mut self.builder, primitive, sizes);
        }
        let terms = self.index(outer, Sizes::range(facts.least(), facts.largest), false)?;
        filling.substitute(&mut self.builder, terms)
    }

    fn restrict(&mut self, inner: Id, sizes: Sizes, setting: Setting) -> Result<Form> {
        if self.atom(setting).is_atomic() {
            let shortened = self.shortened(setting, sizes.max);
            let whole = self.form(inner, shortened)?;
            return Ok(self.builder.restrict(&whole, sizes));
        }
        if sizes.alternate || sizes.max < self.most_atoms(setting).min(self.algebra.facts[inner].largest) {
            return self.by_cycle_types(inner, sizes, setting);
        }
        Ok(self.form(inner, setting)?.minus(&self.by_cycle_types(inner, Sizes::below(sizes.min), setting)?))
    }

    /// The terms of the cycle index of the given sizes, or only those of identities.
    fn index(&mut self, id: Id, sizes: Sizes, identities: bool) -> Result<IndexTerms> {
        let mut terms = Vec::new();
        self.builder.spend(sizes.max.saturating_sub(sizes.min).saturating_mul(10))?;
        // The largest goes first, so that a refusal comes at once.
        for size in sizes.up_to(sizes.max).collect::<Vec<_>>().into_iter().rev() {
            if identities {
                terms.push((CycleType::identity(size), self.counter.share(id, &CycleType::identity(size))?));
            } else {
                terms.extend(self.counter.index(id, size)?.iter().cloned());
            }
        }
        Ok(terms)
    }

    /// The given sizes of a term, from its cycle index.
    fn by_cycle_types(&mut self, id: Id, sizes: Sizes, setting: Setting) -> Result<Form> {
        let (facts, labeled) = (&self.algebra.facts[id], self.builder.circuit.labeled);
        let sizes = sizes.and(Sizes::range(facts.least(), facts.largest.min(self.most_atoms(setting))));
        if sizes.is_empty() {
            return Ok(Form::default());
        }
        if *self.atom(setting) != x() {
            let terms = self.index(id, sizes, labeled)?;
            return self.fillings[setting.filling].substitute(&mut self.builder, terms);
        }
        let (last, table) = (sizes.max, self.tables.entry(id).or_default());
        self.job.admit(
            "this series",
            Cost { seconds: 0.0, bytes: 400.0 * last as f64 },
            "ask for a smaller size",
        )?;
        let missing: Vec<u64> = (table.len() as u64..=last).collect();
        for (&size, count) in missing.iter().zip(counts(self.algebra, id, &missing, labeled, self.job)?) {
            let orders = Integer::from(if labeled && !count.is_zero() {
                Natural::factorial(size)
            } else {
                1u32.into()
            });
            table.push(count.map(|c| Rational::from_integers_ref(c, &orders)));
            self.job.check()?;
        }
        let mut entries = table[..=last as usize].to_vec();
        let constant = Form::constant(std::mem::take(&mut entries[0]));
        let Some(least) = entries.iter().position(|entry| !entry.is_zero()) else { return Ok(constant) };
        Ok(constant.plus(&self.builder.make(Gate::Table(entries), least as u64)))
    }
}
