"""What the vertices of a complex stand for, and the names by which they are found."""

import itertools
import json
import re
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from operator import mul
from typing import Any, Protocol

import numpy as np

from graphbuild.core.errors import GraphbuildError, quoted
from graphbuild.core.limits import check_memory, limit
from graphbuild.core.numbers import MINUS_SIGNS, Array, digits, exact, integer_array
from graphbuild.core.results import pickled
from graphbuild.notation.grids import as_list

Columns = dict[str, list[Any]]

_SMALL = 256  # vertices of a part
_SHARE = 8  # a table of kept items takes at most this part of the limit on memory, and starts anew when it is full


class Id(int):
    """An integer that is known to be an id, and not the name of a node."""


def rows_of(columns: Columns, count: int) -> Iterator[dict[str, Any]]:
    """Without the missing values."""
    return ({key: values[i] for key, values in columns.items() if values[i] is not None} for i in range(count))


def add_column(columns: Columns, name: str, values: list[Any]) -> None:
    """A column of that name is filled up if the two agree. If not, this one is kept as name_2, or name_3, ..."""
    for key in itertools.chain([name], (f"{name}_{k}" for k in itertools.count(2))):
        pairs = list(zip(columns[key], values, strict=True)) if key in columns else []
        if all(x is None or y is None or x is y or _plain(x) == _plain(y) for x, y in pairs):
            columns[key] = [y if x is None else x for x, y in pairs] or values
            return


def _plain(x: Any) -> Any:
    return x.tolist() if isinstance(x, np.ndarray) else x


def escaped(data: Mapping[str, Any], *ours: str) -> dict[str, Any]:
    """Keys that we need ourselves, with or without underscores at their end, get one more."""
    return {key + "_" * (key.rstrip("_") in ours): x for key, x in data.items()}


def unescaped(data: Mapping[str, Any], *ours: str) -> dict[str, Any]:
    return {key.removesuffix("_") if key.rstrip("_") in ours else key: x for key, x in data.items()}


class Graph(Protocol):
    """What vertices ask of the complex that they belong to."""

    _vertex_set: "Vertices"
    _edge_attributes: Columns

    def neighbors(self, vertex: int) -> list[int]: ...
    def edges(self) -> Array: ...


def is_point_text(text: str) -> bool:
    """Whether a text such as 0,1,-2 or (0, 1, -2) or [0 1 -2] gives coordinates."""
    inside = text.translate(MINUS_SIGNS).strip().removeprefix("(").removeprefix("[").rstrip(")]").strip()
    return re.fullmatch(r"-?[0-9]+(?:[\s,]+-?[0-9]+)*", inside) is not None and not text.lstrip("-").isdigit()


class Kept:
    """Nodes or attributes by their ids. Threads may make an item twice, but none sees a table lose one.

    Items cost less together. So each miss in a block makes twice as many as the one before: a few questions cost
    a few items, and a loop costs a few calls for each block.
    """

    def __init__(self, count: int, block: int, each: int) -> None:
        self._count, self._block, self._each = count, block, each
        self._items: dict[int, Any] = {}
        self._misses: Counter[int] = Counter()

    def get(self, ids: Sequence[int], make: Callable[[list[int]], Iterable[Any]]) -> list[Any]:
        items, size = self._items, self._block
        if missing := {i for i in ids if i not in items}:
            room = limit("memory") // (_SHARE * self._each)
            if size > 1:
                for block, i in {i // size: i for i in missing}.items():
                    if len(missing) + (span := min(2 ** self._misses[block], size)) <= room:
                        missing.update(range(start := i - i % span, min(start + span, self._count)))
                        self._misses[block] += 1 if self._misses[block] else 2
            if len(items) + len(missing) > room:
                items, self._items, self._misses = {i: items[i] for i in ids if i in items}, {}, Counter()
            wanted = sorted(i for i in missing if i not in items)
            items.update(dict(zip(wanted, make(wanted), strict=True)))
        return [items[i] for i in ids]


@pickled
class Vertices:
    """Vertices that are lattice points if they have coordinates, and bare names if not.

    Coordinates are rows that start with 0. ``marks`` pairs the label of each input with its vertex, given
    by id or by coordinates. ``names`` replace the ids in files. ``attributes`` hold any further data.
    """

    source: Any = None  # (polytope, radius, centre) if these are its lattice points: a picture may draw its cells
    claims: Mapping[str, Any] = {}  # what their file said that follows from the rest; only ``verify`` reads it
    inherited_origin: object = None  # of a union or intersection of parts of one graph
    has_given_names = False  # whether a user has named them, so that an integer may be meant as a name
    has_given_positions = False  # whether attributes x and y are a user's, which files must keep as they are
    blocks = 1, 1  # how many nodes, and how many rows of attributes, cost much less together than one by one

    def __init__(
        self,
        count: int,
        *,
        coordinates: Array | None = None,
        marks: Sequence[tuple[str, Any]] = (),
        names: Sequence[str] | None = None,
        attributes: Columns | None = None,
        properties: Mapping[str, Any] | None = None,
    ) -> None:
        self.count, self.coordinates, self.marks, self.names = count, coordinates, marks, names
        self.attributes, self.properties = {} if attributes is None else attributes, dict(properties or {})

    def name(self, i: int) -> str:
        return str(i) if self.names is None else self.names[i]

    def nodes(self, ids: Sequence[int]) -> Iterable[Hashable]:
        """What some of them stand for."""
        if self.coordinates is not None:
            return zip(*self.coordinates[list(ids)].T.tolist(), strict=True)
        return ids if self.names is None else map(self.name, ids)

    @cached_property
    def _kept(self) -> tuple[Kept, Kept]:
        each = 4 * self.node_bytes() + 100 * len(self.attributes)  # a class grows when it is used
        return Kept(self.count, self.blocks[0], each), Kept(self.count, self.blocks[1], each)

    def kept_nodes(self, ids: Sequence[int]) -> list[Hashable]:
        return self._kept[0].get(ids, self.nodes)

    def row(self, i: int) -> dict[str, Any]:
        """The attributes of one vertex."""
        return dict(self._kept[1].get([i], lambda ids: rows_of(self.columns(np.array(ids, np.int64)), len(ids)))[0])

    def node_bytes(self) -> int:
        return 100 + (0 if self.coordinates is None else 40 * self.coordinates.shape[1])

    def check_room(self, count: int) -> None:
        """Before so many nodes are held at once."""
        check_memory(count, self.whole.node_bytes(), "vertices as objects", "go through them one by one")

    def chart(self) -> Array | None:
        """Coordinates to draw in, as few as will do."""
        return self.coordinates

    @property
    def whole(self) -> "Vertices":
        """The vertices from which these were selected."""
        return self

    def kind(self) -> str:
        """What they stand for, in words that differ if the vertices cannot be compared."""
        if self.coordinates is None:
            return "bare names"
        on = f" on the elements {self.properties['support']}" if "support" in self.properties else ""
        return f"points of TP^{self.coordinates.shape[1] - 1}{on}"

    @cached_property
    def inputs(self) -> dict[int, list[str]]:
        """The labels of the inputs at each vertex that has some."""
        inputs: dict[int, list[str]] = {}
        for label, place in self.marks:
            if (i := place if isinstance(place, int) else self.at(place)) is not None:
                inputs.setdefault(i, []).append(label)
        return inputs

    def columns(self, ids: Array) -> Columns:
        """The attributes of these vertices, for export. None is a missing value."""
        listed, inputs = ids.tolist(), self.inputs
        columns: Columns = {"label": [", ".join(inputs[i]) if i in inputs else self.name(i) for i in listed]}
        columns |= self._own_columns(ids)
        if self.coordinates is not None:
            rows = self.coordinates[ids].tolist()
            wide = self.coordinates.dtype == object
            columns["coordinates"] = [f"[{', '.join(map(digits, x))}]" if wide else str(x) for x in rows]
        if self.marks or self.coordinates is not None or "basis" in columns:
            columns["inputs"] = [json.dumps(inputs[i]) if i in inputs else "[]" for i in listed]
        return columns | {key: [values[i] for i in listed] for key, values in self.attributes.items()}

    def _own_columns(self, ids: Array) -> Columns:
        if self.coordinates is None:
            return {}
        size = self.coordinates.shape[1]
        return {"type": ((self.coordinates[ids] % size).sum(axis=1) % size).tolist()}

    def find(self, key: Any, graph: Graph) -> int | None:
        """The vertex with this label, name or coordinates."""
        if isinstance(key, str):
            found = self._by_text(key)
            if found is not None or self.coordinates is None or not is_point_text(key):
                return found
            key = re.findall(r"-?[0-9]+", key.translate(MINUS_SIGNS))
        if self.coordinates is None:
            raise GraphbuildError(f"these vertices have no coordinates, so {quoted(key)} names none")
        x = [exact(c) for c in as_list(key, "the coordinates of a vertex")]
        if len(x) != self.coordinates.shape[1]:
            raise GraphbuildError(f"a vertex here has {self.coordinates.shape[1]} coordinates, not {len(x)}")
        return self.at(x)

    def named_by(self, number: Any) -> int | None:
        """The vertex that a user has given this integer as its name."""
        return self._named.get(digits(int(number))) if self.has_given_names and type(number) is not Id else None

    def find_each(self, keys: object, graph: Graph) -> Array | None:
        """For an array of classes the id of each, or -1. None for any other key."""
        return None

    def classes(self, ids: Sequence[int]) -> Any:
        raise GraphbuildError(f"these vertices are {self.kind()}, not lattice classes")

    def at(self, x: Sequence[Any]) -> int | None:
        assert self.coordinates is not None
        (weights, hashes, ids), wanted = self._hashed, [c - x[0] for c in x]
        key = sum(map(mul, weights, wanted)) % 2**64
        for i in ids[bisect_left(hashes, key) : bisect_right(hashes, key)]:
            if self.coordinates[i].tolist() == wanted:
                return i
        return None

    @cached_property
    def _hashed(self) -> tuple[list[int], memoryview, memoryview]:
        """A linear form modulo 2^64, its values at the points in ascending order, and their ids in that order."""
        rows = self.coordinates
        assert rows is not None
        weights = [pow(0x9E3779B97F4A7C15, j, 2**64) for j in range(rows.shape[1])]
        words = (rows % 2**64).astype(np.uint64) if rows.dtype == object else rows.astype(np.uint64)
        ids = np.argsort(hashes := words @ np.array(weights, np.uint64), kind="stable")
        return weights, hashes[ids].data, ids.data

    @cached_property
    def _named(self) -> dict[str, int]:
        return {name: i for i, name in enumerate(self.names or ())}

    @cached_property
    def _labelled(self) -> dict[str, list[int]]:
        labelled: dict[str, list[int]] = {}
        pairs = [(i, label) for i, labels in self.inputs.items() for label in labels]
        for i, label in [*pairs, *(x for key in ("label", "name") for x in enumerate(self.attributes.get(key, ())))]:
            if label is not None:
                labelled.setdefault(str(label), []).append(i)
        return labelled

    def _by_id(self, text: str) -> list[int]:
        if self.names is not None:
            return [self._named[text]] if text in self._named else []
        is_id = text.isascii() and text.isdigit() and len(text) < 19 and int(text) < self.count
        return [int(text)] if is_id else []

    def _by_text(self, text: str) -> int | None:
        found = {*self._by_id(text), *self._labelled.get(text, ())}
        if not found and text.startswith(("id:", "label:")):
            kind, _, rest = text.partition(":")
            found = set(self._by_id(rest) if kind == "id" else self._labelled.get(rest, ()))
        if len(found) > 1:
            a, b = (self.name(i) for i in sorted(found)[:2])
            raise GraphbuildError(f"{quoted(text)} is ambiguous: write id:{a} or id:{b}")
        return found.pop() if found else None

    def with_nodes(self, nodes: Sequence[Any], marks: Sequence[tuple[str, int]]) -> "Vertices":
        """Other vertices of the same kind as these."""
        size = 0 if self.coordinates is None else self.coordinates.shape[1]
        is_point = (isinstance(x, tuple) and len(x) == size and {*map(type, x)} == {int} and x[0] == 0 for x in nodes)
        if not size or not all(is_point):
            return ListedVertices(nodes, marks)
        points = integer_array(nodes).reshape(len(nodes), size)
        support = {key: x for key, x in self.properties.items() if key == "support"}
        return ListedVertices(nodes, marks, coordinates=points, properties=support)


class ListedVertices(Vertices):
    """Vertices that stand for any hashable objects, such as the nodes of a networkx graph."""

    has_given_names = has_given_positions = True

    def __init__(self, nodes: Sequence[Any], marks: Sequence[tuple[str, int]] = (), **more: Any) -> None:
        names = [str(node) for node in nodes]
        super().__init__(len(nodes), marks=marks, names=names if len(set(names)) == len(names) else None, **more)
        self._nodes, self._ids = nodes, {node: i for i, node in enumerate(nodes)}

    def nodes(self, ids: Sequence[int]) -> Iterable[Hashable]:
        return (self._nodes[i] for i in ids)

    def find(self, key: Any, graph: Graph) -> int | None:
        try:
            return self._ids[tuple(key) if isinstance(key, (list, np.ndarray)) else key]
        except (KeyError, TypeError):  # what has no hash is no node
            return self._by_text(str(key)) if self.coordinates is None else super().find(key, graph)


class SelectedVertices(Vertices):
    """Some vertices of another complex, which keep their names there. The ids must ascend."""

    def __init__(self, parent: Graph, ids: Array) -> None:
        whole = parent._vertex_set
        self._parent, self._whole, self._ids = parent, whole, ids
        listed, inputs = ids.tolist(), whole.inputs
        self.has_given_names, self.has_given_positions = whole.has_given_names, whole.has_given_positions
        super().__init__(
            len(ids),
            coordinates=None if whole.coordinates is None else whole.coordinates[ids],
            marks=[(label, j) for j, i in enumerate(listed) if i in inputs for label in inputs[i]],
            names=list(map(whole.name, listed)),
            attributes={key: [values[i] for i in listed] for key, values in whole.attributes.items()},
            properties=whole.properties,
        )

    @property
    def whole(self) -> Vertices:
        return self._whole.whole

    def nodes(self, ids: Sequence[int]) -> Iterable[Hashable]:
        """The links of a loop over all vertices share their nodes."""
        return self.kept_nodes(ids) if self.count <= _SMALL else self._whole.nodes(self._ids[ids].tolist())

    def kept_nodes(self, ids: Sequence[int]) -> list[Hashable]:
        return self._whole.kept_nodes(self._ids[list(ids)].tolist())

    def row(self, i: int) -> dict[str, Any]:
        return self._whole.row(int(self._ids[i]))

    def chart(self) -> Array | None:
        chart = self._whole.chart()
        return None if chart is None else chart[self._ids]

    def columns(self, ids: Array) -> Columns:
        return self._whole.columns(self._ids[ids])

    def find(self, key: Any, graph: Graph) -> int | None:
        if (i := self._whole.find(key, self._parent)) is None:
            return None
        return place if (place := bisect_left(self._ids, i)) < self.count and self._ids[place] == i else None

    def find_each(self, keys: object, graph: Graph) -> Array | None:
        if (found := self._whole.find_each(keys, self._parent)) is None:
            return None
        return np.where(np.isin(found, self._ids), np.searchsorted(self._ids, found), -1)

    def classes(self, ids: Sequence[int]) -> Any:
        return self._whole.classes(self._ids[ids].tolist())
