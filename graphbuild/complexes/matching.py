"""The union and intersection of two complexes. Where nothing tells which vertices are the same, they are refused."""

import re
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from graphbuild.complexes.vertices import Columns, Graph, ListedVertices, SelectedVertices, Vertices, add_column
from graphbuild.core.errors import GraphbuildError, quoted
from graphbuild.core.limits import check_memory
from graphbuild.core.numbers import Array

_NUMERAL, _RUNNING_NUMBER = re.compile("0|[1-9][0-9]{0,17}"), re.compile("n?[0-9]+")


def combined(X: Graph, Y: Graph, keep_all: bool) -> tuple[Vertices, Array, Columns]:
    """The vertices and edges of either or of both, and the attributes of the edges."""
    check_memory(len(X.edges()) + len(Y.edges()), 100, "edges of two complexes")
    X._vertex_set.check_room(X._vertex_set.count + Y._vertex_set.count)
    _check_kinds(X._vertex_set, Y._vertex_set)
    first, second = (list(Z._vertex_set.nodes(range(Z._vertex_set.count))) for Z in (X, Y))
    first, second = _as_numbers(X, first, second), _as_numbers(Y, second, first)
    mine, theirs = _labels_by_node(X, first), _labels_by_node(Y, second)
    if not (is_one_graph := bool(mine or theirs) and _origin(X) == _origin(Y)):
        _check_numbers(mine, theirs)
    shared = set(second)
    nodes = list(dict.fromkeys(first + second if keep_all else (v for v in first if v in shared)))
    ids = {node: i for i, node in enumerate(nodes)}
    places = [np.array([ids.get(node, -1) for node in own], dtype=np.int64) for own in (first, second)]
    ends = [np.sort(new[Z.edges()], axis=1) for Z, new in zip((X, Y), places, strict=True)]
    keys = [pairs[:, 1] << 32 | pairs[:, 0] for pairs in ends]  # negative if an end is gone
    edges = np.union1d(*keys) if keep_all else np.intersect1d(keys[0][keys[0] >= 0], keys[1])
    parts, marks = (X._vertex_set, Y._vertex_set), dict[tuple[str, int], None]()
    attributes: Columns = {}
    edge_attributes: Columns = {}
    for Z, part, new, own in zip((X, Y), parts, places, keys, strict=True):
        marks |= {(label, int(new[i])): None for i, labels in part.inputs.items() if new[i] >= 0 for label in labels}
        # A picture and the components of a fibre are those of one complex.
        ours = ["label", *"xy" * (not part.has_given_positions), *["component"] * ("field" in part.properties)]
        _carry(attributes, {key: x for key, x in part.attributes.items() if key not in ours}, new, len(nodes))
        kept = np.where(np.isin(own, edges), edges.searchsorted(own), -1)
        _carry(edge_attributes, Z._edge_attributes, kept, len(edges))
    vertices = parts[not parts[0].count].whole.with_nodes(nodes, list(marks))
    vertices.has_given_names = any(part.has_given_names for part in parts)
    vertices.has_given_positions = bool(attributes.keys() & {"x", "y"})
    vertices.attributes |= attributes
    if parts[0].whole is parts[1].whole and parts[0].has_given_names:
        vertices.properties |= parts[0].properties
    if labels := theirs | mine:
        vertices.attributes["label"] = [labels.get(node) for node in nodes]
    vertices.inherited_origin = _origin(X) if is_one_graph else None
    return vertices, np.stack([edges % 2**32, edges >> 32], axis=1).astype(np.int32), edge_attributes


def _carry(into: Columns, columns: Columns, places: Array, count: int) -> None:
    for key, values in columns.items():
        moved = dict(zip(places.tolist(), values, strict=True))
        add_column(into, key, list(map(moved.get, range(count))))


def _check_numbers(mine: dict[Hashable, str], theirs: dict[Hashable, str]) -> None:
    """A number says which vertex is meant only if a label bears it out."""
    for node, label in mine.items():
        if node in theirs and _RUNNING_NUMBER.fullmatch(str(node)) and (label != theirs[node] or not label):
            raise GraphbuildError(
                f"the two are not parts of one tree or graph, so their vertices cannot be matched by number: "
                f"{node} is labelled {quoted(label)} in one and {quoted(theirs[node])} in the other"
            )


def _labels(X: Graph) -> list[Any]:
    """Those that came with a graph or a tree."""
    return X._vertex_set.attributes.get("label") or X._vertex_set.attributes.get("name", [])


def _origin(X: Graph) -> object:
    """Tells the labelled graph of which this is a part from any other."""
    if isinstance(X._vertex_set, SelectedVertices):
        return _origin(X._vertex_set._parent)
    return X._vertex_set.inherited_origin or (X.edges().tobytes(), list(_labels(X)))


def _labels_by_node(X: Graph, nodes: Sequence[Hashable]) -> dict[Hashable, str]:
    pairs = zip(nodes, _labels(X), strict=False)
    return {node: str(x) for node, x in pairs if x is not None and isinstance(node, int | str)}


def _check_kinds(a: Vertices, b: Vertices) -> None:
    for key in ("field", "rank"):
        if (mine := a.properties.get(key)) != (theirs := b.properties.get(key)):
            raise GraphbuildError(f"one complex has {key} {mine}, but the other has {key} {theirs}")
    if a.count and b.count and a.whole is not b.whole:
        kinds = a.whole.kind(), b.whole.kind()
        # The nodes of a graph from networkx may be anything, points too.
        is_free = any(isinstance(v.whole, ListedVertices) and v.coordinates is None for v in (a, b))
        if kinds[0] != kinds[1] and not is_free:
            raise GraphbuildError("the vertices of one complex are {}, but those of the other {}".format(*kinds))


def _as_numbers(X: Graph, nodes: list[Any], others: list[Any]) -> list[Hashable]:
    """A file gives back the ids of a part as text."""
    if isinstance(X._vertex_set.whole, ListedVertices) or not any(type(node) is int for node in others):
        return nodes
    return [int(node) if isinstance(node, str) and _NUMERAL.fullmatch(node) else node for node in nodes]
