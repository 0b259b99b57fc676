import random
from itertools import combinations

import numpy as np
import pytest

import graphbuild as gb
from graphbuild.building.membranes.minors import OPEN, exact_orders, word_orders
from graphbuild.fields.cutoff.reduction import FIRST_PRIME
from graphbuild.fields.tableau import Tableau
from graphbuild.tropical.matroids.value_table import NO_BASIS
from tests.reference import INF, UNRAMIFIED, leibniz, random_matrix


def by_leibniz(M):
    d, n = M.shape
    subsets = sorted(combinations(range(n), d), key=lambda B: B[::-1])
    return np.array([NO_BASIS if (x := leibniz(M.select(B).rows).valuation) == INF else x for B in subsets])


def open_after_words(M):
    """Check all three ways, and return the true valuations of the minors that words leave open."""
    true, found, tableau = by_leibniz(M), word_orders(M), Tableau.of(M.field, M.columns, only_valuations=True)
    left = found == OPEN
    assert (found == true)[~left].all()
    assert exact_orders(tableau, found).tolist() == exact_orders(tableau).tolist() == true.tolist()
    return true[left].tolist()


@pytest.mark.parametrize("field", [*UNRAMIFIED, "Q_1000003", "GF(2147483647)((z))", "GF(27)((z))"])
def test_minors_against_the_formula_of_leibniz(field, both_ways):
    rng = random.Random(1)
    for d, n, spread in [(2, 7, 1), (2, 5, 40), (3, 6, 0), (3, 6, 3), (4, 6, 2)]:
        M = random_matrix(rng, field, d, n, spread)
        for matrix in (M, random_matrix(rng, field, d, spread=1) @ M):
            left = open_after_words(matrix)
            assert spread > 3 or set(left) <= {NO_BASIS}


@pytest.mark.parametrize(("field", "z"), [("Q((z))", "z"), ("GF(4)((z))", "z"), ("Q_3", "p"), ("Q_2", "p")])
def test_deep_cancellation_is_left_to_exact_arithmetic(field, z, both_ways):
    depths = [1, 3, 4, 15, 16, 17, 28, 67, 68, 271, 272, 447, 448, 999]
    left = open_after_words(gb.Matrix([[1] * len(depths), [f"1 + {z}^{k}" for k in depths]], field))
    assert 448 in left and 15 not in left


@pytest.mark.parametrize(("field", "unit"), [("Q((z))", 1), ("C((z))", "I"), ("Q[w]/(2w^3 - w + 5)((z))", "w^2")])
def test_no_valuation_rests_on_a_lucky_prime(field, unit, both_ways):
    for unlucky in (FIRST_PRIME, FIRST_PRIME * 268_435_367, FIRST_PRIME * 268_435_367 * 268_435_361):
        M = gb.Matrix([[1, 1, 1, 0], [1, f"1 + {unlucky}*{unit} + z", f"{unlucky} + z^2", 1]], field)
        assert open_after_words(M) == []
        assert open_after_words(gb.Matrix([[1, 1, 1], [1, f"1 + {unlucky}*{unit}*z + z^2", 2]], field)) == []


def test_a_prime_beyond_a_word_is_left_to_exact_arithmetic():
    assert open_after_words(gb.Matrix([[1, 1, 1], [0, "p", 1]], f"Q_{2**61 - 1}")) == [1, 0, 0]


def test_a_table_is_made_only_where_it_pays():
    general = gb.Membrane([[f"{j + 1}^{i}*z^{i * j % 5}" for j in range(50)] for i in range(3)])
    five_lines = gb.Membrane([[f"{j % 5 + 1}^{i}*z^{j}" for j in range(80)] for i in range(3)])
    assert five_lines.cells().f_vector() == (1, 5, 10) and general.cells()
    assert five_lines._p.value_table(0) is None and general._p.value_table(0) is not None
