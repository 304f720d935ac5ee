"""Graphs as networkx has them, as lists of edges and as matrices."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from . import _native
from ._arguments import integer
from ._errors import InputError
from ._optional import is_instance, library, plain
from ._results import Node

Pairs = Sequence[tuple[int, int]]
#: The attribute of a node or an edge that holds its color.
_COLOR = "color"
GRAPH_FAMILIES = (
    "networkx is for one binary relation, for trees and forests, "
    "and for the colorings of `Vertices` or `Edges` of one of its graphs"
)


class Kind(NamedTuple):
    """What kind of graph every structure of a family is."""

    is_directed: bool
    is_multi: bool
    #: Then the loops go without saying, so that a poset is an acyclic graph.
    is_reflexive: bool


def kind_of(among: _native.Structures) -> Kind | None:
    if among.graph is not None:
        return Kind(*among.graph)
    # nauty has no form for repeated arrows, so the compiled part does not count these as graphs.
    is_one_relation = [(own[0], own[2]) for own in among.arrays or []] == [("relation", 2)]
    return Kind(True, True, False) if is_one_relation else None


def is_graph(value: object) -> bool:
    return is_instance(value, "networkx", "Graph")


def _pairs(graph: Any) -> list[tuple[int, int]]:
    """The edges, between the positions of their ends among the nodes."""
    positions = {node: position for position, node in enumerate(graph)}
    return [(positions[x], positions[y]) for x, y in graph.edges()]


def _refuse_multigraph(graph: Any, what: str) -> None:
    if graph.is_multigraph():
        simple = "DiGraph" if graph.is_directed() else "Graph"
        raise InputError(f"{what} no multigraph: networkx.{simple}(graph) merges its repeated edges")


class GraphOrigin(NamedTuple):
    """The graph that a group was made from. Pickles name this class."""

    nodes: tuple[Any, ...]
    #: Between positions among the nodes, in the order of the points of ``Edges``.
    edges: tuple[tuple[int, int], ...]
    is_directed: bool
    on_edges: bool

    @staticmethod
    def of(graph: Any, on_edges: bool) -> GraphOrigin:
        _refuse_multigraph(graph, "`Vertices` and `Edges` take")
        is_directed = graph.is_directed()
        edges = sorted((x, y) if is_directed or x <= y else (y, x) for x, y in _pairs(graph))
        return GraphOrigin((*graph,), (*edges,), is_directed, on_edges)

    def _named_edges(self) -> list[tuple[Any, Any]]:
        return [(self.nodes[x], self.nodes[y]) for x, y in self.edges]

    def points(self) -> list[Any]:
        return self._named_edges() if self.on_edges else [*self.nodes]

    def colored(self, word: Sequence[Any]) -> Any:
        networkx = library("networkx")
        graph = networkx.DiGraph() if self.is_directed else networkx.Graph()
        graph.add_nodes_from((node, {}) for node in self.nodes)
        graph.add_edges_from(self._named_edges())
        attributes = graph.edges if self.on_edges else graph.nodes
        for point, color in zip(self.points(), word, strict=True):
            attributes[point][_COLOR] = color
        return graph

    def word(self, colors: Any) -> list[Any]:
        """The colors of the points, from a mapping, or from the attributes of the same graph."""
        if is_graph(colors):
            graph = colors
            is_same = (graph.is_directed(), graph.number_of_edges()) == (self.is_directed, len(self.edges))
            is_same = is_same and {*graph} == {*self.nodes} and not graph.is_multigraph()
            if not (is_same and all(graph.has_edge(*edge) for edge in self._named_edges())):
                raise InputError("this is not the graph whose colorings these are")
            items = (graph.edges if self.on_edges else graph.nodes).items()
            colors = {point: own[_COLOR] for point, own in items if _COLOR in own}
        word = []
        for point in self.points():
            keys = [point, point[::-1]] if self.on_edges and not self.is_directed else [point]
            found = [colors[key] for key in keys if key in colors]
            if not found or found[0] != found[-1]:
                raise InputError(f"{point!r:.80} has {'two colors' if found else f'no {_COLOR!r}'}")
            word.append(found[0])
        points = {*self.points()}
        for key in colors:
            is_reversed = self.on_edges and not self.is_directed and isinstance(key, tuple)
            if key not in points and not (is_reversed and key[::-1] in points):
                raise InputError(f"{key!r:.80} is no {'edge' if self.on_edges else 'node'} of the graph")
        return word


def edges_of(graph: Any, kind: Kind, size: int) -> Pairs:
    """The edges on the vertices from 0, if the graph is of the family's kind and size."""
    if not kind.is_multi:
        _refuse_multigraph(graph, "these structures have no repeated edges, and take")
    if graph.is_directed() != kind.is_directed:
        own = "directed" if kind.is_directed else "undirected"
        raise InputError(f"these structures are {own}, and this graph is not: it has to_{own}()")
    if len(graph) != size:
        raise InputError(f"this graph has {len(graph)} nodes, where {size} are wanted")
    pairs = _pairs(graph)
    if kind.is_reflexive:
        return [(x, y) for x, y in pairs if x != y] + [(x, x) for x in range(size)]
    return pairs


def of_ends(kind: Kind, size: int, ends: Sequence[int], base: int) -> Any:
    """The graph whose edges have these ends in turn, which are numbered from 0."""
    graph = getattr(library("networkx"), "Multi" * kind.is_multi + "Di" * kind.is_directed + "Graph")()
    graph.add_nodes_from(range(base, base + size))
    pairs = zip(ends[::2], ends[1::2], strict=True)
    graph.add_edges_from([(x + base, y + base) for x, y in pairs if x != y or not kind.is_reflexive])
    return graph


def of_rooted_trees(term: Any, base: int) -> Any:
    """A term of ``RootedTree``, or a set of those, with an arrow from each vertex to each of its children."""

    def children(node: Any, tag: str) -> tuple[Any, ...]:
        if not isinstance(node, Node) or node.tag != tag:
            raise InputError(f"this structure is no graph: {GRAPH_FAMILIES}")
        return node.children

    is_forest = isinstance(term, Node) and term.tag == "Set"
    pending: list[tuple[int | None, Any]] = [
        (None, tree) for tree in (term.children if is_forest else [term])
    ]
    nodes, edges = [], []
    while pending:
        parent, tree = pending.pop()
        parts = children(tree, "Product")
        if len(parts) != 2 or not isinstance(parts[0], int):
            raise InputError(f"this structure is no graph: {GRAPH_FAMILIES}")
        vertex = parts[0] - 1 + base
        nodes.append(vertex)
        edges += [] if parent is None else [(parent, vertex)]
        pending += [(vertex, branch) for branch in children(parts[1], "Set")]
    graph = library("networkx").DiGraph()
    graph.add_nodes_from(sorted(nodes))
    graph.add_edges_from(sorted(edges))
    return graph


def rooted_lines(graph: Any) -> list[str]:
    """The terms that a graph could be: a set of rooted trees, and the tree alone if there is one."""
    wrong = "a rooted tree is a DiGraph with an arrow from each vertex to each of its children"
    if not graph.is_directed() or graph.is_multigraph() or any(own > 1 for _, own in graph.in_degree()):
        raise InputError(f"{wrong}; otherwise {GRAPH_FAMILIES}")
    labels = {node: label for label, node in enumerate(graph, 1)}
    roots = [node for node, degree in graph.in_degree() if degree == 0]
    text: list[str] = []
    pending, written = [iter(roots)], 0
    while pending:
        for node in pending[-1]:
            text.append(f"{', ' * (bool(text) and text[-1] == '})')}({labels[node]}, {{")
            pending.append(iter(graph.successors(node)))
            written += 1
            break
        else:
            pending.pop()
            text += ["})"] * bool(pending)
    if written < len(labels):
        raise InputError(f"this graph has a cycle, but {wrong}")
    return ["".join(text)] * (len(roots) == 1) + ["{" + "".join(text) + "}"]


def rows_of(graph: Any) -> list[list[Any]]:
    """The edges of a list, or the rows of a matrix."""
    rows = [plain(row) for row in plain(graph)]
    if not all(isinstance(row, Iterable) and not isinstance(row, str) for row in rows):
        raise TypeError("a graph is one of networkx, a list of edges, or an adjacency matrix")
    return [[plain(entry) for entry in row] for row in rows]


def is_matrix(rows: Sequence[Sequence[Any]]) -> bool:
    """Two rows of two numbers are edges, unless those are truth values."""
    is_square = bool(rows) and all(len(row) == len(rows) for row in rows)
    return is_square and (len(rows) != 2 or all(isinstance(entry, bool) for row in rows for entry in row))


def of_matrix(rows: Sequence[Sequence[Any]]) -> tuple[int, Pairs, bool]:
    """The number of vertices, the edges on the vertices from 0, and whether they are directed."""
    if any(entry not in (0, 1) for row in rows for entry in row):
        raise InputError("an adjacency matrix has only 0 and 1: weights and repeated edges are not supported")
    arrows = [(x, y) for x, row in enumerate(rows) for y, entry in enumerate(row) if entry]
    is_directed = not all(rows[y][x] for x, y in arrows)
    return len(rows), [(x, y) for x, y in arrows if is_directed or x <= y], is_directed


def edges_from_one(rows: Iterable[Iterable[Any]], base: int | None, symbolic: type) -> list[list[Any]]:
    """A list of edges on the vertices from 1. An end may be a ``symbolic`` number."""
    edges = [[end if isinstance(end, symbolic) else integer(end, "a vertex") for end in row] for row in rows]
    if base == 0:
        return [[end + 1 for end in edge] for edge in edges]  # type: ignore[operator]
    if any(0 in edge for edge in edges):
        raise InputError("there is no vertex 0: if the vertices are numbered from 0, add base=0")
    return edges
