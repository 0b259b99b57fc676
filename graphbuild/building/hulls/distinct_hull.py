"""The hull of distinct classes by tableaux or by steps, as its plan says.

The tableaux give the generators v(k') of one tropical polytope, and integers do the rest. Steps give the vertices.
"""

import math
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cache, cached_property, partial
from itertools import chain, islice, repeat

import numpy as np

from graphbuild.building.cutoff.blocks import Blocks, Cut
from graphbuild.building.cutoff.fingerprints import at_prime
from graphbuild.building.cutoff.short_bases import cut_off, dual_by_steps, is_short
from graphbuild.building.cutoff.steps import Listing, TooManyError, first_steps, take_steps
from graphbuild.building.hulls.forms import hermite_forms, sums_at
from graphbuild.building.hulls.generators import Found, generator_places, generators_among
from graphbuild.building.hulls.hull_walk import HullWalk, Multiset, best_multisets, multiset_rows, multisets
from graphbuild.building.hulls.word_walk import generators_in_words
from graphbuild.building.lattice import Lattice
from graphbuild.building.methods import LONG_INVERSE, HullPlan, Method
from graphbuild.building.region import Frame, written
from graphbuild.core.limits import check_limit
from graphbuild.core.numbers import Array, integer_array
from graphbuild.core.progress import tracked
from graphbuild.fields.completion import Key
from graphbuild.fields.cutoff.reduction import FIRST_PRIME, first_prime
from graphbuild.fields.matrix import Matrix
from graphbuild.tropical.points import Convention, Point, from_first, normalized
from graphbuild.tropical.polytopes.lattice_polytope import check_listable, most_listable
from graphbuild.tropical.polytopes.polytope import TropicalPolytope

_NEAR = 64  # vertices whose frames are found together
_MANY = 256  # vertices, from which it pays to try both kinds of basis


class DistinctHull:
    """The point a is the sum of the z^-a_i L_i in the max-convex hull. The min-convex hull is that of the
    duals, dualised: there a is the intersection of the z^a_i L_i."""

    def __init__(self, lattices: Sequence[Lattice], convention: Convention, method: Method | None = None) -> None:
        self.lattices, self._is_min = lattices, convention == "min"
        self.field, self.rank = lattices[0].field, lattices[0].rank
        self.plan, self.walk = HullPlan(lattices, self._is_min, method), HullWalk(lattices, self._is_min)
        self._blocks = Blocks(lattices, self._is_min)
        # The columns of the inputs, which serve in a max-convex hull, are shorter than a Hermite form of series.
        self._writes_forms = (self._is_min or not self.field._has_variable) and self.plan.has_forms
        self._known_spans: dict[tuple[int, ...], Frame] = {}
        self._vertices: Found | None = None
        self._more_than = 0.0  # vertices, as far as steps have shown
        self._lock = threading.Lock()

    # By steps

    def _steps(self, blocks: Blocks, worth: float, radius: int | None = None) -> Found | None:
        """The vertices within the radius of the first block, if there are no more than that."""
        self.plan.report_steps(worth, radius)
        s, widths = len(self.lattices), blocks.widths
        most = int(min(worth, most_listable(s)))
        with suppress(TooManyError):
            return Found.of(blocks, lambda start: take_steps(start, widths, most, radius), is_whole=radius is None)
        if self.plan.only_steps:
            check_listable(most + 1, s, exactly=False, advice="")
        return None

    def _stepped(self, worth: float) -> Found | None:
        with self._lock:
            if self._vertices is None and (worth > self._more_than or self.plan.only_steps):
                self._vertices, self._more_than = self._steps(self._blocks, worth), worth
        return self._vertices if self._vertices is not None and len(self._vertices.points) <= worth else None

    def listed(self, radius: int | None, center: Point | None) -> Array | None:
        """The points of a window, unless the polytope is the better way to them."""
        if not (worth := self.plan.most_steps(for_vertices=True)):
            return None
        if center is None:
            return None if (found := self._stepped(worth)) is None else found.points
        # The centre is a vertex, so as one more input it adds nothing to the hull.
        blocks = Blocks([self.lattice(center), *self.lattices], of_duals=self._is_min)
        if (found := self._steps(blocks, worth, radius)) is None:
            return None
        points = integer_array(found.points[:, 1:] - found.points[:, 1:2])
        return points[np.lexsort(points.T[::-1])]

    def first_points(self, count: int) -> list[Point]:
        """The coordinates of the first so many vertices, or of all if they are fewer."""
        if self.plan.most_steps(for_vertices=False) < count:
            return list(islice(TropicalPolytope(self.distinct_generators).iter_lattice_points(), count))
        widths = self._blocks.widths
        found = Found.of(self._blocks, lambda start: first_steps(start, widths, count), is_whole=False)
        return list(map(tuple, found.points.tolist()))

    # The generators

    @cached_property
    def _found(self) -> Found | None:
        """What cut-off arithmetic finds of the hull, unless the exact walk is the cheaper."""
        if found := self._stepped(self.plan.most_steps(for_vertices=False)):
            return found
        self.plan.report_walk()
        if not self.plan.walks_in_words:
            return None
        return generators_in_words(self._blocks, multiset_rows(len(self.lattices), self.rank - 1))

    @property
    def _at_hand(self) -> Found | None:
        """What it has found so far."""
        return self._vertices or vars(self).get("_found")

    @cached_property
    def _among_vertices(self) -> Listing | None:
        """The distinct v(k'), if steps have found the hull."""
        return generators_among(self._found, self.rank) if self._found and self._found.is_whole else None

    @cached_property
    def _walked(self) -> dict[Multiset, Point]:
        """Each v(k'), if they have not."""
        wanted = multisets(len(self.lattices), self.rank - 1)
        if self._found:
            return dict(zip(wanted, map(tuple, self._found.points.tolist()), strict=True))
        return {k: from_first(self.walk.point(k)) for k in tracked(wanted, "tableaux", len(wanted))}

    @cached_property
    def distinct_generators(self) -> list[Point]:
        """In the order of the vertices."""
        listing = self._among_vertices
        return list(map(tuple, listing.points.tolist())) if listing else sorted(set(self._walked.values()))

    def generators(self, wanted: Array) -> list[Point]:
        """v(k') for each row k'."""
        if listing := self._among_vertices:
            return list(map(self.distinct_generators.__getitem__, generator_places(listing, wanted)))
        return [self._walked[tuple(k)] for k in wanted.tolist()]

    def input_points(self) -> list[Point]:
        """Input i is v(k') for the k' that has only i."""
        if found := self._at_hand:
            return found.input_points(self.rank)
        wanted = [(i,) * (self.rank - 1) for i in range(len(self.lattices))]
        if self.plan.bases_in_words:
            return list(map(tuple, generators_in_words(self._blocks, np.array(wanted)).points.tolist()))
        return [normalized(self.walk.point(k)) for k in wanted]

    # From coordinates to lattices. Over a finite residue field, Hermite forms are short and come from words

    def lattice(self, point: Sequence[int]) -> Lattice:
        ((frame, exponents),) = self.frames(np.array([point], dtype=object))
        return frame.lattice(exponents)

    def frames(self, points: Array) -> Iterable[tuple[Frame, list[int]]]:
        if not self._writes_forms:
            return self._column_frames(points)
        slices = hermite_forms(self._blocks, points)
        return ((Frame(forms.lattice(i)), [0] * self.rank) for forms in slices for i in range(len(forms.indices)))

    def bases(self, points: Array) -> Iterable[tuple[str, int]]:
        if not self._writes_forms or self._are_columns_short(points):
            return written(self._column_frames(points))
        pairs = (zip(forms.texts(), forms.indices, strict=True) for forms in hermite_forms(self._blocks, points))
        return ((text, index % self.rank) for text, index in chain.from_iterable(pairs))

    def _are_columns_short(self, points: Array) -> bool:
        """Many vertices in few apartments are written far faster by their columns, unless those are much longer."""
        if self.plan.bases_in_words or len(points) < _MANY:
            return False
        sample = points[len(points) // 16 :: len(points) // 8]
        columns = sum(len(text) for text, _ in written(self._column_frames(sample)))
        texts = (text for forms in hermite_forms(self._blocks, sample) for text in forms.texts())
        return 2 * columns <= 3 * sum(map(len, texts))

    def members(self, points: Array) -> Iterator[tuple[Callable[[], Lattice], tuple[Key, int] | None, Key | None]]:
        """For each vertex what makes a lattice of it, and its key or fingerprint where that comes cheaply."""
        if self.plan.has_forms:
            for forms in hermite_forms(self._blocks, points):
                yield from ((partial(forms.lattice, i), key, None) for i, key in enumerate(forms.class_keys()))
        else:
            yield from zip(self._makers(points), repeat(None), self._fingerprints(points), strict=False)

    def _makers(self, points: Array) -> Iterator[Callable[[], Lattice]]:
        """The first lattice that is asked for finds the frames of those near it too, where they are cheap."""
        size = _NEAR if self.rank < LONG_INVERSE else 1
        frames = cache(lambda n: self._column_frames(points[n * size : (n + 1) * size]))

        def lattice(i: int) -> Lattice:
            frame, exponents = frames(i // size)[i % size]
            return frame.lattice(exponents)

        return (partial(lattice, i) for i in range(len(points)))

    def _fingerprints(self, points: Array) -> Iterable[Key | None]:
        """None leaves each class to find its own."""
        if not is_short(self.field, self.rank, (self.rank - 1) * self._blocks.depth_bound):
            return repeat(None)
        if (not self.plan.bases_in_words and len(points) < 32) or self._lucky_prime(points) != FIRST_PRIME:
            return repeat(None)
        return (known and known[0] for forms in hermite_forms(self._at_prime, points) for known in forms.class_keys())

    @cached_property
    def _at_prime(self) -> Blocks:
        return Blocks(list(map(at_prime, self.lattices)), of_duals=self._is_min)

    def _lucky_prime(self, points: Array) -> int:
        """One modulo which these vertices keep their val det. A window must not wait for that of the whole hull."""
        if self.field.residue_size is not None:
            return first_prime(self.field)
        if found := self._at_hand or (self._found if len(points) > self.plan.tableaux else None):
            return found.prime

        def indices(cut: Cut) -> list[Array]:
            return [forms.orders.sum(axis=1) for forms, _ in sums_at(self._blocks, points, cut.ring.prime, False)]

        return self._blocks.proved(indices)[1]

    # Otherwise a vertex has d of the columns as its basis, or the dual of those

    def _column_frames(self, points: Array) -> list[tuple[Frame, list[int]]]:
        d, result = self.rank, {}
        if self._is_min and d > 2:  # an input keeps its own basis, which is shorter than the dual of its dual
            rows = enumerate(map(tuple, (points - points[:, :1]).tolist()))
            result = {i: (Frame(L), [0] * d) for i, row in rows if (L := self._inputs_by_point.get(row))}
        for columns, some in self._choices(points):
            for i, a in zip(some, points[some][:, [c // d for c in columns]].tolist(), strict=True):
                if i not in result:
                    result[i] = self._scaled_frame(columns, a)
        return [result[i] for i in range(len(points))]

    @cached_property
    def _inputs_by_point(self) -> dict[Point, Lattice]:
        return dict(zip(map(from_first, self.input_points()), self.lattices, strict=True))

    def _choices(self, points: Array) -> Iterable[tuple[tuple[int, ...], list[int]]]:
        """Sets of d columns, each with the points at which it is a basis."""
        if not self.plan.bases_in_words:
            best = best_multisets(points, self.rank, self.walk.point)
            return ((tuple(self.walk.columns(k)), rows.tolist()) for k, rows in best.items())
        groups: dict[tuple[int, ...], list[int]] = {}
        slices = sums_at(self._blocks, points, self._lucky_prime(points), canonical=False)
        for i, pivots in enumerate(chain.from_iterable(forms.pivots.tolist() for forms, _ in slices)):
            columns = sorted(set(map(self._blocks.column, pivots)))
            if len(columns) > self.rank:  # restriction of scalars took parts of more columns than are needed
                scaled = self._short_columns.select(columns).shifted([-points[i, c // self.rank] for c in columns])
                columns = [columns[c] for c in sorted(scaled._tableau.basis)]
            groups.setdefault(tuple(columns), []).append(i)
        return groups.items()

    def _scaled_frame(self, columns: tuple[int, ...], a: list[int]) -> tuple[Frame, list[int]]:
        if columns not in self._known_spans:
            chosen = self._short_columns.select(columns)
            if self._is_min and self.field.residue_size is None and self.rank >= LONG_INVERSE:
                return Frame(dual_by_steps(chosen.shifted([-x for x in a]), self._depth)), [0] * self.rank
            self._known_spans[columns] = Frame(self._turned(Lattice(chosen)))
        return self._known_spans[columns], a if self._is_min else [-x for x in a]

    @cached_property
    def _depth(self) -> int:
        """The greatest distance of an input from R^d. Balls are convex, so no vertex is farther."""
        return max(-L._least_order() - L.dual()._least_order() for L in self.lattices)

    def _turned(self, lattice: Lattice) -> Lattice:
        """In a min-convex hull the dual, without the terms that no vertex depends on."""
        if not self._is_min:
            return lattice
        is_long = self.field._has_variable or self.field.ramification > 1
        return cut_off(lattice.dual(), self._depth) if is_long else lattice.dual()

    @cached_property
    def _short_columns(self) -> Matrix:
        return Matrix.beside(*(self._turned(L).basis for L in self.lattices))

    def apartments(self) -> Iterable[Lattice]:
        """Bases whose apartments cover a min-convex hull."""
        if self._found is not None and self._found.is_whole:
            return (frame.span for frame in dict.fromkeys(frame for frame, _ in self.frames(self._found.points)))
        d, s = self.rank, len(self.lattices)
        check_limit("tableaux", count := math.comb(d + s - 1, d), "the membrane is made of {} apartments")
        chosen = map(self.walk.columns, tracked(multisets(s, d), "apartments", count))
        return (Lattice(self.walk.matrix.select(columns)).dual() for columns in chosen)
