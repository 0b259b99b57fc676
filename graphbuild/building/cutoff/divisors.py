"""Elementary divisors of lattices in one another: exactly where that is cheap, and otherwise in words."""

from collections.abc import Sequence

import numpy as np

from graphbuild.building.cutoff.blocks import Blocks, Cut, in_basis
from graphbuild.building.lattice import Lattice
from graphbuild.building.methods import pairs_in_words
from graphbuild.core.cores import in_parallel
from graphbuild.core.numbers import Array, integer_array
from graphbuild.core.progress import tracked
from graphbuild.fields.cutoff.elimination import elementary_divisors
from graphbuild.fields.element import Element
from graphbuild.fields.matrix import Matrix, tableau_beside
from graphbuild.fields.tableau import Tableau


def smith_steps(a: Lattice, b: Lattice, weights: Sequence[int] = (), unit: int = 1) -> list[tuple[int, int, Tableau]]:
    """Exchange a's basis for b's, each time at the entry of least valuation: (valuation, column, tableau).

    The 2d columns may have weights, in units of 1/unit. They add to the valuations, which then have that unit too.
    """
    d, steps, w = a.rank, [], weights or [0] * (2 * a.rank)
    tableau = tableau_beside(a.basis, b.basis)
    for left in reversed(range(d)):
        rows = ((r, k, row) for r, (k, row) in enumerate(zip(tableau.basis, tableau.valuations, strict=True)) if k < d)
        exponent, r, c = min((unit * x + w[k] - w[c], r, c) for r, k, row in rows for c, x in row.items() if c >= d)
        steps.append((exponent, c, tableau))
        tableau = tableau.exchanged(r, c) if left else tableau
    return steps


def smith_basis(a: Lattice, steps: list[tuple[int, int, Tableau]]) -> Matrix:
    """The basis that suits both: each column of b as it enters, less its part along those that entered before."""
    zero, columns = Element.rational(a.field, 0), []
    for _, c, tableau in steps:
        place = {k: r for r, k in enumerate(tableau.basis)}
        columns.append([tableau.entry(place[k], c) if k in place else zero for k in range(a.rank)])
    return a.basis @ Matrix.from_columns(columns)


def blocks_if_cheaper(lattices: Sequence[Lattice], pairs: int) -> Blocks | None:
    return Blocks(lattices) if pairs_in_words(lattices, pairs) else None


def _divisors_in_words(blocks: Blocks, count: int, wanted: list[int]) -> list[Array]:
    """For each of the first ``count`` blocks, the wanted exponents in it of every later block."""

    def compute(cut: Cut) -> list[Array]:
        def row(i: int) -> Array:
            exponents = elementary_divisors(in_basis(cut, i, slice(i + 1, None)), cut.ring) - cut.depths[i]
            return exponents[:, wanted].astype(np.int32)

        return list(tracked(in_parallel(row, range(count)), "lattices", count))

    return blocks.proved(compute)[0]


def positions(lattices: Sequence[Lattice], count: int) -> list[list[list[int]]]:
    """For each of the first ``count`` lattices, the ascending exponents in it of every later lattice."""
    if (blocks := blocks_if_cheaper(lattices, count * (2 * len(lattices) - count - 1) // 2)) is None:
        firsts = tracked(range(count), "lattices", count)
        return [[[step[0] for step in smith_steps(lattices[i], b)] for b in lattices[i + 1 :]] for i in firsts]
    lows, rows = integer_array(blocks.lows, growth=4), _divisors_in_words(blocks, count, list(range(blocks.rank)))
    return [(row[:, :: blocks.field.degree] + (lows[i + 1 :, None] - lows[i])).tolist() for i, row in enumerate(rows)]


def are_equivalent(a: Lattice, b: Lattice) -> bool:
    shift, rest = divmod(b.index - a.index, a.rank)
    if rest:
        return False
    return set(positions([a, b], 1)[0][0]) == {shift} if blocks_if_cheaper([a, b], 1) else a.shifted(shift) <= b


def distances(lattices: Sequence[Lattice]) -> Array:
    """Of all pairs, as a square array."""
    d, s = lattices[0].rank, len(lattices)
    if s > 1 and (blocks := blocks_if_cheaper(lattices, s * (s - 1) // 2)):
        result = np.zeros((s, s), dtype=np.int64)
        # The first exponent and the last are least valuations of minors, so the proof covers them without the others.
        for i, ends in enumerate(_divisors_in_words(blocks, s - 1, [0, -1])):
            result[i, i + 1 :] = result[i + 1 :, i] = ends[:, 1] - ends[:, 0]
        return result
    tableau, least = tableau_beside(*(L.basis for L in lattices), only_valuations=True), []
    for i in tracked(range(s), "lattices", s):
        rows = tableau.at(range(i * d, i * d + d)).valuations
        least.append([min(row[c] for row in rows for c in range(j * d, j * d + d) if c in row) for j in range(s)])
    inside = integer_array(least)
    return -inside - inside.T
