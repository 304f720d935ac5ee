//! Universal laws about relations. Every part of a model on fewer points keeps them too, so canonical augmentation
//! can grow the models one point at a time.

use std::sync::atomic::{AtomicU64, Ordering};

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::StructureCatalog;
use crate::augment::{Degrees, Literal, MAX_POINTS, MAX_SLOTS, Scheme, Slot};
use crate::error::Result;
use crate::job::{Cost, Job, parallel};
use crate::laws::{Atom, Clause, Term, Theory};
use crate::listing::Request;
use crate::sort::SharedSort;
use crate::structure::Signature;
use crate::structure::labeled::{EMPTY, HOLDS};
use crate::structure::laws::weighted;
use crate::structure::signature::{Kind, Loops};

/// The most instances of all the clauses.
const MAX_INSTANCES: f64 = 1e6;
/// Where most small structures cannot be completed, the first whole one is too long in coming above this size.
const MAX_POINTS_WITH_DEAD_ENDS: usize = 24;
/// A larger tree is left to the general search, which finds a few models sooner.
pub(super) const MAX_NODES: f64 = 1e12;
/// About what a node takes, on posets and triangle-free graphs.
const NODE_SECONDS: f64 = 2e-7;
/// A quicker count is not worth comparing with the general search's.
const QUICK_SECONDS: f64 = 0.2;

impl StructureCatalog {
    /// The scheme of the structures that keep the laws, if augmentation can hold those.
    pub(super) fn restricted(&self, mut scheme: Scheme, theory: &Theory) -> Option<Scheme> {
        let n = self.frame.n;
        let instances: f64 =
            theory.clauses.iter().map(|clause| (n as f64).powi(clause.variables as i32)).sum();
        if n < 2 || !theory.residue.is_empty() || instances > MAX_INSTANCES {
            return None;
        }
        for (part, symbol) in theory.symbols.iter().enumerate() {
            if let Some(degree) = &symbol.degree {
                self.bound_degrees(&mut scheme, part, *degree.start(), *degree.end().min(&(n as u64 - 1)))?;
            }
        }
        let has_dead_ends =
            !scheme.quotas.is_empty() || scheme.degrees.iter().any(|degrees| degrees.least > 0);
        if has_dead_ends && n > MAX_POINTS_WITH_DEAD_ENDS {
            return None;
        }
        // A law of one literal settles its cells, and they need not be facts.
        for clause in theory.clauses.iter().filter(|clause| clause.literals.len() == 1) {
            for nogood in self.nogoods(&scheme, clause)? {
                let &[Literal { cell, held }] = &nogood[..] else { return None };
                let is_loop = |slot: &Slot| match &slot.facts[..] {
                    [fact] => {
                        fact.cell == cell
                            && fact.quota.is_none()
                            && fact.roles.iter().all(|role| role.0 == fact.roles[0].0)
                    }
                    _ => false,
                };
                if let Some(at) = scheme.slots.iter().position(is_loop) {
                    let value = scheme.slots.remove(at).facts[0].value;
                    scheme.blank[cell] = if held { scheme.blank[cell] } else { value };
                }
            }
        }
        let nogoods = theory.clauses.iter().map(|clause| self.nogoods(&scheme, clause));
        let mut nogoods = nogoods.collect::<Option<Vec<_>>>()?.concat();
        nogoods.shared_sort();
        nogoods.dedup();
        nogoods.iter().all(|nogood| !nogood.is_empty()).then_some(Scheme { nogoods, ..scheme })
    }

    /// Bounds the degrees of a part that is a simple graph. A dense one goes by its complement.
    fn bound_degrees(&self, scheme: &mut Scheme, part: usize, mut least: u64, mut most: u64) -> Option<()> {
        let (frame, n) = (&self.frame, self.frame.n as u64);
        let own = frame.signature.parts[part];
        let is_graph =
            own.arity == 2 && own.symmetric && matches!(own.kind, Kind::Relation { loops: Loops::None, .. });
        if !is_graph || least > most || least == most && n * least % 2 == 1 {
            return None;
        }
        let facts = scheme.slots.iter_mut().flat_map(|slot| &mut slot.facts);
        let mut facts: Vec<_> = facts.filter(|fact| frame.part_number(fact.cell) == part).collect();
        let is_counted = facts[0].quota.is_some();
        if !is_counted && !self.connected && least + most >= n {
            facts.iter_mut().for_each(|fact| (fact.value, scheme.blank[fact.cell]) = (EMPTY, HOLDS));
        }
        if facts[0].value == EMPTY {
            (least, most) = (n - 1 - most, n - 1 - least);
        }
        if !is_counted && least == most {
            facts.iter_mut().for_each(|fact| fact.quota = Some(scheme.quotas.len()));
            scheme.quotas.push(n * least / 2);
        }
        scheme.degrees.push(Degrees { label: facts[0].roles[0].1, least: least as u32, most: most as u32 });
        Some(())
    }

    /// The ways to break a clause, each with its literals in order. None if it has a term that is no variable.
    fn nogoods(&self, scheme: &Scheme, clause: &Clause) -> Option<Vec<Vec<Literal>>> {
        let facts = scheme.slots.iter().flat_map(|slot| &slot.facts);
        let values: FxHashMap<usize, u32> = facts.map(|fact| (fact.cell, fact.value)).collect();
        let (mut nogoods, mut points, n) = (Vec::new(), vec![0; clause.variables], self.frame.n as u32);
        loop {
            let point = |term: &Term| {
                if let Term::Variable(variable) = *term { Some(points[variable]) } else { None }
            };
            let (mut nogood, mut is_kept) = (Vec::new(), false);
            for literal in &clause.literals {
                let is_true = match &literal.atom {
                    Atom::Equal(left, right) => point(left)? == point(right)?,
                    Atom::Holds(part, terms) => {
                        let tuple: SmallVec<[u32; 4]> = terms.iter().map(point).collect::<Option<_>>()?;
                        let cell = self.frame.cell(*part, &tuple);
                        if let Some((cell, &value)) = cell.and_then(|cell| Some((cell, values.get(&cell)?))) {
                            nogood.push(Literal { cell, held: (value == HOLDS) != literal.positive });
                            continue;
                        }
                        cell.is_some_and(|cell| scheme.blank[cell] == HOLDS)
                    }
                };
                is_kept |= is_true == literal.positive;
            }
            nogood.shared_sort();
            nogood.dedup();
            if !is_kept && nogood.windows(2).all(|pair| pair[0].cell != pair[1].cell) {
                nogoods.push(nogood);
            }
            let Some(place) = points.iter().position(|&point| point + 1 < n) else { return Some(nogoods) };
            points[..place].fill(0);
            points[place] += 1;
        }
    }
}

impl Signature {
    /// The number of classes of models with these exponents, if augmentation is the quickest way to it.
    pub(in crate::structure) fn count_by_augmentation(
        &self,
        size: u64,
        fixed: Vec<(usize, u64)>,
        job: &Job,
    ) -> Result<Option<u64>> {
        // Stored units are those of the general search.
        let Some(models) =
            self.laws.as_ref().filter(|_| self.is_relational() && !self.opposite && !job.is_recorded())
        else {
            return Ok(None);
        };
        if size > MAX_POINTS as u64 || self.bits(size) > MAX_SLOTS as f64 {
            return Ok(None);
        }
        let scope = weighted(size, fixed.iter().map(|&(marker, k)| (marker, k..=k)).collect());
        let catalog = StructureCatalog::new(
            self,
            false,
            &Request { size, fixed, quick: true, ..Request::default() },
            job,
        )?;
        let Some(tree) = catalog.augmentation(job)? else { return Ok(None) };
        let seconds = tree.nodes(MAX_NODES, job)? * NODE_SECONDS;
        if seconds > QUICK_SECONDS && models.seconds_to_count(&scope, job)? < seconds {
            return Ok(None);
        }
        let what = format!("the search for models on {size} points");
        job.admit(
            &what,
            Cost { seconds, bytes: 0.0 },
            "try a smaller size, or `list --limit 1` for one model",
        )?;
        let (total, mut batch) = (AtomicU64::new(0), Vec::new());
        let count_all = |pieces: &[Vec<u32>]| {
            parallel::for_each(pieces.len(), &|i| {
                tree.count(&pieces[i], job).map(|count| _ = total.fetch_add(count, Ordering::Relaxed))
            })
        };
        let stage = job.stage("counting models", (seconds / NODE_SECONDS) as u64);
        let mut reported = 0;
        tree.pieces(job, &mut |piece| {
            batch.push(piece);
            if batch.len() == 64 * rayon::current_num_threads() {
                count_all(&std::mem::take(&mut batch))?;
                let found = total.load(Ordering::Relaxed);
                stage.advance(found - std::mem::replace(&mut reported, found))?;
            }
            Ok(())
        })?;
        count_all(&batch)?;
        Ok(Some(total.into_inner()))
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::Family;
    use crate::api::Instance;
    use crate::listing::Random;
    use crate::listing::testing::Lines;
    use crate::species::system::Node;

    fn random_law(arities: &[usize], random: &mut Random) -> String {
        let variable = |random: &mut Random| ["x", "y", "z"][random.index(3)];
        let literal = |_| {
            let part = random.index(arities.len());
            let arguments: Vec<_> = (0..arities[part]).map(|_| variable(random)).collect();
            match random.below(7) {
                0 => format!("{} = {}", variable(random), variable(random)),
                sign => format!("{}R{part}({})", if sign > 2 { "-" } else { "" }, arguments.join(",")),
            }
        };
        (0..3).map(literal).collect::<Vec<_>>()[random.index(7).saturating_sub(4)..].join(" | ")
    }

    #[test]
    fn augmentation_lists_the_classes_of_the_general_search() {
        let (job, mut random, mut compared) = (Job::new(), Random::new(6, 0), 0);
        let parts: [(&[&str], u64); 9] = [
            (&["2, symmetric, irreflexive"], 6),
            (&["2, symmetric, irreflexive, mark=e"], 6),
            (&["2, symmetric, irreflexive, degree=3"], 8),
            (&["2, symmetric, irreflexive, degree=4..5"], 7),
            (&["2, symmetric, irreflexive, degree=1..2", "1"], 5),
            (&["2"], 4),
            (&["2, tournament"], 6),
            (&["2, antisymmetric, mark=e", "1"], 3),
            (&["3, symmetric, irreflexive"], 5),
        ];
        for (parts, size) in parts.into_iter().cycle().take(180) {
            let arities: Vec<usize> = parts.iter().map(|part| part[..1].parse().unwrap()).collect();
            let laws: Vec<_> = (0..=random.below(2)).map(|_| random_law(&arities, &mut random)).collect();
            let parts: String =
                parts.iter().zip(0..).map(|(part, i)| format!("Rel({part}, name=R{i}), ")).collect();
            let text = format!("Structure({parts}laws=\"{}\")", laws.join(". "));
            let Instance::Species(species, root) = Family::parse(&text).unwrap().instance(None).unwrap()
            else {
                panic!()
            };
            let Node::Structure(signature) = &species.system().nodes[root] else { panic!("{text}") };
            let fixed =
                Vec::from_iter(signature.is_marked().then(|| (0, 2 + random.below(11) % (3 * size - 5))));
            let connected = signature.has_components() && random.below(3) == 0;
            let catalog = |quick| {
                let request = Request { size, fixed: fixed.clone(), quick, ..Request::default() };
                StructureCatalog::new(signature, connected, &request, &job).unwrap()
            };
            let (plain, quick) = (catalog(false), catalog(true));
            if quick.augmentation(&job).unwrap().is_none() {
                continue;
            }
            let (expected, found) = (plain.all_lines().unwrap(), quick.all_lines().unwrap());
            let forms: BTreeSet<_> = found.iter().map(|line| plain.canon_line(line).expect(&text)).collect();
            assert_eq!(
                (found.len(), forms),
                (expected.len(), expected.into_iter().collect()),
                "{text} {fixed:?}"
            );
            if !connected {
                assert_eq!(
                    signature.count_by_augmentation(size, fixed, &job).unwrap(),
                    Some(found.len() as u64),
                    "{text}"
                );
            }
            compared += usize::from(found.len() > 1);
        }
        assert!(compared > 40, "only {compared} comparisons");
    }
}
