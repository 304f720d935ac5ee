"""The number of unlabeled mappings on N points, with FLINT: `python mappings.py N`.

Newton's method doubles the known terms in each round, and every series has integer coefficients.
"""

import sys
from collections.abc import Iterator

from flint import ctx, fmpz, fmpz_poly


def rounds(goal: int, known: int = 1) -> Iterator[tuple[int, int]]:
    """Pairs of precisions from `known` to `goal`, each at most doubling."""
    if goal > known:
        middle = max(known, (goal + 1) // 2)
        yield from rounds(middle, known)
        yield middle, goal


def terms(series: fmpz_poly, count: int) -> list[fmpz]:
    found = series.coeffs()[:count]
    return found + [fmpz(0)] * (count - len(found))


class Reciprocal:
    """1/f for a series f that begins with 1, and whose known part grows."""

    def __init__(self) -> None:
        self.value, self.precision = fmpz_poly([1]), 1

    def of(self, series: fmpz_poly, precision: int) -> fmpz_poly:
        for old, new in rounds(precision, self.precision):
            excess = series.truncate(new).mul_low(self.value, new).right_shift(old)
            self.value -= excess.mul_low(self.value.truncate(new - old), new - old).left_shift(old)
            self.precision = new
        return self.value.truncate(precision)


def log_defect(series: fmpz_poly, inverse: Reciprocal, slope: fmpz_poly, old: int, new: int) -> fmpz_poly:
    """The terms from `old` on by which log(series) falls short of the L with x L' = slope, over x^old."""
    width = new - old
    residual = series.mul_low(slope.truncate(new), new).right_shift(old)
    quotient = terms(residual.mul_low(inverse.of(series, width), width), width)
    return fmpz_poly([term // (old + i) for i, term in enumerate(quotient)])


def rooted_trees(count: int) -> fmpz_poly:
    """T = x exp(T(x) + T(x^2)/2 + ...), up to x^count."""
    forests, inverse, paths = fmpz_poly([1]), Reciprocal(), Reciprocal()
    for old, new in rounds(count):
        slope = [fmpz(0)] * new
        for size, trees in enumerate(terms(forests, old), 1):
            pointed = size * trees
            for multiple in range(size, new, size):
                slope[multiple] += pointed
        width = new - old
        defect = log_defect(forests, inverse, fmpz_poly(slope), old, new)
        gain = forests.truncate(width).mul_low(paths.of(1 - forests.left_shift(1), width), width)
        forests += defect.mul_low(gain, width).left_shift(old)
    return forests.left_shift(1)


def mappings(n: int) -> fmpz:
    """The product of 1/(1 - T(x^k)) over k: the first factor, times the exponential of the others' logs."""
    trees, half = rooted_trees(n), n // 2 + 1
    first = Reciprocal().of(1 - trees, n + 1)
    log_slope = trees.truncate(half).derivative().left_shift(1).mul_low(first.truncate(half), half)
    slope = [fmpz(0)] * (n + 1)
    for size, term in enumerate(terms(log_slope, half)[1:], 1):
        for k in range(2, n // size + 1):
            slope[k * size] += k * term
    others, inverse, slopes = fmpz_poly([1]), Reciprocal(), fmpz_poly(slope)
    for old, new in rounds(n + 1):
        defect = log_defect(others, inverse, slopes, old, new)
        others += defect.mul_low(others.truncate(new - old), new - old).left_shift(old)
    return first.mul_low(others, n + 1)[n]


if __name__ == "__main__":
    ctx.threads = 1
    print(mappings(int(sys.argv[1])))
