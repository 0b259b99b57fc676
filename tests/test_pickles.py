import copy
import gzip
import inspect
import json
import pickle
import pickletools
import random
import subprocess
import sys
from functools import cache
from pathlib import Path

import pytest

import graphbuild as gb
from graphbuild.building.balls.schubert import SchubertCells
from graphbuild.building.orders.search import SphereSearch
from graphbuild.building.vertices import LatticeVertices
from graphbuild.groups.folding.folding import Folding
from graphbuild.pickles.forms import BY_CLASS
from graphbuild.pickles.storing import is_ours, own_attributes
from graphbuild.tropical.polytopes.listed import Triangulation
from tests.reference import FIELDS, random_matrix
from tests.version_1 import pickled as first
from tests.version_1_1.pickled import content, results
from tests.version_1_2 import pickled as last

pytestmark = pytest.mark.filterwarnings("ignore::graphbuild.GraphbuildWarning")
fresh, today = cache(results), cache(last.results)


@pytest.mark.parametrize(("folder", "made"), [("version_1", first.results), ("version_1_1", fresh)])
def test_pickles_of_the_releases_load_and_work(folder, made):
    old = pickle.loads(gzip.decompress((Path(__file__).parent / folder / "results.pickle.gz").read_bytes()))
    assert old.keys() == made().keys()
    for name, result in old.items():
        assert content(result) == content(fresh()[name]), name
    for name in ("min hull", "max hull"):
        assert all(L in old[name] for L in fresh()[name].lattices)
        assert content(old[name].complex(radius=1)) == content(fresh()[name].complex(radius=1))


def frozen(path):
    return gzip.decompress((Path(__file__).parent / path).read_bytes())


@pytest.mark.parametrize("state", ["fresh", "used"])
def test_pickles_of_release_1_2_answer_as_they_did(state):
    answers = json.loads(frozen("version_1_2/content.json.gz"))
    for name, saved in pickle.loads(frozen("version_1_2/results.pickle.gz"))[state].items():
        assert last.content(pickle.loads(saved)) == answers[name], name


def test_fixed_sets_of_release_1_1_keep_the_numbers_of_their_vertices():
    for X, vertices, edges in pickle.loads(frozen("version_1_1/searched.pickle.gz")):
        assert (X.vertices(), X.edges().tolist()) == (vertices, edges)


def test_an_old_pickle_loads_before_the_package_is_imported():
    program = "import pickle; print(pickle.loads(b'cgraphbuild.building.hull\\nHull\\n.').__module__)"
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True)
    assert done.stdout.strip() == gb.Hull.__module__


@pytest.mark.parametrize("protocol", [pytest.param(2, marks=pytest.mark.slow), 5])
def test_every_result_survives_a_pickle(protocol):
    for name, result in today().items():
        other = pickle.loads(pickle.dumps(result, protocol))
        assert type(other) is type(result) and last.content(other) == last.content(result), name


@pytest.mark.slow
def test_every_result_survives_a_copy():
    for name, result in today().items():
        assert last.content(copy.copy(result)) == last.content(copy.deepcopy(result)) == last.content(result), name


def words(saved):
    return {word for _, word, _ in pickletools.genops(saved) if isinstance(word, str)}


def test_a_pickle_names_nothing_private_and_no_inner_module():
    old = {name: pickle.loads(x) for name, x in pickle.loads(frozen("version_1_2/results.pickle.gz"))["used"].items()}
    last.content(list(today().values()))
    for name, result in [*today().items(), *old.items()]:
        if name != "graph":  # networkx stores its own attributes
            named = {word for word in words(pickle.dumps(result, 4)) if word.startswith(("_", "graphbuild."))}
            assert named <= {"_reconstruct"}, name  # of NumPy
        if hasattr(result, "write"):
            assert result.__reduce__()[2] is None, name


@pytest.mark.slow
def test_a_pickle_carries_nothing_that_was_computed_on_request():
    for name, result in last.results().items():
        before = len(pickle.dumps(result))
        last.content(result)
        assert name == "graph" or len(pickle.dumps(result)) <= 1.05 * before, name


def descendants(kind):
    return {kind}.union(*map(descendants, kind.__subclasses__()))


def test_each_class_has_a_form_of_its_own_or_is_known_to_share_one():
    shared = {gb.ValuedField, gb.NamedGroup, gb.GraphbuildError, LatticeVertices}
    shared = set().union(*map(descendants, shared)) | {gb.CellDecomposition}
    public = [x for name in gb.__all__ if isinstance(x := getattr(gb, name), type)]
    for kind in set().union(*map(descendants, [*public, *BY_CLASS])):
        if is_ours(kind) and not inspect.isabstract(kind) and kind.__module__ != "graphbuild.pickles.old":
            assert (kind in BY_CLASS or kind in shared) and kind.__reduce__ is not object.__reduce__, kind
    for kind, form in BY_CLASS.items():
        assert set(form.notes.values()) <= own_attributes(kind), kind


def test_the_stored_form_of_a_class():
    """These are written out, so that no change to keys or elements can alter what a pickle means."""
    for name, stored, basis in [
        ("Q_3", (3, (9, 0, 5, 3)), "[9 5; 0 3]"),
        ("GF(3)((z))", (3, (9, 0, 5, 3)), '[["z^2", "2 + z"], [0, "z"]]'),
        ("GF(4)((z))", (2, (16, 0, 9, 1)), '[["z^2", "1 + a*z"], [0, 1]]'),
        ("Q((z))", (2, None, [[(2, [[1]], [[1]]), (0, [[1, 3]], [[2]])], [(0, [[]], [[1]]), (0, [[1]], [[1]])]]),
         '[["z^2", "(1 + 3z)/2"], [0, 1]]'),
    ]:  # fmt: skip
        v = gb.LatticeClass(basis, name)
        assert gb.unpickle("class", gb.unpickle("field", name), *stored) == v
        assert v.__reduce__() == (gb.unpickle, ("class", v.field, *stored))


@pytest.mark.parametrize("field", FIELDS)
def test_elements_and_classes_survive_over_every_field(field):
    M = random_matrix(random.Random(1), field, 3)
    for x in (M, M.inverse(), M[0, 0] * 10**30, gb.LatticeClass(M), gb.ClassArray([M, M.inverse()])):
        other = pickle.loads(pickle.dumps(x))
        assert other == x and hash(other) == hash(x) and repr(other) == repr(x)


class Dated(gb.Tree):
    __slots__ = ("year",)


class Marked(gb.LatticeClass):
    pass


class Mistake(gb.LimitError):
    pass


@pytest.mark.parametrize("again", [copy.copy, copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))])
def test_subclasses_and_attributes_of_the_user_are_kept(again):
    tree, v, ball, error = Dated("(a:1,b:2);"), Marked("[1 0; 0 3]", "Q_3"), gb.Ball("Q_2", 2, 1), Mistake("no")
    tree.year = 1972
    for x in (tree, v, ball, error):
        x.name, x._mine = "first", [1]
        other = again(x)
        assert (type(other), other.name, other._mine) == (type(x), "first", [1])
        assert last.content(other) == last.content(x)
    assert again(tree).year == 1972


def test_an_old_pickle_keeps_a_subclass_and_the_attributes_of_the_user():
    tree = Dated.__new__(Dated)
    nodes = {"parents": (-1, 0), "lengths": (None, 1), "labels": (None, "a"), "comments": ((), ())}
    tree.__setstate__(nodes | {"_ends": [2, 2], "source": "mine", "_note": 1})
    assert (type(tree), tree.to_newick(), tree.source, tree._note) == (Dated, "(a:1);", "mine", 1)


def test_loading_redoes_no_dear_work_and_is_not_refused(monkeypatch):
    names = ["Mumford", "cover of generators", "joined tree", "hull complex", "ball complex", "complex fixed over Q_2"]
    saved = pickle.dumps([today()[name] for name in [*names, "types", "tight span", "principal of gl"]])
    for dear in (Folding, SphereSearch, Triangulation):
        monkeypatch.setattr(dear, "__init__", None)
    monkeypatch.setattr(SchubertCells, "edges", None)
    with gb.limits(vertices=1, simplices=1, cells=1, orbits=1, memory=1, bits=1):
        loaded = pickle.loads(saved)
    monkeypatch.undo()
    assert last.content(loaded) == last.content(pickle.loads(saved))


def test_a_form_of_a_later_release_is_refused():
    with pytest.raises(gb.GraphbuildError, match="upgrade graphbuild"):
        gb.unpickle("spherical building")
