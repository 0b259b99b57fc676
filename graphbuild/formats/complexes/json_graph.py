"""Our JSON of a complex."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain, repeat
from typing import Any

import numpy as np

from graphbuild.complexes.flag_complex import FlagComplex
from graphbuild.complexes.multigraph import Multigraph
from graphbuild.complexes.vertices import escaped, unescaped
from graphbuild.core.errors import GraphbuildError, quoted
from graphbuild.formats.complexes.listings import json_lines, json_rows, vertex_chunks
from graphbuild.formats.complexes.resaved import HEADING, GraphData, restored
from graphbuild.formats.format import HEAD, SIGNATURE, Document, check_version
from graphbuild.formats.text import json_text, load_json

_CLAIMS = ("vertex_count", "f_vector", "facets")
_KEYS = ("format", "format_version", "graph", "given_positions", "vertices", "edges", "edge_attributes", *_CLAIMS)
_TEXTS = ("basis", "coordinates", "inputs")  # a complex holds these as texts of JSON
# Python's garbage collector takes three times as long over many small lists as the parser takes to make them. So the
# edges and facets are left as text, and the lists of the vertices become texts while they are young.
_INDEX = "(?:[1-9][0-9]{0,17}+|0)"
_ROW, _PAIR = rf"\[{_INDEX}(?:, {_INDEX})*+\]", rf"\[{_INDEX}, {_INDEX}\]"
_ROWS = re.compile(rf'(\n"(?:edges|facets)": )(\[\n{_ROW}(?:,\n{_ROW})*+\])')
_EDGES = re.compile(rf"\[\s?(?:{_PAIR}(?:,\s{_PAIR})*+)?\]")
_YOUNG = 64  # vertices


def vertex_objects(X: FlagComplex | Multigraph, texts_of_json: Sequence[str] = _TEXTS) -> Iterator[str]:
    """Each vertex as a JSON object. Our own texts for bases, coordinates and inputs are JSON already."""
    own = set(texts_of_json) - set(X._vertex_set.attributes)
    for ids, columns in vertex_chunks(X):
        columns = {"id": list(map(X._vertex_set.name, ids))} | escaped(columns, "id")
        texts = []
        for key, values in columns.items():
            start = json_text(key) + ": "
            texts.append([x is not None and start + (x if key in own else json_text(x)) for x in values])
        yield from ("{" + ", ".join(filter(None, row)) + "}" for row in zip(*texts, strict=True))


def graph_json(X: FlagComplex | Multigraph, heading: dict[str, Any], texts: Sequence[str] = _TEXTS) -> Iterator[str]:
    yield json_text(HEAD | heading)[:-1] + ',\n"vertices": '
    yield from json_lines(vertex_objects(X, texts))
    yield ',\n"edges": '
    yield from json_rows([X.edges()])
    if X._edge_attributes or isinstance(X, Multigraph):
        yield ',\n"edge_attributes": ' + json_text(X._edge_attributes)
    if isinstance(X, FlagComplex):
        yield ',\n"facets": '
        yield from json_rows(X.facets().arrays.values())
    yield "}\n"


def complex_json(X: FlagComplex) -> Iterator[str]:
    vertices = X._vertex_set
    heading: dict[str, Any] = {"graph": escaped(vertices.properties, *HEADING)}
    if vertices.has_given_positions and vertices.attributes.keys() & {"x", "y"}:
        heading["given_positions"] = True
    return graph_json(X, heading | {"vertex_count": len(X), "f_vector": X.f_vector()})


def _to_texts(vertices: list[dict[str, Any]]) -> None:
    """By one call of the encoder."""
    places = [(v, key) for v in vertices for key in _TEXTS if type(v.get(key)) is list]
    values = [v[key] for v, key in places]
    texts = json_text(list(chain.from_iterable(zip(values, repeat(None)))))[1:-7].split(", null, ")
    for (v, key), text in zip(places, texts if len(texts) == len(values) else map(json_text, values), strict=True):
        v[key] = text


def _loaded(text: str) -> Any:
    young: list[dict[str, Any]] = []

    def take(saved: dict[str, Any]) -> None:
        if "id" in saved and "inputs" in saved:
            young.append(saved)
            if len(young) == _YOUNG:
                _to_texts(young)
                young.clear()

    with suppress(ValueError):  # Python's own integers are read twice as fast, but only up to 4300 digits
        return load_json(_ROWS.sub(r'\1"\2"', text), take, parse_int=int, strict=False)
    return load_json(text)


def _text(rows: Any) -> str:
    return rows if isinstance(rows, str) and rows.startswith("[\n") else json_text(rows)


def graph_data(document: Document) -> GraphData:
    saved = _loaded(document.text)
    if saved.get("format") != SIGNATURE or "vertices" not in saved:
        raise GraphbuildError(
            "this JSON is not a saved complex; make one with -o, as in: graphbuild hull FILE -o hull.json"
        )
    check_version(saved.get("format_version"))
    if unknown := [key for key in saved if key not in _KEYS]:
        raise GraphbuildError(f'a saved complex has no key {quoted(unknown[0])}; delete it, or move it into "graph"')
    vertices, edges = saved["vertices"], _text(saved.get("edges"))
    graph, edge_attributes = saved.get("graph", {}), saved.get("edge_attributes", {})
    if not (isinstance(vertices, list) and all(isinstance(v, dict) and "id" in v for v in vertices)):
        raise GraphbuildError('"vertices" must be a list of objects, each with an "id"')
    if not _EDGES.fullmatch(edges):
        raise GraphbuildError('"edges" must be a list of pairs of places in "vertices"')
    ends = np.fromstring(edges.replace("[", "").replace("]", ""), dtype=np.int64, sep=",").reshape(-1, 2)
    if ends.max(initial=-1) >= len(vertices):
        raise GraphbuildError(f'the ends of "edges" must be places in "vertices", from 0 to {len(vertices) - 1}')
    if not (isinstance(graph, dict) and isinstance(edge_attributes, dict)) or any(
        not isinstance(column, list) or len(column) != len(ends) for column in edge_attributes.values()
    ):
        raise GraphbuildError('"graph" must be an object, and "edge_attributes" one with a list as long as "edges"')
    if "field" in graph or any("inputs" in v for v in vertices):  # else these are a user's lists
        _to_texts(vertices)
    nodes = {key: [v.get(key) for v in vertices] for key in dict.fromkeys(chain.from_iterable(vertices))}
    names = list(map(str, nodes.pop("id", [])))
    if len(set(names)) < len(names):
        raise GraphbuildError("two vertices have the same id")
    claims = {key: _text(saved[key]) for key in _CLAIMS if key in saved}
    data = GraphData(names, ends, graph | {"format": SIGNATURE}, unescaped(nodes, "id"), edge_attributes, claims)
    data.has_given_positions = saved.get("given_positions") is True
    return restored(data)
