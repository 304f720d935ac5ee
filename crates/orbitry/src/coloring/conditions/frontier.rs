//! Counts the solutions of a quotient by a transfer matrix whose states are found as they are needed, as in
//! Kawahara, Inoue, Iwashita and Minato, *Frontier-based search for enumerating all constrained subgraphs*.
//!
//! The variables get their values in turn. A state holds just what the later ones need to know: the open sums,
//! and for each color its *signature*, the set of later variables that may no longer take it. Free colors are
//! interchangeable, so their signatures are sorted, and the empty ones are only counted.

use malachite::Natural;
use malachite::base::num::arithmetic::traits::{AddMulAssign, DivMod};
use malachite::base::num::basic::traits::{One, Zero};

use super::layer::Layer;
use super::order::narrow_order;
use super::quotient::{Quotient, Sum};
use crate::coloring::burnside::Ring;
use crate::error::{Error, Result};
use crate::job::Budget;
use crate::sort::SharedSort;

/// Layers grow exponentially, so one that passes this size is given up, unless the job is forced.
const MAX_LAYER_BYTES: usize = 1 << 30;

/// A place for a number or a bit in a state.
#[derive(Clone, Copy)]
struct Field {
    word: usize,
    shift: usize,
}

/// Hands out numbered slots, and takes them back for later use.
#[derive(Default)]
struct Slots {
    spare: Vec<usize>,
    count: usize,
}

impl Slots {
    fn take(&mut self) -> usize {
        self.spare.pop().unwrap_or_else(|| {
            self.count += 1;
            self.count - 1
        })
    }
}

/// What a step does to one sum.
struct Addition {
    field: Field,
    /// Named colors with their weights.
    weights: Vec<(u32, u32)>,
    min: u64,
    max: u64,
    /// The most that later steps can add. A counter has none, as it is kept to the end.
    later: Option<u64>,
}

/// The turn of one variable.
struct Step {
    variable: usize,
    /// Its bit in the signatures, if an earlier variable conflicts with it.
    own: Option<Field>,
    /// The bits of later variables that conflict with it, each with its map.
    forbids: Vec<(Field, u32)>,
    additions: Vec<Addition>,
}

/// A way to give a variable its value.
#[derive(Clone, Copy)]
enum Choice {
    /// The color of this signature. Those of the named colors come first.
    Signature(usize),
    /// A free color with an empty signature. Where all must be used, one that has been.
    Blank,
    /// Where all free colors must be used, one that has not been.
    Unused,
}

/// A state is the sums, then the number of free colors used so far if that matters, and then the signatures.
pub struct Frontier {
    quotient: Quotient,
    steps: Vec<Step>,
    sum_mask: u64,
    counters: Vec<Field>,
    /// Where the signatures start, how many there are, and the words of each.
    start: usize,
    signatures: usize,
    words: usize,
}

impl Frontier {
    pub fn new(quotient: Quotient) -> Frontier {
        let order = narrow_order(&quotient);
        let mut positions = vec![0; order.len()];
        order.iter().enumerate().for_each(|(position, &variable)| positions[variable as usize] = position);
        let step = |&variable: &u32| Step {
            variable: variable as usize,
            own: None,
            forbids: Vec::new(),
            additions: Vec::new(),
        };
        let steps = order.iter().map(step).collect();
        let mut frontier = Frontier {
            quotient,
            steps,
            sum_mask: 0,
            counters: Vec::new(),
            start: 0,
            signatures: 0,
            words: 0,
        };
        frontier.place_sums(&positions);
        frontier.place_conflicts(&positions);
        frontier
    }

    fn place_sums(&mut self, positions: &[usize]) {
        let Quotient { sums, counters, uses_all_free, .. } = &self.quotient;
        let bits =
            sums.iter().chain(counters).map(|sum| sum.max.max(1).ilog2() as usize + 1).max().unwrap_or(1);
        let first = |sum: &Sum| sum.terms.iter().map(|term| positions[term.variable as usize]).min();
        let mut all: Vec<_> = sums.iter().map(|sum| (first(sum), sum, false)).collect();
        all.shared_sort_by_key(|entry| entry.0);
        let (mut slots, mut closing, mut closed) = (Slots::default(), vec![Vec::new(); self.steps.len()], 0);
        for (first, sum, is_counter) in counters.iter().map(|sum| (None, sum, true)).chain(all) {
            while Some(closed) < first {
                slots.spare.append(&mut closing[closed]);
                closed += 1;
            }
            let slot = slots.take();
            let field = Field { word: slot / (64 / bits), shift: slot % (64 / bits) * bits };
            let mut runs: Vec<_> = sum.terms.chunk_by(|a, b| a.variable == b.variable).collect();
            runs.shared_sort_by_key(|run| positions[run[0].variable as usize]);
            match runs.last() {
                Some(last) if !is_counter => closing[positions[last[0].variable as usize]].push(slot),
                _ => self.counters.push(field),
            }
            let mut later = 0;
            for run in runs.into_iter().rev() {
                self.steps[positions[run[0].variable as usize]].additions.push(Addition {
                    field,
                    weights: run.iter().map(|term| (term.color, term.weight)).collect(),
                    min: sum.min.into(),
                    max: sum.max.into(),
                    later: (!is_counter).then_some(later),
                });
                later += run.iter().map(|term| u64::from(term.weight)).max().unwrap_or(0);
            }
        }
        self.sum_mask = (1 << bits) - 1;
        self.start = slots.count.div_ceil(64 / bits) + usize::from(*uses_all_free);
    }

    fn place_conflicts(&mut self, positions: &[usize]) {
        let (mut slots, mut bits) = (Slots::default(), vec![None; self.steps.len()]);
        let field = |slot: usize| Field { word: slot / 64, shift: slot % 64 };
        // A variable is live until the last one that it conflicts with has a value.
        let (mut live, mut most_live, mut ending) = (0u64, 0, vec![0; self.steps.len()]);
        for (position, step) in self.steps.iter_mut().enumerate() {
            let mut last = position;
            for &(other, map) in &self.quotient.variables[step.variable].conflicts {
                let later = positions[other as usize];
                if later > position {
                    step.forbids.push((field(*bits[later].get_or_insert_with(|| slots.take())), map));
                    last = last.max(later);
                }
            }
            step.own = bits[position].map(field);
            slots.spare.extend(bits[position]);
            ending[last] += 1;
            most_live = most_live.max(live + 1);
            live = live + 1 - ending[position];
        }
        self.words = slots.count.div_ceil(64);
        self.signatures = self.quotient.named.len() + self.quotient.free.min(most_live) as usize;
    }

    fn width(&self) -> usize {
        self.start + self.signatures * self.words
    }

    fn signature<'a>(&self, state: &'a [u64], number: usize) -> &'a [u64] {
        &state[self.start + number * self.words..][..self.words]
    }

    /// The end of the signatures that are a named color's, or not empty.
    fn tracked(&self, state: &[u64]) -> usize {
        let is_blank = |&number: &usize| self.signature(state, number).iter().all(|&word| word == 0);
        (self.quotient.named.len()..self.signatures).find(is_blank).unwrap_or(self.signatures)
    }

    /// The choices that the signatures allow, each with the number of colors that it stands for.
    fn choices(&self, step: &Step, state: &[u64], choices: &mut Vec<(Choice, u64)>) {
        let (allowed, named) = (&self.quotient.variables[step.variable].allowed, self.quotient.named.len());
        let tracked = self.tracked(state);
        let is_open = |&number: &usize| {
            allowed[number.min(named)]
                && step.own.is_none_or(|bit| self.signature(state, number)[bit.word] >> bit.shift & 1 == 0)
        };
        choices.clear();
        choices.extend((0..tracked).filter(is_open).map(|number| (Choice::Signature(number), 1)));
        if allowed[named] {
            let used = if self.quotient.uses_all_free { state[self.start - 1] } else { self.quotient.free };
            let others = [
                (Choice::Blank, used - (tracked - named) as u64),
                (Choice::Unused, self.quotient.free - used),
            ];
            choices.extend(others.into_iter().filter(|choice| choice.1 > 0));
        }
    }

    /// Makes a choice in a state, and tells whether the sums allow it. A color whose signature was empty takes
    /// the last one. `swapped` hears of each exchange of a free color's signature with the one before it.
    fn advance(
        &self,
        step: &Step,
        choice: Choice,
        state: &mut [u64],
        mut swapped: impl FnMut(usize),
    ) -> bool {
        let named = self.quotient.named.len();
        let number = if let Choice::Signature(number) = choice { number } else { self.signatures - 1 };
        for &Addition { field, ref weights, min, max, later } in &step.additions {
            let weight =
                weights.iter().find(|weight| weight.0 as usize == number).map_or(0, |weight| weight.1);
            let before = state[field.word] >> field.shift & self.sum_mask;
            let sum = before + u64::from(weight);
            let after = match later {
                Some(later) if sum > max || sum + later < min => return false,
                Some(0) => 0,
                // All the sums that can no longer fail are alike.
                Some(later) if sum >= min && sum + later <= max => min,
                _ => sum,
            };
            state[field.word] ^= (before ^ after) << field.shift;
        }
        if let Choice::Unused = choice {
            state[self.start - 1] += 1;
        }
        let (signatures, words) = (&mut state[self.start..], self.words);
        for &(bit, map) in &step.forbids {
            let color = if number < named {
                self.quotient.maps[map as usize].images()[number] as usize
            } else {
                number
            };
            signatures[color * words + bit.word] |= 1 << bit.shift;
        }
        if let Some(bit) = step.own {
            signatures.chunks_mut(words).for_each(|signature| signature[bit.word] &= !(1 << bit.shift));
        }
        for mut number in named + 1..self.signatures {
            while number > named {
                let (before, own) = signatures[(number - 1) * words..][..2 * words].split_at_mut(words);
                if before >= own {
                    break;
                }
                before.swap_with_slice(own);
                swapped(number);
                number -= 1;
            }
        }
        true
    }

    /// Visits the states that follow one, each with its choice and the number of colors that this stands for.
    fn successors(
        &self,
        step: &Step,
        state: &[u64],
        scratch: &mut Scratch,
        mut visit: impl FnMut(&[u64], Choice, u64),
    ) {
        self.choices(step, state, &mut scratch.choices);
        for &(choice, colors) in &scratch.choices {
            scratch.state.clear();
            scratch.state.extend_from_slice(state);
            if self.advance(step, choice, &mut scratch.state, |_| {}) {
                visit(&scratch.state, choice, colors);
            }
        }
    }

    /// The last layer, with the number of ways to each state. The earlier ones go to `passed`.
    fn forward(
        &self,
        ring: &Ring,
        budget: &Budget<'_>,
        mut passed: impl FnMut(Layer) -> Result<()>,
    ) -> Result<Layer> {
        let (mut layer, mut scratch) = (Layer::new(self.width(), 1), Scratch::default());
        *layer.entry(&vec![0; self.width()]) = Natural::ONE;
        for step in &self.steps {
            let mut next = Layer::new(layer.width, layer.values.len());
            let each = (1.0 + self.signatures as f64 / 2.0)
                * (1.0 + (layer.bytes() / layer.values.len().max(1)) as f64 / 400.0);
            for position in 0..layer.values.len() {
                if position % 1024 == 0 {
                    budget.spend(each * (layer.values.len() - position).min(1024) as f64)?;
                    if next.bytes() > MAX_LAYER_BYTES && !budget.job.is_forced() {
                        return Err(Error::refused(
                            "these conditions tie too many points together to be counted in this memory",
                        ));
                    }
                }
                let ways = ring.reduce(std::mem::take(&mut layer.values[position]));
                self.successors(step, layer.state(position), &mut scratch, |state, _, colors| match colors {
                    1 => *next.entry(state) += &ways,
                    _ => next.entry(state).add_mul_assign(&ways, Natural::from(colors)),
                });
            }
            passed(std::mem::replace(&mut layer, next))?;
        }
        Ok(layer)
    }

    fn is_complete(&self, state: &[u64]) -> bool {
        !self.quotient.uses_all_free || state[self.start - 1] == self.quotient.free
    }

    /// The numbers of solutions, each with the values of the counters.
    pub fn count(&self, ring: &Ring, budget: &Budget<'_>) -> Result<Vec<(Vec<u64>, Natural)>> {
        let last = self.forward(ring, budget, |_| Ok(()))?;
        let counters = |state: &[u64]| {
            self.counters.iter().map(|field| state[field.word] >> field.shift & self.sum_mask).collect()
        };
        let complete = (0..last.values.len()).filter(|&position| self.is_complete(last.state(position)));
        Ok(complete.map(|position| (counters(last.state(position)), last.values[position].clone())).collect())
    }

    /// Keeps every layer, with the number of ways to go on from each state.
    pub fn numbered(self, budget: &Budget<'_>) -> Result<Solutions> {
        let (mut layers, mut bytes, mut scratch) = (Vec::new(), 0.0, Scratch::default());
        let digits = self.steps.len() as f64
            * (self.quotient.free as f64 + self.signatures as f64 + 1.0).log2()
            / 16.0;
        let mut after = self.forward(&Ring::default(), budget, |layer| {
            bytes += layer.bytes() as f64 + layer.values.len() as f64 * digits;
            layers.push(layer);
            budget.admit("the tables of these conditions", 0.0, 2.0 * bytes)
        })?;
        after.values =
            (0..after.values.len()).map(|position| self.is_complete(after.state(position)).into()).collect();
        let mut done = Vec::new();
        for (step, mut layer) in self.steps.iter().zip(layers).rev() {
            for position in 0..layer.values.len() {
                budget.job.check()?;
                let mut ways = Natural::ZERO;
                self.successors(step, layer.state(position), &mut scratch, |state, _, colors| {
                    ways.add_mul_assign(after.value(state), Natural::from(colors))
                });
                layer.values[position] = ways;
            }
            done.push(std::mem::replace(&mut after, layer));
        }
        done.reverse();
        Ok(Solutions { count: after.values.swap_remove(0), layers: done, frontier: self })
    }
}

#[derive(Default)]
struct Scratch {
    choices: Vec<(Choice, u64)>,
    state: Vec<u64>,
}

/// The solutions of a quotient, in some fixed order.
pub struct Solutions {
    pub count: Natural,
    frontier: Frontier,
    /// The layer after each step.
    layers: Vec<Layer>,
}

impl Solutions {
    /// The word at a position below the count.
    pub fn word(&self, mut position: Natural) -> Vec<u32> {
        let (frontier, quotient) = (&self.frontier, &self.frontier.quotient);
        let (named, mut scratch) = (quotient.named.len(), Scratch::default());
        let (mut word, mut state) = (vec![0; quotient.points], vec![0; frontier.width()]);
        // The value that each signature belongs to, and the free values that have been used.
        let (mut values, mut used): (Vec<u64>, Vec<u64>) =
            ((0..frontier.signatures as u64).collect(), Vec::new());
        for (step, layer) in frontier.steps.iter().zip(&self.layers) {
            let mut chosen = None;
            frontier.successors(step, &state, &mut scratch, |next, choice, colors| {
                if chosen.is_some() {
                    return;
                }
                let ways = layer.value(next) * Natural::from(colors);
                if position >= ways {
                    position -= ways;
                    return;
                }
                let which;
                (position, which) = (&position).div_mod(Natural::from(colors));
                chosen = Some((choice, u64::try_from(&which).unwrap_or_default()));
            });
            let (choice, which) = chosen.expect("a state's number is the sum over its choices");
            let tracked = &values[named..frontier.tracked(&state)];
            let value = match choice {
                Choice::Signature(number) => values[number],
                Choice::Unused => nth_outside(named as u64 + which, &used),
                Choice::Blank if quotient.uses_all_free => *used
                    .iter()
                    .filter(|value| !tracked.contains(value))
                    .nth(which as usize)
                    .expect("they were counted"),
                Choice::Blank => nth_outside(named as u64 + which, tracked),
            };
            if !matches!(choice, Choice::Signature(_)) && !step.forbids.is_empty() {
                values[frontier.signatures - 1] = value;
            }
            used.extend(matches!(choice, Choice::Unused).then_some(value));
            quotient.paint(step.variable, value, &mut word);
            frontier.advance(step, choice, &mut state, |number| values.swap(number - 1, number));
        }
        word
    }
}

/// The number at this position among those that are not `taken`.
fn nth_outside(position: u64, taken: &[u64]) -> u64 {
    let mut taken = taken.to_vec();
    taken.sort_unstable();
    taken.into_iter().fold(position, |number, taken| number + u64::from(taken <= number))
}
