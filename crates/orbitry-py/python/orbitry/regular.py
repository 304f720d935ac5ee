"""Regular families: sets of permutations in which exactly r map x to y, for all points x and y.

A group is a number k for ``Symmetric(k)``, a program, a ``Family``, or a group of sympy or Sage.
``n`` is the value of ``n`` in its program. A permutation is the list of the images of 1, 2, ….
"""

from __future__ import annotations

import builtins
import os
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, Literal, SupportsIndex

from . import _native
from ._arguments import Path, optional, whole
from ._drawing import sheet
from ._errors import InputError, NotRegularError
from ._family import Family, as_family
from ._generators import image_lists, is_foreign_group
from ._groups import Group, GroupLike
from ._jobs import LongOptions, Options, answer, job
from ._listing import Entries, Listing
from ._native import Question
from ._program import read_text
from ._results import Estimate, Picture

if TYPE_CHECKING:
    from typing_extensions import Unpack

__all__ = ["bound", "check", "count", "draw", "estimate", "find", "list"]


def _family(group: GroupLike) -> Family:
    if isinstance(group, SupportsIndex):
        return Family(str(whole(group, "the degree")))
    return Group(group) if is_foreign_group(group) else as_family(group)


def _regular(group: GroupLike, n: SupportsIndex | None) -> _native.Regular:
    return _native.Regular(_family(group)._compiled(), optional(n, "n"))


def count(
    group: GroupLike,
    r: SupportsIndex | None = None,
    *,
    n: SupportsIndex | None = None,
    **options: Unpack[LongOptions],
) -> Any:
    """The number of r-regular families, or without r the list of these numbers from r = 0.

    >>> count(4)
    [1, 24, 255, 640, 255, 24, 1]
    """
    question = Question.regular_count(_family(group)._compiled(), optional(n, "n"), optional(r, "r"))
    return answer(question, options)


def bound(
    numbers: Iterable[SupportsIndex],
    weights: Iterable[SupportsIndex] | None = None,
    **options: Unpack[LongOptions],
) -> int:
    """The upper bound of Kollár and Mačaj on all the families on as many points as there are numbers.

    With weights it is their one-variable bound.

    >>> bound([1, 2, 4, 8])
    5112
    """

    def checked(values: Iterable[SupportsIndex]) -> builtins.list[int]:
        if isinstance(values, Mapping):
            raise TypeError("give the numbers as a list, not as a mapping")
        return [whole(value, "a number") for value in values]

    question = Question.regular_bound(checked(numbers), None if weights is None else checked(weights))
    result: int = answer(question, options)
    return result


def estimate(
    group: GroupLike,
    r: SupportsIndex | None = None,
    *,
    n: SupportsIndex | None = None,
    method: Literal["sequential", "backtrack"] = "sequential",
    seed: SupportsIndex | None = None,
    samples: SupportsIndex | None = None,
    **options: Unpack[Options],
) -> Estimate:
    """An estimate of the number of r-regular families, or of them all. A seed repeats a run."""
    if method not in ("sequential", "backtrack"):
        raise InputError(f"unknown method {method!r}: the methods are 'sequential' and 'backtrack'")
    settings = (
        optional(r, "r"),
        method == "backtrack",
        optional(seed, "the seed"),
        optional(samples, "samples"),
    )
    return Estimate(*_regular(group, n).estimate(job(options), *settings))


def list(
    group: GroupLike,
    r: SupportsIndex,
    *,
    n: SupportsIndex | None = None,
    limit: SupportsIndex | None = None,
    **options: Unpack[Options],
) -> Iterator[builtins.list[builtins.list[int]]]:
    """A lazy iterator over the r-regular families."""

    def start(limit: int | None) -> Entries:
        stream = _regular(group, n).stream(job(options), whole(r, "r"))
        return Entries(stream, lambda entry: [[*images] for images in entry[1]])

    return Listing([start], optional(limit, "the limit"))


def find(
    group: GroupLike,
    r: SupportsIndex | None = None,
    *,
    n: SupportsIndex | None = None,
    **options: Unpack[Options],
) -> builtins.list[builtins.list[int]] | None:
    """An r-regular family, or one of the least r from 1. None means that it is proven not to exist."""
    return _regular(group, n).find(job(options), optional(r, "r"))


def draw(
    group: GroupLike,
    r: SupportsIndex,
    *,
    n: SupportsIndex | None = None,
    limit: SupportsIndex | None = None,
    title: str | None = None,
    **options: Unpack[Options],
) -> Picture:
    """A sheet of the first r-regular families, each as an array."""
    wanted = sheet(limit=optional(limit, "the limit"), title=title)
    return Picture(*_regular(group, n).draw(job(options), whole(r, "r"), wanted))


def _regularity(group: Group) -> int:
    """The r of all the elements of a group, which is the order of a stabilizer if it is transitive."""
    degree, order, orbits, _ = group.group()
    if len(orbits) != 1:
        raise NotRegularError(f"not a regular family: this group has {len(orbits)} orbits")
    r: int = order // degree
    return r


def check(
    permutations: Iterable[Any] | GroupLike | None = None,
    *,
    file: Path | None = None,
    base: Literal[0, 1] | None = None,
    degree: SupportsIndex | None = None,
    format: str | None = None,
) -> int:
    """The r of a family, as lists of images from 0 or 1 or in a file; else raises ``NotRegularError``.

    A group stands for all its elements. ``base``, ``degree`` and ``format`` settle how to read a file that
    leaves them in doubt.

    >>> check([[1, 2], [2, 1]])
    1
    """
    if file is not None and permutations is None:
        settings = optional(base, "the base"), format, optional(degree, "the degree")
        r, reason = _native.Regular.check_text(read_text(file), *settings)
    elif file is None and (isinstance(permutations, Group) or is_foreign_group(permutations)):
        return _regularity(Group(permutations))
    elif file is None and permutations is not None and not isinstance(permutations, str | os.PathLike):
        if isinstance(permutations, Mapping):
            raise TypeError("give the permutations themselves, as the mapping's values()")
        rows = image_lists([*permutations], base)
        # An image past the degree is wrong whatever it is.
        r, reason = _native.Regular.check([[min(image, len(row) + 1) for image in row] for row in rows])
    else:
        raise TypeError("give lists of images, or file=")
    if r is None:
        raise NotRegularError(f"not a regular family: {reason}")
    return r
