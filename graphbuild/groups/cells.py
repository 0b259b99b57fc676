"""The space of orbits in arrays, with no lattice and no matrix."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from graphbuild.complexes.homology import ChainComplex
from graphbuild.core.numbers import Array, integer_array
from graphbuild.groups.complex_of_groups import ComplexOfGroups, sign


class Cells(NamedTuple):
    """The n orbits of simplices of one dimension k. An edge runs from its face 1 to its face 0."""

    faces: Array  # n × (k + 1), or n × 0 for vertices: the orbit of the face without vertex i
    signs: Array  # likewise: its coefficient in the boundary, (-1)^i times the sign of the matching
    orders: Array  # of the stabilisers
    turns: Array  # how many permutations of its vertices the stabiliser makes

    def reversed(self) -> Array:
        """Whether the stabiliser reverses the orientation.

        A matrix shifts all types alike, so the permutations are the powers of one, with cycles of equal length.
        """
        return (self.turns - 1) * (self.faces.shape[1] // self.turns) % 2 == 1

    def are_distinct(self) -> bool:
        """Whether no two have the same faces."""
        faces = np.sort(self.faces, axis=1)
        faces = faces[np.lexsort(faces.T)]
        return bool((faces[1:] != faces[:-1]).any(axis=1).all())


def graph_cells(count: int, edges: Array) -> list[Cells]:
    """Of so many vertices and some rows (start, end), with no stabilisers."""
    vertices = Cells(np.zeros((count, 0), np.int32), np.zeros((count, 0), np.int8), *np.ones((2, count), np.int64))
    signs = np.broadcast_to(np.array([1, -1], np.int8), edges.shape)
    return [vertices, Cells(edges[:, ::-1].astype(np.int32), signs, *np.ones((2, len(edges)), np.int64))]


def are_free(cells: Sequence[Cells]) -> bool:
    return all(bool((part.orders == 1).all()) for part in cells)


def chain_complex(cells: Sequence[Cells]) -> ChainComplex:
    """On the cells whose orientation no element reverses, in their order."""
    boundaries, is_kept = [], np.ones(len(cells[0].orders), bool)
    for part in cells[1:]:
        faces, signs = part.faces, part.signs
        if not is_kept.all():
            faces, signs = (np.cumsum(is_kept) - 1)[faces], signs * is_kept[faces]
        is_kept = ~part.reversed()
        boundaries.append((faces, signs) if is_kept.all() else (faces[is_kept], signs[is_kept]))
    return ChainComplex(len(cells[0].orders), boundaries)


def cells_of(groups: ComplexOfGroups) -> list[Cells]:
    result, d = [], groups.rank
    for k, orbits in enumerate(groups.orbits):
        shape = len(orbits), k + 1 if k else 0
        faces = [[face.orbit for face in orbit.faces] for orbit in orbits]
        signs = [[(-1) ** i * sign(face.matching) for i, face in enumerate(orbit.faces)] for orbit in orbits]
        arrays = np.array(faces, np.int32).reshape(shape), np.array(signs, np.int8).reshape(shape)
        turns = np.array([d // math.gcd(d, *orbit.shifts()) for orbit in orbits], np.int64)
        result.append(Cells(*arrays, integer_array([orbit.order for orbit in orbits]), turns))
    return result
