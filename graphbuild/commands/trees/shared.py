"""What the commands on trees have in common: options, ways to read, and answers."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass

import click
import numpy as np

from graphbuild.commands import options
from graphbuild.commands.answer import Answer, Report
from graphbuild.commands.source import Source
from graphbuild.core.errors import GraphbuildError, counted, located
from graphbuild.core.limits import check_memory
from graphbuild.core.numbers import to_float
from graphbuild.core.progress import tracked
from graphbuild.formats.distances.tables import distance_table
from graphbuild.formats.reading import Measuring, distances_of
from graphbuild.formats.text import file_name
from graphbuild.trees.distances import DistanceMatrix
from graphbuild.trees.editing import ladderized
from graphbuild.trees.inference.models import MODELS
from graphbuild.trees.tree import Tree
from graphbuild.view import LAYOUTS, View

layout = click.option("--layout", type=click.Choice(LAYOUTS), help="How a picture lays the tree out.")
tree_outputs = options.together(
    options.outputs(".nwk .treefile .nex .txt .graphml .json .svg .png .pdf .html .tikz .tex"), layout
)
matrix_outputs = options.outputs(".csv .tsv .phy")
index = click.option("--index", type=click.IntRange(1), metavar="K", help="Take tree or matrix K of the file, from 1.")
other = click.argument("other", type=click.UNPROCESSED, required=False)
rooted = click.option("--rooted", is_flag=True, help="Use the clades of rooted trees, not unrooted splits.")
ladderize = click.option("--ladderize", is_flag=True, help="Sort the children of each node by size, smallest first.")
sequences = options.together(
    click.option(
        "--model",
        type=click.Choice(MODELS, case_sensitive=False),
        help="Substitution model: for DNA p to logdet (default jc69); for protein p, poisson (default) or kimura.",
    ),
    click.option(
        "--gamma", metavar="ALPHA", help="Let rates vary across sites, by a gamma distribution of this shape."
    ),
    click.option("--ids", is_flag=True, help="Name each sequence by the first word of its FASTA header."),
)
measuring = options.together(
    sequences,
    index,
    click.option("--exact", is_flag=True, help="Take decimals exactly as typed, not as floats."),
    click.option(
        "--similarity/--no-similarity",
        default=None,
        help="Whether FILE contains identities, such as ANI, and not distances.",
    ),
)


@dataclass(frozen=True)
class Distances:
    """The input of a command with the options ``measuring``."""

    source: Source
    how: Measuring

    def in_file(self) -> AbstractContextManager[None]:
        """Names the file in an error that comes up after it is read."""
        return located(file_name(self.source.file)) if self.source.file else nullcontext()

    def read(self) -> DistanceMatrix:
        found = self.source.measurements(self.how)
        with self.in_file():
            return distances_of(found)


def one_tree(trees: list[Tree], index: int | None) -> Tree:
    if index is None and any(tree != trees[0] for tree in trees[1:]):
        raise GraphbuildError(f"the file has {len(trees)} trees, but one is needed; choose it with --index, from 1")
    if (index or 1) > len(trees):
        raise GraphbuildError(f"--index is {index}, but the file has {counted(len(trees), 'tree')}")
    return trees[(index or 1) - 1]


def each(trees: list[Tree], change: Callable[[Tree], Tree], indices: Sequence[int] | None = None) -> list[Tree]:
    """The trees with all of them changed, or only those at the ``indices``."""
    changed, chosen = list(trees), range(len(trees)) if indices is None else indices
    for k in tracked(chosen, "trees", len(chosen)):
        with located(f"tree {k + 1}"):
            changed[k] = change(trees[k])
    return changed


def trees_answer(trees: list[Tree], more: Report | None = None, ladderize: bool = False) -> Answer:
    shown = list(map(ladderized, trees)) if ladderize else trees

    def report() -> Report:
        first = {"newick": shown[0].to_newick()} if ladderize else {}
        several = {"trees": [tree.to_newick() for tree in shown]} if len(trees) > 1 else {}
        return {"tree_count": len(trees)} | trees[0].facts() | first | several | (more or {})

    view = View(shown[0] if len(trees) == 1 else shown)
    return Answer(report, view, (tree.to_newick() + "\n" for tree in shown), is_file=True)


def _measured_rows(D: DistanceMatrix) -> list[list[int | float | None]]:
    """``measured`` of every entry, without making a fraction of each."""
    rows, unit = D._numerators.tolist(), D._denominator
    if not D.is_exact and np.isnan(D._numerators).any():
        return [[None if x != x else x if x % 1 else int(x) for x in row] for row in rows]
    if unit == 1:
        return list(rows)
    to_float(int(D._numerators.max()) // unit)
    return [[x / unit if x % unit else x // unit for x in row] for row in rows]


def matrix_answer(D: DistanceMatrix, more: Report | None = None) -> Answer:
    def report() -> Report:
        check_memory(len(D) ** 2, 120, "distances in a report", "write them with -o")
        return {"labels": D.labels, "distances": _measured_rows(D)} | (more or {})

    return Answer(report, View(D), distance_table(D, "\t"), is_file=True)
