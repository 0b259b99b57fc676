"""Many keys as the rows of an array, and the kernels that work on them.

A row has the entries of a Hermite form down to the diagonal, column by column, and then val det. A function here
returns None where machine words would lose to a loop over single classes.
"""

from collections.abc import Callable, Iterable
from functools import cache, lru_cache
from operator import itemgetter

import numpy as np

from graphbuild.core.cores import in_parallel
from graphbuild.core.kernels import Buffer, Int32_1D, Int64_1D, Int64_2D, Int64_3D, Kernel, subroutine
from graphbuild.core.numbers import Array, integer_array, magnitude
from graphbuild.core.progress import tracked
from graphbuild.core.row_table import empty_table, slot
from graphbuild.fields.completion import Completion, Key
from graphbuild.fields.cutoff import elimination
from graphbuild.fields.cutoff.numbers import numbers_of, parts_of, words_of
from graphbuild.fields.cutoff.reduction import key_ring
from graphbuild.fields.cutoff.ring import FULL, LONG_WORD, Ring, subtract_product, zero_words
from graphbuild.fields.integral_form import IntegralForm
from graphbuild.fields.valued_field import ValuedField

_FEW = 2**16  # d³ times the classes of a job that is done before kernels are loaded
_SLICE = 2**22  # steps in one call of a kernel
# The most steps for a product of entries. Single classes are cheaper over Z_p, where FLINT has a Hermite form.
_MOST_STEPS = 1200, 60


@cache
def _triangle(d: int) -> list[int]:
    """Where the entries of a row stand in a key."""
    return [j * d + i for j in range(d) for i in range(j + 1)]


@cache
def _unpacking(d: int) -> Callable[[list[int]], Key]:
    """From a row that has a 0 appended."""
    take = itemgetter(*(j * (j + 1) // 2 + i if i <= j else -1 for j in range(d) for i in range(d)))
    return take if d > 1 else lambda row: (row[0],)


def row_of(key: Key, index: int, d: int) -> tuple[int, ...]:
    return *map(key.__getitem__, _triangle(d)), index


def key_of(row: list[int], d: int) -> tuple[Key, int]:
    return _unpacking(d)([*row, 0]), row[-1]


def stacked(rows: Iterable[tuple[int, ...]], d: int) -> Array:
    return integer_array(list(rows)).reshape(-1, len(_triangle(d)) + 1)


@lru_cache(maxsize=64)
def _multiplication(C: Completion, p: int, m: int, n: int) -> Array:
    """Entry (i, j, k) is part k of the product of the members i and j of the residue field's basis, modulo z^n."""
    basis = [C.numbered(p**i) for i in range(m)]
    return parts_of(integer_array([[C.number(C.cut(x * y, n)) for x in basis] for y in basis]), p, n, m)


class InWords:
    """Rows as matrices over R/z^N and back. A residue field GF(p^m) is taken apart by restriction of scalars."""

    def __init__(self, completion: Completion, rank: int, degree: int, ring: Ring) -> None:
        self._completion, self._d, self._m, self._ring = completion, rank, degree, ring

    @staticmethod
    def of(field: ValuedField, rank: int, count: int, index: int) -> "InWords | None":
        """For so many matrices, whose determinants have at most that valuation."""
        completion, m = field._completion, field.degree
        few = _FEW if m * field.ramification == 1 else _FEW // 4  # single classes are dearer over an extension
        if not completion or count * rank**3 < few or rank * index > completion.most_index:
            return None
        if (ring := key_ring(field, index + 1)) is None or ring.prime >= LONG_WORD:
            return None
        if ring.carries and m > 1 and (ring.words > 1 or m * ring.base**2 >= FULL):  # as ``_spread`` needs
            return None
        is_dear = elimination.products(m**3, ring) > _MOST_STEPS[ring.carries and m == 1]
        return None if is_dear else InWords(completion, rank, m, ring)

    def _spread(self, numbers: Array) -> Array:
        """From the entries by matrix, column and row."""
        words, d, m = words_of(numbers, self._ring, self._m), self._d, self._m
        if m > 1:
            table = _multiplication(self._completion, self._ring.prime, m, self._ring.digits)
            words = (np.einsum("ijk,ncrjw->ncirkw", table, words) % self._ring.base).astype(np.int32)
        return words.reshape(len(numbers), d * m, d * m, -1)

    def _matrices(self, rows: Array, transposed: bool = False) -> Array:
        numbers = np.zeros((len(rows), self._d, self._d), rows.dtype)
        numbers.reshape(len(rows), -1)[:, _triangle(self._d)] = rows[:, :-1]
        return self._spread(numbers.swapaxes(1, 2) if transposed else numbers)

    def _rows(self, matrices: Array) -> Array:
        """Of the classes that the matrices span."""
        d, m, q = self._d, self._m, self._ring.prime**self._m
        forms = elimination.hermite_forms(matrices, self._ring)
        entries = forms.matrices[:, ::m].reshape(len(matrices), d * d, m, -1)[:, _triangle(d)]
        rows = np.column_stack([numbers_of(entries, self._ring), forms.orders.sum(axis=1) // m])
        inside = np.flatnonzero(forms.orders.min(axis=1))
        while len(inside := inside[(rows[inside, :-1] % q == 0).all(axis=1)]):
            rows[inside, :-1] //= q
            rows[inside, -1] -= d
        return rows

    def _sliced(self, work: Callable[[slice], Array], count: int) -> Array:
        size = max(1, _SLICE // elimination.products((self._d * self._m) ** 3, self._ring))
        slices = [slice(start, start + size) for start in range(0, count, size)]
        return integer_array(np.concatenate(list(tracked(in_parallel(work, slices), "slices", len(slices)))))

    def _products(self, b: Array, rows: Array) -> Array:
        """Of each matrix of a stack, or of a single one, with the Hermite form of a row. The sign does not matter."""
        a, ring = self._matrices(rows), self._ring
        w, d = np.concatenate([np.zeros(a.size, a.dtype), a.ravel(), b.ravel()]), a.shape[1]
        _subtract_products(elimination.products(len(a) * d**3, ring), w, len(a), d, int(len(b) > 1), ring)
        return self._rows(w[: a.size].reshape(a.shape))

    def spanned(self, bases: Callable[[slice], Array], count: int) -> Array:
        """From any bases, as the numbers of their entries by column and row."""
        return self._sliced(lambda s: self._rows(self._spread(bases(s))), count)

    def images(self, form: IntegralForm, rows: Array) -> Array:
        C, n, d = self._completion, self._ring.precision, self._d
        g = self._spread(integer_array([C.number(C.cut(x, n)) for x in C.entries(form.image(n))]).reshape(1, d, d))
        return self._sliced(lambda s: self._products(g, rows[s]), len(rows))

    def products(self, rows: Array, left: Array, factors: Array, right: Array) -> Array:
        """Of the Hermite forms rows[left] and factors[right]."""
        return self._sliced(lambda s: self._products(self._matrices(rows[left[s]]), factors[right[s]]), len(left))

    def duals(self, rows: Array) -> Array:
        def work(s: slice) -> Array:
            return self._rows(elimination.inverses(self._matrices(rows[s], transposed=True), self._ring))

        return self._sliced(work, len(rows))

    def positions(self, a: Array, b: Array) -> Array:
        """Row by row, the ascending exponents of the elementary divisors, with the least made 0."""

        def work(s: slice) -> Array:
            first, second = (self._matrices(rows[s]).swapaxes(1, 2) for rows in (a, b))
            exponents = elimination.elementary_divisors(elimination.solved(first, second, self._ring), self._ring)
            return exponents[:, :: self._m] - exponents[:, :1]

        return self._sliced(work, len(a))


@Kernel
def _subtract_products(w: Int32_1D, count: int, d: int, stride: int, ring: Ring) -> None:
    for m in range(count):
        out, a, b = m * d * d, (count + m) * d * d, (2 * count + m * stride) * d * d
        for i in range(d):
            for k in range(d):
                for j in range(d if zero_words(w, a + i * d + k, ring) < ring.words else 0):
                    subtract_product(w, out + i * d + j, a + i * d + k, b + k * d + j, ring)


def _short_table(field: ValuedField, d: int, rows: Array, index: int) -> Array | None:
    """The ``_multiplication`` with its least entries, if nothing wraps when ``_neighbors`` uses it."""
    C, p, m = field._completion, field.residue_characteristic, field.degree
    if not (C and field.ramification == 1 and key_ring(field, 1) and magnitude(rows) * C.size**2 < FULL):
        return None
    modulus = p ** (n := 1 if field.characteristic else index + 1)
    table = [x - modulus * (2 * x > modulus) for x in _multiplication(C, p, m, n).ravel().tolist()]
    # Each step of a reduction adds at most so many times the largest part, measured by the diagonal.
    growth = m * m * max(map(abs, table))
    fits = 2 * p ** (_digits(rows, C.size) + 1) * d * (growth + 1) ** d < FULL
    return np.array(table, np.int64).reshape(m, m, m) if fits else None


def _digits(rows: Array, q: int) -> int:
    largest = magnitude(rows)
    return next(k for k in range(64) if q**k > largest)


def _in_parts(rows: Array, p: int, m: int) -> Array:
    """Each entry of a row becomes m numbers."""
    entries = rows[:, :-1] if m == 1 else parts_of(rows[:, :-1], p, _digits(rows, p**m), m)
    return np.column_stack([entries.reshape(len(rows), -1), rows[:, -1]])


def neighbor_rows(field: ValuedField, d: int, rows: Array, echelons: Array, ranges: Array) -> Array | None:
    """For each row in turn, its products with the echelon forms from a start to a stop."""
    firsts = np.append(0, np.cumsum(sizes := ranges[:, 1] - ranges[:, 0]))  # where the products of each row begin
    count, index = int(firsts[-1]), int(rows[:, -1].max()) + d
    if (table := _short_table(field, d, rows, index)) is not None:
        out, size = np.empty((count, rows.shape[1]), np.int64), max(1, _SLICE * len(rows) // (count * d**3))
        ring, m = key_ring(field, 1), field.degree
        rows, echelons = (_in_parts(some, field.residue_characteristic, m) for some in (rows, echelons))

        def work(start: int) -> None:
            s = slice(start, min(start + size, len(rows)))
            part, w = out[firsts[start] : firsts[s.stop]], np.empty(2 * rows.shape[1], np.int64)
            _neighbors(len(part) * d**3 * m * m, rows[s], echelons, ranges[s], part, table, w, d, ring)

        for _ in tracked(in_parallel(work, starts := range(0, len(rows), size)), "slices", len(starts)):
            pass
        return out
    if not (words := InWords.of(field, d, count, index)):
        return None
    left = np.repeat(np.arange(len(rows)), sizes)
    return words.products(rows, left, echelons, np.arange(count) + (ranges[:, 0] - firsts[:-1])[left])


@subroutine
def _plus_multiple(x: int, c: int, y: int, q: int, carries: int) -> int:
    """x + c y for numbers of parts. Over GF(q)[[z]] the factor is a constant, and digits add without carry."""
    if carries or (c == 1 and x == 0):
        return x + c * y
    total, power = 0, 1
    while y:
        high_x, high_y = x // q, y // q
        digit = x - high_x * q + c * (y - high_y * q)
        total += (digit if digit < q else digit - q if digit < 2 * q else digit % q) * power
        x, y, power = high_x, high_y, power * q
    return total + x * power


@subroutine
def _lower(out: Buffer, n: int, d: int, q: int) -> None:
    """Divide row n by z, if it lies in zR^d."""
    last = out.shape[1] - 1
    for i in range(last):
        if out[n, i] % q:
            return
    for i in range(last):
        out[n, i] //= q
    out[n, last] -= d


@subroutine
def _add_column(w: Buffer, to: int, at: int, end: int, factor: int, i: int, table: Buffer, ring: Ring) -> None:
    """Add the entries from ``at`` to ``end``, times a multiple of member i of the residue field's basis."""
    m, p, carries = len(table), ring.prime, ring.carries
    for j in range(m):
        for k in range(m):
            c, source, target = factor * table[i, j, k], at + j, to + k
            c = c if carries or c >= 0 else c + p if c >= -p else c % p
            while c != 0 and source < end:
                w[target] = _plus_multiple(w[target], c, w[source], p, carries)
                source, target = source + m, target + m


@subroutine
def _number(w: Buffer, at: int, m: int, p: int, q: int) -> int:
    """That of an entry, from its parts."""
    total = 0
    for k in range(m - 1, -1, -1):
        total, x, power = total * p, w[at + k], 1
        while x:
            total, x, power = total + x % p * power, x // p, power * q
    return total


@Kernel
def _neighbors(
    rows: Int64_2D, forms: Int64_2D, ranges: Int64_2D, out: Int64_2D, table: Int64_3D, w: Int64_1D, d: int, ring: Ring
) -> None:
    """A product of triangular matrices needs no pivot: each column is only reduced by those before it.

    ``w`` holds the product and the row, each entry in its m parts.
    """
    m, p, last = len(table), ring.prime, out.shape[1] - 1
    n, q, size = 0, p**m, last * m
    for v in range(len(rows)):
        for k in range(size):
            w[size + k] = rows[v, k]
        for e in range(ranges[v, 0], ranges[v, 1]):
            for j in range(d):
                at = j * (j + 1) // 2 * m
                power = forms[e, at + j * m]
                for k in range(at, at + (j + 1) * m):
                    w[k] = w[size + k] * power
                for i in range(j - 1, -1, -1):
                    other = i * (i + 1) // 2 * m
                    diagonal = w[other + i * m]
                    # The column of the row is added, and that of the product reduces. A single call is inlined.
                    for source in size + other, other:
                        for k in range(m):
                            x, c = w[at + i * m + k], forms[e, at + i * m + k]
                            c = c if source > other else 0 if 0 <= x < diagonal else -(x // diagonal)
                            if c:
                                _add_column(w, at, source, source + (i + 1) * m, c, k, table, ring)
            for k in range(last):
                out[n, k] = w[k] if m == 1 else _number(w, k * m, m, p, q)
            out[n, last] = rows[v, size] + forms[e, size]
            _lower(out, n, d, q)
            n += 1


def may_be_adjacent(a: Array, b: Array, d: int, q: int) -> Array:
    """Row by row, whether one diagonal is the other, with some entries times z."""
    x, y = (rows[:, [j * (j + 3) // 2 for j in range(d)]] for rows in (a, b))
    if q >= FULL:
        x, y = x.astype(object), y.astype(object)
    return ((x == y) | (x // q == y)).all(axis=1) | ((x == y) | (y // q == x)).all(axis=1)


def first_equal(rows: Array) -> Array:
    """For each row, the index of the first that equals it."""
    if rows.dtype == object:
        seen: dict[object, int] = {}
        items = zip(*rows.T.tolist(), strict=True) if rows.ndim == 2 else rows
        return np.array([seen.setdefault(item, i) for i, item in enumerate(items)], dtype=np.int64)
    rows, table, out = np.ascontiguousarray(rows), empty_table(len(rows)), np.empty(len(rows), np.int64)
    for start in range(0, len(rows), size := 2**20):
        stop = min(start + size, len(rows))
        _first_equal(4 * (stop - start) * rows.shape[1], rows, table, start, stop, out)
    return out


@Kernel
def _first_equal(rows: Int64_2D, table: Int64_1D, start: int, stop: int, out: Int64_1D) -> None:
    for row in range(start, stop):
        place = slot(rows, table, row)
        if table[place] < 0:
            table[place] = row
        out[row] = table[place]
