"""The valuations of all maximal minors of a matrix, by Laplace expansion along one row after another. They stand in
the order of the bitsets of their columns.

Most take only a few words of cut-off arithmetic. The least valuation t of a term of a minor is found tropically. The
expansion then gives z^-t times the minor modulo z^N, with no loss. Where that is not zero, the valuation is certain.
"""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import accumulate
from operator import add, mul, sub
from typing import NamedTuple

import numpy as np

from graphbuild.core.kernels import Int32_1D, Int64_1D, Int64_2D, Kernel
from graphbuild.core.numbers import Array
from graphbuild.core.progress import progress, tracked
from graphbuild.fields.cutoff.elimination import products
from graphbuild.fields.cutoff.reduction import PRIME_BITS, WordMatrix, first_prime, proved, ring_of
from graphbuild.fields.cutoff.ring import Ring, order, shift, subtract_product, word_type
from graphbuild.fields.matrix import Matrix
from graphbuild.fields.tableau import Tableau
from graphbuild.fields.valued_field import Integral
from graphbuild.tropical.matroids.value_table import NO_BASIS, binomials

OPEN = NO_BASIS - 1  # a valuation that is not yet known

_LENGTHS = (1, 4, 16)  # in words; a longer product costs as much as an exact one
_EXACT_STEPS = 300  # of an exact product of short entries
_NO_TERM = 2**61


def exact_orders(tableau: Tableau, orders: Array | None = None) -> Array:
    """For the scaled columns of a tableau of two rows or more. Given some ``orders``, it fills in those still OPEN."""
    k, n, order = len(tableau.rows), len(tableau.scales), tableau.order
    orders = np.full(math.comb(n, k), OPEN, dtype=np.int64) if orders is None else orders
    if OPEN not in orders:
        return orders
    minors, scales = list(tableau.rows[0]), np.array([scale._order for scale in tableau.scales])
    subsets, faces, done = np.arange(n)[None], np.zeros((1, n), dtype=np.int64), 0
    with progress("minors", sum(math.comb(n, i) for i in range(2, k + 1))) as report:
        for i, row in enumerate(tableau.rows[1:], 1):
            larger, blocks = list[Integral](), []
            for j in range(i, n):
                # The subsets that end in j: their elements, and the places of what is left without each.
                start, count = math.comb(j, k), math.comb(j, i)
                wanted = np.arange(count) if i < k - 1 else np.flatnonzero(orders[start : start + count] == OPEN)
                elements = np.vstack([subsets[:, wanted], np.full(len(wanted), j)])
                places = np.vstack([faces[:, wanted] + count, wanted])
                block = _expanded(row, minors, elements, places)
                if i < k - 1:
                    larger += block
                    blocks.append((elements, places))
                else:
                    pairs = zip(block, scales[elements].sum(axis=0).tolist(), strict=True)
                    orders[start + wanted] = [order(x) + scale if x else NO_BASIS for x, scale in pairs]
                report(done := done + count)
            if blocks:
                minors, (subsets, faces) = larger, map(np.hstack, zip(*blocks, strict=True))
    return orders


def _expanded(row: Sequence[Integral], minors: list[Integral], elements: Array, places: Array) -> Iterator[Integral]:
    total: Iterator[Integral] = iter(())
    for i, (columns, rest) in enumerate(zip(elements.tolist(), places.tolist(), strict=True)):
        terms = map(mul, map(row.__getitem__, columns), map(minors.__getitem__, rest))
        total = map(sub if i % 2 else add, total, terms) if i else terms
    return (x for x in total)  # a generator lets Ctrl-C through


def word_orders(matrix: Matrix) -> Array:
    """The precision rises while many are OPEN and words cost less than exact products."""
    (d, n), field, m = matrix.shape, matrix.field, len(matrix.field._residue_basis())
    columns = [[x.shifted(-x._order) for x in column] for column in matrix.columns]
    units, bits = WordMatrix(field, [[*column, *(-x for x in column)] for column in columns]), 0
    if field.residue_size is None:
        # A coefficient of a minor is at most the product, over its columns, of the sum of all absolute values
        # of coefficients there. With the greatest of m multiples of each entry, Cauchy's inequality bounds its
        # square by dm^2 times the greatest height.
        heights = sorted(max(units.heights[j * m : j * m + m]) for j in range(n))
        bits = sum(h + (d * m * m).bit_length() for h in heights[-d:]) // 2 + 1
    orders, word = np.full(math.comb(n, d), OPEN, dtype=np.int64), ring_of(field, first_prime(field), 1)
    for length in _LENGTHS if word_type(word) is not object else ():
        ring = ring_of(field, word.prime, length * word.precision)
        steps = (bits // PRIME_BITS + 1) * products(1, ring)
        if steps > _EXACT_STEPS or 32 * np.count_nonzero(orders == OPEN) < len(orders):
            break
        (orders,), _ = proved(field, bits, partial(_refined, matrix, units, orders, ring.precision))
    return orders


def _refined(matrix: Matrix, units: WordMatrix, orders: Array, precision: int, prime: int) -> tuple[Array]:
    """A copy, with those of the open valuations that this precision shows."""
    (d, n), m, ring = matrix.shape, len(matrix.field._residue_basis()), ring_of(matrix.field, prime, precision)
    # One array of m parts each: the multiples of the entries by the residue basis, with either sign; the minors
    # of the first 0, 1, ..., d - 1 rows; the minor in hand; and a spare.
    starts = list(accumulate([2 * d * n * m, *(math.comb(n, k) for k in range(d))]))
    w = np.zeros((starts[-1] + 2) * m * ring.words, dtype=word_type(ring))
    entries = units.cut(ring).reshape(n, m, 2 * d, m, ring.words).transpose(2, 0, 1, 3, 4)
    w[: entries.size], w[entries.size] = entries.ravel(), 1
    lows, orders, C = np.zeros(starts[-1] + 1, dtype=np.int64), orders.copy(), binomials(n, d)
    lows[: d * n] = [x._order if x else _NO_TERM for row in matrix.rows for x in row]
    cost, faces = products(d * m * m, ring), np.empty(d, dtype=np.int64)
    step = max(2**25 // cost, 1)
    for k in range(1, d + 1):
        subset, count = np.arange(k, dtype=np.int64), math.comb(n, k)
        for start in tracked(range(0, count, step), "blocks of minors", -(-count // step)):
            places = _Places(starts[k - 1], starts[k], start, min(start + step, count))
            _expand(cost * len(orders), w, lows, orders, C, subset, faces, places, m, ring)
    return (orders,)


class _Places(NamedTuple):
    """Where the minors of the size before begin, and those of this size; and which of these are to be expanded."""

    smaller: int
    larger: int
    start: int
    end: int


@Kernel
def _expand(
    w: Int32_1D, lows: Int64_1D, orders: Int64_1D, C: Int64_2D, subset: Int64_1D, faces: Int64_1D, places: _Places,
    m: int, ring: Ring,
) -> None:  # fmt: skip
    """Expand the minors from ``start`` to ``end`` along their last row. ``subset`` moves on with them."""
    smaller, larger, start, end = places
    k, d, n, spare = len(subset), len(faces), C.shape[1] - 1, len(w) // ring.words - 1
    for place in range(start, end):
        if k < d or orders[place] == OPEN:
            to, low, face = larger + place if k < d else larger, _NO_TERM, smaller
            for i in range(1, k):
                face += C[i, subset[i]]
            for i in range(k):
                faces[i] = face
                if lows[(k - 1) * n + subset[i]] < _NO_TERM and lows[face] < _NO_TERM:
                    low = min(low, lows[(k - 1) * n + subset[i]] + lows[face])
                if i + 1 < k:
                    face += C[i + 1, subset[i]] - C[i + 1, subset[i + 1]]
            lows[to] = low
            for i in range(to * m * ring.words, (to + 1) * m * ring.words):
                w[i] = 0
            for i in range(k if low < _NO_TERM else 0):
                gap = lows[(k - 1) * n + subset[i]] + lows[faces[i]] - low
                entry = (k - 1 + i % 2 * d) * n + subset[i]
                for a in range(m if gap < ring.precision else 0):
                    factor = faces[i] * m + a
                    if gap:
                        shift(w, spare, factor, 1, gap, ring)
                    for part in range(m):
                        subtract_product(w, to * m + part, spare if gap else factor, (entry * m + a) * m + part, ring)
            if k == d:
                depth = ring.precision
                for part in range(m):
                    depth = min(depth, order(w, to * m + part, ring))
                orders[place] = NO_BASIS if low == _NO_TERM else low + depth if depth < ring.precision else OPEN
        i = 0
        while i + 1 < k and subset[i] + 1 == subset[i + 1]:
            subset[i] = i
            i += 1
        subset[i] += 1
