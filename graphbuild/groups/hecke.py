"""Hecke operators on the top homology of an arithmetic quotient.

A top cycle, times the orders of the stabilisers, is a harmonic cochain: an invariant function c of the oriented
chambers whose sum around each panel is 0. The operator is (Tc)(σ) = Σ c(δσ), over the cosets Γδ of the elements that
move one step at another prime. A cycle is known from its free cells, so only those are moved.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import count, islice

import numpy as np
from flint import fmpq, fmpq_mat, fmpz, nmod_mat

from graphbuild.building.neighbors import residue_size, subspace_counts
from graphbuild.core.errors import GraphbuildError
from graphbuild.core.limits import check_limit, check_memory
from graphbuild.core.numbers import Array, common_denominator, ratio
from graphbuild.core.progress import tracked
from graphbuild.fields.element import Element
from graphbuild.groups.complex_of_groups import sign
from graphbuild.groups.covers.cover import Cover
from graphbuild.groups.covers.levels import LevelLike
from graphbuild.groups.named.named_group import NamedGroup
from graphbuild.groups.quotient import Quotient

_STEPS_OF_A_MOVE = 100_000  # of one chamber by one matrix, and its way home
_STEPS_OF_A_LOOKUP = 1000  # for a chamber of a cover, once that below it is at home


class _Operator:
    def __init__(self, quotient: Quotient, prime: LevelLike) -> None:
        if not isinstance(quotient, Quotient) or not isinstance(quotient.group, NamedGroup):
            raise GraphbuildError("Hecke operators need the quotient by a group with a name, such as lps(5)")
        self._quotient, self._group = quotient, quotient.group
        self._place = self._group._hecke_place(prime, quotient.level)
        self._size = quotient.betti_numbers()[-1]
        self._cosets = subspace_counts(quotient.rank, residue_size(self._place))[1]
        check_memory(self._size**2, 50, "entries of the Hecke operator")
        moves = min(self._size, (quotient.base if isinstance(quotient, Cover) else quotient).f_vector()[-1])
        steps = self._cosets * ((moves + 1) * _STEPS_OF_A_MOVE + self._size * _STEPS_OF_A_LOOKUP)
        if self._size:
            check_limit("steps", steps, f"the {self._cosets:,} cosets of the operator would take about {{}} steps")

    def _images(self, chambers: list[int]) -> Iterator[tuple[int, int, int]]:
        """For each δ, each chamber with the cell of its image and a sign. No cycle reaches those in the cusps."""
        Q, place = self._quotient, self._place
        deltas = tracked(self._group._hecke_cosets(place), "cosets", self._cosets)
        if isinstance(Q, Cover):
            return Q._images(chambers, deltas, prime=Element.rational(place, 1).shifted(1))
        homes = ((n, Q._home([g @ v for v in Q.representative(Q.rank - 1, n)])) for g in deltas for n in chambers)
        return ((n, home.orbit, sign(home.matching)) for n, home in homes if home)

    def matrix(self) -> Array:
        quotient, top = self._quotient, self._quotient.rank - 1
        cells = np.flatnonzero(~quotient._cells[top].reversed()).tolist()  # those that the chains have
        orders, cycles = quotient.stabilizer_orders(top), quotient._chains.top_cycles()
        scales = [common_denominator(cycle.values()) for cycle in cycles.values()]
        cochains: dict[int, list[tuple[int, int]]] = {}  # at each cell, the basic cochains that are not 0, in integers
        for column, (cycle, scale) in enumerate(zip(cycles.values(), scales, strict=True)):
            for i, x in cycle.items():
                cochains.setdefault(cells[i], []).append((column, int(x * scale) * orders[cells[i]]))
        rows = {cells[i]: [0] * self._size for i in cycles}  # of the free cells
        for cell, image, orientation in self._images(list(rows)) if rows else ():
            row = rows[cell]
            for column, value in cochains.get(image, ()):
                row[column] += orientation * value
        matrix = np.zeros((self._size, self._size), object)
        for i, (cell, row) in enumerate(rows.items()):
            matrix[i] = [x and ratio(x, scale * orders[cell]) for x, scale in zip(row, scales, strict=True)]
        return matrix

    def polynomial(self) -> tuple[int, ...]:
        """From its residues. It is integral, since integral cochains stay so.

        On the unit circle it is at most the mean of |z − λ|² to the power n/2, which bounds its coefficients. No root λ
        exceeds the number of cosets, and Σ|λ|² is at most the sum of the squares of the entries (Schur).
        """
        n, task = self._size, f"a characteristic polynomial of degree {self._size:,} takes about {{}} steps"
        check_limit("steps", n**3 * (n // 61) // 5, task)
        entries = self.matrix()
        mean = Fraction(n + 2 * abs(entries.trace()) + (entries * entries).sum(), n or 1)
        rounds = (math.ceil(min(mean, Fraction(1 + self._cosets) ** 2) ** n).bit_length() // 2 + 2) // 61 + 1
        check_limit("steps", n**3 * rounds // 5, task)
        matrix, denominator = fmpq_mat(n, n, [fmpq(*x.as_integer_ratio()) for x in entries.flat]).numer_denom()
        primes = (p for p in count(2**61) if fmpz(p).is_prime() and denominator % p)
        coefficients, modulus = np.zeros(n + 1, object), 1
        for p in tracked(islice(primes, rounds), "primes", rounds):
            residues = (nmod_mat(matrix, p) * pow(int(denominator), -1, p)).charpoly().coeffs()
            coefficients += (list(map(int, residues)) - coefficients) * pow(modulus, -1, p) % p * modulus
            modulus *= p
        return tuple(c - modulus if 2 * c > modulus else c for c in coefficients)


def hecke_matrix(quotient: Quotient, prime: LevelLike) -> Array:
    """The matrix of a Hecke operator on the top homology over Q, which is the space of harmonic cochains.

    It is a square NumPy array of Python's integers and fractions, and acts on columns. All operators of one quotient
    are given in one basis, and commute. For d > 2 this is the first of the d − 1 operators at the prime, that of
    diag(P, 1, ..., 1).

    Parameters
    ----------
    quotient
        The quotient by a :class:`NamedGroup`, or by a congruence subgroup of one.
    prime
        A prime number or an irreducible polynomial that the group could take as a level, and that does not divide
        the level of the quotient.

    See Also
    --------
    hecke_polynomial : Its characteristic polynomial.

    Examples
    --------
    >>> import graphbuild as gb
    >>> Q = gb.quotient(gb.quaternion_group(5, 11))
    >>> S, T = hecke_matrix(Q, 2), hecke_matrix(Q, 3)
    >>> S.shape, S.trace(), bool((S @ T == T @ S).all())
    ((3, 3), 3, True)
    """
    return _Operator(quotient, prime).matrix()


def hecke_polynomial(quotient: Quotient, prime: LevelLike) -> tuple[int, ...]:
    """The characteristic polynomial of a Hecke operator on the top homology: its integers, from the constant up.

    Parameters
    ----------
    quotient
        The quotient by a :class:`NamedGroup`, or by a congruence subgroup of one.
    prime
        A prime number or an irreducible polynomial, as for :func:`hecke_matrix`.

    Examples
    --------
    The new forms of level 55 have a_2 = 1 and a_2 = 1 ± √2:

    >>> import graphbuild as gb
    >>> hecke_polynomial(gb.quotient(gb.quaternion_group(5, 11)), 2)
    (1, 1, -3, 1)
    """
    return _Operator(quotient, prime).polynomial()
