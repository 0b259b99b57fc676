"""Several trees at once: tree compare, consensus, species and support."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, get_args

import click

from graphbuild.commands import options
from graphbuild.commands.answer import Answer
from graphbuild.commands.definition import command
from graphbuild.commands.source import Operand, Source
from graphbuild.commands.trees import shared, space
from graphbuild.commands.trees.shared import ladderize, matrix_answer, one_tree, rooted, tree_outputs, trees_answer
from graphbuild.core.numbers import measured
from graphbuild.trees.comparison.consensus import Method, consensus_of
from graphbuild.trees.comparison.metrics import Metric, tree_distances
from graphbuild.trees.comparison.species import species_tree
from graphbuild.trees.comparison.support import tree_support
from graphbuild.trees.forest import Kept, after_burnin
from graphbuild.trees.tree import Tree

_others = click.argument("other", nargs=-1)
_SKIP = "Skip the first N trees of each file, or a fraction such as 0.25."
_burnin = click.option("--burn-in", "--burnin", "burnin", metavar="N", help=_SKIP)


@dataclass(frozen=True)
class Files:
    """FILE and any number of OTHER files, and how much their trees count."""

    source: Source
    other: Sequence[str] = ()
    burnin: str | None = None
    weights: Operand = None
    replicates: Sequence[str] = ()  # which stand in place of all those

    def trees(self) -> Kept:
        trees, indices = list[Tree](), list[int]()
        others = map(self.source.other, self.replicates or filter(None, self.other))
        for source in others if self.replicates else [self.source, *others]:
            some = after_burnin(source.trees(), self.burnin)
            indices += (len(trees) + k for k in some.indices)
            trees += some.trees
        return Kept(trees, indices)

    def given_weights(self) -> Any:
        return None if self.weights is None else self.source.entries(self.weights)


@command("tree compare")
@options.together(options.as_json, _others, _burnin, rooted, shared.matrix_outputs)
@click.option(
    "--metric", type=click.Choice(get_args(Metric)), default="rf", help="rf, the default, is Robinson-Foulds."
)
@click.option("--shared", is_flag=True, help="Prune each pair to its common leaves.")
@click.option("--normalize", is_flag=True, help="Scale rf, quartet or clustering to lie between 0 and 1.")
def compare(files: Files, metric: Metric, rooted: bool, shared: bool, normalize: bool) -> Answer:
    """The distances between all the trees in FILE and OTHER."""
    D = tree_distances(files.trees(), metric, rooted, shared, normalize)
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
    trees, indices = files.trees()
    kept = Kept(space.converted(trees, make_equidistant, indices), indices)
    tree, more = consensus_of(kept, method, threshold, rooted, files.given_weights())
    return trees_answer([tree], {"trees_used": len(indices)} | {key: measured(x) for key, x in more.items()}, ladderize)


@command("tree species", limits=["taxa"])
@options.together(options.as_json, _others, _burnin, options.weights, ladderize, tree_outputs)
def species(files: Files, ladderize: bool) -> Answer:
    """The species tree of the gene trees in FILE and OTHER.

    They may lack taxa and lengths. The mean numbers of edges between the taxa are joined, as in NJst and ASTRID.

    \b
    Example:
      graphbuild tree species genes.nwk | graphbuild tree support - genes.nwk --shared
    """
    tree = species_tree(kept := files.trees(), files.given_weights())
    return trees_answer([tree], {"trees_used": len(kept.indices)}, ladderize)


@command("tree support")
@options.together(options.as_json, click.argument("replicates", nargs=-1, required=True))
@click.option("--shared", is_flag=True, help="Give gene concordance factors, from gene trees that may lack taxa.")
@options.together(shared.index, _burnin, rooted, options.weights, ladderize, tree_outputs)
def support(files: Files, shared: bool, index: int | None, rooted: bool, ladderize: bool) -> Answer:
    """Label a tree with supports from given replicates.

    Each inner branch of the tree in FILE gets the percentage of the trees in REPLICATES that have its split.

    \b
    Examples:
      graphbuild tree support best.nwk bootstrap.nwk -o supported.nex
      graphbuild tree support best.nwk run1.t run2.t --burnin 0.25
    """
    tree, kept = one_tree(files.source.trees(), index), files.trees()
    tree = tree_support(tree, kept, rooted, files.given_weights(), shared=shared)
    return trees_answer([tree], {"trees_used": len(kept.indices)}, ladderize)
