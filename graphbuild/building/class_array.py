"""Many lattice classes at once."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import chain, islice
from typing import Any, TypeAlias, overload

import numpy as np

from graphbuild.building.cutoff.key_rows import InWords, first_equal, key_of, neighbor_rows, row_of, stacked
from graphbuild.building.lattice import LatticeLike, LatticesLike, acting
from graphbuild.building.lattice_class import LatticeClass, as_class, as_classes, class_bytes
from graphbuild.building.neighbors import echelon_forms, neighbors, residue_size, subspace_counts, type_steps
from graphbuild.core.errors import GraphbuildError, counted, quoted
from graphbuild.core.limits import check_memory, check_square
from graphbuild.core.numbers import Array, is_whole, magnitude, whole_number
from graphbuild.core.progress import tracked
from graphbuild.core.results import pickled
from graphbuild.fields.matrix import MatrixLike
from graphbuild.fields.names import FieldLike, field_of
from graphbuild.fields.valued_field import ValuedField
from graphbuild.notation.grids import as_list, is_list
from graphbuild.notation.objects import is_foreign

# Some members of an array: a slice, a mask of booleans, or their indices.
Selection: TypeAlias = slice | Array | Sequence[int] | Sequence[bool]

_BATCH = 2**12  # classes that are objects at once
_SHOWN = 4


@pickled
class ClassArray(Sequence[LatticeClass]):
    """An immutable sequence of lattice classes of one field and rank, for work on many at once.

    ``V[i]`` is a :class:`LatticeClass`, and ``V[slice]``, ``V[mask]`` and ``V[indices]`` are arrays. ``V + W`` joins
    two, ``g @ V`` moves each class by a matrix, and ``v in V`` finds one. :func:`distance`, :func:`is_adjacent`,
    :func:`relative_position` and :func:`euclidean_distance` take arrays pair by pair, or one against many. Any
    function that takes a list of lattices takes an array.

    Over a finite residue field a class takes d(d + 1)/2 + 1 integers, and large jobs run compiled on all cores. Over
    an infinite one, the array goes through its classes one by one.

    Parameters
    ----------
    lattices
        Lattices, classes or matrices. Repeats are kept.
    field
        The field of the matrices, such as ``"Q_3"``. Lattices know their own.
    rank
        The dimension d, which only an empty array needs.

    Attributes
    ----------
    field
        The field K.
    rank
        The dimension d of the space K^d in which the lattices lie.

    See Also
    --------
    FlagComplex.classes : The vertices of a complex as an array.
    orbit : The array of the classes that a group reaches.

    Examples
    --------
    >>> from graphbuild import Ball, Matrix, distance, is_adjacent
    >>> V = Ball("Q_3", rank=2, radius=2).complex().classes()
    >>> W = Matrix([[1, 0], [0, 3]], "Q_3") @ V
    >>> len(V), len((V + W).unique()), int(is_adjacent(V, W).sum())
    (17, 26, 5)
    >>> V[distance(V, V[0]) == 1]
    <ClassArray of 4 classes in K^2 over Q_3>
    """

    field: ValuedField
    rank: int
    _data: Array  # the rows of the keys; or, if some class has no key, the classes themselves

    def __init__(self, lattices: LatticesLike, field: FieldLike = None, rank: int | None = None) -> None:
        rank = None if rank is None else whole_number(rank, "rank", least=1)
        if isinstance(lattices, set | frozenset):
            lattices = sorted(lattices, key=str)
        given = lattices if isinstance(lattices, ClassArray | str | Mapping) else as_list(lattices, "the lattices")
        if isinstance(given, ClassArray):
            K, d, data = field_of(field, given), given.rank, given._data
        elif given or rank is None:
            classes = as_classes(given, field)
            K, d = classes[0].field, classes[0].rank
            data = self._of(K, d, classes, len(classes))._data
        else:
            K, d = field_of(field, None), rank
            check_square(d, "a class")
            data = self._of(K, d, [], 0)._data
        if rank not in (None, d):
            raise GraphbuildError(f"mixed ranks: the lattices lie in K^{d}, not in K^{rank}")
        self.field, self.rank, self._data = K, d, data

    @staticmethod
    def _of(K: ValuedField, d: int, classes: Iterable[LatticeClass], count: int) -> ClassArray:
        """From so many classes of this field and rank, which may be made one by one."""
        parts = [ClassArray._of_rows(K, d, stacked([], d) if K._completion else np.empty(0, object))]
        parts[0]._check_room(count)
        classes = tracked(classes, "classes", count)
        while some := list(islice(classes, _BATCH)):
            rows = [row_of(key, v._index, d) for v in some if (key := v._key)]
            parts.append(parts[0]._with(stacked(rows, d) if len(rows) == len(some) else np.fromiter(some, object)))
            parts[-1]._check_room(count)
        return ClassArray._joined(*parts)

    @staticmethod
    def _of_rows(field: ValuedField, rank: int, data: Array) -> ClassArray:
        result: ClassArray = ClassArray.__new__(ClassArray)
        result.field, result.rank, result._data = field, rank, data
        return result

    def _with(self, data: Array) -> ClassArray:
        return self._of_rows(self.field, self.rank, data)

    def _joined(self, *others: ClassArray) -> ClassArray:
        """With more arrays of this field and rank at its end."""
        parts, count = [self, *others], len(self) + sum(map(len, others))
        for part in parts:
            part._check_room(count)
        if all(part._key_rows is not None for part in parts):
            return self._with(np.concatenate([part._data for part in parts]))
        return self._with(np.fromiter(chain(*parts), object))

    def _check_room(self, count: int) -> None:
        """Before an array of so many classes like these is made."""
        if (rows := self._key_rows) is None:
            each = class_bytes(self.rank)
        else:
            each = rows.shape[1] * (40 + magnitude(rows).bit_length() // 8 if rows.dtype == object else 8)
        check_memory(count, each, "classes in an array", "work on slices")

    @property
    def _key_rows(self) -> Array | None:
        """The keys, as ``key_rows`` has them, if all classes have one."""
        return self._data if self._data.ndim == 2 else None

    # As a sequence

    def __len__(self) -> int:
        return len(self._data)

    def _class(self, row: list[int]) -> LatticeClass:
        return LatticeClass._of_key(self.field, self.rank, *key_of(row, self.rank))

    def __iter__(self) -> Iterator[LatticeClass]:
        for start in range(0, len(self), _BATCH):
            some = self._data[start : start + _BATCH].tolist()
            yield from some if self._key_rows is None else map(self._class, some)

    @overload
    def __getitem__(self, which: int | np.integer) -> LatticeClass: ...
    @overload
    def __getitem__(self, which: Selection) -> ClassArray: ...
    def __getitem__(self, which: Any) -> Any:
        if isinstance(which, slice):
            return self._with(self._data[which])
        if is_whole(which):
            item = self._data[operator.index(which)]
            return item if self._key_rows is None else self._class(item.tolist())
        chosen = np.asarray(_plain(which))
        if isinstance(which, tuple) or chosen.ndim != 1 or (len(chosen) and chosen.dtype.kind not in "biu"):
            raise IndexError(f"give an integer, a slice, or a list of indices or of booleans, not {quoted(which)}")
        if chosen.dtype != bool:
            self._check_room(len(chosen := chosen.astype(np.intp)))
        return self._with(self._data[chosen])

    def _like(self, other: LatticesLike) -> ClassArray:
        for item in other if isinstance(other, list | tuple) else ():
            field_of(self.field, item)  # which is no wish to read a matrix at another prime
        return ClassArray(other, self.field, self.rank)

    def __add__(self, other: LatticesLike) -> ClassArray:
        return self._joined(self._like(other))

    def __radd__(self, other: LatticesLike) -> ClassArray:
        return self._like(other)._joined(self)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, ClassArray):
            return NotImplemented
        if (self.field, self.rank, len(self)) != (other.field, other.rank, len(other)):
            return False
        is_alike = self._data.ndim == other._data.ndim
        return np.array_equal(self._data, other._data) if is_alike else list(self) == list(other)

    def __hash__(self) -> int:
        return hash((len(self), *self[:_SHOWN]))

    # Finding classes

    @cached_property
    def _places(self) -> dict[LatticeClass | tuple[int, ...], int]:
        check_memory(len(self), 200 + 30 * self.rank**2, "classes in a table", "look up an array of them at once")
        items = self._data.tolist() if self._key_rows is None else list(map(tuple, self._data.tolist()))
        return dict(zip(reversed(items), reversed(range(len(self))), strict=True))

    def _place(self, lattice: LatticeLike) -> int | None:
        v = as_class(lattice, self.field, self.rank)
        return self._places.get(row_of(v._key, v._index, self.rank) if v._key and self._key_rows is not None else v)

    def __contains__(self, lattice: Any) -> bool:
        return self._place(lattice) is not None

    def count(self, lattice: LatticeLike) -> int:
        """How often a class occurs in this array.

        Parameters
        ----------
        lattice
            A lattice, a class, or a matrix whose columns span a lattice.

        Examples
        --------
        >>> ClassArray(["[1 0; 0 1]", "[1 0; 0 2]", "[2 2; 0 2]"], "Q_2").count("[0 1; 1 0]")
        2
        """
        return int((ClassArray([as_class(lattice, self.field, self.rank)]).index(self) == 0).sum())

    @overload  # type: ignore[override]
    def index(self, classes: ClassArray) -> Array: ...
    @overload
    def index(self, classes: LatticeLike) -> int: ...
    def index(self, classes: ClassArray | LatticeLike) -> Array | int:
        """Where classes first occur in this array.

        Parameters
        ----------
        classes
            A :class:`ClassArray`, which gives an array of indices with −1 for each class that is absent. Or one
            lattice, class or matrix, which gives an integer, and is refused if it is absent.

        Examples
        --------
        >>> V = ClassArray(["[1 0; 0 1]", "[1 0; 0 2]"], "Q_2")
        >>> V.index("[2 0; 0 4]"), V.index(V[:1].neighbors()).tolist()
        (1, [-1, -1, 1])
        """
        if isinstance(classes, ClassArray):
            places = first_equal((self + classes)._data)[len(self) :]
            return np.where(places < len(self), places, -1)
        if (place := self._place(classes)) is None:
            raise GraphbuildError(f"{quoted(classes)} is none of the {len(self):,} classes of this array")
        return place

    def unique(self) -> ClassArray:
        """The array of the first occurrence of each class, in the same order.

        Examples
        --------
        >>> len(ClassArray(["[1 0; 0 1]", "[1 0; 0 2]", "[2 2; 0 2]"], "Q_2").unique())
        2
        """
        return self._with(self._data[first_equal(self._data) == np.arange(len(self))])

    # The building

    @property
    def types(self) -> Array:
        """The type of each class, as an array of integers.

        Examples
        --------
        >>> ClassArray(["[1 0; 0 1]", "[1 0; 0 2]"], "Q_2").types.tolist()
        [0, 1]
        """
        types = [v.type for v in self] if self._key_rows is None else self._key_rows[:, -1] % self.rank
        return np.asarray(types, dtype=np.int64)

    def _in_words(self, more: int) -> InWords | None:
        """For work on these classes in which val det grows by so much."""
        if self._key_rows is None or not len(self):
            return None
        return InWords.of(self.field, self.rank, len(self), int(self._key_rows[:, -1].max()) + more)

    __array_ufunc__ = None  # numpy then leaves ``array @ classes`` to us

    def __rmatmul__(self, g: MatrixLike) -> ClassArray:
        g = acting(g, self.field, self.rank)
        self._check_room(len(self))
        if g._form and g._form.index is not None and (words := self._in_words(g._form.index)):
            return self._with(words.images(g._form, self._data))
        return self._of(self.field, self.rank, (g @ v for v in self), len(self))

    def dual(self) -> ClassArray:
        """The array of the dual classes.

        Examples
        --------
        >>> ClassArray(["[1 0; 0 2]"], "Q_2").dual()[0].basis.tolist()
        [['2', '0'], ['0', '1']]
        """
        self._check_room(len(self))
        if words := self._in_words(0):
            return self._with(words.duals(self._data))
        return self._of(self.field, self.rank, (v.dual() for v in self), len(self))

    def neighbors(self, type: int | None = None) -> ClassArray:
        """The neighbours of each class in turn, in the order that :func:`neighbors` gives them. Repeats are kept.

        Parameters
        ----------
        type
            Keep only the neighbours of this type, from 0 to d − 1.

        Examples
        --------
        >>> from graphbuild import Lattice
        >>> V = ClassArray([Lattice.standard(3, "Q_2")]).neighbors()
        >>> len(V), len(V.neighbors()), len(V.neighbors().unique()), len(V.neighbors(type=0))
        (14, 196, 113, 98)
        """
        K, d, types = self.field, self.rank, self.types
        steps = [type_steps(d, own, type) for own in range(d)]
        if not (needed := sorted({k for own in np.unique(types).tolist() for k in steps[own]})):
            return self[:0]
        counts = subspace_counts(d, q := residue_size(K))
        sizes = [sum(counts[k] for k in some) for some in steps]
        self._check_room(count := sum(map(operator.mul, sizes, np.bincount(types).tolist())))
        if self._key_rows is not None:
            echelons = stacked((row_of(key, k, d) for k in needed for key in echelon_forms(d, q, range(d), k)), d)
            ranges = np.searchsorted(echelons[:, -1], [(some[0], some[-1] + 1) if some else (0, 0) for some in steps])
            if (rows := neighbor_rows(K, d, self._key_rows, echelons, ranges[types])) is not None:
                return self._with(rows)
        return self._of(K, d, (w for v in self for w in neighbors(v, type=type)), count)

    def __repr__(self) -> str:
        return f"<ClassArray of {counted(len(self), 'class', 'classes')} in K^{self.rank} over {self.field}>"

    def _repr_latex_(self) -> str | None:
        shown = [v._repr_latex_() for v in self[:_SHOWN]]
        if not shown or None in shown:
            return None
        more = rf", \dots \text{{ ({len(self):,} classes)}}" if len(self) > _SHOWN else ""
        return "$" + ", ".join(str(text).strip("$") for text in shown) + more + "$"


def _plain(indices: Any) -> Any:
    """With the lists and integers of Python for those of PARI or Sage, and None for their other values."""
    if isinstance(indices, list) or (is_foreign(indices) and is_list(indices)):
        return [x if isinstance(x, int) else _plain(x) for x in as_list(indices, "the indices")]
    if is_foreign(indices):
        return operator.index(indices) if is_whole(indices) else None
    return indices
