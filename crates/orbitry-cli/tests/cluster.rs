//! Shards and checkpoints of each kind of job, against the plain run.
#![cfg(unix)]

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;

/// A small job of each kind, and the name of its files in `stored`.
const COUNTS: &[(&str, &str)] = &[
    ("magmas", "count Magma -n 0..18"),
    ("graphs", "count 'Connected(Graph)' -n 20 --mod 1000003"),
    ("marked", "count 'Structure(Rel(2, symmetric, mark=u))' -n 7 --format csv"),
    ("cartesian", "count 'Partition >< Permutation' -n 14"),
    ("series", "count Mapping -n 600"),
    ("stats", "stats 'Set(Mark(u)*Cyc(RootedTree))' -n 300"),
    ("colorings", "count 'Colorings(OnSubsets(Symmetric(n), 3), 3)' -n 7..9"),
    ("marked-cartesian", "count 'Set(Mark(u)*Cyc) >< Partition' -n 0..9"),
    ("marked-modulo", "count 'Set(Mark(u)*Cyc)' -n 300 --labeled --mod 1009"),
    ("many-graphs", "count Graph -n 78"),
    ("models", "count Semigroup -n 3..5"),
    ("models-by-types", "count 'Structure(laws=\"(x * x) * y = x * (x * y)\")' -n 5"),
    (
        "labeled-models",
        "count 'Structure(Op(1), Rel(2, name=R, mark=u), laws=\"R(x,y) & R(y,z) -> R(x,z)\")' -n 3 --labeled",
    ),
    ("closed", "count '{S = Set(Z)}' --syntax combstruct --labeled"),
    ("regular", "regular count 5 -r 2"),
    ("search", "regular count 'Alternating(n)' -n 4"),
    ("bound", "regular bound --set 1,2,3,4,6"),
    ("weights", "regular bound --set 1,2,3,4,5 --weights 1,2,5,9,17"),
];
const LISTINGS: &[(&str, &str)] = &[
    ("bracelets", "list 'Colorings(Dihedral(n), 2)' -n 0..9 --orbit-size"),
    ("structures", "list Graph -n 6 --format graph6"),
    ("quandles", "list Quandle -n 5 --orbit-size"),
    ("terms", "list 'Set(Mark(u)*Cyc)' -n 4 --labeled --where u=2 --format json"),
];

fn shell(folder: &Path, script: &str) -> Command {
    let mut command = Command::new("bash");
    command
        .args(["-c", script])
        .env("O", env!("CARGO_BIN_EXE_orbitry"))
        .current_dir(folder)
        .stdin(Stdio::null());
    command
}

#[track_caller]
fn output(folder: &Path, script: &str) -> String {
    let run = shell(folder, &format!("set -e; {script}")).output().unwrap();
    assert!(run.status.success(), "{script}: {}", String::from_utf8_lossy(&run.stderr));
    String::from_utf8(run.stdout).unwrap()
}

#[track_caller]
fn assert_fails(folder: &Path, script: &str, status: i32, reason: &str) {
    let run = shell(folder, script).output().unwrap();
    let message = String::from_utf8_lossy(&run.stderr);
    assert!(run.status.code() == Some(status) && message.contains(reason), "{script}: {message}");
    assert!(run.stdout.is_empty(), "{script}");
}

fn shard_all(job: &str, count: usize, name: &str) -> String {
    format!("for ((i = 0; i < {count}; i++)); do \"$O\" {job} --shard $i/{count} -o {name}.$i; done")
}

#[test]
fn shards_merge_to_the_plain_output() {
    let large = [
        ("many", "list 'Colorings(Dihedral(25), 2)'"),
        ("boards", "list 'Colorings(Grid(4, 5), content=[10, 10])' --orbit-size"),
        ("tables", "list Digraph -n 5"),
        ("trees", "list RootedTree -n 11"),
        ("proper", "list 'Colorings(Grid(4, 5), 3, Differ(Neighbors), Onto)' --orbit-size"),
        ("conditions", "count 'Colorings(Torus(4, n), 3, Differ(Neighbors))' -n 4..5 --inventory"),
        ("symmetry", "count 'Colorings(Faces(Cube), 3)' --by-symmetry"),
    ];
    for (name, job) in COUNTS.iter().chain(LISTINGS).chain(&large) {
        let folder = tempfile::tempdir().unwrap();
        let merged = output(folder.path(), &format!("{}; \"$O\" merge s.2 s.0 s.1", shard_all(job, 3, "s")));
        assert!(merged == output(folder.path(), &format!("\"$O\" {job}")), "{name}");
    }
}

/// A file in `stored` is never made again: a failure here means that users' files no longer open. To add
/// the files of a new kind of job, run this with `STORE=1`.
#[test]
fn files_of_earlier_releases_still_open() {
    let (stored, folder) =
        (Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/stored"), tempfile::tempdir().unwrap());
    let is_new = |file: &str| std::env::var_os("STORE").is_some() && !stored.join(file).exists();
    for (name, job) in COUNTS.iter().chain(LISTINGS) {
        if is_new(&format!("{name}.0")) {
            output(&stored, &shard_all(job, 2, name));
        }
        let merged = output(&stored, &format!("\"$O\" merge {name}.0 {name}.1"));
        assert_eq!(merged, output(&stored, &format!("\"$O\" {job}")), "{name}");
    }
    let job = LONG[0];
    if is_new("checkpoint") {
        assert!(kill_after_a_save(&stored, job, "checkpoint"));
    }
    fs::copy(stored.join("checkpoint"), folder.path().join("state")).unwrap();
    let resumed = output(folder.path(), &format!("\"$O\" {job} --checkpoint state"));
    assert_eq!(resumed, output(folder.path(), &format!("\"$O\" {job}")));
}

#[test]
fn a_checkpoint_may_spell_its_modulus_with_leading_zeros() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("state");
    let nothing = |_: &orbitry::Job| Ok::<_, orbitry::Error>(());
    orbitry::Job::new().with_checkpoint(path, "count --size=5 --mod=007 -- Graph", nothing).unwrap();
    assert_eq!(output(folder.path(), "\"$O\" count Graph -n 5 --mod 007 --checkpoint state"), "6\n");
    assert_fails(folder.path(), "\"$O\" count Graph -n 5 --mod 70 --checkpoint state", 2, "another job");
}

/// A job of each kind that outlasts the first save on one thread.
const LONG: &[&str] = &[
    "count Magma -n 52",
    "count Mapping -n 6000",
    "regular count 5 -r 6",
    "regular count 'Alternating(5)' -r 4",
    "regular bound --set 1,3,9,27,201",
];

/// Gives whether the job was still running once it had saved some work.
fn kill_after_a_save(folder: &Path, job: &str, file: &str) -> bool {
    let script = format!("exec \"$O\" {job} --threads 1 --checkpoint {file}");
    let mut child = shell(folder, &script).stdout(Stdio::null()).spawn().unwrap();
    let mut first = None;
    while child.try_wait().unwrap().is_none() {
        if let Ok(state) = fs::read(folder.join(file))
            && *first.get_or_insert_with(|| state.clone()) != state
        {
            child.kill().unwrap();
        }
        std::thread::sleep(Duration::from_millis(2));
    }
    !child.wait().unwrap().success()
}

#[test]
fn a_killed_job_resumes_to_the_plain_output() {
    let mut kills = 0;
    for job in LONG {
        let folder = tempfile::tempdir().unwrap();
        kills += (0..2).filter(|_| kill_after_a_save(folder.path(), job, "state")).count();
        let resumed = output(folder.path(), &format!("\"$O\" {job} --checkpoint state"));
        assert!(resumed == output(folder.path(), &format!("\"$O\" {job}")), "{job}");
    }
    assert!(kills > 0);
}

#[test]
fn a_shard_resumes_and_may_read_its_program_from_a_pipe() {
    let folder = tempfile::tempdir().unwrap();
    let shard = "echo Magma | \"$O\" count -f - -n 4 --shard $i/2 -o s.$i --checkpoint state.$i";
    assert_eq!(
        output(folder.path(), &format!("for i in 0 1 0; do {shard}; done; \"$O\" merge s.*")),
        "178981952\n"
    );
    assert_eq!(output(folder.path(), "echo Magma | \"$O\" count -f - -n 3 --checkpoint state"), "3330\n");
    assert_fails(folder.path(), "\"$O\" count Magma -n 4 --checkpoint state.0", 2, "another job");
}

#[test]
fn a_full_disk_leaves_the_last_state() {
    let folder = tempfile::tempdir().unwrap();
    let job = "\"$O\" count Magma -n 9";
    output(folder.path(), &format!("{job} --checkpoint state; {job} --shard 0/2 -o shard"));
    let files = || ["state", "shard"].map(|name| fs::read(folder.path().join(name)).unwrap());
    let before = files();
    for options in ["--checkpoint state", "--shard 1/2 -o shard"] {
        assert_fails(
            folder.path(),
            &format!("trap '' XFSZ; ulimit -f 0; {job} {options}"),
            1,
            "cannot write",
        );
    }
    assert!(files() == before && fs::read_dir(folder.path()).unwrap().count() == 2);
}

#[test]
fn a_merge_names_the_shard_at_fault() {
    for job in ["count 'Colorings(Group(file=\"g\"), 2)'", "list 'Colorings(Group(file=\"g\"), 2)'"] {
        let folder = tempfile::tempdir().unwrap();
        let setup = format!(
            "echo '(1,2)(3,4)' > g; \"$O\" {job} --shard 1/3 -o other; echo '(1,2,3,4)' > g; {}; \
             cp s.1 again; head -c 70 s.1 > short; {{ head -c 20 s.1; printf x; tail -c +22 s.1; }} > changed",
            shard_all(job, 3, "s")
        );
        output(folder.path(), &setup);
        for (files, reason) in [
            ("s.0 s.2", "shard 1/3 is missing"),
            ("s.* again", "shard 1/3 is repeated: s.1 and again"),
            ("other s.0 s.2", "other belongs to another job"),
            ("s.0 short s.2", "short: it is cut off"),
            ("s.0 changed s.2", "changed: it is damaged"),
            ("s.* g", "g: it is not a shard"),
            ("s.* absent", "absent: cannot read it"),
        ] {
            assert_fails(folder.path(), &format!("\"$O\" merge {files}"), 2, reason);
        }
        if job.starts_with("count") {
            assert_fails(folder.path(), "echo '(1,2)(3,4)' > g; \"$O\" merge s.*", 2, "has changed");
        }
    }
}

#[test]
fn a_shard_cannot_make_the_merge_do_anything_but_count() {
    let folder = tempfile::tempdir().unwrap();
    for name in
        ["count --plot=made.svg -- Set", "draw --size=2 -- Set", "count --checkpoint=made -- Set", "'"]
    {
        let id = orbitry::ShardId::new(name, 0, 1).unwrap();
        orbitry::Shard::compute_to(folder.path().join("s"), id, &orbitry::Job::new(), |_| {
            Ok::<(), orbitry::Error>(())
        })
        .unwrap();
        assert_fails(folder.path(), "\"$O\" merge s", 2, "not written by the orbitry command");
    }
}

#[test]
fn options_that_do_not_fit_are_refused() {
    let folder = tempfile::tempdir().unwrap();
    for (arguments, status, reason) in [
        ("count Set --shard 2/2 -o s", 2, "numbered from 0 to 1"),
        ("count Set --shard 0/0 -o s", 2, "from 1 to"),
        ("count Set --shard 0/2", 2, "--output"),
        ("count Set --shard 0/2 -o .", 2, "not an ordinary file"),
        ("count Set --shard 0/2 -o absent/s", 1, "cannot write absent/s"),
        ("count Set --shard 0/2 -o s --plot p.svg", 2, "--plot"),
        ("list Set -n 2 --shard 0/2 -o s --limit 1", 2, "--limit"),
        ("list Set --shard 0/2 -o s", 2, "choose a size"),
    ] {
        assert_fails(folder.path(), &format!("\"$O\" {arguments}"), status, reason);
    }
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
}

#[test]
fn a_changed_include_stops_a_merge_and_a_checkpoint() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let stored = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/stored");
    let write = |name: &str, text: &str| std::fs::write(folder.join(name), text).unwrap();
    write("top.p", "include('middle.ax').");
    write("middle.ax", "include('law.ax').");
    write("law.ax", "cnf(a, axiom, f(f(X,Y),Z) = f(X,f(Y,Z))).");
    let job = "count 'Structure(file=\"top.p\")' -n 3";
    // These files are from before names told of includes.
    let (old, resume) = (stored.join("included"), format!("\"$O\" {job} --checkpoint state"));
    let old = old.display();
    assert_eq!(
        output(folder, &format!("\"$O\" merge '{old}.0' '{old}.1'; cp '{old}' state; {resume}")),
        "24\n24\n"
    );
    output(folder, &shard_all(job, 2, "file"));
    output(folder, &shard_all("count \"Structure(laws=\\\"include('law.ax').\\\")\" -n 3", 2, "text"));
    assert_eq!(output(folder, "\"$O\" merge file.*; \"$O\" merge text.*"), "24\n24\n");
    write("law.ax", "cnf(a, axiom, f(X,f(Y,Z)) = f(f(X,Y),Z)).");
    assert_fails(folder, "\"$O\" merge file.*", 2, "has changed");
    assert_fails(folder, "\"$O\" merge text.*", 2, "has changed");
    assert_fails(folder, &resume, 2, "another job");
}
