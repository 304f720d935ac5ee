"""Structures as Python values, and lazy iterators of them."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

from . import _native
from ._arguments import by_point, ordered
from ._errors import InputError
from ._results import Node


def value(entry: tuple[str, Any, int | None]) -> Any:
    """What a verb gives for an entry of the compiled part."""
    line, tree, orbit_size = entry
    if isinstance(tree, Node):
        tree.line = line
    structure = line if tree is None else tree
    return structure if orbit_size is None else (structure, orbit_size)


def line_of(structure: object) -> str:
    """A structure as the compiled part reads it."""
    if isinstance(structure, Node):
        if structure.line is None:
            raise InputError("give a whole structure as a verb returned it, or write one as text")
        return structure.line
    if isinstance(structure, Mapping):
        structure = by_point(structure, "a coloring")[0]
    if isinstance(structure, Iterable) and not isinstance(structure, str):
        entries = [str(entry) for entry in ordered(structure, "a structure")]
        # Tabs, or the brackets around a lone number, keep an entry from being read as several colors.
        return f"[{entries[0]}]" if len(entries) == 1 and entries[0].isdigit() else "\t".join(entries)
    return str(structure)


class Listing(Iterator[Any]):
    """Reads streams in turn. Unlike a generator, it can go on after Ctrl-C. Dropping it stops the work.

    Threads that share it take turns.
    """

    def __init__(
        self,
        streams: Iterable[Callable[[], _native.Stream]],
        limit: int | None,
        convert: Callable[[tuple[str, Any, int | None]], Any] = value,
    ) -> None:
        self._starts, self._left, self._convert = iter(streams), limit, convert
        self._process, self._reading = os.getpid(), threading.RLock()
        self._start = next(self._starts, None)
        # The first is started now, so that a mistake is raised where it was made.
        self._stream = self._start() if self._start else None

    def __next__(self) -> Any:
        if os.getpid() != self._process:
            raise InputError("this listing was started before a fork: start another in this process")
        with self._reading:
            return self._take()

    def _take(self) -> Any:
        while self._start and self._left != 0:
            stream = self._stream = self._stream or self._start()
            try:
                entry = stream.take(Node)
            except Exception:
                self.close()
                raise
            if entry is None:
                self._stream, self._start = None, next(self._starts, None)
                continue
            if self._left is not None:
                self._left -= 1
                if self._left == 0:
                    self.close()
            return self._convert(entry)
        self.close()
        raise StopIteration

    def close(self) -> None:
        """Stop the work now."""
        stream, self._starts, self._stream, self._start = self._stream, iter(()), None, None
        if stream:
            stream.close()
