import pickle
import random
import re
import subprocess
from collections import Counter
from fractions import Fraction
from itertools import combinations, combinations_with_replacement, product

import numpy as np
import pytest

import graphbuild as gb
from graphbuild.building.hulls import convex_sets
from graphbuild.building.hulls.hull_walk import HullWalk, multisets
from tests.programs import program
from tests.reference import FIELDS, closure_hull, random_lattices

HULLS = {"min": gb.min_hull, "max": gb.max_hull}


def residue_rank(vertex, lattices):
    """dim Σ W_i at a vertex, for the duals: how far the sum of them, each scaled just into it, exceeds z times it."""
    L = vertex.representative.dual()
    total = L.shifted(1)
    for M in lattices:
        total += M.dual().shifted(-gb.relative_position(L, M.dual())[0])
    return L.shifted(1).index - total.index


@pytest.mark.parametrize("field", FIELDS[:7])
def test_mustafin_components_against_the_rank_condition(field, both_ways):
    rng = random.Random(field)
    for d, s in [(1, 2), (2, 4), (3, 1), (3, 3), (3, 4)][: 4 if "C" in field else 5]:
        lattices, expected = random_lattices(rng, field, d, s, spread=1), {}
        subsets = [some for size in range(1, s + 1) for some in combinations(range(s), size)]
        degrees = [k for k in product(range(d), repeat=s) if sum(k) == d - 1]
        for v in closure_hull(lattices, "min"):
            ranks = [(some, residue_rank(v, [lattices[i] for i in some])) for some in subsets]
            if found := [k for k in degrees if all(sum(k[i] for i in some) < r for some, r in ranks)]:
                expected[v] = found
        for limit in (100, 0):
            with gb.limits(tableaux=limit):
                fibre = gb.mustafin(lattices)
                assert {c.vertex: c.multidegrees for c in fibre.components} == expected
            assert {c.vertex for c in fibre.components if c.is_primary} == set(map(gb.LatticeClass, lattices))
            assert sorted(label for c in fibre.components for label in c.labels) == sorted(fibre.hull.labels)


def test_the_multisets_are_in_the_order_of_their_members_beyond_the_first_block():
    for size, s in product(range(5), range(1, 6)):
        every = combinations_with_replacement(range(s), size)
        assert multisets(s, size) == sorted(every, key=lambda k: [i for i in k if i])


def test_the_fibre_of_the_monomial_triangle(cli):
    report = cli.json("mustafin", gb.example("monomial_triangle"), "-o", "fibre.graphml")
    assert report["multidegrees"] == [[[0, 0, 2]], [[0, 1, 1]], [[0, 2, 0]], [[1, 0, 1], [2, 0, 0]], [[1, 1, 0]]]
    assert (report["component_count"], report["primary_count"], report["secondary_count"]) == (5, 3, 2)
    X = gb.read_complex("fibre.graphml")
    assert Counter(X.attributes(i).get("component") for i in range(len(X))) == {"primary": 3, "secondary": 2, None: 30}
    assert [X.attributes(X.index(c["basis"]))["component"] for c in report["components"]] == [
        c["kind"] for c in report["components"]
    ]


def test_too_many_multidegrees_are_left_out(cli):
    path = gb.example("sixteen_lattices")
    report, classes = cli.json("mustafin", path), set(map(gb.LatticeClass, gb.read_lattices(path)))
    assert (report["primary_count"], "multidegrees" in report) == (len(classes), False)
    assert "--max-subsets" in cli.err


PLACES = {"Q_9": "a", "Q[a]/(a^2 + 1) at 2": "a", "Q[a]/(a^2 + 1) at (5, a + 2)": "a", "Q[w]/(2w^2 - 3) at 3": "w"}
PLACES |= {"GF(3)(t) at t^2 + 1": "t", "Q(t) at infinity": "t", "Q(t) at 2t + 1": "t"}


@pytest.mark.parametrize("field", ["Q((z))", "Q_3", "GF(4)((z))", "Q[w]/(2w^2 - 3)((z))", *PLACES])
@pytest.mark.slow
@pytest.mark.parametrize(("command", "extension"), [(["Singular", "-q"], "sing"), (["M2", "--script"], "m2")])
def test_the_scripts_find_the_same_components(field, command, extension, tmp_path):
    if x := PLACES.get(field):
        z = gb.field(field).symbol
        lattices = [
            "[1 0 0; 0 1 0; 0 0 1]",
            f"[1, 0, 0; 0, {z}, 0; 0, 0, {z}^2]",
            f"[1, 0, 0; {x}, {z}, 0; 1, {x}, {z}]",
        ]
    else:
        lattices = random_lattices(random.Random(1), field, 3, 2)
    fibre, path = gb.mustafin(lattices, field), tmp_path / f"fibre.{extension}"
    fibre.write(path)
    assert f"finds {len(fibre.components)} components" in path.read_text()
    words = [program(command[0]), *command[1:], path]
    lines = subprocess.run(words, input="", capture_output=True, text=True, timeout=100).stdout.splitlines()
    found = [sorted(tuple(map(int, k.split(","))) for k in re.findall(r"\((.*?)\)", line)) for line in lines[1:]]
    assert sorted(found) == sorted(c.multidegrees for c in fibre.components)


def test_a_script_is_refused_where_no_program_could_run_it(tmp_path):
    with pytest.raises(gb.GraphbuildError, match="modulo 2147483647"):
        gb.mustafin(["[1 0; 0 1]"], "Q_2147483647").write(tmp_path / "fibre.sing")
    with pytest.raises(gb.GraphbuildError, match=r"needs Z\[a\] to be regular"):
        gb.mustafin(["[1 0; 0 1]"], "Q[a]/(a^2 + 3) at 2").write(tmp_path / "fibre.m2")


@pytest.mark.parametrize("convention", HULLS)
@pytest.mark.parametrize("field", ["Q_2", "GF(3)((z))", "Q((z))"])
def test_coarse_cells_against_the_best_multisets_of_all_simplices(field, convention):
    rng = random.Random(field)
    for d, s in [(1, 2), (2, 1), (2, 5), (3, 3), (3, 5), (4, 4)]:
        lattices = random_lattices(rng, field, d, s)
        walk = HullWalk(lattices, of_duals=convention == "min")
        ks = np.array([np.bincount(k, minlength=s) for k in multisets(s, d)])
        q = np.array([walk.point(k[:-1])[k[-1]] for k in multisets(s, d)])
        X, groups = HULLS[convention](lattices).complex(), {}
        for simplex in (simplex for k in range(X.dimension() + 1) for simplex in X.simplices(k)):
            total = X.coordinates()[list(simplex)].sum(axis=0)
            costs = len(simplex) * q - ks @ total
            middle = [Fraction(int(x), len(simplex)) for x in total]
            groups.setdefault((costs == costs.min()).tobytes(), []).append((len(simplex) - 1, middle))
        dimensions = [max(group)[0] for group in groups.values()]
        for method in ("steps", "tableaux"):
            cells = HULLS[convention](lattices, method=method).cells(coarse=True)
            assert cells.f_vector() == tuple(np.bincount(dimensions))
            found = [
                {cells.cell_at(middle) for _, middle in group[:: len(group) // 3 + 1]} for group in groups.values()
            ]
            assert [cell.dimension() for (cell,) in found] == dimensions
            assert set.union(*found) == set(cells)
        again = [*(gb.LatticeClass(L) for L in reversed(lattices)), lattices[0].shifted(3)]
        assert HULLS[convention](again).cells(coarse=True).f_vector() == cells.f_vector()


def test_every_input_is_a_vertex_of_the_coarse_cells():
    ends, middle = ["[1 0; 0 1]", "[1 0; 0 z^5]"], "[1 0; 0 z^2]"
    assert gb.min_hull(ends).cells(coarse=True).f_vector() == (2, 1)
    assert gb.min_hull([*ends, middle]).cells(coarse=True).f_vector() == (3, 2)


def test_coarse_cells_on_the_command_line(cli):
    path = gb.example("four_planes")
    report = cli.json("hull", path, "--cells", "--coarse", "-o", "cells.json", "-o", "hull.graphml")
    assert report["cell_f_vector"] == [11, 16, 6]
    assert '"cell_f_vector": [11, 16, 6]' in (cli.folder / "cells.json").read_text()
    assert gb.verify(gb.read_complex("hull.graphml"))
    assert "fibers" in cli.refusal("hull", path, "--cells", "--coarse", "--method", "fibers")
    with pytest.raises(gb.GraphbuildError, match="no cell holds"):
        gb.min_hull(gb.read_lattices(path)).cells(coarse=True).cell_at([0, 100, 0, 0])


@pytest.mark.parametrize("convention", HULLS)
@pytest.mark.parametrize("field", FIELDS[:7])
@pytest.mark.parametrize("in_words", [False, True])
def test_convex_sets_against_the_closure(field, convention, in_words, monkeypatch):
    monkeypatch.setattr(convex_sets, "QUICK", 0 if in_words else float("inf"))
    rng = random.Random(field)
    for d, s in [(1, 2), (2, 5), (3, 3)]:
        whole = sorted(closure_hull(random_lattices(rng, field, d, s, spread=1), convention))
        for members in (whole, rng.sample(whole, len(whole) - (len(whole) > 1)), rng.choices(whole, k=5)):
            given = [v.representative.shifted(rng.randint(-2, 2)) for v in rng.sample(members, len(members))]
            classes, found = list(map(gb.LatticeClass, given)), gb.convex(given, convention=convention)
            hull = set(HULLS[convention](given).complex())
            assert bool(found) == found.convex == (hull == set(classes))
            assert found.convex or found.missing in hull - set(classes)
            others = [[u for u in set(classes) if u != v] for v in classes]
            needed = [i for i, v in enumerate(classes) if not (others[i] and v in HULLS[convention](others[i]))]
            assert found.extreme == tuple(i for i in needed if classes.index(classes[i]) == i)


def test_a_large_convex_set_and_a_gap_in_it():
    inputs = gb.random_lattices(6, 3, "Q_3", seed=1, spread=8)
    vertices = gb.min_hull(inputs).complex().vertices()
    found = gb.convex(vertices)
    assert found
    needed = (L for i, L in enumerate(inputs) if L not in gb.min_hull(inputs[:i] + inputs[i + 1 :]))
    assert {vertices[i] for i in found.extreme} == set(map(gb.LatticeClass, needed))
    gap = vertices.pop(next(i for i in range(len(vertices) // 2, len(vertices)) if i not in found.extreme))
    assert gb.convex(vertices).missing == gap


def test_far_classes_are_refuted_without_their_hull(cli):
    report = cli.json("convex", "-", stdin="[1 0 0; 0 1 0; 0 0 1]\n\n[1 0 0; 0 z^500000 0; 0 0 z^999999]")
    assert (report["convex"], report["extreme"], len(report["missing"])) == (False, [0, 1], 3)
    assert "mixed ranks" in cli.refusal("convex", "-", stdin="[1 0; 0 z]\n\n[z]")


def test_coarse_cells_can_be_sent_to_another_process():
    cells = gb.min_hull(gb.read_lattices(gb.example("monomial_triangle"))).cells(coarse=True)
    copy = pickle.loads(pickle.dumps(cells))
    assert list(copy) == list(cells)
    assert copy.cell_at(cells[-1].interior_point()) == cells[-1]


@pytest.mark.parametrize("command", [["mustafin"], ["hull", "--cells", "--coarse"]])
def test_in_rank_two_the_hull_is_written_as_a_tree(cli, tmp_path, command):
    (tmp_path / "three.txt").write_text("[1 0; 0 1] [1 0; 0 z^2] [1 0; z z^3]")
    cli(*command, "three.txt", "-o", "tree.nwk")
    assert (tmp_path / "tree.nwk").read_text() == "(L1:1,L2:1,L3:2);\n"
