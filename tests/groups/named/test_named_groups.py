import random
from collections import Counter
from fractions import Fraction
from functools import reduce
from itertools import product

import igraph
import pytest

import graphbuild as gb
from graphbuild.groups.covers.levels import read_level
from graphbuild.groups.named.polynomial_group import SectorQuotient, into_sector


def test_lps_gives_the_cayley_graph_of_the_paper():
    p, q, i = 13, 5, 2  # i² = −1

    def normal(m):
        unit = pow(next(x for x in m if x % q), -1, q)
        return tuple(x * unit % q for x in m)

    solutions = [x for x in product(range(-3, 4), repeat=4) if sum(a * a for a in x) == p and x[0] > 0 and x[0] % 2]
    steps = [(a + i * b, c + i * d, -c + i * d, a - i * b) for a, b, c, d in solutions]
    group = sorted({normal(m) for m in product(range(q), repeat=4) if (m[0] * m[3] - m[1] * m[2]) % q})
    arcs = [
        (u, group.index(normal((a * e + b * g, a * f + b * h, c * e + d * g, c * f + d * h))))
        for u, (a, b, c, d) in enumerate(group)
        for e, f, g, h in steps
    ]
    X = gb.quotient(gb.lps_group(p), level=q)
    assert X.complex().to_igraph().isomorphic(igraph.Graph([(u, v) for u, v in arcs if u < v]))


@pytest.mark.parametrize("name", ["lps(3)", "lps(7)", "lps(29)", "cartwright-steger(2, 9)", "cartwright-steger(3, 3)"])
def test_simply_transitive_on_the_vertices(name):
    G = gb.named_group(name)
    origin = gb.LatticeClass(gb.Matrix.identity(G.rank, G.field))
    assert Counter(g @ origin for g in G.generators) == Counter(gb.neighbors(origin, type=1))
    assert gb.quotient(G.generators).stabilizer_orders() == (1,)


@pytest.mark.parametrize(
    ("d", "q"), [(2, 2), (2, 5), (3, 2), (3, 3), *(pytest.param(*x, marks=pytest.mark.slow) for x in [(3, 4), (4, 2)])]
)
def test_the_rotations_of_one_star_give_what_folding_gives(d, q):
    G = gb.cartwright_steger_group(d, q)
    Q, folded = gb.quotient(G), gb.quotient(G.generators)
    assert Q.verify().valid and Q.betti_numbers() == folded.betti_numbers()
    assert all(sorted(Q.stabilizer_orders(k)) == sorted(folded.stabilizer_orders(k)) for k in range(d))


@pytest.mark.parametrize(
    ("name", "level", "subgroup", "index"),
    [
        ("lps(5)", 11, "principal", 660),  # 5 is a square, so this is PSL_2
        ("lps(5)", 7, "principal", 336),
        ("lps(5)", 9, "principal", 24 * 27),
        ("lps(5)", 21, "principal", 24 * 336 // 2),
        ("lps(7)", 9 * 5 * 11, "point", 12 * 6 * 12),
        ("cartwright-steger(2, 4)", "y + a", "principal", 60),
        ("cartwright-steger(2, 3)", "(y - 1)^3 * (y^2 + 1)", "point", 36 * 10),
        ("cartwright-steger(3, 2)", "y^4 + y + 1", "point", 273),
        ("cartwright-steger(3, 2)", "(y^2 + y + 1)^2", "flag", 21 * 5 * 4**3),
        ("cartwright-steger(3, 3)", "y - 1", "principal", 5616),
        ("gl(2, 4)", "T^2", "scalar", 60 * 4**2),  # determinants are constant
        ("gl(2, 4)", "T^2", "principal", 60 * 4**3),
        ("gl(4, 2)", "T", "flag", 315),
    ],
)
def test_indices_are_those_of_strong_approximation(name, level, subgroup, index):
    assert gb.quotient(gb.named_group(name), level=level, subgroup=subgroup).index == index


def test_the_order_and_the_entries_give_one_principal_subgroup():
    G = gb.cartwright_steger_group(2, 3)
    y = (G._s**2)[0, 0] - 1
    by_name, by_entries = gb.quotient(G, level="y^2 + 1"), gb.quotient(G.generators, level=y**2 + 1)
    assert by_name.to_igraph().isomorphic(by_entries.to_igraph())
    assert all(g in by_entries for g in by_name.subgroup_generators()[:50])


@pytest.mark.slow
def test_the_complex_with_60480_vertices():
    X = gb.quotient(gb.cartwright_steger_group(3, 2), level="y^2 + y + 1")
    assert X.complex().f_vector() == (60480, 423360, 423360)
    assert X.betti_numbers(2) == (1, 19, 60498)


@pytest.mark.parametrize(
    ("d", "q", "level", "top"),
    [
        (2, 2, "T^5 + T^2 + 1", 10),
        (2, 3, "T^3 + T", 3),
        (3, 2, "T^2 + T + 1", 2),  # from here on, the dimensions in L. Hofmann's thesis
        (3, 2, "T^3", 22),
        (3, 3, "T^2 + 1", 3),
        (3, 3, "T^3 + T", 177),
    ],
)
def test_harmonic_cochains(d, q, level, top):
    assert gb.quotient(gb.polynomial_group(d, q), level=level, subgroup="flag").betti_numbers() == (
        1,
        *[0] * (d - 2),
        top,
    )


@pytest.mark.parametrize(
    ("d", "q", "level", "subgroup"),
    [
        (2, 4, "T^3 + T", "point"),
        (2, 2, "T^3", "principal"),
        (3, 2, "T^3 + T", "flag"),
        pytest.param(4, 2, "T^2", "point", marks=pytest.mark.slow),
    ],
)
def test_a_deeper_cut_adds_no_homology(d, q, level, subgroup):
    G = gb.polynomial_group(d, q)
    X = gb.quotient(G, level=level, subgroup=subgroup)
    deeper = gb.Cover(SectorQuotient(G, X.base._cut + 2), read_level(level, G), subgroup)
    assert all(X.betti_numbers(p) == deeper.betti_numbers(p) for p in (None, 2, 3))
    assert X.facts()["cusp_count"] == deeper.facts()["cusp_count"]
    partial_sums = [sum(Fraction(1, n) for n in Y.stabilizer_orders()) for Y in (X, deeper)]
    assert 0 < X.covolume() - partial_sums[1] <= (X.covolume() - partial_sums[0]) / q**2


def test_the_covolume_of_gl_is_the_sum_over_the_sector():
    """Each further step in gap i multiplies the order of the stabiliser by q^(i(d − i))."""
    for d, q in product((2, 3, 4), (2, 3)):
        Q, total = gb.quotient(gb.polynomial_group(d, q)), 0
        for gaps, order in zip(product(range(2), repeat=d - 1), Q.stabilizer_orders(), strict=True):
            series = (1 / (1 - Fraction(1, q ** (i * (d - i)))) for i, gap in enumerate(gaps, 1) if gap)
            total += reduce(Fraction.__mul__, series, Fraction(1, order))
        assert Q.covolume() == total


@pytest.mark.parametrize(("d", "q"), [(2, 4), (3, 2), (3, 3), (4, 2)])
def test_simplices_are_moved_into_the_sector(d, q):
    G, rng = gb.polynomial_group(d, q), random.Random(d * q)
    Q, one = SectorQuotient(G, 2), gb.Matrix.identity(d, G.field)
    steps = [g for cell in range(Q.count_vertices()) for g in Q.stabilizer(0, cell)]
    for _ in range(12):
        g, k = reduce(gb.Matrix.__matmul__, rng.choices(steps, k=20)), rng.randrange(d)
        simplex = Q.representative(k, cell := rng.randrange(Q.f_vector()[k]))
        moved = [g @ v for v in rng.sample(simplex, k + 1)]
        found, element, matching = Q._home(moved)
        assert found == cell and [element @ v for v in moved] == [simplex[i] for i in matching]
        assert element in Q and g * "1/(T + 1)" in Q and g.shifted([1] + [0] * (d - 1)) not in Q
        assert all(s @ v == v for s in Q.stabilizer(k, cell) for v in simplex)
    far = gb.LatticeClass(one.shifted([0] * (d - 1) + [-3]))
    assert Q._home([far, one.shifted([0] * (d - 1) + [1]) @ far]) is None
    assert into_sector([far])[1] == [(3, *[0] * (d - 1))]
    assert gb.Matrix([[1, "1/T"], [0, 1]], G.field) not in Q if d == 2 else all(g in Q for g in G.generators)


def test_the_stabilisers_of_the_sector_have_their_orders():
    for d, q in (2, 4), (3, 2):
        Q = gb.quotient(gb.polynomial_group(d, q))
        for k in range(d):
            for cell, order in enumerate(Q.stabilizer_orders(k)):
                elements = {g.normalized() for g in Q.stabilizer(k, cell)}
                for g in (queue := list(elements)):
                    queue += (new := {(g @ s).normalized() for s in Q.stabilizer(k, cell)} - elements)
                    elements |= new
                assert len(elements) == order


def test_the_command_and_the_jobs(cli):
    cli.lines("group", "LPS( 5 )", "-o", "lps.json")
    assert cli.json("quotient", "lps.json", "--level", 13)["f_vector"] == [2184, 6552]
    assert gb.run_job({"command": "group", "name": "lps(5)"}) == cli.json("group", "lps(5)")
    job = {"command": "quotient", "group": "lps(5)", "level": 13, "subgroup": "point", "spectrum": True}
    assert gb.run_job(job) == cli.json("quotient", "--group", "lps(5)", "--level=13", "--subgroup=point", "--spectrum")
    assert "give one input" in gb.run_job(job | {"file": "lps.json"})["error"]


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("morgenstern(4)", "there are lps(p), cartwright-steger(d, q)"),
        ("lps", "write lps(p)"),
        ("lps(5, 13)", "write lps(p)"),
        ("gl(2, 2.5)", "write gl(d, q)"),
        ("lps(2)", "at least 3"),
        ("lps(9)", "odd prime"),
        ("lps(1000000007)", "--max-"),
        ("cartwright-steger(1, 2)", "at least 2"),
        ("cartwright-steger(3, 6)", "prime power"),
        ("cartwright-steger(1000000, 2)", "--max-"),
        ("gl(1000000, 2)", "--max-"),
        ("gl(2, 2)", "not finitely generated"),
    ],
)
def test_bad_names_are_refused(cli, name, message):
    assert message in cli.refusal("group", name)
