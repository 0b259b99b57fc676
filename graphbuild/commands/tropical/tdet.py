"""The command tdet."""

import click

from graphbuild.commands import options
from graphbuild.commands.answer import Answer, Report
from graphbuild.commands.definition import command
from graphbuild.commands.source import Source
from graphbuild.core.errors import LimitError, warn
from graphbuild.core.numbers import number_text
from graphbuild.formats.matrices.matrix_file import MatrixFile
from graphbuild.tropical.algebra.assignment import Assignment
from graphbuild.tropical.algebra.determinant import determinant_of
from graphbuild.tropical.algebra.rank import rank_of
from graphbuild.tropical.points import Convention, Scaled, sign_of


@command("tdet", ("matrix", "points", "random", "convention"), ["subsets"])
@click.option("--max", "is_max", is_flag=True, help="Use max-plus in place of min-plus.")
@options.as_json
def tdet(source: Source, is_max: bool) -> Answer:
    """The tropical determinant and rank of the matrix in FILE.

    A matrix that is not square gets only its rank. A square one is singular if two permutations are optimal, or
    none is finite. If the search for the rank is past its limit, a square matrix still gets its determinant.

    \b
    Example:
      graphbuild tdet costs.txt --max
    """

    def read(found: MatrixFile) -> tuple[Scaled, Convention]:
        rows, convention, _ = found.points("max" if is_max else None, is_matrix=True)
        return Scaled.read(rows, sign_of(convention)), convention

    matrix, convention = source.matrices(read)
    (m, n), best = matrix.values.shape, Assignment(matrix)
    report: Report = {"result": f"{convention}-plus matrix, {m}×{n}"}
    if m == n:
        value, permutation, singular = determinant_of(best, sign_of(convention))
        report |= {"determinant": number_text(value), "singular": singular, "permutation": permutation}
    try:
        report["rank"] = rank_of(best)
    except LimitError as error:
        if m != n:
            raise
        warn(str(error))
        report["rank"] = None
    return Answer(lambda: report)
