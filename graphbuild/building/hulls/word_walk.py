"""The walk of hull_walk.py in cut-off arithmetic.

Each tableau is scaled to its own generator. So its entries lie in R, the exchanges along shortest paths are units,
and the next generator is found by scaling again.

With real weights, a column is scaled by the whole part of its weight, and the fraction that is left goes into the
lengths of the arcs. Lengths and fractions are then counted in a unit that makes them integers.
"""

from collections.abc import Sequence

import numpy as np

from graphbuild.building.cutoff.blocks import Blocks, Start
from graphbuild.building.cutoff.steps import Listing, listing_of
from graphbuild.building.hulls.generators import Found
from graphbuild.core.cores import in_parallel
from graphbuild.core.kernels import Buffer, Int32_1D, Int64_2D, Int64_3D, Kernel, subroutine
from graphbuild.core.numbers import Array
from graphbuild.core.progress import progress
from graphbuild.fields.cutoff.elimination import clear, normalize, products
from graphbuild.fields.cutoff.ring import Ring, order, shift

_SLICE = 2**25  # steps in one call of the kernel


def generators_in_words(blocks: Blocks, wanted: Array, fractions: Sequence[int] = (), unit: int = 1) -> Found:
    """For each row k', v(k') times the unit. At an unramified prime, column c may weigh fractions[c] / unit."""
    degree, e = blocks.field.degree, blocks.field.ramification
    if e > 1:
        # Each member brings all its copies, and the other copies of the first block fill the rank. The first block
        # itself must come first, and its further copies come last, so that neighbouring rows share their exchanges.
        members = (e * wanted[:, :, None] + np.arange(e)).reshape(len(wanted), -1)
        copies = np.hstack([np.tile(np.arange(1, e), (len(wanted), 1)), members])
        stages = np.hstack([np.ones((len(wanted), e - 1), int), np.where(members < e, 2 * (members > 0), 1)])
        wanted = np.take_along_axis(copies, np.argsort(stages, axis=1, kind="stable"), axis=1)
    weights = np.repeat(fractions, degree) if fractions else 0
    return Found.of(blocks, lambda start: _walk_from(start, degree, wanted, weights, unit), is_whole=False, unit=unit)


def _walk_from(start: Start, degree: int, wanted: Array, fractions: Array | int, unit: int) -> Listing:
    """The generator v(k') for each row k'. After restriction of scalars, one exchange is ``degree`` of them."""
    tableau, ring, s = start.tableau, start.ring, len(start.point)
    d, levels = len(tableau), wanted.shape[1] + 1
    cost = products(degree * d * d * s, ring)

    def walk(some: Array) -> Array:
        w = np.empty(levels * tableau.size + ring.words, tableau.dtype)
        w[: tableau.size] = tableau.ravel()
        states = np.zeros((levels, 1 + s + d * s + 1), np.int64)
        states[0, 1 + s : -1], states[0, -1] = fractions, unit
        bases, paths = np.zeros((levels, d), np.int64), np.zeros((levels, s, 2), np.int64)
        bases[0] = np.arange(d)
        arcs, lengths = np.empty((d, s, 2), np.int64), np.empty((2, s), np.int64)
        out = np.empty((len(some), 1 + s), np.int64)
        _walk(cost * len(some), w, some, degree, states, bases, paths, arcs, lengths, out, ring)
        return out

    size, parts = max(4 * levels, (_SLICE >> 8 * (tableau.dtype == object)) // cost), []
    with progress("tableaux", len(wanted)) as report:
        for part in in_parallel(walk, (wanted[i : i + size] for i in range(0, len(wanted), size))):
            parts.append(part)
            report(len(parts) * size)
    return listing_of(np.concatenate(parts), start._replace(point=unit * start.point))


@subroutine
def _settle(
    w: Buffer, level: int, states: Buffer, bases: Buffer, paths: Buffer, arcs: Buffer, lengths: Buffer, ring: Ring
) -> None:
    """Find the shortest paths from the first block, and scale the tableau by their lengths."""
    d, s = arcs.shape[0], arcs.shape[1]
    first, parts, unit = level * d * d * s, 1 + s, states[level, 1 + s + d * s]
    for r in range(d):
        own = states[level, parts + bases[level, r]]
        for y in range(s):
            arcs[r, y, 0] = unit * ring.precision
            for c in range(y * d, y * d + d):
                v = unit * order(w, first + r * d * s + c, ring) + own - states[level, parts + c]
                if v < arcs[r, y, 0]:
                    arcs[r, y, 0], arcs[r, y, 1] = v, c
                    if v + unit == 1:
                        break
    # Bellman-Ford by rounds, so that among shortest paths one with the fewest arcs is found.
    for y in range(s):
        lengths[0, y] = unit * ring.precision if y else 0
    changed = True
    while changed:
        changed = False
        for y in range(s):
            lengths[1, y] = lengths[0, y]
        for r in range(d):
            for y in range(s):
                length = lengths[1, bases[level, r] // d] + arcs[r, y, 0]
                if length < lengths[0, y]:
                    lengths[0, y], paths[level, y, 0], paths[level, y, 1], changed = length, r, arcs[r, y, 1], True
    for r in range(d):
        own = lengths[0, bases[level, r] // d]
        states[level, 0] -= own
        for y in range(s):
            if unit > 1:
                carry = (states[level, parts + bases[level, r]] + own) // unit
                for c in range(y * d, y * d + d):
                    k = carry - (states[level, parts + c] + lengths[0, y]) // unit
                    if k:
                        shift(w, first + r * d * s + c, first + r * d * s + c, 1, k, ring)
            elif own != lengths[0, y]:
                block = first + (r * s + y) * d
                shift(w, block, block, d, own - lengths[0, y], ring)
    for y in range(s):
        states[level, 1 + y] += lengths[0, y]
        for c in range(y * d, y * d + d if unit > 1 else 0):
            states[level, parts + c] = (states[level, parts + c] + lengths[0, y]) % unit


@Kernel
def _walk(
    w: Int32_1D, wanted: Int64_2D, degree: int, states: Int64_2D, bases: Int64_2D, paths: Int64_3D, arcs: Int64_3D,
    lengths: Int64_2D, out: Int64_2D, ring: Ring,
) -> None:  # fmt: skip
    """Level t holds the tableau for the first t members of k' beyond the first block, and its state.

    That has val det, the point, the fraction of each column, and the unit.
    """
    d, s, places = arcs.shape[0], arcs.shape[1], wanted.shape[1]
    size, depth, skipped = d * d * s, 0, 0
    _settle(w, 0, states, bases, paths, arcs, lengths, ring)
    for m in range(len(wanted)):
        zeros = level = 0
        while zeros < places and wanted[m, zeros] == 0:
            zeros += 1
        while level < min(depth, places - zeros) and wanted[m, zeros + level] == wanted[m - 1, skipped + level]:
            level += 1
        depth, skipped = places - zeros, zeros
        while level < depth:
            level += 1
            for x in range(level * size * ring.words, (level + 1) * size * ring.words):
                w[x] = w[x - size * ring.words]
            for r in range(d):
                bases[level, r] = bases[level - 1, r]
            for y in range(states.shape[1]):
                states[level, y] = states[level - 1, y]
            for move in range(degree):
                y, known = wanted[m, zeros + level - 1], level if move else level - 1
                while y:
                    r, c = paths[known, y, 0], paths[known, y, 1]
                    top = level * size + r * d * s
                    normalize(w, top, d * s, c, 0, ring)
                    for other in range(d):
                        if other != r:
                            clear(w, level * size + other * d * s, top, d * s, c, 0, ring)
                    y, bases[level, r] = bases[level, r] // d, c
                _settle(w, level, states, bases, paths, arcs, lengths, ring)
        for y in range(1 + s):
            out[m, y] = states[depth, y]
