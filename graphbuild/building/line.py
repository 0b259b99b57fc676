"""The building for d = 2 is a tree: hulls and membranes as trees by neighbor joining, and the way back."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from graphbuild.building.lattice import Lattice
from graphbuild.building.norms.norm import Norm, as_norm
from graphbuild.building.position import all_distances, difference_valuations
from graphbuild.core.errors import GraphbuildError, counted
from graphbuild.core.limits import check_limit, check_memory
from graphbuild.core.numbers import Array, common_denominator, decimal_text, exact, integer_array, ratio
from graphbuild.fields.element import Element
from graphbuild.fields.matrix import Matrix
from graphbuild.fields.names import FieldLike, field_of
from graphbuild.trees.foreign import NumberLike
from graphbuild.trees.inference.joining import neighbor_joining
from graphbuild.trees.tree import Tree, TreeLike
from graphbuild.tropical.points import Coordinate, Point, from_first
from graphbuild.tropical.polytopes.lattice_polytope import check_listable

JOINER = "="  # between the labels of inputs that share a node
Disc = tuple[Element, Coordinate]  # a centre in K and a depth


def _check_rank(d: int) -> None:
    if d != 2:
        raise GraphbuildError(f"only the building for d = 2 is a tree, but here d = {d}")


def _shape(D: Array) -> tuple[list[int], list[int], list[list[int]]]:
    """The parents and lengths of the tree with these distances, and the inputs at each node."""
    first = (D == 0).argmax(axis=1)
    distinct = np.unique(first)
    same = [np.flatnonzero(first == i).tolist() for i in distinct]
    if len(distinct) <= 2:
        return [-1, 0][: len(same)], [0, int(D.max())][: len(same)], same
    tree = neighbor_joining(D[np.ix_(distinct, distinct)], range(len(distinct)))
    parents, lengths, inputs, place = list[int](), list[int](), list[list[int]](), {-1: -1}
    for v, (parent, length, label) in enumerate(zip(tree.parents, tree.lengths, tree.labels, strict=True)):
        if v and not length:  # this input is the branch point itself
            place[v] = place[parent]
        else:
            place[v] = len(parents)
            parents.append(place[parent])
            lengths.append(int(length or 0))
            inputs.append([])
        if label is not None:
            inputs[place[v]] = same[int(label)]
    return parents, lengths, inputs


def tree_points(lattices: Sequence[Lattice], first: Sequence[int]) -> tuple[Array, list[Point]]:
    """The vertices of a hull in order, and its inputs, if the first of those has these coordinates.

    On the path from there to another input, a step raises the coordinates of the inputs that it leads towards.
    """
    D = all_distances(lattices)
    shared = (D[0] + D[0, :, None] - D) // 2  # how far two such paths run together
    starts = np.tril(shared, -1).max(axis=1)  # where each leaves the earlier ones
    check_listable(1 + sum((D[0] - starts).tolist()), len(lattices))
    paths = (np.minimum.outer(np.arange(starts[i], D[0, i]) + 1, shared[i]) for i in np.flatnonzero(starts < D[0]))
    points, origin = np.vstack([shared[0], *paths]), integer_array(from_first(first), growth=4)
    return points[np.lexsort(points.T[::-1])] + origin, list(map(tuple, (shared + origin).tolist()))


def _end(column: Sequence[Element]) -> Disc:
    """The line through (c, 1) is the disc around c of infinite depth, and that through (1, 0) is the whole of K."""
    x, y = column
    return (x / y, math.inf) if y else (y, -math.inf)


def _disc(norm: Norm) -> Disc:
    """The norm with the weights 0 at (c, 1) and -ρ at (1, 0) is the disc of depth ρ around c."""
    columns = list(zip(norm.basis.columns, norm.weights, strict=True))
    if norm._is_at_infinity:
        return _end(max(columns, key=lambda column: column[1])[0])
    (x, y), w = min(columns, key=lambda column: column[0][1].valuation - column[1])
    return x / y, norm._frame.index - sum(norm.weights) - 2 * (y._order - w)


def _disc_tree(discs: Sequence[Disc], labels: Sequence[str]) -> Tree:
    """A disc of infinite depth is stood in for by one beyond all branch points, and then gets a ray."""
    check_limit("taxa", len(discs), "the tree has {} inputs")
    check_memory(len(discs) ** 2, 32, "distances")
    finite = [depth for _, depth in discs if abs(depth) != math.inf]
    shared, unit = difference_valuations([c for c, _ in discs], 2**62), common_denominator(finite)
    far = 1 + math.ceil(max([int(abs(shared[shared < 2**62]).max(initial=0)), *map(abs, finite)]))
    depths = integer_array([int(unit * max(-far, min(depth, far))) for _, depth in discs], 4)
    shared = np.minimum(unit * integer_array(np.minimum(shared, far), 4 * unit), np.minimum.outer(depths, depths))
    parents, lengths, inputs = _shape(np.add.outer(depths, depths) - 2 * shared)
    rays = [bool(at) and abs(discs[at[0]][1]) == math.inf for at in inputs]
    if rays == [True, True]:  # a root cannot lie at infinity
        parents, lengths, inputs, rays = [-1, 0, 0], [0, 0, 0], [[], *inputs], [False, *rays]
    elif rays == [True, False]:
        inputs, rays = inputs[::-1], rays[::-1]
    true = [math.inf if is_ray else ratio(length, unit) for length, is_ray in zip(lengths, rays, strict=True)]
    return Tree.from_parents(parents, [None, *true[1:]], [JOINER.join(labels[i] for i in at) or None for at in inputs])


def hull_tree(points: Sequence[Lattice | Norm], labels: Sequence[str]) -> Tree:
    _check_rank(points[0].rank)
    return _disc_tree([_disc(as_norm(x)) for x in points], labels)


def membrane_tree(matrix: Matrix) -> Tree:
    _check_rank(matrix.shape[0])
    ends = {f"f{j}": _end(column) for j, column in enumerate(matrix.columns, 1) if any(column)}
    return _disc_tree(list(ends.values()), list(ends))


def realize(tree: TreeLike, field: FieldLike = None, scale: NumberLike | None = None) -> list[Lattice]:
    """Lattices in K² whose convex hull is a given tree: one for each end of the tree, and named after it.

    Parameters
    ----------
    tree
        A tree whose lengths are whole numbers. Over a residue field with q elements, at most q + 1 branches may meet
        at a node.
    field
        The field K, such as ``"Q_2"``. The default is Q((z)).
    scale
        Multiply the lengths by this number, and round them to whole numbers, halves upwards.

    Examples
    --------
    >>> from graphbuild import min_hull
    >>> min_hull(realize("((a:1,b:2):3,c:1,d:1);", "Q_2")).tree()
    Tree('(c:1,d:1,(a:1,b:2):3);')
    """
    K, tree = field_of(field, None), Tree(tree)
    if scale is not None and exact(scale) <= 0:
        raise GraphbuildError("the scale must be positive")
    n = len(tree.parents)
    lengths = [0, *(_whole_length(tree, v, scale) for v in range(1, n))]
    # A node is a disc c + z^depth R. Its branches go into distinct residue classes, and one leads outwards.
    head, centers, depths, branches = list(range(n)), [Element.rational(K, 0)] * n, [0] * n, [0] * n
    outward = [False] * n
    for v in range(1, n):
        u = head[tree.parents[v]]
        if not lengths[v]:
            head[v] = u
        elif u == 0 and branches[0] == K.residue_size:  # only the root still has its way outwards free
            branches[0] += 1
            depths[v], outward[v] = lengths[v], True
        else:
            digit = Element._quotient(K, K._digit(branches[u] % (K.residue_size or n)), K._integral(1))
            centers[v], depths[v] = centers[u] + digit.shifted(depths[u]), depths[u] + lengths[v]
            branches[u] += 1
            outward[v] = outward[u]
        check_limit("exponent", depths[v], "the tree has a depth of {} or more", "choose a smaller scale")
    for v in range(n):
        if K.residue_size and (degree := branches[v] + (v > 0)) > K.residue_size + 1:
            raise GraphbuildError(
                f"{tree._describe(v)} has {counted(degree, 'branch', 'branches')}, but over {K} a vertex has only "
                f"{K.residue_size + 1} neighbours; take a residue field with {degree - 1} elements or more"
            )
    one, lattices, seen = Element.rational(K, 1), [], dict[str, int]()
    for v in [0] * (tree.parents.count(0) == 1) + list(tree.leaves()):
        u, name = head[v], tree.labels[v] or f"node {v + 1}"
        seen[name] = seen.get(name, 0) + 1
        rows = [[one, one * 0], [centers[u], one.shifted(depths[u])]]
        basis = Matrix._of(K, rows[::-1] if outward[u] else rows)
        lattices.append(Lattice(basis, name=name if seen[name] == 1 else f"{name} ({seen[name]})"))
    return lattices


def _whole_length(tree: Tree, v: int, scale: Any) -> int:
    length = tree._finite_length(v)
    x = exact(length) if scale is None else math.floor(exact(length) * exact(scale) + Fraction(1, 2))
    if x < 0 or x.denominator != 1:
        advice = "clear negative lengths first" if x < 0 else "give a scale to multiply by before rounding"
        raise GraphbuildError(f"the branch above {tree._describe(v)} has length {decimal_text(length)}; {advice}")
    return int(x)
