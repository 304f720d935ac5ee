//! The models of laws as tables, and tables held against the laws.

use super::{EMPTY, Frame, HOLDS, Table};
use crate::error::{Error, Result};
use crate::group::Perm;
use crate::job::Job;
use crate::laws::{Model, Models, Scope, Theory};
use crate::listing::Random;

/// Where the models of one problem have the frame's cells.
#[derive(Default)]
pub struct ModelReader(Vec<(u16, bool)>);

impl ModelReader {
    pub fn read(&mut self, frame: &Frame, model: Model<'_>, table: &mut Table) {
        if self.0.is_empty() {
            let source = |cell| {
                (model.cell(frame.part_number(cell), frame.arguments(cell)), frame.part(cell).is_relation())
            };
            self.0 = (0..frame.len()).map(source).collect();
        }
        let value = |&(cell, is_relation): &(u16, bool)| match is_relation {
            true if model.holds(cell) => HOLDS,
            true => EMPTY,
            false => model.point(cell).unwrap_or(EMPTY),
        };
        table.0.clear();
        table.0.extend(self.0.iter().map(value));
    }
}

impl Frame {
    /// A uniform one of the scope's models that `perm` fixes, if there are any.
    pub(in crate::structure) fn random_model(
        &self,
        models: &Models,
        scope: &Scope,
        perm: &Perm,
        random: &mut Random,
        job: &Job,
    ) -> Result<Option<Table>> {
        let mut table = Table(Vec::new());
        let images = models.sample_fixed(scope, perm, random, job, &mut |model| {
            ModelReader::default().read(self, model, &mut table)
        })?;
        Ok(images.map(|images| self.table(self.moved(&table.0, &images, false))))
    }

    /// Fails with a law or a degree that the word breaks, and the place.
    pub(in crate::structure) fn check_laws(&self, theory: &Theory, word: &[u32]) -> Result<()> {
        let tables = |part: usize, points: &[u32]| {
            self.find(&self.parts[part], points).map(|cell| word[cell]).filter(|&value| value != EMPTY)
        };
        theory.check(self.n, &tables)?;
        for (owner, symbol) in self.parts.iter().zip(&theory.symbols) {
            let Some(range) = &symbol.degree else { continue };
            for place in 0..if symbol.symmetric { 1 } else { symbol.arity } {
                let mut degrees = vec![0; self.n];
                for &cell in owner.in_order.iter().filter(|&&cell| word[cell as usize] == HOLDS) {
                    let tuple = self.arguments(cell as usize);
                    let counted = if symbol.symmetric { tuple } else { &tuple[place..=place] };
                    counted.chunk_by(|a, b| a == b).for_each(|run| degrees[run[0] as usize] += 1);
                }
                if let Some(point) = degrees.iter().position(|degree| !range.contains(degree)) {
                    let place =
                        if owner.part.symmetric { String::new() } else { format!(" at place {}", place + 1) };
                    let message = format!(
                        "the point {} has degree {}{place}, which `degree=` does not allow",
                        point + 1,
                        degrees[point]
                    );
                    return Err(Error::input(message));
                }
            }
        }
        Ok(())
    }
}
