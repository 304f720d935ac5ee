"""What the verbs return, where a number or a list will not do."""

from __future__ import annotations

import numbers
import pathlib
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

from ._arguments import Path

#: Longer formulas make a notebook hang, so they are shown as plain text.
_LONGEST_LATEX = 50_000


@numbers.Rational.register
class _LowestTerms(NamedTuple):
    numerator: int
    denominator: int


def fraction(ratio: tuple[int, int]) -> Fraction:
    """A fraction that is in lowest terms already. Fraction copies a Rational without its slow gcd."""
    return Fraction(_LowestTerms(*ratio))  # type: ignore[call-overload,no-any-return]


class Node(tuple[str, tuple[Any, ...]]):
    """A structure or a part of one: the pair of a tag, such as ``"Cyc"``, and a tuple of children."""

    line: str | None = None
    """For a whole structure, the line that ``orbitry list`` prints."""

    def __new__(cls, tag: str, children: tuple[Any, ...]) -> Node:
        return tuple.__new__(cls, (tag, children))

    def __getnewargs__(self) -> tuple[str, tuple[Any, ...]]:
        return self[0], self[1]

    @property
    def tag(self) -> str:
        """The kind of node."""
        return self[0]

    @property
    def children(self) -> tuple[Any, ...]:
        """Its parts: labels, names, tuples and nodes."""
        return self[1]

    def __repr__(self) -> str:
        return f"Node({self[0]!r}, {self[1]!r})"

    def __str__(self) -> str:
        return repr(self) if self.line is None else self.line


class Stats(NamedTuple):
    """The distribution of a marker over the structures of one size, each equally likely."""

    size: int
    structures: int
    total: int
    mean: Fraction | None
    variance: Fraction | None


class Term(NamedTuple):
    """A term of a cycle index: pairs (i, m) stand for the factors xi^m, and exponents are the markers'."""

    coefficient: Fraction
    cycles: tuple[tuple[int, int], ...]
    exponents: tuple[int, ...]


@dataclass(frozen=True, repr=False)
class CycleIndex:
    """A cycle index. It prints as a polynomial, and Jupyter typesets it."""

    size: int
    markers: tuple[str, ...]
    terms: tuple[Term, ...]
    latex: str
    _text: str

    def __repr__(self) -> str:
        return self._text

    def _repr_latex_(self) -> str | None:
        return f"$\\displaystyle {self.latex}$" if len(self.latex) <= _LONGEST_LATEX else None


class GroupSummary(NamedTuple):
    """The basic facts about a permutation group, whose points are numbered from 1."""

    degree: int
    order: int
    orbits: list[list[int]]
    transitivity: int


class Fit(NamedTuple):
    """The least-squares fit intercept + slope * model(n), with the root mean square of its errors."""

    model: str
    intercept: float
    slope: float
    residual: float


@dataclass(frozen=True)
class Picture:
    """A sheet or a plot, which Jupyter shows inline. A truncated sheet stops at its limit."""

    svg: str = field(repr=False)
    truncated: bool = False
    fit: Fit | None = None

    def save(self, path: Path) -> None:
        """Write the SVG to a file."""
        pathlib.Path(path).write_text(self.svg, encoding="utf-8")

    def _repr_svg_(self) -> str:
        return self.svg


class OeisMatch(NamedTuple):
    """An entry of the OEIS that holds the counts of ``sizes``, after ``position`` other terms."""

    id: str
    name: str | None
    sizes: range
    position: int
    offset: int | None


class Estimate(NamedTuple):
    """An estimate with its 95% confidence interval."""

    value: int
    low: int
    high: int
