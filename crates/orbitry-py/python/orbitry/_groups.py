"""Groups and colorings that are built in Python."""

from __future__ import annotations

import operator
import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Literal, TypeAlias

from ._arguments import Path, by_point, is_integer, ordered, whole
from ._conditions import Condition, condition
from ._errors import InputError
from ._species import Built, Number, Species, call, number
from ._text import POSTFIX, SUM, Expression, Piece, listed, quoted, word

Solid: TypeAlias = Literal["Tetrahedron", "Cube", "Octahedron", "Dodecahedron", "Icosahedron"]
#: A ``Group``, or a permutation group of sympy or Sage.
GroupLike: TypeAlias = Any


def is_foreign_group(value: object) -> bool:
    of_sympy, of_sage = ("generators", "degree", "is_group"), ("gens", "domain")
    return any(all(hasattr(value, name) for name in names) for names in (of_sympy, of_sage))


def _is_sage_element(value: Any) -> bool:
    return hasattr(value, "parent") and is_foreign_group(value.parent())


def _sage_images(element: Any, domain: Iterable[Any]) -> list[int]:
    """Sage's points may be anything, and are numbered in the order of the domain."""
    positions, own = {point: position for position, point in enumerate(domain)}, {*element.parent().domain()}
    return [positions[element(point) if point in own else point] for point in positions]


def _sage_domain(generators: Iterable[Any]) -> list[Any]:
    """One numbering for the points of all of Sage's elements among the generators."""
    domains = [[*each.parent().domain()] for each in generators if _is_sage_element(each)]
    longest = max(domains, key=len, default=[])
    if all(domain == longest[: len(domain)] for domain in domains):
        return longest
    union = [*dict.fromkeys(point for domain in domains for point in domain)]
    return sorted(union) if all(map(is_integer, union)) else union


def _known_images(generator: Any, domain: list[Any]) -> list[int] | None:
    """The images from 0 of a permutation that tells its own numbering: sympy's, Sage's, or a mapping."""
    if hasattr(generator, "array_form"):
        return list(generator.array_form)
    if _is_sage_element(generator):
        return _sage_images(generator, domain)
    if isinstance(generator, Mapping):
        images, base = by_point(generator, "a permutation")
        return [operator.index(image) - base for image in images]
    return None


def image_lists(permutations: Sequence[Any], base: int | None) -> list[list[int]]:
    """The images of 1, 2, … under each. Plain lists count from 1, unless one of them holds a 0."""
    domain = _sage_domain(permutations)
    known = [_known_images(each, domain) for each in permutations]
    plain = [
        [whole(image, "an image") for image in ordered(each, "the images")] if images is None else []
        for each, images in zip(permutations, known, strict=True)
    ]
    shift = any(0 in row for row in plain) if base is None else base == 0
    return [
        [image + shift for image in row] if images is None else [max(image + 1, 0) for image in images]
        for row, images in zip(plain, known, strict=True)
    ]


def _cycles(images: Sequence[int], base: int) -> str:
    if sorted(images) != list(range(base, base + len(images))):
        shown = ", ".join(map(str, images[:12])) + ", …" * (len(images) > 12)
        raise InputError(f"[{shown}] is not a permutation of {base} to {base + len(images) - 1}")
    seen, text = [False] * len(images), []
    for point in range(len(images)):
        cycle = []
        while not seen[point]:
            seen[point] = True
            cycle.append(str(point + 1))
            point = images[point] - base
        if len(cycle) > 1:
            text.append(f"({','.join(cycle)})")
    return "".join(text) or "()"


def _is_images(value: object) -> bool:
    return isinstance(value, Iterable) and all(map(is_integer, value))


def _written(
    generators: Sequence[Any], base: int | None, domain: list[Any] | None = None
) -> tuple[list[str], int | None]:
    """Each generator in cycles on points from 1, and the degree if some generator tells it."""
    if base not in (None, 0, 1):
        raise InputError("base= is 0 or 1")
    domain = _sage_domain(generators) if domain is None else domain
    if domain != [*range(1, len(domain) + 1)] and not all(map(_is_sage_element, generators)):
        raise InputError("Sage's points are not 1, 2, … here, so its elements go with no other generators")
    if len({0 in each for each in generators if isinstance(each, Mapping) and each}) > 1:
        raise InputError("some of these mappings number the points from 0, and some from 1")
    texts: list[str] = []
    lists: list[tuple[list[int], int | None]] = []
    for generator in generators:
        if isinstance(generator, str):
            if not re.fullmatch(r"[\s,]*(\([0-9\s,]*\)[\s,]*)+", generator):
                raise InputError(
                    f"{generator[:60]!r} is not a permutation: write cycles, such as '(1,2,3)(4,5)'"
                )
            texts.append(
                re.sub(r"\d+", lambda point: str(int(point[0]) + (base == 0)), generator.strip(", \n"))
            )
        elif (known := _known_images(generator, domain)) is not None:
            lists.append((known, 0))
        elif isinstance(generator, tuple) and base is None:
            raise InputError(
                "a tuple could be a cycle or a list of images: write a cycle as '(1,2,3)' in quotes, "
                "and images as [2, 3, 1] or with base="
            )
        elif not isinstance(generator, Iterable):
            raise TypeError(
                f"a generator is a string of cycles or a list of images, not {type(generator).__name__}"
            )
        else:
            lists.append(([operator.index(image) for image in ordered(generator, "the images")], None))
    # The numbering is decided once for all the lists.
    common = int(not any(0 in images for images, own in lists if own is None)) if base is None else base
    texts += [_cycles(images, common if own is None else own) for images, own in lists]
    if not lists:
        return texts, None
    points = (int(point) for text in texts for point in re.findall(r"\d+", text))
    return texts, max([*points, *(len(images) for images, _ in lists)])


class Group(Species):
    """A permutation group on the points 1, 2, …. As a species it is X^n/G.

    >>> Group("(1,2,3)", [2, 1, 3, 4]).order()
    6
    """

    def __init__(
        self,
        *generators: Any,
        degree: Number | None = None,
        base: Literal[0, 1] | None = None,
        file: Path | None = None,
        format: str | None = None,
    ) -> None:
        """The group of these generators, of one list of them, of a group of sympy or Sage, or of a file.

        A generator is a string of cycles, a list of images, a mapping of all the points, or a permutation of
        sympy or Sage. Strings count from 1, and so do lists unless one of them holds a 0; ``base`` overrules
        both.
        """
        size = None if degree is None else number(degree)
        if file is not None:
            if generators:
                raise InputError("a group takes generators or `file=`, not both")
            path, first = quoted(os.path.abspath(file)), None if base is None else number(base)
            self._pieces = (
                *call("Group", file=path, degree=size, base=first, format=format and quoted(format)),
            )
            return
        only = generators[0] if len(generators) == 1 else None
        if isinstance(only, Group):
            if degree is not None:
                raise InputError(
                    "degree= goes with generators: for more fixed points, write Sum(G, Trivial(k))"
                )
            self._pieces = ((only, POSTFIX),)
            return
        own_degree = None
        if is_foreign_group(only):
            foreign: Any = only
            if hasattr(foreign, "domain"):
                domain = list(foreign.domain())
                generators, base, own_degree = (
                    tuple(_sage_images(g, domain) for g in foreign.gens()),
                    0,
                    len(domain),
                )
            else:
                generators, own_degree = tuple(foreign.generators), foreign.degree
        elif (
            isinstance(only, Iterable)
            and not isinstance(only, str | Mapping)
            and not (hasattr(only, "array_form") or _is_sage_element(only))
        ):
            items = only if isinstance(only, tuple) else list(only)
            is_images = bool(items) and _is_images(items)
            generators = (
                (only if isinstance(only, set | frozenset) else items,) if is_images else tuple(items)
            )
        texts, listed_degree = _written(generators, base)
        own_degree = listed_degree if own_degree is None else own_degree
        if size is None and own_degree is not None:
            size = number(own_degree)
        self._pieces = (*call("Group", ", ".join(texts) or "()", degree=size),)


def _operand(group: GroupLike) -> Piece:
    if not isinstance(group, Group) and not is_foreign_group(group):
        raise TypeError(
            f"expected a Group, or a permutation group of sympy or Sage, not {type(group).__name__}"
        )
    return group if isinstance(group, Group) else Group(group), SUM


def _group(name: str, *arguments: Piece, reflections: bool | None = None) -> Group:
    mirrored = None if reflections is None else str(bool(reflections)).lower()
    group: Group = Group._of(POSTFIX, *call(name, *arguments, reflections=mirrored))
    return group


def Trivial(n: Number) -> Group:
    """The identity alone, on n points."""
    return _group("Trivial", number(n))


def Cyclic(n: Number) -> Group:
    """The rotations of n points."""
    return _group("Cyclic", number(n))


def Dihedral(n: Number) -> Group:
    """The rotations and reflections of n points."""
    return _group("Dihedral", number(n))


def Alternating(n: Number) -> Group:
    """The even permutations of n points."""
    return _group("Alternating", number(n))


def Symmetric(n: Number) -> Group:
    """All permutations of n points."""
    return _group("Symmetric", number(n))


def Hypercube(dimension: Number) -> Group:
    """All symmetries of a cube's 2^dimension vertices."""
    return _group("Hypercube", number(dimension))


def Grid(rows: Number, columns: Number | None = None, *sides: Number, reflections: bool = True) -> Group:
    """The turns and flips of a board's cells, which are numbered row by row; or of a box with more sides."""
    given = [rows] if columns is None and not sides else [rows, columns, *sides]
    return _group("Grid", *map(number, given), reflections=None if reflections else False)  # type: ignore[arg-type]


def Torus(rows: Number, columns: Number, *, reflections: bool = False) -> Group:
    """The translations of a wrapped board, and with ``reflections`` its turns and flips."""
    return _group("Torus", number(rows), number(columns), reflections=reflections or None)


def Faces(solid: Solid, *, reflections: bool = False) -> Group:
    """The rotations of a Platonic solid, on its faces."""
    return _group("Faces", word(solid, "a solid"), reflections=reflections or None)


def _solid_or_graph(
    name: str, shape: Any, reflections: bool, file: Path | None, options: dict[str, Any]
) -> Group:
    if (shape is None) == (file is None):
        raise TypeError("give a solid, a graph's edges, or file=")
    if isinstance(shape, str) and not options:
        return _group(name, word(shape, "a solid"), reflections=reflections or None)
    if reflections:
        options["reflections"] = True
    if file is not None:
        return builder(name)(file=os.path.abspath(file), **options)
    return builder(name)([*shape], **options)


def Edges(
    solid: Solid | Iterable[Iterable[Number]] | None = None,
    *,
    reflections: bool = False,
    file: Path | None = None,
    **options: Any,
) -> Group:
    """The rotations of a Platonic solid, or a graph's automorphisms, on its edges.

    A graph is given by its edges, on vertices from 1, or by a file. The options are those of the language.
    """
    return _solid_or_graph("Edges", solid, reflections, file, options)


def Vertices(
    solid: Solid | Iterable[Iterable[Number]] | None = None,
    *,
    reflections: bool = False,
    file: Path | None = None,
    **options: Any,
) -> Group:
    """As ``Edges``, on the vertices."""
    return _solid_or_graph("Vertices", solid, reflections, file, options)


def Sum(*groups: GroupLike) -> Group:
    """The direct product, on the disjoint union of the points."""
    return _group("Sum", *map(_operand, groups))


def Product(*groups: GroupLike) -> Group:
    """The direct product, on tuples of points."""
    return _group("Product", *map(_operand, groups))


def Wreath(inner: GroupLike, outer: GroupLike) -> Group:
    """Copies of ``inner``, permuted by ``outer``."""
    return _group("Wreath", _operand(inner), _operand(outer))


def OnSubsets(group: GroupLike, k: Number | None = None) -> Group:
    """The action on the subsets of k points, or on all subsets."""
    return _group("OnSubsets", _operand(group), *([] if k is None else [number(k)]))


def OnTuples(group: GroupLike, k: Number) -> Group:
    """The action on the tuples of k points."""
    return _group("OnTuples", _operand(group), number(k))


def _argument(value: Any) -> list[Piece]:
    """A truth value, a text, a number, a group, or a list of such."""
    if isinstance(value, bool):
        return [str(value).lower()]
    if isinstance(value, str | os.PathLike):
        return [quoted(os.fspath(value))]
    if isinstance(value, Group) or is_foreign_group(value):
        return [_operand(value)]
    if isinstance(value, Iterable):
        return listed([_argument(item) for item in ordered(value, "an argument")], "[", "]")
    return [number(value)]


def builder(name: str, usage: str = "", meaning: str = "") -> Callable[..., Group]:
    """The function for a group of the language that has none of its own here."""

    def build(*arguments: Any, **keywords: Any) -> Group:
        named: list[list[Piece]] = [[f"{key}=", *_argument(value)] for key, value in keywords.items()]
        group: Group = Group._of(POSTFIX, *listed([*map(_argument, arguments), *named], f"{name}(", ")"))
        return group

    build.__module__, build.__name__, build.__qualname__ = "orbitry", name, name
    build.__doc__ = f"``{usage}``: {meaning}."
    return build


def Chiral(subgroup: GroupLike) -> Condition:
    """Every symmetry that fixes the coloring lies in this normal subgroup."""
    return condition("Chiral", [_operand(subgroup)])


def Achiral(subgroup: GroupLike) -> Condition:
    """Some symmetry outside this normal subgroup fixes the coloring."""
    return condition("Achiral", [_operand(subgroup)])


class Joint(Expression):
    """A group that moves points and colors together, for ``Colorings``."""

    def __init__(self, *generators: tuple[Any, Any], degree: Number | None = None) -> None:
        """Each generator is a permutation of the points and one of the colors, both written as for ``Group``.

        Colors are numbered from 1, and a string of cycles may also name them.
        """
        pairs: list[Piece] = []
        listed_degree = 0
        sides = [[*ordered(pair, "a generator")] for pair in generators]
        domains = [_sage_domain(pair[side] for pair in sides) for side in (0, 1)]
        for points, colors in sides:
            on_points, own_degree = _written([points], None, domains[0])
            listed_degree = max(listed_degree, own_degree or 0)
            is_named = isinstance(colors, str) and re.fullmatch(r"\s*(\([\w\s,]*\)\s*)+", colors)
            pairs.append(
                f"[{on_points[0]}, {colors if is_named else _written([colors], None, domains[1])[0][0]}]"
            )
        size = degree if degree is not None else listed_degree or None
        self._pieces = (*call("Joint", *pairs, degree=None if size is None else number(size)),)

    def __repr__(self) -> str:
        return self._program()


def _amounts_by_name(colors: Any, content: Mapping[Any, Number]) -> tuple[Any, list[Number]]:
    """The colors, which are the keys unless they are given, and the amounts in their order."""
    if colors is None:
        return [*content], [*content.values()]
    if isinstance(colors, Iterable):
        colors = names = [*ordered(colors, "the colors")]
    else:
        names = [*range(operator.index(colors))]
    if len(names) != len(content) or any(name not in content for name in names):
        raise InputError(f"the keys of the content must be the colors, which are {names!r:.200}")
    return colors, [content[name] for name in names]


class Colorings(Built):
    """The colorings of a group's points, up to the group. It has the verbs of a ``Family``.

    >>> Colorings(Faces("Cube"), 3).count()
    57
    """

    def __init__(
        self,
        group: GroupLike | Joint,
        colors: Number | Iterable[str] | Mapping[str, Number] | Condition | None = None,
        *conditions: Condition,
        content: Iterable[Number] | Mapping[str, Number] | None = None,
        recolor: GroupLike | None = None,
    ) -> None:
        """``colors`` is a number or the names. Conditions such as ``Differ(Neighbors)`` may follow.

        ``content`` says how often each color is used, and the group ``recolor`` permutes them. A mapping from
        names to amounts gives both.
        """
        if isinstance(colors, Condition):
            conditions = (colors, *conditions)
            colors = None
        if not all(isinstance(own, Condition) for own in conditions):
            raise TypeError("only conditions may follow the colors")
        if isinstance(colors, Mapping):
            if content is not None:
                raise InputError("these colors have their amounts already, so content= cannot be given too")
            colors, content = None, colors
        if isinstance(content, Mapping):
            colors, content = _amounts_by_name(colors, content)
        arguments: list[list[Piece]] = [[(group, SUM) if isinstance(group, Joint) else _operand(group)]]
        if isinstance(colors, str):
            raise TypeError("colors are a number, or a list of names")
        if isinstance(colors, Iterable):
            names = ordered(colors, "the colors")
            arguments.append(listed([[quoted(str(color))] for color in names], "[", "]"))
        elif colors is not None:
            arguments.append([number(colors)])
        arguments += [[(own, SUM)] for own in conditions]
        if content is not None:
            amounts: Iterable[Any] = ordered(content, "the content")
            arguments.append(listed([[number(amount)] for amount in amounts], "content=[", "]"))
        if recolor is not None:
            arguments.append(["recolor=", _operand(recolor)])
        self._pieces = (*listed(arguments, "Colorings(", ")"),)
