"""The form in which each kind of result is stored: a name, the parts that follow it, and what makes it from those.

Pickles outlive the code, so the parts of a form never change. More may be added at its end, with defaults.
"""

from collections.abc import Callable
from dataclasses import astuple
from fractions import Fraction
from typing import Any, NamedTuple, TypeVar

from graphbuild.building.balls.ball import Ball, _BallVertices
from graphbuild.building.class_array import ClassArray
from graphbuild.building.hulls.coarse_cells import CoarseCells
from graphbuild.building.hulls.convex_hull import ConvexHull
from graphbuild.building.hulls.convex_sets import Convexity
from graphbuild.building.hulls.mustafin import Component, MustafinFibre
from graphbuild.building.hulls.norm_hull import NormHull
from graphbuild.building.hulls.retraction import FiberHull, Retraction
from graphbuild.building.hulls.verification import Verification
from graphbuild.building.lattice import Lattice
from graphbuild.building.lattice_class import LatticeClass
from graphbuild.building.membranes.intersection import _OfApartments, _OfMembranes
from graphbuild.building.membranes.matrix_matroid import MatrixPlucker
from graphbuild.building.membranes.membrane import Apartment, Membrane
from graphbuild.building.membranes.windows import MembraneSpace
from graphbuild.building.norms.geodesic import Geodesic
from graphbuild.building.norms.norm import Norm
from graphbuild.building.norms.norm_class import NormClass
from graphbuild.building.orders.fixed_set import FixedSet, ProjectiveFixedSet
from graphbuild.building.orders.order import Order
from graphbuild.building.region import _RegionVertices
from graphbuild.building.vertices import LatticeVertices, ListedClasses
from graphbuild.complexes.flag_complex import FlagComplex
from graphbuild.complexes.simplices import Simplices
from graphbuild.complexes.vertices import ListedVertices, SelectedVertices, Vertices
from graphbuild.core.bitsets import bitset, members
from graphbuild.core.errors import GraphbuildError, GraphbuildWarning, LimitError
from graphbuild.fields.element import Element
from graphbuild.fields.matrix import Matrix
from graphbuild.fields.names import field
from graphbuild.fields.valued_field import ValuedField
from graphbuild.formats.complexes.saved import _SavedClasses, _WithoutField
from graphbuild.groups.attributes import OrbitVertices
from graphbuild.groups.cells import Cells
from graphbuild.groups.complex_of_groups import ComplexOfGroups, Home, Orbit, Symmetry, Witness
from graphbuild.groups.covers.cover import Cover
from graphbuild.groups.covers.levels import Reduction, read_level
from graphbuild.groups.isometry import Isometry
from graphbuild.groups.named.named_group import NamedGroup
from graphbuild.groups.named.names import named_group
from graphbuild.groups.named.polynomial_group import SectorQuotient
from graphbuild.groups.presentation import Presentation
from graphbuild.groups.quotient import Quotient, SavedQuotient
from graphbuild.groups.skeleton import Skeleton
from graphbuild.groups.spectrum import Spectrum
from graphbuild.groups.verification import QuotientVerification
from graphbuild.pickles.entries import class_of, class_parts, element_of, entries_of, entry_of, matrix_of
from graphbuild.trees.comparison.geodesic import TreeGeodesic, tree_geodesic
from graphbuild.trees.comparison.mean import TreeMean
from graphbuild.trees.distances import DistanceMatrix
from graphbuild.trees.inference.joining import JoinedTree
from graphbuild.trees.newick import Nodes
from graphbuild.trees.space.median import TreeMedian
from graphbuild.trees.space.tree_space import TreeSegment
from graphbuild.trees.spans.tight_span import SpanCell, TightSpan
from graphbuild.trees.tree import Tree
from graphbuild.tropical.algebra.determinant import TropicalDeterminant
from graphbuild.tropical.linear_spaces.linear_space import TropicalLinearSpace
from graphbuild.tropical.linear_spaces.matroid_cells import MatroidCells
from graphbuild.tropical.linear_spaces.stable import SumPlucker
from graphbuild.tropical.linear_spaces.stiefel import StiefelPlucker
from graphbuild.tropical.matroids.matroid import Matroid
from graphbuild.tropical.matroids.plucker import DualPlucker, GraphPlucker, MinorPlucker, TablePlucker
from graphbuild.tropical.matroids.valuated_matroid import ValuatedMatroid
from graphbuild.tropical.medians.median import FermatWeberSet, TropicalMedian
from graphbuild.tropical.points import Scaled
from graphbuild.tropical.polytopes.halfspaces import Halfspaces
from graphbuild.tropical.polytopes.polytope import TropicalPolytope, _PolytopeVertices
from graphbuild.tropical.polytopes.type_cells import TorusCells, TypeCells
from graphbuild.tropical.polytropes.polytrope import Cell, FaceCells, Polytrope

T = TypeVar("T")


class Form(NamedTuple):
    name: str
    kind: Any
    parts: Callable[[Any], tuple[Any, ...]]
    make: Callable[..., Any]
    notes: dict[str, str]


BY_NAME: dict[str, Form] = {}
BY_CLASS: dict[object, Form] = {}


def form(name: str, kind: Callable[..., T], parts: Callable[[T], Any], make: Any = None, /, **notes: str) -> None:
    """It also serves the subclasses that have none. ``make`` is the class by default.

    The ``notes`` are attributes that are set afterwards, by their keys in a dictionary before the parts.
    """
    BY_NAME[name] = BY_CLASS[kind] = Form(name, kind, parts, make or kind, notes)


# Values

form("field", ValuedField, lambda K: (K.name,), field)
form("element", Element, lambda x: (x.field, entry_of(x)), element_of)
form("matrix", Matrix, lambda M: (M.field, entries_of(M), M._lacks_field), matrix_of)
form("lattice", Lattice, lambda L: (L.basis, L.index), Lattice._with_basis, generators="generators", name="name")
form("class", LatticeClass, class_parts, class_of)
form("norm", Norm, lambda N: (N._frame, N.weights), Norm._of, name="name")
form("point", NormClass, lambda x: (x._norm,))
form("geodesic", Geodesic, lambda path: (path._start, path._end))
form("classes", ClassArray, lambda V: (V.field, V.rank, V._data), lambda K, d, a: ClassArray._of(K, d, (), 0)._with(a))
form("error", GraphbuildError, lambda error: error.args)
form("limit error", LimitError, lambda error: error.args)
form("warning", GraphbuildWarning, lambda warning: warning.args)

# Tropical geometry. A set of elements is the integer with those bits, and a matrix is (values, finite, denominator).


def _minor_parts(p: MinorPlucker) -> tuple[Any, ...]:
    removed = (1 << p._parent.size) - 1 ^ bitset(p._kept)
    return p._parent, removed, p._fixed | bitset(p._kept[k] for k in members(p.basis))


def _bounds(P: Polytrope) -> tuple[Any, ...]:
    return P._block, P._offset, P._tight or P._given


def _torus_parts(cells: TorusCells) -> tuple[Any, ...]:
    values, finite, denominator = cells._matrix
    return (values[: cells._count], finite[: cells._count], denominator), cells._sign, cells._marks


def _matroid_cells(p: Any, sign: int, intersection: Any) -> Any:
    return MatroidCells(p, sign) if intersection is None else intersection.cells()


form("table of values", TablePlucker, lambda p: (p.size, dict(p.table), p.denominator))
form("dual values", DualPlucker, lambda p: (p._primal,))
form("values of a minor", MinorPlucker, _minor_parts)
form("values of a graph", GraphPlucker, lambda p: (p._edges, p._weights, p.denominator))
form("values of a matrix", MatrixPlucker, lambda p: (p._matrix,))
form("values of a sum", SumPlucker, lambda p: [part for part, _ in p._parts], lambda p, q: SumPlucker(p, q, ""))
form("Stiefel values", StiefelPlucker, lambda p: (p.basis, *p._matrix), lambda B, *M: StiefelPlucker(Scaled(*M), B))
form("valuated matroid", ValuatedMatroid, lambda M: (M._p, M.convention), ValuatedMatroid._of)
form("matroid", Matroid, lambda M: (M._p, M._u, M._scale, M._basis))
form("linear space", TropicalLinearSpace, lambda L: (L.matroid,))
form("polytope", TropicalPolytope, lambda P: (P.generators, P.convention), labels="labels")
form("halfspaces", Halfspaces, lambda H: (H.A, H.B, H.convention))
form("polytrope", Polytrope, _bounds, Polytrope._of)
form("cell", Cell, _bounds, Cell._of, type="type", matroid="matroid", decomposition="decomposition")
form("faces", FaceCells, lambda cells: (cells._faces,))
form("types", TypeCells, lambda cells: (cells._sign, *cells._matrix), lambda sign, *M: TypeCells(Scaled(*M), sign))
form("torus", TorusCells, _torus_parts, lambda M, sign, marks: TorusCells(Scaled(*M), sign, marks))
form("matroids", MatroidCells, lambda C: (C._p, C._sign, getattr(C._keep, "__self__", None)), _matroid_cells)
form("median", TropicalMedian, lambda m: (m._unit, *m._found), lambda n, *x: TropicalMedian(FermatWeberSet(*x), n))
form("determinant", TropicalDeterminant, tuple)

# Trees


def _nodes(tree: Tree) -> tuple[Any, ...]:
    return tree.parents, tree._typed_lengths, tree.labels, tree.comments, tree._preamble


def _inner_point(cell: SpanCell) -> list[Any]:
    return [Fraction(sum(column), len(column)) for column in zip(*cell.vertices(), strict=True)]


_FIT = {key: key for key in ("name", "is_tree_metric", "max_error", "negative_branches")} | {
    "is_fitting": "_is_fitting"
}
form("tree", Tree, _nodes, lambda *nodes: Tree._in_preorder(Nodes(*nodes)), name="name")
form("joined tree", JoinedTree, _nodes, lambda *nodes: JoinedTree._in_preorder(Nodes(*nodes)), **_FIT)
form("distances", DistanceMatrix, lambda D: (D._numerators, D._denominator, D.labels), DistanceMatrix._of)
form("tight span", TightSpan, lambda S: (DistanceMatrix._of(S._faces.distances // 2, S._unit // 2, S.labels),))
form("span cell", SpanCell, lambda cell: (cell.decomposition, _inner_point(cell)), TightSpan.cell_at)
form("tree median", TreeMedian, tuple)
form("tree segment", TreeSegment, tuple)
form("tree geodesic", TreeGeodesic, lambda path: (*path._points.forest.trees, path._rooted), tree_geodesic)
form("tree mean", TreeMean, tuple)

# The building


def _order(lattices: Any, basis: Any) -> Order:
    order = Order.__new__(Order)
    FixedSet.__init__(order, basis)
    order.lattices, order.basis = lattices, basis
    return order


form("ball", Ball, lambda B: (B.field, B.rank, B.radius, B._center))
form("membrane", Membrane, lambda M: (M.matrix,))
form("apartment", Apartment, lambda A: (A.matrix,))
form("space of a membrane", MembraneSpace, lambda L: (L.matroid, L._matrix))
form("intersection of apartments", _OfApartments, lambda X: (X.membranes,))
form("intersection", _OfMembranes, lambda X: (X.membranes, X._prune))
form("hull", ConvexHull, lambda H: (H.lattices, H.convention, H._method), ConvexHull, labels="labels")
form("hull of norms", NormHull, lambda H: (H.lattices, H.convention), labels="labels")
form("hull by fibers", FiberHull, lambda H: (H.lattices, H.convention), labels="labels")
form("retraction", Retraction, lambda H: (H.lattices, H._membrane), labels="labels")
form("coarse cells", CoarseCells, lambda C: (C._hull,), lambda H: H.cells(coarse=True))
form("fibre", MustafinFibre, lambda F: (F.hull.lattices,))
form("component", Component, lambda c: (c._fibre, c.point, c.labels))
form("convexity", Convexity, lambda c: (c.convention, c.extreme, c.missing))
form("verification", Verification, astuple)
form("fixed set", FixedSet, lambda S: (S.matrices,))
form("projective fixed set", ProjectiveFixedSet, lambda S: (S._given,))
form("order", Order, lambda S: (S.lattices, S.basis), _order, labels="labels")

# Groups. Cells are (faces, signs, orders, turns), and an orbit is (simplex, order, generators, faces).


def _plain_groups(groups: ComplexOfGroups | None) -> Any:
    def plain(orbit: Orbit) -> tuple[Any, ...]:
        return orbit.simplex, orbit.order, list(map(tuple, orbit.generators)), list(map(tuple, orbit.faces))

    if groups is None:
        return None
    return groups.field, groups.rank, [list(map(plain, row)) for row in groups.orbits], groups.is_cocompact


def _groups(K: ValuedField, rank: int, rows: Any, is_cocompact: bool) -> ComplexOfGroups:
    def orbit(simplex: Any, order: int, generators: Any, faces: Any) -> Orbit:
        return Orbit(simplex, order, tuple(Symmetry(*g) for g in generators), tuple(Home(*face) for face in faces))

    return ComplexOfGroups(K, rank, [[orbit(*parts) for parts in row] for row in rows], is_cocompact)


def _quotient_parts(Q: Quotient) -> tuple[Any, ...]:
    cells, groups = list(map(tuple, Q._cells)), _plain_groups(Q._groups)
    return Q.field, Q.rank, cells, Q.is_cocompact, groups, Q.generators, Q.witness, Q.group


def _quotient(kind: type[Quotient]) -> Callable[..., Quotient]:
    return lambda K, d, cells, is_cocompact, groups, generators, witness, group: kind(
        K, d, [Cells(*part) for part in cells], is_cocompact, groups and _groups(*groups), group, generators, witness
    )


def _cover(base: Quotient, level: str, subgroup: Any) -> Cover:
    reduction = base.group if isinstance(base.group, NamedGroup) else Reduction(base.field)
    return Cover(base, read_level(level, reduction), subgroup)


_SAVED = {"title": "_saved_title", "details": "_saved_details", "covolume": "_saved_covolume", "base": "_saved_base"}
form("group", NamedGroup, lambda G: (G.name,), named_group)
form("isometry", Isometry, lambda g: (g.matrix,))
form("quotient", Quotient, _quotient_parts, _quotient(Quotient))
form("saved quotient", SavedQuotient, _quotient_parts, _quotient(SavedQuotient), **_SAVED)
form("skeleton", Skeleton, lambda S: (S.field, S._title, S.is_cocompact, S.orbits, S.edges(), S.lengths))
form("sector", SectorQuotient, lambda Q: (Q.group, Q._cut))
form("cover", Cover, lambda Q: (Q.base, Q.level, Q.subgroup), _cover)
form("presentation", Presentation, lambda P: _plain_groups(P._domain._groups), lambda *x: Presentation(_groups(*x)))
form("witness", Witness, tuple)
form("spectrum", Spectrum, tuple)
form("verification of a quotient", QuotientVerification, astuple)

# Complexes, and what their vertices stand for


def _ball_of(V: _BallVertices) -> tuple[Ball]:
    return (Ball(V.field, V.rank, V.properties["radius"], V._center),)


def _listed_classes(classes: ClassArray) -> Vertices:
    return ListedClasses(classes, classes.field, classes.rank, ())


def _saved_classes(bases: list[str], types: Any, K: ValuedField, rank: int) -> Vertices:
    return _SavedClasses(bases, types, K, {"rank": rank}, {})


def _orbit_vertices(orders: Any, groups: Any) -> Vertices:
    return OrbitVertices(orders, groups and _groups(*groups))


_ABOUT = {key: key for key in ("coordinates", "marks", "names", "attributes", "properties", "claims")}
_ABOUT |= {"window": "source", "origin": "inherited_origin"}
_ABOUT |= {"given_names": "has_given_names", "given_positions": "has_given_positions"}
form("complex", FlagComplex, lambda X: (X._vertex_set, X._edges), FlagComplex._of, edge_attributes="_edge_attributes")
form("simplices", Simplices, lambda S: (list(S.arrays.values()),))
form("vertices", Vertices, lambda V: (V.count,), **_ABOUT)
form("nodes", ListedVertices, lambda V: (V._nodes,), **_ABOUT)
form("some vertices", SelectedVertices, lambda V: (V._parent, V._ids))
form("points of a polytope", _PolytopeVertices, lambda V: (V.count,), **_ABOUT)
form("points of a region", _RegionVertices, lambda V: (V._region, V._points, None), **_ABOUT)
form("vertices of a ball", _BallVertices, _ball_of, **_ABOUT)
form("listed classes", LatticeVertices, lambda V: (V.classes(range(V.count)),), _listed_classes, **_ABOUT)
form("saved classes", _SavedClasses, lambda V: (V._bases, V._types, V.field, V.rank), _saved_classes, **_ABOUT)
form("bases without a field", _WithoutField, lambda V: (V.count,), **_ABOUT)
form("orbits", OrbitVertices, lambda V: (V._orders, _plain_groups(V._groups)), _orbit_vertices, **_ABOUT)
