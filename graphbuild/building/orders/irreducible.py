"""Whether matrices leave a subspace of K^d invariant, over the complete field K.

Let A be the algebra that they generate, and C that of the matrices which commute with them. By Schur's lemma and the
density theorem, K^d is simple exactly when C is a division algebra and dim A · dim C = d². The dimensions are those
over the field of the exact entries. Only the question on C depends on the completion, and its orders answer that.
"""

from collections.abc import Iterator, Sequence
from itertools import count
from typing import Any

import flint
import numpy as np

from graphbuild.building.lattice import Lattice
from graphbuild.building.orders.eigenvalues import characteristic_polynomial
from graphbuild.building.orders.meataxe import Cyclic, composition_factors, norton, spin
from graphbuild.building.orders.stacks import residues_of, stacks_for
from graphbuild.core.numbers import Array
from graphbuild.core.progress import tracked
from graphbuild.core.scalars import PrimeField, Scalars, Subspace
from graphbuild.core.seeds import dice
from graphbuild.fields.element import Element
from graphbuild.fields.matrix import Matrix
from graphbuild.fields.names import field
from graphbuild.fields.places.number_fields import NumberField
from graphbuild.fields.tableau import NO_COLUMN, Tableau, cleared
from graphbuild.fields.valued_field import Integral, ValuedField

_PRIME = 16_777_213
_TRIES = 2  # of each short cut


class _ExactField(Scalars):
    """That of the exact entries, such as k(z) within k((z))."""

    def __init__(self, field: ValuedField) -> None:
        self.field = field

    def array(self, integers: Any) -> Array:
        return np.frompyfunc(lambda n: Element.rational(self.field, n), 1, 1)(np.array(integers, dtype=object))

    def _tableau(self, rows: Array, only_valuations: bool) -> Tableau:
        tableau = Tableau.of(self.field, rows.T.tolist(), only_valuations)
        for c in range(rows.shape[1]):
            free = (r for r, row in enumerate(tableau.rows) if tableau.basis[r] == NO_COLUMN and row[c])
            if (r := next(free, None)) is not None:
                tableau = tableau.exchanged(r, c)
        return tableau

    def independent(self, rows: Array) -> list[int]:
        return sorted(set(self._tableau(rows.T, only_valuations=True).basis) - {NO_COLUMN})

    def span(self, rows: Array) -> Subspace:
        if not rows.size:
            return Subspace(rows[:0], [])
        tableau, columns = self._tableau(rows, only_valuations=False), range(rows.shape[1])
        pivots = sorted(set(tableau.basis) - {NO_COLUMN})
        entries = [[tableau.entry(tableau.basis.index(b), c) for c in columns] for b in pivots]
        return Subspace(np.array(entries, dtype=object).reshape(len(pivots), len(columns)), pivots)


def is_irreducible(matrices: Sequence[Matrix]) -> bool:
    complete, d = matrices[0].field, matrices[0].shape[0]
    # Q_p or a field of Laurent series that holds the exact entries. Dimensions are the same there.
    K = field(f"{complete._global_name}((z))") if isinstance(complete, NumberField) else complete._line
    module = np.frompyfunc(_carried, 2, 1)(np.array([g.rows for g in matrices]), K)
    for k, special in _specializations(K, module):
        if any(S.dimension == d * len(S.endomorphisms) for S in composition_factors(k, special)):
            return True  # they span all matrices there, and so they do here
    if K._has_variable:
        return _is_simple(complete, K, _ExactField(K), module)
    rationals = np.frompyfunc(lambda x: flint.fmpq(*(f[0] for f in x.fraction())), 1, 1)(module)
    return _is_simple(complete, K, PrimeField(0), rationals)


def _carried(x: Any, K: ValuedField) -> Element:
    """To the field in which dimensions are counted, or back. A number field lies there among the constants."""
    if not isinstance(x, Element):
        return Element._quotient(K, K._integral(x.numerator), K._integral(x.denominator))
    if x.field is K:
        return x
    top, bottom = x.field._polynomials(x._numerator, x._denominator, x._order)
    if isinstance(x.field, NumberField):
        a = Element._quotient(K, *K._constants["a"])
        return sum((a**i * int(c) for i, c in enumerate(top.coeffs())), a * 0) / int(bottom[0])
    if isinstance(K, NumberField):
        lead = K._minimal_polynomial.leading_coefficient()
        top = [sum(part) * lead**i for i, part in enumerate(x.field._coefficients(top))]
    return Element.from_fraction(K, top, bottom)


def _is_simple(complete: ValuedField, K: ValuedField, k: Scalars, module: Array) -> bool:
    d = module.shape[1]
    if len((spun := spin(k, k.identity(d)[0], module)).basis) < d:
        return False
    # Where the MeatAxe decides over the exact entries, it spares the count of dim A.
    found = next(filter(None, (norton(k, module, *member) for member in _factored_members(K, k, module))), None)
    if found is not None and len(found.pivots) < d:
        return False
    commuting = Cyclic(k, module, spun).endomorphisms
    if d % len(commuting):
        return False
    if len(commuting) > 1:
        # A member of C is fixed by its first row, so the pivots lie there, and give its coordinates.
        span = k.span(commuting.reshape(len(commuting), -1))
        basis = span.rows.reshape(commuting.shape)
        regular = k.product(basis[:, 0], basis[:, :, span.pivots]).swapaxes(1, 2)
        if not _is_division_algebra(complete, np.frompyfunc(_carried, 2, 1)(regular, complete)):
            return False
    return found is not None or len(spin(k, k.identity(d), module).basis) * len(commuting) == d * d


def _numerators(K: ValuedField, entries: Sequence[Element]) -> list[Integral]:
    """The entries times one factor."""
    return cleared(K, entries, min(x._order for x in entries))[0]


def _factored_members(K: ValuedField, k: Scalars, module: Array) -> Iterator[tuple[Array, Sequence[Any], int]]:
    """Some members of the algebra, each with the factors of its characteristic polynomial in turn."""
    roll = dice(0)
    for i in range(_TRIES):
        a, b = (np.tensordot(k.array([roll(7) + 1 for _ in module]), module, 1) for _ in range(2))
        a = k.product(a, b) + module[0] if i else a
        if isinstance(k, PrimeField):
            yield from ((a, f, len(f) - 1) for f, _ in k.factors(a))
            continue
        if K.degree > 1:  # then conjugate factors have different norms, unless by chance
            a = a + k.identity(len(a)) * Element._quotient(K, K._residue_basis()[1], K._integral(1), i)
        yield from ((a, f, (len(f) - 1) // K.degree) for f in _factors(Matrix._of(K, a)))


def _factors(g: Matrix) -> list[list[Element]]:
    """Those of the norm of the characteristic polynomial, since FLINT factors in two variables over prime fields only.

    Each is listed from the constant up. A factor over k(z) that divides it has at least 1/[k : prime field] its degree.
    """
    K, p, names = g.field, g.field.characteristic, ("x", "z", "t")
    ring: Any = flint.fmpz_mod_mpoly_ctx.get(names, modulus=p) if p else flint.fmpq_mpoly_ctx.get(names)

    def polynomial(members: Sequence[Integral]) -> Any:
        parts = ((i, e, part) for i, a in enumerate(members) for e, part in enumerate(K._coefficients(a)))
        return ring.from_dict({(i, j, e): c for i, e, part in parts for j, c in enumerate(part) if c})

    whole, factors = polynomial(_numerators(K, characteristic_polynomial(g)[::-1])), []
    if K.degree > 1:
        whole = whole.resultant(ring.gen(2) ** K.degree - polynomial([K._residue_basis()[1] ** K.degree]), "t")
    try:
        found = whole.factor()[1]
    except OverflowError:  # python-flint cannot sort factors with coefficients past 2^31, except over Q
        return []
    for f, _ in found:
        (n, m, _), terms = map(int, f.degrees()), f.to_dict()
        rows = ([int(terms.get((i, j, 0), 0)) for j in range(m + 1)] for i in range(n + 1))
        parts = ([row, *[[0] * len(row)] * (K.degree - 1)] for row in rows)
        factors.append([Element._quotient(K, K._with_coefficients(c), K._integral(1)) for c in parts])
    return sorted((f for f in factors if len(f) > 1), key=len)


def _specializations(K: ValuedField, matrices: Array) -> Iterator[tuple[PrimeField, Array]]:
    """The matrices over some finite quotients of the ring of their entries, each taken apart over its prime field."""
    k, basis, d, roll = PrimeField(K.characteristic or _PRIME), K._residue_basis(), matrices.shape[1], dice(0)
    ring: Any = flint.fmpz_mod_poly_ctx(k.p)
    table = k.array([[[sum(part) % k.p for part in K._coefficients(s * t)] for t in basis] for s in basis])
    numerators = [_numerators(K, list(g.flat)) for g in matrices]

    def block(a: Integral, modulus: Any) -> Array:
        """How a multiplies."""
        n = range(modulus.degree())
        shifts = ([ring(part).left_shift(i) % modulus for i in n] for part in K._coefficients(a))
        parts = (k.array([[int(row[j]) for j in n] for row in rows]) for rows in shifts)
        return k.reduced(np.sum([np.kron(t, part) for t, part in zip(table, parts, strict=True)], axis=0))

    # A small field has too few points to try, but an extension makes the matrices larger.
    for degree in (1,) * _TRIES if k.p**K.degree >= 30 else (2, 5) if d * K.degree <= 16 else (2,):
        candidates = (ring([*(roll(k.p) for _ in range(degree)), 1]) for _ in count())
        modulus = next(f for f in candidates if f.is_irreducible())
        module = [np.block([[block(a, modulus) for a in g[i : i + d]] for i in range(0, d * d, d)]) for g in numerators]
        module += [np.kron(k.identity(d), block(c, modulus)) for c in (*basis[1:2], K._shift(basis[0], 1))]
        yield k, np.array(module)


# Whether C is a division algebra. It is given by its basis, acting on itself.


def _trace_form(algebra: Array) -> Array:
    return algebra.reshape(len(algebra), -1) @ algebra.swapaxes(1, 2).reshape(len(algebra), -1).T


def _has_radical(K: ValuedField, algebra: Array) -> bool:
    """By the trace form. In characteristic p, the coefficients number p, p², ... of the characteristic polynomial
    follow it, each semilinear on what the earlier ones left (Cohen, Ivanyos and Wales)."""
    k, n, p = _ExactField(K), len(algebra), K.characteristic
    ideal, i = np.tensordot(k.kernel(_trace_form(algebra)), algebra, 1), 1
    while len(ideal) and p and p**i <= n:
        values = ([characteristic_polynomial(Matrix._of(K, a @ b))[p**i] for a in ideal] for b in algebra)
        equations = [equation for row in values for equation in _roots(K, row, i)]
        ideal, i = np.tensordot(k.kernel(np.array(equations, dtype=object).T), ideal, 1), i + 1
    return len(ideal) > 0


def _roots(K: ValuedField, row: Sequence[Element], i: int) -> list[list[Element]]:
    """Linear equations for the x with Σ x_j^q row_j = 0, where q = p^i: the powers of the variable below q are
    independent over the q-th powers."""
    line = K._line
    q, root, one = K.characteristic**i, K.characteristic ** (-i % line.degree), K._integral(1)
    polynomials = _numerators(K, row)

    def part(coefficients: list[object]) -> Element:
        terms = (line._shift((one * c) ** root, e) for e, c in enumerate(coefficients))
        return Element._quotient(K, sum(terms, K._integral(0)), one)

    return [[part(f.coeffs()[r::q]) for f in polynomials] for r in range(q)]


def _is_division_algebra(K: ValuedField, regular: Array) -> bool:
    """An order that is not local has an idempotent, since K is complete. A local order grows to the ring that keeps
    its radical J. If it does not grow, J has one generator, and every member is a unit times a power of that.
    """
    if _has_radical(K, regular):  # the orders would grow for ever
        return False
    stacks, order = stacks_for(K, 1), _keeping(regular, Matrix.identity(len(regular), K))
    k = stacks.k
    for _ in tracked(count(), "orders"):
        acting = np.tensordot(np.array(order.basis.columns), _conjugated(regular, order.basis), 1)
        if K.name == "C((z))":  # then O/J must have dimension 1, which is the rank of the trace form modulo z
            (form,) = stacks.restriction(residues_of(K, _trace_form(acting)[None]))
            if len(k.independent(form)) > K.degree:
                return False
        dual = stacks.module(residues_of(K, acting)).swapaxes(1, 2)
        S, *others = composition_factors(k, dual)
        if others or len(S.endomorphisms) < S.dimension:
            return False
        socle = S.homomorphisms(dual)[0]
        radical = order.basis @ stacks.matrix(stacks.preimage(k.span(k.kernel(socle.T)))[0])
        if (larger := _keeping(regular, radical)).index == order.index:
            break
        order = larger
    return True


def _conjugated(algebra: Array, basis: Matrix) -> Array:
    return np.array(basis.inverse().rows) @ algebra @ np.array(basis.rows)


def _keeping(algebra: Array, basis: Matrix) -> Lattice:
    """The coordinates of the members that keep a lattice: the dual of the span of their entries in its basis."""
    order = Lattice(Matrix._of(basis.field, _conjugated(algebra, basis).reshape(len(algebra), -1))).dual()
    return Lattice._with_basis(order.hermite_form(), order.index)
