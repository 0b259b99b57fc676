import math
import pickle
import random
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import networkx as nx
import pytest

import graphbuild as gb


def test_the_path_is_the_first_of_all_shortest_ones(both_ways):
    for seed in range(25):
        graph = nx.gnp_random_graph(n := 5 + seed, 2.5 / n, seed)
        X, rng = gb.FlagComplex(graph), random.Random(seed)
        for a, b in (rng.choices(range(n), k=2) for _ in range(30)):
            if nx.has_path(graph, a, b):
                path = min(nx.all_shortest_paths(graph, a, b))
                assert (X.shortest_path(a, b), X.distance(a, b)) == (path, len(path) - 1)
            else:
                assert X.distance(a, b) == math.inf


def test_threads_search_far_in_one_complex():
    X = gb.FlagComplex(nx.convert_node_labels_to_integers(nx.grid_2d_graph(30, 30)))
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda v: X.distance(0, v), range(0, 900, 29)))
    assert found == [sum(divmod(v, 30)) for v in range(0, 900, 29)]


def test_lengths_against_networkx():
    for seed in range(10):
        graph, rng = nx.gnp_random_graph(12, 0.25, seed), random.Random(seed)
        nx.set_edge_attributes(graph, {e: Fraction(rng.randrange(9), rng.randint(1, 7)) for e in graph.edges}, "length")
        X, true = gb.FlagComplex(graph), nx.single_source_dijkstra_path_length(graph, 0, weight="length")
        assert [X.distance(0, v) for v in graph] == [true.get(v, math.inf) for v in graph]
        assert all(nx.path_weight(graph, X.shortest_path(0, v), "length") == true[v] for v in true)
        assert X.ball(0, Fraction(3, 2)).vertices() == sorted(v for v in true if true[v] <= Fraction(3, 2))
        assert all(X.distance(0, v, lengths=False) == nx.shortest_path_length(graph, 0, v) for v in true)


def measured(*lengths, key="length", graph=nx.path_graph):
    G = graph(len(lengths) + (graph is nx.path_graph))
    nx.set_edge_attributes(G, dict(zip(G.edges, lengths, strict=True)), key)
    return gb.FlagComplex(G)


def test_sums_are_exact():
    assert measured(0.1, 0.2).distance(0, 2) == 0.3
    assert measured(2**70, 1).distance(0, 2) == 2**70 + 1
    assert measured("1/3", Fraction(1, 7)).distance(2, 0) == Fraction(10, 21)
    assert measured(2, -3, 5).distance(0, 2) == -1
    assert measured(2, -3, 5).ball(0, 1).vertices() == [0, 2]
    assert gb.Tree("((a:1,b:2):3,c:1,d:1);").complex().distance("a", "c") == 5


def test_doubtful_lengths_are_refused_where_they_matter():
    assert measured(2, None).distance(0, 1) == measured(1.0, 1.0, key="weight").distance(0, 2) == 2
    assert measured(3, 4, key="weight").distance(0, 2, lengths="weight") == 7
    for X, words in [
        (measured(2, None), "between '1' and '2' has no length"),
        (measured(2, math.nan), "no length"),
        (measured(2, "far"), "between '1' and '2': 'far' is not a number"),
        (measured(3, 4, key="weight"), "--lengths weight"),
        (measured(1, 1, -1, graph=nx.cycle_graph), "negative"),
    ]:
        with pytest.raises(gb.GraphbuildError, match=words):
            X.distance(0, 2)
    with pytest.raises(gb.GraphbuildError, match="no length"):
        measured(5, None, -5).ball(0, 1)  # whether it has the last vertex depends on an edge outside it


@pytest.mark.parametrize("field", ["Q_3", "Q((z))"])
@pytest.mark.parametrize("memory", [200_000, 10**9])
def test_kept_classes_and_attributes_are_those_made_one_by_one(field, memory):
    hull = gb.min_hull(gb.random_lattices(5, 3, field, seed=1, spread=7))
    X, Y = hull.complex(), hull.complex()  # the second is asked under the usual limit
    vertices, ids = X._vertex_set, random.Random(1).sample(range(len(X)), 40)
    classes, rows = Y.vertices(), [Y.subcomplex([i]).to_igraph().vs[0].attributes() for i in ids]

    def ask(i):
        with gb.limits(memory=memory):
            X.attributes(i).clear()
            return X.neighbors(classes[i]), X.attributes(i)

    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(ask, ids))
    assert found == [([classes[j] for j in X.neighbors(i)], row) for i, row in zip(ids, rows, strict=True)]
    assert all(8 * 4 * vertices.node_bytes() * len(kept._items) <= 4 * memory for kept in vertices._kept)
    X.distance(0, 1)
    stored = pickle.dumps(X)
    assert b"Kept" not in stored and b"Steps" not in stored and pickle.loads(stored).attributes(ids[0]) == rows[0]


@pytest.mark.parametrize("form", ["graphml", "json"])
def test_lengths_that_no_float_holds_stay_exact_in_files(tmp_path, form):
    tree = gb.Tree.from_parents([-1, 0, 0, 0], [None, Fraction(1, 3), Fraction(2, 3), 2**70 + 1], [None, *"abc"])
    tree.write(path := tmp_path / f"tree.{form}")
    X = gb.read_complex(path)
    assert (X.distance("a", "b"), X.distance("a", "c")) == (1, 2**70 + Fraction(4, 3))
    assert gb.read_trees(path)[0].lengths == tree.lengths
