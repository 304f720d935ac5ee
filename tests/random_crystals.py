"""Random crystals, whose symmetry and configurations are found by brute force in whole numbers."""

import itertools
from collections import Counter
from functools import cache

import numpy as np

# Positions are multiples of 1/GRID.
GRID = 12
# The products of the vectors of reduced cells, whose symmetries have entries from -1 to 1.
METRICS = [
    ((2, 0, 0), (0, 2, 0), (0, 0, 2)),
    ((2, 1, 1), (1, 2, 1), (1, 1, 2)),
    ((3, -1, -1), (-1, 3, -1), (-1, -1, 3)),
    ((2, -1, 0), (-1, 2, 0), (0, 0, 5)),
    ((2, 0, 0), (0, 2, 0), (0, 0, 3)),
    ((4, 1, 1), (1, 4, 1), (1, 1, 4)),
    ((3, 1, 0), (1, 3, 0), (0, 0, 4)),
    ((3, 1, 0), (1, 4, 0), (0, 0, 5)),
]
MOST_SITES = 9


@cache
def rotations(metric):
    matrices = np.array(list(itertools.product([-1, 0, 1], repeat=9))).reshape(-1, 3, 3)
    return matrices[(matrices @ metric @ matrices.transpose(0, 2, 1) == metric).all(axis=(1, 2))]


def hermite_forms(volume):
    for a, b in itertools.product(range(1, volume + 1), repeat=2):
        if volume % (a * b) == 0:
            c = volume // (a * b)
            for x, y, z in itertools.product(range(b), range(c), range(c)):
                yield np.array([[a, x, y], [0, b, z], [0, 0, c]])


def classes(permutations, words):
    """The orbits of the words, as sets."""
    words = set(words)
    while words:
        word = words.pop()
        orbit = {tuple(word[site] for site in permutation) for permutation in permutations}
        words -= orbit
        yield orbit


class Crystal:
    """A primitive cell with variable copper and perhaps fixed oxygen."""

    def __init__(self, random):
        while True:
            self.metric, step = random.choice(METRICS), random.choice([3, 4, 6, 6])
            places = random.sample(list(itertools.product(range(0, GRID, step), repeat=3)), 5)
            self.copper = np.array(places[: random.choice([1, 1, 2, 2, 3])])
            self.oxygen = np.array(places[3 : random.randint(3, 5)], dtype=int).reshape(-1, 3)
            self.symmetries = [
                (rotation, shift)
                for rotation in rotations(self.metric)
                for shift in self.copper - self.copper[0] @ rotation
                if self.is_kept(rotation, shift)
            ]
            if sum((rotation == np.eye(3)).all() for rotation, _ in self.symmetries) == 1:
                return

    def is_kept(self, rotation, shift):
        return all(
            set(map(tuple, (atoms @ rotation + shift) % GRID)) == set(map(tuple, atoms))
            for atoms in (self.copper, self.oxygen)
        )

    def poscar(self):
        kinds = {name: atoms for name, atoms in [("Cu", self.copper), ("O", self.oxygen)] if len(atoms)}
        rows = [
            ["random"],
            [4.0],
            *np.linalg.cholesky(self.metric),
            kinds,
            map(len, kinds.values()),
            ["Direct"],
            *np.vstack([self.copper, self.oxygen]) / GRID,
        ]
        return "".join(" ".join(map(str, row)) + "\n" for row in rows)

    def action(self, form):
        """The supercell's symmetries and translations on its sites, and its number of images."""
        volume = int(form.diagonal().prod())
        adjugate = np.rint(np.linalg.inv(form) * volume).astype(int)
        cells = GRID * np.array(list(itertools.product(*map(range, form.diagonal()))))
        sites = (self.copper[:, None] + cells).reshape(-1, 3)

        def keys(points):
            return map(tuple, points @ adjugate % (GRID * volume))

        numbers = {key: number for number, key in enumerate(keys(sites))}

        def shifted(points):
            return {tuple(numbers[key] for key in keys(points + cell)) for cell in cells}

        kept = [
            (turn, shift) for turn, shift in self.symmetries if not (form @ turn @ adjugate % volume).any()
        ]
        permutations = set().union(*(shifted(sites @ turn + shift) for turn, shift in kept))
        return permutations, shifted(sites), len(self.symmetries) // len(kept)

    def in_a_supercell(self, random):
        """The arguments of `Crystal`, the size, and how many classes have each degeneracy."""
        form = random.choice(list(hermite_forms(random.randint(2, MOST_SITES // len(self.copper)))))
        sites = len(self.copper) * int(form.diagonal().prod())
        gold, vacant = random.randint(1, sites - 1), random.choice([0, 1])
        words = (
            word
            for word in itertools.product(range(2 + vacant), repeat=sites)
            if word.count(1) == gold and word.count(2) <= vacant
        )
        shear, sign = random.randint(-2, 2), random.choice([-1, 1])
        other_basis = np.array([[1, shear, 0], [0, 0, 1], [0, sign, shear]])
        site = f"Site(Cu, Cu=0.., Au={gold}{', Va=..1' * vacant})"
        degeneracies = Counter(map(len, classes(self.action(form)[0], words)))
        return f"supercell={(other_basis @ form).tolist()}, {site}", None, degeneracies

    def of_a_volume(self, random):
        volume = random.randint(1, min(5, 8 // len(self.copper)))
        found = Counter()
        for form in hermite_forms(volume):
            permutations, translations, images = self.action(form)
            words = itertools.product(range(2), repeat=volume * len(self.copper))
            aperiodic = [orbit for orbit in classes(translations, words) if len(orbit) == volume]
            for orbit in classes(permutations, set().union(*aperiodic)):
                found[len(orbit) * images, images] += 1
        degeneracies = Counter()
        for (degeneracy, images), times in found.items():
            degeneracies[degeneracy] += times // images
        return "volume=n, Site(Cu, [Cu, Au])", volume, degeneracies
