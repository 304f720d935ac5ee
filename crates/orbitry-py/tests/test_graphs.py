"""The graphs of networkx, in and out."""

import pickle
import random
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import networkx as nx
import numpy
import pytest

import orbitry as o
from orbitry import Colorings, Edges, Family, Graph, InputError, Vertices


def scrambled(graph: Any, seed: int) -> Any:
    """An isomorphic graph whose nodes are of several types, in another order."""
    nodes = random.Random(seed).sample([*graph], len(graph))
    names = {node: [f"v{node}", (node, None), frozenset([node])][i % 3] for i, node in enumerate(nodes)}
    result = type(graph)()
    result.add_nodes_from(names.values())
    result.add_edges_from((names[x], names[y]) for x, y in graph.edges())
    return result


@pytest.mark.parametrize(
    ("program", "size", "where", "kind"),
    [
        ("Graph", 5, None, nx.Graph),
        ("Graph", 0, None, nx.Graph),
        ("Structure(Rel(2, symmetric))", 3, None, nx.Graph),
        ("Digraph", 3, None, nx.DiGraph),
        ("Tournament", 4, None, nx.DiGraph),
        ("Poset", 4, None, nx.DiGraph),
        ("Structure(Rel(2, reflexive))", 3, None, nx.DiGraph),
        ("Multigraph", 4, {"edges": 4}, nx.MultiGraph),
        ("Structure(Rel(2, multi, mark=e))", 2, {"e": 3}, nx.MultiDiGraph),
        ("Tree", 7, None, nx.Graph),
        ("Forest", 5, None, nx.Graph),
        ("Set(Connected(Digraph))", 3, None, nx.DiGraph),
        ("RootedTree", 5, None, nx.DiGraph),
        ("Set(RootedTree)", 4, None, nx.DiGraph),
    ],
)
def test_listings_give_each_graph_once_and_read_it_back(
    program: str, size: int, where: Any, kind: type
) -> None:
    family = Family(program)
    graphs = [*family.list(size, where=where, format="networkx")]
    assert len(graphs) == family.count(size, where=where)
    for rank, graph in enumerate(graphs):
        assert type(graph) is kind and [*graph] == [*range(1, size + 1)]
        assert not any(nx.is_isomorphic(graph, other) for other in graphs[:rank])
        assert family.rank(scrambled(graph, rank), where=where) == rank
    again = family.canon(scrambled(graphs[-1], 0), where=where, format="networkx")
    assert nx.utils.graphs_equal(again, graphs[-1])


def test_the_graphs_are_those_of_graph6() -> None:
    for family, options in [(Graph, {}), (Graph, {"quick": True}), (o.Tree, {"labeled": True})]:
        lines, graphs = (
            family.list(5, **own, **options)
            for own in [{"format": "graph6"}, {"format": "networkx", "base": 0}]
        )
        for line, graph in zip(lines, graphs, strict=True):
            assert nx.utils.graphs_equal(nx.from_graph6_bytes(line.encode()), graph)
    assert all(map(nx.is_directed_acyclic_graph, o.Poset.list(4, format="networkx")))
    assert all(map(nx.is_arborescence, o.RootedTree.list(5, format="networkx")))
    trees = [*o.Tree.sample(300, count=4, within=0.1, seed=1, format="networkx")]
    assert all(map(nx.is_tree, trees)) and {len(tree) for tree in trees} != {300}
    deep = nx.path_graph(3000, nx.DiGraph)
    assert o.RootedTree.canon(deep, format="networkx").number_of_edges() == 2999
    assert Graph.canon(nx.petersen_graph(), orbit_size=True, quick=True)[1] == 30240


def test_nodes_are_numbered_in_their_order() -> None:
    path = nx.Graph([("b", "c"), ("a", "c"), ("a", "d")])
    assert str(Graph.canon(path, labeled=True)) == "{{1,2},{2,3},{3,4}}"
    assert Vertices(path).points == ["b", "c", "a", "d"] and Vertices(path).group().orbits == [[1, 4], [2, 3]]
    edges = Edges(nx.Graph([(0, 1), (2, 3), (1, 3), (0, 4), (0, 2)]))
    assert edges.points == [(0, 1), (0, 2), (0, 4), (1, 3), (2, 3)]
    assert edges.group().orbits == [[1, 2], [3], [4, 5]] and o.Cyclic(3).points is None


def test_the_groups_of_graphs() -> None:
    for seed in range(12):
        graph = scrambled(nx.gnm_random_graph(6, 4 + seed % 3, seed, directed=seed % 2 == 1), seed)
        matcher = nx.isomorphism.DiGraphMatcher if graph.is_directed() else nx.isomorphism.GraphMatcher
        order = sum(1 for _ in matcher(graph, graph).isomorphisms_iter())
        assert Vertices(graph).order() == Vertices(nx.to_numpy_array(graph)).order() == order
    assert Colorings(Edges(nx.petersen_graph()), 2).count() == 396
    assert Colorings(Vertices(nx.cycle_graph(6)), 3, o.Differ(o.Neighbors)).count() == 13
    assert Vertices(nx.empty_graph(3, nx.DiGraph)).order() == Vertices(nx.empty_graph(3)).order() == 6
    square = nx.cycle_graph(4)
    for edges in [square.edges, numpy.array(square.edges), {frozenset(edge) for edge in square.edges}]:
        assert Vertices(edges, base=0).order() == 8
    assert Graph.canon(square.edges, 4) == Graph.canon(square)
    assert Vertices(nx.adjacency_matrix(square)).order() == 8
    assert Vertices([[1, 2], [2, o.n]]).order(range(3, 6)) == [2, 2, 4]


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
@pytest.mark.parametrize("points", [Vertices, Edges])
def test_colorings_of_a_graph_are_that_graph(kind: type, points: Any) -> None:
    graph = scrambled(nx.cycle_graph(6, kind), 1)
    family = pickle.loads(
        pickle.dumps(Colorings(points(graph), ["red", "blue"], o.Avoid(o.Neighbors, [2, 2])))
    )
    colored = [*family.list(format="networkx")]
    assert len(colored) == 5
    for rank, own in enumerate(colored):
        assert [*own] == [*graph] and nx.is_isomorphic(own, graph)
        colors = (
            nx.get_edge_attributes(own, "color") if points is Edges else nx.get_node_attributes(own, "color")
        )
        blue = [point for point, color in colors.items() if color == "blue"]
        assert len({*sum(blue, ())}) == 2 * len(blue) if points is Edges else not graph.subgraph(blue).edges
        assert family.rank(own) == family.rank(colors) == rank
    with pytest.raises(InputError, match="no 'color'"):
        family.canon(graph)
    with pytest.raises(InputError, match="of the graph"):
        family.canon({**colors, ("stray", 1): "red"})
    with pytest.raises(InputError, match="not the graph"):
        family.canon(nx.cycle_graph(6, kind))


def test_a_digraph_goes_to_an_executor() -> None:
    with ProcessPoolExecutor(1) as executor:
        assert Colorings(Vertices(nx.cycle_graph(6, nx.DiGraph)), 2).count(executor=executor, shards=2) == 14


@pytest.mark.parametrize(
    ("call", "reason"),
    [
        (lambda: Graph.canon(nx.MultiGraph([(0, 1)])), "multigraph"),
        (lambda: Graph.canon(nx.DiGraph([(0, 1), (1, 0)])), "undirected"),
        (lambda: o.Digraph.canon(nx.path_graph(2)), "to_directed"),
        (lambda: Graph.canon(nx.path_graph(3), 4), "3 nodes"),
        (lambda: Graph.canon(nx.Graph([(0, 0)])), "irreflexive"),
        (lambda: o.Poset.canon(nx.path_graph(3, nx.DiGraph)), "fails"),
        (lambda: o.Tree.canon(nx.cycle_graph(3)), "cycle"),
        (lambda: o.RootedTree.canon(nx.path_graph(3)), "DiGraph"),
        (lambda: o.RootedTree.canon(nx.cycle_graph(3, nx.DiGraph)), "cycle"),
        (lambda: o.Magma.canon(nx.path_graph(2)), "no graphs"),
        (lambda: Colorings(o.Cyclic(2), 2).canon(nx.path_graph(2)), "no coloring"),
        (lambda: o.Magma.list(2, format="networkx"), "no graphs"),
        (lambda: next(o.Partition.list(2, format="networkx")), "no graph"),
        (lambda: Vertices(nx.MultiGraph([(0, 1)])), "multigraph"),
        (lambda: Vertices(nx.path_graph(3).edges), "base=0"),
        (lambda: Vertices(nx.path_graph(3), vertices=4), "list of edges"),
        (lambda: Vertices(2 * numpy.ones((3, 3))), "weights"),
    ],
)
def test_what_would_be_misread_is_refused(call: Any, reason: str) -> None:
    with pytest.raises(InputError, match=reason):
        call()
