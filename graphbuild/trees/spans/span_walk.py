"""The bounded faces of the polyhedron x_i + x_j ≥ d_ij, by a walk from vertex to vertex.

The pairs with equality at a point form a graph on the taxa, with a loop where x_i = 0. The face of the point is bounded
if no taxon is isolated. Along it, each bipartite component may rise on one side and fall on the other, so their number
is its dimension. A bounded edge therefore lowers a connected set N of taxa and raises their neighbours, and N has
every taxon whose neighbours all rise. Each cell is listed from its lexicographically lowest vertex.

Taxa with the same neighbours move alike, so each such kind is one node of the graph. In a tree they are the branches.
"""

from typing import NamedTuple

import numpy as np

from graphbuild.core.kernels import Buffer, Int8_2D, Int32_2D, Int64_1D, Int64_2D, Kernel, budgets, grown, subroutine
from graphbuild.core.limits import check_limit, limit
from graphbuild.core.numbers import Array, integer_array
from graphbuild.core.progress import progress
from graphbuild.core.row_table import empty_table, slot

# Places in the state: three counts of vertices; the cells listed, and those sure to exist; the steps; when to stop.
_DONE, _FOUND, _HASHED, _CELLS, _KNOWN, _STEPS, _MOST_CELLS, _STOP = range(8)
_KIND, _FIRST, _CODE, _START, _SIDE, _QUEUE, _TAKEN, _NEXT = range(8)  # rows of the work array
_PAUSED, _NO_ROOM_FOR_VERTICES, _NO_ROOM_FOR_CELLS, _NO_ROOM_FOR_EDGES = range(4)
_BARRED = 2  # in a direction: the node stays or rises, since it has been tried in N
_ODD = 2**31  # the side of a node whose component is not bipartite
_TAXA_PER_CELL = 20
_ADVICE = "take fewer taxa, since n of them in general position have nearly 2^(n-1) vertices"


class Faces(NamedTuple):
    """The cells in order of their lowest vertex. Vertex 0 is the lowest of all, and each is found from a lower one."""

    distances: Array  # times 2
    vertices: Array  # times 2
    starts: Array  # of the cells of each vertex, and then their end
    lowest: Array
    other: Array  # the upper end of an edge, and else the lowest vertex again
    dimensions: Array
    sides: Array  # for each cell and taxon: k or -k on the two sides of bipartite component k, and else 0


def walk_faces(distances: Array) -> Faces:
    """For distances that are integers, so that the vertices are halves."""
    n = len(distances)
    check_limit("steps", n**3, "the tight span takes {} steps or more", "take fewer taxa")
    d = integer_array(distances, growth=4) * 2
    vertices, table, edges = np.zeros((64, n), d.dtype), empty_table(64), np.empty((32, n + 1), np.int8)
    cells, sides = np.empty((256, 3), np.int32), np.empty((256, n), np.int8)
    room = _Room(np.empty((8, n + 2), np.int64), np.empty(n * n, np.int64), *np.empty((2, n + 2, n), np.int8))
    weight = max(n, _TAXA_PER_CELL)
    most = min(limit("cells") * _TAXA_PER_CELL // weight, 2**62)
    state = np.array([0, 1, 0, 0, 0, 0, most, 0], dtype=np.int64)
    for i in range(1, n):
        vertices[0, i] = max((d[i, :i] - vertices[0, :i]).max(), 0)
    stalls = 0  # a vertex that outlasts a slice is begun anew, in a longer one
    with progress("cells") as report:
        for budget in budgets():
            before, budget = state[_DONE], budget << stalls
            state[_STOP] = state[_STEPS] + budget
            outcome = _walk(budget, d, vertices, table, cells, sides, edges, room, state)
            report(int(state[_CELLS]))
            known = int(max(state[_CELLS], state[_FOUND], state[_KNOWN]))
            what = f"the tight span has {known:,} cells or more" + ", which weigh as {}" * (weight > _TAXA_PER_CELL)
            check_limit("cells", -(-known * weight // _TAXA_PER_CELL), what, _ADVICE)
            check_limit("steps", int(state[_STEPS]), "the tight span takes {} steps or more", _ADVICE)
            if state[_DONE] == state[_FOUND]:
                break
            if outcome == _PAUSED:
                stalls += bool(state[_DONE] == before and budget >= 2**26)
            elif outcome == _NO_ROOM_FOR_VERTICES:
                vertices, table, state[_HASHED] = grown(vertices, 4 * len(vertices)), empty_table(4 * len(vertices)), 0
            elif outcome == _NO_ROOM_FOR_CELLS:
                size = min(4 * len(cells), most + 1)
                cells, sides = grown(cells, size), grown(sides, size)
            else:
                edges = grown(edges, 4 * len(edges))
    lowest, other, dimensions = cells[: state[_CELLS]].T.copy()
    starts = np.searchsorted(lowest, np.arange(state[_FOUND] + 1))
    return Faces(d, vertices[: state[_FOUND]].copy(), starts, lowest, other, dimensions, sides[: state[_CELLS]].copy())


@subroutine
def _build_graph(d: Buffer, vertices: Buffer, x: int, work: Buffer, arcs: Buffer) -> int:
    """The graph at vertex x: the neighbours of node a are in ``arcs`` from start a to start a + 1. Returns its size."""
    n, m = len(d), 0
    for i in range(n):
        code = 0
        for j in range(n):
            code += (j * j + n) * (vertices[x, i] + vertices[x, j] == d[i, j])
        work[_KIND, i] = -1
        for a in range(m):
            if work[_CODE, a] == code:
                k, differences = work[_FIRST, a], 0
                for j in range(n):
                    is_tight = vertices[x, i] + vertices[x, j] == d[i, j]
                    differences += is_tight != (vertices[x, k] + vertices[x, j] == d[k, j])
                work[_KIND, i] = work[_KIND, i] if differences else a
        if work[_KIND, i] < 0:
            work[_KIND, i], work[_FIRST, m], work[_CODE, m], m = m, i, code, m + 1
    work[_START, 0] = count = 0
    for a in range(m):
        for b in range(m):
            i, j = work[_FIRST, a], work[_FIRST, b]
            if vertices[x, i] + vertices[x, j] == d[i, j]:
                arcs[count], count = b, count + 1
        work[_START, a + 1] = count
    return m


@subroutine
def _dimension(m: int, work: Buffer, arcs: Buffer, directions: Buffer, row: int, state: Buffer) -> int:
    """That of the face that lies in this direction, or -1 if it is unbounded. The sides are left in ``work``."""
    count = 0
    for a in range(m):
        work[_SIDE, a] = 0
    for root in range(m):
        if work[_SIDE, root] == 0:
            work[_QUEUE, 0], work[_SIDE, root], done, size, is_odd = root, count + 1, 0, 1, False
            while done < size:
                a, done = work[_QUEUE, done], done + 1
                state[_STEPS] += 8 + 2 * (work[_START, a + 1] - work[_START, a])
                for k in range(work[_START, a], work[_START, a + 1]):
                    b = arcs[k]
                    if directions[row, a] + directions[row, b] == 0:
                        is_odd = is_odd or work[_SIDE, b] == work[_SIDE, a]
                        if work[_SIDE, b] == 0:
                            work[_SIDE, b], work[_QUEUE, size], size = -work[_SIDE, a], b, size + 1
            if size == 1 and not is_odd:
                return -1
            for k in range(size if is_odd else 0):
                work[_SIDE, work[_QUEUE, k]] = _ODD
            count += not is_odd
    state[_KNOWN] = max(state[_KNOWN], (2 << min(count, 60)) - 1)  # the faces of a simplex
    return count


@subroutine
def _lowers(m: int, work: Buffer, arcs: Buffer, directions: Buffer, level: int, a: int) -> bool:
    """Write to the next level the N of this one with a added. Returns whether that takes no barred node along."""
    for b in range(m):
        directions[level + 1, b] = directions[level, b]
    for k in range(work[_START, a], work[_START, a + 1]):
        directions[level + 1, arcs[k]] = 1
    directions[level, a] = _BARRED
    for b in range(m):
        if directions[level + 1, b] % 2 == 0:
            k = work[_START, b]
            while k < work[_START, b + 1] and directions[level + 1, arcs[k]] == 1:
                k += 1
            if k == work[_START, b + 1]:
                if directions[level + 1, b] == _BARRED:
                    return False
                directions[level + 1, b] = -1
    return True


@subroutine
def _offer(m: int, work: Buffer, arcs: Buffer, directions: Buffer, offers: Buffer, level: int) -> None:
    """Mark the nodes by which N may grow and stay connected. On the way to an edge N must enter every other
    bipartite component, so if there is one, only its nodes are offered."""
    component = 0
    for a in range(m if level else 0):
        if directions[level, a] % 2 == 0 and work[_SIDE, a] != _ODD:
            component = abs(work[_SIDE, a])
    for a in range(m):
        is_near = level == 0
        is_free = directions[level, a] == 0 and (component == 0 or component == abs(work[_SIDE, a]))
        for k in range(work[_START, a], work[_START, a + 1] if is_free else 0):
            is_near, is_free = is_near or directions[level, arcs[k]] == 1, is_free and arcs[k] != a
        offers[level, a] = int(is_near and is_free)


@subroutine
def _list_edges(
    m: int, work: Buffer, arcs: Buffer, directions: Buffer, offers: Buffer, edges: Buffer, state: Buffer
) -> int:
    """The directions of the bounded edges, each followed by whether it rises. Returns their number, or else -1."""
    count = level = work[_NEXT, 0] = 0
    for a in range(m):
        directions[0, a] = 0
    _offer(m, work, arcs, directions, offers, 0)
    while level >= 0:
        a = work[_NEXT, level]
        work[_NEXT, level] = a + 1
        if a == m:
            level -= 1
        elif offers[level, a]:
            state[_STEPS] += 12 * m + 3 * work[_START, m]
            if count == len(edges) or _is_past(state):
                return -1
            if _lowers(m, work, arcs, directions, level, a):
                level += 1
                work[_NEXT, level] = lead = 0
                for b in range(m):
                    edges[count, b] = 0 if directions[level, b] == _BARRED else directions[level, b]
                    lead = lead if lead else edges[count, b]
                edges[count, m] = int(lead > 0)
                count += _dimension(m, work, arcs, edges, count, state) == 1
                _offer(m, work, arcs, directions, offers, level)
    return count


@subroutine
def _is_past(state: Buffer) -> bool:
    return state[_KNOWN] > state[_MOST_CELLS] or state[_STEPS] > state[_STOP]


@subroutine
def _has_edge(m: int, work: Buffer, arcs: Buffer, directions: Buffer, level: int, edges: Buffer, e: int) -> bool:
    for a in range(m):
        if edges[e, a] > 0:
            for k in range(work[_START, a], work[_START, a + 1]):
                if edges[e, arcs[k]] >= 0 and directions[level, a] + directions[level, arcs[k]] == 0:
                    return False
    return True


@subroutine
def _follow(d: Buffer, vertices: Buffer, x: int, y: int, work: Buffer, edges: Buffer, e: int) -> None:
    """Write to row y the other end of an edge at x."""
    n, twice = len(d), 0
    for i in range(n):
        if edges[e, work[_KIND, i]] < 0:
            for j in range(n):
                room = (vertices[x, i] + vertices[x, j] - d[i, j]) * (2 + edges[e, work[_KIND, j]])
                if edges[e, work[_KIND, j]] <= 0 and (twice == 0 or room < twice):
                    twice = room
    for i in range(n):
        vertices[y, i] = vertices[x, i] + twice // 2 * edges[e, work[_KIND, i]]


class _Room(NamedTuple):
    """For the work at one vertex."""

    work: Int64_2D
    arcs: Int64_1D
    directions: Int8_2D
    offers: Int8_2D


@Kernel
def _walk(
    d: Int64_2D, vertices: Int64_2D, table: Int64_1D, cells: Int32_2D, sides: Int8_2D, edges: Int8_2D, room: _Room,
    state: Int64_1D,
) -> int:  # fmt: skip
    work, arcs, directions, offers = room
    n = len(d)
    for row in range(state[_HASHED], state[_FOUND]):
        table[slot(vertices, table, row)] = row
    state[_HASHED] = state[_FOUND]
    while state[_DONE] < state[_FOUND]:
        x, total = state[_DONE], state[_CELLS]
        m = _build_graph(d, vertices, x, work, arcs)
        count = _list_edges(m, work, arcs, directions, offers, edges, state)
        if count < 0:
            return _PAUSED if _is_past(state) else _NO_ROOM_FOR_EDGES

        # Depth first over the sets of rising edges that span a new cell, whose direction is their sum.
        for a in range(m):
            directions[0, a] = 0
        level, work[_TAKEN, 0], work[_NEXT, 0] = 0, -1, -1
        dimension = _dimension(m, work, arcs, directions, 0, state)
        while level >= 0:
            e = work[_NEXT, level]
            work[_NEXT, level] = e + 1
            if e < 0:
                state[_KNOWN] = max(state[_KNOWN], total + 1)
                if total == len(cells) or _is_past(state):
                    return _PAUSED if _is_past(state) else _NO_ROOM_FOR_CELLS
                cells[total, 0], cells[total, 1], cells[total, 2] = x, x, dimension
                for i in range(n):
                    side = work[_SIDE, work[_KIND, i]]
                    sides[total, i] = 0 if side == _ODD else side
                if level == 1:
                    y = state[_FOUND]
                    if y == len(vertices):
                        return _NO_ROOM_FOR_VERTICES
                    _follow(d, vertices, x, y, work, edges, work[_TAKEN, 1])
                    place = slot(vertices, table, y)
                    if table[place] < 0:
                        table[place], state[_FOUND], state[_HASHED] = y, y + 1, y + 1
                    cells[total, 1] = table[place]
                total, work[_NEXT, level] = total + 1, work[_TAKEN, level] + 1
                state[_STEPS] += 8 * n + count * m
            elif e == count:
                level -= 1
            elif edges[e, m] and not _has_edge(m, work, arcs, directions, level, edges, e):
                for a in range(m):
                    directions[level + 1, a] = directions[level, a] + edges[e, a]
                dimension = _dimension(m, work, arcs, directions, level + 1, state)
                state[_STEPS] += 4 * m + count * m * (dimension > 0)
                is_new = dimension > 0
                for f in range(count if is_new else 0):  # with an earlier or a falling edge, it is listed elsewhere
                    if (f < e or not edges[f, m]) and _has_edge(m, work, arcs, directions, level + 1, edges, f):
                        is_new = is_new and _has_edge(m, work, arcs, directions, level, edges, f)
                if is_new:
                    level += 1
                    work[_TAKEN, level], work[_NEXT, level] = e, -1
        state[_DONE], state[_CELLS] = x + 1, total
        state[_STEPS] += 3 * n * n
    return _PAUSED
