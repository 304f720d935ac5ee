//! A uniform word among those that one symmetry fixes.
//!
//! Along a cycle of points, such a word runs through a cycle of colors whose length divides the other's.

use malachite::Natural;
use malachite::base::num::arithmetic::traits::Pow;
use rustc_hash::FxHashMap;

use crate::arith::cycle_type::CycleType;
use crate::arith::random::Weighted;
use crate::coloring::bins::{self, Bin};
use crate::combinat::binomials::binomial;
use crate::error::Result;
use crate::group::Perm;
use crate::job::Job;
use crate::listing::Random;
use crate::sort::SharedSort;

/// The symmetry must fix some word.
pub fn fixed_word(on_points: &Perm, on_colors: &Perm, random: &mut Random) -> Vec<u32> {
    let color_cycles = on_colors.cycles();
    let mut starts = FxHashMap::<usize, Vec<u32>>::default();
    let mut word = vec![0; on_points.degree()];
    on_points.for_each_cycle(|cycle| {
        let starts = starts.entry(cycle.len()).or_insert_with(|| {
            color_cycles.iter().filter(|colors| cycle.len() % colors.len() == 0).flatten().copied().collect()
        });
        let mut color = starts[random.index(starts.len())];
        for &point in cycle {
            word[point as usize] = color;
            color = on_colors.image(color);
        }
    });
    word
}

/// The symmetry must fix some word of the content. Each cycle of colors in turn takes its cycles of points.
pub fn fixed_word_of_content(
    on_points: &Perm,
    on_colors: Option<&Perm>,
    content: &[u64],
    random: &mut Random,
    job: &Job,
) -> Result<Vec<u32>> {
    let bin_of = |colors: &Vec<u32>| Bin { amount: content[colors[0] as usize], period: colors.len() as u64 };
    let mut color_cycles = on_colors.map_or_else(|| Perm::identity(content.len()).cycles(), Perm::cycles);
    color_cycles.retain(|colors| bin_of(colors).amount > 0);
    // The fullest, which would have the most choices, comes last and has none.
    color_cycles.shared_sort_by_key(|colors| std::cmp::Reverse(bin_of(colors).points()));

    let mut cycles = on_points.cycles();
    random.shuffle(&mut cycles);
    cycles.shared_sort_by_key(Vec::len);
    let mut left: Vec<&[Vec<u32>]> = cycles.chunk_by(|a, b| a.len() == b.len()).collect();

    let mut word = vec![0; on_points.degree()];
    while let Some(colors) = color_cycles.pop() {
        let parts: Vec<_> = left.iter().map(|alike| (alike[0].len() as u64, alike.len() as u64)).collect();
        let bin = bin_of(&colors);
        let ways = ways_to_fill(bin, &parts, job)?;
        let chosen = if ways.len() > 1 {
            let others = bins::sorted(color_cycles.iter().map(bin_of));
            let weights = ways.iter().map(|taken| completions(bin, &parts, taken, &others, job));
            weights.collect::<Result<Weighted>>()?.choose(random).unwrap_or_default()
        } else {
            0
        };
        for (alike, &count) in left.iter_mut().zip(&ways[chosen]) {
            for cycle in &alike[..count as usize] {
                let phases = colors.iter().cycle().skip(random.index(colors.len()));
                cycle.iter().zip(phases).for_each(|(&point, &color)| word[point as usize] = color);
            }
            *alike = &alike[count as usize..];
        }
        left.retain(|alike| !alike.is_empty());
    }
    Ok(word)
}

/// Each way to fill a bin, as the number of cycles that it takes of each part (length, count).
fn ways_to_fill(bin: Bin, parts: &[(u64, u64)], job: &Job) -> Result<Vec<Vec<u64>>> {
    let usable = |&(length, count): &(u64, u64)| if bin.takes(length) { count } else { 0 };
    let mut later: u64 = parts.iter().map(|part| part.0 * usable(part)).sum();
    let mut ways = vec![(Vec::new(), bin.points())];
    // The longest cycles go first, since the shortest best make up what is missing.
    for part in parts.iter().rev() {
        job.check()?;
        let (length, most) = (part.0, usable(part));
        later -= length * most;
        let extend = |(taken, missing): (Vec<u64>, u64)| {
            let counts = missing.saturating_sub(later).div_ceil(length)..=most.min(missing / length);
            counts.map(move |count| ([&[count], &taken[..]].concat(), missing - count * length))
        };
        ways = ways.into_iter().flat_map(extend).collect();
    }
    Ok(ways.into_iter().map(|(taken, _)| taken).collect())
}

/// The number of fixed words in which a bin has taken so many cycles of each part.
fn completions(bin: Bin, parts: &[(u64, u64)], taken: &[u64], others: &[Bin], job: &Job) -> Result<Natural> {
    job.check()?;
    let mut ways = Natural::from(bin.period).pow(taken.iter().sum());
    let mut rest = CycleType::default();
    for (&(length, count), &taken) in parts.iter().zip(taken) {
        ways *= binomial(count, taken);
        if count > taken {
            rest.add(length, count - taken);
        }
    }
    Ok(ways * bins::fixed(&rest, others, job)?)
}
