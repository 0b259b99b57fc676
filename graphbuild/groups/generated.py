"""The complex of groups of some generators, which is found by folding unless they are one matrix that is not elliptic.

That acts freely, so its quotient retracts onto a circle. For d > 2 the convex hull of an orbit may hold infinitely many
orbits, and then no folding ends.
"""

from collections.abc import Sequence

from graphbuild.fields.matrix import Matrix
from graphbuild.groups.complex_of_groups import ComplexOfGroups, Home, Orbit
from graphbuild.groups.folding.folding import fold
from graphbuild.groups.folding.links import path_of_sums
from graphbuild.groups.isometry import Isometry
from graphbuild.groups.projective import translation_length


def complex_of_groups(generators: Sequence[Matrix]) -> ComplexOfGroups:
    g, d = generators[0], generators[0].shape[0]
    if d < 3 or len(generators) > 1 or not translation_length(g):
        return fold(generators).complex_of_groups()

    # A shortest path from a vertex that g moves least to its image. No power moves one less, so it is embedded.
    start = Isometry(g).default_center()
    path, one = path_of_sums(start, g.inverse() @ start), Matrix.identity(d, g.field)
    ends = [*(Home(i, one, (0,)) for i in range(len(path) - 1)), Home(0, g.normalized(), (0,))]
    edges = [Orbit((path[i], path[i + 1]), 1, (), (ends[i + 1], ends[i])) for i in range(len(path) - 1)]
    return ComplexOfGroups(g.field, d, [[Orbit((v,), 1, (), ()) for v in path[:-1]], edges, *[[]] * (d - 2)], False)


def is_circle(groups: ComplexOfGroups) -> bool:
    if groups.rank < 3 or groups.orbits[2]:
        return False
    return len(groups.orbits[0]) == len(groups.orbits[1]) and all(vertex.order == 1 for vertex in groups.orbits[0])
