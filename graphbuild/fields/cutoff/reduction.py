"""From exact matrices to words and back, and the proof of what is found modulo primes.

A residue field of degree m over its prime field is taken apart by restriction of scalars: a lattice of rank d
becomes one of rank md, with the same sums, intersections and distances. So only Z_p and GF(p)[[z]] are left.
"""

from collections.abc import Callable, Sequence
from functools import cache, cached_property, reduce
from itertools import count
from typing import TypeVar

import numpy as np
from flint import fmpz

from graphbuild.core.numbers import Array, integer_array
from graphbuild.core.progress import progress
from graphbuild.fields.cutoff.ring import LONG_WORD, SHORT_WORD, Ring, cut_off_ring, word_type
from graphbuild.fields.element import Element
from graphbuild.fields.places.function_fields import HigherPlace
from graphbuild.fields.tableau import cleared
from graphbuild.fields.valued_field import ValuedField

A = TypeVar("A", bound=Sequence[Array])

FIRST_PRIME = 268_435_399  # the last below a short word
PRIME_BITS = 27  # every prime that a proof uses has more


class WordMatrix:
    """Exact columns, ready to be cut off. Each is multiplied by a unit that clears denominators, and by z^-order,
    which must bring it into R."""

    def __init__(self, field: ValuedField, columns: Sequence[Sequence[Element]], orders: Sequence[int] = ()) -> None:
        self.field = field
        pairs = zip(columns, orders or [0] * len(columns), strict=True)
        whole = (cleared(field, column, order)[0] for column, order in pairs)
        powers = field._residue_basis()[1:]
        self.columns = [c for column in whole for c in (column, *([t * x for x in column] for t in powers))]
        self._known: dict[int, Array] = {}

    @cached_property
    def heights(self) -> list[int]:
        """For each column, the bits of the square of its greatest length on the unit circle.

        A coefficient of a minor is at most the minor's greatest value there, so Hadamard's inequality bounds it.
        """
        parts = self.field._coefficients
        return [
            sum(sum(map(abs, part)) ** 2 for x in column for part in parts(x)).bit_length() for column in self.columns
        ]

    def _coefficients(self, n: int, length: int) -> Array:
        """Modulo z^n, as so many integers for each part."""
        if n not in self._known:
            parts, zeros = self.field._coefficients, [0] * length
            rows = [[(part + zeros)[:length] for x in column for part in parts(x, n)] for column in self.columns]
            self._known[n] = integer_array(rows)
        return self._known[n]

    def cut(self, ring: Ring) -> Array:
        """The words, by column, row and word."""
        words = self._coefficients(ring.precision, 1 if ring.carries else ring.words)
        words = words.astype(object) if word_type(ring) is object else words
        if ring.carries:
            quotients = [words]
            while len(quotients) < ring.words:
                quotients.append(quotients[-1] // ring.base)
            words = np.concatenate(quotients, axis=2)
        return (words % ring.base).astype(word_type(ring))


def ring_of(field: ValuedField, prime: int, precision: int) -> Ring:
    return cut_off_ring(prime, precision, carries=not field._has_variable)


def key_ring(field: ValuedField, precision: int) -> Ring | None:
    """One whose words are the digits of keys, for each part of the residue field; None if there is no such ring."""
    C, p, e, m = field._completion, field.residue_characteristic, field.ramification, field.degree
    if not C or isinstance(field, HigherPlace) or (e > 1 and m > 1) or (p >= LONG_WORD and m * e > 1):
        return None
    if e == 1:
        return ring_of(field, p, precision)
    bits = (modulus := p ** -(-precision // e)).bit_length()
    relation = sum(int(c) % modulus << j * bits for j, c in enumerate(C.carry(precision).coeffs()))
    ring = cut_off_ring(p, precision, carries=False)._replace(modulus=modulus, relation=relation, bits=bits)
    return ring if e * bits <= 62 else None


def recut(words: Array, ring: Ring, other: Ring) -> Array:
    """The same digits at another precision, filled up with zeros if that is higher."""
    result = np.zeros((*words.shape[:-1], other.words), dtype=words.dtype)
    result[..., : ring.words] = words[..., : other.words]
    return result if ring.base == other.base else result % other.base


def element_of(field: ValuedField, words: Sequence[int], ring: Ring) -> Element:
    """For a finite residue field: the element with these words, in one run for each of its ``degree`` parts."""
    parts = [list(words[i : i + ring.words]) for i in range(0, len(words), ring.words)]
    if ring.carries:
        parts = [[reduce(lambda high, word: high * ring.base + word, reversed(part))] for part in parts]
    return Element._quotient(field, field._with_coefficients(parts), field._integral(1))


@cache
def _prime_below(n: int) -> int:
    return next(p for p in range(n - 1, 1, -1) if fmpz(p).is_prime())


def first_prime(field: ValuedField) -> int:
    """The characteristic of the residue field, unless that is 0."""
    return field.residue_characteristic or FIRST_PRIME


def proved(field: ValuedField, bits: int, compute: Callable[[int], A | None]) -> tuple[A, int]:
    """An answer that determines, and is determined by, least valuations of minors; and a prime that gives it.

    Modulo a prime a valuation can only rise, and primes whose product exceeds 2^bits cannot all divide a coefficient
    below that. So an answer on which such primes agree is the true one. ``compute`` may reject a prime with None.
    """
    prime = field.residue_characteristic or SHORT_WORD
    if field.residue_size is not None:
        answer = compute(prime)
        assert answer is not None
        return answer, prime
    import hashlib

    agreeing: dict[bytes, tuple[int, int]] = {}  # for each answer its first prime, and the product of all
    with progress("primes", bits // PRIME_BITS + 1) as report:
        for done in count(1):
            prime = _prime_below(prime)
            if (answer := compute(prime)) is not None:
                key = b"".join(hashlib.sha256(np.ascontiguousarray(part).data).digest() for part in answer)
                first, product = agreeing.get(key, (prime, 1))
                agreeing[key] = first, product * prime
                if product * prime >> bits:
                    return answer, first
            report(done)
    raise AssertionError("the primes have no end")
