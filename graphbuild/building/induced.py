"""The subgraph of the building on some classes."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import accumulate, pairwise, product

import numpy as np

from graphbuild.building.adjacency import adjacent_pairs, columns_of, on_elements, on_keys
from graphbuild.building.class_array import ClassArray
from graphbuild.building.cutoff.fingerprints import AT_PRIME
from graphbuild.building.cutoff.short_bases import ShortBasis
from graphbuild.building.lattice import LatticesLike, as_lattices
from graphbuild.building.lattice_class import LatticeClass
from graphbuild.building.position import all_distances
from graphbuild.building.vertices import ListedClasses, labels_of
from graphbuild.complexes.flag_complex import FlagComplex, edges_in_order
from graphbuild.core.limits import check_limit, check_memory
from graphbuild.core.numbers import Array
from graphbuild.core.progress import tracked
from graphbuild.fields.completion import Key
from graphbuild.fields.names import FieldLike

_FEW = 24  # classes without keys, whose distances cost less than their Hermite forms


def induced_complex(lattices: LatticesLike, field: FieldLike = None) -> FlagComplex:
    """The subgraph of the building on some classes, as a flag complex.

    Its vertices are the distinct classes, in the order in which they first occur. Neighbours are looked up, and no
    pairs are tried, so the running time is about proportional to the number of vertices and edges. Only for
    d > 2 over a very large residue field can it be quadratic, where thousands of the classes lie in one link.

    Parameters
    ----------
    lattices
        Lattices, classes or matrices, or a :class:`ClassArray`. A dictionary gives them labels.
    field
        The field of the matrices, such as ``"Q_3"``. Lattices know their own.

    Examples
    --------
    >>> induced_complex(["[1 0; 0 1]", "[1 0; 0 z]", "[z 0; 0 z]", "[1 0; 0 z^3]"]).f_vector()
    (3, 1)
    """
    classes, labels = _labelled(lattices, field)
    array = ClassArray(classes)
    check_memory(len(array), 600 + 40 * array.rank**2, "vertices")
    firsts, ids = np.unique(array.index(array), return_inverse=True)
    check_limit("vertices", len(firsts), "there are {} classes")
    distinct = array[firsts]
    shown = distinct if isinstance(classes, ClassArray) else [classes[i] for i in firsts.tolist()]
    vertices = ListedClasses(shown, array.field, array.rank, list(zip(labels, ids.tolist(), strict=True)))
    return FlagComplex._of(vertices, _edges(distinct))


def _labelled(lattices: LatticesLike, field: FieldLike) -> tuple[Sequence[LatticeClass], Sequence[str]]:
    """Files show a class by its Hermite form, and a lattice by its name and the basis that it was given by."""
    is_list = isinstance(lattices, list | tuple) and all(isinstance(v, LatticeClass) for v in lattices)
    if is_list or isinstance(lattices, ClassArray):
        array = ClassArray(lattices, field)
        classes = array if array._key_rows is not None else [v._in_hermite_form() for v in array]
        return classes, [f"L{i}" for i in range(1, len(array) + 1)]
    given = as_lattices(lattices, field)
    return list(map(LatticeClass, given)), labels_of(given)


def _edges(classes: ClassArray) -> Array:
    K, d, rows = classes.field, classes.rank, classes._key_rows
    if K._completion and rows is not None:
        ends = pairwise(accumulate(range(d + 1)))
        columns = (zip(*rows[:, start:stop].T.tolist(), strict=True) for start, stop in ends)
        forms = list(zip(*columns, strict=True))
        return adjacent_pairs(forms, on_keys(K._completion))
    if len(bases := [basis for v in classes if (basis := v._invertible)]) == len(classes):
        return _by_fingerprints(classes, bases)
    if len(classes) <= _FEW:
        return edges_in_order(np.argwhere(all_distances([v._member for v in classes]) == 1))
    forms = [tuple(column[: j + 1] for j, column in enumerate(v.basis.columns)) for v in classes]
    return adjacent_pairs(forms, on_elements(K))


def _by_fingerprints(classes: ClassArray, bases: Sequence[ShortBasis]) -> Array:
    """Only the pairs with adjacent fingerprints are tried."""
    alike: dict[Key, list[int]] = {}
    for i, v in enumerate(tracked(classes, "classes", len(classes))):
        assert v._fingerprint
        alike.setdefault(v._fingerprint, []).append(i)
    groups, forms = list(alike.values()), [columns_of(key, math.isqrt(len(key))) for key in alike]
    near = adjacent_pairs(forms, on_keys(AT_PRIME)).tolist()
    pairs = (pair for a, b in near for pair in product(groups[a], groups[b]))
    return edges_in_order([(i, j) for i, j in pairs if bases[i].is_adjacent(bases[j])])
