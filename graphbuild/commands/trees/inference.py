"""From distances to trees: nj, tree four-point and tree ultrametric."""

import click

from graphbuild.commands import options
from graphbuild.commands.answer import Answer, Report
from graphbuild.commands.definition import DISTANCES, command
from graphbuild.commands.trees import shared
from graphbuild.commands.trees.shared import Distances
from graphbuild.core.errors import GraphbuildError, counted
from graphbuild.core.numbers import measured
from graphbuild.trees.inference.alignment import Alignment
from graphbuild.trees.inference.bootstrap import alignment_tree
from graphbuild.trees.inference.clusters import Method
from graphbuild.trees.inference.joining import METHODS, JoinedTree, joined_tree
from graphbuild.trees.space.ultrametric import four_point_violation, subdominant_ultrametric, ultrametric_tree


@command("nj", DISTANCES, ["taxa"])
@options.together(shared.measuring, options.as_json)
@click.option(
    "--method",
    type=click.Choice(METHODS, case_sensitive=False),
    default="nj",
    help="Neighbor joining (the default), BIONJ, or UPGMA, which gives a rooted tree.",
)
@click.option(
    "--bootstrap", type=click.IntRange(0), metavar="N", help="Label branches with their support in N replicates."
)
@click.option("--seed", type=click.IntRange(0), metavar="S", help="The random seed of the bootstrap. The default is 0.")
@click.option("--clear-negative", is_flag=True, help="Set negative branch lengths to 0.")
@options.together(shared.ladderize, shared.tree_outputs)
def nj(
    distances: Distances,
    method: Method,
    bootstrap: int | None,
    seed: int | None,
    clear_negative: bool,
    ladderize: bool,
    as_json: bool,
) -> Answer:
    """The neighbor-joining tree of distances or aligned sequences.

    FILE is PHYLIP, CSV, TSV, one pair per line, NEXUS, MEGA or FASTA. Sequences are DNA or protein.

    \b
    Examples:
      graphbuild nj birds.csv
      graphbuild nj genes.fasta --model k80 -o tree.nwk -o tree.svg
      graphbuild nj genes.fasta --method bionj --bootstrap 100 --seed 1
    """
    if seed is not None and bootstrap is None:
        raise GraphbuildError("--seed is the seed of the bootstrap; give --bootstrap N too, or leave it out")
    found = distances.source.measurements(distances.how)
    with distances.in_file():
        if isinstance(found, Alignment):
            tree = alignment_tree(found, None, method, bootstrap or 0, seed or 0, clear_negative)
        elif bootstrap:
            raise GraphbuildError("--bootstrap resamples sites, so it needs aligned sequences, but these are distances")
        else:
            tree = joined_tree(found, method, clear_negative)
    notes = [] if as_json else _misfit(tree, method)
    if tree.negative_branches:
        fate = "set to 0" if clear_negative else "kept; --clear-negative sets such lengths to 0"
        notes.append(f"{counted(tree.negative_branches, 'negative branch length')} {fate}")
    return shared.trees_answer([tree], None, ladderize)._replace(notes=notes)


def _misfit(tree: JoinedTree, method: Method) -> list[str]:
    off = f"a path in the tree is off by up to {measured(tree.max_error):.6g}"
    if method == "upgma":
        return [] if tree._is_fitting else [f"the distances are not ultrametric: {off}"]
    fit = "only a negative branch fits them" if tree._is_fitting and tree.negative_branches else off
    return [] if tree.is_tree_metric else [f"the distances are not a tree metric: {fit}"]


@command("tree four-point", DISTANCES, ["taxa"])
@options.together(shared.measuring, options.as_json)
def four_point(distances: Distances) -> Answer:
    """Test whether distances are a tree metric.

    If those in FILE are not, four taxa are named that violate the four-point condition.
    """
    quartet = four_point_violation(D := distances.read())
    report: Report = {"tree_metric": quartet is None, "quartet": quartet}
    if quartet is not None:
        a, b, c, d = quartet
        report["sums"] = [measured(D[w, x] + D[y, z]) for w, x, y, z in ((a, b, c, d), (a, c, b, d), (a, d, b, c))]
    return Answer(lambda: report)


@command("tree ultrametric", DISTANCES, ["taxa"])
@options.together(shared.measuring, options.as_json)
@click.option("--matrix", is_flag=True, help="Give the ultrametric as a matrix, not as its tree.")
@options.together(options.outputs("as for nj, or with --matrix .csv .tsv .phy"), shared.layout)
def ultrametric(distances: Distances, matrix: bool) -> Answer:
    """The largest ultrametric below the distances in FILE."""
    D = distances.read()
    return shared.matrix_answer(subdominant_ultrametric(D)) if matrix else shared.trees_answer([ultrametric_tree(D)])
