"""Species and groups that are built in Python."""

import pickle

import pytest
from sympy.combinatorics import DihedralGroup, Permutation, PermutationGroup

import orbitry as o
from orbitry import Colorings, Cyc, Family, Group, InputError, Mark, Seq, Set, X, n


@pytest.mark.parametrize(
    ("built", "text"),
    [
        (1 + X * (2 + X) ** 2 - (Cyc - X), "1 + X*(2 + X)^2 - Cyc + X"),
        ((X**2) ** 3 + -Set * -2, "X^6 + 2*Set"),
        (X * Cyc.cartesian(Set * Set), "X*(Cyc >< (Set*Set))"),
        ((Set * Set) @ (Set[2] * Set), "Graph"),
        (Set[2:4](Seq[1:]) + Cyc["odd"] + Set[:0], "Set[2..3](Seq[1..]) + Cyc[odd]"),
        ((X + Cyc)(X + X**2).derivative().pointed(), "Pointed((X + Cyc)(X + X^2)')"),
        (o.Graph.connected() + (X + X**2).inverse(), "Connected(Graph) + Inverse(X + X^2)"),
        (Cyc.arithmetic_product(Cyc), "ArithmeticProduct(Cyc, Cyc)"),
        (o.Magma(arity=1) * o.Dihedral(3)(Seq), "Mapping*Dihedral(3)(Seq)"),
        (o.Structure(o.Rel(2, symmetric=True, mark="e")), "Structure(Rel(2, symmetric, mark=e))"),
        (
            Colorings(o.Dihedral(2 * n + 1), content=[n, n + 1]),
            "Colorings(Dihedral(2*n+1), content=[n, n+1])",
        ),
        (Colorings(o.Cyclic(n), 3, recolor=o.Symmetric(3)), "Colorings(Cyclic(n), 3, recolor=Symmetric(3))"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_operators_mean_what_the_language_does(built: Family, text: str) -> None:
    assert built.count(range(7)) == o.count(text, range(7))
    assert pickle.loads(pickle.dumps(built)).text == built.text


def test_recursion_keeps_names_apart() -> None:
    even, odd, shadow = o.declare("T"), o.declare("T"), o.declare("Set")
    even.define(1 + X * odd)
    with pytest.raises(InputError, match="not yet defined"):
        even.count(3)
    odd.define(X * even)
    shadow.define(X * Set(shadow))
    assert pickle.loads(pickle.dumps(even)).count(range(5)) == [1, 0, 1, 0, 1]
    assert shadow.count(10) == 719
    with pytest.raises(InputError, match="only once"):
        odd.define(X)


def test_long_deep_and_shared_expressions() -> None:
    long = sum([X] * 100_000, o.Species(0))
    deep = shared = X
    for _ in range(3000):
        deep = X * (1 + deep)
    for _ in range(100):
        shared = shared + shared
    assert (long.count(1), shared.count(1)) == (100_000, 2**100)
    assert pickle.loads(pickle.dumps(deep)).count(range(4)) == [0, 1, 1, 1]


def test_markers_keep_their_order_among_definitions() -> None:
    twice = Mark("v") * X
    assert (Mark("u") * twice * twice).count(2) == {(1, 2): 1}
    edges = o.Structure(o.Rel(1, mark="u"))[1]
    assert (edges * twice * twice).count(3) == {(0, 2): 1, (1, 2): 1}


class SageGroup:
    """What is used of a permutation group of Sage, whose points may be anything."""

    def domain(self) -> list[str]:
        return list("abcde")

    def gens(self) -> list["SageElement"]:
        return [SageElement("bcdae"), SageElement("dcbae")]


class SageElement:
    def __init__(self, images: str) -> None:
        self.images = images

    def __call__(self, point: str) -> str:
        return self.images["abcde".index(point)]

    def parent(self) -> SageGroup:
        return SageGroup()


def test_groups_from_every_source() -> None:
    square = [
        Group("(1,2,3,4)", "(1 4)(2 3)", degree=5),
        Group("(0 1 2 3), (0 3)(1 2)", base=0, degree=5),
        Group([2, 3, 4, 1, 5], [4, 3, 2, 1]),
        Group([[1, 2, 3, 0, 4], [3, 2, 1, 0, 4]]),
        Group((2, 3, 4, 1, 5), (4, 3, 2, 1, 5), base=1),
        Group(Permutation(4)(0, 1, 2, 3), Permutation(4)(0, 2)),
        Group(PermutationGroup(Permutation(4)(0, 1, 2, 3), Permutation(4)(0, 2))),
        Group(SageGroup()),
        Group(SageGroup().gens()),
        o.Sum(DihedralGroup(4), o.Trivial(1)),
    ]
    assert [group.group() for group in square] == [(5, 8, [[1, 2, 3, 4], [5]], 0)] * len(square)
    assert Colorings(DihedralGroup(6), 2).count() == 13 and o.order(DihedralGroup(6)) == 12
    assert Group().order() == Group([]).order() == Group([1, 2]).order() == 1


@pytest.mark.parametrize("generator", [[1, 1], [2, 3], (1, 2, 3), "(1,2)); Set", "2 1"])
def test_doubtful_generators_are_refused(generator: object) -> None:
    with pytest.raises(InputError):
        Group(generator)


def test_colors_and_joint_groups() -> None:
    assert next(Colorings(o.Trivial(1), ["#fff", "grün"]).list()) == ("#fff",)
    assert Colorings(o.Trivial(1), ['a"b']).text == 'Colorings(Trivial(1), ["a""b"])'
    built = Colorings(o.Joint(([2, 3, 1], "(G O B)"), ("(1 2)", [1, 2, 3])), ["G", "O", "B"])
    assert built.count() == o.count("Colorings(Joint([(1 2 3), (G O B)], [(1 2), ()]), [G, O, B])")


def test_text_families_pickle() -> None:
    grammar = Family("{A = Sequence(Z), B = Set(Cycle(Z))}", syntax="combstruct", start="B")
    assert pickle.loads(pickle.dumps(grammar)).count(5) == 7
    assert pickle.loads(pickle.dumps(o.count))("Tree", 7) == 11


def test_conditions_and_the_groups_of_graphs(tmp_path) -> None:
    rooks = Colorings(o.Grid(n, n), ["empty", "rook"], o.Uses(o.Rows, "rook", 1))
    assert rooks.count(range(1, 6)) == [1, 1, 2, 7, 23]
    assert Colorings(o.Cyclic(6), 2, o.Avoid([1, 2], [2, 2]), o.Uses(o.Points, 2, range(1, 3))).count() == 3
    assert Colorings(o.Cyclic(6), o.Differ(o.Neighbors), content=[2, 2, 2]).count() == 5
    assert Colorings(o.Dihedral(6), 2, o.Chiral(o.Cyclic(6)), o.Onto).count_by_symmetry() == {1: 1}
    assert Colorings(o.Cyclic(3), 2, o.Only([[1]], [1]), o.Asymmetric).count_by_symmetry() == {}
    (tmp_path / "petersen").write_text("IheA@GUAo")
    groups = [o.Edges(file=tmp_path / "petersen"), o.Vertices([(1, 2), (2, 3)], vertices=5), o.AGL(3, 2)]
    groups += [o.Grid(2, 2, 2), o.Torus(3, 3, reflections=True), o.OnOrbit(o.Symmetric(4), [1, 2])]
    assert [group.order() for group in groups] == [120, 4, 1344, 48, 72, 24]


def test_laws(tmp_path) -> None:
    bands = """(x * y) * z = x * (y * z).  % associative
               x * x = x."""
    (tmp_path / "bands.in").write_text(bands)
    assert o.Structure(laws=bands).count(4) == o.Structure(file=tmp_path / "bands.in").count(4) == 46
    edges = o.Rel(2, symmetric=True, irreflexive=True, name="E", degree=range(2, 3))
    assert o.Structure(edges, laws=["-(E(x,y) & E(y,z) & E(z,x))"]).count(8) == 2
    assert o.Quandle.count(range(1, 6)) == [1, 1, 3, 7, 22]
