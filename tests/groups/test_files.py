"""Quotients in files, other libraries, pictures and commands."""

import json
import pickle

import igraph
import networkx as nx
import numpy as np
import pytest

import graphbuild as gb
from graphbuild.pictures.multigraphs import multigraph_scene
from tests.groups.examples import generators, quotient

MODULAR = '{"field": "Q_2", "matrices": [[[1, 1], [0, 1]], [[2, 0], [0, "1/2"]]]}'


def same(Q, other):
    def plain(Q):
        return Q._title, Q.facts(), Q._groups, Q.generators, Q.witness, [[x.tolist() for x in c] for c in Q._cells]

    return plain(Q) == plain(other)


@pytest.mark.parametrize("extension", ["graphml", "json"])
@pytest.mark.parametrize(
    "name", ["dumbbell", "inverted_amalgam", "quaternions_5_11", "mumford", "rotation", "trivial", "rank_one"]
)
def test_a_quotient_is_read_back_whole(name, extension, tmp_path):
    (Q := quotient(name)).write(path := tmp_path / f"quotient.{extension}")
    saved, g = gb.read_quotient(path), generators(name)[-1]
    assert same(saved, Q) and saved.verify() and gb.verify(saved)
    assert saved.word(g) == Q.word(g) and saved.presentation().relators == Q.presentation().relators


@pytest.mark.parametrize("extension", ["graphml", "json"])
@pytest.mark.parametrize(("d", "q", "level", "covolume"), [(3, 2, None, "1/21"), (2, 2, "T^2", "32")])
def test_a_saved_covolume_includes_the_cusps(d, q, level, covolume, extension, tmp_path):
    (Q := gb.quotient(gb.polynomial_group(d, q), level=level)).write(path := tmp_path / f"cusps.{extension}")
    assert gb.read_quotient(path).facts() == Q.facts() and Q.facts()["covolume"] == covolume


@pytest.mark.parametrize("extension", ["graphml", "json"])
@pytest.mark.parametrize(("name", "level"), [("lps_5", 3), ("theta", 7), ("cartwright_steger_3_2", "z^2 + z + 1")])
def test_a_cover_is_read_back(name, level, extension, tmp_path):
    Q = gb.quotient(generators(name), level=level, subgroup="point")
    Q.write(path := tmp_path / f"cover.{extension}")
    saved = gb.read_quotient(path)
    assert (saved._title, saved.facts(), saved.betti_numbers(2)) == (Q._title, Q.facts(), Q.betti_numbers(2))
    assert Q.verify() and saved.verify() and pickle.loads(pickle.dumps(saved)).verify()


@pytest.mark.parametrize(
    ("group", "level", "subgroup"),
    [
        ("lps(5)", 7, "principal"),
        ("gl(2, 3)", "T^2", "unipotent"),
        ("gl(3, 2)", "T^2", "flag"),
        ("gl(2, 2)", "T^3", "scalar"),
        ("quaternion(3, 2)", 5, "point"),
    ],
)
def test_verify_takes_a_cover_and_finds_a_changed_one(group, level, subgroup, cli):
    cli.lines("quotient", "--group", group, "--level", level, "--subgroup", subgroup, "-o", "cover.json")
    assert (
        cli.json("verify", "cover.json")["valid"] and gb.run_job({"command": "verify", "file": "cover.json"})["valid"]
    )
    text = (cli.folder / "cover.json").read_text()
    for change in (
        lambda data: data["graph"]["details"].update(index=3),
        lambda data: data["graph"]["details"].update(subgroup="scalar" if subgroup == "point" else "point"),
        lambda data: data["vertices"][-1].update(stabilizer_order=77),
    ):
        change(data := json.loads(text))
        assert not json.loads(cli("verify", "-", "--json", stdin=json.dumps(data)).out)["valid"]
    X = gb.quotient(group, level=level, subgroup=subgroup)
    X._cells[1].faces[0, 0] = (X._cells[1].faces[0, 0] + 1) % X.count_vertices()
    assert X.verify().fault.startswith("the edge 0 has other faces")


def test_two_edges_of_a_saved_flag_complex_are_not_exchanged_unseen(tmp_path):
    gb.quotient("lps(5)", level=7).write(path := tmp_path / "cover.json")
    data = json.loads(path.read_text())
    (a, b), (c, d) = data["edges"][0], data["edges"][-1]
    data["edges"][0], data["edges"][-1] = [a, d], [c, b]
    path.write_text(json.dumps(data))
    assert not gb.read_quotient(path).verify()


def test_other_libraries_see_a_multigraph_and_may_save_it_anew(tmp_path):
    (Q := quotient("quaternions_5_11")).write(path := tmp_path / "ours.graphml")
    graph = nx.read_graphml(path, node_type=int, force_multigraph=True)
    for seen in (graph, Q.to_networkx()):
        assert sorted(map(sorted, seen.edges())) == sorted(map(sorted, Q.edges().tolist()))
        for u, v, edge in seen.edges(data=True):
            end, gluing = u + v - edge["start"], gb.Matrix(edge["gluing"], Q.field)
            assert gluing @ gb.LatticeClass(edge["neighbor"], Q.field) == Q.representative(0, end)[0]
    assert tuple(Q.to_igraph().es["stabilizer_order"]) == Q.stabilizer_orders(1)
    nx.write_graphml(graph, tmp_path / "networkx.graphml")
    igraph.Graph.Read_GraphML(str(path)).write_graphml(str(tmp_path / "igraph.graphml"))
    assert same(gb.read_quotient(tmp_path / "networkx.graphml"), Q)
    assert same(gb.read_quotient(tmp_path / "igraph.graphml"), Q)


def changed(name, change, tmp_path):
    quotient(name).write(path := tmp_path / "quotient.json")
    saved = json.loads(path.read_text())
    del saved["f_vector"]
    change(saved)
    path.write_text(json.dumps(saved))
    return gb.read_quotient(path)


def put(*path):
    def change(saved):
        for key in path[:-2]:
            saved = saved[key]
        saved[path[-2]] = path[-1]

    return change


def without_last_edge(saved):
    for column in (saved["edges"], *saved["edge_attributes"].values()):
        column.pop()


def with_last_edge_twice(saved):
    for column in (saved["edges"], *saved["edge_attributes"].values()):
        column.append(column[-1])
    saved["edge_attributes"]["orbit"][-1] += 1


def without_last_triangle(saved):
    for column in saved["graph"]["cells"][0].values():
        column.pop()


def without_stabilizer(saved):
    saved["vertices"][0] |= {"stabilizer": [], "stabilizer_order": 1}


@pytest.mark.parametrize(
    ("name", "change", "fault"),
    [
        ("quaternions_5_11", put("vertices", 0, "stabilizer_order", 5), "has a stabiliser of the order"),
        ("quaternions_5_11", put("graph", "cocompact", False), "the group is cocompact"),
        ("quaternions_5_11", without_last_edge, "lacks a neighbour"),
        ("quaternions_5_11", without_stabilizer, "folds onto|lacks a neighbour"),
        ("dumbbell", put("edge_attributes", "gluing", 5, [[1, 0], [0, 1]]), "gluing element"),
        ("dumbbell", put("edge_attributes", "neighbor", 0, [[1, 0], [0, 3**9]]), "simplex"),
        ("dumbbell", put("edge_attributes", "inverted", 0, True), "inversions"),
        ("dumbbell", put("graph", "generators", 1, [[1, 1], [0, 1]]), "generator 2 is not in"),
        ("dumbbell", put("graph", "generators", 1, [[1, 0], [0, 1]]), "word in the generators"),
        ("dumbbell", without_last_edge, "leaf"),
        ("dumbbell", with_last_edge_twice, "lies in the orbit of"),
        ("cartwright_steger_3_2", without_last_triangle, "none of the orbits"),
        ("cartwright_steger_3_2", put("graph", "cells", 0, "signs", 0, 0, 0), "signs"),
    ],
)
def test_verify_finds_what_is_wrong(name, change, fault, tmp_path):
    verdict = changed(name, change, tmp_path).verify()
    assert not verdict and any(words in verdict.fault for words in fault.split("|"))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (put("format_version", 99), "upgrade"),
        (put("vertex_count", 6), "vertex_count"),
        (put("graph", "rank", 3), "each dimension"),
        (put("graph", "discrete", False), "lacks its 'witness'"),
        (put("graph", "generators", 7), "the generators"),
        (put("vertices", 0, "id", "a"), "ids"),
        (put("vertices", 0, "stabilizer_order", 0), "stabilizer_order"),
        (put("vertices", 1, "basis", None), "cell 1 of dimension 0"),
        (put("edge_attributes", "gluing", 2, [[1, 1], [1, 1]]), "cell 2 of dimension 1.*singular"),
        (put("edge_attributes", "orbit", 0, 1), "same orbit"),
        (put("edge_attributes", "start", 0, 4), "one of its ends"),
    ],
)
def test_a_broken_file_is_refused(change, message, tmp_path):
    with pytest.raises(gb.GraphbuildError, match=message):
        changed("dumbbell", change, tmp_path)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (put("vertices", 0, "stabilizer", [[[1, 1], [0, 1]]]), "not generate a discrete group"),
        (put("graph", "generators", 1, [[1, 1], [0, 1]]), "not generate a discrete group"),
    ],
)
def test_a_question_to_a_false_quotient_is_refused(change, message, tmp_path):
    Q = changed("dumbbell", change, tmp_path)
    with pytest.raises(gb.GraphbuildError, match=message):
        Q.presentation(), Q.word([[1, 0], [0, 1]])


def test_the_presentation_of_a_false_quotient_is_refused(tmp_path):
    Q = changed("quaternions_3_2", lambda saved: saved["vertices"][1].update(stabilizer=[]), tmp_path)
    with pytest.raises(gb.GraphbuildError, match="do not fit together"):
        Q.presentation()


def test_a_false_witness(cli):
    cli.lines("quotient", "-", "-o", "witness.json", stdin=MODULAR)
    assert cli.json("verify", "witness.json")["valid"]
    for key, value in [("word", "g2"), ("word", "g7"), ("vertex", [[4, 0], [0, 1]]), ("matrix", [[0, 1], [1, 0]])]:
        put("graph", "witness", key, value)(saved := json.loads((cli.folder / "witness.json").read_text()))
        assert cli("verify", "-", stdin=json.dumps(saved)).status == 1 and "witness" in cli.out


def test_the_command_and_the_job(cli):
    report = cli.json("quotient", gb.example("dumbbell"), "-o", "curve.graphml", "-o", "curve.g")
    assert (report["free"], report["genus"], report["covolume"], len(report["free_basis"])) == (True, 2, "5", 2)
    assert cli.json("quotient", "curve.graphml") == report
    job = {"command": "quotient"} | json.loads(gb.example("dumbbell").read_text())
    assert json.loads(json.dumps(gb.run_job(job))).items() >= report.items()
    assert len(cli.json("quotient", "curve.graphml", "--list")["edges"]) == 6
    assert cli.json("quotient", "-", stdin=MODULAR)["witness"]["word"] == "g1"
    assert cli.json("query", "curve.graphml", "homology")["betti_numbers"] == [1, 2]
    assert "not discrete" in cli.refusal("quotient", "-", "-o", "group.g", stdin=MODULAR)
    assert "not prime" in cli.refusal("quotient", "curve.graphml", "--homology", 4)
    assert "mixed fields" in cli.refusal("quotient", "curve.graphml", "--field", "Q_5")


def test_isometry_and_fixed_as_commands(cli):
    axis = ("-", "--field", "Q_3")
    assert cli.json("isometry", *axis, stdin="-5 32\n-8 35")["translation"] == ["0", "2"]
    assert cli.json("isometry", *axis, "--radius", 3, stdin="-5 32\n-8 35")["f_vector"] == [7, 6]
    assert gb.run_job({"command": "isometry", "matrix": [[0, 1], [3, 0]], "field": "Q_3"})["order"] == 2
    assert cli.json("fixed", *axis, stdin="0 -1/3\n1/3 0")["empty"]
    assert cli.json("fixed", *axis, "--projective", "--rows", stdin="0 -1/3\n1/3 0")["vertex_count"] == 1


@pytest.mark.parametrize("name", ["dumbbell", "theta", "lps_5", "quaternions_3_101", "inverted_amalgam", "rank_one"])
def test_a_picture_shows_every_edge_apart(name):
    Q = quotient(name)
    scene = multigraph_scene(graph := Q._multigraph())
    segments = scene.segments("solid")
    touches = [int((np.abs(segments - point).max(axis=2) < 1e-9).sum()) for point in graph.positions()]
    halves = np.repeat(graph._edge_attributes.get("inverted", []), 2) / 2
    assert touches == np.bincount(Q.edges().ravel(), 1 - halves, len(graph)).tolist()
    assert len(np.unique(segments.mean(axis=1).round(6), axis=0)) == len(segments)
    orders = [order for k in range(Q.rank) for order in Q.stabilizer_orders(k) if order > 1]
    assert sorted(int(label.text) for label in scene.labels) == sorted(orders)


def test_pictures_are_written(tmp_path):
    for Q in (quotient("mumford"), gb.quotient(["[1 1; 0 1]"], "Q_2")):
        Q.write(tmp_path / "quotient.tikz")
        assert "tikzpicture" in (tmp_path / "quotient.tikz").read_text()
