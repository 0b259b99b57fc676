"""The element of a field that another program means by a root: PARI's Mod(x, f), and GAP's E(n) and Z(q)."""

import math
import re
from functools import cache

from flint import acb, acb_poly, ctx, fmpq, fmpq_poly, fmpz, fmpz_poly, fq_default_ctx, fq_default_poly_ctx

from graphbuild.core.errors import GraphbuildError, warn
from graphbuild.core.numbers import exact, integer
from graphbuild.fields.element import Element
from graphbuild.fields.laurent import FiniteLaurentField, RationalLaurentField
from graphbuild.fields.valued_field import ValuedField

_MOST_ROOTS_OF_UNITY = 120  # in a number field within the limit on the degree


@cache
def constants_of(K: ValuedField) -> dict[str, Element]:
    return {name: Element._quotient(K, *pair) for name, pair in K._constants.items()}


def _value(f: list[int], x: Element) -> Element:
    return sum((x**k * c for k, c in enumerate(f)), x * 0)


def _number_fields(f: fmpz_poly, name: str) -> str:
    written = f"Q[{name}]/({RationalLaurentField()._descending(f, name)})"
    return f"name the field, as in --field '{written} at p' for a prime p, or '{written}((z))'"


def check_characteristic(K: ValuedField, n: int) -> None:
    if n != K.characteristic or not n:
        if not (0 < n < 10**100 and fmpz(n).is_probable_prime()):
            raise GraphbuildError("its modulus is not a prime, so it lies in no field")
        raise GraphbuildError(
            f"it has characteristic {n}, and does not lie in {K}; name the field, as in --field 'GF({n})((z))'"
        )


def root_of(K: ValuedField, f: list[int], name: str) -> Element:
    """What ``name`` is modulo f: the generator of K, or over GF(p) another root if f is not Conway's polynomial."""
    a, p, m = constants_of(K).get(K._generator), K.characteristic, len(f) - 1
    fits = m == (K._line.degree if p else K._absolute_degree)
    if a is not None and fits and not _value(f, a):
        return a
    if not p:
        raise GraphbuildError(f"its modulus does not define {K}; {_number_fields(fmpz_poly(f), name)}")
    if a is None or not fits:
        raise GraphbuildError(
            f"its modulus has degree {m}, and does not define {K}; name the field, as in --field 'GF({p}^{m})((z))'"
        )
    roots = [x for x, _ in fq_default_poly_ctx(fq_default_ctx(p, m))(fmpz_poly(f)).roots()]
    if not roots or any(roots[0].frobenius(k) == roots[0] for k in range(1, m)):
        raise GraphbuildError("its modulus is reducible, so it lies in no field")
    if "a" in re.findall(r"\w+", K.name.partition(" at ")[2]):
        raise GraphbuildError(f"its modulus is not Conway's, so we cannot tell which of its roots is meant in {K}")
    root = _value(min(list(map(int, x.to_list())) for x in roots), a)
    warn(f"{name} is not a root of the Conway polynomial, so it is read as {root}, where a is one")
    return root


@cache
def _roots_of_unity(K: ValuedField) -> tuple[int, Element]:
    """The number N of those that ±1 and the generator make, and E(N). A generator of order n is E(n)."""
    if K._generator and not K.characteristic:
        power = a = constants_of(K)[K._generator]
        for n in range(2, _MOST_ROOTS_OF_UNITY + 1):
            if (power := power * a) == 1:
                return (2 * n, -(a ** ((n + 1) // 2))) if n % 2 else (n, a)
    return 2, Element.rational(K, -1)


def _root_of_unity(K: ValuedField, n: int) -> Element:
    N, root = _roots_of_unity(K)
    if n and N % n == 0 and not K.characteristic:
        return root ** (N // n)
    needed = math.lcm(n, N)
    needed //= 2 if needed % 4 == 2 else 1
    is_small = 2 < needed <= _MOST_ROOTS_OF_UNITY
    advice = f"; {_number_fields(fmpz_poly.cyclotomic(needed), 'a')}" if is_small else ""
    raise GraphbuildError(f"E({n}) is GAP's root of unity, which is not a power of ±1 or of a generator of {K}{advice}")


def quadratic_irrationality(K: ValuedField, text: str) -> Element | None:
    """The number of a quadratic field that GAP prints as a sum of roots of unity, such as E(7)+E(7)^2+E(7)^4.

    As a complex number, the generator is the root with the greater real or imaginary part. None for any other text.
    """
    term = r"(\d+(?:/[1-9]\d*)?\*)?E\(([1-9]\d{0,3})\)(?:\^(\d{1,4}))?"
    if K._absolute_degree != 2 or not re.fullmatch(rf"-?{term}(?:[-+]{term})*+", text := "".join(text.split()), re.A):
        return None
    terms = re.findall(rf"(-?){term}", text)
    if len({n for _, _, n, _ in terms}) > 1:
        return None
    n, x = int(terms[0][2]), fmpq_poly()
    for sign, factor, _, k in terms:
        x += fmpq_poly([fmpq(sign + (factor[:-1] or "1"))]).left_shift(int(k or 1))
    x %= (cyclotomic := fmpq_poly(fmpz_poly.cyclotomic(n)))
    if (m := x.degree()) < 1:
        return None
    # If x is u + v√D, then x² - 2ux is rational.
    u = (x * x % cyclotomic)[m] / x[m] / 2
    c, b, a = map(int, K._minimal_polynomial.coeffs())
    square = (x - u) ** 2 % cyclotomic / (discriminant := b * b - 4 * a * c)
    if square.degree() > 0 or square[0] < 0 or not (square[0].p * square[0].q).is_square():
        return None
    v, generator = fmpq(square[0].p.isqrt(), square[0].q.isqrt()), constants_of(K)[K._generator]
    ratio = (x - u) / v  # it is ±√D, and only the sign is asked of floating point
    with ctx.workprec(64 + ratio.numer().height_bits() + m):
        is_positive = (acb_poly(ratio)(acb(fmpq(2, n)).exp_pi_i()) / acb(discriminant).sqrt()).real > 0
    return (2 * a * generator + b) * exact(v if is_positive else -v) + exact(u)


def root_by_name(K: ValuedField, name: str, written: str) -> Element:
    """GAP's E(n), Z(q) and Z(p^m). Whatever else is written name(...) is refused."""
    if name == "E" and written.isdigit():
        return _root_of_unity(K, integer(written))
    if name != "Z" or not (size := re.fullmatch(r"(\d{1,18})(?:[,^](\d\d?))?", written)):
        raise GraphbuildError(
            f"{name}({written}) may be a function, a name with an index, or a product; write * for a product"
        )
    line, q = K._line, int(size[1]) ** int(size[2] or 1)
    subfields = [K.characteristic**k for k in range(1, line.degree + 1) if line.degree % k == 0]
    if not isinstance(line, FiniteLaurentField) or q not in subfields:
        raise GraphbuildError(
            f"Z({written}) is GAP's generator of GF({q}), which does not lie in {K}; "
            f"name the field, as in --field 'GF({q})((z))', or write Z*{written} for a product"
        )
    return Element.from_fraction(K, line._primitive_root(q))
