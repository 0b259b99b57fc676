import math
import pickle
import random
from collections import Counter

import igraph
import networkx as nx
import numpy as np
import pytest

import graphbuild as gb
from tests.reference import cliques_of


def test_cliques_against_networkx(both_ways):
    rng = random.Random(1)
    for seed in range(60):
        X = gb.FlagComplex(nx.gnp_random_graph(rng.randint(1, 14), rng.random(), seed))
        every, maximal = cliques_of(X)
        assert X.f_vector() == tuple(count for _, count in sorted(Counter(map(len, every)).items()))
        assert sorted(X.facets()) == maximal
        assert sorted(s for k in range(X.dimension() + 2) for s in X.simplices(k)) == every
        assert sorted(X.facets(0)) == [facet for facet in maximal if 0 in facet]
        free = [s for s in every if sum(set(s) < set(t) for t in every if len(t) == len(s) + 1) == 1]
        assert sorted(X.boundary()) == free


def test_a_large_clique_is_counted_without_listing():
    X = gb.FlagComplex(nx.complete_graph(80))
    assert X.f_vector() == tuple(math.comb(80, k) for k in range(1, 81))
    assert X.facets() == [tuple(range(80))]
    with pytest.raises(gb.LimitError, match="--max-simplices"):
        X.simplices(40)


def test_a_search_with_too_many_branches_is_refused():
    with gb.limits(simplices=1000), pytest.raises(gb.LimitError):
        gb.FlagComplex(nx.complete_multipartite_graph(*[3] * 30)).f_vector()


def test_queries_against_networkx():
    graph = nx.gnp_random_graph(40, 0.07, seed=3)
    X = gb.FlagComplex(graph)
    assert X.components() == sorted(map(sorted, nx.connected_components(graph)))
    for v in graph:
        lengths = nx.single_source_shortest_path_length(graph, v)
        assert X.neighbors(v) == sorted(graph[v])
        assert [X.distance(v, w) for w in graph] == [lengths.get(w, math.inf) for w in graph]
        assert [X.adjacent(v, w) for w in graph] == [graph.has_edge(v, w) for w in graph]
        assert nx.is_path(graph, path := X.shortest_path(v, far := max(lengths, key=lengths.get)))
        assert len(path) == lengths[far] + 1
        for part, nodes in (
            (X.ball(v, 2), nx.ego_graph(graph, v, 2)),
            (X.link(v), graph[v]),
            (X.star(v), [v, *graph[v]]),
        ):
            found = part.to_networkx()
            assert (set(found), set(map(frozenset, found.edges))) == (
                set(nodes),
                set(map(frozenset, graph.subgraph(nodes).edges)),
            )


def test_the_empty_complex():
    X = gb.FlagComplex([])
    assert (X.f_vector(), X.dimension(), X.euler_characteristic(), list(X.facets()), X.components()) == (
        (),
        -1,
        0,
        [],
        [],
    )


def test_isomorphism_sees_more_than_the_f_vector():
    cycle, two = gb.FlagComplex(nx.cycle_graph(8)), gb.FlagComplex(nx.disjoint_union(*[nx.cycle_graph(4)] * 2))
    assert cycle.f_vector() == two.f_vector()
    assert cycle.is_isomorphic(gb.FlagComplex(igraph.Graph.Ring(8)))
    assert not cycle.is_isomorphic(two)
    with pytest.raises(gb.GraphbuildError, match="compared with a complex"):
        cycle.is_isomorphic(nx.cycle_graph(8))


def test_named_nodes_and_other_forms():
    X = gb.FlagComplex(nx.Graph([("a", "b"), ("b", "c")]))
    assert X.neighbors("b") == ["a", "c"]
    assert X.to_sparse().toarray().tolist() == X.to_igraph().get_adjacency().data == [[0, 1, 0], [1, 0, 1], [0, 1, 0]]
    with pytest.raises(ValueError, match="read-only"):
        X.edges()[0, 0] = 2


def test_a_point_of_a_union_is_found_as_an_array():
    X = gb.TropicalPolytope([[0, 0], [0, 2]]).complex() | gb.TropicalPolytope([[0, 2], [0, 3]]).complex()
    assert [X.index(x) for x in X.coordinates()] == [0, 1, 2, 3]
    assert np.array([0, 7]) not in X and {} not in gb.FlagComplex(nx.path_graph("ab"))


def test_bad_graphs_and_vertices():
    with pytest.raises(gb.GraphbuildError, match="directed"):
        gb.FlagComplex(nx.DiGraph([(0, 1)]))
    with pytest.raises(gb.GraphbuildError, match="none of the 2 vertices"):
        gb.FlagComplex([(0, 1)]).neighbors(-1)
    with pytest.raises(gb.GraphbuildError, match=r"'L1' is none of the 3 vertices .*; its inputs are 'A', 'B'$"):
        gb.min_hull({"A": "[1 0; 0 1]", "B": "[1 0; 0 4]"}, "Q_2").complex().neighbors("L1")
    with pytest.raises(gb.GraphbuildError, match="no path"):
        gb.FlagComplex([], vertex_count=2).shortest_path(0, 1)


@pytest.mark.parametrize(
    "graph", [nx.balanced_tree(3, 3), nx.grid_2d_graph(25, 25), nx.petersen_graph(), nx.empty_graph(5)]
)
def test_layouts_part_the_vertices_and_repeat(graph):
    points = gb.FlagComplex(graph).positions()
    assert len(np.unique(points, axis=0)) == len(graph)
    assert (points == gb.FlagComplex(graph).positions()).all()


def test_an_integer_that_is_a_node_and_another_id_is_refused():
    X = pickle.loads(pickle.dumps(gb.FlagComplex(nx.path_graph([1, 2, 3, 4]))))
    for ask in (X.degree, X.neighbors, X.link, X.attributes, lambda v: X.distance(v, 4), lambda v: X.subcomplex([v])):
        for one in (1, np.int64(1)):
            with pytest.raises(gb.GraphbuildError, match="write '1' for the node"):
                ask(one)
    assert (X.degree("1"), X.degree(X.index("1")), X.neighbors(4), X.shortest_path("2", 4)) == (1, 1, [3], [2, 3, 4])
    assert 1 in X and 4 in X and 5 not in X
    assert gb.FlagComplex(nx.path_graph([10, 20, 30])).neighbors(20) == [10, 30]
    answered_both_ways, part = gb.FlagComplex(nx.path_graph([0, 1, 5])), gb.FlagComplex(nx.path_graph(9)).ball(2, 1)
    assert (answered_both_ways.neighbors(0), answered_both_ways.degree(1)) == ([1], 2)
    for ask in (lambda: 0 in X, lambda: answered_both_ways.neighbors(1), lambda: part.degree(1)):
        with pytest.raises(gb.GraphbuildError, match="node of the graph or an id"):
            ask()


@pytest.mark.parametrize("make", [list, nx.MultiGraph, igraph.Graph])
def test_loops_and_multiple_edges_are_refused(make):
    with pytest.raises(gb.GraphbuildError, match=r"several edges join '0' and '1'.*quotient"):
        gb.FlagComplex(make([(0, 1), (1, 2), (1, 0)]))
    with pytest.raises(gb.GraphbuildError, match="at '1' is a loop"):
        gb.FlagComplex(make([(0, 1), (1, 1)]))
    assert gb.FlagComplex(make([(2, 1), (1, 0)])).f_vector() == (3, 2)


def test_the_entries_of_an_adjacency_matrix_are_edges():
    assert gb.FlagComplex(np.argwhere(nx.to_numpy_array(nx.cycle_graph(5)))).betti_numbers() == (1, 1)


def test_parts_and_unions_keep_the_attributes():
    graph = nx.relabel_nodes(nx.gnp_random_graph(12, 0.4, seed=2), "abcdefghijkl".__getitem__)
    nx.set_edge_attributes(graph, {e: "".join(sorted(e)) for e in graph.edges}, "ends")
    nx.set_node_attributes(graph, {v: ord(v) for v in graph}, "y")
    X = gb.FlagComplex(graph)
    for part in (X.star("c"), X.ball("a", 2).link("a"), X.star("a") | X.star("b"), X.ball("a", 2) & X.star("b")):
        found = part.to_networkx()
        assert found.edges and all(ends == "".join(sorted(e)) for *e, ends in found.edges(data="ends"))
        assert all(y == ord(v) for v, y in found.nodes(data="y"))
    one, other = (gb.FlagComplex(nx.Graph([("a", "b", {"length": x})])) for x in (1, 2))
    assert (one | other).to_networkx().edges["a", "b"] == {"length": 1, "length_2": 2}
    with pytest.raises(gb.GraphbuildError, match="length_2"):
        (one | other).distance("a", "b")


@pytest.mark.parametrize("far", [0, -(2**40), 2**64, -(3**50)])
def test_points_are_told_apart_where_they_agree_modulo_a_word(far):
    X = gb.TropicalPolytope([[0, far, 0], [0, far + 3, 5], [0, far + 4, 1]]).complex()
    for i, (_, x, y) in enumerate(X.vertices()):
        assert X.index([7, x + 7, y + 7]) == i
        assert [0, x + 2**64, y] not in X and [0, x, f"{2 * y + 1}/2"] not in X


def test_one_name_is_not_read_letter_by_letter():
    X = gb.FlagComplex(G := nx.path_graph(13))
    with pytest.raises(gb.GraphbuildError, match="the vertices must be a list, not '12'"):
        X.subcomplex("12")
    for vertices in ({1, 3}, G[2], iter([1, 3]), np.array([1, 3]), ["1", "3"]):
        assert X.subcomplex(vertices).f_vector() == (2,)
