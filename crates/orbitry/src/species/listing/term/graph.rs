//! A skeleton as a graph, on which colors are refined to tell its slots apart.
//!
//! Colors are hashes. A collision can only leave two slots alike for longer, so no answer depends on chance.

use super::table::Structure;
use super::{Kind, Term};
use crate::error::Result;
use crate::group::{Group, Perm, orbits};
use crate::job::Job;
use crate::species::system::Primitive;
use crate::stack::deeper;

/// A group of up to this degree is described by its orbits on pairs, and a larger one by those on points.
const MAX_PAIRED_DEGREE: usize = 200;

/// The first vertices are the slots, and each other part of the term is one more.
pub struct TermGraph {
    pub seeds: Vec<u64>,
    /// From, to, and the kind of arc.
    arcs: Vec<(u32, u32, u64)>,
}

pub fn mix(a: u64, b: u64) -> u64 {
    let x = (a.rotate_left(23) ^ b).wrapping_add(0x9e37_79b9_7f4a_7c15).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    (x ^ (x >> 31)).wrapping_mul(0x94d0_49bb_1331_11eb)
}

impl TermGraph {
    pub fn new(skeleton: &Term, colors: &[u32], job: &Job) -> Result<TermGraph> {
        let mut graph =
            TermGraph { seeds: colors.iter().map(|&color| mix(0, color.into())).collect(), arcs: Vec::new() };
        let slots: Vec<_> = (0..colors.len() as u32).collect();
        let root = graph.add(skeleton, 1, &slots, job)?;
        graph.seeds[root as usize] ^= 1;
        Ok(graph)
    }

    fn link(&mut self, from: u32, to: u32, kind: u64) {
        self.arcs.extend([(from, to, mix(kind, 1)), (to, from, mix(kind, 2))]);
    }

    fn join(&mut self, a: u32, b: u32, kind: u64) {
        self.arcs.extend([(a, b, mix(kind, 3)), (b, a, mix(kind, 3))]);
    }

    /// Adds a term whose atoms are the given vertices. `place` sums up the way to it from the root, and
    /// nothing may depend on the order of parts that a symmetry can move.
    fn add(&mut self, term: &Term, place: u64, atoms: &[u32], job: &Job) -> Result<u32> {
        let place = match term.kind() {
            Kind::Atom(label) => return Ok(atoms[*label as usize]),
            Kind::Choice(index, _) => mix(place, u64::from(*index) + 1),
            Kind::Number(_) => mix(place, term.as_color() as u64),
            _ => place,
        };
        let vertex = self.seeds.len() as u32;
        self.seeds.push(place);
        let children = term.children();
        let mut add_all = |terms: &[Term], role: &dyn Fn(usize) -> u64| -> Result<Vec<u32>> {
            let add = |(i, child)| {
                let place = mix(place, role(i));
                let added = deeper(|| self.add(child, place, atoms, job))?;
                self.link(vertex, added, place);
                Ok(added)
            };
            terms.iter().enumerate().map(add).collect()
        };
        match term.kind() {
            Kind::List(Primitive::Set | Primitive::PowerSet) => drop(add_all(children, &|_| 0)?),
            Kind::List(primitive @ (Primitive::Cyc | Primitive::Bracelet | Primitive::Chain)) => {
                let beads = add_all(children, &|_| 0)?;
                let closing = beads.first().filter(|_| *primitive != Primitive::Chain);
                for (&a, &b) in beads.iter().zip(beads.iter().skip(1).chain(closing)) {
                    if *primitive == Primitive::Cyc { self.link(a, b, place) } else { self.join(a, b, place) }
                }
            }
            Kind::Group(group) => {
                let points = add_all(children, &|_| 0)?;
                self.add_orbits(group.group(), &points, place, job)?;
            }
            Kind::Assembly { holes, .. } => {
                let slots = add_all(&children[1..], &|i| i.min(*holes as usize) as u64)?;
                self.add_skeleton(vertex, &children[0], &slots, job)?;
            }
            Kind::Functor => {
                let points = children.len() - 2;
                let slots = add_all(&children[1..], &|i| u64::from(i == points))?;
                self.add_skeleton(vertex, &children[0], &slots, job)?;
            }
            Kind::Structure(tables) => self.add_tables(vertex, tables, term.size() as usize, place, atoms),
            Kind::Tree => {
                // The root depends on the labels, so the graph gets only the undirected edges.
                let mut pending = vec![(&children[0], None)];
                let mut halves = children[1..].iter();
                while let Some((tree, parent)) = pending.pop() {
                    let (content, branches) = (&tree.children()[0], tree.branches());
                    let added = deeper(|| self.add(content, mix(place, 0), atoms, job))?;
                    self.link(vertex, added, place);
                    if let Some(parent) = parent {
                        self.join(parent, added, place);
                    }
                    pending.extend(branches.iter().chain(halves.next()).map(|branch| (branch, Some(added))));
                }
            }
            _ => drop(add_all(children, &|i| i as u64)?),
        }
        Ok(vertex)
    }

    /// Adds a vertex for each tuple of a relation, and for each entry of an operation.
    fn add_tables(&mut self, vertex: u32, tables: &Structure, n: usize, place: u64, atoms: &[u32]) {
        let Structure { frame, table } = tables;
        let is_reversible = frame.is_reversible(table);
        for (part, number) in frame.part_tables(table).zip(0..) {
            let (place, is_ordered) = (mix(place, number), part.is_operation() || part.is_ordered());
            let mut add = |arguments: &[u32], value: Option<u32>| {
                let tuple = self.seeds.len() as u32;
                self.seeds.push(place);
                self.link(vertex, tuple, place);
                for (i, &point) in arguments.iter().enumerate() {
                    let position = if is_reversible { i.min(arguments.len() - 1 - i) } else { i };
                    self.link(
                        tuple,
                        atoms[point as usize],
                        mix(place, if is_ordered { position as u64 } else { 0 }),
                    );
                }
                if let Some(point) = value {
                    self.link(tuple, atoms[point as usize], place);
                }
            };
            if !part.is_operation() {
                part.tuples().for_each(|tuple| add(tuple, None));
                continue;
            }
            // The one row of a commutative operation above arity 2 does not go by argument.
            let mut arguments = vec![0; if part.depth() < part.arity() && n > 1 { 0 } else { part.depth() }];
            for value in part.entries() {
                add(&arguments, value);
                let carry = arguments.iter().rposition(|&point| point as usize + 1 < n).unwrap_or(0);
                for (point, i) in arguments.iter_mut().skip(carry).zip(0..) {
                    *point = if i == 0 { *point + 1 } else { 0 };
                }
            }
        }
    }

    fn add_skeleton(&mut self, assembly: u32, skeleton: &Term, slots: &[u32], job: &Job) -> Result<()> {
        let place = mix(self.seeds[assembly as usize], u64::MAX);
        let root = deeper(|| self.add(skeleton, place, slots, job))?;
        self.link(assembly, root, place);
        Ok(())
    }

    fn add_orbits(&mut self, group: &Group, points: &[u32], place: u64, job: &Job) -> Result<()> {
        let (n, generators) = (points.len(), group.generators(job)?);
        let paired = n <= MAX_PAIRED_DEGREE;
        let on_pairs = |g: &Perm| {
            Perm::from_fn(n * n, |pair| g.images()[pair / n] as usize * n + g.images()[pair % n] as usize)
        };
        let orbits = match paired {
            true => orbits(n * n, &generators.iter().map(on_pairs).collect::<Vec<_>>()),
            false => orbits(n, generators),
        };
        for (orbit, number) in orbits.into_iter().zip(0..) {
            for member in orbit.into_iter().map(|member| member as usize) {
                let from = if paired { member / n } else { member };
                self.link(points[from], points[member % n], mix(place, number));
            }
        }
        Ok(())
    }

    /// Mixes each vertex's neighbors into its color, until that tells no more vertices apart or the first
    /// `slots` vertices all differ.
    pub fn refine(&self, colors: &mut [u64], slots: usize, scratch: &mut Vec<u64>, job: &Job) -> Result<()> {
        let mut classes = 0;
        loop {
            job.check()?;
            scratch.clear();
            scratch.resize(colors.len(), 0);
            for &(from, to, kind) in &self.arcs {
                let sum = &mut scratch[to as usize];
                *sum = sum.wrapping_add(mix(colors[from as usize], kind).rotate_left(29));
            }
            colors.iter_mut().zip(&*scratch).for_each(|(color, &sum)| *color = mix(*color, sum));
            let among_slots = different(&colors[..slots], scratch);
            if among_slots == slots {
                return Ok(());
            }
            let now = among_slots + different(&colors[slots..], scratch);
            if now <= std::mem::replace(&mut classes, now) {
                return Ok(());
            }
        }
    }
}

/// The number of different hashes, by open addressing on their top bits. A free place holds 0.
fn different(colors: &[u64], table: &mut Vec<u64>) -> usize {
    let size = (4 * colors.len()).next_power_of_two().max(2);
    table.clear();
    table.resize(size, 0);
    let (mut count, mut has_zero) = (0, false);
    for &color in colors {
        let mut place = (color >> (64 - size.ilog2())) as usize;
        while (table[place] != 0) & (table[place] != color) {
            place = (place + 1) & (size - 1);
        }
        count += usize::from(table[place] != color);
        has_zero |= color == 0;
        table[place] = color;
    }
    count + usize::from(has_zero)
}
