"""Algorithms 1 to 3 of the paper: the retraction of a min-convex hull onto a membrane, and the hull itself, from a
membrane that is enlarged by the fibers of that retraction."""

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import combinations

from graphbuild.building.hulls.hull import Hull
from graphbuild.building.lattice import Lattice, LatticesLike, as_lattices
from graphbuild.building.line import hull_tree
from graphbuild.building.membranes.membrane import Membrane, MembraneLike
from graphbuild.building.region import Frame
from graphbuild.core.errors import GraphbuildError, located
from graphbuild.core.limits import advising, check_limit
from graphbuild.core.numbers import Array
from graphbuild.core.progress import tracked
from graphbuild.fields.matrix import Matrix
from graphbuild.fields.names import FieldLike
from graphbuild.trees.tree import Tree
from graphbuild.tropical.points import Convention, Point, combination, lift


class Retraction(Hull):
    """The tropical hull of the points Ψ_M(r_M(L_i)), in the coordinates of the membrane."""

    _is_convex = False

    def __init__(self, lattices: Sequence[Lattice], membrane: Membrane) -> None:
        super().__init__(lattices, "min")
        self._membrane = membrane

    def tree(self) -> Tree:
        return hull_tree([self._membrane.retract(L) for L in self.lattices], self.labels)

    def _near(self, lattice: Lattice) -> Point:
        return self._polytope.nearest_point(self._membrane._near(lattice))

    def _frames(self, points: Array) -> Iterable[tuple[Frame, list[int]]]:
        return self._membrane._frames(points)

    @property
    def _title(self) -> str:
        return f"retraction of the {super()._title}"


def retracted_hull(lattices: LatticesLike, membrane: MembraneLike, field: FieldLike = None) -> Hull:
    """The retraction of the min-convex hull of the lattices onto a membrane.

    It is the tropical convex hull of the retractions of the inputs (Algorithm 1 of Joswig, Sturmfels and Yu), and
    has the coordinates of the membrane. If the membrane contains the hull, it is the hull.

    Parameters
    ----------
    lattices
        Lattices, classes, or matrices whose columns span lattices, all of one rank. They may repeat.
    membrane
        A membrane, or its matrix.
    field
        The field of the matrices, such as ``"Q_3"``. Lattices know their own.

    Examples
    --------
    >>> retracted_hull(["[1 0; 0 1]", "[1 0; z^2 z^5]"], [[1, 0], [0, 1]]).count_vertices()
    3
    """
    given = as_lattices(lattices, getattr(membrane, "field", None) if field is None else field)
    with located("the membrane"):
        onto = Membrane(membrane, given[0].field)
    if onto.rank != given[0].rank:
        raise GraphbuildError(f"mixed ranks: the membrane has {onto.rank} rows, but the lattices have {given[0].rank}")
    return Retraction(given, onto)


def enlarged_membrane(lattices: Sequence[Lattice]) -> Membrane:
    """The membrane [M'] of Algorithm 2, which contains the min-convex hull."""
    larger = Membrane(Matrix.beside(*(L.generators for L in lattices)))
    P = Retraction(lattices, larger).polytope()
    with advising("omit --method (in Python, method=), since fibers visits every vertex"):
        points = P.lattice_points().tolist()
    for v in tracked(points, "fibers", len(points)):
        for lattice in _fiber(lattices, P.generators, tuple(v)):
            while (inside := larger.retract(lattice)).index != lattice.index:
                missing = next(c for c, norm in enumerate(inside._column_norms(lattice.basis)) if norm < 0)
                larger = Membrane(larger.matrix.beside(lattice.basis.select([missing])))
    return larger


def _fiber(lattices: Sequence[Lattice], images: Sequence[Point], v: Point) -> Iterator[Lattice]:
    """The intersections of the z^-a_i L_i that retract to v.

    The paper raises one a_i at a time, which misses lattices: several may have to rise together. So raise
    all but a held set. The step cuts z^-1 Λ/Λ by one subspace for each held i, so fewer than d suffice.
    """
    d, s = lattices[0].rank, len(lattices)
    sizes = range(1, min(d, s))
    check_limit("subsets", sum(math.comb(s, k) for k in sizes), "each step of the search has {} choices")
    everything = Matrix.beside(*(L.dual().basis for L in lattices))
    todo = [tuple(lift(image, v) for image in images)]
    tried, found = set(todo), set()
    while todo:
        a = todo.pop()
        dual = Lattice(everything.shifted([x for x in a for _ in range(d)]))
        norms = dual._column_norms(everything)
        least = tuple(-min(norms[i * d : i * d + d]) for i in range(s))  # the least a with this intersection
        if least not in found:
            found.add(least)
            yield dual.dual()
            for held in (held for k in sizes for held in combinations(range(s), k)):
                b = tuple(x + (i not in held) for i, x in enumerate(least))
                if b not in tried and combination(b, images) == v:
                    tried.add(b)
                    todo.append(b)


class FiberHull(Hull):
    """The retraction onto the enlarged membrane. For the max-convex hull, that of the duals, dualised."""

    def __init__(self, lattices: Sequence[Lattice], convention: Convention) -> None:
        super().__init__(lattices, convention)
        turned = [L.dual() for L in lattices] if convention == "max" else lattices
        self._retraction = Retraction(turned, enlarged_membrane(turned))
        self._polytope = self._retraction._polytope
        if convention == "min":
            self._membrane = self._retraction._membrane

    def _near(self, lattice: Lattice) -> Point:
        return self._retraction._near(lattice.dual() if self.convention == "max" else lattice)

    def _frames(self, points: Array) -> Iterable[tuple[Frame, list[int]]]:
        frames, dual = self._retraction._frames(points), cache(lambda frame: Frame(frame.span.dual()))
        return frames if self.convention == "min" else ((dual(frame), [-x for x in a]) for frame, a in frames)
