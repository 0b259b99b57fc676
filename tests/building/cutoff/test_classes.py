import pickle
import random

import pytest

import graphbuild as gb
from graphbuild.building.cutoff import divisors
from graphbuild.building.cutoff.blocks import Blocks
from graphbuild.building.cutoff.short_bases import dual_by_steps
from graphbuild.fields.cutoff.reduction import FIRST_PRIME as P
from tests.reference import FIELDS, UNRAMIFIED, random_lattices, random_matrix


@pytest.fixture
def in_words(monkeypatch):
    monkeypatch.setattr(divisors, "blocks_if_cheaper", lambda lattices, pairs: Blocks(lattices))


@pytest.mark.parametrize("field", [*UNRAMIFIED, "Q_1000000000039"])
def test_positions_in_words_against_the_smith_form(field, in_words):
    rng = random.Random(field)
    for d in (1, 3, 4 - ("w" in field)):
        given = [L.shifted(rng.choice([0, 10**30])) for L in random_lattices(rng, field, d, 4, spread=4)]
        exact = [[tuple(step[0] for step in divisors.smith_steps(a, b)) for b in given] for a in given]
        assert [[gb.relative_position(a, b) for b in given] for a in given] == exact
        assert gb.distance_matrix(given).tolist() == [[x[-1] - x[0] for x in row] for row in exact]


def test_a_distance_does_not_rest_on_the_first_primes(in_words):
    c = P * 268435367 * 268435361
    a, b = [[1, 0, 0], [0, 1, 0], [0, 0, "z^5"]], [[1, 0, 0], [0, 1, 0], [f"{c}*z", 0, "z^5"]]
    assert gb.relative_position(a, b) == (-4, 0, 4)


@pytest.mark.parametrize("field", FIELDS)
def test_the_dual_by_steps(field):
    for L in random_lattices(random.Random(field), field, 3, 4):
        assert dual_by_steps(L.basis, gb.distance(L, gb.Lattice.standard(3, field))) == L.dual()


@pytest.mark.parametrize("field", FIELDS)
def test_classes_are_equal_exactly_when_their_hermite_forms_are(field):
    rng = random.Random(field)
    given = random_lattices(rng, field, 3, 12, spread=1)
    units = [gb.Lattice(random_matrix(rng, field, 3, spread=1)) for _ in given]
    given += [gb.Lattice(L.basis @ g.basis @ g.hermite_form().inverse()) for L, g in zip(given, units, strict=True)]
    given += [gb.Lattice(L.hermite_form()).shifted(3) for L in given]
    classes, texts = list(map(gb.LatticeClass, given)), [str(gb.LatticeClass(L)) for L in given]
    assert [[u == v for v in classes] for u in classes] == [[s == t for t in texts] for s in texts]
    assert len(set(classes)) == len(set(map(hash, classes))) == len(set(texts)) < len(given)


@pytest.mark.parametrize("field", ["Q((z))", "C((z))"])
def test_a_hash_does_not_depend_on_how_a_basis_meets_the_fixed_prime(field):
    unit = "I" if field == "C((z))" else "1"
    for bases in [
        [f"[1 0; {P} z]", f"[z 1/{P}; 0 1]", f"[{P} 0; {P**2} {P}*z]", f"[1/({P}+z) 0; {P}/({P}+z) z]"],
        [f"[{P}*{unit} z; z 0]", f"[{P}*{unit} 0; z z^2]", f"[1 0; z/({P}*{unit}) z^2]"],
    ]:
        classes = [gb.LatticeClass(basis, field) for basis in bases]
        assert len(set(map(str, classes))) == len({gb.LatticeClass(basis, field) for basis in bases}) == 1
    # These two are one lattice modulo the prime.
    a, b = gb.LatticeClass(f"[1 0; {P} z]", field), gb.LatticeClass("[1 0; 0 z]", field)
    assert hash(a) == hash(b)
    assert a != b


@pytest.mark.parametrize("field", ["Q((z))", "C((z))", "Q_3", "GF(4)((z))"])
@pytest.mark.parametrize("hull", [gb.min_hull, gb.max_hull])
@pytest.mark.parametrize("method", ["steps", "tableaux"])
def test_the_vertices_of_a_hull_are_the_classes_of_their_bases(field, hull, method, monkeypatch):
    X = hull(gb.random_lattices(3, 3, field, seed=2, spread=13), method=method).complex()
    with monkeypatch.context() as patch:
        patch.delattr(gb.Lattice, "hermite_form")
        graph = X.to_networkx()
        assert [X.index(v) for v in graph] == list(range(len(X)))
    assert len(graph) == len(X) > 32
    for v, basis in list(graph.nodes(data="basis"))[::5]:
        alone = gb.LatticeClass(basis, field)
        assert (alone, hash(alone), str(alone)) == (v, hash(v), str(v))
        assert pickle.loads(pickle.dumps(v)) in graph


def test_vertices_of_a_hull_that_meets_the_fixed_prime():
    g = gb.Matrix([[P, "z", 0], ["z", 0, 0], [0, 1, 1]])
    for lattices in (gb.random_lattices(3, 3, seed=1, spread=3), gb.read_lattices(gb.example("monomial_triangle"))):
        for hull in (gb.min_hull, gb.max_hull):
            vertices = hull([g @ L for L in lattices], method="steps").complex().vertices()
            assert set(vertices) == {gb.LatticeClass(str(v)) for v in vertices}
