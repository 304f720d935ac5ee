//! One binary relation in nauty's formats: graph6 for simple graphs, and digraph6 for the others.

use super::{EMPTY, Frame, HOLDS, Table};
use crate::error::{Error, Result};
use crate::structure::signature::{Kind, Loops};

/// Each byte is this much more than the six bits that it holds.
const BIAS: u8 = 63;
/// The largest size that takes one byte.
const SHORT_SIZE: usize = 62;

impl Frame {
    pub(in crate::structure) fn has_graph6(&self) -> bool {
        matches!(self.signature.parts[..], [part] if part.arity == 2 && matches!(part.kind, Kind::Relation { .. }))
    }

    fn is_simple_graph(&self) -> bool {
        let part = self.parts[0].part;
        part.symmetric && matches!(part.kind, Kind::Relation { loops: Loops::None, .. })
    }

    /// What precedes the bits. The limit on a table's entries keeps the size within 18 bits.
    fn write_graph6_head(&self, out: &mut Vec<u8>) {
        if !self.is_simple_graph() {
            out.push(b'&');
        }
        let digit = |shift: usize| BIAS + (self.n >> shift & 63) as u8;
        if self.n > SHORT_SIZE {
            out.extend([b'~', digit(12), digit(6)]);
        }
        out.push(digit(0));
    }

    /// The pair that each bit stands for.
    fn graph6_pairs(&self) -> impl Iterator<Item = [u32; 2]> {
        let (n, simple) = (self.n as u32, self.is_simple_graph());
        (0..n).flat_map(move |x| (0..if simple { x } else { n }).map(move |y| [x, y]))
    }

    pub(in crate::structure) fn write_graph6(&self, word: &[u32], out: &mut Vec<u8>) {
        self.write_graph6_head(out);
        let (mut bits, mut free) = (0, 6);
        self.graph6_pairs().for_each(|pair| {
            free -= 1;
            bits |=
                u8::from(self.find(&self.parts[0], &pair).is_some_and(|cell| word[cell] == HOLDS)) << free;
            if free == 0 {
                out.push(BIAS + bits);
                (bits, free) = (0, 6);
            }
        });
        if free < 6 {
            out.push(BIAS + bits);
        }
    }

    /// The structure, if the line has the look of graph6 or digraph6.
    pub(in crate::structure) fn parse_graph6(&self, line: &str) -> Option<Result<Table>> {
        let line = line.trim_start_matches(">>graph6<<").trim_start_matches(">>digraph6<<");
        let in_range =
            line.strip_prefix('&').unwrap_or(line).bytes().all(|byte| (BIAS..=b'~').contains(&byte));
        (self.has_graph6() && in_range && !["", "{}", "[]"].contains(&line)).then(|| self.read_graph6(line))
    }

    fn read_graph6(&self, line: &str) -> Result<Table> {
        let mut head = Vec::new();
        self.write_graph6_head(&mut head);
        let length = self.graph6_pairs().count().div_ceil(6);
        let Some(body) = line.as_bytes().strip_prefix(&head[..]).filter(|body| body.len() == length) else {
            let format = if self.is_simple_graph() { "graph6" } else { "digraph6" };
            return Err(Error::input(format!(
                "this is not the {format} of a structure on {} points",
                self.n
            )));
        };
        let mut word = vec![EMPTY; self.len()];
        let bit = |i: usize| (body[i / 6] - BIAS) >> (5 - i % 6) & 1 == 1;
        for (_, [x, y]) in self.graph6_pairs().enumerate().filter(|&(i, _)| bit(i)) {
            let wrong = |reason| Error::input(format!("the arrow ({},{}) {reason}", x + 1, y + 1));
            let two_way = self.parts[0].part.symmetric && !self.is_simple_graph();
            if two_way && !bit(y as usize * self.n + x as usize) {
                return Err(wrong("has no reverse, but the relation is symmetric"));
            }
            let cell = self.find(&self.parts[0], &[x, y]);
            word[cell.ok_or_else(|| wrong("is a loop, but the relation is irreflexive"))?] = HOLDS;
        }
        self.checked(word)
    }
}
