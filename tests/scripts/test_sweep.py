"""The sweep leaves out no command and no public name, and each of its rows runs."""

import ast
import inspect
from functools import cache

import pytest
from sweep import sweep
from sweeps.rows import AREAS, Row, Scope, all_rows, names_in

from graphbuild.cli.tools import COMMANDS
from graphbuild.commands.table import NAMES
from tests.test_api import THINGS

pytestmark = pytest.mark.filterwarnings("ignore::graphbuild.GraphbuildWarning")

# What takes no input that could grow, or only hands out what is stored. The last line needs Sage, or is not for timing.
TRIVIAL = """
    Ball.center Ball.is_bounded Convexity Convexity.convex DistanceMatrix.is_exact Element.valuation GraphbuildError
    GraphbuildWarning Halfspaces.size JoinedTree Lattice.field Lattice.rank Lattice.standard LatticeClass.field
    LatticeClass.rank LimitError Matrix.identity Matrix.shape Membrane.is_bounded
    Quotient.count_vertices Quotient.cusp_count Simplices Skeleton.complex Spectrum Tree.weight TreeMean TreeMedian
    TreeSegment TropicalDeterminant TropicalPolytope.size ValuedField ValuedField.residue_characteristic Verification
    Verification.valid Witness example field limits
    Matrix.to_sage compile
"""
TINY = 3


@cache
def kind_of(area, receiver):
    """The class of an input, or of what an expression gives. The members of a list are taken one at a time."""
    scope = Scope(area, "Q_3", TINY)
    scope.provide(receiver)
    scope.values |= {name: scope.values[name][0] for name in names_in(receiver) if name in AREAS[area]["each"]}
    value = eval(receiver, scope.values)
    return value if inspect.isclass(value) else type(value)


def used_by(row):
    """A member counts for the class of its object and for the bases of that."""
    if row.text.startswith("$"):
        words = row.text.split()
        yield from (words[1], " ".join(words[1:3]))
        return
    yield from names_in(row.text)
    for node in ast.walk(ast.parse(row.text)):
        if isinstance(node, ast.Attribute) and "saved/" not in (receiver := ast.unparse(node.value)):
            for base in kind_of(row.area, receiver).__mro__:
                yield from (base.__name__, f"{base.__name__}.{node.attr}")


def test_every_public_name_and_command_is_swept_or_trivial():
    wanted = {*THINGS, *NAMES, *(command.name for command in COMMANDS)}
    swept = {name for row in all_rows() if row.is_first for name in used_by(row)}
    missing = sorted(wanted - swept - set(TRIVIAL.split()))
    assert not missing, f"add a row to a table in scripts/sweeps/ for {', '.join(missing)}"
    assert set(TRIVIAL.split()) <= wanted


def test_a_row_that_fails_does_not_end_the_sweep(capsys):
    bad, good = (Row("trees", text, "Q_3", TINY, "leaf") for text in ("Tree('(')", "T.leaves()"))
    assert [found.row for found in sweep([bad, good], is_loud=False)] == [good]
    assert "FAILED trees: Tree('(')" in capsys.readouterr().out


@pytest.mark.slow
@pytest.mark.parametrize("area", AREAS)
def test_every_row_runs(area, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    failed = []
    for row in (row for row in all_rows() if row.area == area):
        try:
            row.prepared(TINY)()
        except Exception as error:
            failed.append(f"{row}: {error!r}")
    assert not failed, "\n".join(failed)
