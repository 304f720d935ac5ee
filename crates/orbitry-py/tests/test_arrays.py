"""Nested lists and NumPy's arrays, in and out."""

import itertools
import math
import random
import signal
import warnings
from typing import Any

import numpy
import pytest

import orbitry as o
from orbitry import Colorings, Cyclic, Family, Graph, InputError, Magma, Op, Rel, Structure

WORDS = [
    "Colorings(Dihedral(17), content=[5, 12])",
    "Colorings(Cyclic(16), content=[12, 4])",
    "Colorings(Cyclic(10), 2)",
    "Colorings(Dihedral(17), content=[1, 1, 15])",
    "Colorings(Grid(4, 4), [o, x], content=[8, 8])",
    "Colorings(Cyclic(3), 12)",
    "Colorings(Cyclic(6), 3, Differ(Neighbors))",
    "Colorings(Cyclic(7), 3, recolor=Symmetric(3))",
    "Colorings(Product(Symmetric(3), Symmetric(4)), 2)",
    "Colorings(Trivial(0), 2)",
    "Colorings(Cyclic(3), 0)",
]
TABLES = [
    ("Magma", 2),
    ("Magma", 0),
    ("Monoid", 3),
    ("Ring", 4),
    ("Graph", 5),
    ("Digraph", 2),
    ("Relation", 2),
    ("Poset", 4),
    ("Hypergraph", 5),
    ("Structure(Op(3, commutative))", 2),
    ("Structure(Op(1, partial), Rel(1), Op(0), Rel(0))", 2),
    ("Structure(Op(2), opposite=true)", 2),
]


def words_of(lines: list[str]) -> list[list[int]]:
    names = {"o": 0, "x": 1}
    return [
        [names.get(own) if own in names else int(own) for own in (line.split() if " " in line else line)]
        for line in lines
    ]


@pytest.mark.parametrize("quick", [False, True])
@pytest.mark.parametrize("program", WORDS)
def test_batches_hold_the_words_of_the_text(program: str, quick: bool) -> None:
    family = Family(program)
    listed = [*family.list(format="text", orbit_size=True, quick=quick)]
    words = words_of([line for line, _ in listed])
    batches = [*family.list(format="numpy", batch=100, quick=quick, threads=3)]
    assert [len(own) for own in batches] == [len(words[i : i + 100]) for i in range(0, len(words), 100)]
    assert [row for own in batches for row in own.tolist()] == words
    pairs = [*family.list(format="numpy", batch=True, orbit_size=True, quick=quick)]
    assert [row for own, _ in pairs for row in own.tolist()] == words
    assert [size for _, own in pairs for size in own.tolist()] == [size for _, size in listed]


@pytest.mark.parametrize(("colors", "dtype"), [(128, "int8"), (129, "int32")])
def test_entries_are_as_wide_as_the_colors_need(colors: int, dtype: str) -> None:
    (batch,) = Colorings(Cyclic(2), colors).list(format="numpy", batch=True)
    pairs = itertools.combinations_with_replacement(range(colors), 2)
    assert batch.dtype == dtype and batch.tolist() == [*map(list, pairs)]


def full_array(part: o.Node, array: Any, base: int) -> Any:
    """What an array should be, from the tree of the same part."""
    if part.tag == "Rel":
        held = {own for row in part.children for own in itertools.permutations(row)}, {*part.children}
        found = {(*(int(i) + 1 for i in index),) for index in numpy.argwhere(array)}
        return array.dtype == bool and found in held
    entries = numpy.array(part.children, dtype=object).reshape(-1)
    wanted = [-1 if entry == "_" else entry - 1 + base for entry in entries]
    if len(wanted) == array.size:
        return array.reshape(-1).tolist() == wanted
    indices = itertools.combinations_with_replacement(range(len(array)), array.ndim)
    return [array[index] for index in indices] == wanted


@pytest.mark.parametrize("base", [0, 1])
@pytest.mark.parametrize(("program", "size"), TABLES)
def test_tables_come_out_and_go_back_in(program: str, size: int, base: Any) -> None:
    family = Family(program)
    values, arrays = [*family.list(size)], [*family.list(size, format="numpy", base=base)]
    assert len(arrays) == len(values) == family.count(size)
    for rank, (value, own) in enumerate(zip(values, arrays, strict=True)):
        parts = own if isinstance(own, tuple) else (own,)
        if "opposite" not in program:
            assert all(full_array(*pair, base) for pair in zip(value.children, parts, strict=True))
        assert family.rank(own, size, base=base) == rank
    (batch,) = family.list(size, format="numpy", base=base, batch=True)
    numpy.testing.assert_equal(family.canon(batch, size, format="numpy", base=base, batch=True), batch)
    numpy.testing.assert_equal(family.unrank(len(arrays) - 1, size, format="numpy", base=base), arrays[-1])


@pytest.mark.parametrize(
    ("program", "size", "options"),
    [
        ("Graph", 6, {"quick": True}),
        ("Tree", 7, {}),
        ("Forest", 5, {"labeled": True}),
        ("Multigraph", 4, {"where": {"edges": 5}}),
        ("Multigraph", 2, {"where": {"edges": 300}}),
        ("Set(Connected(Digraph))", 3, {}),
    ],
)
def test_graphs_are_adjacency_matrices(program: str, size: int, options: dict[str, Any]) -> None:
    import networkx

    family = Family(program)
    graphs, (batch,) = (
        family.list(size, format="networkx", **options),
        family.list(size, format="numpy", batch=True, **options),
    )
    assert [networkx.to_numpy_array(graph).tolist() for graph in graphs] == batch.tolist()
    canonical = family.canon(batch, size, format="numpy", batch=True, **options)
    singles = [family.canon(own, size, format="numpy", **options) for own in batch]
    assert numpy.array_equal(canonical, singles) and len({own.tobytes() for own in canonical}) == len(batch)


def test_relabeled_tables_have_one_form() -> None:
    choose = random.Random(1)
    tables = next(Magma.sample(4, count=40, seed=1, format="numpy", base=0, batch=40))
    moved = []
    for table in tables:
        images = numpy.array(choose.sample(range(4), 4))
        inverse = numpy.argsort(images)
        moved.append(images[table][numpy.ix_(inverse, inverse)])
    assert numpy.array_equal(Magma.canon(moved, 4, base=0, format="numpy", batch=True), tables)
    assert [Magma.canon((own + 1).tolist(), 4, base=1) for own in moved] == [
        *Magma.sample(4, count=40, seed=1)
    ]


def test_lists_are_read_as_their_text() -> None:
    assert str(Magma.canon([[1, 2], [2, 1]], 2)) == "[[1,2],[2,1]]"
    for table in [[[2, 1], [1, 2]], (2, 1, 1, 2), numpy.array([[2.0, 1.0], [1.0, 2.0]]), ["2 1", "1 2"]]:
        assert Magma.rank(table, 2) == Magma.rank("[[2,1],[1,2]]", 2)
    path = Graph.canon("{{1,2},{2,3}}", 4)
    matrix = [[0, 1, 0, 0], [1, 0, 1, 0], [0, 1, 0, 0], [0, 0, 0, 0]]
    for edges in [
        [[4, 2], [2, 1]],
        {(0, 1), (1, 3)},
        [{1, 2}, {2, 3}],
        zip([1, 2], [2, 3], strict=True),
        matrix,
    ]:
        assert Graph.canon(edges, 4) == path
    assert Graph.canon([], 2) == Graph.canon([[0, 0], [0, 0]], 2) != Graph.canon([[0, 1], [1, 0]], 2)
    assert o.Tree.rank([(1, 2), (1, 3), (1, 4)], 4) == o.Tree.rank("Cs", 4)
    assert str(o.Multigraph.canon([[1, 2], [1, 2]], 2, where={"edges": 2})) == "{{1,2},{1,2}}"
    mixed = Structure(Op(1, partial=True), Rel(1), Op(0))
    assert mixed.canon(([3, None, "_"], {2}, 1), 3) == mixed.canon("[3,_,_]; {2}; 1", 3)
    assert mixed.canon(([2, -1, -1], [False, True, False], 0), 3, base=0) == mixed.canon("[3,_,_]; {2}; 1", 3)
    assert Structure(Op(3, commutative=True)).rank([2, 1, 1, 1], 2) == Structure(
        Op(3, commutative=True)
    ).rank("2 1 1 1", 2)
    for blocks in [[[3], [1, 2]], [{3}, {1, 2}], {frozenset({3}), frozenset({1, 2})}]:
        assert str(o.Partition.canon(blocks, 3, labeled=True)) == "{{1, 2}, {3}}"
    assert str(o.Seq.canon(numpy.array([2, 0, 1]), 3, labeled=True, base=0)) == "[3, 1, 2]"
    assert o.RootedTree.canon((2, [(1, [])]), 2) == next(o.RootedTree.list(2))
    board = Colorings(o.Grid(2, 3), 2)
    for word in [
        [[1, 0, 0], [1, 1, 0]],
        numpy.array([[1, 0, 0], [1, 1, 0]], dtype=bool),
        numpy.array([1.0, 0, 0, 1, 1, 0]),
    ]:
        assert board.canon(word) == board.canon("100110")
    assert board.canon(bytes([1, 0, 0, 1, 1, 0])) == board.canon("100110")
    assert sum(Colorings(Cyclic(2000), 2).canon(numpy.eye(40, 50, dtype=int))) == 40


def test_the_numbering_is_never_guessed() -> None:
    with pytest.raises(InputError, match="base=0"):
        Magma.canon([[0, 1], [1, 0]], 2)
    with pytest.raises(InputError, match="points are 0 to 1"):
        Magma.canon([[1, 2], [2, 1]], 2, base=0)
    with pytest.raises(InputError, match="base=0"):
        Graph.rank([(0, 1)], 3, labeled=True)
    with pytest.raises(InputError, match="3 is not a point"):
        Graph.rank([(0, 1), (2, 3)], 3)
    with pytest.raises(InputError, match="numbered from 0"):
        Colorings(Cyclic(3), 3).canon([1, 2, 1], base=1)
    unary = Magma(arity=1)
    assert unary.canon({0: 1, 1: 1, 2: 1}, 3) == unary.canon({1: 2, 2: 2, 3: 2}, 3) == unary.canon("1 1 1", 3)
    doubtful = [[1, 1, 2], [1, 1, 1], [1, 1, 1]]
    for call in [
        lambda: Magma.canon(doubtful, 3),
        lambda: Magma.rank(doubtful, 3),
        lambda: Magma.canon([doubtful], 3, format="numpy", batch=True),
        lambda: Graph.rank([(1, 2)], 3, labeled=True),
    ]:
        with pytest.warns(UserWarning, match="neither 0 nor 3") as caught:
            call()
        assert caught[0].filename == __file__
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert Magma.canon(doubtful, 3, base=0) != Magma.canon(doubtful, 3, base=1)
        assert Graph.canon([(1, 2)], 3) == Graph.canon([(0, 1)], 3)
    # Two arrows on the points from 0, or a matrix with one loop.
    with pytest.raises(InputError, match="several different"):
        o.Relation.canon([[0, 0], [0, 1]], 2)
    with pytest.raises(InputError, match="irreflexive"):
        o.Digraph.canon([(0, 1), (0, 0)], 2)
    assert o.Relation.canon([(0, 0), (0, 1)], 2) != o.Relation.canon([[False, False], [False, True]], 2)


@pytest.mark.parametrize(
    ("family", "structure", "reason"),
    [
        (Magma, [[1, 2, 3], [1, 2, 3]], "shape"),
        (Magma, [[1, 2, 3], [1, 2], [3]], "ragged"),
        (Magma, [[1.5] * 3] * 3, "whole number"),
        (Magma, [[2**40] * 3] * 3, "too large"),
        (Magma, [[None] * 3] * 3, "undefined"),
        (o.Semilattice, [[1, 1, 3], [2, 2, 3], [3, 3, 3]], "fails"),
        (Structure(Op(2, commutative=True)), [[1, 1, 3], [2, 2, 3], [3, 3, 3]], "not commutative"),
        (Graph, [[0, 1, 0], [0, 0, 0], [0, 0, 0]], "not symmetric"),
        (Graph, [[0, 2, 0], [2, 0, 0], [0, 0, 0]], "0 or 1"),
        (Graph, numpy.eye(3), "irreflexive"),
        (Graph, [(1, 2, 0.5)], "whole number"),
        (Graph, [(1, 2, 3)], "arity"),
        (o.Tree, [(1, 2)], "not connected"),
        (Structure(Op(1), Op(1)), [1, 2, 3], "parts"),
    ],
)
def test_a_wrong_structure_is_explained(family: Family, structure: Any, reason: str) -> None:
    with pytest.raises(InputError, match=reason):
        family.canon(structure, 3)


def test_wrong_batches_and_options() -> None:
    necklaces = Colorings(Cyclic(3), 2)
    for batch, reason in [
        ([[0, 1, 0]] * 70 + [[0, 2, 0], [0, -1, 0]], "structure 70: `2` is not"),
        ([[0, -1, 0]], "`-1` is not"),
        ([0, 1, 0], "shape"),
        ([[0, 0.5, 0]], "whole"),
        ([[0, 2**32, 0]], "whole"),
        ([["0", "1", "0"]], "whole"),
    ]:
        with pytest.raises(InputError, match=reason):
            necklaces.canon(batch, format="numpy", batch=True)
    assert necklaces.canon(numpy.zeros((0, 3)), format="numpy", batch=True).shape == (0, 3)
    for options in [
        {"batch": 5},
        {"format": "numpy", "batch": 0},
        {"base": 0},
        {"format": "numpy", "base": 2},
    ]:
        with pytest.raises(InputError):
            necklaces.list(**options)
    with pytest.raises(InputError, match="terms"):
        o.Partition.list(3, format="numpy")
    with pytest.raises(TypeError, match="order"):
        o.Digraph.canon([{1, 2}], 3)


def test_colors_that_are_named_by_numbers() -> None:
    spins = Colorings(Cyclic(2), ["1", "0", "-1"])
    (batch,) = spins.list(format="numpy", batch=True)
    assert batch.tolist() == [[int(name) for name in word] for word in spins.list()]
    assert numpy.array_equal(spins.canon(batch[:, ::-1], format="numpy", batch=True), batch)
    for names in [["1", "a"], ["1.0", "0.5"], ["True", "False"]]:
        with pytest.raises(InputError, match="positions"):
            Colorings(Cyclic(2), names).list(format="numpy")


def test_limits_count_structures_across_sizes() -> None:
    necklaces = Colorings(Cyclic(o.n), 2)
    batches = necklaces.list(range(3, 60), format="numpy", batch=3, limit=12)
    assert [own.shape for own in batches] == [(3, 3), (1, 3), (3, 4), (3, 4), (2, 5)]
    assert [own.shape for own in necklaces.list(60, format="numpy", batch=2**63, limit=5)] == [(5, 60)]
    assert len([*necklaces.list(60, format="numpy", limit=7)]) == 7
    assert [*necklaces.list(60, format="numpy", limit=0)] == []


@pytest.mark.parametrize("size", [12, 13, 20, 21, 40])
def test_orbit_sizes_never_overflow(size: int) -> None:
    words = Colorings(o.Symmetric(size), content=[1] * size)
    ((_, sizes),) = words.sample(count=9, format="numpy", orbit_size=True, batch=True)
    assert int(sizes.sum()) == 9 * math.factorial(size) and (sizes.dtype == object) == (size > 12)
    ((_, sizes),) = Colorings(o.Symmetric(size), 2).list(format="numpy", orbit_size=True, batch=True)
    assert sizes.tolist() == [math.comb(size, k) for k in range(size + 1)]


def test_a_batch_outlives_its_listing_and_may_be_changed() -> None:
    listing = Colorings(Cyclic(60), 2).list(format="numpy", batch=4)
    first, second = next(listing), next(listing)
    del listing
    first[:] = 7
    assert second[0].tolist() == [0] * 57 + [1, 1, 1]


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs a timer")
def test_ctrl_c_interrupts_a_batch() -> None:
    listing = Graph.list(40, format="numpy", batch=10**9, threads=1)
    previous = signal.signal(signal.SIGALRM, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            signal.setitimer(signal.ITIMER_REAL, 0.1)
            next(listing)
    finally:
        signal.signal(signal.SIGALRM, previous)
        listing.close()
    assert next(listing, None) is None
