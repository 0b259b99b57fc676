"""The choice of method: that it depends on the input alone, and that no kind of input falls off a cliff."""

import logging
import random

import pytest

import graphbuild as gb
from graphbuild.building.hulls import convex_hull
from graphbuild.fields.cutoff.reduction import FIRST_PRIME
from tests.building.hulls.test_steps import shape
from tests.reference import FIELDS, random_lattices

HULLS = {"min": gb.min_hull, "max": gb.max_hull}
both_hulls = pytest.mark.parametrize("convention", HULLS)


@pytest.fixture
def said(caplog):
    """Takes some work, and gives its result and what was said about hulls meanwhile."""
    caplog.set_level(logging.INFO, "graphbuild.building.methods")

    def run(work):
        caplog.clear()
        return work(), [text.partition(": ")[2] for text in caplog.messages if text.startswith("hull")]

    return run


def diagonal(field, exponents):
    return [gb.Lattice(gb.Matrix.identity(len(row), field).shifted(row)) for row in exponents]


def test_the_same_call_takes_the_same_way_whatever_ran_before(said):
    lattices = gb.random_lattices(4, 5, "Q_3", seed=1)
    first = said(gb.min_hull(lattices).count_vertices)
    for seed in range(30):
        gb.min_hull(gb.random_lattices(4, 5, "Q_3", seed=seed)).polytope()
    assert said(gb.min_hull(lattices).count_vertices) == first
    assert first[1] == ["by 35 tableaux, in machine words"]


def test_verbose_says_the_method_on_standard_error(cli):
    quiet = cli.lines("hull", gb.example("three_lattices"))
    assert cli.err == ""
    assert cli.lines("hull", gb.example("three_lattices"), "--verbose") == quiet
    assert cli.err == "graphbuild: hull of 3 distinct lattices in K^3 over Q((z)): by 6 tableaux, in exact arithmetic\n"


@pytest.mark.parametrize(
    ("field", "exponents", "count"),
    [
        ("Q_2147483659", [[0, 0, 0, 0], [0, 0, 0, 6000]], 6001),
        ("Q_2305843009213693951", [[0, 0, 0], [0, 1500, 1500], [0, 0, 1500]], 1501 * 1502 // 2),
        ("GF(1073741824)((z))", [[0, 0, 0, 0], [0, 12, 12, 12], [0, 0, 12, 12], [0, 0, 0, 12]], 13 * 14 * 15 // 6),
    ],
)
def test_long_words_and_large_residue_fields_stay_exact(said, field, exponents, count):
    found, ways = said(gb.min_hull(diagonal(field, exponents)).count_vertices)
    assert found == count and len(ways) == 1 and ways[0].endswith("in exact arithmetic")


@both_hulls
@pytest.mark.parametrize("field", ["Q_2", "GF(4)((z))", "Q((z))"])
def test_a_window_does_not_list_the_hull(said, field, convention, tmp_path):
    rng = random.Random(1)
    exponents = [[rng.randrange(40) for _ in range(4)] for _ in range(14)]
    lattices = diagonal(field, exponents)
    # In an apartment, intersections take the greater exponents and sums the lesser.
    P = gb.TropicalPolytope(exponents, "max" if convention == "min" else "min")
    with gb.limits(vertices=300, tableaux=100):
        X, ways = said(lambda: HULLS[convention](lattices).complex(2, lattices[3]))
        X.write(tmp_path / "window.json")
        assert set(X) == set(map(gb.LatticeClass, diagonal(field, P.lattice_points(2, exponents[3]).tolist())))
        assert X.vertex(X.index("L4")) == gb.LatticeClass(lattices[3])
        with pytest.raises(gb.LimitError):
            HULLS[convention](lattices).count_vertices()
    assert ways == ["by steps from the centre to the radius 2"]
    assert gb.read_complex(tmp_path / "window.json").vertices() == X.vertices()


@both_hulls
@pytest.mark.parametrize("field", FIELDS[:7])
def test_windows_by_steps_against_those_of_the_polytope(field, convention):
    rng = random.Random(field)
    for d, s in [(1, 2), (2, 3), (3, 5), (4, 3)]:
        lattices = random_lattices(rng, field, d, s)
        whole = HULLS[convention](lattices, method="tableaux")
        for radius, center in enumerate([lattices[0], rng.choice(whole.complex().vertices()), None]):
            X, Y = HULLS[convention](lattices, method="steps").complex(radius, center), whole.complex(radius, center)
            assert (shape(X), X.vertices(), X._vertex_set.inputs) == (shape(Y), Y.vertices(), Y._vertex_set.inputs)


@both_hulls
def test_a_window_whose_coefficients_the_first_prime_divides(convention):
    c = FIRST_PRIME
    lattices = ["[1 0 0; 0 1 0; 0 0 1]", "[1 0 0; 0 z^2 0; 0 0 z^4]", f"[1 0 0; {c} z^2 0; {c} 0 z^4]"]
    X, Y = (HULLS[convention](lattices, method=method).complex(2, lattices[2]) for method in ("steps", "fibers"))
    assert set(X) == set(Y)


@both_hulls
@pytest.mark.parametrize("field", ["Q_3", "GF(2)((z))", "Q((z))"])
def test_repeated_inputs_against_the_hull_that_does_not_notice_them(said, field, convention, monkeypatch):
    rng = random.Random(field)
    for d, which in [(1, [0, 0]), (2, [0, 1, 0]), (3, [0, 0, 1, 2, 1, 0]), (3, [0, 1, 2, 3, 4, 2])]:
        distinct = random_lattices(rng, field, d, max(which) + 1, spread=1)
        given = [gb.LatticeClass(distinct[i]).representative.shifted(rng.randint(-3, 3)) for i in which]
        given[0] = distinct[0]
        ours = HULLS[convention](given)
        with monkeypatch.context() as patch:
            patch.setattr(convex_hull, "class_numbers", lambda lattices: list(range(len(lattices))))
            plain = HULLS[convention](given)
        assert ours._has_repeats and not plain._has_repeats
        for window in [(), (1, given[-1])]:
            X, Y = ours.complex(*window), plain.complex(*window)
            assert (shape(X), X.vertices(), X._vertex_set.inputs) == (shape(Y), Y.vertices(), Y._vertex_set.inputs)
            assert ours.count_vertices(*window) == len(Y) and [X.index(v.basis) for v in Y] == list(range(len(Y)))
            assert [X.index(v) for v in X] == list(range(len(X)))
        assert ours.polytope().generators == plain.polytope().generators and ours.dimension() == plain.dimension()
        assert ours.cells(coarse=True).f_vector() == plain.cells(coarse=True).f_vector()
        assert all(v in ours.membrane() for v in X) and gb.verify(ours.complex(), convention)


@both_hulls
@pytest.mark.parametrize("field", ["Q_2", "Q((z))"])
def test_a_tree_with_many_leaves_against_its_polytope(said, field, convention):
    distinct = gb.random_lattices(30, 2, field, seed=1, spread=6)
    for lattices in distinct, [*distinct[:9], distinct[4].shifted(3), *distinct[9:]]:
        hull = HULLS[convention](lattices)
        (X, ways), Y = said(hull.complex), hull.polytope().complex()
        assert ways[0] == "as a tree, from their distances"
        assert shape(X) == shape(Y) and (hull.count_vertices(), hull.dimension()) == (len(Y), 1)
        assert list(map(X.vertex, hull.labels)) == list(map(gb.LatticeClass, lattices))


def test_many_copies_cost_no_tableaux():
    lattices = gb.random_lattices(3, 6, "Q_3", seed=1, spread=9)
    with gb.limits(tableaux=21):
        assert gb.min_hull(lattices * 50, method="tableaux").count_vertices() == gb.min_hull(lattices).count_vertices()


def test_a_coordinate_that_the_others_generate_is_not_swept():
    n = 5000
    P = gb.TropicalPolytope([[0, 0, 0, 0, 0], [0, n, n, n, n], [0, 0, n, 0, n // 2]])
    with gb.limits(steps=10**6):
        assert P.count_lattice_points() == (n + 1) * (n + 2) // 2
