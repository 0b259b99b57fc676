"""Vertices of a hull that cut-off arithmetic finds, and the generators v(k') among them, from val det alone."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from graphbuild.building.cutoff.blocks import Blocks, Start
from graphbuild.building.cutoff.steps import Listing
from graphbuild.core.numbers import Array, integer_array
from graphbuild.core.progress import tracked
from graphbuild.tropical.points import Point
from graphbuild.tropical.polytopes.listed import listed_complex


class Found(NamedTuple):
    """Vertices of a hull with all its generators among them, and a prime modulo which the hull is the same."""

    points: Array
    indices: Array
    prime: int
    is_whole: bool  # whether these are all the vertices, in order, and not the v(k') in the order of the walk

    @staticmethod
    def of(blocks: Blocks, method: Callable[[Start], Listing], is_whole: bool, unit: int = 1) -> "Found":
        """For norms, the method gives points times the unit. A norm lies between a lattice and z^-1 times it."""
        (points, indices), prime = blocks.proved(lambda cut: method(blocks.start(cut, spare_digits=2 * (unit > 1))))
        origin = unit * integer_array(blocks.origin, growth=4 * unit)
        return Found(points + origin, indices // blocks.field.degree, prime, is_whole)

    def input_points(self, d: int) -> list[Point]:
        """Among the lattices that hold an input, it has the greatest val det itself."""
        places = ((self.indices + d * (column - column[0])).argmax() for column in self.points.T)
        return [tuple(self.points[i].tolist()) for i in places]


def generators_among(vertices: Found, d: int) -> Listing:
    """The vertices that have a k' of size d - 1 with k'(F) < r(F) on every flat F of their polymatroid.

    The flats are the edges, and r(F) is the change of val det. Such k' form a polymatroid again, so greed finds one.
    """
    points, indices = vertices.points, vertices.indices
    u, v = listed_complex(points, d).edges().T
    rank = indices[u] - indices[v]
    owner, slack = np.concatenate([u, v]), np.concatenate([rank, d - rank]) - 1
    left = np.full(len(points), d - 1)
    for y in tracked(range(points.shape[1]), "inputs", points.shape[1]):
        column = np.ascontiguousarray(points[:, y])
        rises = column[v] > column[u]
        flats, k = np.flatnonzero(np.concatenate([rises, ~rises])), left.copy()
        np.minimum.at(k, owner[flats], slack[flats])
        slack[flats] -= k[owner[flats]]
        left -= k
    return Listing(points[left == 0], indices[left == 0])


def generator_places(vertices: Listing, wanted: Array) -> list[int]:
    """For each row k', the place of v(k') among these vertices. It alone maximises m(a) + a·(k' + e_y) for all y."""
    points = integer_array(vertices.points - vertices.points[0])
    s, size = points.shape[1], max(1, 2**18 // len(points))
    columns, base, places = s * np.ascontiguousarray(points.T), s * vertices.indices + points.sum(axis=1), []
    # The time goes into memory, so the sums are as narrow as they can be.
    narrow = np.min_scalar_type(-1 - int(abs(base).max()) - wanted.shape[1] * int(abs(columns).max()))
    columns, base = columns.astype(narrow), base.astype(narrow)
    for start in tracked(range(0, len(wanted), size), "generators", -(-len(wanted) // size)):
        some = wanted[start : start + size]
        sums = np.tile(base, (len(some), 1))
        for members in some.T:
            sums += columns[members]
        places += sums.argmax(axis=1).tolist()
    return places
