"""From a graph as a file has it to a complex, with its classes if it has any."""

import re
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache, partial
from itertools import filterfalse
from typing import Any

import numpy as np

from graphbuild.building.lattice import Lattice
from graphbuild.building.lattice_class import LatticeClass, ready_class
from graphbuild.building.position import distance
from graphbuild.building.vertices import LatticeVertices
from graphbuild.complexes.conversion import sorted_edges, surplus_edge
from graphbuild.complexes.flag_complex import FlagComplex, edges_in_order
from graphbuild.complexes.vertices import Graph, Vertices, is_point_text, unescaped
from graphbuild.core.errors import GraphbuildError, located, quoted, warn
from graphbuild.core.limits import limit, limits
from graphbuild.core.numbers import Array, integer, integer_array
from graphbuild.fields.element import Element
from graphbuild.fields.matrix import Matrix
from graphbuild.fields.names import FieldLike, field
from graphbuild.fields.parser import Parser
from graphbuild.fields.valued_field import ValuedField
from graphbuild.formats.complexes.resaved import HEADING, OUR_BASIS, OUR_INPUTS, OUR_POINT, GraphData
from graphbuild.formats.format import SIGNATURE
from graphbuild.formats.text import load_json

_MULTIPLE = re.compile(r"\(((?:[^()]|\([^()]*\))*+)\)\*z(?:\^(-?[0-9]{1,3}))?")
_ASK_FOR_FIELD = "the file no longer names its field; give it with --field (in Python, read_complex(path, field=...))"


class NotFlagError(GraphbuildError):
    """The file holds a graph whose cells are not its cliques. ``graph`` has all its edges, and knows their paths."""

    graph: FlagComplex
    is_quotient: bool


def saved_complex(data: GraphData, named: FieldLike) -> FlagComplex:
    """``named`` is the field that the user gives for a file that has lost its own."""
    if data.is_directed and not data.is_ours():  # Cytoscape calls every graph directed
        raise GraphbuildError(
            "the edges are directed, but a flag complex has no directions; if they mean nothing, write "
            'edgedefault="undirected" and no directed="true" in the file, or in yEd remove the arrowheads'
        )
    # Gephi and Cytoscape drop the data of the graph, but the edges of a quotient still tell.
    is_quotient = data.graph.keys() >= {"cocompact", "discrete"} or data.edges.keys() >= {"orbit", "inverted"}
    is_flag = data.graph.get("flag")
    if is_quotient:  # the representatives of adjacent orbits need not be adjacent, so they are no vertices of a complex
        data.graph = {}
        data.nodes = {"representative" if key == "basis" else key: x for key, x in data.nodes.items()}
    if is_field_new := named is not None and "field" not in data.graph:
        if not data.has_all("basis", OUR_BASIS):
            raise GraphbuildError("a field is given, but not every node has a basis as we write it")
        data.graph |= {"field": field(named).name, "rank": data.nodes["basis"][0].count('["')}
    elif named is not None and (own := field(data.graph["field"])) != field(named):
        raise GraphbuildError(f"mixed fields: the file is over {own}, not {field(named)}; it needs no --field")
    vertices = _vertices(data)
    vertices.has_given_positions = data.has_given_positions
    vertices.has_given_names = type(vertices) is Vertices and vertices.coordinates is None and bool(vertices.names)
    edges, columns = sorted_edges(data.ends, data.edges)
    X, surplus = FlagComplex._of(vertices, edges, None, columns), surplus_edge(vertices, data.ends)
    has_other_cells = is_quotient and not is_flag and (is_flag is not None or surplus or has_triangle(X))
    if has_other_cells or surplus:
        error = NotFlagError(
            "the file holds a quotient that is not a flag complex, so the cliques of its graph are not its cells; "
            "use graphbuild quotient FILE (in Python, read_quotient)"
            if has_other_cells
            else f"{surplus}, but a flag complex has no loops or multiple edges; delete them, or if they are those of "
            "a quotient, give its own file to graphbuild quotient (in Python, read_quotient)"
        )
        error.graph, error.is_quotient = X, is_quotient
        raise error
    if is_field_new:
        _check_field(X)
    return X


def has_triangle(X: FlagComplex) -> bool:
    """Whatever loops and multiple edges it has."""
    return FlagComplex._of(X._vertex_set, edges_in_order(X.edges())).dimension() > 1


def _check_field(X: FlagComplex) -> None:
    """The bases make sense over many fields, but over a wrong one neighbours are hardly ever adjacent."""
    vertices, edges = X._vertex_set, X.edges()
    assert isinstance(vertices, LatticeVertices)
    pairs = edges[:: len(edges) // 8 + 1].tolist()
    with located(f"over {vertices.field}"):
        apart = sum(distance(vertices.lattice(u), vertices.lattice(v)) != 1 for u, v in pairs)
    if 2 * apart > len(pairs):  # a few may have been added by hand, which is for verify to find
        raise GraphbuildError(f"over {vertices.field} the edges join classes that are not adjacent; name another field")


def _vertices(data: GraphData) -> Vertices:
    n, graph, nodes, names = len(data.names), data.graph, data.nodes, data.names
    complete, is_ours = data.has_all, data.is_ours()
    common: dict[str, Any] = {"names": None if names == list(map(str, range(n))) else names, "attributes": nodes}
    has_classes = "field" in graph and "rank" in graph and (complete("basis") or not n)
    if graph.get("format") == SIGNATURE:
        del graph["format"]
        graph = unescaped(graph, *HEADING)
        if "field" in graph and not has_classes and data.has_any("basis", OUR_BASIS):
            warn("some node has no basis, so the graph is loaded as a plain flag complex")
    elif not (has_classes or is_ours):
        return Vertices(n, **common, properties=graph)
    graph |= {key: int(x) for key in ("rank", "radius") if isinstance(x := graph.get(key), float) and x.is_integer()}
    # A user's attributes may have these names too.
    if complete("coordinates") and (has_classes or ("inputs" in nodes and data.has_any("coordinates", OUR_POINT))):
        common["coordinates"] = _coordinates(nodes.pop("coordinates"), names)
    if complete("inputs") and (has_classes or data.has_any("inputs", OUR_INPUTS)):
        common["marks"] = _marks(nodes.pop("inputs"), names)
    lacks_field = "field" not in graph and complete("basis", OUR_BASIS)
    types = nodes.pop("type", None) if has_classes or ("coordinates" in common and not lacks_field) else None
    if has_classes:
        vertices: Vertices = _SavedClasses(nodes.pop("basis", []), types, field(graph["field"]), graph, common)
        vertices.claims = data.claims | {"type": types}
    else:
        vertices = (_WithoutField if lacks_field else Vertices)(n, **common, properties=graph)
    labels = list(names)
    for i, inputs in vertices.inputs.items():
        labels[i] = ", ".join(inputs) or names[i]
    if nodes.get("label") == labels:
        del nodes["label"]
    return vertices


def _coordinates(texts: list[str], names: list[str]) -> Array:
    pattern = re.compile(rf"\[0(?:, -?[0-9]+){{{texts[0].count(',')}}}\]")
    for text in filterfalse(pattern.fullmatch, texts):
        name = names[texts.index(text)]
        raise GraphbuildError(f"the node {quoted(name)} has the coordinates {quoted(text)}, unlike those we write")
    numbers = "".join(texts).replace("][", ", ")[1:-1]
    if "0" * 18 in numbers.translate(str.maketrans("123456789", "0" * 9)):  # a number of 18 digits
        return integer_array(list(map(integer, numbers.split(", ")))).reshape(len(texts), -1)
    return np.fromstring(numbers, dtype=np.int64, sep=",").reshape(len(texts), -1)


def _marks(texts: list[str], names: list[str]) -> list[tuple[str, int]]:
    marks = []
    for i, text in enumerate(texts):
        if text != "[]":
            with located(f"the inputs of the node {quoted(names[i])}"):
                if not isinstance(labels := load_json(text), list):
                    raise GraphbuildError("they must be a list")
            marks += [(str(label), i) for label in labels]
    return marks


class _WithoutField(Vertices):
    """Bases that are mere text. The coordinates are those of one region, and match no others."""

    def kind(self) -> str:
        raise GraphbuildError(_ASK_FOR_FIELD)

    def find(self, key: Any, graph: Graph) -> int | None:
        if isinstance(key, str):
            found = super().find(key, graph)
            if found is not None or is_point_text(key) or not any(bracket in key for bracket in "[{"):
                return found
        elif isinstance(key, Iterable) and not any(isinstance(x, Iterable) and not isinstance(x, str) for x in key):
            return super().find(key, graph)
        raise GraphbuildError(f"a matrix cannot be looked up: {_ASK_FOR_FIELD}")


@lru_cache(maxsize=4096)
def _entry(K: ValuedField, text: str) -> Element:
    """The vertices of one apartment share their entries, up to powers of z."""
    if K.symbol == "z" and (match := _MULTIPLE.fullmatch(text)):
        return _entry(K, match[1]).shifted(int(match[2] or 1))
    parser = Parser(K)
    parser.variable = K.variable or "z"
    return parser.element(text)


class _SavedClasses(LatticeVertices):
    def __init__(
        self, bases: list[str], types: list[Any] | None, K: ValuedField, graph: dict[str, Any], common: dict[str, Any]
    ) -> None:
        if type(graph["rank"]) is not int or graph["rank"] < 1:
            raise GraphbuildError(f"the rank is {quoted(graph['rank'])}, but must be a whole number from 1")
        super().__init__(len(bases), K, graph["rank"], **common, properties=graph)
        self._bases = bases
        self._types = types if types and all(isinstance(x, int | float) and 0 <= x < self.rank for x in types) else None

    def lattice(self, i: int) -> Lattice:
        # The exponents of a basis are sums of several exponents of the inputs.
        with located(f"the basis of the node {quoted(self.name(i))}"), limits(exponent=100 * limit("exponent")):
            text = self._bases[i]
            lattice = Lattice(load_json(text, parse_float=str) if text.startswith('[["') else text, self.field)
            if lattice.rank != self.rank:
                raise GraphbuildError(f"it has {lattice.rank} rows, but the rank is {self.rank}")
        return lattice

    def node(self, i: int) -> LatticeClass:
        K, text = self.field, self._bases[i]
        rows = [row.split('", "') for row in text[3:-3].split('"], ["')]
        if OUR_BASIS.fullmatch(text) and list(map(len, rows)) == [self.rank] * self.rank:
            with suppress(GraphbuildError):  # which ``lattice`` reports with its place
                if (ready := ready_class(rows, K)) and ready._key:
                    return LatticeClass._at(None, K, self.rank, partial(self.lattice, i), (ready._key, ready._index))
                return LatticeClass(Matrix._of(K, [[_entry(K, x) for x in row] for row in rows]))
        return super().node(i)

    def _bases_and_types(self, ids: Array) -> Iterable[tuple[str, int]]:
        for i in ids.tolist():
            if self._types is not None and OUR_BASIS.fullmatch(self._bases[i]):
                yield self._bases[i], int(self._types[i])
            else:
                yield from super()._bases_and_types(np.array([i]))
