"""Every verb against every other, on random programs, with and without `quick`.

`ORBITRY_TEST_PROGRAMS=2000` runs that many of each kind, and `ORBITRY_TEST_SEED` others.
"""

import os
import random as randomness
from collections import Counter

import pytest
import random_crystals
import random_programs

import orbitry

PROGRAMS = int(os.environ.get("ORBITRY_TEST_PROGRAMS", 12))
SEED = int(os.environ.get("ORBITRY_TEST_SEED", 0))
MOST_LINES = 1500
TEXT = {"format": "text"}


def seeded(kind):
    return (randomness.Random(f"{kind} {SEED} {number}") for number in range(PROGRAMS))


def check_verbs(family, n, random, is_labeled_alike=True):
    """Whether the family was small enough to check, and not empty."""
    count = family.count(n, labeled=False)
    if count > MOST_LINES:
        return False
    sizes = dict(family.list(n, orbit_size=True, **TEXT))
    lines = list(family.list(n, **TEXT))
    assert len(lines) == count and list(sizes) == lines
    quick = list(family.list(n, quick=True, orbit_size=True, **TEXT))
    assert Counter(size for _, size in quick) == Counter(sizes.values())
    if not count:
        return False

    ranks = {line: rank for rank, line in enumerate(lines)}
    plain = dict(zip(lines, family.list(n), strict=True))
    by_value = {value: line for line, value in plain.items()}
    assert len(by_value) == count

    def canon(line):
        return by_value[family.canon(line, n)]

    some = random.sample(quick, min(count, 40))
    assert len({canon(line) for line, _ in some}) == len(some)
    assert len({family.canon(line, n, quick=True) for line, _ in some}) == len(some)
    for line, size in some:
        assert sizes[canon(line)] == size
        assert family.canon(line, n, quick=True) == family.canon(canon(line), n, quick=True)
    for line, _ in some[:3]:
        assert family.rank(line, n) == ranks[canon(line)]
        assert family.unrank(ranks[canon(line)], n) == plain[canon(line)]

    assert set(family.sample(n, count=4, seed=1, **TEXT)) <= set(lines)
    for line, size in family.sample(n, count=4, seed=1, quick=True, orbit_size=True, **TEXT):
        assert sizes[canon(line)] == size
    assert sum(family.count_by_symmetry(n).values()) == count
    if is_labeled_alike:
        labeled = family.count(n, labeled=True)
        assert sum(sizes.values()) == labeled
        if labeled <= 150:
            assert Counter(map(canon, family.list(n, labeled=True, quick=True, **TEXT))) == sizes
    return True


@pytest.mark.parametrize("kind", ["any_species", "coloring", "relational", "algebraic"])
def test_the_verbs_agree(kind):
    checked = 0
    for random in seeded(kind):
        text, n = getattr(random_programs, kind)(random)
        print(text, n)
        # Labeled, `PowerSet` is `Set`, which has more classes.
        checked += check_verbs(orbitry.Family(text), n, random, "PowerSet" not in text)
    assert checked >= PROGRAMS / 3


@pytest.mark.parametrize("kind", ["in_a_supercell", "of_a_volume"])
def test_crystals_have_the_classes_of_brute_force(kind, tmp_path):
    checked = 0
    for random in seeded(kind):
        crystal = random_crystals.Crystal(random)
        arguments, n, degeneracies = getattr(crystal, kind)(random)
        (tmp_path / "POSCAR").write_text(crystal.poscar())
        print(crystal.poscar(), arguments, n)
        family = orbitry.Family(f'Crystal(file="{tmp_path / "POSCAR"}", {arguments})')
        assert Counter(size for _, size in family.list(n, orbit_size=True, **TEXT)) == degeneracies
        checked += check_verbs(family, n, random)
    assert checked >= PROGRAMS / 3
