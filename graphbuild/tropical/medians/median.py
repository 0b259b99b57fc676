"""The tropical median of Comăneci and Joswig.

The distance from a given point v to x in R^n is Σ(x - v) + n·max(v - x). To minimise its weighted sum is dual to a
transportation problem, with supplies n·w_i at the points, demands Σw at the coordinates, and costs -v_ij. The
minimisers are the x at which every route of a cheapest plan attains max(v_i - x), and they form a polytrope.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from graphbuild.core.errors import GraphbuildError
from graphbuild.core.numbers import (
    Array,
    Exact,
    common_denominator,
    integer_array,
    number_text,
    positive_weights,
    ratio,
)
from graphbuild.core.results import pickled
from graphbuild.tropical.medians.transportation import cheapest_plan
from graphbuild.tropical.points import Convention, Point, PointLike, PointsLike, Scaled, point_text, sign_of
from graphbuild.tropical.polytropes.polytrope import Polytrope
from graphbuild.tropical.polytropes.unions import block_bounds


class FermatWeberSet(NamedTuple):
    """The points with the least sum of distances: all x_j = base[j] + y[blocks[j]] with y_a - y_b ≤ bounds[a, b]."""

    base: Array
    blocks: Array
    bounds: Array  # tight
    objective: Exact

    def median(self) -> tuple[Array, int]:
        """The mean of the distinct max-plus vertices, with sum 0, as numerators and their denominator."""
        vertices = set(map(tuple, (self.bounds[:, :1] - self.bounds).tolist()))
        sums = np.array(list(map(sum, zip(*vertices, strict=True))), dtype=object)
        x = self.base.astype(object) * len(vertices) + sums[self.blocks]
        return x * len(x) - x.sum(), len(x) * len(vertices)


def fermat_weber_set(points: Array, weights: Sequence[Exact]) -> FermatWeberSet:
    """Of points with integer coordinates, one in each row."""
    points, n, unit = integer_array(points, growth=8), points.shape[1], common_denominator(weights)
    whole = [int(w * unit) for w in weights]
    total, common = sum(whole), math.gcd(sum(whole), *(n * w for w in whole))
    supplies, demands = integer_array([n * w // common for w in whole]), integer_array([total // common] * n)
    plan, x = cheapest_plan(-points, supplies, demands)
    slack = x - points
    slack -= slack.min(axis=1, keepdims=True)
    objective = sum(w * s for w, s in zip(whole, integer_array(slack, n).sum(axis=1).tolist(), strict=True))

    # Coordinates that the routes of the plan join move together.
    blocks, _, bounds, _ = block_bounds(integer_array(slack, growth=2)[..., None], plan[..., None] != 0, slack.max())
    return FermatWeberSet(x, blocks[:, 0], bounds[..., 0].T, ratio(objective, unit))


@pickled
class TropicalMedian:
    """The tropical median of some points.

    Returned by :func:`tropical_median`.

    Attributes
    ----------
    point
        The median, with coordinates that sum to 0.
    objective
        The least sum of distances.
    is_unique
        Whether no other point attains that sum.

    Examples
    --------
    >>> median = tropical_median([[0, 0], [0, 3]])
    >>> median.point, median.objective, median.is_unique
    ((Fraction(-3, 4), Fraction(3, 4)), 3, False)
    """

    def __init__(self, found: FermatWeberSet, unit: int) -> None:
        self._found, self._unit, (numerators, denominator) = found, unit, found.median()
        self.point: Point = tuple(ratio(x, denominator * unit) for x in numerators)
        self.objective = ratio(found.objective.numerator, found.objective.denominator * unit)
        self.is_unique = not (found.bounds + found.bounds.T).any()

    def minimizers(self) -> Polytrope:
        """The :class:`Polytrope` of all points that attain the least sum.

        Examples
        --------
        >>> tropical_median([[0, 0], [0, 3]]).minimizers().vertices()
        [(0, 0), (0, 3)]
        """
        base, blocks, bounds, _ = self._found
        heads = base[np.unique(blocks, return_index=True)[1]]
        rows = [(base - heads[blocks]).tolist(), *(bounds + heads[:, None] - heads).tolist()]
        offsets, *tight = ([ratio(x, self._unit) for x in row] for row in rows)
        return Polytrope._of(blocks.tolist(), offsets, tight)

    def __repr__(self) -> str:
        return f"<TropicalMedian {point_text(self.point)}, objective {number_text(self.objective)}>"


def tropical_median(
    points: PointsLike, weights: PointLike | None = None, convention: Convention = "min"
) -> TropicalMedian:
    """The tropical median of Comăneci and Joswig.

    The distance from a given point v to x in R^n is Σ(x - v) + n·max(v - x). The points with the least sum of
    distances form a polytrope, and the median is the mean of its max-plus vertices. It lies in the max-plus hull of
    the given points.

    Parameters
    ----------
    points
        One finite point in each row.
    weights
        A positive number for each point, by which its distance is multiplied.
    convention
        It only says how pasted text is read. The median is the same under both.

    Examples
    --------
    >>> tropical_median([[14, -7, -7], [13, -14, 1], [11, -13, 2], [10, 1, -11], [3, -3, 0]])
    <TropicalMedian (9, -6, -3), objective 72>
    """
    values, finite, unit = Scaled.read(points, sign := sign_of(convention))
    for i, j in np.argwhere(~finite)[:1]:
        raise GraphbuildError(f"coordinate {j + 1} of point {i + 1} is infinite, but a median needs finite points")
    return TropicalMedian(fermat_weber_set(sign * values, positive_weights(weights, len(values), "point")), unit)
