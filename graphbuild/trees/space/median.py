"""The tropical median of equidistant trees, which is again such a tree."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from graphbuild.core.numbers import Exact, simplest
from graphbuild.core.results import pickled
from graphbuild.trees.foreign import NumberLike
from graphbuild.trees.forest import sample
from graphbuild.trees.space.vectors import TreeVectors
from graphbuild.trees.tree import Tree, TreesLike
from graphbuild.tropical.medians.median import fermat_weber_set


@pickled
class TreeMedian(NamedTuple):
    """The tropical median of some trees. Returned by :func:`tree_median`.

    Attributes
    ----------
    tree
        The median, a rooted equidistant tree.
    objective
        The least weighted sum of the asymmetric tropical distances from the given trees, which the median attains.

    Examples
    --------
    >>> tree_median(["((a:1,b:1):2,c:3);", "((a:2,c:2):1,b:3);"]).objective
    6
    """

    tree: Tree
    objective: Exact


def tree_median(trees: TreesLike, weights: Iterable[NumberLike] | None = None) -> TreeMedian:
    """The tropical median consensus of Comăneci and Joswig.

    It is the :func:`tropical_median` of the trees' vectors of distances between leaves. That is again an equidistant
    tree, and is given the height of the highest tree.

    Parameters
    ----------
    trees
        Equidistant trees on the same taxa; see :func:`make_equidistant`.
    weights
        One positive number for each tree. By default each has its own :attr:`Tree.weight`.

    Examples
    --------
    >>> tree_median(["((a:1,b:1):2,c:3);", "((a:2,b:2):1,c:3);", "((a:2,c:2):1,b:3);"]).tree
    Tree('((a:2.5,b:2.5):0.5,c:3);')
    """
    forest, kept = sample(trees, weights)
    vectors = TreeVectors(forest, equidistant=True)
    if len(forest.taxa) == 1:
        return TreeMedian(Tree.from_parents([-1], labels=forest.taxa), 0)
    counting = [k for k, weight in enumerate(kept) if weight]
    found = fermat_weber_set(vectors.rows[counting], [kept[k] for k in counting])
    x, denominator = found.median()
    tree = vectors.tree(x + (int(vectors.rows.max()) * denominator - x.max()), denominator)
    return TreeMedian(tree, simplest(Fraction(found.objective, vectors.unit)))
