import base64
import html
import inspect
import re
from xml.etree import ElementTree

import pytest

import graphbuild as gb
from graphbuild.core.results import Result
from graphbuild.notebook import GLANCES
from scripts.manual import notebook

TRIANGLE = ["[1 0 0; 0 1 0; 0 0 1]", "[1 0 0; 0 z^{0} 0; 0 0 z^{0}]", "[1 0 0; 0 1 0; 0 0 z^{0}]"]


def triangle(side):
    return [text.format(side) for text in TRIANGLE]


def parts(page):
    """The summary, and the texts in the picture or None."""
    summary, svg = re.fullmatch(r'<pre>([^<>]*)</pre>(?:<img src="[^,"]*,([\w+/=]*)"[^<>]*>)?', page).groups()
    picture = svg and [text.strip() for text in ElementTree.fromstring(base64.b64decode(svg)).itertext()]
    return " ".join(html.unescape(summary).split()), picture


SMALL = [
    (lambda: gb.min_hull(triangle(2)), "f-vector (6, 9, 4)"),
    (lambda: gb.min_hull(triangle(2)).complex(), "f-vector (6, 9, 4)"),
    (lambda: gb.mustafin(triangle(2)), "primary 3"),
    (lambda: gb.Membrane([[1, 0, 1], [0, 1, 1]]), "bounded no"),
    (lambda: gb.intersect(gb.read_membranes(gb.example("two_apartments"))), "vertices 12"),
    (lambda: gb.fixed([[0, -1], [1, 0]], "Q_2"), "vertices 2"),
    (lambda: gb.isometry([[1, 0], [0, 9]], "Q_3"), "displacement 2"),
    (lambda: gb.quotient(gb.read_matrices(gb.example("dumbbell"))), "genus 2"),
    (lambda: gb.quotient(gb.lps_group(5), level=13, subgroup="point"), "genus 29"),
    (lambda: gb.Ball("Q_2", 2, 2), "vertices 10"),
    (lambda: gb.TropicalPolytope([[0, 0, 0], [0, 1, "1/2"]]), "cells by dimension (3, 2)"),
    (lambda: gb.Polytrope.ball([0, 0, 0], 1), "dimension 2"),
    (lambda: gb.TropicalLinearSpace(gb.ValuatedMatroid([0, 0, 1], 3, 2)), "dimension 1"),
    (lambda: gb.tight_span([[0, 3, 5, 4], [3, 0, 4, 5], [5, 4, 0, 3], [4, 5, 3, 0]]), "(8, 8, 1)"),
    (lambda: gb.Tree("((a:1,b:2):1,c:3);"), "total length 7"),
]


@pytest.mark.parametrize(("make", "fact"), SMALL)
def test_a_small_result_shows_its_summary_and_picture(make, fact, recwarn):
    summary, picture = parts(make()._repr_html_())
    assert fact in summary
    assert picture is not None
    assert not [warning for warning in recwarn if warning.category is gb.GraphbuildWarning]


LARGE = [
    (lambda: gb.min_hull(triangle(90_000)), "min-convex hull of 3 lattices field Q((z)) rank 3"),
    (lambda: gb.min_hull(gb.random_lattices(30, 12, "Q_3", seed=1)), "hull of 30 lattices field Q_3 rank 12"),
    (lambda: gb.Membrane([[(j + 1) ** i for j in range(60)] for i in range(6)], "Q_2"), "membrane of 60 columns"),
    (lambda: gb.quotient(gb.lps_group(5), level=13), "vertices 2184"),
    (lambda: gb.Ball("Q_5", 900, 900), "radius 900"),
    (lambda: gb.TropicalPolytope(gb.random_points(60, 30, seed=1)), "hull of 60 points in TP^29 bounded yes"),
    (lambda: gb.FlagComplex([(i, j) for i in range(200) for j in range(i) if (i * j + i + j) % 7]), "vertices 200"),
    (lambda: gb.Tree(f"({','.join(f't{k}' for k in range(500))});"), "leaves 500"),
]


@pytest.mark.parametrize(("make", "fact"), LARGE)
def test_large_input_is_asked_nothing(make, fact, monkeypatch):
    for name in ("limits", "still_picture"):
        monkeypatch.setattr(f"graphbuild.notebook.{name}", lambda *_, **__: pytest.fail("a job was started"))
    summary, picture = parts(make()._repr_html_())
    assert fact in summary
    assert picture is None


def test_a_large_answer_to_small_input_is_not_listed_and_can_still_be_had():
    hull = gb.min_hull(triangle(30))
    assert parts(hull._repr_html_()) == ("min-convex hull of 3 lattices field Q((z)) rank 3", None)
    assert len(hull.complex()) == 31 * 32 // 2


def test_a_matrix_or_a_class_is_a_formula_unless_it_is_large():
    V = gb.ClassArray(triangle(2))
    assert V._repr_latex_().count(r"\begin{pmatrix}") == 3
    assert V[1]._repr_latex_().strip("$") in V._repr_latex_()
    large = gb.Lattice.standard(100, "Q_2")
    assert {x._repr_latex_() for x in (large, large.basis, gb.LatticeClass(large), gb.Membrane(large.basis))} == {None}


def test_labels_stay_text():
    label = "<script>alert(1)</script> $x^2$ & \\input"
    hull = gb.min_hull({label: "[1 0; 0 1]", "b": "[1 0; 0 z]"})
    for result in (hull, hull.complex(), gb.Tree(f"('{label}':1,b:1);")):
        assert label in parts(result._repr_html_())[1]


def test_every_kind_of_result_is_provided_for():
    kinds = [kind for _, kind in inspect.getmembers(gb, inspect.isclass) if issubclass(kind, Result)]
    plain = {kind.__name__ for kind in kinds if not issubclass(kind, tuple(GLANCES))}
    assert plain == {"DistanceMatrix", "Halfspaces", "Presentation", "Region"}


@pytest.mark.slow
def test_the_tutorial_runs_in_a_kernel(tmp_path):
    cells = [cell for cell in notebook.executed(tmp_path).cells if cell.cell_type == "code"]
    # Each cell has one result, and so no warning.
    assert {tuple(output.output_type for output in cell.outputs) for cell in cells} == {("execute_result",)}
    shown = {cell.source.splitlines()[-1]: cell.outputs[0].data for cell in cells}
    assert r"\begin{pmatrix} 8 & 0 & 1 \\" in shown["b"]["text/latex"]
    assert {"a", "b", "c"} <= set(parts(shown["hull"]["text/html"])[1])
    assert parts(shown["huge"]["text/html"])[1] is None
    assert "image/png" in shown["huge.plot(radius=4)"]
