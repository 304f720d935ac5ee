//! Graphs in nauty's formats: graph6, digraph6 and sparse6, as its file `formats.txt` defines them.

use crate::combinat::graph::{Graph, GraphKind};
use crate::error::{Error, Result};

/// Each byte is this much more than the six bits that it holds.
const BIAS: u8 = 63;
const HEADERS: [&str; 3] = [">>graph6<<", ">>digraph6<<", ">>sparse6<<"];

/// A line without the header that may begin a file.
pub fn without_header(line: &str) -> &str {
    HEADERS.iter().find_map(|header| line.strip_prefix(header)).unwrap_or(line)
}

fn write_size(vertices: usize, mut put: impl FnMut(u8)) {
    let (marks, digits) = match vertices {
        ..63 => return put(BIAS + vertices as u8),
        63..258_048 => (1, 3),
        _ => (2, 6),
    };
    (0..marks).for_each(|_| put(b'~'));
    (0..digits).rev().for_each(|place| put(BIAS + (vertices as u64 >> (6 * place) & 63) as u8));
}

/// The bit of an edge in graph6, or of an arc in digraph6.
#[inline]
fn bit_of([x, y]: [u32; 2], kind: GraphKind, vertices: usize) -> usize {
    let (x, y) = (x as usize, y as usize);
    if kind == GraphKind::Simple { x.max(y) * (x.max(y) - 1) / 2 + x.min(y) } else { x * vertices + y }
}

fn matrix_bytes(kind: GraphKind, vertices: usize) -> u128 {
    let n = vertices as u128;
    if kind == GraphKind::Simple { n * n.saturating_sub(1) / 2 } else { n * n }.div_ceil(6)
}

/// Appends graph6 for a simple graph, and digraph6 for any other. An edge only ever adds to one or two bytes.
pub fn write_graph6(graph: &Graph, out: &mut Vec<u8>) {
    let Graph { kind, vertices, .. } = *graph;
    out.extend((kind != GraphKind::Simple).then_some(b'&'));
    write_size(vertices, |byte| out.push(byte));
    let start = out.len();
    out.resize(start + matrix_bytes(kind, vertices) as usize, BIAS);
    let body = &mut out[start..];
    let mut set = |edge| {
        let bit = bit_of(edge, kind, vertices);
        body[bit / 6] += 32 >> (bit % 6);
    };
    for &[x, y] in &graph.edges {
        set([x, y]);
        if kind == GraphKind::WithLoops && x != y {
            set([y, x]);
        }
    }
}

/// The bits that sparse6 gives a vertex.
fn vertex_bits(vertices: usize) -> u32 {
    usize::BITS - vertices.saturating_sub(1).leading_zeros()
}

/// Appends an undirected graph, whose edges this sorts.
pub fn write_sparse6(graph: &mut Graph, out: &mut Vec<u8>) {
    graph.edges.sort_unstable_by_key(|&[x, y]| u64::from(x.max(y)) << 32 | u64::from(x.min(y)));
    let start = out.len();
    out.resize(start + Sparse6::most_bytes(graph.edges.len()), 0);
    let line = &mut out[start..];
    let mut encoder = Sparse6::start(graph.vertices, line);
    graph.edges.iter().for_each(|&[x, y]| encoder.add([x.min(y), x.max(y)], line));
    let end = start + encoder.finish(line);
    out.truncate(end);
}

/// A line of sparse6 that is being written. A copy can go on from the same edges.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Sparse6 {
    vertices: usize,
    width: u32,
    current: u32,
    /// These `held` bits are still to be written, at `end`.
    pending: u64,
    held: u32,
    end: usize,
}

impl Sparse6 {
    /// The room that a line of so many edges may need.
    pub fn most_bytes(edges: usize) -> usize {
        10 + 11 * edges
    }

    pub fn start(vertices: usize, line: &mut [u8]) -> Sparse6 {
        line[0] = b':';
        let mut end = 1;
        write_size(vertices, |byte| {
            line[end] = byte;
            end += 1;
        });
        Sparse6 { vertices, width: vertex_bits(vertices), current: 0, pending: 0, held: 0, end }
    }

    #[inline(always)]
    fn put(&mut self, bits: u64, count: u32, line: &mut [u8]) {
        (self.pending, self.held) = (self.pending << count | bits, self.held + count);
        while self.held >= 6 {
            self.held -= 6;
            line[self.end] = BIAS + (self.pending >> self.held & 63) as u8;
            self.end += 1;
        }
        self.pending &= (1 << self.held) - 1;
    }

    /// Edges come in the order of their higher ends.
    #[inline(always)]
    pub fn add(&mut self, [low, high]: [u32; 2], line: &mut [u8]) {
        if high - self.current > 1 {
            self.put(1 << self.width | u64::from(high), self.width + 1, line);
        }
        self.put(u64::from(high - self.current == 1) << self.width | u64::from(low), self.width + 1, line);
        self.current = high;
    }

    /// The number of bytes that no later edge changes.
    pub fn written(self) -> usize {
        self.end
    }

    /// Gives the line's length.
    #[inline(always)]
    pub fn finish(mut self, line: &mut [u8]) -> usize {
        if self.held > 0 {
            // Padding of all ones could read as a loop at the last vertex.
            let padding = 6 - self.held;
            let is_ambiguous = padding > self.width
                && self.vertices == 1 << self.width
                && self.current as usize + 2 == self.vertices;
            self.put((1 << (padding - u32::from(is_ambiguous))) - 1, padding, line);
        }
        self.end
    }
}

/// The graph on a line, if that has the look of one of the formats. The edges of sparse6 may repeat.
pub fn parse(line: &str) -> Option<Result<Graph>> {
    let line = without_header(line);
    let (kind, format, digits) = match line.as_bytes() {
        [b'&', digits @ ..] => (GraphKind::Directed, "digraph6", digits),
        [b':', digits @ ..] => (GraphKind::WithLoops, "sparse6", digits),
        [b';', BIAS..=b'~', ..] => {
            let error = Error::input("this is incremental sparse6, which depends on the line before");
            return Some(Err(error.help("nauty's `copyg -s` writes each graph whole")));
        }
        // These are in range, but are empty sets of edges.
        b"" | b"{}" | b"[]" => return None,
        digits => (GraphKind::Simple, "graph6", digits),
    };
    let wrong = |reason: String| Error::input(format!("this is not {format}: {reason}"));
    let in_range = digits.iter().fold(true, |all, digit| all & (BIAS..=b'~').contains(digit));
    in_range.then(|| read(kind, digits).map_err(wrong))
}

fn read(kind: GraphKind, digits: &[u8]) -> std::result::Result<Graph, String> {
    let (size, body) = match digits {
        [b'~', b'~', rest @ ..] => rest.split_at_checked(6),
        [b'~', rest @ ..] => rest.split_at_checked(3),
        _ => digits.split_at_checked(1),
    }
    .ok_or("it ends within the number of vertices")?;
    let vertices = size.iter().fold(0, |high, digit| high << 6 | u64::from(digit - BIAS));
    let vertices = u32::try_from(vertices).map_err(|_| format!("{vertices} vertices are too many"))? as usize;
    let mut graph = Graph { kind, vertices, edges: Vec::new() };
    if kind == GraphKind::WithLoops {
        read_edge_list(body, &mut graph);
    } else if body.len() as u128 == matrix_bytes(kind, vertices) {
        read_matrix(body, &mut graph);
    } else {
        let (found, wanted) = (body.len(), matrix_bytes(kind, vertices));
        return Err(format!("{vertices} vertices take {wanted} more characters, and there are {found}"));
    }
    Ok(graph)
}

fn read_matrix(body: &[u8], graph: &mut Graph) {
    let (is_simple, n) = (graph.kind == GraphKind::Simple, graph.vertices);
    graph.edges.reserve(body.iter().map(|digit| (digit - BIAS).count_ones() as usize).sum());
    // The row that begins at the bit `start`.
    let (mut row, mut start) = (0, 0);
    for (number, digits) in body.chunks(10).enumerate() {
        let bits = digits.iter().fold(0, |high, digit| high << 6 | u64::from(digit - BIAS));
        let mut bits = (bits << (64 - 6 * digits.len())).reverse_bits();
        while bits != 0 {
            let bit = 60 * number + bits.trailing_zeros() as usize;
            bits &= bits - 1;
            while bit - start >= if is_simple { row } else { n } {
                (row, start) = (row + 1, start + if is_simple { row } else { n });
            }
            if row < n {
                graph.edges.push([row as u32, (bit - start) as u32]);
            }
        }
    }
}

fn read_edge_list(body: &[u8], graph: &mut Graph) {
    let (width, mut current) = (vertex_bits(graph.vertices), 0);
    let (mut pending, mut held) = (0u64, 0);
    for digit in body {
        (pending, held) = (pending << 6 | u64::from(digit - BIAS), held + 6);
        while held > width {
            held -= width + 1;
            let vertex = pending >> held & ((1 << width) - 1);
            current += pending >> (held + width) & 1;
            if vertex > current {
                current = vertex;
            } else if current < graph.vertices as u64 {
                graph.edges.push([current as u32, vertex as u32]);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::random::Random;

    fn written(graph: &mut Graph, sparse: bool) -> String {
        let mut line = Vec::new();
        if sparse {
            write_sparse6(graph, &mut line)
        } else {
            write_graph6(graph, &mut line)
        }
        String::from_utf8(line).unwrap()
    }

    #[test]
    fn the_examples_of_the_definition() {
        let graph = |kind, vertices, edges: &[[u32; 2]]| Graph { kind, vertices, edges: edges.into() };
        let edges = [[0, 2], [0, 4], [3, 1], [3, 4]];
        assert_eq!(written(&mut graph(GraphKind::Simple, 5, &edges), false), "DQc");
        assert_eq!(written(&mut graph(GraphKind::Directed, 5, &edges), false), "&DI?AO?");
        assert_eq!(
            written(&mut graph(GraphKind::Simple, 7, &[[0, 1], [0, 2], [1, 2], [5, 6]]), true),
            ":Fa@x^"
        );
        assert!(["D", "DQcc", "~?", ":", ";Fa", "~~~~~~~~"].iter().all(|line| parse(line).unwrap().is_err()));
        assert!(["{}", "{{1,2}}", ">>graph6<<"].iter().all(|line| parse(line).is_none()));
    }

    #[test]
    fn what_is_written_is_read_back() {
        let mut random = Random::new(6, 0);
        for round in 0..900 {
            let kind = [GraphKind::Simple, GraphKind::Directed, GraphKind::WithLoops][round % 3];
            let n = [0, 1, 2, 3, 4, 8, 16, 17, 63, 64][random.index(10)];
            let row =
                |x| if kind == GraphKind::Directed { n } else { x + u32::from(kind != GraphKind::Simple) };
            let (pairs, rarity) =
                ((0..n).flat_map(|x| (0..row(x)).map(move |y| [x, y])), 1 + random.below(30));
            let edges = pairs.filter(|_| random.below(rarity) == 0).collect();
            let mut graph = Graph { kind, vertices: n as usize, edges };
            let line = written(&mut graph, kind == GraphKind::WithLoops);
            assert_eq!(parse(&line).unwrap().unwrap(), graph, "{line}");
        }
    }
}
