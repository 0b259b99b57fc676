"""A result together with the part of it that is to be shown."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any, Protocol, runtime_checkable

from graphbuild.complexes.flag_complex import FlagComplex, IfSmall
from graphbuild.core.errors import GraphbuildError, listed, quoted, warn
from graphbuild.core.results import Facts
from graphbuild.trees.tree import Tree

if TYPE_CHECKING:
    from graphbuild.tropical.polytropes.polytrope import Cells

LAYOUTS = ("rectangular", "circular", "unrooted")  # of the picture of a tree


@runtime_checkable
class HasComplex(Protocol):
    def complex(self) -> FlagComplex: ...


@runtime_checkable
class Pictured(Protocol):
    def _subject(self, radius: Any, center: Any, if_small: IfSmall) -> object:
        """What a picture is to show: something that ``pictures.subjects.SCENES`` has a row for."""


class View:
    """Lets a report, files and pictures share one explicit subgraph."""

    prefers_cells = False  # whether JSON and pictures are to show the cells, and list no lattice point

    def __init__(self, result: Any, radius: int | None = None, center: Any = None, layout: str | None = None) -> None:
        self.result, self.radius, self.center, self.layout = result, radius, center, layout
        if layout not in (None, *LAYOUTS):
            raise GraphbuildError(f"the layout is one of {listed(LAYOUTS)}, not {quoted(layout)}")
        # A result with cells takes a window. So does one that is measured: it can report on what lies in a window.
        self._has_cells, self.is_measured = hasattr(result, "cells"), hasattr(result, "_center_facts")
        self.has_window = self._has_cells or self.is_measured
        if not self.has_window and (radius is not None or center is not None):
            raise GraphbuildError(f"a {type(result).__name__} takes no radius or centre")

    @cached_property
    def complex(self) -> FlagComplex:
        if isinstance(self.result, FlagComplex):
            return self.result
        if not hasattr(self.result, "complex"):
            raise GraphbuildError(f"a {type(self.result).__name__} has no graph to write or draw")
        return self.result.complex(self.radius, self.center) if self.has_window else self.result.complex()

    @cached_property
    def tree(self) -> Tree:
        if isinstance(self.result, Tree):
            return self.result
        if not hasattr(self.result, "tree"):
            raise GraphbuildError("only trees, and hulls and membranes for d = 2, can be written as a tree")
        return self.result.tree()

    @property
    def cells(self) -> Cells:
        if not self._has_cells:
            raise GraphbuildError(f"a {type(self.result).__name__} has no cells")
        return self.result.cells()

    @property
    def obstacle(self) -> str | None:
        """Why there is no triangulation, if there is none."""
        return self.result._obstacle() if self.has_window else None

    @cached_property
    def _shown_radius(self) -> int | None:
        is_infinite = self.has_window and self.radius is None and not self.result.is_bounded()
        return self.result.default_radius(self.center) if is_infinite else self.radius

    def window_facts(self) -> Facts:
        if (radius := self._shown_radius) is None:
            return {}
        facts: Facts = {}
        if self.radius is None and self._has_cells:
            warn(f"the result is infinite; radius {radius} shows every bounded cell and the start of every ray")
            facts["cell_f_vector"] = self.cells.f_vector()
        elif self.radius is None:
            warn(f"the result is infinite; only the part within radius {radius} is shown, unless you give another")
        return facts | {"radius": radius} | self.result._center_facts(self.center)

    def facts(self, count: bool = False, cells: bool = False) -> Facts:
        """What the result is, and the size of its complex; or only its count of vertices, or its cells."""
        if count and cells:
            raise GraphbuildError("ask for the count or for the cells, not for both")
        if cells and (self.radius is not None or self.center is not None):
            raise GraphbuildError("the cells are those of the whole result, so they take no radius or centre")
        facts = {"result": self.result._title, **self.result.facts()}
        if not (count or cells) and (obstacle := self.obstacle):
            warn(obstacle)
            cells = True
        if cells:
            return facts | {"cell_f_vector": self.cells.f_vector(), "dimension": self.cells.dimension()}
        facts |= self.window_facts()
        window = (self._shown_radius, self.center) if self.has_window else ()
        return facts | ({"vertex_count": self.result.count_vertices(*window)} if count else self.complex.facts())
