"""Families and their verbs."""

from __future__ import annotations

import builtins
import functools
import os
import pathlib
import warnings
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, Any, Literal, SupportsIndex

from . import _native
from ._arguments import (
    Path,
    Sizes,
    Where,
    WhereRanges,
    conditions,
    consecutive,
    decimal,
    fixed_and_ranges,
    optional,
    seed_or_new,
    several,
    span,
    truth,
    whole,
)
from ._errors import InputError
from ._jobs import LongOptions, Options, answer, job
from ._listing import Listing, line_of, value
from ._native import Question
from ._results import (
    Asymptotics,
    CycleIndex,
    Fit,
    GroupSummary,
    Node,
    OeisMatch,
    Picture,
    Stats,
    Term,
    asymptotics_of,
    fraction,
)

if TYPE_CHECKING:
    from typing_extensions import Unpack

_Span = tuple[int, int] | None
#: Sizes that lie further apart than this on average are computed one by one.
_SPARSE = 16


def counts_by_size(answered: Any, inventory: bool) -> dict[int, Any]:
    markers, rows, _ = answered
    if not markers and not inventory:
        return {size: count for size, _, count in rows}
    found: dict[int, Any] = {}
    for size, exponents, count in rows:
        if count:
            found.setdefault(size, {})[tuple(exponents)] = count
    return found


def symmetries_by_size(rows: Any, own_size: int | None) -> dict[int, Any]:
    found: dict[int, Any] = {} if own_size is None else {own_size: {}}
    for size, order, count in rows:
        found.setdefault(size, {})[order] = count
    return found


def stats_by_size(answered: Any) -> dict[int, Any]:
    return {
        size: Stats(size, structures, total, mean and fraction(mean), variance and fraction(variance))
        for size, structures, total, mean, variance in answered[0]
    }


def read_text(path: Path) -> str:
    """The text of a file in any usual encoding."""
    try:
        return _native.Family.decode(pathlib.Path(path).read_bytes())
    except OSError as error:
        raise InputError(f"cannot read {os.fspath(path)}: {error.strerror}") from error


def sheet(**options: object) -> dict[str, object]:
    return {
        "sizes": None,
        "labeled": None,
        "conditions": (),
        "sample": None,
        "group_by": (),
        "quick": False,
        **options,
    }


class Family:
    """A species, a group or a set of colorings, read from a program.

    ``n`` is a size, and is also the value of ``n`` in the program. A verb that is given a range or a list of
    sizes returns a list. Without ``n``, a group or a coloring has its own size, and a species 0 to 10.
    ``labeled=True`` asks for labeled structures instead of isomorphism classes. Every verb takes the keywords
    of ``Options``, and those that count take ``LongOptions``.

    >>> Family("T = X*Set(T)").count(range(7))
    [0, 1, 1, 2, 4, 9, 20]
    """

    _syntax: str = "orbitry"
    _start: str | None = None
    _parsed: _native.Family | None = None
    #: What a pickle brought of the files that the program names.
    _files: tuple[tuple[str, str], ...] = ()
    #: The last selection of structures, whose tables the next call may use again.
    _selected: tuple[object, _native.Structures] | None = None

    def __init__(
        self, text: str, *, syntax: Literal["orbitry", "combstruct"] = "orbitry", start: str | None = None
    ) -> None:
        """Read a program, or a grammar of Maple's combstruct and perhaps its start symbol."""
        if syntax not in ("orbitry", "combstruct"):
            raise InputError(f"unknown syntax {syntax!r}: the syntaxes are 'orbitry' and 'combstruct'")
        if start is not None and syntax != "combstruct":
            raise InputError("start= goes with syntax='combstruct'")
        self._text, self._syntax, self._start = text, syntax, start
        self._compiled()

    @staticmethod
    def read(
        path: Path, *, syntax: Literal["orbitry", "combstruct"] = "orbitry", start: str | None = None
    ) -> Family:
        """Read a program from a file in any usual encoding."""
        return Family(read_text(path), syntax=syntax, start=start)

    @property
    def text(self) -> str:
        """The program."""
        return self._text

    def __repr__(self) -> str:
        syntax = "" if self._syntax == "orbitry" else f", syntax={self._syntax!r}, start={self._start!r}"
        return f"Family({self.text!r}{syntax})"

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickle, (self.text, self._syntax, self._start, self._compiled().files())

    def _known_files(self) -> builtins.list[tuple[str, str]]:
        return [*self._files] if self._parsed is None else self._parsed.files()

    def _compiled(self) -> _native.Family:
        if self._parsed is None:
            is_combstruct = self._syntax == "combstruct"
            self._parsed = _native.Family(self.text, is_combstruct, self._start, self._known_files())
            for note in self._parsed.notes():
                warnings.warn(note, stacklevel=3)
        return self._parsed

    def _for_sizes(self, n: Sizes, answers: Callable[[_Span], dict[int, Any]], at_once: bool = False) -> Any:
        """The answer for each size that ``n`` asks for, from a function that answers for a span of them."""
        own, sizes = self._compiled().fixed_size(), several(n)
        if n is None and own is not None:
            return answers(None).get(own, {})
        wanted = range(11) if n is None else [whole(n, "a size")] if sizes is None else sizes  # type: ignore[arg-type]
        if not wanted:
            return []
        first, last = span(wanted)
        found: dict[int, Any] = {}
        if at_once or wanted == range(first, last + 1) or last - first < _SPARSE * len(wanted):
            found = answers(None if n is None else (first, last))
        else:
            for size in sorted(set(wanted), reverse=True):
                found.update(answers((size, size)))
        if own is not None and any(size not in found for size in wanted):
            raise InputError(f"this family has {own} points whatever n says; write `n` in it to vary them")
        # Only counts with markers leave a size out.
        results = [found.get(size, {}) for size in wanted]
        return results if n is None or sizes is not None else results[0]

    def _counts(
        self,
        n: Sizes,
        labeled: bool | None,
        mod: SupportsIndex | None,
        inventory: bool,
        options: LongOptions,
        where: WhereRanges = None,
    ) -> Any:
        modulus = None if mod is None else decimal(mod)
        exponents = fixed_and_ranges(where)

        def answers(sizes: _Span) -> dict[int, Any]:
            question = Question.count(self._compiled(), sizes, truth(labeled), modulus, inventory)
            return counts_by_size(answer(question.within(*exponents), options), inventory)

        return self._for_sizes(n, answers, options.get("checkpoint") is not None)

    def count(
        self,
        n: Sizes = None,
        *,
        labeled: bool | None = None,
        mod: SupportsIndex | None = None,
        where: WhereRanges = None,
        **options: Unpack[LongOptions],
    ) -> Any:
        """The number of structures, an ``int``, perhaps modulo ``mod``.

        With markers it is a ``dict`` from their exponents, in order of appearance, to the nonzero counts.
        ``where`` gives a marker one exponent, which leaves it out, or a ``range`` of them.

        >>> Family("Set(Mark(u)*Cyc)").count(3, labeled=True)
        {(1,): 2, (2,): 3, (3,): 1}
        >>> [Family("Set(Mark(u)*Cyc)").count(6, where={"u": u}) for u in (2, range(4, 6))]
        [3, {(4,): 2, (5,): 1}]
        """
        return self._counts(n, labeled, mod, False, options, where)

    def inventory(
        self,
        n: Sizes = None,
        *,
        labeled: bool | None = None,
        mod: SupportsIndex | None = None,
        **options: Unpack[LongOptions],
    ) -> Any:
        """A ``dict`` from each content to the number of colorings that have it.

        >>> Family("Colorings(Faces(Cube), 2)").inventory()[3, 3]
        2
        """
        return self._counts(n, labeled, mod, True, options)

    def count_by_symmetry(
        self,
        n: Sizes = None,
        *,
        labeled: bool | None = None,
        mod: SupportsIndex | None = None,
        **options: Unpack[LongOptions],
    ) -> Any:
        """A ``dict`` from each order of a stabilizer to the number of classes that have it.

        >>> Family("Colorings(Grid(3, 3), 2)").count_by_symmetry()
        {1: 36, 2: 50, 4: 8, 8: 8}
        """
        modulus = None if mod is None else decimal(mod)

        def answers(sizes: _Span) -> dict[int, Any]:
            question = Question.count(self._compiled(), sizes, truth(labeled), modulus, by_symmetry=True)
            return symmetries_by_size(answer(question, options), self._compiled().fixed_size())

        return self._for_sizes(n, answers, options.get("checkpoint") is not None)

    def stats(
        self,
        n: Sizes = None,
        *,
        labeled: bool | None = None,
        marker: str | None = None,
        **options: Unpack[LongOptions],
    ) -> Any:
        """The ``Stats`` of a marker, which needs naming only if there are several.

        >>> Family("Set(Mark(u)*Cyc)").stats(3, labeled=True).mean
        Fraction(11, 6)
        """

        def answers(sizes: _Span) -> dict[int, Any]:
            question = Question.stats(self._compiled(), sizes, truth(labeled), marker)
            return stats_by_size(answer(question, options))

        return self._for_sizes(n, answers, options.get("checkpoint") is not None)

    def asymptotics(
        self,
        *,
        labeled: bool | None = None,
        marker: str | None = None,
        digits: SupportsIndex = 20,
        **options: Unpack[Options],
    ) -> Asymptotics:
        """How a species' counts grow, and a marker's mean and variance. Every digit is right.

        >>> Family("Tree").asymptotics(digits=8).growth
        Decimal('2.9557653')
        """
        rows = self._compiled().asymptotics(job(options), truth(labeled), marker, whole(digits, "digits"))
        return asymptotics_of(dict(rows))

    def index(self, n: Sizes = None, **options: Unpack[Options]) -> Any:
        """The ``CycleIndex`` of a group, or the part of size n of a species' cycle index series.

        >>> Family("Cyclic(4)").index()
        1/4*x1^4 + 1/4*x2^2 + 1/2*x4
        """

        def answers(sizes: _Span) -> dict[int, Any]:
            found = {}
            for size, markers, terms, text, latex in self._compiled().index(job(options), sizes):
                own = tuple(
                    Term(fraction(ratio), tuple(cycles), tuple(powers)) for ratio, powers, cycles in terms
                )
                found[size] = CycleIndex(size, tuple(markers), own, latex, text)
            return found

        return self._for_sizes(n, answers)

    def group(self, n: Sizes = None, **options: Unpack[Options]) -> Any:
        """The ``GroupSummary`` of a group: its degree, order, orbits and transitivity."""
        group = functools.partial(self._compiled().group, job(options))
        return self._for_sizes(n, lambda sizes: {row[0]: GroupSummary(*row[1:]) for row in group(sizes)})

    def order(self, n: Sizes = None, **options: Unpack[Options]) -> Any:
        """The order of a group, an ``int``."""
        return self._for_sizes(n, lambda sizes: dict(self._compiled().order(job(options), sizes)))

    def _structures(
        self,
        n: SupportsIndex | None,
        labeled: bool | None,
        where: Where,
        options: Options,
        notation: str = "text",
        quick: bool = False,
        within: float | None = None,
    ) -> _native.Structures:
        key = (optional(n, "a size"), truth(labeled), conditions(where), notation, (bool(quick), within))
        selected = self._selected
        if selected is None or selected[0] != key:
            selected = self._selected = key, self._compiled().structures(job(options), *key)
        return selected[1]

    def _streams(
        self,
        n: Sizes,
        labeled: bool | None,
        where: Where,
        sample: tuple[int, int] | None,
        format: str,
        orbit_size: bool,
        quick: bool,
        options: Options,
        within: float | None = None,
    ) -> Iterator[Callable[[], _native.Stream]]:
        if format not in ("value", *_native.NOTATIONS):
            *most, last = map(repr, ["value", *_native.NOTATIONS])
            raise InputError(f"unknown format {format!r}: the formats are {', '.join(most)} and {last}")
        notation = "text" if format == "value" else format

        def start(size: Any) -> _native.Stream:
            structures = self._structures(size, labeled, where, options, notation, quick, within)
            return structures.stream(job(options), sample, format == "value", bool(orbit_size))

        sizes = several(n)
        if sizes is not None and self._compiled().fixed_size() is not None:
            raise InputError("this family has only one size; write `n` in it to vary that")
        return (functools.partial(start, size) for size in ([n] if sizes is None else sizes))

    def list(
        self,
        n: Sizes = None,
        *,
        labeled: bool | None = None,
        where: Where = None,
        limit: SupportsIndex | None = None,
        orbit_size: bool = False,
        format: str = "value",
        quick: bool = False,
        **options: Unpack[Options],
    ) -> Iterator[Any]:
        """A lazy iterator over one structure of each class, through several sizes in turn.

        A coloring is a tuple of colors, and most other structures are a ``Node``; other formats give strings.
        They are those of the command line, such as ``"text"`` and ``"graph6"``.
        ``where={"u": 2}`` fixes a marker's exponent. ``orbit_size`` pairs each with the size of its class.
        ``quick`` takes the fastest method, whose members and order may differ between releases.

        >>> [*Family("Colorings(Cyclic(3), 2)").list()]
        [(0, 0, 0), (0, 0, 1), (0, 1, 1), (1, 1, 1)]
        """
        most = optional(limit, "the limit")
        return Listing(self._streams(n, labeled, where, None, format, orbit_size, quick, options), most)

    def sample(
        self,
        n: Sizes = None,
        *,
        count: SupportsIndex = 1,
        seed: SupportsIndex | None = None,
        labeled: bool | None = None,
        where: Where = None,
        orbit_size: bool = False,
        format: str = "value",
        quick: bool = False,
        within: float | None = None,
        **options: Unpack[Options],
    ) -> Iterator[Any]:
        """A lazy iterator over ``count`` exactly uniform draws from ``list``. A seed repeats a run.

        ``within=0.1`` lets the size differ from ``n`` by a tenth, and implies ``quick``.
        """
        sample = whole(count, "the count"), seed_or_new(seed)
        streams = self._streams(n, labeled, where, sample, format, orbit_size, quick, options, within)
        return Listing(streams, None)

    def canon(
        self,
        structure: object,
        n: SupportsIndex | None = None,
        *,
        labeled: bool | None = None,
        where: Where = None,
        quick: bool = False,
        **options: Unpack[Options],
    ) -> Any:
        """What ``list`` has for the class of a structure: text, a sequence of colors, or a verb's result.

        >>> Family("Colorings(Dihedral(6), 2)").canon([1, 1, 0, 1, 0, 0])
        (0, 0, 1, 0, 1, 1)
        """
        return value(
            self._structures(n, labeled, where, options, quick=quick).canon(
                job(options), line_of(structure), Node
            )
        )

    def rank(
        self,
        structure: object,
        n: SupportsIndex | None = None,
        *,
        labeled: bool | None = None,
        where: Where = None,
        **options: Unpack[Options],
    ) -> int:
        """The position in ``list``, from 0, of the class of a structure that is given as to ``canon``."""
        return self._structures(n, labeled, where, options).rank(job(options), line_of(structure))

    def unrank(
        self,
        rank: SupportsIndex,
        n: SupportsIndex | None = None,
        *,
        labeled: bool | None = None,
        where: Where = None,
        **options: Unpack[Options],
    ) -> Any:
        """The structure at a position of ``list``, from 0."""
        return value(self._structures(n, labeled, where, options).unrank(job(options), decimal(rank), Node))

    def lowest(
        self,
        count: SupportsIndex,
        n: SupportsIndex | None = None,
        *,
        format: str = "text",
        **options: Unpack[Options],
    ) -> builtins.list[tuple[str, float, int]]:
        """A crystal's configurations of least Ewald energy: the text, energy in eV and degeneracy of each."""
        return self._compiled().lowest(job(options), optional(n, "a size"), whole(count, "the count"), format)

    def write_files(
        self,
        folder: Path,
        n: SupportsIndex | None = None,
        *,
        format: str = "cif",
        limit: SupportsIndex | None = None,
        sample: SupportsIndex | None = None,
        seed: SupportsIndex | None = None,
        energy: bool = False,
        lowest: SupportsIndex | None = None,
        overwrite: bool = False,
        **options: Unpack[Options],
    ) -> int:
        """Write a file for each configuration of a crystal, and ``index.csv``. Returns their number."""
        wanted = (
            os.fspath(folder),
            optional(limit, "the limit"),
            None if sample is None else (whole(sample, "the sample"), seed_or_new(seed)),
            bool(energy),
            optional(lowest, "the number of the lowest"),
            bool(overwrite),
        )
        return self._compiled().write_files(job(options), optional(n, "a size"), format, wanted)

    def draw(
        self,
        n: Sizes = None,
        *,
        labeled: bool | None = None,
        where: Where = None,
        limit: SupportsIndex | None = None,
        sample: SupportsIndex | None = None,
        seed: SupportsIndex | None = None,
        group_by: Family | str | Iterable[Family | str] = (),
        title: str | None = None,
        quick: bool = False,
        **options: Unpack[Options],
    ) -> Picture:
        """A sheet of the first ``limit`` structures, by default 200, or of ``sample`` random ones.

        ``group_by`` boxes together the colorings that a larger group or coloring identifies.
        """
        larger = [group_by] if isinstance(group_by, Family | str) else group_by
        wanted = sheet(
            sizes=consecutive(n),
            labeled=truth(labeled),
            conditions=conditions(where),
            limit=optional(limit, "the limit"),
            sample=None if sample is None else (whole(sample, "the sample"), seed_or_new(seed)),
            group_by=[as_family(family)._compiled() for family in larger],
            title=title,
            quick=bool(quick),
        )
        return Picture(*self._compiled().draw(job(options), wanted))

    def plot(
        self,
        n: Sizes = None,
        *,
        labeled: bool | None = None,
        title: str | None = None,
        asymptotics: bool = False,
        **options: Unpack[LongOptions],
    ) -> Picture:
        """A plot of the counts against consecutive sizes, on a logarithmic scale.

        ``asymptotics`` adds the derived curve.
        """
        question = Question.count(self._compiled(), consecutive(n), truth(labeled)).beside(bool(asymptotics))
        return Picture(answer(question, options, self.text if title is None else title)[2])

    def plot_stats(
        self,
        n: Sizes = None,
        *,
        labeled: bool | None = None,
        marker: str | None = None,
        fit: Literal["log", "linear", "sqrt"] | None = None,
        title: str | None = None,
        asymptotics: bool = False,
        **options: Unpack[LongOptions],
    ) -> Picture:
        """A plot of a marker's mean and spread against consecutive sizes, with a fit if one is named.

        ``asymptotics`` adds the derived curve.
        """
        question = Question.stats(self._compiled(), consecutive(n), truth(labeled), marker).beside(
            bool(asymptotics)
        )
        _, fitted, svg = answer(question, options, self.text if title is None else title, fit)
        return Picture(svg, fit=Fit(fit, *fitted) if fit else None)

    def lookup(
        self,
        n: Sizes = None,
        *,
        labeled: bool | None = None,
        db: Path | Iterable[Path] = (),
        url: str | None = None,
        timeout: float = 20,
        **options: Unpack[Options],
    ) -> builtins.list[OeisMatch]:
        """The entries of the OEIS that hold the counts of consecutive sizes, best first.

        ``db`` names the OEIS's files ``stripped`` and ``names``, or their folder. Without it, this asks
        ``url``, else ``$ORBITRY_OEIS_URL``, else oeis.org.
        """
        markers, rows, _ = Question.count(self._compiled(), consecutive(n), truth(labeled)).ask(job(options))
        if markers:
            raise InputError(f"a lookup takes one count for each size: leave out the marker `{markers[0]}`")
        files = [db] if isinstance(db, str | os.PathLike) else [*db]
        url = url or os.environ.get("ORBITRY_OEIS_URL")
        found = _native.lookup(
            job(options), rows[0][0], [decimal(row[2]) for row in rows], files, url, timeout
        )
        return [
            OeisMatch(id, name, range(a, b + 1, step), at, offset)
            for id, name, (a, b, step), at, offset in found
        ]


def _unpickle(text: str, syntax: Any, start: str | None, files: Iterable[tuple[str, str]] = ()) -> Family:
    family = Family.__new__(Family)
    family._text, family._syntax, family._start, family._files = text, syntax, start, (*files,)
    return family


def as_family(program: Family | str) -> Family:
    if isinstance(program, Family):
        return program
    if not isinstance(program, str):
        raise TypeError(f"expected a program's text or a Family, not {type(program).__name__}")
    return Family(program)
