"""GraphML, written and read as a stream."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import chain, compress, groupby
from operator import attrgetter
from typing import Any
from xml.etree.ElementTree import Element, ParseError, TreeBuilder, XMLParser
from xml.parsers import expat

import numpy as np

from graphbuild.complexes.flag_complex import FlagComplex
from graphbuild.complexes.layout import given_positions
from graphbuild.complexes.multigraph import Multigraph
from graphbuild.complexes.vertices import Columns, add_column, escaped
from graphbuild.core.errors import GraphbuildError, quoted
from graphbuild.core.limits import check_limit, check_memory
from graphbuild.core.numbers import Array
from graphbuild.core.progress import tracked
from graphbuild.core.quoting import NOT_XML
from graphbuild.formats.complexes.listings import CHUNK, formatted_rows, vertex_chunks
from graphbuild.formats.complexes.resaved import HEADING, NOT_IN_ID, ORIGINAL_ID, SCALE, GraphData, restored
from graphbuild.formats.format import HEAD, Document
from graphbuild.formats.text import json_text
from graphbuild.formats.xml_checks import check_xml

_START = """<?xml version="1.0" encoding="UTF-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" \
xsi:schemaLocation="http://graphml.graphdrawing.org/xmlns http://graphml.graphdrawing.org/xmlns/1.0/graphml.xsd">
"""
_MARKUP = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "\r": "&#13;"})
_IN_QUOTES = str.maketrans({'"': "&quot;", "\n": "&#10;", "\t": "&#9;"})
_PIECE = 12_000  # characters that are parsed at once; their elements are gone before they burden the garbage collector
_ONE_GRAPH = "we read one graph, with no nested graph and no hyperedge"
_BY_ID = ("label", "x", "y")  # Gephi finds these by the ids of their keys
_LEAST_EDGE = 30  # Gephi draws a node with the size 10, in the units of x and y


def _escaped(text: str) -> str:
    return NOT_XML.sub("\ufffd", text).translate(_MARKUP)


def _schema_type(values: Sequence[Any]) -> str:
    known = [x.item() if isinstance(x, np.generic) else x for x in values if x is not None]
    kinds = set(map(type, known))
    if kinds == {bool}:
        return "boolean"
    size = max((abs(x) for x in known if type(x) is int), default=0)
    if kinds == {int} and size < 2**63:
        return "int" if size < 2**31 else "long"
    return "double" if float in kinds and kinds <= {int, float} and size <= 2**53 else "string"


def _texts(values: Sequence[Any], kind: str) -> list[Any]:
    """The values as XML Schema spells them. None stays None."""
    if kind == "boolean":
        return [None if x is None else "true" if x else "false" for x in values]
    if kind == "double":
        special = {math.inf: "INF", -math.inf: "-INF"}
        return [x if x is None or math.isfinite(x) else special.get(x, "NaN") for x in values]
    if kind != "string":
        return list(values)
    texts = [
        x if x is None or type(x) is str else json_text(x) if type(x) in (int, np.ndarray) else str(x) for x in values
    ]
    together = "".join(filter(None, texts))
    is_plain = together.isascii() and together.isprintable() and not any(c in together for c in "&<>")
    return texts if is_plain else [x and _escaped(x) for x in texts]


def _data(columns: Columns, keys: dict[str, tuple[str, str]], rows: int) -> list[str]:
    """For each row, its data elements."""
    parts = []
    for name, (key, kind) in keys.items():
        parts.append(["" if x is None else f'<data key="{key}">{x}</data>' for x in _texts(columns[name], kind)])
    return list(map("".join, zip(*parts, strict=True))) if parts else [""] * rows


def _node_ids(names: Sequence[str]) -> list[str]:
    """A name that is no NMTOKEN gets underscores for what may not stand there, and a number if that is taken."""
    ids, taken = list(names), set(names)
    for i, name in enumerate(names):
        if not name or NOT_IN_ID.search(name):
            ids[i] = NOT_IN_ID.sub("_", name) or "_"
            while ids[i] in taken:
                ids[i] += f".{i}"
            taken.add(ids[i])
    return ids


def _scale(positions: Array, edges: Array) -> int:
    """The least power of ten that makes the edges long enough on average."""
    u, v = edges[:: len(edges) // 10_000 + 1].T
    length = np.hypot(*(positions[u] - positions[v]).T).mean() if len(edges) else np.ptp(positions) / len(positions)
    return next((10**k for k in range(7) if length * 10**k >= _LEAST_EDGE), 1)


def _tidy(values: Any) -> Any:
    """Without the noise that a change of scale leaves in the last digit of a short decimal."""
    short = np.round(values, 8)
    return np.where(np.isclose(short, values, rtol=1e-15, atol=0), short, values)


def graphml_text(X: FlagComplex | Multigraph) -> Iterator[str]:
    vertices, chunks = X._vertex_set, vertex_chunks(X)
    first, heading = next(chunks), HEAD | escaped(vertices.properties, *HEADING)
    drawn: dict[str, Array] = {}
    has_own = vertices.attributes.keys() & {"x", "y"}
    if not (has_own and (vertices.has_given_positions or given_positions(vertices) is None)):
        positions = X.positions()
        if len(X) and (scale := _scale(positions, X.edges())) > 1:
            heading[SCALE], positions = scale, _tidy(positions * scale)
        drawn = dict(zip("xy", positions.T, strict=True))
    graph = {name: [x] for name, x in heading.items()}
    names: Any = range(len(X)) if vertices.names is None else _node_ids(vertices.names)
    changed = [x if x != y else None for x, y in zip(vertices.names or (), names, strict=False)]
    original_id = ORIGINAL_ID
    while original_id in vertices.attributes:
        original_id += "_"
    originals: Columns = {original_id: changed} if any(changed) else {}
    samples: dict[str, Columns] = {
        "graph": graph,
        "node": first[1] | vertices.attributes | originals | {name: [0.0] for name in drawn},
        "edge": X._edge_attributes,
    }
    keys = {
        domain: {name: (f"{domain[0]}{k}", _schema_type(values)) for k, (name, values) in enumerate(columns.items())}
        for domain, columns in samples.items()
    }
    keys["node"] |= {name: (name, x[1]) for name, x in keys["node"].items() if name in _BY_ID}
    yield _START
    for domain, declared in keys.items():
        for name, (key, kind) in declared.items():
            text = _escaped(name).translate(_IN_QUOTES)
            yield f'<key id="{key}" for="{domain}" attr.name="{text}" attr.type="{kind}"/>\n'
    yield f'<graph id="G" edgedefault="undirected">\n{_data(graph, keys["graph"], 1)[0]}\n'

    for ids, columns in chain([first], chunks):
        columns |= {name: values[ids.start : ids.stop] for name, values in originals.items()}
        columns |= {name: values[ids.start : ids.stop].tolist() for name, values in drawn.items()}
        rows = zip(ids, _data(columns, keys["node"], len(ids)), strict=True)
        yield "".join([f'<node id="{names[i]}">{data}</node>\n' for i, data in rows])
    if vertices.names is None and not X._edge_attributes:
        yield from formatted_rows(X.edges(), '<edge source="%d" target="%d"/>\n')
    else:
        for start in range(0, len(X.edges()), CHUNK):
            edges = X.edges()[start : start + CHUNK].tolist()
            columns = {name: values[start : start + CHUNK] for name, values in X._edge_attributes.items()}
            pairs = zip(edges, _data(columns, keys["edge"], len(edges)), strict=True)
            yield "".join([f'<edge source="{names[u]}" target="{names[v]}">{data}</edge>\n' for (u, v), data in pairs])
    yield "</graph>\n</graphml>\n"


def _boolean(text: str) -> bool:
    return ("false", "true", "0", "1").index(text.strip().lower()) % 2 == 1


def _values(texts: list[Any], name: str, kind: str, place: Callable[[int], str]) -> list[Any]:
    """Of the attribute with that name and type. A blank is a missing number."""
    readers = {"boolean": _boolean, "int": int, "integer": int, "long": int, "float": float, "double": float}
    read: Any = readers.get(kind)
    if read is None:
        return texts
    values: list[Any] = []
    try:
        values.extend(read(x) if x and not x.isspace() else None for x in texts)
    except ValueError:
        fault = f"{quoted(name)} has the type {kind}, but the value {quoted(texts[len(values)])}"
        raise GraphbuildError(f"{place(len(values))}: {fault}") from None
    return values


def _tag(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _attribute(elements: Sequence[Element], name: str) -> list[Any]:
    if None in (values := [element.get(name) for element in elements]):
        element = elements[values.index(None)]
        raise GraphbuildError(f"the element {_tag(element)} {element.attrib or ''} lacks its attribute {name!r}")
    return values


class _Table:
    """The data of the nodes, of the edges or of the graph: for each key, its texts by the numbers of their owners."""

    def __init__(self, domain: str, place: Callable[[int], str]) -> None:
        self._domain, self._place, self._count = domain, place, 0
        self._texts = defaultdict[str, dict[int, str]](dict)

    def add(self, owners: Sequence[Element | list[Element]]) -> None:
        for i, owner in compress(enumerate(owners, self._count), map(len, owners)):
            for x in owner[:]:
                key, text = x.get("key"), x.text or ""
                if key is None:
                    if _tag(x) == "graph":
                        raise GraphbuildError(_ONE_GRAPH)
                    _attribute([x] if _tag(x) == "data" else [], "key")
                elif self._texts[key].setdefault(i, text) != text:
                    raise GraphbuildError(f"{self._place(i)} has two values for the key {quoted(key)}; delete one")
        self._count += len(owners)

    def columns(self, keys: Mapping[str, Element]) -> Columns:
        """Keys of one name are one attribute if they agree, as when networkx declares one for each type."""
        domains = self._domain, "all"
        defaults = {k: x.findtext("{*}default") for k, x in keys.items() if x.get("for", "all") in domains}
        used = dict.fromkeys([*self._texts, *(k for k, text in defaults.items() if text is not None)])
        # Each owner gets a place for every key, although the file may give it a value for none.
        check_memory(len(used) * self._count, 8, "values of attributes")
        groups: dict[tuple[str, Any], Columns] = {}
        for k in used:
            if "yfiles.type" not in (key := keys[k].attrib if k in keys else {}):
                name, kind = key.get("attr.name", k), key.get("attr.type", "string")
                (default,) = _values([defaults.get(k)], name, kind, lambda _: "the default of a key")
                values = _values(list(map(self._texts.pop(k, {}).get, range(self._count))), name, kind, self._place)
                add_column(groups.setdefault((name, default), {}), name, values)
        columns: Columns = {}
        for (name, default), group in groups.items():
            for values in group.values():
                add_column(columns, name, values if default is None else [default if x is None else x for x in values])
        return columns


def _pieces(text: str) -> Iterator[tuple[Element, Element, dict[str, list[Element]]]]:
    """The root, the graph, and by their tags the children of the graph that are newly complete, which it drops."""
    builder, starts = TreeBuilder(), range(0, len(text), _PIECE)
    top, parser = builder.start("top", {}), XMLParser(target=builder)  # by which the unfinished tree is reached
    for start in tracked(starts, "pieces", len(starts)):
        try:
            parser.feed(text[start : start + _PIECE])
            if is_last := start == starts[-1]:
                parser.close()
        except ParseError as error:
            (line, column), cause = error.position, expat.ErrorString(error.code)
            raise GraphbuildError(f"line {line}, column {column + 1}: broken XML ({cause})") from None
        if len(top) and _tag(top[0]) != "graphml":
            raise GraphbuildError(f"this is XML, but its root is {quoted(_tag(top[0]))}, not graphml")
        for graph in (graphs := top.findall("*/{*}graph")):
            complete, kinds = slice(None if is_last else -1), defaultdict[str, list[Element]](list)
            for tag, run in groupby(graph[complete], attrgetter("tag")):
                kinds[tag.rpartition("}")[2]] += run
            del graph[complete]
            if len(graphs) > 1 or "hyperedge" in kinds or "graph" in kinds:
                raise GraphbuildError(_ONE_GRAPH)
            yield top[0], graph, kinds
    if not graphs:
        raise GraphbuildError("the file holds no graph")


def _drawn_label(node: Element) -> str:
    """As yEd holds it."""
    return next(filter(None, ((x.text or "").strip() for x in node.iterfind(".//{*}NodeLabel"))), "")


def _are_directed(edges: list[Element], graph: Element, is_by_yed: bool) -> bool:
    if is_by_yed:  # which calls every graph directed, whatever it draws
        arrows = (x.attrib.values() for edge in edges for x in edge.iterfind(".//{*}Arrows"))
        return any(head != "none" for heads in arrows for head in heads)
    default = "true" if graph.get("edgedefault") == "directed" else "false"
    return bool({edge.get("directed", default) for edge in edges} & {"true", "1"})


def graph_data(document: Document) -> GraphData:
    check_xml(text := document.text.lstrip())
    ids, ends, drawn, own = dict[str, int](), list[Any](), list[str](), list[Element]()
    nodes = _Table("node", lambda i: f"the node {quoted(list(ids)[i])}")
    edges, of_graph = _Table("edge", lambda i: f"edge {i + 1}"), _Table("graph", lambda _: "the graph")
    is_by_yed, is_directed = "yfiles.type" in text, False
    for root, graph, kinds in _pieces(text):  # noqa: B007
        for i, name in enumerate(_attribute(kinds["node"], "id"), len(ids)):
            if ids.setdefault(name, i) != i:
                raise GraphbuildError(f"the node {quoted(name)} is repeated")
        named = [""] * (2 * len(kinds["edge"]))
        named[::2], named[1::2] = _attribute(kinds["edge"], "source"), _attribute(kinds["edge"], "target")
        ends += map(ids.get, named, named)  # an edge may come before its nodes
        check_limit("vertices", len(ids), "the file has {} nodes or more")
        check_limit("simplices", len(ends) // 2, "the file has {} edges or more")
        nodes.add(kinds["node"])
        edges.add(kinds["edge"])
        own += kinds["data"]
        drawn += map(_drawn_label, kinds["node"]) if is_by_yed else ()
        is_directed |= _are_directed(kinds["edge"], graph, is_by_yed)
    if root.find("{*}node") is not None or root.find("{*}edge") is not None:
        raise GraphbuildError("a node or an edge stands outside the graph")
    try:
        ends = [x if type(x) is int else ids[x] for x in ends] if str in set(map(type, ends)) else ends
    except KeyError as error:
        raise GraphbuildError(f"an edge ends at {error}, which is not a node") from None

    keys = dict(zip(_attribute(declared := root.findall("{*}key"), "id"), declared, strict=True))
    of_graph.add([own + root.findall("{*}data")])
    properties = {name: x for name, (x,) in of_graph.columns(keys).items()}
    pairs = np.array(ends, dtype=np.int64).reshape(-1, 2)
    data = GraphData(list(ids), pairs, properties, nodes.columns(keys), edges.columns(keys), is_directed=is_directed)
    if any(drawn):
        given = data.nodes.get("label", [None] * len(ids))
        data.nodes["label"] = [label or other or label for label, other in zip(given, drawn, strict=True)]
    _undo_scale(data)
    return restored(data)


def _undo_scale(data: GraphData) -> None:
    scale = data.graph.pop(SCALE, None) if data.is_ours() else None
    data.has_given_positions = scale is None
    if isinstance(scale, int | float) and 1 < scale < 10**9:
        for name in data.nodes.keys() & {"x", "y"}:
            tidy = _tidy(np.array([c if type(c) is float else 0.0 for c in data.nodes[name]]) / scale).tolist()
            data.nodes[name] = [x if type(c) is float else c for c, x in zip(data.nodes[name], tidy, strict=True)]
