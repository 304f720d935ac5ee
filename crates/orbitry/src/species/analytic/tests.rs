//! Networks against exact counts, and formulas against closed forms and extrapolated exact terms.

use malachite::base::num::arithmetic::traits::Factorial;
use malachite::{Natural, Rational};

use super::calculus::{Derivation, Variable};
use super::compile::compile;
use super::evaluate::Evaluator;
use super::layout::Layout;
use super::periods::Progression;
use super::residues::{Residues, residue};
use crate::arith::ball::Ball;
use crate::species::tests::{programs, read};
use crate::{AsymptoticQuery, Asymptotics, ErrorKind, Family, Job, Query, Scale};

fn derive(program: &str, labeled: bool, digits: u32) -> crate::Result<Asymptotics> {
    Family::parse(program)?.asymptotics(&AsymptoticQuery::new().labeled(labeled).digits(digits), &Job::new())
}

fn rows(program: &str, labeled: bool, digits: u32) -> String {
    let rows = derive(program, labeled, digits).unwrap_or_else(|error| panic!("{program}: {error}")).rows();
    rows.iter().map(|(name, value)| format!("{name} {value}")).collect::<Vec<_>>().join(", ")
}

#[test]
fn networks_have_the_series_and_the_values_of_random_programs() {
    const LAST: u64 = 9;
    let (job, mut compared) = (Job::new(), 0);
    for seed in 0..120 {
        let (text, labeled) = (programs::program(seed, seed % 3 == 0), seed % 4 == 1);
        let Ok((species, root)) = read(&text) else { continue };
        let marker = (!species.system().markers.is_empty()).then_some(0);
        let Ok((mut network, gate)) = compile(&species, root, labeled, marker, &job) else { continue };
        let marks = Derivation::new(Variable::Marker, &|_| true).of(gate, &mut network);
        let Ok(layout) = Layout::plain(network.clone()) else { continue };
        let mut series = Residues::new(&network, &[gate, marks]);
        series.extend(LAST as usize + 1);
        let (sizes, is_positive) = (Progression::of(&network, gate, true), network.is_positive(gate));
        let mut sum = Rational::from(0);
        for (n, weight) in (0..).zip(species.count(root, 0..=LAST, labeled, None, &job).unwrap()) {
            let orders = Rational::from(Natural::factorial(if labeled { n } else { 0 }));
            let count = Rational::from(weight.total()) / &orders;
            let total: Rational =
                weight.terms().iter().map(|t| Rational::from(&t.1) * Rational::from(t.0.exponent(0))).sum();
            assert_eq!(series.series[gate][n as usize], residue(&count), "{text} at {n}");
            assert_eq!(series.series[marks][n as usize], residue(&(total / orders)), "{text} at {n}");
            assert!(count == 0u32 || sizes.is_some_and(|sizes| sizes.contains(n)), "{text} at {n}");
            assert!(count >= 0u32 || !is_positive, "{text} at {n}");
            sum += count >> (16 * n);
        }
        // The terms that are left out come to less than 2^−100.
        let mut evaluator = Evaluator::at_point(&layout.into(), &Ball::integer(1, 160).doubled(-16), &job);
        let value = evaluator.number(gate, 1).unwrap();
        assert!((&value - &Ball::fraction(&sum, 160)).top() < -100, "{text}");
        compared += 1;
    }
    assert!(compared > 60);
}

#[test]
fn closed_forms_come_out() {
    // 1/(4·√π), √(2/π), 1/√(2π), e^(−3/4)/√π and 1/(3!·2!).
    let cases = [
        ("B = X + B*B", false, "growth 4.00000000000, exponent -3/2, constant 0.141047395887, period 1"),
        (
            "B = X + X*B*B",
            false,
            "growth 2.00000000000, exponent -3/2, constant 0.797884560803, period 2, residue 1",
        ),
        ("Tree", true, "growth 2.71828182846, exponent -5/2, constant 0.398942280401, period 1"),
        (
            "Set(Bracelet[3..])",
            true,
            "growth 1.00000000000, exponent -1/2, constant 0.266504288673, period 1",
        ),
        ("Set[..3](Set[1..])", false, "growth 1.00000000000, exponent 2, constant 0.0833333333333, period 1"),
        ("Seq[2..]'", false, "growth 1.00000000000, exponent 1, constant 1.00000000000, period 1"),
        (
            "Seq(2*X)[odd]",
            false,
            "growth 2.00000000000, exponent 0, constant 1.00000000000, period 2, residue 1",
        ),
    ];
    for (program, labeled, expected) in cases {
        assert_eq!(rows(program, labeled, 12), expected);
    }
    // The harmonic numbers, and a binomial law.
    assert!(
        rows("Set(Mark(u)*Cyc)", true, 9)
            .ends_with("mean_log 1.00000000, mean_constant 0.577215665, variance_log 1.00000000")
    );
    assert!(
        rows("Seq(X + Mark(u)*X)", false, 3).ends_with("period 1, mean_linear 0.500, variance_linear 0.250")
    );
}

#[test]
fn more_digits_extend_fewer() {
    let [short, long] =
        [30, 120].map(|digits| derive("T = X*Set(T); Set(Mark(u)*Cyc(T))", false, digits).unwrap());
    assert_eq!(short.mean[1].1.to_string()[..26], *"0.857608517270046575491139");
    for (short, long) in [
        (&short.growth, &long.growth),
        (&short.constant, &long.constant),
        (&short.mean[1].1, &long.mean[1].1),
    ] {
        assert_eq!(short.to_string()[..29], long.to_string()[..29]);
    }
}

/// The value at 0 of the polynomial through some points, by Neville's method.
fn extrapolated(mut points: Vec<(f64, f64)>) -> f64 {
    for gap in 1..points.len() {
        for i in 0..points.len() - gap {
            let (near, far) = (points[i].0, points[i + gap].0);
            points[i].1 = (near * points[i + 1].1 - far * points[i].1) / (near - far);
        }
    }
    points[0].1
}

#[test]
fn exact_terms_tend_to_the_formula() {
    // Each with the power of n in which its corrections go.
    let cases = [
        ("Forest", false, 1.0),
        ("A = X*PowerSet(A)", false, 1.0),
        ("EnrichedTree(Set[..4])", false, 1.0),
        ("EnrichedTree(Cyc)", false, 1.0),
        ("T = X*Set(T); T*Tree + Pointed(Tree)", false, 1.0),
        ("S = X + Seq[2..](P); P = X + Set[2..](S); Set(S)", false, 1.0),
        ("T = X + Set(T) - 1 - T", true, 1.0),
        ("T = X*Set[even](T)", true, 1.0),
        ("A = X + Chain[2..](A)", false, 1.0),
        ("Mapping", false, 0.5),
        ("B = X + B*B; B*Seq(4*X)", false, 0.5),
        ("Bracelet(X + X^2)", false, 1.0),
        ("Set(Cyc[odd])", true, 0.5),
        ("A = 1 + X*B; B = X*A + 2*X*B; A", false, 1.0),
    ];
    for (program, labeled, spacing) in cases {
        let formula = derive(program, labeled, 17).unwrap_or_else(|error| panic!("{program}: {error}"));
        let counts =
            Family::parse(program).unwrap().count(&Query::new().sizes(0..=241).labeled(labeled), &Job::new());
        let ratio = |size: u64| {
            let (n, count) =
                (size + formula.residue, &counts.as_ref().unwrap().rows[(size + formula.residue) as usize]);
            let (n, orders) = (n as f64, if labeled { libm::lgamma(n as f64 + 1.0) } else { 0.0 });
            let expected = n * formula.growth.to_f64().ln() + formula.exponent.to_f64() * n.ln() + orders;
            (n.powf(-spacing), (count.value.log2() * std::f64::consts::LN_2 - expected).exp())
        };
        let limit = extrapolated([100, 128, 156, 184, 212, 240].map(ratio).into());
        assert!((limit / formula.constant.to_f64() - 1.0).abs() < 1e-5, "{program}: {limit} and {formula:?}");
    }
}

#[test]
fn exact_moments_tend_to_the_formula() {
    let cases = [
        ("T = Mark(u)*X + X*Set[1..](T)", false, 1.0),
        ("EnrichedTree(Set[0] + Mark(u)*Set[1] + Set[2..])", false, 1.0),
        ("Seq(Mark(u)*Set[1..])", true, 1.0),
        ("Set(Cyc(Mark(u)*RootedTree))", true, 0.5),
        ("Set(Mark(u)*Tree)", false, 1.0),
    ];
    for (program, labeled, spacing) in cases {
        let formula = derive(program, labeled, 17).unwrap_or_else(|error| panic!("{program}: {error}"));
        let stats = Family::parse(program).unwrap().stats(
            &Query::new().sizes(0..=200).labeled(labeled),
            None,
            &Job::new(),
        );
        let limit = |value: &dyn Fn(f64, &crate::Stats) -> f64| {
            let point = |n: usize| ((n as f64).powf(-spacing), value(n as f64, &stats.as_ref().unwrap()[n]));
            extrapolated([75, 100, 125, 150, 175, 200].map(point).into())
        };
        let function = |scale, n: f64| {
            n.powf(
                [Scale::Constant, Scale::Sqrt, Scale::Linear].iter().position(|&s| s == scale).unwrap()
                    as f64
                    / 2.0,
            )
        };
        let mean =
            |n| formula.mean.iter().map(|(scale, factor)| factor.to_f64() * function(*scale, n)).sum::<f64>();
        let error = limit(&|n, stats| stats.mean.as_ref().unwrap().to_f64() - mean(n));
        let (scale, factor) = &formula.variance[0];
        let variance = limit(&|n, stats| stats.variance.as_ref().unwrap().to_f64() / function(*scale, n));
        assert!(
            error.abs() < 1e-4 && (variance / factor.to_f64() - 1.0).abs() < 1e-4,
            "{program}: {error} {variance} {formula:?}"
        );
    }
}

#[test]
fn close_singularities_are_told_apart() {
    let formula = derive("Seq(2*X) + Seq(2*X + X^60)", false, 25).unwrap();
    assert!(formula.growth.to_string().starts_with("2.00000000000000000173"), "{formula:?}");
    assert!((formula.constant.to_f64() - 1.0).abs() < 1e-9);
    assert_eq!(derive("Seq(2*X) + Seq(X + 2*X^2)", false, 5).unwrap().constant.to_string(), "1.6667");
}

#[test]
fn other_shapes_are_refused_with_the_reason() {
    let cases = [
        ("Graph", false, "faster than any exponential"),
        ("Partition", false, "root of unity"),
        ("Partition", true, "no singularity"),
        ("Set(Seq[1..])", true, "essential singularity"),
        ("Set[..5]", false, "finitely many"),
        ("Seq(2*X) + Seq(4*X^2)", false, "several dominant"),
        ("B = X + X*B*B; Set(B)", true, "several dominant"),
        ("Cyc*Cyc", true, "log n"),
        ("Seq(2*X - X^2)", false, "difference"),
        ("T = X + T(X^2 + X^3)", false, "oscillate"),
        ("Seq(2*X)*(1 - 2*X)", false, "cancel"),
        ("Set(X*Cyc(RootedTree))", true, "simple fraction"),
        ("Seq(2*X) + Seq(2*X + X^5000)", false, "could not be proved"),
    ];
    for (program, labeled, reason) in cases {
        let error = derive(program, labeled, 5).expect_err(program);
        assert!(
            error.kind() == ErrorKind::Refused && error.to_string().contains(reason),
            "{program}: {error}"
        );
    }
}
