"""Several trees at once: tree compare, consensus, species and support."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import get_args

import click

from graphbuild.commands import options
from graphbuild.commands.answer import Answer, Report
from graphbuild.commands.definition import command
from graphbuild.commands.source import Operand, Source
from graphbuild.commands.trees import space
from graphbuild.commands.trees.shared import (
    index,
    ladderize,
    matrix_answer,
    matrix_outputs,
    one_tree,
    rooted,
    tree_outputs,
    trees_answer,
)
from graphbuild.core.numbers import Exact, measured
from graphbuild.trees.comparison.consensus import Method, share_needed, split_consensus
from graphbuild.trees.comparison.mean import mean_of
from graphbuild.trees.comparison.metrics import Metric, distances_among
from graphbuild.trees.comparison.species import species_of
from graphbuild.trees.comparison.support import supported
from graphbuild.trees.forest import Forest, after_burnin, sample
from graphbuild.trees.space.median import median_of
from graphbuild.trees.tree import Tree

_others = click.argument("other", nargs=-1)
_burnin = click.option(
    "--burn-in",
    "--burnin",
    "burnin",
    metavar="N",
    help="Skip the first N trees of each file, or a fraction such as 0.25.",
)


@dataclass(frozen=True)
class Files:
    """FILE and any number of OTHER files, and how much their trees count."""

    source: Source
    other: Sequence[str] = ()
    burnin: str | None = None
    weights: Operand = None
    replicates: Sequence[str] = ()  # which stand in place of all those

    def trees(self) -> tuple[list[Tree], list[int]]:
        """The trees of all files, and the indices of those after the burn-in."""
        trees, indices = list[Tree](), list[int]()
        others = map(self.source.other, self.replicates or filter(None, self.other))
        for source in others if self.replicates else [self.source, *others]:
            some = source.trees()
            indices += (len(trees) + k for k in after_burnin(self.burnin, some))
            trees += some
        return trees, indices

    def sample(
        self, target: Tree | None = None, shared: bool = False, conversion: space.Method | None = None
    ) -> tuple[Forest, list[Exact]]:
        trees, indices = self.trees()
        weights = None if self.weights is None else self.source.entries(self.weights)
        return sample(space.converted(trees, conversion, indices), indices, weights, target, shared)


@command("tree compare")
@options.together(options.as_json, _others, _burnin, rooted, matrix_outputs)
@click.option(
    "--metric", type=click.Choice(get_args(Metric)), default="rf", help="rf, the default, is Robinson-Foulds."
)
@click.option("--shared", is_flag=True, help="Prune each pair to its common leaves.")
@click.option("--normalize", is_flag=True, help="Scale rf, quartet or clustering to lie between 0 and 1.")
def compare(files: Files, metric: Metric, rooted: bool, shared: bool, normalize: bool) -> Answer:
    """The distances between all the trees in FILE and OTHER."""
    D = distances_among(*files.trees(), metric, rooted, shared, normalize)
    only = {"distance": measured(x if (x := D._at(0, 1)) == x else None)} if len(D) == 2 else {}
    return matrix_answer(D, {"metric": metric} | only)


@command("tree consensus")
@options.together(options.as_json, _others)
@click.option(
    "--method", type=click.Choice(get_args(Method)), default="majority",
    help="Majority rule (the default), strict, greedy (extended majority), the tropical median or the Fréchet mean.",
)  # fmt: skip
@click.option("--threshold", metavar="X", help="Take the splits in more than this fraction of the trees.")
@options.together(_burnin, rooted, options.weights, space.conversion, ladderize, tree_outputs)
def consensus(
    files: Files, method: Method, threshold: str | None, rooted: bool, make_equidistant: space.Method | None,
    ladderize: bool,
) -> Answer:  # fmt: skip
    """The consensus of the trees in FILE and OTHER.

    Its labels are supports in percent, and its lengths are means.

    \b
    Examples:
      graphbuild tree consensus genes.nwk --method greedy -o consensus.svg
      graphbuild tree consensus run1.t run2.t --burnin 0.25 --threshold 0.9
      graphbuild tree consensus genes.nwk --method tropical --make-equidistant extend
    """
    share = share_needed(method, threshold)
    forest, kept = files.sample(conversion=make_equidistant)
    more: Report = {"trees_used": len(forest)}
    if share is not None:
        return trees_answer([split_consensus(forest, kept, share, rooted)], more, ladderize)
    if method == "mean":
        tree, variance = mean_of(forest, kept, rooted)
        return trees_answer([tree], more | {"variance": variance}, ladderize)
    tree, objective = median_of(forest, kept)
    return trees_answer([tree], more | {"objective": measured(objective)}, ladderize)


@command("tree species", limits=["taxa"])
@options.together(options.as_json, _others, _burnin, options.weights, ladderize, tree_outputs)
def species(files: Files, ladderize: bool) -> Answer:
    """The species tree of the gene trees in FILE and OTHER.

    They may lack taxa and lengths. The mean numbers of edges between the taxa are joined, as in NJst and ASTRID.

    \b
    Example:
      graphbuild tree species genes.nwk | graphbuild tree support - genes.nwk --shared
    """
    forest, kept = files.sample(shared=True)
    return trees_answer([species_of(forest, kept)], {"trees_used": len(forest)}, ladderize)


@command("tree support")
@options.together(options.as_json, click.argument("replicates", nargs=-1, required=True))
@click.option("--shared", is_flag=True, help="Give gene concordance factors, from gene trees that may lack taxa.")
@options.together(index, _burnin, rooted, options.weights, ladderize, tree_outputs)
def support(files: Files, shared: bool, index: int | None, rooted: bool, ladderize: bool) -> Answer:
    """Label a tree with supports from given replicates.

    Each inner branch of the tree in FILE gets the percentage of the trees in REPLICATES that have its split.

    \b
    Examples:
      graphbuild tree support best.nwk bootstrap.nwk -o supported.nex
      graphbuild tree support best.nwk run1.t run2.t --burnin 0.25
    """
    forest, kept = files.sample(one_tree(files.source.trees(), index), shared)
    return trees_answer([supported(forest, kept, rooted)], {"trees_used": len(forest) - 1}, ladderize)
