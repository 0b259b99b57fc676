"""The tropical determinant: the least sum of entries along a permutation."""

from __future__ import annotations

from typing import Any, NamedTuple

from graphbuild.core.errors import GraphbuildError
from graphbuild.core.numbers import Number, ratio
from graphbuild.core.results import pickled
from graphbuild.tropical.algebra.assignment import Assignment
from graphbuild.tropical.points import INF, Convention, PointsLike, Scaled, sign_of


@pickled
class TropicalDeterminant(NamedTuple):
    """A tropical determinant, with a permutation that attains it.

    Returned by :func:`tropical_determinant`.

    Attributes
    ----------
    value
        The determinant. It is infinite if every permutation meets an infinite entry.
    permutation
        The column of each row, counted from 0; None if the value is infinite.
    singular
        Whether a second permutation attains the value, or the value is infinite.

    Examples
    --------
    >>> tropical_determinant([[0, "inf"], [1, "inf"]])
    TropicalDeterminant(value=inf, permutation=None, singular=True)
    """

    value: Number
    permutation: tuple[int, ...] | None
    singular: bool


def read_square(matrix: Any, sign: int, what: str) -> Scaled:
    scaled = Scaled.read(matrix, sign)
    m, n = scaled.values.shape
    if m != n:
        raise GraphbuildError(f"the matrix is {m}×{n}, but only a square one has {what}")
    return scaled


def determinant_of(best: Assignment, sign: int) -> TropicalDeterminant:
    (values, _, denominator), n = best.matrix, len(best.columns)
    if best.finite_count < n:
        return TropicalDeterminant(sign * INF, None, True)
    value = ratio(sign * sum(values[range(n), best.columns].tolist()), denominator)
    return TropicalDeterminant(value, tuple(best.columns.tolist()), best.regular_count < n)


def tropical_determinant(matrix: PointsLike, convention: Convention = "min") -> TropicalDeterminant:
    """The least sum of entries along a permutation, or under max-plus the greatest.

    It takes at most about n³ steps.

    Parameters
    ----------
    matrix
        A square matrix of exact numbers. An entry may be the infinity of the convention.
    convention
        ``"min"`` for min-plus, or ``"max"`` for max-plus.

    Examples
    --------
    >>> tropical_determinant([[1, 4], [2, "1/2"]], "max")
    TropicalDeterminant(value=6, permutation=(1, 0), singular=False)
    """
    scaled = read_square(matrix, sign := sign_of(convention), "a determinant")
    return determinant_of(Assignment(scaled), sign)
