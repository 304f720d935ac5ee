"""Conditions on colorings. Each holds for all its images under the group. Points are numbered from 1."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, TypeAlias

from ._arguments import ordered
from ._species import Number, amount, number
from ._text import POSTFIX, SUM, Expression, Piece, listed, quoted


class Condition(Expression):
    """An argument of ``Colorings``."""

    def __repr__(self) -> str:
        return self._program()


class NamedTuples(Expression):
    """Tuples of points that the group's shape gives."""

    def __repr__(self) -> str:
        return self._program()


#: One tuple of points, several, or a name such as ``Neighbors``. ``slice(1, n + 1)`` in a tuple is 1 to n.
Tuples: TypeAlias = NamedTuples | Iterable[Number | slice] | Iterable[Iterable[Number | slice]]
#: A name, or a number from 1.
Color: TypeAlias = str | Number

Points: NamedTuples = NamedTuples._of(POSTFIX, "Points")
Neighbors: NamedTuples = NamedTuples._of(POSTFIX, "Neighbors")
Rows: NamedTuples = NamedTuples._of(POSTFIX, "Rows")
Columns: NamedTuples = NamedTuples._of(POSTFIX, "Columns")
Diagonals: NamedTuples = NamedTuples._of(POSTFIX, "Diagonals")
Onto: Condition = Condition._of(POSTFIX, "Onto")
Asymmetric: Condition = Condition._of(POSTFIX, "Asymmetric")


def condition(name: str, *arguments: list[Piece]) -> Condition:
    built: Condition = Condition._of(POSTFIX, *listed([*arguments], f"{name}(", ")"))
    return built


def points(value: Any) -> list[Piece]:
    if isinstance(value, NamedTuples):
        return [(value, SUM)]
    if isinstance(value, str) or not isinstance(value, Iterable):
        raise TypeError(f"expected points in a list, or a name such as Neighbors, not {type(value).__name__}")
    items = ordered(value, "a tuple of points")
    return listed([points(own) if isinstance(own, Iterable) else amount(own) for own in items], "[", "]")


def _color(color: Color) -> list[Piece]:
    return [quoted(color) if isinstance(color, str) else number(color)]


def _colors(colors: Iterable[Color]) -> list[Piece]:
    if isinstance(colors, str):
        raise TypeError("give the colors in a list")
    return listed([_color(color) for color in colors], "[", "]")


def Differ(tuples: Tuples) -> Condition:
    """Within each tuple, all colors differ."""
    return condition("Differ", points(tuples))


def Avoid(tuples: Tuples, pattern: Iterable[Color]) -> Condition:
    """No tuple has these colors in this order."""
    return condition("Avoid", points(tuples), _colors(ordered(pattern, "the pattern")))


def Uses(tuples: Tuples, color: Color, times: Number | range | slice) -> Condition:
    """Each tuple has the color so many times: ``2``, ``range(3)`` for at most 2, or ``slice(1, None)``."""
    return condition("Uses", points(tuples), _color(color), amount(times))


def Only(tuples: Tuples, colors: Iterable[Color]) -> Condition:
    """These points take only these colors."""
    return condition("Only", points(tuples), _colors(colors))
