"""The Fréchet mean: the tree with the least mean squared geodesic distance to some trees.

Up to a constant that is ‖x‖² - 2 c·x + 2 N(x). Here x has the lengths of the splits, c their means over all trees,
and N is the mean of Σ‖A‖‖B‖ over the parts of the geodesics. N is convex and homogeneous, and has a meaning even if
splits of x cross one another. So the least value over any set of splits is a convex problem, and if the
splits that keep a length are compatible, they are the best tree.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from graphbuild.core.cores import in_slices
from graphbuild.core.errors import LimitError
from graphbuild.core.kernels import Bool_2D, Float64_1D, Int64_1D, Kernel
from graphbuild.core.numbers import Array
from graphbuild.core.progress import tracked
from graphbuild.core.results import pickled
from graphbuild.trees.comparison.geodesic import Entries, Points, crossings
from graphbuild.trees.foreign import NumberLike
from graphbuild.trees.forest import sample
from graphbuild.trees.tree import Tree, TreesLike

# Both are relative to the mean length c of a split.
_TOLERANCE, _VANISHED = 1e-10, 1e-8
MAX_STEPS = 300  # of Newton's method, and also of the sets of splits that are tried
_FEW = 50  # splits at a polytomy, which are all tried
_STUCK = "the mean has not converged; collapse the shortest branches, or use another method"


@pickled
class TreeMean(NamedTuple):
    """The Fréchet mean of some trees. Returned by :func:`tree_mean`.

    Attributes
    ----------
    tree
        The mean.
    variance
        The weighted mean of the squared geodesic distances from it to the given trees.

    Examples
    --------
    >>> tree_mean(["(a:1,b:1,(c:1,d:1):1);", "(a:1,c:1,(b:1,d:1):1);"])
    TreeMean(tree=Tree('(a:1,b:1,c:1,d:1);'), variance=1.0)
    """

    tree: Tree
    variance: float


def tree_mean(
    trees: TreesLike, rooted: bool = False, weights: Iterable[NumberLike] | None = None, burnin: NumberLike = 0
) -> TreeMean:
    """The Fréchet mean: the tree with the least mean squared geodesic distance to some trees.

    It is found by iteration, to six digits or more. A split whose length vanishes is left out.

    Parameters
    ----------
    trees
        Trees on the same taxa, with a length on every branch, and none negative.
    rooted, weights, burnin
        As for :func:`consensus_tree`.

    Examples
    --------
    >>> tree_mean(["(a:1,b:1,(c:1,d:1):5);", "(a:1,c:1,(b:1,d:1):1);"])
    TreeMean(tree=Tree('(a:1,b:1,(c:1,d:1):2);'), variance=9.0)
    """
    forest, kept = sample(trees, weights, burnin)
    points, total = Points(forest, bool(rooted)), sum(kept)
    table, n, w = points.table, points.n, np.array([float(weight / total) for weight in kept])
    c = table.totals(w[table.trees] * points.lengths)
    c[n:][c[n:] < 1e-110] = 0  # only a minute weight gives such a length, whose square would be lost
    longest = n + np.argsort(-c[n:], kind="stable")[: np.count_nonzero(c[n:])]
    splits, inner = np.array(table.nested(longest)[1][n + 1 :], int), table.splits[points.inner]
    before, share = None, 1 / 8
    for _ in range(MAX_STEPS):
        x = _least(points, w, points.inner, splits, c[splits])
        x, splits = x[x > 0], splits[x > 0]
        (ratios, of_entries), is_own = points.ratios(splits, x, points.inner), np.isin(inner, splits)
        if of_entries[is_own].any():  # no input is known to make them cross, but nothing rules it out
            raise LimitError(_STUCK)
        if set(splits) == before:  # what grew has vanished, and may have hidden a split that was not tried
            if not share:
                break
            share = 0
        fitting = points.inner[(of_entries == 0) & ~is_own & (c[inner] > 0)]
        more = [s for at in _polytomies(points, splits, fitting) for s in _growing(points, w, c, *at, share)]
        if not more:
            break
        before, splits = set(splits), np.append(splits, more)
    else:
        raise LimitError(_STUCK)

    lengths = np.append(c[:n], np.zeros(table.count - n))
    lengths[splits] = x
    lacking = np.bincount(table.splits, minlength=table.count) < len(forest)
    variance = w[table.trees] @ (points.lengths - lengths[table.splits]) ** 2 + 2 * w @ ratios @ x**2
    variance += lengths**2 @ ((1 - table.totals(w[table.trees])).clip(0) * lacking)
    variance *= variance > _TOLERANCE**2 * (lengths @ lengths)
    if (spread := float(np.sqrt(variance)) * points.scale) > 1e150:
        raise LimitError("the variance is past the limit of floating point; scale the lengths down")
    return TreeMean(points.tree(lengths, 9), float(f"{spread * spread:.10g}"))


def _least(points: Points, weights: Array, entries: Array, splits: Array, c: Array) -> Array:
    """The best lengths of some splits with the means c, if the trees have only those entries.

    This is Newton's method, behind a barrier that keeps x positive and is lowered after each full step.
    """

    def slope_at(x: Array) -> tuple[Array, Array]:
        """Half the gradient, and the ratios."""
        ratios = points.ratios(splits, x, entries)[0]
        return x * (1 + (weights[:, None] * ratios).sum(axis=0)) - c, ratios

    x, dual, barrier, (slope, ratios) = c / 2, c, 0.01, slope_at(c / 2)
    for _ in tracked(range(MAX_STEPS), "steps"):
        if (slope >= x).all():  # a gradient of N reaches c, so N(y) ≥ c·y for all y
            return 0 * x
        if (abs(np.minimum(x, slope)) <= _TOLERANCE * c).all():
            return np.where(x > _VANISHED * c, x, 0)
        push, matrix = barrier * c * c, _curvature(x, weights, ratios) + np.diag(x * dual)
        unit = np.sqrt(matrix.diagonal())
        growth = np.linalg.solve(matrix / unit / unit[:, None], (push - x * slope) / unit) / unit
        step, descent = 0.99 / max(0.99, -growth.min()), (push - x * slope) @ growth
        dual = np.maximum(dual + step * (push / x - dual * (1 + growth)), dual / 100)
        for _ in range(30):  # by the slope along the line, since rounding would hide a change of the value
            slope, ratios = slope_at(there := x * (1 + step * growth))
            if (slope - push / there) @ (x * growth) <= descent or descent <= _TOLERANCE**2 * (c @ c):
                break
            step /= 2
        x, barrier = there, max(barrier / 20, _TOLERANCE**2 / 100) if step == 1 else barrier
    raise LimitError(_STUCK)


def _curvature(x: Array, weights: Array, ratios: Array) -> Array:
    """Half the Hessian, with its rows and columns multiplied by x. A part is the splits with one ratio in one tree."""
    from scipy.sparse import csr_array

    trees, splits = np.nonzero(ratios)
    parts = np.unique(trees + 1j * ratios[trees, splits], return_inverse=True)[1]
    squares, pulls = x[splits] ** 2, weights[trees] * ratios[trees, splits]
    rows = squares / np.sqrt(np.bincount(parts, squares))[parts] * np.sqrt(pulls)
    U = csr_array((rows, (parts, splits)), shape=(parts.max(initial=0) + 1, len(x)))
    return np.diag(x * x + np.bincount(splits, pulls * squares, len(x))) - (U.T @ U).toarray()


def _polytomies(points: Points, splits: Array, fitting: Array) -> list[tuple[Array, int]]:
    """Entries that fit the tree of some splits, by the node that they refine; and how many splits that has room for."""
    table, n = points.table, points.n
    parents, of_nodes = map(np.array, table.nested(splits))
    sizes = np.concatenate([[1] * n, [n], table.sizes[table.entry_of[of_nodes[n + 1 :]]]])
    homes = table.taxa[table.trees[fitting], table.firsts[fitting]]
    while (is_low := sizes[homes] < table.sizes[fitting]).any():
        homes[is_low] = parents[homes[is_low]]
    return [(fitting[homes == v], int((parents == v).sum()) - 2) for v in np.unique(homes)]


def _growing(points: Points, weights: Array, c: Array, entries: Array, room: int, share: float) -> Array:
    """Splits that improve the mean at a polytomy, or none if no splits do.

    Only the entries that fit there resist a short refinement y, which gains if c·y > N(y). If the squares of their
    lengths are dealt out to the splits of y that cross them, and z has the mean norms of the hands, then N(y) ≥ y·z.
    A split that share / room of each square holds back need not be tried, provided that the rest holds the others.
    """
    splits = np.unique(points.table.splits[entries])
    while share and len(splits) > _FEW:
        tried = splits[_excess(points, weights * math.sqrt(share / room), entries, splits, c[splits]) > 0]
        if len(tried) == len(splits):
            break
        if not _least(points, weights, entries, tried, c[tried] / math.sqrt(1 - share)).any():
            return splits[:0]
        if (y := _least(points, weights, entries, tried, c[tried])).any():
            return tried[y > 0]
        share /= 8
    return splits[_least(points, weights, entries, splits, c[splits]) > 0]


def _excess(points: Points, weights: Array, entries: Array, splits: Array, c: Array) -> Array:
    """c less the weighted norms of the entries that cross each split, as far as that is positive."""
    excess, own, starts, n = c.copy(), points.table.entry_of[splits], points.starts(entries), points.n

    def fill(some: range) -> None:
        part, room = slice(some.start, some.stop), (np.zeros(n + 1, int), np.zeros((1, n), bool))
        _resist(n * len(weights) * len(some), points.entries, own[part], entries, starts, weights, excess[part], *room)

    in_slices(fill, len(splits), n * len(weights), "splits")
    return excess


@Kernel
def _resist(
    entries: Entries, own: Int64_1D, chosen: Int64_1D, starts: Int64_1D, weights: Float64_1D, excess: Float64_1D,
    before: Int64_1D, crosses: Bool_2D,
) -> None:  # fmt: skip
    for k, e in enumerate(own):
        for j in range(len(weights)):
            if excess[k] > 0 and starts[j] < starts[j + 1]:
                others, square = chosen[starts[j] : starts[j + 1]], 0.0
                crossings(entries, e, others, before, crosses, 0)
                for i, f in enumerate(others):
                    square += crosses[0, i] * entries.squares[f]
                excess[k] -= weights[j] * math.sqrt(square)
