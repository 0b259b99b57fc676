"""The ideal of a Mustafin variety, as a script for Singular or Macaulay2 that decomposes its special fibre."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from flint import fmpq_poly

from graphbuild.building.hulls.mustafin import MustafinFibre
from graphbuild.building.lattice_class import LatticeClass
from graphbuild.core.errors import GraphbuildError
from graphbuild.core.numbers import digits
from graphbuild.fields.places.number_fields import NumberField, number_text
from graphbuild.fields.printed import polynomial_text
from graphbuild.fields.tableau import cleared
from graphbuild.fields.valued_field import Integral, ValuedField

_GREATEST_PRIME = 2**29  # below which Singular factors polynomials


class _Base(NamedTuple):
    """A dense subring of R: polynomials over Z, Q or GF(p) in a variable z and a generator a, modulo a relation."""

    names: list[str]
    relations: str  # as summands of an ideal, each + ideal(x)
    uniformizer: str  # or p, which has the same saturation
    fibre: str  # likewise; with p, it generates the maximal ideal


def _polynomial(K: ValuedField, x: Integral) -> str:
    if isinstance(K, NumberField):
        return number_text(x.value, "a")
    coefficients = K._line._coefficients(x)
    parts = (polynomial_text(((digits(c), k) for k, c in enumerate(part)), "z") for part in coefficients)
    return polynomial_text(((part, i) for i, part in enumerate(parts)), "a")


def _base(K: ValuedField) -> _Base:
    if (p := K.residue_characteristic) >= _GREATEST_PRIME:
        raise GraphbuildError(f"the script would have to factor polynomials modulo {digits(p)}, which is past 2^29")
    if isinstance(K, NumberField):
        P, f, h = K._prime, K._f, fmpq_poly(K._prime.residue_polynomial)
        if P.root != fmpq_poly([0, 1]) or P.generator != h or f.numer()[f.degree()] % p == 0:
            raise GraphbuildError(
                f"the script needs Z[{K._generator}] to be regular at the prime; name the field by another generator"
            )
        return _Base(["a"], f" + ideal({number_text(f, 'a')})", str(p), f" + ideal({number_text(h, 'a')})")
    z, powers = _polynomial(K, K._shift(K._integral(1), 1)), K._line._residue_basis()
    relation = f" + ideal(a^{len(powers)} - ({_polynomial(K, powers[1] * powers[-1])}))" if powers[1:] else ""
    return _Base(["z"] * K._has_variable + ["a"] * bool(relation), relation, z, f" + ideal({z})" * K._has_variable)


def _matrix(fibre: MustafinFibre, variable: str) -> tuple[list[str], list[str]]:
    """The rows of (M_1 x_1 | ... | M_s x_s), and the variables."""
    K, d, lattices = fibre.hull.field, fibre.hull.rank, fibre.hull.lattices
    names = [[variable.format(i + 1, j + 1) for j in range(d)] for i in range(len(lattices))]
    forms = []
    for L, block in zip(lattices, names, strict=True):
        # The determinant of a Hermite form is a power of z, so the minors vanish on nothing else away from z = 0.
        columns = [cleared(K, column, 0)[0] for column in LatticeClass(L).basis.columns]
        if isinstance(K, NumberField):  # what is left below is a unit, from a minimal polynomial that is not monic
            below = K._integral(math.lcm(*(int(x.value.denom()) for column in columns for x in column)))
            columns = [[x * below for x in column] for column in columns]
        terms = (zip(row, block, strict=True) for row in zip(*columns, strict=True))
        forms.append([" + ".join(f"({_polynomial(K, c)})*{x}" for c, x in row if c) for row in terms])
    return list(map(", ".join, zip(*forms, strict=True))), [x for block in names for x in block]


def _heading(fibre: MustafinFibre, mark: str) -> str:
    lines = [
        f"The {fibre._title} over {fibre.hull.field}.",
        "The variety is cut out by the 2x2 minors of (M_1 x_1 | ... | M_s x_s), saturated at the uniformizer.",
        "M_i is the Hermite basis of lattice i. Any z is the variable, moved to 0 at a place of degree 1.",
        f"This prints the multidegrees of each component. graphbuild finds {len(fibre.components)} components.",
    ]
    return "".join(f"{mark} {line}\n" for line in lines)


def singular_script(fibre: MustafinFibre) -> Iterator[str]:
    K, d, s = fibre.hull.field, fibre.hull.rank, len(fibre.hull.lattices)
    base, (rows, variables), p = _base(K), _matrix(fibre, "x{}_{}"), K.residue_characteristic
    order = f"(dp({d * s}), dp({len(base.names)}))" if base.names else "dp"
    ring, entries = f"({', '.join(variables + base.names)}), {order}", ",\n  ".join(rows)
    yield f"""{_heading(fibre, "//")}LIB "primdec.lib";
ring R = {p if K._has_variable else "integer"}, {ring};
matrix M[{d}][{s}] =
  {entries};
ideal I = std({"minor(M, 2)" if min(d, s) > 1 else "ideal(0)"}{base.relations});
ideal J = quotient(I, ideal({base.uniformizer}));
while (size(reduce(J, I)) > 0) {{ I = std(J); J = quotient(I, ideal({base.uniformizer})); }}
// I is the ideal of the variety, and F that of its special fibre.
ring S = {p}, {ring};
ideal F = imap(R, I){base.fibre};
list components = primdecGTZ(F);
print("components: " + string(size(components)));
int c; int m; int i; list free; intvec k; string line;
for (c = 1; c <= size(components); c++) {{
  // Each largest independent set of the initial ideal has k_i + 1 variables from block i.
  free = indepSet(std(components[c][2]), 0);
  line = "multidegrees:";
  for (m = 1; m <= size(free); m++) {{
    k = -1:{s};
    for (i = 0; i < {d * s}; i++) {{ k[i div {d} + 1] = k[i div {d} + 1] + free[m][i + 1]; }}
    line = line + " (" + string(k) + ")";
  }}
  print(line);
}}
quit;
"""


def macaulay2_script(fibre: MustafinFibre) -> Iterator[str]:
    K, d, s = fibre.hull.field, fibre.hull.rank, len(fibre.hull.lattices)
    base, (rows, variables), p = _base(K), _matrix(fibre, "x_({},{})"), K.residue_characteristic
    order = f", MonomialOrder => {{{d * s}, {len(base.names)}}}" if base.names else ""
    residues, ring = f"ZZ/{p}" if p else "QQ", f"[{', '.join(variables + base.names)}{order}]"
    entries = ",\n  ".join("{" + row + "}" for row in rows)
    yield f"""{_heading(fibre, "--")}R = {residues if K._has_variable else "ZZ"}{ring};
M = matrix {{
  {entries}}};
I = saturate(minors(2, M){base.relations}, sub({base.uniformizer}, R));
-- I is the ideal of the variety, and F that of its special fibre.
S = {residues}{ring};
F = sub(I, S){base.fibre};
primes = minimalPrimes F;
print("components: " | toString(#primes));
-- Each largest independent set of the initial ideal has k_i + 1 variables from block i.
degreeOf = free -> demark(",", apply({s}, i -> toString(#select(support free, v -> (index v) // {d} == i) - 1)));
for P in primes do print("multidegrees:" | concatenate apply(independentSets P, free -> " (" | degreeOf free | ")"));
"""
