"""The groups of Lubotzky, Phillips and Sarnak: Hamilton's quaternions of norm p, one for each neighbour of a vertex.

Over any ring with x² + y² + 1 = 0, the quaternions i, j and k are matrices. That gives the action on the tree, in an
imaginary quadratic field in which p splits, and the reduction modulo an odd level.
"""

import math
from collections.abc import Iterator
from itertools import count, product

import numpy as np
from flint import fmpz

from graphbuild.core.errors import GraphbuildError
from graphbuild.core.limits import check_limit
from graphbuild.core.numbers import Array, whole_number
from graphbuild.fields.element import Element
from graphbuild.fields.matrix import Matrix
from graphbuild.fields.names import element, field
from graphbuild.fields.valued_field import ValuedField
from graphbuild.groups.covers.levels import Residues
from graphbuild.groups.named.named_group import NamedGroup, UnitGroup


def _units(x: Element | int, y: int) -> list[list[Element | int]]:
    """The entries of 1, i, j and k."""
    return [[1, 0, 0, 1], [x, y, y, -x], [0, 1, -1, 0], [-y, x, x, y]]


def _solution(prime: int, exponent: int = 1) -> tuple[int, int]:
    """Of x² + y² + 1 = 0 modulo a power of an odd prime, with the least y."""
    y = next(y for y in count() if fmpz(-1 - y * y).jacobi(prime) == 1)
    x, modulus = int(fmpz((-1 - y * y) % prime).sqrtmod(prime)), prime**exponent
    x = min(x, prime - x)
    while error := (x * x + y * y + 1) % modulus:
        x = (x - error * pow(2 * x, -1, modulus)) % modulus
    return x, y


def _quaternions(p: int) -> Iterator[tuple[int, int, int, int]]:
    """Those of norm p, up to sign, in which the real part alone is odd, or else alone is even."""
    most = math.isqrt(p)
    others = [b for b in range(-most, most + 1) if b % 2 == (p % 4 == 3)]
    for b, c, d in product(others, repeat=3):
        rest = p - b * b - c * c - d * d
        if rest >= 0 and (a := math.isqrt(rest)) ** 2 == rest and (a, b, c, d) > (0, 0, 0, 0):
            yield a, b, c, d


class LpsGroup(UnitGroup):
    def __init__(self, p: int) -> None:
        x, y = _solution(p)
        K = field(f"Q[a]/(a^2 + {y * y + 1}) at ({p}, a - {x})")
        self._basis = [Matrix([entries[:2], entries[2:]], K) for entries in _units(element("a", K), y)]
        super().__init__(f"lps({p})", K, 2, field(f"Q_{p}"))

    def _generators(self) -> tuple[Matrix, ...]:
        return self._hecke_cosets(self.field)

    def _hecke_cosets(self, place: ValuedField) -> tuple[Matrix, ...]:
        one, i, j, k = self._basis
        return tuple(one * a + i * b + j * c + k * d for a, b, c, d in _quaternions(place.residue_characteristic))

    def _check_place(self, place: ValuedField) -> None:
        if place.residue_characteristic == 2:
            raise GraphbuildError("it must be odd, since Hamilton's quaternions are not matrices modulo 2")

    def _splitting(self, residues: Residues) -> Array:
        x, y = _solution(residues.place.residue_characteristic, residues.exponent)
        return np.array(_units(x, y)) % residues.size


def lps_group(p: int) -> NamedGroup:
    """The group of Lubotzky, Phillips and Sarnak, whose congruence quotients are Ramanujan graphs of degree p + 1.

    Its generators are the p + 1 quaternions a + bi + cj + dk of norm p, up to sign, in which a is odd and the others
    are even; or for p = 3 modulo 4, a is even and the others are odd. It acts simply transitively on the vertices of
    the tree of Q_p. Its levels are the odd integers that are prime to p. At a prime q the cover is the Cayley graph
    X^{p,q} of PSL_2(q) or PGL_2(q), and that by points has q + 1 vertices.

    Parameters
    ----------
    p
        An odd prime.

    Examples
    --------
    >>> import graphbuild as gb
    >>> gb.quotient(lps_group(13), level=17).f_vector()
    (2448, 17136)
    """
    p = whole_number(p, "prime p", 3)
    check_limit("orbits", (p + 1) // 2, f"the quotient by lps({p}) has at least {{}} orbits of edges")
    if not fmpz(p).is_prime():
        raise GraphbuildError(f"lps(p) needs an odd prime, and {p} is not prime")
    return LpsGroup(p)
