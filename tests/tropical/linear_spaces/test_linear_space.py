import math
import random
from collections import Counter
from fractions import Fraction
from itertools import combinations

import networkx as nx
import pytest

import graphbuild as gb
from tests.reference import INF, box, edges_by_distance, edges_of, leibniz, optimal_bases, random_matrix


def random_matroids(seed, count, most=6, spread=2):
    """Valuated matroids of matrices, each with its table of minors by the formula of Leibniz."""
    rng = random.Random(seed)
    for _ in range(count):
        d = rng.randint(1, 3)
        M = random_matrix(rng, rng.choice(["Q_2", "GF(2)((z))", "Q((z))"]), d, n := rng.randint(d, most), spread)
        minors = {B: leibniz(M.select(B).rows).valuation for B in combinations(range(n), d)}
        yield rng, gb.matrix_matroid(M), {B: value for B, value in minors.items() if value != INF}


def test_values_duals_and_minors():
    for rng, p, table in random_matroids(1, 50):
        n = range(p.size)
        assert p.values() == table
        assert gb.plucker_violation(table, p.size) is None
        assert p.dual().values() == {tuple(j for j in n if j not in B): value for B, value in table.items()}
        assert set(p.dual().circuits()) == set(p.cocircuits())
        assert p.loops() == tuple(j for j in n if all(j not in B for B in table))
        parallel = {(i, j) for part in p.parallel_classes() for i, j in combinations(part, 2)}
        assert parallel == {
            S for S in combinations(sorted(set(n) - set(p.loops())), 2) if not any(set(S) <= set(B) for B in table)
        }
        e = rng.choice(n)
        without = {tuple(j - (j > e) for j in B): value for B, value in table.items() if e not in B}
        through = {tuple(j - (j > e) for j in B if j != e): value for B, value in table.items() if e in B}
        assert p.deletion([e]).values() == (without or through)
        assert p.contraction([e]).values() == (through or without)
        for derived in (p.dual(), p.deletion([e]), p.contraction([e])):
            if derived.size:
                u = [rng.randint(-2, 2) for _ in range(derived.size)]
                assert derived.initial_matroid(u).bases() == optimal_bases(derived.values(), u)


def test_the_plucker_check_against_all_relations():
    rng, failures = random.Random(2), 0
    for _ in range(200):
        n, d = rng.choice([(4, 2), (5, 2), (5, 3), (6, 3)])
        table = {B: rng.choice([0, 0, 0, 0, 1, INF]) for B in combinations(range(n), d)} | {tuple(range(d)): 0}

        def fails(sigma, tau, table=table):
            terms = [table.get(tuple(sorted({*sigma, t})), INF) + table[tuple(j for j in tau if j != t)] for t in tau]
            return min(terms) != INF and terms.count(min(terms)) == 1

        witness = gb.plucker_violation(table)
        failures += witness is not None
        assert (
            fails(*witness)
            if witness
            else not any(fails(s, t) for s in combinations(range(n), d - 1) for t in combinations(range(n), d + 1))
        )
    assert 20 < failures < 190


def test_initial_matroids_against_their_bases():
    for rng, p, table in random_matroids(3, 60):
        u = [Fraction(rng.randint(-3, 3), rng.choice([1, 1, 1, 2])) for _ in range(p.size)]
        u = rng.choice([u, gb.TropicalLinearSpace(p).nearest_point(u)])
        M, bases = p.initial_matroid(u), optimal_bases(table, u)
        subsets = [S for k in range(p.size + 1) for S in combinations(range(p.size), k)]
        rank = {S: max(len(set(S) & set(B)) for B in bases) for S in subsets}
        assert (M.bases(), M.first_basis()) == (bases, bases[0])
        assert [S for S in subsets if M.is_basis(S)] == bases
        assert [M.rank_of(S) for S in subsets] == list(rank.values())
        flats = [S for S in subsets if all(rank[tuple(sorted((*S, j)))] > rank[S] for j in range(p.size) if j not in S)]
        assert sorted(M.flats()) == sorted(flats) == sorted({M.closure(S) for S in subsets})


@pytest.mark.parametrize(("convention", "sign"), [("min", 1), ("max", -1)])
def test_blue_red_and_fast_rules_agree(convention, sign):
    for rng, p, table in random_matroids(4, 60):
        scaled = {B: Fraction(sign * value, 3) for B, value in table.items()}
        L = gb.TropicalLinearSpace(gb.ValuatedMatroid(scaled, p.size, convention=convention))
        x = [Fraction(rng.randint(-9, 9), 2) for _ in range(p.size)]
        for j in rng.sample(range(p.size), rng.randint(0, p.rank - 1)):
            x[j] = sign * INF
        y = L.nearest_point(x)
        assert y == L.blue_rule(x) == L.red_rule(x) == L.polytope().nearest_point(x)
        assert y in L
        assert (x in L) == (tuple(x) == y)


def test_rank_10_on_200_elements_takes_no_table():
    M = gb.Matrix([[f"{c + 1}*p^{c % 4}" for c in row] for row in gb.random_points(10, 200, seed=1, spread=99)], "Q_3")
    L, x = gb.TropicalLinearSpace(gb.matrix_matroid(M)), gb.random_points(1, 200, seed=2)[0]
    assert L.nearest_point(x) == gb.Membrane(M).norms(gb.Lattice(M.shifted([-c for c in x])))
    with pytest.raises(gb.LimitError, match="subsets"):
        L.blue_rule(x)


def test_windows_and_cells_against_the_hull_of_the_cocircuits():
    for _, p, table in random_matroids(5, 40, most=5, spread=1):
        if p.loops():
            continue
        L, center = gb.TropicalLinearSpace(p), gb.TropicalLinearSpace(p).nearest_point([0] * p.size)
        X, other = L.complex(2), L.polytope().complex(2, center)
        assert (X.vertices(), X.edges().tolist()) == (other.vertices(), other.edges().tolist())
        # The types of the cocircuits refine the cells, so their points meet every matroid.
        matroids = {tuple(optimal_bases(table, cell.interior_point())) for cell in L.polytope().cells()}
        assert Counter(tuple(cell.matroid.bases()) for cell in L.cells()) == Counter(matroids)
        for cell in L.cells():
            assert optimal_bases(table, cell.interior_point()) == cell.matroid.bases()
            assert L.cells().cell_at(cell.interior_point()) == cell
            assert {face.matroid for face in cell.faces()} == {
                c.matroid for c in L.cells() if set(cell.matroid.bases()) <= set(c.matroid.bases())
            }
        assert L.count_lattice_points(20) == L.polytope().count_lattice_points(20, center)


def test_a_max_plus_window_against_a_search_of_the_box():
    L = gb.TropicalLinearSpace(gb.ValuatedMatroid([-1, 0, 0, 0, 0, 0], size=4, rank=2, convention="max"))
    points = [x for x in box(4, 2) if max(x) - min(x) <= 2 and x in L]
    assert edges_of(L.complex(2)) == edges_by_distance(points, gb.tropical_distance)
    assert sorted(cell.vertices()[0] for cell in L.cells().of_dimension(0)) == [(0, 0, 0, 0), (0, 0, 1, 1)]


@pytest.mark.parametrize(("d", "n"), [(2, 7), (3, 7), (4, 8)])
def test_generic_cell_counts_of_speyer(d, n):
    rows = gb.random_points(d, n, seed=n, spread=3000)
    cells = gb.TropicalLinearSpace(gb.matrix_matroid([[f"z^{c}" for c in row] for row in rows])).cells()
    assert cells.f_vector() == tuple(
        math.comb(n - i - 1, d - i) * math.comb(2 * n - d - 1, i - 1) for i in range(1, d + 1)
    )


def test_graphs():
    graph = nx.complete_graph(4)
    nx.set_edge_attributes(graph, {edge: k for k, edge in enumerate(graph.edges)}, "cost")
    p = gb.graphic_matroid(graph, "cost")
    assert len(p.values()) == 16
    assert p.initial_matroid([0] * 6).bases() == [(0, 1, 2)]
    assert gb.TropicalLinearSpace(gb.graphic_matroid(graph)).cells().f_vector() == (1, 10, 15)  # the Petersen graph
    assert gb.graphic_matroid([(0, 0), (0, 1), (0, 1)]).loops() == (0,)


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ({(0, 1): 0, (2, 3): 0}, r"not a valuated matroid.*σ = \(0,\)"),
        ({(0, 1): INF}, "no finite value"),
        ({(0, 1): 0, (1, 0): 1}, "same set"),
        ({(0, 1): 0, (2,): 0}, "2 distinct"),
        ({(0, 1): math.nan}, "NaN"),
        ([0, 0], "size"),
    ],
)
def test_bad_tables(table, words):
    with pytest.raises(gb.GraphbuildError, match=words):
        gb.ValuatedMatroid(table)


def test_elements_come_as_a_list_or_a_set():
    p = gb.graphic_matroid([(0, 1), (1, 2), (0, 2)], weights=[1, 2, 4])
    M = p.initial_matroid([1, 2, 4])
    assert p.value({0, 2}) == 5 and M.is_basis({0, 2})
    for method in (p.value, p.deletion, p.contraction, M.closure, M.is_basis, M.rank_of):
        with pytest.raises(gb.GraphbuildError, match="the elements must be a list"):
            method(0)
