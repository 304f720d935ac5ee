//! Listing and sampling where there are laws.

use super::StructureCatalog;
use crate::error::{Error, Result};
use crate::group::{Perm, cached};
use crate::job::Job;
use crate::laws::{Listing, Models, Scope};
use crate::listing::{Request, Sampler, Sink};
use crate::structure::labeled::{ModelReader, Table};

impl StructureCatalog {
    fn scope(&self) -> Scope {
        let quotas = self.request.fixed.iter().map(|&(marker, exponent)| (marker, exponent..=exponent));
        Scope { n: self.frame.n, quotas: quotas.collect(), connected: self.connected, weighted: false }
    }

    /// The search for models, if there are laws and augmentation does not list them.
    pub(super) fn models(&self, job: &Job) -> Result<Option<&Listing>> {
        let Some(models) = &self.frame.signature.laws else { return Ok(None) };
        let Request { labeled, quick, .. } = self.request;
        if quick && self.augmentation(job)?.is_some() {
            return Ok(None);
        }
        cached(&self.models, || Listing::new(&models.theory, &self.scope(), labeled, quick, job)).map(Some)
    }

    pub(super) fn list_models(
        &self,
        listing: &Listing,
        piece: &[u32],
        job: &Job,
        out: &mut dyn Sink<Table>,
    ) -> Result<()> {
        let (frame, labeled) = (&self.frame, self.request.labeled);
        let (mut reader, mut table) = (ModelReader::default(), Table(Vec::new()));
        listing.list(piece, out.wants_stabilizers() && !labeled, job, &mut |found| {
            let Some((model, order)) = found else {
                // A scan is bounded by its lines, which is no bound where they are rare.
                if let Some(models) =
                    frame.signature.laws.as_ref().filter(|_| out.is_scan() && listing.has_rare_models())
                {
                    models.admit(&self.scope(), job)?;
                }
                return out.check();
            };
            reader.read(frame, model, &mut table);
            if labeled && !frame.precedes_its_opposite(&table.0) {
                return out.check();
            }
            // Reversal alone moves no pair of opposites.
            let order = order.map(|order| {
                order >> u8::from(frame.signature.opposite && frame.opposite(&table.0) == table.0)
            });
            match order.as_ref().map(u64::try_from).transpose() {
                Ok(order) => self.yield_least(&table, order, job, out),
                Err(_) => self.yield_least(&table, None, job, out),
            }
        })
    }

    pub(super) fn model_sampler<'a>(
        &'a self,
        models: &'a Models,
        job: &Job,
    ) -> Result<Box<Sampler<'a, Table>>> {
        let (frame, scope, Request { size, labeled, quick, .. }) = (&self.frame, self.scope(), &self.request);
        let nothing = move || Error::input(format!("there is no such structure of size {size} to draw"));
        if !models.prepare_samples(&scope, *labeled, job)? {
            return Err(nothing());
        }
        Ok(Box::new(move |random, job| {
            if *labeled {
                return frame
                    .random_model(models, &scope, &Perm::identity(frame.n), random, job)?
                    .ok_or_else(nothing);
            }
            let mut table = Table(Vec::new());
            models.sample(&scope, random, job, &mut |model| {
                ModelReader::default().read(frame, model, &mut table)
            })?;
            if *quick || frame.n <= super::MAX_SIZE_FOR_LEAST_WORDS {
                Ok(table)
            } else {
                Ok(self.representative(table.0, job)?.object)
            }
        }))
    }
}
