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
    bound, rest = np.full((2, n), UNSCANNED)
    bounds = Bounds((r / ((n - 2) * unit)).astype(float), bound, rest, np.zeros(n, np.int64), np.zeros(1))
    node, parents, tops = np.arange(n), np.full(2 * n - 3, 2 * n - 3), np.zeros(2 * n - 3, T.dtype)
    for budget in budgets():
        triangles = Triangles(T, start, *(variances or (T[:0], start)), r)
        joins = Joins(node, np.zeros(4 * n, T.dtype), parents, tops)
        m, out_of_room = join(8 * m * m, triangles, bounds, joins, m, unit, whole, cap, budget)
        report(n - m)
        if m == 3:
            break
        if out_of_room:
            T, r, tops = (x.astype(object) << 64 for x in (T[: start[m]], r[:m], tops))
            scale, unit, cap = scale << 64, unit << 64, 0
    ab, ac, bc = T[[start[1], start[2], start[2] + 1]].tolist()
    tops[node[:3]] = ab + ac - bc, bc + ab - ac, ac + bc - ab
    lengths = _quotients(D, tops, 2 * (2 * n - 2 - parents).astype(object) * scale)
    return [*parents.tolist(), -1], [*lengths, 0], D._number(largest)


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
