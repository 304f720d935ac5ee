//! The counts of a crystal: those of its supercells' colorings, added up.

use std::collections::BTreeMap;
use std::sync::Mutex;

use malachite::Natural;

use super::Crystal;
use super::species::Species;
use crate::coloring::blocks::{BlockColoring, Inventory};
use crate::error::Result;
use crate::job::{Job, lock, parallel};

impl Crystal {
    /// Adds up a table over the supercells. Labeled configurations are those of all superlattices.
    fn summed(
        &self,
        labeled: bool,
        job: &Job,
        table: &(dyn Fn(&BlockColoring, &Job) -> Result<Inventory> + Sync),
    ) -> Result<Inventory> {
        let supercells = self.supercells(false, false, job)?;
        if let [only] = &supercells[..]
            && only.images == 1
        {
            return table(&only.coloring, job);
        }
        let (stage, inner) = (job.stage("counting in each supercell", supercells.len() as u64), job.inner());
        let sums = Mutex::new(Inventory::new());
        parallel::consume(supercells, |own| {
            let weight = Natural::from(if labeled { own.images } else { 1 });
            for (key, count) in table(&own.coloring, &inner)? {
                *lock(&sums).entry(key).or_default() += count * &weight;
            }
            stage.advance(1)
        })?;
        Ok(std::mem::take(&mut lock(&sums)))
    }

    pub fn count(&self, labeled: bool, job: &Job) -> Result<Natural> {
        let table =
            self.summed(labeled, job, &|own, job| Ok([(Vec::new(), own.count(labeled, job)?)].into()))?;
        Ok(table.into_values().sum())
    }

    /// By the order of the stabilizer, in the group that a configuration's supercell has on its variable sites.
    pub fn count_by_symmetry(&self, labeled: bool, job: &Job) -> Result<BTreeMap<Natural, Natural>> {
        let table = self.summed(labeled, job, &|own, job| {
            Ok(own
                .count_by_symmetry(labeled, job)?
                .into_iter()
                .map(|(order, count)| (vec![order], count))
                .collect())
        })?;
        Ok(table.into_iter().map(|(order, count)| (order[0].into(), count)).collect())
    }

    /// The species of the sublattices that were given several, and the counts by their amounts on those.
    pub fn inventory(&self, labeled: bool, job: &Job) -> Result<(Vec<String>, Inventory)> {
        let mixed = || self.sublattices.iter().filter(|own| own.named.len() > 1);
        let mut names: Vec<String> = Vec::new();
        for (species, _) in mixed().flat_map(|own| &own.named) {
            names.extend((!names.contains(&species.name)).then(|| species.name.clone()));
        }
        let column =
            |species: &Species| names.iter().position(|name| *name == species.name).unwrap_or_default();
        let kinds: Vec<Vec<usize>> = self
            .variable_sublattices()
            .map(|own| own.letters.iter().map(|letter| column(&letter.0)).collect())
            .collect();
        let table =
            self.summed(labeled, job, &|own, job| own.inventory(&kinds, names.len(), labeled, job))?;
        let with_fixed = |(mut content, count): (Vec<u64>, Natural)| {
            for (species, amount) in mixed().filter(|own| !own.is_variable()).flat_map(|own| &own.letters) {
                content[column(species)] += amount.end();
            }
            (content, count)
        };
        let table = table.into_iter().map(with_fixed).collect();
        Ok((names, table))
    }
}
