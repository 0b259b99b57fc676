"""How one matrix moves the building."""

import math
from fractions import Fraction
from functools import cached_property

from graphbuild.building.lattice import Lattice
from graphbuild.building.norms.norm import as_norm
from graphbuild.building.norms.norm_class import NormClass
from graphbuild.building.orders.eigenvalues import slopes
from graphbuild.building.orders.fixed_set import FixedSet
from graphbuild.core.errors import GraphbuildError
from graphbuild.core.numbers import number_text
from graphbuild.core.results import Facts
from graphbuild.fields.matrix import MatricesLike, Matrix, MatrixLike
from graphbuild.fields.names import FieldLike
from graphbuild.groups.projective import as_elements, projective_order


def isometry(matrix: MatrixLike | MatricesLike, field: FieldLike = None) -> "Isometry":
    """How an invertible matrix moves the building, and the vertices that it moves least.

    Parameters
    ----------
    matrix
        It acts on columns, and through PGL_d.
    field
        The field of the matrix, such as ``"Q_3"``.

    Examples
    --------
    >>> g = isometry([[-5, 32], [-8, 35]], "Q_3")
    >>> g.is_elliptic, g.displacement, g.complex(radius=2).f_vector()
    (False, 2, (5, 4))
    """
    if len(found := as_elements(matrix, field)) > 1:
        raise GraphbuildError(f"an isometry is one matrix, but there are {len(found)}; for their group use quotient")
    return Isometry(found[0])


class Isometry(FixedSet):
    """The vertices v at which δ(v, gv) is least, and what g does to the building. Returned by :func:`isometry`.

    If ν_1 ≤ ... ≤ ν_d are the valuations of the eigenvalues, these are the classes of the lattices L with
    z^⌈ν_d⌉ L ⊆ gL ⊆ z^⌊ν_1⌋ L. For d = 2 and ν_1 < ν_2 they form the axis of g.

    Attributes
    ----------
    matrix
        The matrix g.
    translation
        The ν_i - ν_1, as fractions.
    is_elliptic
        Whether g fixes a point of the building, which need not be a vertex: whether the translation is 0.
    displacement
        The least δ(v, gv), which is ⌈ν_d⌉ - ⌊ν_1⌋.

    Examples
    --------
    >>> inversion = isometry([[0, 1], [2, 0]], "Q_2")
    >>> inversion.is_elliptic, inversion.displacement, inversion.count_vertices()
    (True, 1, 2)
    """

    _title = "vertices that the matrix moves least"

    def __init__(self, matrix: Matrix) -> None:
        self.matrix, valuations = matrix, [Fraction(x) for x in slopes(matrix)]
        low, high, d = math.floor(valuations[0]), math.ceil(valuations[-1]), len(valuations)
        self.translation = tuple(x - valuations[0] for x in valuations)
        self.is_elliptic, self.displacement = not any(self.translation), high - low
        super().__init__([matrix.shifted([-low] * d), matrix.inverse().shifted([high] * d)])

    @cached_property
    def order(self) -> int | None:
        """The least n > 0 for which g^n is scalar, or None if there is none.

        Examples
        --------
        >>> isometry([[1, 1], [0, 1]], "GF(5)((z))").order, isometry([[1, 1], [0, 1]], "Q_5").order
        (5, None)
        """
        return projective_order(self.matrix) if self.is_elliptic else None

    def fixed_point(self) -> NormClass:
        """A point that an elliptic g fixes, which need not be a vertex. Any other matrix is refused.

        It is the least norm with the value kν on g^k R^d for k < d, where ν is the valuation of the eigenvalues.

        Examples
        --------
        >>> isometry([[0, 1], [2, 0]], "Q_2").fixed_point().barycentric()
        (Fraction(1, 2), Fraction(1, 2))
        """
        if not self.is_elliptic:
            raise GraphbuildError("the matrix is not elliptic, and fixes no point: its eigenvalues differ in valuation")
        slope = Fraction(Lattice(self.matrix).index, self.rank)
        norm = standard = as_norm(Lattice.standard(self.rank, self.field))
        for _ in range(1, self.rank):  # by Cayley and Hamilton, the higher powers add nothing
            norm = standard + (self.matrix @ norm)._plus(slope)
        return NormClass(norm)

    def _own_facts(self) -> Facts:
        translation = list(map(number_text, self.translation))
        facts = {"elliptic": self.is_elliptic, "translation": translation, "displacement": self.displacement}
        return facts | {"order": self.order}
