"""The number of lattice points of a polytrope, whatever the size of its bounds.

The slice at u_1 - u_0 = t is a polytrope again. Difference constraints are totally unimodular, so between
the levels of two vertices its count is a polynomial in t, which a few slices determine.
"""

import math
from collections.abc import Sequence
from itertools import pairwise

from graphbuild.core.limits import check_limit

Bounds = Sequence[Sequence[int]]

_STEPS_PER_SLICE = 5000  # as long as that many steps of a compiled kernel
_MOST_KEPT = 10**7  # bounds of slices whose counts are remembered


def count_polytrope(bounds: Bounds) -> int:
    """For tight, finite, integral bounds."""
    slices = 0
    known: dict[tuple[int, ...], int] = {}

    def count(c: Bounds) -> int:
        nonlocal slices
        if len(c) <= 2:
            return c[0][-1] + c[-1][0] + 1
        # Many slices are translates of one another.
        key = tuple([x - row[0] + other[0] for row in c for x, other in zip(row, c, strict=True)])
        if key in known:
            return known[key]
        if len(known) * len(bounds) ** 2 > _MOST_KEPT:
            known.clear()
        samples, total = len(c) - 1, 0
        for start, stop in pairwise(_levels(c)):
            differences = [count(_slice(c, t)) for t in range(start, min(stop, start + samples))]
            slices += len(differences)
            for k in range(1, len(differences) + 1):  # Newton's formula for the sum of a polynomial
                total += differences[0] * math.comb(stop - start, k)
                differences = [b - a for a, b in pairwise(differences)]
            check_limit("steps", slices * _STEPS_PER_SLICE, "counting takes {} steps or more")
        return known.setdefault(key, total)

    return count(bounds)


def _slice(c: Bounds, t: int) -> Bounds:
    rest = range(2, len(c))
    out = [min(c[0][j], c[1][j] - t) for j in rest]
    back = [min(c[i][0], c[i][1] + t) for i in rest]
    return [[0, *out]] + [[back[i - 2], *(min(c[i][j], back[i - 2] + out[j - 2]) for j in rest)] for i in rest]


def _levels(c: Bounds) -> Sequence[int]:
    """Ascending values of u_1 - u_0 that include those of all vertices, and then one past the last."""
    low, high = -c[0][1], c[1][0]
    if high - low < math.factorial(len(c)):
        return range(low, high + 2)
    # At a vertex, a path of tight inequalities leads from coordinate 0 to coordinate 1.
    levels, paths = {high + 1}, {(0, 1, 0)}
    while paths:
        longer = set()
        for i, seen, height in paths:
            for j in range(len(c)):
                for step in () if seen >> j & 1 else (c[j][i], -c[i][j]):
                    if -c[0][j] <= height + step <= c[j][0]:
                        longer.add((j, seen | 1 << j, height + step))
        levels |= {height for j, _, height in longer if j == 1}
        paths = {path for path in longer if path[0] != 1}
        check_limit("steps", len(paths) * len(c) * _STEPS_PER_SLICE, "counting takes {} steps or more")
    return sorted(levels)
