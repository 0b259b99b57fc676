"""What a paste says of its entries: the ring that they lie in, and how their powers are written."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from flint import fmpz, fmpz_poly

from graphbuild.core.errors import GraphbuildError, quoted


class Ring(NamedTuple):
    text: str
    constants: str | None  # Q, C, GF(q), Q_p, or an extension such as Q[a]/(f); None for a ring that we cannot read
    variables: tuple[str, ...] = ()
    generator: str | None = None  # of its constants; a root of the Conway polynomial unless there is a modulus
    is_checked: bool = False  # whether each entry is held against the field as it is read, as Sage's and FLINT's are
    moduli: tuple[str, ...] = ()  # then, the minimal polynomial of its generator and its characteristic, if any
    small: str | None = None  # and the prime or the variable at which it is complete
    modulus: str | None = None  # the minimal polynomial of the generator, as a paste gives it


@dataclass(eq=False)
class Setting:
    rings: list[Ring] = field(default_factory=list)
    named: dict[str, Ring] = field(default_factory=dict)
    is_compact: bool = False  # whether it comes from a program that writes t^2 as t2
    conventions: set[str] = field(default_factory=set)  # of tropical numbers: min or max
    echoes: list[tuple[list[str], list[str]]] = field(default_factory=list)  # rows as typed, and as then printed

    def check_echoes(self, agree: Callable[[list[str], list[str]], bool]) -> None:
        """A matrix that is typed and then printed is read once, so the two must be the same."""
        for typed, printed in self.echoes:
            try:
                if agree(typed, printed):
                    continue
            except GraphbuildError:  # the typed row gets its own error, and the printed one is not needed
                continue
            raise GraphbuildError(
                f"{quoted(', '.join(typed))} is typed, but {quoted(', '.join(printed))} printed, so this may be "
                "one matrix over another field, or two matrices; name the field, or delete the prompts"
            )

    def add(self, ring: Ring, name: str | None = None) -> None:
        self.rings.append(ring)
        if name:
            self.named[name] = ring


class PastedRows(list[list[str]]):
    """Rows that remember the text around them."""

    setting: Setting


NAME = r"[^\W\d]\w*"
_SIZE = r"(?P<p>\d{1,100})(?:\s*(?:\^|\*\*|,)\s*(?P<m>\d{1,2}))?"
_QUOTED = rf"""(?:names?\s*=\s*|Variable\s*=>\s*|["':])["']?(?P<generator>{NAME})["']?"""
_FINITE = rf"\b(?:GF|FiniteField|GaloisField|finite_field)\b\s*\(*\s*{_SIZE}(?:\s*,\s*{_QUOTED})?"
_MODULAR = r"\b(?:ZZ\s*/\s*|(?:Zmod|Integers|IntegerRing|IntegerModRing|ResidueClassRing|ZmodnZ)\s*\(\s*)(\d{1,100})"
_PADIC = r"\b(?:Qp|Zp|pAdicField|pAdicRing|padic_field|PadicField)\s*\(\s*(\d{1,100})(?=\s*[,;:)])"
_RATIONAL = r"\b(?:QQ|ZZ|RR|SR|Rationals|RationalField|rational_field|Integers|IntegerRing)\b"
_COMPLEX = r"\b(?:CC|ComplexField|GaussianRationals)\b"
# These adjoin a variable; the others leave the field as it is.
_ADJOINING = (
    r"(?i:(?:univariate|laurent|puiseux|power|lazy|rational|_)*(?:polynomial|series|function)_?(?:ring|field))"
    r"|polygen|Indeterminate|X|var|symbols|Symbol"
)
_KEEPING = (
    r"(?i:frac|fraction_?field|FieldOfFractions|tropical_?semiring|[KR]?matrix_?(?:space|ring|algebra))"
    r"|GL|toField|gens?|min|max"
)
_OPTION = r"\b(?:default_prec|prec|[pP]recision|names?|sparse|cached|use_min|Inverses|MonomialOrder)\s*(?::=|=>?)\s*\w*"
_BEGINS_RING = re.compile(
    rf"[(\s]*(?:{_ADJOINING}|{_KEEPING}|GF|QQ|QQbar|ZZ|RR|CC|SR|[QZ][pq]|Zmod\w*|Integers|\w*Rationals|quo|ext"
    r"|\w*(?:Ring|Field|_ring|_field))\b"
)
# What stands before the modulus in Sage, Magma, OSCAR, Macaulay2 and Singular, and the polynomial itself.
_MODULUS = (
    r"(?:\b(?:modulus|minpoly)\s*=|\b(?:NumberField|number_field|extension|quotient|quo)\(|\||(?<=\])\s*/(?:\s*ideal)?)"
    r"\s*((?:[\w\s^*/+-]|\([\w\s^*/+-]*\))+)"
)
_VARIABLES = re.compile(r"\[+([^][]*)\]+")
_DEFINITION = re.compile(rf"({NAME})\s*(?:\.?<([^<>]*)>|,([\w\s,()]*))?\s*:?=(?![=>])\s*(\S.*?)\s*:?")


def modulo(n: str) -> str | None:
    return f"GF({n})" if len(n) <= 100 and fmpz(n).is_probable_prime() else None


def constants_in(text: str) -> tuple[str, str | None, str | None] | None:
    """The part of the text that names a ring of constants, our name for it, and that of its generator."""
    if match := re.search(_FINITE, text):
        p, m = match["p"], int(match["m"] or 1)
        return match[0], f"GF({int(p) ** m})" if len(p) * m < 200 else None, match["generator"]
    if match := re.search(_MODULAR, text):
        return match[0], modulo(match[1]), None
    if match := re.search(_PADIC, text):
        return match[0], f"Q_{match[1]}", None
    if match := re.search(_COMPLEX, text) or re.search(_RATIONAL, text):
        return match[0], "C" if re.match(_COMPLEX, match[0]) else "Q", None
    return None


def ring_of(text: str, setting: Setting, names: tuple[str, ...] = ()) -> Ring:
    """The ring that an expression of Sage, Magma, OSCAR, Macaulay2 or GAP makes, given names for its generators."""
    earlier = [setting.named[name] for name in re.findall(NAME, text) if name in setting.named]
    part, constants, generator = constants_in(text) or ("", "Q", None)
    if modulus := _modulus_in(text):
        quoted_name = re.search(_QUOTED, text)
        generator = generator or (quoted_name["generator"] if quoted_name else (*names, *re.findall(NAME, modulus))[0])
        is_finite = re.search(r"\bmodulus\s*=", text) and re.fullmatch(_FINITE, part) and not re.search(r"\[", text)
        return Ring(text, constants if is_finite else None, (), generator, modulus=modulus)
    if earlier and not part:
        constants, generator, modulus = earlier[0].constants, earlier[0].generator, earlier[0].modulus
    rest = text.replace(part, " ", 1)
    written = r"""\[+[^][]*\]+|"[^"]*"|'[^']*'|(?<=[\s,(]):\w+"""
    names += tuple(re.findall(NAME, re.sub(_OPTION, "", " ".join(re.findall(written, rest)))))
    adjoins = "[" in rest or re.search(rf"\b(?:{_ADJOINING})\b", rest) or any(ring.variables for ring in earlier)
    words = re.findall(rf"{NAME}|[/^*]", re.sub(f"{_OPTION}|{written}", " ", rest))
    if not all(w in setting.named or w in names or re.fullmatch(f"{_ADJOINING}|{_KEEPING}", w) for w in words):
        constants = None
    if adjoins:
        return Ring(text, constants, names or ("",), generator, modulus=modulus)
    return Ring(text, constants, (), names[0] if names and not modulus else generator, modulus=modulus)


def _modulus_in(text: str) -> str | None:
    """The polynomial in one name by which an expression extends a field."""
    if match := re.search(r"\b(?:QuadraticField|quadratic_field)\(\s*(-?\d+)\s*[,)]", text):
        return f"x^2 - ({match[1]})"
    if match := re.search(r"\b(?:CyclotomicField|cyclotomic_field)\(\s*([1-9]\d{0,2})\s*[,)]", text):
        return str(fmpz_poly.cyclotomic(int(match[1])))
    match = re.search(_MODULUS, text)
    modulus = re.sub(r"\b([^\W\d])([2-9]|[1-9]\d+)\b", r"\1^\2", match[1].strip()) if match else ""  # Singular's a2
    return modulus if len(set(re.findall(NAME, modulus))) == 1 and re.search(r"\^|\*", modulus) else None


def defines_ring(statement: str, setting: Setting) -> bool:
    """Whether the statement defines a ring or its variable, which then joins the setting."""
    if match := re.fullmatch(r"q?ring\s+(\w+)\s*(?:=\s*(.*))?", statement):
        setting.add(_singular_ring(match[2] or "32003, (x, y, z), dp", statement, setting), match[1])
    elif re.match(r"minpoly\s*=", statement):
        setting.add(ring_of(statement, setting)._replace(constants=None))
    elif re.match(r"(?:var|symbols)\(", statement):
        setting.add(ring_of(statement, setting))
    elif match := _DEFINITION.fullmatch(statement):
        name, value, names = match[1], match[4], tuple(re.findall(NAME, match[2] or match[3] or ""))
        first = re.match(rf"[(\s]*({NAME})", value)
        is_ring = match[2] or _BEGINS_RING.match(value) or re.fullmatch(rf"[A-Z]\w*\[{NAME}\]", value)
        if not (is_ring or (first and first[1] in setting.named)) or _has_entries(value):
            return False
        is_element = re.search(r"\b(?:gens?|polygen|Indeterminate|X|var|symbols|Symbol)\(|\.[01]$", value)
        ring = ring_of(value, setting, (name, *names) if is_element else names)._replace(text=statement)
        setting.add(ring, None if is_element else name)
    else:
        return False
    return True


def _has_entries(value: str) -> bool:
    """K[t] is a ring, but OSCAR's K[t 0; 0 1] a matrix, and so is anything that is made from a list."""
    listing = rf"""\s*(?:["':]?{NAME}["']?\s*(?:(?:,|\.\.)\s*|=>.*|$))*"""
    has_list = re.search(r"[(!]\s*[\[{]", value) or value.count("[") != value.count("]")
    return bool(has_list) or not all(re.fullmatch(listing, inside) for inside in _VARIABLES.findall(value))


def _singular_ring(value: str, statement: str, setting: Setting) -> Ring:
    """Its characteristic, with any parameters, then its variables, then their order."""
    match = re.fullmatch(r"\(?\s*(\d{1,100}|integer|real|QQ|ZZ)\s*((?:,\s*[^\W\d]\w*\s*)*\))?\s*,(.*),.*", value)
    if not match or statement.startswith("q"):
        return ring_of(value, setting)._replace(text=statement)
    size, parameters, variables = match[1], re.findall(NAME, match[2] or ""), re.findall(NAME, match[3])
    constants = modulo(size) if size.isdigit() and int(size) else "Q"
    if constants is None and len(parameters) == 1:
        return Ring(statement, f"GF({size})", tuple(variables), parameters[0])
    return Ring(statement, None if re.match(r"\s*\d", match[3]) else constants, (*parameters, *variables))


def described_ring(text: str) -> Ring:
    """The coefficients that Singular describes in these words."""
    if match := re.fullmatch(rf"ZZ/(\d+)(?:\({NAME}\))?", text):
        return Ring(text, modulo(match[1]))
    if _modulus_in(text):
        return ring_of(text, Setting())
    return Ring(text, "Q" if re.fullmatch(rf"(?:QQ|ZZ)(?:\({NAME}\))?", text) else None)


def conventions_in(text: str) -> set[str]:
    """Those that the types of polymake, and the semirings of OSCAR and Sage, name; or a remark of ours."""
    if remark := re.match(r"# convention: (min|max)\s", text):
        return {remark[1]}
    found = re.findall(r"(?:TropicalNumber|Polytope|Cone)<\s*(Min|Max)|tropical_semiring\(\s*(min|max)", text)
    return {"".join(pair).lower() for pair in found} | ({"max"} if re.search(r"use_min\s*=\s*False", text) else set())
