//! The one table of built-in names: their spellings, arguments, help and lowering.

use std::sync::Arc;

use super::Lowering;
use super::arguments::Call;
use super::conditions::{Setting, Shape};
use crate::coloring::Rule;
use crate::error::{Error, Result};
use crate::group::named::linear::Geometry;
use crate::group::{Direction, Group, GroupKind, Part};
use crate::species::system::{Node, Primitive};

/// A name or an operator of the language, as `orbitry help` explains it.
///
/// ```
/// let mut all = orbitry::Builtin::sections().iter().flat_map(|(_, builtins)| *builtins);
/// assert!(all.any(|builtin| builtin.names == ["Dihedral"] && builtin.is_group()));
/// ```
#[derive(Debug)]
#[non_exhaustive]
pub struct Builtin {
    /// The name, and then its other spellings.
    pub names: &'static [&'static str],
    /// The other words that this entry explains, such as its options.
    pub topics: &'static [&'static str],
    /// How it is written, as in `Cyclic(n)`.
    pub usage: &'static str,
    /// What it stands for. Details follow a semicolon.
    pub meaning: &'static str,
    /// A verb of the command line, a program, and the options that follow them.
    pub example: [&'static str; 3],
    /// The positional arguments, as an error shows them.
    pub(super) arguments: &'static str,
    pub(super) keywords: &'static [&'static str],
    pub(crate) form: Form,
}

type Lower<T> = fn(&mut Lowering<'_>, &Call) -> Result<T>;

/// What a built-in name is lowered to.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Form {
    /// An operator, `n` or a name of the prelude, for which the table has only the help.
    Described,
    Atom,
    Empty,
    Primitive(Primitive),
    /// A species that means nothing without arguments.
    Species(Lower<Node>),
    Group(Lower<Arc<Group>>),
    /// `Group`, whose cycles may name colors.
    Generators,
    Joint,
    Coloring,
    Crystal,
    /// An argument of the built-in name that is given.
    Within(&'static str),
    /// A condition on colorings that takes arguments.
    Condition(fn(&mut Lowering<'_>, &Call, &Setting<'_>) -> Result<Rule>),
    /// One that takes none.
    Property(fn() -> Rule),
    Tuples(Shape),
}

impl Form {
    /// The built-in name whose argument this is, if it means nothing elsewhere.
    pub fn within(self) -> Option<&'static str> {
        match self {
            Form::Within(outer) => Some(outer),
            Form::Joint | Form::Condition(_) | Form::Property(_) | Form::Tuples(_) => Some("Colorings"),
            _ => None,
        }
    }
}

impl Builtin {
    /// Every entry, under the title of its section of `orbitry catalog`.
    pub fn sections() -> &'static [(&'static str, &'static [Builtin])] {
        SECTIONS
    }

    /// Whether its calls are permutation groups.
    pub fn is_group(&self) -> bool {
        matches!(self.form, Form::Group(_) | Form::Generators)
    }

    /// The entries that a name can resolve to.
    pub(crate) fn lowered() -> impl Iterator<Item = &'static Builtin> {
        SECTIONS.iter().flat_map(|section| section.1).filter(|entry| !matches!(entry.form, Form::Described))
    }

    /// The error for an argument that stands on its own. `brackets` follow its name.
    pub(super) fn misplaced(&self, brackets: &str) -> Error {
        Error::input(format!(
            "`{}{brackets}` belongs in `{}(…)`",
            self.names[0],
            self.form.within().unwrap_or_default()
        ))
    }

    const fn explains(self, topics: &'static [&'static str]) -> Builtin {
        Builtin { topics, ..self }
    }

    const fn takes(self, arguments: &'static str, keywords: &'static [&'static str]) -> Builtin {
        Builtin { arguments, keywords, ..self }
    }

    const fn is(self, form: Form) -> Builtin {
        Builtin { form, ..self }
    }
}

const fn entry(
    names: &'static [&'static str],
    usage: &'static str,
    meaning: &'static str,
    example: [&'static str; 3],
) -> Builtin {
    Builtin {
        names,
        topics: &[],
        usage,
        meaning,
        example,
        arguments: "",
        keywords: &[],
        form: Form::Described,
    }
}

const TERMS: &str = "--format terms";
const LABELED: &str = "--labeled --format terms";
const FEW: &str = "-n 0..4 --format terms";

#[rustfmt::skip]
static SECTIONS: &[(&str, &[Builtin])] = &[
    ("Primitive species", &[
        entry(&["X", "Z", "Atom"], "X", "one atom", ["count", "B = X + B*B", TERMS]).is(Form::Atom),
        entry(&["Epsilon", "ε"], "Epsilon", "the empty structure, which is also written 1", ["count", "B = Epsilon + X*B*B", TERMS]).is(Form::Empty),
        entry(&["Set", "E", "MSet", "MSET", "SET", "Multiset"], "Set", "sets; Set(F) is a multiset of F-structures", ["count", "Set(Set[1..])", TERMS])
            .is(Form::Primitive(Primitive::Set)),
        entry(&["Seq", "L", "SEQ", "Sequence"], "Seq", "sequences, the empty one included", ["count", "Seq(X + X^2)", TERMS]).is(Form::Primitive(Primitive::Seq)),
        entry(&["Cyc", "C", "CYC", "Cycle"], "Cyc", "nonempty cycles", ["count", "Cyc(2*X)", TERMS]).is(Form::Primitive(Primitive::Cyc)),
        entry(&["Bracelet"], "Bracelet", "nonempty cycles up to reversal", ["count", "Bracelet(2*X)", TERMS])
            .is(Form::Primitive(Primitive::Bracelet)),
        entry(&["Chain"], "Chain", "sequences up to reversal", ["count", "Chain(2*X)", TERMS]).is(Form::Primitive(Primitive::Chain)),
        entry(&["PowerSet", "PSet", "PSET"], "PowerSet(F)", "sets of pairwise non-isomorphic F-structures", ["count", "A = X*PowerSet(A)", TERMS])
            .is(Form::Primitive(Primitive::PowerSet)),
        entry(&["Mark"], "Mark(u)", "an empty structure of weight u, to count by", ["count", "Set(Mark(u)*Cyc)", "-n 4 --labeled"])
            .takes("u", &[]).is(Form::Species(|this, call| Ok(Node::Mark(this.marker(&call.exactly::<1>()?[0])?)))),
    ]),
    ("Operations on species", &[
        entry(&["+"], "F + G", "an F-structure or a G-structure", ["count", "Seq(X + X^2)", TERMS]),
        entry(&["-"], "F - G", "the difference of the counts, which may be negative", ["count", "Forest - Tree", TERMS]).explains(&["−"]),
        entry(&["*"], "F * G", "an F-structure and a G-structure that share out the atoms", ["count", "Set*Set", LABELED]).explains(&["·"]),
        entry(&["^"], "F^k", "the product of k copies of F", ["count", "RootedTree^2", TERMS]).explains(&["**"]),
        entry(&["()"], "F(G)", "an F-structure whose atoms are G-structures", ["count", "Cyc(RootedTree)", TERMS]).explains(&["∘"]),
        entry(&["><"], "F >< G", "an F-structure and a G-structure on the same atoms", ["count", "Bracelet >< Subset", TERMS]),
        entry(&["@"], "F @ G", "an F-structure on the set of all G-structures", ["count", "Subset @ (Set[2]*Set)", TERMS]).explains(&["□"]),
        entry(&["[]"], "F[2..5], F[odd]", "the structures of these sizes only; a range includes both ends, and either may be left out", ["count", "Set(Cyc[2..])", LABELED]).explains(&["odd", "even", ".."]),
        entry(&["Derivative"], "Derivative(F), F'", "an F-structure with one more atom, which does not count", ["count", "Tree'", TERMS])
            .explains(&["'"]).takes("F", &[]).is(Form::Species(|this, call| this.operand(call).map(Node::Derivative))),
        entry(&["Pointed"], "Pointed(F)", "an F-structure with one atom singled out", ["count", "Pointed(Tree)", TERMS])
            .takes("F", &[]).is(Form::Species(|this, call| this.operand(call).map(Node::Pointed))),
        entry(&["Connected"], "Connected(F)", "the connected F-structures; it is the G with F = Set(G)", ["count", "Connected(Graph)", TERMS])
            .takes("F", &[]).is(Form::Species(|this, call| this.operand(call).map(Node::Connected))),
        entry(&["Inverse"], "Inverse(F)", "the inverse under composition; it is the G with F(G) = X", ["count", "Inverse(X - X^2)", TERMS])
            .takes("F", &[]).is(Form::Species(|this, call| this.operand(call).map(Node::Inverse))),
        entry(&["ArithmeticProduct"], "ArithmeticProduct(F, G)", "a rectangle with an F-structure on its rows and a G-structure on its columns", ["count", "ArithmeticProduct(Cyc, Cyc)", TERMS])
            .takes("F, G", &[]).is(Form::Species(|this, call| this.arithmetic_product(call))),
        entry(&["EnrichedTree"], "EnrichedTree(R)", "trees without a root, with an R-structure on each vertex's neighbors", ["count", "EnrichedTree(Set[..4])", TERMS])
            .takes("R", &[]).is(Form::Species(|this, call| this.operand(call).map(Node::EnrichedTree))),
    ]),
    ("Structures", &[
        entry(&["Structure"], "Structure(part, …)", "a set with operations and relations, which may obey laws=\"…\" or those in file=\"…\"; opposite=true identifies it with its opposite", ["count", "Structure(Op(2), Op(0))", FEW])
            .explains(&["opposite", "laws"]).is(Form::Species(|this, call| Ok(Node::Structure(this.structure(call)?.into())))),
        entry(&["Op"], "Op(k, …)", "a k-ary operation of a Structure; it may be commutative, idempotent, partial (values may be undefined) or unital (it has an identity), and name=f is its symbol in the laws", ["count", "Structure(Op(2, commutative))", FEW])
            .explains(&["commutative", "idempotent", "partial", "unital", "name"]).is(Form::Within("Structure")),
        entry(&["Rel"], "Rel(k, …)", "a k-ary relation of a Structure; it may be symmetric, irreflexive, reflexive, antisymmetric, a tournament, or multi (tuples may repeat). mark=u counts its tuples, degree=3 fixes how many hold each point, and name=R is its symbol in the laws", ["count", "Structure(Rel(2, symmetric, irreflexive, mark=e))", "-n 4"])
            .explains(&["symmetric", "irreflexive", "reflexive", "antisymmetric", "tournament", "multi", "mark"]).is(Form::Within("Structure")),
    ]),
    ("The prelude", &[
        entry(&["Subset"], "Subset", "a subset of the atoms", ["count", "Subset", LABELED]),
        entry(&["Permutation"], "Permutation", "permutations, as sets of cycles", ["count", "Permutation", LABELED]),
        entry(&["Partition"], "Partition", "set partitions; unlabeled, integer partitions", ["count", "Partition", LABELED]),
        entry(&["RootedTree"], "RootedTree", "rooted trees", ["count", "RootedTree", TERMS]),
        entry(&["Tree"], "Tree", "trees without a root", ["count", "Tree", TERMS]),
        entry(&["Forest"], "Forest", "sets of trees", ["count", "Forest", TERMS]),
        entry(&["Mapping"], "Mapping", "functions from a set to itself", ["count", "Mapping", TERMS]),
        entry(&["ConnectedMapping"], "ConnectedMapping", "mappings with one cycle", ["count", "ConnectedMapping", TERMS]),
        entry(&["Magma"], "Magma(arity=2)", "a set with one operation of this arity", ["count", "Magma", FEW]).explains(&["arity"]),
        entry(&["Relation"], "Relation(arity=2)", "a set with one relation of this arity", ["count", "Relation", FEW]),
        entry(&["Graph"], "Graph", "simple graphs", ["count", "Graph", TERMS]),
        entry(&["Multigraph"], "Multigraph", "graphs with repeated edges, by the marker `edges`", ["count", "Multigraph", "-n 4 --where edges=0..5"]),
        entry(&["Digraph"], "Digraph", "directed graphs without loops", ["count", "Digraph", FEW]),
        entry(&["Tournament"], "Tournament", "complete graphs with directed edges", ["count", "Tournament", TERMS]),
        entry(&["Hypergraph"], "Hypergraph(arity=3)", "hypergraphs whose edges have one size", ["count", "Hypergraph(arity=3)", "-n 0..7 --format terms"]),
        entry(&["Semigroup"], "Semigroup", "a set with an associative operation", ["count", "Semigroup", "-n 1..4 --format terms"]),
        entry(&["Monoid"], "Monoid", "semigroups with a unit", ["count", "Monoid", "-n 1..4 --format terms"]),
        entry(&["FiniteGroup"], "FiniteGroup", "groups, as Cayley tables", ["count", "FiniteGroup", "-n 1..4 --format terms"]),
        entry(&["Quasigroup"], "Quasigroup", "Latin squares, as operations", ["count", "Quasigroup", "-n 1..4 --format terms"]),
        entry(&["Loop"], "Loop", "quasigroups with a unit", ["count", "Loop", "-n 1..4 --format terms"]),
        entry(&["Rack"], "Rack", "an operation whose right translations are automorphisms", ["count", "Rack", "-n 1..4 --format terms"]),
        entry(&["Quandle"], "Quandle", "idempotent racks", ["count", "Quandle", "-n 1..4 --format terms"]),
        entry(&["Semilattice"], "Semilattice", "commutative idempotent semigroups", ["count", "Semilattice", "-n 1..4 --format terms"]),
        entry(&["Lattice"], "Lattice", "lattices, as a meet and a join", ["count", "Lattice", "-n 1..4 --format terms"]),
        entry(&["Semiring"], "Semiring", "a commutative addition and a multiplication that distributes over it, without 0 or 1", ["count", "Semiring", "-n 1..4 --format terms"]),
        entry(&["Ring"], "Ring", "rings, which need not have a 1", ["count", "Ring", "-n 1..4 --format terms"]),
        entry(&["Preorder"], "Preorder", "reflexive transitive relations", ["count", "Preorder", "-n 1..4 --format terms"]),
        entry(&["Poset"], "Poset", "partial orders", ["count", "Poset", "-n 1..4 --format terms"]),
    ]),
    ("Groups", &[
        entry(&["Group"], "Group((1,2,3), (1 2), degree=4)", "the group of these permutations, or of those in file=\"…\"; degree is the number of points. For an ambiguous file, base=0 or 1 is its first point, and format is \"images\", \"columns\", \"cycles\", \"wrapped\" or \"lists\"", ["index", "Group((1,2,3), (1,2), degree=4)", ""])
            .explains(&["degree", "file", "base", "format"]).is(Form::Generators),
        entry(&["Trivial"], "Trivial(n)", "the identity alone", ["index", "Trivial(3)", ""])
            .takes("n", &[]).is(Form::Group(|this, call| this.of_size(call, GroupKind::Trivial))),
        entry(&["Cyclic"], "Cyclic(n)", "the rotations of an n-gon", ["index", "Cyclic(6)", ""])
            .takes("n", &[]).is(Form::Group(|this, call| this.of_size(call, GroupKind::Cyclic))),
        entry(&["Dihedral"], "Dihedral(n)", "the rotations and reflections of an n-gon", ["index", "Dihedral(6)", ""])
            .takes("n", &[]).is(Form::Group(|this, call| this.of_size(call, GroupKind::Dihedral))),
        entry(&["Alternating"], "Alternating(n)", "the even permutations", ["index", "Alternating(4)", ""])
            .takes("n", &[]).is(Form::Group(|this, call| this.of_size(call, GroupKind::Alternating))),
        entry(&["Symmetric"], "Symmetric(n)", "all permutations", ["index", "Symmetric(3)", ""])
            .takes("n", &[]).is(Form::Group(|this, call| this.of_size(call, GroupKind::Symmetric))),
        entry(&["Grid"], "Grid(r, c, …)", "the cells of a board or a box, turned and flipped; reflections=false only turns it", ["count", "Colorings(Grid(2, 2), 3)", ""])
            .explains(&["reflections"]).takes("rows, columns", &["reflections"]).is(Form::Group(|this, call| this.grid(call))),
        entry(&["Torus"], "Torus(r, c)", "the translations of a wrapped board; reflections=true adds its turns and flips", ["count", "Colorings(Torus(3, 3), 2)", ""])
            .takes("rows, columns", &["reflections"]).is(Form::Group(|this, call| this.torus(call))),
        entry(&["Hypercube"], "Hypercube(d)", "all symmetries of the d-dimensional cube, on its 2^d vertices", ["count", "Colorings(Hypercube(4), 2)", ""])
            .takes("n", &[]).is(Form::Group(|this, call| this.of_size(call, GroupKind::Hypercube))),
        entry(&["Faces"], "Faces(S)", "the rotations of a Platonic solid on its faces; S is Tetrahedron, Cube, Octahedron, Dodecahedron or Icosahedron, and reflections=true adds mirror images", ["count", "Colorings(Faces(Cube), 3)", ""])
            .explains(&["Tetrahedron", "Cube", "Octahedron", "Dodecahedron", "Icosahedron"]).takes("Cube", &["reflections"]).is(Form::Group(|this, call| this.solid(call, Part::Faces))),
        entry(&["Edges"], "Edges(S), Edges(graph)", "a solid's rotations or a graph's automorphisms, on the edges; the arguments are those of Vertices", ["count", "Colorings(Edges(Tetrahedron), 2)", ""])
            .takes("Cube", &["reflections"]).is(Form::Group(|this, call| this.solid_or_graph(call, Part::Edges))),
        entry(&["Vertices"], "Vertices(S), Vertices(graph)", "a solid's rotations or a graph's automorphisms, on the vertices; reflections=true adds a solid's mirror images. A graph is a list such as [[1,2], [2,3]], or a file=\"…\" of graph6, sparse6, digraph6, DIMACS, edges or a matrix, and vertices=n adds isolated ones. For an ambiguous file, base=0 or 1 is its first vertex, and format is \"edges\", \"matrix\" or \"counted\"", ["count", "Colorings(Vertices(Cube), 2)", ""])
            .takes("Cube", &["reflections"]).is(Form::Group(|this, call| this.solid_or_graph(call, Part::Vertices))),
        entry(&["GL"], "GL(d, q)", "the invertible d × d matrices over the field of q elements, on the nonzero vectors", ["count", "Colorings(GL(4, 2), 2)", ""])
            .takes("dimension, q", &[]).is(Form::Group(|this, call| this.matrix_group(call, Geometry::Linear))),
        entry(&["AGL"], "AGL(d, q)", "the invertible affine maps in dimension d over the field of q elements, on all vectors", ["count", "Colorings(AGL(4, 2), 2)", ""])
            .takes("dimension, q", &[]).is(Form::Group(|this, call| this.matrix_group(call, Geometry::Affine))),
        entry(&["PGL"], "PGL(d, q)", "the invertible d × d matrices over the field of q elements, on the lines through 0", ["count", "Colorings(PGL(3, 3), 2)", ""])
            .takes("dimension, q", &[]).is(Form::Group(|this, call| this.matrix_group(call, Geometry::Projective))),
        entry(&["Sum"], "Sum(G, H)", "G × H on the disjoint union of their points", ["index", "Sum(Cyclic(2), Cyclic(3))", ""])
            .takes("G, H", &[]).is(Form::Group(|this, call| Group::sum_of(&this.factors(call)?))),
        entry(&["Product"], "Product(G, H)", "G × H on pairs of points", ["count", "Colorings(Product(Symmetric(3), Symmetric(3)), 2)", ""])
            .takes("G, H", &[]).is(Form::Group(|this, call| this.product(call))),
        entry(&["Wreath"], "Wreath(G, H)", "copies of G, permuted by H", ["index", "Wreath(Symmetric(2), Symmetric(2))", ""])
            .takes("G, H", &[]).is(Form::Group(|this, call| this.wreath(call))),
        entry(&["OnSubsets"], "OnSubsets(G, k), OnSubsets(G)", "G on the subsets of k points, or on all subsets", ["index", "OnSubsets(Symmetric(4), 2)", ""])
            .takes("G, k", &[]).is(Form::Group(|this, call| this.on_subsets(call))),
        entry(&["OnTuples"], "OnTuples(G, k)", "G on the tuples of k points", ["index", "OnTuples(Symmetric(3), 2)", ""])
            .takes("G, k", &[]).is(Form::Group(|this, call| this.on_tuples(call))),
        entry(&["OnOrbit"], "OnOrbit(G, [1, 2])", "G on the images of one tuple", ["index", "OnOrbit(Dihedral(4), [1, 2])", ""])
            .takes("G, [1, 2]", &[]).is(Form::Group(|this, call| this.on_orbit(call))),
    ]),
    ("Colorings", &[
        entry(&["Colorings", "Colourings"], "Colorings(G, colors, …)", "colorings of G's points up to G; colors is a number or a list of names, conditions may follow, content=[…] fixes how often each color is used, and recolor=H permutes the colors", ["list", "Colorings(Dihedral(6), content=[3, 3])", ""])
            .explains(&["content", "recolor", "recolour"]).takes("G, colors", &["content", "recolor"]).is(Form::Coloring),
        entry(&["Joint"], "Joint([points, colors], …)", "a group whose generators each move points and colors together", ["count", "Colorings(Joint([(1 2 3), (G O B)]), [G, O, B])", ""])
            .is(Form::Joint),
        entry(&["n"], "n", "the value of -n, wherever a number can stand", ["count", "Colorings(Dihedral(n), 2)", "-n 1..10 --format terms"]),
    ]),
    ("Conditions on colorings, which hold for all their images", &[
        entry(&["Differ"], "Differ(P)", "within each tuple of P, all colors differ; P is a tuple such as [1, 2] or [1..4, 9], a list of tuples, or a name such as Neighbors", ["count", "Colorings(Faces(Cube), 4, Differ(Neighbors))", ""])
            .takes("[1, 2]", &[]).is(Form::Condition(|this, call, setting| this.differ(call, setting))),
        entry(&["Avoid"], "Avoid(P, [a, b, …])", "no tuple of P has these colors in this order", ["list", "Colorings(Cyclic(5), [o, x], Avoid([1, 2], [x, x]))", ""])
            .takes("[1, 2], [a, b]", &[]).is(Form::Condition(|this, call, setting| this.avoid(call, setting))),
        entry(&["Uses"], "Uses(P, a, k)", "each tuple of P has the color a just k times; k may be a range such as 1.., ..2 or 2..3", ["count", "Colorings(Grid(4, 4), [empty, rook], Uses(Rows, rook, 1))", ""])
            .takes("Rows, color, times", &[]).is(Form::Condition(|this, call, setting| this.uses(call, setting))),
        entry(&["Only"], "Only(P, [a, b])", "these points take only these colors", ["count", "Colorings(Grid(3, 3), [o, x, blank], Only([5], [x]))", ""])
            .takes("[1, 2], [a, b]", &[]).is(Form::Condition(|this, call, setting| this.only(call, setting))),
        entry(&["Onto"], "Onto", "every color is used", ["count", "Colorings(Faces(Cube), 3, Onto)", ""]).is(Form::Property(|| Rule::Onto)),
        entry(&["Asymmetric"], "Asymmetric", "only the identity fixes the coloring", ["list", "Colorings(Cyclic(4), 2, Asymmetric)", ""])
            .is(Form::Property(|| Rule::Asymmetric)),
        entry(&["Chiral"], "Chiral(H)", "every symmetry that fixes the coloring lies in the normal subgroup H", ["list", "Colorings(Dihedral(6), 2, Chiral(Cyclic(6)))", ""])
            .takes("H", &[]).is(Form::Condition(|this, call, _| this.group(&call.exactly::<1>()?[0]).map(Rule::Chiral))),
        entry(&["Achiral"], "Achiral(H)", "some symmetry outside the normal subgroup H fixes the coloring", ["count", "Colorings(Dihedral(6), 2, Achiral(Cyclic(6)))", ""])
            .takes("H", &[]).is(Form::Condition(|this, call, _| this.group(&call.exactly::<1>()?[0]).map(Rule::Achiral))),
        entry(&["Points"], "Points", "one tuple of all the points", ["count", "Colorings(Cyclic(6), [o, x], Uses(Points, x, ..2))", ""])
            .is(Form::Tuples(Shape::Points)),
        entry(&["Neighbors", "Neighbours"], "Neighbors", "the adjacent pairs, both ways round; of a polygon, a grid, a torus, a hypercube, a solid or a graph", ["count", "Colorings(Cyclic(6), 3, Differ(Neighbors))", ""])
            .is(Form::Tuples(Shape::Neighbors)),
        entry(&["Rows"], "Rows", "the rows of a grid, a torus or a product of two groups", ["count", "Colorings(Grid(3, 3), 3, Differ(Rows))", ""])
            .is(Form::Tuples(Shape::Lines(Direction::Rows))),
        entry(&["Columns"], "Columns", "the columns of a grid, a torus or a product of two groups", ["count", "Colorings(Grid(2, 3), 3, Differ(Columns))", ""])
            .is(Form::Tuples(Shape::Lines(Direction::Columns))),
        entry(&["Diagonals"], "Diagonals", "all the diagonals of a grid, in both directions", ["count", "Colorings(Grid(3, 3), [o, x], Uses(Diagonals, x, ..1))", ""])
            .is(Form::Tuples(Shape::Lines(Direction::Diagonals))),
    ]),
    ("Crystals", &[
        entry(&["Crystal"], "Crystal(file=\"…\", …)", "the ordered configurations of a CIF, a POSCAR or an extended XYZ file; they fill supercell=[2,2,2] or a 3 × 3 matrix, which primitive=true takes in the primitive cell, or else all cells of volume=n. symmetry=4.. keeps those with stabilizers of such orders. The symmetry is found to tolerance=0.01 Å, and partly occupied positions within merge=0.75 Å are one site. origin=2 and block=\"…\" choose among a CIF's origins and structures. The example's file has fcc copper", ["count", "Crystal(file=\"cu.poscar\", volume=n, Site(Cu, [Cu, Au]))", "-n 1..10 --format terms"])
            .explains(&["supercell", "volume", "primitive", "tolerance", "merge", "symmetry", "origin", "block"])
            .takes("", &["file", "supercell", "volume", "primitive", "tolerance", "merge", "symmetry", "origin", "block"]).is(Form::Crystal),
        entry(&["Site"], "Site(label, Pb=20, Sn=12)", "the atoms on a sublattice, in the whole supercell; Va is a vacancy, an amount may be a range, and a list such as [Cu, Au] allows any amounts", ["list", "Crystal(file=\"cu.poscar\", supercell=[2,2,2], Site(Cu, Cu=6, Au=1, Va=1))", "--orbit-size"])
            .explains(&["Va"]).is(Form::Within("Crystal")),
        entry(&["Charges"], "Charges(Fe=3, O=-2)", "the charges for --energy and --lowest, where the file lacks them; balance=false allows a charged cell", ["list", "Crystal(file=\"cu.poscar\", volume=2, Site(Cu, Cu=1, Au=1), Charges(Cu=0.5, Au=-0.5))", "--energy"])
            .explains(&["balance"]).is(Form::Within("Crystal")),
    ]),
];
