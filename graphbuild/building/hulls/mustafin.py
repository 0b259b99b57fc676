"""The special fibre of a Mustafin variety (Cartwright, Häbich, Sturmfels and Werner, "Mustafin varieties").

Its components are the distinct generators v(k') of the min-convex hull, and the multidegrees of a component are the
k' that give it.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from graphbuild.building.hulls.convex_hull import ConvexHull
from graphbuild.building.hulls.hull_walk import multiset_rows
from graphbuild.building.lattice import Lattice, LatticesLike, as_lattices
from graphbuild.building.lattice_class import LatticeClass
from graphbuild.building.methods import tableau_count
from graphbuild.complexes.flag_complex import FlagComplex, IfSmall
from graphbuild.core.errors import counted
from graphbuild.core.limits import check_limit, limit
from graphbuild.core.numbers import integer_array
from graphbuild.core.results import Facts, Reported, Result, pickled
from graphbuild.fields.names import FieldLike
from graphbuild.trees.tree import Tree
from graphbuild.tropical.points import Point

_MOST_TO_NAME = 10_000  # multidegrees that a picture has worked out, to name components by


@pickled
class Component:
    """An irreducible component of the special fibre of a Mustafin variety.

    Returned by :func:`mustafin`, in ``components``.

    Attributes
    ----------
    is_primary
        Whether its vertex is an input. Otherwise it is a secondary component.
    labels
        The labels of the inputs at its vertex.
    point
        The coordinates of its vertex in the min-convex hull.

    Examples
    --------
    >>> component = mustafin(["[1 0; 0 1]", "[1 0; 0 z^2]"]).components[0]
    >>> component.labels, component.multidegrees, component.vertex
    (('L1',), [(1, 0)], LatticeClass([["1", "0"], ["0", "1"]], field="Q((z))"))
    """

    def __init__(self, fibre: "MustafinFibre", point: Point, labels: tuple[str, ...]) -> None:
        self._fibre, self.point, self.labels, self.is_primary = fibre, point, labels, bool(labels)

    @property
    def vertex(self) -> LatticeClass:
        """The lattice class whose projective space the component is birational to.

        Examples
        --------
        >>> fibre = mustafin(["[1 0 0; 0 1 0; 0 0 1]", "[1 0 0; 0 z 0; 0 0 z^2]"])
        >>> fibre.components[1].vertex == LatticeClass("[1 0 0; 0 1 0; 0 0 z]")
        True
        """
        return next(self._fibre.hull._classes_at(integer_array([self.point])))

    @property
    def multidegrees(self) -> list[tuple[int, ...]]:
        """The k such that the component meets k_i general hyperplanes in each factor i. Each has the sum d − 1.

        Examples
        --------
        >>> fibre = mustafin(["[1 0 0; 0 1 0; 0 0 1]", "[1 0 0; 0 z 0; 0 0 z^2]"])
        >>> fibre.components[1].multidegrees
        [(1, 1)]
        """
        return self._fibre._multidegrees_by_point[self.point]

    def __repr__(self) -> str:
        kind = f"primary component of {', '.join(self.labels)}" if self.is_primary else "secondary component"
        return f"<{kind} at {self.point}>"


class MustafinFibre(Result, Reported):
    """The special fibre of a Mustafin variety.

    Returned by :func:`mustafin`.

    Attributes
    ----------
    components
        Its irreducible components, in the order of their coordinates in the hull.
    primary_count, secondary_count
        How many of them are of each kind.
    hull
        The min-convex hull of the lattices.

    Examples
    --------
    >>> import graphbuild as gb
    >>> mustafin(gb.read_lattices(gb.example("monomial_triangle")))
    <special fibre of the Mustafin variety of 3 lattices: 3 primary components and 2 secondary>
    """

    def __init__(self, lattices: Sequence[Lattice]) -> None:
        self.hull = ConvexHull(lattices, "min")
        labels: dict[Point, tuple[str, ...]] = dict.fromkeys(self.hull._distinct_generators(), ())
        for label, point in self.hull._marks():
            labels[tuple(x - point[0] for x in point)] += (label,)
        self.components = [Component(self, point, names) for point, names in labels.items()]
        self.primary_count = sum(component.is_primary for component in self.components)
        self.secondary_count = len(self.components) - self.primary_count
        self._multidegree_count = tableau_count(self.hull.rank, len(lattices))

    @cached_property
    def _multidegrees_by_point(self) -> dict[Point, list[tuple[int, ...]]]:
        check_limit("subsets", self._multidegree_count, "there are {} multidegrees")
        s, found = len(self.hull.lattices), defaultdict(list)
        wanted = multiset_rows(s, self.hull.rank - 1)
        cells = wanted + s * np.arange(len(wanted))[:, None]  # in a table of how often each k' has each input
        counts = np.bincount(cells.ravel(), minlength=s * len(wanted)).reshape(-1, s)
        for point, degrees in zip(self.hull._generators(wanted), zip(*counts.T.tolist(), strict=True), strict=True):
            found[point].append(degrees)
        return {point: sorted(some) for point, some in found.items()}

    def complex(self) -> FlagComplex:
        """The hull, with the attribute ``component``, which is "primary" or "secondary" at the vertex of one.

        Examples
        --------
        >>> fibre = mustafin(["[1 0 0; 0 1 0; 0 0 1]", "[1 0 0; 0 z 0; 0 0 z^2]"])
        >>> fibre.complex().attributes(1)["component"]
        'secondary'
        """
        X = self.hull.complex()
        kinds: list[str | None] = [None] * len(X)
        for component in self.components:
            kinds[X.index(component.point)] = "primary" if component.is_primary else "secondary"
        X._vertex_set.attributes["component"] = kinds
        return X

    def tree(self) -> Tree:
        """For d = 2, the hull as a metric tree. Its labels are the components, since all are primary.

        Examples
        --------
        >>> mustafin(["[1 0; 0 1]", "[1 0; 0 z^2]", "[1 0; z z^2]"]).tree().to_newick()
        '(L1:1,L2:1,L3:1);'
        """
        return self.hull.tree()

    def _subject(self, radius: None, center: None, if_small: IfSmall) -> object:
        """The coarse cells with the components on them; or the graph, which has them as an attribute."""
        if (X := if_small()) is None and self.hull.rank == 2:
            return self.tree()
        if (sketch := self.hull._coarse_sketch(X)) is None:
            return X
        secondary = [(self._name(c), c.point) for c in self.components if not c.is_primary]
        return sketch._replace(secondary=secondary, key=("primary", "secondary"))

    def _name(self, component: Component) -> str:
        """By its multidegrees, or the first of many."""
        if self._multidegree_count > min(_MOST_TO_NAME, limit("subsets")):
            return ""
        names = [f"({','.join(map(str, k))})" for k in component.multidegrees]
        return " ".join(names if len(names) < 3 else [names[0], "…"])

    @property
    def _title(self) -> str:
        return f"special fibre of the Mustafin variety of {counted(len(self.hull.lattices), 'lattice')}"

    def facts(self) -> Facts:
        counts = {"primary_count": self.primary_count, "secondary_count": self.secondary_count}
        return {"field": self.hull.field.name, "rank": self.hull.rank, "component_count": len(self.components)} | counts

    def __repr__(self) -> str:
        primary = counted(self.primary_count, "primary component")
        return f"<{self._title}: {primary} and {self.secondary_count} secondary>"


def mustafin(lattices: LatticesLike, field: FieldLike = None) -> MustafinFibre:
    """The special fibre of the Mustafin variety of the lattices, by its irreducible components.

    They are read off the min-convex hull, with no Gröbner basis.

    Parameters
    ----------
    lattices
        Lattices, classes, or matrices whose columns span lattices, all of one rank. They may repeat.
    field
        The field of the matrices, such as ``"Q_3"``. Lattices know their own.

    Examples
    --------
    >>> fibre = mustafin(["[1 0 0; 0 1 0; 0 0 1]", "[1 0 0; 0 z 0; 0 0 z^2]"])
    >>> [(component.is_primary, component.multidegrees) for component in fibre.components]
    [(True, [(2, 0)]), (False, [(1, 1)]), (True, [(0, 2)])]
    """
    return MustafinFibre(as_lattices(lattices, field))
