import random
from itertools import combinations

import pytest
from flint import fmpz_mat

import graphbuild as gb
from graphbuild.building.cutoff.divisors import smith_steps
from graphbuild.fields.cutoff.reduction import FIRST_PRIME as P
from graphbuild.fields.expression import parse_expression
from graphbuild.fields.minors import adjugate, determinant
from graphbuild.fields.parser import Parser
from tests.reference import FIELDS, random_lattices, random_matrix

INFINITE = [K for K in FIELDS if gb.field(K).residue_size is None]


def same(u, lattice):
    v = gb.LatticeClass(lattice.hermite_form())
    return (u, hash(u), u.type, str(u)) == (v, hash(v), v.type, str(v))


@pytest.mark.parametrize("field", INFINITE)
@pytest.mark.parametrize("d", [1, 2, 3, 4])
def test_short_bases_against_exact_lattices(field, d):
    rng = random.Random(f"{field}{d}")
    spread = 1 if d * gb.field(field).degree > 4 else 3
    a, b = random_lattices(rng, field, d, 2, spread=spread)
    g = gb.Lattice(random_matrix(rng, field, d, spread=1)).basis
    u, v, exponents = gb.LatticeClass(a), gb.LatticeClass(b), [step[0] for step in smith_steps(a, b)]
    for x, y in (u, v), (g @ u, g @ v), (v.dual(), u.dual()):
        assert gb.relative_position(x, y) == tuple(k - exponents[0] for k in exponents)
        assert gb.distance(y, x) == exponents[-1] - exponents[0]
    assert same(u.dual(), gb.Lattice(a.basis.inverse().transpose()))
    assert same(g @ u, gb.Lattice(g @ a.basis))
    assert g.transpose() @ (g @ u).dual() == u.dual()


@pytest.mark.parametrize("bits", [14, 15, 16, 30, 31, 32, 64, 200])
def test_a_power_of_two_is_not_taken_for_a_power_of_z(bits):
    classes = [gb.LatticeClass([["z^2", c], [0, 1]]) for c in (2**bits, -(2**bits), 0, "z", "-z")]
    assert [gb.distance(u, v) for u, v in combinations(classes, 2)] == [4] * 7 + [2] * 3


@pytest.mark.parametrize("field", INFINITE)
@pytest.mark.parametrize("hull", [gb.min_hull, gb.max_hull])
def test_membership_against_the_list_of_vertices(field, hull):
    given = random_lattices(random.Random(field), field, 3, 3, spread=1)
    texts = [str(v) for v in hull(given).complex()]
    X, near = (region := hull(given)).complex(), [*gb.min_hull(given).complex(), *gb.max_hull(given).complex()]
    near += [gb.LatticeClass(v.basis.shifted([0, 1, 0])) for v in near[:6]]
    assert [v in region for v in near] == [str(v) in texts for v in near]
    assert all(texts[X.index(v)] == str(v) for v in near if v in region)


def test_edges_among_classes_that_share_fingerprints():
    entries = [(k, c) for k in (1, 2, 3) for c in (0, P, 1, f"{P}*z", "z", f"1/{P}")]
    classes = list(dict.fromkeys(gb.LatticeClass([[f"z^{k}", c], [0, 1]]) for k, c in entries))
    pairs = combinations(enumerate(classes), 2)
    exponents = {(i, j): [x[0] for x in smith_steps(u.representative, v.representative)] for (i, u), (j, v) in pairs}
    X = gb.induced_complex(classes)
    assert sorted(X.edges().tolist()) == [list(pair) for pair, (low, high) in exponents.items() if high - low == 1]
    assert [X.attributes(i)["basis"] for i in range(len(X))] == list(map(str, classes))


def test_bases_stay_short_under_many_moves_and_duals():
    g, v = gb.Matrix("[1 z 2; z 3 0; 1 1 z]"), gb.LatticeClass("[z 1 0; 0 z^2 3; 1 0 z]")
    w, back = v, g.inverse()
    for _ in range(20):
        w = g.transpose() @ (g @ w).dual()
    assert w == v
    for _ in range(20):
        w = back @ (g @ w)
    assert str(w) == str(v)


@pytest.mark.parametrize("field", ["Q((z))", "GF(3)((z))", "GF(4)((z))", "C((z))"])
def test_printed_polynomials_are_read_as_the_grammar_reads_them(field):
    K = gb.field(field)
    for text in "0", "-7", "z", "-z^-2 + 3 - 12*z^5", "3*z - z - 2*z", "0*z^9 + z^0", "6 + z^007", f"{9**99}*z - 1":
        assert Parser(K)._printed(text) == Parser(K)._evaluate(parse_expression(text)).value
    for a in K._constants:
        for text in f"(1 - 2*{a})*z^-1 - {a} + 5 - 3*{a}*z", f"-{a}*z + (-{a} + 7)*z^2", a:
            assert Parser(K)._printed(text) == Parser(K)._evaluate(parse_expression(text)).value


@pytest.mark.parametrize("field", ["Q((z))", "GF(9)((z))", "Q[a]/(a^3 - 2)((z))", "Q[a]/(3a^2 - 2)((z))"])
def test_the_short_way_reads_nothing_else_than_the_grammar(field):
    K, rng = gb.field(field), random.Random(field)
    signs = ["z", "z", "a", "2", "13", " + ", " + ", " - ", "-", "*", "*", "*z", "^2", "^-1", "(", ")", "(1 - a)", "/"]
    texts = {"".join(rng.choices(signs, k=rng.randint(0, 6))) for _ in range(20_000)}
    found = {text: x for text in texts if (x := Parser(K)._printed(text)) is not None}
    assert len(found) > 40
    assert found == {text: Parser(K)._evaluate(parse_expression(text)).value for text in found}


@pytest.mark.parametrize("d", [2, 3, 4, 5])
def test_edges_of_every_type_against_elementary_divisors(d):
    rng = random.Random(d)
    bases = [gb.Matrix([[c if j == i + 1 else int(i == j) for j in range(d)] for i in range(d)]) for c in (0, P, "z")]
    lattices = [gb.Lattice(B.shifted([rng.randint(0, 2) for _ in range(d)])) for B in bases for _ in range(8)]
    classes = list(dict.fromkeys(map(gb.LatticeClass, lattices)))
    pairs = combinations(enumerate(classes), 2)
    exponents = {(i, j): [x[0] for x in smith_steps(u.representative, v.representative)] for (i, u), (j, v) in pairs}
    edges = [list(pair) for pair, found in exponents.items() if found[-1] - found[0] == 1]
    assert edges and sorted(gb.induced_complex(classes).edges().tolist()) == edges


@pytest.mark.parametrize("d", range(1, 7))
def test_expanded_minors_against_flint(d):
    rng = random.Random(d)
    for _ in range(20):
        columns = [[rng.choice([0, rng.randint(-9, 9)]) for _ in range(d)] for _ in range(d)]
        whole, product = fmpz_mat(columns).det(), fmpz_mat(adjugate(columns)) * fmpz_mat(columns).transpose()
        assert determinant(columns) == whole
        assert list(map(abs, product.entries())) == [abs(whole) * (i == j) for i in range(d) for j in range(d)]
