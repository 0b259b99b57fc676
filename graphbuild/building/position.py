"""How lattices lie to each other: elementary divisors, the distance δ, adjacency and shortest paths."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations
from typing import Any, TypeAlias, overload

import numpy as np

from graphbuild.building.adjacency import columns_of, lies_just_below, on_keys
from graphbuild.building.class_array import ClassArray
from graphbuild.building.cutoff.divisors import distances, positions, smith_basis, smith_steps
from graphbuild.building.cutoff.key_rows import may_be_adjacent
from graphbuild.building.lattice import Lattice, LatticeLike, as_lattices
from graphbuild.building.lattice_class import MOST_RANK, LatticeClass, as_class, as_classes, class_bytes
from graphbuild.building.norms.norm import NormLike, NormsLike, as_norm, is_norm
from graphbuild.building.norms.norm_class import NormClass
from graphbuild.building.norms.pairs import as_finite_points, euclidean_length, norm_distance, norm_pair, norm_position
from graphbuild.core.errors import GraphbuildError
from graphbuild.core.limits import check_limit, check_memory
from graphbuild.core.numbers import Array, Exact, integer_array, simplest
from graphbuild.core.progress import tracked
from graphbuild.fields.element import Element
from graphbuild.fields.matrix import Matrix
from graphbuild.fields.names import FieldLike

# One lattice, class or matrix, or an array of classes.
ClassesLike: TypeAlias = LatticeLike | ClassArray


def adapted_basis(a: Lattice, b: Lattice) -> tuple[Matrix, list[int]]:
    """A basis f of a and ascending exponents λ such that the z^λ_i f_i are a basis of b."""
    steps = smith_steps(a, b)
    exponents = [exponent for exponent, _, _ in steps]
    return smith_basis(a, steps).shifted([-x for x in exponents]), exponents


def _pair(a: Any, b: Any, field: FieldLike) -> Sequence[LatticeClass]:
    is_ready = field is None and type(a) is LatticeClass is type(b) and a.field is b.field and a.rank == b.rank
    return (a, b) if is_ready else as_classes([a, b], field)


def divisors(u: LatticeClass, v: LatticeClass) -> list[int]:
    """The ascending exponents of the elementary divisors of one representative in the other."""
    completion = u.field._completion
    if u.rank in (2, 3) and (a := u._invertible) and (b := v._invertible):
        first, last = a.norm(b), -b.norm(a)
        return [first, *[b.index - a.index - first - last] * (u.rank - 2), last]
    if not (completion and u.rank <= MOST_RANK and u._key and v._key):
        return positions([u._member, v._member], 1)[0][0]
    low, n = u._index, u._index + v._index + 1
    change = completion.product(completion.adjugate(u._square, low, n), v._square)
    return [x - low for x in completion.divisors(change, n)]


def class_distance(u: LatticeClass, v: LatticeClass) -> int:
    if (a := u._invertible) and (b := v._invertible):
        return -a.norm(b) - b.norm(a)
    exponents = divisors(u, v)
    return exponents[-1] - exponents[0]


def _are_adjacent(u: LatticeClass, v: LatticeClass) -> bool:
    if not 0 < abs(u._index - v._index) < u.rank:
        return False
    if not ((completion := u.field._completion) and u._key and v._key):
        return class_distance(u, v) == 1
    low, high = (u._key, v._key) if u._index > v._index else (v._key, u._key)
    return lies_just_below(columns_of(low, u.rank), columns_of(high, u.rank), on_keys(completion))


def _arrays(a: Any, b: Any, field: FieldLike) -> tuple[ClassArray, ClassArray]:
    """Two of one length. A single class is repeated."""
    many = ClassArray(a if isinstance(a, ClassArray) else b, field)
    K, d = many.field, many.rank
    V, W = (
        ClassArray(x, K, d) if isinstance(x, ClassArray) else ClassArray([as_class(x, K, d)])[np.zeros(len(many), int)]
        for x in (a, b)
    )
    if len(V) != len(W):
        raise GraphbuildError(
            f"arrays are compared pair by pair, but these have {len(V):,} and {len(W):,} classes; "
            "for all pairs use distance_matrix, or induced_complex"
        )
    return V, W


def _positions(V: ClassArray, W: ClassArray) -> Array:
    first, second = V._key_rows, W._key_rows
    if first is not None and second is not None and (words := V._in_words(int(second[:, -1].max(initial=0)))):
        return words.positions(first, second)
    pairs = tracked(zip(V, W, strict=True), "pairs", len(V))
    exponents = integer_array([divisors(u, v) for u, v in pairs], 4).reshape(len(V), V.rank)
    return exponents - exponents[:, :1]


def _adjacency(V: ClassArray, W: ClassArray) -> Array:
    first, second, q = V._key_rows, W._key_rows, V.field.residue_size
    result = V.types != W.types
    if first is not None and second is not None and q:
        result &= may_be_adjacent(first, second, V.rank, q)
    result[result] = _positions(V[result], W[result])[:, -1] == 1
    return result


def _has_array(a: object, b: object) -> bool:
    return type(a) is ClassArray or type(b) is ClassArray


@overload
def relative_position(a: ClassArray, b: ClassesLike, field: FieldLike = None) -> Array: ...
@overload
def relative_position(a: LatticeLike, b: ClassArray, field: FieldLike = None) -> Array: ...
@overload
def relative_position(a: LatticeLike, b: LatticeLike, field: FieldLike = None) -> tuple[int, ...]: ...
@overload
def relative_position(a: NormLike, b: NormLike, field: FieldLike = None) -> tuple[Exact, ...]: ...
def relative_position(
    a: NormLike | ClassArray, b: NormLike | ClassArray, field: FieldLike = None
) -> tuple[Exact, ...] | Array:
    """The ascending exponents of the elementary divisors of b in a.

    There is a basis f_i of a such that the z^λ_i f_i are a basis of b, and these are the λ_i. For norms they are the
    weights of a less those of b on a common basis. If a or b is a class, the least is made 0.

    Parameters
    ----------
    a, b
        Lattices, classes, or matrices whose columns span a lattice. A :class:`ClassArray` is compared with one class,
        or pair by pair with another array, and gives an array with a row for each pair.
    field
        The field of the matrices, such as ``"Q_3"``. Lattices know their own.

    Examples
    --------
    >>> relative_position([[1, 0], [0, 1]], [["z^2", "z^2"], [0, "z^5"]])
    (2, 5)
    """
    if _has_array(a, b):
        return _positions(*_arrays(a, b, field))
    if is_norm(a) or is_norm(b):
        position = norm_position(*norm_pair(a, b, field))
        low = position[0] if any(isinstance(x, LatticeClass | NormClass) for x in (a, b)) else 0
        return tuple(simplest(x - low) for x in position)
    if not (isinstance(a, LatticeClass) or isinstance(b, LatticeClass)):
        return tuple(positions(as_lattices([a, b], field), 1)[0][0])
    exponents = divisors(*_pair(a, b, field))
    return tuple(x - exponents[0] for x in exponents)


@overload
def distance(a: ClassArray, b: ClassesLike, field: FieldLike = None) -> Array: ...
@overload
def distance(a: LatticeLike, b: ClassArray, field: FieldLike = None) -> Array: ...
@overload
def distance(a: LatticeLike, b: LatticeLike, field: FieldLike = None) -> int: ...
@overload
def distance(a: NormLike, b: NormLike, field: FieldLike = None) -> Exact: ...
def distance(a: NormLike | ClassArray, b: NormLike | ClassArray, field: FieldLike = None) -> Exact | Array:
    """The distance δ of two classes: the number of edges on a shortest path between them.

    Between real points, given as norms or their classes, it is a fraction.

    Parameters
    ----------
    a, b
        Lattices, classes, or matrices whose columns span a lattice. A :class:`ClassArray` is compared with one class,
        or pair by pair with another array, and gives an array.
    field
        The field of the matrices, such as ``"Q_3"``. Lattices know their own.

    See Also
    --------
    relative_position : The elementary divisors, whose spread this is.

    Examples
    --------
    >>> distance([[1, 0], [0, 1]], [[1, 0], ["1/2", 27]], "Q_3")
    3
    """
    if _has_array(a, b):
        return _positions(*_arrays(a, b, field))[:, -1].copy()
    return norm_distance(*norm_pair(a, b, field)) if is_norm(a) or is_norm(b) else class_distance(*_pair(a, b, field))


@overload
def is_adjacent(a: ClassArray, b: ClassesLike, field: FieldLike = None) -> Array: ...
@overload
def is_adjacent(a: LatticeLike, b: ClassArray, field: FieldLike = None) -> Array: ...
@overload
def is_adjacent(a: LatticeLike, b: LatticeLike, field: FieldLike = None) -> bool: ...
def is_adjacent(a: ClassesLike, b: ClassesLike, field: FieldLike = None) -> bool | Array:
    """Whether an edge of the building joins two classes: whether they have lattices with zL ⊂ M ⊂ L, both strictly.

    Parameters
    ----------
    a, b
        Lattices, classes, or matrices whose columns span a lattice. A :class:`ClassArray` is compared with one class,
        or pair by pair with another array, and gives an array of booleans.
    field
        The field of the matrices, such as ``"Q_3"``. Lattices know their own.

    See Also
    --------
    induced_complex : All edges among many classes.

    Examples
    --------
    >>> is_adjacent([[1, 0], [0, 1]], [[1, 0], [0, "z"]])
    True
    """
    return _adjacency(*_arrays(a, b, field)) if _has_array(a, b) else _are_adjacent(*_pair(a, b, field))


@overload
def euclidean_distance(a: ClassArray, b: ClassesLike, field: FieldLike = None) -> Array: ...
@overload
def euclidean_distance(a: LatticeLike, b: ClassArray, field: FieldLike = None) -> Array: ...
@overload
def euclidean_distance(a: NormLike, b: NormLike, field: FieldLike = None) -> float: ...
def euclidean_distance(a: NormLike | ClassArray, b: NormLike | ClassArray, field: FieldLike = None) -> float | Array:
    """The distance of two classes, of lattices or of norms, in the CAT(0) metric of the building, as a float.

    It is the length of the :func:`relative_position` modulo (1, ..., 1). The unit is the edge from a lattice to a
    sublattice of index q. For d ≤ 3 all edges have that length.

    Parameters
    ----------
    a, b
        Lattices, classes, or matrices whose columns span a lattice. A :class:`ClassArray` is compared with one class,
        or pair by pair with another array, and gives an array.
    field
        The field of the matrices, such as ``"Q_3"``. Lattices know their own.

    Examples
    --------
    >>> euclidean_distance("[1 0 0; 0 1 0; 0 0 1]", "[1 0 0; 0 z 0; 0 0 z^2]")
    1.7320508075688772
    """
    if _has_array(a, b):
        x = _positions(*_arrays(a, b, field)).astype(float)
        return np.sqrt((x.shape[1] * (x * x).sum(axis=1) - x.sum(axis=1) ** 2) / max(x.shape[1] - 1, 1))
    is_real = is_norm(a) or is_norm(b)
    return euclidean_length(norm_position(*norm_pair(a, b, field)) if is_real else divisors(*_pair(a, b, field)))


def shortest_path(a: LatticeLike, b: LatticeLike, field: FieldLike = None) -> list[LatticeClass]:
    """The classes on a shortest path from a to b, both included. It is their min-convex hull.

    Parameters
    ----------
    a, b
        Lattices, classes, or matrices whose columns span a lattice.
    field
        The field of the matrices, such as ``"Q_3"``. Lattices know their own.

    Examples
    --------
    >>> [v.basis[1, 1] for v in shortest_path([[1, 0], [0, 1]], [[1, 0], [0, 4]], "Q_2")]
    [1, 2, 4]
    """
    basis, exponents = adapted_basis(*as_lattices([a, b], field))
    check_limit("vertices", exponents[-1] - exponents[0] + 1, "the path has {} vertices")
    shifts = range(exponents[-1], exponents[0] - 1, -1)
    check_memory(len(shifts), class_bytes(len(exponents)), "classes")
    return [LatticeClass(basis.shifted([max(x, t) for x in exponents])) for t in shifts]


def distance_matrix(lattices: NormsLike, field: FieldLike = None) -> Array:
    """The distances δ of all pairs among some lattices, as a square array of integers; for norms, of fractions.

    Parameters
    ----------
    lattices
        Lattices, classes or matrices, or a :class:`ClassArray`.
    field
        The field of the matrices, such as ``"Q_3"``. Lattices know their own.

    Examples
    --------
    >>> distance_matrix([[[1, 0], [0, 1]], [[1, 0], [0, 9]], [[3, 0], [0, 1]]], "Q_3").tolist()
    [[0, 2, 1], [2, 0, 3], [1, 3, 0]]
    """
    given = as_finite_points(lattices, field)
    if len(whole := [L for L in given if isinstance(L, Lattice)]) == len(given):
        return all_distances(whole)
    check_limit("taxa", s := len(given), "there are {} points")
    D = np.zeros((s, s), dtype=object)
    for (i, a), (j, b) in tracked(combinations(enumerate(map(as_norm, given)), 2), "pairs", s * (s - 1) // 2):
        D[i, j] = D[j, i] = norm_distance(a, b)
    return D


def all_distances(given: Sequence[Lattice]) -> Array:
    check_limit("taxa", len(given), "there are {} lattices")
    check_memory(len(given) ** 2, 32, "distances")
    return _distances_in_tree(given) if given[0].rank == 2 else distances(given)


def all_positions(given: Sequence[Lattice]) -> list[list[list[int]]]:
    """For each lattice but the last, the relative position in it of every later one."""
    if given[0].rank != 2:
        return positions(given, len(given) - 1)
    indices, D = integer_array([L.index for L in given], growth=4), all_distances(given)
    lows = (indices - indices[:, None] - D) // 2
    return [np.column_stack([low, low + D[i]])[i + 1 :].tolist() for i, low in enumerate(lows[:-1])]


def _distances_in_tree(lattices: Sequence[Lattice]) -> Array:
    """For d = 2 a class is a disc of K: the span of (c, 1) and (z^ρ, 0) is the disc c + z^ρ R."""
    columns = [min(L.basis.columns, key=lambda column: column[1].valuation) for L in lattices]
    depths = integer_array([L.index - 2 * y._order for L, (_, y) in zip(lattices, columns, strict=True)], 4)
    shared = difference_valuations([x / y for x, y in columns], int(depths.max()))
    return np.add.outer(depths, depths) - 2 * np.minimum(shared, np.minimum.outer(depths, depths))


def difference_valuations(points: Sequence[Element], cap: int) -> Array:
    """min(val(x - y), cap) for all pairs. Two points at different distances from a third need no subtraction."""
    result = np.full((len(points), len(points)), cap, dtype=np.int64)
    groups = [np.arange(len(points))]
    while groups:
        group = groups.pop()
        first = points[group[0]]
        near = np.array([min((points[i] - first).valuation, cap) for i in group.tolist()], dtype=np.int64)
        result[np.ix_(group, group)] = np.minimum.outer(near, near)
        groups += [same for v in np.unique(near) if v < cap and len(same := group[near == v]) > 1]
    np.fill_diagonal(result, cap)
    return result
