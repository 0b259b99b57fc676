"""Balls in the building, and the link of a vertex."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property, partial

import numpy as np

from graphbuild.building.balls.schubert import SchubertCells
from graphbuild.building.class_array import ClassArray
from graphbuild.building.cutoff.key_rows import InWords
from graphbuild.building.lattice import Lattice, LatticeLike, as_lattice
from graphbuild.building.lattice_class import LatticeClass, as_class, key_matrix, moved, spanned
from graphbuild.building.neighbors import residue_size, subspace_counts
from graphbuild.building.position import class_distance
from graphbuild.building.vertex_set import VertexSet
from graphbuild.building.vertices import LatticeVertices
from graphbuild.complexes.flag_complex import FlagComplex
from graphbuild.complexes.vertices import Graph
from graphbuild.core.errors import LimitError
from graphbuild.core.limits import check_limit, size_text
from graphbuild.core.numbers import whole_number
from graphbuild.core.results import Facts
from graphbuild.fields.matrix import Matrix
from graphbuild.fields.names import FieldLike, field_of

MAX_RANK = 1000


class Ball(VertexSet[Lattice]):
    """The classes within some distance of a centre. The residue field must be finite.

    ``lattice in ball`` tests a lattice, a class or a matrix. ``ball & region`` is the complex of the shared classes.
    With a ``radius``, a method takes only a window, as that of a :class:`Region` does.

    Parameters
    ----------
    field
        The field, such as ``"Q_2"``; or None for that of the centre.
    rank
        The dimension d of the space K^d in which the lattices lie.
    radius
        The greatest distance from the centre.
    center
        A lattice, a class or a matrix; by default the standard lattice.

    Attributes
    ----------
    field, rank, radius
        As they were given.

    Examples
    --------
    >>> ball = Ball("Q_2", rank=3, radius=2)
    >>> ball.sphere_sizes(), "[1 0 0; 0 2 0; 0 0 4]" in ball
    ([1, 14, 98], True)
    """

    _title = "ball"

    def __init__(self, field: FieldLike, rank: int, radius: int, center: LatticeLike | None = None) -> None:
        self.field = field_of(field, center)
        self.rank, self.radius = whole_number(rank, "rank", least=1), whole_number(radius, "radius")
        if self.rank > MAX_RANK:
            raise LimitError(f"the rank {size_text(self.rank)} is past the limit of {MAX_RANK:,}")
        self._reach = self.radius if self.rank > 1 else 0
        self._q = residue_size(self.field) if self._reach else 2
        self._center = None if center is None else as_lattice(center, self.field, self.rank)

    @cached_property
    def center(self) -> Lattice:
        """The lattice at the centre.

        Examples
        --------
        >>> Ball("Q_2", rank=2, radius=1).center
        Lattice([["1", "0"], ["0", "1"]], field="Q_2")
        """
        return self._center or Lattice.standard(self.rank, self.field)

    def sphere_sizes(self) -> list[int]:
        """The number of classes at each distance from the centre, by Birkhoff's count of the submodules of (R/z^r)^d.

        Examples
        --------
        >>> Ball("Q_3", rank=2, radius=3).sphere_sizes()
        [1, 4, 12, 36]
        """
        # A class at distance r has a partition d > m_1 ≥ ... ≥ m_r > 0, and each partition has the product of
        # the q^(m_(i+1) (d - m_i)) [d - m_(i+1) choose m_i - m_(i+1)]_q classes.
        d, q, r = self.rank, self._q, self._reach
        power = r * (d * d // 4)  # the largest cell has q^power vertices
        check_limit("steps", r * d * d * power * q.bit_length(), f"counting over {q}^{power} vertices takes {{}} steps")
        binomials = [subspace_counts(n, q) for n in range(d + 1)] if r else []
        sizes, ending = ([1], [1] * d)  # ending[m] sums the products so far over the partitions with last part m
        for step in range(r):
            if step:
                ending = [
                    sum(ending[m] * q ** (k * (d - m)) * binomials[d - k][m - k] for m in range(k, d)) if k else 0
                    for k in range(d)
                ]
            sizes.append(sum(ending[m] * binomials[d][m] for m in range(1, d)))
        return sizes

    def is_bounded(self) -> bool:
        return True

    @cached_property
    def _center_class(self) -> LatticeClass:
        return LatticeClass(self.center)

    def __contains__(self, lattice: LatticeLike) -> bool:
        return class_distance(self._center_class, as_class(lattice, self.field, self.rank)) <= self.radius

    def _point_of(self, lattice: LatticeLike) -> Lattice | None:
        lattice = as_lattice(lattice, self.field, self.rank)
        return lattice if lattice in self else None

    def _default_point(self) -> Lattice:
        return self.center

    def _radius_showing(self, center: Lattice) -> int:
        """That of the least window around this vertex that holds the whole ball."""
        return self.radius + class_distance(self._center_class, LatticeClass(center))

    def _around(self, radius: int, center: Lattice) -> tuple[Ball, bool]:
        """A ball that cuts out the window, and whether it lies in this one."""
        most = self._radius_showing(center)
        ball = Ball(self.field, self.rank, min(radius, most), center)
        return ball, ball.radius + most <= 2 * self.radius

    def _count(self, radius: int | None, center: Lattice | None) -> int:
        if radius is None or center is None:
            return sum(self.sphere_sizes())
        ball, is_inside = self._around(radius, center)
        return ball.count_vertices() if is_inside else len(ball & self)

    def _complex(self, radius: int | None, center: Lattice | None) -> FlagComplex:
        if radius is not None and center is not None:
            ball, is_inside = self._around(radius, center)
            return ball.complex() if is_inside else ball & self
        vertices = self._listed()
        return FlagComplex._of(vertices, vertices._cells.edges())

    def _classes(self, radius: int | None, center: Lattice | None) -> ClassArray:
        """The whole ball needs no edges for them."""
        if radius is not None:
            return super()._classes(radius, center)
        return self._listed().classes(range(self.count_vertices()))

    def _listed(self) -> _BallVertices:
        check_limit("vertices", self.count_vertices(), "the ball has {} vertices", "ask only for the count")
        return _BallVertices(self)

    def facts(self) -> Facts:
        return super().facts() | {"radius": self.radius, "sphere_sizes": self.sphere_sizes()}

    def __repr__(self) -> str:
        return f"<Ball of radius {self.radius} in the building of K^{self.rank} over {self.field}>"


class _BallVertices(LatticeVertices):
    def __init__(self, ball: Ball) -> None:
        self._center, self._cells = ball._center, SchubertCells(ball.field, ball._q, ball.rank, ball._reach)
        super().__init__(self._cells.starts[-1], ball.field, ball.rank, marks=[("center", 0)])
        self.properties["radius"] = ball.radius

    def lattice(self, i: int) -> Lattice:
        (numbers, index), center = self._cells.basis(i), self._center
        # Over a field without keys, the centre is the only vertex.
        basis = key_matrix(self.field, numbers) if i else Matrix.identity(self.rank, self.field)
        if center is None:
            return Lattice._with_basis(basis, index)
        return Lattice._with_basis(center.basis @ basis, center.index + index)

    def node(self, i: int) -> LatticeClass:
        (numbers, index), center, C = self._cells.basis(i), self._center, self.field._completion
        if C is None:
            return super().node(i)
        known = spanned(C, C.of_key(numbers), index) if center is None else moved(center.basis, numbers, index)
        return LatticeClass._at(None, self.field, self.rank, partial(self.lattice, i), known)

    def _in_words(self, ids: Sequence[int]) -> ClassArray | None:
        """Each lattice holds z^r R^d, so it is known modulo z^(r + 1)."""
        if not (words := InWords.of(self.field, self.rank, len(ids), max(self._cells.exponents[-1]))):
            return None
        ClassArray._of(self.field, self.rank, [], len(ids))  # which checks the room
        rows = words.spanned(lambda some: self._cells.bases(np.asarray(ids[some])), len(ids))
        classes = ClassArray._of_rows(self.field, self.rank, rows)
        return classes if self._center is None else self._center.basis @ classes

    def classes(self, ids: Sequence[int]) -> ClassArray:
        return self._in_words(ids) or super().classes(ids)

    def nodes(self, ids: Sequence[int]) -> Iterable[LatticeClass]:
        return self._in_words(ids) or super().nodes(ids)

    def _locate(self, vertex: LatticeClass, graph: Graph) -> int | None:
        return self._descend(vertex, graph)


def link(lattice: LatticeLike, field: FieldLike = None) -> FlagComplex:
    """The link of a vertex: the complex of its neighbours, which are the subspaces of L/zL.

    The residue field must be finite.

    Parameters
    ----------
    lattice
        A lattice, a class, or a matrix whose columns span a lattice.
    field
        The field of the matrix, such as ``"Q_3"``. Lattices know their own.

    Examples
    --------
    >>> link("[1 0 0; 0 1 0; 0 0 1]", "Q_2").f_vector()
    (14, 21)
    """
    L = as_lattice(lattice, field)
    return Ball(L.field, L.rank, 1, L).complex().link(0)
