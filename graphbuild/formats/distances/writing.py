"""The rows of a distance matrix as text, with the digits that ``decimal_text`` gives."""

from collections.abc import Iterator

import numpy as np

from graphbuild.core.kernels import Float64_1D, Int64_1D, Kernel, UInt8_1D
from graphbuild.core.numbers import Array, decimal_texts, magnitude
from graphbuild.core.progress import tracked
from graphbuild.formats.distances.decimals import POWERS, product
from graphbuild.trees.distances import DistanceMatrix

_FEWEST = 256  # taxa that are worth a kernel
_BAND = 2**15  # entries that it takes at a time
_ZERO, _POINT, _BREAK, _PERCENT, _S = b"0.\n%s"


def text_rows(D: DistanceMatrix, delimiter: str) -> Iterator[str]:
    n, unit = len(D), D._denominator
    power = next((k for k in range(19) if 10**k % unit == 0), 19)
    fits = power < 19 and (not D.is_exact or magnitude(D._numerators) * 10**power // unit < 2**63)
    if n < _FEWEST or not fits or D._numerators.dtype == object:
        for row in tracked(D._numerators, "rows", n):
            yield delimiter.join(decimal_texts(row.tolist(), unit) if D.is_exact else map(repr, row.tolist()))
        return
    for i in tracked(range(0, n, step := _BAND // n + 1), "blocks of rows", -(-n // step)):
        values = D._numerators[i : i + step].ravel()
        if D.is_exact:
            digits, places, odd = values * (10**power // unit), np.full(len(values), power), list[float]()
        else:
            digits, places, odd = _decimals(values.astype(float), n)
        out = np.empty(24 * len(digits), np.uint8)
        start = _spell(10 * n * n, digits, places, int(not D.is_exact), n, ord(delimiter), out)
        text = str(out[start:-1].data, "ascii")
        yield from (text % tuple(odd) if odd else text).split("\n")


def _decimals(values: Array, n: int) -> tuple[Array, Array, list[float]]:
    """The digits and places of floats; and those that take an exponent or are no numbers, which Python writes."""
    is_odd = ~((values >= 1e-4) & (values < 1e15)) & (values.view(np.int64) != 0)
    digits, places = np.empty((2, len(values)), np.int64)
    _shortest(10 * n * n, np.where(is_odd, 0, values), POWERS, digits, places)
    return np.where(is_odd, -1, digits), places, values[is_odd].tolist()


@Kernel
def _shortest(values: Float64_1D, powers: Float64_1D, digits: Int64_1D, places: Int64_1D) -> None:
    """Each float as digits/10^places: the nearest decimal of 15, 16 or 17 digits, the first that is read as it."""
    for k in range(len(values)):
        x, p = values[k], 14
        while x * powers[p] >= 1e15:
            p -= 1
        while 0 < x * powers[p] < 1e14:
            p += 1
        n = int(x * powers[p] + 0.5)
        if n / powers[p] != x:
            p += 2
            high, low = product(x, powers[p])  # of which the first is an even integer
            n = int(high) + round(low)
            tens, rest = n // 10, n % 10 + (low - round(low))
            tens += 1 if rest > 5 or (rest == 5 and tens % 2) else 0
            if tens > 2**53 or tens / powers[p - 1] == x:  # past 2^53, such decimals lie closer than floats do
                n, p = tens, p - 1
        digits[k], places[k] = n, p


@Kernel
def _spell(digits: Int64_1D, places: Int64_1D, fewest: int, width: int, delimiter: int, out: UInt8_1D) -> int:
    """Write the rows from the end of ``out``, and return where they start. Negative digits give %s."""
    at = len(out) - 1
    for start in range(len(digits) - width, -1, -width):
        for k in range(start + width - 1, start - 1, -1):
            n, p = digits[k], places[k]
            out[at] = _BREAK if k == start + width - 1 else delimiter
            if n < 0:
                out[at - 2], out[at - 1], at = _PERCENT, _S, at - 3
                continue
            while p and n % 10 == 0:
                n, p = n // 10, p - 1
            if p < fewest:
                n, p = 10 * n, 1
            for _ in range(p):
                out[at - 1], n, at = _ZERO + n % 10, n // 10, at - 1
            if p:
                out[at - 1], at = _POINT, at - 1
            while n > 9:
                out[at - 1], n, at = _ZERO + n % 10, n // 10, at - 1
            out[at - 1], at = _ZERO + n, at - 2
    return at + 1
