"""The rank and the kernel of a sparse matrix of integers, over Q or modulo a prime; and the torsion of its cokernel.

Read the rows as equations. One that has a single unknown left, with the coefficient ±1, settles it. When there is none,
an unknown becomes a parameter. That makes most of the matrix triangular over Z, with no fill. What the other equations
say of the parameters is the Schur complement, which is narrow, and only that is eliminated densely, by FLINT.
"""

from collections.abc import Collection, Iterable
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from graphbuild.complexes.conversion import bare_igraph
from graphbuild.complexes.smith import in_a_chain, invariant_factors
from graphbuild.core.kernels import Bool_1D, Int32_1D, Int32_2D, Int64_1D, Int64_2D, Kernel, budgets, grown, subroutine
from graphbuild.core.limits import check_memory
from graphbuild.core.numbers import Array, Exact, common_denominator, ratio
from graphbuild.core.progress import progress, tracked
from graphbuild.core.scalars import flint_matrix

_HALF_WORD = 2**31
_LARGE_PRIME = _HALF_WORD - 1
_BLOCK = 6  # rows are skipped in blocks of 2^6

Vector: TypeAlias = dict[int, Exact]


class Sparse(NamedTuple):
    """Vectors of integers. Number i has the values at the indices from ``offsets[i]`` to ``offsets[i + 1]``."""

    offsets: Int64_1D
    indices: Int32_1D
    values: Int64_1D

    @staticmethod
    def of(count: int, owners: Array, indices: Array, values: Array) -> "Sparse":
        """From entries in any order, each with the number of its vector."""
        order = np.sort(owners.astype(np.int64) << 32 | np.arange(len(owners))) % 2**32
        offsets = np.concatenate([[0], np.cumsum(np.bincount(owners, minlength=count))])
        return Sparse(offsets, indices[order].astype(np.int32), values[order].astype(np.result_type(values, np.int64)))


class Elimination:
    """A matrix by its entries, with pivots (row, column) of value ±1. No row of one meets a later one's column."""

    def __init__(self, shape: tuple[int, int], rows: Array, columns: Array, values: Array, pivots: Array) -> None:
        self._shape, self._entries, self.pivots = shape, (rows, columns, values), pivots

    @staticmethod
    def of(shape: tuple[int, int], rows: Array, columns: Array, values: Array) -> "Elimination":
        """Choose the pivots. No entry may be zero or be given twice."""
        by_row, by_column = Sparse.of(shape[0], rows, columns, values), Sparse.of(shape[1], columns, rows, values)
        unknowns = np.diff(by_row.offsets).astype(np.int32)
        queues, ends = np.empty((2, shape[0]), np.int32), np.zeros((2, 2), np.int64)
        for k in range(2):
            first = np.flatnonzero(unknowns == k + 1)
            queues[k, : len(first)], ends[k, 1] = first, len(first)
        is_open, pivots = np.diff(by_column.offsets) > 0, np.empty((min(shape), 2), np.int32)
        count = _choose_pivots(6 * len(rows), by_row, by_column, unknowns, is_open, queues, ends, pivots)
        return Elimination(shape, rows, columns, values, pivots[:count])

    def rank(self, prime: int, most: int) -> int:
        """Modulo a prime, or over Q for the prime 0. The rank is known to be at most ``most``."""
        room = min(most, *self._shape) - len(self.pivots)
        if not room:
            return len(self.pivots)
        parameters = self._parameters()
        # Over Q the rank is no less than modulo a prime, so one that reaches the bound there is proved.
        for modulus in [prime] if prime else [_LARGE_PRIME, 0]:
            # A sample of the other equations says nearly all. Only its solutions are then put into all of them.
            step = max((self._shape[0] - len(self.pivots)) // (2 * len(parameters) + 200), 1)
            free = self._solutions(parameters, modulus, room, step)
            if (found := len(parameters) - len(free)) < room and step > 1:
                found = len(parameters) - len(self._solutions(free, modulus, room - found))
            if found == room:
                break
        return len(self.pivots) + found

    def torsion(self, most: int) -> tuple[int, ...]:
        """The invariant factors above 1. The rank is known to be at most ``most``."""
        if len(self.pivots) == min(most, *self._shape):
            return ()
        columns, rows, values = self._substitute(self._parameters().values(), 0, np.s_[len(self.pivots) :])
        factors = (x for block in _blocks(rows, columns, values) for x in invariant_factors(*block) if x > 1)
        return tuple(x for x in in_a_chain(factors) if x > 1)

    def left_kernel(self) -> dict[int, Vector]:
        """A basis over Q: for each free row, the relation that is 1 there and 0 at the other free rows."""
        (rows, columns, values), (height, width), count = self._entries, self._shape, len(self.pivots)
        transpose = Elimination((width, height), columns, rows, values, self.pivots[::-1, ::-1])
        names = np.argsort(_places(height, transpose.pivots[:, 1])).tolist()
        free = transpose._solutions({j: {j: 1} for j in range(count, height)}, 0, height)
        scales = [common_denominator(vector.values()) for vector in free.values()]
        basis = [{names[k]: x for k, x in vector.items()} for vector in free.values()]
        for i, k, x in zip(*(a.tolist() for a in transpose._substitute(free.values(), 0, np.s_[:count])), strict=True):
            basis[i][names[k]] = ratio(x, scales[i])
        return {names[j]: vector for j, vector in zip(free, basis, strict=True)}

    def _parameters(self) -> dict[int, Vector]:
        """A unit vector for each that occurs in an equation."""
        occurring = np.flatnonzero(np.diff(self._columns.offsets[len(self.pivots) :])) + len(self.pivots)
        return {j: {j: 1} for j in occurring.tolist()}

    @cached_property
    def _columns(self) -> Sparse:
        """With the pivots first, each made −1 and left out: the row of a pivot is the formula for its unknown."""
        rows, columns, values = self._entries
        row_places, column_places = map(_places, self._shape, self.pivots.T)
        rows, columns = row_places[rows], column_places[columns]
        other = (rows != columns) | (rows >= len(self.pivots))
        factors = np.ones(self._shape[0], np.int32)
        factors[rows[~other]] = -values[~other]
        return Sparse.of(self._shape[1], columns[other], rows[other], (values * factors[rows])[other])

    def _substitute(self, choices: Collection[Vector], modulus: int, wanted: slice) -> tuple[Array, Array, Array]:
        """Entries (choice, row, value): what some rows give, for each choice of the parameters made integral."""
        scales = [common_denominator(vector.values()) for vector in choices]
        values = [int(x * n) for n, vector in zip(scales, choices, strict=True) for x in vector.values()]
        offsets, indices = np.cumsum([0, *map(len, choices)]), np.array([j for x in choices for j in x], np.int32)
        kind = np.int64 if max([modulus, *map(abs, values), np.abs(self._entries[2]).sum()]) < _HALF_WORD else object
        return self._propagated(Sparse(offsets, indices, np.array(values, kind)), modulus, wanted)

    def _propagated(self, starts: Sparse, modulus: int, wanted: slice) -> tuple[Array, Array, Array]:
        """In machine words; but if a value passes half of one, all over again in integers of any size."""
        total, rows, kind = len(starts.offsets) - 1, self._shape[0], starts.values.dtype
        task = _Task(len(self.pivots), modulus, 0 if kind.hasobject else _HALF_WORD, np.zeros(rows, bool))
        task.is_wanted[wanted] = True
        sums, is_touched = np.zeros(rows, kind), np.zeros((rows >> _BLOCK) + 1, bool)
        places, values = np.empty((0, 2), np.int32), np.empty(0, kind)
        done, used, slices = 0, 0, budgets()
        with progress("elimination", total) as report:
            while done < total:
                if (room := used + rows) > len(values):
                    check_memory(room, 40 if task.bound else 200, "entries of an elimination")
                    places, values = grown(places[:used], room + used), grown(values[:used], room + used)
                budget, work = next(slices), (sums, is_touched, places, values)
                done, used = _propagate(budget + rows, self._columns, starts, task, *work, done, used, budget)
                if done < 0:
                    return self._propagated(starts._replace(values=starts.values.astype(object)), modulus, wanted)
                report(done)
        return places[:used, 0], places[:used, 1], values[:used]

    def _solutions(self, choices: dict[int, Vector], modulus: int, most: int, step: int = 1) -> dict[int, Vector]:
        """The combinations of some choices of the parameters that satisfy every so many of the other equations.

        There is one for each free choice, which is 1 there and 0 at the other free ones. At most ``most`` are not free.
        """
        columns, rows, values = self._substitute(choices.values(), modulus, np.s_[len(self.pivots) :: step])
        free: dict[int, Vector] = {name: {name: 1} for name in choices}
        names = list(choices)
        for block in _blocks(rows, columns, values):
            for (leading, _), *rest in _echelon(*block, modulus, most - len(choices) + len(free)):
                del free[names[leading]]
                for j, x in rest:
                    free[names[j]][names[leading]] = -int(x) if modulus else -ratio(x.p, int(x.q))
        return free


def _places(size: int, first: Array) -> Array:
    """Where each index goes if these come first, and the others keep their order."""
    places = np.full(size, -1, np.int32)
    places[first] = np.arange(len(first))
    places[places < 0] = np.arange(len(first), size)
    return places


def _blocks(rows: Array, columns: Array, values: Array) -> Iterable[tuple[Array, Array, Array]]:
    """The entries of each block of a matrix that may fall apart, as that of many separate holes does."""
    if (width := int(columns.max(initial=-1)) + 1) < 200:
        return [(rows, columns, values)] if width else []
    some_column = np.zeros(rows.max() + 1, np.int64)
    some_column[rows] = columns
    links = np.stack(np.divmod(np.unique(some_column[rows] * width + columns), width), axis=1)
    blocks = np.array(bare_igraph(width, links).connected_components().membership)[columns]
    order = np.argsort(blocks, kind="stable")
    parts = np.split(order, np.flatnonzero(np.diff(blocks[order])) + 1)
    return ((rows[part], columns[part], values[part]) for part in parts)


def _echelon(rows: Array, columns: Array, values: Array, modulus: int, most: int) -> list[list[tuple[int, Any]]]:
    """For each row of the reduced echelon form, its columns and values other than 0.

    A tall matrix is taken in slices of rows from all over it, so that one of full rank is done after the first.
    """
    names, rows = np.unique(columns), np.unique(rows, return_inverse=True)[1]
    height, width = int(rows.max()) + 1, len(names)
    slices = -(-height // (4 * width + 200))
    size = -(-height // slices)
    check_memory((size + min(width, height)) * width, 60, "entries of a dense matrix")
    by_slice = Sparse.of(slices, rows % slices, rows // slices * width + np.searchsorted(names, columns), values)
    echelon: list[list[Any]] = []  # of FLINT's numbers
    for i in tracked(range(slices), "elimination", slices):
        span, dense = slice(*by_slice.offsets[i : i + 2]), np.zeros(size * width, values.dtype)
        dense[by_slice.indices[span]] = by_slice.values[span]
        reduced, rank = flint_matrix(modulus, echelon + dense.reshape(size, width).tolist()).rref()
        if rank > len(echelon):
            echelon = [[reduced[a, b] for b in range(width)] for a in range(rank)]
        if rank == min(most, width):
            break
    return [[(j, x) for j, x in zip(names.tolist(), row, strict=True) if x != 0] for row in echelon]


@Kernel
def _choose_pivots(
    by_row: Sparse, by_column: Sparse, unknowns: Int32_1D, is_open: Bool_1D, queues: Int32_2D, ends: Int64_2D,
    pivots: Int32_2D,
) -> int:  # fmt: skip
    """The two queues hold the rows that have come down to one unknown and to two. A parameter is taken from one of the
    latter if possible, since it then settles a second unknown."""
    count = 0
    for spare in range(len(is_open)):
        while is_open[spare]:
            column, queue = spare, 0 if ends[0, 0] < ends[0, 1] else 1
            if ends[queue, 0] < ends[queue, 1]:
                row = queues[queue, ends[queue, 0]]
                ends[queue, 0] += 1
                if unknowns[row] != queue + 1:
                    continue
                e = by_row.offsets[row]
                while not is_open[by_row.indices[e]]:
                    e += 1
                column = by_row.indices[e]
                if queue == 0:
                    if abs(by_row.values[e]) != 1:
                        continue
                    pivots[count, 0], pivots[count, 1] = row, column
                    count += 1
            is_open[column] = False
            for e in range(by_column.offsets[column], by_column.offsets[column + 1]):
                row = by_column.indices[e]
                unknowns[row] -= 1
                if 1 <= unknowns[row] <= 2:
                    queue = unknowns[row] - 1
                    queues[queue, ends[queue, 1]] = row
                    ends[queue, 1] += 1
    return count


class _Task(NamedTuple):
    pivots: int
    modulus: int
    bound: int
    is_wanted: Bool_1D  # for each row, whether its values are


@Kernel
def _propagate(
    columns: Sparse, starts: Sparse, task: _Task, sums: Int64_1D, is_touched: Bool_1D,
    places: Int32_2D, values: Int64_1D, done: int, used: int, budget: int,
) -> tuple[int, int]:  # fmt: skip
    """Returns how many starts are done, or −1 at the bound, and the entries made. ``sums`` is 0 before and after."""
    while done < len(starts.offsets) - 1 and budget > 0 and used + len(sums) <= len(values):
        for s in range(starts.offsets[done], starts.offsets[done + 1]):
            _add_column(columns, starts.indices[s], starts.values[s], sums, is_touched)
        budget -= len(is_touched)
        for block in range(len(is_touched)):
            if not is_touched[block]:
                continue
            budget -= 4 << _BLOCK
            for row in range(block << _BLOCK, min((block + 1) << _BLOCK, len(sums))):
                x, sums[row] = sums[row], 0
                if x != 0 and (task.is_wanted[row] or row < task.pivots):
                    x = x % task.modulus if task.modulus else x
                    if 0 < task.bound <= abs(x):
                        return -1, 0
                    if x != 0 and task.is_wanted[row]:
                        places[used, 0], places[used, 1], values[used] = done, row, x
                        used += 1
                    if x != 0 and row < task.pivots:
                        _add_column(columns, row, x, sums, is_touched)
            is_touched[block] = False
        done += 1
    return done, used


@subroutine
def _add_column(columns: Sparse, j: int, x: int, sums: Int64_1D, is_touched: Bool_1D) -> None:
    for e in range(columns.offsets[j], columns.offsets[j + 1]):
        sums[columns.indices[e]] += int(columns.values[e]) * x
        is_touched[columns.indices[e] >> _BLOCK] = True
