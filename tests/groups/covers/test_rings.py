import random
from itertools import product

import numpy as np
import pytest

import graphbuild as gb
from graphbuild.groups.covers.actions import least_orbit_size, tuple_action
from graphbuild.groups.covers.levels import Reduction, read_level

# A field, a level, the name of its generator or variable, and the sizes of the local rings.
LEVELS = [
    ("Q_5", 504, "1", [8, 9, 7]),
    ("Q[a]/(a^2 + 1) at (5, a - 2)", 78, "a", [4, 9, 13, 13]),
    ("Q[a]/(a^2 + 1) at (5, a - 2)", "(1 + a)^5", "a", [32]),
    ("Q[a]/(a^2 + 1) at (5, a - 2)", "(169, a - 70)", "a", [169]),
    ("Q[a]/(a^2 + 7) at 3", 4, "a", [4, 4]),  # Z[a] is not the ring of integers at 2
    ("Q[a]/(3*a^3 - 2) at 7", 6, "a", [8, 27]),
    ("GF(3)((t))", "(t + 1)^3 * (t^2 + 1)", "t", [27, 9]),
    ("GF(4)(T) at infinity", "T * (T^2 + T + a)^2", "T", [4, 256]),
    ("GF(2)((t))", "(t + 1)^13 * (t^7 + t + 1)", "t", [2**13, 2**7]),  # in several pieces
    ("GF(13)((t))", "(t + 1)^3", "t", [13**3]),
    ("Q[a]/(a^2 + 1) at (5, a - 2)", "(1 + a)^11", "a", [2**11]),
    ("GF(2)(t) at t^2 + t + 1", "t^3 + t^2", "t", [4, 2]),
]


def is_unit(part, x):
    return gb.Element.from_fraction(part.place, *x.fraction()).valuation == 0


@pytest.mark.parametrize(("name", "level", "letter", "sizes"), LEVELS)
def test_reduction_is_a_homomorphism_of_rings(name, level, letter, sizes):
    K, rng = gb.field(name), random.Random(0)
    parts = read_level(level, Reduction(K)).parts
    assert sorted(part.ring.size for part in parts) == sorted(sizes)
    one, t = gb.element(1, K), gb.element(letter, K) * (3 if "3*" in name else 1)
    c = gb.element("a", K) if "GF(4)" in name else one
    for part, _ in product(parts, range(10)):
        x, y, z = (sum(rng.randrange(200) * c ** rng.randrange(3) * t**k for k in range(6)) for _ in range(3))
        first, a, b, r, expected = part.of([one, x, y, z, x * y + z])
        assert (first, part.ring.product(np.array([[r, a]]), np.array([[1], [b]])).item()) == (1, expected)
        assert part.ring.inverses[a] == (part.of([one, 1 / x])[1] if x and is_unit(part, x) else 0)


def test_subspaces_have_one_echelon_form(both_ways):
    (part,) = read_level("t^2", Reduction(gb.field("GF(2)(t) at infinity"))).parts
    ring, rng = part.ring, np.random.default_rng(0)
    spans = {}
    for basis in rng.integers(4, size=(300, 2, 3)):
        span = frozenset(map(tuple, ring.product(np.array(list(product(range(4), repeat=2))), basis).tolist()))
        *form, volume = ring.subspace_images(np.eye(3, dtype=np.int64), np.append(basis, 1)[None])[0].tolist()
        assert (volume == 0) == (len(span) < 16)
        if volume:
            assert spans.setdefault(span, form) == form
    assert len({str(form) for form in spans.values()}) == len(spans) == part.subspace_count(3, 2)


def test_the_size_of_an_orbit_is_found_without_listing_it(both_ways):
    rng = np.random.default_rng(0)
    for n, count in product(range(3, 8), range(3)):
        permutations = np.array([rng.permutation(n) for _ in range(count)], np.int32).reshape(count, n).T.copy()
        orbit = {(0, 1, 2)}
        while more := {tuple(p[list(x)].tolist()) for x in orbit for p in permutations.T} - orbit:
            orbit |= more
        assert least_orbit_size(permutations, [0, 1, 2]) == len(orbit)
        for room in (1, 1000):  # with a hash table, and without
            action = tuple_action(permutations, range(count), [0, 1, 2], room)
            assert set(map(tuple, action.rows.tolist())) == orbit
            assert (action.rows[action.images] == permutations[action.rows].transpose(0, 2, 1)).all()
