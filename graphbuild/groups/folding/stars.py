"""The star of one vertex in each orbit. The stars lead any path home, and give the orbits of all simplices."""

from collections.abc import Iterator, Sequence
from functools import cache, cached_property
from typing import NamedTuple, TypeAlias

from graphbuild.building.lattice_class import LatticeClass
from graphbuild.building.neighbors import subspace_counts
from graphbuild.core.limits import check_memory
from graphbuild.core.progress import tracked
from graphbuild.fields.matrix import Matrix
from graphbuild.fields.valued_field import ValuedField
from graphbuild.groups.complex_of_groups import ComplexOfGroups, Home, Orbit, Permutation, Simplex, Symmetry
from graphbuild.groups.folding.links import Link, Subspaces, path_of_sums
from graphbuild.groups.folding.stabilizer import Stabilizer
from graphbuild.groups.words import ONE, Products

# By a star and a simplex in it: the orbit, the element that leads home, and the vertices in the representative's order.
Homes: TypeAlias = dict[tuple[int, frozenset[LatticeClass]], tuple[int, int, Simplex]]


class Star(NamedTuple):
    vertex: LatticeClass
    stabilizer: Stabilizer  # of the vertex, or if the star has been moved, of that where it was
    generators: list[int]  # of the stabiliser of the vertex
    arcs: dict[LatticeClass, tuple[int, int]]  # for each neighbour: its star, and the element that takes it there


def neighbor_count(field: ValuedField, rank: int) -> int | None:
    """Of any vertex of the building; None if they are infinitely many."""
    if field.residue_size is None:
        return 0 if rank == 1 else None
    return sum(subspace_counts(rank, field.residue_size)[1:-1])


class Stars:
    def __init__(self, products: Products, stars: list[Star]) -> None:
        self.products, self.stars, self._act = products, stars, cache(products.act)
        self._numbers = {star.vertex: i for i, star in enumerate(stars)}
        self._homes: dict[int, Homes] = {}  # of each dimension

    # Paths

    def _walk(self, i: int, path: Sequence[LatticeClass]) -> tuple[int, list[int], Matrix, bool]:
        """Move a path from star i home, edge by edge, as far as the stars have its edges.

        Gives the last star, the elements as they are applied, their product, and whether the end was reached.
        """
        h, steps = self.products.matrix(ONE), list[int]()
        for vertex in path:
            if (arc := self.stars[i].arcs.get(h @ vertex if steps else vertex)) is None:
                break
            i, g = arc
            steps.append(g)
            h = (self.products.matrix(g) @ h).normalized() if g else h
        return i, steps, h, len(steps) == len(path)

    def _walk_to(self, vertex: LatticeClass) -> tuple[int, list[int], Matrix, bool]:
        if (i := self._numbers.get(vertex)) is not None:
            return self._walk(i, ())
        return self._walk(0, path_of_sums(self.stars[0].vertex, vertex)[1:])

    def factors_of(self, g: Matrix) -> list[int] | None:
        """Elements whose product is g, if it lies in the group. They undo the way home of the path to its image."""
        i, steps, h, has_arrived = self._walk_to(g @ self.stars[0].vertex)
        s = self.stars[0].stabilizer.find_matrix(h @ g) if has_arrived and i == 0 else None
        return None if s is None else [*(-step for step in steps), s]

    # The complex of groups

    def complex_of_groups(self) -> ComplexOfGroups:
        K, d, core = self.products.field, self.products.rank, self._gathered(self._core())
        is_cocompact = {len(star.arcs) for star in self.stars} == {neighbor_count(K, d)}
        return ComplexOfGroups(K, d, [core._orbits(k) for k in range(d)], is_cocompact)

    def _core(self) -> dict[int, list[tuple[LatticeClass, int, int]]]:
        """The stars with their arcs. For d = 2 the leaves of the tree are taken away, until it has none."""
        core = {i: [(w, j, h) for w, (j, h) in star.arcs.items()] for i, star in enumerate(self.stars)}
        leaves = list(core) if self.products.rank == 2 else []
        while leaves:
            leaf = leaves.pop()
            if len(core.get(leaf, ())) == 1 and (stem := core[leaf][0][1]) != leaf:
                del core[leaf]
                core[stem] = [arc for arc in core[stem] if arc[1] != leaf]
                leaves.append(stem)
        return core

    def _gathered(self, core: dict[int, list[tuple[LatticeClass, int, int]]]) -> "Stars":
        """Breadth first, each moved to a neighbour of an earlier one. So they span a tree in the building."""
        times, first = self.products.times, next(iter(core))
        places = [(first, self.stars[first].vertex, ONE)]  # a star, its new vertex, and the element that leads there
        numbers, stars = {first: 0}, []
        for i, vertex, g in tracked(places, "orbits of vertices", len(core)):
            arcs = {}
            for w, j, h in core[i]:
                end = self.products.act(g, w)
                if j in numbers:
                    arcs[end] = numbers[j], times(places[numbers[j]][2], times(h, -g))
                else:
                    numbers[j], arcs[end] = len(places), (len(places), ONE)
                    places.append((j, end, times(g, -h)))
            generators = [times(g, times(s, -g)) for s in self.stars[i].generators]
            stars.append(Star(vertex, self.stars[i].stabilizer, generators, arcs))
        return Stars(self.products, stars)

    @cached_property
    def _adjacent(self) -> list[dict[LatticeClass, list[LatticeClass]]]:
        """For each neighbour in each star, the earlier ones that are adjacent to it."""
        subspaces = Subspaces()
        links = (Link(subspaces, star.vertex) for star in self.stars)
        return [{w: link.add(w)[0] for w in star.arcs} for link, star in zip(links, self.stars, strict=True)]

    def _extensions(self, i: int, simplex: Simplex, choices: list[LatticeClass], more: int) -> Iterator[Simplex]:
        """The simplices of star i that have so many more vertices, from among the choices."""
        if not more:
            yield simplex
            return
        allowed = set(choices)
        for w in choices:
            rest = [x for x in self._adjacent[i][w] if x in allowed] if more > 1 else []
            yield from self._extensions(i, (*simplex, w), rest, more - 1)

    def _orbits(self, k: int) -> list[Orbit]:
        """Those of the dimension below must have been found."""
        found, homes = list[Orbit](), self._homes.setdefault(k, {})
        for i, star in tracked(enumerate(self.stars), f"stars, for dimension {k}", len(self.stars)):
            for simplex in self._extensions(i, (star.vertex,), list(star.arcs), k):
                if (i, frozenset(simplex)) in homes:
                    continue
                order, symmetries = self._spread(homes, len(found), simplex)
                check_memory(sum(map(len, self._homes.values())), 1000, "simplices of stars")
                if k:  # most of Schreier's generators are not needed
                    group = Stabilizer(self.products, star.vertex)
                    symmetries = [(g, turn) for g, turn in symmetries if len(group) < order and group.add(g)]
                generators = tuple(Symmetry(self.products.matrix(g), turn) for g, turn in symmetries)
                faces = (self._home_in_star(i, simplex[:n] + simplex[n + 1 :]) for n in range(k + 1) if k)
                found.append(Orbit(simplex, order, generators, tuple(filter(None, faces))))
        return found

    def _moved(self, i: int, simplex: Simplex, vertex: LatticeClass) -> tuple[int, int, Simplex]:
        """A simplex of star i in the star of this vertex of it: that star, the element, and the image."""
        if vertex == self.stars[i].vertex:
            return i, ONE, simplex
        j, g = self.stars[i].arcs[vertex]
        return j, g, tuple(self.stars[j].vertex if v == vertex else self._act(g, v) for v in simplex)

    def _spread(self, homes: Homes, number: int, simplex: Simplex) -> tuple[int, list[tuple[int, Permutation]]]:
        """Enter all simplices of the stars that are equivalent to a representative, which starts with a star's vertex.

        Gives the order of its stabiliser, and Schreier's generators of it: one for each simplex that is met again.
        """
        times, first, symmetries, starts = self.products.times, self._numbers[simplex[0]], [], 0
        for vertex in simplex:
            (i, way, start), before = self._moved(first, simplex, vertex), len(homes)
            for image, g in (waiting := [(start, way)]):
                if (known := homes.get(key := (i, frozenset(image)))) is None:
                    homes[key] = number, -g, image
                    waiting += [(tuple(self._act(s, v) for v in image), times(s, g)) for s in self.stars[i].generators]
                else:
                    _, back, ordered = known
                    symmetries.append((times(back, g), tuple(map(ordered.index, image))))
            if size := len(homes) - before:
                starts, fixing = starts + 1, len(self.stars[i].stabilizer) // size
        return fixing * len(simplex) // starts, symmetries

    def _home_in_star(self, i: int, simplex: Simplex) -> Home | None:
        """Of a simplex of star i, if it has been entered. One that starts with the star's vertex adds no product."""
        j, g, image = self._moved(i, simplex, simplex[0])
        if (found := self._homes[len(simplex) - 1].get((j, frozenset(image)))) is None:
            return None
        orbit, back, ordered = found
        return Home(orbit, self.products.matrix(self.products.times(back, g)), tuple(map(ordered.index, image)))
