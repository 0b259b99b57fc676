"""The homology of a chain complex with sparse boundaries: its Betti numbers, torsion and top cycles."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import combinations
from typing import Any, TypeAlias

import numpy as np
from flint import fmpz

from graphbuild.complexes.elimination import Elimination
from graphbuild.core.errors import GraphbuildError, quoted
from graphbuild.core.numbers import Array, Exact, digits, whole_number

# Two arrays with a row for each cell: its faces, and their coefficients. A face may come twice, or have a 0.
Boundary: TypeAlias = tuple[Array, Array]


class ChainComplex:
    """So many vertices, and the boundaries of the cells of dimension 1, 2, ...

    >>> loop, disc = (np.array([[0, 0]]), np.array([[1, -1]])), (np.array([[0, 0]]), np.array([[1, 1]]))
    >>> projective_plane = ChainComplex(1, [loop, disc])
    >>> projective_plane.betti_numbers(), projective_plane.betti_numbers(2), projective_plane.torsion()
    ((1, 0, 0), (1, 1, 1), ((), (2,), ()))
    """

    def __init__(self, vertex_count: int, boundaries: Sequence[Boundary]) -> None:
        self._counts = [vertex_count, *(len(faces) for faces, _ in boundaries)] if vertex_count else []
        self._boundaries = boundaries

    @cached_property
    def _eliminations(self) -> list[Elimination]:
        """The cells that are pivots of one boundary have independent boundaries, so a cycle is known by its
        coefficients on the others. They are left out of the next boundary: for graphs, a spanning tree is killed."""
        found: list[Elimination] = []
        for k, (faces, signs) in enumerate(self._boundaries):
            is_kept = np.ones(self._counts[k], bool)
            if found:
                is_kept[found[-1].pivots[:, 0]] = False
            signs = np.array(np.broadcast_to(signs, faces.shape), np.int32)
            for i, j in combinations(range(faces.shape[1]), 2):
                same = faces[:, i] == faces[:, j]
                signs[same, i] += signs[same, j]
                signs[same, j] = 0
            taken = signs != 0
            taken[taken] = is_kept[faces[taken]]
            cells = np.nonzero(taken)[0].astype(np.int32)
            found.append(Elimination.of((len(faces), self._counts[k]), cells, faces[taken], signs[taken]))
        return found

    def betti_numbers(self, prime: int | None = None) -> tuple[int, ...]:
        """Over Q, or modulo a prime."""
        modulus, ranks = characteristic(prime), [0]
        for count, elimination in zip(self._counts, self._eliminations, strict=False):
            ranks.append(elimination.rank(modulus, most=count - ranks[-1]))
        return tuple(n - a - b for n, a, b in zip(self._counts, ranks, [*ranks[1:], 0], strict=False))

    def torsion(self) -> tuple[tuple[int, ...], ...]:
        """The pivots are ±1, so the other cells determine a cycle over Z too, and leaving them out changes nothing."""
        taken = [0, *(len(elimination.pivots) for elimination in self._eliminations)]
        found = (e.torsion(n - k) for e, n, k in zip(self._eliminations, self._counts, taken, strict=False))
        return (*found, ())[: len(self._counts)]

    def boundary_matrix(self, dimension: int) -> Any:
        from scipy.sparse import csr_array

        k, counts = whole_number(dimension, "dimension"), dict(enumerate(self._counts))
        faces, signs = self._boundaries[k - 1] if 0 < k < len(counts) else np.zeros((2, 0, 0), np.int32)
        signs = np.broadcast_to(signs, faces.shape).astype(np.int64)
        entries = signs[signs != 0], (faces[signs != 0], np.nonzero(signs)[0])
        matrix = csr_array(entries, shape=(counts.get(k - 1, 0), counts.get(k, 0)))
        matrix.eliminate_zeros()
        return matrix

    def top_cycles(self) -> dict[int, dict[int, Exact]]:
        """A basis over Q, by free cells: each cycle, given on its support, is 1 on its own and 0 on the others."""
        if not self._boundaries:
            return {i: {i: 1} for i in range(self._counts[0])}
        return self._eliminations[-1].left_kernel()


def characteristic(prime: object) -> int:
    """Of the coefficients: a prime, or 0 for Q."""
    p = 0 if prime is None else whole_number(prime, "prime")
    if p and (p.bit_length() > 256 or not fmpz(p).is_prime()):
        fault = "has over 256 bits" if p.bit_length() > 256 else "is not prime"
        raise GraphbuildError(f"homology is taken over Q or modulo a prime, and {quoted(digits(p))} {fault}")
    return p


def simplicial_boundaries(vertex_count: int, simplices: Sequence[Array]) -> Iterator[Boundary]:
    """Of the simplices of dimension 1, 2, ..., in the order of ``in_order``.

    That is the order of the pairs (last vertex, index of the face without it), so faces are found by bisection.
    """
    counts, keys = [1, vertex_count], [np.arange(vertex_count)]
    faces = np.zeros((vertex_count, 1), np.int32)
    for k, rows in enumerate(simplices, 1):
        front, last = rows[:, 0], rows[:, k].astype(np.int64)
        for i in range(1, k):
            front = np.searchsorted(keys[i], rows[:, i].astype(np.int64) * counts[i] + front)
        others = np.searchsorted(keys[-1], last[:, None] * counts[-2] + faces[front])
        faces = np.column_stack([others, front]).astype(np.int32)
        keys.append(last * counts[-1] + front)
        counts.append(len(rows))
        yield faces, (-1) ** np.arange(k + 1)
