"""The classes that some matrices over R fix, by their distance from R^d.

Each class is held as its key, or over an infinite residue field as the same Hermite form with exact entries. That
spans the lattice of the class that lies in R^d but not in zR^d. Of two neighbours, one such lattice L has the other
between zL and itself, as a submodule of L/zL. So each edge is met once, from above, and its lower end is as far from
R^d as L, or one step further.

A lattice at distance r holds z^r R^d. So its neighbours, and the action on L/zL, are known modulo z^(r + 2).
"""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import count
from typing import NamedTuple

import numpy as np

from graphbuild.building.balls.ball import Ball
from graphbuild.building.class_array import ClassArray
from graphbuild.building.lattice import Lattice
from graphbuild.building.lattice_class import LatticeClass
from graphbuild.building.orders.meataxe import SMALLER, Cyclic, InfiniteFieldError, composition_factors, submodules
from graphbuild.building.orders.stacks import Stacks, residues_of, stacks_for
from graphbuild.building.vertices import LatticeVertices
from graphbuild.complexes.flag_complex import edges_in_order
from graphbuild.complexes.vertices import Graph
from graphbuild.core.limits import check_limit, limit
from graphbuild.core.numbers import Array, integer_array
from graphbuild.core.progress import progress
from graphbuild.core.scalars import PrimeField, key_of
from graphbuild.fields.matrix import Matrix

_ENTRIES = 2**16  # in the matrices that are worked on at once
_LOOKED_AT, _SPHERES = 2**16, 200  # the entries and spheres within which a ball that is too large is looked for


class _Lattices(NamedTuple):
    bases: Array  # as ``Stacks`` stores them
    exponents: Array  # on their diagonals

    def entries(self) -> Array:
        """Down to the diagonal, column by column."""
        return self.bases.swapaxes(1, 2)[:, np.tri(self.bases.shape[1], dtype=bool)]

    def take(self, which: Array | slice) -> "_Lattices":
        return _Lattices(self.bases[which], self.exponents[which])


def _joined(parts: Sequence[_Lattices]) -> _Lattices:
    return parts[0] if len(parts) == 1 else _Lattices(*map(np.concatenate, zip(*parts, strict=True)))


class SphereSearch:
    """Lists the classes within the radius, or all if there is none. Vertex 0 is R^d.

    The Hermite forms are those in the basis e_d, ..., e_1, in which the echelon forms of submodules are such forms too.
    """

    def __init__(self, matrices: Sequence[Matrix], radius: int | None) -> None:
        K, d, self._radius = matrices[0].field, matrices[0].shape[0], radius
        self._field, self._d, self._k, self.storage = K, d, PrimeField(K.residue_characteristic), stacks_for(K, 1)
        self._most = min(_ENTRIES // d**2, limit("vertices") // 4) + 1  # in a lot, so that a limit stops the work early
        self._matrices = np.array([g.rows for g in matrices])[:, ::-1, ::-1]
        self._images: dict[tuple[type, int], Array] = {}  # of their rows, in each arithmetic
        self._steps: dict[Hashable, _Lattices] = {}
        self._center = sphere = self._stored(Matrix.identity(d, K))
        self._distance = 0  # of the sphere
        self._ids = dict.fromkeys(self.storage.hashable(sphere.entries()), 0)
        self._edges = [np.zeros((0, 2), dtype=np.int32)]
        self._edge_count, spheres = 0, [sphere]
        with progress("vertices") as report:
            while radius != 0 and d > 1:
                first, parts = len(self._ids) - len(sphere.bases), []
                for sources, steps in self._steps_from(sphere):
                    kept, below = self._products(sphere.take(sources), steps)
                    parts += self._record(first + sources[kept], below)
                    report(len(self._ids))
                if not parts:
                    break
                spheres.append(sphere := _joined(parts))
                self._distance += 1
        self.found, self.edges = _joined(spheres), edges_in_order(np.concatenate(self._edges))
        del self._steps, self._edges, self._images

    def __len__(self) -> int:
        return len(self._ids)

    def is_within_limits(self) -> bool:
        return len(self) <= limit("vertices") and max(len(self.edges), len(self) * self._d**2) <= limit("simplices")

    def find(self, vertex: LatticeClass) -> int | None:
        if vertex._index > self._d * self._distance:
            return None
        (key,) = self.storage.hashable(self._stored(vertex.basis).entries())
        return self._ids.get(key)

    def _stored(self, form: Matrix) -> _Lattices:
        exponents = np.array([[form[i, i]._order for i in range(self._d)]])
        stacks = stacks_for(self._field, int(exponents.max()) + 1)
        return _Lattices(stacks.stored(stacks.of(np.array([form.rows])), exponents), exponents)

    def _record(self, sources: Array, below: _Lattices) -> list[_Lattices]:
        """Note the edges, and return the lattices that are new."""
        ids, known, keys = self._ids, len(self._ids), self.storage.hashable(below.entries())
        targets = np.array([ids.setdefault(key, len(ids)) for key in keys], dtype=np.int32)
        self._edges.append(np.column_stack([sources, targets]).astype(np.int32))
        self._edge_count += len(targets)
        check_limit("vertices", len(ids), "{} classes or more are fixed", SMALLER)
        check_limit("simplices", self._edge_count, "{} edges or more are fixed", SMALLER)
        check_limit("simplices", len(ids) * self._d**2, "the bases of the classes have {} entries or more", SMALLER)
        if len(ids) == known:
            return []
        found, places = np.unique(targets, return_index=True)
        return [below.take(places[found >= known])]

    @cached_property
    def _large_ball(self) -> Ball:
        balls = (Ball(self._field, self._d, radius) for radius in count(1))
        return next(ball for ball in balls if ball.count_vertices() > limit("vertices"))

    def _check_balls(self, lattices: _Lattices, modules: Array) -> None:
        """Matrices that are scalar modulo z^n fix a ball of radius n. That refuses many a large set early."""
        if not self._k.p or len(self._ids) * modules[0].size > _LOOKED_AT or len(self._edges) > _SPHERES:
            return
        is_scalar = (modules == modules[:, :, :1, :1] * np.eye(self._d, dtype=int)[..., None]).all(axis=(1, 2, 3, 4))
        radius = self._radius
        if not is_scalar.any() or (radius is not None and radius - self._distance < self._large_ball.radius):
            return
        stacks = stacks_for(self._field, self._distance + self._large_ball.radius, lattices.bases.size)
        rest = self._acting(stacks, lattices.take(is_scalar))
        for i in reversed(range(self._d)):
            rest[:, :, i, i] -= rest[:, :, 0, 0]
        rest = rest.reshape(len(rest), -1, *rest.shape[4:])
        for _ in range(self._large_ball.radius):
            if not len(rest := rest[~stacks.residues(rest).astype(bool).any(axis=(1, 2))]):
                return
            rest = stacks.quotients(rest, np.ones(len(rest), np.int64))
        check_limit("vertices", self._large_ball.count_vertices(), "{} classes or more are fixed", SMALLER)

    def _steps_from(self, sphere: _Lattices) -> Iterator[tuple[Array, _Lattices]]:
        """The submodules, and whose each is, in lots. On the last sphere, only those that lead to it again."""
        most, size = self._most, self._most // len(self._matrices) + 1
        for start in range(0, len(sphere.bases), size):
            some = sphere.take(slice(start, start + size))
            stacks = stacks_for(self._field, self._distance + 1, some.bases.size)
            modules = stacks.residues(self._acting(stacks, some))[:, :, ::-1, ::-1].copy()
            self._check_balls(some, modules)
            sources, steps = list[int](), []
            for i, residues in enumerate(modules):
                steps.append(self._submodules(residues))
                sources += [start + i] * len(steps[-1].bases)
                if len(sources) >= most or i == len(modules) - 1:
                    lot = _joined(steps)
                    for low in range(0, len(sources), most):
                        yield np.array(sources[low : low + most]), lot.take(slice(low, low + most))
                    sources, steps = [], []

    def _acting(self, stacks: Stacks, lattices: _Lattices) -> Array:
        """The B^-1 g B, by substitution. On the last sphere z^r B^-1 follows, which gives the image of z^r R^d."""
        B, d = stacks.loaded(lattices.bases), self._d
        if (kind := (type(stacks), stacks.n)) not in self._images:
            self._images[kind] = stacks.of(self._matrices.reshape(1, -1, d))
        images = stacks.product(self._images[kind], B)
        if self._distance == self._radius:
            scalar = stacks.of(np.array(Matrix.identity(d, self._field).shifted([self._distance] * d).rows))
            images = np.concatenate([images, np.broadcast_to(scalar, B.shape)], axis=1)
        rows = images.reshape(len(B), -1, *B.shape[1:]).swapaxes(1, 2).reshape(len(B), d, -1, *B.shape[3:])
        for i in reversed(range(d)):
            if i < d - 1:
                rows[:, i] -= stacks.product(B[:, i, None, i + 1 :], rows[:, i + 1 :])[:, 0]
            rows[:, i] = stacks.quotients(rows[:, i], lattices.exponents[:, i])
        return rows.reshape(len(B), d, -1, *B.shape[2:]).swapaxes(1, 2)

    @cached_property
    def _simples(self) -> dict[Cyclic, int]:
        """All the L/zL have the same composition factors, by the theorem of Brauer and Nesbitt."""
        K = self._field
        simples = composition_factors(self._k, self.storage.module(residues_of(K, self._matrices[:, ::-1, ::-1])))
        # The residue field of C((z)) is larger than that of the entries.
        if K.name == "C((z))" and any(len(S.endomorphisms) > K.degree for S in simples):
            raise InfiniteFieldError(
                "over C((z)) some fixed classes have no basis over Q(i)(z), in which we compute; name a number field, "
                "such as Q[a]/(a^2 + 1)((z)) or one that holds the eigenvalues modulo z, or give radius 0"
            )
        return simples

    def _submodules(self, residues: Array) -> _Lattices:
        """As lattices between zR^d and R^d. They depend only on the span of the matrices, which often repeats."""
        if (key := key_of(residues)) in self._steps:
            return self._steps[key]
        k, stacks, is_last = self._k, self.storage, self._distance == self._radius
        module = stacks.module(residues[:-1] if is_last else residues)
        least = k.span(stacks.restriction(residues[-1:])[0] if is_last else module[0, :0])
        span = k.span(np.concatenate([k.identity(module.shape[1])[None], module]).reshape(len(module) + 1, -1))
        if (shared := (key_of(span.rows), key_of(least.rows), None)) not in self._steps:
            forms = (stacks.preimage(space) for space in submodules(k, self._simples, module, least) if space.pivots)
            parts = [_Lattices(form[None, ::-1, ::-1], exponents[None, ::-1]) for form, exponents in forms]
            self._steps[shared] = _joined(parts) if parts else self._center.take(slice(0))
        return self._steps.setdefault(key, self._steps[shared])

    def _products(self, lattices: _Lattices, steps: _Lattices) -> tuple[Array, _Lattices]:
        """Which of them do not lie in zR^d, and their Hermite forms. The ``lattices`` are overwritten."""
        stacks = stacks_for(self._field, self._distance + 2, lattices.bases.size, by_digits=True)
        B, S = stacks.loaded(lattices.bases), stacks.loaded(steps.bases)
        exponents = lattices.exponents + steps.exponents
        for j in range(self._d, 0, -1):
            B[:, :j, j - 1] = stacks.product(B[:, :j, :j], S[:, :j, j - 1, None])[:, :, 0]
        is_kept = exponents.min(axis=1) == 0
        if not is_kept.all():
            is_kept[~is_kept] = stacks.residues(B[~is_kept]).astype(bool).any(axis=(1, 2, 3))
            if not is_kept.any():
                return is_kept, lattices.take(is_kept)
            B, exponents = B[is_kept], exponents[is_kept]
        for i in range(self._d - 1, 0, -1):
            factors = stacks.quotients(B[:, i - 1, i:], exponents[:, i - 1])
            B[:, :i, i:] -= stacks.product(B[:, :i, i - 1, None], factors[:, None])
        return is_kept, _Lattices(stacks.stored(B, exponents), exponents)


class FoundVertices(LatticeVertices):
    """Those of a search that was made in the basis of the centre."""

    def __init__(self, center: Lattice, search: SphereSearch) -> None:
        super().__init__(len(search), center.field, center.rank)
        self._center, self._search = center, search
        self._frame = Matrix.from_columns(center.basis.columns[::-1])  # in which the search has its Hermite forms

    def lattice(self, i: int) -> Lattice:
        bases, exponents = self._search.found
        basis = self._center.basis @ self._search.storage.matrix(bases[i, ::-1, ::-1])
        return Lattice._with_basis(basis, self._center.index + int(exponents[i].sum()))

    def classes(self, ids: Sequence[int]) -> ClassArray:
        if self.field._completion is None:
            return super().classes(ids)
        some = self._search.found.take(np.asarray(ids, np.int64))
        rows = integer_array(np.column_stack([some.entries(), some.exponents.sum(axis=1)]))
        return self._frame @ ClassArray._of_rows(self.field, self.rank, rows)

    def nodes(self, ids: Sequence[int]) -> Iterable[LatticeClass]:
        return self.classes(ids) if self.field._completion else super().nodes(ids)

    def _locate(self, vertex: LatticeClass, graph: Graph | None = None) -> int | None:
        basis = self._frame.solve(vertex._member.basis)
        return self._search.find(LatticeClass(Lattice._with_basis(basis, vertex._index - self._center.index)))
