//! Runs every `console` block of the README and the docs.
//!
//! A line that begins with `$ ` is a shell command, continued by lines that begin with `> `. What follows
//! is its output, standard error included; a line `...` stands for any lines. The commands of one page
//! share a fresh folder, with a link to the project's `examples`. `MANUAL_PAGE=groups` runs only the pages
//! whose path holds that word.
#![cfg(unix)]

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

struct Example {
    line: usize,
    command: String,
    output: Vec<String>,
}

fn examples(page: &str) -> Vec<Example> {
    let (mut examples, mut in_block) = (Vec::<Example>::new(), false);
    for (i, line) in page.lines().enumerate() {
        if line.starts_with("```") {
            in_block = line == "```console";
        } else if !in_block {
        } else if let Some(command) = line.strip_prefix("$ ") {
            examples.push(Example { line: i + 1, command: command.into(), output: Vec::new() });
        } else {
            let example = examples.last_mut().expect("a console block begins with a command");
            match line.strip_prefix("> ") {
                Some(more) if example.output.is_empty() => example.command += &format!("\n{more}"),
                _ => example.output.push(line.trim_end().into()),
            }
        }
    }
    examples
}

fn matches(expected: &[String], actual: &[&str]) -> bool {
    match expected.split_first() {
        None => actual.is_empty(),
        Some((first, rest)) if first == "..." => {
            (0..=actual.len()).any(|skip| matches(rest, &actual[skip..]))
        }
        Some((first, rest)) => actual.first() == Some(&first.as_str()) && matches(rest, &actual[1..]),
    }
}

fn run(command: &str, folder: &Path) -> String {
    let binaries = Path::new(env!("CARGO_BIN_EXE_orbitry")).parent().unwrap().to_path_buf();
    let path = std::env::join_paths(
        [binaries].into_iter().chain(std::env::split_paths(&std::env::var_os("PATH").unwrap())),
    );
    let output = Command::new("bash")
        .args(["-c", &format!("exec 2>&1\n{command}")])
        .env("PATH", path.unwrap())
        .current_dir(folder)
        .stdin(Stdio::null())
        .output()
        .unwrap();
    String::from_utf8_lossy(&output.stdout).into_owned()
}

#[test]
fn examples_give_what_the_manual_says() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let docs = std::fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let wanted = std::env::var("MANUAL_PAGE").unwrap_or_default();
    let pages: Vec<PathBuf> = docs
        .chain([root.join("README.md")])
        .filter(|path| path.extension().is_some_and(|end| end == "md"))
        .filter(|path| path.file_name().unwrap().to_string_lossy().contains(&wanted))
        .collect();
    let (mut ran, mut faults) = (0, Vec::new());
    for page in pages {
        let folder = tempfile::tempdir().unwrap();
        std::os::unix::fs::symlink(root.join("examples"), folder.path().join("examples")).unwrap();
        for Example { line, command, output } in examples(&std::fs::read_to_string(&page).unwrap()) {
            let actual = run(&command, folder.path());
            ran += 1;
            if !matches(&output, &actual.lines().map(str::trim_end).collect::<Vec<_>>()) {
                let page = page.file_name().unwrap().display();
                faults.push(format!("{page}:{line}: $ {command}\n{actual:.2000}"));
            }
        }
    }
    assert!(ran > 0, "no example was found");
    assert!(faults.is_empty(), "these examples gave other output:\n\n{}", faults.join("\n"));
}
