//! Plots of counts and statistics, and fits.

use std::f64::consts::{LN_10, LOG10_2};

use super::Picture;
use crate::api::{Asymptotics, Counts, Decimal, Integer, Scale, Stats};
use crate::draw::fit::{Fit, FitModel};
use crate::draw::plot::{self, Formula, Spread};
use crate::error::Result;
use crate::sort::SharedSort;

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
        Picture::growth_beside(title, counts, None)
    }

    /// As [`Picture::growth`], with the curve of a formula if one is given.
    ///
    /// ```
    /// use orbitry::{AsymptoticQuery, Family, Job, Picture, Query};
    ///
    /// let (trees, job) = (Family::parse("Tree")?, Job::new());
    /// let counts = trees.count(&Query::new().sizes(1..=30), &job)?;
    /// let formula = trees.asymptotics(&AsymptoticQuery::new(), &job)?;
    /// assert!(Picture::growth_beside("Trees", &counts, Some(&formula))?.svg.contains("2.9558^n"));
    /// # Ok::<(), orbitry::Error>(())
    /// ```
    pub fn growth_beside(title: &str, counts: &Counts, formula: Option<&Asymptotics>) -> Result<Picture> {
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
        let formula =
            formula.map(|formula| formula.of_counts(logarithms.iter().map(|point| point.0).collect()));
        Ok(Picture { svg: plot::growth(title, &logarithms, &note, formula.as_ref())?, truncated: false })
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
        Picture::statistics_beside(title, stats, fit, None)
    }

    /// As [`Picture::statistics`], with the curve of a formula's mean if one is given.
    pub fn statistics_beside(
        title: &str,
        stats: &[Stats],
        fit: Option<&Fit>,
        formula: Option<&Asymptotics>,
    ) -> Result<Picture> {
        let spread = |row: &Stats| {
            let deviation = row.variance.as_ref()?.to_f64().max(0.0).sqrt();
            Some(Spread { size: row.size, mean: row.mean.as_ref()?.to_f64(), deviation })
        };
        let mut rows: Vec<Spread> = stats.iter().filter_map(spread).collect();
        rows.shared_sort_by_key(|row| row.size);
        let formula = formula.map(|formula| formula.of_mean(rows.iter().map(|row| row.size).collect()));
        Ok(Picture { svg: plot::statistic(title, &rows, fit, formula.as_ref())?, truncated: false })
    }
}

/// A number for the key of a plot.
fn short(number: &Decimal) -> String {
    match number.to_f64().abs() {
        magnitude @ (0.0 | 1e-2..1e6) => format!("{magnitude:.4}"),
        magnitude => format!("{magnitude:.3e}"),
    }
}

impl Asymptotics {
    fn curve(&self, text: String, sizes: Vec<u64>, value: &dyn Fn(f64) -> f64) -> Formula {
        let sizes = sizes.into_iter().filter(|size| size % self.period == self.residue);
        let points = sizes.map(|size| (size as f64, value(size as f64)));
        Formula { text, points: points.filter(|point| point.1.abs() < 1e300).collect() }
    }

    /// The base-10 logarithms of the counts' absolute values.
    fn of_counts(&self, sizes: Vec<u64>) -> Formula {
        let (constant, growth, exponent) = (&self.constant, &self.growth, &self.exponent);
        let labelings = if self.labeled { " · n!" } else { "" };
        let text = format!("{} · {}^n · n^({exponent}){labelings}", short(constant), short(growth));
        let (constant, growth, exponent) =
            (constant.to_f64().abs().ln(), growth.to_f64().ln(), exponent.to_f64());
        let labelings = |n: f64| if self.labeled { libm::lgamma(n + 1.0) } else { 0.0 };
        self.curve(text, sizes, &|n| (constant + n * growth + exponent * n.ln() + labelings(n)) / LN_10)
    }

    fn of_mean(&self, sizes: Vec<u64>) -> Formula {
        let function = |scale: Scale, n: f64| match scale {
            Scale::Quadratic => (" n²", n * n),
            Scale::Linear => (" n", n),
            Scale::Sqrt => (" √n", n.sqrt()),
            Scale::Log => (" log n", n.ln()),
            Scale::Constant => ("", 1.0),
        };
        let mut text = String::from("derived:");
        for (position, (scale, factor)) in self.mean.iter().enumerate() {
            let sign = if factor.to_f64() < 0.0 {
                " −"
            } else if position > 0 {
                " +"
            } else {
                ""
            };
            text += &format!("{sign} {}{}", short(factor), function(*scale, 1.0).0);
        }
        text += if self.mean.is_empty() { " 0" } else { "" };
        let terms: Vec<_> = self.mean.iter().map(|(scale, factor)| (*scale, factor.to_f64())).collect();
        self.curve(text, sizes, &|n| terms.iter().map(|&(scale, factor)| factor * function(scale, n).1).sum())
    }
}

impl FitModel {
    /// The least-squares fit to the means, over the sizes that have structures. [`Picture::statistics`]
    /// has an example.
    pub fn fit(self, stats: &[Stats]) -> Result<Fit> {
        Fit::new(self, stats.iter().filter_map(|row| Some((row.size, row.mean.as_ref()?.to_f64()))))
    }
}
