import random
from fractions import Fraction

import pytest

import graphbuild as gb
from tests.reference import INF, box


def satisfies(x, bounds):
    return all(x[i] - x[j] <= c for i, row in enumerate(bounds) for j, c in enumerate(row))


def random_bounds(rng, size):
    return [[rng.choice([-1, 0, 1, 2, 2, 3, 3]) * (i != j) for j in range(size)] for i in range(size)]


def test_against_a_search_of_the_box():
    rng, empty = random.Random(1), 0
    for _ in range(150):
        bounds, other = (random_bounds(rng, size) for size in [rng.randint(1, 4)] * 2)
        Q, size = gb.Polytrope(bounds), len(bounds)
        points = [x for x in box(size, 3) if satisfies(x, bounds)]
        assert list(map(tuple, Q.lattice_points().tolist())) == points == [x for x in box(size, 3) if x in Q]
        assert Q.count_lattice_points() == len(points)
        assert (Q & gb.Polytrope(other)).count_lattice_points() == sum(satisfies(x, other) for x in points)
        assert gb.Polytrope.from_inequalities(size, Q.inequalities()) == Q
        if not points:
            cycle, empty = Q.negative_cycle(), empty + 1
            assert Q.is_empty() and Q.dimension() == -1 and sum(c for _, _, c in cycle) < 0
            assert [j for _, j, _ in cycle] == [i for i, _, _ in cycle[1:] + cycle[:1]]
            assert all(bounds[i][j] == c for i, j, c in cycle)
            continue
        assert Q.bounds() == tuple(tuple(max(x[i] - x[j] for x in points) for j in range(size)) for i in range(size))
        assert gb.Polytrope.around(points) == Q
        assert Q.dimension() == Q.complex().dimension()
        assert sum((-1) ** face.dimension() for face in Q.faces()) == 1
        for convention in ("min", "max"):
            assert sorted(Q.polytope(convention).complex().vertices()) == points
            assert Q.polytope(convention).is_polytrope()
    assert 10 < empty < 100


def test_counting_long_intervals_against_the_sweep():
    rng = random.Random(2)
    for size in (3, 4, 4, 5):
        Q = gb.Polytrope([[rng.randint(20, 300 // (size - 1)) * (i != j) for j in range(size)] for i in range(size)])
        assert Q.count_lattice_points() == Q.polytope().count_lattice_points()


def test_unbounded_and_fractional():
    strip = gb.Polytrope.from_inequalities(3, [(0, 1, "1/2"), (1, 0, 1.5)])
    assert (strip.is_bounded(), strip.vertices(), strip.rays(), strip.lineality()) == (False, [], [], [(0, 0, 1)])
    assert strip.complex(radius=1).f_vector() == (5, 7, 3)
    point = gb.Polytrope([[0, Fraction(1, 2)], [Fraction(-1, 2), 0]])
    assert (point.dimension(), point.count_lattice_points(), point.complex().f_vector()) == (0, 0, ())
    assert gb.Polytrope([[-1, INF], [INF, 0]]).negative_cycle() == [(0, 0, -1)]
    with pytest.raises(gb.GraphbuildError, match="unbounded"):
        strip.count_lattice_points()
    with pytest.raises(gb.GraphbuildError, match="inequality 1: it must be"):
        gb.Polytrope.from_inequalities(2, [0, 1, 5])


def test_the_part_within_a_ball_against_its_inequalities():
    rng = random.Random(7)
    for _ in range(200):
        Q = gb.Polytrope([[rng.choice([-1, 0, 1, 1, 2, "inf"]) * (i != j) or 0 for j in range(4)] for i in range(4)])
        center, radius = tuple(rng.randint(-1, 1) for _ in range(4)), rng.randint(0, 3)
        for face in Q.faces()[:5]:
            assert face._within(center, radius) == face & gb.Polytrope.ball(center, radius)


def test_cyclic_vertices_follow_the_edges():
    rng, polygons = random.Random(4), 0
    for _ in range(300):
        size = rng.randint(3, 4)
        bounds = [[x if rng.random() < 0.8 else INF for x in row] for row in random_bounds(rng, size)]
        if (Q := gb.Polytrope(bounds)).dimension() != 2:
            with pytest.raises(gb.GraphbuildError, match="dimension 2"):
                Q.cyclic_vertices()
            continue
        cycle, polygons = Q.cyclic_vertices(), polygons + 1
        steps = list(zip(cycle, cycle[1:] + cycle[: Q.is_bounded()], strict=False))
        assert sorted(cycle) == Q.vertices()
        assert sorted(map(sorted, steps)) == sorted(edge.vertices() for edge in Q.facets() if edge.is_bounded())
        if size == 3 and Q.is_bounded():
            assert sum(a[1] * b[2] - a[2] * b[1] for a, b in steps) > 0
    assert polygons > 50


@pytest.mark.parametrize("unit", [1, Fraction(1, 6), 10**400])
def test_vertices_and_rays_are_those_among_the_faces(unit):
    rng = random.Random(3)
    for _ in range(60):
        n = range(rng.randint(1, 4))
        Q = gb.Polytrope([[INF if rng.random() < 0.4 else unit * rng.randint(0, 3) for _ in n] for _ in n])
        faces = Q.faces()
        assert Q.vertices() == sorted(face.interior_point() for face in faces if face.dimension() == 0)
        cone = gb.Polytrope([[c if c == INF else 0 for c in row] for row in Q.bounds()])
        least = cone.faces()[0]
        assert len(Q.lineality()) == least.dimension() and all(x in least for x in Q.lineality())
        edges = [face for face in cone.faces() if face.dimension() == least.dimension() + 1]
        assert sorted(edges.index(cone.cells().cell_at(ray)) for ray in Q.rays()) == list(range(len(edges)))
        assert [Q.cells().cell_at(face.interior_point()) for face in faces] == list(faces)


def test_what_is_no_polytrope_or_no_list_is_named():
    with pytest.raises(gb.GraphbuildError, match="intersected with a polytrope"):
        gb.Polytrope.ball([0, 0], 1) & gb.TropicalPolytope([[0, 0], [0, 1]])
    with pytest.raises(gb.GraphbuildError, match="the inequalities must be a list"):
        gb.Polytrope.from_inequalities(2, 5)
