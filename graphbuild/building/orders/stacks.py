"""Arithmetic on stacks of matrices over R, for work on many lattices at once.

Over a finite residue field an entry is stored as its number in a key (see ``fields.completion``), and computed with
modulo z^n. Over an infinite one there are no keys, and entries are exact.

Modulo z, an entry has a last axis for its m coordinates over the prime field of the residue field k. So k^d becomes a
space of dimension md, and a generator of k joins the matrices of a module. The submodules stay the same.
"""

import math
from collections.abc import Hashable, Iterable
from functools import cache, lru_cache
from typing import Any, cast

import numpy as np
from flint import fmpq_poly

from graphbuild.building.lattice_class import key_matrix
from graphbuild.core.numbers import Array, integer_array
from graphbuild.core.scalars import PrimeField, Subspace
from graphbuild.fields.completion import Completion, IntegerCompletion, SeriesCompletion
from graphbuild.fields.cutoff.numbers import numbers_of, words_of
from graphbuild.fields.cutoff.ring import cut_off_ring
from graphbuild.fields.element import Element
from graphbuild.fields.matrix import Matrix
from graphbuild.fields.tableau import cleared
from graphbuild.fields.valued_field import ValuedField

_MOST_COEFFICIENTS = 80  # past this, FLINT multiplies two series faster than numpy does
_SHORT_PRIME = 2**20  # whose sums of products fit a word
_ENTRIES_PER_CALL = 4  # numpy is called for each coefficient, which pays on so many entries
_power = np.frompyfunc(lru_cache(maxsize=256)(pow), 2, 1)


def stacks_for(field: ValuedField, n: int, entries: int = 0, by_digits: bool = False) -> "Stacks":
    """For work on so many entries modulo z^n, in which products may be only ``by_digits`` and z."""
    if field._completion is None:
        return _Polynomials(field, 0)
    size = n * field.degree
    is_wide = entries >= _ENTRIES_PER_CALL * size and (by_digits or size <= _MOST_COEFFICIENTS)
    if isinstance(field._completion, SeriesCompletion) and is_wide and field.characteristic < _SHORT_PRIME:
        return _Coefficients(field, n)
    return (Stacks if isinstance(field._completion, IntegerCompletion) else _Residues)(field, 1 << n.bit_length())


def residues_of(field: ValuedField, elements: Array) -> Array:
    """Of members of R, up to a common factor if they have denominators."""
    stacks = stacks_for(field, 1)
    return stacks.residues(stacks.of(elements))


@cache
def _table(field: ValuedField) -> Array:
    """The multiplication table of the basis of k, in the arithmetic ``stacks_for(field, 1)``."""
    basis = objects(Element._quotient(field, t, field._integral(1)) for t in field._residue_basis())
    return stacks_for(field, 1).of(np.outer(basis, basis))


@cache
def _residue_table(field: ValuedField) -> Array:
    return stacks_for(field, 1).residues(_table(field))


def objects(items: Iterable[Any], *shape: int) -> Array:
    """numpy would take a polynomial apart, if it met one in a list."""
    return np.fromiter(items, dtype=object).reshape(shape or -1)


class Stacks:
    """The axes of an array are those of its matrices, and then any that one entry needs.

    This class serves Q_p, where the key is the Hermite form itself, and its subclasses the other fields.
    A difference of two arrays may be given to any method but ``product``.
    """

    def __init__(self, field: ValuedField, n: int) -> None:
        self.field, self.n, self.k = field, n, PrimeField(field.residue_characteristic)
        self._completion = cast(Completion, field._completion)  # but for ``_Polynomials``, which needs none
        self._basis_numbers = objects(self.k.p**i for i in range(field.degree))

    def _embedded(self, elements: Array) -> Array:
        whole = cleared(self.field, list(elements.flat), 0)[0]
        return objects((self._completion.embed(a, self.n) for a in whole), *elements.shape)

    def of(self, elements: Array) -> Array:
        """Members of R, all times one unit if they have denominators."""
        return objects(map(int, self._embedded(elements).flat), *elements.shape)

    def quotients(self, rows: Array, exponents: Array) -> Array:
        """Divide each row by its power of z, and drop the remainders."""
        return rows // _power(self.k.p, exponents[:, None])

    def residues(self, a: Array) -> Array:
        return self.k.array(a % self.k.p)[..., None]

    def product(self, a: Array, b: Array) -> Array:
        return a @ b

    def loaded(self, stored: Array) -> Array:
        return stored

    def stored(self, forms: Array, exponents: Array) -> Array:
        """For Hermite forms with these exponents on their diagonals."""
        return forms

    def hashable(self, stored: Array) -> Iterable[Hashable]:
        return map(tuple, stored.tolist())

    def matrix(self, stored: Array) -> Matrix:
        return key_matrix(self.field, tuple(stored.T.flat))

    def _lifted(self, residues: Array, exponents: Array) -> Array:
        """A stored matrix of digits, with each column times its power of z."""
        return residues @ self._basis_numbers * _power(self._completion.size, exponents)

    def preimage(self, space: Subspace) -> tuple[Array, Array]:
        """A stored lower triangular basis of the lattice between zR^d and R^d, and the exponents on its diagonal."""
        m, size = self.field.degree, space.rows.shape[1]
        columns, exponents = self.k.identity(size), np.ones(size, np.int64)
        columns[space.pivots], exponents[space.pivots] = space.rows, 0
        return self._lifted(columns[::m].reshape(size // m, -1, m).swapaxes(0, 1), exponents[::m]), exponents[::m]

    def restriction(self, residues: Array) -> Array:
        """Matrices that act on columns over k, as matrices that act on rows over the prime field."""
        s, d, _, m = residues.shape
        parts = self.k.reduced(np.tensordot(residues, _residue_table(self.field), 1)) if m > 1 else residues[..., None]
        return parts.transpose(0, 2, 3, 1, 4).reshape(s, d * m, d * m)

    def module(self, residues: Array) -> Array:
        # At a place of GF(q)(t), the residue field is generated by GF(q) and t together.
        K, one = self.field, self.k.identity(residues.shape[1])
        members = sorted({1, K._line.degree} - {K.degree})
        return np.array([*self.restriction(residues), *(np.kron(one, _residue_table(K)[i]) for i in members)])


class _Residues(Stacks):
    """Those of the completion."""

    def of(self, elements: Array) -> Array:
        return self._embedded(elements)

    def quotients(self, rows: Array, exponents: Array) -> Array:
        return np.frompyfunc(self._completion.quotient, 3, 1)(rows, exponents[:, None], self.n)

    def _numbers(self, a: Array, digits: Array | int) -> Array:
        C = self._completion
        return np.frompyfunc(lambda x, k: C.number(low) if k and x and (low := C.cut(x, k)) else 0, 2, 1)(a, digits)

    def residues(self, a: Array) -> Array:
        return self.k.array(self._numbers(a, 1)[..., None] // self._basis_numbers % self.k.p)

    def loaded(self, stored: Array) -> Array:
        return np.frompyfunc(self._completion.numbered, 1, 1)(stored)

    def stored(self, forms: Array, exponents: Array) -> Array:
        diagonal = np.eye(forms.shape[1], dtype=bool)
        numbers = self._numbers(forms, exponents[..., None] * ~diagonal)
        numbers[:, diagonal] = _power(self._completion.size, exponents)
        return numbers


class _Coefficients(_Residues):
    """Over GF(p^m)((z)) an entry is m runs of n words."""

    def of(self, elements: Array) -> Array:
        return self.loaded(self._numbers(self._embedded(elements), self.n))

    def quotients(self, rows: Array, exponents: Array) -> Array:
        result = np.zeros_like(rows)
        for k in np.unique(exponents).tolist():
            result[exponents == k, ..., : self.n - k] = rows[exponents == k, ..., k:]
        return result - result // self.k.p * self.k.p  # numpy divides far faster than it takes remainders

    def residues(self, a: Array) -> Array:
        return self.k.array(a[..., 0])

    def product(self, a: Array, b: Array) -> Array:
        """With all axes reversed, so that numpy's inner loops run along the stack."""
        n, m, p = self.n, self.field.degree, self.k.p
        kind = np.min_scalar_type(-a.shape[2] * n * m * p * p)
        a, b = (np.ascontiguousarray(x.T, kind) for x in (a, b))
        total = np.zeros((n, m, b.shape[2], a.shape[3], b.shape[4]), kind)
        for v, table in enumerate(_residue_table(self.field)):
            multiple = (np.einsum("ij,ni...->nj...", table, a) % p).astype(kind) if v else a
            for t, j in np.argwhere(b[:, v].any(axis=(1, 3))).tolist():
                total[t:] += multiple[: n - t, :, None, j] * b[t, v, :, j, None]
        return (total - total // p * p).T.astype(np.int32, order="C")

    def loaded(self, stored: Array) -> Array:
        return words_of(integer_array(stored), cut_off_ring(self.k.p, self.n, carries=False), self.field.degree)

    def stored(self, forms: Array, exponents: Array) -> Array:
        return numbers_of(forms % self.k.p, cut_off_ring(self.k.p, self.n, carries=False)).astype(object)


class _Polynomials(Stacks):
    """Over an infinite residue field an entry is a polynomial over Q for each member of the basis of k."""

    def of(self, elements: Array) -> Array:
        K, (numerators, below) = self.field, cleared(self.field, list(elements.flat), 0)
        scale = next(c for part in K._coefficients(below) for c in part if c)  # all of it, for a Hermite form
        parts = (fmpq_poly(part) / scale for a in numerators for part in K._coefficients(a))
        return objects(parts, *elements.shape, K.degree)

    def quotients(self, rows: Array, exponents: Array) -> Array:
        return np.asarray(np.frompyfunc(fmpq_poly.right_shift, 2, 1)(rows, exponents[:, None, None]))

    def residues(self, a: Array) -> Array:
        return objects((x[0] for x in a.flat), *a.shape)

    def product(self, a: Array, b: Array) -> Array:
        shape = *b.shape[:2], -1
        total = a[..., 0] @ b.reshape(shape)
        for part, table in enumerate(_table(self.field)[1:], 1):
            if a[..., part].any():
                total += a[..., part] @ (b @ table).reshape(shape)
        return total.reshape(len(b), -1, *b.shape[2:])

    def hashable(self, stored: Array) -> Iterable[Hashable]:
        return map(str, stored.tolist())

    def matrix(self, stored: Array) -> Matrix:
        return Matrix._of(self.field, (map(self._element, row) for row in stored.tolist()))

    def _element(self, parts: list[Any]) -> Element:
        K, below, n = self.field, math.lcm(*(int(x.denom()) for x in parts)), max(map(len, parts))
        whole = [(x * below).numer().coeffs() + [0] * (n - len(x)) for x in parts]
        return Element._quotient(K, K._with_coefficients(whole), K._integral(below))

    def _lifted(self, residues: Array, exponents: Array) -> Array:
        return np.frompyfunc(lambda c, k: fmpq_poly([0] * k + [c]), 2, 1)(residues, exponents[:, None])
