"""The hull of norms, or of modules of any rank: the point a is the max-bar of the N_i + a_i.

As for lattices, the min-convex hull is that of the duals. Its points at infinity are therefore seminorms.
"""

import json
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from typing import Any

import numpy as np

from graphbuild.building.cutoff.blocks import Blocks
from graphbuild.building.hulls.coarse_cells import CoarseCells
from graphbuild.building.hulls.hull import Hull
from graphbuild.building.hulls.hull_walk import HullWalk, Multiset, best_multisets, multiset_rows
from graphbuild.building.hulls.word_walk import generators_in_words
from graphbuild.building.lattice import Lattice
from graphbuild.building.membranes.windows import window_by_steps
from graphbuild.building.methods import HullPlan, membrane_window_by_steps
from graphbuild.building.norms.norm import Norm, NormLike, as_norm, finite
from graphbuild.building.region import Frame
from graphbuild.complexes.flag_complex import FlagComplex, IfSmall
from graphbuild.core.errors import GraphbuildError, counted, quoted
from graphbuild.core.limits import check_limit
from graphbuild.core.numbers import Array, common_denominator, integer_array, ratio
from graphbuild.core.progress import tracked
from graphbuild.fields.element import Element
from graphbuild.fields.matrix import Matrix
from graphbuild.tropical.cells import Marks, Sketch, if_few
from graphbuild.tropical.points import INF, Convention, Coordinate, Point, Scaled, from_first
from graphbuild.tropical.polytopes.listed import listed_complex
from graphbuild.tropical.polytopes.polytope import TropicalPolytope
from graphbuild.tropical.polytopes.type_cells import TypeCells
from graphbuild.tropical.polytropes.polytrope import Cells

_FEW_TABLEAUX = 1000  # up to which a count is quicker by the polytope than by steps
_TABLEAUX_PER_RADIUS = 4
_MOST_UNIT = 2**36  # that leaves room in a machine word for the lengths of paths


class NormHull(Hull):
    """The weights of the columns and the generators are ``_unit`` times the true ones, which makes them integers."""

    def __init__(self, norms: Sequence[Any], convention: Convention) -> None:
        super().__init__(norms, convention)
        self._is_min = convention == "min"
        for label, N in zip(self.labels, norms, strict=True):
            if -INF in N.weights and self._is_min:
                raise GraphbuildError(
                    f"{quoted(label)} is a module of rank {len(N._finite)}, but a min-convex hull takes only lattices "
                    f"and norms of rank {self.rank}, and seminorms; add columns, or give --max (in Python, max_hull)"
                )
            if INF in N.weights and not self._is_min:
                raise GraphbuildError(
                    f"{quoted(label)} is a seminorm, but the points at infinity of a max-convex hull are modules; "
                    "take the min-convex hull, or give its dual"
                )
        # The walk starts from a block of full rank. If the first input is none, one that is no input goes before it.
        self._spare, self._unit = int(norms[0]._is_at_infinity), common_denominator(w for N in norms for w in N._finite)
        blocks = [as_norm(norms[0]._frame)] * self._spare + list(norms)
        weights = enumerate(-w if self._is_min else w for N in blocks for w in N.weights)
        self._weights = {c: int(w * self._unit) for c, w in weights if w != -INF}
        self._walk = HullWalk([N._frame for N in blocks], self._is_min, self._weights, self._unit)
        counts = [1] + [0] * (self.rank - 1)  # of the multisets that take no block more often than its rank, by size
        for N in blocks:
            sums = [0, *accumulate(counts)]
            counts = [sums[n + 1] - sums[max(n - len(N._finite), 0)] for n in range(self.rank)]
        self._tableaux = counts[-1]
        self._known_frames: dict[Multiset, tuple[list[int], Frame]] = {}
        if all(N._is_at_infinity for N in norms) and (rank := self._modules().rank()) < self.rank:
            what = "the seminorms are all infinite on a common subspace" if self._is_min else "the modules do not span"
            raise GraphbuildError(f"{what}: they reach only rank {rank} of {self.rank}, so the hull has no point")

    def _modules(self) -> Matrix:
        """The columns of finite weight of the inputs or of their duals, scaled by the whole part of that weight."""
        weights = {c: w // self._unit for c, w in self._weights.items() if c >= self.rank * self._spare}
        return self._walk.matrix.select(weights).shifted([-w for w in weights.values()])

    def is_bounded(self) -> bool:
        return len(self._weights) == self.rank * self._walk.s

    def _obstacle(self) -> str | None:
        for label, N in zip(self.labels, self._norms, strict=True):
            if not N._is_vertex():
                return (
                    f"{quoted(label)} is not a vertex, so the hull has cells but no triangulation; "
                    "to get one, give whole weights"
                )
        return None

    def __contains__(self, point: NormLike) -> bool:
        norm = as_norm(point, self.field, self.rank)
        return not (norm._is_at_infinity and self.is_bounded()) and self._reaches(finite(norm, "lies in no simplex"))

    def _reaches(self, point: Lattice | Norm) -> bool:
        return max(a := self._tight(norm := as_norm(point))) != -INF and self._combined(a) == norm

    # The cells

    def _walked(self, k: Multiset) -> list[Coordinate]:
        """v(k) for d - 1 inputs, among which the spare block is -1."""
        return self._walk.point(tuple(i + self._spare for i in k))[self._spare :]

    def _multisets(self, beyond_first: Multiset = ()) -> Iterator[Multiset]:
        """The k' that belong to some basis."""
        left = self.rank - 1 - len(beyond_first)
        if not (left and self._spare):
            yield tuple(i - self._spare for i in (0,) * left + beyond_first)
        for y in range(max(beyond_first, default=1), self._walk.s if left else 0):
            if self._walk.point(beyond_first)[y] != INF:
                yield from self._multisets((*beyond_first, y))

    @cached_property
    def _generators(self) -> dict[Multiset, Point]:
        """Each v(k') that has a finite coordinate, in the order of the walk."""
        d, s, unit = self.rank, len(self._norms), self._unit
        check_limit("tableaux", self._tableaux, f"the hull of {s} points in K^{d} needs {{}} tableaux")
        if self.is_bounded() and unit < _MOST_UNIT and self.field.ramification == 1:
            # Each norm as a lattice, with what is left of its weights. For the duals they are rounded up.
            lattices = [N._ball(Fraction(1 - unit, unit) if self._is_min else 0) for N in self._norms]
            if HullPlan(lattices, self._is_min, "tableaux").walks_in_words:
                wanted, fractions = multiset_rows(s, d - 1), [w % unit for w in self._weights.values()]
                found = generators_in_words(Blocks(lattices, self._is_min), wanted, fractions, unit)
                return dict(zip(map(tuple, wanted.tolist()), map(tuple, found.points.tolist()), strict=True))
        return {k: from_first(self._walked(k)) for k in tracked(self._multisets(), "tableaux", self._tableaux)}

    def _generator(self, k: Multiset) -> Sequence[Coordinate]:
        """An unbounded hull has windows, which must not wait for all of them."""
        return self._generators[k] if self.is_bounded() else self._walked(k)

    @cached_property
    def _polytope(self) -> TropicalPolytope:
        return TropicalPolytope([x if x == INF else ratio(x, self._unit) for x in v] for v in self._generators.values())

    @cached_property
    def _cells(self) -> Cells:
        """Those of the polytope, with no fraction made."""
        return TypeCells(Scaled.of(list(self._generators.values()), growth=4)._replace(denominator=self._unit), 1)

    def cells(self, coarse: bool = False) -> Cells:
        return self._coarse_cells() if coarse else self._cells

    def _coarse_cells(self) -> Cells:
        generators = list(dict.fromkeys(self._generators.values()))
        return CoarseCells(self, generators, self._generator, self._unit, -self._spare)

    def _marks(self) -> Marks:
        return [
            (label, from_first([ratio(x, self._unit) for x in self._generator((i,) * (self.rank - 1))]))
            for i, label in enumerate(self.labels)
            if not self._norms[i]._is_at_infinity
        ]

    def _input_columns(self) -> list[Sequence[Element]]:
        return [x for N in self._norms for x, w in zip(N.basis.columns, N.weights, strict=True) if w != -INF]

    def _apartments(self) -> Iterable[Lattice]:
        bases = {tuple(sorted((*k, y))) for k, v in self._generators.items() for y, x in enumerate(v) if x != INF}
        return (self._frame(k)[1].span for k in tracked(sorted(bases), "apartments", len(bases)))

    # The vertices, if the weights are whole

    def _near(self, lattice: Lattice) -> Point:
        if obstacle := self._obstacle():
            raise GraphbuildError(obstacle)
        return self._tight(as_norm(lattice))

    def _frame(self, k: Multiset) -> tuple[list[int], Frame]:
        if k not in self._known_frames:
            columns = self._walk.columns(tuple(i + self._spare for i in k))
            span = Lattice(self._walk.matrix.select(columns))
            self._known_frames[k] = columns, Frame(span.dual() if self._is_min else span)
        return self._known_frames[k]

    def _frames(self, points: Array) -> Iterable[tuple[Frame, list[int]]]:
        found = {}
        for k, rows in best_multisets(points, self.rank, self._walked, -self._spare).items():
            columns, frame = self._frame(k)
            weights = points[np.ix_(rows, np.array(k))] + integer_array([self._weights[c] for c in columns])
            for i, exponents in zip(rows.tolist(), (weights if self._is_min else -weights).tolist(), strict=True):
                found[i] = frame, exponents
        return [found[i] for i in range(len(points))]

    def _stepped(self, radius: int | None, center: Point | None) -> Array | None:
        """The points of a window as those of a membrane are found, unless the polytope is the better way to them."""
        assert radius is not None and center is not None
        if not radius:
            return integer_array([from_first(center)])
        # For each vertex, steps cost as much as the radius, and the polytope as much as its generators.
        is_cheap = self._tableaux <= _TABLEAUX_PER_RADIUS * radius
        if is_cheap or not membrane_window_by_steps(self.field, self.rank, self._tableaux, radius):
            return None
        return window_by_steps(self._modules(), [len(N._finite) for N in self._norms], radius, center)

    def _count(self, radius: int | None, center: Point | None) -> int:
        points = self._stepped(radius, center) if self._tableaux > _FEW_TABLEAUX else None
        return super()._count(radius, center) if points is None else len(points)

    def _triangulation(self, radius: int | None, center: Point | None) -> FlagComplex:
        if (points := self._stepped(radius, center)) is None:
            return super()._triangulation(radius, center)
        return listed_complex(points, self.rank, self._marks())

    def _complex(self, radius: int | None, center: Point | None) -> FlagComplex:
        """No vertex stands for a point at infinity. So the window itself says what it is a window of."""
        X = super()._complex(radius, center)
        assert center is not None
        inputs = [{"name": name} | N._facts() for name, N in zip(self.labels, self._norms, strict=True)]
        X._vertex_set.properties |= {"hull_of": json.dumps(inputs), "center": str(self._lattice(center).basis)}
        X._vertex_set.source = None  # the cells of the polytope would be drawn without the names of the rays
        return X

    # Pictures and comparisons

    def _subject(self, radius: int | None, center: Any, if_small: IfSmall) -> object:
        s = len(self._norms)
        if self.rank == 2 and radius is None:
            return self.tree()
        point = None if radius is None else self._window(radius, center)[1]
        X = None if self._obstacle() or (radius is None and s <= 4) else if_small()
        cells = self.cells(coarse=s > 3) if X is None else if_few(lambda: self.cells(coarse=s > 3), s)
        if cells is None or (X is not None and s > 4 and (cells.dimension() < 2 or cells[0].dimension())):
            return X
        shown = None if radius is None else X
        return Sketch(cells, radius, point, self._marks(), shown, self.labels, is_coarse=s > 3)

    def _corners(self) -> Iterator[Lattice | Norm]:
        """An unbounded cell is convex in both senses too, and its generators are of the other convention's kind."""
        if self.is_bounded():
            return (self._combined(cell._offset) for cell in self.cells().of_dimension(0))
        return (self._combined(a) for cell in self.cells().maximal() for a in cell.generators())

    @property
    def _title(self) -> str:
        far = sum(N._is_at_infinity for N in self._norms)
        title = f"{self.convention}-convex hull of {counted(len(self._norms), 'point')}"
        return f"{title} ({far} at infinity)" if far else title
