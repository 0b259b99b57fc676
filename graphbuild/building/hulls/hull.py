"""What all convex hulls of lattices offer, whichever method found them."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any

from graphbuild.building.lattice import Lattice, LatticeLike
from graphbuild.building.lattice_class import LatticeClass
from graphbuild.building.line import hull_tree
from graphbuild.building.membranes.membrane import Membrane
from graphbuild.building.norms.norm import Norm, NormLike, as_norm, finite, is_norm, spanned
from graphbuild.building.norms.norm_class import NormClass
from graphbuild.building.region import Region
from graphbuild.building.vertices import labels_of
from graphbuild.complexes.flag_complex import FlagComplex
from graphbuild.core.errors import GraphbuildError, counted
from graphbuild.core.numbers import Array, integer_array
from graphbuild.core.progress import tracked
from graphbuild.fields.element import Element
from graphbuild.fields.matrix import Matrix, direction
from graphbuild.trees.tree import Tree
from graphbuild.tropical.cells import Marks
from graphbuild.tropical.matroids.matroid import Matroid
from graphbuild.tropical.points import INF, Convention, Coordinate, Point, normalized
from graphbuild.tropical.polytopes.polytope import TropicalPolytope
from graphbuild.tropical.polytropes.polytrope import Cells


class Hull(Region):
    """A convex hull of lattices, as the standard triangulation of a tropical polytope.

    Returned by :func:`min_hull`, :func:`max_hull` and :func:`retracted_hull`. Two hulls are equal if they have the
    same vertices, whatever their inputs, methods and conventions; the vertices are not listed for that.

    Attributes
    ----------
    lattices
        The inputs, in their order. They are norms if some is a real point, or at infinity.
    labels
        Their names, or else L1, L2, ...
    convention
        ``"min"`` or ``"max"``.
    field, rank
        The field K, and the d of K^d.

    Examples
    --------
    >>> import graphbuild as gb
    >>> hull = gb.min_hull(["[1 0; 0 1]", "[1 0; 0 z^2]", "[1 0; z z^2]"])
    >>> hull.count_vertices(), "[1 0; 0 z]" in hull, hull.tree().to_newick()
    (4, True, '(L1:1,L2:1,L3:1);')
    """

    _is_convex = True  # in the building, and not only inside a membrane

    def __init__(self, lattices: Sequence[Lattice], convention: Convention) -> None:
        self.lattices, self.labels, self.convention = tuple(lattices), labels_of(lattices), convention
        self.field, self.rank = lattices[0].field, lattices[0].rank

    def polytope(self) -> TropicalPolytope:
        """The min-plus polytope whose lattice points are the vertices of the hull, at the same distances.

        It has one coordinate for each input; or one for each column of the membrane, for the method ``"fibers"`` and
        for a retraction.

        Examples
        --------
        >>> import graphbuild as gb
        >>> hull = gb.min_hull(["[1 0; 0 1]", "[1 0; 0 z^2]"])
        >>> hull.polytope().lattice_points().tolist()
        [[0, -2], [0, -1], [0, 0]]
        """
        return self._polytope

    def membrane(self) -> Membrane:
        """A membrane that contains the hull. Its first columns are those of the inputs.

        Examples
        --------
        >>> import graphbuild as gb
        >>> hull = gb.min_hull(["[1 0; 0 1]", "[1 0; 0 z^2]"])
        >>> hull.membrane().matrix.shape, "[1 0; 0 z]" in hull.membrane()
        ((2, 4), True)
        """
        return self._membrane

    @cached_property
    def _polytope(self) -> TropicalPolytope:
        """In the coordinates of the membrane, the retractions of the inputs generate it."""
        return TropicalPolytope([self._membrane._near(L) for L in self.lattices], labels=self.labels)

    @cached_property
    def _membrane(self) -> Membrane:
        """That of the inputs holds a tree or a max-convex hull. Others need the further lines of their apartments."""
        columns = self._input_columns()
        lines, more = set(map(direction, columns)), dict[object, Sequence[Element]]()
        for span in self._apartments() if self.convention == "min" and self.rank > 2 else ():
            for column in span.basis.columns:
                more.setdefault(direction(column), column)
        return Membrane(Matrix.from_columns([*columns, *(x for line, x in more.items() if line not in lines)]))

    def _input_columns(self) -> list[Sequence[Element]]:
        return [column for L in self.lattices for column in L.generators.columns]

    def _apartments(self) -> Iterable[Lattice]:
        """Bases whose apartments cover a min-convex hull, unless it was given its membrane."""
        return ()

    def is_bounded(self) -> bool:
        """Whether no input lies at infinity.

        Examples
        --------
        >>> import graphbuild as gb
        >>> hull = gb.min_hull(["[1 0; 0 1]", "[1 0; 0 z^2]"])
        >>> hull.is_bounded()
        True
        """
        return True

    def cells(self, coarse: bool = False) -> Cells:
        """The decomposition of :meth:`polytope` into polytropes, by the types of its generators.

        Parameters
        ----------
        coarse
            Give the coarser cells that depend only on the classes of the inputs. This does not work with the method
            ``"fibers"`` or with a retraction.

        Examples
        --------
        >>> import graphbuild as gb
        >>> hull = gb.min_hull(["[1 0; 0 1]", "[1 0; 0 z^2]"])
        >>> hull.cells().f_vector()
        (2, 1)
        """
        return self._coarse_cells() if coarse else self.polytope().cells()

    def _coarse_cells(self) -> Cells:
        raise GraphbuildError("--coarse does not work with --method fibers or --onto (in Python, coarse=True)")

    def tree(self) -> Tree:
        """For d = 2, the hull as a metric tree. The inputs are its labels, and may be inner nodes.

        Examples
        --------
        >>> import graphbuild as gb
        >>> hull = gb.min_hull(["[1 0; 0 1]", "[1 0; 0 z^2]"])
        >>> hull.tree().total_length()
        2
        """
        return hull_tree(self.lattices, self.labels)

    def nearest_point(self, point: NormLike) -> LatticeClass | NormClass:
        """The intersection of the least multiples of the inputs that contain a point. No point of the hull is nearer.

        In a max-convex hull it is the sum of the greatest multiples inside the point. Nearness is that of
        :func:`distance`. A lattice gives a :class:`LatticeClass` if the answer is a vertex, and all else a
        :class:`NormClass`.

        Parameters
        ----------
        point
            A lattice, a norm, a class of either, or a matrix.

        Examples
        --------
        >>> import graphbuild as gb
        >>> gb.min_hull(["[1 0; 0 1]", "[1 0; 0 z^2]"]).nearest_point("[1 0; z z^5]").basis.tolist()
        [['1', '0'], ['0', 'z']]
        """
        if not self._is_convex:
            raise GraphbuildError(
                "a retraction need not be convex, so it has no nearest point map; take the hull itself"
            )
        norm = finite(as_norm(point, self.field, self.rank), "has no nearest point")
        return NormClass(self._combined(self._tight(norm))) if is_norm(point) else self._nearest(norm._frame)

    def _nearest(self, lattice: Lattice) -> LatticeClass | NormClass:
        found = NormClass(self._combined(self._tight(as_norm(lattice))))
        return found.simplex()[0] if len(found.simplex()) == 1 else found

    @cached_property
    def _norms(self) -> list[Norm]:
        return list(map(as_norm, self.lattices))

    def _tight(self, norm: Norm) -> Point:
        """The greatest a with every N_i + a_i below the norm; in a min-convex hull, with every N_i - a_i above it."""
        return tuple(N._above(norm) if self.convention == "min" else norm._above(N) for N in self._norms)

    def _combined(self, a: Point) -> Norm:
        """The max-bar of the N_i + a_i, or the minimum of the N_i - a_i."""
        turned = [N.dual() if self.convention == "min" else N for N in self._norms]
        weights = [-INF if w == -INF else w + x for N, x in zip(turned, a, strict=True) for w in N.weights]
        found = spanned(Matrix.beside(*(N.basis for N in turned)), weights)
        return found.dual() if self.convention == "min" else found

    def matroids(
        self, radius: int | None = None, center: LatticeLike | None = None
    ) -> Iterator[tuple[tuple[float, ...], Matroid]]:
        """Each vertex as a point u of :meth:`membrane` with its matroid M_u, in the order of the ids.

        This is the form in which Joswig, Sturmfels and Yu give a hull.

        Parameters
        ----------
        radius, center
            Take only the vertices within that distance of that vertex, as in :meth:`complex`.

        Examples
        --------
        >>> import graphbuild as gb
        >>> hull = gb.min_hull(["[1 0; 0 1]", "[1 0; 0 z^2]"])
        >>> [(u, len(matroid.bases())) for u, matroid in hull.matroids()][1]
        ((1, 0, 1, 2), 4)
        """
        p, basis, vertices = self.membrane()._p, None, self.complex(radius, center).coordinates()
        assert vertices is not None
        for w in tracked(self._scales(vertices), "vertices", len(vertices)):
            basis = p.optimal_basis(w, start=basis)
            u = normalized(w if self.convention == "min" else p.nearest(w, basis))
            yield u, Matroid(p, u, 1, basis)

    def _scales(self, points: Array) -> Iterator[Sequence[Coordinate]]:
        """For each vertex a w such that the z^-w_f f span it, over the columns f of the membrane.

        In a min-convex hull it is the greatest, which has the norms of the columns.
        """
        return (self.membrane().norms(frame.lattice(exponents)) for frame, exponents in self._frames(points))

    def _count(self, radius: int | None, center: Point | None) -> int:
        return self.polytope().count_lattice_points(radius, center)

    def _triangulation(self, radius: int | None, center: Point | None) -> FlagComplex:
        return self.polytope()._marked_complex(radius, center, self._marks())

    def _marks(self) -> Marks:
        """The label and the point of each input that is not at infinity."""
        return list(zip(self.labels, self._polytope.generators, strict=True))

    def _outline(self, radius: int | None, center: Any) -> object:
        if self.rank == 2 and len(self.lattices) > 3:
            return self.tree()
        return self.polytope()._subject(*self._window(radius, center), lambda: None, self._marks())

    def _reaches(self, point: Lattice | Norm) -> bool:
        """Whether it lies in the hull, or in its closure at infinity."""
        return point in self

    def _corners(self) -> Iterator[Lattice | Norm]:
        """The vertices of the cells. Each cell is their hull, so they tell a hull from one of any other kind."""
        points = integer_array([cell._offset for cell in self.cells().of_dimension(0)])
        return (frame.lattice(exponents) for frame, exponents in tracked(self._frames(points), "corners", len(points)))

    @cached_property
    def _order_bounds(self) -> Point:
        """For each matrix unit E, the least k with z^k E L ⊆ L at all vertices. Sums and intersections keep that."""
        identity, bounds = Matrix.identity(self.rank, self.field), []
        for N in self._norms if self._is_convex else map(as_norm, self._corners()):
            lows = [min(x._order - w for x, w in zip(row, N.weights, strict=True) if x) for row in N.basis.rows]
            bounds.append([-value - low for value in N._values(identity) for low in lows])
        return tuple(map(max, zip(*bounds, strict=True)))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Hull):
            return NotImplemented
        is_bounded, pairs = self.is_bounded(), [(self, other), (other, self)]
        if self is other or (self.field, self.rank, is_bounded) != (other.field, other.rank, other.is_bounded()):
            return self is other
        # The inputs of a retraction are no vertices of it, and those at infinity are of one convention's kind.
        is_alike = self.convention == other.convention or (is_bounded and self.rank <= 2)
        if (is_alike or is_bounded) and not all(b._reaches(L) for a, b in pairs if a._is_convex for L in a.lattices):
            return False
        are_convex = self._is_convex and other._is_convex
        return (is_alike and are_convex) or all(b._reaches(x) for a, b in pairs for x in a._corners())

    def __hash__(self) -> int:
        return hash((self.field, self._order_bounds if self.is_bounded() else self.rank))

    @property
    def _title(self) -> str:
        return f"{self.convention}-convex hull of {counted(len(self.lattices), 'lattice')}"

    def __repr__(self) -> str:
        return f"<{self._title} in K^{self.rank} over {self.field}>"
