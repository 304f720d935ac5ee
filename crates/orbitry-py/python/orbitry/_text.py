"""Expressions that are built in Python, and their text as a program. Nothing here recurses."""

from __future__ import annotations

import re
from collections import Counter
from typing import Any, TypeAlias

from ._errors import InputError

#: How tightly each form binds.
SUM, OVERLAY, PRODUCT, POWER, POSTFIX = range(5)
#: A part that lies deeper than this becomes a definition, well within the language's limit on nesting.
_DEEPEST = 50
#: A part without parts becomes a definition if it is used twice and is longer than this.
_LONGEST_REPEATED = 60

#: Text, or a part with the least level that it may have without parentheses.
Piece: TypeAlias = "str | tuple[Expression, int]"


class Expression:
    """Text with other expressions in it. One that was declared has a name, and may reach itself."""

    _level: int = POSTFIX
    _pieces: tuple[Piece, ...] = ()
    _name: str | None = None
    _marker: str | None = None

    @classmethod
    def _of(cls, level: int, *pieces: Piece) -> Any:
        expression = object.__new__(cls)
        expression._level, expression._pieces = level, pieces
        return expression

    def _parts(self) -> list[Expression]:
        return [piece[0] for piece in self._pieces if not isinstance(piece, str)]

    def _reached(self) -> list[Expression]:
        """Every expression within this one once, as a reader would meet them."""
        found: dict[int, Expression] = {}
        pending = [self]
        while pending:
            expression = pending.pop()
            if id(expression) not in found:
                found[id(expression)] = expression
                pending += reversed(expression._parts())
        return list(found.values())

    def __reduce__(self) -> tuple[Any, ...]:
        reached = self._reached()
        numbers = {id(expression): number for number, expression in enumerate(reached)}

        def row(own: Expression) -> tuple[Any, ...]:
            pieces = [p if isinstance(p, str) else (numbers[id(p[0])], p[1]) for p in own._pieces]
            return type(own), own._level, pieces, own._name, own._marker

        return _unpickle, ([row(expression) for expression in reached],)

    def _program(self) -> str:
        reached = self._reached()
        for expression in reached:
            if not expression._pieces:
                raise InputError(f"`{expression._name}` is declared, but not yet defined")
        uses = Counter(id(part) for expression in reached for part in expression._parts())
        texts = (piece for expression in reached for piece in expression._pieces if isinstance(piece, str))
        taken = set(re.findall(r"\w+", " ".join(texts)))
        names: dict[int, str] = {}
        defined: list[Expression] = []

        def define(expression: Expression) -> None:
            name = expression._name or f"_{len(names) + 1}"
            while name in taken:
                name += f"_{len(names) + 1}"
            taken.add(name)
            names[id(expression)] = name
            defined.append(expression)

        for expression in reached:
            is_large = bool(expression._parts()) or sum(map(len, expression._pieces)) > _LONGEST_REPEATED
            if expression._name or (uses[id(expression)] > 1 and is_large):
                define(expression)

        def write(root: Expression) -> str:
            text, pending = [], [(piece, root._level, 0) for piece in reversed(root._pieces)]
            while pending:
                piece, outer, depth = pending.pop()
                if isinstance(piece, str):
                    text.append(piece)
                    continue
                part, least = piece
                # A long sum or product is flat.
                depth += not (outer == least == part._level and least in (SUM, PRODUCT))
                if depth > _DEEPEST and id(part) not in names and part._parts():
                    define(part)
                if id(part) in names:
                    text.append(names[id(part)])
                    continue
                pieces = part._pieces if part._level >= least else ("(", *part._pieces, ")")
                pending += [(inner, part._level, depth) for inner in reversed(pieces)]
            return "".join(text)

        def statements() -> list[str]:
            result = names.get(id(self)) or write(self)
            # Writing a definition may add others.
            return [*(f"{names[id(own)]} = {write(own)}" for own in defined), result]

        lines = statements()
        # Markers are ordered as they appear in the text, which definitions would change.
        marks = [expression for expression in reached if expression._marker]
        if defined and len({mark._marker for mark in marks}) > 1:
            for mark in marks:
                if id(mark) not in names:
                    define(mark)
            defined[:] = marks + [expression for expression in defined if not expression._marker]
            lines = statements()
        return "; ".join(lines[:-1] if defined and defined[-1] is self else lines)


def _unpickle(rows: list[tuple[Any, ...]]) -> Expression:
    built: list[Expression] = [object.__new__(row[0]) for row in rows]
    for own, (_, level, pieces, name, marker) in zip(built, rows, strict=True):
        own._level, own._name, own._marker = level, name, marker
        own._pieces = tuple(p if isinstance(p, str) else (built[p[0]], p[1]) for p in pieces)
    return built[0]


def word(name: str, what: str) -> str:
    """A name that may stand bare in a program."""
    if not re.fullmatch(r"[^\W\d]\w*", name):
        raise InputError(f"{name!r} cannot name {what}: use letters, digits and underscores")
    return name


def quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def listed(items: list[list[Piece]], before: str, after: str) -> list[Piece]:
    pieces: list[Piece] = [before]
    for number, item in enumerate(items):
        pieces += [", ", *item] if number else item
    return [*pieces, after]
