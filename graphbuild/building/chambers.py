"""Chambers: those at a simplex, the Weyl distance of two, and galleries.

A chamber is a chain of lattices ... ⊃ L_0 ⊃ L_1 ⊃ ... with val det L_t = t. In an apartment with the basis f, it gives
each f_j a *level*, and z f_j that level plus d, so that L_t is spanned by the vectors of level above t.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations, pairwise, product
from typing import Any, TypeAlias

from graphbuild.building.cutoff.divisors import smith_basis, smith_steps
from graphbuild.building.lattice import Lattice, LatticeLike, LatticesLike, as_lattices
from graphbuild.building.lattice_class import LatticeClass, class_bytes
from graphbuild.building.neighbors import residue_size, shared_class_bytes, sublattices, subspace_counts
from graphbuild.building.position import adapted_basis, class_distance
from graphbuild.core.errors import GraphbuildError, counted, located
from graphbuild.core.limits import check_limit, check_memory
from graphbuild.fields.matrix import Matrix
from graphbuild.fields.names import FieldLike

# The d vertices of a chamber, in the order of their types.
Chamber: TypeAlias = tuple[LatticeClass, ...]


def _chain(given: list[Lattice], top: int) -> list[Lattice]:
    """The vertices of a simplex as a falling chain of lattices, with val det from ``top`` on."""
    for (i, a), (j, b) in combinations(enumerate(map(LatticeClass, given), 1), 2):
        if (apart := class_distance(a, b)) > 1:
            raise GraphbuildError(f"lattices {i} and {j} are at distance {apart}, so they span no simplex")
    d = given[0].rank
    inside = {(L.index - top) % d: L.shifted(-((L.index - top) // d)) for L in given}
    return [inside[k] for k in sorted(inside)]


def chambers(simplex: LatticeLike | LatticesLike, field: FieldLike = None) -> list[Chamber]:
    """The chambers that contain a simplex. Each is a tuple of d classes, in the order of their types.

    The residue field must be finite.

    Parameters
    ----------
    simplex
        Its vertices, as pairwise adjacent lattices, classes or matrices; or one lattice or class.
    field
        The field of the matrices, such as ``"Q_3"``. Lattices know their own.

    Examples
    --------
    >>> a, b = "[1 0 0; 0 1 0; 0 0 1]", "[2 0 0; 0 1 0; 0 0 1]"
    >>> len(chambers([a], "Q_2")), len(chambers([a, b], "Q_2"))
    (21, 3)
    """
    vertices: Any = [simplex] if isinstance(simplex, Lattice | LatticeClass | Matrix) else simplex
    given = as_lattices(vertices, field)
    top, d = given[0], given[0].rank
    # The simplex is a chain from L down to zL, and a chamber refines it.
    chain = [*_chain(given, top.index), top.shifted(1)]
    count = 1
    for upper, lower in pairwise(chain):
        for m in range(2, lower.index - upper.index + 1):
            count *= subspace_counts(m, residue_size(top.field))[1]
            check_limit("simplices", count, "the simplex lies in {} chambers or more")
    check_memory(count, shared_class_bytes(d), "chambers")
    parts = [list(_flags(upper, lower)) for upper, lower in pairwise(chain)]
    return [tuple(sorted((v for flag in flags for v in flag), key=lambda v: v.type)) for flags in product(*parts)]


def _flags(upper: Lattice, lower: Lattice) -> Iterator[tuple[LatticeClass, ...]]:
    """The complete chains from ``upper`` down to just above ``lower``."""
    vertex = LatticeClass(upper)
    if lower.index - upper.index == 1:
        yield (vertex,)
        return
    basis, exponents = adapted_basis(upper, lower)
    places = [i for i, x in enumerate(exponents) if x]
    for step in sublattices(Lattice._with_basis(basis, upper.index), places, 1):
        yield from ((vertex, *flag) for flag in _flags(step, lower))


def _adapted(given: list[Lattice], which: str) -> Lattice:
    """L_0 of a chamber, with a basis in which column j has the level j + 1."""
    with located(f"the {which} chamber"):
        chain, d = _chain(given, 0), given[0].rank
        if len(chain) < d:
            raise GraphbuildError(f"it has {counted(len(chain), 'class', 'classes')}, but a chamber in K^{d} has {d}")
    steps = pairwise([*chain, chain[0].shifted(1)])
    columns = (upper.basis.columns[lower._column_norms(upper.basis).index(-1)] for upper, lower in steps)
    return Lattice._with_basis(Matrix.from_columns(columns), chain[0].index)


def _common_apartment(a: LatticesLike, b: LatticesLike, field: FieldLike) -> tuple[Matrix, list[int]]:
    """A basis whose levels in the second chamber are 1, ..., d, and its levels in the first.

    The levels, divided by d, are the values of a norm at the centre of the chamber, and a basis splits both norms.
    """
    with located("the first chamber"):
        first = as_lattices(a, field)
    with located("the second chamber"):
        second = as_lattices(b, field)
    d = as_lattices([first[0], second[0]])[0].rank
    start, end = _adapted(first, "first"), _adapted(second, "second")
    steps = sorted(smith_steps(start, end, [*range(d), *range(d)], d), key=lambda step: step[1])
    return smith_basis(start, steps), [rise + level for level, (rise, _, _) in enumerate(steps, 1)]


def weyl_distance(a: LatticesLike, b: LatticesLike, field: FieldLike = None) -> tuple[int, ...]:
    """The affine permutation that takes one chamber to another.

    Write the chambers as chains L_t and M_t of lattices with val det = t. Then w(j) is the greatest i for which M_(j−1)
    lies in L_(i−1) + M_j. This is a bijection of the integers with w(j + d) = w(j) + d. Its length in the affine Weyl
    group is that of a shortest :func:`gallery`, and exchanging the chambers gives its inverse. Moving both by a matrix
    that preserves types leaves it as it is.

    Parameters
    ----------
    a, b
        Chambers, each as its d vertices in any order: lattices, classes or matrices.
    field
        The field of the matrices, such as ``"Q_3"``. Lattices know their own.

    Returns
    -------
    tuple of int
        The window (w(1), ..., w(d)). It is (1, ..., d) exactly when the chambers are equal.

    Examples
    --------
    >>> edge = ["[1 0; 0 1]", "[z 0; 0 1]"]
    >>> weyl_distance(edge, ["[1 0; 0 1]", "[1 0; 0 z]"]), weyl_distance(edge, ["[z 0; 0 1]", "[z^2 0; 0 1]"])
    ((2, 1), (0, 3))
    """
    return tuple(_common_apartment(a, b, field)[1])


def gallery(a: LatticesLike, b: LatticesLike, field: FieldLike = None) -> list[Chamber]:
    """A shortest gallery from one chamber to another: each chamber shares all vertices but one with the next.

    The list includes both ends. Each chamber is a tuple of d classes in the order of their types, and each step changes
    the vertex of the least type that brings the end nearer.

    Parameters
    ----------
    a, b
        Chambers, each as its d vertices in any order: lattices, classes or matrices.
    field
        The field of the matrices, such as ``"Q_3"``. Lattices know their own.

    See Also
    --------
    weyl_distance : The affine permutation, of which the changed types are a reduced word.

    Examples
    --------
    >>> steps = gallery(["[1 0; 0 1]", "[z 0; 0 1]"], ["[1 0; 0 z]", "[1 0; 0 z^2]"])
    >>> len(steps), [str(v) for v in steps[1]]
    (3, ['[["1", "0"], ["0", "1"]]', '[["1", "0"], ["0", "z"]]'])
    """
    basis, levels = _common_apartment(a, b, field)
    d = len(levels)
    length = sum(abs((y - x) // d) for x, y in combinations(levels, 2))  # Shi's formula
    check_limit("simplices", length + 1, "the gallery has {} chambers")
    check_memory(length + 1, class_bytes(d), "chambers")

    def vertex(t: int) -> LatticeClass:
        return LatticeClass(basis.shifted([(t - level) // d + 1 for level in levels]))

    found = [tuple(map(vertex, range(d)))]
    for _ in range(length):
        # Exchange the levels t and t + 1 of two vectors that the second chamber has in the other order.
        column = {level % d: j for j, level in enumerate(levels)}
        pairs = ((t, column[t], column[(t + 1) % d]) for t in range(d))
        t, j, k = next((t, j, k) for t, j, k in pairs if j - levels[j] > k - levels[k] + 1)
        levels[j], levels[k] = levels[j] + 1, levels[k] - 1
        found.append((*found[-1][:t], vertex(t), *found[-1][t + 1 :]))
    return found
