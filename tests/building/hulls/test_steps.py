import pickle
import random
import re

import pytest

import graphbuild as gb
from graphbuild.building import methods
from graphbuild.building.cutoff import steps
from graphbuild.building.cutoff.blocks import Blocks
from graphbuild.building.hulls import word_walk
from graphbuild.building.hulls.hull_walk import HullWalk, multiset_rows, multisets
from graphbuild.core.cores import threads
from graphbuild.fields.cutoff.reduction import FIRST_PRIME
from graphbuild.tropical.polytopes import listed
from tests.reference import FIELDS, PLACES, cliques_of, random_lattices, random_matrix

WIDE = ["Q_2147483647", "Q_1000000000039", "GF(2147483647)((z))"]
both_hulls = pytest.mark.parametrize("hull", [gb.min_hull, gb.max_hull])


def shape(X):
    return X.coordinates().tolist(), X.edges().tolist(), X.f_vector()


@pytest.mark.parametrize("field", FIELDS + WIDE)
def test_steps_and_the_walk_in_words_against_the_exact_walk(field, both_ways):
    rng = random.Random(field)
    for d, s in [(1, 2), (2, 1), (2, 5), (3, 3), (4, 2), (3, 5)][: 4 if "w" in field else 6]:
        lattices = random_lattices(rng, field, d, s, spread=12 if field in ("Q_2", "Q_3") else 1)
        for hull, of_duals in (gb.min_hull, True), (gb.max_hull, False):
            walk = HullWalk(lattices, of_duals)
            generators = [tuple(x - q[0] for x in q) for q in map(walk.point, multisets(s, d - 1))]
            found = word_walk.generators_in_words(Blocks(lattices, of_duals), multiset_rows(s, d - 1))
            assert list(map(tuple, found.points.tolist())) == generators
            stepped = hull(lattices, method="steps")
            assert list(stepped.polytope().generators) == generators
            assert shape(stepped.complex()) == shape(gb.TropicalPolytope(generators).complex())


@both_hulls
@pytest.mark.parametrize("field", ["Q_2", "GF(4)((z))", "Q((z))", "C((z))", "Q_3[a]/(a^3 - 3)", *PLACES])
def test_a_hull_past_the_limit_on_tableaux_is_a_whole_hull(hull, field):
    lattices = gb.random_lattices(5, 3, field, seed=3, spread=2)
    with gb.limits(tableaux=2):
        ours = hull(lattices)
        X, cells, membrane, window = ours.complex(), ours.cells(), ours.membrane(), ours.complex(1, lattices[2])
    theirs = hull(lattices, method="tableaux")
    Y = theirs.complex()
    assert (shape(X), X.vertices(), ours.dimension()) == (shape(Y), Y.vertices(), theirs.dimension())
    assert [X.index(label) for label in ours.labels] == [Y.index(L) for L in lattices]
    assert sorted(ours.polytope().generators) == sorted(set(theirs.polytope().generators))
    assert cells.f_vector() == theirs.cells().f_vector()
    assert shape(window) == shape(theirs.complex(1, lattices[2]))
    assert all(v in ours and v in membrane for v in Y)
    strangers = gb.random_lattices(6, 3, field, seed=4, spread=1)
    assert [L in ours for L in strangers] == [L in theirs for L in strangers]
    assert gb.verify(X, ours.convention)
    assert pickle.loads(pickle.dumps(ours)).complex().vertices() == X.vertices()


@pytest.mark.parametrize(
    ("hull", "field", "d", "s", "spread", "f_vector"),
    [
        (gb.min_hull, "Q_3", 10, 8, 1, (24, 111, 202, 162, 48)),
        (gb.min_hull, "Q_3", 16, 16, 1, (72, 603, 1858, 2670, 1824, 480)),
        (gb.min_hull, "Q((z))", 8, 5, 3, (46, 229, 396, 280, 68)),
    ],
)
def test_large_ranks(hull, field, d, s, spread, f_vector):
    assert hull(gb.random_lattices(s, d, field, seed=1, spread=spread)).complex().f_vector() == f_vector


@both_hulls
@pytest.mark.parametrize("field", ["Q_5", "GF(2)((z))", "Q((z))"])
def test_the_bases_in_a_large_rank_are_those_of_the_hull(hull, field):
    result = hull(gb.random_lattices(3, 6, field, seed=1, spread=2), method="steps")
    assert gb.verify(result.complex(), result.convention)


@both_hulls
def test_a_coefficient_that_the_first_primes_divide(hull):
    c = FIRST_PRIME * 268435367 * 268435361
    lattices = ["[1 0 0; 0 1 0; 0 0 1]", "[1 0 0; 0 z^2 0; 0 0 z^4]", f"[1 0 0; {c} z^2 0; {c} 0 z^4]"]
    X, Y = (hull(lattices, method=method).complex() for method in ("steps", "fibers"))
    assert sorted(X) == sorted(Y)
    assert len(X) > hull([text.replace(str(c), "0") for text in lattices]).count_vertices()


def test_the_output_does_not_depend_on_the_threads(monkeypatch, both_ways):
    for module in (steps, word_walk, listed):
        monkeypatch.setattr(module, "_SLICE", 300)
    lattices, results = gb.random_lattices(7, 3, "Q_3", seed=1, spread=4), []
    for count in (1, 2, 5):
        with threads(count):
            X = gb.min_hull(lattices, method="steps").complex()
            found = word_walk.generators_in_words(Blocks(lattices, True), multiset_rows(7, 2))
            results.append((shape(X), found.points.tolist()))
    assert results[0] == results[1] == results[2]
    assert results[0][0] == shape(gb.min_hull(lattices, method="tableaux").complex())


def test_steps_give_way_to_the_walk_on_a_huge_hull():
    lattices = gb.random_lattices(12, 4, "Q_3", seed=1, spread=150)
    with gb.limits(vertices=1000):
        window = gb.min_hull(lattices).complex(radius=1)
        assert shape(window) == shape(gb.min_hull(lattices, method="tableaux").complex(radius=1))
        with pytest.raises(gb.LimitError, match="at least 1,001 vertices, past the limit of 1,000; raise"):
            gb.min_hull(lattices, method="steps").count_vertices()


def test_simplices_from_the_points_alone(both_ways):
    for seed in range(8):
        P = gb.TropicalPolytope(gb.random_points(5, 2 + seed % 4, seed=seed, spread=4))
        X = listed.listed_complex(P.lattice_points(), P.size)
        assert shape(X) == shape(P.complex())
        assert sorted(X.facets()) == cliques_of(X)[1]


@pytest.mark.parametrize("field", FIELDS[:7] + WIDE[:2])
def test_the_window_of_a_membrane_by_steps_against_the_walk_along_flats(field, monkeypatch):
    rng = random.Random(field)
    monkeypatch.setattr(methods, "_FEW_VERTICES", 0)
    for d, n, radius in [(1, 2, 1), (2, 5, 4), (3, 6, 2), (4, 6, 1), (3, 4, 3)]:
        M = gb.Membrane(random_matrix(rng, field, d, n))
        center = M.retract(gb.Lattice(random_matrix(rng, field, d)))
        plain = gb.TropicalLinearSpace(M.valuated_matroid).complex(radius, M.psi(center))
        assert shape(M.complex(radius, center)) == shape(plain)
        assert M.count_vertices(radius, center) == len(plain)


def test_a_window_whose_columns_meet_the_first_prime(monkeypatch):
    monkeypatch.setattr(methods, "_FEW_VERTICES", 0)
    P = FIRST_PRIME
    M = gb.Membrane([[1, 0, 0, 1, P, 1], [0, 1, 0, P, "z", 1], [0, 0, 1, "z", P, f"{P} + z"]])
    assert shape(M.complex(2)) == shape(gb.TropicalLinearSpace(M.valuated_matroid).complex(2))


def test_many_vertices_in_one_apartment_are_written_by_their_columns(tmp_path):
    g = gb.Matrix([[1, 2, 3], [4, 5, 7], [2, 1, 2]], "Q_3")
    X = gb.min_hull([g.shifted(exponents) for exponents in ([0, 0, 0], [0, 30, 30], [0, 0, 30])]).complex()
    X.write(tmp_path / "hull.graphml")
    Y = gb.read_complex(tmp_path / "hull.graphml")
    assert Y.vertices() == X.vertices()
    assert max(len(digits) for i in range(len(Y)) for digits in re.findall(r"\d+", Y.attributes(i)["basis"])) <= 2
