"""The verbs as functions, which take a program's text as well as a family."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, Concatenate, ParamSpec, TypeVar

from ._arguments import Path
from ._counting import counts_by_size, stats_by_size, symmetries_by_size
from ._family import Family, as_family
from ._generators import is_foreign_group
from ._groups import Group
from ._jobs import Options, merge_files

if TYPE_CHECKING:
    from typing_extensions import Unpack

_P = ParamSpec("_P")
_T = TypeVar("_T")


def on_programs(method: Callable[Concatenate[Family, _P], _T]) -> Callable[Concatenate[Family | str, _P], _T]:
    def verb(program: Family | str, /, *arguments: _P.args, **keywords: _P.kwargs) -> _T:
        return method(
            Group(program) if is_foreign_group(program) else as_family(program), *arguments, **keywords
        )

    # The names are those under which pickle finds it.
    verb.__module__, verb.__name__, verb.__qualname__ = "orbitry", method.__name__, method.__name__
    verb.__doc__, verb.__wrapped__ = method.__doc__, method  # type: ignore[attr-defined]
    return verb


def merge(files: Path | Iterable[Path], **options: Unpack[Options]) -> Any:
    """The result of a count, as its verb here gives it, from the files of ``orbitry … --shard``."""
    paths = [files] if isinstance(files, str | os.PathLike) else [*files]
    question, answer = merge_files(paths, options)
    if question.is_regular:
        return answer
    own = question.fixed_size
    if question.by_symmetry:
        found = symmetries_by_size(answer, own)
    else:
        found = stats_by_size(answer) if question.is_stats else counts_by_size(answer, question.inventory)
    if own is not None and found.keys() <= {own}:
        return found.get(own, {})
    if question.size is not None:
        return found.get(question.size, {})
    first, last = question.sizes or (0, 10)
    return [found.get(size, {}) for size in range(first, last + 1)]
