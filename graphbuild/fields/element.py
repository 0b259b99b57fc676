"""Elements of a valued field."""

import math
import numbers
import operator
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from typing import Any, TypeAlias

from flint import fmpq_poly, fmpz_mod, fmpz_mod_poly, fmpz_poly, fq_default, fq_default_poly, nmod, nmod_poly

from graphbuild.core.errors import GraphbuildError, quoted
from graphbuild.core.limits import check_limit
from graphbuild.core.numbers import Exact, by_squaring, characteristic_of, exact, is_whole
from graphbuild.core.results import pickled
from graphbuild.fields.number_laurent import Algebraic
from graphbuild.fields.valued_field import Integral, ValuedField
from graphbuild.notation.grids import as_list

# A polynomial of python-flint, over Z or over a finite field.
FlintPolynomial: TypeAlias = fmpz_poly | nmod_poly | fmpz_mod_poly | fq_default_poly
_MOST_IN_WORD = 2**62  # FLINT takes no larger exponent or length


def whole_exponent(k: Any) -> int:
    """Any kind of whole number as one of Python's, which never wraps."""
    if isinstance(k, int) or is_whole(k):
        return operator.index(k)
    if isinstance(k, numbers.Real) and math.isfinite(k) and k == math.floor(k):
        return int(math.floor(k))  # noqa: RUF046 (Sage floors to an integer of its own)
    raise GraphbuildError(f"an exponent must be an integer, not {quoted(k)}")


def as_rational(x: Any, characteristic: int) -> Exact | None:
    """The value of an integer or a fraction of Python, NumPy, SymPy or Sage, or of an element of the prime field of
    that characteristic; None for anything else."""
    if isinstance(x, int):
        return x
    is_residue = hasattr(x, "__index__") or isinstance(x, nmod | fmpz_mod)
    if characteristic and is_residue and characteristic_of(x) == characteristic:
        return int(x)
    return exact(x) if isinstance(x, numbers.Rational) or is_whole(x) else None


def _polynomial(f: Any, field: ValuedField, one: Integral) -> Any:
    """A polynomial over the constants of the field as it is, and any other as the list of its coefficients."""
    is_own = type(f) is type(one) and f**0 == one  # FLINT has one type for all moduli, but their ones differ
    is_rational = isinstance(f, fmpz_poly | fmpq_poly) and not field._has_variable
    if is_rational or (is_own and field._has_variable) or (isinstance(f, Algebraic) and f.field == field):
        return f
    coefficients: Any = f.coeffs() if isinstance(f, FlintPolynomial | fmpq_poly) else as_list(f, "the coefficients")
    for k, x in enumerate(coefficients):
        with suppress(ValueError):  # which FLINT raises if it is to compare members of two finite fields
            if isinstance(x, fq_default) and isinstance(one, fq_default_poly) and one * x**0 == one:
                continue
        if (c := as_rational(x, field.characteristic)) is None or c.denominator != 1:
            raise GraphbuildError(f"the {type(x).__name__} {quoted(x)} is not an integer; read the entry by element()")
        coefficients[k] = int(c)
    return coefficients


@pickled
class Element:
    """An exact, immutable element of a valued field.

    Returned by :func:`element`, and as the entry of a :class:`Matrix`. It has ``+ - * / **``, also with integers and
    fractions. An exponent must be whole, and may be an integer of NumPy, SymPy or Sage. An element that equals a
    rational number has that number's hash. In characteristic p it equals many, and has the hash of the integer from 0
    to p − 1.

    Attributes
    ----------
    field
        The :class:`ValuedField` in which it lies.

    Examples
    --------
    >>> from graphbuild import element
    >>> x = element("1/(1 - z) - 1 - z")
    >>> x, x.valuation, x * (1 - element("z"))
    (z^2/(1 - z), 2, z^2)
    """

    # It is z^order * numerator / denominator, where the last two are units of R in lowest terms. So valuations and
    # high powers of z cost nothing.
    __slots__ = ("_denominator", "_numerator", "_order", "field")

    def __init__(self, field: ValuedField, numerator: Integral, denominator: Integral, order: int) -> None:
        self.field, self._numerator, self._denominator, self._order = field, numerator, denominator, order

    @staticmethod
    def _quotient(field: ValuedField, a: Integral, b: Integral, order: int = 0) -> "Element":
        """z^order a/b, for any a and nonzero b in the ring A of the field."""
        if not b:
            raise GraphbuildError(f"division by zero in {field}")
        if not a:
            return Element(field, a, field._integral(1), 0)
        if i := field._order(a):
            a = field._shift(a, -i)
        if j := field._order(b):
            b = field._shift(b, -j)
        return Element(field, *field._lowest_terms(a, b), order + i - j)

    @staticmethod
    def rational(field: ValuedField, x: int | Fraction) -> "Element":
        """An integer or a fraction as an element.

        Parameters
        ----------
        field
            The field, as :func:`field` returns it.
        x
            The number. In characteristic p its denominator must be prime to p.

        Examples
        --------
        >>> from graphbuild import field
        >>> Element.rational(field("Q_3"), 18).valuation
        2
        """
        if not isinstance(field, ValuedField):
            raise GraphbuildError(f"the first argument must be a field, as field() returns it, not {quoted(field)}")
        if (y := as_rational(x, field.characteristic)) is None:
            raise GraphbuildError(f"{quoted(x)} is not an integer or a fraction")
        return Element._quotient(field, field._integral(y.numerator), field._integral(y.denominator))

    @staticmethod
    def from_fraction(
        field: ValuedField,
        numerator: FlintPolynomial | Sequence[int],
        denominator: FlintPolynomial | Sequence[int] = (1,),
    ) -> "Element":
        """The quotient of two polynomials in the field's own variable or generator: the inverse of :meth:`fraction`.

        Parameters
        ----------
        field
            The field, as :func:`field` returns it.
        numerator, denominator
            Polynomials of python-flint, or their coefficients from the constant up.

        Examples
        --------
        >>> from graphbuild import field
        >>> x = Element.from_fraction(field("GF(2)(T) at infinity"), [1, 1], [0, 0, 0, 1])
        >>> x, x.valuation
        (T^-2 + T^-3, 2)
        >>> Element.from_fraction(field("GF(2)(T) at T + 1"), *x.fraction()).valuation
        1
        """
        one = Element.rational(field, 1)._numerator
        (a, b, i), (c, d, j) = (field._of_polynomial(_polynomial(f, field, one)) for f in (numerator, denominator))
        return Element._quotient(field, a * d, b * c, i - j)

    def fraction(self) -> tuple[FlintPolynomial, FlintPolynomial]:
        """The numerator and the denominator, which do not depend on the prime or the place.

        They are coprime polynomials of python-flint, over Z or GF(q), in the field's own variable or generator. In Q
        and in a number field the denominator is a constant. In Q(a)((z)), a numerator that involves a is an object
        of our own, since python-flint has no such polynomials.

        Examples
        --------
        >>> from graphbuild import element
        >>> [f.coeffs() for f in element("1/(1 + 2a)", "Q[a]/(a^2 + 1) at 3").fraction()]
        [[1, -2], [5]]
        """
        return self.field._polynomials(self._numerator, self._denominator, self._order)

    @property
    def valuation(self) -> int | float:
        """An integer, or ``math.inf`` for zero.

        Examples
        --------
        >>> from graphbuild import element
        >>> element("5/9", "Q_3").valuation, element("T^2 + 1", "Q(T) at infinity").valuation
        (-2, -2)
        """
        return self._order if self else math.inf

    def shifted(self, k: int) -> "Element":
        """This element times a power of the uniformizer.

        Parameters
        ----------
        k
            The exponent, which may be negative.

        Examples
        --------
        >>> from graphbuild import element
        >>> element(2, "Q_3").shifted(-2)
        2/9
        """
        if type(k) is not int:
            k = whole_exponent(k)
        return Element(self.field, self._numerator, self._denominator, self._order + k) if k and self else self

    def truncated(self, n: int) -> "Element":
        """The digits below z^n, where z is the uniformizer: the canonical representative modulo z^n R.

        Parameters
        ----------
        n
            The precision.

        Examples
        --------
        >>> from graphbuild import element
        >>> element("1/(1 - z)").truncated(3), element("a", "Q[a]/(a^2 + 1) at (5, a + 3)").truncated(3)
        (1 + z + z^2, 57)
        """
        n = whole_exponent(n)
        if not self or self._order >= n:
            return Element.rational(self.field, 0)
        if self._denominator != self.field._integral(1):
            check_limit("bits", (n - self._order) * self.field._digit_bits, "the expansion would take {} bits or more")
        digits = self.field._expansion(self._numerator, self._denominator, min(n - self._order, _MOST_IN_WORD))
        return Element(self.field, *self.field._lowest_terms(*digits), self._order)

    def _coerce(self, other: Any) -> "Element":
        if not isinstance(other, Element):
            if (x := as_rational(other, self.field.characteristic)) is None:
                raise TypeError(f"cannot combine an element of {self.field} with a {type(other).__name__}")
            return Element.rational(self.field, x)
        if other.field is not self.field and other.field != self.field:
            raise GraphbuildError(f"cannot combine elements of two fields, {self.field} and {other.field}")
        return other

    def __add__(self, other: Any) -> "Element":
        x, y = self, self._coerce(other)
        if not (x and y):
            return x or y
        if x._order > y._order:
            x, y = y, x
        a = x._numerator * y._denominator + x.field._shift(y._numerator * x._denominator, y._order - x._order)
        return Element._quotient(x.field, a, x._denominator * y._denominator, x._order)

    def __mul__(self, other: Any) -> "Element":
        if not isinstance(other, Element) and hasattr(other, "field"):
            return NotImplemented  # a matrix or a lattice scales itself
        x, y = self, self._coerce(other)
        if not (x and y):
            return y if x else x
        terms = x.field._lowest_terms(x._numerator * y._numerator, x._denominator * y._denominator)
        return Element(x.field, *terms, x._order + y._order)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Element":
        return Element(self.field, -self._numerator, self._denominator, self._order)

    def __sub__(self, other: Any) -> "Element":
        return self + -self._coerce(other)

    def __rsub__(self, other: Any) -> "Element":
        return -self + other

    def __truediv__(self, other: Any) -> "Element":
        x, y = self, self._coerce(other)
        a, b = x._numerator * y._denominator, x._denominator * y._numerator
        if not (a and b):
            return Element._quotient(x.field, a, b)
        return Element(x.field, *x.field._lowest_terms(a, b), x._order - y._order)

    def __rtruediv__(self, other: Any) -> "Element":
        return self._coerce(other) / self

    def __pow__(self, n: int) -> "Element":
        if (n := whole_exponent(n)) < 0:
            return (1 / self) ** -n
        check_limit("bits", product_bits((self, n)), "the power would take about {} bits")
        if n > _MOST_IN_WORD:
            return by_squaring(self, n, operator.mul)
        return Element._quotient(self.field, self._numerator**n, self._denominator**n, self._order * n)

    def __bool__(self) -> bool:
        return bool(self._numerator)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Element):
            x = as_rational(other, self.field.characteristic)
            return x is not None and self * x.denominator == Element.rational(self.field, x.numerator)
        if self.field != other.field:
            return False
        return (self._order, self._numerator, self._denominator) == (other._order, other._numerator, other._denominator)

    def __hash__(self) -> int:
        return self.field._hash_of(self._numerator, self._denominator, self._order)

    def __repr__(self) -> str:
        return self.field._text(self._numerator, self._denominator, self._order)


def product_bits(*powers: tuple[Element, int]) -> int:
    """About how many bits the product of these powers takes."""
    field = powers[0][0].field
    return field._bits(*((x._numerator, n) for x, n in powers)) + field._bits(*((x._denominator, n) for x, n in powers))
