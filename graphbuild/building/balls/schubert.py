"""The ball around the standard lattice, cut into Schubert cells, in which a vertex is a string of digits.

Order the monomials z^k e_i by the place k d + i. A lattice between z^r R^d and R^d has one basis in which
column j starts with z^λ_j e_j, and every later term is a digit times a z^k e_i with k < λ_i. All digits are
free, so the number of a vertex is its digits read in base q, and no lattice is ever looked up.

Take representatives in R^d but not in zR^d. Then each edge joins an L to exactly one lattice between L and
z^-1 L ∩ R^d, and all of those lie in the ball.
"""

from bisect import bisect_right
from itertools import accumulate, combinations, product
from typing import Any, NamedTuple

import numpy as np

from graphbuild.building.neighbors import subspace_counts
from graphbuild.complexes.flag_complex import edges_in_order
from graphbuild.core.kernels import Int64_2D, Int64_3D, Kernel, subroutine
from graphbuild.core.limits import check_limit
from graphbuild.core.numbers import Array
from graphbuild.core.progress import progress
from graphbuild.fields.laurent import FiniteLaurentField
from graphbuild.fields.valued_field import Integral, ValuedField

Exponents = tuple[int, ...]


class SchubertCells:
    def __init__(self, field: ValuedField, q: int, rank: int, radius: int) -> None:
        self._field, self.q, self._d, self._r = field, q, rank, radius
        self.exponents = sorted((x for x in product(range(radius + 1), repeat=rank) if 0 in x), key=max)
        self._free = {x: self._list_free_digits(x) for x in self.exponents}
        self.starts = [0, *accumulate(q ** len(self._free[x]) for x in self.exponents)]

    def _list_free_digits(self, x: Exponents) -> list[tuple[int, int]]:
        d = self._d
        return [(j, m) for j in range(d) for m in range(x[j] * d + j + 1, max(x) * d) if m // d < x[m % d]]

    def _basis(self, cell: int, rest: Any) -> list[Any]:
        """For the vertex that comes so far after the start of the cell, or for an array of such."""
        d, q, x = self._d, self.q, self.exponents[cell]
        numbers = [0 * rest + q ** x[j] * (i == j) for j in range(d) for i in range(d)]
        for j, place in self._free[x]:
            rest, digit = divmod(rest, q)
            numbers[j * d + place % d] += digit * q ** (place // d)
        return numbers

    def basis(self, i: int) -> tuple[list[int], int]:
        """Its entries by columns, numbered as in a key; and its val det."""
        cell = bisect_right(self.starts, i) - 1
        return self._basis(cell, i - self.starts[cell]), sum(self.exponents[cell])

    def bases(self, ids: Array) -> Array:
        cells, numbers = np.searchsorted(self.starts, ids, "right") - 1, np.empty((len(ids), self._d**2), np.int64)
        order = np.argsort(cells, kind="stable")
        for some in np.split(order, np.flatnonzero(np.diff(cells[order])) + 1):
            cell = cells[some[0]]
            numbers[some] = np.column_stack(self._basis(cell, ids[some] - self.starts[cell]))
        return numbers.reshape(-1, self._d, self._d)

    def _digit_arithmetic(self) -> "_Digits":
        K, q, d, n = self._field, self.q, self._d, self._r + 1
        p, m, completion = K.residue_characteristic, K.degree, K._completion
        work, sums, carries = np.empty((d, n * d), np.int64), np.zeros((n * d, m), np.int64), int(not K.characteristic)
        # In a tree a step only drops a digit, so the arithmetic does not matter.
        if d == 2 or m * K.ramification == 1 or completion is None:
            return _Digits(q, p, carries, sums[:0], np.empty((0, 0, 0), np.int64), sums, work)
        basis, length = K._residue_basis(), 1 if isinstance(K, FiniteLaurentField) else n

        def times_basis(a: Integral) -> list[list[int]]:
            numbers = (completion.number(completion.cut(completion.embed(a * b, n), length)) for b in basis)
            return [[number // p**k % p for k in range(length * m)] for number in numbers]

        coordinates = np.arange(q)[:, None] // p ** np.arange(m) % p
        multiples = np.tensordot(coordinates, np.array(list(map(times_basis, basis))), 1)
        multiples = np.concatenate([multiples, [times_basis(K._integral(p))]])
        return _Digits(q, p, carries, coordinates, multiples, sums, work)

    def edges(self) -> Array:
        q, d = self.q, self._d
        if not self._r:
            return edges_in_order([])
        start = dict(zip(self.exponents, self.starts, strict=False))
        total = sum(q ** len(self._free[x]) * (sum(subspace_counts(d - x.count(0), q)) - 1) for x in self.exponents)
        check_limit("simplices", total, "the ball has {} edges", "ask only for the count")
        free = {x: np.array(digits, np.int64).reshape(-1, 2) for x, digits in self._free.items()}
        digits = self._digit_arithmetic()
        edges, done, size = np.empty((total, 2), np.int64), 0, max(1, 2**23 // digits.work.size)
        with progress("edges", total) as report:
            for x in self.exponents:
                high = sorted((j for j in range(d) if x[j]), key=lambda j: (x[j], j))
                for lowered in (J for size in range(len(high)) for J in combinations(high, size + 1)):
                    y = tuple(x[j] - (j in lowered) for j in range(d))
                    mixing = [(j, i) for j, i in combinations(high, 2) if j in lowered and i not in lowered]
                    cells, mixed = np.array([[*x, start[x]], [*y, start[y]]]), np.array(mixing, np.int64).reshape(-1, 2)
                    for first in range(0, count := q ** (len(free[x]) + len(mixing)), size):
                        out = edges[done : done + min(size, count - first)]
                        _rise(10 * total * digits.work.size, cells, free[x], free[y], mixed, digits, first, out)
                        report(done := done + len(out))
        return edges_in_order(edges)


class _Digits(NamedTuple):
    """How digits are multiplied and added, and the room for that."""

    q: int
    p: int
    carries: int  # whether p is z or 0, if there are no ``multiples``
    coordinates: Int64_2D  # the m of each digit, in the residue basis
    # Entry (c, b, tm + k) is coordinate k at z^t of digit c times basis member b. The last c is p, which carries.
    multiples: Int64_3D
    sums: Int64_2D  # the coordinates that are still to be added at each place; zero between two calls
    work: Int64_2D  # the digits of a basis, by column and place


@subroutine
def _spread(factor: int, c: int, b: int, place: int, d: int, digits: _Digits) -> None:
    """Add a multiple of a row of ``multiples`` to the sums from that place on."""
    sums, (size, m) = digits.sums, digits.sums.shape
    for start in range(0, digits.multiples.shape[2], m):
        for k in range(m if place < size else 0):
            sums[place, k] += factor * digits.multiples[c, b, start + k]
        place += d


@subroutine
def _add_multiple(j: int, i: int, c: int, shift: int, digits: _Digits) -> None:
    """Add c z^(shift/d) times column i to column j. A negative c is minus the digit -c."""
    (q, p, carries, coordinates, multiples, sums, work), (d, size) = digits, digits.work.shape
    for m in range(shift, size):
        x = work[i, m - shift]
        if len(multiples) == 0:
            total = work[j, m] + c * x
            if not 0 <= total < q:
                if carries and m + d < size:
                    work[j, m + d] += total // q
                total %= q
            work[j, m] = total
        elif x or multiples.shape[2] > multiples.shape[1]:
            for b in range(sums.shape[1] if x else 0):
                if coordinates[x, b]:
                    _spread(coordinates[x, b] if c > 0 else -coordinates[x, b], abs(c), b, m, d, digits)
            total, unit = 0, 1
            for k in range(sums.shape[1]):
                y, sums[m, k] = sums[m, k] + coordinates[work[j, m], k], 0
                if not 0 <= y < p:
                    if multiples.shape[2] > multiples.shape[1]:
                        _spread(y // p, q, k, m, d, digits)
                    y %= p
                total, unit = total + y * unit, unit * p
            work[j, m] = total


@Kernel
def _rise(
    cells: Int64_2D, free: Int64_2D, new_free: Int64_2D, mixing: Int64_2D, digits: _Digits, first: int, out: Int64_2D
) -> None:
    """Edges between two cells, each given as its exponents and its first id. The digits of an edge's number are those
    of its lower lattice, and then those of the echelon form that mixes the columns before they are divided by z."""
    work, (d, size), q = digits.work, digits.work.shape, digits.q
    for e in range(len(out)):
        for j in range(d):
            for m in range(size):
                work[j, m] = 0
            work[j, cells[0, j] * d + j] = 1
        rest, unit = first + e, 1
        for f in range(len(free)):
            work[free[f, 0], free[f, 1]] = rest % q
            rest, unit = rest // q, unit * q
        out[e, 0] = cells[0, d] + (first + e) % unit
        for f in range(len(mixing)):
            if rest % q:
                _add_multiple(mixing[f, 0], mixing[f, 1], rest % q, 0, digits)
            rest //= q
        for j in range(d):
            if cells[1, j] < cells[0, j]:
                for m in range(size):
                    work[j, m] = work[j, m + d] if m + d < size else 0
        for j in range(d):
            for m in range(cells[1, j] * d + j + 1, size - d):
                if work[j, m]:
                    i = m % d
                    shift = m - i - cells[1, i] * d
                    if shift >= 0:
                        _add_multiple(j, i, -work[j, m], shift, digits)
        number = 0
        for f in range(len(new_free) - 1, -1, -1):
            number = number * q + work[new_free[f, 0], new_free[f, 1]]
        out[e, 1] = cells[1, d] + number
