"""Families: programs with all the verbs."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Literal

from ._arguments import Path
from ._counting import Counting
from ._drawing import Drawing
from ._enumerating import Enumerating
from ._program import read_text


class Family(Counting, Enumerating, Drawing):
    """A species, a group, a set of colorings or a crystal, read from a program.

    ``n`` is a size, and is also the value of ``n`` in the program. A verb that is given a range or a list of
    sizes returns a list. Without ``n``, a group or a coloring has its own size, and a species 0 to 10.
    ``labeled=True`` asks for labeled structures instead of isomorphism classes. Every verb takes the keywords
    of ``Options``, and those that count take ``LongOptions``.

    >>> Family("T = X*Set(T)").count(range(7))
    [0, 1, 1, 2, 4, 9, 20]
    """

    @staticmethod
    def read(
        path: Path, *, syntax: Literal["orbitry", "combstruct"] = "orbitry", start: str | None = None
    ) -> Family:
        """Read a program from a file in any usual encoding."""
        return Family(read_text(path), syntax=syntax, start=start)

    def __repr__(self) -> str:
        syntax = "" if self._syntax == "orbitry" else f", syntax={self._syntax!r}, start={self._start!r}"
        return f"Family({self.text!r}{syntax})"

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickle, (self.text, self._syntax, self._start, self._compiled().files())


# Pickles name this function, so it stays here.
def _unpickle(text: str, syntax: Any, start: str | None, files: Iterable[tuple[str, str]] = ()) -> Family:
    family = Family.__new__(Family)
    family._text, family._syntax, family._start, family._files = text, syntax, start, (*files,)
    return family


def as_family(program: Family | str) -> Family:
    if isinstance(program, Family):
        return program
    if not isinstance(program, str):
        raise TypeError(f"expected a program's text or a Family, not {type(program).__name__}")
    return Family(program)
