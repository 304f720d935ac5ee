"""Permutations as Python, sympy and Sage hold them."""

from __future__ import annotations

import operator
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ._arguments import by_point, first_point, is_integer, ordered, whole
from ._errors import InputError


def is_foreign_group(value: object) -> bool:
    of_sympy, of_sage = ("generators", "degree", "is_group"), ("gens", "domain")
    return any(all(hasattr(value, name) for name in names) for names in (of_sympy, of_sage))


def is_sage_element(value: Any) -> bool:
    return hasattr(value, "parent") and is_foreign_group(value.parent())


def sage_images(element: Any, domain: Iterable[Any]) -> list[int]:
    """Sage's points may be anything, and are numbered in the order of the domain."""
    positions, own = {point: position for position, point in enumerate(domain)}, {*element.parent().domain()}
    return [positions[element(point) if point in own else point] for point in positions]


def sage_domain(generators: Iterable[Any]) -> list[Any]:
    """One numbering for the points of all of Sage's elements among the generators."""
    domains = [[*each.parent().domain()] for each in generators if is_sage_element(each)]
    longest = max(domains, key=len, default=[])
    if all(domain == longest[: len(domain)] for domain in domains):
        return longest
    union = [*dict.fromkeys(point for domain in domains for point in domain)]
    return sorted(union) if all(map(is_integer, union)) else union


def _known_images(generator: Any, domain: list[Any]) -> list[int] | None:
    """The images from 0 of a permutation that tells its own numbering: sympy's, Sage's, or a mapping."""
    if hasattr(generator, "array_form"):
        return list(generator.array_form)
    if is_sage_element(generator):
        return sage_images(generator, domain)
    if isinstance(generator, Mapping):
        images, base = by_point(generator, "a permutation")
        return [operator.index(image) - base for image in images]
    return None


def image_lists(permutations: Sequence[Any], base: int | None) -> list[list[int]]:
    """The images of 1, 2, … under each. Plain lists count from 1, unless one of them holds a 0."""
    domain = sage_domain(permutations)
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


def is_images(value: object) -> bool:
    return isinstance(value, Iterable) and all(map(is_integer, value))


def in_cycles(
    generators: Sequence[Any], base: int | None, domain: list[Any] | None = None
) -> tuple[list[str], int | None]:
    """Each generator in cycles on points from 1, and the degree if some generator tells it."""
    base = first_point(base)
    domain = sage_domain(generators) if domain is None else domain
    if domain != [*range(1, len(domain) + 1)] and not all(map(is_sage_element, generators)):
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
