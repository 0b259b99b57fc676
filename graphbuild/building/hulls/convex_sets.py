"""Whether some classes are a convex set, and which of them their hull cannot do without.

For the max-convex hull, L is a sum of multiples of others exactly when, each scaled just into L, they span L/zL. The
min-convex hull is that of the duals. The extreme members generate the hull, and no others are needed to test one.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from graphbuild.building.cutoff.blocks import Blocks, Cut
from graphbuild.building.hulls.convex_hull import class_numbers
from graphbuild.building.hulls.distinct_hull import DistinctHull
from graphbuild.building.lattice import Lattice, LatticesLike, as_lattices
from graphbuild.building.lattice_class import LatticeClass
from graphbuild.building.methods import QUICK, pairs_in_words
from graphbuild.core.cores import in_parallel
from graphbuild.core.numbers import Array
from graphbuild.core.progress import tracked
from graphbuild.core.results import pickled
from graphbuild.fields.cutoff import elimination
from graphbuild.fields.matrix import Matrix
from graphbuild.fields.names import FieldLike
from graphbuild.tropical.points import Convention, Point, from_first, sign_of

_SLICE = 2**23  # steps in one call of a kernel


@pickled
@dataclass(frozen=True)
class Convexity:
    """Whether some classes are a convex set. It counts as true if they are.

    Returned by :func:`convex`.

    Attributes
    ----------
    convention
        ``"min"`` or ``"max"``.
    extreme
        The indices of the extreme members: those that do not lie in the hull of the others. Of equal classes, the
        first.
    missing
        A class of their hull that is none of them, or None if there is none.

    Examples
    --------
    >>> convex(["[1 0; 0 1]", "[1 0; 0 z^2]"]).missing
    LatticeClass([["1", "0"], ["0", "z"]], field="Q((z))")
    """

    convention: Convention
    extreme: tuple[int, ...]
    missing: LatticeClass | None

    @property
    def convex(self) -> bool:
        """Whether the classes are their own hull.

        Examples
        --------
        >>> convex(["[1 0; 0 1]", "[1 0; 0 z]"]).convex
        True
        """
        return self.missing is None

    def __bool__(self) -> bool:
        return self.convex


def convex(lattices: LatticesLike, field: FieldLike = None, convention: Convention = "min") -> Convexity:
    """Whether the classes of the lattices are a convex set, and which of them generate their hull.

    Parameters
    ----------
    lattices
        Lattices, classes, or matrices whose columns span lattices, all of one rank. They may repeat.
    field
        The field of the matrices, such as ``"Q_3"``. Lattices know their own.
    convention
        ``"min"`` for convexity under intersections, or ``"max"`` for convexity under sums.

    Examples
    --------
    >>> convex(["[1 0; 0 z]", "[1 0; 0 1]", "[1 0; 0 z^2]", "[z 0; 0 z]"])
    Convexity(convention='min', extreme=(1, 2), missing=None)
    """
    given = as_lattices(lattices, field)
    sign_of(convention)
    places = np.unique(class_numbers(given), return_index=True)[1].tolist()
    members = [given[place] for place in places]
    extreme = _extreme(members, convention)
    missing = _missing(members, [members[i] for i in extreme], convention)
    return Convexity(convention, tuple(sorted(places[i] for i in extreme)), missing)


def _extreme(members: Sequence[Lattice], convention: Convention) -> list[int]:
    """Each round adds a sample of the members outside the hull so far, and that leaves only a share of them outside."""
    kept, todo = [0], list(range(1, len(members)))

    def outside(tried: list[int]) -> list[int]:
        points = _points([members[i] for i in tried], [members[i] for i in kept], convention, skip_itself=True)
        return [i for i, point in zip(tried, points, strict=True) if point is None]

    while todo:
        stride = max(1, len(todo) // (2 * len(kept) + math.isqrt(len(todo))))
        kept += todo[::stride]
        del todo[::stride]
        kept = outside(kept)
        todo = todo and outside(todo)
    return kept


def _missing(members: Sequence[Lattice], extreme: Sequence[Lattice], convention: Convention) -> LatticeClass | None:
    """Ever more of the extreme members are taken, since a few are enough to refute most sets."""
    size = 1
    while size < len(extreme):
        some = extreme[: (size := 4 * size)]
        known = {from_first(point) for point in _points(members, some, convention, skip_itself=False) if point}
        hull = DistinctHull(some, convention)
        for point in hull.first_points(len(known) + 1):
            if point not in known:
                return LatticeClass(hull.lattice(point))
    return None


def _points(
    lattices: Sequence[Lattice], generators: Sequence[Lattice], convention: Convention, skip_itself: bool
) -> list[Point | None]:
    """For each lattice its coordinates in the hull of the generators, or None if it lies outside.

    With ``skip_itself``, one of the generators is held against the others.
    """
    numbers = {id(G): j for j, G in enumerate(generators)} if skip_itself else {}
    own, is_min = [numbers.get(id(L), -1) for L in lattices], convention == "min"
    if pairs_in_words(both := [*generators, *lattices], len(lattices) * len(generators), is_min, least=QUICK):
        blocks = Blocks(both, of_duals=is_min)
        (points, inside), _ = blocks.proved(lambda cut: _placed_in_words(cut, np.array(own)))
        rows = (points + blocks.origin[: len(generators)]).tolist()
        return [tuple(row) if is_inside else None for row, is_inside in zip(rows, inside, strict=True)]
    columns, d = Matrix.beside(*((G.dual() if is_min else G).basis for G in generators)), generators[0].rank

    def point_of(L: Lattice, itself: int) -> Point | None:
        others = columns if itself < 0 else columns.select([c for c in range(columns.shape[1]) if c // d != itself])
        norms = L._column_norms(others)
        point = tuple(min(norms[start : start + d]) for start in range(0, len(norms), d))
        return point if Lattice(others.shifted([-a for a in point for _ in range(d)])).index == L.index else None

    return list(map(point_of, (L.dual() if is_min else L for L in tracked(lattices, "lattices", len(lattices))), own))


def _placed_in_words(cut: Cut, own: Array) -> tuple[Array, Array]:
    """The generators are the first blocks."""
    ring, count, d = cut.ring, len(cut.bases) - len(own), cut.bases.shape[1]
    columns = cut.bases[:count].reshape(-1, d, ring.words).swapaxes(0, 1)

    def place(rows: Array) -> tuple[Array, Array]:
        wide = np.broadcast_to(columns, (len(rows), *columns.shape))
        vectors = elimination.solved(cut.bases[count + rows].swapaxes(1, 2), wide, ring).swapaxes(1, 2)
        least = elimination.orders(vectors, ring).reshape(len(rows), count, -1).min(axis=2)
        exponents = np.where(np.arange(count) == own[rows, None], ring.precision, -least)
        scaled = elimination.shifted(vectors, np.repeat(exponents, d, axis=1), ring)
        inside = elimination.hermite_forms(scaled, ring, reduced=False).orders.max(axis=1) == 0
        return least + cut.offsets[:count] - (cut.depths + cut.offsets)[count + rows, None], inside

    size = max(1, _SLICE // elimination.products(2 * count * d**3, ring))
    slices = [np.arange(start, min(start + size, len(own))) for start in range(0, len(own), size)]
    points, inside = zip(*tracked(in_parallel(place, slices), "slices", len(slices)), strict=True)
    return np.concatenate(points), np.concatenate(inside)
