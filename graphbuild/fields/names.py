"""Fields and their elements by name."""

import re
from functools import cache
from typing import SupportsComplex, SupportsFloat, SupportsIndex, TypeAlias

from flint import fmpq_poly, fmpz, fmpz_poly

from graphbuild.core.errors import GraphbuildError, LimitError, located, quoted
from graphbuild.fields.element import Element
from graphbuild.fields.laurent import FiniteLaurentField, LaurentField, RationalLaurentField
from graphbuild.fields.number_laurent import NumberLaurentField
from graphbuild.fields.padic import PadicField
from graphbuild.fields.parser import Parser, can_be_variable, missing_field
from graphbuild.fields.places.function_fields import function_field
from graphbuild.fields.places.number_fields import NumberField, number_text
from graphbuild.fields.places.primes import primes_over
from graphbuild.fields.printed import polynomial_text
from graphbuild.fields.valued_field import Polynomial, ValuedField
from graphbuild.notation.flint_objects import conway_polynomial
from graphbuild.notation.objects import FlintEntry, SageObject, field_name, ring_of_object, unknown_ring
from graphbuild.notation.rings import NAME, Ring

# A field, its name, or a ring, a prime ideal or a place of Sage. None stands for Q((z)), or for the field of the input.
FieldLike: TypeAlias = ValuedField | str | SageObject | None

# A number of Python or NumPy, an element, an expression such as "1/(1 - z)", or an entry of SymPy, Sage or FLINT.
EntryLike: TypeAlias = Element | str | SupportsFloat | SupportsComplex | SupportsIndex | SageObject | FlintEntry

MAX_PRIME_DIGITS = 100
MAX_PRIME_POWER = 2**32  # every smaller one has a Conway polynomial in FLINT's table
MAX_DEGREE, MAX_BITS = 32, 2**18  # of a polynomial in a name

_NUMBER = r"[_({]*([0-9]+)(?:(?:\^|\*\*)([0-9]+))?[)}]*"
_NUMBER_FIELD = rf"\[({NAME})\]/\((.+)\)"
_UNRAISED = r"[^\W\d⁰¹²³⁴-⁹][^\W⁰¹²³⁴-⁹]*"  # the name in a², where NAME would take both signs
_INFINITY = ("infinity", "inf", "infty", "oo", "∞")
_AT_INFINITY = rf"\(\((?:1/({NAME})|({NAME})(?:\^|\*\*)[({{]?-1[)}}]?)\)\)"


def field(name: FieldLike = None) -> ValuedField:
    """The valued field of that name.

    Parameters
    ----------
    name
        One of ``Q((z))``, which is the default, ``C((z))``, ``Q[a]/(f)((z))``, ``GF(q)((z))``, ``Q_q``,
        ``Q[a]/(f) at (p, g)``, ``Q[a]/(f) at p``, and ``GF(q)(t)`` or ``Q(t)`` at a polynomial or ``at infinity``.
        Also a field itself, or a ring, a prime ideal or a place of Sage.

    Examples
    --------
    >>> field("Q_3"), field("GF(2^2)((t))"), field("Q[w]/(w^2 + w + 1)((z))")
    (Q_3, GF(4)((z)), Q[w]/(1 + w + w^2)((z)))
    >>> field("Q[a]/(a^2 + 1) at (5, a - 2)"), field("GF(2)((1/T))")
    (Q[a]/(a^2 + 1) at (5, a + 3), GF(2)(T) at infinity)
    """
    if isinstance(name, ValuedField):
        return name
    if name is not None and not isinstance(name, str):
        name = field_name(name)
    return _field("Q((z))" if name is None else "".join(name.split()))


def element(entry: EntryLike, field: FieldLike = None) -> Element:
    """An element of a field, from an expression or a number.

    Parameters
    ----------
    entry
        A rational expression in the field's variable and constants, a number, or an element of SymPy, Sage or FLINT.
    field
        The field, such as ``"Q_3"``. By default it is that of the entry, or ``Q((z))`` if that has a variable.

    Examples
    --------
    >>> element("2.5p^2", "Q_5"), element("(1 + I)^2 z", "C((z))")
    (125/2, 2*I*z)
    >>> element("(a + 2)^3", "Q[a]/(a^2 + 1) at (5, a + 2)").valuation
    3
    """
    used = set(re.findall(NAME, entry)) if isinstance(entry, str) else set()
    ring = ring_of_object(entry)
    K = field_of_ring(ring) if ring and field is None else field_of(field, entry)
    declared = variable_of(field) | set(ring.variables if ring else ())
    parser = Parser(K, declared, used, lacks_field=field is None and not declared and K.name == "Q((z))")
    if (x := parser.element(entry)) and parser.lacks_field and x not in (1, -1):
        raise missing_field()
    return x


def field_of_ring(ring: Ring) -> ValuedField:
    """The one in which its elements are read when no field is named."""
    if ring.constants is None:
        raise unknown_ring(ring)
    with located(quoted(ring.text)):
        if ring.constants.startswith("Q[") and not ring.variables:
            raise GraphbuildError("a number field needs a prime; give one as the field, as in field=K.prime_above(2)")
        return field(ring.constants if ring.constants.startswith("Q_") else f"{ring.constants}((z))")


def variable_of(name: FieldLike) -> set[str]:
    """What the name of a field calls the variable, if it does."""
    return set(re.findall(rf"\(\s*({NAME})[\s)]*$", name)) if isinstance(name, str) else set()


def field_of(named: FieldLike, given: object) -> ValuedField:
    """The field that is named, or else that of an object which has one, or else the default."""
    own = getattr(given, "field", None)
    if not isinstance(own, ValuedField):
        return field(named)
    if named is not None and field(named) != own:
        raise GraphbuildError(f"mixed fields: {own} and {field(named)}")
    return own


@cache
def _field(name: str) -> ValuedField:
    plain = name.translate(str.maketrans("ℚℂ𝔽", "QCF"))
    if match := re.fullmatch(rf"(?:QQ?p?|qp?|QQ?at|Qq){_NUMBER}", plain):
        p, m = _prime_power(match[1], match[2], f"Q_{match[1]}", powers="at" not in plain)
        return PadicField(p) if m == 1 else _number_field_at("a", fmpz_poly(conway_polynomial(p, m)), p, None)
    laurent = re.fullmatch(rf"(.+?)(?:\(\(({NAME})\)\)|\(([a-hk-z])\))", plain)
    if laurent and (line := _line(laurent[1]) or _number_line(laurent[1], name)):
        if (variable := laurent[2] or laurent[3]) in line._constants:
            raise GraphbuildError(f"in {line}, {variable} generates the residue field, so it cannot be the variable")
        return line
    at_place = re.fullmatch(rf"(.+?)(?:\(({NAME})\)at(.+)|{_AT_INFINITY})", plain)
    if at_place and (line := _line(at_place[1])):
        return _function_field_at(line, at_place[2] or at_place[4] or at_place[5], at_place[3] or "∞")
    if found := _number_field(plain):
        return found
    raise GraphbuildError(
        f"{quoted(name)} is not a field that we know; write Q((z)), C((z)), GF(q)((z)) or Q_q for a prime power q, "
        "Q[a]/(a^2 - 2)((z)), a number field at a prime as in Q[a]/(a^2 + 1) at (5, a + 2), "
        "or GF(q)(t) or Q(t) at a place as in GF(2)(t) at infinity"
    )


def _line(constants: str) -> LaurentField | None:
    """Laurent series over Q or GF(q)."""
    if match := re.fullmatch(rf"(?:GF|F){_NUMBER}", constants.upper()):
        return FiniteLaurentField(*_prime_power(match[1], match[2], constants, powers=True))
    return RationalLaurentField() if constants.upper() in ("Q", "QQ") else None


def _number_line(constants: str, name: str) -> LaurentField | None:
    """Laurent series over a number field."""
    if constants.upper() in ("C", "CC", "Q(I)", "Q[I]"):
        return NumberLaurentField("C((z))", "I", fmpz_poly([1, 0, 1]))
    if ")at(" in constants or not (match := re.fullmatch(rf"QQ?{_NUMBER_FIELD}", constants)):
        return None
    generator, text = match.groups()
    with located(f"the minimal polynomial of {quoted(name)}"):
        if generator in ("z", "O") or set(re.findall(NAME, text)) != {generator}:
            raise GraphbuildError(f"it must be a polynomial in {generator} alone, and that name must not be z or O")
        f = _irreducible(text, generator, RationalLaurentField(), 2)
    written = polynomial_text(((str(c), k) for k, c in enumerate(f.coeffs())), generator)
    return NumberLaurentField(f"Q[{generator}]/({written})((z))", generator, f)


def _number_field(name: str) -> ValuedField | None:
    if match := re.fullmatch(rf"QQ?{_NUMBER_FIELD}at(.+)", name):
        generator, text, place = match.groups()
    elif match := re.fullmatch(rf"QQ?p?{_NUMBER}{_NUMBER_FIELD}", name):
        if _prime_power(match[1], match[2], quoted(name), powers=True)[1] > 1:
            raise GraphbuildError(
                f"{quoted(name)} is a tower of extensions; give it by one polynomial f over Q, as in Q[a]/(f) at p"
            )
        generator, text, place = match[3], match[4], match[1] + (f"^{match[2]}" if match[2] else "")
    elif re.fullmatch(rf"QQ?{_NUMBER_FIELD}", name):
        raise GraphbuildError(f"{quoted(name)} needs a prime: add at p, or at (p, g) for a polynomial g")
    else:
        return None
    if generator == "O":
        raise GraphbuildError("the generator must not be called O")
    with located(f"the minimal polynomial of {quoted(name)}"):
        f = _irreducible(text, generator, RationalLaurentField(), 2)
    if pair := re.fullmatch(rf"{_NUMBER}|\(([0-9]+),(.+)\)", place):
        p = _prime_power(pair[1] or pair[3], pair[2], quoted(name), powers=False)[0]
        return _number_field_at(generator, f, p, pair[4])
    raise GraphbuildError(f"a prime is written p, or (p, g) for a polynomial g in {generator}, not {quoted(place)}")


def _prime_power(base: str, exponent: str | None, name: str, powers: bool) -> tuple[int, int]:
    exponent = exponent or "1"
    if len(exponent) > 2 or len(base) * int(exponent) > MAX_PRIME_DIGITS:
        raise LimitError(f"the size of the residue field is past the limit of {MAX_PRIME_DIGITS} digits")
    q = fmpz(int(base) ** int(exponent))
    for degree in range(1, q.bit_length() if powers else 2):
        p = q.root(degree)
        if p**degree == q and p.is_prime():
            if degree > 1 and q >= MAX_PRIME_POWER:
                raise LimitError(f"the prime power {q} is past the limit of 2^32")
            return int(p), degree
    raise GraphbuildError(f"{q} is not prime{', nor a prime power' if powers else ''}, so {name} is not a field")


def _polynomial(text: str, variable: str, line: LaurentField) -> tuple[Polynomial, Polynomial]:
    """With its denominator, which is a constant."""
    if others := set(re.findall(_UNRAISED, text)) - {variable, *line._constants}:
        raise GraphbuildError(f"it must be a polynomial in {variable} alone, but it has {quoted(min(others))}")
    in_z = re.sub(_UNRAISED, lambda name: "z" if name[0] == variable else name[0], text)
    x = Parser(line, declared={"z"}).element(in_z)
    if x._order < 0 or not x._denominator.is_constant():
        raise GraphbuildError("it must be a polynomial")
    if x._order + x._numerator.degree() > MAX_DEGREE:
        raise LimitError(f"its degree is past the limit of {MAX_DEGREE}")
    if line._bits((x._numerator, 1), (x._denominator, 1)) > MAX_BITS:
        raise LimitError(f"its coefficients are past the limit of {MAX_BITS:,} bits in all")
    return line._polynomials(x._numerator, x._denominator, x._order)


def _irreducible(text: str, variable: str, line: LaurentField, least: int) -> Polynomial:
    """Monic, or over Q primitive."""
    f = _polynomial(text, variable, line)[0]
    factors = f.factor()[1] if f.degree() > 0 else []
    wanted = f"it must be irreducible over {line.name.removesuffix('((z))')} and of degree {least} or more"
    if sum(n for _, n in factors) > 1:
        factor = min((line._descending(g, variable) for g, _ in factors), key=lambda written: (len(written), written))
        raise GraphbuildError(f"it is reducible, with the factor {quoted(factor)}; {wanted}")
    if f.degree() < least:
        raise GraphbuildError(wanted)
    return factors[0][0]


def _function_field_at(line: LaurentField, variable: str, place: str) -> ValuedField:
    if variable in line._constants:
        raise GraphbuildError(f"{variable} generates the field of constants, so it cannot be the variable")
    if not can_be_variable(variable):
        raise GraphbuildError(
            f"{quoted(variable)} may be taken for a number, so it cannot be the variable; "
            "a number field is written as in Q[a]/(a^2 + 1) at 2"
        )
    place = place.removeprefix(f"{variable}=") if (is_point := place.startswith(f"{variable}=")) else place
    bare = re.sub(r"[(){}+\\]", "", place) if place != variable else ""
    if bare.lower() in _INFINITY or bare in (f"1/{variable}", f"{variable}^-1", f"{variable}**-1"):
        return function_field(line, variable, None)
    if variable not in re.findall(_UNRAISED, place) and not is_point:
        raise GraphbuildError(
            f"a place is infinity or a polynomial in {variable}; for a point write {variable} = {place}"
        )
    with located(f"the place {quoted(place)}"):
        f = _irreducible(f"{variable}-({place})" if is_point else place, variable, line, 1)
    return function_field(line, variable, f)


def _number_field_at(generator: str, f: fmpz_poly, p: int, g: str | None) -> ValuedField:
    """At the prime (p, g), or at the only one over p."""
    primes = sorted(primes_over(f, p), key=lambda P: (P.degree, P.generator.coeffs()[::-1]))
    places = [f"({p}, {number_text(P.generator, generator)})" if primes[1:] else str(p) for P in primes]
    offer = "write " + " or ".join(f"at {place}" for place in places)
    written = f"Q[{generator}]/({number_text(fmpq_poly(f), generator)})"
    if g is None and len(primes) > 1:
        raise GraphbuildError(f"{len(primes)} primes of {written} lie over {p}; {offer}")
    names = [f"{written} at {place}" for place in places]
    m = f.degree()
    if generator == "a" and primes[0].degree == m and p**m < MAX_PRIME_POWER and f.coeffs() == conway_polynomial(p, m):
        names = [f"Q_{p**m}"]
    fields = [NumberField(name, generator, f, P) for name, P in zip(names, primes, strict=True)]
    if g is None:
        return fields[0]
    with located(f"the generator {quoted(g)} of the prime"):
        top, bottom = _polynomial(g, generator, RationalLaurentField())
    values = [Element.from_fraction(K, top, bottom).valuation for K in fields]
    dividing = [(K, min(value, K.ramification)) for K, value in zip(fields, values, strict=True) if value > 0]
    if [power for _, power in dividing] != [1]:
        cause = "no prime divides it" if not dividing else f"it has {sum(n for _, n in dividing)} prime factors"
        raise GraphbuildError(f"the ideal {quoted(f'({p}, {g})')} is not a prime of {written}: {cause}; {offer}")
    return dividing[0][0]
