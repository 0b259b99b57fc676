"""Folding: a connected subgraph of the building modulo the group of some matrices.

Some vertices are known. Each has a root, and an element of the group that takes it there. A root has a stabiliser
and neighbours. Edges are moved to the roots and round them, and two edges that meet are folded into one. For d = 2
that is all. For d > 2 the neighbours of each root are then joined where they are adjacent, and closed under sums: a
coset enumeration with the triangles of the building as relators. docs/mathematics.md proves that the translates of
what is left are a convex part of the building, on which the group makes no further identifications.
"""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache, reduce
from itertools import islice

from graphbuild.building.lattice_class import LatticeClass
from graphbuild.building.orders.eigenvalues import slopes
from graphbuild.building.orders.fixed_set import ProjectiveFixedSet
from graphbuild.core.limits import check_limit, check_memory
from graphbuild.core.progress import progress, tracked
from graphbuild.fields.element import product_bits
from graphbuild.fields.matrix import Matrix
from graphbuild.groups.folding.links import Link, Subspaces, path_of_sums
from graphbuild.groups.folding.shortening import Shortening
from graphbuild.groups.folding.stabilizer import NotDiscreteError, Stabilizer
from graphbuild.groups.folding.stars import Star, Stars
from graphbuild.groups.projective import conjugates_accumulate, projective_order
from graphbuild.groups.words import ONE, Products

_FOLDS_PER_WORD, _MOST_WORDS = 20, 500
_SAMPLE = 16  # one product in so many is measured
_SHORT_BITS = 4000  # of an entry with which a product costs about one fold
_UNFINISHED = "the quotient may be infinite, or the group not discrete: the folding has taken {} steps"


@dataclass(eq=False, slots=True)
class Node:
    """A known vertex. ``element`` takes it to its parent. Of two roots that are joined, the older stays one."""

    vertex: LatticeClass
    birth: int
    parent: "Node | None" = None
    element: int = ONE
    neighbors: dict["Node", None] = field(default_factory=dict)  # of a root, in the order in which they came


class Folding:
    def __init__(self, products: Products, base: LatticeClass) -> None:
        self.products, self._base = products, base
        self.stabilizers: dict[Node, Stabilizer] = {}  # of the roots
        self.listed = 0  # elements that have been added to stabilisers
        self._generators: list[int] = []
        self._nodes: dict[LatticeClass, Node] = {}
        self._arcs: deque[tuple[Node, Node]] = deque()  # to be moved to the root of their start
        self._joins: deque[tuple[Node, LatticeClass, int]] = deque()  # the element takes the first to the second
        self.unpaired: deque[tuple[Node, Node]] = deque()  # roots with a neighbour that is not yet in their link
        self.node(base)

    # What is known

    def node(self, vertex: LatticeClass) -> Node:
        """A vertex that was not known becomes a root."""
        if (node := self._nodes.get(vertex)) is None:
            node = self._nodes[vertex] = Node(vertex, len(self._nodes))
            self.stabilizers[node] = Stabilizer(self.products, vertex)
            check_memory(len(self._nodes), 3000 * self.products.rank, "vertices of the folding")
        return node

    def find(self, node: Node) -> tuple[Node, int]:
        """The root, and the element that leads to it."""
        path, element = [], ONE
        while node.parent is not None:
            path.append(node)
            node = node.parent
        for below in reversed(path):
            below.parent = node
            below.element = element = self.products.times(element, below.element)
        return node, element

    def stars(self) -> Stars:
        """Those of the roots, of which the base is the first."""
        numbers, stars = {root: i for i, root in enumerate(self.stabilizers)}, []
        for root, stabilizer in self.stabilizers.items():
            homes = {w.vertex: self.find(w) for w in root.neighbors}
            arcs = {v: (numbers[target], h) for v, (target, h) in homes.items()}
            stars.append(Star(root.vertex, stabilizer, stabilizer.generators, arcs))
        return Stars(self.products, stars)

    def short_words(self) -> Iterator[int]:
        """The reduced words in the generators so far, by length, with the latest generator first."""
        letters = [h for g in reversed(self._generators) for h in (g, -g)]
        words = [(ONE, ONE)]
        for word, last in words:
            for letter in letters:
                if letter != -last:
                    words.append((self.products.times(word, letter), letter))
                    yield words[-1][0]

    # New elements and edges

    def add(self, g: int) -> None:
        """Fold in a generator. Each half of its path is walked from the base, so that new vertices lie near."""
        products = self.products
        self._generators.append(g)
        path = path_of_sums(self._base, products.act(g, self._base))
        middle = len(path) // 2
        there = self._walk(path[: middle + 1])
        back = self._walk([products.act(-g, v) for v in reversed(path[middle:])])
        self._joins.append((back[0], there[0].vertex, products.times(products.times(there[1], g), -back[1])))
        self.fold()

    def add_edge(self, v: Node, w: Node) -> None:
        self._arcs += (v, w), (w, v)

    def _walk(self, path: list[LatticeClass]) -> tuple[Node, int]:
        """Move a path from the base home, edge by edge: the root of its end, and the element that leads there."""
        root, h = self._nodes[self._base], ONE
        for vertex in path[1:]:
            if (node := self._nodes.get(vertex := self.products.act(h, vertex))) not in root.neighbors:
                self.add_edge(root, self.node(vertex))
                self.fold()
            root, step = self.find(node or self._nodes[vertex])
            h = self.products.times(step, h)
        return root, h

    # Folding

    def fold(self) -> None:
        while self._joins or self._arcs:
            if self._joins:
                self._join(*self._joins.popleft())
            else:
                v, w = self._arcs.popleft()
                root, h = self.find(v)
                self._add_neighbor(root, w, h)

    def _add_neighbor(self, root: Node, w: Node, h: int) -> None:
        """h w is a neighbour of the root, and so are its images under the stabiliser."""
        waiting = [(w, h)]
        while waiting:
            w, h = waiting.pop()
            if h:
                vertex = self.products.act(h, w.vertex)
                if (image := self._nodes.get(vertex)) is None:
                    image = self._nodes[vertex] = Node(vertex, len(self._nodes), w, -h)
                else:
                    self._joins.append((w, vertex, h))
                w = image
            if w not in root.neighbors:
                root.neighbors[w] = None
                waiting += [(w, s) for s in self.stabilizers[root].generators]
                if self.products.rank > 2:
                    self.unpaired.append((root, w))

    def _join(self, v: Node, image: LatticeClass, g: int) -> None:
        (a, to_a), (b, to_b) = self.find(v), self.find(self._nodes[image])
        g = self.products.times(self.products.times(to_b, g), -to_a)  # now from a to b
        if a is b:
            self._stabilize(a, g)
            return
        if a.birth < b.birth:
            a, b, g = b, a, -g
        a.parent, a.element = b, g
        self._joins += [(a, a.vertex, s) for s in self.stabilizers.pop(a).generators]
        self._arcs += [(a, w) for w in a.neighbors]
        a.neighbors = {}

    def _stabilize(self, root: Node, g: int) -> None:
        stabilizer, p, matrix = self.stabilizers[root], self.products.field.characteristic, self.products.matrix
        if stabilizer.find(g) is not None:
            return
        # In characteristic p a stabiliser can be the union of ever larger finite groups, of unipotent elements.
        if p and len(stabilizer) % p == 0:
            for h in islice(self.short_words(), 2 + min(len(stabilizer) // 4, 50 * len(stabilizer.generators))):
                if conjugates_accumulate(matrix(g), matrix(h)):
                    raise NotDiscreteError(self.products, g, root.vertex, h)
        before = len(stabilizer)
        stabilizer.add(g)
        self.listed += len(stabilizer) - before
        for w in list(root.neighbors):
            self._add_neighbor(root, w, g)


def fold(matrices: Sequence[Matrix]) -> Stars:
    """The stars of the group of these generators, which are taken from the shortest on."""
    products = Products(K := matrices[0].field, d := matrices[0].shape[0])
    short = Shortening(products, list(map(products.generator, matrices)), LatticeClass(Matrix.identity(d, K)))
    folding = Folding(products, short.base)
    for g in tracked(short.generators, "generators", len(matrices)):
        folding.add(g)
    _close(folding)
    return folding.stars()


def _close(folding: Folding) -> None:
    """Triangles find identifications and sums make new vertices, so triangles go first. It need not end."""
    subspaces, sums = Subspaces(), deque[tuple[Node, int]]()  # the sums that roots lack
    link = cache(lambda root: Link(subspaces, root.vertex))
    words, listed_before = islice(folding.short_words(), _MOST_WORDS), folding.listed
    folds = seen = tried = 0

    def weigh(g: Matrix) -> None:
        """In a dense group the entries can grow without bound while the vertices stay near, so long ones count more."""
        nonlocal folds, seen
        seen += 1
        if seen % _SAMPLE == 0 and (bits := max(product_bits((x, 1)) for x in g.rows[0])) > _SHORT_BITS:
            folds += _SAMPLE * bits**2 // _SHORT_BITS**2
            check_limit("folds", folds, _UNFINISHED)

    with progress("steps of the folding") as report:
        while folding.unpaired or sums:
            if folding.unpaired:
                root, w = folding.unpaired.popleft()
                if root.parent is None:
                    adjacent, missing = link(root).add(w.vertex)
                    for other in adjacent:
                        folding.add_edge(w, folding.node(other))
                    sums += [(root, subspace) for subspace in missing]
                    folds += len(adjacent)
            else:
                root, subspace = sums.popleft()
                if root.parent is None and subspace not in link(root).members:
                    while tried < folds // _FOLDS_PER_WORD:
                        tried += 1
                        _try_as_witness(folding.products, next(words, ONE))
                    # Along a cusp the stabilisers grow exponentially, and are nearly all of the work.
                    check_limit("folds", folds + folding.listed - listed_before, _UNFINISHED)
                    folding.add_edge(root, folding.node(link(root).vertex(subspace)))
                    folding.products.watch = weigh
            folding.fold()
            report(folds)
    folding.products.watch = None


def _try_as_witness(products: Products, g: int) -> None:
    """A dense group may take long to meet a vertex twice. But if g fixes a point, then g^d fixes a vertex."""
    if g and len(set(slopes(matrix := products.matrix(g)))) == 1 and projective_order(matrix) is None:
        power = reduce(products.times, [g] * products.rank)
        raise NotDiscreteError(products, power, ProjectiveFixedSet([products.matrix(power)]).default_center())
