"""From the entries that people type, or that Python holds, to field elements."""

import math
import re
from collections.abc import Set
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from operator import mul

import numpy as np

from graphbuild.core.errors import GraphbuildError, located, quoted
from graphbuild.core.limits import check_limit, limit
from graphbuild.core.numbers import exact, integer, is_whole
from graphbuild.fields.element import Element, product_bits
from graphbuild.fields.expression import Node, names_in, parse_expression
from graphbuild.fields.laurent import FiniteLaurentField, RationalLaurentField
from graphbuild.fields.printed import series_terms
from graphbuild.fields.roots import check_characteristic, constants_of, quadratic_irrationality, root_by_name, root_of
from graphbuild.fields.series import Series, evaluated
from graphbuild.fields.valued_field import ValuedField
from graphbuild.notation.objects import entry_text, is_foreign, ring_of_object
from graphbuild.notation.rings import NAME
from graphbuild.notation.rounding import check_decimals, exact_float

# Read as the variable, any of these would give a wrong answer in silence.
_NO_VARIABLE = {"inf", "infinity", "oo", "zoo", "nan", "na", "none", "null", "true", "false", "pi", "π", "o"}
_NO_VARIABLE |= {"eulergamma", "euler_gamma", "euler", "goldenratio", "golden_ratio", "catalan"}
_POWER = r"([^\W\d_])([2-9]|[1-9][0-9]+)"  # t2, as Singular and Macaulay2 write t^2; they never write t0 or t1
_MOST_PRINTED = 5000  # characters
_COPIES = 4  # of each entry, while its matrix is scaled and eliminated


def _may_be_imaginary(name: str) -> bool:
    return name in ("I", "i", "j", "im") or "I" in (name[0], name[-1])


def can_be_variable(name: str) -> bool:
    return not (_may_be_imaginary(name) or name.lower() in _NO_VARIABLE or name == "E" or re.fullmatch(r"_\d+", name))


@dataclass(eq=False)
class Parser:
    """Reads entries over one field, and sees to it that they all call the variable by one name."""

    field: ValuedField
    declared: Set[str] = frozenset()  # the names of variables, by the field's name or by a ring
    used: Set[str] = frozenset()  # the names in any entry
    is_compact: bool = False  # whether the entries come from a program that writes t^2 as t2
    generator: str | None = None  # of the constants, if the input has its own name for it
    modulus: str | None = None  # its minimal polynomial, if the input gives one
    lacks_field: bool = False  # whether none is named, and the entries so far are numbers alone
    variable: str | None = None

    def __post_init__(self) -> None:
        self._constants = dict(constants_of(self.field))
        if self.generator and self.field.characteristic and "a" in self._constants:
            self._constants = {self.generator: self._constants["a"]}
        self._known: dict[str, Series] = {}
        self._bits = 0
        self._roots: dict[Node, Element] = {}  # of the moduli in Mod(x, f)
        self._bound: dict[str, Element] = {}  # the names that stand for those, inside their Mod
        if self.generator and self.modulus:
            with located(f"the generator {quoted(self.generator)} of the ring"):
                modulus = re.sub(NAME, self.generator, self.modulus)
                root = self._evaluate(parse_expression(f"Mod({self.generator}, {modulus})")).value
            self._constants[self.generator] = root

    def series(self, entry: object) -> Series:
        if isinstance(entry, Element):
            if entry.field != self.field:
                raise GraphbuildError(f"the entry lies in {entry.field}, but the field is {self.field}")
            self.lacks_field = False
            return Series(entry)
        if isinstance(entry, int | Fraction) or is_whole(entry):
            return Series(Element.rational(self.field, exact(entry)))
        if is_foreign(entry):
            entry = self._written(entry)
        elif isinstance(entry, complex):
            entry = f"{entry.real} + {entry.imag}*I" if entry.imag else entry.real
        if isinstance(entry, float | np.floating) and (value := exact_float(entry)) is not None:
            return Series(Element.rational(self.field, exact(value)))
        if entry is None or isinstance(entry, list | tuple | dict):
            raise GraphbuildError(f"an entry is a number or an expression, not {quoted(entry)}")
        text = str(entry)
        if text not in self._known:
            with located(f"cannot read {quoted(text)}"):
                if (x := self._printed(text)) is None:
                    self._check_exponents(text)
                    check_decimals(text)
                    x = quadratic_irrationality(self.field, text) if "E(" in text else None
                self._known[text] = self._evaluate(parse_expression(text)) if x is None else Series(x)
            self._bits += product_bits((self._known[text].value, 1))
            check_limit("memory", _COPIES * self._bits // 8, "the entries up to here would take about {} bytes")
        return self._known[text]

    def _printed(self, text: str) -> Element | None:
        """A short polynomial in z and the generator with whole coefficients, as we print it, needs no tree."""
        K = self.field
        if K.symbol != "z" or K.variable or not K._has_variable or self.generator or len(text) > _MOST_PRINTED:
            return None
        is_integral = K._minimal_polynomial.leading_coefficient() == 1  # then its powers are the basis
        if not (terms := series_terms(text, K._generator if is_integral else "", K.degree)):
            return None
        low, high = min(terms)[0], max(terms)[0]
        if max(-low, high) > limit("exponent") or (high - low + 1) * (8 * len(text) + 512) * K.degree > limit("bits"):
            return None
        parts = [[0] * (high - low + 1) for _ in range(K.degree)]
        for power, i, c in terms:
            parts[i][power - low] += c
        if "z" in text and self.variable != "z":
            self._named("z")  # which refuses a second name
        return Element._quotient(K, K._with_coefficients(parts), K._integral(1), low)

    def _check_exponents(self, text: str) -> None:
        """Where e is a name, 2e+1 need not be 20."""
        for e in {"e", "E"} & {*self._constants, *self.declared, self.field.variable}:
            if match := re.search(rf"[0-9][0-9.]*{e}[-+]?[0-9]+", text):
                raise GraphbuildError(
                    f"{quoted(match[0])} may be a decimal or a multiple of {e}; write * before {e}, or a power of 10"
                )

    def element(self, entry: object) -> Element:
        if (x := self.series(entry)).precision != math.inf:
            advice = ", as Sage's change_ring(QQ) does" if is_foreign(entry) and not self.field._has_variable else ""
            raise GraphbuildError(
                f"{quoted(entry)} has finite precision; a truncated series can fix a lattice, "
                f"but never a membrane or an exact matrix, so give the entry exactly{advice}"
            )
        return x.value

    def _written(self, entry: object) -> str:
        """An object of Sage or FLINT as text, if its ring suits the field."""
        K, ring = self.field, ring_of_object(entry)
        text = entry_text(entry, K.variable or self.variable or ("x" if "x" in self.used else "z"))
        if ring and (clash := set(ring.variables) & set(self._constants)):
            raise GraphbuildError(f"the variable of {quoted(ring.text)} is {min(clash)}, a constant in {K}; rename it")
        if ring and ring.small and not 0 < self.series(ring.small).value.valuation < math.inf:
            raise GraphbuildError(f"mixed fields: {quoted(ring.text)} and {K}, whose valuations differ")
        return text

    def _evaluate(self, node: Node) -> Series:
        return evaluated(node, self._atom)

    def _atom(self, node: Node) -> Series:
        kind, parts = node
        if kind == "number":
            return Series(Element.rational(self.field, parts[0]))
        if kind == "call":
            return Series(root_by_name(self.field, *parts))
        if kind == "Mod":
            return self._modulo(*parts)
        if kind == "O":
            if not (x := self._evaluate(parts[0])).value:
                raise GraphbuildError(f"O(...) takes a power of {self.field.symbol}")
            return Series(x.value * 0, x.order)
        if (name := parts[0]) in self._bound:
            return Series(self._bound[name])
        if factors := self._monomial(name):
            return reduce(mul, [Series(self._named(x)) ** n for x, n in factors])
        return Series(self._named(name))

    def _modulo(self, residue: Node, modulus: Node) -> Series:
        """PARI's Mod(3, 5) and Mod(x, x^2 + 1)."""
        if modulus.kind == "number" and isinstance(modulus.parts[0], int):
            check_characteristic(self.field, modulus.parts[0])
            return self._evaluate(residue)
        if len(names := names_in(modulus)) != 1:
            raise GraphbuildError("a modulus is a prime, written out, or a polynomial in one name")
        name, outer = names.pop(), self._bound
        if modulus not in self._roots:
            self._roots[modulus] = root_of(self.field, self._coefficients(modulus, name), name)
        self._bound = outer | {name: self._roots[modulus]}
        try:
            return self._evaluate(residue)
        finally:
            self._bound = outer

    def _coefficients(self, polynomial: Node, name: str) -> list[int]:
        """Those of a multiple of it over Z or GF(p)."""
        p = self.field.characteristic
        parser = Parser(line := FiniteLaurentField(p, 1) if p else RationalLaurentField())
        parser._bound[name] = Element.from_fraction(line, [0, 1])
        top, bottom = (f := parser._evaluate(polynomial)).value.fraction()
        if f.precision != math.inf or bottom.degree() > 0 or top.degree() < 2:
            raise GraphbuildError(f"a modulus in {name} must be a polynomial of degree 2 or more")
        return list(map(int, top.coeffs()))

    def _monomial(self, name: str) -> list[tuple[str, int]] | None:
        """The letters and exponents of t3 or a2t; None for the name of one thing."""
        K = self.field
        if name in self._constants or name in self.declared or name == K.variable or not K._has_variable:
            return None
        power = re.fullmatch(_POWER, name)
        is_product = self.is_compact and name[0] in self._constants and re.fullmatch(r"(?:[^\W\d_]\d*){1,2}", name)
        if is_product and name[0] != "I":
            return [(x, integer(n or "1")) for x, n in re.findall(r"(\D)(\d*)", name)]
        if not power or power[1] in self._constants:
            return None
        letter, exponent = power.groups()
        # There is one variable, so beside t, or beside t3, t2 can only be its square.
        is_power = letter in self.declared or letter in self.used
        is_power = is_power or (self.is_compact and sum(bool(re.fullmatch(rf"{letter}\d+", x)) for x in self.used) > 1)
        may_generate = K.characteristic and name == f"z{K.degree}"  # as Sage calls it
        if (may_generate or not is_power) and (letter != K.variable or letter == "z"):
            raise GraphbuildError(
                f"{quoted(name)} may be the power {letter}^{exponent}, as Singular and Macaulay2 print it, or "
                f"{'the generator a, as in Sage' if may_generate else 'the name of the variable'}; write one of them, "
                f"or name the variable with the field, as in Q(({letter})) or Q(({name}))"
            )
        return [(letter, integer(exponent))]

    def _named(self, name: str) -> Element:
        field = self.field
        if name in self._constants:
            return self._constants[name]
        if not field._has_variable:
            generators = "".join(f", and its generator is {x}" for x in field._constants if x != "p")
            prime = f"its prime is p or {field.residue_characteristic}"
            raise GraphbuildError(f"{field} has no variable {quoted(name)}; {prime}{generators}")
        if field.variable is not None:
            if name != field.variable:
                raise GraphbuildError(f"{field} has no variable {quoted(name)}; its variable is {field.variable}")
            return Element.from_fraction(field, [0, 1])
        if _may_be_imaginary(name):
            advice = "" if "I" in field._constants else " and the field C((z))"
            raise GraphbuildError(
                f"{quoted(name)} may be the variable or involve the imaginary unit; "
                f"write z for the one, and I{advice} for the other"
            )
        if not can_be_variable(name):
            raise GraphbuildError(f"{quoted(name)} is not an element of {field} that we can compute with")
        if len(name) > 1 and {name[0], name[-1]} & set(self._constants) and name not in self.declared:
            raise GraphbuildError(f"{quoted(name)} may be one name or a product; write * or use the name z")
        if self.variable not in (None, name):
            raise GraphbuildError(f"the variable is called {quoted(self.variable)}, so {quoted(name)} is unknown")
        others = set(self._constants) - {"I"}
        is_known = self.variable or name in ("z", "t", *self.declared) or self.generator
        # Where the generator is written in another way, as by PARI's Mod or GAP's Z and E, this cannot be it.
        if others and not is_known and self.used.isdisjoint({*others, "Mod", "Z", "E"}):
            raise GraphbuildError(
                f"{quoted(name)} may be the variable or the generator of the residue field; write z for the one "
                f"and {min(others)} for the other, or name the field as {field.name.removesuffix('((z))')}(({name}))"
            )
        self.variable, self.lacks_field = name, False
        return Element.rational(field, 1).shifted(1)


def missing_field() -> GraphbuildError:
    return GraphbuildError(
        "the entries are numbers, and no field is named; give one, as in --field Q_3 (in Python, field='Q_3'), "
        "or Q((z)), in which all numbers are units"
    )
