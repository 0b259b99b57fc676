"""A hash of a lattice class in characteristic 0 that needs no Hermite form with long coefficients.

Every lattice has a basis over Z[z] whose determinant keeps its valuation when a fixed prime P is put for z, and all
such bases then span the same lattice over Z_P. The key of that is the *fingerprint*. Adjacent classes have adjacent
fingerprints, but distinct classes may have the same.
"""

from graphbuild.building.cutoff.short_bases import ShortBasis, dual_by_steps
from graphbuild.building.lattice import Lattice
from graphbuild.fields.completion import IntegerCompletion, Key
from graphbuild.fields.cutoff.reduction import FIRST_PRIME
from graphbuild.fields.element import Element
from graphbuild.fields.matrix import Matrix
from graphbuild.fields.names import field
from graphbuild.fields.valued_field import Integral

AT_PRIME = IntegerCompletion(FIRST_PRIME)


def fingerprint(basis: ShortBasis) -> Key:
    index, square = basis.index * basis.field.degree, AT_PRIME.square(basis.restricted.at(FIRST_PRIME).entries())
    key, more = AT_PRIME.hermite(square, index + 1)  # with one more digit, its diagonal shows a valuation that rose
    if sum(map(AT_PRIME.order, key[:: square.nrows() + 1])) < more:
        return key
    # Over Q((z)) another basis comes from steps whose multipliers have no pole at the prime.
    order, dual = AT_PRIME.order, dual_by_steps(_matrix("Q((z))", basis.restricted.entries, square.nrows()), index)
    lucky = ShortBasis.of(dual_by_steps(dual.basis, index, lambda c: order(c._numerator[0]) - order(c._denominator[0])))
    assert lucky is not None
    return fingerprint(lucky)


def at_prime(lattice: Lattice) -> Lattice:
    """The lattice over Z_P, for one with a short basis that keeps the valuation of its determinant there."""
    basis = ShortBasis.of(lattice)
    assert basis is not None
    matrix = _matrix(f"Q_{FIRST_PRIME}", basis.restricted.at(FIRST_PRIME).entries(), basis.restricted.size)
    return Lattice._with_basis(matrix, basis.index * basis.field.degree).shifted(lattice._least_order())


def _matrix(name: str, entries: list[Integral], size: int) -> Matrix:
    K = field(name)
    return Matrix._of(K, ([Element._quotient(K, x, K._integral(1)) for x in entries[i::size]] for i in range(size)))
