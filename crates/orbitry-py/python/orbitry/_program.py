"""A program that has been read, and the sizes that a verb asks it about."""

from __future__ import annotations

import os
import pathlib
from collections.abc import Callable
from typing import Any, Literal

from . import _native
from ._arguments import Path, Sizes, several, span, whole
from ._errors import InputError, warn

#: The first size and the last.
Span = tuple[int, int] | None
#: Sizes that lie further apart than this on average are computed one by one.
_SPARSE = 16


def read_text(path: Path) -> str:
    """The text of a file in any usual encoding."""
    try:
        return _native.Family.decode(pathlib.Path(path).read_bytes())
    except OSError as error:
        raise InputError(f"cannot read {os.fspath(path)}: {error.strerror}") from error


class Program:
    """What the verbs of a ``Family`` share."""

    _syntax: str = "orbitry"
    _start: str | None = None
    _parsed: _native.Family | None = None
    #: The texts of files that the program names, where a pickle brought them or they were never on a disk.
    _files: tuple[tuple[str, str], ...] = ()
    #: What the program cannot say of the object that it was built from, such as the names of a graph's nodes.
    _origin: Any = None

    def __init__(
        self, text: str, *, syntax: Literal["orbitry", "combstruct"] = "orbitry", start: str | None = None
    ) -> None:
        """Read a program, or a grammar of Maple's combstruct and perhaps its start symbol."""
        if syntax not in ("orbitry", "combstruct"):
            raise InputError(f"unknown syntax {syntax!r}: the syntaxes are 'orbitry' and 'combstruct'")
        if start is not None and syntax != "combstruct":
            raise InputError("start= goes with syntax='combstruct'")
        self._text, self._syntax, self._start = text, syntax, start
        self._compiled()

    @property
    def text(self) -> str:
        """The program."""
        return self._text

    def _known_files(self) -> list[tuple[str, str]]:
        return [*self._files] if self._parsed is None else self._parsed.files()

    def _compiled(self) -> _native.Family:
        if self._parsed is None:
            is_combstruct = self._syntax == "combstruct"
            self._parsed = _native.Family(self.text, is_combstruct, self._start, self._known_files())
            for note in self._parsed.notes():
                warn(note)
        return self._parsed

    def _at(self, sizes: Span) -> _native.Family:
        """The compiled program, once its notes about these values of ``n`` have been given."""
        compiled = self._compiled()
        if compiled.is_crystal() and compiled.fixed_size() is None:
            for note in compiled.notes_at(sizes):
                warn(note)
        return compiled

    def _for_sizes(self, n: Sizes, answers: Callable[[Span], dict[int, Any]], at_once: bool = False) -> Any:
        """The answer for each size that ``n`` asks for, from a function that answers for a span of them."""
        own, sizes = self._compiled().fixed_size(), several(n)
        if n is None and own is not None:
            return answers(None).get(own, {})
        wanted = range(11) if n is None else [whole(n, "a size")] if sizes is None else sizes  # type: ignore[arg-type]
        if not wanted:
            return []
        first, last = span(wanted)
        found: dict[int, Any] = {}
        if at_once or wanted == range(first, last + 1) or last - first < _SPARSE * len(wanted):
            found = answers(None if n is None else (first, last))
        else:
            for size in sorted(set(wanted), reverse=True):
                found.update(answers((size, size)))
        if own is not None and any(size not in found for size in wanted):
            raise InputError(f"this family has {own} points whatever n says; write `n` in it to vary them")
        # Only counts with markers leave a size out.
        results = [found.get(size, {}) for size in wanted]
        return results if n is None or sizes is not None else results[0]
