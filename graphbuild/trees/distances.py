"""Distance matrices: exact for integers and fractions, and floating point for measured values."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from functools import cache, cached_property
from itertools import chain
from typing import Any, TypeAlias

import numpy as np

from graphbuild.core.cores import in_parallel
from graphbuild.core.errors import GraphbuildError, LimitError, listed, located, needs, quoted
from graphbuild.core.limits import check_limit
from graphbuild.core.numbers import Array, Number, decimal_text, exact, integer_array, kernel_array, ratio, to_float
from graphbuild.core.results import Result
from graphbuild.notation.grids import as_list, is_entry, read_labels
from graphbuild.notation.objects import as_floats
from graphbuild.trees.foreign import Foreign, NumberLike, foreign_distances
from graphbuild.trees.labels import folded
from graphbuild.trees.lengths import scaled

MAX_DISTANCE = 1e290  # leaves room for the sums of neighbor joining
GIVE_SIMILARITY = "give --similarity if these are identities, or --no-similarity if they are distances"
_FLOATS = (float, np.floating)
_TILE = 256
_Tile: TypeAlias = tuple[slice, slice]


class DistanceMatrix(Result):
    """The distances between some taxa: symmetric, not negative, and 0 on the diagonal.

    Integers and fractions stay exact, but one float among the entries makes them all floats. ``D[a, b]`` is the
    distance of two taxa, given by their names or by their indices from 0, and ``len(D)`` is the number of taxa.

    Parameters
    ----------
    distances
        A square array or list, a condensed vector as in SciPy, a data frame, or the distances of scikit-bio,
        Biopython or DendroPy. For a file, use :func:`read_distances`.
    labels
        Distinct names for the taxa. By default those that come with the distances, or else t1, t2, ...
    similarity
        Whether the entries are identities x, such as ANI. The distance is then 1 - x/100 if any x exceeds 1, and
        else 1 - x. The two directions of a pair are averaged.

    Attributes
    ----------
    labels
        The names of the taxa, as a tuple.

    Examples
    --------
    >>> D = DistanceMatrix([3, "7/2", 4], labels=["owl", "wren", "lark"])
    >>> D["owl", "lark"], D[0, 1]
    (Fraction(7, 2), 3)
    """

    labels: tuple[str, ...]
    _numerators: Array  # floats, or integers to be divided by denominator
    _denominator: int

    def __init__(self, distances: DistancesLike, labels: LabelsLike = None, similarity: bool = False) -> None:
        D = DistanceMatrix._borrowed(distances, labels, similarity)
        self._numerators, self._denominator, self.labels = D._numerators.copy(), D._denominator, D.labels

    @staticmethod
    def _borrowed(given: Any, labels: Any = None, similarity: bool = False, in_place: bool = False) -> DistanceMatrix:
        """A checked matrix for use within one call, so without a copy. With ``in_place`` the array may be changed."""
        if isinstance(given, DistanceMatrix):
            if similarity:
                raise GraphbuildError("a DistanceMatrix contains distances, not identities; leave out similarity")
            names = read_labels(given.labels if labels is None else labels, len(given), "t")
            D = DistanceMatrix._of(given._numerators, given._denominator, names)
            if not D.is_exact and np.isnan(D._numerators.max()):  # as between trees with few common leaves
                raise GraphbuildError(f"the distance from {D._pair(*np.argwhere(np.isnan(D))[0])} is missing")
            return D
        is_frame = hasattr(given, "columns") and hasattr(given, "index")
        own, given = _from_frame(given) if is_frame else foreign_distances(given)
        array, has_diagonal = _square(given)
        with located("the taxa"):
            D = DistanceMatrix._of(array, 1, read_labels(own if labels is None else labels, len(array), "t"))
        D._numerators, D._denominator = D._numbers(array)
        if similarity:
            D._complement(has_diagonal, in_place)
        D._check(in_place or similarity)
        return D

    @staticmethod
    def _of(values: Array, denominator: int, labels: Sequence[str]) -> DistanceMatrix:
        D = DistanceMatrix.__new__(DistanceMatrix)
        D._numerators, D._denominator, D.labels = values, denominator, tuple(labels)
        return D

    def _pair(self, i: Any, j: Any) -> str:
        return f"{quoted(self.labels[i])} to {'itself' if i == j else quoted(self.labels[j])}"

    def _entry(self, i: Any, j: Any) -> str:
        return f"{self._pair(i, j)} is {decimal_text(self._at(i, j))}"

    def _numbers(self, array: Array) -> tuple[Array, int]:
        if array.dtype.kind == "f":
            return kernel_array(array, array.dtype if array.dtype == np.float32 else np.float64), 1
        if array.dtype.kind in "iu":
            return integer_array(array, growth=4), 1
        numbers: list[Any] = []
        try:
            for x in as_floats(array.ravel().tolist()):
                numbers.append(math.nan if x is None else x if isinstance(x, _FLOATS) else exact(x))
        except GraphbuildError as error:
            pair = self._pair(*divmod(len(numbers), len(array)))
            raise GraphbuildError(f"the distance from {pair}: {error}") from None
        if any(isinstance(x, _FLOATS) for x in numbers):
            return np.array(list(map(to_float, numbers))).reshape(array.shape), 1
        values, unit = scaled(numbers)
        return integer_array(values, growth=4).reshape(array.shape), unit

    def _complement(self, has_diagonal: bool, in_place: bool) -> None:
        """Turn identities into distances."""
        kind = object if self.is_exact and self._denominator > 2**53 else self._numerators.dtype
        values = self._numerators.astype(kind, copy=not in_place)
        telling = values.diagonal() if has_diagonal and values.diagonal().any() else values
        top = 100 if (telling > 1.000001 * self._denominator).any() else 1
        full = self._denominator * top
        for i, j in np.argwhere((values < 0) | (values > 1.000001 * full))[:1]:
            raise GraphbuildError(f"the identity of {self._entry(i, j)}, not 0 to {top}")
        for i in np.flatnonzero(has_diagonal & (10 * values.diagonal() < 9 * full))[:1]:
            raise GraphbuildError(
                f"{quoted(self.labels[i])} has {decimal_text(self._at(i, i))} with itself, so these are not "
                "identities; leave out --similarity"
            )
        np.fill_diagonal(values, full)
        for rows, columns in _tiles(len(values)):  # a triangle may be padded with zeros
            one, other = values[rows, columns], values[columns, rows].T
            one[...], other[...] = np.where(one == 0, other, one), np.where(other == 0, one, other)
        for i, j in np.argwhere(values == 0)[:1]:
            # Even unrelated DNA is identical at a quarter of its sites. Shares that go lower are of another kind.
            if top == 100 or not ((values > 0) & (4 * values < full)).any():
                raise GraphbuildError(
                    f"the identity of {self._pair(i, j)} is 0, which stands for no match and gives no distance; "
                    "leave one of them out, or give distances"
                )
        for rows, columns in _tiles(len(values)):
            one, other = values[rows, columns], values[columns, rows].T
            twice = np.maximum((full - one) + (full - other), 0)
            one[...] = other[...] = twice if self.is_exact else twice / (2 * full)
        self._numerators, self._denominator = (integer_array(values, 4), 2 * full) if self.is_exact else (values, 1)

    def _check(self, in_place: bool) -> None:
        values = self._numerators
        for full in (1, 100):
            if all(99 * full < 100 * self._number(x) < 101 * full for x in values.diagonal()):
                raise GraphbuildError(f"the distance from {self._entry(0, 0)}, not 0; for identities give --similarity")

        def survey(i: int) -> tuple[Any, Any, list[_Tile]]:
            band = values[i : i + _TILE]
            return band.min(), band.max(), [(x, y) for x, y in _band(i) if not (values[x, y] == values[y, x].T).all()]

        lows, highs, unevens = zip(*in_parallel(survey, range(0, len(self), _TILE)), strict=True)
        low, high = np.array(lows, values.dtype).min(), np.array(highs, values.dtype).max()
        if not (low >= 0 and high < math.inf):
            i, j = np.argwhere(~((values >= 0) & (values < math.inf)))[0]
            x = self._number(values[i, j])
            fault = "missing" if x != x else "infinite" if x > 0 else f"negative: {decimal_text(x)}"
            raise GraphbuildError(f"the distance from {self._pair(i, j)} is {fault}")
        if not self.is_exact and float(high) > MAX_DISTANCE:
            raise LimitError(f"the distance {high} is past the limit of {MAX_DISTANCE} for floats")
        uneven = [tile for tiles in unevens for tile in tiles]
        if not uneven and not values.diagonal().any():
            return
        # R prints seven digits or more, and not as many in each column.
        slack = 0 if self.is_exact else max(1e-6 * high, _last_place(values))
        if values[(i := values.diagonal().argmax()), i] > slack:
            raise GraphbuildError(f"the distance from {self._entry(i, i)}, not 0")
        self._numerators = values = values if in_place else values.copy()
        np.fill_diagonal(values, 0)
        for rows, columns in uneven:
            one, other = values[rows, columns], values[columns, rows].T
            if (apart := abs(one - other) > slack).any():
                i, j = np.argwhere(apart)[0] + (rows.start, columns.start)
                raise GraphbuildError(
                    f"the matrix is not symmetric: from {self._pair(i, j)} it has {decimal_text(self._at(i, j))}, "
                    f"but the other way {decimal_text(self._at(j, i))}"
                )
            one[...] = other[...] = (one + other) / 2

    @property
    def is_exact(self) -> bool:
        """Whether the distances are integers or fractions, and not floats.

        Examples
        --------
        >>> DistanceMatrix([3, "7/2", 4]).is_exact, DistanceMatrix([3, 3.5, 4]).is_exact
        (True, False)
        """
        return self._numerators.dtype.kind != "f"

    def __len__(self) -> int:
        return len(self.labels)

    def _number(self, x: Any) -> Number:
        return ratio(x, self._denominator) if self.is_exact else float(x)

    def __getitem__(self, pair: tuple[Any, Any]) -> Number:
        """The distance of two taxa, given by label or by number from 0."""
        if not isinstance(pair, tuple) or len(pair) != 2:
            raise GraphbuildError(f"a distance is asked for by two taxa, not by {quoted(pair)}")
        return self._at(*map(self._place, pair))

    def _at(self, i: Any, j: Any) -> Number:
        return self._number(self._numerators[i, j])

    @cached_property
    def _places(self) -> dict[str, int]:
        return {label: i for i, label in enumerate(self.labels)}

    def _place(self, taxon: Any) -> int:
        named = self._places.get(str(taxon))
        if isinstance(taxon, str) or taxon not in range(-len(self), len(self)):
            if named is None:
                raise GraphbuildError(f"there is no taxon {quoted(taxon)}")
            return named
        if named not in (None, taxon):
            raise GraphbuildError(f"{taxon} may be an index or a name; write '{taxon}' or '{self.labels[taxon]}'")
        return taxon

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.asarray(self.to_numpy(), dtype)

    def _matrix_(self, ring: Any = None) -> Any:
        """What Sage's ``matrix`` asks for."""
        with needs("sage"):
            from sage.matrix.constructor import matrix
            from sage.rings.rational_field import QQ
            from sage.rings.real_double import RDF

        return matrix((QQ if self.is_exact else RDF) if ring is None else ring, self.tolist())

    def tolist(self) -> list[list[Number]]:
        """The rows of the square matrix, in the order of the labels. Exact distances stay exact.

        Examples
        --------
        >>> DistanceMatrix([3, 5, 4]).tolist()
        [[0, 3, 5], [3, 0, 4], [5, 4, 0]]
        """
        if self._denominator == 1:
            return self._numerators.tolist()
        number = cache(self._number)
        return [list(map(number, row)) for row in self._numerators.tolist()]

    def to_numpy(self) -> Array:
        """The square matrix as a new array of floats, in the order of the labels.

        Examples
        --------
        >>> DistanceMatrix(["7/2"]).to_numpy().tolist()
        [[0.0, 3.5], [3.5, 0.0]]
        """
        if self._numerators.dtype == object or self._denominator > 2**53:
            return np.array([list(map(to_float, row)) for row in self.tolist()])
        return np.divide(self._numerators, self._denominator, dtype=float)

    def _in_order(self, labels: Sequence[str]) -> Array:
        order = [self._places[label] for label in labels]
        return self._numerators[np.ix_(order, order)]

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, DistanceMatrix) or self.labels != other.labels:
            return False
        if (self._denominator, self.is_exact) == (other._denominator, other.is_exact):
            return np.array_equal(self._numerators, other._numerators)
        return self.tolist() == other.tolist()

    def __repr__(self) -> str:
        return f"<DistanceMatrix of {len(self):,} taxa, {'exact' if self.is_exact else 'floating point'}>"


# A square array or list; a condensed vector, as in SciPy; a data frame; a DistanceMatrix of ours, of scikit-bio or of
# Biopython; or a PhylogeneticDistanceMatrix of DendroPy.
DistancesLike: TypeAlias = DistanceMatrix | Iterable[Iterable[NumberLike]] | Iterable[NumberLike] | Foreign
# The names of the taxa. None stands for those that come with the distances, or else t1, t2, ...
LabelsLike: TypeAlias = Iterable[str | int] | None


def _band(i: int) -> list[_Tile]:
    """The tiles of the lower half that begin in row i. Work by tiles stays in the cache, and needs no second matrix."""
    return [(slice(i, i + _TILE), slice(j, j + _TILE)) for j in range(0, i + 1, _TILE)]


def _tiles(n: int) -> list[_Tile]:
    return [tile for i in range(0, n, _TILE) for tile in _band(i)]


def check_same_taxa(first: Sequence[str], second: Sequence[str], names: tuple[str, str], advice: str = "") -> None:
    sets = set(first), set(second)
    if sets[0] != sets[1]:
        extra = [[x for x in own if x not in other] for own, other in ((first, sets[1]), (second, sets[0]))]
        parts = [f"only {name} has {listed(only)}" for name, only in zip(names, extra, strict=True) if only]
        alike = set(map(folded, extra[0])) & set(map(folded, extra[1]))
        hint = "; some differ only in case, in _ for a space, or in how an accent is encoded" if alike else ""
        raise GraphbuildError("the taxa differ: " + ", and ".join(parts) + hint + (advice and f"; {advice}"))


def _from_frame(frame: Any) -> tuple[list[str] | None, Array]:
    rows, columns = ([str(x) for x in names] for names in (frame.index, frame.columns))
    numbered = [str(i) for i in range(len(rows))]
    if rows == columns or numbered in (rows, columns):
        return (None if rows == columns == numbered else columns if rows == numbered else rows, frame.to_numpy())
    check_same_taxa(rows, columns, ("the index", "the header"))
    place = {label: i for i, label in enumerate(read_labels(columns, len(columns), "t"))}
    return rows, frame.to_numpy()[:, [place[label] for label in rows]]


def _square(distances: Any) -> tuple[Array, bool]:
    """The matrix, and whether its diagonal was given."""
    if isinstance(distances, np.ndarray) and np.any(getattr(distances, "mask", False)):  # without importing np.ma
        distances = np.ma.filled(distances.astype(float), math.nan)
    if isinstance(distances, np.ndarray):
        array = np.asarray(distances)
    else:
        items = as_list(distances, "the distances")
        shape = [len(items)]
        if items and not is_entry(items[0]):
            items = [as_list(row, f"row {i}") for i, row in enumerate(items, 1)]
            for i, row in enumerate(items, 1):
                if len(row) != len(items):
                    raise GraphbuildError(f"row {i} has {len(row)} distances, but there are {len(items)} rows")
            items, shape = list(chain.from_iterable(items)), 2 * shape
        array = np.fromiter(items, object).reshape(shape)  # np.array would look into the numbers of PARI
    n = (1 + math.isqrt(1 + 8 * array.size)) // 2 if array.ndim == 1 else len(array) if array.ndim else 0
    check_limit("taxa", n, "there are {} taxa")
    if array.ndim == 1 and n * (n - 1) == 2 * len(array) > 0:
        square, start = np.zeros((n, n), dtype=array.dtype), 0
        for i in range(n):
            square[i, i + 1 :] = square[i + 1 :, i] = array[start : (start := start + n - 1 - i)]
        return square, False
    if array.shape != (n, n) or not n:
        raise GraphbuildError(f"distances form a square matrix or a vector of n(n-1)/2, not the shape {array.shape}")
    return array, True


def _last_place(values: Array) -> float:
    """One unit of the last decimal place, if the values are rounded to three to eight places."""
    sample = values[:: len(values) // 64 + 1].astype(float)
    places = next((k for k in range(9) if (sample.round(k) == sample).all()), 0)
    return 1.001 * 10.0**-places if places >= 3 else 0
