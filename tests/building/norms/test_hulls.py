"""Hulls of real points and of points at infinity, against lattices and the definitions."""

import math
import pickle
import random
from fractions import Fraction as F
from functools import reduce
from itertools import combinations, product
from operator import add, and_

import pytest

import graphbuild as gb
from graphbuild.building.hulls import norm_hull as module
from graphbuild.building.methods import HullPlan
from tests.building.norms.inputs import KINDS, ramified, random_modules, random_norms
from tests.reference import edges_by_distance, random_lattices, random_matrix

pytestmark = pytest.mark.filterwarnings("ignore::graphbuild.GraphbuildWarning")
HULLS = {"min": gb.min_hull, "max": gb.max_hull}
both = pytest.mark.parametrize("convention", HULLS)


def combination(rng, norms, convention):
    return reduce(and_ if convention == "min" else add, (N.shifted(F(rng.randint(-9, 9), 7)) for N in norms))


def shapes(cells, factor=1):
    return sorted((c.dimension(), [tuple(factor * x for x in v) for v in c.vertices()], c.rays()) for c in cells)


@both
@pytest.mark.parametrize(
    ("field", "d", "s"), [("Q((z))", 2, 5), ("GF(3)((z))", 3, 4), ("Q_2", 3, 3), ("GF(2)((z))", 4, 3)]
)
def test_cells_are_those_of_the_lattices_after_taking_a_root_of_z(field, d, s, convention):
    norms = random_norms(random.Random(d), field, d, s, e=3)
    real, whole = HULLS[convention](norms), HULLS[convention]([gb.Lattice(ramified(N, 3)) for N in norms])
    for coarse in (False, True):
        assert shapes(real.cells(coarse), 3) == shapes(whole.cells(coarse))
    for cell in (cells := real.cells(coarse=True)):
        assert cells.cell_at(cell.interior_point()) == cell


@both
@pytest.mark.parametrize("field", [K for K in KINDS if gb.field(K).ramification == 1])
@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(1, 13))])
def test_the_walk_in_words_is_the_exact_walk(seed, field, convention, monkeypatch):
    rng = random.Random(seed)
    d, s, e = [(3, 3, 10**6), (2, 5, 2), (4, 3, 3), (3, 4, 2)][seed % 4]
    norms, found = random_norms(rng, field, d, s, e, spread=seed % 3 + 1), []
    for in_words in (False, True):
        monkeypatch.setattr(HullPlan, "walks_in_words", in_words)
        found.append(HULLS[convention](norms).polytope().generators)
    assert found[0] == found[1]


@both
@pytest.mark.parametrize("field", KINDS)
def test_duality_invariance_and_membership(field, convention):
    rng = random.Random(1)
    (*norms, outside), g = random_norms(rng, field, 3, 4), random_matrix(rng, field, 3, spread=1)
    H, other = HULLS[convention](norms), HULLS["max" if convention == "min" else "min"]
    assert H.polytope() == HULLS[convention]([g @ N for N in norms]).polytope()
    assert H.polytope() == other([N.dual() for N in norms]).polytope()
    x, nearest = combination(rng, norms, convention), H.nearest_point(outside)
    assert x in H and x in H.membrane() and nearest in H and H.nearest_point(x) == gb.NormClass(x)
    assert (outside in H) == (nearest == gb.NormClass(outside))
    assert all(gb.distance(outside, nearest) <= gb.distance(outside, y) for y in [x, *norms])
    larger = HULLS[convention]([x, *norms])
    assert larger == H != HULLS[convention](norms[:1]) and hash(larger) == hash(H)


@both
@pytest.mark.parametrize("field", ["Q((z))", "Q_2", "Q[a]/(a^2 + 1) at 2"])
def test_real_points_and_nearest_points_of_a_hull_of_lattices(field, convention):
    rng = random.Random(2)
    *given, v = random_lattices(rng, field, 3, 4)
    H, norms = HULLS[convention](given), list(map(gb.Norm, given))
    x, w = combination(rng, norms, convention), H.nearest_point(v)
    assert type(w) is gb.LatticeClass and gb.distance(v, w) == min(gb.distance(v, u) for u in H.vertices())
    assert w in H.vertices() and x in H and HULLS[convention]([x, *given]) == H == HULLS[convention]([*given, x])
    assert hash(HULLS[convention]([x, *given])) == hash(H)
    path = gb.geodesic(v, given[0])
    assert all((path(F(k, 5)) in H) == (H.nearest_point(path(F(k, 5))) == path(F(k, 5))) for k in range(6))
    assert HULLS[convention]([N.shifted("1/2") for N in norms]).vertices() == H.vertices()


@pytest.mark.parametrize("field", KINDS)
def test_real_points_of_membranes_and_intersections(field):
    rng = random.Random(3)
    M, (N,) = gb.Membrane(random_matrix(rng, field, 3, 5)), random_norms(rng, field, 3, 1)
    inside = M.retract(N)
    assert inside <= N and inside in M and (N in M) == (inside == N) and M.psi(inside) == M.norms(N)
    assert M.psi(inside) in M.linear_space and gb.Norm(M.matrix, M.psi(inside)) == inside
    assert inside in gb.intersect([M, inside.basis]) and (N in gb.intersect([M, N.basis])) == (N in M)


@pytest.mark.parametrize("field", KINDS)
def test_the_tree_has_the_real_distances(field):
    norms = random_norms(random.Random(4), field, 2, 6, spread=2)
    tree = gb.min_hull([N for k, N in enumerate(norms) if all(gb.distance(N, M) for M in norms[:k])]).tree()
    depths, paths = [0], [{0}]
    for v in range(1, len(tree.parents)):
        depths.append(depths[tree.parents[v]] + tree.lengths[v])
        paths.append(paths[tree.parents[v]] | {v})
    nodes = [v for _, v in sorted((label, v) for v, label in enumerate(tree.labels) if label)]
    found = [depths[u] + depths[v] - 2 * depths[max(paths[u] & paths[v])] for u, v in combinations(nodes, 2)]
    assert found == [gb.distance(*pair) for pair in combinations(dict.fromkeys(map(gb.NormClass, norms)), 2)]


def test_ends_are_rays_of_the_tree():
    x, ends = gb.Norm("[1 0; 0 1]", [0, "1/2"], "Q_3"), {"a": [[1], [0]], "b": [[0], [1]], "c": [[9], [1]]}
    assert gb.max_hull({"a": ends["a"], "x": x}).tree().to_newick() == "(a[&ray])x;"
    assert (
        gb.max_hull({"a": ends["a"], "b": ends["b"], "c": [[0], [3]]}, "Q_3").tree().to_newick()
        == "(a[&ray],'b=c'[&ray]);"
    )
    tree = gb.max_hull({**ends, "x": x}).tree()
    assert sorted(filter(None, tree.lengths)) == [F(3, 2), math.inf, math.inf, math.inf]
    assert gb.min_hull([gb.Norm(e, None, "Q_3").dual() for e in ends.values()]).tree().lengths.count(math.inf) == 3


def window_by_definition(modules, center, radius):
    """Sums of the centre and multiples of the modules, of which each lies in z^-radius times the centre."""
    L = center.representative
    columns = [
        gb.Matrix.beside(*(M.basis.select([j]).shifted([-w]) for j, w in enumerate(M.weights) if w != -math.inf))
        for M in modules
    ]
    tight = [C.shifted([-min(map(L.norm, C.columns))] * C.shape[1]) for C in columns]
    rises = product(range(radius + 1), repeat=len(tight))
    return {
        gb.LatticeClass(L.basis.beside(*(C.shifted([-t] * C.shape[1]) for C, t in zip(tight, ts, strict=True))))
        for ts in rises
    }


@pytest.mark.parametrize(
    ("field", "ranks"),
    list(
        zip(
            KINDS,
            [(1, 2, 3), (2, 2), (1, 1, 1, 1), (3, 1), (1, 2, 2), (2, 1, 3), (2, 1, 1), (1, 2), (3, 2, 1)],
            strict=True,
        )
    ),
)
def test_a_window_of_a_hull_of_modules(field, ranks, monkeypatch):
    modules = random_modules(random.Random(5), field, 3, ranks)
    H, dual = gb.max_hull(modules), gb.min_hull([M.dual() for M in modules])
    X, center = H.complex(2), H.default_center()
    assert set(X) == window_by_definition(modules, center, 2) and H.count_vertices(2) == len(X) and not H.is_bounded()
    assert {frozenset(map(X.vertex, edge)) for edge in X.edges().tolist()} == edges_by_distance(X.vertices())
    Y = dual.complex(2, center.dual())
    assert [v.dual() for v in Y] == X.vertices() and gb.verify(X, "max") and gb.verify(Y)
    assert all(v in H and v in H.membrane() and v.dual() in dual.membrane() for v in X.vertices()[::3])
    assert H.vertices(0) == [center] and H.cells(coarse=True).dimension() == H.dimension()
    monkeypatch.setattr(module, "membrane_window_by_steps", lambda *_: True)
    monkeypatch.setattr(module, "_TABLEAUX_PER_RADIUS", 0)
    stepped = H.complex(2)
    assert stepped.vertices() == X.vertices() and stepped.edges().tolist() == X.edges().tolist()
    assert dual.vertices(2, center.dual()) == Y.vertices() and gb.verify(stepped, "max")


@pytest.mark.parametrize(("field", "d", "n"), [("Q((z))", 2, 6), ("Q_2", 3, 5), ("GF(3)((z))", 3, 6), ("Q_3", 3, 3)])
def test_a_membrane_is_the_hull_of_its_columns(field, d, n):
    matrix = random_matrix(random.Random(n), field, d, n)
    matrix = matrix.select(j for j in range(n) if any(matrix.columns[j]))
    M, H = gb.Membrane(matrix), gb.max_hull([matrix.select([j]) for j in range(matrix.shape[1])])
    assert set(H.cells(coarse=True)) == set(M.cells()) and set(H.vertices(2)) == set(M.vertices(2))
    assert H.count_vertices(10**6) == M.count_vertices(10**6)


@both
def test_the_nearest_point_does_not_depend_on_the_method(convention):
    *given, v = random_lattices(random.Random(9), "Q_2", 3, 4, spread=1)
    nearest = HULLS[convention](given, method="fibers").nearest_point(v)
    assert type(nearest) is gb.LatticeClass and nearest == HULLS[convention](given).nearest_point(v)


def test_points_at_infinity_have_one_hash_in_any_basis():
    M = gb.Norm("[1 0; 0 1; 1 3]", [0, "1/2"], "Q_3")
    other = gb.Norm(M.basis @ gb.Matrix("[1 3 1; 1 1 2; 0 0 1]", "Q_3"), M.weights)
    for a, b in (M, other), (M.dual(), other.dual()):
        assert a == b and hash(a) == hash(b) and len({gb.NormClass(a), gb.NormClass(b.shifted("1/3"))}) == 1


def test_real_points_and_points_at_infinity_together():
    rng = random.Random(6)
    modules = random_modules(rng, "GF(3)((z))", 3, [2, 1, 3, 2], e=2)
    real, whole = gb.max_hull(modules), gb.max_hull([ramified(M, 2) for M in modules])
    assert shapes(real.cells(coarse=True), 2) == shapes(whole.cells(coarse=True))
    assert combination(rng, modules, "max") in real and real == gb.max_hull(modules[::-1]) != gb.max_hull(modules[1:])


def test_unbounded_hulls_are_equal_if_their_points_are():
    axes = [gb.Norm(gb.Matrix.identity(3, "Q_2").select([j])) for j in range(3)]
    apartment, dual = gb.max_hull(axes), gb.min_hull([N.dual() for N in axes])
    assert apartment == dual and hash(apartment) == hash(dual) and apartment != gb.max_hull([sum(axes[1:], axes[0])])
    assert gb.max_hull([*axes, [[1], [1], [1]]]) != dual != gb.max_hull([axes[0], axes[1] + axes[2]])


@both
def test_a_saved_window_is_verified_and_its_faults_are_found(convention, tmp_path):
    modules = random_modules(random.Random(7), "Q_2", 3, [2, 3, 1])
    H = HULLS[convention]([M.dual() if convention == "min" else M for M in modules])
    center = H.nearest_point(H.lattices[1]).simplex()[0]
    for name in ("window.graphml", "window.json"):
        H.write(tmp_path / name, radius=2, center=center)
        X = gb.read_complex(tmp_path / name)
        assert X.vertices() == H.vertices(2, center) and "window of radius 2" in str(
            verdict := gb.verify(X, convention)
        )
        assert verdict and verdict.inputs == ("L1", "L2", "L3")
    for v in range(len(X)):
        assert "missing" in gb.verify(X.subcomplex([u for u in range(len(X)) if u != v]), convention).fault
    with pytest.raises(gb.GraphbuildError, match="--max"):
        gb.verify(X, "max" if convention == "min" else "min")
    text = (tmp_path / name).read_text()
    for old, new, fault in [
        ('"radius": 2', '"radius": 1', "distance 2"),
        ('"radius": 2', '"radius": 3', "missing"),
        ('["L2"]', '["L1"]', "inputs at"),
    ]:
        (tmp_path / name).write_text(text.replace(old, new))
        assert fault in gb.verify(gb.read_complex(tmp_path / name), convention).fault
    (tmp_path / name).write_text(text.replace("weights", "heights"))
    with pytest.raises(gb.GraphbuildError, match="save the hull again"):
        gb.verify(gb.read_complex(tmp_path / name), convention)


@pytest.mark.parametrize(
    ("d", "ranks", "e"),
    [
        (2, [2, 2, 2], 3),
        (3, [3, 3, 3], 3),
        (3, [3] * 5, 3),
        (3, [1, 3, 2], 1),
        (3, [1, 2, 3, 2, 1], 2),
        (2, [1, 1, 2], 1),
    ],
)
def test_pickles_pictures_and_notebooks(d, ranks, e, tmp_path):
    H = gb.max_hull(dict(zip("abcde", random_modules(random.Random(8), "Q_2", d, ranks, e), strict=False)))
    other, cells = pickle.loads(pickle.dumps((H, H.cells(coarse=True))))
    assert other == H and other.labels == H.labels and list(cells) == list(H.cells(coarse=True))
    assert "<img" in H._repr_html_()
    if e == 1:
        H.write(tmp_path / "window.tikz", radius=2)
        assert gb.verify(pickle.loads(pickle.dumps(H.complex(2))), "max")


HALF, END = gb.Norm("[1 0; 0 1]", [0, "1/2"], "Q_3"), gb.Norm([[1], [1]], None, "Q_3")


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: gb.min_hull([HALF, END]), "'L2' is a module of rank 1"),
        (lambda: gb.max_hull([HALF, END.dual()]), "'L2' is a seminorm"),
        (lambda: gb.max_hull([END, END.shifted(1)]), "only rank 1 of 2"),
        (lambda: gb.min_hull([END.dual()]), "only rank 1 of 2"),
        (lambda: gb.max_hull([END, [[1, 2], [2, 4]]]), "matrix 2 has rank 1"),
        (lambda: gb.min_hull([HALF]).complex(), "no triangulation"),
        (lambda: gb.min_hull([HALF]).count_vertices(), "no triangulation"),
        (lambda: gb.max_hull([HALF, END]).vertices(2), "no triangulation"),
        (lambda: gb.min_hull([HALF]).cells(coarse=True).complex(), "no triangulation"),
        (lambda: gb.Norm(HALF, [0, 10**30]), r"weight 2: it reaches about 10\^30"),
        (lambda: gb.min_hull([HALF], method="fibers"), "omit --method"),
        (lambda: gb.min_hull([HALF]).nearest_point(END), "at infinity"),
        (lambda: END in gb.Membrane([[1, 0], [0, 1]], "Q_3"), "at infinity"),
        (lambda: gb.retracted_hull([HALF], [[1, 0], [0, 1]]), "a lattice is needed"),
        (lambda: gb.retracted_hull(["[1 0; 0 z]"], [[1, 0], [0, 1]]).nearest_point("[1 0; 0 1]"), "need not be convex"),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises(gb.GraphbuildError, match=words):
        call()
