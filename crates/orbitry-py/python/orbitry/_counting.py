"""The verbs that answer with numbers."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Literal, SupportsIndex

from . import _native, _symbolic
from ._arguments import (
    Path,
    Sizes,
    WhereRanges,
    consecutive,
    decimal,
    fixed_and_ranges,
    one_of,
    optional,
    truth,
    whole,
)
from ._errors import InputError
from ._jobs import LongOptions, Options, answer, job
from ._native import Question
from ._program import Program, Span
from ._results import (
    Asymptotics,
    CycleIndex,
    GroupSummary,
    OeisMatch,
    Stats,
    Term,
    asymptotics_of,
    crystal_summary,
    fraction,
)

if TYPE_CHECKING:
    from typing_extensions import Unpack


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


class Counting(Program):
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

        def answers(sizes: Span) -> dict[int, Any]:
            question = Question.count(self._at(sizes), sizes, truth(labeled), modulus, inventory)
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

        def answers(sizes: Span) -> dict[int, Any]:
            question = Question.count(self._at(sizes), sizes, truth(labeled), modulus, by_symmetry=True)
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

        def answers(sizes: Span) -> dict[int, Any]:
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

    def index(
        self, n: Sizes = None, *, format: Literal["value", "sympy"] = "value", **options: Unpack[Options]
    ) -> Any:
        """The ``CycleIndex`` of a group, or the part of size n of a species' cycle index series.

        ``format="sympy"`` gives an expression in x1, x2, … and the markers.

        >>> Family("Cyclic(4)").index()
        1/4*x1^4 + 1/4*x2^2 + 1/2*x4
        """
        one_of(format, ("value", "sympy"))

        def answers(sizes: Span) -> dict[int, Any]:
            found = {}
            for size, markers, terms, text, latex in self._at(sizes).index(job(options), sizes):
                own = tuple(
                    Term(fraction(ratio), tuple(cycles), tuple(powers)) for ratio, powers, cycles in terms
                )
                index = CycleIndex(size, tuple(markers), own, latex, text)
                found[size] = index._sympy_() if format == "sympy" else index
            return found

        return self._for_sizes(n, answers)

    def group(
        self, n: Sizes = None, *, format: Literal["value", "sympy"] = "value", **options: Unpack[Options]
    ) -> Any:
        """The ``GroupSummary`` of a group: its degree, order, orbits and transitivity.

        ``format="sympy"`` gives a ``PermutationGroup`` instead, whose points are numbered from 0.
        """
        one_of(format, ("value", "sympy"))

        def answers(sizes: Span) -> dict[int, Any]:
            if format == "sympy":
                rows = self._at(sizes).generators(job(options), sizes)
                return {size: _symbolic.group(degree, images) for size, degree, images in rows}
            return {row[0]: GroupSummary(*row[1:]) for row in self._at(sizes).group(job(options), sizes)}

        return self._for_sizes(n, answers)

    def order(self, n: Sizes = None, **options: Unpack[Options]) -> Any:
        """The order of a group, an ``int``."""
        return self._for_sizes(n, lambda sizes: dict(self._at(sizes).order(job(options), sizes)))

    def crystal(self, n: Sizes = None, **options: Unpack[Options]) -> Any:
        """The ``CrystalSummary`` of a crystal: its space group, its sublattices and their amounts."""

        def answers(sizes: Span) -> dict[int, Any]:
            return {row[0]: crystal_summary(*row[1:]) for row in self._at(sizes).crystal(job(options), sizes)}

        return self._for_sizes(n, answers)

    def lookup(
        self,
        n: Sizes = None,
        *,
        labeled: bool | None = None,
        db: Path | Iterable[Path] = (),
        url: str | None = None,
        timeout: float = 20,
        limit: SupportsIndex | None = None,
        **options: Unpack[Options],
    ) -> list[OeisMatch]:
        """The entries of the OEIS that hold the counts of consecutive sizes, best first.

        ``db`` names the OEIS's files ``stripped`` and ``names``, or their folder. Without it, this asks
        ``url``, else ``$ORBITRY_OEIS_URL``, else oeis.org.
        """
        sizes, most = consecutive(n), optional(limit, "the limit")
        markers, rows, _ = Question.count(self._at(sizes), sizes, truth(labeled)).ask(job(options))
        if markers:
            raise InputError(f"a lookup takes one count for each size: leave out the marker `{markers[0]}`")
        files = [db] if isinstance(db, str | os.PathLike) else [*db]
        url = url or os.environ.get("ORBITRY_OEIS_URL")
        found = _native.lookup(
            job(options), rows[0][0], [decimal(row[2]) for row in rows], files, url, timeout
        )
        return [
            OeisMatch(id, name, range(a, b + 1, step), at, offset)
            for id, name, (a, b, step), at, offset in found[:most]
        ]
