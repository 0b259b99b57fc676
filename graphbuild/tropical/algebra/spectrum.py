"""A square matrix as a weighted digraph: its Kleene star, its eigenvalue and its eigenvectors."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from graphbuild.core.errors import GraphbuildError
from graphbuild.core.numbers import Number, integer_array, simplest
from graphbuild.core.progress import tracked
from graphbuild.tropical.algebra.determinant import read_square
from graphbuild.tropical.points import INF, Convention, Point, PointsLike, Scaled, from_first, sign_of, signed


def _shortest_walks(matrix: Scaled, sign: int) -> Scaled:
    """A ⊕ A² ⊕ ..., by Floyd and Warshall. A walk of n arcs exceeds far/2 exactly if it takes a missing one."""
    c, far = matrix.filled(4 * len(matrix.values) + 1)
    for m in tracked(range(len(c)), "rows", len(c)):
        if c[m, m] < 0:
            kind = "negative" if sign > 0 else "positive"
            raise GraphbuildError(f"the Kleene star diverges: a cycle through row {m + 1} has {kind} weight")
        np.minimum(c, c[:, m : m + 1] + c[m], out=c)
    finite = c <= far // 2
    return Scaled(c * finite, finite, matrix.denominator)


def kleene_star(matrix: PointsLike, convention: Convention = "min") -> tuple[Point, ...]:
    """I ⊕ A ⊕ A² ⊕ ...: the weights of the best paths in the digraph of a matrix A.

    It is refused if a cycle makes the sum diverge.

    Parameters
    ----------
    matrix
        A square matrix of exact numbers. An entry may be the infinity of the convention.
    convention
        ``"min"`` for min-plus, or ``"max"`` for max-plus.

    Examples
    --------
    >>> kleene_star([[5, 1, "inf"], ["inf", 0, 2], [-1, "inf", 7]])
    ((0, 1, 3), (1, 0, 2), (-1, 0, 0))
    """
    star = _shortest_walks(read_square(matrix, sign := sign_of(convention), "a Kleene star"), sign)
    np.fill_diagonal(star.values, 0)
    np.fill_diagonal(star.finite, True)
    return tuple(star.rows(sign))


def _least_cycle_mean(matrix: Scaled) -> Fraction | None:
    """By Karp's formula, min over v of max over k of (D_n(v) - D_k(v))/(n - k), where D_k = A^k ⊙ 0."""
    c, far = matrix.filled(4 * len(matrix.values) + 1)
    n = len(c)
    D = np.zeros((n + 1, n), dtype=c.dtype)
    for k in tracked(range(n), "powers", n):
        D[k + 1] = np.minimum((c + D[k]).min(axis=1), far)
    means = []
    for *walks, last in D.T[D[n] <= far // 2].tolist():
        rise, length = last, n
        for k, walk in enumerate(walks):
            if (last - walk) * length > rise * (n - k):
                rise, length = last - walk, n - k
        means.append(Fraction(rise, length))
    return min(means, default=None)


def tropical_eigenvalue(matrix: PointsLike, convention: Convention = "min") -> Number:
    """The least mean weight of a cycle in the digraph of a matrix A, or under max-plus the greatest.

    It is infinite if there is no cycle. If the digraph is strongly connected, this is the only λ with A ⊙ x = λ ⊙ x;
    otherwise it is the extreme one.

    Parameters
    ----------
    matrix
        A square matrix of exact numbers. An entry may be the infinity of the convention.
    convention
        ``"min"`` for min-plus, or ``"max"`` for max-plus.

    Examples
    --------
    >>> tropical_eigenvalue([[3, 1], [2, 4]]), tropical_eigenvalue([[3, 1], [2, 4]], "max")
    (Fraction(3, 2), 4)
    """
    scaled = read_square(matrix, sign := sign_of(convention), "an eigenvalue")
    mean = _least_cycle_mean(scaled)
    return sign * (INF if mean is None else simplest(mean / scaled.denominator))


def tropical_eigenvectors(matrix: PointsLike, convention: Convention = "min") -> list[Point]:
    """The extreme solutions of A ⊙ x = λ ⊙ x, for the λ of :func:`tropical_eigenvalue`.

    They are sorted, and each has first finite coordinate 0.

    Parameters
    ----------
    matrix
        A square matrix of exact numbers. An entry may be the infinity of the convention.
    convention
        ``"min"`` for min-plus, or ``"max"`` for max-plus.

    Examples
    --------
    >>> tropical_eigenvectors([[0, 1, 5], [2, 0, 5], [1, 4, 3]])
    [(0, -1, 1), (0, 2, 1)]
    """
    values, finite, denominator = scaled = read_square(matrix, sign := sign_of(convention), "eigenvectors")
    n = len(values)
    if (mean := _least_cycle_mean(scaled)) is None:
        vectors = [tuple(0 if i == j else INF for i in range(n)) for j in range(n) if not finite[:, j].any()]
    else:
        # The columns of the star of A - λ at the nodes of cycles of weight 0. Those of one such cycle are equal.
        lowered = integer_array(values, growth=2 * n) * mean.denominator - mean.numerator
        walks = _shortest_walks(Scaled(lowered * finite, finite, denominator * mean.denominator), sign)
        critical = walks.finite.diagonal() & (walks.values.diagonal() == 0)
        vectors = walks.transposed().at(critical).rows()
    return sorted({signed(from_first(x), sign) for x in vectors})
