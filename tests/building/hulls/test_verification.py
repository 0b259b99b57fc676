import ast
import copy
import json
import random
from itertools import combinations, permutations, product
from pathlib import Path

import pytest

import graphbuild as gb
from graphbuild.building.hulls import verification
from tests.reference import FIELDS, closure_hull, random_lattices, random_matrix

HULLS = {"min": gb.min_hull, "max": gb.max_hull}
VERSION_1 = Path(__file__).parents[2] / "formats" / "complexes" / "version_1"
KINDS = ["Q_3", "GF(2)((z))", "GF(4)((z))", "Q((z))", "C((z))"]

everywhere = pytest.mark.parametrize(("field", "convention"), list(product(KINDS, HULLS)))


class Saved:
    """A small hull with some vertices besides its inputs, as JSON that a test may spoil."""

    def __init__(self, field, convention, folder):
        self.rng, self.convention, self.path = random.Random(field + convention), convention, folder / "hull.json"
        while True:
            self.lattices = random_lattices(self.rng, field, 3, 3)
            self.X = HULLS[convention](self.lattices).complex()
            if 7 <= len(self.X) <= 12 and self.X.dimension() == 2:
                break
        self.X.write(self.path)
        self.data = json.loads(self.path.read_text())
        self.inner = [v for v, vertex in enumerate(self.data["vertices"]) if not vertex["inputs"]]

    def verdict(self, **changes):
        self.path.write_text(json.dumps(self.data | changes))
        return gb.verify(gb.read_complex(self.path), self.convention)

    def with_basis(self, v, basis):
        vertices = copy.deepcopy(self.data["vertices"])
        vertices[v]["basis"] = basis
        return self.verdict(vertices=vertices)


@pytest.fixture
def saved(field, convention, tmp_path):
    return Saved(field, convention, tmp_path)


@pytest.mark.parametrize("field", FIELDS)
def test_a_set_of_classes_passes_exactly_when_it_is_the_closure(field):
    rng = random.Random(field)
    for d, s in [(1, 2), (2, 1), (2, 4), (3, 2), (3, 3), (4, 3)]:
        lattices = random_lattices(rng, field, d, s, spread=1)
        closures = {c: closure_hull(lattices, c) for c in HULLS}
        for made, claimed in product(HULLS, HULLS):
            X = HULLS[made](lattices).complex()
            assert gb.verify(X, claimed).valid == (closures[made] == closures[claimed])


@everywhere
def test_every_missing_vertex_is_caught_at_a_neighbour(saved, convention):
    X = saved.X
    for v in saved.inner:
        kept = [u for u in range(len(X)) if u != v]
        verdict = gb.verify(X.subcomplex(kept), convention)
        assert not verdict
        assert "a vertex is missing" in verdict.fault
        assert X.adjacent(kept[verdict.at_fault[0]], v)


@pytest.mark.parametrize("convention", HULLS)
def test_no_proper_part_that_holds_the_inputs_passes(convention, tmp_path):
    saved = Saved("Q_2", convention, tmp_path)
    for size in range(1, len(saved.inner) + 1):
        for gone in combinations(saved.inner, size):
            assert not gb.verify(saved.X.subcomplex(set(range(len(saved.X))) - set(gone)), convention)


@everywhere
def test_an_extra_vertex_is_named(saved, field):
    vertices, n = saved.data["vertices"], len(saved.X)
    for v in range(3):
        basis = saved.X.vertex(v).basis @ gb.Matrix([[1, 0, 0], [1, 1, 0], [0, 1, 1]], field)
        for new in (basis.shifted(exponents) for exponents in ([1, 0, 0], [0, 1, 1], [5, 5, 5], [0, 9, 0])):
            verdict = saved.verdict(
                vertices=[*vertices, vertices[0] | {"id": "x", "basis": new.tolist(), "inputs": []}]
            )
            if new in saved.X:
                assert (verdict.at_fault, "same class" in verdict.fault) == ((saved.X.index(new), n), True)
            else:
                assert (verdict.at_fault, "the vertex 'x' lies outside" in verdict.fault) == ((n,), True)


@everywhere
def test_a_missing_or_extra_edge_is_named(saved):
    edges = [tuple(edge) for edge in saved.data["edges"]]
    for u, v in saved.rng.sample(edges, 3):
        verdict = saved.verdict(edges=[edge for edge in edges if edge != (u, v)])
        assert verdict.at_fault == (u, v)
        assert verdict.fault == f"the edge between the vertices '{u}' and '{v}' is missing, though their distance is 1"
    for u, v in saved.rng.sample(sorted(set(combinations(range(len(saved.X)), 2)) - set(edges)), 3):
        verdict = saved.verdict(edges=[*edges, (u, v)])
        assert verdict.at_fault == (u, v)
        assert verdict.fault.endswith(f"is extra: their distance is {gb.distance(*map(saved.X.vertex, (u, v)))}")


@everywhere
def test_a_changed_basis_is_caught_unless_it_spans_the_same_class(saved, field):
    unimodular = gb.Matrix([[1, 1, 0], [0, 1, 0], [1, 2, 1]], field)
    for v in saved.inner[:3]:
        basis = saved.X.vertex(v).basis
        for other in (basis.shifted([0, 1, 0]), basis @ random_matrix(saved.rng, field, 3), unimodular @ basis):
            verdict = saved.with_basis(v, other.tolist())
            assert verdict.valid == (gb.LatticeClass(other) == saved.X.vertex(v))
            assert verdict.valid or v in verdict.at_fault
    for v in (saved.inner[0], saved.X.index("L2")):
        basis = saved.X.vertex(v).basis
        assert saved.with_basis(v, (basis @ unimodular).shifted([4, 4, 4]).tolist())
        assert saved.with_basis(v, basis.shifted([1, 2, 0]).beside(basis).tolist())  # more generators than d
        for broken in (basis.select([0, 1, 1]).tolist(), [["0"] * 3] * 3, [["1", "0"], ["0", "1"]]):
            assert not saved.with_basis(v, broken)


def test_false_coordinates_neither_hide_nor_make_a_fault_of_the_graph(tmp_path):
    saved = Saved("Q_3", "min", tmp_path)
    vertices = saved.data["vertices"]
    verdict = saved.verdict(vertices=[vertex | {"coordinates": [0, 7]} for vertex in vertices])
    assert verdict.in_claims and "coordinates" in verdict.fault and "the graph is the min-convex hull" in str(verdict)
    for v, vertex in enumerate(vertices):
        for i, step in product((1, 2), (-1, 1)):
            moved = vertex | {"coordinates": [x + step * (k == i) for k, x in enumerate(vertex["coordinates"])]}
            assert not saved.verdict(vertices=[*vertices[:v], moved, *vertices[v + 1 :]])
    assert saved.verdict(
        vertices=[vertex | {"coordinates": [-x for x in vertex["coordinates"]]} for vertex in vertices]
    )


@everywhere
def test_false_counts_facets_and_types_are_named(saved):
    data, n = saved.data, len(saved.X)
    first, *others = data["facets"]
    assert saved.verdict(facets=[*others, first[::-1]])
    forgeries = [
        ({"vertex_count": n + 1}, f"should be {n}"),
        ({"f_vector": [*data["f_vector"], 1]}, f"should be {data['f_vector']}"),
        ({"facets": others}, f"{first} is not listed"),
        ({"facets": [first, *data["facets"]]}, "listed twice"),
        ({"facets": [first[1:], *data["facets"]]}, "not a facet"),
        ({"facets": [[0, n], "x"]}, "not a facet"),
        ({"facets": 7}, "not a list"),
    ]
    for wrong in ((data["vertices"][-1]["type"] + 1) % 3, 3, "odd"):
        forgeries.append(
            ({"vertices": [*data["vertices"][:-1], data["vertices"][-1] | {"type": wrong}]}, "has the type")
        )
    for changes, words in forgeries:
        verdict = saved.verdict(**changes)
        assert verdict.in_claims and not verdict and words in verdict.fault


@pytest.mark.parametrize("ending", ["json", "graphml"])
def test_the_components_of_a_fibre_are_checked(ending, tmp_path):
    X = gb.mustafin(gb.random_lattices(4, 3, "Q_2", seed=2, spread=2)).complex()
    kinds, path = X._vertex_set.attributes["component"], tmp_path / f"fibre.{ending}"
    assert set(kinds) == {"primary", "secondary", None}
    X.write(path)
    assert gb.verify(gb.read_complex(path))
    for true, false in permutations(set(kinds), 2):
        kinds[v := kinds.index(true)] = false
        X.write(path)
        assert gb.verify(gb.read_complex(path)).at_fault == (v,)
        kinds[v] = true


def test_a_basis_that_cannot_be_read_is_an_error_with_its_place(tmp_path):
    with pytest.raises(gb.GraphbuildError, match="the basis of the vertex '2': row 1, column 2: cannot read"):
        Saved("Q_3", "min", tmp_path).with_basis(2, [["1", "1 +"], ["0", "1"]])


@pytest.mark.parametrize("name", ["hull.graphml", "hull.json"])
def test_files_of_version_1_pass(name):
    assert gb.verify(gb.read_complex(VERSION_1 / name))


def test_hulls_by_fibers_and_with_equal_inputs_pass():
    lattices = gb.read_lattices(gb.example("three_lattices"))
    assert gb.verify(gb.min_hull(lattices, method="fibers").complex())
    verdict = gb.verify(gb.max_hull({"a": lattices[0], "b": lattices[1], "c": lattices[0].shifted(2)}).complex(), "max")
    assert (verdict.valid, sorted(verdict.inputs)) == (True, ["a", "b", "c"])


def test_a_window_is_called_one():
    lattices = gb.random_lattices(3, 3, "Q_3", seed=1)
    hull = gb.min_hull(lattices)
    with pytest.warns(gb.GraphbuildWarning, match="only a window of radius 0"):
        assert gb.verify(hull.complex(0, lattices[0])).inputs == ("L1",)
    assert "only a window of radius 1" in gb.verify(hull.complex(1, lattices[0])).fault
    inner = next(v for v in hull.complex() if v not in map(gb.LatticeClass, lattices))
    with pytest.raises(gb.GraphbuildError, match=r"no vertex is labelled as an input.*only a window of radius 0"):
        gb.verify(hull.complex(0, inner))


def test_what_is_no_hull_is_refused():
    hull = gb.min_hull(["[1 0; 0 1]", "[1 0; 0 z^3]"])
    for given, convention, message in [
        (gb.FlagComplex([(0, 1)]), "min", "no bases"),
        (hull.polytope().complex(), "min", "no bases"),
        (hull.complex().subcomplex([1, 2]), "min", "no vertex is labelled"),
        (hull.complex().subcomplex([]), "min", "no vertex is labelled"),
        (hull, "min", "takes a complex"),
        (hull.complex(), "both", "'min' or 'max'"),
    ]:
        with pytest.raises(gb.GraphbuildError, match=message):
            gb.verify(given, convention)


def test_it_imports_nothing_of_the_methods_that_it_checks():
    tree = ast.parse(Path(verification.__file__).read_text("utf-8"))
    modules = {node.module for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)}
    exact = {f"graphbuild.fields.{name}" for name in ("matrix", "names", "parser", "tableau", "valued_field")}
    assert {name for name in modules if name.startswith(("graphbuild.building", "graphbuild.fields"))} <= exact


@pytest.mark.filterwarnings("ignore:some node has no basis")
@pytest.mark.parametrize(("v", "basis"), list(product([0, 2], [None, 5])))
def test_a_file_that_lacks_a_basis_or_the_rank_is_refused(tmp_path, v, basis):
    saved = Saved("Q_3", "min", tmp_path)
    with pytest.raises(gb.GraphbuildError, match="names a field, but no rank"):
        saved.verdict(graph={"field": "Q_3"})
    saved.data["vertices"][v]["basis"] = basis
    with pytest.raises(gb.GraphbuildError, match=f"the vertex '{v}' has no basis"):
        saved.verdict()


def test_a_vertex_that_lacks_its_list_of_inputs_is_named(tmp_path):
    saved = Saved("Q_3", "min", tmp_path)
    del saved.data["vertices"][v := saved.inner[0]]["inputs"]
    with pytest.raises(gb.GraphbuildError, match=f"the vertex '{v}' has no list of inputs"):
        saved.verdict()


def test_an_input_lies_at_one_vertex(tmp_path):
    gb.min_hull(["[1 0; 0 1]", "[1 0; 0 z^3]"]).write(path := tmp_path / "hull.json")
    path.write_text(path.read_text().replace("L2", "L1"))
    verdict = gb.verify(X := gb.read_complex(path))
    assert "the input 'L1' is marked at two vertices" in verdict.fault
    assert X.distance(*verdict.at_fault) == 3
