"""Groups and colorings that are built in Python."""

from __future__ import annotations

import operator
import os
import re
from collections.abc import Iterable, Mapping
from typing import Any, Final, Literal, TypeAlias

from . import _graphs
from ._arguments import Path, first_point, ordered
from ._conditions import Condition, condition, points
from ._errors import InputError
from ._generators import in_cycles, is_foreign_group, is_images, is_sage_element, sage_domain, sage_images
from ._species import Built, Number, Size, Species, call, memory_file, number
from ._text import POSTFIX, SUM, Expression, Piece, listed, quoted, word

Solid: TypeAlias = Literal["Tetrahedron", "Cube", "Octahedron", "Dodecahedron", "Icosahedron"]
#: A ``Group``, or a permutation group of sympy or Sage.
GroupLike: TypeAlias = Any
#: A graph of networkx, a list of edges, or an adjacency matrix.
GraphLike: TypeAlias = Iterable[Any]

Tetrahedron: Final = "Tetrahedron"
Cube: Final = "Cube"
Octahedron: Final = "Octahedron"
Dodecahedron: Final = "Dodecahedron"
Icosahedron: Final = "Icosahedron"


class Group(Species):
    """A permutation group on the points 1, 2, …. As a species it is X^n/G.

    >>> Group("(1,2,3)", [2, 1, 3, 4]).order()
    6
    """

    def __init__(
        self,
        *generators: Any,
        degree: Number | None = None,
        base: Literal[0, 1] | None = None,
        file: Path | None = None,
        format: str | None = None,
    ) -> None:
        """The group of these generators, of one list of them, of a group of sympy or Sage, or of a file.

        A generator is a string of cycles, a list of images, a mapping of all the points, or a permutation of
        sympy or Sage. Strings count from 1, and so do lists unless one of them holds a 0; ``base`` overrules
        both.
        """
        size = None if degree is None else number(degree)
        if file is not None:
            if generators:
                raise InputError("a group takes generators or `file=`, not both")
            path, first = quoted(os.path.abspath(file)), None if base is None else number(base)
            self._pieces = (
                *call("Group", file=path, degree=size, base=first, format=format and quoted(format)),
            )
            return
        only = generators[0] if len(generators) == 1 else None
        if isinstance(only, Group):
            if degree is not None:
                raise InputError(
                    "degree= goes with generators: for more fixed points, write Sum(G, Trivial(k))"
                )
            self._pieces, self._origin = ((only, POSTFIX),), only._origin
            return
        own_degree = None
        if is_foreign_group(only):
            foreign: Any = only
            if hasattr(foreign, "domain"):
                domain = list(foreign.domain())
                generators, base, own_degree = (
                    tuple(sage_images(g, domain) for g in foreign.gens()),
                    0,
                    len(domain),
                )
            else:
                generators, own_degree = tuple(foreign.generators), foreign.degree
        elif (
            isinstance(only, Iterable)
            and not isinstance(only, str | Mapping)
            and not (hasattr(only, "array_form") or is_sage_element(only))
        ):
            items = only if isinstance(only, tuple) else list(only)
            is_one = bool(items) and is_images(items)
            generators = (only if isinstance(only, set | frozenset) else items,) if is_one else tuple(items)
        texts, listed_degree = in_cycles(generators, base)
        own_degree = listed_degree if own_degree is None else own_degree
        if size is None and own_degree is not None:
            size = number(own_degree)
        self._pieces = (*call("Group", ", ".join(texts) or "()", degree=size),)

    @property
    def points(self) -> list[Any] | None:
        """For ``Vertices`` and ``Edges`` of networkx's graph, the nodes or edges that are 1, 2, …."""
        return None if self._origin is None else self._origin.points()


def _operand(group: GroupLike) -> Piece:
    if not isinstance(group, Group) and not is_foreign_group(group):
        raise TypeError(
            f"expected a Group, or a permutation group of sympy or Sage, not {type(group).__name__}"
        )
    return group if isinstance(group, Group) else Group(group), SUM


def _group(name: str, *arguments: Piece, reflections: bool | None = None) -> Group:
    mirrored = None if reflections is None else str(bool(reflections)).lower()
    group: Group = Group._of(POSTFIX, *call(name, *arguments, reflections=mirrored))
    return group


def Trivial(n: Number) -> Group:
    """The identity alone, on n points."""
    return _group("Trivial", number(n))


def Cyclic(n: Number) -> Group:
    """The rotations of n points."""
    return _group("Cyclic", number(n))


def Dihedral(n: Number) -> Group:
    """The rotations and reflections of n points."""
    return _group("Dihedral", number(n))


def Alternating(n: Number) -> Group:
    """The even permutations of n points."""
    return _group("Alternating", number(n))


def Symmetric(n: Number) -> Group:
    """All permutations of n points."""
    return _group("Symmetric", number(n))


def Hypercube(dimension: Number) -> Group:
    """All symmetries of a cube's 2^dimension vertices."""
    return _group("Hypercube", number(dimension))


def Grid(rows: Number, columns: Number | None = None, *sides: Number, reflections: bool = True) -> Group:
    """The turns and flips of a board's cells, which are numbered row by row; or of a box with more sides."""
    given = [rows] if columns is None and not sides else [rows, columns, *sides]
    return _group("Grid", *map(number, given), reflections=None if reflections else False)  # type: ignore[arg-type]


def Torus(rows: Number, columns: Number, *, reflections: bool = False) -> Group:
    """The translations of a wrapped board, and with ``reflections`` its turns and flips."""
    return _group("Torus", number(rows), number(columns), reflections=reflections or None)


def Faces(solid: Solid, *, reflections: bool = False) -> Group:
    """The rotations of a Platonic solid, on its faces."""
    return _group("Faces", word(solid, "a solid"), reflections=reflections or None)


def _of_edges(name: str, edges: Iterable[Iterable[Number]], vertices: Number | None) -> Group:
    written = listed([listed([[number(end)] for end in edge], "[", "]") for edge in edges], "[", "]")
    size = None if vertices is None else number(vertices)
    group: Group = Group._of(POSTFIX, *call(name, (Expression._of(POSTFIX, *written), SUM), vertices=size))
    return group


def _of_pairs(name: str, vertices: int, pairs: _graphs.Pairs, is_directed: bool) -> Group:
    """Their ends are numbered from 0."""
    if not is_directed:
        return _of_edges(name, [(x + 1, y + 1) for x, y in pairs], vertices)
    # The language takes arrows only from a file.
    arrows = "".join(f"a {x + 1} {y + 1}\n" for x, y in pairs)
    file = memory_file("digraph", f"p edge {vertices} {len(pairs)}\n{arrows}")
    group: Group = Group._of(POSTFIX, *call(name, file=quoted(file[0])))
    group._files = (file,)
    return group


def _of_graph(name: str, graph: GraphLike, vertices: Number | None, base: int | None) -> Group:
    rows = None if _graphs.is_graph(graph) else _graphs.rows_of(graph)
    if rows is not None and not _graphs.is_matrix(rows):
        return _of_edges(name, _graphs.edges_from_one(rows, base, Size), vertices)
    if vertices is not None or base is not None:
        raise InputError("vertices= and base= go with a list of edges or a file")
    if rows is not None:
        return _of_pairs(name, *_graphs.of_matrix(rows))
    origin = _graphs.GraphOrigin.of(graph, on_edges=name == "Edges")
    group = _of_pairs(name, len(origin.nodes), origin.edges, origin.is_directed)
    group._origin = origin
    return group


def _solid_or_graph(
    name: str,
    shape: Solid | GraphLike | os.PathLike[str] | None,
    reflections: bool,
    file: Path | None,
    vertices: Number | None,
    base: Literal[0, 1] | None,
    format: str | None,
) -> Group:
    if isinstance(shape, os.PathLike) and file is None:
        shape, file = None, shape
    if (shape is None) == (file is None):
        raise TypeError("give a solid, a graph, or file=")
    first = first_point(base)
    if isinstance(shape, str):
        if (vertices, base, format) != (None, None, None):
            raise InputError("vertices=, base= and format= go with a graph, not with a solid")
        return _group(name, word(shape, "a solid"), reflections=reflections or None)
    if reflections:
        raise InputError("reflections= goes with a solid: a graph has all its automorphisms")
    if isinstance(shape, Iterable):
        if format is not None:
            raise InputError("format= goes with file=")
        return _of_graph(name, shape, vertices, first)
    if file is None:
        raise TypeError(f"expected a solid, a graph or a path, not {type(shape).__name__}")
    options = {
        "file": quoted(os.path.abspath(file)),
        "vertices": None if vertices is None else number(vertices),
        "base": None if first is None else number(first),
        "format": format and quoted(format),
    }
    group: Group = Group._of(POSTFIX, *call(name, **options))
    return group


def Vertices(
    solid: Solid | GraphLike | os.PathLike[str] | None = None,
    *,
    reflections: bool = False,
    file: Path | None = None,
    vertices: Number | None = None,
    base: Literal[0, 1] | None = None,
    format: Literal["edges", "counted", "matrix"] | None = None,
) -> Group:
    """The rotations of a Platonic solid, or a graph's automorphisms, on its vertices.

    A graph is one of networkx, whose nodes are numbered in its own order and whose attributes play no part; a
    list of edges on vertices from 1, or from ``base``; an adjacency matrix; or a file.

    >>> Vertices([(0, 1), (1, 2)], base=0, vertices=5).order()
    4
    """
    return _solid_or_graph("Vertices", solid, reflections, file, vertices, base, format)


def Edges(
    solid: Solid | GraphLike | os.PathLike[str] | None = None,
    *,
    reflections: bool = False,
    file: Path | None = None,
    vertices: Number | None = None,
    base: Literal[0, 1] | None = None,
    format: Literal["edges", "counted", "matrix"] | None = None,
) -> Group:
    """As ``Vertices``, on the edges. They are in lexicographic order of the numbers of their ends."""
    return _solid_or_graph("Edges", solid, reflections, file, vertices, base, format)


def GL(dimension: Number, q: Number) -> Group:
    """The invertible matrices over the field of q elements, on the nonzero vectors."""
    return _group("GL", number(dimension), number(q))


def AGL(dimension: Number, q: Number) -> Group:
    """The invertible matrices over the field of q elements and the translations, on all vectors."""
    return _group("AGL", number(dimension), number(q))


def PGL(dimension: Number, q: Number) -> Group:
    """The invertible matrices over the field of q elements, on the lines through 0."""
    return _group("PGL", number(dimension), number(q))


def Sum(*groups: GroupLike) -> Group:
    """The direct product, on the disjoint union of the points."""
    return _group("Sum", *map(_operand, groups))


def Product(*groups: GroupLike) -> Group:
    """The direct product, on tuples of points."""
    return _group("Product", *map(_operand, groups))


def Wreath(inner: GroupLike, outer: GroupLike) -> Group:
    """Copies of ``inner``, permuted by ``outer``."""
    return _group("Wreath", _operand(inner), _operand(outer))


def OnSubsets(group: GroupLike, k: Number | None = None) -> Group:
    """The action on the subsets of k points, or on all subsets."""
    return _group("OnSubsets", _operand(group), *([] if k is None else [number(k)]))


def OnTuples(group: GroupLike, k: Number) -> Group:
    """The action on the tuples of k points."""
    return _group("OnTuples", _operand(group), number(k))


def OnOrbit(group: GroupLike, start: Iterable[Number | slice]) -> Group:
    """The action on the images of one tuple of points, which are numbered from 1."""
    return _group("OnOrbit", _operand(group), (Expression._of(POSTFIX, *points(start)), SUM))


def Chiral(subgroup: GroupLike) -> Condition:
    """Every symmetry that fixes the coloring lies in this normal subgroup."""
    return condition("Chiral", [_operand(subgroup)])


def Achiral(subgroup: GroupLike) -> Condition:
    """Some symmetry outside this normal subgroup fixes the coloring."""
    return condition("Achiral", [_operand(subgroup)])


class Joint(Expression):
    """A group that moves points and colors together, for ``Colorings``."""

    def __init__(self, *generators: tuple[Any, Any], degree: Number | None = None) -> None:
        """Each generator is a permutation of the points and one of the colors, both written as for ``Group``.

        Colors are numbered from 1, and a string of cycles may also name them.
        """
        pairs: list[Piece] = []
        listed_degree = 0
        sides = [[*ordered(pair, "a generator")] for pair in generators]
        domains = [sage_domain(pair[side] for pair in sides) for side in (0, 1)]
        for moved, colors in sides:
            on_points, own_degree = in_cycles([moved], None, domains[0])
            listed_degree = max(listed_degree, own_degree or 0)
            is_named = isinstance(colors, str) and re.fullmatch(r"\s*(\([\w\s,]*\)\s*)+", colors)
            pairs.append(
                f"[{on_points[0]}, {colors if is_named else in_cycles([colors], None, domains[1])[0][0]}]"
            )
        size = degree if degree is not None else listed_degree or None
        self._pieces = (*call("Joint", *pairs, degree=None if size is None else number(size)),)

    def __repr__(self) -> str:
        return self._program()


def _amounts_by_name(colors: Any, content: Mapping[Any, Number]) -> tuple[Any, list[Number]]:
    """The colors, which are the keys unless they are given, and the amounts in their order."""
    if colors is None:
        return [*content], [*content.values()]
    if isinstance(colors, Iterable):
        colors = names = [*ordered(colors, "the colors")]
    else:
        names = [*range(operator.index(colors))]
    if len(names) != len(content) or any(name not in content for name in names):
        raise InputError(f"the keys of the content must be the colors, which are {names!r:.200}")
    return colors, [content[name] for name in names]


class Colorings(Built):
    """The colorings of a group's points, up to the group. It has the verbs of a ``Family``.

    >>> Colorings(Faces("Cube"), 3).count()
    57
    """

    def __init__(
        self,
        group: GroupLike | Joint,
        colors: Number | Iterable[str] | Mapping[str, Number] | Condition | None = None,
        *conditions: Condition,
        content: Iterable[Number] | Mapping[str, Number] | None = None,
        recolor: GroupLike | None = None,
    ) -> None:
        """``colors`` is a number or the names. Conditions such as ``Differ(Neighbors)`` may follow.

        ``content`` says how often each color is used, and the group ``recolor`` permutes them. A mapping from
        names to amounts gives both.
        """
        if isinstance(colors, Condition):
            conditions = (colors, *conditions)
            colors = None
        if not all(isinstance(own, Condition) for own in conditions):
            raise TypeError("only conditions may follow the colors")
        if isinstance(colors, Mapping):
            if content is not None:
                raise InputError("these colors have their amounts already, so content= cannot be given too")
            colors, content = None, colors
        if isinstance(content, Mapping):
            colors, content = _amounts_by_name(colors, content)
        arguments: list[list[Piece]] = [[(group, SUM) if isinstance(group, Joint) else _operand(group)]]
        if isinstance(colors, str):
            raise TypeError("colors are a number, or a list of names")
        if isinstance(colors, Iterable):
            names = ordered(colors, "the colors")
            arguments.append(listed([[quoted(str(color))] for color in names], "[", "]"))
        elif colors is not None:
            arguments.append([number(colors)])
        arguments += [[(own, SUM)] for own in conditions]
        if content is not None:
            amounts: Iterable[Any] = ordered(content, "the content")
            arguments.append(listed([[number(amount)] for amount in amounts], "content=[", "]"))
        if recolor is not None:
            arguments.append(["recolor=", _operand(recolor)])
        self._pieces = (*listed(arguments, "Colorings(", ")"),)
        self._origin = group._origin if isinstance(group, Group) else None
