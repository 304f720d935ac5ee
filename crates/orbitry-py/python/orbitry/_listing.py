"""Lazy iterators of structures."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable, Iterable, Iterator
from typing import Any, Protocol

from . import _native
from ._errors import InputError
from ._results import Node


class Source(Protocol):
    """The structures of one size, as they come from other threads."""

    def take(self) -> tuple[Any, int] | None:
        """The next value and the number of structures in it, or None at the end."""

    def close(self) -> None:
        """Stop the work."""


class Entries:
    """A source that converts one structure at a time."""

    def __init__(self, stream: _native.Stream, convert: Callable[[Any], Any]) -> None:
        self._stream, self._convert = stream, convert

    def take(self) -> tuple[Any, int] | None:
        entry = self._stream.take(Node)
        return None if entry is None else (self._convert(entry), 1)

    def close(self) -> None:
        self._stream.close()


class Listing(Iterator[Any]):
    """Reads sources in turn. Unlike a generator, it can go on after Ctrl-C. Dropping it stops the work.

    Threads that share it take turns.
    """

    def __init__(self, starts: Iterable[Callable[[int | None], Source]], limit: int | None) -> None:
        """A source is started with the number of structures that are still wanted."""
        self._starts, self._left = iter(starts), limit
        self._process, self._reading = os.getpid(), threading.RLock()
        self._start = next(self._starts, None)
        # The first is started now, so that a mistake is raised where it was made.
        self._source = self._start(limit) if self._start else None

    def __next__(self) -> Any:
        if os.getpid() != self._process:
            raise InputError("this listing was started before a fork: start another in this process")
        with self._reading:
            return self._take()

    def _take(self) -> Any:
        while self._start and self._left != 0:
            source = self._source = self._source or self._start(self._left)
            try:
                taken = source.take()
            except Exception:
                self.close()
                raise
            if taken is None:
                self._source, self._start = None, next(self._starts, None)
                continue
            if self._left is not None:
                self._left -= taken[1]
                if self._left == 0:
                    self.close()
            return taken[0]
        self.close()
        raise StopIteration

    def close(self) -> None:
        """Stop the work now."""
        source, self._starts, self._source, self._start = self._source, iter(()), None, None
        if source:
            source.close()
