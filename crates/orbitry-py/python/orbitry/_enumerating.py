"""The verbs that answer with the structures themselves."""

from __future__ import annotations

import builtins
import functools
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, SupportsIndex

from . import _graphs, _native
from ._arguments import (
    Path,
    Sizes,
    Where,
    conditions,
    decimal,
    first_point,
    optional,
    seed_or_new,
    several,
    truth,
    whole,
)
from ._arrays import Arrays
from ._errors import InputError
from ._formats import Form, conversion
from ._jobs import Options, job
from ._listing import Entries, Listing, Source
from ._program import Program
from ._reading import AMBIGUOUS, Reader
from ._results import Node

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Choice(NamedTuple):
    """Which structures are wanted."""

    size: int | None = None
    labeled: bool | None = None
    conditions: tuple[tuple[str, int], ...] = ()
    notation: str = "text"
    quick: bool = False
    within: float | None = None
    energy: bool = False
    lowest: int | None = None


def _choice(labeled: bool | None, where: Where, form: Form, quick: bool = False) -> Choice:
    return Choice(None, truth(labeled), conditions(where), form.notation, bool(quick), energy=form.energy)


def _based(among: _native.Structures, base: int | None) -> _native.Structures:
    """Refuses to let words seem to be numbered from 1."""
    if base == 1 and any(own[0] in ("colors", "species") for own in among.arrays or []):
        raise InputError("base=1 is for points: colors and species are numbered from 0")
    return among


class Enumerating(Program):
    #: The last choice of structures, whose tables the next call may use again.
    _selected: tuple[Choice, _native.Structures] | None = None

    def _structures(self, n: SupportsIndex | None, choice: Choice, options: Options) -> _native.Structures:
        size = optional(n, "a size")
        selected, choice = self._selected, choice._replace(size=size)
        if selected is None or selected[0] != choice:
            compiled = self._compiled() if size is None else self._at((size, size))
            selected = self._selected = choice, compiled.structures(job(options), choice)
        return selected[1]

    def _each_size(self, n: Sizes) -> Any:
        sizes = several(n)
        if sizes is not None and self._compiled().fixed_size() is not None:
            raise InputError("this family has only one size; write `n` in it to vary that")
        return [n] if sizes is None else sizes

    def _listing(
        self,
        n: Sizes,
        choice: Choice,
        form: Form,
        sample: tuple[int, int] | None,
        limit: int | None,
        options: Options,
    ) -> Listing:
        def start(size: SupportsIndex | None, left: int | None) -> Source:
            among = _based(self._structures(size, choice, options), form.first)
            if form.format == "numpy":
                return Arrays(among, form, job(options)).source(job(options), sample, left)
            detail, orbit_size, convert = conversion(among, form, self._origin)
            return Entries(among.stream(job(options), sample, detail, orbit_size), convert)

        form.require_base()
        return Listing((functools.partial(start, size) for size in self._each_size(n)), limit)

    def _one(self, among: _native.Structures, target: tuple[str, bool], form: Form, options: Options) -> Any:
        if form.format == "numpy":
            return Arrays(among, form, job(options)).one(job(options), target)
        detail, orbit_size, convert = conversion(among, form, self._origin)
        return convert(among.one(job(options), target, detail, orbit_size, Node))

    def _read(
        self, structure: Any, n: SupportsIndex | None, choice: Choice, base: int | None, options: Options
    ) -> tuple[_native.Structures, str, Reader]:
        """The structures that one is among, and its line. A graph tells its own size."""
        if n is None and _graphs.is_graph(structure) and self._compiled().fixed_size() is None:
            n = len(structure)
        among = _based(self._structures(n, choice, options), base)
        reader = Reader(among, first_point(base), bool(choice.labeled), self._origin)
        lines = reader.lines(structure)
        if len(lines) == 1:
            return among, lines[0], reader
        classes: dict[str, str] = {}
        for line in lines:
            try:
                classes[among.one(job(options), (line, False), _native.Detail.Line, False, Node)[0]] = line
            except InputError:
                continue
        if len(classes) > 1:
            raise InputError(AMBIGUOUS)
        # If none is a structure, the first shows why.
        return among, next(iter(classes.values()), lines[0]), reader

    def list(
        self,
        n: Sizes = None,
        *,
        labeled: bool | None = None,
        where: Where = None,
        limit: SupportsIndex | None = None,
        orbit_size: bool = False,
        energy: bool = False,
        format: str = "value",
        base: Literal[0, 1] | None = None,
        batch: SupportsIndex | None = None,
        quick: bool = False,
        **options: Unpack[Options],
    ) -> Iterator[Any]:
        """A lazy iterator over one structure of each class, through several sizes in turn.

        A coloring is a tuple of colors, and most other structures are a ``Node``. The formats of the command
        line, such as ``"text"`` and ``"graph6"``, give strings. ``"numpy"``, ``"networkx"``, ``"ase"`` and
        ``"pymatgen"`` give those libraries' objects, in which points are numbered from 1 or from ``base``.
        With ``"numpy"``, ``batch`` stacks so many structures in each array; ``True`` chooses a quick number.

        ``where={"u": 2}`` fixes a marker's exponent. ``energy`` and ``orbit_size`` make a tuple of each
        structure, a crystal's energy and the size of the class. ``quick`` takes the fastest method, whose
        members and order may differ between releases.

        >>> [*Family("Colorings(Cyclic(3), 2)").list()]
        [(0, 0, 0), (0, 0, 1), (0, 1, 1), (1, 1, 1)]
        """
        form = Form.checked(format, base, orbit_size, energy, batch)
        most = optional(limit, "the limit")
        return self._listing(n, _choice(labeled, where, form, quick), form, None, most, options)

    def sample(
        self,
        n: Sizes = None,
        *,
        count: SupportsIndex = 1,
        seed: SupportsIndex | None = None,
        labeled: bool | None = None,
        where: Where = None,
        orbit_size: bool = False,
        energy: bool = False,
        format: str = "value",
        base: Literal[0, 1] | None = None,
        batch: SupportsIndex | None = None,
        quick: bool = False,
        within: float | None = None,
        **options: Unpack[Options],
    ) -> Iterator[Any]:
        """A lazy iterator over ``count`` exactly uniform draws from ``list``. A seed repeats a run.

        ``within=0.1`` lets the size differ from ``n`` by a tenth, and implies ``quick``.
        """
        form = Form.checked(format, base, orbit_size, energy, batch)
        choice = _choice(labeled, where, form, quick)._replace(within=within)
        return self._listing(n, choice, form, (whole(count, "the count"), seed_or_new(seed)), None, options)

    def canon(
        self,
        structure: object,
        n: SupportsIndex | None = None,
        *,
        labeled: bool | None = None,
        where: Where = None,
        orbit_size: bool = False,
        energy: bool = False,
        format: str = "value",
        base: Literal[0, 1] | None = None,
        batch: bool = False,
        quick: bool = False,
        **options: Unpack[Options],
    ) -> Any:
        """What ``list`` has for the class of a structure.

        That is text, a verb's result in any format, a sequence of colors, a table, or a list of tuples.
        Points are numbered from 1, or outside text from ``base``. With ``batch`` it is an array of
        structures, and so is the result.

        >>> Family("Colorings(Dihedral(6), 2)").canon([1, 1, 0, 1, 0, 0])
        (0, 0, 1, 0, 1, 1)
        >>> Family("Magma").canon([[2, 1], [1, 2]], 2, format="text")
        '[[1,2],[2,1]]'
        """
        form = Form.checked(format, base, orbit_size, energy, bool(batch))
        choice = _choice(labeled, where, form, quick)
        if batch:
            arrays = Arrays(_based(self._structures(n, choice, options), base), form, job(options))
            return arrays.canon(job(options), structure, may_doubt=base is None)
        among, line, reader = self._read(structure, n, choice, base, options)
        canonical = self._one(among, (line, False), form, options)
        reader.doubt()
        return canonical

    def rank(
        self,
        structure: object,
        n: SupportsIndex | None = None,
        *,
        labeled: bool | None = None,
        where: Where = None,
        base: Literal[0, 1] | None = None,
        **options: Unpack[Options],
    ) -> int:
        """The position in ``list``, from 0, of the class of a structure that is given as to ``canon``."""
        among, line, reader = self._read(
            structure, n, Choice(None, truth(labeled), conditions(where)), base, options
        )
        position = among.rank(job(options), line)
        reader.doubt()
        return position

    def unrank(
        self,
        rank: SupportsIndex,
        n: SupportsIndex | None = None,
        *,
        labeled: bool | None = None,
        where: Where = None,
        orbit_size: bool = False,
        energy: bool = False,
        format: str = "value",
        base: Literal[0, 1] | None = None,
        **options: Unpack[Options],
    ) -> Any:
        """The structure at a position of ``list``, from 0."""
        form = Form.checked(format, base, orbit_size, energy)
        form.require_base()
        among = _based(self._structures(n, _choice(labeled, where, form), options), base)
        return self._one(among, (decimal(rank), True), form, options)

    def lowest(
        self,
        count: SupportsIndex,
        n: SupportsIndex | None = None,
        *,
        labeled: bool | None = None,
        format: str = "text",
        **options: Unpack[Options],
    ) -> builtins.list[tuple[Any, float, int]]:
        """A crystal's configurations of least Ewald energy, each with that in eV and its degeneracy."""
        form = Form.checked(format, None, orbit_size=True, energy=True)
        choice = _choice(labeled, None, form)._replace(lowest=whole(count, "the count"))
        if format == "numpy":
            return [*self._listing(n, choice, form, None, None, options)]
        among = self._structures(n, choice, options)
        detail, _, convert = conversion(among, form, self._origin)
        return [*map(convert, among.all(job(options), detail, Node))]

    def write_files(
        self,
        folder: Path,
        n: Sizes = None,
        *,
        labeled: bool | None = None,
        format: str = "cif",
        limit: SupportsIndex | None = None,
        sample: SupportsIndex | None = None,
        seed: SupportsIndex | None = None,
        energy: bool = False,
        lowest: SupportsIndex | None = None,
        overwrite: bool = False,
        quick: bool = False,
        **options: Unpack[Options],
    ) -> int:
        """Write a file for each configuration of a crystal, and ``index.csv``. Returns their number."""
        most = optional(lowest, "the number of the lowest")
        choice = Choice(None, truth(labeled), (), format, bool(quick), energy=bool(energy), lowest=most)
        listings = [self._structures(size, choice, options) for size in self._each_size(n)]
        draws = None if sample is None else (whole(sample, "the sample"), seed_or_new(seed))
        return _native.write_folder(
            job(options), folder, listings, optional(limit, "the limit"), draws, bool(overwrite)
        )
