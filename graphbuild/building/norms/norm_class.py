"""Norms up to a constant: the points of the building and of its boundary."""

from __future__ import annotations

from fractions import Fraction
from functools import cached_property

from graphbuild.building.lattice_class import LatticeClass, any_member
from graphbuild.building.norms.norm import Norm, NormLike
from graphbuild.core.results import pickled
from graphbuild.fields.matrix import Matrix, MatrixLike
from graphbuild.fields.names import FieldLike
from graphbuild.tropical.points import INF


@pickled
class NormClass:
    """A point of the building, or of its boundary: a :class:`Norm` up to an additive constant.

    It is hashable, and a vertex equals its :class:`LatticeClass`. ``g @ x`` moves it by an invertible matrix.

    Parameters
    ----------
    norm
        A norm, a lattice, a class of either, or a matrix.
    field
        The field of the matrix, such as ``"Q_3"``. Norms know their own.

    Attributes
    ----------
    field, rank
        The field K, and the d of K^d.

    Examples
    --------
    >>> x = NormClass(Norm([[1, 0], [0, 1]], [0, "1/2"], "Q_3"))
    >>> x == NormClass(Norm([[1, 3], [1, 1]], ["1/3", "5/6"], "Q_3")), [[0, 3], [1, 0]] @ x == x
    (True, True)
    """

    def __init__(self, norm: NormLike, field: FieldLike = None) -> None:
        self._norm = norm if isinstance(norm, Norm) and field is None else Norm(any_member(norm), None, field)
        self.field, self.rank = self._norm.field, self._norm.rank

    @cached_property
    def representative(self) -> Norm:
        """The greatest norm of the class below that of R^d, or the least seminorm above it.

        Examples
        --------
        >>> NormClass(Norm("[1 0; 0 z]", [1, "1/2"])).representative.weights
        (0, Fraction(-1, 2))
        """
        N = self._norm
        if INF in N.weights:
            return N._plus(-min(N._values(Matrix.identity(self.rank, self.field))))
        return N._plus(min(x._order - w for row in N.basis.rows for x, w in zip(row, N.weights, strict=True) if x))

    def simplex(self) -> list[LatticeClass]:
        """The vertices of the least simplex that holds the point, by their types: the classes of the sets {N ≥ c}.

        Examples
        --------
        >>> [v.basis.tolist() for v in NormClass(Norm([[1, 0], [0, 1]], [0, "1/3"], "Q_3")).simplex()]
        [[['1', '0'], ['0', '1']], [['3', '0'], ['0', '1']]]
        """
        return list(self._norm._simplex)

    def barycentric(self) -> tuple[Fraction, ...]:
        """The d barycentric coordinates. The k-th belongs to the vertex of type k, and is 0 if there is none.

        Examples
        --------
        >>> NormClass(Norm([[1, 0], [0, 1]], [0, "1/3"], "Q_3")).barycentric()
        (Fraction(2, 3), Fraction(1, 3))
        """
        times = {vertex.type: time for vertex, time in self._norm._simplex.items()}
        return tuple(Fraction(times.get(k, 0)) for k in range(self.rank))

    def dual(self) -> NormClass:
        """The class of the dual norms.

        Examples
        --------
        >>> NormClass(Norm([[1, 0], [0, 1]], [0, "1/3"], "Q_3")).dual().representative.weights
        (0, Fraction(-1, 3))
        """
        return NormClass(self._norm.dual())

    __array_ufunc__ = None

    def __rmatmul__(self, g: MatrixLike) -> NormClass:
        return NormClass(self._norm.__rmatmul__(g))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, NormClass | LatticeClass):
            return NotImplemented
        N, M = self._norm, NormClass(other)._norm
        return (N.field, N.rank) == (M.field, M.rank) and abs(c := N._above(M)) != INF and M._above(N) == -c

    @cached_property
    def _hash(self) -> int:
        N = self._norm
        return hash(self.simplex()[0] if N._is_vertex() and not N._is_at_infinity else N._invariant())

    def __hash__(self) -> int:
        return self._hash

    def __repr__(self) -> str:
        return f"NormClass({self.representative!r})"

    def _repr_latex_(self) -> str | None:
        return (text := self.representative._repr_latex_()) and rf"$\left[{text[1:-1]}\right]$"
