"""The ring of all matrices that keep some lattices."""

from collections.abc import Container, Sequence
from typing import Any

import numpy as np

from graphbuild.building.class_array import ClassArray
from graphbuild.building.lattice import Lattice, LatticesLike, as_lattices
from graphbuild.building.lattice_class import LatticeClass
from graphbuild.building.norms.norm import is_norm
from graphbuild.building.orders.fixed_set import FixedSet, lie_in
from graphbuild.building.vertices import labels_of
from graphbuild.core.errors import GraphbuildError, counted
from graphbuild.core.results import Facts
from graphbuild.fields.matrix import Matrix, MatrixLike
from graphbuild.fields.names import FieldLike, field_of
from graphbuild.notation.grids import read_grid


def order(lattices: LatticesLike, field: FieldLike = None) -> "Order":
    """The order of the matrices g with gL ⊆ L for each of some lattices, and the classes that it fixes.

    Parameters
    ----------
    lattices
        Lattices, classes, or matrices whose columns span lattices, all of one rank.
    field
        The field of the matrices, such as ``"Q_3"``. Lattices know their own.

    See Also
    --------
    fixed : The classes that given matrices fix.

    Examples
    --------
    >>> ring = order([[[1, 0], [0, 1]], [[1, 0], [0, 9]]], "Q_3")
    >>> [g.tolist() for g in ring.basis][2], ring.count_vertices()
    ([['0', '0'], ['9', '0']], 3)
    """
    return Order(as_lattices(lattices, field))


class Order(FixedSet):
    """The ring of all matrices that keep some lattices, as the set of the classes that it fixes.

    Returned by :func:`order`.

    Attributes
    ----------
    basis
        d² matrices that span the ring over R. Read row by row, they are the columns of a Hermite form, so equal rings
        have the same basis.
    lattices
        The inputs, in their order.
    labels
        Their names, or else L1, L2, ...

    Examples
    --------
    >>> order(["[1 0; 0 1]", "[1 0; 0 z^2]"]).basis == order(["[1 0; 0 z^2]", "[1 0; 0 z]", "[z 0; 0 z]"]).basis
    True
    """

    _is_bounded = True  # since the ring spans all matrices

    def __init__(self, lattices: Sequence[Lattice]) -> None:
        self.lattices, self.labels = tuple(lattices), labels_of(lattices)
        K, d = lattices[0].field, lattices[0].rank
        forms = []  # the entries of M^-1 g M, as linear forms in g, lie in R when g keeps the span of M
        for v in dict.fromkeys(map(LatticeClass, lattices)):
            forms += np.kron(np.array(v.basis.inverse().rows), np.array(v.basis.columns)).tolist()
        columns = Lattice(Matrix.from_columns(forms)).dual().hermite_form().columns
        self.basis = tuple(Matrix._of(K, (column[i : i + d] for i in range(0, d * d, d))) for column in columns)
        super().__init__(self.basis)

    @property
    def _title(self) -> str:
        return f"fixed set of the order of {counted(len(self.lattices), 'lattice')}"

    @property
    def ring(self) -> Container[MatrixLike]:
        """The ring itself, in which ``g in order.ring`` tests whether a matrix g has gL ⊆ L for each of the lattices.

        ``g in order`` asks the same of a square matrix; of a lattice or a class, it asks whether that is fixed.

        Examples
        --------
        >>> path = order(["[1 0; 0 1]", "[1 0; 0 9]"], "Q_3")
        >>> [[1, 1], [9, 1]] in path.ring, [[1, 1], [3, 1]] in path.ring, [[0, 0], [9, 0]] in path
        (True, False, True)
        """
        return _Ring(self)

    def __contains__(self, given: Any) -> bool:
        """A matrix that is not square can only stand for the span of its columns."""
        if isinstance(given, Lattice | LatticeClass | ClassArray) or is_norm(given):
            return super().__contains__(given)
        rows = given.rows if isinstance(given, Matrix) else read_grid(given, lambda entry: entry)
        return given in self.ring if len(rows) == len(rows[0]) else super().__contains__(given)

    def _lies_in(self, other: FixedSet) -> bool:
        """The ring holds every matrix that keeps its lattices."""
        return lie_in(other.matrices, self.basis)

    def _marks(self) -> list[tuple[str, Lattice]]:
        return list(zip(self.labels, self.lattices, strict=True))

    def _own_facts(self) -> Facts:
        return {"basis": [g.tolist() for g in self.basis]}


class _Ring(Container[MatrixLike]):
    def __init__(self, whole: Order) -> None:
        self._whole = whole

    def __contains__(self, given: Any) -> bool:
        K, d = field_of(self._whole.field, given), self._whole.rank
        if (g := Matrix(given, K)).shape != (d, d):
            raise GraphbuildError("the matrix is {}×{}, but those of the order are {}×{}".format(*g.shape, d, d))
        return all(min(L._column_norms(g @ L.basis)) >= 0 for L in self._whole.lattices)
