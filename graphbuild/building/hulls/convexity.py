"""Problem A of the paper: min-convex and max-convex hulls, by any method."""

from graphbuild.building.hulls.convex_hull import ConvexHull
from graphbuild.building.hulls.hull import Hull
from graphbuild.building.hulls.norm_hull import NormHull
from graphbuild.building.hulls.retraction import FiberHull
from graphbuild.building.lattice import as_lattice
from graphbuild.building.methods import Method, tableau_count
from graphbuild.building.norms.norm import Norm, NormsLike, as_norm, as_points
from graphbuild.core.errors import GraphbuildError, quoted
from graphbuild.core.limits import check_limit
from graphbuild.fields.names import FieldLike
from graphbuild.tropical.points import Convention


def min_hull(lattices: NormsLike, field: FieldLike = None, method: Method | None = None) -> Hull:
    """The min-convex hull: the classes of all intersections of multiples of the lattices.

    Nothing is computed until the result is asked for its vertices, their number or its cells.

    Parameters
    ----------
    lattices
        Lattices, classes, or matrices whose columns span lattices, all of one rank. They may repeat. Norms make
        a hull of real points, which has cells but no triangulation, and seminorms an unbounded one.
    field
        The field of the matrices, such as ``"Q_3"``. Lattices know their own.
    method
        ``"steps"`` lists the vertices one by one. ``"tableaux"`` finds the generators of a tropical polytope, in a time
        that does not grow with the number of vertices. ``"fibers"`` is Algorithm 2 of Joswig, Sturmfels and Yu, which
        is far slower and has other coordinates. By default the cheaper of the first two is taken, and the logger
        ``graphbuild`` says which, at the level INFO.

    See Also
    --------
    max_hull : The same for sums.
    convex : Whether some classes are their own hull.

    Examples
    --------
    >>> three = ["[z 0 0; 0 1 0; 0 0 1]", "[z 1 1; 0 1 0; 0 0 1]", "[z 1 4; 0 2 5; 0 3 6]"]
    >>> min_hull(three).complex().f_vector()
    (7, 12, 6)
    """
    return _hull(lattices, field, method, "min")


def max_hull(lattices: NormsLike, field: FieldLike = None, method: Method | None = None) -> Hull:
    """The max-convex hull: the classes of all sums of multiples of the lattices.

    Nothing is computed until the result is asked for its vertices, their number or its cells.

    Parameters
    ----------
    lattices
        Lattices, classes, or matrices whose columns span lattices, all of one rank. They may repeat. Norms make
        a hull of real points, which has cells but no triangulation, and modules of lower rank an unbounded one.
    field
        The field of the matrices, such as ``"Q_3"``. Lattices know their own.
    method
        ``"steps"`` lists the vertices one by one. ``"tableaux"`` finds the generators of a tropical polytope, in a time
        that does not grow with the number of vertices. ``"fibers"`` is Algorithm 3 of Joswig, Sturmfels and Yu, which
        is far slower and has other coordinates. By default the cheaper of the first two is taken, and the logger
        ``graphbuild`` says which, at the level INFO.

    See Also
    --------
    min_hull : The same for intersections.
    convex : Whether some classes are their own hull.

    Examples
    --------
    >>> three = ["[z 0 0; 0 1 0; 0 0 1]", "[z 1 1; 0 1 0; 0 0 1]", "[z 1 4; 0 2 5; 0 3 6]"]
    >>> max_hull(three).complex().f_vector()
    (4, 3)
    """
    return _hull(lattices, field, method, "max")


def _hull(lattices: NormsLike, field: FieldLike, method: Method | None, convention: Convention) -> Hull:
    if method not in (None, "steps", "tableaux", "fibers"):
        raise GraphbuildError(f"the method is 'steps', 'tableaux' or 'fibers', not {quoted(method)}")
    points = as_points(lattices, field)
    norms = [x for x in points if isinstance(x, Norm)]
    if all(N._is_vertex() for N in norms):  # which then get whole weights, and so whole coordinates
        points = [x._plus(-(x._finite[0] % 1)) if isinstance(x, Norm) else x for x in points]
    if any(N._is_at_infinity or not N._is_vertex() for N in norms):
        hull = NormHull(list(map(as_norm, points)), convention)
        if method is not None:
            raise GraphbuildError("only a hull of lattices has a choice of method; omit --method (in Python, method=)")
        return hull
    given = list(map(as_lattice, points))
    if method == "fibers":
        return FiberHull(given, convention)
    convex = ConvexHull(given, convention, method)
    if method == "tableaux":
        d, s = convex.rank, len(convex._distinct.lattices)
        what = f"the hull of {s} lattices in K^{d} needs {{}} tableaux"
        check_limit("tableaux", tableau_count(d, s), what, "omit --method (in Python, method=)")
    return convex
