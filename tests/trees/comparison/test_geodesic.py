"""Geodesics and means in tree space, against their definitions and their laws."""

import itertools
import math
import pickle
import random

import numpy as np
import pytest

import graphbuild as gb
from graphbuild.trees.comparison import day, geodesic, mean
from tests.reference import random_tree
from tests.trees.comparison.definitions import lengths_by_split, similar_trees


def cross(s, t):
    return all(a & b and a - b and b - a for a in s for b in t)


def shortest(a, b, rooted, taxa=None):
    """Try every order in which the splits of a can vanish, and let each split of b appear as soon as it fits."""
    x, y = ({s: float(v) for s, v in lengths_by_split(tree, rooted, taxa).items() if v} for tree in (a, b))
    A, B = [s for s in x if any(cross(s, t) for t in y)], [t for t in y if any(cross(s, t) for s in x)]
    free, best = sum((x.get(s, 0) - y.get(s, 0)) ** 2 for s in (x | y).keys() - {*A, *B}), math.inf
    for turns in itertools.product(range(len(A)), repeat=len(A)):
        turn = dict(zip(A, turns, strict=True))
        after = {t: max(turn[s] for s in A if cross(s, t)) for t in B}
        norms = [
            (math.hypot(*(x[s] for s in A if turn[s] == k)), math.hypot(*(y[t] for t in B if after[t] == k)))
            for k in sorted(set(turns))
        ]
        if all(p * s <= r * q * (1 + 1e-12) for (p, q), (r, s) in itertools.pairwise(norms)):
            best = min(best, sum((p + q) ** 2 for p, q in norms))
    return math.sqrt(free + best)


def some_trees(rng, count, leaves):
    length = rng.choice(
        [lambda: rng.randint(0, 3), lambda: rng.randint(1, 999) / 100, lambda: 10 ** rng.uniform(-6, 0)]
    )
    if rng.random() < 0.5:
        return similar_trees(rng, count, leaves, length)
    return [random_tree(rng, leaves, length, (2, 2, 2, 3)) for _ in range(count)]


def distances(trees, rooted=False):
    return gb.tree_distances(trees, "geodesic", rooted).to_numpy()


@pytest.mark.parametrize("seed", range(40))
def test_the_distance_is_the_shortest_path(seed):
    rng, rooted = random.Random(seed), seed % 2 == 1
    a, b = some_trees(rng, 2, rng.randint(1, 7 - rooted))
    expected = pytest.approx(shortest(a, b, rooted), rel=1e-12)
    assert distances([a, b], rooted)[0, 1] == expected
    assert gb.tree_geodesic(a, b, rooted).length == expected


@pytest.mark.parametrize("seed", range(10))
def test_on_the_common_leaves(seed):
    rng, rooted = random.Random(seed), seed % 2 == 1
    a, b = (gb.pruned(tree, drop=rng.sample(gb.Tree(tree).taxa(), 2)) for tree in some_trees(rng, 2, 8))
    expected = pytest.approx(shortest(a, b, rooted, {*a.taxa()} & {*b.taxa()}), rel=1e-12)
    assert gb.tree_distances([a, b], "geodesic", rooted, shared=True)[0, 1] == expected
    assert gb.tree_geodesic(a, b, rooted, shared=True).length == expected


@pytest.mark.parametrize("seed", range(10))
def test_the_points_of_a_geodesic(seed):
    rng, rooted = random.Random(seed), seed % 2 == 1
    a, b, c = some_trees(rng, 3, 14)
    path = gb.tree_geodesic(a, b, rooted)
    times = np.array([0, 1, rng.random(), *(start for start, _, _ in path.topologies[1:4])])
    D = distances([*map(path, times.tolist()), c], rooted)
    assert D[:-1, :-1] == pytest.approx(path.length * abs(times - times[:, None]), abs=1e-9)
    assert distances([a, path(0)], rooted)[0, 1] + distances([b, path(1)], rooted)[0, 1] < 1e-11
    # Triangles are no fatter than in the plane, which implies the triangle inequality.
    flat = (1 - times) * D[0, -1] ** 2 + times * D[1, -1] ** 2 - times * (1 - times) * path.length**2
    assert (D[:-1, -1] ** 2 <= flat + 1e-9).all()
    for start, stop, topology in path.topologies:
        assert path(0.9 * start + 0.1 * stop).to_newick(lengths=False) == topology
    assert all(x[2] != y[2] and x[1] == y[0] for x, y in itertools.pairwise(path.topologies))


@pytest.mark.parametrize("seed", range(12))
def test_the_mean_of_two_trees_lies_on_their_geodesic(seed):
    rng, rooted, weight = random.Random(seed), seed % 2 == 1, seed % 3 + 1
    a, b = some_trees(rng, 2, rng.randint(1, 12))
    path, found = gb.tree_geodesic(a, b, rooted), gb.tree_mean([a, b], rooted, [weight, 1])
    expected = lengths_by_split(path(f"1/{weight + 1}"), rooted)
    assert lengths_by_split(found.tree, rooted) == pytest.approx(expected, rel=1e-6)
    assert found.variance == pytest.approx(path.length**2 * weight / (weight + 1) ** 2)


@pytest.mark.parametrize("seed", range(12))
def test_no_small_step_improves_the_mean(seed):
    rng, rooted = random.Random(seed), seed % 2 == 1
    trees = some_trees(rng, rng.randint(3, 5), leaves := rng.randint(5, 7))
    found = gb.tree_mean(trees, rooted)
    targets = trees + [random_tree(rng, leaves) for _ in range(4)]
    near = [gb.tree_geodesic(found.tree, target, rooted)(1e-4) for target in targets]
    values = (distances([*trees, found.tree, *near], rooted)[len(trees) :, : len(trees)] ** 2).mean(axis=1)
    assert values[0] == pytest.approx(found.variance)
    assert values[1:].min() >= values[0] * (1 - 1e-12)


@pytest.mark.parametrize(("first", "inner"), [(1, None), (2, None), (2.000003, 1e-6), (5, 1)])
def test_the_mean_sticks_to_the_star(first, inner):
    trees = [f"(a:1,b:1,(c:1,d:1):{first});", "(a:1,c:1,(b:1,d:1):1);", "(a:1,d:1,(b:1,c:1):1);"]
    lengths = gb.consensus_tree(trees, "mean").lengths
    assert lengths[3:-2] == (() if inner is None else (pytest.approx(inner, rel=1e-6),))


def test_weights_and_burnin():
    a, b = "(a:1,b:1,(c:1,d:1):5);", "(a:1,c:1,(b:1,d:1):1);"
    assert gb.tree_mean(["(a,b,c);", "[&W 2]" + a, b, "[&W 0]" + b], burnin=1) == gb.tree_mean([a, a, b])
    assert gb.tree_mean([a, b], weights=[1, "1e-250"]).tree == gb.Tree(a)
    assert gb.tree_mean([a] * 7).variance == 0


def test_a_mean_that_is_not_reached_is_refused(monkeypatch):
    monkeypatch.setattr(mean, "MAX_STEPS", 2)
    with pytest.raises(gb.LimitError, match="not converged"):
        gb.tree_mean(["(a:1,b:1,(c:1,d:1):5);", "(a:1,c:1,(b:1,d:1):1);"])


@pytest.mark.parametrize("seed", range(8))
def test_the_splits_that_are_not_tried_cannot_grow(monkeypatch, seed):
    rng, rooted = random.Random(seed), seed % 2 == 1
    trees = [random_tree(rng, 7, lambda: 10 ** rng.uniform(-2, 0)) for _ in range(4)]
    every = gb.tree_mean(trees, rooted)
    monkeypatch.setattr(mean, "_FEW", 0)
    found = gb.tree_mean(trees, rooted)
    assert lengths_by_split(found.tree, rooted) == pytest.approx(lengths_by_split(every.tree, rooted), rel=1e-6)


@pytest.mark.slow
def test_a_short_split_grows_among_many_long_ones():
    """No tree crosses the cherry yz, and the splits of the others cancel."""
    rng = random.Random(0)
    trees = [f"(x:1,{random_tree(rng, 20, lambda: 1, (2,))[1:-2]},y:1,z:1);" for _ in range(100)]
    trees[0] = trees[0].replace("y:1,z:1", "(y:1,z:1):0.001")
    assert [(row["taxa"], row["length"]) for row in gb.branches(gb.tree_mean(trees).tree)] == [(["y", "z"], 1e-5)]


@pytest.mark.parametrize("work", [distances, gb.tree_mean, lambda trees: gb.tree_geodesic(*trees)])
@pytest.mark.parametrize(("length", "fault"), [("", "no length"), (":-1", "negative"), (":1e-200", "limit")])
def test_bad_lengths_are_refused_by_name(work, length, fault):
    with pytest.raises(gb.GraphbuildError, match=f"tree 2.*leaf 'b'.*{fault}"):
        work(["(a:1,b:1,c:1);", f"(a:1,b{length},c:1);"])


@pytest.mark.parametrize("unit", ["e-200", "e200"])
def test_the_unit_of_length_does_not_matter(unit):
    trees = [f"(a:0,b:0,(c:0,d:0):1{unit});", f"(a:0,c:0,(b:0,d:0):3{unit});"]
    assert distances(trees)[0, 1] == gb.tree_geodesic(*trees).length == pytest.approx(float("4" + unit), abs=0)


def test_work_goes_on_where_its_budget_ended(monkeypatch):
    trees = [random_tree(random.Random(k), 12) for k in range(3)]

    def answers():
        matrices = [gb.tree_distances(trees, metric).tolist() for metric in ("geodesic", "quartet", "clustering")]
        return matrices, gb.tree_geodesic(*trees[:2]).topologies

    expected = answers()
    monkeypatch.setattr(day, "BUDGET", 1)
    monkeypatch.setattr(geodesic, "BUDGET", 1)
    assert answers() == expected


def test_pickles():
    trees = "((a:1,b:1):3,c:1);", "((a:1,c:1):1,b:4);"
    path, found = pickle.loads(pickle.dumps((gb.tree_geodesic(*trees, rooted=True), gb.tree_mean(trees))))
    assert (path.length, path(0), found) == (5, gb.Tree(trees[0]), gb.tree_mean(trees))


def test_as_jobs():
    text = "(a,b); (a:1,b:1,(c:1,d:1):1); (a:1,c:1,(b:1,d:1):3);"
    report = gb.run_job({"command": "tree geodesic", "text": text, "between": [2, 3], "at": 0.25, "shared": True})
    assert (report["length"], report["newick"], len(report["topologies"])) == (4, "(a:1,b:1,c:1,d:1);", 2)
    assert gb.run_job({"command": "tree consensus", "text": text, "method": "mean", "burnin": 1})["variance"] == 4
    report = gb.run_job({"command": "tree compare", "text": text, "metric": "geodesic", "burnin": 1})
    assert (report["labels"], report["distance"]) == (["tree2", "tree3"], 4)
    with pytest.raises(gb.GraphbuildError, match="from 0"):
        gb.tree_geodesic("(a:1,b:1);", "(a:1,b:2);")(1.5)
