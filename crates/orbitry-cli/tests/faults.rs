//! Input that could be misread, output that could mislead, and jobs that outgrow their limits.
#![cfg(unix)]

use std::process::{Command, Stdio};

struct Run {
    status: Option<i32>,
    output: String,
    errors: String,
}

/// Runs a script in a fresh folder, with the command as `$O`.
fn shell(script: &str) -> Run {
    let folder = tempfile::tempdir().unwrap();
    let mut command = Command::new("bash");
    command.args(["-c", script]).env("O", env!("CARGO_BIN_EXE_orbitry")).current_dir(&folder);
    let run = command.stdin(Stdio::null()).output().unwrap();
    let text = |bytes| String::from_utf8_lossy(bytes).trim().to_string();
    Run { status: run.status.code(), output: text(&run.stdout), errors: text(&run.stderr) }
}

#[track_caller]
fn assert_prints(script: &str, expected: &str) {
    let run = shell(script);
    assert_eq!((run.status, &*run.output, &*run.errors), (Some(0), expected, ""), "{script}");
}

#[track_caller]
fn assert_refused(script: &str, reason: &str) {
    let run = shell(script);
    assert!(
        run.status == Some(2) && run.errors.contains(reason),
        "{script}: {:?} {}",
        run.status,
        run.errors
    );
}

#[test]
fn standard_input_is_read_or_refused_line_by_line() {
    let canon = "$O canon 'Colorings(Cyclic(4), 2)'";
    assert_prints(&format!("printf '# one\\r#two, three\\r1000\\r(1, 1, 0, 0)\\r' | {canon}"), "0001\n0011");
    for row in ["#DIV/0!,1,0,1", "#NV;1;0;1", "#N/A 1 0 1", "[10, 11]"] {
        assert_refused(&format!("printf '1000\\n{row}\\n' | {canon}"), "line 2");
    }
    assert_refused("echo '#f00 #0f' | $O canon 'Colorings(Cyclic(2), [\"#f00\", \"#0f0\"])'", "line 1");
    assert_prints("printf '>>graph6<<' | $O canon Graph -n 4 --format graph6", "");
    assert_prints("$O regular count '4 # points' -r 2", "255");
}

#[test]
fn a_modulus_leaves_every_row_in_its_place() {
    assert_prints("$O count 'Seq(Mark(u)*X + X)' -n 4 --mod 2 --format terms", "1, 0, 0, 0, 1");
    assert_prints("$O count 'Colorings(Trivial(2), 2)' --inventory --mod 2 --format terms", "1, 0, 1");
    assert_prints("$O count 'Seq(2*X) + Mark(u)*X^9' -n 3 --mod 2 --format terms", "0");
}

#[test]
fn a_marker_is_told_from_the_variables_of_a_cycle_index() {
    assert_prints("$O index 'Set(Mark(x2)*X)' -n 2", "1/2*x2_^2*x1^2 + 1/2*x2_^2*x2");
    assert_prints("$O index 'Mark(x1)*Mark(x1_)*X' -n 1", "x1__*x1_*x1");
}

#[test]
fn a_logarithm_that_may_count_nothing_says_so() {
    for family in ["Tournament", "Structure(Rel(2), opposite=true)", "Set*Tournament", "Structure(Op(n))"] {
        let run = shell(&format!("$O count 'Connected({family})' -n 2"));
        assert!(run.status == Some(0) && run.errors.contains("logarithm"), "{family}: {}", run.errors);
    }
    for family in ["Graph", "Mapping", "Graph(2*X)", "Graph >< Partition", "Subset^2"] {
        assert_eq!(shell(&format!("$O count 'Connected({family})' -n 2")).errors, "", "{family}");
    }
}

#[test]
fn a_picture_is_written_whole_or_not_at_all() {
    let draw = "$O draw Graph -n 3 -o";
    let run = shell(&format!(
        "echo old > a.svg; (trap '' XFSZ; ulimit -f 0; {draw} a.svg); echo $?; cat a.svg; ls -A"
    ));
    assert_eq!(run.output, "1\nold\na.svg");
    assert_prints(&format!("{draw} a.svg; {draw} /dev/stdout | cmp - a.svg"), "");
}

#[test]
fn runaway_growth_is_refused_at_its_start() {
    assert_refused("$O count 'T = X + X*(T >< T)' -n 50", "would need");
    assert_refused("$O count 'T = X + X*(T >< T); Set(T)' -n 60 --labeled", "would need");
    assert_refused("$O count 'Partition @ Subset' -n 16", "would need");
    let squares: String = (0..60).map(|i| format!("A{i} = A{0} >< (A{0} + X); ", i + 1)).collect();
    assert_refused(&format!("$O count '{squares}A60 = Subset; A0' -n 3"), "would need");
}

#[test]
#[cfg(target_os = "linux")]
fn memory_that_runs_out_is_a_refusal() {
    // The watch on the resident size stops the first, and the allocator the second.
    assert_refused("ulimit -v 400000; $O index Set -n 57 --threads 1", "memory");
    assert_refused(
        "ulimit -v 400000; $O count Mapping -n 5000000 --mod 1000000007 --force --threads 1",
        "memory",
    );
    // A deep recursion maps its stack past the allocator.
    assert_refused(
        "ulimit -v 400000; $O list 'PowerSet[3..](X + RootedTree)' -n 100000 --limit 2 --threads 1",
        "memory",
    );
}

#[test]
fn sigterm_saves_the_checkpoint() {
    // The first save comes before the work, and the signal before the second is due.
    let run = shell(
        "$O count Magma -n 75 --threads 1 --checkpoint state & until [ -s state ]; do sleep 0.01; done
         sleep 0.2; before=$(cksum < state); kill $!; wait $!; echo $?; [ \"$before\" != \"$(cksum < state)\" ]",
    );
    assert_eq!((run.status, &*run.output, &*run.errors), (Some(0), "143", "interrupted"));
}

#[test]
fn the_slurm_recipe_allows_for_the_name_of_a_cluster() {
    let recipe =
        include_str!("../../../docs/cluster.md").split("```sh\n").find(|block| block.starts_with("array="));
    let recipe = recipe.unwrap().split("```").next().unwrap();
    let sbatch = r#"sbatch() { if [ "$1" = --parsable ]; then echo '17;north'; else echo "$1"; fi; }"#;
    assert_prints(&format!("{sbatch}\n{recipe}"), "--dependency=afterok:17");
}

#[test]
fn counts_that_are_easy_are_not_refused() {
    assert_prints("$O count 'Seq(X + X^2)' -n 10^18 --mod 1000000007", "680057396");
    assert_prints("$O count 'Set(X + X^2)' -n '2*10^17'", "100000000000000001");
    assert_refused("$O count 'Seq(X + X^2)' -n 10^18", "--mod");
    assert_refused("$O count X -n 10^30", "too large");
    assert_prints("$O count 'Hypergraph(arity=500)' -n 499..500 --format terms", "1, 2");
    assert_prints("$O count 'Colorings(Product(Symmetric(2), Symmetric(1000)), 2)'", "83959751");
    assert_prints(
        "$O count 'Product(Dihedral(21), Dihedral(34)) >< Set[1..]^9' -n 714 --mod 1000000007",
        "585501454",
    );
}

#[test]
fn a_count_of_some_exponents_is_shared_out_and_merged() {
    let count = "$O count 'Seq(Mark(u)*X + Mark(v)*X + X)' -n 3 --where u=1,v=1..5";
    assert_prints(count, "1 6\n2 3");
    assert_prints(&format!("for i in 0 1; do {count} --shard $i/2 -o s.$i; done; $O merge s.*"), "1 6\n2 3");
    assert_prints("$O count 'Set(Mark(u)*X)' -n 1..3 --where u=2 --format terms", "0, 1, 0");
    assert_refused("$O count 'Colorings(Cyclic(3), 2)' --where u=2", "no marker `u`");
    assert_refused("$O count 'Set(Mark(u)*X)' --where u=2,u=3", "two values");
}
