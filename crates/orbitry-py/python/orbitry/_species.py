"""Species that are built with operators."""

from __future__ import annotations

import builtins
import contextlib
import hashlib
import inspect
import operator
import os
import re
from collections.abc import Callable, Iterable
from typing import Any, Literal, SupportsIndex, TypeAlias

from ._arguments import Path, decimal
from ._errors import InputError
from ._family import Family
from ._text import OVERLAY, POSTFIX, POWER, PRODUCT, SUM, Expression, Piece, listed, quoted, word


def _digits(value: SupportsIndex) -> str:
    return decimal(value) if operator.index(value) >= 0 else f"(0 - {decimal(-operator.index(value))})"


class Size(Expression):
    """``n``, the size that a verb is asked for, and arithmetic on it."""

    def _join(self, level: int, left: Number, sign: str, right: Number) -> Size:
        if not all(isinstance(side, Size | SupportsIndex) for side in (left, right)):
            return NotImplemented  # type: ignore[no-any-return]
        joined: Size = Size._of(level, number(left, level + (level == POWER)), sign, number(right, level + 1))
        return joined

    def __add__(self, other: Number) -> Size:
        return self._join(SUM, self, " + ", other)

    def __radd__(self, other: Number) -> Size:
        return self._join(SUM, other, " + ", self)

    def __sub__(self, other: Number) -> Size:
        return self._join(SUM, self, " - ", other)

    def __rsub__(self, other: Number) -> Size:
        return self._join(SUM, other, " - ", self)

    def __mul__(self, other: Number) -> Size:
        return self._join(PRODUCT, self, "*", other)

    def __rmul__(self, other: Number) -> Size:
        return self._join(PRODUCT, other, "*", self)

    def __pow__(self, other: Number) -> Size:
        return self._join(POWER, self, "^", other)

    def __rpow__(self, other: Number) -> Size:
        return self._join(POWER, other, "^", self)

    def __repr__(self) -> str:
        return self._program()


Number: TypeAlias = SupportsIndex | Size
n: Size = Size._of(POSTFIX, "n")


def number(value: Number, least: int = SUM) -> Piece:
    return (value, least) if isinstance(value, Size) else _digits(value)


def call(name: str, /, *arguments: Piece, **keywords: Piece | None) -> list[Piece]:
    """The pieces of ``name(arguments)``, without the keywords that are None."""
    named: list[list[Piece]] = [[f"{key}=", value] for key, value in keywords.items() if value is not None]
    return listed([[argument] for argument in arguments] + named, f"{name}(", ")")


def memory_file(kind: str, text: str) -> tuple[str, str]:
    """A name for a text that a program reads as a file, though it is on no disk; and the text."""
    return f"<{kind} {hashlib.sha256(text.encode()).hexdigest()[:16]}>", text


class Built(Expression, Family):
    """A family whose program is written when a verb first needs it."""

    _written: str | None = None

    @property
    def text(self) -> str:
        """The program, which the command line takes too."""
        if self._written is None:
            self._written = self._program()
        return self._written

    def _known_files(self) -> builtins.list[tuple[str, str]]:
        parts = (part for part in self._reached() if isinstance(part, Family))
        return [file for part in parts for file in Family._known_files(part)]

    def __reduce__(self) -> tuple[Any, ...]:
        if any("file=" in part._pieces for part in self._reached()):
            # A program that is wrong, or not yet whole, may be pickled all the same.
            with contextlib.suppress(InputError):
                self._compiled()
        state = {"_files": (*dict(self._known_files()).items(),), "_origin": self._origin}
        return (*Expression.__reduce__(self), {name: own for name, own in state.items() if own} or None)

    def __repr__(self) -> str:
        try:
            return self.text
        except InputError as error:
            return f"<species in which {error}>"


def _operand(value: Species | SupportsIndex, least: int = SUM) -> Piece:
    if isinstance(value, Species):
        return value, least
    if not isinstance(value, SupportsIndex):
        raise TypeError(
            f"expected a species that is built with operators, or an integer, not {type(value).__name__}"
        )
    return _digits(value)


def _species(level: int, *pieces: Piece) -> Species:
    species: Species = Species._of(level, *pieces)
    return species


def _binary(level: int, left: Any, sign: str, right: Any) -> Species:
    if not all(isinstance(side, Species | SupportsIndex) for side in (left, right)):
        return NotImplemented  # type: ignore[no-any-return]
    return _species(level, _operand(left, level), sign, _operand(right, level + 1))


class Species(Built):
    """A species, with the verbs of a ``Family``. In its operators an integer k is k empty structures.

    ``F + G``, ``F - G``, ``F * G``, ``F ** k``, the composition ``F(G)``, the functorial composition
    ``F @ G``, and the restrictions ``F[3]``, ``F[2:]``, ``F[2:5]`` (sizes 2, 3 and 4),
    ``F["odd"]`` and ``F["even"]``.

    >>> Bracelet.cartesian(Set * Set).count(range(8))
    [0, 2, 3, 4, 6, 8, 13, 18]
    """

    # Without this, Python would iterate through __getitem__ for ever.
    __iter__ = None

    def __init__(self, value: SupportsIndex) -> None:
        """The species of ``value`` empty structures."""
        self._pieces = (_digits(value),)

    def __add__(self, other: Species | SupportsIndex) -> Species:
        return _binary(SUM, self, " + ", other)

    def __radd__(self, other: SupportsIndex) -> Species:
        return _binary(SUM, other, " + ", self)

    def __sub__(self, other: Species | SupportsIndex) -> Species:
        return _binary(SUM, self, " - ", other)

    def __rsub__(self, other: SupportsIndex) -> Species:
        return _binary(SUM, other, " - ", self)

    def __neg__(self) -> Species:
        return 0 - self

    def __mul__(self, other: Species | SupportsIndex) -> Species:
        return _binary(PRODUCT, self, "*", other)

    def __rmul__(self, other: SupportsIndex) -> Species:
        return _binary(PRODUCT, other, "*", self)

    def __pow__(self, exponent: Number) -> Species:
        return _species(POWER, (self, POSTFIX), "^", number(exponent, POSTFIX))

    def __matmul__(self, other: Species) -> Species:
        return _binary(OVERLAY, self, " @ ", other)

    def __call__(
        self, inner: Species | SupportsIndex | None = None, /, *, arity: Number | None = None
    ) -> Species:
        """The composition with ``inner``; or another arity of ``Magma``, ``Relation`` or ``Hypergraph``."""
        if inner is not None and arity is None:
            return _species(POSTFIX, (self, POSTFIX), *call("", _operand(inner)))
        if inner is None and arity is not None:
            return _species(POSTFIX, (self, POSTFIX), *call("", arity=number(arity)))
        raise TypeError("give a species to compose with, or arity=")

    def __getitem__(self, sizes: Number | slice | range | Literal["odd", "even"]) -> Species:
        within: list[Piece]
        if isinstance(sizes, slice | range):
            if sizes.step not in (None, 1):
                raise InputError('a restriction takes no step: write F["odd"] or F["even"]')
            if isinstance(sizes.stop, SupportsIndex) and operator.index(sizes.stop) == 0:
                return Species(0)
            last = "" if sizes.stop is None else number(sizes.stop - 1)
            within = [number(0 if sizes.start is None else sizes.start), "..", last]
        elif isinstance(sizes, str):
            if sizes not in ("odd", "even"):
                raise InputError(f'{sizes!r} is no restriction: write a size, a slice, "odd" or "even"')
            within = [sizes]
        else:
            within = [number(sizes)]
        return _species(POSTFIX, (self, POSTFIX), "[", *within, "]")

    def cartesian(self, other: Species | SupportsIndex) -> Species:
        """The Cartesian product: both structures on the same atoms."""
        return _species(OVERLAY, (self, OVERLAY), " >< ", _operand(other, PRODUCT))

    def arithmetic_product(self, other: Species | SupportsIndex) -> Species:
        """The arithmetic product: these structures on the rows of a rectangle, and those on its columns."""
        return ArithmeticProduct(self, other)

    def derivative(self) -> Species:
        """The structures with one more atom, which is a hole."""
        return Derivative(self)

    def pointed(self) -> Species:
        """The structures with one atom singled out."""
        return Pointed(self)

    def connected(self) -> Species:
        """The G for which this is ``Set(G)``."""
        return Connected(self)

    def inverse(self) -> Species:
        """The inverse under composition."""
        return Inverse(self)

    def define(self, body: Species | SupportsIndex) -> None:
        """Give a species from ``declare`` its equation, in which it may appear itself."""
        if self._pieces:
            raise InputError("only a declared species can be defined, and only once")
        self._level, self._pieces = SUM, (_operand(body),)


def declare(name: str = "F") -> Species:
    """A species that can be used before ``define`` gives its equation.

    >>> T = declare("T")
    >>> T.define(X * Set(T))
    >>> T.count(10)
    719
    """
    species = _species(SUM)
    species._name = word(name, "a species")
    return species


def recursive(equation: Callable[[Species], Species]) -> Species:
    """The species F with ``F = equation(F)``.

    >>> recursive(lambda B: 1 + X * B**2)
    B = 1 + X*B^2
    """
    species = declare(next(iter(inspect.signature(equation).parameters), "F"))
    species.define(equation(species))
    return species


def Derivative(species: Species | SupportsIndex) -> Species:
    """The structures with one more atom, which is a hole."""
    return _species(POSTFIX, *call("Derivative", _operand(species)))


def Pointed(species: Species | SupportsIndex) -> Species:
    """The structures with one atom singled out."""
    return _species(POSTFIX, *call("Pointed", _operand(species)))


def Connected(species: Species | SupportsIndex) -> Species:
    """The G for which this is ``Set(G)``."""
    return _species(POSTFIX, *call("Connected", _operand(species)))


def Inverse(species: Species | SupportsIndex) -> Species:
    """The inverse under composition."""
    return _species(POSTFIX, *call("Inverse", _operand(species)))


def ArithmeticProduct(rows: Species | SupportsIndex, columns: Species | SupportsIndex) -> Species:
    """A rectangle of atoms, with one structure on its rows and one on its columns."""
    return _species(POSTFIX, *call("ArithmeticProduct", _operand(rows), _operand(columns)))


def Mark(name: str) -> Species:
    """An empty structure that the marker ``name`` counts."""
    mark = _species(POSTFIX, f"Mark({word(name, 'a marker')})")
    mark._marker = name
    return mark


def amount(times: Number | range | slice) -> list[Piece]:
    """A number, or a range of them."""
    if not isinstance(times, range | slice):
        return [number(times)]
    if times.step not in (None, 1):
        raise InputError("a range takes no step here")
    last = "" if times.stop is None else number(times.stop - 1)
    return [number(0 if times.start is None else times.start), "..", last]


class Part(Expression):
    """An operation or a relation of a ``Structure``."""

    def __repr__(self) -> str:
        return self._program()


def _flags(**flags: bool) -> list[str]:
    return [name for name, is_set in flags.items() if is_set]


def Op(
    arity: Number,
    *,
    commutative: bool = False,
    idempotent: bool = False,
    partial: bool = False,
    unital: bool = False,
    name: str | None = None,
) -> Part:
    """An operation of a ``Structure``. Laws know it by ``name``."""
    flags = _flags(commutative=commutative, idempotent=idempotent, partial=partial, unital=unital)
    part: Part = Part._of(POSTFIX, *call("Op", number(arity), *flags, name=name and quoted(name)))
    return part


def Rel(
    arity: Number,
    *,
    symmetric: bool = False,
    irreflexive: bool = False,
    reflexive: bool = False,
    antisymmetric: bool = False,
    tournament: bool = False,
    multi: bool = False,
    mark: str | None = None,
    name: str | None = None,
    degree: Number | range | slice | None = None,
) -> Part:
    """A relation of a ``Structure``. The marker ``mark`` counts its tuples, and laws know it by ``name``.

    Each point is in ``degree`` tuples: ``3``, ``range(3)`` for at most 2, or ``slice(1, None)``.
    """
    flags = _flags(symmetric=symmetric, irreflexive=irreflexive, reflexive=reflexive)
    flags += _flags(antisymmetric=antisymmetric, tournament=tournament, multi=multi)
    degrees = None if degree is None else (Part._of(POSTFIX, *amount(degree)), SUM)
    marker, symbol = mark and word(mark, "a marker"), name and quoted(name)
    pieces = call("Rel", number(arity), *flags, mark=marker, name=symbol, degree=degrees)
    part: Part = Part._of(POSTFIX, *pieces)
    part._marker = mark
    return part


def EnrichedTree(enrichment: Species | SupportsIndex) -> Species:
    """Trees without a root, with a structure of ``enrichment`` on the neighbors of each vertex.

    >>> EnrichedTree(Set[:5]).count(10)
    75
    """
    return _species(POSTFIX, *call("EnrichedTree", _operand(enrichment)))


def Structure(
    *parts: Part, laws: str | Iterable[str] | None = None, file: Path | None = None, opposite: bool = False
) -> Species:
    """A set with these operations and relations, which obey ``laws`` and those in a Mace4 or TPTP ``file``.

    ``opposite`` also identifies a structure with its opposite.

    >>> Structure(Op(2, commutative=True)).count(3)
    129
    >>> Structure(laws="(x * y) * z = x * (y * z)").count(4)
    188
    """
    if not all(isinstance(part, Part) for part in parts):
        raise TypeError("the parts of a structure come from Op and Rel")
    texts = None
    if laws is not None:
        texts = "[" + ", ".join(map(_on_one_line, [laws] if isinstance(laws, str) else laws)) + "]"
    path = None if file is None else quoted(os.path.abspath(file))
    options = {"laws": texts, "file": path, "opposite": "true" if opposite else None}
    return _species(POSTFIX, *call("Structure", *((part, SUM) for part in parts), **options))


def _on_one_line(laws: str) -> str:
    """A program's texts have no line breaks, so the comments that end at one must go."""
    comments = r'("[^"]*")|%BEGIN.*?END%|%[^\r\n]*'
    return quoted(" ".join(re.sub(comments, lambda found: found[1] or " ", laws, flags=re.DOTALL).split()))


X = _species(POSTFIX, "X")
Epsilon = _species(POSTFIX, "Epsilon")
Set = _species(POSTFIX, "Set")
Seq = _species(POSTFIX, "Seq")
Cyc = _species(POSTFIX, "Cyc")
Bracelet = _species(POSTFIX, "Bracelet")
Chain = _species(POSTFIX, "Chain")
PowerSet = _species(POSTFIX, "PowerSet")
Subset = _species(POSTFIX, "Subset")
Permutation = _species(POSTFIX, "Permutation")
Partition = _species(POSTFIX, "Partition")
RootedTree = _species(POSTFIX, "RootedTree")
Tree = _species(POSTFIX, "Tree")
Forest = _species(POSTFIX, "Forest")
ConnectedMapping = _species(POSTFIX, "ConnectedMapping")
Mapping = _species(POSTFIX, "Mapping")
Magma = _species(POSTFIX, "Magma")
Relation = _species(POSTFIX, "Relation")
Graph = _species(POSTFIX, "Graph")
Multigraph = _species(POSTFIX, "Multigraph")
Digraph = _species(POSTFIX, "Digraph")
Tournament = _species(POSTFIX, "Tournament")
Hypergraph = _species(POSTFIX, "Hypergraph")
Semigroup = _species(POSTFIX, "Semigroup")
Monoid = _species(POSTFIX, "Monoid")
FiniteGroup = _species(POSTFIX, "FiniteGroup")
Quasigroup = _species(POSTFIX, "Quasigroup")
Loop = _species(POSTFIX, "Loop")
Rack = _species(POSTFIX, "Rack")
Quandle = _species(POSTFIX, "Quandle")
Semilattice = _species(POSTFIX, "Semilattice")
Lattice = _species(POSTFIX, "Lattice")
Semiring = _species(POSTFIX, "Semiring")
Ring = _species(POSTFIX, "Ring")
Preorder = _species(POSTFIX, "Preorder")
Poset = _species(POSTFIX, "Poset")
