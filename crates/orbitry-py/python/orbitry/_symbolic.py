"""Cycle indices and groups as sympy has them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from ._optional import library

if TYPE_CHECKING:
    from ._results import Term


def _marker_names(markers: Sequence[str]) -> list[str]:
    """A marker that is named like a variable gets a ``_``, as in print."""
    names = [*markers]
    for position, name in enumerate(markers):
        if re.fullmatch(r"x\d+", name):
            while name in names:
                name += "_"
            names[position] = name
    return names


def polynomial(markers: Sequence[str], terms: Iterable[Term]) -> Any:
    sympy = library("sympy")
    symbols = [sympy.Symbol(name) for name in _marker_names(markers)]

    def product(term: Term) -> Any:
        return sympy.Mul(
            sympy.Rational(term.coefficient.numerator, term.coefficient.denominator),
            *(sympy.Symbol(f"x{length}") ** times for length, times in term.cycles),
            *(symbol**exponent for symbol, exponent in zip(symbols, term.exponents, strict=True)),
        )

    return sympy.Add(*map(product, terms))


def group(degree: int, generators: Sequence[Sequence[int]]) -> Any:
    combinatorics = library("sympy.combinatorics")
    # The identity alone keeps the degree of a trivial group.
    return combinatorics.PermutationGroup(
        [combinatorics.Permutation([*images]) for images in generators or [range(degree)]]
    )
