//! Plans, which must all give the same counts, and the estimates of their work.

use std::sync::Arc;

use malachite::Natural;

use super::{ASSOCIATIVE, Language, theories, theory};
use crate::arith::random::Random;
use crate::job::unless_refused;
use crate::laws::counter::{Counter, Measure, Plan};
use crate::laws::cut::Cutter;
use crate::laws::ground::{Identified, Problem, Scope};
use crate::laws::oversee::Overseer;
use crate::laws::probe::{Forecast, Goal, candidates};
use crate::laws::search::{Haste, Roulette, Stage};
use crate::laws::strategy::{Shape, Strategy};
use crate::laws::{Theory, estimate};
use crate::{ErrorKind, Job};

const LATIN: &str = "x * y = x * z -> y = z. y * x = z * x -> y = z";
const HOOKS: Strategy = Strategy { shape: Shape::Hooks, descending: true, ..Strategy::CONCENTRIC };

fn counter(theory: &Theory, n: usize) -> Counter {
    let problem =
        Problem::new(theory, &Scope { n, ..Scope::default() }, Identified::ByPermutations, &Job::new());
    Counter::new(&Arc::new(problem.unwrap()), &Job::new()).unwrap()
}

fn groups() -> Theory {
    theory(&format!("{ASSOCIATIVE}. e * x = x. x * e = x. {LATIN}"))
}

/// The count and its steps.
fn run(counter: &mut Counter, plan: Plan) -> (Natural, f64) {
    let (measure, mut totals) =
        (if plan.by_components { Measure::Members } else { Measure::Classes }, Vec::new());
    counter.search.board.work = 0;
    counter.add(plan.strategy, &Default::default(), plan, measure, &mut totals).unwrap();
    (totals.into_iter().sum(), counter.search.board.work as f64)
}

/// Every strategy, with and without cuts and components, against the leaves of the plainest search.
fn check_plans(theory: &Theory, n: usize, identified: Identified, plans: usize, random: &mut Random) {
    let job = Job::new();
    let problem = Arc::new(Problem::new(theory, &Scope { n, ..Scope::default() }, identified, &job).unwrap());
    let Some(mut counter) = Counter::new(&problem, &job) else { return };
    let mut run = |plan: Plan, measure, prefix: Option<Option<&[u32]>>, limit, kept| {
        counter.search.kept_relabelings = kept;
        (counter.search.board.work, counter.search.work_limit) = (0, limit);
        let (mut starts, mut order, mut totals) = (vec![Default::default()], plan.strategy, Vec::new());
        if let Some(prefix) = prefix {
            let cutter =
                Cutter { strategy: plan.strategy, prefix, stops_early: plan.by_components, is_hasty: false };
            starts = cutter.cut(&mut counter.search, 20, 100_000)?.starts;
            order = if prefix.is_some() { order.order_alone() } else { order };
        }
        starts.iter().try_for_each(|start| counter.add(order, start, plan, measure, &mut totals))?;
        Ok(totals.into_iter().sum::<Natural>())
    };
    let strategies = candidates(theory, &problem, Goal::Count);
    for measure in [Measure::Classes, Measure::Members] {
        let plain = Plan::direct(Strategy::CONCENTRIC);
        let Some(expected) =
            unless_refused(run(plain, measure, None, 5_000_000, (1 << 20, 1 << 20))).unwrap()
        else {
            return;
        };
        for _ in 0..plans {
            let mut plan = Plan::direct(strategies[random.index(strategies.len())]);
            if measure == Measure::Members && problem.is_plain() && random.below(3) == 0 {
                plan = Plan::BY_COMPONENTS;
            }
            let prefix = [None, Some(None), Some(Some(&[][..]))][random.index(3)];
            // With few kept relabelings, the two tests for dominance take turns.
            let kept = [5, 12, 40, 1000][random.index(4)];
            assert_eq!(
                run(plan, measure, prefix, u64::MAX, (kept, kept)).unwrap(),
                expected,
                "{:?} {n} {plan:?} {kept}",
                theory.laws
            );
        }
    }
}

#[test]
fn all_plans_agree() {
    let random = &mut Random::new(1, 0);
    check_plans(&theory(ASSOCIATIVE), 5, Identified::ByPermutations, 6, random);
    check_plans(&theory(ASSOCIATIVE), 5, Identified::WithOpposites, 3, random);
    check_plans(
        &theory("(x * y) * z = (u * v) * w. x * (y * z) = (u * v) * w"),
        5,
        Identified::WithOpposites,
        6,
        random,
    );
    check_plans(
        &theory("x * y = x * z -> y = z. (x * y) * (x * z) = x * (y * z)"),
        5,
        Identified::ByPermutations,
        6,
        random,
    );
    for seed in theories(40) {
        let (language, random) =
            (Language { operations: &[("f", 2)], relations: &[] }, &mut Random::new(seed, 1));
        let equation = |_| {
            format!(
                "f({},{}) = {}",
                language.term(1, random),
                language.term(1, random),
                language.term(2, random)
            )
        };
        let mut laws: Vec<_> = (0..1 + seed % 2).map(equation).collect();
        laws.extend((seed % 5 == 0).then(|| language.law(random)));
        let turn = Identified::ByCentralizer { images: vec![0, 1, 3, 2], reversed: seed % 8 == 3 };
        check_plans(
            &theory(&laws.join(". ")),
            4,
            if seed % 4 == 3 { turn } else { Identified::ByPermutations },
            3,
            random,
        );
    }
}

#[test]
fn a_cell_that_symmetry_settled_makes_no_false_automorphism() {
    let plan = Plan::direct(Strategy { follows_values: true, ..HOOKS });
    assert_eq!(run(&mut counter(&groups(), 16), plan).0, 14);
}

#[test]
fn samples_of_a_tree_come_near_its_work() {
    let quandles = "(x * y) * z = (x * z) * (y * z). y * x = z * x -> y = z. x * x = x";
    let direct = Plan::direct(Strategy { descending: true, merges: true, ..Strategy::CONCENTRIC });
    for (laws, n, plan) in [
        (ASSOCIATIVE, 6, direct),
        (quandles, 8, Plan::direct(HOOKS)),
        ("(x * x) * y = x * (x * y)", 5, Plan::BY_COMPONENTS),
    ] {
        let (theory, near) = (theory(laws), |ratio: f64| (0.4..5.0).contains(&ratio));
        let steps = run(&mut counter(&theory, n), plan).1;
        let mut roulette = Roulette::new(50, 1);
        counter(&theory, n).estimate(plan, 5000, &mut roulette).unwrap();
        assert!(!roulette.is_exact && near(roulette.steps / steps), "{laws}: {} for {steps}", roulette.steps);
    }
}

#[test]
fn a_sample_overrules_a_wild_guess() {
    let (theory, plan) = (theory(LATIN), Plan::direct(Strategy::CONCENTRIC));
    let steps = run(&mut counter(&theory, 4), plan).1;
    let estimate = estimate::steps(counter(&theory, 4), plan, 1e30).unwrap().steps;
    assert!((0.5..2.0).contains(&(estimate / steps)), "{estimate} for {steps}");
    // There are some 1.5e22 quasigroups of order 9.
    let mut roulette = Roulette::new(4, 0);
    counter(&theory, 9).estimate(plan, 0, &mut roulette).unwrap();
    let forecast = Forecast { plan, steps: roulette.steps };
    assert!(forecast.steps > 1e21, "{forecast:?}");
    assert_eq!(forecast.admit(9, &Job::new()).unwrap_err().kind(), ErrorKind::Refused);
}

#[test]
fn a_plan_that_overruns_is_replaced() {
    let (theory, scope, job) = (groups(), Scope { n: 16, ..Scope::default() }, Job::new());
    let poor = Forecast { plan: Plan::direct(HOOKS), steps: 0.0 };
    let overseer = Overseer::new(&theory, &scope, poor, &job).unwrap();
    let count = || overseer.count(&mut counter(&theory, 16), HOOKS, &Default::default(), Measure::Classes);
    assert_eq!(overseer.run(&count).unwrap(), [14]);
    // The poor plan takes over 1e8 steps.
    assert!(run(&mut counter(&theory, 16), overseer.forecast().plan).1 < 3e7);
}

#[test]
fn the_test_of_corners_loses_no_latin_square_and_finds_large_ones() {
    // The leaves, and the nodes up to the last of them.
    let walk = |laws: &str, n, is_hasty: bool, most: usize| {
        let (mut search, mut leaves, mut nodes) = (counter(&theory(laws), n).search, Vec::new(), 0);
        search.haste = is_hasty.then(|| Haste::new(false));
        assert!(search.enter(Strategy::CONCENTRIC, &Default::default()));
        let _ = search.walk(&mut |search, stage| {
            search.haste = is_hasty.then(|| Haste::new(false));
            leaves.extend((stage == Stage::Complete).then(|| search.prefix(search.settled_cells())));
            nodes += 1;
            if leaves.len() == most || nodes > 100_000 { Err(crate::Error::cancelled()) } else { Ok(true) }
        });
        (leaves, nodes)
    };
    let (commutative, unital) = (format!("{LATIN}. x * y = y * x"), format!("{LATIN}. e * x = x. x * e = x"));
    for (laws, n, classes) in
        [(LATIN, 5, 1411), (&commutative, 5, 11), (&commutative, 6, 491), (&unital, 6, 109)]
    {
        let (plain, hasty) = (walk(laws, n, false, 2000), walk(laws, n, true, 2000));
        assert_eq!((plain.0.len(), plain.0), (classes, hasty.0), "{laws}");
    }
    for (laws, n) in [(LATIN, 11), (&commutative, 11), (&unital, 13)] {
        assert!(walk(laws, n, true, 1).1 < 1000, "{laws}");
    }
}
