//! Plots against the size n.

use super::figure::{Anchor, FAINT, Figure, INK, Point, at, flow, paragraph, polyline, stack};
use super::fit::Fit;
use crate::error::{Error, Result};
use crate::sort::SharedSort;

const SIZE: Point = at(560.0, 320.0);
const TICKS: f64 = 7.0;
/// With more points than this, only their curve is drawn.
const MAX_DOTS: usize = 100;
const CURVE: &str = "#0072b2";
const BAND: &str = "#d3e8f5";
const FITTED: &str = "#d55e00";
const CURVE_STYLE: [(&str, &str); 2] = [("stroke", CURVE), ("stroke-width", "2")];
const FIT_STYLE: [(&str, &str); 3] = [("stroke", FITTED), ("stroke-width", "2"), ("stroke-dasharray", "6 4")];
const FORMULA_STYLE: [(&str, &str); 3] =
    [("stroke", "#009e73"), ("stroke-width", "2"), ("stroke-dasharray", "2 3")];

/// A statistic at one size.
#[derive(Debug, Clone, Copy)]
pub struct Spread {
    pub size: u64,
    pub mean: f64,
    pub deviation: f64,
}

/// A formula that is drawn beside exact values.
pub struct Formula {
    pub text: String,
    /// Its values at the sizes of the plot.
    pub points: Vec<(f64, f64)>,
}

/// A range that ends on round numbers.
struct Axis {
    low: f64,
    high: f64,
    step: f64,
}

impl Axis {
    fn new(values: impl Iterator<Item = f64>, least_step: f64) -> Axis {
        let (low, high) =
            values.fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)));
        let flat = high - low <= 1e-9 * high.abs();
        let rough = if flat { (high.abs() / TICKS).max(1.0) } else { (high - low) / TICKS }.max(least_step);
        let power = 10f64.powf(rough.log10().floor());
        let step = power * [1.0, 2.0, 5.0].into_iter().find(|factor| factor * power >= rough).unwrap_or(10.0);
        let low = (low / step + 1e-9).floor() * step;
        Axis { low, high: ((high / step - 1e-9).ceil() * step).max(low + step), step }
    }

    fn share(&self, value: f64) -> f64 {
        (value - self.low) / (self.high - self.low)
    }

    fn ticks(&self) -> impl Iterator<Item = f64> {
        (0..=((self.high - self.low) / self.step).round() as u32).map(|i| self.low + f64::from(i) * self.step)
    }

    fn label(&self, value: f64) -> String {
        let decimals = (-self.step.log10()).ceil().max(0.0) as usize;
        if value.abs() >= 1e12 {
            format!("{value:.2e}")
        } else {
            format!("{:.decimals$}", value + self.step * 1e-9)
        }
    }
}

struct Chart {
    x: Axis,
    y: Axis,
    figure: Figure,
}

impl Chart {
    /// With `powers`, the heights are logarithms, and are marked as powers of ten.
    fn new(x: Axis, y: Axis, powers: bool) -> Chart {
        let mut figure = Figure::default();
        let mut grid = String::new();
        for tick in x.ticks() {
            let foot = at(x.share(tick) * SIZE.x, SIZE.y);
            grid += &polyline([at(foot.x, 0.0), foot]);
            figure.text(foot + at(0.0, 14.0), &x.label(tick), 12.0, Anchor::Middle, INK);
        }
        for tick in y.ticks() {
            let height = (1.0 - y.share(tick)) * SIZE.y;
            grid += &polyline([at(0.0, height), at(SIZE.x, height)]);
            if powers {
                let exponent = -8.0 - super::figure::text_width(&y.label(y.high), 9.0);
                figure.text(at(exponent, height), "10", 12.0, Anchor::End, INK);
                figure.text(at(exponent, height - 5.0), &y.label(tick), 9.0, Anchor::Start, INK);
            } else {
                figure.text(at(-8.0, height), &y.label(tick), 12.0, Anchor::End, INK);
            }
        }
        figure.path(&grid, &[("stroke", "#e2e2e2")]);
        figure.rectangle(Point::default(), SIZE, &[("stroke", FAINT)]);
        figure.text(at(SIZE.x / 2.0, SIZE.y + 34.0), "n", 13.0, Anchor::Middle, INK);
        Chart { x, y, figure }
    }

    /// The places of `points`, of which a crowd within half a pixel keeps only its highest and its lowest.
    fn places(&self, points: impl Iterator<Item = (f64, f64)>) -> Vec<Point> {
        let places: Vec<Point> =
            points.map(|(x, y)| at(self.x.share(x) * SIZE.x, (1.0 - self.y.share(y)) * SIZE.y)).collect();
        let extremes = |crowd: &[Point]| {
            let by_height = |a: &&Point, b: &&Point| a.y.total_cmp(&b.y);
            let mut ends: Vec<Point> = crowd
                .iter()
                .min_by(by_height)
                .into_iter()
                .chain(crowd.iter().max_by(by_height))
                .copied()
                .collect();
            ends.shared_sort_by(|a, b| a.x.total_cmp(&b.x));
            ends.dedup();
            ends
        };
        places.chunk_by(|a, b| (2.0 * a.x).floor() == (2.0 * b.x).floor()).flat_map(extremes).collect()
    }

    fn curve(&mut self, points: impl Iterator<Item = (f64, f64)>) {
        let places = self.places(points);
        self.figure.path(&polyline(places.iter().copied()), &CURVE_STYLE);
        for &place in places.iter().filter(|_| places.len() <= MAX_DOTS) {
            self.figure.circle(place, 2.8, &[("fill", CURVE), ("stroke", "none")]);
        }
    }

    /// Draws a formula, and gives its entry in the key.
    fn formula(&mut self, formula: &Formula) -> Figure {
        self.figure.path(&polyline(self.places(formula.points.iter().copied())), &FORMULA_STYLE);
        key_entry(&formula.text, &FORMULA_STYLE)
    }

    fn document(self, title: &str, key: &[Figure]) -> String {
        let width = self.figure.width();
        let parts =
            [paragraph(&super::caption(title), 15.0, width, INK), flow(key, width, 18.0, true), self.figure];
        stack(&parts, 10.0).document(title)
    }
}

fn key_entry(text: &str, style: &[(&str, &str)]) -> Figure {
    let mut figure = Figure::default();
    figure.cover(Point::default(), 0.0);
    figure.path(&polyline([at(0.0, 0.0), at(26.0, 0.0)]), style);
    figure.text(at(32.0, 0.0), text, 12.0, Anchor::Start, INK);
    figure
}

/// The mean within a band of one standard deviation. `rows` are in order of size.
pub fn statistic(
    title: &str,
    rows: &[Spread],
    fit: Option<&Fit>,
    formula: Option<&Formula>,
) -> Result<String> {
    let (Some(first), Some(last)) = (rows.first(), rows.last()) else {
        return Err(Error::input("there is nothing to plot: none of these sizes has a structure"));
    };
    let edge = |sign: f64| rows.iter().map(move |row| (row.size as f64, row.mean + sign * row.deviation));
    if !edge(1.0).chain(edge(-1.0)).all(|(_, y)| y.abs() < 1e300) {
        return Err(Error::refused("these means and variances are too large to plot"));
    }
    let sizes = (0..=280)
        .map(|i| first.size as f64 + (last.size - first.size) as f64 * (f64::from(i) / 280.0).powi(2));
    let fitted = sizes.filter_map(|n| {
        Some((n, fit?.at(n))).filter(|_| n >= 1.0 || fit.is_some_and(|fit| fit.at(0.0).is_finite()))
    });
    let fitted: Vec<(f64, f64)> = fitted.collect();
    let derived = formula.map_or(&[][..], |formula| &formula.points);
    let heights = edge(1.0).chain(edge(-1.0)).chain(fitted.iter().chain(derived).copied()).map(|(_, y)| y);
    let mut chart = Chart::new(Axis::new(edge(0.0).map(|(n, _)| n), 1.0), Axis::new(heights, 0.0), false);
    let band: Vec<Point> =
        chart.places(edge(1.0)).into_iter().chain(chart.places(edge(-1.0)).into_iter().rev()).collect();
    chart.figure.polygon(&band, &[("fill", BAND), ("stroke", BAND), ("opacity", "0.8")]);
    chart.curve(edge(0.0));
    let mut key = vec![
        key_entry("mean", &CURVE_STYLE),
        key_entry("± standard deviation", &[("stroke", BAND), ("stroke-width", "10")]),
    ];
    if let Some(fit) = fit {
        chart.figure.path(&polyline(chart.places(fitted.into_iter())), &FIT_STYLE);
        key.push(key_entry(&fit.to_string(), &FIT_STYLE));
    }
    key.extend(formula.map(|formula| chart.formula(formula)));
    Ok(chart.document(title, &key))
}

/// Counts on a logarithmic scale, from each size's base-10 logarithm. `note` says what the curve shows.
pub fn growth(
    title: &str,
    logarithms: &[(u64, f64)],
    note: &str,
    formula: Option<&Formula>,
) -> Result<String> {
    if logarithms.is_empty() {
        return Err(Error::input("there is nothing to plot: a logarithmic scale cannot show counts of 0"));
    }
    let points = || logarithms.iter().map(|&(size, logarithm)| (size as f64, logarithm));
    let heights = points().chain(formula.map_or(&[][..], |formula| &formula.points).iter().copied());
    let mut chart =
        Chart::new(Axis::new(points().map(|(n, _)| n), 1.0), Axis::new(heights.map(|(_, y)| y), 1.0), true);
    chart.curve(points());
    let mut key = vec![key_entry(note, &CURVE_STYLE)];
    key.extend(formula.map(|formula| chart.formula(formula)));
    Ok(chart.document(title, &key))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_axis_has_a_few_round_ticks_around_its_values() {
        let labels = |values: &[f64], least| {
            let axis = Axis::new(values.iter().copied(), least);
            axis.ticks().map(|tick| axis.label(tick)).collect::<Vec<_>>().join(" ")
        };
        assert_eq!(labels(&[1.0, 1000.0], 1.0), "0 200 400 600 800 1000");
        assert_eq!(labels(&[-0.05, 0.31], 0.0), "-0.1 0.0 0.1 0.2 0.3 0.4");
        assert_eq!(labels(&[2.0, 3.0], 1.0), "2 3");
        assert_eq!(labels(&[0.0], 0.0), "0 1");
    }
}
