"""Hold the fast methods to slow and to foreign ones on many random inputs.

    python scripts/crosscheck.py [--hulls N] [--cells N] [--seed N]

Hulls are found three ways: by tableaux, by the paper's Algorithm 2 or 3, and by closing the input under
intersections or sums. Cell decompositions are compared with polymake, which must be on the PATH.
"""

import argparse
import random
import sys
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))  # for the slow references in tests/

from benchmarks import polymake
from benchmarks.measure import agree

import graphbuild as gb
from tests.reference import FIELDS, closure_hull, edges_by_distance, edges_of, random_lattices

SHAPES = [(1, 2), (2, 3), (2, 5), (3, 2), (3, 3), (3, 3), (3, 4), (4, 3), (5, 2)]  # (d, s)
MOST_FOR_EDGES = 40  # vertices; the definition of the edges takes all pairs


def check_hulls(count: int, rng: random.Random) -> None:
    fields = [*FIELDS, "GF(9)((z))", "Q_5"]
    sizes, per_field = [], Counter[str]()
    for k in range(count):
        field, (d, s), convention = fields[k % len(fields)], rng.choice(SHAPES), rng.choice(["min", "max"])
        lattices = random_lattices(rng, field, d, s, spread=rng.choice([1, 2] if d * s > 10 else [2, 4, 6]))
        hull = gb.min_hull if convention == "min" else gb.max_hull
        case = f"the {convention}-convex hull of {lattices}"
        X, Y, vertices = (
            hull(lattices).complex(),
            hull(lattices, method="fibers").complex(),
            closure_hull(lattices, convention),
        )
        agree(case, (len(X), set(X)), (len(vertices), vertices))
        agree(case, (set(Y), edges_of(Y), Y.f_vector()), (vertices, edges_of(X), X.f_vector()))
        if len(X) <= MOST_FOR_EDGES:
            agree(case, edges_of(X), edges_by_distance(vertices))
        sizes.append(len(X))
        per_field[field] += 1
    small = sum(size <= MOST_FOR_EDGES for size in sizes)
    print(f"{count:,} hulls agree: {sum(sizes):,} vertices in all, and {max(sizes, default=0):,} in the largest.")
    print(f"For {small:,} of them the edges were also found from all distances. By field: {dict(per_field)}")


def check_cells(count: int, rng: random.Random) -> None:
    shapes = [(rng.randint(2, 8), rng.randint(2, 5), rng.choice([1, 2, 9, 1000])) for _ in range(count)]
    inputs = [gb.random_points(n, size, seed=rng.randrange(10**9), spread=spread) for n, size, spread in shapes]
    if (theirs := polymake.run(list(map(polymake.types_job, inputs)))) is None:
        raise SystemExit("polymake is not on the PATH; give --cells 0 to do without it")
    total = 0
    for points, (_, numbers) in zip(inputs, theirs, strict=True):
        cells = gb.TropicalPolytope(points).cells()
        ours = [(cell.dimension(), *(sum(1 << j for j in S) for S in cell.type)) for cell in cells]
        width = 1 + len(points[0])
        agree(
            f"the cells of {points}",
            sorted(ours),
            sorted(numbers[k : k + width] for k in range(0, len(numbers), width)),
        )
        total += len(cells)
    print(f"{count:,} cell decompositions agree with polymake in the type and dimension of all {total:,} cells.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    for name, default in (("hulls", 1000), ("cells", 200), ("seed", 1)):
        parser.add_argument(f"--{name}", type=int, default=default, metavar="N", help=f"by default {default}")
    given = parser.parse_args()
    if given.hulls:
        check_hulls(given.hulls, random.Random(given.seed))
    if given.cells:
        check_cells(given.cells, random.Random(given.seed))


if __name__ == "__main__":
    main()
