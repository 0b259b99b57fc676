import math
import pickle
import random
from fractions import Fraction
from itertools import combinations

import networkx as nx
import pytest

import graphbuild as gb
from graphbuild.building.membranes.matrix_matroid import MatrixPlucker
from graphbuild.tropical.linear_spaces.first_bases import first_tableaux
from graphbuild.tropical.linear_spaces.matroid_walk import least_cell, walk_matroids
from tests.reference import FIELDS, optimal_bases, random_matrix


def special_matrices(seed, count):
    """With loops, parallel columns, dependent sets and direct summands, in any order."""
    rng = random.Random(seed)
    for _ in range(count):
        d, field = rng.randint(1, 4), rng.choice(FIELDS)
        M = random_matrix(rng, field, d, rng.randint(d, 6), rng.choice([0, 1, 3]))
        for _ in range(rng.randint(0, 3)):
            mixture = gb.Matrix([[rng.choice([0, 0, 0, 1])] for _ in range(M.shape[1])], field)
            M = M.beside((M @ mixture).shifted([rng.randint(-2, 2)]))
        yield M.select(rng.sample(range(M.shape[1]), M.shape[1]))


@pytest.fixture(params=["by exchanges", "by a table", "by both", "in words"])
def source(request, monkeypatch):
    start, rule = {"by exchanges": math.inf, "by both": 2}.get(request.param, 0), MatrixPlucker.value_table
    if request.param == "in words":
        monkeypatch.setattr("graphbuild.building.membranes.matrix_matroid._FEWEST_IN_WORDS", 0)
    monkeypatch.setattr(MatrixPlucker, "value_table", lambda p, done: rule(p, 10**9) if done >= start else None)


def walked(matroid):
    found = walk_matroids(least_cell(matroid._p))
    return [M._key for M in sorted(found, key=lambda M: (len(M.components()), M._key))]


def test_first_bases_are_those_with_no_broken_circuit(source):
    for M in special_matrices(1, 40):
        p = gb.matrix_matroid(M)
        bases, others = set(p.values()), set(range(p.size)) - set(p.loops())
        expected = [
            B
            for B in sorted(bases)
            if all(any(b < j and tuple(sorted({*B, j} - {b})) in bases for b in B) for j in others - set(B))
        ]
        assert sorted(tuple(B) for batch, _, _ in first_tableaux(p._p) for B in batch.tolist()) == expected


def test_cells_and_their_order_against_the_walk(source, both_ways):
    for M in special_matrices(2, 25):
        cells, table = gb.Membrane(M).cells(), gb.matrix_matroid(M).values()
        assert [cell.matroid._key for cell in cells] == walked(gb.matrix_matroid(M))
        assert [cell.dimension() for cell in cells] == [k for k, f in enumerate(cells.f_vector()) for _ in range(f)]
        for cell in cells[::-7]:
            point = dict(zip(gb.Membrane(M).linear_space.support, cell.interior_point(), strict=True))
            assert cell.matroid.bases() == optimal_bases(table, point)


@pytest.mark.parametrize("factor", [Fraction(1, 3), 2**50, 2**58, 10**30])
def test_values_of_any_size(factor, both_ways):
    for M in special_matrices(3, 8):
        p = gb.matrix_matroid(M)
        scaled = gb.ValuatedMatroid({B: -factor * x for B, x in p.values().items()}, p.size, convention="max")
        assert [cell.matroid._key for cell in gb.TropicalLinearSpace(scaled).cells()] == walked(p)


def test_graphs_duals_and_minors(both_ways):
    p = gb.graphic_matroid(nx.wheel_graph(5), [0, 1, 0, 2, 0, 0, 1, 0])
    q = gb.matrix_matroid(random_matrix(random.Random(4), "Q_2", 3, 8))
    for matroid in (p, p.dual(), q.dual(), q.contraction([2]), q.deletion([0])):
        assert [cell.matroid._key for cell in gb.TropicalLinearSpace(matroid).cells()] == walked(matroid)
    assert len(gb.TropicalLinearSpace(gb.graphic_matroid([(0, 0)])).cells()) == 0


@pytest.mark.parametrize(("d", "n"), [(2, 40), (3, 30), (4, 12), (7, 10)])
def test_larger_generic_counts_of_speyer(d, n):
    rows = gb.random_points(d, n, seed=n, spread=10**4)
    cells = gb.Membrane([[f"p^{c}" for c in row] for row in rows], "Q_2").cells()
    assert cells.f_vector() == tuple(
        math.comb(n - i - 1, d - i) * math.comb(2 * n - d - 1, i - 1) for i in range(1, d + 1)
    )


def test_a_special_matrix_with_too_many_minors():
    """A sum of 40 lines, each with two parallel columns, is one apartment."""
    rows = [[{i: 1, i + 40: "z"}.get(j, 0) for j in range(80)] for i in range(40)]
    assert gb.Membrane(rows).cells().f_vector() == (0,) * 39 + (1,)


def test_the_limit_on_cells_and_a_pickle():
    rows = [[j**i for j in range(12)] for i in range(3)]
    count = 1 + 12 + len(list(combinations(range(12), 2)))
    with gb.limits(cells=count - 1), pytest.raises(gb.LimitError, match="cells or more"):
        gb.Membrane(rows, "Q((z))").cells()
    with gb.limits(cells=count):
        cells = gb.Membrane(rows, "Q((z))").cells()
    assert len(cells) == count and list(pickle.loads(pickle.dumps(cells))) == list(cells)
