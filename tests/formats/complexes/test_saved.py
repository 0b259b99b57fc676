import csv
import io
import json
import os
from pathlib import Path
from xml.etree import ElementTree

import igraph
import networkx as nx
import pytest
import scipy.io
import scipy.sparse

import graphbuild as gb
from graphbuild.formats.reading import parse_complex
from graphbuild.formats.writing import write
from graphbuild.view import View

NAMES = ["<b>&amp;\"'</data>", "=1+1\r\n\tλ 中", "bell\x07"]
RELEASED = Path(__file__).parent / "version_1"


def named_hull():
    return gb.min_hull(dict(zip(NAMES, gb.read_lattices(gb.example("monomial_triangle")), strict=True))).complex()


COMPLEXES = {
    "hull": named_hull,
    "link": lambda: named_hull().link(9),
    "number field": lambda: gb.max_hull(gb.random_lattices(3, 3, "Q[w]/(w^2 - 2)((z))", seed=1)).complex(),
    "ball": lambda: gb.Ball("GF(4)((z))", 2, 2).complex(),
    "window": lambda: gb.Membrane([[1, 0, 0, 1], [0, 0, 1, "3/2"]], "Q_3").complex(2),
    "empty": lambda: gb.intersect([[[1, 0], [0, 1]], [[1, 1], [1, "1 + z"]]]).complex(),
    "far points": lambda: gb.TropicalPolytope([[0, 2**70, 0], [0, 2**70 + 2, 1]], "max").complex(),
    "tree": lambda: gb.Tree("((a:1,'<b>':0.5)[x]:2,c);").complex(),
}


def same(X, Y):
    def table(Z):
        rows = [Z.attributes(i) for i in range(len(Z))]
        return [{key: x for key, x in row.items() if key not in ("x", "y", "label") and x != ""} for row in rows]

    return (X.vertices(), X.edges().tolist(), X.facets(), table(X)) == (
        Y.vertices(),
        Y.edges().tolist(),
        Y.facets(),
        table(Y),
    )


@pytest.mark.parametrize("make", COMPLEXES.values(), ids=COMPLEXES)
@pytest.mark.parametrize("extension", ["graphml", "json"])
def test_files_load_back_and_are_written_again_byte_for_byte(tmp_path, make, extension):
    X, first, second = make(), tmp_path / f"1.{extension}", tmp_path / f"2.{extension}"
    X.write(first)
    gb.read_complex(first).write(second)
    assert same(X, gb.read_complex(first))
    assert first.read_bytes() == second.read_bytes()


@pytest.mark.parametrize("make", COMPLEXES.values(), ids=COMPLEXES)
def test_networkx_and_igraph_read_the_same_and_may_save_it_again(tmp_path, make):
    X, path = make(), tmp_path / "ours.graphml"
    X.write(path)
    one, other = nx.read_graphml(path), igraph.Graph.Read_GraphML(str(path))
    assert list(one) == (other.vs["id"] if len(X) else [])
    assert (
        sorted(map(sorted, nx.convert_node_labels_to_integers(one).edges))
        == sorted(map(sorted, other.get_edgelist()))
        == sorted(X.edges().tolist())
    )
    for i, data in enumerate(one.nodes.values()):
        assert data == {key: other.vs[i][key] for key in data}
    nx.write_graphml(one, tmp_path / "networkx.graphml")
    other.write_graphml(str(tmp_path / "igraph.graphml"))
    for name in ("networkx", "igraph"):
        assert same(X, gb.read_complex(tmp_path / f"{name}.graphml"))


def test_what_a_hull_says_of_each_node(tmp_path):
    X = named_hull()
    X.write(tmp_path / "hull.graphml")
    graph, Y = nx.read_graphml(tmp_path / "hull.graphml"), gb.read_complex(tmp_path / "hull.graphml")
    assert (graph.graph["field"], graph.graph["rank"], graph.graph["format_version"]) == ("Q((z))", 3, 1)
    for i, (v, data) in enumerate(zip(X, graph.nodes.values(), strict=True)):
        assert (gb.LatticeClass(data["basis"]), data["type"], [data["x"], data["y"]]) == (
            v,
            v.type,
            (100 * X.positions()[i]).tolist(),
        )
        assert Y.index(json.loads(data["coordinates"])) == Y.index(v) == Y.index(data["basis"]) == Y.index(str(i)) == i
    assert [json.loads(graph.nodes[str(Y.index(name))]["inputs"]) for name in NAMES] == [[name] for name in NAMES]
    assert graph.nodes[str(Y.index(NAMES[1]))]["label"] == NAMES[1]


def test_a_class_is_found_in_a_large_loaded_complex(tmp_path):
    X = gb.Ball("Q_3", 3, 3).complex()
    X.write(tmp_path / "ball.json")
    Y = gb.read_complex(tmp_path / "ball.json")
    assert Y.index(X.vertex(4000)) == 4000
    assert "[1 0 0; 0 1 0; 0 0 81]" not in Y


@pytest.mark.parametrize("make", COMPLEXES.values(), ids=COMPLEXES)
@pytest.mark.parametrize("layout", [{"indent": 0}, {"indent": 2}, {"separators": ",:"}], ids=str)
def test_json_may_be_laid_out_anew(tmp_path, make, layout):
    (X := make()).write(path := tmp_path / "x.json")
    assert same(X, parse_complex(json.dumps(json.loads(path.read_text()), **layout)))


def test_types_follow_the_schema(tmp_path):
    graph = nx.Graph([(0, 1)])
    graph.nodes[0].update(flag=True, small=1, wide=2**40, huge=2**70, real=float("inf"))
    gb.FlagComplex(graph).write(tmp_path / "g.graphml")
    root = ElementTree.parse(tmp_path / "g.graphml").getroot()
    keys = {key.get("id"): key for key in root.findall("{*}key")}
    found = {
        keys[d.get("key")].get("attr.name"): (keys[d.get("key")].get("attr.type"), d.text)
        for d in root.find(".//{*}node")
    }
    assert found.items() >= {"flag": ("boolean", "true"), "small": ("int", "1"), "wide": ("long", str(2**40)),
                             "huge": ("string", str(2**70)), "real": ("double", "INF")}.items()  # fmt: skip


def document(body, start='<graph edgedefault="undirected">'):
    return f"<graphml>{start}{body}</graph></graphml>"


def test_other_graphml_is_a_plain_flag_complex():
    keys = '<key id="k" for="node" attr.name="basis" attr.type="int"><default>5</default></key><graph>'
    body = '<edge source="b" target="a"/><node id="a"><data key="k">2</data></node><node id="b"/>'
    X = parse_complex(document(body, keys))
    assert (X.neighbors("a"), X.attributes("a")["basis"], X.attributes("b")["basis"]) == (["b"], 2, 5)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('<!DOCTYPE g [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]>' + document("&b;"), "entity"),
        (document('<node id="a"/><edge source="a" target="b"/>'), "'b', which is not a node"),
        (document("<node/>"), "lacks"),
        (document('<node id="a"/><node id="a"/>'), "repeated"),
        (document('<node id="a">'), "broken XML"),
        ("<svg/>", "root"),
        ('{"format": "graphbuild", "format_version": 1, "vertices": [], "edges": [], "directed": true}', "'directed'"),
        (document('<node id="a"><graph/></node>'), "nested"),
        (document("</graph><graph>"), "one graph"),
        (document('<node id="a"><data key="k">1</data><data key="k">2</data></node>'), "'a' has two values"),
        (document('<node id="a"><data key="k">x</data></node>', '<key id="k" attr.type="int"/><graph>'), "'a': 'k'"),
        (document('<node id="a"/><edge source="a" target="a"/>'), "loop.*quotient"),
        (document('<node id="a"/><node id="b"/><edge source="a" target="b" directed="true"/>'), "directed"),
        ('{"format": "graphbuild", "format_version": 1, "vertices": [{"id": 0}], "edges": [[0, 0]]}', "loop"),
        ('{"matrices": []}', "not a saved complex"),
        ('{"format": "graphbuild", "format_version": 99, "vertices": []}', "upgrade"),
        ('{"format": "graphbuild", "format_version": 1, "vertices": [{"id": 0}], "edges": [[0, 1]]}', "from 0 to 0"),
    ],
)
def test_bad_files(text, words):
    with pytest.raises(gb.GraphbuildError, match=words):
        parse_complex(text)


@pytest.mark.parametrize("name", ["hull.graphml", "hull.json"])
def test_files_of_version_1_open_whole(name):
    """These files must never be written again: they stand for those that users hold."""
    X, lattices = gb.read_complex(RELEASED / name), gb.read_lattices(RELEASED / "lattices.json")
    assert [L.name for L in lattices] == ["L1", "L2", "L3"]
    assert set(X) == set(gb.min_hull(lattices).complex())
    assert (X.f_vector(), X.vertex("L2"), X.index(X.coordinates()[3])) == (
        (23, 50, 28),
        gb.LatticeClass(lattices[1]),
        3,
    )


def test_further_exports(tmp_path):
    X = named_hull()
    write(View(X), [tmp_path / f"x.{extension}" for extension in ("edgelist", "mtx", "npz", "facets", "poly", "csv")])
    assert sorted(map(sorted, nx.read_edgelist(tmp_path / "x.edgelist", nodetype=int).edges)) == sorted(
        X.edges().tolist()
    )
    for matrix in (scipy.io.mmread(tmp_path / "x.mtx"), scipy.sparse.load_npz(tmp_path / "x.npz")):
        assert (matrix.toarray() == X.to_sparse().toarray()).all()
    assert X.facets() == [tuple(map(int, line.split())) for line in (tmp_path / "x.facets").read_text().splitlines()]
    assert X.facets() == list(map(tuple, json.loads((tmp_path / "x.poly").read_text())["FACETS"]))
    with (tmp_path / "x.csv").open(newline="", encoding="utf-8") as stream:
        rows = list(csv.DictReader(stream))
    assert [rows[X.index(name)]["label"] for name in NAMES] == [NAMES[0], "'" + NAMES[1], NAMES[2]]


def test_a_failure_leaves_every_file_as_it_was(tmp_path, monkeypatch):
    (old := tmp_path / "old.graphml").write_text("precious")
    with pytest.raises(gb.GraphbuildError, match="as a tree"):
        write(View(named_hull()), [old, tmp_path / "new.nwk"])
    for error in (OSError(28, "No space left on device"), KeyboardInterrupt()):

        def fail(_, error=error):
            raise error

        monkeypatch.setattr(os, "fsync", fail)
        with pytest.raises((gb.GraphbuildError, KeyboardInterrupt)):
            named_hull().write(old)
    assert (list(tmp_path.iterdir()), old.read_text()) == ([old], "precious")


def test_a_list_is_no_saved_quotient():
    with pytest.raises(gb.GraphbuildError, match="not a graph in GraphML or JSON"):
        gb.read_quotient(io.StringIO('[{"cocompact": true}]'))
