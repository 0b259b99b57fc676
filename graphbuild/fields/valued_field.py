"""The interface of a discretely valued field."""

import sys
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Mapping, Sequence
from fractions import Fraction
from functools import cache, cached_property
from typing import Any, TypeAlias

from flint import fmpz_poly

from graphbuild.core.limits import check_limit
from graphbuild.core.results import pickled
from graphbuild.fields.completion import Completion, multiplicity

# A member of the ring A below. It has +, -, *, ** and an exact //, and is false exactly when zero.
Integral: TypeAlias = Any
Rows: TypeAlias = Sequence[Sequence[Integral]]
# One of FLINT's, over Z or GF(q), in the field's own variable or generator.
Polynomial: TypeAlias = Any


@pickled
class ValuedField(ABC):
    """A complete field K with a discrete valuation, whose entries are exact members of a dense subfield.

    Returned by :func:`field`. Fields are equal when their names are. The uniformizer has valuation 1.

    Attributes
    ----------
    name
        The standard spelling, which :func:`field` reads back.
    symbol
        The uniformizer, as an entry. So ``element(K.symbol, K)`` is that element.
    variable
        The name of the variable of a function field at a place, and otherwise None.
    characteristic
        That of K.
    residue_size
        The number of elements of the residue field, or None if it is infinite.
    degree
        That of the residue field over its prime field.
    ramification
        The valuation of p in an extension of Q_p, and otherwise 1.

    Examples
    --------
    >>> from graphbuild import element, field
    >>> K = field("Q_2[i]/(i^2 + 1)")
    >>> K.name, K.symbol, K.residue_size, K.ramification
    ('Q[i]/(i^2 + 1) at 2', '(i + 1)', 2, 2)
    >>> isinstance(K, ValuedField), element(2, K).valuation
    (True, 2)
    """

    # A field computes through the fractions of a dense subring A of its ring R: Z for Q_p, and k[z] for k((z)).

    name: str
    symbol: str
    _has_variable: bool  # whether the entries are rational functions, and not numbers
    variable: str | None = None
    characteristic: int
    residue_size: int | None
    degree = 1
    ramification = 1
    _z: Integral  # the uniformizer, unless it is the variable of A
    _generator = ""  # the name of that of the constants over Q or GF(p), if they need one
    _minimal_polynomial = fmpz_poly([0, 1])  # its own, over Q
    _absolute_degree = 1  # the degree of that
    _completion: Completion | None = None  # R modulo powers of z, if the residue field is finite
    _digit_bits = 1  # the least memory that one more digit of a member of A takes
    _constants: Mapping[str, tuple[Integral, Integral]] = {}  # names with a fixed meaning, as fractions

    @cached_property
    def _global_name(self) -> str:
        """That of the field of the exact entries, which is the same at all its places."""
        return self.name.replace("((z))", "(z)")

    @cached_property
    def _line(self) -> "ValuedField":
        """For a function field at a place, the Laurent series over the same constants. Any other is its own."""
        return self

    @cached_property
    def _base_symbol(self) -> str:
        """The ``symbol``, or its inverse if the powers of that read better."""
        return self.symbol

    @cached_property
    def residue_characteristic(self) -> int:
        """The characteristic of the residue field.

        Examples
        --------
        >>> from graphbuild import field
        >>> field("Q_9").residue_characteristic, field("Q((z))").residue_characteristic
        (3, 0)
        """
        return self.characteristic or self.residue_size or 0

    @abstractmethod
    def _integral(self, n: int) -> Integral:
        """The integer n in A."""

    def _order(self, a: Integral, /) -> int:
        """The valuation of a nonzero a."""
        return multiplicity(self._z, a)

    def _shift(self, a: Integral, k: int) -> Integral:
        """z^k a, which must lie in A."""
        if k > 100:
            check_limit("bits", self._bits((self._z, k)), "an entry would take {} bits")
        return a * self._z**k if k >= 0 else a // self._z**-k

    def _cut(self, a: Integral, n: int) -> Integral:
        """The first n > 0 digits of a, where A is a ring of polynomials."""
        return self._expansion(a, self._integral(1), n)[0]

    def _block(self, a: Integral) -> list[list[Any]]:
        """Over an infinite residue field: the ``coefficients`` of a times each member of its basis, as polynomials."""
        return [list(map(fmpz_poly, self._coefficients(t * a))) for t in self._residue_basis()]

    @abstractmethod
    def _lowest_terms(self, a: Integral, b: Integral) -> tuple[Integral, Integral]:
        """The one way in which the fraction a/b is stored."""

    @abstractmethod
    def _expansion(self, a: Integral, b: Integral, n: int) -> tuple[Integral, Integral]:
        """The first n > 0 digits of the unit a/b, as a fraction."""

    def _digit(self, index: int) -> Integral:
        """The representative of residue class number ``index``, counting from the class of 0.

        The digits of ``index`` in base p are its coordinates in the ``residue_basis``. In characteristic p, any further
        ones are those of the coefficients of z, z², ...
        """
        if not 0 < (p := self.residue_characteristic) <= index:
            return self._integral(index)
        digits: list[int] = []
        while index or len(digits) % self.degree:
            index, digit = divmod(index, p)
            digits.append(digit)
        return self._with_coefficients([digits[i :: self.degree] for i in range(self.degree)])

    @cache  # noqa: B019 (a field is kept for good anyway)
    def _residue_basis(self) -> list[Integral]:
        """A basis of the residue field over its prime field, with 1 first."""
        return [self._with_coefficients([[int(i == j)] for i in range(self.degree)]) for j in range(self.degree)]

    @abstractmethod
    def _coefficients(self, a: Integral, n: int | None = None) -> list[list[int]]:
        """For each member of that basis, its coefficients in a by powers of z, up to n of them.

        Over Z_p each member of a basis of R has one coefficient, which is right modulo p^n. An extension needs n.
        """

    @abstractmethod
    def _with_coefficients(self, parts: Sequence[Sequence[int]]) -> Integral:
        """The inverse of ``coefficients``."""

    @abstractmethod
    def _bits(self, *powers: tuple[Integral, int]) -> int:
        """About how many bits of memory the product of these powers takes."""

    def _hashable(self, a: Integral) -> Hashable:
        """What equal members of A share, and no others."""
        return tuple(map(tuple, self._coefficients(a)))

    def _hash_of(self, a: Integral, b: Integral, k: int) -> int:
        """That of z^k a/b. A rational number keeps its own; in characteristic p, that of the one in [0, p)."""
        if self._has_variable and (k or a.length() > 1 or b.length() > 1):
            return hash((k, self._hashable(a), self._hashable(b)))
        (top, *others), (bottom, *_) = self._coefficients(a), self._coefficients(b)
        if any(map(any, others)):
            return hash((self._hashable(a), self._hashable(b)))
        # Python hashes a fraction by its residue modulo a prime, so a high power of p need not be written out.
        modulus = sys.hash_info.modulus
        power = pow(self.residue_size or 1, abs(k), modulus) or modulus
        return hash(Fraction(sum(top) * power, bottom[0]) if k >= 0 else Fraction(sum(top), bottom[0] * power))

    def _polynomials(self, a: Integral, b: Integral, k: int) -> tuple[Polynomial, Polynomial]:
        """The numerator and the denominator of z^k a/b, in the field's own variable or generator."""
        return self._shift(a, max(k, 0)), self._shift(b, max(-k, 0))

    @abstractmethod
    def _of_polynomial(self, f: Polynomial | list[int]) -> tuple[Integral, Integral, int]:
        """Such a polynomial, or the list of its coefficients, as some (a, b, k)."""

    @abstractmethod
    def _text(self, a: Integral, b: Integral, k: int) -> str:
        """z^k a/b, as the parser reads it."""

    def _packed(self, rows: Rows) -> tuple[Rows, Integral, Callable[[Integral], int]]:
        """A matrix over A as one over a faster ring, the 1 there, and a map that gives each minor its valuation."""
        return rows, self._integral(1), self._order

    def __eq__(self, other: object) -> bool:
        return isinstance(other, ValuedField) and self.name == other.name

    def __hash__(self) -> int:
        return hash(self.name)

    def __repr__(self) -> str:
        return self.name
