"""The cells of a tropical linear space that have a given first basis B, from the tableau T of B alone.

Where B is a basis of M_u, the space consists of the points u_j = min over b of x_b + T[b][j], for any x. The cell is
fixed by the rows that attain each minimum, and B is its first basis if no b > j is among them. So the search takes the
columns in order, chooses those rows, and keeps the tight bounds on the x_a - x_b. It has no dead end, since an x_b
may rise at will until column b.
"""

from collections.abc import Iterator

import numpy as np

from graphbuild.core.kernels import Buffer, Int64_1D, Int64_2D, Int64_3D, Kernel, budgets, grown, subroutine
from graphbuild.core.numbers import Array, integer_array, magnitude
from graphbuild.tropical.linear_spaces.first_bases import Tableaux

_NO_ROW = -1


def scale_of(rank: int) -> int:
    """At this scale a strict inequality is one with a margin of 1: no cycle has enough margins to make up a unit."""
    return rank + 1


def local_cells(tableaux: Tableaux) -> Iterator[tuple[Array, Array, Array]]:
    """In slices, for each cell: the number of its tableau, its dimension, and the scaled x of a point inside."""
    bases, values, finite = tableaux
    d, scale = bases.shape[1], scale_of(bases.shape[1])
    T = integer_array(values, growth=32 * scale * d) * scale
    far = 4 * d * (2 * magnitude(T) + 1)  # stands for infinity, and is above the sum of any two paths
    T = np.where(finite, T, np.array(far, dtype=T.dtype))
    room = min(len(bases) << min(d + 2, 13), 2**13)
    state, choices, bounds = np.zeros(3, np.int64), np.empty((8, 3), np.int64), np.empty((8, d, d), T.dtype)
    # Towards compiling, the first slice counts as one cell for each basis, and any other as the slice before it.
    state[2] = 3 * d * T.size
    for budget in budgets():
        if state[0] == len(bases) and not state[1]:
            return
        if state[1] + 2 > len(bounds):
            choices, bounds = grown(choices, 2 * len(choices)), grown(bounds, 2 * len(bounds))
        found, points = np.empty((room, 2), np.int64), np.empty((room, d), T.dtype)
        count = _search(int(state[2]), T, bases, far, state, choices, bounds, found, points, budget)
        yield found[:count, 0].copy(), found[:count, 1].copy(), points[:count].copy()


@subroutine
def _bound(D: Buffer, top: int, a: int, b: int, c: int, far: int) -> None:
    """Add x_a - x_b ≤ c to bounds that allow it, and keep them tight."""
    if c < D[top, a, b]:
        for e in range(D.shape[1]):
            if D[top, e, a] < far:
                for f in range(D.shape[1]):
                    if D[top, b, f] < far:
                        D[top, e, f] = min(D[top, e, f], D[top, e, a] + c + D[top, b, f])


@subroutine
def _lead(T: Buffer, bases: Buffer, t: int, j: int, a: int, b: int) -> int:
    """The greatest x_a - x_b at which a is the first row that attains the minimum of column j, as far as b goes."""
    return T[t, b, j] - T[t, a, j] - (1 if b < a or bases[t, b] > j else 0)


@subroutine
def _next_leader(T: Buffer, bases: Buffer, D: Buffer, top: int, t: int, j: int, start: int, far: int) -> int:
    """The first row from ``start`` on that can be so."""
    for a in range(start, T.shape[1]):
        if bases[t, a] > j:
            break
        possible, b = T[t, a, j] < far, 0
        while possible and b < T.shape[1]:
            possible = T[t, b, j] == far or _lead(T, bases, t, j, a, b) + D[top, b, a] >= 0
            b += 1
        if possible:
            return a
    return _NO_ROW


@subroutine
def _fork(choices: Buffer, D: Buffer, top: int) -> int:
    for k in range(3):
        choices[top + 1, k] = choices[top, k]
    for a in range(D.shape[1]):
        for b in range(D.shape[1]):
            D[top + 1, a, b] = D[top, a, b]
    return top + 1


@Kernel
def _search(
    T: Int64_3D, bases: Int64_2D, far: int, state: Int64_1D, choices: Int64_2D, D: Int64_3D, found: Int64_2D,
    points: Int64_2D, budget: int,
) -> int:  # fmt: skip
    """Go on while the budget lasts and the arrays have room, and return the number of cells that were written.

    The state is the number of tableaux begun, the height of the stack, and the steps just taken. Each level of the
    stack has bounds D, and three choices: its column, the first row that attains the minimum there, and the next row.
    """
    d, n = T.shape[1], T.shape[2]
    t, top, count, steps = state[0] - 1, state[1] - 1, 0, 0
    while steps < budget and count < len(found) and top + 2 < len(D):
        if top < 0:
            if t + 1 == len(bases):
                break
            t, top = t + 1, 0
            choices[0, 0], choices[0, 1], choices[0, 2] = 0, _NO_ROW, 0
            for a in range(d):
                for b in range(d):
                    D[0, a, b] = 0 if a == b else far
        j, a, b = choices[top, 0], choices[top, 1], choices[top, 2]
        steps += 16 + 3 * d * d
        if j == n:
            classes = 0
            for a in range(d):
                x, is_head = 0, 1
                for b in range(d):
                    x = min(x, D[top, a, b])
                    if b < a and D[top, a, b] + D[top, b, a] == 0:
                        is_head = 0
                points[count, a], classes = x, classes + is_head
            found[count, 0], found[count, 1] = t, classes - 1
            count, top = count + 1, top - 1
            continue
        if a == _NO_ROW:
            a = _next_leader(T, bases, D, top, t, j, b, far)
            if a == _NO_ROW:  # a loop
                choices[top, 0] = j + 1
                continue
            other = _next_leader(T, bases, D, top, t, j, a + 1, far)
            if other != _NO_ROW:
                choices[top, 2] = other
                top = _fork(choices, D, top)
            for b in range(d):
                if T[t, b, j] < far:
                    _bound(D, top, a, b, _lead(T, bases, t, j, a, b), far)
            b = a + 1
        # Find the next row that may tie with row a, but need not.
        while b < d and not (T[t, b, j] < far and D[top, a, b] == T[t, b, j] - T[t, a, j] > -D[top, b, a]):
            b += 1
        if b == d:
            choices[top, 0], choices[top, 1], choices[top, 2] = j + 1, _NO_ROW, 0
        else:
            choices[top, 1], choices[top, 2], tie = a, b + 1, D[top, a, b]
            top = _fork(choices, D, top)
            _bound(D, top - 1, b, a, -tie, far)
            _bound(D, top, a, b, tie - 1, far)
    state[0], state[1], state[2] = t + 1, top + 1, steps
    return count
