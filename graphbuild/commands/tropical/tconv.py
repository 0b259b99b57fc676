"""The command tconv."""

from dataclasses import dataclass

import click

from graphbuild.commands import options
from graphbuild.commands.answer import Answer, Report
from graphbuild.commands.definition import POINTS, command
from graphbuild.commands.source import Operand, Source
from graphbuild.commands.summary import summary
from graphbuild.commands.window import Window, cells_answer
from graphbuild.core.errors import GraphbuildError, counted, located
from graphbuild.core.numbers import number_text
from graphbuild.formats.matrices.tropical_rows import halfspaces_text, rows_text
from graphbuild.tropical.medians.median import tropical_median
from graphbuild.tropical.points import Convention, tropical_distance
from graphbuild.tropical.polytopes.halfspaces import Halfspaces
from graphbuild.tropical.polytopes.polytope import TropicalPolytope
from graphbuild.view import View

_GOES_WITH = {"--halfspaces": ("-o",), "--torus": ("--torus", "--cells", "--list", "-o")}


@dataclass(frozen=True)
class Question:
    """What is asked about the polytope."""

    source: Source
    halfspaces: bool
    nearest: Operand
    median: bool
    weights: Operand
    ehrhart: bool
    volume: bool
    window: Window

    def __post_init__(self) -> None:
        if self.weights is not None and not self.median:
            raise GraphbuildError("--weights goes only with --median")
        if len(self._options()) > 1:
            raise GraphbuildError(f"{' and '.join(self._options())} are different questions; ask one at a time")

    def _options(self) -> list[str]:
        asked = {"--halfspaces": self.halfspaces, "--nearest": self.nearest is not None, "--median": self.median}
        asked["--ehrhart" if self.ehrhart else "--volume"] = self.ehrhart or self.volume
        return [option for option, is_asked in asked.items() if is_asked]

    def _check_window(self) -> None:
        """Refuse the options on vertices, cells and files that the question has no use for."""
        w = self.window
        given = {"--count": w.count, "--radius": w.radius is not None, "--center": w.center is not None}
        given |= {"--cells": w.cells, "--list": w.listing, "-o": bool(w.outputs), "--torus": w.torus}
        for question in self._options() or ["--torus"] * w.torus:
            if idle := [name for name in given if given[name] and name not in _GOES_WITH.get(question, ())]:
                raise GraphbuildError(f"{question} does not work with {' or '.join(idle)}")

    def _report(self, P: TropicalPolytope) -> Report:
        if self.median:
            weights = None if self.weights is None else self.source.entries(self.weights)
            found = tropical_median(P.generators, weights, P.convention)
            point, objective = list(map(number_text, found.point)), number_text(found.objective)
            return {"median": point, "objective": objective, "unique": found.is_unique}
        if self.nearest is not None:
            with located("--nearest"):
                y = P.nearest_point(x := self.source.point(self.nearest))
            delta = tropical_distance(x, y, P.convention)
            return {"nearest_point": y, "distance": delta, "inside": delta == 0, "coefficients": P.coefficients(y)}
        report: Report = {"result": P._title, **P.facts()}
        report |= {"ehrhart": list(map(number_text, P.ehrhart_polynomial()))} if self.ehrhart else {}
        return report | {"volume": number_text(P.volume())}

    def answer(self, P: TropicalPolytope) -> Answer:
        self._check_window()
        window = self.window
        if self.halfspaces:
            H = P.halfspaces()
            sides = {"result": H._title, "convention": H.convention, "A": H.A, "B": H.B}
            return Answer(lambda: sides, View(H), halfspaces_text(H), is_file=True)
        if self._options():
            report = self._report(P)
            return Answer(lambda: report)
        if window.torus:
            title = f"{P.convention}-plus types of {counted(len(P.labels), 'point')} on the torus of TP^{P.size - 1}"
            return cells_answer({"result": title}, P.torus_cells(), window.listing)
        with located("the centre"):
            center = None if window.center is None else self.source.point(window.center)
        return window.answer(View(P, window.radius, center))

    def solutions(self, H: Halfspaces) -> Answer:
        """The extreme points, and the answer to any further question about their hull."""
        w, is_empty = self.window, H.is_empty()
        found: Report = {"empty": is_empty, "generators": H.generators()}
        if is_empty and (self.halfspaces or self.median or self.nearest is not None or w.torus):
            raise GraphbuildError("the inequalities have no solution, so there is no polytope to ask this about")
        if not is_empty and (self._options() or w != Window(self.source, outputs=w.outputs)):
            answer = self.answer(H.polytope())
            lines = summary(answer.report()) if answer.text is None else answer.text
            return answer._replace(report=lambda: answer.report() | found, text=lines)
        of_nothing = [("cell_f_vector", (), w.cells), ("vertex_count", 0, w.count), ("ehrhart", (), self.ehrhart)]
        facts: Report = {"result": f"intersection of {H._title}", "empty": is_empty}
        facts |= {key: x for key, x, asked in [*of_nothing, ("volume", "0", self.ehrhart or self.volume)] if asked}
        text = [*summary(facts | {"extreme_points": len(H.generators())}), "\n" * (not is_empty)]
        view = View(H.polytope()) if w.outputs else None
        # Any file but that of the points shows a window of an unbounded polytope.
        if view and not all(path.lower().endswith(".txt") for path in w.outputs) and not view.obstacle:
            facts |= view.window_facts()
        return Answer(lambda: facts | found, view, [*text, *rows_text(H.generators())])


@command("tconv", (*POINTS, "A", "B"), ["vertices", "cells"])
@click.option("--max", "is_max", is_flag=True, help="Use max-plus in place of min-plus.")
@click.option("--columns", is_flag=True, help="The points, or the inequalities, are the columns and not the rows.")
@click.option("--inequalities", is_flag=True, help="FILE has matrices A and B; the polytope is all x with A⊙x ≤ B⊙x.")
@click.option("--halfspaces", is_flag=True, help="Give inequalities for the polytope; -o writes .txt or .json.")
@options.operand("--nearest", "POINT", "Give the point of the polytope that is nearest to this one.")
@click.option("--torus", is_flag=True, help="With --cells: the types on the whole torus, bounded or not.")
@click.option("--ehrhart", is_flag=True, help="Give the Ehrhart polynomial, from the constant up, and the volume.")
@click.option("--volume", is_flag=True, help="Give the volume; the points may be fractional or infinite.")
@click.option("--median", is_flag=True, help="Give the tropical median of the points.")
@options.weights
@options.window
def tconv(source: Source, is_max: bool, columns: bool, inequalities: bool, question: Question) -> Answer:
    """The tropical convex hull of the points in FILE, one per row.

    With --inequalities and no other question, the extreme points are printed, and -o PATH.txt writes them.

    \b
    Examples:
      graphbuild tconv points.txt -o polygon.svg
      graphbuild tconv points.txt --columns --cells --list
      graphbuild tconv points.txt --nearest 0,1,1/2
      graphbuild tconv points.txt --halfspaces | graphbuild tconv - --inequalities
    """
    convention: Convention | None = "max" if is_max else None
    if inequalities:
        return question.solutions(source.matrices(lambda found: found.halfspaces(convention, columns)))
    return question.answer(source.matrices(lambda found: found.polytope(convention, columns)))
