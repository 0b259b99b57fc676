"""A quotient as a multigraph in GraphML or JSON, and back. What is no vertex and no edge is data of the graph."""

import json
import re
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from graphbuild.building.lattice_class import LatticeClass
from graphbuild.complexes.conversion import bare_igraph
from graphbuild.complexes.flag_complex import FlagComplex, edges_in_order
from graphbuild.complexes.homology import simplicial_boundaries
from graphbuild.complexes.multigraph import Multigraph
from graphbuild.complexes.vertices import Vertices
from graphbuild.core.errors import GraphbuildError, located, quoted
from graphbuild.core.limits import limit, limits
from graphbuild.core.numbers import Array, exact, integer, integer_array, number_text, whole_number
from graphbuild.core.results import Facts
from graphbuild.fields.matrix import Matrix
from graphbuild.fields.names import field
from graphbuild.fields.parser import Parser
from graphbuild.formats.complexes.graphml import graphml_text
from graphbuild.formats.complexes.json_graph import graph_json
from graphbuild.formats.complexes.resaved import GraphData, reordered
from graphbuild.formats.format import Document
from graphbuild.formats.table import parse
from graphbuild.formats.text import Input, json_text, load_json, reading
from graphbuild.groups.attributes import MATRICES
from graphbuild.groups.cells import Cells, are_free, graph_cells
from graphbuild.groups.complex_of_groups import ComplexOfGroups, Home, Orbit, Permutation, Simplex, Symmetry, Witness
from graphbuild.groups.covers.cover import Cover
from graphbuild.groups.projective import as_element
from graphbuild.groups.quotient import Quotient, SavedQuotient
from graphbuild.groups.skeleton import Skeleton
from graphbuild.notation.grids import read_grid

_KINDS = {dict: "an object", list: "a list", bool: "true or false"}


def _higher_cells(Q: Quotient, k: int) -> Facts:
    saved: Facts = {name: array.tolist() for name, array in Q._cells[k]._asdict().items()}
    if Q._groups is not None:
        orbits = Q._groups.orbits[k]
        saved["simplices"] = [[v.basis.tolist() for v in orbit.simplex] for orbit in orbits]
        saved["stabilizers"] = [[g.element.tolist() for g in orbit.generators] for orbit in orbits]
        saved["gluing"] = [[face.element.tolist() for face in orbit.faces] for orbit in orbits]
    return saved


def _saved(Q: Quotient) -> tuple[Facts, Multigraph]:
    graph, is_flag = Q._multigraph(), Q.is_discrete and Q._flag_complex is not None
    data = {"result": Q._title, "field": Q.field.name, "rank": Q.rank, "discrete": Q.is_discrete}
    data |= {"cocompact": Q.is_cocompact, "flag": is_flag}
    base = Q.base.generators if isinstance(Q, Cover) and not Q.name else getattr(Q, "_saved_base", ())
    more: Facts = {"details": Q._details(), "generators": [g.tolist() for g in Q.generators]}
    more |= {"base": [g.tolist() for g in base], "skeleton": isinstance(Q, Skeleton)}
    data |= {key: x for key, x in more.items() if x}
    if Q.cusp_count:
        data["covolume"] = number_text(Q.covolume())
    if Q.witness is not None:
        data["witness"] = Q.witness._facts()
    elif Q._groups is not None or not (is_flag and are_free(Q._cells)):  # else the edges tell all
        data["cells"] = [_higher_cells(Q, k) for k in range(2, Q.rank)]
        # Other programs may save the edges in another order and direction.
        graph._edge_attributes |= {"orbit": list(range(len(graph.edges()))), "start": graph.edges()[:, 0].tolist()}
    return data, graph


def quotient_graphml(Q: Quotient) -> Iterator[str]:
    data, graph = _saved(Q)
    graph._vertex_set.properties = {key: json_text(x) if isinstance(x, list | dict) else x for key, x in data.items()}
    return graphml_text(graph)


def _counts(Q: Quotient) -> Facts:
    return {"vertex_count": Q.count_vertices(), "f_vector": Q.f_vector()} if Q.is_discrete else {}


def quotient_json(Q: Quotient) -> Iterator[str]:
    data, graph = _saved(Q)
    columns = graph._edge_attributes
    graph._edge_attributes = {key: list(map(json.loads, x)) if key in MATRICES else x for key, x in columns.items()}
    return graph_json(graph, {"graph": data} | _counts(Q), MATRICES)


def is_saved_quotient(text: str) -> bool:
    return re.search(r'(?<!\\)"cocompact":|attr\.name=["\']cocompact["\']', text) is not None


def read_quotient(path: Input, encoding: str | None = None) -> Quotient:
    """A quotient that was written as GraphML or JSON, with its stabilisers, gluing elements and generators.

    Parameters
    ----------
    path
        A path, ``"-"`` for standard input, or an open file.
    encoding
        That of the text, if it is not UTF-8 and has no byte-order mark.

    Examples
    --------
    >>> import graphbuild as gb, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     gb.quotient([[[1, 0], [0, 9]]], "Q_3").write(folder + "/circle.graphml")
    ...     Q = read_quotient(folder + "/circle.graphml")
    >>> Q.f_vector(), [[1, 0], [0, 81]] in Q, Q.verify().valid
    ((2, 2), True, True)
    """
    with reading(path, encoding) as text:
        return parse_quotient(text)


def parse_quotient(text: str) -> Quotient:
    if not is_saved_quotient(text):
        raise GraphbuildError(
            "this is not a saved quotient, or a program has dropped the data of its graph; make one with -o, as in: "
            "graphbuild quotient FILE -o quotient.graphml"
        )
    data = parse("graph", Document(text))
    try:
        # The entries of gluing elements are products of many entries of the generators.
        with limits(exponent=100 * limit("exponent")):
            Q = _Reader(data).quotient()
    except KeyError as error:
        raise GraphbuildError(f"the saved quotient lacks its {error}") from None
    for key, count in _counts(Q).items():
        text = json.dumps(count)
        if (claim := data.claims.get(key, text)) != text:
            raise GraphbuildError(f"the file gives the {key} as {quoted(claim)}, but its cells make it {text}")
    return Q


def upgraded(report: Facts) -> Facts:
    """What was stored of a cover, in today's words. Release 1.2 gave no key ``group``.

    Its principal subgroup was the scalar one, and it overlooked the torsion in the cusps.
    """
    match = re.fullmatch(r"(\w+)( cover at level .* of the quotient by (\S+\([0-9, ]+\)))", str(report.get("result")))
    if match is None or "group" in report:
        return report
    is_scalar = match[1] == "principal" and match[3].startswith(("gl(", "quaternion("))
    report = report | {"group": match[3]} | ({"result": f"scalar{match[2]}", "subgroup": "scalar"} if is_scalar else {})
    return report | ({"free": False} if "free" in report and "cusp_count" in report else {})


def _decoded(value: Any, kind: type, what: str) -> Any:
    """GraphML holds as a text what JSON holds as it is."""
    if isinstance(value, kind):
        return value
    with located(what):
        if not isinstance(value := load_json(value) if isinstance(value, str) else value, kind):
            raise GraphbuildError(f"{quoted(value)} is not {_KINDS[kind]}")
    return value


def _whole(x: Any) -> Any:
    """GraphML has a text for an integer past 64 bits, and igraph saves all numbers as floats."""
    if isinstance(x, str) and x.isdecimal():
        return integer(x)
    return int(x) if isinstance(x, float) and x.is_integer() and abs(x) < 2**53 else x


def _integers(values: Any, shape: tuple[int, ...], low: int, high: int | None, what: str) -> Array:
    flat = np.array(values, dtype=object) if shape[0] else np.zeros(shape, dtype=object)
    if set(map(type, entries := flat.ravel().tolist())) - {int}:
        entries = list(map(_whole, entries))
    are_whole = flat.shape == shape and set(map(type, entries)) <= {int}
    if not are_whole or min(entries, default=low) < low or (high is not None and max(entries, default=high) > high):
        bounds = f"from {low}" + ("" if high is None else f" to {high}")
        raise GraphbuildError(f"{what} must be {' × '.join(map(str, shape))} whole numbers {bounds}")
    return integer_array(entries).reshape(shape)


class _Reader:
    def __init__(self, data: GraphData) -> None:
        self._graph, self._field = data.graph, field(data.graph["field"])
        self._rank, self._count = whole_number(_whole(data.graph["rank"]), "rank", least=1), len(data.names)
        if not data.is_numbered():
            raise GraphbuildError("the vertices of a saved quotient must have the ids 0, 1, ...")
        data.sort()
        self._nodes, self._ends, self._edges = data.nodes, data.ends, data.edges
        self._parser, self._known = Parser(self._field), dict[str, Matrix]()
        self._classes: dict[int, LatticeClass] = {}  # by the id of a known matrix

    def _matrix(self, saved: Any, what: str) -> Matrix:
        """Most stand in the file several times, and are read once."""
        if (g := self._known.get(text := saved if isinstance(saved, str) else json.dumps(saved))) is None:
            rows, K = _decoded(saved, list, what), self._field
            with located(what):
                # Polynomials are dear to parse, and few.
                given = Matrix._of(K, read_grid(rows, self._parser.element)) if K._has_variable else rows
                g = self._known[text] = as_element(given, K, self._rank)
        return g

    def _matrices(self, saved: Any, what: str) -> list[Matrix]:
        return [] if saved == "[]" else [self._matrix(g, what) for g in _decoded(saved, list, what)]

    def _places(self, g: Matrix, simplex: Simplex, target: Simplex) -> Permutation:
        """-1 stands for an image that is not there, which is for verify to find."""
        images = simplex if g is self._one else [g @ v for v in simplex]
        return tuple(target.index(image) if image in target else -1 for image in images)

    def quotient(self) -> Quotient:
        graph, witness, groups, cells = self._graph, None, None, []
        if not _decoded(graph["discrete"], bool, "discrete"):
            saved = _decoded(graph["witness"], dict, "the witness")
            element, vertex = (self._matrix(saved[key], "the witness") for key in ("matrix", "vertex"))
            witness = Witness(element, LatticeClass(vertex), str(saved["word"]))
            if "conjugator" in saved:
                conjugator = self._matrix(saved["conjugator"], "the witness")
                witness = witness._replace(conjugator=conjugator, conjugator_word=str(saved["conjugator_word"]))
        elif not self._count:
            raise GraphbuildError("the saved quotient has no vertex")
        elif "skeleton" in graph:
            return self._skeleton()
        elif "cells" in graph:
            higher = [_decoded(x, dict, "the cells") for x in _decoded(graph["cells"], list, "the cells")]
            cells = self._cells(higher)
            groups = self._groups(cells, higher) if "basis" in self._nodes else None
        elif graph.get("flag") and "basis" not in self._nodes:
            cells = self._cliques()
        else:
            raise KeyError("cells")
        generators = self._matrices(graph.get("generators", []), "the generators")
        is_cocompact = _decoded(graph["cocompact"], bool, "cocompact")
        Q = SavedQuotient(self._field, self._rank, cells, is_cocompact, groups, None, generators, witness)
        details = _decoded(graph.get("details", {}), dict, "the details")
        Q._saved_details = upgraded({"result": str(graph["result"])} | details)
        Q._saved_title = str(Q._saved_details.pop("result"))
        Q._saved_base = tuple(self._matrices(graph.get("base", []), "the base"))
        if "covolume" in graph and not generators:
            with located("the covolume"):
                Q._saved_covolume = Fraction(exact(graph["covolume"]))
        return Q

    def _skeleton(self) -> Skeleton:
        edges, is_cocompact = self._directed_edges(), _decoded(self._graph["cocompact"], bool, "cocompact")
        orbits = _integers(self._nodes["orbit"], (self._count,), 0, None, "the orbit of the vertices")
        lengths = _integers(self._edges["length"], (len(edges),), 1, None, "the length of the edges")
        if not bare_igraph(self._count, edges).is_connected():
            raise GraphbuildError("a skeleton must be connected")
        return Skeleton(self._field, str(self._graph["result"]), is_cocompact, orbits, edges, lengths)

    def _vertices(self) -> Cells:
        n = self._count
        orders = _integers(self._nodes["stabilizer_order"], (n,), 1, None, "the stabilizer_order of the vertices")
        return graph_cells(n, self._ends[:0])[0]._replace(orders=orders)

    def _cliques(self) -> list[Cells]:
        X, cells = FlagComplex._of(Vertices(self._count), edges_in_order(self._ends)), [self._vertices()]
        simplices = [X.simplices(k).arrays.get(k, np.zeros((0, k + 1), np.int32)) for k in range(1, self._rank)]
        for faces, signs in simplicial_boundaries(self._count, simplices):
            cells.append(Cells(faces, np.broadcast_to(signs, faces.shape), *np.ones((2, len(faces)), np.int64)))
        return cells

    def _directed_edges(self) -> Array:
        """In the order of their orbits, in which their attributes are put too."""
        n, ends = len(self._ends), self._ends
        if not n:
            self._edges = {key: [] for key in ("orbit", "start", "inverted", "stabilizer_order", "length", *MATRICES)}
        numbers = _integers(self._edges["orbit"], (n,), 0, n - 1, "the orbit of the edges")
        if len(np.unique(numbers)) < n:
            raise GraphbuildError("two edges have the same orbit")
        order = np.argsort(numbers)
        edges = self._edges = reordered(self._edges, order)
        starts, ends = _integers(edges["start"], (n,), 0, self._count - 1, "the start of the edges"), ends[order]
        if not (ends == starts[:, None]).any(axis=1).all():
            raise GraphbuildError("the start of an edge must be one of its ends")
        return np.stack([starts, ends.sum(axis=1) - starts], axis=1)

    def _cells(self, higher: Sequence[Facts]) -> list[Cells]:
        if len(higher) != max(self._rank - 2, 0):
            raise GraphbuildError(f"the cells must be listed for each dimension from 2 to {self._rank - 1}")
        edges, n = graph_cells(0, self._directed_edges())[1], len(self._ends)
        orders = _integers(self._edges["stabilizer_order"], (n,), 1, None, "the stabilizer_order of the edges")
        turns = np.array([1 + _decoded(x, bool, "inverted") for x in self._edges["inverted"]], dtype=np.int64)
        cells = [self._vertices(), edges._replace(orders=orders, turns=turns)][: self._rank]
        for k, saved in enumerate(higher, 2):
            n, what = len(_decoded(saved["orders"], list, "the cells")), f"in dimension {k} the"
            faces = _integers(saved["faces"], (n, k + 1), 0, len(cells[-1].orders) - 1, f"{what} faces")
            signs = _integers(saved["signs"], (n, k + 1), -1, 1, f"{what} signs")
            orders = _integers(saved["orders"], (n,), 1, None, f"{what} orders")
            cells.append(Cells(faces, signs, orders, _integers(saved["turns"], (n,), 1, k + 1, f"{what} turns")))
        return cells

    def _groups(self, cells: Sequence[Cells], higher: Sequence[Facts]) -> ComplexOfGroups:
        nodes, edges, one = self._nodes, self._edges, Matrix.identity(self._rank, self._field).tolist()
        self._one = self._matrix(one, "the identity")
        ends = [[nodes["basis"][int(i)], w] for i, w in zip(edges["start"], edges["neighbor"], strict=True)]
        saved = [  # for each dimension the simplices, the stabilizers and the gluing elements
            [[[basis] for basis in nodes["basis"]], nodes["stabilizer"], [[]] * self._count],
            [ends, edges["stabilizer"], [[g, one] for g in edges["gluing"]]],
            *([_decoded(x[key], list, f"the {key}") for key in ("simplices", "stabilizers", "gluing")] for x in higher),
        ]
        orbits: list[list[Orbit]] = []
        for k, lists in enumerate(saved[: self._rank]):
            if {*map(len, lists)} != {len(cells[k].orders)}:
                raise GraphbuildError(f"each cell of dimension {k} needs its simplex, stabilizer and gluing")
            below = orbits[-1] if orbits else []
            orbits.append([self._orbit(k, n, cells[k], below, *x) for n, x in enumerate(zip(*lists, strict=True))])
        return ComplexOfGroups(self._field, self._rank, orbits, self._graph["cocompact"])

    def _orbit(self, k: int, n: int, cells: Cells, below: Sequence[Orbit], *saved: Any) -> Orbit:
        bases, generators, gluing = (self._matrices(x, f"cell {n} of dimension {k}") for x in saved)
        if (len(bases), len(gluing)) != (k + 1, cells.faces.shape[1]):
            raise GraphbuildError(f"cell {n} of dimension {k} needs {k + 1} vertices, and as many gluing elements")
        self._classes |= {id(basis): LatticeClass(basis) for basis in bases if id(basis) not in self._classes}
        simplex = tuple(self._classes[id(basis)] for basis in bases)
        faces = (
            Home(j, g, self._places(g, simplex[:i] + simplex[i + 1 :], below[j].simplex))
            for i, (j, g) in enumerate(zip(cells.faces[n].tolist(), gluing, strict=True))
        )
        symmetries = (Symmetry(g, self._places(g, simplex, simplex)) for g in generators)
        return Orbit(simplex, int(cells.orders[n]), tuple(symmetries), tuple(faces))
