"""Finite local rings for kernels, and the subspaces of their free modules.

A ring is a sum of cyclic groups, of which 1 generates the first, with the products of their generators. An element is
the number whose digits are its coordinates. So Z/n holds its elements as themselves.

Any other ring cuts its elements into pieces of a few digits, and looks up the products of the pieces. Those are
*packed*: each digit has its own field of bits, with one to spare, so that a few operations add all digits at once.
"""

import math
from collections.abc import Sequence
from functools import reduce
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from graphbuild.core.errors import LimitError
from graphbuild.core.kernels import Buffer, Int32_1D, Int32_2D, Int64_1D, Int64_2D, Int64_3D, Kernel, subroutine
from graphbuild.core.limits import check_memory
from graphbuild.core.numbers import Array

_PIECE = 125  # values at most, unless it is one digit


class FiniteRing(NamedTuple):
    size: int
    characteristic: int
    inverses: Int32_1D  # 0 for what is no unit
    packed: Int64_1D  # each element
    pieces: Int32_2D  # for the place of a piece and its packed digits: its number
    values: Int32_2D  # and the element that it is
    products: Int64_2D  # of any two pieces, packed
    width: int  # of the field of a digit
    shift: int  # the bits of a piece
    radices: int  # packed
    spare: int  # the top bit of each field

    @staticmethod
    def of(radices: Sequence[int], table: Sequence[Sequence[Sequence[int]]]) -> "FiniteRing":
        """From the orders of the generators, which descend, and the digits of the product of each two."""
        size, n, width = math.prod(radices), len(radices), (radices[0] - 1).bit_length() + 1
        check_memory(size, 20, "residues of the level")
        if size >= 2**31 or n * width > 62:
            raise LimitError(f"a ring of {size:,} residues is past the limit: they must fit 32 bits")
        length = max(k for k in range(1, 8) if k == 1 or radices[0] ** k <= _PIECE)
        fields = 1 << width * np.arange(n)
        tables = _tables(radices if n > 1 else [1], np.array(table), length, fields)  # Z/n needs none
        packing = width, length * width, int(fields @ radices), int(fields.sum()) << width - 1
        ring = FiniteRing(size, radices[0], np.zeros(size, np.int32), *tables, *packing)
        _invert(4 * size * ring.cost, ring)
        return ring

    @property
    def cost(self) -> int:
        """The steps of a product."""
        return 5 * len(self.values) * (len(self.values) + 1)

    def product(self, a: Array, b: Array) -> Array:
        found, (a, b) = np.zeros((len(a), b.shape[1]), np.int64), (np.ascontiguousarray(x, np.int64) for x in (a, b))
        _product(found.size * len(b) * self.cost, self, a, b, found)
        return found

    def subspace_images(self, matrix: Array, rows: Array) -> Array:
        """Of subspaces, as rows that list a basis and end with its *volume*. The images have their echelon forms.

        The volume is 0, or a unit by which the exterior product of the basis is multiplied. So a line with a volume is
        a vector. An image that is not free of the same rank gets the volume 0.
        """
        images = np.empty_like(rows)
        _each_image(rows.size * 2 * len(matrix) * self.cost, self, np.ascontiguousarray(matrix[None]), rows, images)
        return images


def _tables(radices: Sequence[int], table: Array, length: int, fields: Array) -> tuple[Array, Array, Array, Array]:
    """The ``packed``, ``pieces``, ``values`` and ``products`` of a ring whose pieces have so many digits."""
    places = np.cumprod([1, *radices])
    blocks = [np.arange(0, end, start) for start, end in pairwise([*places[:-1:length], places[-1]])]
    elements, where = np.concatenate(blocks), np.repeat(range(len(blocks)), list(map(len, blocks)))
    check_memory(len(elements) ** 2, 16 * len(radices), "products of residues")
    digits = elements[:, None] // places[:-1] % radices
    bits = digits @ fields // fields[where * length]
    pieces, values = np.zeros((2, len(blocks), bits.max() + 1), np.int32)
    pieces[where, bits], values[where, bits] = range(len(elements)), elements
    packed = reduce(lambda low, k: np.add.outer(digits[where == k] @ fields, low).ravel(), range(len(blocks)), 0)
    products = digits @ (np.tensordot(digits, table, 1) % radices) % radices @ fields
    return np.asarray(packed), pieces, values, products


@subroutine
def _packed_sum(a: int, b: int, radices: int, spare: int, width: int) -> int:
    """A digit reaches its spare bit, when that less its radix is added, if it has reached its radix."""
    carries = (a + b + spare - radices) & spare
    return a + b - (radices & (2 * carries - (carries >> width - 1)))


@subroutine
def _by_pieces(ring: FiniteRing, x: int, y: int, z: int) -> int:
    pieces, shift, mask = ring.pieces, ring.shift, (1 << ring.shift) - 1
    x, y, total, number = ring.packed[x], ring.packed[y], ring.packed[z], 0
    for i in range(len(pieces)):
        bits = x >> i * shift & mask
        if bits:
            for j in range(len(pieces)):
                product = ring.products[pieces[i, bits], pieces[j, y >> j * shift & mask]]
                total = _packed_sum(total, product, ring.radices, ring.spare, ring.width)
    for i in range(len(pieces)):
        number += ring.values[i, total >> i * shift & mask]
    return number


@subroutine
def _multiply_add(ring: FiniteRing, x: int, y: int, z: int) -> int:
    """xy + z."""
    if x == 0 or y == 0:
        return z
    if z == 0 and (x == 1 or y == 1):
        return x * y
    return (x * y + z) % ring.size if ring.size == ring.characteristic else _by_pieces(ring, x, y, z)


@Kernel
def _invert(ring: FiniteRing) -> None:
    """The powers of an element end in 0 or 1. In the second case they are, read backwards, their own inverses."""
    ring.inverses[1] = 1
    for x in range(2, ring.size):
        if ring.inverses[x] == 0:
            inverse, power = 1, x
            while power > 1:
                inverse, power = power, _multiply_add(ring, x, power, 0)
            a, b = (x, inverse) if power else (1, 1)
            while a != 1:
                ring.inverses[a] = b
                a, b = _multiply_add(ring, x, a, 0), _multiply_add(ring, inverse, b, 0)


@subroutine
def move_subspace(ring: FiniteRing, matrices: Buffer, g: int, given: Buffer, old: int, rows: Buffer, row: int) -> None:
    d, last = matrices.shape[1], rows.shape[1] - 1
    for start in range(0, last, d):
        for i in range(d):
            total = 0
            for j in range(d):
                total = _multiply_add(ring, matrices[g, i, j], given[old, start + j], total)
            rows[row, start + i] = total
    rows[row, last] = _multiply_add(ring, _echelon(ring, rows, row, last, d), given[old, last], 0)


@subroutine
def _echelon(ring: FiniteRing, rows: Buffer, row: int, end: int, d: int) -> int:
    """Reduce in place the vectors of length d that fill a row up to that end. Units are the pivots.

    Gives the determinant of the old basis in the new one, or 0 if they are no basis of a free summand.
    """
    done, determinant, minus = 0, 1, ring.characteristic - 1
    for i in range(d):
        pivot = done
        while pivot < end and ring.inverses[rows[row, pivot + i]] == 0:
            pivot += d
        if pivot == end:
            continue
        scale = ring.inverses[rows[row, pivot + i]]
        determinant = _multiply_add(ring, determinant, rows[row, pivot + i], 0)
        if pivot != done:
            determinant = _multiply_add(ring, minus, determinant, 0)
        for j in range(d):
            x = 1 if j == i else _multiply_add(ring, scale, rows[row, pivot + j], 0)
            rows[row, pivot + j] = rows[row, done + j]
            rows[row, done + j] = x
        for other in range(0, end, d):
            if other != done:
                factor = _multiply_add(ring, minus, rows[row, other + i], 0)
                for j in range(d):
                    rows[row, other + j] = _multiply_add(ring, factor, rows[row, done + j], rows[row, other + j])
        done += d
    return determinant if done == end else 0


@Kernel
def _product(ring: FiniteRing, a: Int64_2D, b: Int64_2D, found: Int64_2D) -> None:
    for i in range(len(a)):
        for j in range(b.shape[1]):
            for k in range(len(b)):
                found[i, j] = _multiply_add(ring, a[i, k], b[k, j], found[i, j])


@Kernel
def _each_image(ring: FiniteRing, matrix: Int64_3D, rows: Int64_2D, images: Int64_2D) -> None:
    for row in range(len(rows)):
        move_subspace(ring, matrix, 0, rows, row, images, row)
