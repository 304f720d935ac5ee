//! One graph from a file: in nauty's formats, in DIMACS, as a list of edges or as an adjacency matrix.

use std::str::FromStr;

use rustc_hash::FxHashSet;

use super::nauty;
use super::text::opens_with_cell_error;
use crate::combinat::graph::{Graph, GraphKind};
use crate::error::{Error, Result};

/// The most vertices.
pub const MAX_VERTICES: u64 = 10_000_000;

/// What the user says about a file that does not speak for itself.
#[derive(Debug, Clone, Copy, Default)]
pub struct GraphOptions {
    /// The number of the first vertex: 0 or 1.
    pub base: Option<u64>,
    pub format: Option<GraphFormat>,
    pub vertices: Option<u64>,
}

/// How to read a table of numbers.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum GraphFormat {
    Edges,
    /// Edges, below a line with the numbers of vertices and edges.
    Counted,
    Matrix,
}

impl FromStr for GraphFormat {
    type Err = Error;

    fn from_str(name: &str) -> Result<GraphFormat> {
        match name {
            "edges" => Ok(GraphFormat::Edges),
            "counted" => Ok(GraphFormat::Counted),
            "matrix" => Ok(GraphFormat::Matrix),
            _ => Err(Error::input(format!(
                "unknown format `{name}`: the formats are edges, counted and matrix"
            ))
            .help("graph6, sparse6, digraph6 and DIMACS are recognized by themselves")),
        }
    }
}

/// A line that is not blank or a comment.
struct Line<'a> {
    number: usize,
    text: &'a str,
}

impl Line<'_> {
    fn wrong(&self, message: impl std::fmt::Display) -> Error {
        Error::input(format!("line {}: {message}", self.number))
    }

    fn whole(&self, word: &str) -> Result<u64> {
        // NumPy writes 1 as 1.0 or as 1.000000000000000000e+00.
        let float = || word.parse::<f64>().ok().filter(|x| x.fract() == 0.0 && (0.0..1e15).contains(x));
        word.parse().ok().or_else(|| float().map(|x| x as u64)).ok_or_else(|| {
            let word: String = word.chars().take(40).collect();
            self.wrong(format_args!("expected a whole number, but found `{}`", word.escape_debug()))
                .help("vertices are numbered from 0 or from 1")
        })
    }
}

/// Numbers that stand together: on a line, or within the innermost brackets.
struct Row<'a> {
    line: &'a Line<'a>,
    words: Vec<&'a str>,
}

pub fn parse_graph(text: &str, options: GraphOptions) -> Result<Graph> {
    if options.base.is_some_and(|base| base > 1) {
        return Err(Error::input("`base=` is 0 or 1"));
    }
    let lines = without_comments(text)?;
    let Some(first) = lines.first() else { return Err(Error::input("there is no graph in it")) };
    let mut graph = if lines.iter().any(|line| {
        matches!(line.text.split_whitespace().next(), Some("p" | "e" | "a")) && line.text.len() > 1
    }) {
        dimacs(&lines, options)?
    } else if let Some(graph) =
        nauty::parse(first.text).filter(|_| first.text.bytes().any(|byte| !b"[]{}".contains(&byte)))
    {
        let graph = graph.map_err(|error| error.within(format_args!("line {}", first.number)))?;
        if let Some(second) = lines.get(1) {
            return Err(several_graphs(second));
        }
        let edges = graph.edges.iter().map(|edge| (first, edge.map(u64::from)));
        of_edges(graph.kind == GraphKind::Directed, graph.vertices as u64, 0, edges)?
    } else {
        table(&lines, options)?
    };
    match options.vertices {
        Some(vertices) if vertices < graph.vertices as u64 => {
            return Err(Error::input(format!(
                "it has {} vertices, which is more than vertices={vertices}",
                graph.vertices
            )));
        }
        Some(vertices) => graph.vertices = limited(vertices)?,
        None => {}
    }
    Ok(graph)
}

fn without_comments(text: &str) -> Result<Vec<Line<'_>>> {
    let mut lines = Vec::new();
    for (whole, number) in text.lines().zip(1..) {
        let (data, comment) = whole.split_at(whole.find(['#', '%']).unwrap_or(whole.len()));
        let line = Line { number, text: data.trim() };
        if opens_with_cell_error(comment) {
            return Err(line
                .wrong("a cell here has no value")
                .help("mend it in the spreadsheet; if this is a comment, put a space after `#`"));
        }
        lines.extend((!nauty::without_header(line.text).is_empty()).then_some(line));
    }
    Ok(lines)
}

fn several_graphs(line: &Line<'_>) -> Error {
    line.wrong("the file holds several graphs, and a group is that of one")
        .help("put one graph in a file of its own")
}

fn limited(vertices: u64) -> Result<usize> {
    if vertices > MAX_VERTICES {
        return Err(Error::refused(format!("{vertices} vertices are too many: the limit is {MAX_VERTICES}")));
    }
    Ok(vertices as usize)
}

/// The graph with these edges on vertices from `base`. An undirected edge may be listed once each way.
fn of_edges<'a>(
    is_directed: bool,
    vertices: u64,
    base: u64,
    edges: impl Iterator<Item = (&'a Line<'a>, [u64; 2])>,
) -> Result<Graph> {
    let kind = if is_directed { GraphKind::Directed } else { GraphKind::WithLoops };
    let (mut graph, mut seen) =
        (Graph { kind, vertices: limited(vertices)?, edges: Vec::new() }, FxHashSet::default());
    for (line, [x, y]) in edges {
        if let Some(end) = [x, y].into_iter().find(|end| !(base..base + vertices).contains(end)) {
            return Err(line.wrong(format_args!(
                "there is no vertex {end}: there are {vertices}, numbered from {base}"
            )));
        }
        if !seen.insert([x, y]) {
            return Err(line
                .wrong(format_args!("the edge {x} {y} is repeated, and multiple edges are not supported")));
        }
        if is_directed || x == y || !seen.contains(&[y, x]) {
            graph.edges.push([x, y].map(|end| (end - base) as u32));
        }
    }
    Ok(graph)
}

fn dimacs(lines: &[Line<'_>], options: GraphOptions) -> Result<Graph> {
    let (mut sizes, mut edges, mut kind) = (None, Vec::new(), None);
    for line in lines {
        match line.text.split_whitespace().collect::<Vec<_>>()[..] {
            ["p", ..] if sizes.is_some() => return Err(several_graphs(line)),
            ["p", _, vertices, count] => sizes = Some((line, line.whole(vertices)?, line.whole(count)?)),
            [letter @ ("e" | "a"), x, y] if *kind.get_or_insert(letter) == letter => {
                edges.push((line, [line.whole(x)?, line.whole(y)?]));
            }
            [word, ..] if word.starts_with('c') => {}
            _ => {
                let help = "DIMACS has `p edge VERTICES EDGES` and then `e X Y`; weights and colors are not supported";
                return Err(line.wrong("this is not a line of a graph").help(help));
            }
        }
    }
    let (header, vertices, count) =
        sizes.ok_or_else(|| Error::input("the line `p edge VERTICES EDGES` of DIMACS is missing"))?;
    let listed = edges.len() as u64;
    let graph = of_edges(kind == Some("a"), vertices, options.base.unwrap_or(1), edges.into_iter())?;
    // Some files count each edge both ways.
    if ![listed, graph.edges.len() as u64, 2 * listed].contains(&count) {
        return Err(header.wrong(format_args!("it announces {count} edges, but the file has {listed}")));
    }
    Ok(graph)
}

/// The rows between line ends and these characters.
fn split_rows<'a>(lines: &'a [Line<'a>], ends: &str) -> Vec<Row<'a>> {
    let mut rows = Vec::new();
    for line in lines {
        for part in line.text.split(|c: char| ends.contains(c)) {
            let words = part.split(|c: char| c.is_whitespace() || matches!(c, ',' | ';' | '"'));
            let words: Vec<&str> = words.filter(|word| !["", "--"].contains(word)).collect();
            rows.extend((!words.is_empty()).then_some(Row { line, words }));
        }
    }
    rows
}

fn table(lines: &[Line<'_>], options: GraphOptions) -> Result<Graph> {
    // A semicolon ends a row, as in MATLAB, unless nothing else parts the cells of a spreadsheet.
    let mut rows = split_rows(lines, "[](){};");
    if lines.len() > 1
        && lines.iter().all(|line| line.text.contains(';'))
        && rows.iter().all(|row| row.words.len() == 1)
    {
        rows = split_rows(lines, "[](){}");
    }
    // A matrix may have its size above it, and may have no space between its entries.
    let has_size = rows.len() > 1 && rows[0].words == [(rows.len() - 1).to_string()];
    let matrix = &rows[usize::from(has_size)..];
    let is_square = matrix.iter().all(|row| entries(row).len() == matrix.len());
    let is_binary = || {
        matrix
            .iter()
            .all(|row| entries(row).iter().all(|word| row.line.whole(word).is_ok_and(|entry| entry < 2)))
    };
    let doubt = |what: &str, formats: &str| {
        Err(Error::input(format!("it may be {what}")).help(format!("add {formats}")))
    };
    match options.format {
        Some(GraphFormat::Matrix) => adjacency_matrix(matrix),
        Some(format) => edge_list(&rows, format == GraphFormat::Counted, options),
        None if rows.is_empty() => Err(Error::input("there is no graph in it")),
        None if rows.iter().any(|row| row.words.len() != 2) => {
            if is_square || matrix[0].words.len() != 2 && is_binary() {
                adjacency_matrix(matrix)
            } else {
                edge_list(&rows, false, options)
            }
        }
        None if is_square && is_binary() => {
            doubt("a matrix, or a list of two edges", "format=\"matrix\" or format=\"edges\"")
        }
        None if looks_counted(&rows) => doubt(
            "a list of edges, but its first line may also give the numbers of vertices and edges",
            "format=\"edges\" or format=\"counted\"",
        ),
        None => edge_list(&rows, false, options),
    }
}

fn entries<'a>(row: &Row<'a>) -> Vec<&'a str> {
    match row.words[..] {
        [word] if word.bytes().all(|byte| byte.is_ascii_digit()) => {
            (0..word.len()).map(|i| &word[i..=i]).collect()
        }
        _ => row.words.clone(),
    }
}

/// Whether the first pair is the number of the other pairs, after a number that none of their vertices exceeds.
fn looks_counted(rows: &[Row<'_>]) -> bool {
    let numbers = |row: &Row<'_>| {
        row.words.iter().map(|word| row.line.whole(word).unwrap_or(u64::MAX)).collect::<Vec<_>>()
    };
    let first = numbers(&rows[0]);
    first[1] == rows.len() as u64 - 1 && rows[1..].iter().flat_map(numbers).all(|vertex| vertex <= first[0])
}

fn adjacency_matrix(rows: &[Row<'_>]) -> Result<Graph> {
    let mut arcs = Vec::new();
    for (row, x) in rows.iter().zip(0..) {
        let entries = entries(row);
        if rows.len() > entries.len() && rows.len().is_multiple_of(entries.len()) && x == 0 {
            return Err(several_graphs(rows[entries.len()].line));
        } else if entries.len() != rows.len() {
            return Err(row.line.wrong(format_args!(
                "this row has {} entries, but the matrix has {} rows",
                entries.len(),
                rows.len()
            )));
        }
        for (word, y) in entries.into_iter().zip(0..) {
            match row.line.whole(word)? {
                0 => {}
                1 => arcs.push((row.line, [x, y])),
                entry => {
                    return Err(row
                        .line
                        .wrong(format_args!("an adjacency matrix holds 0 and 1, not {entry}")));
                }
            }
        }
    }
    let is_directed =
        arcs.iter().any(|&(_, [x, y])| arcs.binary_search_by_key(&[y, x], |arc| arc.1).is_err());
    of_edges(is_directed, rows.len() as u64, 0, arcs.into_iter())
}

fn edge_list(rows: &[Row<'_>], is_counted: bool, options: GraphOptions) -> Result<Graph> {
    let mut edges = Vec::new();
    for Row { line, words } in rows {
        let [x, y] = words[..] else {
            return Err(
                line.wrong(format_args!("an edge is two vertices, but this has {} entries", words.len()))
            );
        };
        edges.push((*line, [line.whole(x)?, line.whole(y)?]));
    }
    let mut vertices = options.vertices;
    if is_counted && !edges.is_empty() {
        let (header, [size, count]) = edges.remove(0);
        if count != edges.len() as u64 {
            return Err(
                header.wrong(format_args!("it announces {count} edges, but the file has {}", edges.len()))
            );
        }
        vertices = Some(size);
    }
    let used: FxHashSet<u64> = edges.iter().flat_map(|edge| edge.1).collect();
    let largest = used.iter().copied().max();
    let base = match options.base {
        Some(base) => base,
        None if used.contains(&0) || used.is_empty() => 0,
        // The first vertex or the last may have no edge.
        None if vertices.map_or(used.contains(&1), |vertices| largest >= Some(vertices)) => 1,
        None => {
            return Err(Error::input("the numbering is in doubt: the vertices may start at 0 or at 1")
                .help("add base=0 or base=1"));
        }
    };
    let size = vertices.unwrap_or(largest.map_or(0, |largest| largest.saturating_add(1) - base));
    let graph = of_edges(false, size, base, edges.into_iter())?;
    match (base..base + size).find(|vertex| !used.contains(vertex)) {
        Some(missing) if vertices.is_none() && options.base.is_none() => {
            Err(Error::input(format!("the numbering is in doubt: no edge has the vertex {missing}"))
                .help(format!("if there are vertices without edges, add vertices={size} or more")))
        }
        _ => Ok(graph),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn edges(text: &str, options: GraphOptions) -> (usize, Vec<[u32; 2]>) {
        let mut graph = parse_graph(text, options).unwrap_or_else(|error| panic!("{text}: {error}"));
        assert!(graph.kind != GraphKind::Directed, "{text}");
        graph.edges.iter_mut().for_each(|edge| edge.sort_unstable());
        graph.edges.sort_unstable();
        (graph.vertices, graph.edges)
    }

    #[test]
    fn every_format_gives_the_same_path() {
        let path = (3, vec![[0, 1], [1, 2]]);
        for text in [
            ">>graph6<<Bg\n",
            ":Bd",
            "c a path\np edge 3 2\ne 1 2\ne 3 2\n",
            "p col 3 4\ne 1 2\ne 2 1\ne 2 3\ne 3 2",
            "# networkx\n0 1 {}\n1 2 {}\n",
            "1,2\r\n2,3\r\n2,1\r\n",
            "1;2\n2;3\n",
            "\"1\",\"2\"\n\"2\",\"3\"\n",
            "0;1;0\n1;0;1\n0;1;0\n",
            "[0 1 0;\n1 0 1;\n0 1 0];",
            "010;101;010",
            "[(0, 1), (1, 2)]",
            "0 1 0\n1 0 1\n0 1 0",
            "3\n010\n101\n010",
            "[[0., 1., 0.],\n [1., 0., 1.],\n [0., 1., 0.]]",
        ] {
            assert_eq!(edges(text, GraphOptions::default()), path, "{text}");
        }
        assert_eq!(
            edges("3 2\n1 2\n2 3", GraphOptions { format: Some(GraphFormat::Counted), ..Default::default() }),
            path
        );
        assert_eq!(
            edges("0 1\n1 3", GraphOptions { vertices: Some(5), ..Default::default() }),
            (5, vec![[0, 1], [1, 3]])
        );
        assert_eq!(
            parse_graph("0 1 0\n0 0 1\n0 0 0", GraphOptions::default()).unwrap().kind,
            GraphKind::Directed
        );
    }

    #[test]
    fn what_is_in_doubt_is_refused() {
        for (text, reason) in [
            ("Bg\nBw", "line 2: the file holds several graphs"),
            ("p edge 2 1\ne 1 2\np edge 2 0", "several graphs"),
            ("010\n101\n010\n\n011\n101\n110", "line 5: the file holds several graphs"),
            ("2 3\n3 4", "start at 0 or at 1"),
            ("1 2\n2 4", "no edge has the vertex 3"),
            ("0 1\n1 0", "a matrix, or"),
            ("3 2\n1 2\n2 3", "numbers of vertices and edges"),
            ("1 2\n2 3\n1 2", "line 3: the edge 1 2 is repeated"),
            ("p edge 3 3\ne 1 2", "announces 3 edges"),
            ("p edge 3 1\ne 1 4", "no vertex 4"),
            ("1 2 5\n2 3 7", "has 3 entries"),
            ("x y\ny z", "`x`"),
            ("0 2 0\n2 0 1\n0 1 0", "not 2"),
            ("# nothing", "no graph"),
            ("#DIV/0!,2\n2,3\n3,4\n4,1", "line 1: a cell here has no value"),
            ("1,2\n2,3\n#N/A,#N/A", "line 3: a cell here has no value"),
        ] {
            let error = parse_graph(text, GraphOptions::default()).expect_err(text).to_string();
            assert!(error.contains(reason), "{text}: {error}");
        }
    }
}
