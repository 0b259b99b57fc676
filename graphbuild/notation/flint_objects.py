"""The numbers, polynomials and matrices of python-flint."""

from collections.abc import Sequence
from typing import Any

import flint

from graphbuild.core.numbers import characteristic_of, digits
from graphbuild.notation.rings import Ring, modulo

_GENERATOR = "w"  # of a finite field; FLINT's own name for it may be that of the variable
_POLYNOMIALS = (flint.fmpz_poly, flint.fmpq_poly, flint.nmod_poly, flint.fmpz_mod_poly, flint.fq_default_poly)
_CONTEXTS = (flint.fq_default_ctx, flint.fq_default_poly_ctx, flint.fmpz_mod_ctx, flint.fmpz_mod_poly_ctx)


def items_of(value: Any) -> list[Any] | None:
    return value.tolist() if hasattr(value, "nrows") else None


def polynomial_in(variable: str, coefficients: Sequence[object]) -> str:
    """With these coefficients, from the constant up."""
    return " + ".join(f"({c})*{variable}^{k}" if k else f"({c})" for k, c in enumerate(coefficients) if c) or "0"


def conway_polynomial(p: int, degree: int) -> list[int]:
    return list(map(int, flint.fq_default_ctx(p, degree).modulus().coeffs()))


def ring_of(value: Any) -> Ring | None:
    if isinstance(value, flint.fq_default_poly):
        value = value.context().base_field().one()
    elif isinstance(value, flint.nmod_mpoly | flint.fmpz_mod_mpoly):
        value = value.context()
    if not (n := characteristic_of(value)):
        return Ring(type(value).__name__, "Q", is_checked=True) if isinstance(value, _POLYNOMIALS) else None
    if not isinstance(value, flint.fq_default) or (m := len(value.to_list())) == 1:
        return Ring(f"the integers modulo {digits(n)}", modulo(digits(n)), moduli=(digits(n),), is_checked=True)
    # An element does not give its context away, but one can compute in it.
    top = value * 0 + flint.fmpz_poly([0] * m + [1])
    modulus = polynomial_in(_GENERATOR, [*(-top).to_list(), 1])
    return Ring(f"GF({n**m})", f"GF({n**m})", moduli=(modulus, str(n)), is_checked=True)


def entry_text(entry: Any, variable: str) -> str:
    if isinstance(entry, flint.fq_default):
        return polynomial_in(_GENERATOR, entry.to_list())
    if isinstance(entry, _POLYNOMIALS):
        return polynomial_in(variable, [c != 0 and entry_text(c, variable) for c in entry.coeffs()])
    return str(entry)


def field_name(context: Any) -> str | None:
    ring = ring_of(context.one()) if isinstance(context, _CONTEXTS) else None
    return f"{ring.constants}((z))" if ring and ring.constants else None
