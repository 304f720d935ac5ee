"""What the verbs return, where a number or a list will not do."""

from __future__ import annotations

import numbers
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from . import _native, _symbolic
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

    _hash: int | None = None

    def __new__(cls, tag: Any, children: tuple[Any, ...] | None = None) -> Node:
        """From a tag and children, or as any tuple from one iterable of the two."""
        tag, children = tag if children is None else (tag, children)
        return tuple.__new__(cls, (tag, children))

    # A tuple's own methods recurse, and a tree may be deeper than any stack.

    def __hash__(self) -> int:
        if self._hash is None:
            for part in _bottom_up(self):
                if isinstance(part, Node):
                    part._hash = tuple.__hash__(part)
        return self._hash or 0

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, tuple):
            return NotImplemented
        pending: list[tuple[Any, Any]] = [(self, other)]
        while pending:
            ours, theirs = pending.pop()
            if isinstance(ours, tuple) and isinstance(theirs, tuple):
                if len(ours) != len(theirs):
                    return False
                pending += zip(ours, theirs, strict=True)
            elif ours != theirs:
                return False
        return True

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __reduce__(self) -> tuple[Any, ...]:
        parts = _bottom_up(self)
        # A node becomes [], another tuple [its length], and a leaf (itself,).
        rows = [[] if isinstance(p, Node) else [len(p)] if isinstance(p, tuple) else (p,) for p in parts]
        return _unpickle_node, (rows, self.line)

    @property
    def tag(self) -> str:
        """The kind of node."""
        return self[0]

    @property
    def children(self) -> tuple[Any, ...]:
        """Its parts: labels, names, tuples and nodes."""
        return self[1]

    def __repr__(self) -> str:
        text: list[str] = []
        pending: list[Any] = [self]
        while pending:
            part = pending.pop()
            if not isinstance(part, tuple):
                text.append(part)
                continue
            text.append("Node(" if isinstance(part, Node) else "(")
            pending.append(",)" if len(part) == 1 else ")")
            for position, child in enumerate(reversed(part)):
                pending += [", "] * (position > 0) + [child if isinstance(child, tuple) else repr(child)]
        return "".join(text)

    def __str__(self) -> str:
        return repr(self) if self.line is None else self.line


def _bottom_up(root: tuple[Any, ...]) -> list[Any]:
    """Every tuple and leaf of a tree, each after its children."""
    parts, pending = [], [root]
    while pending:
        parts.append(pending.pop())
        if isinstance(parts[-1], tuple):
            pending += parts[-1]
    return parts[::-1]


def _unpickle_node(rows: list[Any], line: str | None) -> Node:
    done: list[Any] = []
    for row in rows:
        if isinstance(row, tuple):
            done.append(row[0])
        else:
            start = len(done) - (row[0] if row else 2)
            done[start:] = [tuple(done[start:]) if row else Node(*done[start:])]
    root: Node = done[0]
    root.line = line
    return root


@dataclass(frozen=True)
class Asymptotics:
    """The count is asymptotic to ``constant * growth**n * n**exponent``, times n! if labeled.

    That holds for the n that leave ``residue`` modulo ``period``. ``mean`` and ``variance`` give the
    coefficient of each of ``"quadratic"``, ``"linear"``, ``"sqrt"``, ``"log"`` and ``"constant"`` in them.
    """

    growth: Decimal
    exponent: Fraction
    constant: Decimal
    period: int
    residue: int
    mean: dict[str, Decimal]
    variance: dict[str, Decimal]


def asymptotics_of(rows: dict[str, str]) -> Asymptotics:
    """From the lines of ``orbitry asymptotics``."""
    mean, variance = (
        {name.removeprefix(prefix): Decimal(text) for name, text in rows.items() if name.startswith(prefix)}
        for prefix in ("mean_", "variance_")
    )
    growth, exponent, constant = (
        Decimal(rows["growth"]),
        Fraction(rows["exponent"]),
        Decimal(rows["constant"]),
    )
    return Asymptotics(
        growth, exponent, constant, int(rows["period"]), int(rows.get("residue", 0)), mean, variance
    )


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

    def _sympy_(self) -> Any:
        """What ``sympy.sympify`` asks for."""
        return _symbolic.polynomial(self.markers, self.terms)

    def _repr_latex_(self) -> str | None:
        return f"$\\displaystyle {self.latex}$" if len(self.latex) <= _LONGEST_LATEX else None


class GroupSummary(NamedTuple):
    """The basic facts about a permutation group, whose points are numbered from 1."""

    degree: int
    order: int
    orbits: list[list[int]]
    transitivity: int


@dataclass(frozen=True)
class Sublattice:
    """The sites of a supercell that share their amounts. ``Va`` is a vacancy."""

    labels: tuple[str, ...]
    sites: int
    variable: bool
    amounts: dict[str, range]
    positions: tuple[tuple[float, ...], ...] = field(repr=False)
    """Without ``volume=``, the sites' coordinates in the supercell, in the order of a configuration."""


@dataclass(frozen=True)
class CrystalSummary:
    """A crystal as it was read: ``volume`` is in primitive cells, and ``degree`` in variable sites."""

    space_group: str
    space_group_number: int
    volume: int
    supercells: int
    degree: int
    order: int | None
    """Without ``volume=``, the number of different permutations of the variable sites."""
    charge: tuple[float, float] | None
    """The least and the greatest charge of a supercell, if every species has one."""
    sublattices: tuple[Sublattice, ...]

    @property
    def species(self) -> tuple[str, ...]:
        """Those of the variable sites. An array holds positions among them."""
        return (*dict.fromkeys(name for own in self.sublattices if own.variable for name in own.amounts),)


def crystal_summary(*row: Any) -> CrystalSummary:
    """From a row of the compiled part."""
    sublattices = (
        Sublattice(
            (*labels,),
            sites,
            variable,
            {name: range(least, most + 1) for name, least, most in amounts},
            (*((*(round(x, 12) + 0.0 for x in position),) for position in positions),),
        )
        for labels, sites, variable, amounts, positions in row[-1]
    )
    fields: list[Any] = [*row[:-1], (*sublattices,)]
    return CrystalSummary(*fields)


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
        """Write the SVG to a file, whole or not at all."""
        _native.write_text(path, self.svg)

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
