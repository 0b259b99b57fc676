import json
import math
import random
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest

import graphbuild as gb
from tests.reference import INF, box, type_dimension, type_of
from tests.tropical.polytopes.test_polytope import both_conventions, random_points, turned


@both_conventions
@pytest.mark.parametrize("infinite", [0, 0.35])
def test_against_the_types_on_a_fine_grid(convention, sign, infinite):
    rng = random.Random(1)
    for _ in range(10):
        size = rng.choice([1, 2, 3, 3, 3, 4])
        V = random_points(rng, rng.randint(1, 4), size, top := 1 if size == 4 else 2, infinite)
        large = turned(V, size)  # every cell holds a point whose coordinates are multiples of 1/size
        types = {type_of(x, large): x for x in box(size, (size * top + 1) * max(size - 1, 1 + (size < 4)))}
        P = gb.TropicalPolytope(turned(V, sign), convention)
        cells = P.torus_cells()
        assert Counter(cell.type for cell in cells) == Counter(list(types))
        assert {cell for cell in cells if all(cell.type)} == set(P.cells())
        assert cells.maximal() == cells.of_dimension(size - 1)
        for cell in cells:
            assert cell.dimension() == type_dimension(cell.type)
            assert cells.cell_at([Fraction(sign * c, size) for c in types[cell.type]]) == cell


@pytest.mark.parametrize("factor", [1, Fraction(10**30, 7)])
@pytest.mark.parametrize("kind", ["cells", "torus_cells"])
def test_a_facet_has_a_larger_type_and_one_dimension_less(both_ways, kind, factor):
    rng = random.Random(2)
    for k in range(30):
        V = random_points(rng, rng.randint(1, 4), rng.randint(1, 4), rng.randint(1, 4), infinite=0.3 * (k % 2))
        cells = getattr(gb.TropicalPolytope(turned(V, factor)), kind)()
        listed = [(cell.type, cell.dimension()) for cell in cells]
        assert [tuple(set(np.flatnonzero(S)) for S in t) for t in cells.types()] == [t for t, _ in listed]
        relations = [
            [a, b]
            for b, (t, d) in enumerate(listed)
            for a, (u, e) in enumerate(listed)
            if e == d - 1 and all(map(frozenset.issubset, t, u))
        ]
        assert cells.face_relations().tolist() == relations == gb.CellDecomposition.face_relations(cells).tolist()


def test_larger_tori_have_the_euler_characteristic_of_space(both_ways):
    rng = random.Random(3)
    for k in range(20):
        V = random_points(rng, rng.randint(3, 6), size := rng.randint(4, 5), rng.randint(1, 4), 0.3 * (k % 2))
        cells = gb.TropicalPolytope(V).torus_cells()
        f = cells.f_vector()
        assert sum(f[::2]) - sum(f[1::2]) == (-1) ** (size - 1)
        assert len({t.tobytes() for t in cells.types()}) == len(cells)


def test_generic_points_have_a_region_for_each_monomial():
    cells = gb.TropicalPolytope(gb.random_points(20, 4, seed=1, spread=10**9)).torus_cells()
    assert (cells.f_vector()[0], cells.f_vector()[-1]) == (math.comb(22, 3), math.comb(23, 3))
    facets = cells.face_relations()[:, 0]
    assert (np.bincount(facets)[-cells.f_vector()[2] :] == 2).all()  # a wall parts two regions


def test_the_cell_at_a_point_with_a_long_denominator():
    cells = gb.TropicalPolytope([[0, 0, 0], [0, 1, 3]]).torus_cells()
    assert cells.cell_at([0, 0.1 + 0.2 - 0.3, 0]) == cells.cell_at([0, "1/2", 0])


def test_a_coordinate_that_is_never_finite_is_free():
    assert gb.TropicalPolytope([[0, 1, INF]]).torus_cells().f_vector() == (0, 1, 2)


def test_too_many_coordinates_are_refused_at_once():
    with pytest.raises(gb.LimitError, match="cells or more"):
        gb.TropicalPolytope([[0] * 100]).torus_cells()


def test_the_command(cli):
    line = "0 0 0\n"
    report = cli.json("tconv", "-", "--cells", "--torus", "--list", "-o", "fan.json", "-o", "fan.tikz", stdin=line)
    assert report["cell_f_vector"] == [1, 3, 3]
    assert report["cells"] == json.loads((cli.folder / "fan.json").read_text())["cells"]
    assert sorted(cell["rays"] for cell in report["cells"][1:4]) == [[[0, 1, 1]], [[1, 0, 1]], [[1, 1, 0]]]
    assert gb.run_job({"command": "tconv", "text": line, "cells": True, "torus": True})["dimension"] == 2
    assert "does not work with --count" in cli.refusal("tconv", "-", "--torus", "--count", stdin=line)
    assert "does not work with" in cli.refusal("tconv", "-", "--torus", "--volume", stdin=line)
