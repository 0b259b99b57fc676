"""Unions of polytropes: the cell of a type and its facets, and the extent and the lattice points of all the cells.

At a point x, the places where each row v_j - x is least join the coordinates in blocks. A block may rise against
another until some further entry is least in its row. So the least slacks from block to block bound the cell as a
polytrope. Many cells are taken at once, along the last axis of the arrays, where NumPy is quick.
"""

import math
from itertools import islice
from typing import Any

import numpy as np

from graphbuild.core.numbers import Array, magnitude
from graphbuild.core.progress import tracked
from graphbuild.tropical.points import Point, Scaled, delta
from graphbuild.tropical.polytropes.polytrope import Cell, Cells


def slack_at(matrix: Scaled, points: Array, scale: int) -> tuple[Array, Array]:
    """By row, coordinate and point, how far v_j - x/scale lies above its least entry; and the value for infinity."""
    n, s = matrix.values.shape[-2:]
    far = 2 * min(n, s) * (max(magnitude(matrix.values), 1) * scale + magnitude(points)) + 1
    kind = np.min_scalar_type(-2 * far - 1)
    values, finite = (x.reshape(-1, n, s).transpose(1, 2, 0) for x in matrix[:2])
    slack, infinity = values.astype(kind) * scale - np.ascontiguousarray(points.T, kind), np.array(far, kind)
    return np.where(finite, slack - np.where(finite, slack, infinity).min(axis=1, keepdims=True), infinity), infinity


def block_bounds(slack: Array, ties: Array, far: Any) -> tuple[Array, Array, Array, Array]:
    """The block of each coordinate, and its first coordinate; the tight bounds c between blocks; and for each entry
    its flat index in c, by the block of its coordinate and that of its row."""
    _, s, count = slack.shape
    coordinates, each = np.arange(s, dtype=np.min_scalar_type(s))[:, None], np.arange(count)
    apart = s * (~ties).astype(coordinates.dtype)  # a maximum with this hides the entries that do not tie
    head, before = coordinates, None
    while before is None or (head != before).any():
        of_row = np.maximum(head, apart).min(axis=1, keepdims=True)
        head, before = np.maximum(of_row, apart).min(axis=0), head
    numbers = (head == coordinates).cumsum(axis=0) - 1
    block, k = numbers[head, each], int(numbers[-1].max(initial=0)) + 1
    c = np.full((k, k, count), far, slack.dtype)
    index = block * (k * count) + (numbers * count + each).take(of_row.astype(int) * count + each)
    np.minimum.at(c.reshape(-1), index.ravel(), slack.ravel())
    for m in tracked(range(k), "bounds", k):
        np.minimum(c, c[:, m, None] + c[m], out=c)
    return block, head, c, index


def facet_types(slack: Array, far: Array) -> tuple[Array, Array, Array]:
    """The types of some cells and those of their facets, as rows of bits, and the number of the cell of each facet.

    Each bound that no path of others implies gives a facet, whose type gains the entries with that slack.
    """
    (n, s, count), least = slack.shape, slack == 0
    *_, c, index = block_bounds(slack, least, far)
    is_facet = (sum(c[:, m, None] + c[m] == c for m in range(len(c))) == 2) & (c < far)
    gained, bounds = np.flatnonzero(slack == np.where(is_facet, c, -1).take(index)), np.flatnonzero(is_facet)
    types = least.reshape(n * s, count).T.copy()
    facets = types[bounds % count]
    facets[is_facet.cumsum()[index.take(gained)] - 1, gained // count] = True
    return types, facets, bounds % count


def cells_at(matrix: Scaled, points: Array, scale: int, sign: int) -> tuple[list[Cell], Array]:
    """The cells of the types of the points/scale in the hull of a matrix, or each in that of its own matrix.

    With them comes, by cell, row and coordinate, where the row minus the point is least.
    """
    slack, far = slack_at(matrix, points, scale)
    block, head, c, _ = block_bounds(slack, least := slack == 0, far)
    x, y, each = points.T.astype(c.dtype), np.zeros_like(c[0]), np.arange(count := len(points))
    y[block, each] = heads = x[head, each]
    axes = (2, 0, 1) if sign > 0 else (2, 1, 0)
    bounds = Scaled(((c + y[:, None] - y) // scale).transpose(axes), (c < far).transpose(axes), matrix.denominator)
    offsets = Scaled((x - heads).T // scale, np.ones((), bool), matrix.denominator)
    cells = [Cell.__new__(Cell) for _ in range(count)]
    for cell, blocks, offset, rows in zip(cells, block.T.tolist(), offsets.rows(sign), bounds.tolist(), strict=True):
        k = max(blocks) + 1
        cell._block, cell._offset, cell._tight = tuple(blocks), offset, tuple([tuple(row[:k]) for row in rows[:k]])
    return cells, least.transpose(2, 0, 1)


def radius_showing(cells: Cells, center: Point) -> int:
    """One more than the distance from the centre to the farthest of the least cells."""
    least = tracked(islice(cells, count := cells.f_vector()[cells[0].dimension()]), "cells", count)
    nearest = (cell.polytope().nearest_point(center) if cell.dimension() else cell._offset for cell in least)
    return 1 + math.ceil(max(delta(center, point) for point in nearest))


def count_in_cells(cells: Cells, radius: int | None = None, center: Point = ()) -> int:
    """The number of lattice points in all the cells, or in their part within a ball."""
    inner = (cell._rounded(interior=True) for cell in tracked(cells, "cells", len(cells)))
    return sum((part if radius is None else part._within(center, radius)).count_lattice_points() for part in inner)
