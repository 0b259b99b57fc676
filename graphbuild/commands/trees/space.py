"""Spaces of trees: tree equidistant, segment and nearest in the tropical one, and tree geodesic."""

from collections.abc import Callable, Sequence
from typing import Literal, TypeAlias, get_args

import click

from graphbuild.commands import options
from graphbuild.commands.answer import Answer, Report
from graphbuild.commands.definition import command
from graphbuild.commands.source import Operand, Source
from graphbuild.commands.summary import summary
from graphbuild.commands.trees import shared
from graphbuild.core.numbers import Number, decimal_text, measured
from graphbuild.trees.comparison.geodesic import TreeGeodesic, geodesic_of
from graphbuild.trees.forest import Forest
from graphbuild.trees.space.tree_space import TreeSegment, nearest_tree, tree_segment, tropical_tree_distance
from graphbuild.trees.space.ultrametric import make_equidistant
from graphbuild.trees.tree import Tree
from graphbuild.view import View

Method: TypeAlias = Literal["ultrametric", "extend"]
conversion = click.option(
    "--make-equidistant", type=click.Choice(get_args(Method)), is_flag=False, flag_value="ultrametric",
    help="First make the trees equidistant, as tree equidistant does.",
)  # fmt: skip
_between = options.between("tree")


def converted(trees: list[Tree], method: Method | None, indices: Sequence[int] | None = None) -> list[Tree]:
    return shared.each(trees, lambda tree: make_equidistant(tree, method), indices) if method else trees


def _ends(source: Source, other: Operand, between: tuple[int, int] | None, path: str) -> tuple[list[Tree], list[int]]:
    """All trees, and the indices of the two that are to be joined."""
    trees = source.trees() + (source.other(other).trees() if other else [])
    return trees, options.ends(between, len(trees), "tree", path)


def _course(path: TreeSegment | TreeGeodesic, number: Callable[[Number], object]) -> Report:
    rows = [{"from": number(a), "to": number(b), "topology": text} for a, b, text in path.topologies]
    return {"length": number(path.length), "topologies": rows}


@command("tree equidistant")
@options.together(options.as_json, shared.tree_outputs)
@click.option(
    "--method", type=click.Choice(get_args(Method)), default="ultrametric",
    help="The largest ultrametric below the distances (the default), or the leaves lengthened to the deepest.",
)  # fmt: skip
def equidistant(source: Source, method: Method) -> Answer:
    """Convert each tree to an equidistant one."""
    return shared.trees_answer(converted(source.trees(), method))


@command("tree segment")
@options.together(
    options.as_json, shared.other, conversion, options.outputs(".nwk or .nex, for the trees at the bends")
)
@_between
def segment(source: Source, other: Operand, make_equidistant: Method | None, between: tuple[int, int] | None) -> Answer:
    """The tropical segment between two equidistant trees.

    Each topology along it is listed.
    """
    trees, ends = _ends(source, other, between, "segment")
    trees = converted(trees, make_equidistant, ends)
    found = tree_segment(*(trees[k] for k in ends))

    def report() -> Report:
        bends = [{"position": measured(t), "newick": tree.to_newick()} for t, tree in found.bends]
        return _course(found, measured) | {"bends": bends}

    return Answer(report, View([tree for _, tree in found.bends]), summary(_course(found, decimal_text)))


@command("tree geodesic")
@options.together(options.as_json, shared.other, _between, shared.rooted)
@click.option("--shared", "is_shared", is_flag=True, help="Prune the two trees to their common leaves.")
@click.option("--at", metavar="T", help="Give the tree at this time, from 0 at the first tree to 1 at the second.")
@options.outputs(".nwk or .nex, for a tree of each topology; with --at any file of a tree")
def geodesic(
    source: Source, other: Operand, between: tuple[int, int] | None, rooted: bool, is_shared: bool, at: str | None
) -> Answer:
    """The geodesic between two trees, with each topology on it.

    It is the shortest path in the tree space of Billera, Holmes and Vogtmann.
    """
    trees, ends = _ends(source, other, between, "geodesic")
    found = geodesic_of(Forest([trees[k] for k in ends], [f"tree {k + 1}" for k in ends]), rooted, is_shared)
    if at is None:
        trees, course = [found((a + b) / 2) for a, b, _ in found.topologies], _course(found, float)
        return Answer(lambda: course, View(trees), summary(course))
    tree = found(at)
    return Answer(lambda: tree.facts() | _course(found, float), View(tree), [tree.to_newick() + "\n"], is_file=True)


@command("tree nearest")
@options.together(options.as_json, shared.other, shared.index, conversion, shared.tree_outputs)
def nearest(source: Source, other: Operand, index: int | None, make_equidistant: Method | None) -> Answer:
    """The nearest point to a tree in the tropical hull of others.

    That tree is in FILE, and the others in OTHER. Without OTHER it is the first, and the others are the rest of FILE.
    """
    trees, k = source.trees(), (index or 1) - 1
    chosen = shared.one_tree(trees, index if other else k + 1)
    others = source.other(other).trees() if other else trees[:k] + trees[k + 1 :]
    first, *rest = converted([chosen, *others], make_equidistant)
    found = nearest_tree(first, rest)
    return shared.trees_answer([found], {"distance": measured(tropical_tree_distance(first, found))})
