"""PARI's values in Python, by cypari2, which is also Sage's ``pari``. They print as in gp, with their moduli."""

from typing import Any

from graphbuild.core.errors import GraphbuildError, quoted


def items_of(value: Any) -> list[Any] | None:
    if value.type() == "t_MAT":
        return list(value.mattranspose())  # PARI goes through the columns
    return list(value) if value.type() in ("t_VEC", "t_COL") else None


def entry_text(entry: Any, variable: str) -> str:
    if _has_unprinted_modulus(entry):
        raise GraphbuildError(
            f"PARI prints {quoted(entry)} without its modulus; write it with Mod, not ffgen or quadgen"
        )
    return str(entry)


def _has_unprinted_modulus(x: Any) -> bool:
    if x.type() in ("t_POL", "t_SER"):
        return any(map(_has_unprinted_modulus, x.Vec()))
    if x.type() == "t_RFRAC":
        return _has_unprinted_modulus(x.numerator()) or _has_unprinted_modulus(x.denominator())
    return x.type() in ("t_FFELT", "t_QUAD")
