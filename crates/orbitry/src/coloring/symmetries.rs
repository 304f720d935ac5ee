//! Symmetries drawn by their share of Burnside's sum: the first half of Dixon and Wilf's sampler.

use malachite::Natural;
use malachite::base::num::basic::traits::One;

use super::burnside::{Ring, log2, product_seconds};
use super::content::Pattern;
use super::{Coloring, Recolor, bins, recolor};
use crate::arith::cycle_type::CycleType;
use crate::arith::random::{Random, Weighted};
use crate::error::Result;
use crate::group::{Census, Perm, TypeSampler, split_by_tag};
use crate::job::{Cost, Job};

/// Draws a symmetry, up to conjugacy, in proportion to the number of colorings that it fixes. A uniform
/// one of those colorings then lies in a uniform class.
///
/// With a content, the symmetries are those that keep it, and the colorings those of exactly that content.
pub struct SymmetrySampler {
    degree: usize,
    points: Option<(TypeSampler, Vec<CycleType>)>,
    /// Draws the action on the colors, or for a joint group the whole symmetry.
    colors: Option<ColorSampler>,
    color_types: Vec<CycleType>,
    /// For each type on the points, for each of `color_types`.
    weights: Weighted,
}

enum ColorSampler {
    Whole(TypeSampler),
    Tagged(Census),
}

impl SymmetrySampler {
    pub fn new(coloring: &Coloring, job: &Job) -> Result<SymmetrySampler> {
        let degree = coloring.group.explicit_degree()?;
        // Without a content, all colors count as having one amount.
        let pattern = || Pattern::new(&coloring.content.clone().unwrap_or(vec![0; coloring.colors as usize]));
        let (colors, color_terms) = match &coloring.recolor {
            Recolor::None => (None, vec![(CycleType::identity(coloring.colors), Natural::ONE)]),
            Recolor::Group(group) if coloring.content.is_none() => {
                let terms = group.cycle_index(job)?.terms().to_vec();
                (Some(ColorSampler::Whole(TypeSampler::new(group, job)?)), terms)
            }
            Recolor::Group(group) | Recolor::Joint(group) => {
                let census = pattern().census(&*pattern().stabilizer(group, job)?, true, job)?;
                let terms = census.terms();
                (Some(ColorSampler::Tagged(census)), terms)
            }
        };
        let joint = matches!(coloring.recolor, Recolor::Joint(_));
        let nothing = [(CycleType::default(), Natural::ONE)];
        let point_terms = if joint { &nothing } else { coloring.group.cycle_index(job)?.terms() };
        let (pairs, bits) =
            ((point_terms.len() * color_terms.len()) as f64, degree as f64 * log2(&coloring.colors.into()));
        let cost =
            Cost { seconds: pairs * (1e-6 + product_seconds(bits)), bytes: pairs * (40.0 + bits / 8.0) };
        job.admit("the table of this group's classes", cost, "")?;

        let tagged = matches!(colors, Some(ColorSampler::Tagged(_))).then(pattern);
        let fixed = |on_points: &CycleType, on_colors: &CycleType| {
            let Some(pattern) = &tagged else {
                return match &coloring.content {
                    Some(content) => bins::fixed(on_points, &bins::plain_bins(content), job),
                    None => Ok(recolor::fixed(on_points, on_colors, &Ring::default())),
                };
            };
            let types = split_by_tag(on_colors, pattern.amounts.len());
            let on_points = if joint { &types[0] } else { on_points };
            match coloring.content {
                Some(_) => bins::fixed(on_points, &pattern.bins(&types), job),
                None => Ok(recolor::fixed(on_points, &types[1], &Ring::default())),
            }
        };
        let pairs =
            point_terms.iter().flat_map(|points| color_terms.iter().map(move |colors| (points, colors)));
        let weights = pairs
            .map(|((a, m), (b, n))| job.check().and_then(|()| Ok(fixed(a, b)? * m * n)))
            .collect::<Result<_>>()?;
        let types = |terms: &[(CycleType, Natural)]| terms.iter().map(|term| term.0.clone()).collect();
        let points =
            if joint { None } else { Some((TypeSampler::new(&coloring.group, job)?, types(point_terms))) };
        Ok(SymmetrySampler { degree, points, colors, color_types: types(&color_terms), weights })
    }

    /// A symmetry's action on the points and, unless colors never move, on the colors. There is none if
    /// there is no coloring.
    pub fn sample(&self, random: &mut Random) -> Option<(Perm, Option<Perm>)> {
        let choice = self.weights.choose(random)?;
        let color_type = &self.color_types[choice % self.color_types.len()];
        let on_colors = self.colors.as_ref().map(|sampler| match sampler {
            ColorSampler::Whole(sampler) => sampler.draw(color_type, random),
            ColorSampler::Tagged(census) => census.sample(color_type, random),
        });
        match &self.points {
            Some((sampler, types)) => {
                Some((sampler.draw(&types[choice / self.color_types.len()], random), on_colors))
            }
            None => on_colors
                .map(|joint| joint.split_at(self.degree))
                .map(|(points, colors)| (points, Some(colors))),
        }
    }
}
