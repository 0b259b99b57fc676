"""The geodesic between two trees, by the method of Owen and Provan.

The splits that cross one of the other tree fall into parts (A, B): those in A shrink together, vanish at the time
‖A‖ / (‖A‖ + ‖B‖), and give way to those in B. The squared distance is the squared branch score and 2‖A‖‖B‖ for each
part. A part is divided while its graph of crossings has a vertex cover of weight below 1, where each split weighs its
share of the squared length of its side. The lightest cover is the least cut of a flow from A to B.
"""

import math
from typing import NamedTuple

import numpy as np

from graphbuild.core.errors import GraphbuildError, LimitError
from graphbuild.core.kernels import Bool_2D, Buffer, Float64_1D, Float64_2D, Int64_1D, Kernel, subroutine
from graphbuild.core.numbers import Array
from graphbuild.trees.comparison.day import Pair, all_pairs, count_before, own_splits, pair_at, restrict_pair
from graphbuild.trees.forest import Forest

_RANGE = 1e100  # of the lengths, so that no square is lost
TOP, _SOURCE, _SEARCH = range(3)  # the places in the state
_CUT_OFF = 2**62


class Side(NamedTuple):
    """The splits of one tree. The members of a part are a run of ``member``, and the later arrays go by that place."""

    square: Float64_1D  # of the length
    ratio: Float64_1D  # the norm of the other side of its part over that of its own, or 0 if it crosses nothing
    member: Int64_1D
    left: Float64_1D  # what the flow has not used of its share
    seen: Int64_1D  # the last search that reached it
    came: Int64_1D  # and from where
    queue: Int64_1D
    stops: Int64_1D  # a stack: the parts that are not yet final run from stops[k - 1] to stops[k]


class Parts(NamedTuple):
    """The room of the method. It is given ``crosses`` and the squares, and finds the ratios."""

    A: Side
    B: Side
    crosses: Bool_2D
    flow: Float64_2D
    state: Int64_1D


def room_for(p: int, q: int) -> Parts:
    A, B = (Side(*(np.zeros(k + 2, kind) for kind in (float, float, int, float, int, int, int, int))) for k in (p, q))
    return Parts(A, B, np.zeros((p, q), dtype=bool), np.zeros((q, p)), np.zeros(3, int))


def scaled_lengths(forest: Forest) -> tuple[Array, float]:
    """The lengths of all branches, the longest being near 1, and the factor that gives them back."""
    values, unit = forest.float_lengths()
    exact, longest = forest.lengths.values, values.max()
    for v in np.flatnonzero((exact != 0) & (values <= longest / _RANGE))[:1].tolist():
        with forest.in_tree(k := forest.tree_of[v]):
            branch = f"the branch above {forest.trees[k]._describe(v - int(forest.starts[k]))}"
            if exact[v] < 0:
                raise GraphbuildError(f"{branch} has a negative length, which no point of tree space has; set it to 0")
            raise LimitError(f"{branch} is past the limit of {1 / _RANGE} of the longest length; set it to 0")
    scale = 2.0 ** (math.frexp(longest)[1] - 1)
    return values / scale, scale / unit


def geodesic_distances(forest: Forest, rooted: bool) -> Array:
    (lengths, scale), n = scaled_lengths(forest), forest.most_common_leaves
    out = all_pairs(_distances, forest, lengths, False, lambda: (room_for(n, n), rooted), 9 * n * n, float)
    if out.max() * scale > 1e290:
        raise LimitError("a distance is past the limit of 1e+290; scale the lengths down")
    return np.multiply(out, scale, out=out)


@Kernel
def _distances(
    pair: Pair, k: int, stop: int, step: int, budget: int, parts: Parts, rooted: bool, out: Float64_2D
) -> tuple[int, int]:
    (A, B, crosses, _, state), a, b, before = parts, pair.a, pair.b, pair.by_end
    while k < stop and budget > 0:
        i, j = pair_at(k)
        if step == 0:
            n = restrict_pair(pair, i, j, 2, rooted)
            out[i, j], p, q = own_splits(pair, i, j, 2, rooted)
            for f in range(q):
                B.square[f] = b.weight[f] ** 2
            for e in range(p):
                A.square[e], size = a.weight[e] ** 2, a.size[e]
                count_before(pair, e, before, 0)
                for f in range(q):
                    x = before[b.low[f] + b.size[f]] - before[b.low[f]]
                    crosses[e, f] = (x > 0) & (x < min(size, b.size[f])) & (size + b.size[f] - x < n + rooted)
            begin(parts, p, q)
            budget -= 20 * len(before) + n * p
        step, budget = 1, divide(parts, budget)
        if state[TOP] == 0:
            for e in range(pair.counts[1]):
                out[i, j] += 2 * A.square[e] * A.ratio[e]
            out[i, j], k, step = math.sqrt(out[i, j]), k + 1, 0
    return k, step


@subroutine
def begin(parts: Parts, p: int, q: int) -> None:
    """Make one part of all of the p and q splits that cross another."""
    A, B, crosses, _, state = parts
    for f in range(q):
        B.seen[f] = B.ratio[f] = 0
    a = b = 0
    for e in range(p):
        count = A.ratio[e] = 0
        for f in range(q):
            count += crosses[e, f]
            B.seen[f] |= crosses[e, f]
        A.member[a], a = e, a + (count > 0)
    for f in range(q):
        B.member[b], b = f, b + B.seen[f]
    A.stops[1], B.stops[1], state[TOP], state[_SOURCE] = a, b, min(a, 1), -1


@subroutine
def divide(parts: Parts, budget: int) -> int:
    """Work on the parts, and return what is left of the budget. That is positive only if all are final."""
    A, B, _, flow, state = parts
    while state[TOP] and budget > 0:
        top = state[TOP]
        a, a_stop, b, b_stop = A.stops[top - 1], A.stops[top], B.stops[top - 1], B.stops[top]
        if state[_SOURCE] < 0:
            of_a, of_b = _weigh(A, a, a_stop), _weigh(B, b, b_stop)
            for e in range(a, a_stop):
                A.ratio[A.member[e]] = of_b / of_a
            for f in range(b, b_stop):
                B.ratio[B.member[f]] = of_a / of_b
                for e in range(a, a_stop):
                    flow[f, e] = 0
            state[_SOURCE] = a if min(a_stop - a, b_stop - b) > 1 else a_stop  # a lone split crosses the whole part
        while state[_SOURCE] < a_stop and budget > 0:
            if A.left[state[_SOURCE]] > 0 and A.seen[state[_SOURCE]] != _CUT_OFF:
                budget -= _augment(parts, a, a_stop, b, b_stop) * (a_stop - a + b_stop - b)
            else:
                state[_SOURCE] += 1
        if state[_SOURCE] == a_stop:
            # What is cut off has weight to spare in A, and so changes later than the rest.
            A.stops[top], B.stops[top] = _cut_off_last(A, a, a_stop), _cut_off_last(B, b, b_stop)
            A.stops[top + 1], B.stops[top + 1], state[_SOURCE] = a_stop, b_stop, -1
            state[TOP] += 1 if a < A.stops[top] < a_stop and b < B.stops[top] < b_stop else -1
    return budget


@subroutine
def _weigh(side: Side, start: int, stop: int) -> float:
    """Give the members of one side of a part their shares, and return its norm."""
    total = 0.0
    for k in range(start, stop):
        total += side.square[side.member[k]]
    for k in range(start, stop):
        side.left[k], side.seen[k] = side.square[side.member[k]] / total, 0
    return math.sqrt(total)


@subroutine
def _cut_off_last(side: Side, start: int, stop: int) -> int:
    for k in range(start, stop):
        if side.seen[k] != _CUT_OFF:
            side.member[k], side.member[start], start = side.member[start], side.member[k], start + 1
    return start


@subroutine
def _augment(parts: Parts, a: int, a_stop: int, b: int, b_stop: int) -> int:
    """Send flow from the source along shortest paths, or else cut off all that it reaches. Count the splits visited.

    The narrowest place of a path is left with exactly 0, so floats need no tolerance here.
    """
    A, B, crosses, flow, state = parts
    state[_SEARCH] += 1
    source, search = state[_SOURCE], state[_SEARCH]
    A.queue[0], A.seen[source] = source, search
    done, found, done_b, found_b = 0, 1, 0, 0
    while done < found or done_b < found_b:
        if done == found:  # members of A go first, since only they can end the search
            f, done_b = B.queue[done_b], done_b + 1
            for e in range(max(a, 0), a_stop):  # the compiled code then tests for no negative index
                if (flow[f, e] > 0) & (A.seen[e] < search):
                    A.seen[e], A.came[e], A.queue[found], found = search, f, e, found + 1
            continue
        e, done, first = A.queue[done], done + 1, found_b
        split = A.member[e]
        for f in range(max(b, 0), b_stop):
            B.queue[max(found_b, 0)] = f
            found_b += crosses[split, max(B.member[f], 0)] & (B.seen[f] < search)
        for k in range(first, found_b):
            f = B.queue[k]
            B.seen[f], B.came[f] = search, e
            if B.left[f] > 0 and _send(flow, A.left, B.left, A.came, B.came, source, f):
                return done
    for e in A.queue[:found]:
        A.seen[e] = _CUT_OFF
    for f in B.queue[:found_b]:
        B.seen[f] = _CUT_OFF
    return done


@subroutine
def _send(flow: Buffer, supply: Buffer, demand: Buffer, to_a: Buffer, to_b: Buffer, source: int, sink: int) -> bool:
    """Fill the path that the search has found. The search may go on unless that ends it before the sink."""
    amount, e = min(supply[source], demand[sink]), to_b[sink]
    is_ended = amount == supply[source]
    while e != source:
        if flow[to_a[e], e] <= amount:
            amount, is_ended = flow[to_a[e], e], True
        e = to_b[to_a[e]]
    supply[source] -= amount
    demand[sink] -= amount
    e = to_b[sink]
    flow[sink, e] += amount
    while e != source:
        f = to_a[e]
        flow[f, e] -= amount
        e = to_b[f]
        flow[f, e] += amount
    return is_ended
