//! The `index` verb.

use std::cmp::Reverse;
use std::fmt;

use malachite::Rational;
use malachite::base::num::arithmetic::traits::Abs;
use rayon::prelude::*;

use super::{Family, Fraction, Instance, Query};
use crate::arith::cycle_type::CycleType;
use crate::arith::weight::Polynomial;
use crate::error::{Error, Result};
use crate::group::Group;
use crate::job::Job;

/// The cycle index of a group, or the part of one size of a cycle index series. It prints as
/// `1/6*x1^3 + 1/2*x1*x2 + 1/3*x3`.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct CycleIndex {
    /// The size that was asked for; for a group that does not use `n`, its degree.
    pub size: u64,
    /// The markers, in order of first appearance.
    pub markers: Vec<String>,
    /// The nonzero terms: by decreasing power of x1, then of x2, and so on.
    pub terms: Vec<CycleTerm>,
}

/// One term of a [`CycleIndex`].
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct CycleTerm {
    /// The coefficient.
    pub coefficient: Fraction,
    /// The exponent of each marker.
    pub exponents: Vec<u64>,
    /// Pairs (i, m) for the factors xi^m, by increasing i.
    pub cycles: Vec<(u64, u64)>,
}

impl Family {
    /// The cycle index at each size.
    ///
    /// ```
    /// use orbitry::{Family, Job, Query};
    ///
    /// let index = Family::parse("Cyclic(4)")?.index(&Query::new(), &Job::new())?;
    /// assert_eq!(index[0].to_string(), "1/4*x1^4 + 1/4*x2^2 + 1/2*x4");
    /// # Ok::<(), orbitry::Error>(())
    /// ```
    pub fn index(&self, query: &Query, job: &Job) -> Result<Vec<CycleIndex>> {
        query.require_exact("index")?;
        self.run(job, || {
            query.gather(self, job, |instance, sizes, job| match instance {
                Instance::Species(species, root) => {
                    let markers = &species.system().markers;
                    let part = |n| CycleIndex::new(n, markers, species.index(root, n, job)?);
                    let mut parts = sizes.rev().map(part).collect::<Result<Vec<_>>>()?;
                    parts.reverse();
                    Ok(parts)
                }
                Instance::Group(group) => {
                    let whole = |n| self.uses_size() || n == group.degree();
                    let terms = |n| if whole(n) { group_terms(&group, job) } else { Ok(Vec::new()) };
                    sizes.map(|n| CycleIndex::new(n, &[], terms(n)?)).collect()
                }
                Instance::Crystal(_) => Err(Error::input("a crystal has no cycle index")
                    .help("`count --inventory` splits its count by the amounts")),
                Instance::Coloring(_) => Err(Error::input("a coloring has no cycle index")
                    .help("give its group, the G of `Colorings(G, …)`")),
            })
        })
    }
}

fn group_terms(group: &Group, job: &Job) -> Result<Vec<(CycleType, Polynomial<Rational>)>> {
    let index = group.cycle_index(job)?;
    let share = |elements| Polynomial::constant(Rational::from_naturals_ref(elements, index.order()));
    index
        .terms()
        .par_iter()
        .map(|(shape, elements)| job.check().map(|()| (shape.clone(), share(elements))))
        .collect()
}

impl CycleIndex {
    fn new(
        size: u64,
        markers: &[String],
        mut parts: Vec<(CycleType, Polynomial<Rational>)>,
    ) -> Result<CycleIndex> {
        fn key(shape: &CycleType) -> impl Iterator<Item = (u64, Reverse<u64>)> {
            shape.parts().iter().map(|&(length, count)| (length, Reverse(count)))
        }
        parts.par_sort_unstable_by(|a, b| key(&a.0).cmp(key(&b.0)));
        let mut terms = Vec::with_capacity(parts.len());
        for (shape, weight) in parts {
            for (monomial, coefficient) in weight.into_terms() {
                let exponents = super::exponents(&monomial, markers.len())?;
                terms.push(CycleTerm {
                    coefficient: Fraction(coefficient),
                    exponents,
                    cycles: shape.parts().to_vec(),
                });
            }
        }
        Ok(CycleIndex { size, markers: markers.to_vec(), terms })
    }

    /// The polynomial for LaTeX's math mode.
    pub fn to_latex(&self) -> String {
        let mut latex = String::new();
        let fraction = |c: &Rational| match c.denominator_ref() {
            denominator if *denominator == 1 => c.to_string(),
            denominator => format!("\\frac{{{}}}{{{denominator}}}", c.numerator_ref()),
        };
        let marker = |name: &str| match name.chars().count() {
            1 if name != "_" => name.to_string(),
            _ => format!("\\mathit{{{}}}", name.replace('_', "\\_")),
        };
        let style =
            Style { times: " ", number: &fraction, marker: &marker, index: ["x_{", "}"], power: ["^{", "}"] };
        self.write(&mut latex, &style).expect("a string takes any text");
        latex
    }

    fn write(&self, out: &mut impl fmt::Write, style: &Style<'_>) -> fmt::Result {
        if self.terms.is_empty() {
            return out.write_str("0");
        }
        for (i, term) in self.terms.iter().enumerate() {
            let signs = if i == 0 { ["", "-"] } else { [" + ", " - "] };
            out.write_str(signs[usize::from(term.coefficient.0 < 0)])?;
            let markers =
                self.markers.iter().zip(&term.exponents).map(|(name, &k)| ((style.marker)(name), k));
            let cycles =
                term.cycles.iter().map(|&(i, k)| (format!("{}{i}{}", style.index[0], style.index[1]), k));
            let mut factors = markers.chain(cycles).filter(|&(_, k)| k > 0).peekable();
            let (magnitude, mut times) = ((&term.coefficient.0).abs(), "");
            if magnitude != 1 || factors.peek().is_none() {
                out.write_str(&(style.number)(&magnitude))?;
                times = style.times;
            }
            for (variable, k) in factors {
                write!(out, "{}{variable}", std::mem::replace(&mut times, style.times))?;
                if k > 1 {
                    write!(out, "{}{k}{}", style.power[0], style.power[1])?;
                }
            }
        }
        Ok(())
    }
}

/// How the parts of a polynomial are spelled. The pairs go before and after a number.
struct Style<'a> {
    times: &'a str,
    number: &'a dyn Fn(&Rational) -> String,
    marker: &'a dyn Fn(&str) -> String,
    index: [&'a str; 2],
    power: [&'a str; 2],
}

impl fmt::Display for CycleIndex {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // A marker such as x2 takes underscores until it is neither a variable nor another marker.
        let marker = |name: &str| {
            let is_variable = name.strip_prefix('x').is_some_and(|index| index.parse::<u64>().is_ok());
            let mut shown = name.to_string();
            while is_variable && self.markers.contains(&shown) {
                shown.push('_');
            }
            shown
        };
        self.write(
            f,
            &Style {
                times: "*",
                number: &Rational::to_string,
                marker: &marker,
                index: ["x", ""],
                power: ["^", ""],
            },
        )
    }
}
