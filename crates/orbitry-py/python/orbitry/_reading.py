"""Python's objects as the lines that ``canon`` and ``rank`` read."""

from __future__ import annotations

import contextlib
import itertools
import math
import os
from collections.abc import Iterable, Iterator, Mapping, Set
from typing import Any

from . import _graphs, _materials, _native
from ._arguments import by_point, integer, ordered
from ._errors import InputError, warn
from ._optional import plain
from ._program import read_text
from ._results import Node

#: The most ways to read one object that are tried.
_MAX_READINGS = 64
_LARGEST_ENTRY = 2**31 - 1
AMBIGUOUS = (
    "this can be read as several different structures: "
    "write it as text, or give tuples in a set and a matrix as truth values"
)


def _is_collection(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str)


def doubt_the_base(points: Iterable[int], size: int) -> None:
    """Without the first point or the last, nothing shows which of the two numberings was meant."""
    if 0 < max(points, default=0) < size:
        warn(f"neither 0 nor {size} occurs, and the points are read as 1 to {size}: give base=1 or base=0")


def _cells(entries: list[str]) -> str:
    # Tabs, or the brackets around a lone number, keep an entry from being read as several colors.
    return f"[{entries[0]}]" if len(entries) == 1 and entries[0].isdigit() else "\t".join(entries)


def _entry(value: Any) -> int:
    number = integer(value, "an entry")
    if abs(number) > _LARGEST_ENTRY:
        raise InputError(f"the entry {number} is too large")
    return number


def _flattened(value: Any) -> tuple[tuple[int, ...] | None, list[Any]]:
    """The shape of nested sequences, unless they are ragged or have no order, and their entries."""
    shape: list[int] = []
    entries = [plain(value)]
    while entries and all(isinstance(own, list | tuple | range) for own in entries):
        if len({len(own) for own in entries}) > 1 or len(shape) > 64:
            return None, []
        shape.append(len(entries[0]))
        entries = [plain(entry) for own in entries for entry in own]
    return (None, []) if any(map(_is_collection, entries)) else ((*shape,), entries)


class Reader:
    """Reads the structures of one size."""

    def __init__(self, among: _native.Structures, base: int | None, labeled: bool, origin: Any) -> None:
        self._among, self._base, self._labeled, self._origin = among, base, labeled, origin
        self._arrays = among.arrays or []
        #: The points that were met, where their numbering makes a difference.
        self._points: list[int] = []

    def lines(self, structure: Any) -> list[str]:
        """Every line that the object may stand for."""
        if isinstance(structure, str):
            return [structure]
        if isinstance(structure, Node):
            if structure.line is None:
                raise InputError("give a whole structure as a verb returned it, or write one as text")
            return [structure.line]
        if _materials.are_configurations(self._among):
            return [self._configuration(structure)]
        if _materials.is_structure(structure):
            raise InputError("only a crystal reads the structures of ASE and pymatgen")
        if [own[0] for own in self._arrays] == ["colors"]:
            return [self._word(structure)]
        if _graphs.is_graph(structure):
            return self._graph(structure)
        # The edges of a graph of networkx are both a mapping and a set.
        if isinstance(structure, Mapping) and not isinstance(structure, Set):
            structure = self._images(structure)
        structure = plain(structure)
        if isinstance(structure, Iterable) and not isinstance(structure, list | tuple | set | frozenset):
            structure = [*structure]
        if self._among.has_terms:
            return self._term(structure)
        if isinstance(structure, list | tuple) and any(
            isinstance(own, str) and own != "_" for own in structure
        ):
            return [_cells([*map(str, structure)])]
        return self._tables(structure)

    def doubt(self) -> None:
        """Once the structure has been accepted."""
        if self._base is None:
            doubt_the_base(self._points, self._among.size)

    def _images(self, mapping: Mapping[Any, Any]) -> list[Any]:
        """Those of a function, whose keys show how its points are numbered."""
        if [own[0] for own in self._arrays] != ["operation"]:
            raise TypeError("a mapping is read as a coloring or an operation: give the tuples in a list")
        images, base = by_point(mapping, "an operation")
        if self._base not in (None, base):
            raise InputError(f"the keys of this mapping are numbered from {base}, not from {self._base}")
        self._base = base
        return images

    def _colors(self, value: Any, names: frozenset[str]) -> Iterator[str]:
        for entry in ordered(plain(value), "a structure"):
            own = plain(entry)
            if isinstance(own, str) or str(own) in names:
                yield str(own)
            elif _is_collection(own):
                yield from self._colors(own, names)
            else:
                is_whole = isinstance(own, bool) or isinstance(own, float) and own.is_integer()
                yield str(int(own) if is_whole else own)

    def _word(self, word: Any) -> str:
        if isinstance(self._origin, _graphs.GraphOrigin) and (
            isinstance(word, Mapping) or _graphs.is_graph(word)
        ):
            word = self._origin.word(word)
        elif _graphs.is_graph(word):
            raise InputError(f"a graph is no coloring here: {_graphs.GRAPH_FAMILIES}")
        elif isinstance(word, Mapping):
            word = by_point(word, "a coloring")[0]
        if not _is_collection(plain(word)):
            return str(word)
        return _cells([*self._colors(word, frozenset(self._among.names))])

    def _configuration(self, structure: Any) -> str:
        if isinstance(structure, os.PathLike):
            return read_text(structure)
        if _materials.is_structure(structure):
            return _materials.cif(structure)[0]
        if isinstance(structure, Mapping):
            structure = by_point(structure, "a configuration")[0]
        if _graphs.is_graph(structure) or not _is_collection(plain(structure)):
            raise TypeError(f"a configuration is no {type(structure).__name__}")
        head, word = "", [*ordered(plain(structure), "a configuration")]
        if len(self._arrays) == 2 and len(word) == 2 and (matrix := _flattened(word[0]))[0] == (3, 3):
            head, word = self._array_text(0, matrix[1]), [*plain(word[1])]
        if any(isinstance(entry, str) for entry in word):
            return head + "\t".join(map(str, word))
        if len(word) != self._among.size:
            raise InputError(
                f"expected a species for each of {self._among.size} sites, but found {len(word)}"
            )
        return head + self._array_text(len(self._arrays) - 1, word)

    def _graph(self, graph: Any) -> list[str]:
        kind = _graphs.kind_of(self._among)
        if kind is not None:
            return [self._tuples_text(_graphs.edges_of(graph, kind, self._among.size))]
        if self._among.has_terms:
            return _graphs.rooted_lines(graph)
        raise InputError(f"these structures are no graphs: {_graphs.GRAPH_FAMILIES}")

    def _term(self, term: Any) -> list[str]:
        if self._arrays and isinstance(term, list | tuple | set | frozenset):
            # Trees and their like are also read as graphs.
            rows = [plain(row) for row in term]
            if all(_is_collection(row) and not any(map(_is_collection, row)) for row in rows):
                return self._tables(term)
        return [*dict.fromkeys(self._term_text(term, lists) for lists in ("[]", "{}"))]

    def _term_text(self, term: Any, lists: str) -> str:
        """Tuples are products, sets are sets, and lists have these brackets."""
        text: list[str] = []
        pending: list[tuple[bool, Any]] = [(False, term)]
        while pending:
            is_text, part = pending.pop()
            part = part if is_text else plain(part)
            if isinstance(part, str):
                text.append(part)
            elif isinstance(part, Node | Mapping):
                raise InputError("write a term with lists, tuples, sets and numbers, or as text")
            elif isinstance(part, Iterable):
                brackets = (
                    "{}" if isinstance(part, set | frozenset) else "()" if isinstance(part, tuple) else lists
                )
                text.append(brackets[0])
                pending.append((True, brackets[1]))
                for position, child in enumerate(reversed([*part])):
                    pending += [(True, ", ")] * (position > 0) + [(False, child)]
            else:
                text.append(str(self._point(part, self._base) + 1))
        return "".join(text)

    def _point(self, value: Any, base: int | None) -> int:
        """Its number from 0."""
        first, size, point = int(base != 0), self._among.size, _entry(value)
        if not first <= point < first + size:
            hint = ": if they are numbered from 0, add base=0" if point == 0 < first else ""
            raise InputError(f"{point} is not a point: the points are {first} to {first + size - 1}{hint}")
        return point - first

    def _tables(self, structure: Any) -> list[str]:
        if not self._arrays:
            return [str(structure)]
        parts = [structure]
        if len(self._arrays) > 1:
            parts = [*ordered(structure, "a structure")] if _is_collection(structure) else parts
            if len(parts) != len(self._arrays):
                raise InputError(f"this has {len(parts)} parts, and the signature has {len(self._arrays)}")
        texts = [
            self._operation(number, part)
            if self._arrays[number][0] == "operation"
            else self._relation(number, part)
            for number, part in enumerate(map(plain, parts))
        ]
        if math.prod(map(len, texts)) > _MAX_READINGS:
            raise InputError(AMBIGUOUS)
        if not self._labeled and all(own[0] == "relation" for own in self._arrays) and len(parts) == 1:
            # Another numbering only gives another member of the class.
            self._points.clear()
        return ["; ".join(line) for line in itertools.product(*texts)]

    def _operation(self, number: int, table: Any) -> list[str]:
        (_, side, depth, _, _), (shape, entries) = self._arrays[number], _flattened(table)
        if shape is None or (shape != (side,) * depth and len(shape) != 1):
            found = "ragged, or has no order" if shape is None else f"of the shape {shape}"
            raise InputError(f"a table has the shape {(side,) * depth}, and this is {found}")
        values = [-1 if entry is None or entry == "_" else _entry(entry) for entry in entries]
        self._points += values
        if len(values) == side**depth:
            return [self._array_text(number, values)]
        # A commutative operation may have an entry for each sorted list of arguments alone.
        return [
            f"[{','.join('_' if own == -1 else str(self._point(own, self._base) + 1) for own in values)}]"
        ]

    def _relation(self, number: int, relation: Any) -> list[str]:
        """A relation is its tuples, or its full array. On two points, some lists are both."""
        if _is_collection(relation) and not isinstance(relation, list | tuple | set | frozenset):
            relation = [*ordered(relation, "a relation")]
        (_, side, depth, largest, _), (shape, entries) = self._arrays[number], _flattened(relation)
        is_pairs = isinstance(relation, list) and all(isinstance(row, tuple) for row in relation)
        is_array = shape == (side,) * depth and not (is_pairs and side == depth == 2)
        has_truths = bool(entries) and all(isinstance(entry, bool) for entry in entries)
        if is_array and (has_truths or depth == 0 or depth > 2 or (depth == 2 and side != 2)):
            return [self._array_text(number, entries)]
        if not _is_collection(relation) or has_truths:
            raise InputError(f"a relation is its tuples, or an array of the shape {(side,) * depth}")
        if not is_array or not all(0 <= _entry(entry) <= largest for entry in entries):
            return [self._tuples_text(self._tuples(relation, number))]
        texts, met = [], len(self._points)
        with contextlib.suppress(InputError):
            tuples = self._tuples(relation, number)
            texts += [self._tuples_text(tuples)] * (largest > 1 or len({*tuples}) == len(tuples))
        del self._points[met:]
        try:
            return [self._array_text(number, entries), *texts]
        except InputError:
            if not texts:
                raise
            return texts

    def _array_text(self, number: int, entries: Iterable[Any]) -> str:
        return self._among.array_text(number, [*map(_entry, entries)], int(self._base != 0))

    def _tuples(self, relation: Iterable[Any], number: int) -> list[tuple[int, ...]]:
        """On the points from 0."""
        (_, _, arity, _, is_symmetric), rows = self._arrays[number], [plain(row) for row in relation]
        if any(isinstance(row, set | frozenset) and len(row) > 1 for row in rows) and not is_symmetric:
            raise TypeError("these tuples have an order, so they must not be sets")
        rows = [[*map(_entry, row)] if _is_collection(row) else [_entry(row)] for row in rows]
        for row in rows:
            if len(row) != arity:
                raise InputError(f"the tuple {(*row,)!r:.80} does not fit the arity {arity}")
        points, base = [point for row in rows for point in row], self._base
        if base is None and 0 in points and len(self._arrays) == 1 and not self._labeled:
            base = 0
        self._points += points
        return [(*(self._point(point, base) for point in row),) for row in rows]

    def _tuples_text(self, tuples: Iterable[tuple[int, ...]]) -> str:
        if self._among.has_terms:
            return self._among.graph_line([*tuples])
        return "{" + ",".join(f"({','.join(str(point + 1) for point in own)})" for own in tuples) + "}"
