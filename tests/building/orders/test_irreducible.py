import random
from itertools import combinations_with_replacement

import numpy as np
import pytest

import graphbuild as gb
from graphbuild.building.orders import irreducible
from graphbuild.building.orders.irreducible import is_irreducible
from tests.reference import FIELDS, random_entry, random_matrix


def companion(*coefficients):
    """For x^n = c_0 + c_1 x + ..."""
    n = len(coefficients)
    return [[*(int(i == j + 1) for j in range(n - 1)), c] for i, c in enumerate(coefficients)]


def quaternions(a, b):
    i = [[0, a, 0, 0], [1, 0, 0, 0], [0, 0, 0, a], [0, 0, 1, 0]]
    return [i, [[0, 0, b, 0], [0, 0, 0, f"-({b})"], [1, 0, 0, 0], [0, -1, 0, 0]]]


KNOWN = [
    ("Q_2", [companion(-1, 0)], True),
    ("Q_5", [companion(-1, 0)], False),
    ("Q_2", [companion(17, 0)], False),
    ("Q_2", [companion(5 * 4**20, 0)], True),
    ("Q_2", [companion(17 * 4**20, 0)], False),
    ("Q_3", [companion(10, 0, 0)], False),
    ("Q_3", [companion(4, 0, 0)], True),
    ("Q_3", [companion(-1, 0, -2, 0)], False),  # the square of an irreducible polynomial
    ("Q_3", [companion(-1 + 3**9, 0, -2, 0)], True),
    ("Q_3", [companion(-1 + 3**10, 0, -2, 0)], False),
    ("Q_2", quaternions(-1, -1), True),
    ("Q_3", quaternions(-1, -1), False),
    ("Q_3", quaternions(-1, 3**7), True),
    ("Q_5", quaternions(-1, 5**7), False),
    ("Q_2", [[[1, 1], [0, 1]]], False),
    ("GF(4)((z))", [[[1, 1], [0, 1]], [[1, 0], [0, "a + z"]]], False),
    ("GF(4)((z))", [[[1, 1], [0, 1]], [[1, 0], ["z^50", 1]]], True),
    ("C((z))", [[[1, 1], [0, 1]], [[1, 0], [0, "I + z"]]], False),
    ("C((z))", [[[1, 1], [0, 1]], [[1, 0], ["I*z^50", 1]]], True),
    ("Q_2", [[[1, 1], [0, 1]], [[1, 0], [16_777_213, 1]]], True),  # reducible modulo the prime of the short cut
    ("Q_2", [[[1, 1], [0, 1]], [[1, 0], [0, 3]]], False),
    ("Q_2", [[[1, 1], [0, 1]], [[1, 0], [2**50, 1]]], True),
    ("GF(2)((z))", [companion("z^9", 0)], True),  # inseparable
    ("GF(2)((z))", [companion("z^8 + z^10", 0)], False),
    ("GF(2)((z))", [companion("z^2 + z^11", 0, 0, 0)], True),
    ("GF(2)((z))", [companion("z^2 + z^10", 0, 0, 0)], False),
    ("GF(2)((z))", [companion("z", 1)], False),
    ("GF(2)((z))", [companion(1, 1)], True),
    ("GF(4)((z))", [companion(1, 1)], False),
    ("GF(4)((z))", [companion("a + z^2", 0)], False),
    ("GF(8)((z))", [companion("(a + z + a*z^2)^2", 0)], False),
    ("GF(8)((z))", [companion("a + z^5", 0)], True),
    ("GF(9)((z))", [companion("(a + z)^3", 0, 0)], False),
    ("GF(3)((z))", [companion("1 + z^7", 0, 0)], True),
    ("GF(3)((z))", quaternions(-1, "z^3"), True),
    ("GF(3)((z))", quaternions(-1, "z^4"), False),
    ("Q((z))", [companion("z^4 + z^5", 0)], False),
    ("Q((z))", [companion("2*z^4", 0)], True),
    ("Q((z))", quaternions(-1, "z^3"), True),
    ("C((z))", [companion("-z^4", 0)], False),
    ("Q[a]/(a^2 + 1)((z))", [companion("a*z^4", 0)], True),
    ("C((z))", [companion("I*z^4", 0)], False),  # C has the square root of i
    ("C((z))", [companion("I*z^5", 0)], True),
    ("C((z))", [companion("2*z^2", 0, 0, 0)], False),
    ("C((z))", [companion("2*z^3", 0, 0, 0)], True),
    ("C((z))", quaternions(3, "z"), False),
    ("C((z))", quaternions(-2, -5), False),
]


@pytest.mark.parametrize(("field", "matrices", "expected"), KNOWN)
def test_known_algebras_in_any_basis(field, matrices, expected):
    given = [gb.Matrix(g, field) for g in matrices]
    M = random_matrix(random.Random(1), field, given[0].shape[0], spread=1)
    assert is_irreducible(given) == expected
    assert is_irreducible([M @ g @ M.inverse() for g in given]) == expected
    assert gb.fixed(given).is_bounded() == expected


@pytest.mark.parametrize("field", [K for K in FIELDS if gb.field(K).residue_size])
@pytest.mark.parametrize("seed", range(8))
def test_the_search_ends_exactly_for_irreducible_matrices(field, seed):
    rng = random.Random(f"{field} {seed}")
    d = rng.randint(2, 3)

    def entry():
        return gb.element(random_entry(rng, field, 0), field).shifted(rng.choice([0, 0, 1]))

    matrices = [gb.Matrix([[entry() for _ in range(d)] for _ in range(d)], field) for _ in range(1 + seed % 3 // 2)]
    with gb.limits(vertices=300):
        try:
            ends = gb.fixed(matrices).count_vertices(30) == gb.fixed(matrices).count_vertices(29)
        except gb.LimitError:
            ends = False
    assert is_irreducible(matrices) == ends


@pytest.mark.parametrize("field", ["Q_3", "GF(2)((z))", "GF(4)((z))", "Q((z))", "Q[a]/(a^2 - 2)((z))"])
@pytest.mark.parametrize("seed", range(6))
def test_the_short_cuts_change_no_answer(field, seed, monkeypatch):
    rng = random.Random(f"{field} {seed}")
    d, M = 3, random_matrix(rng, field, 3, spread=0)
    rows = np.array([[[random_entry(rng, field, 0) for _ in range(d)] for _ in range(d)] for _ in range(1 + seed % 2)])
    if is_block_triangular := seed >= 3:
        rows[:, 1 + seed // 5 :, : 1 + seed // 5] = "0"
    matrices = [M @ gb.Matrix(g.tolist(), field) @ M.inverse() for g in rows]
    answers = {is_irreducible(matrices)}
    for short_cut in ("_specializations", "_factored_members"):
        monkeypatch.setattr(irreducible, short_cut, lambda *_: ())
        answers.add(is_irreducible(matrices))
    assert answers == {False} if is_block_triangular else len(answers) == 1


@pytest.mark.parametrize(("a", "b"), list(combinations_with_replacement([1, -1, 5, -5, 2, -2, 10, -10], 2)))
def test_quaternions_over_q2_follow_the_hilbert_symbol(a, b):
    """For 2^m u and 2^n v it is -1 to the power (u - 1)(v - 1)/4 + m(v² - 1)/8 + n(u² - 1)/8."""
    (m, u), (n, v) = ((0, x) if x % 2 else (1, x // 2) for x in (a, b))
    exponent = (u - 1) * (v - 1) // 4 + m * (v * v - 1) // 8 + n * (u * u - 1) // 8
    assert is_irreducible([gb.Matrix(g, "Q_2") for g in quaternions(4 * a, b)]) == (exponent % 2 == 1)


def test_quaternions_over_an_infinite_residue_field_are_refused():
    with pytest.raises(gb.GraphbuildError, match="residue field is infinite"):
        gb.fixed(quaternions(-1, -1), "Q((z))").is_bounded()


@pytest.mark.parametrize("field", ["Q((z))", "C((z))", "GF(1000000000039)((z))", f"GF({10**29 + 319})((z))"])
def test_long_coefficients_in_the_factors_of_a_characteristic_polynomial(field):
    triangular, lower = [[10**20, "z"], [0, 1]], [[0, 0], ["z", 0]]
    assert not gb.fixed(triangular, field).is_bounded()
    assert gb.fixed([triangular, lower], field).is_bounded()
