"""Branch lengths as they were typed.

A fraction takes longer to make than all the rest of its node. So a decimal stays a text until it is asked for, and
sums of such texts are taken as ``Decimal``, with every digit.
"""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from decimal import MAX_PREC, Context, Decimal, localcontext
from fractions import Fraction
from functools import partial
from types import NoneType
from typing import Any, TypeAlias

import numpy as np

from graphbuild.core.numbers import Array, Number, decimal_text, ratio, simplest

Typed: TypeAlias = Number | str | None
SHORT_DECIMAL = r"-?+[0-9]{1,99}+(?:\.[0-9]{0,99}+)?+(?:[eE][-+]?+[0-9]{1,2}+)?+"  # a text that may stay one

_TIDY = re.compile(r"(?:0|-?[1-9][0-9]*+)(?:\.[0-9]++(?<!0))?+")
_EXACT = Context(MAX_PREC, Emin=-(10**8), Emax=10**8, clamp=0, traps=[])
_HALF = Decimal("0.5")
exactly = partial(localcontext, _EXACT)  # within which operands are added


def is_ray(x: object) -> bool:
    return isinstance(x, float) and x == math.inf


def as_number(x: Any) -> Any:
    """Of a typed length or an operand."""
    return ratio(*Decimal(x).as_integer_ratio()) if type(x) in (str, Decimal) else x


def operands(lengths: Sequence[Typed]) -> list[Any]:
    """The lengths as numbers of kinds that can be added to one another."""
    if {str, NoneType}.issuperset(map(type, lengths)):
        return [x and Decimal(x) for x in lengths]  # type: ignore[arg-type]
    return list(map(as_number, lengths))


def typed(x: Any) -> Any:
    """The inverse of ``operands``."""
    return str(x.normalize(_EXACT)) if type(x) is Decimal else simplest(x) if type(x) is Fraction else x


def scaled(lengths: Sequence[Any]) -> tuple[Array, int]:
    """Integers and their denominator. A float counts as its shortest decimal form."""
    pairs = [(Decimal(str(x)) if isinstance(x, str | float) else x).as_integer_ratio() for x in lengths]
    unit = math.lcm(*{d for _, d in pairs})
    return np.array([n * (unit // d) for n, d in pairs], dtype=object), unit


def half(x: Any) -> Any:
    return x * _HALF if type(x) is Decimal else x / 2 if isinstance(x, float) else Fraction(x, 2)


def combined(formula: Callable[..., Any], *lengths: Typed) -> Any:
    with exactly():
        return typed(formula(*operands(lengths)))


def added(a: Typed, b: Typed) -> Typed:
    """The length of a path of two branches, which is missing if one of theirs is."""
    if isinstance(a, str) and isinstance(b, str):
        return str(_EXACT.add(Decimal(a), Decimal(b)))
    if is_ray(a) or is_ray(b):
        return math.inf
    return None if a is None or b is None else typed(as_number(a) + as_number(b))


def length_texts(lengths: Iterable[Typed], ray: str) -> list[str]:
    """Each as ``decimal_text`` writes it, after a colon."""

    def text(x: Typed) -> str:
        if isinstance(x, str):
            return f":{Decimal(x).normalize(_EXACT) or Decimal():f}"
        return "" if x is None else ray if is_ray(x) else ":" + decimal_text(x)

    is_tidy = _TIDY.fullmatch
    return [":" + x if type(x) is str and is_tidy(x) else text(x) for x in lengths]
