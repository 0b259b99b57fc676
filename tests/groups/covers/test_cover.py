import gzip
import json
import pickle
import random
from fractions import Fraction
from functools import cache, reduce
from pathlib import Path

import numpy as np
import pytest

import graphbuild as gb
from graphbuild.groups.complex_of_groups import sign


def example(name):
    return gb.read_matrices(gb.example(name))


def hurwitz(p):
    """The generators of lps(p), with the units of Hurwitz's order and 1 + i: stabilisers of order 24."""
    G = gb.lps_group(p)
    a, y = gb.element("a", G.field), {3: 1, 5: 0}[p]
    one, i, j = (gb.Matrix(rows, G.field) for rows in ([[1, 0], [0, 1]], [[a, y], [y, -a]], [[0, 1], [-1, 0]]))
    return [*G.generators, one + i, one + i + j + i @ j]


def with_torus(d, q):
    """The generators of Cartwright and Steger, and a unit of GF(q^d) that permutes them. It turns simplices."""
    G = gb.cartwright_steger_group(d, q)
    return [*G.generators, G._powers[1]]


CASES = {
    "a Schottky group": (lambda: example("dumbbell"), 7, "point"),
    "torsion and inversions": (lambda: hurwitz(3), 5, "point"),
    "a principal subgroup": (lambda: hurwitz(5), 3, "principal"),
    "a composite level": (lambda: hurwitz(5), "3 * (3 + 2*a)", "flag"),
    "a prime power": (lambda: hurwitz(5), 9, "point"),
    "turned triangles": (lambda: example("mumford"), "(7, a - 3)", "point"),
    "a function field": (lambda: with_torus(2, 3), "z^2 + 1", "point"),
}


@cache
def cover(name):
    generators, level, subgroup = CASES[name]
    return gb.quotient(generators(), level=level, subgroup=subgroup)


def shape(Q):
    cells = [sorted(zip(c.orders.tolist(), c.turns.tolist(), strict=True)) for c in Q._cells]
    return cells, Q.betti_numbers(), Q.is_cocompact


# Folding the generators of a subgroup takes seconds in rank 3.
FOLDED = [pytest.param(name, marks=[pytest.mark.slow] * (name == "turned triangles")) for name in CASES]


@pytest.mark.parametrize("name", FOLDED)
def test_a_cover_is_the_quotient_by_its_generators(name):
    X = cover(name)
    assert shape(X) == shape(gb.quotient(X.subgroup_generators()))
    assert sum(Fraction(1, n) for n in X.stabilizer_orders()) == X.index * X.base.covolume()


@pytest.mark.parametrize("name", CASES)
def test_cells_faces_and_stabilisers_are_those_of_the_representatives(name):
    check_cells(cover(name), 2)


def check_cells(X, count):
    rng, generators = random.Random(0), X.subgroup_generators()
    for k, cells in enumerate(X._cells):
        for cell in rng.sample(range(len(cells.orders)), min(len(cells.orders), count)):
            simplex, stabilizer = X.representative(k, cell), X.stabilizer(k, cell)
            assert all(g in X and {g @ v for v in simplex} == set(simplex) for g in stabilizer)
            assert bool(stabilizer) == (cells.orders[cell] > 1)
            g = reduce(gb.Matrix.__matmul__, rng.choices(generators, k=2))
            moved = [g @ v for v in rng.sample(simplex, k + 1)]
            found, element, matching = X._home(moved)
            assert found == cell and element in X and [element @ v for v in moved] == [simplex[i] for i in matching]
            for i in range(k + 1 if k else 0):
                face, _, matching = X._home(simplex[:i] + simplex[i + 1 :])
                assert face == cells.faces[cell, i]
                assert X._cells[k - 1].reversed()[face] or sign(matching) * (-1) ** i == cells.signs[cell, i]


@pytest.mark.slow
def test_turned_simplices_in_rank_four():
    X = gb.quotient(with_torus(4, 2), level="z^2 + z + 1", subgroup="point")
    assert X._cells[3].reversed().any() and X.betti_numbers()[:3] == (1, 0, 0)
    check_cells(X, 10)


@pytest.mark.parametrize("subgroup", ["principal", "point"])
def test_membership_is_the_congruence(subgroup, both_ways):
    generators, rng = [gb.Matrix(g, "Q_3") for g in ([[-5, 32], [-8, 35]], [[-13, 80], [-8, 43]])], random.Random(1)
    X, answers = gb.quotient(generators, level=20, subgroup=subgroup), set()
    for _ in range(40):
        g = reduce(gb.Matrix.__matmul__, rng.choices(generators, k=3)) ** rng.choice([1, 6, 10])
        a, b, c, d = (x.fraction()[0][0] for row in g.normalized().rows for x in row)
        is_congruent = c % 20 == 0 and (subgroup == "point" or b % 20 == (a - d) % 20 == 0)
        assert (g * "7/20" in X) == is_congruent
        answers.add(is_congruent)
    assert answers == {True, False} and [[1, 20], [0, 1]] not in X


@pytest.mark.parametrize("subgroup", ["principal", "point"])
def test_reduction_in_a_tree_tells_the_orbits_apart_also_outside_the_core(subgroup):
    generators = ["[0 1; 1 0]", "[-1 0; 0 1]", "[1 0; 0 3]"]
    X = gb.quotient(generators, "Q_3", level=5, subgroup=subgroup)
    folded, pairs = gb.quotient(X.subgroup_generators()), set()
    for v in gb.Ball("Q_3", 2, 3).vertices():
        representative, g = X.reduce(v)
        assert g in X and g @ v == representative
        pairs.add((representative, folded.reduce(v)[0]))
    assert len(pairs) == len({a for a, _ in pairs}) == len({b for _, b in pairs}) > X.count_vertices()


@pytest.mark.parametrize(("name", "level"), [("lps(5)", 3), ("gl(2, 2)", "T^3")])
def test_reduction_gives_the_representatives_of_the_cells(name, level):
    X = gb.quotient(gb.named_group(name), level=level, subgroup="point")
    assert all(X.reduce(v := X.representative(0, n)[0])[0] == v for n in range(X.count_vertices()))


def test_a_presentation_and_words():
    X = cover("a Schottky group")
    basis = X.free_basis()
    assert len(basis) == X.betti_numbers()[1] == X.index + 1
    letters = dict(enumerate(X.base.generators, 1))
    product = reduce(gb.Matrix.__matmul__, (letters[abs(k)] ** (k // abs(k)) for k in X.word(basis[-1])))
    assert product.normalized() == basis[-1].normalized()
    assert len(X.presentation().generators) == len(basis)
    with pytest.raises(gb.GraphbuildError, match="not in the group"):
        X.word(next(g for g in X.base.generators if g not in X))


def test_the_level_one_and_the_trivial_group():
    assert shape(gb.quotient(example("mumford"), level=1)) == shape(gb.quotient(example("mumford")))
    assert gb.quotient([[[2, 0], [0, 2]]], "Q_3", level=5).f_vector() == (1, 0)


@pytest.mark.parametrize(
    ("name", "level"), [("cartwright-steger(2, 3)", "y^2 + 1"), ("gl(2, 2)", "T^4"), ("quaternion(3, 11)", 7)]
)
def test_a_cover_is_pickled(name, level):
    X = gb.quotient(gb.named_group(name), level=level, subgroup="point")
    Y = pickle.loads(saved := pickle.dumps(X))
    assert Y.facts() == X.facts() and Y._home(Y.representative(1, 7))[::2] == (7, (0, 1))
    assert b"graphbuild." not in saved


def test_a_flag_complex_is_written_and_asked(cli):
    cli.lines("quotient", "--group", "lps(5)", "--level", 13, "-o", "x.graphml", "-o", "x.npz", "-o", "x.edgelist")
    assert cli.json("query", "x.graphml", "homology") == {"betti_numbers": [1, 4369]}
    assert np.bincount(np.loadtxt("x.edgelist", int).ravel()).tolist() == [6] * 2184


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--group lps(5) --level 15", "must be prime to 5"),
        ("--group lps(5) --level 0", "must not be zero"),
        ("--group lps(5) --level 2.5", "must be an integer"),
        ("--group lps(5) --level 6", "must be odd"),
        ("--group lps(5) --level y", "no variable 'y'"),
        ("--group lps(5) --subgroup flag", "needs a level"),
        ("--group lps(5) --field Q_5", "mixed fields"),
        ("--group lps(5) --level 1009", "an index of 513,621,360 to 1,027,242,720"),
        ("--group lps(5) --level 1000003 --subgroup point --max-vertices 1000", "an index of 1,000,004,"),
        ("--group lps(3989) --level 101", "at least 1,027,624,500 edges"),
        ("--group quaternion(2,100003) --level 101", "the cover has at least"),
        ("--group cartwright-steger(3,43) --level y+2 --subgroup point", "cells of dimension 2"),
        ("--group gl(2,2) --level T^23+T^5+1 --subgroup unipotent", "an index of 70,368,744,177,663,"),
        ("--group lps(13) --level 17 --max-simplices 17000", "at least 17,136 edges"),
        ("dumbbell.json --level 1009", "at least 2,568,106,800 vertices"),
        ("dumbbell.json --level 1000003 --subgroup point", "up to 5,000,020 vertices"),
        ("--group lps(5) --level 10^60+7", "past the limit of 128"),
        ("--group cartwright-steger(3,2) --level y^4+y+1", "an index of 1,425,715,200 to"),
        ("--group cartwright-steger(3,2) --level y^2", "must be prime to y"),
        ("--group cartwright-steger(3,2) --level y^2+1", "must be prime to y + 1"),
        ("--group cartwright-steger(3,2) --level z^2+z+1", "'z'"),
        ("--group gl(2,3) --level 5", "a polynomial in T"),
        ("--group gl(2,3) --level T+1/T", "must be a polynomial"),
        ("dumbbell.json --level 9", "must be prime to 3"),
        ("dumbbell.json --group lps(5)", "give one input"),
        ("--level 7", "give one input"),
        ("axis.json --level 10", "no reduction modulo 2"),
    ],
)
def test_bad_levels_are_refused(cli, arguments, message):
    (cli.folder / "dumbbell.json").write_text(gb.example("dumbbell").read_text())
    (cli.folder / "axis.json").write_text('{"field": "Q_3", "matrices": [[[6, 0], [0, 1]]]}')
    assert message in cli.refusal("quotient", *arguments.split())


def test_a_group_that_is_not_discrete_is_an_answer_at_any_level():
    with pytest.warns(gb.GraphbuildWarning, match="not discrete"):
        assert not gb.quotient([[[1, 1], [0, 1]]], "Q_3", level=5).is_discrete


def test_generators_alone_do_not_know_y():
    with pytest.raises(gb.GraphbuildError, match="variable of the entries"):
        gb.quotient(gb.cartwright_steger_group(2, 3).generators, level="y^2 + y + 2", subgroup="point")
    assert gb.quotient([[["y", 0], [0, 1]]], "GF(3)((z))", level="y^2 + 1").index == 4


@pytest.mark.parametrize("name", ["lps(5)", "quaternion(2, 3)", "gl(2, 2)", "cartwright-steger(2, 3)"])
def test_a_number_of_5000_digits_is_refused(name):
    with pytest.raises(gb.GraphbuildError, match="the level '1000"):
        gb.quotient(name, level=10**5000 + 1)
    with pytest.raises(gb.GraphbuildError, match="the Hecke prime '1000"):
        gb.hecke_polynomial(gb.quotient(name), 10**5000 + 1)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("cartwright-steger(2, 3)", ["--level", "y^2 + 2*y + 2"]),
        ("quaternion(2, 7)", ["--level", 15]),
        ("lps(5)", ["--level", 13, "--subgroup", "point", "--hecke", 3]),
    ],
)
def test_the_file_of_a_named_group_has_its_levels(cli, name, options):
    cli.lines("group", name, "-o", "group.json")
    cli.lines("quotient", "--group", name, "-o", "saved.json")
    by_name = cli.json("quotient", "--group", name, *options)
    assert cli.json("quotient", "group.json", *options) == cli.json("quotient", "saved.json", *options) == by_name


def test_a_level_in_y_needs_the_name_or_entries_in_y(cli):
    saved = cli.json("group", "cartwright-steger(2, 3)")
    in_z = cli.json("quotient", "-", "--level", "z^2 + 2*z + 2", stdin=json.dumps(saved))
    assert in_z["index"] == 24
    for changed in ({key: saved[key] for key in ("field", "matrices")}, saved | {"matrices": saved["matrices"][:2]}):
        assert "variable of the entries" in cli.refusal(
            "quotient", "-", "--level", "y^2 + 1", stdin=json.dumps(changed)
        )
    in_y = json.dumps({"field": saved["field"], "matrices": saved["matrices"]}).replace("z", "y")
    assert cli.json("quotient", "-", "--level", "y^2 + 2*y + 2", stdin=in_y) == in_z


def test_a_principal_cover_of_release_1_2_stays_the_scalar_one(tmp_path):
    folder, X = Path(__file__).parents[2] / "version_1_2", gb.quotient("gl(2, 2)", level="T^2", subgroup="scalar")
    pickles = pickle.loads(gzip.decompress((folder / "results.pickle.gz").read_bytes()))["fresh"]
    old = [pickle.loads(pickles[name]) for name in ("principal of gl", "saved cusps")]
    for Y in (*old, gb.read_quotient(folder / "scalar_cover_1_2.json")):
        assert (Y._title, Y.facts()) == (X._title, X.facts())
    (output := tmp_path / "results.jsonl").write_bytes((folder / "scalar_batch_1_2.jsonl").read_bytes())
    for _ in range(2):
        done, new = gb.run_batch(
            [job := {"command": "quotient", "group": "gl(2, 2)", "level": "T^2"}] * 2, None, output
        )
        assert done.items() >= gb.run_job(job | {"subgroup": "scalar"}).items()
        assert (done["index"], new["subgroup"], new["index"]) == (24, "principal", 48)
    gb.quotient("gl(2, 2)", level="T^2").write(tmp_path / "new.graphml")
    assert (
        gb.read_quotient(tmp_path / "new.graphml").facts().items() >= {"subgroup": "principal", "free": False}.items()
    )


def test_a_saved_cover_says_what_it_lacks(cli):
    cli.lines("quotient", "--group", "cartwright-steger(3, 2)", "--level=y^2+y+1", "--subgroup=point", "-o", "x.json")
    assert "needs the types" in cli.refusal("quotient", "x.json", "--spectrum")
    assert "no generators" in cli.refusal("quotient", "x.json", "--level", "z + 1")
