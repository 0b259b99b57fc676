import math
import pickle
import random
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest
import sympy

import graphbuild as gb
from graphbuild.fields.tableau import Tableau
from tests.reference import FIELDS, leibniz, random_entry, random_matrix

ALL = [*FIELDS, f"GF({2**89 - 1})((z))", f"Q_{2**89 - 1}", "GF(27)((z))"]


@pytest.mark.parametrize("field", ALL)
def test_field_and_valuation_laws(field):
    rng = random.Random(1)
    for _ in range(40):
        x, y, w = (gb.element(f"{random_entry(rng, field)} + {random_entry(rng, field)}", field) for _ in range(3))
        assert (x + y) * w == x * w + y * w
        assert (x * y).valuation == x.valuation + y.valuation
        assert (x + y).valuation >= min(x.valuation, y.valuation)
        assert gb.element(repr(x), field) == x == pickle.loads(pickle.dumps(x))
        if y:
            assert x / y * y == x
            assert hash(x / y * y) == hash(x)
            assert (x / y - (x / y).truncated(5)).valuation >= 5
            assert (x / y + w.shifted(9 - w._order)).truncated(5) == (x / y).truncated(5)


@pytest.mark.parametrize("field", ALL)
def test_matrices_against_the_formula_of_leibniz(field):
    rng = random.Random(2)
    for d in (1, 2, 3, 4):
        M = random_matrix(rng, field, d)
        assert M.determinant() == leibniz(M.rows)
        assert M @ M.inverse() == gb.Matrix.identity(d, field)
        assert M.beside(M).transpose().rank() == d


@pytest.mark.parametrize(
    ("field", "text", "same"),
    [
        ("Q((z))", "2z^2", "2*(z*z)"), ("Q((z))", "-z**2", "0 - z*z"), ("Q((z))", "z^-2", "1/(z*z)"),
        ("Q((z))", "0.1t", "z/10"), ("Q((z))", "z^2^3", "z^8"), ("Q((z))", "z^{-3}", "z^-3"),
        ("Q((z))", "(1+z)(1−z)", "1 - z²"), ("Q((z))", "1/2 z", "z/2"), ("Q((z))", "1e-2", "Fraction(1, 100)"),
        ("Q((z))", "z^(2*3 - 1)", "z^5"), ("GF(2)((z))", "z^3 + 2", "z*z*z"), ("Q_5", "p^2/2", "12.5"),
        ("C((z))", "I^2", "-1"), ("GF(4)((z))", "a^2", "a + 1"), ("GF(9)((z))", "a^2", "a + 1"),
        ("GF(8)((z))", "a^3", "a + 1"), ("Q[r]/(2r^2 - 1)((z))", "r^2", "1/2"),
    ],
)  # fmt: skip
def test_expressions(field, text, same):
    assert gb.element(text, field) == gb.element(same, field)


def test_cancellation_is_seen_at_any_depth():
    assert gb.element("(1 - z^5000)/(1 - z) - 1/(1 - z)").valuation == 5000
    assert gb.element("(1 + 3^20000) - 1", "Q_3").valuation == 20000
    assert gb.element("z - z").valuation == math.inf


@pytest.mark.parametrize(
    ("field", "text", "words"),
    [
        ("Q((z))", "z^", "it ends"),
        ("Q((z))", "1/(z - z)", "division by zero"),
        ("GF(3)((z))", "1/3", "division by zero"),
        ("Q((z))", "z + t", "the variable is called 'z'"),
        ("Q((z))", "z^(1/2)", "integer"),
        ("Q((z))", "1 2", "operator"),
        ("Q((z))", "1/2z", r"\(a/b\)\*c or a/\(b\*c\)"),
        ("Q((z))", "1 + I", r"C\(\(z\)\)"),
        ("C((z))", "1 + i", "imaginary"),
        ("Q((z))", "sqrt(2)", "function"),
        ("Q((z))", "inf", "not an element"),
        ("Q((z))", float("nan"), "not an element"),
        ("Q_3", "z", "no variable"),
        ("Q((z))", "__import__('os')", "function"),
        ("GF(4)((z))", "az", "product"),
        ("Q((z))", "1 + O(z^3)", "precision"),
        ("Q((z))", None, "number or an expression"),
    ],
)
def test_bad_entries(field, text, words):
    with pytest.raises(gb.GraphbuildError, match=words):
        gb.element(text, field)


@pytest.mark.parametrize("field", ["Q((z))", "Q_7", "GF(5)((z))", "C((z))"])
@pytest.mark.parametrize(
    "text",
    [
        "Z^99999999999",
        "Z^9^9^9^9",
        "(" * 500 + "Z" + ")" * 500,
        "Z" + "^1" * 500,
        "((1 + Z)^9999)^999999",
        "(Z^999999)^9",
        "1e999999999",
    ],
)
def test_entries_past_a_limit(field, text):
    with pytest.raises(gb.LimitError, match="limit"):
        gb.element(text.replace("Z", "p" if field == "Q_7" else "z"), field)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("Q_6", "not prime"),
        ("Q_1", "not prime"),
        ("Q at 9", "not prime"),
        ("GF(6)((z))", "prime power"),
        ("R", "not a field"),
        ("Q[a]/(a^2 - 1)((z))", "irreducible"),
        ("Q[a]/(a^99 - 2)((z))", "limit"),
        ("Q_" + "1" * 500, "limit"),
        (3, "text"),
    ],
)
def test_bad_fields(name, words):
    with pytest.raises(gb.GraphbuildError, match=words):
        gb.field(name)


def test_fields_by_other_names():
    assert gb.field("Qp(3)") == gb.field("Q3") == gb.field("Q_{3}") == pickle.loads(pickle.dumps(gb.field("Q_3")))
    assert gb.field("F_2((t))") == gb.field("GF(2)((z))") != gb.field("Q_2")
    assert gb.field("GF(4)(t) at t + (a)") == gb.field("GF(4)(t) at t + a")
    assert gb.field("QQ((x))") == gb.field("Q(z)") == gb.field()


def test_matrices_from_python_objects():
    z = sympy.Symbol("z")
    given = sympy.Matrix([[z**-2, sympy.Rational(1, 2)], [sympy.I * z, 1 / (1 - z)]])
    M = gb.Matrix(given, "C((z))")
    assert gb.Matrix([["z^-2", Fraction(1, 2)], ["I z", "1/(1 - z)"]], "C((z))") == M
    assert sympy.simplify(M.to_sympy() - given).is_zero_matrix
    assert gb.Matrix(np.array([[2**62, 1]])) == gb.Matrix([[str(2**62), 1.0]])
    assert gb.Matrix(np.array([[0.1]], dtype=np.float32)) == gb.Matrix([["1/10"]])


def test_errors_name_the_row_and_the_column():
    with pytest.raises(gb.GraphbuildError, match=r"row 2, column 1: cannot read 'z\+'"):
        gb.Matrix([[1, 0], ["z+", 1]])
    with pytest.raises(gb.GraphbuildError, match="row 2 has 1 entry, but row 1 has 2"):
        gb.Matrix([[1, 0], [1]])


@pytest.mark.parametrize("field", ["Q((z))", "C((z))"])
def test_packed_tableaux_have_the_valuations_of_true_ones(field):
    rng = random.Random(5)
    # Powers of 2 in the coefficients are what could be mistaken for powers of z.
    factors = ["1", "-1", "2^40", "1 + z^50", "(2 - z)^9", "(1 + z)^20", "1/(4 - z)", "2^70 - 1"]
    for _ in range(40):
        d = rng.randint(1, 4)
        rows = random_matrix(rng, field, d, d + 3).rows
        M = gb.Matrix([[x * gb.element(rng.choice(factors), field) for x in row] for row in rows], field)
        for _ in range(4):
            columns = rng.sample(range(d + 3), d + 3)
            true, packed = (Tableau.of(M.field, M.columns, flag).at(columns[:d]) for flag in (False, True))
            assert (packed.basis, packed.valuations) == (true.basis, true.valuations)


def test_a_minor_that_attains_the_bound_of_hadamard():
    M = gb.Matrix(64 * np.kron([[1, 1], [1, -1]], [[1, 1], [1, -1]]))
    assert (M.determinant(), Tableau.of(M.field, M.columns, only_valuations=True).at(range(4)).value) == (2**28, 0)


@pytest.mark.parametrize("p", [2, 3, 65537, 2**89 - 1])
def test_p_adic_valuations_at_every_depth(p):
    for k in [*range(210), 1000, 4097]:
        assert gb.element(-(p + 1) * p**k, f"Q_{p}").valuation == k


def test_names_that_may_not_be_the_variable():
    with pytest.raises(gb.GraphbuildError, match=r"'w' may be the variable or the generator.*GF\(4\)\(\(w\)\)"):
        gb.element("w", "GF(4)((t))")
    assert gb.element("w", "GF(4)((w))").valuation == gb.element("a*w", "GF(4)((z))").valuation == 1
    with pytest.raises(gb.GraphbuildError, match=r"power z\^2.*or the generator a"):
        gb.element("z2", "GF(4)((t))")
    for constant in (sympy.E, sympy.EulerGamma, sympy.pi):
        with pytest.raises(gb.GraphbuildError, match="not an element"):
            gb.element(constant)
    with pytest.raises(gb.GraphbuildError, match="cannot be the variable"):
        gb.field("GF(4)((a))")


def test_arithmetic_on_elements_keeps_to_the_limits():
    x = gb.element("1/(1 - z)")
    for work in (lambda: x**10**9, lambda: x ** -(10**9), lambda: x.truncated(10**10)):
        with pytest.raises(gb.LimitError, match="bits"):
            work()
    assert (gb.element("-z") ** 10**9).valuation == 10**9


COLLECTED = """
import gc
from graphbuild.fields.laurent import FiniteLaurentField
for p, degree in [(2, 2), (101, 5), (2**89 - 1, 1)]:
    K = FiniteLaurentField(p, degree)
    circle = [K]
    circle += [circle, K._integral(1).left_shift(3)]
    del K, circle
    gc.collect()
"""


def test_a_field_may_be_collected_with_its_polynomials():
    assert subprocess.run([sys.executable, "-c", COLLECTED]).returncode == 0
