"""The elements, matrices, rings and ideals of Sage.

Each is known by the name of a base class. So nothing of Sage is imported, and a Sage that lacks some modules will do.
"""

import re
from fractions import Fraction
from functools import lru_cache
from typing import Any

from graphbuild.core.errors import GraphbuildError, quoted
from graphbuild.core.numbers import printed
from graphbuild.notation.flint_objects import conway_polynomial, polynomial_in
from graphbuild.notation.rings import Ring, modulo

_GROUPS = {"MatrixGroup_base", "ArithmeticSubgroup"}
_PADIC = {"pAdicRing", "pAdicField"}
_REAL = {"RealField", "RealDoubleField"}
_SERIES = {"PowerSeriesRing_generic", "LaurentSeriesRing", "LazySeriesRing", "PuiseuxSeriesRing"}
_FUNCTIONS = {"PolynomialRing_generic", "PolynomialRing_general", "MPolynomialRing_base"}
_FUNCTIONS |= {"LaurentPolynomialRing_generic", "RationalFunctionField", *_SERIES}
_PRINTED = {"SymbolicRing", "UniversalCyclotomicField", "AlgebraicField_common", "Gap", "InfinityRing_class"}


@lru_cache(maxsize=1024)
def _bases(kind: type) -> frozenset[str]:
    return frozenset(base.__name__ for base in kind.__mro__)


def _is(thing: Any, *names: str) -> bool:
    return not _bases(thing.__class__).isdisjoint(names)


def _matrix_of(value: Any) -> Any:
    """The matrix of an element of a matrix group; anything else stays."""
    is_group = _is(value, "Element") and _is(value.parent(), *_GROUPS)
    return value.matrix() if is_group else value


def items_of(value: Any) -> list[Any] | None:
    value = _matrix_of(value)
    if _is(value, "Vector"):
        return _numbers(value)
    if _is(value, "Matrix"):
        entries, n = _numbers(value), value.ncols()
        return [entries[i * n : i * n + n] for i in range(value.nrows())]
    if _is(value, "GenericGraph"):  # or its vertices, if they are pairs, would pass for edges
        raise GraphbuildError("a graph of Sage is not read; give its networkx_graph(), or its edges(labels=False)")
    if _is(value, "QuaternionOrder", "QuaternionAlgebra_abstract", "QuaternionFractionalIdeal"):
        raise GraphbuildError(
            "quaternions are not matrices until their algebra is split; for the group of an Eichler order over Q, "
            "give quaternion_group(p, D, N), with the discriminant D of the algebra and the level N of the order"
        )
    if _is(value, "Parent"):
        if _is(value, *_GROUPS):
            return list(value.gens())
        if not value.is_finite():
            raise GraphbuildError(f"{quoted(value)} is infinite; give its generators, as the columns of a matrix")
    return list(value) if _is(value, "GapElement_List") else None


def _numbers(value: Any) -> list[Any]:
    """The entries, as numbers of Python where it has their kind."""
    R, entries = value.base_ring(), value.list()
    if _is(R, "IntegerRing_class"):
        return list(map(int, entries))
    if _is(R, "RationalField"):
        return [Fraction(int(x.numerator()), int(x.denominator())) for x in entries]
    return list(map(float, entries)) if _is(R, *_REAL) and R.prec() == 53 else entries


def ring_of(value: Any) -> Ring | None:
    value = _matrix_of(value)
    if _is(value, "Matrix", "Vector"):
        return _ring(value.base_ring())
    return _ring(value.parent()) if _is(value, "Element") else None


def constants_and_variables(R: Any) -> tuple[Any, tuple[str, ...]]:
    """Of a ring of polynomials, fractions or series. Any other ring is all constants."""
    R = R.ring() if _is(R, "FractionField_generic") else R
    if not _is(R, *_FUNCTIONS):
        return R, ()
    return R.constant_base_field() if _is(R, "RationalFunctionField") else R.base_ring(), R.variable_names()


@lru_cache(maxsize=64)
def _ring(R: Any) -> Ring | None:
    """None for a ring whose elements say what they are when they are printed."""
    if _is(R, *_PRINTED):
        return None
    k, names = constants_and_variables(R)
    ring, is_series = _constants(k), _is(R, *_SERIES)
    if not names:
        return ring._replace(text=str(R))
    is_hidden = len(ring.moduli) > bool(k.characteristic()) and k.variable_name() in names  # the generator, in print
    constants = None if ring.small or is_hidden or (is_series and names[1:]) else ring.constants
    return ring._replace(text=str(R), constants=constants, variables=names, small=names[0] if is_series else None)


def _constants(k: Any) -> Ring:
    ring = Ring("", None, is_checked=True)
    k = k.number_field() if _is(k, "Order") else k
    if _is(k, "IntegerRing_class", "RationalField", *_REAL):
        return ring._replace(constants="Q")
    if _is(k, "ComplexField", "ComplexDoubleField"):
        return ring._replace(constants="C")
    if _is(k, "IntegerModRing"):
        return ring._replace(constants=modulo(str(k.order())), moduli=(str(k.order()),))
    if _is(k, *_PADIC):
        ring = ring._replace(constants=f"Q_{k.prime()}", small=str(k.prime()))
        if k.absolute_degree() == 1:
            return ring
        base, f = ring if k.base_ring().absolute_degree() == 1 else None, k.defining_polynomial(exact=True)
    elif _is(k, "NumberField_absolute", "FiniteField", "PolynomialQuotientRing_field"):
        base, f = _constants(k.base_ring()), k.defining_polynomial() if _is(k, "NumberField") else k.modulus()
    else:
        return ring
    name, p = k.variable_name(), int(k.characteristic())
    if base is None or base.constants is None or base.constants == "C" or len(base.moduli) > bool(p):
        return ring._replace(constants=None)
    if f.degree() == 1:
        return base
    moduli = (str(f.change_variable_name(name)), *base.moduli)
    if p:
        generator = name if list(map(int, f.list())) == conway_polynomial(p, int(f.degree())) else None
        return base._replace(constants=f"GF({p ** f.degree()})", generator=generator, moduli=moduli)
    name = "a" if name in ("z", "p", "O") else name  # these mean other things to us
    return base._replace(constants=f"{base.constants}[{name}]/({f.change_variable_name(name)})", moduli=moduli)


def entry_text(entry: Any, variable: str) -> str:
    R: Any = entry.parent() if _is(entry, "Element") else None
    if not _is(R, *_PADIC):
        return printed(entry)
    # How a p-adic number prints is a setting of its ring, and may leave out the precision.
    coefficients = [entry] if R.absolute_degree() == 1 else entry.polynomial().list()
    if _is(precision := entry.precision_absolute(), "PlusInfinity"):
        if entry.is_zero():
            return "0"
        raise GraphbuildError(f"{quoted(entry)} has no end; cut it off with add_bigoh")
    uniformizer = R.prime() if R.absolute_e() == 1 else R.variable_name()
    return f"{polynomial_in(R.variable_name(), [c.lift() for c in coefficients])} + O({uniformizer}^{precision})"


def ideal_generators(given: Any) -> list[Any] | None:
    return list(given.gens()) if _is(given, "FunctionFieldIdeal", "Ideal_generic") else None


def _of_valuation(v: Any) -> str | None:
    R = v.domain()
    if _is(v, "InfiniteRationalFunctionFieldValuation", "FiniteRationalFunctionFieldValuation"):
        return _function_field(R, None if v(R.gen()) < 0 else v.uniformizer())
    if not _is(v, "pAdicValuation_base"):
        raise GraphbuildError(f"{quoted(v)} is not p-adic, nor that of a place of a rational function field")
    if _is(R, *_PADIC):
        return field_name(R)
    if _is(K := R.fraction_field(), "RationalField"):
        return f"Q_{v.p()}"
    w = v.extension(K)
    return _at_prime(next(P for P in K.primes_above(v.p()) if all(w(x) > 0 for x in P.gens())))


def field_name(given: Any) -> str | None:
    if _is(given, "DiscretePseudoValuation"):
        return _of_valuation(given)
    if _is(given, "FunctionFieldPlace"):
        return _function_field(given.function_field(), None if given.is_infinite_place() else given.local_uniformizer())
    if _is(given, "FunctionFieldIdeal", "Ideal_generic"):
        return _at_prime(given)
    if not _is(given, "Parent") or not (ring := _ring(given)) or not ring.constants:
        return None
    if ring.constants.startswith("Q_"):
        return ring.constants
    if ring.variables or ring.constants.startswith("GF"):
        return f"{ring.constants}((z))"
    raise GraphbuildError(
        f"{quoted(given)} has many valuations; give a prime ideal of it, such as ZZ.ideal(3) or K.prime_above(3)"
    )


def _at_prime(P: Any) -> str | None:
    if _is(R := P.ring(), "Order"):
        P = (R := R.number_field()).ideal(P.gens())
    if P.is_zero() or not P.is_prime():
        raise GraphbuildError(f"{quoted(P)} is not a nonzero prime ideal; give one of its factors")
    if _is(P, "FunctionFieldIdeal"):
        return field_name(P.place())
    if _is(R, "IntegerRing_class"):
        return f"Q_{P.gen()}"
    if _is(R, "NumberField_relative"):
        raise GraphbuildError(
            f"{quoted(P)} lies in a relative number field; go over to its absolute_field, and give a prime of that"
        )
    if not (ring := _ring(R)) or not ring.constants:
        return None
    if not _is(R, "NumberField"):
        return _function_field(R, P.gen()) if _is(P, "Ideal_1poly_field") else None
    p, g = P.gens_two()
    if R.degree() == 1:
        return f"Q_{p}"
    generator = re.findall(r"\[(\w+)\]", ring.constants)[0]
    return f"{ring.constants} at ({p}, {polynomial_in(generator, g.list())})"


def _function_field(R: Any, place: Any) -> str | None:
    """At a polynomial, or with None at infinity."""
    ring = _ring(R)
    if not ring or not re.fullmatch(r"Q|GF\(\d+\)", ring.constants or ""):
        return None
    text = "infinity" if place is None else str(place)
    names = set(re.findall(r"[^\W\d]\w*", text)) - {"infinity", *ring.variables}
    if names - {ring.generator}:
        raise GraphbuildError(f"{quoted(ring.text)} has a modulus of its own; at this place we need Conway's")
    text = re.sub(rf"\b{ring.generator}\b", "a", text) if names else text
    return f"{ring.constants}({ring.variables[0]}) at {text}"
