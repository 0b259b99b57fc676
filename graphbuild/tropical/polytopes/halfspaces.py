"""Tropical polytopes from the outside: the solutions of A ⊙ x ≤ B ⊙ x."""

from __future__ import annotations

from functools import cached_property
from typing import Any

from graphbuild.core.errors import GraphbuildError, counted, located
from graphbuild.core.results import Result
from graphbuild.tropical.points import (
    Convention,
    Point,
    PointsLike,
    Scaled,
    from_first,
    read_matrix,
    read_point,
    sign_of,
    signed,
    times,
)
from graphbuild.tropical.polytopes.double_description import extreme_points
from graphbuild.tropical.polytropes.polytrope import Polytope, tropical_hull


class Halfspaces(Result):
    """The points x with A ⊙ x ≤ B ⊙ x, where ⊙ is the tropical product and ≤ the usual order.

    ``x in H`` tests a point, whose coordinates may be infinite.

    Parameters
    ----------
    A, B
        Two matrices with a row for each inequality and a column for each coordinate. A missing term is ``"inf"``, or
        under max-plus ``"-inf"``.
    convention
        ``"min"`` for min-plus, or ``"max"`` for max-plus.

    Attributes
    ----------
    convention
        ``"min"`` or ``"max"``.

    See Also
    --------
    TropicalPolytope.halfspaces : From points to inequalities.

    Examples
    --------
    Here are min(x_0, x_1) ≤ x_2 and x_0 + 1 ≤ x_1:

    >>> H = Halfspaces([[0, 0, "inf"], [1, "inf", "inf"]], [["inf", "inf", 0], ["inf", 0, "inf"]])
    >>> H.generators(), [0, 5, 2] in H
    ([(0, 1, inf), (0, inf, 0), (0, inf, inf)], True)
    """

    def __init__(self, A: PointsLike, B: PointsLike, convention: Convention = "min") -> None:
        self.convention, self._sign = convention, sign_of(convention)
        with located("A"):
            a = read_matrix(A, self._sign)
        with located("B"):
            b = read_matrix(B, self._sign)
        if (len(a), len(a[0])) != (len(b), len(b[0])):
            raise GraphbuildError(
                f"A is {len(a)}×{len(a[0])}, but B is {len(b)}×{len(b[0])}; "
                "both need a row for each inequality and a column for each coordinate"
            )
        self._low, self._high = (a, b)[:: self._sign]  # negation reverses the order

    @property
    def A(self) -> tuple[Point, ...]:
        """The matrix of the left sides, as rows.

        Examples
        --------
        >>> H = Halfspaces([[0, "inf"], ["inf", 0]], [["inf", 0], [3, "inf"]])  # x_0 ≤ x_1 ≤ x_0 + 3
        >>> H.A
        ((0, inf), (inf, 0))
        """
        return tuple(signed(row, self._sign) for row in (self._low if self._sign > 0 else self._high))

    @property
    def B(self) -> tuple[Point, ...]:
        """The matrix of the right sides, as rows.

        Examples
        --------
        >>> H = Halfspaces([[0, "inf"], ["inf", 0]], [["inf", 0], [3, "inf"]])  # x_0 ≤ x_1 ≤ x_0 + 3
        >>> H.B
        ((inf, 0), (3, inf))
        """
        return tuple(signed(row, self._sign) for row in (self._high if self._sign > 0 else self._low))

    @property
    def size(self) -> int:
        """The number of coordinates.

        Examples
        --------
        >>> H = Halfspaces([[0, "inf"], ["inf", 0]], [["inf", 0], [3, "inf"]])  # x_0 ≤ x_1 ≤ x_0 + 3
        >>> H.size
        2
        """
        return len(self._low[0])

    def __contains__(self, point: Any) -> bool:
        x = read_point(point, self._sign, self.size)
        rows = zip(self._low, self._high, strict=True)
        return all(min(map(times, low, x)) <= min(map(times, high, x)) for low, high in rows)

    @cached_property
    def _generators(self) -> list[Point]:
        points = extreme_points(Scaled.of(self._low + self._high)).rows()
        return sorted(signed(from_first(x), self._sign) for x in points)

    def generators(self) -> list[Point]:
        """The extreme points of the set of solutions, sorted, each with first finite coordinate 0.

        Examples
        --------
        >>> H = Halfspaces([[0, "inf"], ["inf", 0]], [["inf", 0], [3, "inf"]])  # x_0 ≤ x_1 ≤ x_0 + 3
        >>> H.generators()
        [(0, 0), (0, 3)]
        """
        return list(self._generators)

    def is_empty(self) -> bool:
        """Whether there is no solution, not even at infinity.

        Examples
        --------
        >>> Halfspaces([[1, 1]], [[0, 0]]).is_empty()
        True
        """
        return not self._generators

    def polytope(self) -> Polytope:
        """The same set as a :class:`TropicalPolytope`. The empty set is refused.

        Examples
        --------
        >>> H = Halfspaces([[0, "inf"], ["inf", 0]], [["inf", 0], [3, "inf"]])  # x_0 ≤ x_1 ≤ x_0 + 3
        >>> H.polytope().count_lattice_points()
        4
        """
        if self.is_empty():
            raise GraphbuildError("the inequalities have no solution, so there is no polytope")
        return tropical_hull(self._generators, self.convention)

    @property
    def _title(self) -> str:
        return f"{counted(len(self._low), f'{self.convention}-plus half-space')} in TP^{self.size - 1}"

    def __repr__(self) -> str:
        return f"<Halfspaces: {self._title}>"
