"""Whether a complex of groups is the quotient by the group of some matrices: by the conditions that make it so.

They are those under which docs/mathematics.md proves that the stars develop into a convex part of the building.
The folding is asked only for products of the generators, which lie in the group even if it errs. All else is listed.
The cells of a cover are found anew too, as the orbits of the stabilisers of its base on the cosets.
"""

import re
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from itertools import combinations
from typing import TypeAlias

import numpy as np

from graphbuild.building.hulls.verification import Verification
from graphbuild.building.lattice_class import LatticeClass
from graphbuild.building.position import is_adjacent
from graphbuild.complexes.conversion import bare_igraph
from graphbuild.core.limits import check_limit
from graphbuild.core.numbers import Array
from graphbuild.core.progress import tracked
from graphbuild.fields.matrix import Matrix
from graphbuild.groups.cells import Cells, cells_of
from graphbuild.groups.complex_of_groups import ComplexOfGroups, Orbit, Witness
from graphbuild.groups.folding.folding import fold
from graphbuild.groups.folding.links import path_of_sums
from graphbuild.groups.folding.stars import neighbor_count
from graphbuild.groups.generated import is_circle
from graphbuild.groups.isometry import Isometry
from graphbuild.groups.projective import conjugates_accumulate, logarithm, power, projective_order, translation_length

# What is wrong, in words and with the cell if there is one. Only the first is asked for.
Faults: TypeAlias = Iterator[tuple[str, int | None]]


@dataclass(frozen=True)
class QuotientVerification(Verification):
    _claim: str = ""

    def __str__(self) -> str:
        return f"it is true that {self._claim}" if self.valid else f"it is not shown that {self._claim}: {self.fault}"


def verdict(generators: Sequence[Matrix], claim: str, faults: Faults) -> Verification:
    fault, cell = next(faults, (None, None))
    names = tuple(f"g{k + 1}" for k in range(len(generators)))
    return QuotientVerification("max", names, fault, () if cell is None else (cell,), _claim=claim)


def _product(factors: Iterable[Matrix]) -> Matrix:
    return reduce(lambda g, h: (g @ h).normalized(), factors)


def _value(program: str, generators: Sequence[Matrix]) -> Matrix | None:
    values = {f"g{k}": g for k, g in enumerate(generators, 1)}
    for line in program.split(";"):
        name, _, word = line.replace(" ", "").rpartition(":=")
        factors = []
        for factor in word.split("*"):
            if not (match := re.fullmatch(r"(\w+)(?:\^(-?)([1-9][0-9]{0,17}))?", factor)) or match[1] not in values:
                return None
            factors.append(power(values[match[1]].inverse() if match[2] else values[match[1]], int(match[3] or 1)))
        values[name] = _product(factors)
    return values.get("")


def faults_of_witness(generators: Sequence[Matrix], witness: Witness) -> Faults:
    g, h = witness.matrix, witness.conjugator
    if g @ witness.vertex != witness.vertex:
        yield "the witness moves its vertex", None
    if h is None and (order := projective_order(g)) is not None:
        yield f"the witness has the order {order}", None
    if h is not None and not (g.field.characteristic and conjugates_accumulate(g, h)):
        yield "the conjugates of the witness are not bounded, or are finitely many", None
    for matrix, word in ((g, witness.word), (h, witness.conjugator_word)):
        value = _value(word or "", generators)
        if matrix is not None and (value is None or value.projective_key() != matrix.projective_key()):
            yield "a word of the witness does not give its matrix", None


def verify_quotient(generators: Sequence[Matrix], groups: ComplexOfGroups, cells: Sequence[Cells]) -> Verification:
    part = "the" if groups.is_cocompact else "the core of the" if groups.rank == 2 else "a convex part of the"
    if len(generators) == 1 and is_circle(groups) and not groups.is_cocompact:
        g, gluing = generators[0], [x.element for e in groups.orbits[1] for x in e.faces if not x.element.is_scalar()]
        is_least = translation_length(g) and Isometry(g).displacement == len(groups.orbits[0])
        if is_least and [logarithm(h, g) for h in gluing] in ([1], [-1]):
            claim = "this is a circle onto which the quotient by the group of its generator retracts"
            return verdict(generators, claim, _Check(groups).faults_of_cells(cells))
    claim = f"this is {part} quotient by the group of its generators"
    return verdict(generators, claim, _Check(groups).faults(generators, cells))


def faults_of_cover(below: ComplexOfGroups, index: int, images: dict[Matrix, Array], cells: Sequence[Cells]) -> Faults:
    """``images`` tells how each matrix of the base permutes the cosets."""
    every, lower = np.arange(index), list[Array]()
    for k, (orbits, claimed) in enumerate(zip(below.orbits, cells, strict=True)):
        numbers, found, count = [], [np.zeros((0, 1 + claimed.faces.shape[1]), int)], 0
        for orbit in tracked(orbits, "cells of the base", len(orbits)):
            moves = np.array([(every, images[g.element]) for g in orbit.generators], int).reshape(-1, 2, index)
            labels = bare_igraph(index, moves.swapaxes(1, 2).reshape(-1, 2)).connected_components().membership
            _, firsts, sizes = np.unique(labels, return_index=True, return_counts=True)
            faces = (lower[face.orbit][images[face.element][firsts]] for face in orbit.faces)
            found.append(np.column_stack([orbit.order // sizes.astype(object), *faces]))
            numbers.append(np.add(labels, count))
            count += len(firsts)
        yield from differences(k, np.concatenate(found), np.column_stack([claimed.orders, claimed.faces]))
        lower = numbers


def differences(k: int, found: Array, claimed: Array) -> Faults:
    """Between two tables with a row for each cell of a cover."""
    if len(found) != len(claimed):
        yield f"the cosets give {len(found):,} cells of dimension {k}, not {len(claimed):,}", None
    for n in np.flatnonzero((found != claimed).any(axis=1)).tolist():
        yield f"{_cell_name(k, n)} has other faces or another stabiliser than the cosets give", n


def _listed(orbit: Orbit) -> dict[Hashable, Matrix]:
    """The group of its generators, or more elements of that than the orbit claims."""
    check_limit("elements", orbit.order, "a stabiliser has {} elements")
    v = orbit.simplex[0]
    found, waiting = dict[Hashable, Matrix](), [Matrix.identity(v.rank, v.field)]
    for g in waiting:
        if len(found) <= orbit.order and (key := g.projective_key()) not in found:
            found[key] = g
            waiting += [(g @ s.element).normalized() for s in orbit.generators]
    return found


def _cell_name(k: int, n: int) -> str:
    return f"the {('vertex', 'edge', 'triangle')[k] if k < 3 else f'{k}-simplex'} {n}"


class _Check:
    """Each step may assume that those before it found no fault."""

    def __init__(self, groups: ComplexOfGroups) -> None:
        self._groups, self._edges = groups, groups.orbits[1] if groups.rank > 1 else ()
        self._vertices = [orbit.simplex[0] for orbit in groups.orbits[0]]
        self._numbers = {v: i for i, v in enumerate(self._vertices)}
        self._stabilizers: list[dict[Hashable, Matrix]] = []
        self._arcs: list[dict[LatticeClass, tuple[int, Matrix]]] = [{} for _ in self._vertices]
        self._links: list[list[tuple[int, int]]] = [[] for _ in self._vertices]  # the adjacent pairs of the arcs

    def faults_of_cells(self, cells: Sequence[Cells]) -> Faults:
        for k, orbits in enumerate(self._groups.orbits):
            for n, orbit in enumerate(tracked(orbits, "cells", len(orbits))):
                yield from ((f"{_cell_name(k, n)} {fault}", n) for fault in self._faults_of_cell(k, orbit))
        for k, pair in enumerate(zip(cells, cells_of(self._groups), strict=True)):
            if not all(map(np.array_equal, *pair)):
                yield f"the signs or inversions in dimension {k} are not those that the matrices give", None
        yield from self._faults_of_edges()

    def faults(self, generators: Sequence[Matrix], cells: Sequence[Cells]) -> Faults:
        yield from self.faults_of_cells(cells)
        for i in tracked(range(len(self._vertices)), "stars", len(self._vertices)):
            yield from ((f"{_cell_name(0, i)} {fault}", i) for fault in self._faults_of_star(i))
        # The stars now develop into the building, and their matrices generate a group with this quotient.
        for number, g in enumerate(generators, 1):
            if not self._holds(g):
                yield f"generator {number} is not in the group that the cells describe", None
        yield from self._faults_of_words(generators)
        for k in range(1, self._groups.rank):
            yield from self._faults_of_dimension(k)

    def _faults_of_cell(self, k: int, orbit: Orbit) -> Iterator[str]:
        simplex = orbit.simplex
        if simplex[0] not in self._numbers or not all(is_adjacent(v, w) for v, w in combinations(simplex, 2)):
            yield "is not a simplex at the representative of a vertex"
        if any({s.element @ v for v in simplex} != set(simplex) for s in orbit.generators):
            yield "is moved by an element of its stabiliser"
        if len(group := _listed(orbit)) != orbit.order:
            yield f"has a stabiliser of {'a greater order' if len(group) > orbit.order else f'the order {len(group)}'}"
        if not k:
            self._stabilizers.append(group)
        for i, (j, g, _) in enumerate(orbit.faces):
            if {g @ v for v in simplex if v != simplex[i]} != set(self._groups.orbits[k - 1][j].simplex):
                yield f"has a gluing element that does not take its face to {_cell_name(k - 1, j)}"

    def _faults_of_edges(self) -> Faults:
        glued = [(e.faces[0].orbit, e.faces[1].orbit) for e in self._edges if e.faces[0].element.is_scalar()]
        tree = bare_igraph(len(self._vertices), np.array(glued))
        if (cut_off := next((i for i, x in enumerate(tree.distances(0)[0]) if x == np.inf), None)) is not None:
            yield f"no path of representatives leads from the vertex 0 to {_cell_name(0, cut_off)}", cut_off
        for n, edge in enumerate(self._edges):
            (j, t, _), (i, _, _) = edge.faces
            for a, b, w, g in ((i, j, edge.simplex[1], t), (j, i, t @ edge.simplex[0], t.inverse())):
                for s in self._stabilizers[a].values():
                    c, h = self._arcs[a].setdefault(s @ w, (b, home := g @ s.inverse()))
                    if c != b or (home @ h.inverse()).projective_key() not in self._stabilizers[b]:
                        yield f"{_cell_name(1, n)} folds onto an edge, which identifies more than the cells say", n

    def _faults_of_star(self, i: int) -> Iterator[str]:
        groups, v, arcs = self._groups, self._vertices[i], self._arcs[i]
        if groups.is_cocompact and len(arcs) != neighbor_count(groups.field, groups.rank):
            yield "lacks a neighbour, though the group is said to be cocompact"
        if not (i or groups.is_cocompact) and {*map(len, self._arcs)} == {neighbor_count(groups.field, groups.rank)}:
            yield "has all its neighbours, as all others have, so the group is cocompact"
        if groups.rank == 2 and len(arcs) == 1 and next(iter(arcs.values()))[0] != i:
            yield "is a leaf, which the core does not have"
        inside = v.basis.inverse()
        for (m, a), (n, b) in combinations(enumerate(arcs), 2) if groups.rank > 2 else ():
            if is_adjacent(a, b):
                self._links[i].append((m, n))
                if not self._closes(i, [v, a, b, v]) or not self._closes(i, [v, b, a, v]):
                    yield "lies in a triangle that does not close"
            total = v.basis @ LatticeClass((inside @ a).basis.beside((inside @ b).basis))
            if total != v and total not in arcs:
                yield "lacks the sum of two of its neighbours"

    def _closes(self, i: int, path: Sequence[LatticeClass], g: Matrix | None = None) -> bool:
        """Whether the way home of a path from vertex i to its image under g undoes g."""
        j, h = i, Matrix.identity(self._groups.rank, self._groups.field)
        for w in path[1:]:
            if (arc := self._arcs[j].get(h @ w)) is None:
                return False
            j, h = arc[0], (arc[1] @ h).normalized()
        return j == i and (h if g is None else h @ g).projective_key() in self._stabilizers[i]

    def _holds(self, g: Matrix) -> bool:
        return self._closes(0, path_of_sums(self._vertices[0], g @ self._vertices[0]), g)

    def _faults_of_words(self, generators: Sequence[Matrix]) -> Faults:
        stars = fold(generators)
        for k, orbits in enumerate(self._groups.orbits[:2]):
            for n, orbit in enumerate(orbits):
                for g in (x.element for x in (orbit.faces if k else orbit.generators)):
                    factors = list(map(stars.products.matrix, stars.factors_of(g) or ()))
                    if not factors or _product(factors).projective_key() != g.projective_key():
                        yield f"{_cell_name(k, n)} has a matrix that is not a word in the generators", n

    def _faults_of_dimension(self, k: int) -> Faults:
        """Each simplex of a star lies in one orbit, and the size of an orbit gives the order of its stabiliser."""
        owners: dict[tuple[int, frozenset[LatticeClass]], int] = {}
        for n, orbit in enumerate(tracked(self._groups.orbits[k], "cells")):
            simplex, arcs = orbit.simplex, self._arcs[i := self._numbers[orbit.simplex[0]]]
            if not all(v in arcs for v in simplex[1:]):
                yield f"{_cell_name(k, n)} has an edge that is not listed", n
            if not all(map(self._holds, [s.element for s in orbit.generators] + [f.element for f in orbit.faces])):
                yield f"{_cell_name(k, n)} has a matrix that is not in the group", n
            moved = [(i, simplex), *((arcs[w][0], tuple(arcs[w][1] @ v for v in simplex)) for w in simplex[1:])]
            images = {(j, frozenset(s @ v for v in x)) for j, x in moved for s in self._stabilizers[j].values()}
            if other := {owners.setdefault(image, n) for image in images} - {n}:
                yield f"{_cell_name(k, n)} lies in the orbit of {_cell_name(k, min(other))}", n
            if sum(Fraction(1, len(self._stabilizers[j])) for j, _ in images) != Fraction(k + 1, orbit.order):
                yield f"{_cell_name(k, n)} has a greater stabiliser than is listed", n
        counts = Counter(j for j, _ in owners)
        for i, (arcs, link) in enumerate(zip(self._arcs, self._links, strict=True)):
            if counts[i] != len(arcs if k == 1 else bare_igraph(len(arcs), np.array(link)).cliques(k, k)):
                yield f"a simplex of dimension {k} at {_cell_name(0, i)} lies in none of the orbits", i
