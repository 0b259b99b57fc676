"""The objects of Sage, FLINT and PARI, which know their ring. Each is written down with what its ring says of it.

So 3 in GF(5) becomes Mod(3, 5), and the generator w of GF(4) becomes Mod(Mod(w, w^2 + w + 1), 2), as in PARI.
The parser of entries then reads it in that ring, or refuses it.
"""

from collections.abc import Sequence
from functools import lru_cache
from importlib import import_module
from types import ModuleType
from typing import Any, Protocol

from graphbuild.core.errors import GraphbuildError, quoted
from graphbuild.notation.rings import PastedRows, Ring, Setting

_REALS = ("sage.rings.real_mpfr", "sage.rings.real_double")
_SYSTEMS = {"sage": "sage_objects", "flint": "flint_objects", "cypari2": "pari_objects"}


class SageObject(Protocol):
    """Any ring, ideal, place, element or matrix of Sage."""

    def category(self) -> object: ...


class FlintEntry(Protocol):
    """Any number, residue or polynomial of python-flint."""

    def is_zero(self) -> bool: ...


@lru_cache(maxsize=1024)
def _system(kind: type) -> ModuleType | None:
    """Our file on the system that a class is from."""
    package = kind.__module__.partition(".")[0]
    return import_module(f"graphbuild.notation.{_SYSTEMS[package]}") if package in _SYSTEMS else None


def is_foreign(value: Any) -> bool:
    return _system(value.__class__) is not None


def _ask(question: str, value: Any) -> Any:
    """The answer of the function of that name in the file on the value's system. None if there is no such function."""
    answer = getattr(system, question, None) if (system := _system(value.__class__)) else None
    return answer and answer(value)


def items_of(value: object) -> list[Any] | None:
    """The rows of such a matrix, the entries of a vector, or the generators of a group; None for anything else."""
    return _ask("items_of", value)


def ideal_generators(value: object) -> list[Any] | None:
    """Those of an ideal of Sage; None for anything else."""
    return _ask("ideal_generators", value)


def ring_of_object(value: object) -> Ring | None:
    """That of an entry, or of the entries of a vector or a matrix."""
    return _ask("ring_of", value)


def entry_text(entry: Any, variable: str) -> str:
    """Of such an object. FLINT's polynomials have no name for their ``variable``."""
    system: Any = _system(entry.__class__)
    if (ring := ring_of_object(entry)) and ring.constants is None:
        raise unknown_ring(ring)
    text: str = system.entry_text(entry, variable)
    for modulus in ring.moduli if ring else ():
        text = f"Mod({text}, {modulus})"
    return text


def as_floats(values: list[Any]) -> list[Any]:
    """With floats for the real numbers of Sage, which the decimals of a session are."""
    reals = {kind for kind in set(map(type, values)) if kind.__module__.startswith(_REALS)}
    return [float(x) if type(x) in reals and x.prec() == 53 else x for x in values] if reals else values


def convention_of(value: Any) -> str | None:
    """min or max, for an element of Sage's tropical semiring, whose zero is +infinity or -infinity."""
    if type(value).__name__ != "TropicalSemiringElement":
        return None
    return "max" if str(value.parent().zero()).startswith("-") else "min"


def unknown_ring(ring: Ring) -> GraphbuildError:
    return GraphbuildError(
        f"we do not compute in {quoted(ring.text, 120)}; change to Z, Q, GF(q), an absolute number field or a p-adic "
        "field, or to polynomials, fractions or series in one variable over one of the first four"
    )


def field_name(ring: object) -> str:
    """Our name for a ring, a prime ideal, a place or a valuation of Sage, or for a context of FLINT."""
    if name := _ask("field_name", ring):
        return name
    raise GraphbuildError(
        f"a field is named by a text such as Q((z)) or Q_3, or by a ring, a prime ideal or a place of Sage, "
        f"not by {quoted(ring)}"
    )


def setting_of(rows: Any) -> Setting:
    """That of pasted rows, or the rings of a matrix that holds such objects."""
    if isinstance(rows, PastedRows):
        return rows.setting
    foreign = (row for row in map(_parts, _parts(rows)) if any(map(_system, set(map(type, row)))))
    rings = dict.fromkeys(ring_of_object(x) for row in foreign for x in row)
    return Setting([ring for ring in rings if ring])


def _parts(value: Any) -> Sequence[object]:
    """The items of a list or of an array of objects. Anything else is its only part."""
    if isinstance(value, list | tuple):
        return value
    return list(value.flat) if hasattr(value, "flat") and getattr(value, "dtype", None) == "O" else [value]
