"""How entries are printed, and the quick way to read such a text again."""

import re
from collections.abc import Iterable

_PLUS, _MINUS = (re.compile(rf" [{sign}] (?![^()]*\))") for sign in "+-")  # outside brackets
_MULTIPLE = re.compile(r"(?:(-?)|(?:\(([^()]+)\)|([^()]+))\*)z(?:\^(-?[0-9]{1,3}))?")
_TERM = re.compile(r"(-?)(?:([0-9]{1,600})|(?:([0-9]{1,600})\*)?([a-zA-Z])(?:\^(-?[0-9]{1,3}))?)")


def product_text(factor: str, power: str) -> str:
    if factor in ("1", "-1"):
        return factor[:-1] + power
    return f"({factor})*{power}" if " " in factor else f"{factor}*{power}"


def polynomial_text(terms: Iterable[tuple[str, int]], variable: str) -> str:
    """The sum of the terms (coefficient, exponent)."""
    parts = [product_text(c, variable if k == 1 else f"{variable}^{k}") if k else c for c, k in terms if c != "0"]
    return " + ".join(parts).replace("+ -", "- ") or "0"


def fraction_text(top: str, bottom: str) -> str:
    if bottom == "1":
        return top
    return (f"({top})" if " " in top else top) + "/" + (bottom if bottom.isalnum() else f"({bottom})")


def constant_terms(text: str, generator: str, degree: int) -> list[tuple[int, int]] | None:
    """The (i, c) of a printed sum of terms c generator^i, if all c are whole and short and all i below the degree."""
    terms = []
    for term in text.replace(" - ", " + -").split(" + "):
        if not (match := _TERM.fullmatch(term)) or match[4] not in (None, generator):
            return None
        if not 0 <= (i := int(match[5] or 1) if match[4] else 0) < degree:
            return None
        terms.append((i, int(match[1] + (match[2] or match[3] or "1"))))
    return terms


def series_terms(text: str, generator: str, degree: int) -> list[tuple[int, int, int]] | None:
    """The (k, i, c) of a printed polynomial in z and 1/z, if its coefficient of each z^k has ``constant_terms``."""
    terms = []
    for term in _PLUS.split(_MINUS.sub(" + -", text)):
        factor, k = term, 0
        if match := _MULTIPLE.fullmatch(term):
            factor, k = match[2] or match[3] or match[1] + "1", int(match[4] or 1)
        if not (inner := constant_terms(factor, generator, degree)):
            return None
        terms += [(k, i, c) for i, c in inner]
    return terms
