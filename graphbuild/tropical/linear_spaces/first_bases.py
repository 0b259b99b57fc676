"""The bases that are the lexicographically first of some cell of a tropical linear space.

They are those with no broken circuit: the fundamental circuit of each other element j has a member below j.
"""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from graphbuild.core.bitsets import bitset, least, members
from graphbuild.core.numbers import Array, integer_array
from graphbuild.tropical.matroids.plucker import Plucker

_BATCH = 2**16  # entries
# Bases B as ascending rows; p(B - b + j) - p(B) by B, b and j; and where that is finite.
Tableaux = tuple[Array, Array, Array]


def tableaux_of(p: Plucker, bases: list[int]) -> Tableaux:
    rows = [[cocircuits[b] for b in members(B)] for B in bases for cocircuits in [p.cocircuits(B)]]
    values = integer_array([[[row.get(j, 0) for j in range(p.size)] for row in T] for T in rows])
    finite = np.array([[[j in row for j in range(p.size)] for row in T] for T in rows])
    return np.array([list(members(B)) for B in bases]), values, finite


def first_tableaux(p: Plucker) -> Iterator[Tableaux]:
    """The tableau of each such basis once: by exchanges at first, and from a table of p as soon as that pays."""
    found, done = _by_exchanges(p), list[list[int]]()
    most = max(_BATCH // (p.rank * p.size), 1)
    while (table := p.value_table(len(done))) is None:
        if not (batch := list(islice(found, min(1 + len(done) // 8, most)))):
            return
        yield tableaux_of(p, batch)
        done += (list(members(B)) for B in batch)
    known = table.places(np.array(done, dtype=np.int64).reshape(-1, p.rank))
    for candidates in table.bases_from(least(p.support)):
        candidates = candidates[~np.isin(table.places(candidates), known)]
        for start in range(0, len(candidates), most):
            values, finite = table.tableaux(part := candidates[start : start + most])
            earlier = finite & (part[:, :, None] <= np.arange(p.size))
            good = (earlier.any(axis=1) == finite.any(axis=1)).all(axis=1)
            yield part[good], values[good], finite[good]


def _by_exchanges(p: Plucker) -> Iterator[int]:
    """Such a basis is chosen from its greatest element down, each the least of its parallel class modulo those above.

    The elements that are still free are the first that complete the chosen ones.
    """
    basis = near = p.basis
    for b in members(basis):
        near, basis = basis, basis ^ 1 << b | 1 << min(p.cocircuits(basis, near)[b])
    yield basis
    todo = [(basis, list(members(basis)), p.size)]
    while todo:
        basis, free, end = todo.pop()
        if len(free) < 2:
            continue
        rows = p.cocircuits(basis)
        options = bitset(j for b in free for j in rows[b] if j < end)
        while options >> free[-1]:
            j = least(options)
            out = max(b for b in free if j in rows[b])
            onward, rest = basis ^ 1 << out | 1 << j, [b for b in free if b != out]
            options &= bitset(k for b, row in p.cocircuits(onward, basis).items() if b in rest for k in row)
            if j > free[-1]:
                yield onward
            if j >= free[-1]:
                todo.append((onward, rest, j))
