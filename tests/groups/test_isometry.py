import random

import pytest

import graphbuild as gb
from tests.reference import random_matrix


@pytest.mark.parametrize(
    ("field", "matrix", "translation", "displacement", "order"),
    [
        ("Q_3", "[-5 32; -8 35]", ["0", "2"], 2, None),
        ("Q_2", "[0 1; 2 0]", ["0", "0"], 1, 2),
        ("Q_5", "[1 1/25; 0 1]", ["0", "0"], 0, None),
        ("Q_2", "[0 0 2; 1 0 0; 0 1 0]", ["0", "0", "0"], 1, 3),
        ("Q_2", "[0 2 1/4; 1 0 3; 0 0 16]", ["0", "0", "7/2"], 4, None),
        ("GF(3)((z))", "[1 1/z^2 0; 0 1 1/z; 0 0 1]", ["0", "0", "0"], 0, 3),
        ("GF(2)((z))", "[1 z 0; 0 1 z; 0 0 1]", ["0", "0", "0"], 0, 4),
        ("GF(2)((z))", "[0 1+z; 1 0]", ["0", "0"], 0, 2),
        ("GF(2)((z))", "[1+z 0; 0 1]", ["0", "0"], 0, None),
        ("GF(9)((z))", "[a*z 0; 0 z]", ["0", "0"], 0, 8),
        ("GF(2)(t) at t^2 + t + 1", "[t 0; 0 1]", ["0", "0"], 0, None),
        ("GF(2)(t) at t^2 + t + 1", "[0 1; 1 1]", ["0", "0"], 0, 3),
        ("Q_7", "[2 -1; 1 1]", ["0", "0"], 0, 6),
        ("Q_7", "[3 -4; 4 3]", ["0", "0"], 0, None),
        ("Q_2", "[1 -1; 1 1]", ["0", "0"], 1, 4),
        ("Q[a]/(a^4 + a^3 + a^2 + a + 1) at 5", "[-a 0; 0 1]", ["0", "0"], 0, 10),
        ("Q[a]/(a^2 + 1)((z))", "[a z; 0 1]", ["0", "0"], 0, 4),
        ("Q((z))", "[1 z; z 1]", ["0", "0"], 0, None),
        ("Q_3", [[9]], ["0"], 0, 1),
    ],
)
def test_known_isometries(field, matrix, translation, displacement, order):
    assert gb.isometry(matrix, field)._own_facts() == {
        "elliptic": set(translation) == {"0"},
        "translation": translation,
        "displacement": displacement,
        "order": order,
    }


@pytest.mark.parametrize(("field", "d"), [("Q_2", 2), ("GF(3)((z))", 2), ("Q_2", 3)])
@pytest.mark.parametrize("seed", range(4))
def test_the_vertices_that_move_least_by_search(field, d, seed):
    g = random_matrix(random.Random(seed), field, d, spread=1)
    motion, radius = gb.isometry(g), 5 - d
    moves = {v: gb.distance(v, g @ v) for v in gb.Ball(field, d, radius, motion.default_center()).complex()}
    assert min(moves.values()) == motion.displacement
    assert {v for v, x in moves.items() if x == motion.displacement} == set(motion.complex(radius))


@pytest.mark.parametrize(("field", "d"), [("GF(3)((z))", 2), ("GF(4)((z))", 2), ("GF(2)((z))", 4)])
def test_the_order_is_the_first_scalar_power(field, d):
    rng = random.Random(field)
    for _ in range(5):
        digits = ["0", "1", "a" if "4" in field else "-1"]
        constant = gb.Matrix([rng.choices(digits, k=d) for _ in range(d)], field)
        if constant.rank() == d:
            h = random_matrix(rng, field, d, spread=1)
            order = next(n for n in range(1, 100) if (constant**n).is_scalar())
            assert gb.isometry(h @ constant @ h.inverse() * "z + z^2").order == order


@pytest.mark.parametrize("matrix", ["[0 -1/4; 1/4 0]", "[0 1; 2 0]", "[4 4; 0 4]", "[1 0; 0 4]"])
def test_projective_and_row_actions_by_search(matrix):
    g, ball = gb.Matrix(matrix, "Q_2"), gb.Ball("Q_2", 2, 3).complex()
    on_columns, on_rows = (gb.fixed(g, projective=True, rows=rows) for rows in (False, True))
    for v in ball:
        assert (v in on_columns) == (g @ v == v)
        assert (v in on_rows) == (gb.LatticeClass((v.basis.transpose() @ g).transpose()) == v)
    assert on_columns.slopes() == gb.fixed(g).slopes()


def test_bad_input():
    with pytest.raises(gb.GraphbuildError, match="singular"):
        gb.isometry("[1 2; 2 4]", "Q_2")
    with pytest.raises(gb.GraphbuildError, match="singular"):
        gb.fixed("[1 2; 2 4]", "Q_2", projective=True)
    with pytest.raises(gb.GraphbuildError, match="one matrix"):
        gb.isometry(["[1 0; 0 2]"] * 2, "Q_2")
