import math
from functools import partial

import numpy as np
import pytest
from scipy.sparse import linalg

import graphbuild as gb
from graphbuild.groups import spectrum
from graphbuild.groups.cells import graph_cells
from tests.groups.covers.test_cover import FOLDED, cover
from tests.groups.examples import generators


def by_definition(Q):
    """The eigenvalues of the sum over the neighbours in the building, less those on the functions of the type."""
    n, d, q = Q.count_vertices(), Q.rank, Q.field.residue_size
    vertices, adjacency, shifts = [Q.representative(0, i)[0] for i in range(n)], np.zeros((n, n)), [d]
    for i, v in enumerate(vertices):
        for w in gb.neighbors(v):
            adjacency[i, j := Q._home([w]).orbit] += 1
            shifts.append(w.type - vertices[j].type)
    values, period = sorted(np.linalg.eigvals(adjacency).real), math.gcd(*shifts)
    for j in range(period):
        subspaces = (math.prod((q ** (d - i) - 1) / (q ** (i + 1) - 1) for i in range(k)) for k in range(1, d))
        trivial = sum(count * math.cos(2 * math.pi * j * k / period) for k, count in enumerate(subspaces, 1))
        values.remove(nearest := min(values, key=lambda x: abs(x - trivial)))
        assert nearest == pytest.approx(trivial)
    return values


@pytest.mark.parametrize("name", [case for case in FOLDED if case.values != ("a Schottky group",)])
def test_against_the_neighbours_in_the_building(name):
    for Q in cover(name), gb.quotient(cover(name).subgroup_generators()):
        values, found = by_definition(Q), Q.spectrum()
        assert found.second_eigenvalue == (pytest.approx(values[-1], abs=1e-7) if values else None)
        assert found.least_eigenvalue == (pytest.approx(values[0], abs=1e-7) if values and Q.rank == 2 else None)


@pytest.mark.parametrize(("name", "level"), [("lps(5)", 7), ("lps(11)", 5), ("cartwright-steger(2, 5)", "y - 1")])
def test_the_sparse_solver_agrees_with_the_dense_one(name, level, monkeypatch):
    X = gb.quotient(gb.named_group(name), level=level)
    monkeypatch.setattr(spectrum, "_MOST_DENSE", 10)
    sparse = X.spectrum()
    monkeypatch.setattr(spectrum, "_MOST_DENSE", 10_000)
    assert sparse == X.spectrum() and sparse.is_ramanujan


def test_published_gaps(cli):
    report = cli.json("quotient", "--group", "lps(13)", "--level", 17, "--spectrum")
    assert (report["second_eigenvalue"], report["ramanujan_bound"]) == (6.106066838, round(2 * math.sqrt(13), 9))
    assert report["ramanujan"] is True


@pytest.mark.slow
def test_three_types_give_three_trivial_eigenvalues():
    found = gb.quotient(gb.cartwright_steger_group(3, 2), level="y^2 + y + 1").spectrum()
    assert found == (14, 10.7118371, None, 12, True)


def is_tempered(Q):
    """Whether each eigenvalue of the sum over the neighbours of one type is trivial, or q times a trace in SU(3)."""
    n, q = Q.count_vertices(), Q.field.residue_size
    A = np.zeros((n, n))
    for i in range(n):
        (v,) = Q.representative(0, i)
        for w in gb.neighbors(v):
            A[i, Q._home([w]).orbit] += (w.type - v.type) % 3 == 1
    traces = [x / q for x in np.linalg.eigvals(A) if abs(x) < q * q + q + 0.999]
    return all(abs(abs(np.roots([1, -t, t.conjugate(), -1])) - 1).max() < 1e-4 for t in traces)


def test_the_verdict_in_rank_three(cli, monkeypatch):
    for name in "cartwright_steger_3_2", "cartwright_steger_3_2_with_torus":
        X = gb.quotient(generators(name), level="z^2 + z + 1", subgroup="point")
        assert X.spectrum().is_ramanujan is is_tempered(X) is True
    asked = ("quotient", "--group", "cartwright-steger(3, 2)", "--level", "y^3 + y + 1", "--subgroup", "flag")
    assert (report := cli.json(*asked, "--spectrum"))["ramanujan"] is True and "least_eigenvalue" not in report


def test_an_eigenvalue_within_the_bound_may_lie_outside_the_deltoid():
    """Seven steps in Z/n, whose sums of roots of 1 are the eigenvalues. Each has the type 1."""
    verdicts = set()
    for seed in range(20):
        n, rng = 5 + seed % 4, np.random.default_rng(seed)
        steps = [1, 2, *rng.integers(n, size=5)]
        edges, triangles = np.array([(i, (i + s) % n) for i in range(n) for s in steps]), None
        found = spectrum.spectrum_of([*graph_cells(n, edges), triangles], np.ones(len(edges), int), 2)
        traces = [x / 2 for x in np.fft.fft(np.bincount(steps, minlength=n))[1:]]
        right = all(abs(abs(np.roots([1, -t, t.conjugate(), -1])) - 1).max() < 1e-4 for t in traces)
        assert found.is_ramanujan is right
        verdicts.add((found.second_eigenvalue <= found.ramanujan_bound, right))
    assert verdicts >= {(True, False), (True, True)}


def test_a_long_ring_is_not_ramanujan():
    """The kernel of the map from lps(5) to Z/12 that counts one generator: a cycle with two loops at each vertex."""
    t, a, b = gb.lps_group(5).generators[:3]
    found = gb.quotient([t**12, *(t**k @ g @ t**-k for k in range(12) for g in (a, b))]).spectrum()
    assert found[1:] == (round(4 + math.sqrt(3), 9), 2, round(2 * math.sqrt(5), 9), False)


def test_one_vertex_has_no_second_eigenvalue_and_an_infinite_quotient_no_spectrum(cli):
    assert cli.json("quotient", "--group", "lps(5)", "--spectrum")["second_eigenvalue"] is None
    assert "cocompact" in cli.refusal("quotient", "--group", "gl(2, 2)", "--spectrum")


def test_a_solver_that_does_not_converge_is_a_refusal(monkeypatch):
    monkeypatch.setattr(linalg, "eigsh", partial(linalg.eigsh, maxiter=1))
    with pytest.raises(gb.GraphbuildError, match="has not converged"):
        gb.quotient("lps(5)", level=13).spectrum()
