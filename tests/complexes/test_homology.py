import random
from itertools import combinations

import flint
import networkx as nx
import numpy as np
import pytest

import graphbuild as gb
from graphbuild.complexes.homology import ChainComplex


def rank(rows, prime):
    if not rows or not rows[0]:
        return 0
    return (flint.fmpz_mod_mat(rows, flint.fmpz_mod_ctx(prime)) if prime else flint.fmpz_mat(rows)).rank()


def by_definition(X, prime):
    cells = [list(X.simplices(k)) for k in range(X.dimension() + 1)]
    ranks = [0]
    for k in range(1, len(cells)):
        boundaries = [{s[:i] + s[i + 1 :]: (-1) ** i for i in range(k + 1)} for s in cells[k]]
        ranks.append(rank([[b.get(face, 0) for face in cells[k - 1]] for b in boundaries], prime))
    return tuple(len(c) - a - b for c, a, b in zip(cells, ranks, [*ranks[1:], 0], strict=True))


def projective_plane():
    """The barycentric subdivision of the one on six vertices."""
    triangles = ["124", "126", "134", "135", "156", "235", "236", "245", "346", "456"]
    faces = sorted({face for t in triangles for k in (1, 2, 3) for face in combinations(t, k)})
    return nx.Graph((i, j) for i, a in enumerate(faces) for j, b in enumerate(faces) if set(a) < set(b))


def test_random_flag_complexes_against_dense_ranks(both_ways):
    for seed in range(25):
        X = gb.FlagComplex(nx.gnp_random_graph(seed, 0.2 + seed % 5 / 10, seed))
        for prime in (None, 2, 3):
            assert X.betti_numbers(prime) == (by_definition(X, prime) if seed else ())


def test_torsion_shows_modulo_its_prime_alone():
    X = gb.FlagComplex(nx.disjoint_union_all([projective_plane()] * 30 + [nx.octahedral_graph()]))
    assert X.betti_numbers(2) == (31, 30, 31)
    assert X.betti_numbers() == X.betti_numbers(3) == X.betti_numbers(2**89 - 1) == (31, 0, 1)


def test_any_matrix_has_its_rank_and_its_cycles_in_echelon_form(both_ways):
    for seed in range(60):
        rng = random.Random(seed)
        height, width = rng.randint(1, 30), rng.randint(1, 30)
        faces = np.array([[rng.randrange(width) for _ in range(4)] for _ in range(height)])
        signs = np.array([[rng.choice([0, 1, 1, -1, -1, 2, -30]) for _ in range(4)] for _ in range(height)])
        dense = np.zeros((height, width), dtype=object)
        np.add.at(dense, (np.arange(height)[:, None], faces), signs.astype(object))
        chains = ChainComplex(width, [(faces, signs)])
        for prime in (2, 5, 2**61 - 1, None):
            r = rank(dense.tolist(), prime)
            assert chains.betti_numbers(prime) == (width - r, height - r)
        cycles = chains.top_cycles()
        assert len(cycles) == height - r
        for own, cycle in cycles.items():
            assert not any(sum(x * dense[cell] for cell, x in cycle.items()))
            assert {cell: cycle[cell] for cell in cycles if cell in cycle} == {own: 1}


def test_a_matrix_that_falls_into_many_blocks():
    """Each block is (2 4; 4 8), which has no pivot ±1."""
    faces = np.repeat(np.arange(300).reshape(-1, 2), 2, axis=0)
    chains = ChainComplex(300, [(faces, np.tile([[2, 4], [4, 8]], (150, 1)))])
    assert (chains.betti_numbers(), chains.betti_numbers(2)) == ((150, 150), (300, 300))
    assert chains.torsion() == ((2,) * 150, ())
    assert chains.top_cycles() == {j + 1: {j + 1: 1, j: -2} for j in range(0, 300, 2)}


def test_a_rank_over_q_is_not_taken_from_a_prime(both_ways):
    """Around this ring x_(i+1) = 2 x_i, so the determinant is 2^n − 1. The prime that is tried first divides it."""
    for n in (31, 93):
        faces = np.stack([np.arange(n), (np.arange(n) + 1) % n], axis=1)
        chains = ChainComplex(n, [(faces, np.array([2, -1]))])
        assert (chains.betti_numbers(), chains.betti_numbers(2**31 - 1), chains.top_cycles()) == ((0, 0), (1, 1), {})


def test_the_question(cli):
    gb.FlagComplex(projective_plane()).write("plane.graphml")
    assert cli.json("query", "plane.graphml", "homology") == {"betti_numbers": [1, 0, 0]}
    assert cli.json("query", "plane.graphml", "homology", "--prime", "2") == {"betti_numbers": [1, 1, 1]}
    assert cli.json("query", "plane.graphml", stdin="homology --prime 2") == {"betti_numbers": [1, 1, 1]}
    job = {"command": "query", "file": "plane.graphml", "question": "homology", "prime": 2}
    assert gb.run_job(job) == {"betti_numbers": [1, 1, 1]}
    assert "'6' is not prime" in cli.refusal("query", "plane.graphml", "homology", "--prime", "6")
    assert "is asked as" in cli.refusal("query", "plane.graphml", "homology", "2", "3")
    assert "goes with the question homology" in cli.refusal("query", "plane.graphml", "info", "--prime", "2")


def test_too_many_simplices_are_refused():
    with pytest.raises(gb.LimitError, match="1,099,511,627,775 simplices"):
        gb.FlagComplex(nx.complete_graph(40)).betti_numbers()


def test_an_equation_outside_the_sample_counts(both_ways):
    """One row in 2,000 differs from the others, wherever it stands."""
    for place in (1, 1234):
        faces, signs = np.tile([0, 1, 2], (2000, 1)), np.tile([2, 4, 6], (2000, 1))
        signs[place, 2] = 9
        chains = ChainComplex(3, [(faces, signs)])
        assert [chains.betti_numbers(p) for p in (None, 3, 5)] == [(1, 1998), (2, 1999), (1, 1998)]


def smith_factors(rows):
    form = flint.fmpz_mat(rows).snf()
    return tuple(int(form[i, i]) for i in range(min(form.nrows(), form.ncols())) if form[i, i] > 1)


def test_any_matrix_has_the_torsion_of_its_smith_form():
    for seed in range(150):
        rng = random.Random(seed)
        width = rng.randint(1, 12)
        height = rng.choice([width, rng.randint(1, 20)])
        faces = np.array([[i % width, *(rng.randrange(width) for _ in range(2))] for i in range(height)])
        values = rng.choice([[0, 1, -1, 2, -30], [2, 4, 6, -12, 9], [1, 2**20, 3 * 2**21]])
        chains = ChainComplex(width, [(faces, np.array([rng.choices(values, k=3) for _ in faces]))])
        assert chains.torsion() == (smith_factors(chains.boundary_matrix(1).toarray().tolist()), ())


def test_boundary_matrices_and_the_torsion_of_a_suspension():
    plane = projective_plane()
    suspension = nx.full_join(plane, nx.empty_graph([-1, -2]))
    X = gb.FlagComplex(nx.disjoint_union_all([plane, plane, suspension, nx.octahedral_graph()]))
    assert X.torsion() == ((), (2, 2), (2,), ()) and X.betti_numbers(0) == X.betti_numbers() == (4, 0, 1, 0)
    for k in range(1, 4):
        faces = {face: i for i, face in enumerate(X.simplices(k - 1))}
        entries = {
            (faces[s[:i] + s[i + 1 :]], j): (-1) ** i for j, s in enumerate(X.simplices(k)) for i in range(k + 1)
        }
        assert dict(X.boundary_matrix(k).todok()) == entries
    assert [X.boundary_matrix(k).shape for k in (0, 4, 5)] == [(0, len(X)), (X.f_vector()[3], 0), (0, 0)]
    assert gb.FlagComplex([]).torsion() == ()


def test_integral_homology_by_the_command_and_the_job(cli):
    gb.FlagComplex(projective_plane()).write("plane.graphml")
    right = {"betti_numbers": [1, 0, 0], "torsion": [[], [2], []]}
    assert cli.json("query", "plane.graphml", "homology", "--integral") == right
    assert cli.json("query", "plane.graphml", stdin="homology --integral") == right
    assert (
        gb.run_job({"command": "query", "file": "plane.graphml", "question": ["homology"], "integral": True}) == right
    )
    assert "--integral" in cli.refusal("query", "plane.graphml", "homology", "--integral", "--prime", 2)
    report = cli.json("quotient", "--group", "cartwright-steger(3, 2)", "--integral", "-o", "quotient.json")
    assert report["torsion"] == cli.json("query", "quotient.json", "homology", "--integral")["torsion"] != [[], [], []]
    assert "turns" in cli.refusal("quotient", "-", "--field", "Q_2", "--integral", stdin="0 0 2\n1 0 0\n0 1 0")
