"""The pickles of releases 1.0 to 1.2, which hold each object with all the attributes that it had.

Those are read as an inert record, from which the object is made anew in one of today's forms.
"""

import sys
from collections.abc import Callable
from functools import cache
from importlib import import_module
from types import SimpleNamespace, new_class
from typing import Any

from graphbuild.building.class_array import ClassArray
from graphbuild.building.lattice import Lattice
from graphbuild.building.lattice_class import LatticeClass
from graphbuild.building.orders.fixed_set import fixed
from graphbuild.core.bitsets import bitset, members
from graphbuild.core.limits import limits
from graphbuild.fields.element import Element
from graphbuild.fields.matrix import Matrix
from graphbuild.fields.names import field
from graphbuild.fields.parser import Parser
from graphbuild.fields.valued_field import ValuedField
from graphbuild.formats.complexes.quotients import upgraded
from graphbuild.groups.named.names import named_group
from graphbuild.pickles.forms import BY_NAME
from graphbuild.pickles.storing import is_ours, own_attributes, unlimited, unpickle
from graphbuild.trees.inference.joining import JoinedTree
from graphbuild.trees.newick import Nodes
from graphbuild.trees.spans.tight_span import SpanCell
from graphbuild.trees.tree import Tree

_PACKAGE = import_module("graphbuild")
_WAITING: dict[int, list[tuple[Any, dict[str, Any]]]] = {}


class Record:
    """An object that has no form: the arguments that it was made with, and its attributes."""

    parts: tuple[Any, ...]

    def __new__(cls, *parts: Any) -> "Record":
        record = super().__new__(cls)
        record.parts = parts
        return record

    def __iter__(self) -> Any:
        return iter(self.parts)


class _State(SimpleNamespace):
    """Some attributes of release 1.0 have an underscore more."""

    def __getattr__(self, name: str) -> Any:
        return vars(self).get(f"_{name}")

    def notes(self, keys: str, **more: Any) -> dict[str, Any]:
        return {
            key: x for key, x in ({key: getattr(self, key) for key in keys.split()} | more).items() if x is not None
        }


def _element(text: str, K: ValuedField) -> Element:
    with limits(exponent=sys.maxsize, bits=sys.maxsize):
        return Parser(K).element(text)


# What was stored as a call, and not by its attributes.
_CALLS: dict[str, Callable[..., Any]] = {
    "ValuedField": field,
    "Element": _element,
    "stored_element": _element,
    "Matrix": Matrix._of,
    "Lattice": Lattice._with_basis,
    "LatticeClass": LatticeClass,
    "DistanceMatrix": lambda *parts: unpickle("distances", *parts),
    "Tree": lambda: Tree.__new__(Tree),
    "JoinedTree": lambda: JoinedTree.__new__(JoinedTree),
    "MatrixPlucker": lambda matrix: unpickle("values of a matrix", matrix),
    "QuaternionGroup": lambda *numbers: named_group(f"quaternion{numbers}"),
    "InfiniteFieldError": lambda *words: unpickle("error", *words),
    "NoDistance": lambda *words: unpickle("error", *words),
}


@cache
def stand_in(name: str) -> Any:
    """For a class or a function of an old module."""
    if name in _PACKAGE.__all__:
        return getattr(_PACKAGE, name)
    if name in _CALLS:
        return _CALLS[name]
    # Only an object with the layout of today's class can be turned into one.
    kind: Any = new_class(name, (BY_NAME[_FORMS[name][0]].kind if name in _FORMS else Record,))
    kind.__module__, kind.__abstractmethods__ = __name__, frozenset()
    return kind


def _restore(name: str, *parts: Any) -> Any:
    """What releases 1.1 and 1.2 call as ``graphbuild._restore``."""
    if name == "new":
        return (kind := stand_in(parts[0])).__new__(kind, *parts[1:])
    return unlimited(_CALLS.get(name) or stand_in(name), *parts)


def _tree(s: _State) -> tuple[Any, ...]:
    nodes = Nodes(s.parents, s.typed_lengths or s.lengths, s.labels, list(s.comments), s.preamble or ())
    nodes.find_weight()
    return tuple(vars(nodes).values())


def _hull(s: _State) -> tuple[Any, ...]:
    method = vars(s.plan)["_method"] if s.plan else "steps" if s.only_steps and s.has_few_tableaux else None
    return s.notes("labels"), s.lattices, s.convention, method


def _minor(s: _State) -> tuple[Any, ...]:
    removed = (1 << s.parent.size) - 1 ^ bitset(s.kept)
    return s.parent, removed, s.fixed | bitset(s.kept[k] for k in members(s.basis))


def _halfspaces(s: _State) -> tuple[Any, ...]:
    return *(_signed(rows, s.sign) for rows in (s.low, s.high)[:: s.sign]), s.convention


def _signed(rows: Any, sign: int) -> list[list[Any]]:
    return [[sign * x for x in row] for row in rows]


def _torus(s: _State) -> tuple[Any, ...]:
    values, finite, denominator = s.matrix
    return (values[: s.count], finite[: s.count], denominator), s.sign, s.marks


def _quotient(s: _State) -> tuple[Any, ...]:
    return s.field, s.rank, s.cells, s.is_cocompact, s.groups, s.generators, s.witness, s.name and named_group(s.name)


def _saved_quotient(s: _State) -> tuple[Any, ...]:
    details = upgraded({"result": s.saved_title} | s.saved_details)
    return s.notes("", title=details.pop("result"), details=details, covolume=s.saved_covolume), *_quotient(s)


def _span_cell(s: _State) -> tuple[Any, ...]:
    return BY_NAME["span cell"].parts(SpanCell(s.decomposition, s.found))


def _cover(s: _State) -> tuple[Any, ...]:
    was_scalar = s.subgroup == "principal" and s.base.group and s.base.group._scalar
    return s.base, s.level, "scalar" if was_scalar else s.subgroup


def _about(s: _State) -> dict[str, Any]:
    return s.notes("coordinates marks names attributes properties claims", window=s.source, origin=s.inherited_origin)


def _fixed_classes(s: _State) -> ClassArray:
    """The search was stored as its matrices in the basis of the centre, and its radius."""
    if s.search is None:
        return ClassArray([], s.field, s.rank)
    matrices, radius = s.search
    X = fixed(matrices).complex(radius, None if radius is None else Lattice.standard(s.rank, s.field))
    return s.center.basis @ X.classes()


def _ball(s: _State) -> Any:
    return s.ball or unpickle("ball", s.field, s.rank, s.properties["radius"], s.center)


_FIT = "name is_tree_metric max_error is_fitting negative_branches"
# For the name of each old class, the form and the parts from its attributes. Other classes held only what was computed.
_FORMS: dict[str, tuple[str, Callable[[_State], Any]]] = {
    "Lattice": ("lattice", lambda s: [s.notes("generators name"), s.basis, s.index]),
    "ClassArray": ("classes", lambda s: [s.field, s.rank, s.data]),
    "TablePlucker": ("table of values", lambda s: [s.size, s.table, s.denominator]),
    "DualPlucker": ("dual values", lambda s: [s.primal]),
    "MinorPlucker": ("values of a minor", _minor),
    "GraphPlucker": ("values of a graph", lambda s: [s.edges, s.weights, s.denominator]),
    "SumPlucker": ("values of a sum", lambda s: [*(p for p, _ in s.parts)]),
    "StiefelPlucker": ("Stiefel values", lambda s: [s.basis, *s.matrix]),
    "ValuatedMatroid": ("valuated matroid", lambda s: [s.p, s.convention]),
    "Matroid": ("matroid", lambda s: [s.p, s.u, s.scale, s.basis]),
    "TropicalLinearSpace": ("linear space", lambda s: [s.matroid]),
    "TropicalPolytope": ("polytope", lambda s: [s.notes("labels"), _signed(s.v, s.sign), s.convention]),
    "Halfspaces": ("halfspaces", _halfspaces),
    "Polytrope": ("polytrope", lambda s: [s.block, s.offset, s.tight or s.given]),
    "Cell": ("cell", lambda s: [s.notes("type matroid decomposition"), s.block, s.offset, s.tight or s.given]),
    "FaceCells": ("faces", lambda s: [s.polytrope.faces() if s.faces is None else s.faces]),
    "TypeCells": ("types", lambda s: [s.sign, *s.matrix]),
    "TorusCells": ("torus", _torus),
    "MatroidCells": ("matroids", lambda s: [s.p, s.sign, s.keep and s.keep.__self__]),
    "TropicalMedian": ("median", lambda s: [s.unit, *s.found]),
    "Tree": ("tree", lambda s: [s.notes("name"), *_tree(s)]),
    "JoinedTree": ("joined tree", lambda s: [s.notes(_FIT), *_tree(s)]),
    "DistanceMatrix": ("distances", lambda s: [s.values, s.denominator, s.labels]),
    "TightSpan": ("tight span", lambda s: [unpickle("distances", next(iter(s.faces)) // 2, s.unit // 2, s.labels)]),
    "SpanCell": ("span cell", _span_cell),
    "Ball": ("ball", lambda s: [s.field, s.rank, s.radius, vars(s)["_center"]]),
    "Membrane": ("membrane", lambda s: [s.matrix]),
    "Apartment": ("apartment", lambda s: [s.matrix]),
    "MembraneSpace": ("space of a membrane", lambda s: [s.matroid, s.matrix]),
    "_OfApartments": ("intersection of apartments", lambda s: [s.membranes]),
    "_OfMembranes": ("intersection", lambda s: [s.membranes, s.prune]),
    **dict.fromkeys(("TableauHull", "StepHull", "ConvexHull", "RepeatedHull"), ("hull", _hull)),
    "FiberHull": ("hull by fibers", lambda s: [s.notes("labels"), s.lattices, s.convention]),
    "Retraction": ("retraction", lambda s: [s.notes("labels"), s.lattices, s.membrane]),
    "CoarseCells": ("coarse cells", lambda s: [[*s.hull][5].__self__]),
    "MustafinFibre": ("fibre", lambda s: [s.hull.lattices]),
    "Component": ("component", lambda s: [s.fibre, s.point, s.labels]),
    "Convexity": ("convexity", lambda s: [s.convention, s.extreme, s.missing]),
    "Verification": ("verification", lambda s: [s.convention, s.inputs, s.fault, s.at_fault, bool(s.in_claims)]),
    "FixedSet": ("fixed set", lambda s: [s.matrices]),
    "ProjectiveFixedSet": ("projective fixed set", lambda s: [s.given]),
    "Order": ("order", lambda s: [s.notes("labels"), s.lattices, s.basis]),
    **dict.fromkeys(("LpsGroup", "CartwrightStegerGroup", "PolynomialGroup"), ("group", lambda s: [s.name])),
    "Isometry": ("isometry", lambda s: [s.matrix]),
    "Quotient": ("quotient", _quotient),
    "SavedQuotient": ("saved quotient", _saved_quotient),
    "SectorQuotient": ("sector", lambda s: [named_group(s.name), s.cut]),
    "Cover": ("cover", _cover),
    "CuspedCover": ("cover", _cover),
    "Presentation": ("presentation", lambda s: [*vars(s.domain)["_groups"]]),
    "QuotientVerification": (
        "verification of a quotient",
        lambda s: [*(s.convention, s.inputs, s.fault, s.at_fault, s.in_claims, s.claim)],
    ),
    "FlagComplex": ("complex", lambda s: [s.notes("edge_attributes"), s.vertex_set or s.vertices, s.edges]),
    "Simplices": ("simplices", lambda s: [s.arrays.values()]),
    "Vertices": ("vertices", lambda s: [_about(s), s.count]),
    "ListedVertices": ("nodes", lambda s: [_about(s), s.nodes]),
    "SelectedVertices": ("some vertices", lambda s: [s.parent, s.ids]),
    "_PolytopeVertices": ("points of a polytope", lambda s: [_about(s), s.count]),
    "_RegionVertices": ("points of a region", lambda s: [_about(s), s.region, s.points, None]),
    "_BallVertices": ("vertices of a ball", lambda s: [_about(s), _ball(s)]),
    "_FixedVertices": ("listed classes", lambda s: [_about(s), _fixed_classes(s)]),
    "ListedClasses": ("listed classes", lambda s: [_about(s), ClassArray(s.classes, s.field, s.rank)]),
    "_SavedClasses": ("saved classes", lambda s: [_about(s), s.bases, s.types, s.field, s.rank]),
    "_WithoutField": ("bases without a field", lambda s: [_about(s), s.count]),
    "OrbitVertices": ("orbits", lambda s: [_about(s), s.orders, s.groups]),
}
# The private attributes of those classes, less their underscore.
_INNER = """adjacency ball bases basis below block blocks cache cells center center_class classes cliques columns
    cosets count data decomposition default_radii denominator depth dimensions domain dual dual_frames
    edge_attributes edges ends everything extent f_vector faces fibre first first_block firsts fixed folded found
    frobenius generator_listing generators given graph groups has_few_tableaux has_forms hashed high home hull ids
    inputs_by_point is_bounded is_dual keep kept key known known_frames known_spans labelled last lattice leaders
    low lucky_prime marks matrix matroids membership membrane more_than named near nearest needed nodes offset
    only_steps order order_bounds orders p parent partitions parts patterns place places plan points polytope
    polytopes polytrope positions powers preamble primal prune q reach region retraction rows s scale search shifts
    short_columns sign slopes small starts tableaux tight types u unit v values vertices walk weights which whole"""


def translate(old: Any, state: dict[str, Any]) -> None:
    """Turn an object that has just been made into the result that its attributes describe."""
    name = next(kind.__name__ for kind in type(old).__mro__ if is_ours(kind))
    if name not in _FORMS:
        vars(old).update(state)
        return
    if (keep := state.get("_keep")) and not hasattr(keep.__self__, "membranes"):
        # These cells are held by their own intersection, which is still being read.
        _WAITING.setdefault(id(keep.__self__), []).append((old, state))
        return
    form, parts = _FORMS[name]
    made = unpickle(form, *unlimited(parts, _State(**state)))
    if is_ours(type(old)):
        object.__setattr__(old, "__class__", type(made))
    known = _not_the_users(made.__class__)
    vars(old).update({key: x for key, x in state.items() if key not in known}, **vars(made))
    for cells in _WAITING.pop(id(old), ()):
        translate(*cells)


@cache
def _not_the_users(kind: type) -> set[str]:
    own = own_attributes(kind)
    return {*own, *(name.removeprefix("_") for name in own), *(f"_{word}" for word in _INNER.split())}
