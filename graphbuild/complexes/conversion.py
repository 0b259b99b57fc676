"""Flag complexes to and from networkx, igraph and scipy, which are imported on request."""

from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np

from graphbuild.complexes.vertices import ListedVertices, Vertices
from graphbuild.core.errors import GraphbuildError, needs, quoted, warn
from graphbuild.core.limits import check_limit
from graphbuild.core.numbers import whole_number
from graphbuild.core.progress import tracked
from graphbuild.notation.grids import as_list

if TYPE_CHECKING:
    from graphbuild.complexes.flag_complex import FlagComplex


def read_graph(graph: Any, count: int | None) -> tuple[Vertices, Any]:
    if hasattr(graph, "is_directed") and graph.is_directed():
        raise GraphbuildError("the graph is directed, but a flag complex needs an undirected one")
    if hasattr(graph, "get_edgelist"):
        attributes = {key: graph.vs[key] for key in graph.vs.attributes()}
        return Vertices(graph.vcount(), attributes=attributes), graph.get_edgelist()
    if hasattr(graph, "adjacency"):
        nodes = list(graph)
        if all(type(node) is int for node in nodes):
            nodes.sort()  # so that the nodes 0, 1, ... are their own ids
        if clash := [(node, i) for i, node in enumerate(nodes) if isinstance(node, Integral) and node != i]:
            warn("integers are ids here: the node {0} has the id {1}, and is also found as '{0}'".format(*clash[0]))
        ids = {node: i for i, node in enumerate(nodes)}
        keys = dict.fromkeys(key for node in nodes for key in graph.nodes[node])
        attributes = {str(key): [graph.nodes[node].get(key) for node in nodes] for key in keys}
        return ListedVertices(nodes, attributes=attributes), [(ids[u], ids[v]) for u, v in graph.edges()]
    edges = [as_list(edge, "an edge") for edge in as_list(graph, "the edges")]
    for edge in edges:
        if len(edge) != 2:
            raise GraphbuildError(f"an edge has two ends, unlike {quoted(edge)}")
    needed = 1 + max((whole_number(v, "id of a vertex") for edge in edges for v in edge), default=-1)
    count = needed if count is None else whole_number(count, "vertex count", least=needed)
    check_limit("vertices", count, "the graph has {} vertices")
    return Vertices(count), edges


def bare_igraph(X: "FlagComplex") -> Any:
    import igraph

    graph = igraph.Graph(len(X))
    if len(X._edges):
        graph.add_edges(X._edges.astype(np.int64))  # three times as fast as passing them to Graph
    return graph


def to_igraph(X: "FlagComplex") -> Any:
    graph = bare_igraph(X)
    for key, value in X._vertices.properties.items():
        graph[key] = value
    for key, values in X._vertices.columns(np.arange(len(X))).items():
        graph.vs[key] = values
    for key, values in X._edge_attributes.items():
        graph.es[key] = values
    return graph


def to_networkx(X: "FlagComplex") -> Any:
    import networkx

    def row(columns: dict[str, list[Any]], i: int) -> dict[str, Any]:
        return {key: values[i] for key, values in columns.items() if values[i] is not None}

    graph = networkx.Graph()
    graph.graph.update(X._vertices.properties)
    nodes, columns = list(tracked(X, "vertices", len(X))), X._vertices.columns(np.arange(len(X)))
    graph.add_nodes_from((node, row(columns, i)) for i, node in enumerate(nodes))
    edges = enumerate(X._edges.tolist())
    graph.add_edges_from((nodes[u], nodes[v], row(X._edge_attributes, e)) for e, (u, v) in edges)
    return graph


def to_sparse(X: "FlagComplex") -> Any:
    with needs("scipy"):
        from scipy.sparse import csr_array

    offsets, neighbors = X._adjacency
    # Powers of the matrix count walks, so its entries get all the room that scipy offers.
    ones = np.ones(len(neighbors), dtype=np.int64)
    return csr_array((ones, neighbors, offsets), shape=(len(X), len(X)), copy=True)
