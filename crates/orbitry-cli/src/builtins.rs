//! What each built-in name means, for `help`, `catalog` and completion.

pub struct Builtin {
    /// The name, and then its other spellings.
    pub names: &'static [&'static str],
    pub usage: &'static str,
    pub meaning: &'static str,
    /// A verb and a program, and the options that follow them.
    pub example: [&'static str; 3],
}

const fn entry(
    names: &'static [&'static str],
    usage: &'static str,
    meaning: &'static str,
    example: [&'static str; 3],
) -> Builtin {
    Builtin { names, usage, meaning, example }
}

const TERMS: &str = "--format terms";
const LABELED: &str = "--labeled --format terms";
const FEW: &str = "-n 0..4 --format terms";

#[rustfmt::skip]
pub const SECTIONS: &[(&str, &[Builtin])] = &[
    ("Primitive species", &[
        entry(&["X", "Z", "Atom"], "X", "one atom", ["count", "B = X + B*B", TERMS]),
        entry(&["Set", "E", "MSet", "MSET", "SET", "Multiset"], "Set", "sets; Set(F) is a multiset of F-structures", ["count", "Set(Set[1..])", TERMS]),
        entry(&["Seq", "L", "SEQ", "Sequence"], "Seq", "sequences", ["count", "Seq(X + X^2)", TERMS]),
        entry(&["Cyc", "C", "CYC", "Cycle"], "Cyc", "nonempty cycles", ["count", "Cyc(2*X)", TERMS]),
        entry(&["Bracelet"], "Bracelet", "nonempty cycles up to reversal", ["count", "Bracelet(2*X)", TERMS]),
        entry(&["Chain"], "Chain", "sequences up to reversal", ["count", "Chain(2*X)", TERMS]),
        entry(&["PowerSet", "PSet", "PSET"], "PowerSet(F)", "sets of pairwise non-isomorphic F-structures", ["count", "A = X*PowerSet(A)", TERMS]),
        entry(&["Mark"], "Mark(u)", "an empty structure of weight u, to count by", ["count", "Set(Mark(u)*Cyc)", "-n 4 --labeled"]),
    ]),
    ("Operations on species", &[
        entry(&["+"], "F + G", "an F-structure or a G-structure", ["count", "Seq(X + X^2)", TERMS]),
        entry(&["-"], "F - G", "the difference of the counts, which may be negative", ["count", "Forest - Tree", TERMS]),
        entry(&["*"], "F * G", "an F-structure and a G-structure that share out the atoms", ["count", "Set*Set", LABELED]),
        entry(&["^"], "F^k", "the product of k copies of F", ["count", "RootedTree^2", TERMS]),
        entry(&["()", "∘"], "F(G)", "an F-structure whose atoms are G-structures", ["count", "Cyc(RootedTree)", TERMS]),
        entry(&["><"], "F >< G", "an F-structure and a G-structure on the same atoms", ["count", "Bracelet >< Subset", TERMS]),
        entry(&["@"], "F @ G", "an F-structure on the set of all G-structures", ["count", "Subset @ (Set[2]*Set)", TERMS]),
        entry(&["[]", "odd", "even"], "F[2..5], F[odd]", "the structures of these sizes only", ["count", "Set(Cyc[2..])", LABELED]),
        entry(&["Derivative", "'"], "Derivative(F), F'", "an F-structure with one more atom, which does not count", ["count", "Tree'", TERMS]),
        entry(&["Pointed"], "Pointed(F)", "an F-structure with one atom singled out", ["count", "Pointed(Tree)", TERMS]),
        entry(&["Connected"], "Connected(F)", "the G with F = Set(G)", ["count", "Connected(Graph)", TERMS]),
        entry(&["Inverse"], "Inverse(F)", "the G with F(G) = X", ["count", "Inverse(X - X^2)", TERMS]),
        entry(&["ArithmeticProduct"], "ArithmeticProduct(F, G)", "a rectangle with an F-structure on its rows and a G-structure on its columns", ["count", "ArithmeticProduct(Cyc, Cyc)", TERMS]),
    ]),
    ("Structures", &[
        entry(&["Structure", "opposite"], "Structure(part, …)", "a set with operations and relations; opposite=true identifies it with its opposite", ["count", "Structure(Op(2), Op(0))", FEW]),
        entry(&["Op", "commutative", "idempotent", "partial", "unital"], "Op(k, …)", "a k-ary operation: commutative, idempotent, partial, unital", ["count", "Structure(Op(2, commutative))", FEW]),
        entry(&["Rel", "symmetric", "irreflexive", "reflexive", "antisymmetric", "tournament", "mark"], "Rel(k, …)", "a k-ary relation: symmetric, irreflexive, reflexive, antisymmetric, tournament, mark=u", ["count", "Structure(Rel(2, symmetric, irreflexive, mark=e))", "-n 4"]),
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
        entry(&["Magma", "arity"], "Magma(arity=2)", "a set with one operation", ["count", "Magma", FEW]),
        entry(&["Relation"], "Relation(arity=2)", "a set with one relation", ["count", "Relation", FEW]),
        entry(&["Graph"], "Graph", "simple graphs", ["count", "Graph", TERMS]),
        entry(&["Digraph"], "Digraph", "directed graphs without loops", ["count", "Digraph", FEW]),
        entry(&["Tournament"], "Tournament", "complete graphs with directed edges", ["count", "Tournament", TERMS]),
        entry(&["Hypergraph"], "Hypergraph(arity=3)", "hypergraphs whose edges have one size", ["count", "Hypergraph(arity=3)", "-n 0..7 --format terms"]),
    ]),
    ("Groups", &[
        entry(&["Group", "degree", "file"], "Group((1,2,3), (1 2), degree=4)", "the group of these permutations, or of those in file=\"…\"", ["index", "Group((1,2,3), (1,2), degree=4)", ""]),
        entry(&["Trivial"], "Trivial(n)", "the identity alone", ["index", "Trivial(3)", ""]),
        entry(&["Cyclic"], "Cyclic(n)", "the rotations of an n-gon", ["index", "Cyclic(6)", ""]),
        entry(&["Dihedral"], "Dihedral(n)", "the rotations and reflections of an n-gon", ["index", "Dihedral(6)", ""]),
        entry(&["Alternating"], "Alternating(n)", "the even permutations", ["index", "Alternating(4)", ""]),
        entry(&["Symmetric"], "Symmetric(n)", "all permutations", ["index", "Symmetric(3)", ""]),
        entry(&["Grid", "reflections"], "Grid(r, c)", "a board's cells, turned and flipped; reflections=false only turns it", ["count", "Colorings(Grid(2, 2), 3)", ""]),
        entry(&["Torus"], "Torus(r, c)", "the translations of a wrapped board", ["count", "Colorings(Torus(3, 3), 2)", ""]),
        entry(&["Hypercube"], "Hypercube(d)", "all symmetries of the 2^d vertices", ["count", "Colorings(Hypercube(4), 2)", ""]),
        entry(&["Faces", "Tetrahedron", "Cube", "Octahedron", "Dodecahedron", "Icosahedron"], "Faces(S)", "the rotations of a Platonic solid on its faces; reflections=true adds mirror images", ["count", "Colorings(Faces(Cube), 3)", ""]),
        entry(&["Edges"], "Edges(S)", "the same on its edges", ["count", "Colorings(Edges(Tetrahedron), 2)", ""]),
        entry(&["Vertices"], "Vertices(S)", "the same on its vertices", ["count", "Colorings(Vertices(Cube), 2)", ""]),
        entry(&["Sum"], "Sum(G, H)", "G × H on the disjoint union of their points", ["index", "Sum(Cyclic(2), Cyclic(3))", ""]),
        entry(&["Product"], "Product(G, H)", "G × H on pairs of points", ["count", "Colorings(Product(Symmetric(3), Symmetric(3)), 2)", ""]),
        entry(&["Wreath"], "Wreath(G, H)", "copies of G, permuted by H", ["index", "Wreath(Symmetric(2), Symmetric(2))", ""]),
        entry(&["OnSubsets"], "OnSubsets(G, k), OnSubsets(G)", "G on the subsets of k points, or on all subsets", ["index", "OnSubsets(Symmetric(4), 2)", ""]),
        entry(&["OnTuples"], "OnTuples(G, k)", "G on the tuples of k points", ["index", "OnTuples(Symmetric(3), 2)", ""]),
    ]),
    ("Colorings", &[
        entry(&["Colorings", "Colourings", "content", "recolor"], "Colorings(G, colors)", "colorings of G's points up to G; content=[…] fixes how often each color is used, and recolor=H permutes the colors", ["list", "Colorings(Dihedral(6), content=[3, 3])", ""]),
        entry(&["Joint"], "Joint([points, colors], …)", "a group whose generators each move points and colors together", ["count", "Colorings(Joint([(1 2 3), (G O B)]), [G, O, B])", ""]),
        entry(&["n"], "n", "the value of -n, wherever a number can stand", ["count", "Colorings(Dihedral(n), 2)", "-n 1..10 --format terms"]),
    ]),
];

pub fn all() -> impl Iterator<Item = &'static Builtin> {
    SECTIONS.iter().flat_map(|section| section.1)
}
