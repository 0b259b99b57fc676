"""How a result shows itself in a notebook: as its summary, and if it is small also as its picture.

Showing must never start a long job. So a result is asked for more than it knows only if its input is small, and then
under limits so tight that a large answer is refused at once.
"""

import re
from base64 import b64encode
from collections.abc import Callable, Iterable
from contextlib import suppress
from html import escape
from typing import Any, TypeAlias

from graphbuild.building.balls.ball import Ball
from graphbuild.building.hulls.hull import Hull
from graphbuild.building.hulls.mustafin import MustafinFibre
from graphbuild.building.membranes.intersection import Intersection
from graphbuild.building.membranes.membrane import Membrane
from graphbuild.building.orders.fixed_set import FixedSet
from graphbuild.commands.summary import summary
from graphbuild.complexes.flag_complex import FlagComplex
from graphbuild.core.errors import GraphbuildError, collected_warnings
from graphbuild.core.limits import limit, limits
from graphbuild.core.results import Facts, Reported, Result
from graphbuild.fields.matrix import Matrix
from graphbuild.formats.pictures import still_picture
from graphbuild.groups.quotient import Quotient
from graphbuild.trees.tree import Tree
from graphbuild.tropical.cells import CellDecomposition
from graphbuild.tropical.linear_spaces.linear_space import TropicalLinearSpace
from graphbuild.tropical.polytopes.polytope import TropicalPolytope
from graphbuild.tropical.polytropes.polytrope import Polytrope
from graphbuild.view import View

_TIGHT = {"vertices": 300, "simplices": 20_000, "cells": 100_000, "subsets": 5000, "steps": 10**6}
_PAPER = "background: white; max-height: 28em"
_TOO_LONG = ("newick", "basis", "taxa")  # for a summary

# The facts that take no work, and whether the input is small.
Glance: TypeAlias = tuple[Facts, bool]


def _in_building(result: Any, matrices: Iterable[Matrix], columns: int = 24) -> Glance:
    """Small are matrices of low rank, with at most so many columns together, and short entries of low degree."""
    facts, text = {"field": result.field.name, "rank": result.rank}, ""
    for matrix in matrices:
        if matrix.shape[0] > 4 or (columns := columns - matrix.shape[1]) < 0:
            return facts, False
        text += str(matrix)
    return facts, len(text) <= 2000 and not re.search(r"\^-?\d{3}", text)


def _complex(X: FlagComplex) -> Glance:
    """Among few vertices there may still be very many cliques, unless the graph is sparse."""
    n, m = len(X), len(X.edges())
    return {"vertex_count": n, "edges": m}, n <= _TIGHT["vertices"] and m <= 1000


def _quotient(Q: Quotient) -> Glance:
    facts = {"field": Q.field.name, "rank": Q.rank, "discrete": Q.is_discrete}
    if not Q.is_discrete:
        return facts, False
    facts |= {"cocompact": Q.is_cocompact, "vertex_count": Q.count_vertices(), "f_vector": Q.f_vector()}
    return facts, Q.count_vertices() <= 100 and sum(Q.f_vector()) <= 1000


# A result of any other kind shows its repr.
GLANCES: dict[type, Callable[[Any], Glance]] = {
    Hull: lambda hull: _in_building(hull, (L.basis for L in hull.lattices)),
    MustafinFibre: lambda fibre: (fibre.facts(), GLANCES[Hull](fibre.hull)[1]),
    Membrane: lambda membrane: _in_building(membrane, [membrane.matrix], 10),
    Intersection: lambda meet: _in_building(meet, (membrane.matrix for membrane in meet.membranes), 12),
    FixedSet: lambda fixed: _in_building(fixed, fixed.matrices, 40),
    Ball: lambda ball: ({"field": ball.field.name, "rank": ball.rank, "radius": ball.radius}, ball.rank <= 4),
    Quotient: _quotient,
    FlagComplex: _complex,
    TropicalPolytope: lambda P: ({"bounded": P.is_bounded()}, P.size <= 4 and len(P.labels) <= 12),
    Polytrope: lambda Q: ({}, Q.size <= 4),
    TropicalLinearSpace: lambda L: ({}, L.matroid.size <= 8 and L.matroid.rank <= 3),
    CellDecomposition: lambda C: ({"cell_f_vector": C.f_vector()}, len(C) <= 500 and C.dimension() <= 3),
    Tree: lambda T: ({"leaf_count": len(T.leaves()), "node_count": len(T.parents)}, len(T.parents) <= 200),
}


def as_html(result: Result) -> str | None:
    glance = next((GLANCES[kind] for kind in type(result).__mro__ if kind in GLANCES), None)
    if glance is None:
        return None
    (facts, is_small), view, image = glance(result), View(result), ""
    # A quotient is listed already, and its picture would weigh too much for these limits.
    tight = {} if isinstance(result, Quotient) else {name: min(size, limit(name)) for name, size in _TIGHT.items()}
    if is_small:
        with limits(**tight), collected_warnings(), suppress(GraphbuildError):  # past a limit
            facts |= view.facts() if view.is_measured else result.facts() if isinstance(result, Reported) else {}
            svg = b64encode(b"".join(still_picture("svg", view))).decode()
            image = f'<img src="data:image/svg+xml;base64,{svg}" alt="A picture" style="{_PAPER}">'
    heading = getattr(result, "_title", None) or re.sub(r"<(.*)>|(\w+)\(.*", r"\1\2", repr(result), flags=re.DOTALL)
    lines = summary({"result": heading} | {key: x for key, x in facts.items() if key not in _TOO_LONG})
    # Within pre, a notebook takes no dollar sign for the start of a formula.
    return f"<pre>{escape(''.join(lines))}</pre>{image}"
