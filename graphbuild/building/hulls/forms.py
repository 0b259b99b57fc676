"""The Hermite forms of many vertices of a hull at once, in words."""

from collections.abc import Iterable, Iterator

import numpy as np

from graphbuild.building.cutoff.blocks import Blocks
from graphbuild.building.lattice import Lattice
from graphbuild.core.cores import in_parallel
from graphbuild.core.numbers import Array, integer_array
from graphbuild.fields.completion import Key
from graphbuild.fields.cutoff.elimination import Eliminated, products
from graphbuild.fields.cutoff.numbers import numbers_of
from graphbuild.fields.cutoff.reduction import element_of, first_prime, key_ring
from graphbuild.fields.cutoff.ring import Ring
from graphbuild.fields.matrix import Matrix
from graphbuild.fields.valued_field import ValuedField

_SLICE = 2**23  # steps in one call of a kernel


def sums_at(blocks: Blocks, points: Array, prime: int, canonical: bool) -> Iterator[tuple[Eliminated, Ring]]:
    """``Blocks.sums`` for points of the hull, a slice at a time."""
    cut = blocks.cut(prime)
    assert cut is not None
    points = integer_array(points - points[:, :1] - blocks.origin)
    size = max(1, _SLICE // products(cut.bases[..., 0].size * blocks.rank, cut.ring))
    slices = (points[start : start + size] for start in range(0, len(points), size))
    return in_parallel(lambda some: blocks.sums(some, prime, canonical), slices)


class Forms:
    """Over a finite residue field, where the words are the exact entries."""

    def __init__(self, field: ValuedField, forms: Eliminated, ring: Ring) -> None:
        self.field, self.ring, self.indices = field, ring, (forms.orders.sum(axis=1) // field.degree).tolist()
        # Of the multiples of a column that restriction of scalars makes, the first is the column itself.
        columns = forms.matrices[:, :: field.degree]
        # By vertex, row, column and word.
        self.entries = columns.reshape(*columns.shape[:2], columns.shape[1], -1).swapaxes(1, 2).copy()

    def lattice(self, i: int) -> Lattice:
        rows = ([element_of(self.field, words, self.ring) for words in row] for row in self.entries[i].tolist())
        return Lattice._with_basis(Matrix._of(self.field, rows), self.indices[i])

    def class_keys(self) -> Iterable[tuple[Key, int] | None]:
        """The key of each class and its index, where the words are the digits of the field's completion."""
        count, d, *_ = self.entries.shape
        if not (completion := self.field._completion) or not key_ring(self.field, 1):
            return [None] * count
        numbers = numbers_of(self.entries.reshape(count, d, d, self.field.degree, -1), self.ring)
        pairs = zip(numbers.swapaxes(1, 2).reshape(count, -1).tolist(), self.indices, strict=True)
        return [(tuple(key), index) if index <= completion.most_index else None for key, index in pairs]

    def texts(self) -> list[str]:
        """As ``str`` writes the matrices."""
        count, d, _, length = self.entries.shape
        entries = self.entries.reshape(-1, length)
        places, texts = np.flatnonzero(entries.any(axis=1)), np.full(len(entries), "0", dtype=object)
        words = list(map(tuple, entries[places].tolist()))
        known = {key: repr(element_of(self.field, key, self.ring)) for key in set(words)}
        texts[places] = [known[key] for key in words]
        template = "[" + ", ".join(["[" + ", ".join(['"%s"'] * d) + "]"] * d) + "]"
        return [template % tuple(row) for row in texts.reshape(count, -1).tolist()]


def hermite_forms(blocks: Blocks, points: Array) -> Iterator[Forms]:
    return (Forms(blocks.field, *pair) for pair in sums_at(blocks, points, first_prime(blocks.field), canonical=True))
