"""Recompute every example of Joswig, Sturmfels and Yu, "Affine Buildings and Tropical Convexity" (arXiv 0706.1918).

    python scripts/paper.py

Each line compares a value that the paper prints with ours. The exit status is 1 if any differs.
"""

import math
import re
import sys
from collections.abc import Iterable, Iterator
from typing import Any

import graphbuild as gb

Comparison = tuple[str, Any, Any]  # what it is, the printed value, ours

INF = math.inf
V = [(0, 0, 0, 1, -3, 1, -3, -4, 0), (-5, -4, -8, 0, 0, 0, -7, -8, 0), (-3, 2, -3, 0, -2, 2, 0, 0, 0)]

# Each u with the bases of M_u. The paper leaves out some bases where it prints dots.
FOUR_LEAF_TREE = {
    "10736658": "af bf cf df ef fg fh",
    "10736558": "af bf cf df ef fg fh",
    "10736458": "af bf cf df ef fg fh",
    "10736358": "af ah bf bh cf ch df dh ef eh fg fh gh",
    "10736257": "ac af ah bc bf bh cd ce cf cg ch df ... gh",
    "10636156": "ac af ag ah bc bf bg bh cd ce cg df ... gh",
    "10636166": "ag bg cg dg eg fg gh",
    "10536045": "ab ac ae af ag ah bc bd bf bg bh cd ... eh",
    "11537045": "ab ae bc bd be bf bg bh ce de ef eg eh",
    "20546045": "ab ac ae af ag ah bd cd de df dg dh",
    "30556045": "ab ac ae af ag ah bd cd de df dg dh",
}

# The 31 lattice points in TP^8, by the places that the paper underlines: the first basis of M_u.
TRIANGLE = {
    "123": "444515104 443515104 442515104 441515104 343515104 342515104 341515104 340515104 242515104 241515104 "
    "240515104 141415104 140415104 040315103 050315213",
    "124": "340626105",
    "125": "240526105 340637106 140426104 240537105 340648106",
    "137": "050315323",
    "138": "050315333",
    "145": "340737106 340848107 340748107 340858108 340758107 340868108 340878108 340888108",
}
FIRST_BASES = {u: basis for basis, points in TRIANGLE.items() for u in points.split()}


def digits(point: Iterable[int]) -> str:
    """A point as the paper prints it, with least coordinate 0."""
    point = list(point)
    return "".join(str(x - min(point)) for x in point)


def side_by_side(lattices: list[gb.Lattice]) -> gb.Membrane:
    return gb.Membrane(gb.Matrix.beside(*(L.generators for L in lattices)))


def example_3() -> Iterator[Comparison]:
    lattices = gb.read_lattices(gb.example("four_leaf_tree"))
    for method in ("tableaux", "fibers"):
        hull = gb.min_hull(lattices, method=method)
        X = hull.complex()
        degrees = [X.degree(v) for v in range(len(X))]
        yield f"leaves and inner nodes, by {method}", (4, 7), (degrees.count(1), len(X) - degrees.count(1))
        rows = {digits(u): " ".join("abcdefgh"[i] + "abcdefgh"[j] for i, j in M.bases()) for u, M in hull.matroids()}
        yield f"distinct matroids, by {method}", 8, len(set(rows.values()))
        for u, printed in FOUR_LEAF_TREE.items():
            if re.fullmatch(printed.replace("...", ".+"), rows.get(u, "")):
                rows[u] = printed
        yield f"the eleven (u, M_u), by {method}", FOUR_LEAF_TREE, rows


def example_5() -> Iterator[Comparison]:
    M = gb.Membrane("[z 0 0 1 1; 0 1 0 1 0; 0 0 1 0 1]")
    a, b = (gb.Lattice(M.matrix.select(columns)) for columns in ([0, 1, 2], [0, 3, 4]))
    yield "the intersection", gb.Lattice("[0 z 0 0; 1 0 z 0; -1 0 0 z]"), a & b
    yield "which of the three lie in the membrane", [True, True, False], [L in M for L in (a, b, a & b)]


def example_9() -> Iterator[Comparison]:
    P, x = gb.TropicalPolytope([(1, 0, 0), (0, 1, 0), (0, 0, 1)]), (0, 1, 1)
    yield "the dimension", 1, P.dimension()
    yield "the nearest point", (1, 1, 1), P.nearest_point(x)
    yield "three equal distances", [1, 1, 1], [gb.tropical_distance(x, y) for y in ((0, 0, 0), (0, 0, 1), (0, 1, 0))]


def example_12() -> Iterator[Comparison]:
    P = gb.read_polytope(gb.example("nine_gon"))
    yield "the columns of V", tuple(zip(*V, strict=True)), P.generators
    yield "cells by dimension", (19, 28, 10), P.cells().f_vector()
    yield "distinct types", 57, len({cell.type for cell in P.cells()})
    yield "the standard triangulation", (31, 62, 32), P.complex().f_vector()


def example_13() -> Iterator[Comparison]:
    triangle = gb.TropicalPolytope(V)
    polygon, points = triangle.dual(), triangle.lattice_points().tolist()
    yield "the 31 points", sorted(FIRST_BASES), sorted(map(digits, points))
    yield "the three in bold", ["444515104", "340888108", "050315333"], list(map(digits, V))
    images = [triangle.to_dual(y) for y in points]
    yield "their images", sorted(map(digits, polygon.lattice_points().tolist())), sorted(map(digits, images))
    yield "the way back", list(map(digits, points)), [digits(triangle.from_dual(x)) for x in images]
    transposed = [tuple(frozenset(i for i in range(3) if j in polygon.type(x)[i]) for j in range(9)) for x in images]
    yield "types are transposed", transposed, list(map(triangle.type, points))


def example_19() -> Iterator[Comparison]:
    (M,) = gb.read_membranes(gb.example("eight_rays"))
    printed = [
        [INF, -7, -2, INF, -1, -7, -3, -2],
        [-7, INF, -3, -5, -1, -8, -4, -3],
        [-2, -3, INF, 0, 3, -1, 2, 4],
        [INF, -5, 0, INF, 1, -5, -1, 0],
        [-1, -1, 3, 1, INF, -2, 2, 3],
        [-7, -8, -1, -5, -2, INF, -3, 0],
        [-3, -4, 2, -1, 2, -3, INF, 2],
        [-2, -3, 4, 0, 3, 0, 2, INF],
    ]
    p = M.valuated_matroid
    yield "the valuated matroid", printed, [[p.value([i, j]) for j in range(8)] for i in range(8)]
    yield "distinct cocircuits", 7, len(p.cocircuits())
    yield "parallel columns", [(0, 3)], [some for some in p.parallel_classes() if len(some) > 1]
    yield "rays of the tree by neighbor joining", 7, len(M.tree().rays())
    yield "a point of the tropical line", True, (2, 0, 5, 4, 6, 0, 4, 5) in M.linear_space


def example_23() -> Iterator[Comparison]:
    lattices = gb.read_lattices(gb.example("monomial_triangle"))
    M = side_by_side(lattices)
    yield "the rows of V", V, [M.psi(M.retract(L)) for L in lattices]
    rows = gb.retracted_hull(lattices, M).matroids()
    ours = {digits(u): "".join(str(j + 1) for j in matroid.first_basis()) for u, matroid in rows}
    yield "the 31 lattices with their first bases", FIRST_BASES, ours


def example_24() -> Iterator[Comparison]:
    a, b, c = lattices = gb.read_lattices(gb.example("three_lattices"))
    M = side_by_side(lattices)
    printed = [
        (0, 0, 0, 0, -1, -1, 0, -1, -1, 0, 0, -1),
        (0, -1, -1, 0, 0, 0, 0, -1, -1, 0, -1, 0),
        (0, -1, -1, 0, -1, -1, 0, 0, 0, -1, 0, 0),
    ]
    first, v = [row[:9] for row in printed], (0, -1, -1, 0, -1, -1, 0, -1, -1)
    yield "the first matrix", first, list(map(M.norms, lattices))
    yield (
        "its lattice points",
        sorted([*first, v]),
        sorted(gb.retracted_hull(lattices, M).polytope().iter_lattice_points()),
    )
    yield "the lattice at v", [gb.Lattice.standard(3).shifted(1)] * 2, [M.lattice(v), a & b & c]
    vectors = gb.Matrix([[0, 0, 3], [1, 1, 2], [-1, 2, 1]])
    fibers = a & b & c.shifted(-1), a & b.shifted(-1) & c, a.shifted(-1) & b & c
    yield (
        "the three vectors",
        [True] * 3,
        [f in L and f not in a & b & c for f, L in zip(vectors.columns, fibers, strict=True)],
    )
    larger = gb.Membrane(M.matrix.beside(vectors))
    yield "the second matrix", printed, list(map(larger.psi, lattices))
    seven = set(map(gb.LatticeClass, [a, b, c, a & b, a & c, b & c, a & b & c]))
    yield "the hull in the enlarged membrane", seven, set(gb.retracted_hull(lattices, larger).complex())
    for method in ("tableaux", "fibers"):
        yield f"the hull, by {method}", seven, set(gb.min_hull(lattices, method=method).complex())
    yield "columns after Algorithm 2", 12, gb.min_hull(lattices, method="fibers").membrane().matrix.shape[1]


EXAMPLES = (example_3, example_5, example_9, example_12, example_13, example_19, example_23, example_24)


def main() -> int:
    differing = 0
    for example in EXAMPLES:
        print(example.__name__.replace("_", " ").capitalize())
        for what, printed, ours in example():
            differing += printed != ours
            print(f"  as printed: {what}" if printed == ours else f"  DIFFERS: {what}: {ours}, not {printed}")
    return int(differing > 0)


if __name__ == "__main__":
    sys.exit(main())
