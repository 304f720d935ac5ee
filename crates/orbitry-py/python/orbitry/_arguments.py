"""Checks of the numbers that callers pass."""

from __future__ import annotations

import operator
import os
import secrets
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any, SupportsIndex, TypeAlias, TypeVar

from ._errors import InputError, RefusedError
from ._optional import plain

Path: TypeAlias = str | os.PathLike[str]
Sizes: TypeAlias = SupportsIndex | Iterable[SupportsIndex] | None
Where: TypeAlias = Mapping[str, SupportsIndex] | None
WhereRanges: TypeAlias = Mapping[str, SupportsIndex | range] | None
_T = TypeVar("_T")


def is_integer(value: object) -> bool:
    """NumPy's arrays claim to be integers too."""
    return isinstance(value, SupportsIndex) and getattr(value, "ndim", 0) == 0


def ordered(values: Iterable[_T], what: str) -> Iterable[_T]:
    """Refuses a set, which has no order, and a mapping, which would be read as its keys."""
    if isinstance(values, set | frozenset | Mapping):
        raise TypeError(f"{what} must be a list, not a {type(values).__name__}")
    return values


def by_point(mapping: Mapping[Any, _T], what: str) -> tuple[list[_T], int]:
    """The values of a mapping from the points 0, 1, … or 1, 2, …, and the first point."""
    base = int(0 not in mapping)
    if any(point not in mapping for point in range(base, base + len(mapping))):
        raise InputError(
            f"the keys of {what} must be all the points, numbered from 0 or from 1: "
            "networkx has convert_node_labels_to_integers"
        )
    return [mapping[point] for point in range(base, base + len(mapping))], base


def whole(value: SupportsIndex, what: str) -> int:
    """A number from 0 that fits a machine word. Sage's and NumPy's integers will do."""
    number = operator.index(value)
    if number < 0:
        raise InputError(f"{what} must not be negative")
    if number >> 64:
        raise RefusedError(f"{what} is too large: the limit is 2^64 - 1")
    return number


def optional(value: SupportsIndex | None, what: str) -> int | None:
    return None if value is None else whole(value, what)


def integer(value: Any, what: str) -> int:
    """An entry of an array, in which a truth value or a float may stand for an integer."""
    value = plain(value)
    if isinstance(value, float) and value.is_integer():
        return int(value)
    if not isinstance(value, SupportsIndex):
        raise InputError(f"{what} must be a whole number, not {value!r:.60}")
    return int(operator.index(value))


def first_point(base: SupportsIndex | None) -> int | None:
    if base not in (None, 0, 1):
        raise InputError("base= is 0 or 1")
    return optional(base, "the base")


def one_of(format: str, formats: Sequence[str]) -> None:
    if format not in formats:
        *most, last = map(repr, formats)
        raise InputError(f"unknown format {format!r}: the formats are {', '.join(most)} and {last}")


def truth(value: object) -> bool | None:
    return None if value is None else bool(value)


def decimal(value: SupportsIndex) -> str:
    """The digits of an integer of any length, which ``str`` refuses past 4300."""
    return format(Decimal(operator.index(value)), "f")


def seed_or_new(seed: SupportsIndex | None) -> int:
    return secrets.randbits(64) if seed is None else whole(seed, "the seed")


def conditions(where: Where) -> tuple[tuple[str, int], ...]:
    return tuple((name, whole(exponent, "an exponent")) for name, exponent in (where or {}).items())


def fixed_and_ranges(where: WhereRanges) -> tuple[list[tuple[str, int]], list[tuple[str, int, int]]]:
    """The markers that have one exponent, and those that have a range, with both its ends."""
    fixed, ranges = [], []
    for name, wanted in (where or {}).items():
        if not isinstance(wanted, range):
            fixed.append((name, whole(wanted, "an exponent")))
        elif wanted and wanted.step == 1:
            ranges.append((name, whole(wanted[0], "an exponent"), whole(wanted[-1], "an exponent")))
        else:
            raise InputError(f"the exponents of `{name}` are a range with a step of 1 that is not empty")
    return fixed, ranges


def several(n: Sizes) -> Sequence[int] | None:
    """The sizes, unless ``n`` is one size or none."""
    if isinstance(n, range):
        for end in [n[0], n[-1]] if n else []:
            whole(end, "a size")
        return n
    if isinstance(n, str):
        raise TypeError("sizes are an integer, or a range or a list of them")
    if is_integer(n) or not isinstance(n, Iterable):
        return None
    return [whole(size, "a size") for size in ordered(n, "the sizes")]


def span(sizes: Sequence[int]) -> tuple[int, int]:
    """The least and the largest of some sizes."""
    if not sizes:
        raise InputError("the range of sizes is empty")
    ends = [sizes[0], sizes[-1]] if isinstance(sizes, range) else sizes
    return min(ends), max(ends)


def consecutive(n: Sizes) -> tuple[int, int] | None:
    """The first and the last of sizes that must have no gaps."""
    sizes = several(n)
    if sizes is None:
        size = optional(n, "a size")  # type: ignore[arg-type]
        return None if size is None else (size, size)
    first, last = span(sizes)
    steps = zip(sizes, range(first, last + 2), strict=False)
    if sizes != range(first, last + 1) and any(size != expected for size, expected in steps):
        raise InputError("these sizes must be consecutive, as in range(1, 11)")
    return first, last
