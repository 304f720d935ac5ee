"""The forms in which the verbs give structures."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any, NamedTuple, SupportsIndex

from . import _graphs, _materials, _native
from ._arguments import first_point, one_of, whole
from ._errors import InputError
from ._native import Detail
from ._optional import library
from ._results import Node

_LIBRARIES = {"numpy": "numpy", "networkx": "networkx", "ase": "ase", "pymatgen": "pymatgen.core"}
_FORMATS = ("value", *_native.NOTATIONS, "digraph6", "json", *_LIBRARIES)


class Form(NamedTuple):
    """The keywords that say how a structure is given."""

    format: str
    #: As it was given.
    first: int | None
    orbit_size: bool
    energy: bool
    #: The structures in one array; True leaves their number open.
    batch: int | None

    @staticmethod
    def checked(
        format: str,
        base: SupportsIndex | None,
        orbit_size: bool,
        energy: bool,
        batch: SupportsIndex | None = None,
    ) -> Form:
        one_of(format, _FORMATS)
        if format in _LIBRARIES:
            library(_LIBRARIES[format])
        rows = None if batch is None or batch is False else batch is True or whole(batch, "a batch")
        if rows is not None and format != "numpy":
            raise InputError('batch= goes with format="numpy"')
        if rows == 0:
            raise InputError("a batch holds at least one structure")
        return Form(format, first_point(base), bool(orbit_size), bool(energy), rows)

    @property
    def base(self) -> int:
        """The number of the first point."""
        return int(self.first != 0)

    @property
    def notation(self) -> str:
        """That of the compiled part's lines."""
        format = "graph6" if self.format == "digraph6" else self.format
        return format if format in _native.NOTATIONS else "text"

    def require_base(self) -> None:
        """For verbs that read no structure, so that ``base`` is about what they give."""
        if self.base == 0 and self.format not in ("numpy", "networkx"):
            raise InputError('base=0 goes with format="numpy" or "networkx"')


class Conversion(NamedTuple):
    """What to ask the compiled part for, and how to make a verb's result of its entry."""

    detail: Detail
    orbit_size: bool
    convert: Callable[[Any], Any]


def _value(entry: Any) -> Any:
    if isinstance(entry[1], Node):
        entry[1].line = entry[0]
    return entry[1]


def _ends(structure: Node) -> list[int]:
    """Those of the pairs of its one relation in turn, from 0."""
    return [end - 1 for pair in structure.children[0].children for end in pair]


def _graph_maker(among: _native.Structures, base: int, origin: Any) -> tuple[Detail, Callable[[Any], Any]]:
    kind = _graphs.kind_of(among)
    if among.graph is not None and kind is not None:
        return Detail.Edges, lambda entry: _graphs.of_ends(kind, entry[1][0], entry[1][1], base)
    if kind is not None:
        return Detail.Tree, lambda entry: _graphs.of_ends(kind, among.size, _ends(entry[1]), base)
    if isinstance(origin, _graphs.GraphOrigin) and not among.has_terms:
        return Detail.Tree, lambda entry: origin.colored(entry[1])
    if among.has_terms:
        return Detail.Tree, lambda entry: _graphs.of_rooted_trees(entry[1], base)
    raise InputError(f"these structures are no graphs: {_graphs.GRAPH_FAMILIES}")


def conversion(among: _native.Structures, form: Form, origin: Any) -> Conversion:
    """For any format but arrays."""
    make: Callable[[Any], Any]
    if form.format == "value":
        detail, make = Detail.Tree, _value
    elif form.format == "networkx":
        detail, make = _graph_maker(among, form.base, origin)
    elif form.format in ("ase", "pymatgen"):
        if not _materials.are_configurations(among):
            raise InputError(f"only crystals can be given to {form.format}")
        detail, make = Detail.Cell, functools.partial(_materials.configuration, form.format, origin)
    else:
        detail, make = Detail.Json if form.format == "json" else Detail.Line, lambda entry: entry[0]
    # A cell always carries its degeneracy.
    orbit_size = form.orbit_size or detail == Detail.Cell
    extras = slice(3 - form.energy, 3 + form.orbit_size)
    if not (form.energy or form.orbit_size):
        return Conversion(detail, orbit_size, make)
    return Conversion(detail, orbit_size, lambda entry: (make(entry), *entry[extras]))
