//! Uniform operations and relations inside other species.

use malachite::Natural;

use super::Sampler;
use super::fixed_counts::Task;
use crate::arith::cycle_type::CycleType;
use crate::arith::weight::Monomial;
use crate::combinat::ranking::{Degree, miscounted};
use crate::error::Result;
use crate::group::Perm;
use crate::listing::Catalog;
use crate::species::Species;
use crate::species::listing::grammar::Source;
use crate::species::listing::term::{Structure, Term};

impl Sampler {
    pub fn count_fixed_structures(
        &mut self,
        source: &Source,
        shape: &CycleType,
        marks: Degree,
    ) -> Result<Natural> {
        let key = (Task::Rule(source.node), shape.clone(), marks);
        if let Some(count) = self.fixed_counts.get(&key) {
            return Ok(count.clone());
        }
        let (system, positions) = self.grammar().excerpt(&[source.node]);
        let weight = Species::new(system)?.fix(positions[0], shape, &self.job().inner())?;
        let rows = self.counts().rows(0, weight)?;
        let count = rows.into_iter().find(|row| row.0 == marks).map(|row| row.1).unwrap_or_default();
        Ok(self.fixed_counts.entry(key).or_insert(count).clone())
    }

    /// A labeled structure: a uniform one, or one of a uniform class.
    pub fn sample_structure(&mut self, source: &Source, degree: Degree, labeled: bool) -> Result<Term> {
        let job = self.job().clone();
        let table =
            self.ranker.structure_catalog(source, degree, labeled)?.sampler(&job)?(&mut self.random, &job)?;
        let frame = self.ranker.frame(source, degree.size())?;
        Ok(Structure { table, frame }.into_term(degree))
    }

    pub fn sample_fixed_structure(&mut self, source: &Source, perm: &Perm, marks: Degree) -> Result<Term> {
        let degree = marks.with_size(perm.degree() as u32);
        if perm.is_identity() && !self.grammar().fixed.0.is_empty() {
            return self.sample_structure(source, degree, true);
        }
        let frame = self.ranker.frame(source, degree.size())?;
        let markers = self.grammar().fixed.0.iter().enumerate();
        let powers = markers.map(|(at, &marker)| Monomial::of(marker, marks.exponent(at).into()));
        let weight = powers.fold(Monomial::default(), |product, power| product.times(&power));
        loop {
            let table = frame
                .random_fixed(perm, &weight, &mut self.random, &self.ranker.counts.job)?
                .ok_or_else(miscounted)?;
            if self.grammar().fixed.project(frame.weight(&table).exponents()) == marks
                && (!source.connected || frame.is_connected(&table))
            {
                return Ok(Structure { frame, table }.into_term(degree));
            }
            self.ranker.take_step()?;
        }
    }
}
