"""Crystals that are built in Python."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable, Mapping
from typing import Any, Literal, SupportsFloat, TypeAlias

from . import _materials
from ._arguments import Path, integer, ordered
from ._errors import InputError
from ._optional import plain
from ._species import Built, Number, Size, amount, memory_file, number
from ._text import SUM, Expression, Piece, listed, quoted

#: A number of atoms; ``range(2, 5)`` for 2, 3 or 4; or ``slice(1, None)`` for at least 1.
Amount: TypeAlias = Number | range | slice


def _names(names: Any, what: str) -> list[Piece]:
    """pymatgen's elements and species will do for their names."""
    if isinstance(names, str) or not isinstance(names, Iterable):
        return [quoted(str(names))]
    return listed([[quoted(str(name))] for name in ordered(names, what)], "[", "]")


def _real(value: SupportsFloat, what: str) -> str:
    if not math.isfinite(value):
        raise InputError(f"{what} must be a finite number")
    return repr(float(value))


class Site(Expression):
    """The atoms on a sublattice of a ``Crystal``, in the whole supercell. ``Va`` is a vacancy.

    >>> Site("Fe1", {"Fe3+": 5}, Va=range(3))
    Site("Fe1", "Fe3+"=5, "Va"=0..2)
    """

    def __init__(
        self,
        label: str | Iterable[str],
        species: Iterable[str] | Mapping[str, Amount] | None = None,
        /,
        **amounts: Amount,
    ) -> None:
        """``label`` is a label of the structure or an element; several pool their sublattices.

        ``species`` lists those that may come in any amounts, or maps them to amounts as the keywords do.
        """
        arguments = [_names(label, "the labels")]
        given = [*amounts.items()]
        if isinstance(species, Mapping):
            given[:0] = species.items()
        elif species is not None:
            arguments.append(_names(species, "the species"))
        for name, own in given:
            if isinstance(own, float):
                raise InputError(
                    f"the amount of {name} is a whole number of atoms in the supercell, not {own}"
                )
            arguments.append([f"{quoted(str(name))}=", *amount(own)])
        self._pieces = (*listed(arguments, "Site(", ")"),)

    def __repr__(self) -> str:
        return self._program()


class Charges(Expression):
    """The charges of a ``Crystal``'s species or elements. ``balance=False`` allows a charged cell."""

    def __init__(
        self,
        by_name: Mapping[str, SupportsFloat] | None = None,
        /,
        *,
        balance: bool = True,
        **charges: SupportsFloat,
    ) -> None:
        given = [*(by_name or {}).items(), *charges.items()]
        arguments = [f"{quoted(str(name))}={_real(charge, 'a charge')}" for name, charge in given]
        self._pieces = (f"Charges({', '.join(arguments + ['balance=false'] * (not balance))})",)

    def __repr__(self) -> str:
        return self._program()


def _supercell(rows: Any, depth: int = 0) -> list[Piece]:
    rows = plain(rows)
    if isinstance(rows, Iterable) and not isinstance(rows, str) and depth < 2:
        return listed([_supercell(row, depth + 1) for row in ordered(rows, "a supercell")], "[", "]")
    return [number(rows if isinstance(rows, Size) else integer(rows, "an entry of a supercell"))]


class Crystal(Built):
    """The ordered configurations of a structure with partly occupied sites."""

    def __init__(
        self,
        *arguments: Any,
        file: Path | None = None,
        supercell: Iterable[Number] | Iterable[Iterable[Number]] | None = None,
        volume: Number | None = None,
        primitive: bool = False,
        symmetry: Amount | None = None,
        tolerance: float | None = None,
        merge: float | None = None,
        origin: Literal[1, 2] | None = None,
        block: str | None = None,
    ) -> None:
        """The arguments are the structure, any ``Site``s, and perhaps ``Charges``.

        The structure is ASE's ``Atoms``, pymatgen's ``Structure``, or the path of a CIF or a POSCAR.
        """
        parts: list[list[Piece]] = [[(own, SUM)] for own in arguments if isinstance(own, Site | Charges)]
        given = [own for own in (*arguments, file) if own is not None and not isinstance(own, Site | Charges)]
        if len(given) != 1:
            raise TypeError("a crystal takes one structure or file, and then only `Site`s and `Charges`")
        if _materials.is_structure(given[0]):
            text, self._origin = _materials.cif(given[0])
            self._files = (memory_file("structure", text),)
            path = self._files[0][0]
        elif isinstance(given[0], str | os.PathLike):
            path = os.path.abspath(given[0])
        else:
            raise TypeError(
                f"expected ASE's Atoms, pymatgen's Structure or a path, not {type(given[0]).__name__}"
            )
        options: dict[str, list[Piece] | None] = {
            "supercell": None if supercell is None else _supercell(supercell),
            "volume": None if volume is None else [number(volume)],
            "primitive": ["true"] if primitive else None,
            "symmetry": None if symmetry is None else amount(symmetry),
            "tolerance": None if tolerance is None else [_real(tolerance, "the tolerance")],
            "merge": None if merge is None else [_real(merge, "merge=")],
            "origin": None if origin is None else [number(origin)],
            "block": None if block is None else [quoted(block)],
        }
        named: list[list[Piece]] = [[f"{name}=", *own] for name, own in options.items() if own is not None]
        self._pieces = (*listed([["file=", quoted(path)], *named, *parts], "Crystal(", ")"),)
