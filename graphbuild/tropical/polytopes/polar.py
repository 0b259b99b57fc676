"""Inequalities for the min-plus hull of some points, from the extreme points of its polar.

The vectors a with min over j ≠ i of (a_j + v_j) ≤ a_i + v_i at every generator v form a cone, the i-th polar. Its
extreme points, over all i, are inequalities that cut out the hull (Gaubert and Katz). Most of them are redundant.
"""

from functools import lru_cache

import numpy as np

from graphbuild.core.limits import check_limit
from graphbuild.core.numbers import Array, integer_array, magnitude
from graphbuild.core.progress import tracked
from graphbuild.tropical.points import INF, Point, Scaled, from_first
from graphbuild.tropical.polytopes.double_description import extreme_points


def _corner(generators: Scaled, a: Array, support: Array, deep: int) -> Array:
    """The least point of the hull with x ≥ -a on the support. A generator that is infinite there sinks ``deep``."""
    values, finite, _ = generators
    lifts = np.where(finite & support, -a - values, np.array(-deep, dtype=values.dtype)).max(axis=1, keepdims=True)
    return np.where(finite, values + lifts, np.array(deep, dtype=values.dtype)).min(axis=0)


def _needed(generators: Scaled, a: Array, low: Array, head: Array) -> Array:
    """Which of the inequalities min over ``low`` of (a + x) ≤ x[head] stay, if each is dropped that the rest imply.

    If one alone fails at some point, then it fails on the segment from there to its corner, arbitrarily near the
    corner. So it is implied if there the other tight ones make its head rise whenever its low side does.
    """
    count, d = a.shape
    width = max(int(low.sum(axis=1).max(initial=0)), 1)  # at most the number of generators
    check_limit("steps", count * count * width, "finding the redundant inequalities takes {} steps")
    size = max(magnitude(a), magnitude(generators.values), 1)
    a = a.astype(integer_array([size], growth=64).dtype)
    generators = generators._replace(values=generators.values.astype(a.dtype))
    # A short low side is filled up with huge terms. An empty one, which says that x[head] is infinite, is never tight.
    places, kept = np.argsort(~low, axis=1, kind="stable")[:, :width].T.copy(), np.ones(count, dtype=bool)
    terms = np.where(low, a, np.array(32 * size, dtype=a.dtype))[np.arange(count), places]

    @lru_cache(maxsize=64)  # many inequalities share a corner
    def tight_at(corner: tuple[int, ...]) -> tuple[Array, Array]:
        """The tight inequalities, and where each has its minimum. The place d fills up."""
        x, some = np.array(corner, dtype=a.dtype), np.flatnonzero(kept)
        slack = terms[:, some] + x[places[:, some]] - x[head[some]]
        is_tight = slack.min(axis=0) == 0
        return some[is_tight], np.where(slack == 0, places[:, some], d).compress(is_tight, axis=1)

    for k in tracked(np.argsort(-low.sum(axis=1), kind="stable"), "inequalities", count):
        if not low[k].any():
            continue
        tight, tails = tight_at(tuple(_corner(generators, a[k], low[k] | (np.arange(d) == head[k]), 8 * size).tolist()))
        kept[k] = False
        heads, risen = np.where(kept[tight], head[tight], d), np.append(low[k], True)
        while not risen[head[k]] and not risen[forced := heads[risen[tails].all(axis=0)]].all():
            risen[forced] = True
        kept[k] = not risen[head[k]]
    return kept


def outer_description(generators: Scaled) -> list[tuple[Point, Point]]:
    """Inequalities (low, high), of which none follows from the others. Those with the same low side are merged."""
    (values, finite, denominator), d, polars = generators, generators.values.shape[1], []
    for i in tracked(range(d), "polars", d):
        is_i = np.arange(d) == i
        polar = extreme_points(Scaled(np.vstack([values, values]), np.vstack([finite & ~is_i, finite & is_i]), 1))
        a, support, _ = polar.at(polar.finite[:, i])
        polars.append(((a - a[:, i, None]) * support, support & ~is_i, np.full(len(a), i)))
    a, low, head = map(np.concatenate, zip(*polars, strict=True))
    sides = Scaled(np.hstack([a, a]), np.hstack([low, head[:, None] == np.arange(d)]), denominator)
    merged: dict[Point, Point] = {}
    nothing = (INF,) * d
    for row in map(from_first, sides.at(_needed(generators, a, low, head)).rows()):
        merged[row[:d]] = tuple(map(min, merged.get(row[:d], nothing), row[d:]))
    # The whole space gets one row that always holds, so that the matrices still show the number of coordinates.
    return sorted(merged.items()) or [(nothing, nothing)]
