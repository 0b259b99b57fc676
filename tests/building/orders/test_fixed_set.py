import json
import math
import pickle
import random
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from itertools import product

import numpy as np
import pytest

import graphbuild as gb
from graphbuild.building.orders import stacks
from tests.reference import FIELDS, edges_by_distance, edges_of, random_entry, random_matrix, reflections

FINITE = [K for K in FIELDS if gb.field(K).residue_size]
TURN = [[0, -1], [1, 0]]


def keeps(matrices, lattice):
    return all(column in lattice for g in matrices for column in (g @ lattice.basis).columns)


def every_neighbour_tried(matrices, center, radius):
    found, sphere = {center}, {center}
    for _ in range(radius):
        near = {w for v in sphere for w in gb.neighbors(v)} - found
        found |= (sphere := {w for w in near if keeps(matrices, w._member)})
    return found


def elliptic(rng, field, d, s):
    """Matrices that fix some lattice, and often many."""
    K, M = gb.field(field), random_matrix(rng, field, d, spread=1)
    z = K.symbol

    def entry(shift):
        x = gb.element(random_entry(rng, field, 0), K)
        return x.shifted(shift + rng.choice([0, 0, 1, 2])) if rng.random() < 0.8 else gb.element(z, K) ** 3

    rows = ([[entry(rng.choice([0, 1]) * (i > j)) for j in range(d)] for i in range(d)] for _ in range(s))
    return [M @ gb.Matrix(g, K) @ M.inverse() for g in rows]


def path(n):
    return [(i, i + 1) for i in range(n - 1)]


@pytest.mark.parametrize("field", FINITE)
@pytest.mark.parametrize("seed", range(6))
def test_windows_agree_with_trying_every_neighbour(field, seed):
    rng = random.Random(f"{field} {seed}")
    d = 4 if seed == 5 and gb.field(field).residue_size == 2 else 2 + seed % 2
    matrices, radius = elliptic(rng, field, d, rng.randint(1, 3)), 5 - d
    region = gb.fixed(matrices)
    center = rng.choice(region.complex(1).vertices())
    X = region.complex(radius, center)
    expected = every_neighbour_tried(matrices, center, radius)
    assert len(X) == len(expected)
    assert set(X) == expected
    assert X.vertex(0) == center
    assert [X.index(v) for v in X] == list(range(len(X)))
    assert all(v in region for v in X)
    assert [w in region for w in gb.neighbors(center)] == [w in X for w in gb.neighbors(center)]
    assert edges_of(X) == (edges_by_distance(X) if len(X) < 30 else edges_of(gb.induced_complex(X.vertices())))


@pytest.mark.parametrize("field", FIELDS)
@pytest.mark.parametrize("seed", range(4))
def test_a_set_is_empty_when_a_product_has_a_negative_slope(field, seed):
    """For d = 2, Serre: two elliptic matrices share a class unless their product has none."""
    rng = random.Random(f"{field} {seed}")
    g, h = (elliptic(rng, field, 2, 1)[0] for _ in range(2))
    region = gb.fixed([g, h])
    assert region.is_empty() == (gb.fixed([g @ h]).slopes()[0][0] < 0)
    assert region.is_empty() or keeps([g, h], region.default_center()._member)


def test_the_last_step_towards_a_fixed_lattice_is_taken():
    shift = [[Fraction(1, 2) * (i == j + 1) for j in range(5)] for i in range(5)]
    assert gb.distance(gb.fixed([shift], "Q_2").default_center(), gb.Lattice.standard(5, "Q_2")) == 4
    for corner, is_empty in ((16, False), (8, True)):
        shift[0][4] = corner
        assert gb.fixed([shift], "Q_2").is_empty() == is_empty


@pytest.mark.parametrize("field", FINITE)
def test_the_default_centre_is_a_nearest_class(field):
    region = gb.fixed(elliptic(random.Random(field), field, 3, 2))
    standard = gb.Lattice.standard(3, field)
    assert gb.distance(region.default_center(), standard) == min(gb.distance(v, standard) for v in region.complex(1))


@pytest.mark.parametrize(("n", "p", "count"), [(3, 2, 1), (3, 3, 2), (4, 2, 3), (9, 3, 3), (10, 5, 2), (16, 2, 5)])
def test_the_symmetric_group_has_a_lattice_for_each_divisor(n, p, count):
    assert gb.fixed(reflections(path(n - 1)), f"Q_{p}").count_vertices() == count


@pytest.mark.parametrize(
    ("arrows", "at_2", "at_3"),
    [
        ([*path(5), (3, 4)], 3, 1),  # B_5: the cubic lattice, D_5 and its dual
        ([*path(4), (2, 4)], 3, 1),  # D_5: the same
        ([*path(5), (3, 5)], 5, 1),  # D_6: also the two half-spin lattices
        ([*path(5), (2, 5)], 1, 2),  # E_6, E_7, E_8: the root lattice and its dual
        ([*path(6), (2, 6)], 2, 1),
        ([*path(7), (2, 7)], 1, 1),
        ([*path(4), (1, 2)], 2, 1),  # F_4, G_2: the lattices of the long roots and of the short ones
        (path(2) * 3, 1, 2),
    ],
)
def test_weyl_groups_have_their_known_lattices(arrows, at_2, at_3):
    counts = [gb.fixed(reflections(arrows), field).count_vertices() for field in ("Q_2", "Q_3", "Q_5", "Q((z))")]
    assert counts == [at_2, at_3, 1, 1]


@pytest.mark.parametrize("field", ["Q((z))", "C((z))", "Q[w]/(w^2 - 2)((z))"])
@pytest.mark.parametrize("seed", range(4))
def test_an_infinite_residue_field_agrees_with_a_large_one(field, seed):
    """With distinct eigenvalues modulo z, the neighbours are finitely many, and as many as modulo a large prime."""
    rng, span = random.Random(seed), range(3)
    first = [[i + 1 if i == j else rng.randint(0, 2) * (i < j) for j in span] for i in span]
    second = [[f"{rng.randint(0, 3)}*z^{rng.randint(i > j, 2)}" for j in span] for i in span]
    ours, theirs = (gb.fixed([first, second], K) for K in (field, "GF(1000003)((z))"))
    X = ours.complex(2)
    assert (ours.is_bounded(), X.f_vector()) == (theirs.is_bounded(), theirs.complex(2).f_vector())
    assert all(keeps(ours.matrices, v._member) for v in X)


@pytest.mark.parametrize("p", [7, 2**31 - 1, 10**29 + 319])
def test_a_large_prime_has_no_neighbour_tried(p):
    assert gb.fixed([[[1, 0], [0, 0]], [[0, "p^3"], [1, 0]]], f"Q_{p}").complex().f_vector() == (4, 3)
    assert gb.fixed([[[1, 0], [0, 0]], [[0, "z^3"], [1, 0]]], f"GF({p})((z))").complex().f_vector() == (4, 3)
    # The maximal order of the quaternions has a residue module that extends a simple one by itself.
    i = [[0, -1, 0, 0], [1, 0, 0, 0], [0, 0, 0, -1], [0, 0, 1, 0]]
    j = [[0, 0, "p", 0], [0, 0, 0, "-p"], [1, 0, 0, 0], [0, -1, 0, 0]]
    assert gb.fixed([i, j], f"Q_{p}").complex().f_vector() == (2, 1)


@pytest.mark.parametrize("field", sorted(set(FIELDS) - set(FINITE)))
def test_an_infinite_residue_field_gives_what_is_finite(field):
    rng = random.Random(field)
    M = random_matrix(rng, field, 3, spread=1)
    lattices = [gb.Lattice(M.shifted(exponents)) for exponents in ([0, 0, 0], [0, 2, 1], [0, 1, 3])]
    X = gb.fixed(gb.order(lattices).basis).complex()
    assert set(X) == set(gb.max_hull(gb.min_hull(lattices).complex().vertices()).complex())
    assert edges_of(X) == edges_by_distance(X)
    z = gb.field(field).symbol
    thick = gb.fixed([[[1, z], [0, 1]], [[1, 0], [z, 1]]], field)
    assert thick.is_bounded()
    assert thick.count_vertices(0) == 1
    with pytest.raises(gb.GraphbuildError, match="infinitely many fixed neighbours"):
        thick.complex()


@pytest.mark.parametrize(
    ("field", "a"), [("C((z))", "I"), ("Q[a]/(3a^3 - 2)((z))", "a"), ("Q(t) at 2t^2 + 3", "t"), ("Q((z))", "2/3")]
)
def test_a_path_whose_digits_use_the_whole_residue_field(field, a):
    M = gb.Matrix([[1, f"1/(1 + {a})"], [a, f"{a}^2 + 5 + {gb.field(field).symbol}"]], field)
    ends = M.shifted([4, 0]), M.shifted([0, 3])
    X, path = gb.order(ends).complex(), gb.shortest_path(*ends)
    assert sorted(map(X.index, path)) == list(range(8))
    assert set(X) == set(path)


def test_a_turn_fixes_a_line_where_its_eigenvalues_lie():
    assert gb.fixed([TURN], "Q((z))").complex().f_vector() == (1,)
    assert gb.fixed([TURN], "C((z))").complex(4).f_vector() == (9, 8)
    assert gb.fixed([TURN], "Q_5").complex(4).f_vector() == (9, 8)


def test_classes_over_the_complex_numbers_are_not_passed_over():
    root = [[0, 2], [1, 0]]
    assert gb.fixed([root], "Q[a]/(a^2 + 1)((z))").complex().f_vector() == (1,)
    assert gb.fixed([root], "Q[a]/(a^2 - 2)((z))").complex(2).f_vector() == (5, 4)
    line = gb.fixed([root], "C((z))")
    with pytest.warns(gb.GraphbuildWarning, match="no basis over Q"):
        assert (line.is_bounded(), line.default_radius()) == (False, 0)
    with pytest.raises(gb.GraphbuildError, match="no basis over Q"):
        line.complex(1)


def test_slopes_are_the_valuations_of_the_eigenvalues():
    assert gb.fixed([[[0, 27], [1, 0]], [[3, 1], [0, "1/3"]], [[3, 0], [0, 0]], [[0, 1], [0, 0]]], "Q_3").slopes() == (
        (Fraction(3, 2), Fraction(3, 2)),
        (-1, 1),
        (1, math.inf),
        (math.inf, math.inf),
    )


@pytest.mark.parametrize("field", FIELDS)
def test_slopes_survive_a_change_of_basis(field):
    rng = random.Random(field)
    M, T = random_matrix(rng, field, 4), random_matrix(rng, field, 4)
    triangular = gb.Matrix([[T[i, j] if i <= j else 0 for j in range(4)] for i in range(4)], field)
    assert gb.fixed([M @ triangular @ M.inverse()]).slopes() == (tuple(sorted(T[i, i].valuation for i in range(4))),)


def test_an_unbounded_set_has_a_small_default_window():
    assert gb.fixed([TURN], "Q_5").default_radius() == 3
    assert gb.fixed([[[1, 0], [0, 1]]], "Q_101").default_radius() == 1
    with pytest.warns(gb.GraphbuildWarning, match="radius 2 cannot be listed: .* infinitely many fixed neighbours$"):
        assert gb.fixed([[[1, 1], [0, 1]]], "Q((z))").default_radius() == 1
    with pytest.raises(gb.GraphbuildError, match="give a radius"):
        gb.fixed([TURN], "Q_5").count_vertices()


def test_scalars_fix_the_whole_ball():
    for field, d, radius in (("Q_2", 3, 2), ("Q_2", 4, 1), ("GF(4)((z))", 3, 1), ("Q_3", 1, 2)):
        X = gb.fixed([gb.Matrix.identity(d, field)]).complex(radius)
        assert X.f_vector() == gb.Ball(field, d, radius).complex().f_vector()


def test_an_empty_set_has_an_empty_complex():
    region = gb.fixed([[[2, 1], [0, "1/2"]]], "Q_2")
    assert (region.is_empty(), region.is_bounded(), region.count_vertices()) == (True, True, 0)
    assert region.complex(2).f_vector() == ()
    assert "[1 0; 0 1]" not in region
    with pytest.raises(gb.GraphbuildError, match="centre lies outside"):
        region.complex(1, "[1 0; 0 1]")


@pytest.mark.parametrize(
    ("matrices", "words"),
    [
        ([TURN, [[1]]], "mixed ranks: matrix 2 has 1 rows"),
        ([TURN, [[1, 0, 0], [0, 1, 0]]], "matrix 2 is 2×3, but it must be square"),
        ([[[1, "q"], [0, 1]]], "matrix 1, row 1, column 2"),
        ([gb.Lattice(TURN, "Q_2")], "matrix 1: a Lattice does not act"),
        ([], "no matrix"),
    ],
)
def test_bad_input_is_named(matrices, words):
    with pytest.raises(gb.GraphbuildError, match=words):
        gb.fixed(matrices, "Q_2")


def test_too_many_classes_are_refused_at_once():
    with pytest.raises(gb.LimitError, match="classes or more"):
        gb.fixed([gb.Matrix.identity(15, "Q_2")]).complex(1)
    with pytest.raises(gb.LimitError, match="fixed neighbours"):
        gb.fixed([[[int(i == j > 0) for j in range(15)] for i in range(15)]], "Q_2").complex(1)
    with pytest.raises(gb.LimitError, match="edges or more"):
        gb.fixed([gb.Matrix.identity(8, "Q_2")]).complex(1)
    for field, z in (("Q_3", "p"), ("GF(3)((z))", "z")):
        deep = gb.fixed([[[0, f"{z}^101"], [1, 0]]], field)
        assert (deep.is_bounded(), deep.count_vertices(4)) == (True, 17)
        with pytest.raises(gb.LimitError, match="9,565,937 classes or more"):
            deep.complex()
    with gb.limits(vertices=50), pytest.raises(gb.LimitError, match="max-vertices"):
        gb.fixed([TURN], "Q_5").complex(100)


@pytest.mark.parametrize("field", ["Q_2", "GF(4)((z))"])
def test_files_and_pickles_keep_the_classes(field, tmp_path):
    region = gb.fixed([[[1, 1, 0], [0, 1, 0], [0, 0, 1]]], field)
    X = region.complex(1)
    region.write(tmp_path / "x.graphml", radius=1)
    for other in (gb.read_complex(tmp_path / "x.graphml"), pickle.loads(pickle.dumps(X))):
        assert (other.vertices(), other.edges().tolist()) == (X.vertices(), X.edges().tolist())
    assert pickle.loads(pickle.dumps(region)).count_vertices(1) == len(X)
    assert region.plot(radius=1).axes


def test_the_commands_are_jobs():
    report = gb.run_job({"command": "fixed", "field": "Q_3", "matrices": [[[0, 27], [1, 0]]]})
    assert (report["bounded"], list(report["f_vector"]), report["slopes"]) == (True, [8, 7], [["3/2", "3/2"]])
    report = gb.run_job({"command": "fixed", "field": "Q_5", "matrices": [TURN]})
    assert (report["bounded"], report["radius"], report["vertex_count"]) == (False, 3, 7)
    assert "infinite" in json.dumps(report["warnings"])
    report = gb.run_job({"command": "order", "field": "Q_3", "matrices": [[[1, 0], [0, 1]], [[1, 0], [0, 9]]]})
    assert (len(report["basis"]), report["vertex_count"]) == (4, 3)


@pytest.mark.parametrize("field", FIELDS)
@pytest.mark.parametrize("d", [1, 2, 3])
def test_the_order_is_the_intersection_of_the_endomorphism_rings(field, d):
    rng = random.Random(f"{field} {d}")
    lattices = [gb.Lattice(random_matrix(rng, field, d, spread=1)) for _ in range(2 + (field in FINITE))]

    def flat(matrices):
        return gb.Lattice(gb.Matrix([[x for row in g.rows for x in row] for g in matrices], field).transpose())

    units = [gb.Matrix([[int(i * d + j == k) for j in range(d)] for i in range(d)], field) for k in range(d * d)]
    first, *others = (flat(L.basis @ e @ L.basis.inverse() for e in units) for L in lattices)
    for other in others:
        first &= other
    ring = gb.order(lattices)
    assert flat(ring.basis) == first
    X = ring.complex()
    assert [X.vertex(label) for label in ring.labels] == list(map(gb.LatticeClass, lattices))
    if field in FINITE and len(X) < 25:
        assert set(X) == every_neighbour_tried(ring.basis, X.vertex(0), len(X))


@pytest.mark.parametrize("field", ["Q_2", "GF(3)((z))"])
def test_the_order_of_a_ball_fixes_that_ball(field):
    for d, radius in ((2, 2), (3, 1)):
        ball = gb.Ball(field, d, radius).complex()
        assert set(gb.order(ball.vertices()).complex()) == set(ball)


@pytest.mark.parametrize("field", ["Q_5", "GF(4)((z))", "Q((z))"])
@pytest.mark.parametrize("seed", range(3))
def test_lattices_of_one_apartment_give_a_polytrope(field, seed):
    """Their order is graduated: entry (i, j) has at least the greatest u_i - u_j as its valuation."""
    rng, span = random.Random(seed), range(3)
    points = [[rng.randint(0, 3) for _ in span] for _ in span]
    bounds = {(i, j): max(u[i] - u[j] for u in points) for i in span for j in span}
    inside = [u for u in product([0], *[range(-3, 4)] * 2) if all(u[i] - u[j] <= m for (i, j), m in bounds.items())]
    M = random_matrix(rng, field, 3, spread=1)
    X = gb.order([M.shifted(u) for u in points]).complex()
    assert set(X) == {gb.LatticeClass(gb.Lattice(M.shifted(u))) for u in inside}


@pytest.mark.parametrize(
    "kind", [list, np.array, lambda g: gb.Matrix(g, "Q_2"), lambda g: gb.Matrix(g, "Q_2").to_sympy()]
)
def test_a_single_matrix_needs_no_list(kind):
    turn = gb.Matrix(TURN, "Q_2")
    assert gb.fixed(kind(TURN), "Q_2").matrices == gb.fixed([kind(TURN)], "Q_2").matrices == (turn,)
    assert gb.fixed([kind(TURN), kind(TURN)], "Q_2").matrices == (turn, turn)


def test_a_column_of_texts_is_a_list_of_matrices_and_a_grid_of_them_is_one():
    assert len(gb.fixed(["[z]", "[1]"]).matrices) == 2
    assert gb.fixed([["0", "z"], ["1", "0"]]).count_vertices() == 2


@pytest.mark.parametrize("field", ["Q_3", "Q((z))", "GF(4)((z))"])
@pytest.mark.slow
def test_the_order_of_lattices_in_one_apartment_is_graduated(field):
    d, rng = 8, random.Random(1)
    points = [[rng.randint(-3, 3) for _ in range(d)] for _ in range(3)]
    ring = gb.order([gb.Matrix.identity(d, field).shifted(u) for u in points])
    for g, (i, j) in zip(ring.basis, product(range(d), repeat=2), strict=True):
        assert sum(map(bool, sum(g.rows, ()))) == 1
        assert g[i, j].valuation == max(u[i] - u[j] for u in points)


def test_every_kind_of_vertex_set_gives_the_classes_of_a_window():
    lattices = [[[1, 0], [0, 1]], [[1, 0], [0, 81]]]
    sets = [f(lattices, "Q_3") for f in (gb.min_hull, gb.order)]
    for each in (*sets, gb.Membrane("[1 0 1; 0 1 3]", "Q_3"), gb.fixed([[1, 0], [0, 2]], "Q_3"), gb.Ball("Q_3", 2, 3)):
        assert list(each.classes(2)) == each.vertices(2)
        assert list(each.classes(1, "[1 0; 0 9]")) == each.vertices(1, "[1 0; 0 9]")


def test_earlier_questions_change_no_answer():
    region = gb.fixed([[[1, 0], [0, 1]]], "Q_3")
    with gb.limits(vertices=10):
        assert region.default_radius() == 1
    assert (region.default_radius(), region.count_vertices(3)) == (3, 53)
    with gb.limits(simplices=20), pytest.raises(gb.LimitError, match="max-simplices"):
        region.complex(3)
    region = gb.fixed([[[1, 1], [0, 1]]], "Q((z))")
    for _ in range(2):
        with pytest.warns(gb.GraphbuildWarning, match="radius 2 cannot be listed"):
            assert region.default_radius() == 1


@pytest.mark.parametrize("field", ["GF(2)((z))", "GF(9)((z))", "GF(1009)((z))"])
def test_series_in_words_agree_with_polynomials(field, monkeypatch):
    matrices = elliptic(random.Random(field), field, 3, 2)
    M = random_matrix(random.Random(1), field, 2, spread=1)
    line = [M @ gb.Matrix([[1, 0], [0, 0]], field) @ M.inverse()]
    found = []
    for entries in (1e-9, 1e9):
        monkeypatch.setattr(stacks, "_ENTRIES_PER_CALL", entries)
        windows = gb.fixed(matrices).complex(1), gb.fixed(line).complex(45)
        found.append([(X.vertices(), X.edges().tolist()) for X in windows])
    assert found[0] == found[1]


@pytest.mark.parametrize("field", FINITE)
def test_the_search_finds_its_own_classes(field):
    M = random_matrix(random.Random(field), field, 2, spread=1)
    lattices = [gb.Lattice(M.shifted([0, k])) for k in (0, 20, 9)]
    ring = gb.order(lattices)
    X = ring.complex()
    assert [X.vertex(label) for label in ring.labels] == list(map(gb.LatticeClass, lattices))
    assert list(X.classes()) == [gb.LatticeClass(X.attributes(i)["basis"], field) for i in range(21)]


def test_fixed_classes_too_far_for_a_key():
    far = [[1, 0], [0, "p^1020"]]
    X = gb.fixed([[1, 0], [0, 2]], "Q_3").complex(8, far)
    assert set(X.classes()) == {gb.LatticeClass([[1, 0], [0, f"p^{k}"]], "Q_3") for k in range(1012, 1029)}


def test_several_threads_read_one_set():
    def sets():
        lattices = ["[1 0; 0 1]", "[1 0; 0 z^3]", "[1 0; 1 z^2]"]
        return gb.fixed([[1, 1], [0, 1]], "GF(3)((z))"), gb.order(lattices, "GF(3)((z))"), gb.Ball("GF(3)((z))", 2, 3)

    def ask(each, radius):
        X = each.complex(radius, "[1 0; 0 z]")
        return list(X.classes()), X.edges().tolist(), X.index("[1 0; 0 z]"), each.default_radius()

    radii = [0, 1, 2, 3] * 2
    for shared, alone in zip(sets(), sets(), strict=True):
        with ThreadPoolExecutor(4) as pool:
            assert list(pool.map(ask, [shared] * len(radii), radii)) == [ask(alone, r) for r in radii]
