"""The loop of neighbor joining and of BIONJ, on a triangle of floats, integers or fractions.

With m clusters and row sums r, put u = r/(m - 2). The pair to join has the least Q = d_ij - u_i - u_j.
Scanning row i gives the least d_ij - u_j for j < i. Later that can have fallen only as far as some u_j has risen,
so the sum of the greatest rises, the drift, keeps an old scan a true lower bound. Only rows whose bound reaches
the best Q are looked at again. A row also keeps its best column, the partner, and a bound for the rest, so mostly
one entry settles it. No property of a metric is used, so the result is always that of a full search.
"""

from typing import Any, NamedTuple

from graphbuild.core.kernels import Buffer, Float64_1D, Int64_1D, Kernel, lesser, subroutine
from graphbuild.trees.inference.triangle import Entries, Entry, gather, merge

UNSCANNED = -1e30
_FAR = 1e300
_BLOCK, _RUN = 256, 32
_MARGIN = 1e-9  # far above the rounding errors of the bounds, which are in units of the largest distance


class Triangles(NamedTuple):
    """The distances, the variances of BIONJ or none, and the row sums."""

    T: Entries
    start: Int64_1D
    V: Entries
    v_start: Int64_1D
    r: Entries


class Bounds(NamedTuple):
    u: Float64_1D
    bound: Float64_1D
    rest: Float64_1D
    partner: Int64_1D
    drift: Float64_1D


class Joins(NamedTuple):
    """The node of each cluster, and room for four rows. Each node gets its parent, and 2(m - 2) times its length."""

    node: Int64_1D
    spare: Entries
    parents: Int64_1D
    lengths: Entries


@Kernel
def join(
    triangles: Triangles, bounds: Bounds, joins: Joins, m: int, unit: Entry, whole: bool, cap: int, budget: int
) -> tuple[int, bool]:
    """Join until three clusters are left or the budget is spent.

    Returns m, and whether ``whole`` numbers ran out of room: a half was not whole, or a value passed ``cap``.
    """
    T, start, V, v_start, r = triangles
    u, bound, rest, partner, drift = bounds
    node, spare, parents, lengths = joins
    n = len(node)
    x, y, vx, vy = spare[:n], spare[n : 2 * n], spare[2 * n : 3 * n], spare[3 * n :]
    while m > 3 and budget > 0:
        a, b, scanned = _least_pair(T, start, r, u, bound, rest, partner, drift[0], node, m, unit)
        # Of four clusters, a pair always ties with the other two. BIONJ's lengths must not leave that to rounding.
        for k in range(4 if len(V) and m == 4 else 0):
            if node[k] < node[a] and node[k] == min(node[0], node[1], node[2], node[3]):
                a, b = k, 6 - a - b - k
        a, b, last = min(a, b), max(a, b), m - 1
        gather(T, start, m, a, x)
        gather(T, start, m, b, y)
        d, lead = x[b], r[a] - r[b]
        parents[node[a]] = parents[node[b]] = 2 * n - m
        lengths[node[a]], lengths[node[b]] = d * (m - 2) + lead, d * (m - 2) - lead
        if len(V):
            gather(V, v_start, m, a, vx)
            gather(V, v_start, m, b, vy)
            _reduce_by_variance(x, y, vx, vy, r, m, a, b, unit / unit / 2)
            merge(V, v_start, m, a, b, vx, vy)
        elif whole:
            for k in range(m):
                twice = x[k] + y[k] - d
                if twice % 2 or (cap and abs(twice) > cap):
                    return m, True
            for k in range(m):
                both = x[k] + y[k]
                x[k] = (both - d) // 2
                r[k] += x[k] - both
        else:
            for k in range(m):
                both = x[k] + y[k]
                x[k] = (both - d) / 2
                r[k] += x[k] - both
        total = d * 0
        for k in range(m):
            total += x[k]
        merge(T, start, m, a, b, x, y)
        r[a], node[a], bound[a], rest[a] = total, 2 * n - m, UNSCANNED, UNSCANNED
        r[b], u[b], node[b] = r[last], u[last], node[last]
        bound[b], rest[b], partner[b] = bound[last], rest[last], partner[last]
        m -= 1

        u[a] = _FAR  # no old bound covers the new cluster
        drift[0] += _renew(u[:m], r, (m - 2) * unit)
        _cover(bound[a + 1 : m], rest[a + 1 : m], x[a + 1 : m], unit, drift[0] - u[a])
        _cover(bound[b + 1 : m], rest[b + 1 : m], y[b + 1 : m], unit, drift[0] - u[b])
        budget -= scanned + 12 * m
    return m, False


@subroutine
def _least_pair(
    T: Buffer, start: Buffer, r: Buffer, u: Buffer, bound: Buffer, rest: Buffer, partner: Buffer, drift: float,
    node: Buffer, m: int, unit: Any,
) -> tuple[int, int, int]:  # fmt: skip
    """The older and the younger cluster of the oldest pair with the least Q, and how many entries were scanned."""
    w, low, first = (m - 2) * unit, _FAR, 1
    bound[0] = _FAR  # row 0 is empty
    for k in range(m):
        low = lesser(low, bound[k] - u[k])
    first += _first_within(bound[1:m], u[1:m], low)
    a, b, best, reach, scanned = -1, -1, r[0], _FAR, 0
    i = first  # the most promising row goes first, so that the rest meet a good bound
    while i < m:
        row, own, k = T[start[i] : start[i] + i], r[i], min(partner[i], i - 1)
        least = _q((m - 2) * row[k], own, r[k])
        if rest[i] - u[i] <= min(reach, least / w + drift + _MARGIN):
            k, least, second = _scan(row, r, node, m, own)
            partner[i], rest[i], scanned = k, (second + own) / w + drift, scanned + i
        bound[i] = min(rest[i], (least + own) / w + drift)
        following = 1 if a < 0 else i + 1
        older, younger = (i, k) if node[i] < node[k] else (k, i)
        if a < 0 or least < best or (least == best and (node[older], node[younger]) < (node[a], node[b])):
            a, b, best = older, younger, least
            reach = best / w + drift + _MARGIN
        i = following + _first_within(bound[following:m], u[following:m], reach)
        if i == first:
            i += 1 + _first_within(bound[i + 1 : m], u[i + 1 : m], reach)
    return a, b, scanned


@subroutine
def _scan(row: Buffer, r: Buffer, node: Buffer, m: int, own: Any) -> tuple[int, Any, Any]:
    """The oldest column with the least _q, that value, and the least of the other columns if there are any."""
    last = len(row) - 1
    least = second = max(_q((m - 2) * row[0], own, r[0]), _q((m - 2) * row[last], own, r[last]))
    begin = 0
    for left in range(0, len(row), _BLOCK):  # a bare minimum is vectorised, but a search for its place is not
        entries, sums = row[left : left + _BLOCK], r[left:]
        low = _q((m - 2) * entries[0], own, sums[0])
        for j in range(len(entries)):
            low = lesser(low, _q((m - 2) * entries[j], own, sums[j]))
        if left:
            second = min(second, max(least, low))
        if low < least or not left:
            least, begin = low, left
    k = -1
    for j in range(begin, len(row) if second == least else min(begin + _BLOCK, len(row))):
        q = _q((m - 2) * row[j], own, r[j])
        if k >= 0 or q != least:
            second = min(second, q)
        if q == least and (k < 0 or node[j] < node[k]):
            k = j
    return k, least, second


@subroutine
def _q(scaled: Any, one: Any, other: Any) -> Any:
    """(m - 2) Q, rounded alike whichever cluster has the later row."""
    return lesser(scaled - one - other, scaled - other - one)


@subroutine
def _first_within(bound: Buffer, u: Buffer, reach: float) -> int:
    for left in range(0, len(bound), _RUN):
        some, own, count = bound[left:], u[left:], 0
        if len(some) >= _RUN:
            for k in range(_RUN):  # which is vectorised
                count += some[k] - own[k] <= reach
            if not count:
                continue
        for k in range(len(some)):
            if some[k] - own[k] <= reach:
                return left + k
    return len(bound)


@subroutine
def _renew(u: Buffer, r: Buffer, w: Any) -> float:
    """Set u to r/w, and return its greatest rise."""
    fall = _FAR
    for k in range(len(u)):
        now = r[k] / w
        fall, u[k] = lesser(fall, u[k] - now), now
    return -fall


@subroutine
def _cover(bound: Buffer, rest: Buffer, column: Buffer, unit: Any, offset: float) -> None:
    """Let the bounds of the rows hold for a column that has changed."""
    for k in range(len(bound)):
        value = column[k] / unit + offset
        bound[k], rest[k] = min(bound[k], value), min(rest[k], value)


@subroutine
def _reduce_by_variance(
    x: Buffer, y: Buffer, vx: Buffer, vy: Buffer, r: Buffer, m: int, a: int, b: int, half: Any
) -> None:
    """Gascuel's reduction: the share of a in the new cluster is that which gives its distances the least variance."""
    d, v, share = x[b], vx[b], half
    if v != 0:
        lead = v * 0
        for k in range(m):
            lead += vy[k] - vx[k]
        share = min(max(half + lead / (2 * (m - 2) * v), 0 * half), 2 * half)
    to_a = (d + (r[a] - r[b]) / (m - 2)) / 2
    inside, shared = share * to_a + (1 - share) * (d - to_a), share * (1 - share) * v
    for k in range(m):
        both = x[k] + y[k]
        x[k] = _mean(x[k], y[k], share) - inside
        vx[k] = _mean(vx[k], vy[k], share) - shared
        r[k] += x[k] - both
    x[a] = x[b] = 0


@subroutine
def _mean(x: Any, y: Any, share: Any) -> Any:
    """That share of x and the rest of y. It is not rounded if they are equal, or if the share is 0 or 1."""
    return x + (1 - share) * (y - x) if 2 * share > 1 else y + share * (x - y)
