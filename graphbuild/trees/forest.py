"""Samples of trees in a few arrays, so that work on all of them needs no loop over nodes."""

import math
from collections import Counter
from collections.abc import Sequence
from contextlib import AbstractContextManager
from fractions import Fraction
from functools import cached_property
from itertools import chain, compress, pairwise
from typing import Any, NamedTuple

import numpy as np

from graphbuild.core.errors import GraphbuildError, counted, listed, located, quoted, warn
from graphbuild.core.numbers import Array, Exact, exact, integer_array, magnitude, positive_weights, to_float
from graphbuild.trees.distances import check_same_taxa
from graphbuild.trees.labels import spelling
from graphbuild.trees.lengths import scaled
from graphbuild.trees.tree import Tree, TreesLike, as_trees
from graphbuild.trees.weights import AT_END, weight_comments


class Lengths(NamedTuple):
    """Those of the branches above all nodes: values / unit where they are ``known``. A ray's is not."""

    values: Array
    unit: int
    known: Array


class Forest:
    """The nodes of all trees in one preorder. Tree k has the nodes from starts[k], and the leaves from leaf_starts[k].

    Each leaf has a name of its own in its tree, and its ``taxon`` is the index of that name in ``taxa``.
    The parent of a root is itself. Errors call the trees by their ``titles``, or else by number.
    """

    def __init__(self, trees: Sequence[Tree], titles: Sequence[str] | None = None) -> None:
        if not trees:
            raise GraphbuildError("there is no tree")
        self.trees, self._titles = trees, titles or [f"tree {k + 1}" for k in range(len(trees))]
        sizes = [len(tree.parents) for tree in trees]
        self.starts, self.tree_of = np.cumsum([0, *sizes]), np.repeat(np.arange(len(trees)), sizes)
        self.roots = self.starts[:-1]
        parents = np.fromiter(chain.from_iterable(tree.parents for tree in trees), np.int64, self.starts[-1])
        self.parents = np.maximum(parents, 0) + self.roots[self.tree_of]
        self.is_leaf = np.ones(len(parents), dtype=bool)
        self.is_leaf[self.parents[parents >= 0]] = False
        self.leaves = np.flatnonzero(self.is_leaf)
        self.leaf_starts = np.searchsorted(self.leaves, self.starts)
        self.most_common_leaves = sorted(np.diff(self.leaf_starts).tolist())[-2:][0]  # of any two trees

        names: list[Any] = list(compress(chain.from_iterable(tree.labels for tree in trees), self.is_leaf.tolist()))
        if len(set(map(spelling, distinct := list(filter(None, set(names)))))) < len(distinct):
            names = [name for tree in with_common_names(trees) for name in tree.taxa()]
        for k, (start, stop) in enumerate(pairwise(self.leaf_starts.tolist())):
            if len(own := set(names[start:stop])) < stop - start or None in own:
                with self.in_tree(k):
                    trees[k]._names()
        places = {name: k for k, name in enumerate(dict.fromkeys(names))}
        self.taxa: list[str] = list(places)
        self.taxon = np.fromiter(map(places.__getitem__, names), np.int64, len(names))

    def __len__(self) -> int:
        return len(self.trees)

    def in_tree(self, k: int) -> AbstractContextManager[None]:
        return located(self._titles[k])

    def taxa_of(self, k: int) -> Array:
        return self.taxon[self.leaf_starts[k] : self.leaf_starts[k + 1]]

    @property
    def has_one_set_of_taxa(self) -> bool:
        return len(self.leaves) == len(self) * len(self.taxa)

    def check_same_taxa(self, advice: str = "") -> None:
        for k in range(0 if self.has_one_set_of_taxa else len(self)):
            first, other = ([self.taxa[x] for x in self.taxa_of(i).tolist()] for i in (0, k))
            check_same_taxa(first, other, (self._titles[0], self._titles[k]), advice)

    def leaf_ranges(self) -> tuple[Array, Array]:
        """Below node v are leaves[first[v] : stop[v]]."""
        last = np.arange(len(self.parents))
        np.maximum.at(last, self.parents, last.copy())
        while not self.is_leaf[last].all():  # by doubling, down to the last leaf
            last = last[last]
        through = np.cumsum(self.is_leaf)
        return through - self.is_leaf, through[last]

    @cached_property
    def lengths(self) -> Lengths:
        typed: list[Any] = list(chain.from_iterable(tree._typed_lengths for tree in self.trees))
        for root in self.roots.tolist():
            typed[root] = "0"
        known = np.ones(len(typed), dtype=bool)
        if not (found := _short_decimals(typed)):
            known[:] = [x is not None and (type(x) is not float or x != math.inf) for x in typed]
            found = scaled([x if is_known else 0 for x, is_known in zip(typed, known.tolist(), strict=True)])
        values, unit = found
        return Lengths(integer_array(values, growth=8 * int(np.diff(self.starts).max())), unit, known)

    def finite_lengths(self) -> Lengths:
        for v in np.flatnonzero(~self.lengths.known)[:1]:
            with self.in_tree(k := self.tree_of[v]):
                self.trees[k]._finite_length(int(v - self.starts[k]))
        return self.lengths

    def float_lengths(self) -> tuple[Array, int]:
        """Floats and their unit. They are whole numbers, unless these would be too long."""
        values, unit, _ = self.finite_lengths()
        if values.dtype != object and unit < 2**53:
            return values.astype(float), unit
        to_float(magnitude(values) // unit)
        return (values.astype(object) / unit).astype(float), 1

    def depths(self) -> Array:
        """Of all nodes, in the unit of the lengths."""
        depths, above = self.finite_lengths().values, self.parents
        while ((higher := above[above]) != above).any():  # by doubling, up to the root
            depths, above = depths + depths[above], higher
        return depths


class Kept(NamedTuple):
    """All trees that were given, and the indices of those after the burn-in. Commands hand this on as their trees."""

    trees: list[Tree]
    indices: Sequence[int]


def sample(
    given: TreesLike, weights: Any, burnin: Any = 0, target: Tree | None = None, shared: bool = False
) -> tuple[Forest, list[Exact]]:
    """The trees after the burn-in and their weights, given those of all or None. A ``target`` follows, of weight 0."""
    trees, indices = after_burnin(given, burnin)
    if target is not None and not trees:
        raise GraphbuildError("there is no replicate")
    every = positive_weights(weights, len(trees), "tree")
    comments = {weight_comments(tree._preamble) for tree in trees} if weights is None else set()
    if len(comments) > 1 or not all(x.startswith(AT_END) for x in chain(*comments)):  # one score for all is no weight
        for k, tree in enumerate(trees):
            with located(f"tree {k + 1}"):
                every[k] = tree.weight
    if indices and not any(every[k] for k in indices):
        raise GraphbuildError("every tree that is used has the weight 0; give other weights with --weights")
    chosen = [(trees[k], f"{'tree' if target is None else 'replicate'} {k + 1}", every[k]) for k in indices]
    chosen += [] if target is None else [(target, "the tree to be labelled", 0)]
    forest = Forest([tree for tree, _, _ in chosen], [title for _, title, _ in chosen])
    if not shared:
        other_way = "use tree species" if target is None else "give --shared"
        forest.check_same_taxa(f"all trees need the same leaves; cut the others off with tree prune, or {other_way}")
    return forest, [weight for _, _, weight in chosen]


def after_burnin(given: TreesLike, burnin: Any) -> Kept:
    """Below 1, or with %, the burn-in is a share."""
    if isinstance(given, Kept):
        return given
    count = len(trees := as_trees(given))
    x, is_percent = read_share(burnin or 0, "the burn-in"), str(burnin).strip().endswith("%")
    if x < 0 or (x > 1 and x % 1 and not is_percent):
        raise GraphbuildError(f"the burn-in is {quoted(burnin)}; give a number of trees, or a fraction such as 0.25")
    if (skip := math.floor(x * count if x < 1 or is_percent else x)) >= count > 0:
        raise GraphbuildError(f"the burn-in {quoted(burnin)} leaves none of the {counted(count, 'tree')}")
    return Kept(trees, range(skip, count))


def read_share(given: Any, what: str) -> Exact:
    with located(what):
        return Fraction(exact(text[:-1]), 100) if (text := str(given).strip()).endswith("%") else exact(given)


def whole_weights(weights: Sequence[Exact]) -> Array:
    return integer_array(scaled(weights)[0], growth=len(weights))


def with_common_names(trees: Sequence[Tree]) -> list[Tree]:
    """The trees with each taxon spelled as in the first tree that has it, unless one tree has both spellings."""
    first: dict[str, str] = {}
    names = filter(None, dict.fromkeys(chain.from_iterable(tree.taxa() for tree in trees)))
    changes = {name: usual for name in names if (usual := first.setdefault(spelling(name), name)) != name}
    for tree in trees if changes else ():
        counts = Counter(map(spelling, filter(None, set(tree.taxa()))))
        changes = {name: usual for name, usual in changes.items() if counts[spelling(name)] < 2}
    if not changes:
        return list(trees)
    warn(
        f"names that differ only in _ for a space, or in how an accent is encoded, are one taxon: {listed(changes, 3)}"
    )
    return [tree._with_labels(x and changes.get(x, x) for x in tree.labels) for tree in trees]


def _short_decimals(lengths: list[Any]) -> tuple[Array, int] | None:
    """``scaled`` by NumPy, for texts of which most have no exponent and fit a word."""
    try:
        text = (",".join(lengths) + ",").encode()
    except TypeError:
        return None
    codes = np.frombuffer(text, np.uint8)
    ends, points = np.flatnonzero(codes == ord(",")), np.flatnonzero(codes == ord("."))
    starts, places, pointed = np.append(0, ends[:-1] + 1), np.zeros_like(ends), ends.searchsorted(points)
    places[pointed] = ends[pointed] - points - 1
    is_odd = ends - starts > 18 + (places > 0) + (codes[starts] == ord("0"))
    is_odd[ends.searchsorted(np.flatnonzero(codes > ord("9")))] = True
    odd, places[is_odd] = np.flatnonzero(is_odd).tolist(), 0
    others, other_unit = scaled([lengths[k] for k in odd])
    if odd:
        text = ",".join(["0" if x else y for x, y in zip(is_odd.tolist(), lengths, strict=True)]).encode()
    digits = np.fromstring(text.replace(b".", b"").rstrip(b","), np.int64, sep=",")
    unit = math.lcm(10 ** int(places.max()), other_unit)
    factors = integer_array([unit // 10**k for k in range(places.max() + 1)], growth=max(magnitude(digits), 1))
    others = integer_array(others * (unit // other_unit))
    values = (digits * factors[places]).astype(np.result_type(factors, others), copy=False)
    values[odd] = others
    return values, unit
