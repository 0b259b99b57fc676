"""The ring that some matrices generate over R. All of it keeps the lattices that they keep."""

from collections.abc import Sequence
from itertools import chain

from graphbuild.fields.element import Element
from graphbuild.fields.matrix import Matrix
from graphbuild.fields.tableau import NO_COLUMN


def _spanning(matrices: Sequence[Matrix]) -> list[int]:
    """Which of them are a basis of their span over R. Of two that would do, the earlier is taken."""
    stack = Matrix.from_columns([x for row in M.rows for x in row] for M in matrices)
    return sorted(c for c in stack._tableau.basis if c != NO_COLUMN)


def lie_in(matrices: Sequence[Matrix], basis: Sequence[Matrix]) -> bool:
    return all(c < len(basis) for c in _spanning([*basis, *matrices]))


def module(generators: Sequence[Matrix], start: Matrix) -> list[Matrix]:
    """A basis over R of the ring times ``start``, which is not 0. The ring must keep some lattice."""
    basis = [start]
    while True:
        found = basis + [g @ M for M in basis for g in generators]
        if (chosen := _spanning(found)) == list(range(len(basis))):
            return basis
        basis = [found[c] for c in chosen]


def is_refuted(generators: Sequence[Matrix], others: Sequence[Matrix], basis: Matrix) -> bool:
    """Whether a trial finds a lattice that the generators keep and the others do not; the former keep this basis' span.

    With A for the ring, the generators keep Ax + z^n L for every n. So the others must keep Ax, for each vector x.
    Tried are the columns, their sums in pairs, and sums of all with coefficients in general position.
    """
    columns, z = [basis.select([j]) for j in range(basis.shape[1])], Element.rational(basis.field, 1).shifted(1)
    pairs = (x + y for j, x in enumerate(columns) for y in columns[:j])
    general = (sum((x * c ** (j * j) for j, x in enumerate(columns)), 0 * columns[0]) for c in (z**0, 1 + z, z, 1 / z))
    return any(not lie_in([g @ x for g in others], module(generators, x)) for x in chain(columns, pairs, general))
