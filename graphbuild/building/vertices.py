"""Vertices of a complex that stand for lattice classes, each made only when it is asked for."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from graphbuild.building.class_array import ClassArray
from graphbuild.building.lattice import Lattice
from graphbuild.building.lattice_class import LatticeClass, as_class, class_bytes, key_bytes
from graphbuild.building.norms.norm import Norm
from graphbuild.building.position import class_distance
from graphbuild.complexes.vertices import Columns, Graph, Vertices, is_point_text
from graphbuild.core.limits import limit
from graphbuild.core.numbers import Array
from graphbuild.core.progress import tracked
from graphbuild.fields.valued_field import ValuedField
from graphbuild.notation.grids import as_list, is_entry, read_labels

_BATCH = 2**12
_START = 2000  # vertices that are listed in the time that the kernels for a table take to start


class LatticeVertices(Vertices):
    """A subclass gives ``lattice`` or ``node``, and each of these follows from the other."""

    lookup_cost = 100  # vertices that are listed in the time that one is found without a table
    _lookups = 0

    def __init__(self, count: int, field: ValuedField, rank: int, **data: Any) -> None:
        super().__init__(count, **data)
        self.field, self.rank = field, rank
        self.properties |= {"field": field.name, "rank": rank}

    def lattice(self, i: int) -> Lattice:
        return self.node(i)._member

    def node(self, i: int) -> LatticeClass:
        return LatticeClass(self.lattice(i))

    def nodes(self, ids: Sequence[int]) -> Iterable[LatticeClass]:
        return map(self.node, ids)

    def node_bytes(self) -> int:
        return (key_bytes if self.field._completion else class_bytes)(self.rank)

    def kind(self) -> str:
        return "lattice classes"

    def _bases_and_types(self, ids: Array) -> Iterable[tuple[str, int]]:
        return ((str(L.basis), L.type) for L in map(self.lattice, ids.tolist()))

    def _own_columns(self, ids: Array) -> Columns:
        pairs = list(tracked(self._bases_and_types(ids), "bases", len(ids)))
        return {"basis": [basis for basis, _ in pairs], "type": [type_ for _, type_ in pairs]}

    def find(self, key: Any, graph: Graph) -> int | None:
        if isinstance(key, str):
            may_be_matrix = any(bracket in key for bracket in "[{") and not is_point_text(key)
            if (found := super().find(key, graph)) is not None or not may_be_matrix:
                return found
        elif not hasattr(key, "field"):
            key = as_list(key, "a vertex, if not an id, a label or a lattice,")
            if all(map(is_entry, key)):
                return super().find(key, graph)
        return self._id(as_class(key, self.field, self.rank), graph) if self.count else None

    def _id(self, vertex: LatticeClass, graph: Graph) -> int | None:
        """A table of all vertices is made once the questions without it have cost as much."""
        self._lookups += 1
        is_due = self.field._completion is not None and self._lookups * self.lookup_cost >= self.count + _START
        if "_ids" in vars(self) or (is_due and 4 * self.count * self.node_bytes() <= limit("memory")):
            return self._ids.get(vertex._key or vertex)
        return self._locate(vertex, graph)

    def classes(self, ids: Sequence[int]) -> ClassArray:
        batches = (ids[start : start + _BATCH] for start in range(0, len(ids), _BATCH))
        return ClassArray._of(self.field, self.rank, (v for some in batches for v in self.nodes(some)), len(ids))

    def find_each(self, keys: object, graph: Graph) -> Array | None:
        if type(keys) is not ClassArray:
            return None
        keys = ClassArray(keys, self.field, self.rank)
        if self.lookup_cost * len(keys) > self.count:
            return self.classes(range(self.count)).index(keys)
        return np.array([-1 if (i := self._id(v, graph)) is None else i for v in keys], dtype=np.int64)

    def _descend(self, target: LatticeClass, graph: Graph) -> int | None:
        """Walk towards the target. In a convex complex that finds it, at a cost that ignores the size."""
        i, left = 0, class_distance(self.node(0), target)
        while left:
            nearer = (j for j in graph.neighbors(i) if class_distance(self.node(j), target) < left)
            if (j := next(nearer, None)) is None:
                return None
            i, left = j, left - 1
        return i

    @cached_property
    def _ids(self) -> dict[Hashable, int]:
        """By their keys. A class that has none stands for itself."""
        self.check_room(self.count)
        return {v._key or v: i for i, v in enumerate(tracked(self.nodes(range(self.count)), "vertices", self.count))}

    def _locate(self, vertex: LatticeClass, graph: Graph) -> int | None:
        """Where a table of all vertices would be dear."""
        if self.count > 500 and (i := self._descend(vertex, graph)) is not None:
            return i
        return self._ids.get(vertex._key or vertex)

    def with_nodes(self, nodes: Sequence[Any], marks: Sequence[tuple[str, int]]) -> Vertices:
        return ListedClasses(nodes, self.field, self.rank, marks)


class ListedClasses(LatticeVertices):
    def __init__(
        self, classes: Sequence[LatticeClass], field: ValuedField, rank: int, marks: Sequence[tuple[str, int]]
    ) -> None:
        super().__init__(len(classes), field, rank, marks=marks)
        self._classes = classes

    def node(self, i: int) -> LatticeClass:
        return self._classes[i]

    def classes(self, ids: Sequence[int]) -> ClassArray:
        return self._classes[ids] if isinstance(self._classes, ClassArray) else super().classes(ids)

    def _locate(self, vertex: LatticeClass, graph: Graph) -> int | None:
        return self._ids.get(vertex._key or vertex)


def labels_of(lattices: Sequence[Lattice | Norm]) -> tuple[str, ...]:
    return read_labels([L.name for L in lattices], len(lattices), "L")
