"""Matrices as elements of PGL_d: their powers and orders."""

import math
from fractions import Fraction

from flint import fmpz

from graphbuild.building.inputs import as_square_matrices
from graphbuild.building.orders.eigenvalues import characteristic_polynomial, slopes
from graphbuild.building.orders.fixed_set import check_invertible
from graphbuild.core.errors import GraphbuildError
from graphbuild.core.numbers import by_squaring
from graphbuild.fields.element import Element
from graphbuild.fields.matrix import MatricesLike, Matrix, MatrixLike
from graphbuild.fields.names import FieldLike
from graphbuild.fields.tableau import Tableau
from graphbuild.fields.valued_field import ValuedField


def as_elements(given: MatricesLike | MatrixLike, field: FieldLike) -> list[Matrix]:
    """Invertible matrices of one field and one size."""
    matrices = as_square_matrices(given, field)
    check_invertible(matrices)
    return matrices


def as_element(given: MatrixLike, field: ValuedField, rank: int) -> Matrix:
    if (g := Matrix(given, field)).shape != (rank, rank):
        raise GraphbuildError("mixed ranks: the matrix is {}×{}, but the group acts on K^{}".format(*g.shape, rank))
    check_invertible([g])
    return g


def power(g: Matrix, n: int) -> Matrix:
    """A multiple of g^n, for n > 0."""
    return by_squaring(g, n, lambda a, b: (a @ b).normalized())


def translation_length(g: Matrix) -> Fraction:
    """It is 0 if g is elliptic. The power g^n moves each vertex by at least |n| times as much."""
    valuations = slopes(g)
    return Fraction(valuations[-1] - valuations[0])


def logarithm(h: Matrix, g: Matrix) -> int | None:
    """The n for which h is a multiple of g^n, if there is one."""
    if (n := translation_length(h) // translation_length(g)) == 0:
        return 0 if h.is_scalar() else None
    part = power(g, n)
    return n if part.projective_key() == h.projective_key() else -n if (part @ h).is_scalar() else None


def _is_constant(x: Element) -> bool:
    """In characteristic p: whether x lies in a finite field."""
    return x == x.truncated(1) and (not x or x._order == 0) and x ** (x.field.residue_size or 1) == x


def _multiple_of_order(g: Matrix) -> list[int] | None:
    """Numbers whose product is a multiple of the order of g in PGL_d, or None if that is infinite.

    The order is finite exactly when h = g^d / det g has finite order as a matrix.
    """
    K, d = g.field, g.shape[0]
    h = g**d / g.determinant()
    coefficients = characteristic_polynomial(h)
    if any(c.valuation < 0 for c in coefficients):
        return None
    if K.characteristic:
        # The eigenvalues must lie in a finite field. The unipotent part has an order that divides p^d.
        q = K.residue_size or 1
        is_torsion = all(map(_is_constant, coefficients))
        return [d, *[K.characteristic] * d, *(q**k - 1 for k in range(1, d + 1))] if is_torsion else None
    # A root of unity of order k has the degree φ(k) ≥ √(k/2) over Q. Their eigenspaces must fill K^d.
    degree, one = d * K._absolute_degree, Matrix.identity(d, K)
    dimensions: dict[int, int] = {}
    for k in range(1, 2 * degree**2 + 1):
        if fmpz(k).euler_phi() <= degree:
            dimensions[k] = d - (h**k - one).rank() - sum(n for j, n in dimensions.items() if k % j == 0)
            if sum(dimensions.values()) == d:
                return [d, *(j for j, n in dimensions.items() if n)]
    return None


def projective_order(g: Matrix) -> int | None:
    """The least n > 0 for which g^n is scalar, or None if there is none."""
    if (factors := _multiple_of_order(g := g.normalized())) is None:
        return None
    n, order = math.prod(factors), 1
    for prime in {int(r) for factor in factors for r, _ in fmpz(factor).factor()}:
        rest = n
        while rest % prime == 0:
            rest //= prime
        part = power(g, rest)
        while not part.is_scalar():
            part, order = power(part, prime), order * prime
    return order


def conjugates_accumulate(g: Matrix, h: Matrix) -> bool:
    """In characteristic p: whether the h^n g h^-n, for n ≥ 0, are infinitely many and have bounded entries.

    Modulo scalar matrices they obey a least linear recurrence. They are bounded if its coefficients lie in R, and
    periodic only if those are constants.
    """
    inverse, columns = h.inverse(), list[list[Element]]()
    while True:
        columns.append([x - g[0, 0] if i == j else x for i, row in enumerate(g.rows) for j, x in enumerate(row)])
        if Matrix.from_columns(columns).rank() < len(columns):
            break
        g = h @ g @ inverse
    tableau = Tableau.of(g.field, columns).at(range(n := len(columns) - 1))
    coefficients = [tableau.entry(tableau.basis.index(c), n) for c in range(n)]
    return all(c.valuation >= 0 for c in coefficients) and not all(map(_is_constant, coefficients))
