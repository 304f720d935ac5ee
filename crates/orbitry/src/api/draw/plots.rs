//! Plots of counts and statistics, and fits.

use std::f64::consts::LOG10_2;

use super::Picture;
use crate::api::{Counts, Integer, Stats};
use crate::draw::fit::{Fit, FitModel};
use crate::draw::plot::{self, Spread};
use crate::error::Result;

impl Picture {
    /// The counts against the size, on a logarithmic scale. Counts with markers are added up for each size.
    ///
    /// ```
    /// use orbitry::{Family, Job, Picture, Query};
    ///
    /// let counts = Family::parse("Graph")?.count(&Query::new().sizes(0..=12), &Job::new())?;
    /// assert!(Picture::growth("Graphs", &counts)?.svg.starts_with("<svg"));
    /// # Ok::<(), orbitry::Error>(())
    /// ```
    pub fn growth(title: &str, counts: &Counts) -> Result<Picture> {
        let sizes = counts.rows.chunk_by(|a, b| a.size == b.size);
        let totals = sizes.map(|rows| (rows[0].size, Integer(rows.iter().map(|row| &row.value.0).sum())));
        let (mut logarithms, mut has_zero, mut has_negative) = (Vec::new(), false, false);
        for (size, total) in totals {
            has_negative |= total.is_negative();
            has_zero |= total.0 == 0;
            logarithms.extend((total.0 != 0).then(|| (size, total.log2() * LOG10_2)));
        }
        let what = if has_negative { "absolute value of the count" } else { "count" };
        let note = format!("{what}{}", if has_zero { ", where it is not 0" } else { "" });
        Ok(Picture { svg: plot::growth(title, &logarithms, &note)?, truncated: false })
    }

    /// The mean and the standard deviation against the size, and a fit if one is given.
    ///
    /// ```
    /// use orbitry::{Family, FitModel, Job, Picture, Query};
    ///
    /// let subsets = Family::parse("Structure(Rel(1, mark=u))")?;
    /// let stats = subsets.stats(&Query::new().sizes(1..=8), None, &Job::new())?;
    /// let fit = FitModel::Linear.fit(&stats)?;
    /// assert!(Picture::statistics("Subsets", &stats, Some(&fit))?.svg.contains("0.0000 + 0.5000 n"));
    /// # Ok::<(), orbitry::Error>(())
    /// ```
    pub fn statistics(title: &str, stats: &[Stats], fit: Option<&Fit>) -> Result<Picture> {
        let spread = |row: &Stats| {
            let deviation = row.variance.as_ref()?.to_f64().max(0.0).sqrt();
            Some(Spread { size: row.size, mean: row.mean.as_ref()?.to_f64(), deviation })
        };
        let mut rows: Vec<Spread> = stats.iter().filter_map(spread).collect();
        rows.sort_by_key(|row| row.size);
        Ok(Picture { svg: plot::statistic(title, &rows, fit)?, truncated: false })
    }
}

impl FitModel {
    /// The least-squares fit to the means, over the sizes that have structures. [`Picture::statistics`]
    /// has an example.
    pub fn fit(self, stats: &[Stats]) -> Result<Fit> {
        Fit::new(self, stats.iter().filter_map(|row| Some((row.size, row.mean.as_ref()?.to_f64()))))
    }
}
