//! Least-squares lines through a statistic.

use std::fmt;
use std::str::FromStr;

use crate::error::{Error, Result};

/// The form of a [`Fit`]. It parses from `log`, `linear` or `sqrt`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum FitModel {
    /// a + b log n, with the natural logarithm. Size 0 is left out.
    Log,
    /// a + b n.
    Linear,
    /// a + b √n.
    Sqrt,
}

impl FitModel {
    fn term(self, n: f64) -> f64 {
        match self {
            FitModel::Log => n.ln(),
            FitModel::Linear => n,
            FitModel::Sqrt => n.sqrt(),
        }
    }
}

impl FromStr for FitModel {
    type Err = Error;

    fn from_str(name: &str) -> Result<FitModel> {
        match name {
            "log" => Ok(FitModel::Log),
            "linear" => Ok(FitModel::Linear),
            "sqrt" => Ok(FitModel::Sqrt),
            _ => Err(Error::input(format!("unknown fit `{name}`: the fits are log, linear and sqrt"))),
        }
    }
}

/// A least-squares fit. It prints as `1.0162 + 0.4780 log n`.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Fit {
    /// The function of n that the slope multiplies.
    pub model: FitModel,
    /// The constant a.
    pub intercept: f64,
    /// The factor b.
    pub slope: f64,
    /// The root mean square of the differences between the values and the fit.
    pub residual: f64,
}

impl Fit {
    pub(crate) fn new(model: FitModel, values: impl IntoIterator<Item = (u64, f64)>) -> Result<Fit> {
        let points = values.into_iter().map(|(n, y)| (model.term(n as f64), y));
        let points: Vec<(f64, f64)> = points.filter(|(x, _)| x.is_finite()).collect();
        let mean = |of: &dyn Fn(f64, f64) -> f64| {
            points.iter().map(|&(x, y)| of(x, y)).sum::<f64>() / points.len() as f64
        };
        if points.iter().all(|point| point.0 == points[0].0) {
            return Err(Error::input("a fit needs two sizes or more that have structures")
                .help("give a range, such as -n 1..100"));
        }
        let (mean_x, mean_y) = (mean(&|x, _| x), mean(&|_, y| y));
        let slope = mean(&|x, y| (x - mean_x) * (y - mean_y)) / mean(&|x, _| (x - mean_x).powi(2));
        let intercept = mean_y - slope * mean_x;
        let residual = mean(&|x, y| (y - intercept - slope * x).powi(2)).sqrt();
        if !residual.is_finite() {
            return Err(Error::refused("these means are too large to fit"));
        }
        Ok(Fit { model, intercept, slope, residual })
    }

    /// The fitted value at size `n`.
    pub fn at(&self, n: f64) -> f64 {
        self.intercept + self.slope * self.model.term(n)
    }
}

impl fmt::Display for Fit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // Four decimals, or four digits of a small number that is more than rounding error.
        let show = |value: f64| match value.abs() {
            ..1e-12 => "0.0000".to_string(),
            ..0.01 => format!("{value:.3e}"),
            _ => format!("{value:.4}"),
        };
        let term = match self.model {
            FitModel::Log => "log n",
            FitModel::Linear => "n",
            FitModel::Sqrt => "sqrt n",
        };
        let sign = if self.slope <= -1e-12 { '-' } else { '+' };
        write!(f, "{} {sign} {} {term}", show(self.intercept), show(self.slope.abs()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_model_recovers_its_own_curve() {
        for (name, text) in [
            ("log", "2.0000 - 0.5000 log n"),
            ("linear", "2.0000 - 0.5000 n"),
            ("sqrt", "2.0000 - 0.5000 sqrt n"),
        ] {
            let model: FitModel = name.parse().unwrap();
            let fit = Fit::new(model, (0..50).map(|n| (n, 2.0 - 0.5 * model.term(n as f64)))).unwrap();
            assert!(fit.to_string() == text && fit.residual < 1e-12, "{fit:?}");
        }
    }

    #[test]
    fn scattered_points_give_the_least_squares() {
        let fit = Fit::new(FitModel::Linear, [(0, 0.0), (1, 0.0), (2, 3.0)]).unwrap();
        assert_eq!((fit.intercept, fit.slope, fit.residual), (-0.5, 1.5, 0.5f64.sqrt()));
        assert!(Fit::new(FitModel::Log, [(0, 1.0), (1, 2.0)]).is_err());
    }
}
