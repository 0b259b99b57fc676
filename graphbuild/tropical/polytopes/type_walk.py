"""All cells of a tropical polytope, by a walk from vertex to vertex. Its cost ignores the size of the entries.

At a point x let T_j be the coordinates where v_j - x is least. The polytope continues in direction -e_U
exactly when U is a union of some T_j, and there each T_j outside U loses its part in U. That direction is
an edge if the new sets fall into two overlap classes. A set of edges spans the cell whose T_j are the
intersections of theirs. Each cell is listed from its lowest vertex, by the sum of the x_i - x_0. That sum may fall
along a ray. So if some entry is infinite, we first compare the sum of all finite entries of v_j - x above the least of
their rows, which is linear on each cell and rises along every ray.
"""

from typing import NamedTuple

import numpy as np

from graphbuild.core.kernels import Bool_2D, Buffer, Int64_1D, Int64_2D, Kernel, budgets, grown, subroutine
from graphbuild.core.limits import check_limit
from graphbuild.core.numbers import Array
from graphbuild.core.progress import progress
from graphbuild.core.row_table import empty_table, slot
from graphbuild.tropical.points import Scaled

_DONE, _FOUND, _CELLS = range(3)  # places in the state: two counts of vertices, one of cells
_PAUSED, _NO_ROOM_FOR_VERTICES, _NO_ROOM_FOR_CELLS, _NO_ROOM_FOR_UNIONS = range(4)
_STEPS_PER_UNIT = 8  # of the budget, with the work that is then done at each vertex


def walk_cells(matrix: Scaled, scale: int, only_vertices: bool = False) -> tuple[Array, Array]:
    """For each cell, ``scale`` times a point inside it, and its dimension.

    The finite entries must connect all columns, and ``scale`` must be at least their number.
    """
    n, s = matrix.values.shape
    number = matrix.values.dtype if s < 63 else np.dtype(object)
    v, finite = np.ascontiguousarray(matrix.values, dtype=number), np.ascontiguousarray(matrix.finite)
    vertices, table, cells = np.empty((256, s), number), empty_table(256), np.empty((1024, s + 1), number)
    rows, types, unions = np.empty((2, n), number), np.empty((s + 1, n), number), np.empty(256, number)
    room = _Room(rows, types, unions, np.empty((s + 1, 2), np.int64))
    vertices[0], state, steps = _first_vertex(matrix), np.array([0, 1, 0], dtype=np.int64), 0
    with progress("cells") as report:
        for budget in budgets():
            outcome = _walk(budget, v, finite, scale, only_vertices, vertices, table, cells, room, state, budget)
            report(int(state[_CELLS]))
            check_limit("cells", int(max(state[_CELLS], state[_FOUND])), "there are {} cells or more")
            if state[_DONE] == state[_FOUND]:
                break
            if only_vertices:  # they are too few for the limit on cells to bound the time
                check_limit("steps", steps := steps + _STEPS_PER_UNIT * budget, "the vertices take {} steps or more")
            if outcome == _NO_ROOM_FOR_VERTICES:
                vertices, table = grown(vertices, 4 * len(vertices)), empty_table(4 * len(vertices))
            elif outcome == _NO_ROOM_FOR_CELLS:
                check_limit("cells", len(cells), "there are more than {} cells")
                cells = grown(cells, len(cells) * (4 if len(cells) < 2**20 else 2))
            elif outcome == _NO_ROOM_FOR_UNIONS:
                check_limit("cells", len(room.unions), "one vertex has more than {} directions to try")
                room = room._replace(unions=grown(room.unions, 4 * len(room.unions)))
    return cells[: state[_CELLS], :s], cells[: state[_CELLS], s].astype(np.int32)


def _first_vertex(matrix: Scaled) -> Array:
    """Fix x_0 = 0, then raise one coordinate after another from -∞ until some row ties there."""
    v, finite = matrix.values, matrix.finite
    if finite.all():
        return (v - v[:, :1]).min(axis=0)
    x, known = v[0] * 0, np.arange(v.shape[1]) == 0
    low, met = v[:, 0].copy(), finite[:, 0].copy()
    while not known.all():
        i = int((finite[met].any(axis=0) & ~known).argmax())
        x[i], known[i] = (v[:, i] - low)[met & finite[:, i]].min(), True
        low = np.where(met, low, v[:, i] - x[i])
        met |= finite[:, i]
    return x


@subroutine
def _moved(T: int, U: int) -> int:
    """What becomes of a set T_j along -e_U."""
    return T & ~U if T & ~U else T


@subroutine
def _classes(types: Buffer, level: int, m: int, everything: int) -> int:
    """The number of overlap classes of the m sets in a row of ``types``."""
    count = 0
    while everything:
        reached, before = everything & -everything, 0
        while reached != before:
            before = reached
            for t in range(m):
                if types[level, t] & reached:
                    reached |= types[level, t]
        everything &= ~reached
        count += 1
    return count


@subroutine
def _has_edge(types: Buffer, level: int, m: int, U: int) -> bool:
    """Whether the cell in a row of ``types`` has the edge along -e_U."""
    lost = 0
    for t in range(m):
        lost |= types[level, t] & ~_moved(types[0, t], U)
    return lost == 0


@subroutine
def _list_unions(types: Buffer, m: int, unions: Buffer) -> int:
    """Each union of the m sets once. Returns their number, or 0 for lack of room."""
    unions[0], count = 0, 1
    for t in range(m):
        for a in range(count):
            W, earlier = unions[a] | types[0, t], 0
            if unions[a] != W:
                for e in range(t):
                    earlier |= types[0, e] if types[0, e] & ~W == 0 else 0
                if earlier == unions[a]:  # of all ways to W, take that from the largest union inside it
                    if count == len(unions):
                        return 0
                    unions[count] = W
                    count += 1
    return count


class _Room(NamedTuple):
    """For the vertex at hand, ``rows`` has each T_j and its least value, and types[0] the distinct T_j."""

    rows: Int64_2D
    types: Int64_2D
    unions: Int64_1D
    path: Int64_2D


@Kernel
def _walk(
    v: Int64_2D, finite: Bool_2D, scale: int, only_vertices: bool, vertices: Int64_2D, table: Int64_1D,
    cells: Int64_2D, room: _Room, state: Int64_1D, budget: int,
) -> int:  # fmt: skip
    """``table`` is the hash table of the vertices. A row of ``cells`` has a point inside a cell, then its dimension."""
    rows, types, unions, path = room
    n, s = v.shape
    everything, has_rays = (1 << s) - 1, False
    for j in range(n):
        for i in range(s):
            has_rays = has_rays or not finite[j, i]
    for row in range(state[_FOUND] if table[slot(vertices, table, 0)] < 0 else 0):  # if the table is new
        table[slot(vertices, table, row)] = row
    while state[_DONE] < state[_FOUND] and budget > 0:
        x, m = state[_DONE], 0
        for j in range(n):
            T, low = 0, 0
            for i in range(s):
                if finite[j, i]:
                    slack = v[j, i] - vertices[x, i]
                    if T == 0 or slack < low:
                        T, low = 1 << i, slack
                    elif slack == low:
                        T |= 1 << i
            rows[0, j], rows[1, j], t = T, low, 0
            while t < m and types[0, t] != T:
                t += 1
            types[0, t], m = T, max(m, t + 1)

        count, edges, falling = _list_unions(types, m, unions), 0, 0
        if count == 0:
            return _NO_ROOM_FOR_UNIONS
        budget -= 4 * (n * s + count * m * 3)
        for a in range(1, count):
            U = unions[a]
            for t in range(m):
                types[1, t] = _moved(types[0, t], U)
            if _classes(types, 1, m, everything) != 2:
                continue
            step = rise = 0  # the step stays 0 along a ray
            for j in range(n):
                for i in range(s if has_rays else 0):
                    rise += (U >> i & 1) - int(rows[0, j] & ~U == 0) if finite[j, i] else 0
                if rows[0, j] & ~U == 0:
                    for i in range(s):
                        if finite[j, i] and not U >> i & 1:
                            slack = v[j, i] - vertices[x, i] - rows[1, j]
                            step = slack if step == 0 or slack < step else step
            budget -= n * s
            unions[edges] = U
            if rise < 0 or (rise == 0 and not U & 1):
                unions[edges], unions[falling] = unions[falling], U
                falling += 1
            edges += 1
            if step:
                y = state[_FOUND]
                if y == len(vertices):
                    return _NO_ROOM_FOR_VERTICES
                for i in range(s):
                    vertices[y, i] = vertices[x, i] + step * ((U & 1) - (U >> i & 1))
                place = slot(vertices, table, y)
                if table[place] < 0:
                    table[place], state[_FOUND] = y, y + 1

        # Depth first over the sets of edges that span a cell; path has (edge taken, next edge to try).
        # The edges that fall to another vertex come first and are never taken, so no cell with one is new.
        cell, level = state[_CELLS], 0
        path[0, 1] = -1
        while level >= 0:
            e = path[level, 1]
            path[level, 1] = e + 1
            if e < 0:
                if cell == len(cells):
                    return _NO_ROOM_FOR_CELLS
                for i in range(s):
                    depth = 0
                    for k in range(1, level + 1):
                        depth += unions[path[k, 0]] >> i & 1
                    cells[cell, i] = scale * vertices[x, i] - depth
                cells[cell, s] = _classes(types, level, m, everything) - 1
                cell += 1
                path[level, 1] = path[level, 0] + 1 if level else falling
                budget -= 10 * m * (edges + 1)
            elif e == edges or only_vertices:
                level -= 1
            elif not _has_edge(types, level, m, unions[e]):
                covered, is_new = 0, True
                for t in range(m):
                    types[level + 1, t] = T = types[level, t] & _moved(types[0, t], unions[e])
                    covered, is_new = covered | T, is_new and T != 0
                is_new = is_new and covered == everything
                for f in range(e if is_new else 0):  # an earlier edge that comes along leads here too
                    if _has_edge(types, level + 1, m, unions[f]) and not _has_edge(types, level, m, unions[f]):
                        is_new = False
                if is_new:
                    level += 1
                    path[level, 0], path[level, 1] = e, -1
        state[_DONE], state[_CELLS] = x + 1, cell
    return _PAUSED
