"""Exact numbers: reading them as typed, printing them, and holding them in arrays that never wrap."""

import math
import operator
import re
from collections.abc import Callable, Iterable, Mapping, Set, Sized
from fractions import Fraction
from typing import Any, SupportsIndex, TypeAlias, TypeGuard, TypeVar

import numpy as np
from flint import fmpz, fmpz_mod, fq_default
from numpy.typing import NDArray

from graphbuild.core.errors import GraphbuildError, LimitError, counted, located, quoted

T = TypeVar("T")
# An integer or a fraction.
Exact: TypeAlias = int | Fraction
# An integer, a fraction, or a float. In tropical results the only floats are the infinities.
Number: TypeAlias = int | Fraction | float
# An array of NumPy. Integers that might not fit 64 bits are those of Python, with the dtype object.
Array: TypeAlias = NDArray[Any]

MAX_DECIMAL_EXPONENT = 10_000
DECIMAL = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
GROUPED = r"[1-9][0-9]{0,2}\.[0-9]{3}"  # a number whose point may group thousands
MINUS_SIGNS = str.maketrans(dict.fromkeys("−–‒‑‐﹣－", "-"))

_RATIONAL = re.compile(rf"([-+]?)\s*({DECIMAL})(?:\s*//?\s*({DECIMAL}))?")
# Sums of sixteen such values still fit 64 bits.
_MACHINE = 2**59


def digits(n: int) -> str:
    """``str(n)``, which Python refuses beyond 4300 digits."""
    return str(n) if -_MACHINE < n < _MACHINE else str(fmpz(n))


def integer(text: str) -> int:
    """``int(text)`` for digits of any length."""
    return int(text) if len(text) < 100 else int(fmpz(text))


def by_squaring(x: T, n: int, times: Callable[[T, T], T]) -> T:
    """x^n for n > 0, under that product."""
    result = x
    for digit in f"{n:b}"[1:]:
        result = times(times(result, result), x) if digit == "1" else times(result, result)
    return result


def simplest(x: Exact) -> Exact:
    return x.numerator if x.denominator == 1 else x


def ratio(a: Any, b: int) -> Exact:
    return int(a) if b == 1 else simplest(Fraction(int(a), b))


def decimal(text: str) -> Exact:
    """The exact value of a text that matches ``DECIMAL``."""
    mantissa, _, exponent = text.lower().partition("e")
    whole, _, places = mantissa.partition(".")
    if len(exponent) > 20 or abs(int(exponent or 0)) > MAX_DECIMAL_EXPONENT:
        raise LimitError(f"the exponent of {quoted(text)} is past the limit of {MAX_DECIMAL_EXPONENT:,}")
    n, power = integer(whole + places), int(exponent or 0) - len(places)
    return n * 10**power if power >= 0 else ratio(n, 10**-power)


def is_whole(value: object) -> TypeGuard[SupportsIndex]:
    """Whether it is an integer of Python, NumPy, SymPy, FLINT or Sage. Sage's fractions offer an index and fail."""
    try:
        operator.index(value)  # type: ignore[arg-type]
    except (TypeError, ValueError):
        return False
    return not isinstance(value, bool) and not characteristic_of(value)


def characteristic_of(value: Any) -> int:
    """That of the ring of an element of Sage or FLINT, whose residues look like integers; 0 for anything else."""
    package = type(value).__module__
    if package.startswith("flint"):
        if isinstance(value, fmpz_mod):  # only its repr tells
            return integer(re.findall(r"\d+", repr(value))[-1])
        value = value.polynomial() if isinstance(value, fq_default) else value
        return int(value.modulus()) if hasattr(value, "modulus") else 0
    is_element = (
        package.startswith("sage.rings") and package != "sage.rings.infinity" and hasattr(value, "is_nilpotent")
    )
    return int(value.parent().characteristic()) if is_element else 0


def printed(value: Any) -> str:
    """``str``, but for the short reals of Sage, which it prints with too few digits to tell them apart."""
    is_short = type(value).__module__ == "sage.rings.real_mpfr" and value.prec() <= 53
    return str(float(value) if is_short and value == float(value) else value)


def exact(value: object) -> Exact:
    """A finite number as typed. A float counts as its shortest decimal form.

    >>> exact(0.1), exact("-3/6"), exact("1e3")
    (Fraction(1, 10), Fraction(-1, 2), 1000)
    """
    if type(value) is int:
        return value
    if type(value) not in (str, float, Fraction) and is_whole(value):
        return operator.index(value)
    if isinstance(value, Fraction):  # whose parts may be integers of NumPy
        return simplest(value) if type(value.numerator) is int else ratio(value.numerator, int(value.denominator))
    if type(value) is not str and (p := characteristic_of(value)):
        raise GraphbuildError(f"{quoted(value)} is a residue modulo {digits(p)}, and not a number")
    match = _RATIONAL.fullmatch((value if type(value) is str else printed(value)).translate(MINUS_SIGNS).strip())
    if not match:
        raise GraphbuildError(f"{quoted(value)} is not a number")
    x = decimal(match[2])
    if match[3]:
        if not (divisor := decimal(match[3])):
            raise GraphbuildError(f"division by zero in {quoted(value)}")
        x = simplest(Fraction(x) / divisor)
    return -x if match[1] == "-" else x


def ambiguous_mark(text: str) -> GraphbuildError:
    """The error for a number such as 1,234, whose mark may group thousands or start the decimals."""
    readings = f"{re.sub('[.,]', '', text)} or {text.replace(',', '.')}{'0' * ('.' in text)}"
    return GraphbuildError(f"{quoted(text)} is ambiguous: it may mean {readings}; write one of them")


def whole_number(value: object, name: str, least: int = 0) -> int:
    if value is None:
        raise GraphbuildError(f"the {name} is missing")
    if not is_whole(value):
        raise GraphbuildError(f"the {name} must be a whole number, not {quoted(value)}")
    if (n := operator.index(value)) < least:
        raise GraphbuildError(f"the {name} is {'negative' if n < 0 else n}; it must be at least {least}")
    return n


def positive_weights(weights: Any, count: int, noun: str) -> list[Exact]:
    """One weight for each of so many things; by default 1."""
    if weights is None:
        return [1] * count
    is_listed = isinstance(weights, Iterable | Sized)  # a vector of Sage is only the latter
    if isinstance(weights, str | bytes | Mapping | Set) or not is_listed:
        raise GraphbuildError(f"the weights must be a list of numbers, not {quoted(weights)}")
    found = []
    for k, weight in enumerate(weights, 1):
        with located(f"weight {k}"):
            found.append(exact(weight))
        if found[-1] <= 0:
            raise GraphbuildError(f"weight {k} is {quoted(weight)}, but must be positive")
    if len(found) != count:
        raise GraphbuildError(f"{counted(len(found), 'weight')} for {counted(count, noun)}: give one for each {noun}")
    return found


def to_float(x: Any) -> float:
    try:
        return float(x)
    except OverflowError:
        raise LimitError("a number is past the limit of floating point, about 10^308") from None


def measured(x: Number | None) -> int | float | None:
    """A length as a number of JSON."""
    return x if x is None or isinstance(x, int) else to_float(x)


def number_text(x: Number) -> str:
    """An integer, a fraction a/b, or a float in its shortest form."""
    if isinstance(x, float):
        return repr(float(x))
    return digits(x.numerator) + ("" if x.denominator == 1 else "/" + digits(x.denominator))


def decimal_text(x: Number) -> str:
    """Every digit of ``x``; a fraction whose digits never end gets twenty or more.

    >>> decimal_text(Fraction(-1, 8000000)), decimal_text(Fraction(2, 3))
    ('-0.000000125', '0.666666666666666666667')
    """
    if isinstance(x, float) or x.denominator == 1:
        return number_text(x)
    places = x.denominator.bit_length()
    if pow(10, places, x.denominator):
        places = max(1, 21 + len(digits(x.denominator)) - len(digits(abs(x.numerator))))
    # Where the digits never end, no rounding is a tie.
    text = digits((2 * abs(x.numerator) * 10**places // x.denominator + 1) // 2).rjust(places + 1, "0")
    return ("-" if x.numerator < 0 else "") + f"{text[:-places]}.{text[-places:]}".rstrip("0").rstrip(".")


def decimal_texts(numerators: Iterable[int], denominator: int) -> list[str]:
    """``decimal_text`` of many fractions, without making them where the digits end."""
    places = next((k for k in range(1, 40) if 10**k % denominator == 0), 0)
    if not places:
        return [decimal_text(ratio(x, denominator)) for x in numerators]
    factor = 10**places // denominator
    texts = (digits(x * factor).zfill(places + 1 + (x < 0)) for x in numerators)
    return [f"{text[:-places]}.{text[-places:]}".rstrip("0").rstrip(".") for text in texts]


def common_denominator(values: Iterable[Exact]) -> int:
    return math.lcm(*{x.denominator for x in values})


def magnitude(array: Array) -> int:
    return max(int(array.max()), -int(array.min())) if array.size else 0


def kernel_array(array: Array, dtype: Any) -> Array:
    """Contiguous and aligned, as kernels need it. An array that lies in a buffer after a header may be neither."""
    array = np.ascontiguousarray(array, dtype)
    return array if array.flags.aligned else array.copy()


def integer_array(values: Any, growth: int = 1) -> Array:
    """Integers as int64 if they have room to grow by that factor, and as Python integers if not."""
    array = values if isinstance(values, np.ndarray) else np.array(values, dtype=object)
    fits = max(magnitude(array), 1) * growth < _MACHINE
    return kernel_array(array, np.int64 if fits else object)
