"""Running the loops that join clusters, with the numbers in which each is exact or fast."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any, Literal, TypeAlias

import numpy as np

from graphbuild.core.kernels import budgets
from graphbuild.core.numbers import Array, Number, integer_array, magnitude, ratio, simplest
from graphbuild.trees.distances import DistanceMatrix
from graphbuild.trees.inference.joining_kernel import UNSCANNED, Bounds, Joins, Triangles, join
from graphbuild.trees.inference.triangle import triangle_of
from graphbuild.trees.inference.upgma_kernel import Rows, average

# A method that makes a tree from distances.
Method: TypeAlias = Literal["nj", "bionj", "upgma"]
Report: TypeAlias = Callable[[int], None]
# The parent and the length of each node: the taxa, the clusters as they arise, and the root. Then the largest distance.
Clusters: TypeAlias = tuple[list[int], list[Number], Number]


def clusters(D: DistanceMatrix, method: Method, in_place: bool, report: Report) -> Clusters:
    """With ``in_place``, which takes a matrix of float64, what lies below its diagonal is used up."""
    if len(D) < 3:
        d: Any = D._at(0, -1)
        half = ratio(d.numerator, 2 * d.denominator) if D.is_exact else d / 2
        return ([-1], [0], 0) if len(D) == 1 else ([2, 2, -1], [half, half, 0], d)
    return _averaged(D, in_place, report) if method == "upgma" else _joined(D, method == "bionj", in_place, report)


def _quotients(D: DistanceMatrix, tops: Array, bottoms: Array) -> list[Number]:
    if not D.is_exact:
        return (tops / bottoms).tolist()
    return [simplest(Fraction(a, b * D._denominator)) for a, b in zip(tops.tolist(), bottoms.tolist(), strict=True)]


def _joined(D: DistanceMatrix, by_variance: bool, in_place: bool, report: Report) -> Clusters:
    n = m = len(D)
    whole, scale, cap = D.is_exact and not by_variance, 1, 0
    if whole:
        matrix = integer_array(D._numerators, growth=4 * n)
    else:
        matrix = D._numerators.astype(object) * Fraction(1) if D.is_exact else D._numerators
    T, start, r, largest = triangle_of(matrix, matrix.dtype if D.is_exact else np.float64, in_place)
    unit = magnitude(T) or 1 if whole else largest or type(largest)(1)
    if T.dtype == np.int64:  # Each join halves. Start with all the factors of 2 that 64 bits have room for.
        cap = 2**60 // n
        scale = 1 << (cap // 4 // unit).bit_length() - 1
        T *= scale
        r, unit = r * scale, unit * scale
    variances = triangle_of(matrix, T.dtype)[:2] if by_variance else None
    node, pairs = np.arange(n), np.empty((n - 3, 2), np.int64)
    bound, rest = np.full((2, n), UNSCANNED)
    bounds = Bounds((r / ((n - 2) * unit)).astype(float), bound, rest, np.zeros(n, np.int64), np.zeros(1))
    parents, lengths = np.full(2 * n - 2, 2 * n - 3), np.zeros(2 * n - 2, object)
    kind = object if D.is_exact else float
    for budget in budgets():
        before, spare, records = m, np.zeros(4 * n, T.dtype), np.empty((n - 3, 2), T.dtype)
        triangles, joins = Triangles(T, start, *(variances or (T[:0], start)), r), Joins(node, spare, pairs, records)
        m, out_of_room = join(8 * m * m, triangles, bounds, joins, m, unit, whole, cap, budget)
        (a, b), (d, lead) = pairs[n - before : n - m].T, records[n - before : n - m].T.astype(kind)
        parents[a] = parents[b] = np.arange(2 * n - before, 2 * n - m)
        others = np.arange(before - 2, m - 2, -1).astype(kind)
        lengths[a] = _quotients(D, d * others + lead, 2 * others * scale)
        lengths[b] = _quotients(D, d * others - lead, 2 * others * scale)
        report(n - m)
        if m == 3:
            break
        if out_of_room:
            T, r = T[: start[m]].astype(object) << 64, r[:m].astype(object) << 64
            scale, unit, cap = scale << 64, unit << 64, 0
    ab, ac, bc = T[[start[1], start[2], start[2] + 1]].tolist()
    ends = np.array([ab + ac - bc, bc + ab - ac, ac + bc - ab], kind)
    lengths[node[:3]] = _quotients(D, ends, np.full(3, 2 * scale, kind))
    return [*parents[:-1].tolist(), -1], lengths.tolist(), D._number(largest)


def _averaged(D: DistanceMatrix, in_place: bool, report: Report) -> Clusters:
    n = m = len(D)
    matrix = integer_array(D._numerators, growth=n * n) if D.is_exact else D._numerators
    T, start, _, largest = triangle_of(matrix, matrix.dtype if D.is_exact else np.float64, in_place)
    key, x, y = np.zeros((3, n), T.dtype)
    parents, records = np.full(2 * n - 1, -1), np.empty((n - 1, 2), T.dtype)
    rows = Rows(np.ones(n, np.int64), np.arange(n), key, np.zeros((n, 3), np.int64), x, y)
    for budget in budgets():
        m = average(16 * m * m, T, start, rows, parents, records, m, D.is_exact, budget)
        report(n - m)
        if m == 1:
            break
    heights: list[Any] = [0] * n + _quotients(D, records[:, 0], 2 * records[:, 1])
    lengths = [heights[parent] - height for parent, height in zip(parents.tolist(), heights, strict=True)]
    return parents.tolist(), list(map(simplest, lengths)) if D.is_exact else lengths, D._number(largest)
