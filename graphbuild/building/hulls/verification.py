"""Whether a complex is the hull of its labelled inputs: by the definition, from the bases alone.

Take the max-convex hull; the min-convex hull is that of the duals. At a vertex L, let a_i be the greatest number
with z^-a_i L_i inside L, and let W_i be the image of that lattice in L/zL.

1. L lies in the hull exactly when it is the sum of the z^-a_i L_i: by Nakayama, when the W_i span L/zL.
2. Then a fixes L. So two vertices are equal when their a differ by a constant, and adjacent when they differ by
   a vector of 0s and 1s besides.
3. Steps L ↦ zL + z^-a_i L_i lead from the inputs to the whole hull. So nothing is missing if no step leaves the set.

A window of an unbounded hull names its inputs, which may be modules, and its centre. There the steps start
from the centre, and those that would pass the radius are left out.

What else a file says is not used for this. It is compared afterwards with the graph that has been proved right.

All arithmetic is exact. This checks the fast methods, so it must use none of their code, and no `LatticeClass`.
"""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from operator import mul
from typing import Any, NamedTuple, Protocol, runtime_checkable

import numpy as np

from graphbuild.complexes.flag_complex import FlagComplex
from graphbuild.core.errors import GraphbuildError, counted, located, quoted, warn
from graphbuild.core.limits import limit, limits
from graphbuild.core.numbers import Array, integer_array, whole_number
from graphbuild.core.progress import tracked
from graphbuild.core.results import pickled
from graphbuild.fields.matrix import Matrix
from graphbuild.fields.names import field
from graphbuild.fields.parser import Parser
from graphbuild.fields.tableau import Generators, Vector, inverse_rows, whole_columns
from graphbuild.fields.valued_field import ValuedField
from graphbuild.notation.grids import read_grid
from graphbuild.tropical.points import Convention, sign_of


@pickled
@dataclass(frozen=True)
class Verification:
    """Whether a complex is the hull of its inputs, and if not, why. It counts as true if ``valid`` is.

    Returned by :func:`verify`.

    Attributes
    ----------
    convention
        ``"min"`` or ``"max"``: the hull with which the complex was compared.
    inputs
        The labels of the vertices that are marked as inputs.
    fault
        The first thing that was found wrong, in words; or None.
    at_fault
        The ids of the vertices that ``fault`` is about.
    in_claims
        True if the vertices and edges are right, and the fault lies in something else that the file says.
    radius
        That of the window, if the hull has points at infinity; else None.

    Examples
    --------
    >>> import graphbuild as gb
    >>> path = gb.max_hull(["[1 0; 0 1]", "[1 0; 0 z^3]"]).complex()
    >>> verdict = gb.verify(path.subcomplex([0, 1, 3]), "max")
    >>> verdict.valid, verdict.at_fault, verdict.fault
    (False, (1,), "a vertex is missing: the next one from the vertex '1' towards the input 'L2'")
    """

    convention: Convention
    inputs: tuple[str, ...]
    fault: str | None = None
    at_fault: tuple[int, ...] = ()
    in_claims: bool = False
    radius: int | None = None

    @property
    def valid(self) -> bool:
        """Whether nothing was found wrong.

        Examples
        --------
        >>> import graphbuild as gb
        >>> verify(gb.min_hull(["[1 0; 0 1]", "[1 0; 0 z^3]"]).complex()).valid
        True
        """
        return self.fault is None

    def __bool__(self) -> bool:
        return self.valid

    def __str__(self) -> str:
        hull = f"the {self.convention}-convex hull of its {counted(len(self.inputs), 'labelled input')}"
        hull = hull if self.radius is None else f"the window of radius {self.radius} of {hull}"
        if self.valid:
            return f"the complex is {hull}"
        return (
            f"the graph is {hull}, but {self.fault}" if self.in_claims else f"the complex is not {hull}: {self.fault}"
        )


@runtime_checkable
class Verifiable(Protocol):
    """A result of a higher layer that checks itself."""

    def verify(self) -> Verification: ...


def verify(complex: FlagComplex | Verifiable, convention: Convention = "min") -> Verification:
    """Whether the complex is the hull of the vertices that are labelled as inputs, with exactly its edges.

    The check goes by the definition, in exact arithmetic and from the bases alone, and shares no code with the methods
    that compute hulls. All else that a saved file says is checked too: the types and coordinates of the vertices, the
    components of a Mustafin variety, the number of vertices, the f-vector and the facets.

    Parameters
    ----------
    complex
        From :func:`read_complex`, or from :meth:`Region.complex` of a hull, without a radius unless it is
        unbounded. A :class:`Quotient` is checked against the group of its generators instead.
    convention
        ``"min"`` for the min-convex hull, or ``"max"`` for the max-convex hull.

    Examples
    --------
    >>> import graphbuild as gb
    >>> X = gb.min_hull(gb.read_lattices(gb.example("three_lattices"))).complex()
    >>> print(verify(X))
    the complex is the min-convex hull of its 3 labelled inputs
    >>> bool(verify(X, "max"))
    False
    """
    sign_of(convention)
    if isinstance(complex, Verifiable):
        return complex.verify()
    if not isinstance(complex, FlagComplex):
        raise GraphbuildError(f"verify takes a complex, from read_complex(path) or complex(), not {quoted(complex)}")
    vertices = complex._vertex_set
    radius = vertices.properties.get("radius")
    remark = "" if radius is None else f"; this is only a window of radius {radius}, so save the hull without a radius"
    if "field" not in vertices.properties and "basis" in vertices.attributes:
        raise GraphbuildError("the bases have no field; give it with --field (in Python, to read_complex)")
    for key, what in [("basis", "basis"), ("inputs", "list of inputs, not even []")]:
        for v, text in enumerate(vertices.attributes.get(key, ())):  # left as mere text if the file lacks something
            if "field" in vertices.properties and not (text and isinstance(text, str)):
                raise GraphbuildError(f"the vertex {quoted(vertices.name(v))} has no {what}")
    if "basis" in vertices.attributes:
        raise GraphbuildError("the file names a field, but no rank")
    if "field" not in vertices.properties or (len(complex) and "basis" not in complex.attributes(0)):
        raise GraphbuildError("the vertices have no bases, so this is not a hull of lattices")
    window = _saved_window(vertices.properties, convention) if "hull_of" in vertices.properties else None
    radius, remark = (radius, "") if window else (None, remark)
    if not (vertices.inputs or window):
        raise GraphbuildError(f"no vertex is labelled as an input, so there is no hull to compare with{remark}")
    labels = window.labels if window else tuple(label for v in sorted(vertices.inputs) for label in vertices.inputs[v])
    is_hull = False
    try:
        with limits(exponent=100 * limit("exponent")):  # those of a basis are sums of several of the inputs'
            proved = _check(complex, convention, window)
        is_hull = True
        _check_claims(complex, *proved)
    except _Fault as fault:
        text, *ids = fault.args
        return Verification(convention, labels, text + remark * (not is_hull), tuple(ids), is_hull, radius)
    if remark:
        warn(f"inputs outside the window are not labelled{remark}")
    return Verification(convention, labels, radius=radius)


class _Fault(Exception):
    """What is wrong, and then the ids of the vertices concerned."""


def _names(X: FlagComplex, *ids: int) -> str:
    return " and ".join(quoted(X._vertex_set.name(v)) for v in ids)


class _Window(NamedTuple):
    labels: tuple[str, ...]
    blocks: list[Generators]
    center: Generators  # of the dual
    radius: int


def _saved_window(said: Mapping[str, Any], convention: Convention) -> _Window:
    K, d, sign = field(said["field"]), said["rank"], sign_of(convention)

    def generators(rows: Any, of_dual: bool) -> Generators:
        basis = Matrix._of(K, read_grid(rows, Parser(K).element))
        if basis.shape != (d, d) or basis.rank() < d:
            raise GraphbuildError(f"a matrix is no basis of K^{d}")
        return (inverse_rows if of_dual else whole_columns)(K, basis.columns)

    with located('its "hull_of", "center" and "radius"'), limits(exponent=100 * limit("exponent")):
        try:
            inputs, blocks = json.loads(said["hull_of"]), []
            for given in inputs:
                if ("-inf" if sign > 0 else "inf") in given["weights"]:
                    kind, advice = ("a module", "give --max") if sign > 0 else ("a seminorm", "omit --max")
                    raise GraphbuildError(f"{kind} lies in no {convention}-convex hull; {advice}")
                pairs = zip(generators(given["basis"], sign > 0), given["weights"], strict=True)
                blocks.append([(e + sign * int(w), v) for (e, v), w in pairs if w not in ("inf", "-inf")])
            center, radius = generators(json.loads(said["center"]), sign < 0), whole_number(said["radius"], "radius")
            return _Window(tuple(str(given["name"]) for given in inputs), blocks, center, radius)
        except GraphbuildError:
            raise
        except (KeyError, TypeError, ValueError):
            raise GraphbuildError("they are not as we write them; save the hull again") from None


def _room(X: FlagComplex, window: _Window, rises: Array, images: list[list[list[Vector]]], d: int) -> Array:
    """For each vertex and input, whether the step stays inside the window. A rise is a less that of the centre."""
    rises = rises - rises.min(axis=1, keepdims=True)
    if rises.any(axis=1).all():
        raise _Fault("a vertex is missing: the centre")
    for v, distance in enumerate(rises.max(axis=1).tolist()):
        if distance > window.radius:
            raise _Fault(f"the vertex {_names(X, v)} is at distance {distance} from the centre", v)
        here = [label for label, W in zip(window.labels, images[v], strict=True) if len(W) == d]
        if here != X._vertex_set.inputs.get(v, []):
            raise _Fault(f"the inputs at the vertex {_names(X, v)} should be {json.dumps(here)}", v)
    return rises < window.radius


def _check(X: FlagComplex, convention: Convention, window: _Window | None) -> tuple[Array, list[int], list[str | None]]:
    """If the complex is the hull: for each vertex its a, its type, and its component if the complex names some."""
    vertices, inputs, is_min = X._vertex_set, sorted(X._vertex_set.inputs), convention == "min"
    K, d = field(vertices.properties["field"]), vertices.properties["rank"]
    # Generators of L_i paired with those of the dual of L give its coordinates in L. For min, the duals change sides.
    blocks = window.blocks if window else [block for block, _ in _read_bases(X, K, d, inputs, is_min)]
    labels = window.labels if window else [vertices.inputs[v][0] for v in inputs]
    images, types, ids = [], [], dict[tuple[int, ...], int]()
    for v, (forms, type_) in enumerate(tracked(_read_bases(X, K, d, range(len(X)), not is_min), "vertices", len(X))):
        a, W = _view(K, d, blocks, forms)
        if len(_independent(K, d, chain(*W))) < d:
            kind = "an intersection" if is_min else "a sum"
            fault = f"lies outside the hull: it is not {kind} of multiples of the inputs"
            raise _Fault(f"the vertex {_names(X, v)} {fault}", v)
        if (u := ids.setdefault(tuple(x - a[0] for x in a), v)) != v:
            raise _Fault(f"the vertices {_names(X, u, v)} are the same class", u, v)
        images.append(W)
        types.append(type_)

    points = integer_array(list(ids), growth=4).reshape(len(X), len(blocks))
    room = _room(X, window, points - _view(K, d, blocks, window.center)[0], images, d) if window else None
    has_components, components = is_min and "component" in vertices.attributes, list[str | None]()
    for v, near in enumerate(tracked(_stars(points), "steps", len(X))):
        # The neighbour a - 1 + e_F is the preimage of the sum of the W_j over F, and L itself has the whole F.
        moves, W = points[near] - points[v], images[v]
        flats = moves == moves.max(axis=1, keepdims=True)
        flats = flats[flats.sum(axis=1).argsort()]
        least = flats.argmax(axis=0).tolist()  # the first F that holds i
        wanted = range(len(flats)) if has_components else set(least)
        ranks = {k: len(_independent(K, d, (w for j in flats[k].nonzero()[0] for w in W[j]))) for k in wanted}
        for i, k in enumerate(least):
            if ranks[k] > len(W[i]) and (room is None or room[v, i]):
                towards = f"towards the input {quoted(labels[i])}"
                raise _Fault(f"a vertex is missing: the next one from the vertex {_names(X, v)} {towards}", v)
        for u in sorted(set(near) ^ {v, *X.neighbors(v)}):
            state = "is missing, though their" if u in near else "is extra: their"
            distance = np.ptp(points[u] - points[v])
            raise _Fault(f"the edge between the vertices {_names(X, v, u)} {state} distance is {distance}", v, u)
        if has_components:
            is_secondary = _has_multidegree(flats, list(ranks.values()), d)
            components.append("primary" if v in vertices.inputs else "secondary" if is_secondary else None)
    return points, types, components


def _has_multidegree(flats: Array, ranks: list[int], d: int) -> bool:
    """Whether some k of size d - 1 has k(F) < dim ΣW_j on every flat F. On a polymatroid, greed finds one."""
    room, size = np.array(ranks) - 1, 0
    for holds in flats.T:
        size += (k := room[holds].min())
        room[holds] -= k
    return size == d - 1


def _read_bases(
    X: FlagComplex, K: ValuedField, d: int, ids: Sequence[int], of_dual: bool
) -> Iterator[tuple[Generators, int]]:
    """The bases as a file has them, or would have them, each with its type."""
    for start in range(0, len(ids), 256):
        some, parser = ids[start : start + 256], Parser(K)
        for v, text in zip(some, X._vertex_set.columns(np.array(some))["basis"], strict=True):
            with located(f"the basis of the vertex {_names(X, v)}"):
                basis = Matrix._of(K, read_grid(json.loads(text), parser.element))
            if basis.shape[0] != d or basis.rank() < d:
                raise _Fault(f"the basis of the vertex {_names(X, v)} does not span a lattice in K^{d}", v)
            yield (inverse_rows if of_dual else whole_columns)(K, basis.columns), basis._tableau.value % d


def _view(K: ValuedField, d: int, blocks: list[Generators], forms: Generators) -> tuple[list[int], list[list[Vector]]]:
    """The inputs as seen from one vertex: its a, and a basis of each W_i."""
    point, images, zero, one = [], [], K._integral(0), K._integral(1)
    for block in blocks:
        rows = [[(e + f, sum(map(mul, u, v), zero)) for f, v in forms] for e, u in block]
        a = min((e + K._order(x) for row in rows for e, x in row if x), default=0)
        # The coefficient of z^a in z^e x, which has no lower one.
        residues = ([K._expansion(K._shift(x, e - a), one, 1)[0] if e <= a else zero for e, x in row] for row in rows)
        point.append(a)
        images.append(_independent(K, d, residues))
    return point, images


def _independent(K: ValuedField, d: int, vectors: Iterable[Vector]) -> list[Vector]:
    """A basis of the span modulo z, whose dimension is at most d: Bareiss's elimination, with units as pivots."""
    chosen: list[Vector] = []
    pivots: list[tuple[int, Vector]] = []
    for vector in vectors:
        rest, last = vector, K._integral(1)
        for c, row in pivots:
            rest, last = [(row[c] * x - rest[c] * y) // last for x, y in zip(rest, row, strict=True)], row[c]
        if (unit := next((c for c, x in enumerate(rest) if x and K._order(x) == 0), None)) is not None:
            chosen.append(vector)
            pivots.append((unit, rest))
            if len(chosen) == d:
                break
    return chosen


def _stars(points: Array) -> Iterator[list[int]]:
    """For each point, the ids of those within distance 1. A trie of the points spares trying all pairs."""
    rows, trie = (points - points[:, :1]).tolist(), dict[int, Any]()
    for v, point in enumerate(rows):
        node = trie
        for x in point[:-1]:
            node = node.setdefault(x, {})
        node[point[-1]] = v
    for point in rows:
        near: set[int] = set()
        for sign in (1, -1):  # all points start with 0, so the others differ by 0s and 1s, or by 0s and -1s
            nodes: list[Any] = [trie]
            for x in point:
                nodes = [node[y] for node in nodes for y in (x, x + sign) if y in node]
            near.update(nodes)
        yield sorted(near)


def _check_claims(X: FlagComplex, points: Array, types: list[int], components: list[str | None]) -> None:
    vertices, homes = X._vertex_set, dict[str, int]()
    for v, labels in sorted(vertices.inputs.items()):
        for label in labels:
            if (u := homes.setdefault(label, v)) != v:
                raise _Fault(f"the input {quoted(label)} is marked at two vertices, {_names(X, u, v)}", u, v)
    said = vertices.claims["type"] if vertices.claims else vertices.columns(np.arange(len(X)))["type"]
    for v, (claimed, true) in enumerate(zip(said or (), types, strict=False)):
        if claimed not in (None, true):
            raise _Fault(f"the vertex {_names(X, v)} has the type {true}, not {quoted(claimed)}", v)
    for v, kind in enumerate(components):
        if (vertices.attributes["component"][v] or None) != kind:
            truth = f"a {kind} component" if kind else "no component"
            raise _Fault(f"the vertex {_names(X, v)} is marked wrongly: it gives {truth} of the fibre", v)
    if (coordinates := X.coordinates()) is not None:
        _check_coordinates(X, coordinates, points)
    _check_counts(X, vertices.claims)


def _check_coordinates(X: FlagComplex, points: Array, true_points: Array) -> None:
    """They depend on the method and on the scale of the inputs. What they claim is that distances are tropical ones."""

    def check(v: int, others: Array) -> None:
        given, true = (np.ptp(some[others] - some[v], axis=1) for some in (points, true_points))
        for k in np.flatnonzero(given != true)[:1]:
            u, distances = int(others[k]), f"at distance {given[k]}, but their classes at {true[k]}"
            raise _Fault(f"the coordinates of the vertices {_names(X, v, u)} are {distances}", v, u)

    for v in sorted(X._vertex_set.inputs):
        check(v, np.arange(len(X)))
    for v, near in enumerate(_stars(points)):  # of equal points, a star has only the last
        if wrong := set(near) ^ {v, *X.neighbors(v)}:
            check(v, np.array(sorted(wrong)))


def _check_counts(X: FlagComplex, claims: Mapping[str, Any]) -> None:
    for key, true in (("vertex_count", lambda: len(X)), ("f_vector", lambda: list(X.f_vector()))):
        if key in claims and json.loads(claims[key]) != true():
            raise _Fault(f'its "{key}" should be {true()}, not {quoted(claims[key])}')
    if "facets" not in claims:
        return
    if not isinstance(claimed := json.loads(claims["facets"]), list):
        raise _Fault('its "facets" are not a list')
    left = dict.fromkeys(map(tuple, X.facets()))
    for facet in claimed:
        is_listing = isinstance(facet, list) and all(type(v) is int and 0 <= v < len(X) for v in facet)
        if not is_listing or left.pop(tuple(sorted(facet)), True):
            raise _Fault(f"{quoted(facet)} is not a facet, or is listed twice", *(facet if is_listing else ()))
    for facet in left:
        raise _Fault(f"the facet {list(facet)} is not listed", *facet)
