"""Levels, and matrices modulo them.

A level is an ideal of the integers of a number field, or of the polynomials over a finite field. Each prime power in it
is the ring of another place, cut off. A matrix is scaled at each of those places separately.
"""

import math
import re
from collections.abc import Iterator, Sequence
from functools import cached_property, reduce
from typing import NamedTuple, SupportsIndex, TypeAlias

import numpy as np
from flint import fmpz

from graphbuild.building.neighbors import subspace_counts
from graphbuild.core.errors import GraphbuildError, LimitError, located, quoted
from graphbuild.core.numbers import Array, digits
from graphbuild.fields.element import Element
from graphbuild.fields.laurent import LaurentField
from graphbuild.fields.matrix import Matrix
from graphbuild.fields.names import element, field
from graphbuild.fields.places.function_fields import function_field
from graphbuild.fields.places.number_fields import NumberField, number_text
from graphbuild.fields.places.primes import primes_over
from graphbuild.fields.valued_field import Integral, ValuedField
from graphbuild.groups.covers.rings import FiniteRing
from graphbuild.notation.objects import SageObject, ideal_generators, is_foreign
from graphbuild.notation.rows import split_outside_brackets

# An integer, an element, an ideal of Sage, or a text: a number, a polynomial, or an ideal such as "(13, a - 5)".
LevelLike: TypeAlias = SupportsIndex | Element | str | SageObject

_MOST_BITS = 128  # of the norm of a level, which must be factored


def _prime_name(K: ValuedField) -> str:
    return K.name.rpartition(" at ")[2] if " at " in K.name else K.symbol


class Residues:
    """The integers of a place modulo a power of its prime."""

    def __init__(self, place: ValuedField, exponent: int) -> None:
        self.place, self.exponent, p = place, exponent, place.residue_characteristic
        self.prime = _prime_name(place)
        # Each generator is a member of the residue basis times a power of the uniformizer.
        self._levels = range(exponent if place.characteristic else min(exponent, place.ramification))
        lengths = [1 if place.characteristic else -((j - exponent) // place.ramification) for j in self._levels]
        self._radices = [p**n for n in lengths for _ in range(place.degree)]
        self.size, self.residue_size = math.prod(self._radices), p**place.degree
        self.units = self.size - self.size // self.residue_size

    @cached_property
    def ring(self) -> FiniteRing:
        basis = [self.place._shift(x, j) for j in self._levels for x in self.place._residue_basis()]
        return FiniteRing.of(self._radices, [[self._digits(x * y) for y in basis] for x in basis])

    def subspace_count(self, d: int, k: int) -> int:
        """The number of free summands of rank k in the free module of rank d."""
        return subspace_counts(d, self.residue_size)[k] * (self.size // self.residue_size) ** (k * (d - k))

    def _digits(self, a: Integral) -> list[int]:
        parts = self.place._coefficients(a, self.exponent)
        found = [sum(part[j : j + 1]) for j in range(self.exponent) for part in parts]
        return [x % radix for x, radix in zip(found, self._radices, strict=False)]

    def of(self, vector: Sequence[Element]) -> Array:
        """The residues of a vector, which is first scaled by a power of the uniformizer until it is primitive."""
        here = [Element.from_fraction(self.place, *x.fraction()) for x in vector]
        least, numbers = min(x._order for x in here if x), []
        for x in here:
            x = x.shifted(-least).truncated(self.exponent)
            found = self._digits(self.place._shift(x._numerator, x._order))
            numbers.append(sum(digit * math.prod(self._radices[:i]) for i, digit in enumerate(found) if digit))
        return np.array(numbers, np.int64)


class Reduction:
    """How the elements of a group become matrices modulo a level: here entry by entry. A group by name is its own.

    The ``_level_field`` has the levels, and the place of the building. A group that is given in GL_d, and not only
    in PGL_d, has a ``_scalar``: the member of that field that generates its scalar matrices.
    """

    _scalar: Element | None = None

    def __init__(self, level_field: ValuedField) -> None:
        self._level_field = level_field

    def _check_place(self, place: ValuedField) -> None:
        """Refuse a prime at which the group has no reduction."""

    def _coordinates(self, g: Matrix) -> Sequence[Element]:
        """Members of that field, up to a common factor. If there is a scalar, that factor is a power of it."""
        return [x for row in g.rows for x in row]

    def _splitting(self, residues: Residues) -> Array | None:
        """For each coordinate a row with the entries of its matrix over the ring; None if they are the entries."""
        return None


class Level(NamedTuple):
    name: str
    reduction: Reduction
    parts: Sequence[Residues]  # the ring of residues is their product


def level_text(level: LevelLike) -> str:
    return digits(level) if isinstance(level, int) else " ".join(str(level).split())


def read_level(level: LevelLike, reduction: Reduction, noun: str = "level") -> Level:
    K, name = reduction._level_field, level_text(level)
    with located(f"the {noun} {quoted(name)}"):
        if K.residue_size is None:
            raise GraphbuildError(f"{K} has infinite residue fields, so no congruence subgroup has finite index")
        if K.characteristic and name.isdigit() and name != "1":
            raise GraphbuildError(f"it must be a polynomial in {K.variable or 'z'}, since integers are constants there")
        words = split_outside_brackets(name[1:-1], ",") if re.fullmatch(r"\(.*,.*\)", name) else [level]
        if not (generators := [x for word in ideal_generators(level) or words if (x := element(word, K))]):
            raise GraphbuildError("it must not be zero")
        if is_foreign(level):  # its letters may not be ours, and the name is read again from pickles and files
            name = str(generators[0]) if len(generators) == 1 else f"({', '.join(map(str, generators))})"
        places = list(_places_of_polynomials(generators) if K.characteristic else _places_of_numbers(generators))
        exponents = [min(Element.from_fraction(place, *x.fraction())._order for x in generators) for place in places]
        if min(exponents, default=0) < 0:
            raise GraphbuildError(f"it must be {'a polynomial' if K.characteristic else 'an integer'}")
        if min(x._order for x in generators) > 0:
            raise GraphbuildError(f"it must be prime to {_prime_name(K)}, the place at which the group acts")
        parts = []
        for place, exponent in zip(places, exponents, strict=True):
            if exponent:
                reduction._check_place(place)
                parts.append(Residues(place, exponent))
    return Level(name, reduction, parts)


def _check_norm(bits: float) -> None:
    if bits > _MOST_BITS:
        raise LimitError(f"its norm has {math.ceil(bits):,} bits, past the limit of {_MOST_BITS}")


def _places_of_numbers(generators: Sequence[Element]) -> Iterator[ValuedField]:
    """All at which the ideal may have a zero or a pole."""
    K = generators[0].field
    f = K._minimal_polynomial
    tops, bottoms = zip(*(x.fraction() for x in generators), strict=True)
    norm = reduce(fmpz.gcd, map(f.resultant, tops)) * math.prod(b[0] for b in bottoms) * f.leading_coefficient()
    _check_norm(norm.bit_length())
    for p in sorted(int(p) for p, _ in norm.factor()):
        if isinstance(K, NumberField):
            for P in primes_over(f, p):
                name = f"{K._global_name} at ({p}, {number_text(P.generator, K._generator)})"
                yield NumberField(name, K._generator, f, P)
        else:
            yield field(f"Q_{p}")


def _places_of_polynomials(generators: Sequence[Element]) -> Iterator[ValuedField]:
    K = generators[0].field
    line = K._line
    assert isinstance(line, LaurentField)
    tops, bottoms = zip(*(x.fraction() for x in generators), strict=True)
    f = reduce(lambda a, b: a.gcd(b), tops) * math.prod(bottoms)
    if f.degree() == 0 and any(x != 1 for x in generators):
        raise GraphbuildError(f"over {K} it must be a polynomial in {K.variable or 'the variable'}, not a constant")
    _check_norm(f.degree() * line.degree * math.log2(K.characteristic))
    factors = sorted((P for P, _ in f.factor()[1]), key=lambda P: (P.degree(), line._hashable(P)))
    return (function_field(line, K.variable or "z", P) for P in factors)
