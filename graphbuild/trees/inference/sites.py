"""Counting the sites at which two sequences differ, 64 at a time.

A letter is a code of a few bits, or UNKNOWN. A plane holds one bit of each site: plane[w, i] has the sites
64w, ..., 64w + 63 of sequence i. So a word of one sequence meets the same word of many others in one sweep.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from graphbuild.core.kernels import Int64_1D, Kernel, UInt64_1D, popcount
from graphbuild.core.numbers import Array

BASES = "AGCT"  # so bit 1 of a code tells pyrimidines from purines
RESIDUES = "ACDEFGHIKLMNPQRSTVWYUO"
UNKNOWN = 32
_LETTERS = 2**20  # packed at a time
_WORDS = 16  # of all sequences of a tile, which stay in the cache while each row meets them


class Planes:
    """An alignment by its planes. Its sites are the ``columns`` of the codes, by default all."""

    def __init__(self, codes: Array, bits: int, columns: Array | None = None) -> None:
        n, self.length = len(codes), codes.shape[1] if columns is None else len(columns)
        words, step = -(-self.length // 64), _LETTERS // max(self.length, 1) + 1
        packed = np.zeros((bits + 1, n, 8 * words), np.uint8)
        for i in range(0, n, step):
            some = codes[i : i + step] if columns is None else codes[i : i + step].take(columns, axis=1)
            marked: list[Array] = [some < UNKNOWN, *(some & 1 << k for k in range(bits))]
            for plane, marks in zip(packed, marked, strict=True):
                plane[i : i + step, : -(-self.length // 8)] = np.packbits(marks, axis=1)
        planes = np.ascontiguousarray(packed.view(np.uint64).transpose(0, 2, 1))
        self.known, self.bits = planes[0], planes[1:]
        self.is_complete = int(np.bitwise_count(self.known).sum()) == n * self.length

    @cached_property
    def bases(self) -> tuple[Array, ...]:
        """Where each of BASES stands."""
        low, high = self.bits
        return tuple(self.known & kind & which for kind in (~high, high) for which in (~low, low))

    @cached_property
    def purines(self) -> Array:
        return self.known & ~self.bits[1]

    @cached_property
    def frequencies(self) -> list[float]:
        counts = [int(np.bitwise_count(plane).sum()) for plane in self.bases]
        return [count / (sum(counts) or 1) for count in counts]


class Pairs(NamedTuple):
    """Some sequences against some others. Each count is a matrix of integers."""

    planes: Planes
    rows: range
    columns: range

    def both(self, first: Array, second: Array, differing: slice = slice(0)) -> Array:
        """The sites with the row in ``first`` and the column in ``second``; of any bits named, one must differ."""
        counts = np.zeros((len(self.rows), len(self.columns)), np.int64)
        bits, steps = self.planes.bits[differing], 4 * first.size * first.shape[1]
        tile = len(bits), first.shape[1], self.rows.start, self.columns.start, len(self.columns)
        _count(steps, first.ravel(), second.ravel(), bits.ravel(), *tile, counts.ravel())
        return counts

    def sites(self) -> Array | int:
        planes = self.planes
        return planes.length if planes.is_complete else self.both(planes.known, planes.known)

    def differences(self) -> Array:
        return self.both(self.planes.known, self.planes.known, slice(None))

    def transversions(self) -> Array:
        return self.both(self.planes.known, self.planes.known, slice(1, 2))


@Kernel
def _count(
    first: UInt64_1D, second: UInt64_1D, bits: UInt64_1D, planes: int, n: int, top: int, left: int, width: int,
    counts: Int64_1D,
) -> None:  # fmt: skip
    """For a tile of all pairs of n sequences. There are 0, 1, 2 or 5 ``planes`` of bits."""
    size, words = len(first), len(first) // n
    p, q, r, s, t = bits, bits[size * (planes > 1) :], bits[2 * size :], bits[3 * size :], bits[4 * size :]
    for start in range(0, words, _WORDS):
        for row in range(len(counts) // width):
            out = counts[row * width : (row + 1) * width]
            for w in range(start, min(start + _WORDS, words)):
                i, k = w * n + top + row, w * n + left
                mask, masks = first[i], second[k : k + width]
                if planes == 0:
                    for j in range(width):
                        out[j] += popcount(mask & masks[j])
                    continue
                a, b, A, B = p[i], q[i], p[k : k + width], q[k : k + width]
                if planes <= 2:
                    for j in range(width):
                        out[j] += popcount(mask & masks[j] & (a ^ A[j] | b ^ B[j]))
                else:
                    c, d, e, C, D, E = r[i], s[i], t[i], r[k : k + width], s[k : k + width], t[k : k + width]
                    for j in range(width):
                        out[j] += popcount(mask & masks[j] & (a ^ A[j] | b ^ B[j] | c ^ C[j] | d ^ D[j] | e ^ E[j]))
