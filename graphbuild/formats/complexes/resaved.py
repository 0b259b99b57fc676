"""A graph as a file has it, and the undoing of what other programs change when they save ours anew."""

import dataclasses
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from graphbuild.complexes.vertices import Columns
from graphbuild.core.numbers import Array
from graphbuild.formats.format import SIGNATURE, VERSION, check_version

ORIGINAL_ID = "original_id"  # the column of the names that could not be ids; with underscores if a user has that one
# An id is an NMTOKEN. These letters are allowed there by every edition of XML 1.0.
NOT_IN_ID = re.compile("[^-.:_0-9A-Za-zÀ-ÖØ-öø-ıΑ-ΡΣ-ώА-я一-龥]+")
SCALE = "position_scale"
HEADING = ("format", "format_version", SCALE)  # what a file says of itself, among the data of its graph

_ROW = r'\["[^"\\\0-\x1f]*"(?:, "[^"\\\0-\x1f]*")*\]'
OUR_BASIS = re.compile(rf"\[{_ROW}(?:, {_ROW})*\]")
OUR_POINT, OUR_INPUTS = re.compile(r"\[0(?:, -?[0-9]+)*\]"), re.compile(r'\[(?:".*")?\]')
_NUMERAL = re.compile("0|[1-9][0-9]{0,17}")


def reordered(columns: Columns, order: Array) -> Columns:
    places = order.tolist()
    return {key: [values[i] for i in places] for key, values in columns.items()}


@dataclasses.dataclass
class GraphData:
    names: list[str]
    ends: Array  # a row for each edge, with places among the names
    graph: dict[str, Any]
    nodes: Columns
    edges: Columns
    claims: dict[str, Any] = dataclasses.field(default_factory=dict)  # what follows from the rest, kept for verify
    is_directed: bool = False
    has_given_positions: bool = False  # whether x and y are a user's

    def has_all(self, key: str, pattern: re.Pattern[str] | None = None) -> bool:
        """Whether every node has such a text."""
        texts = self.nodes.get(key) or [None]
        return set(map(type, texts)) == {str} and all(map(pattern.fullmatch, texts) if pattern else texts)

    def has_any(self, key: str, pattern: re.Pattern[str]) -> bool:
        return any(isinstance(x, str) and pattern.fullmatch(x) for x in self.nodes.get(key, ()))

    def is_ours(self) -> bool:
        """Gephi and Cytoscape drop the data of the graph, but the nodes still tell."""
        if self.graph.get("format") == SIGNATURE:
            return True
        has_meaning = self.has_all("coordinates", OUR_POINT) or self.has_all("basis", OUR_BASIS)
        return has_meaning and self.has_all("inputs", OUR_INPUTS)

    def is_numbered(self) -> bool:
        """Whether the names are 0, 1, ... in some order."""
        return set(self.names) == set(map(str, range(len(self.names))))

    def sort(self) -> None:
        """By the names, which are numerals."""
        order = np.argsort(np.array(list(map(int, self.names)), dtype=np.int64))
        self.names, self.ends = [self.names[i] for i in order.tolist()], np.argsort(order)[self.ends]
        self.nodes = reordered(self.nodes, order)


def restored(data: GraphData) -> GraphData:
    """Give the nodes the names, and where those are numbers the order, that they had when we wrote them."""
    if data.graph.get("format") == SIGNATURE:
        check_version(data.graph.pop("format_version", VERSION))
    nodes, before = data.nodes, data.names
    is_renumbered = all(name == f"n{i}" for i, name in enumerate(data.names))
    if is_renumbered and data.has_all("id") and _rename(data, nodes["id"]):  # by igraph
        del nodes["id"]
    elif list(map(str, nodes.get("SUID", [None]))) == data.names:  # by Cytoscape
        if data.has_all("name") and _rename(data, nodes["name"]):
            for key in ("SUID", "name", "shared name"):
                nodes.pop(key, None)
                data.edges.pop(key, None)
    elif is_renumbered and data.has_all("label") and data.has_all("inputs") and data.is_ours():  # by yEd
        _rename(data, _names_from_labels(data))
    for key in [key for key in nodes if key.rstrip("_") == ORIGINAL_ID]:
        pairs = [(str(x), name) for x, name in zip(nodes[key], data.names, strict=True) if x]
        are_ours = pairs and all(NOT_IN_ID.search(x) and name.startswith(NOT_IN_ID.sub("_", x)) for x, name in pairs)
        if are_ours and _rename(data, [x or name for x, name in zip(nodes[key], data.names, strict=True)]):
            del nodes[key]
    is_resaved = data.names is not before or "format" not in data.graph
    if is_resaved and "inputs" in nodes and data.is_ours() and all(map(_NUMERAL.fullmatch, data.names)):
        data.sort()
    return data


def _rename(data: GraphData, names: Sequence[Any]) -> bool:
    if are_distinct := len(set(map(str, names))) == len(data.names):
        data.names = list(map(str, names))
    return are_distinct


def _names_from_labels(data: GraphData) -> list[str]:
    """A label is the name, except at an input. That has its place as its name, if all other nodes have."""
    known = [x if inputs == "[]" else None for x, inputs in zip(data.nodes["label"], data.nodes["inputs"], strict=True)]
    if all(x in (None, str(i)) for i, x in enumerate(known)):
        return list(map(str, range(len(known))))
    return [x or name for x, name in zip(known, data.names, strict=True)]
