"""The transportation problem on integers, by successive shortest paths.

A plan ships all that each source supplies, and fills the demand of each sink. It is cheapest exactly when the sinks
have prices at which every source ships only where cost plus price is least.

The paths run on the sinks alone: a step from j to k hands a load of j over to k, from the source for which that
is cheapest. So the smaller side is made the sinks, and a path costs about their number squared.
"""

from typing import NamedTuple

import numpy as np

from graphbuild.core.kernels import Buffer, Int32_2D, Int64_1D, Int64_2D, Kernel, budgets, subroutine
from graphbuild.core.numbers import Array, integer_array, magnitude
from graphbuild.core.progress import progress

_BITS = 58  # of a cost in the kernel
_SAMPLE = 8  # every so many sources make the problem that gives the first prices


def cheapest_plan(costs: Array, supplies: Array, demands: Array) -> tuple[Array, Array]:
    """The amounts of a cheapest plan, and the prices of the sinks. Supplies and demands are positive, with one sum.

    >>> plan, prices = cheapest_plan(np.array([[1, 2], [1, 5]]), np.array([3, 1]), np.array([2, 2]))
    >>> plan.tolist(), prices.tolist()
    ([[1, 2], [1, 0]], [1, 0])
    """
    if len(supplies) < len(demands):
        plan, prices = cheapest_plan(costs.T, demands, supplies)
        return plan.T, -(costs + prices[:, None]).min(axis=0)
    costs = costs - costs.min(axis=1, keepdims=True)
    prices = np.zeros(len(demands), dtype=costs.dtype)
    # Long costs are solved by their leading bits first. That leaves less than 2^shift on each route in use, and a
    # cycle has at most one such route for each sink. So a dearer route is never taken, and its cost may be capped.
    while (shift := magnitude(costs).bit_length() - _BITS) > 0:
        rough = _solved((costs >> shift).astype(np.int64), supplies, demands)[1].astype(object) << shift
        costs, prices = costs + rough, prices + rough
        costs = np.minimum(costs - costs.min(axis=1, keepdims=True), np.array((len(demands) + 1) << shift, object))
    plan, rest = _solved(costs.astype(np.int64), supplies, demands)
    return plan, prices + rest


def _solved(costs: Array, supplies: Array, demands: Array) -> tuple[Array, Array]:
    """The same for costs from 0 that fit a word. The demands may add up to more than the supplies."""
    (m, n), total = costs.shape, sum(supplies.tolist())
    prices = np.zeros(n, dtype=np.int64)
    if m > 4 * _SAMPLE * n:  # any prices are right to start from, but good ones leave few loads to hand over
        share = sum(supplies[::_SAMPLE].tolist())
        prices = _solved(costs[::_SAMPLE], supplies[::_SAMPLE], -(-demands.astype(object) * share // total))[1]
    left, room = np.split(integer_array([*supplies.tolist(), *demands.tolist()]), [m])
    plan, costs = np.zeros((m, n), dtype=left.dtype), np.ascontiguousarray(costs)
    senders, counts = np.empty((n, m), dtype=np.int32), np.zeros(n, dtype=np.int64)
    routes = _Routes(plan, senders, counts, np.empty((n, n), np.int64), np.empty((n, n), np.int32))
    search = np.empty((3, n), np.int64)
    source, slices = 0, budgets()
    with progress("loads", m) as report:
        while source < m:
            budget = next(slices)
            source = _ship(min(budget, m * n * n), costs, prices, left, room, routes, *search, source, budget)
            report(source)
    return plan, prices - prices.min()


@subroutine
def _admit(costs: Buffer, senders: Buffer, counts: Buffer, gaps: Buffer, movers: Buffer, i: int, j: int) -> None:
    """Source i begins to ship to sink j."""
    for k in range(len(counts)):
        if counts[j] == 0 or costs[i, k] - costs[i, j] <= gaps[j, k]:
            gaps[j, k], movers[j, k] = costs[i, k] - costs[i, j], i
    senders[j, counts[j]] = i
    counts[j] += 1


@subroutine
def _dismiss(costs: Buffer, senders: Buffer, counts: Buffer, gaps: Buffer, movers: Buffer, i: int, j: int) -> int:
    """Source i ships to sink j no more. Returns the steps taken."""
    counts[j] -= 1
    place = counts[j]
    while senders[j, place] != i:
        place -= 1
    senders[j, place], steps = senders[j, counts[j]], len(counts)
    for k in range(len(counts)):
        if movers[j, k] == i:
            before = gaps[j, k]
            for place in range(counts[j] - 1, -1, -1):
                other, steps = senders[j, place], steps + 1
                if movers[j, k] == i or costs[other, k] - costs[other, j] < gaps[j, k]:
                    gaps[j, k], movers[j, k] = costs[other, k] - costs[other, j], other
                    if gaps[j, k] == before:  # none can be less
                        break
    return steps


class _Routes(NamedTuple):
    """senders[j, :counts[j]] ship to j. To hand a load from j to k costs at least gaps[j, k], as for movers[j, k]."""

    plan: Int64_2D
    senders: Int32_2D
    counts: Int64_1D
    gaps: Int64_2D
    movers: Int32_2D


@Kernel
def _ship(
    costs: Int64_2D, prices: Int64_1D, left: Int64_1D, room: Int64_1D, routes: _Routes, distances: Int64_1D,
    previous: Int64_1D, order: Int64_1D, source: int, budget: int,
) -> int:  # fmt: skip
    """Ship along shortest paths until the budget is spent, and return the first source that has something left."""
    plan, senders, counts, gaps, movers = routes
    n = len(room)
    while source < len(left) and budget > 0:
        for k in range(n):
            distances[k], previous[k], order[k] = costs[source, k] + prices[k], -1, k
        # Dijkstra's search for the nearest sink with room; order[:settled] are the full ones that are nearer.
        settled, j = 0, -1
        while j < 0 or room[j] == 0:
            best, least = settled, distances[order[settled]]
            for place in range(settled, n):
                k = order[place]
                way = distances[k] if j < 0 else distances[j] - prices[j] + gaps[j, k] + prices[k]
                if way < distances[k]:
                    distances[k], previous[k] = way, j
                if distances[k] < least or (distances[k] == least and room[k] > 0):
                    best, least = place, distances[k]
            j = order[best]
            order[best], order[settled] = order[settled], j
            settled, budget = settled + 1, budget - n
        for place in range(settled):
            prices[order[place]] += distances[j] - distances[order[place]]

        amount, k = min(left[source], room[j]), j
        while previous[k] >= 0:
            amount, k = min(amount, plan[movers[previous[k], k], previous[k]]), previous[k]
        left[source] -= amount
        room[j] -= amount
        while j >= 0:
            k = previous[j]
            i = movers[k, j] if k >= 0 else source
            if plan[i, j] == 0:
                _admit(costs, senders, counts, gaps, movers, i, j)
            plan[i, j] += amount
            if k >= 0:
                plan[i, k] -= amount
                if plan[i, k] == 0:
                    budget -= _dismiss(costs, senders, counts, gaps, movers, i, k)
            j, budget = k, budget - n
        if left[source] == 0:
            source += 1
    return source
