"""Finite actions as arrays: the orbit of a subspace under matrices, and of a tuple of points under permutations."""

import math
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from graphbuild.core.kernels import (
    Buffer,
    Int32_1D,
    Int32_2D,
    Int64_1D,
    Int64_2D,
    Int64_3D,
    Kernel,
    budgets,
    grown,
    subroutine,
)
from graphbuild.core.limits import check_limit, check_memory, limit
from graphbuild.core.numbers import Array
from graphbuild.core.progress import progress
from graphbuild.core.row_table import slot_for
from graphbuild.core.seeds import dice
from graphbuild.groups.covers.rings import FiniteRing, move_subspace

_Box: TypeAlias = list[range] | None  # of each entry of a row, if the table is to have a slot for each possible row
_NO_TURNS = np.zeros((0, 0), np.int32)


class Action(NamedTuple):
    """An orbit, numbered from its start in the order of a search by breadth."""

    rows: Int64_2D  # what the points are
    table: Int32_1D  # their numbers, by ``_slot``
    strides: Int64_1D  # if the table has a slot for each possible row, the linear form that gives it; else empty
    turns: Int32_2D  # if the rows are taken up to the powers of a permutation of the entries, its ``turn_table``
    images: Int32_2D  # of each point under each generator
    parents: Int32_2D  # the point from which each was reached, and the generator

    def find(self, rows: Array | Sequence[Sequence[int]]) -> Array:
        """The number of each point, or −1."""
        keys, points = np.array(rows, np.int64, order="C"), np.empty(len(rows), np.int64)
        _find(5 * keys.size, self, keys, points)
        return points

    def path(self, point: int) -> list[int]:
        """The generators that lead from the start to a point, the last one first."""
        steps = []
        while point:
            point, generator = self.parents[point].tolist()
            steps.append(generator)
        return steps


def subspace_action(ring: FiniteRing, matrices: Array, start: Sequence[int]) -> Action:
    """On the orbit of a subspace. Its row lists a basis in echelon form, and ends with its volume."""
    count, d = matrices.shape[:2]
    k, box = len(start) // d, None
    if len(start) == d + 1 and not start[-1] and ring.inverses[1:].all() and ring.size ** (d - 1) <= limit("vertices"):
        box = [range(2), *[range(ring.size)] * (d - 1), range(1)]  # a point over a field starts with 0 or 1
    cost = count * k * d * (d + k) * ring.cost
    return _search(start, count, box, _NO_TURNS, 256, cost, _move_subspaces, ring, matrices)


def turn_table(permutation: Array) -> Array:
    """Row 0 has the exponent that takes each point to the least of its cycle, and row k the power 2^(k − 1)."""
    least, exponents, powers = np.arange(len(permutation)), np.zeros(len(permutation), np.int32), [permutation]
    while (is_less := least[power := powers[-1]] < least).any():
        exponents = np.where(is_less, exponents[power] + 2 ** (len(powers) - 1), exponents)
        least = np.minimum(least, least[power])
        powers.append(power[power])
    return np.array([exponents, *powers], np.int32)


def tuple_action(
    permutations: Array, columns: Sequence[int], start: Sequence[int], room: int, turns: Array = _NO_TURNS
) -> Action:
    """On the orbit of a tuple, which is expected to fill that room.

    ``permutations[x, c]`` is the image of x under the generator that has the column c; one with −1 moves nothing.
    The frames of a large group are most of all tuples, and need no hashing, which would miss the cache twice as often.
    """
    ranges, chosen = [range(len(permutations))], np.array(columns, np.int64)
    if len(start) != 1:
        labels = orbits_under(permutations, [(c, 0) for c in range(permutations.shape[1])], 1).labels
        ranges = [range(orbit[0], orbit[-1] + 1) for orbit in (np.flatnonzero(labels == labels[x]) for x in start)]
    box = ranges if math.prod(map(len, ranges)) <= 8 * room else None
    cost = len(chosen) * (2 * len(start) + 5)
    return _search(start, len(chosen), box, turns, room, cost, _move_tuples, permutations, chosen)


def _search(
    start: Sequence[int], generators: int, box: _Box, turns: Array, room: int, cost: int, move: Kernel, *given: object
) -> Action:
    """The kernel takes what is given, and then the state of the search. A point costs it so many steps."""
    rows, images, parents = np.array([start], np.int64), np.empty((1, generators), np.int32), np.zeros((1, 2), np.int32)
    strides = [math.prod(map(len, box[:i])) for i in range(len(box))] if box is not None else []
    strides += [] if box is None else [-sum(x.start * n for x, n in zip(box, strides, strict=True))]
    done, count, slices = 0, 1, budgets()
    with progress("cosets") as report:
        while done < count:
            if count + generators >= len(rows):
                check_limit("vertices", count, "the subgroup has an index of at least {}")
                room = max(room, 2 * count) + generators + 1
                check_memory(room, 8 * len(start) + 4 * generators + 40, "cosets")
                rows, images, parents = grown(rows, room), grown(images, room), grown(parents, room)
                table = np.full(2 << room.bit_length() if box is None else math.prod(map(len, box)), -1, np.int32)
                action = Action(rows, table, np.array(strides, np.int64), turns, images, parents)
                _enter(count * len(start), action, count)
            stop = done + next(slices) // (cost + 1) + 1
            done, count = move((min(stop, room) - done) * cost, *given, action, done, count, stop)
            report(done)
    return action._replace(rows=rows[:count], images=images[:count], parents=parents[:count])


def least_orbit_size(permutations: Array, start: Sequence[int]) -> int:
    """A lower bound on the size of the orbit of a tuple, which is almost always that size.

    This is the random Schreier-Sims method: the size is the product of those of the orbits of each point under the
    stabiliser of the points before it. Random elements of a stabiliser may generate only a part of it.
    """
    roll, size, one = dice(0), 1, np.arange(len(permutations), dtype=np.int32)
    elements = [*permutations.T, *[one] * 8]
    for point in start:
        mixed, product = list[Array](), elements[-1]
        for _ in range(4 * len(elements) + 40):
            i, j = roll(len(elements)), roll(len(elements) - 1)
            elements[i] = elements[i][elements[j + (j >= i)]]
            product = product[elements[i]]
            mixed = [*mixed[-35:], product]
        generators = np.array(elements[:12])
        orbit = tuple_action(generators.T.copy(), range(len(generators)), [point], len(one))
        size *= len(orbit.images)
        np.put_along_axis(inverses := np.empty_like(generators), generators, one, axis=1)
        elements = []
        for element in mixed[::3]:
            image = orbit.find([[element[point]]]).item()
            for generator in orbit.path(max(image, 0)):
                element = inverses[generator][element]
            elements.append(element if image >= 0 else one)
    return size


class Partition(NamedTuple):
    """Into the orbits of a group that shifts the types, as the stabiliser of a simplex does."""

    labels: Int32_1D  # of each point: the number of its orbit
    shifts: Int32_1D  # of each point: the shift of some element that takes the first point of its orbit to it
    firsts: Int32_1D  # of each orbit
    sizes: Int32_1D
    periods: Int32_1D  # of each orbit: the shifts of the stabiliser of a point are the multiples of this divisor of d


def orbits_under(images: Array, generators: Sequence[tuple[int, int]], d: int) -> Partition:
    """Each generator is a column of ``images``, or −1 if it moves no point, with its shift modulo d."""
    n = len(images)
    if not generators:
        points = np.arange(n, dtype=np.int32)
        return Partition(points, np.broadcast_to(0, n), points, np.broadcast_to(1, n), np.broadcast_to(d, n))
    found = Partition(np.full(n, -1, np.int32), *np.zeros((4, n), np.int32))
    chosen = np.array(generators, np.int64)
    count = _split(3 * n * len(chosen), images, chosen, d, int(chosen[:, 1].any()), found, np.empty(n, np.int32))
    return Partition(found.labels, found.shifts.copy(), *(a[:count].copy() for a in found[2:]))


@subroutine
def _turn_to_least(turns: Buffer, keys: Buffer, key: int) -> None:
    """Make the first entry that the permutation moves least. Only the powers that move nothing fix that entry."""
    for i in range(keys.shape[1]):
        if turns[1, keys[key, i]] != keys[key, i]:
            exponent = turns[0, keys[key, i]]
            for k in range(1, len(turns)):
                for j in range(keys.shape[1] * (exponent >> k - 1 & 1)):
                    keys[key, j] = turns[k, keys[key, j]]
            break


@subroutine
def _slot(rows: Buffer, table: Buffer, strides: Buffer, keys: Buffer, key: int) -> int:
    if len(strides) == 0:
        return slot_for(rows, table, keys, key)
    place = strides[len(strides) - 1]
    for i in range(len(strides) - 1):
        place += strides[i] * keys[key, i]
    return place


@Kernel
def _find(action: Action, keys: Int64_2D, points: Int64_1D) -> None:
    for key in range(len(keys)):
        if len(action.turns):
            _turn_to_least(action.turns, keys, key)
        place = _slot(action.rows, action.table, action.strides, keys, key)
        point = action.table[place % len(action.table)]  # a row outside the box has the slot of another
        for i in range(keys.shape[1]):
            if point >= 0 and action.rows[point, i] != keys[key, i]:
                point = -1
        points[key] = point


@subroutine
def _record(action: Action, point: int, generator: int, count: int) -> int:
    """The image stands in the first free row. Returns the new number of points."""
    place = _slot(action.rows, action.table, action.strides, action.rows, count)
    if action.table[place] < 0:
        action.table[place] = count
        action.parents[count, 0], action.parents[count, 1] = point, generator
        count += 1
    action.images[point, generator] = action.table[place]
    return count


@Kernel
def _enter(action: Action, count: int) -> None:
    for row in range(count):
        action.table[_slot(action.rows, action.table, action.strides, action.rows, row)] = row


@Kernel
def _move_tuples(
    permutations: Int32_2D, columns: Int64_1D, action: Action, done: int, count: int, stop: int
) -> tuple[int, int]:
    rows = action.rows
    while done < min(count, stop) and count + len(columns) < len(rows):
        for g in range(len(columns)):
            column = columns[g]
            for i in range(rows.shape[1]):
                rows[count, i] = rows[done, i] if column < 0 else permutations[rows[done, i], column]
            if len(action.turns):
                _turn_to_least(action.turns, rows, count)
            count = _record(action, done, g, count)
        done += 1
    return done, count


@Kernel
def _move_subspaces(
    ring: FiniteRing, matrices: Int64_3D, action: Action, done: int, count: int, stop: int
) -> tuple[int, int]:
    rows = action.rows
    while done < min(count, stop) and count + len(matrices) < len(rows):
        for g in range(len(matrices)):
            move_subspace(ring, matrices, g, rows, done, rows, count)
            count = _record(action, done, g, count)
        done += 1
    return done, count


@Kernel
def _split(images: Int32_2D, generators: Int64_2D, d: int, has_shifts: int, found: Partition, queue: Int32_1D) -> int:
    labels, shifts, count = found.labels, found.shifts, 0
    for first in range(len(labels)):
        if labels[first] >= 0:
            continue
        labels[first], queue[0] = count, first
        done, size, period = 0, 1, d
        while done < size:
            point = queue[done]
            for g in range(len(generators)):
                image = point if generators[g, 0] < 0 else images[point, generators[g, 0]]
                is_new = labels[image] < 0
                if is_new:
                    labels[image], queue[size] = count, image
                    size += 1
                if has_shifts:
                    shift = (shifts[point] + generators[g, 1]) % d
                    if is_new:
                        shifts[image] = shift
                    period = math.gcd(period, shift - shifts[image])
            done += 1
        found.firsts[count], found.sizes[count], found.periods[count] = first, size, period
        count += 1
    return count
