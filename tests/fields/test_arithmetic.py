import sys
from fractions import Fraction

import flint
import numpy as np
import pytest
import sympy

import graphbuild as gb
from tests.reference import FIELDS

M, ONE, Z = gb.Matrix([[1, "z"], [0, 3]]), gb.Matrix.identity(2), gb.element("z")


USES = [
    lambda k: (Z**k).valuation,
    lambda k: Z.shifted(k).valuation - 1,
    lambda k: M.shifted([k, 0])[0, 0].valuation,
    lambda k: ((Z * ONE) ** k)[0, 0].valuation,
    lambda k: gb.Lattice(ONE).shifted(k).index // 2,
    lambda k: Z.shifted(2**62 - 2).truncated(k).valuation + 1,
]


@pytest.mark.parametrize("use", USES)
@pytest.mark.parametrize("k", [0.5, Fraction(3, 2), float("inf"), float("nan"), "2", None, np.array([1, 2])])
def test_an_exponent_is_whole(use, k):
    with pytest.raises(gb.GraphbuildError, match="must be an integer"):
        use(k)


@pytest.mark.parametrize("use", USES)
@pytest.mark.parametrize("kind", [np.int64, np.uint64, sympy.Integer, flint.fmpz, Fraction, float])
def test_any_whole_number_is_an_exponent_that_does_not_wrap(use, kind):
    assert use(kind(2**62)) * 4 == 2**64


@pytest.mark.parametrize("kind", [np.int8, np.int64, sympy.Integer, flint.fmpz])
def test_foreign_integers_are_scalars(kind):
    assert Z * kind(100) * kind(100) + kind(1) == gb.element("10000z + 1")
    assert gb.element(3, "Q((z))") == kind(3)
    assert M * kind(2) == M + M == kind(2) * M


@pytest.mark.parametrize("field", FIELDS)
def test_an_element_has_the_hash_of_the_number_that_it_equals(field):
    p = gb.field(field).characteristic
    rationals = [0, 1, -1, 12, Fraction(-5, 18), 6**200, Fraction(7, 6**90), Fraction(1, sys.hash_info.modulus)]
    for x in range(min(p, 5)) if p else rationals:
        assert {x: "found"}[gb.element(x, field)] == "found"


def test_a_high_power_of_p_is_hashed_without_being_written_out():
    assert hash(gb.element(3, "Q_3") ** 10**30) == pow(3, 10**30, sys.hash_info.modulus)


@pytest.mark.parametrize("kind", [np.int8, flint.fmpz])
def test_foreign_integers_are_sizes_and_radii(kind):
    assert gb.random_lattices(*map(kind, (2, 2)), seed=kind(1), spread=kind(100)) == gb.random_lattices(
        2, 2, seed=1, spread=100
    )
    assert gb.random_points(kind(2), kind(3), seed=kind(0)) == gb.random_points(2, 3, seed=0)
    assert gb.Ball("Q_2", kind(2), kind(100)).count_vertices() == 3 * 2**100 - 2
    assert gb.Membrane(ONE).count_vertices(kind(100)) == 201
    assert gb.TropicalPolytope([[kind(0), kind(0)], [0, 500]]).count_lattice_points(kind(127), [0, 200]) == 255
    with gb.limits(vertices=kind(5)) as in_force:
        assert in_force["vertices"] == 5


def test_matrices_are_a_ring():
    assert M + M == 2 * M == M * 2 == M / Fraction(1, 2)
    assert M - M == M + -M == 0 * ONE
    assert Z * M == M * "z" == M.shifted([1, 1])
    assert (M**5, M**0, M**-2 @ M @ M) == (M @ M @ M @ M @ M, ONE, ONE)
    assert M @ [0, 1] == M @ np.array([0, 1]) == (Z, 3)
    assert M @ [[1, 0], [0, 1]] == M
    assert M @ gb.Lattice(ONE) == gb.Lattice(M)
    assert Z * gb.Lattice(ONE) == gb.Lattice(ONE).shifted(1)


def test_arithmetic_that_has_no_meaning_is_refused():
    for ask in (lambda: M + gb.Matrix([[1]]), lambda: M @ [1], lambda: M + gb.Matrix.identity(2, "Q_2"), lambda: M / 0):
        with pytest.raises(gb.GraphbuildError):
            ask()
    for ask in (lambda: M * M, lambda: M * [1, 2], lambda: M + 1):
        with pytest.raises(TypeError):
            ask()
    with pytest.raises(gb.LimitError, match="bits"), gb.limits(bits=10**5):
        M ** (10**9)


@pytest.mark.parametrize("kind", [list, np.array, sympy.Matrix, gb.Matrix, lambda rows: tuple(map(tuple, rows))])
def test_a_matrix_is_no_vector_unless_it_has_one_column(kind):
    lattice = gb.Lattice([[1, 0], [0, "z"]])
    assert (lattice.norm(kind([[1], [0]])), lattice.norm(kind([[0], [1]]))) == (0, -1)
    with pytest.raises(gb.GraphbuildError, match="2×2 matrix"):
        lattice.norm(kind([[1, 0], [0, 1]]))


@pytest.mark.parametrize(
    ("field", "entry"),
    [
        ("GF(2^24)((z))", "1 + z^900000"),
        (f"GF({2**89 - 1})((z))", "1 + z^900000"),
        ("Q[a]/(a^8 - 2)((z))", "1 + a*z^900000"),
        ("Q[a]/(a^8 - 2)((z))", "1/(1 + a*z^90000)"),
    ],
)
def test_the_limit_on_bits_counts_what_a_coefficient_costs(field, entry):
    with pytest.raises(gb.LimitError, match="bits"):
        gb.element(entry, field)


def test_the_limit_on_bits_counts_the_minors():
    rows = [[f"{i == j:d} + z^{2000 + i * j}" for j in range(8)] for i in range(8)]
    with gb.limits(bits=200_000):
        matrix = gb.Matrix(rows, "GF(2)((z))")
        with pytest.raises(gb.LimitError, match="minors"):
            matrix.rank()


def test_a_slice_of_rows_is_not_taken_for_a_column():
    with pytest.raises(TypeError, match="one entry"):
        M[:, 0]


def test_a_polynomial_over_other_constants_is_converted_or_refused():
    K = gb.field("GF(4)((z))")
    for f in (flint.nmod_poly([1, 1], 2), flint.fmpz_poly([3, 1])):
        assert gb.Element.from_fraction(K, f) == gb.element("1 + z", K)
    for f in (flint.nmod_poly([5, 1], 7), flint.fmpq_poly([5, 1], 7)):
        with pytest.raises(gb.GraphbuildError, match="not an integer"):
            gb.Element.from_fraction(gb.field(), f)


def test_fields_are_not_mixed():
    with pytest.raises(gb.GraphbuildError, match="lies in Q_5"):
        gb.Matrix.from_columns([[gb.element(3, "Q_3")], [gb.element(3, "Q_5")]])
    with pytest.raises(gb.GraphbuildError, match="no entries"):
        gb.Matrix.from_columns([])
    with pytest.raises(gb.GraphbuildError, match="mixed fields"):
        gb.Matrix(gb.Matrix("[I]", "C((z))"), "Q_3")


@pytest.mark.parametrize("field", [K for K in [*FIELDS, "GF(10007)((z))"] if gb.field(K).residue_size])
def test_the_digits_of_a_number_are_those_of_its_residue(field):
    K = gb.field(field)
    C, q = K._completion, K.residue_size
    for n in (1, q - 1, q, q**2 - 1, q**2, q**8 - 1, q**8, 7**40):
        assert C.number(C.numbered(n)) == n and C.order(C.numbered(n * q**6)) == C.order(C.numbered(n)) + 6


@pytest.mark.parametrize(("field", "unit", "order"), [("Q((z))", "-1", 2), ("GF(4)((z))", "a", 3)])
def test_an_exponent_may_exceed_a_machine_word(field, unit, order):
    n, x = 10**25 + 1, gb.element("1 + z", field)
    with gb.limits(exponent=n):
        assert gb.element(f"({unit}*z)^{n}", field) == (gb.element(unit, field) ** (n % order)).shifted(n)
    assert x.truncated(n) == x


@pytest.mark.parametrize(
    ("slip", "words"),
    [
        (lambda: M.select([True, False]), "indices from 0 to 1"),
        (lambda: M.select([2]), "indices from 0 to 1"),
        (lambda: M.select([]), "indices from 0 to 1"),
        (lambda: M.select(1), "indices from 0 to 1"),
        (lambda: M.shifted({0: 5, 1: 7}), "must be a list"),
        (lambda: M.shifted(2), "must be a list"),
        (lambda: M.beside(3), "must be a list"),
        (lambda: gb.Matrix.from_columns(["12", "3z"]), "must be a list"),
        (lambda: gb.Matrix.from_columns([Z, Z]), "must be a list"),
        (lambda: gb.Matrix.from_columns([[Z, Z], [Z]]), "row 2, column 2"),
        (lambda: gb.Element.rational("Q_3", 5), "must be a field"),
        (lambda: gb.Element.from_fraction("Q((z))", [1]), "must be a field"),
    ],
)
def test_a_slip_is_named(slip, words):
    with pytest.raises(gb.GraphbuildError, match=words):
        slip()


def test_lists_and_matrices_stand_for_one_another():
    A = gb.Matrix("[1 2; 3 z]", "GF(5)((z))")
    assert A.select([0]).beside([[2], ["z"]]) == A == gb.Matrix.from_columns(A).transpose()


@pytest.mark.parametrize("field", ["GF(5)((z))", "GF(4)((z))", "GF(5)(T) at T + 1", "GF(4)(T) at infinity"])
def test_a_polynomial_of_another_finite_field_is_refused(field):
    k = flint.fq_default_ctx(2, 3)
    for f in (flint.nmod_poly([1, 6], 7), [k.gen()], flint.fq_default_poly_ctx(k)([k.gen(), 1])):
        with pytest.raises(gb.GraphbuildError, match="not an integer"):
            gb.Element.from_fraction(gb.field(field), f)


@pytest.mark.parametrize(("field", "text"), [("C((z))", "(1 + I*z)/(2 - z)"), ("Q[b]/(2b^2 + 3)((z))", "b/z")])
def test_an_element_with_algebraic_coefficients_is_made_from_its_fraction(field, text):
    x = gb.element(text, field)
    assert gb.Element.from_fraction(x.field, *x.fraction()) == x
