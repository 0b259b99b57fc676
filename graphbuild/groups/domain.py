"""From a complex of groups back to its group: a presentation, and the way home of any simplex."""

from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import accumulate
from operator import matmul

from graphbuild.building.lattice_class import LatticeClass
from graphbuild.building.position import distance
from graphbuild.core.errors import GraphbuildError
from graphbuild.fields.matrix import Matrix
from graphbuild.groups.complex_of_groups import ComplexOfGroups, Home
from graphbuild.groups.folding.stabilizer import Stabilizer
from graphbuild.groups.folding.stars import Homes, Star, Stars
from graphbuild.groups.generated import is_circle
from graphbuild.groups.projective import logarithm, translation_length
from graphbuild.groups.words import ONE, Products


class Domain(Stars):
    """Its generators are those of the stabilisers of the vertices, and the gluing elements that are not 1.

    Each representative must start with that of a vertex, and the edges that 1 glues must connect the vertices.
    """

    def __init__(self, groups: ComplexOfGroups) -> None:
        self._groups, products, stars = groups, Products(groups.field, groups.rank), []
        for (vertex,), _, generators, _ in groups.orbits[0]:
            stabilizer = Stabilizer(products, vertex, [products.generator(g.element) for g in generators])
            stars.append(Star(vertex, stabilizer, stabilizer.generators, {}))
        super().__init__(products, stars)
        # Vertices, with the elements that an edge shows to fix them.
        self._edge_groups: list[tuple[int, list[int]]] = []
        self._inversions: list[tuple[int, int]] = []
        for edge in groups.orbits[1] if groups.rank > 1 else ():
            (j, gluing, _), (i, _, _) = edge.faces
            t = ONE if gluing.is_scalar() else products.generator(gluing)
            self._edge_groups.append((j, self._enter(i, edge.simplex[1], j, t)))
            is_inverted = (back := products.act(t, edge.simplex[0])) in self.stars[j].arcs
            loops = self._enter(j, back, i, -t)
            if is_inverted:
                self._inversions.append((i, loops[0]))
        # A circle need not be convex, so that a walk may leave it. Its one generator is the element 1.
        self.is_circle = is_circle(groups) and [translation_length(g) > 0 for g in products.generators] == [True]

    def _enter(self, i: int, end: LatticeClass, j: int, g: int) -> list[int]:
        """Enter the orbit of an arc in star i. Two elements that take one arc home differ by one that fixes j."""
        products, arcs, loops = self.products, self.stars[i].arcs, []
        for w, h in (waiting := [(end, -g)]):
            if w not in arcs:
                arcs[w] = j, -h
                waiting += [(products.act(s, w), products.times(s, h)) for s in self.stars[i].generators]
            else:
                loops.append(products.times(-h, -arcs[w][1]))
        return loops

    def relators(self) -> Iterator[int]:
        """Those of the stabilisers, of the edges and of the triangles (Brown's presentation). It adds products."""
        products = self.products

        def relator(i: int, g: int) -> int:
            if (same := self.stars[i].stabilizer.find(g)) is None:
                raise GraphbuildError("the matrices of this quotient do not fit together; verify tells where")
            return products.times(g, -same)

        for star in self.stars:
            yield from star.stabilizer.relators
        for j, loops in self._edge_groups:
            yield from (relator(j, g) for g in Stabilizer(products, self.stars[j].vertex, loops).generators)
        yield from (relator(i, g) for i, g in self._inversions)
        for (u, v, w), _, _, _ in self._groups.orbits[2] if self._groups.rank > 2 else ():
            i, steps, _, _ = self._walk(self._numbers[u], [v, w, u])
            yield relator(i, reduce(products.times, reversed(steps)))

    def factors_of(self, g: Matrix) -> list[int] | None:
        if not self.is_circle:
            return super().factors_of(g)
        return None if (n := logarithm(g, self.products.matrix(1))) is None else [1] * n + [-1] * -n

    def home(self, simplex: Sequence[LatticeClass]) -> Home | None:
        """Of any simplex of the building, or None if it lies in none of the orbits."""
        if (k := len(simplex) - 1) not in self._homes:
            homes: Homes = {}  # which no other thread sees until they are complete
            for number, orbit in enumerate(self._groups.orbits[k]):
                self._spread(homes, number, orbit.simplex)
            self._homes[k] = homes
        i, _, h, has_arrived = self._walk_to(simplex[0])
        home = self._home_in_star(i, (self.stars[i].vertex, *(h @ v for v in simplex[1:]))) if has_arrived else None
        return home and home._replace(element=(home.element @ h).normalized())

    def ways_beyond(self, vertex: LatticeClass) -> list[Matrix]:
        """All elements that take a vertex that has no home to the one that stands for its orbit.

        In a tree the path to it leaves the core at the nearest vertex, so only the stabiliser of that is left to act.
        In the group of a circle, it is the power that takes it to the circle, or else nearest to its start.
        """
        if self.is_circle:
            g, start, one = self.products.matrix(1), self.stars[0].vertex, self.products.matrix(ONE)
            reach = (2 * distance(start, vertex) + len(self.stars)) // translation_length(g)
            powers = (h for s in (g, g.inverse()) for h in accumulate([s] * reach, matmul, initial=one))
            best = min(powers, key=lambda h: ((v := h @ vertex) not in self._numbers, distance(start, v), v))
            return [best.normalized()]
        if self.products.rank > 2:
            raise GraphbuildError("the quotient is infinite, and this vertex lies beyond the part that is known")
        i, _, h, _ = self._walk_to(vertex)
        ways = [(self.products.matrix(s) @ h).normalized() for s in self.stars[i].stabilizer.elements]
        least = min(images := [g @ vertex for g in ways])
        return [g for g, image in zip(ways, images, strict=True) if image == least]
