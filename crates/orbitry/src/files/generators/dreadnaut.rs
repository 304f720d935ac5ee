//! The output of nauty's dreadnaut: generators among lines of statistics.

use rustc_hash::FxHashMap;

use super::draft::{Draft, Notation};
use super::lines::{Line, without_prompt};
use super::{fault, point, whole_number};
use crate::combinat::union_find::UnionFind;
use crate::error::Result;

/// dreadnaut indents the rest of a long permutation by at least this much more than its start.
const HANGING_INDENT: usize = 2;

pub(super) struct Run {
    /// One generator on each line.
    pub lines: Vec<Line>,
    summary_line: usize,
    orbits: Option<u64>,
    generators: Option<u64>,
}

impl Run {
    /// The run in `text`, if it has dreadnaut's statistics.
    pub fn find(text: &str) -> Result<Option<Run>> {
        let all = || (1..).zip(text.lines().map(without_prompt));
        let is_summary = |line: &str| line.contains("grpsize=") && !line.trim_start().starts_with('#');
        let is_level = |line: &str| line.trim_start().starts_with("level ") && line.contains("; index ");
        let mut summaries = all().filter(|(_, line)| is_summary(line));
        let (summary_line, summary) = match summaries.next() {
            Some(found) => found,
            None if all().any(|(_, line)| is_level(line)) => (usize::MAX, ""),
            None => return Ok(None),
        };
        if let Some((line, _)) = summaries.next() {
            return Err(fault(line, "this ends a second run of dreadnaut").help("keep one group in a file"));
        }
        let figure = |name: &str| {
            let mut parts = summary.split(';').filter_map(|part| part.trim().split_once(' '));
            parts.find(|(_, unit)| unit.starts_with(name)).and_then(|(number, _)| whole_number(number))
        };
        let mut lines: Vec<Line> = Vec::new();
        // The indentation of the generator that the next line may continue.
        let mut open = None;
        for (number, line) in all().take(summary_line - 1).filter(|(_, line)| !line.trim().is_empty()) {
            let indent = line.chars().take_while(|c| c.is_whitespace()).count();
            // Traces writes `Gen #1: (0 1)`.
            let labeled = line.split_once(':').filter(|(label, _)| label.trim_start().starts_with("Gen"));
            let data = labeled.map_or(line, |(_, data)| data);
            let data = data.split('#').next().unwrap_or(data).trim();
            if !data.chars().all(|c| c.is_ascii_digit() || c.is_whitespace() || "(),".contains(c)) {
                open = None;
            } else if let Some(last) = lines.last_mut()
                && open.is_some_and(|first| indent >= first + HANGING_INDENT)
                && labeled.is_none()
            {
                last.text.push_str(if last.text.ends_with(')') { "" } else { " " });
                last.text.push_str(data);
            } else if !data.is_empty() {
                lines.push(Line { number, text: data.to_string(), prompted: false });
                open = Some(indent);
            }
        }
        // The semicolons keep the lines from being joined any further.
        lines.iter_mut().for_each(|line| line.text.push(';'));
        Ok(Some(Run { lines, summary_line, orbits: figure("orbit"), generators: figure("gen") }))
    }

    /// Holds `draft` against the summary, whose number of orbits also shows the points that never move.
    pub fn complete(&self, mut draft: Draft) -> Result<Draft> {
        let found = draft.permutations.len() as u64;
        if let Some(stated) = self.generators.filter(|&stated| stated != found) {
            return Err(fault(
                self.summary_line,
                format!("dreadnaut found {stated} generators, but {found} stand above"),
            )
            .help("keep its output as it was printed, indentation included"));
        }
        draft.usual_base = Some(0);
        draft.is_group = self.orbits.is_some();
        let in_cycles =
            draft.permutations.iter().all(|written| matches!(written.notation, Notation::Cycles(_)));
        if let Some(orbits) = self.orbits.filter(|_| in_cycles) {
            draft.degree = Some(point(orbits.saturating_add(mergers(&draft)), self.summary_line)?);
        }
        Ok(draft)
    }
}

/// The number of points less the number of orbits.
fn mergers(draft: &Draft) -> u64 {
    let mut numbers = FxHashMap::default();
    let mut number = |point: u32| {
        let next = numbers.len() as u32;
        *numbers.entry(point).or_insert(next)
    };
    let mut pairs = Vec::new();
    for written in &draft.permutations {
        let Notation::Cycles(cycles) = &written.notation else { continue };
        pairs.extend(
            cycles.iter().flat_map(|cycle| cycle.windows(2)).map(|pair| [pair[0], pair[1]].map(&mut number)),
        );
    }
    let mut orbits = UnionFind::new(numbers.len());
    pairs.into_iter().filter(|&[a, b]| orbits.union(a, b)).count() as u64
}
