"""The extreme points of the cone low ⊙ x ≤ high ⊙ x, by the tropical double description method.

The inequalities cut the whole space one by one. A cut keeps the generators g that satisfy it, and adds the points
min(g - low ⊙ g, h - high ⊙ h), where the segments from them to the other generators h leave the half-space.

Which of these are extreme is a local question (Allamigeon, Gaubert and Goubault). A set of coordinates of x can rise
a little if, for each tight inequality, it holds the places of the minimum on the high side whenever it holds those
on the low side. So x is extreme exactly when some coordinate lies in every such set.
"""

from collections.abc import Iterator
from functools import reduce

import numpy as np

from graphbuild.core.kernels import Buffer, Int64_2D, Int64_3D, Kernel, budgets, subroutine
from graphbuild.core.limits import check_limit
from graphbuild.core.numbers import Array
from graphbuild.core.progress import progress
from graphbuild.tropical.points import Scaled

_BATCH = 4096  # points that one call of the kernel may find


@subroutine
def _is_extreme(x: Buffer, row: int, far: int, count: int, tails: Buffer, heads: Buffer, work: Buffer) -> bool:
    """Whether the closures of the finite coordinates of x[row] meet, in a hypergraph with that many arcs.

    A closure that holds an earlier coordinate need not be tried. If they meet, all others hold the start of the last.
    """
    d, last = x.shape[1], -1
    REACHED, STACK, WAITING = 0, 1, 2
    for j in range(d - 1, -1, -1):
        if x[row, j] == far:
            continue
        for i in range(d):
            work[REACHED, i] = 0
        for arc in range(count):
            work[WAITING, arc] = tails[arc, d]
        work[REACHED, j], work[STACK, 0], top = 1, j, 1
        while top and j <= work[STACK, top - 1] != last:
            top -= 1
            v = work[STACK, top]
            for arc in range(count):
                work[WAITING, arc] -= tails[arc, v]
                if tails[arc, v] and not work[WAITING, arc]:
                    for i in range(d - 1, -1, -1):
                        if heads[arc, i] and not work[REACHED, i]:
                            work[REACHED, i], work[STACK, top] = 1, i
                            top += 1
        if not top:
            if last >= 0:
                return False
            last = j
    return True


@Kernel
def _crossings(
    good: Int64_2D, bad: Int64_2D, system: Int64_3D, far: int, pair: int, stop: int, x: Int64_2D, tails: Int64_2D,
    heads: Int64_2D, work: Int64_2D,
) -> tuple[int, int]:  # fmt: skip
    """Write into x the extreme points min(g, h) for the pairs up to ``stop``. Return the next pair, and their number.

    A row of ``good`` or ``bad`` has a point, then its low sides, then its high sides.
    """
    (_, m, d), size = system.shape, 0
    g, h = divmod(pair, len(bad))
    while pair < stop and size < len(x):
        count = support = 0
        for k in range(m):
            side = min(good[g, d + k], bad[h, d + k])
            work[0, count] = k
            count += (side == min(good[g, d + m + k], bad[h, d + m + k])) & (side != far)
        for j in range(d):
            x[size, j], work[1, j] = min(good[g, j], bad[h, j]), 0
            support += x[size, j] != far
        # Every coordinate but one must be the whole tail of an arc.
        spare, arc = count - support + 1, 0
        while spare >= 0 and arc < count:
            k, length, last = work[0, arc], 0, 0
            side = min(good[g, d + k], bad[h, d + k])
            for j in range(d):
                tails[arc, j] = is_tail = int(system[0, k, j] + x[size, j] == side)
                heads[arc, j] = int(system[1, k, j] + x[size, j] == side)
                length, last = length + is_tail, last + j * is_tail
            if length > 1 or work[1, last]:
                spare -= 1
            else:
                work[1, last] = 1
            tails[arc, d], arc = length, arc + 1
        size += spare >= 0 and _is_extreme(x, size, far, count, tails, heads, work)
        pair, h = pair + 1, h + 1
        if h == len(bad):
            g, h = g + 1, 0
    return pair, size


def _capped(values: Array, far: int) -> Array:
    values[values > far // 2] = far
    return values


def _lowered(points: Array, far: int) -> Iterator[tuple[int, ...]]:
    return map(tuple, _capped(points - points.min(axis=1, keepdims=True), far).tolist())


def _new_points(good: Array, bad: Array, system: Array, far: int, kept: int, width: int) -> Array:
    """The extreme crossings. The limits count them with the ``kept`` points, at ``width`` numbers each."""
    (_, m, d), pairs = system.shape, len(good) * len(bad)
    found, distinct = np.empty((_BATCH, d), good.dtype), dict[tuple[int, ...], None]()
    room = [np.empty(shape, np.int64) for shape in ((m, d + 1), (m, d), (3, max(m + 1, d)))]
    pair, slices = 0, budgets()
    with progress("pairs of points", pairs) as report:
        while pair < pairs:
            stop = min(pairs, pair + 1 + next(slices) // (4 * (m + d)))
            pair, size = _crossings(4 * (pairs - pair) * (m + d), good, bad, system, far, pair, stop, found, *room)
            distinct |= dict.fromkeys(_lowered(found[:size], far))
            count = kept + len(distinct)
            check_limit("vertices", count, "the double description method meets {} extreme points or more")
            check_limit("simplices", count * width, "the double description method holds {} numbers or more")
            report(pair)
    for point in _lowered(good[:, :d], far):  # a crossing may be the end g of its segment
        distinct.pop(point, None)
    return np.array(list(distinct), dtype=good.dtype).reshape(-1, d)


def extreme_points(sides: Scaled) -> Scaled:
    """The extreme points, each with least coordinate 0. ``sides`` has the rows of low, and then those of high."""
    m, d = len(sides.values) // 2, sides.values.shape[1]
    # Tight inequalities join the coordinates of an extreme point in a tree, so ``far`` can stand for infinity.
    values, far = sides.filled(16 * (d + 1))
    system, points = values.reshape(2, m, d), far * (1 - np.eye(d, dtype=values.dtype))
    at = system.transpose(2, 0, 1)  # at each point, both sides of every inequality
    cuts = steps = 0  # the inequalities that have been used stand first
    with progress("inequalities", m) as report:
        while (failures := (at[:, 0, cuts:] > at[:, 1, cuts:]).sum(axis=0)).any():
            # Take the inequality that cuts off most, and drop those that cut off nothing.
            order = [*range(cuts), *(cuts + np.argsort(-failures, kind="stable")[: np.count_nonzero(failures)])]
            system, at = system[:, order], at[:, :, order]
            low, high, cuts = at[:, 0, cuts], at[:, 1, cuts], cuts + 1
            kept, rows = low <= high, np.hstack([points, at[:, 0, :cuts], at[:, 1, :cuts]])
            good, bad = (
                np.ascontiguousarray(_capped(rows[some] - side[some, None], far))
                for some, side in ((kept & (low != far), low), (~kept, high))
            )
            steps += len(good) * len(bad) * (cuts + d)
            check_limit("steps", steps, "the double description method takes {} steps or more")
            new = _new_points(good, bad, system[:, :cuts].copy(), far, int(kept.sum()), 2 * len(order) + d)
            at_new = reduce(np.minimum, (new[:, j, None, None] + system[:, :, j] for j in range(d)))
            points, at = np.vstack([points[kept], new]), np.vstack([at[kept], _capped(at_new, far)])
            report(m - len(order) + cuts)
    return Scaled(points * (points != far), points != far, sides.denominator)
