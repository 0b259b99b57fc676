"""Flag complexes to and from networkx, igraph and scipy, which are imported on request."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from graphbuild.complexes.vertices import Columns, ListedVertices, Vertices, rows_of
from graphbuild.core.errors import GraphbuildError, quoted
from graphbuild.core.limits import check_limit, check_memory
from graphbuild.core.numbers import Array, whole_number
from graphbuild.core.progress import tracked
from graphbuild.notation.grids import as_list

if TYPE_CHECKING:
    import igraph
    import networkx

# A graph of networkx or igraph, or a list of edges as pairs of vertices.
GraphLike: TypeAlias = "networkx.Graph | igraph.Graph | Iterable[Iterable[object]]"


def surplus_edge(vertices: Vertices, pairs: Array) -> str | None:
    """A loop or a repeated edge in words, if there is one."""
    u, v = np.sort(pairs, axis=1).T
    keys = np.sort(v << 32 | u)
    if len(loops := u[u == v]):
        return f"an edge at {quoted(vertices.name(int(loops[0])))} is a loop"
    if len(repeats := keys[1:][keys[1:] == keys[:-1]]):
        high, low = divmod(int(repeats[0]), 2**32)
        return f"several edges join {quoted(vertices.name(low))} and {quoted(vertices.name(high))}"
    return None


def sorted_edges(pairs: Array, columns: Columns) -> tuple[Array, Columns]:
    """In the order of simplices, with their attributes."""
    pairs = np.sort(pairs, axis=1)
    order = np.argsort(pairs[:, 1] << 32 | pairs[:, 0], kind="stable")
    return pairs[order].astype(np.int32), {key: [x[e] for e in order.tolist()] for key, x in columns.items()}


def read_graph(graph: Any, count: int | None) -> tuple[Vertices, Array, Columns]:
    if hasattr(graph, "is_directed") and graph.is_directed():
        raise GraphbuildError(
            "the graph is directed, but a flag complex needs an undirected one; give its to_undirected() (in igraph, "
            "as_undirected())"
        )
    if hasattr(graph, "get_edgelist"):
        attributes, columns = ({key: items[key] for key in items.attributes()} for items in (graph.vs, graph.es))
        vertices = Vertices(graph.vcount(), attributes=attributes, properties={k: graph[k] for k in graph.attributes()})
        edges, remedy = graph.get_edgelist(), "call simplify() first"
    elif hasattr(graph, "adjacency"):
        (vertices, edges, columns), remedy = _from_networkx(graph), "give networkx.Graph(G) without its selfloop_edges"
    else:
        (vertices, edges), columns, remedy = _from_list(graph, count), {}, "list each other edge once"
    pairs = np.array(edges, dtype=np.int64).reshape(-1, 2)
    if fault := surplus_edge(vertices, pairs):
        raise GraphbuildError(
            f"{fault}, but a flag complex has no loops or multiple edges; to drop them, {remedy}; "
            "a quotient by a group has its own betti_numbers and f_vector"
        )
    vertices.has_given_positions = True
    return vertices, *sorted_edges(pairs, columns)


def _from_networkx(graph: Any) -> tuple[Vertices, Any, Columns]:
    nodes, edges, properties = list(graph), list(graph.edges(data=True)), {str(k): x for k, x in graph.graph.items()}

    def columns(rows: Sequence[Mapping[Any, Any]], domain: str) -> Columns:
        name = f"{domain}_default"  # where networkx leaves the defaults of GraphML
        default = properties.pop(name) if isinstance(properties.get(name), dict) else {}
        keys = dict.fromkeys(key for row in (*rows, default) for key in row)
        return {str(key): [row.get(key, default.get(key)) for row in rows] for key in keys}

    if all(type(node) is int or isinstance(node, np.integer) for node in nodes):
        nodes.sort()  # so that the nodes 0, 1, ... are their own ids
    ids = {node: i for i, node in enumerate(nodes)}
    attributes, of_edges = columns([graph.nodes[v] for v in nodes], "node"), columns([e[2] for e in edges], "edge")
    vertices = ListedVertices(nodes, attributes=attributes, properties=properties)
    return vertices, [(ids[u], ids[v]) for u, v, _ in edges], of_edges


def _from_list(graph: Any, count: int | None) -> tuple[Vertices, Any]:
    edges = [edge if type(edge) is tuple else as_list(edge, "an edge") for edge in as_list(graph, "the edges")]
    for edge in edges:
        if len(edge) != 2:
            raise GraphbuildError(f"an edge has two ends, unlike {quoted(list(edge))}")
    ends = [v if type(v) is int and v >= 0 else whole_number(v, "id of a vertex") for edge in edges for v in edge]
    needed = 1 + max(ends, default=-1)
    count = needed if count is None else whole_number(count, "vertex count", least=needed)
    check_limit("vertices", count, "the graph has {} vertices")
    u, v = (pairs := np.array(ends, dtype=np.int64).reshape(-1, 2)).T
    arcs = np.sort(u << 32 | v)
    is_adjacency_matrix = np.diff(arcs).all() and np.array_equal(arcs, np.sort(v << 32 | u))
    return Vertices(count), pairs[u <= v] if is_adjacency_matrix else pairs


def bare_igraph(count: int, edges: Array) -> Any:
    import igraph

    graph = igraph.Graph(count)
    if len(edges):
        graph.add_edges(edges.astype(np.int64))  # three times as fast as passing them to Graph
    return graph


def to_igraph(vertices: Vertices, edges: Array, edge_attributes: Columns) -> Any:
    graph = bare_igraph(vertices.count, edges)
    for key, value in vertices.properties.items():
        graph[key] = value
    for key, values in vertices.columns(np.arange(vertices.count)).items():
        graph.vs[key] = values
    if vertices.names is not None and "label" in vertices.attributes and "name" not in vertices.attributes:
        graph.vs["name"] = list(vertices.names)
    for key, values in edge_attributes.items():
        graph.es[key] = values
    return graph


def to_networkx(vertices: Vertices, edges: Array, edge_attributes: Columns, is_multigraph: bool = False) -> Any:
    import networkx

    graph, n = networkx.MultiGraph() if is_multigraph else networkx.Graph(), vertices.count
    each = 700 + vertices.whole.node_bytes() + 250 * len(edges) // max(n, 1)
    check_memory(n, each, "vertices with their edges in networkx", "use to_igraph or to_sparse")
    graph.graph.update(vertices.properties)
    nodes, columns = list(tracked(vertices.nodes(range(n)), "vertices", n)), vertices.columns(np.arange(n))
    graph.add_nodes_from(zip(nodes, rows_of(columns, n), strict=True))
    rows = zip(edges.tolist(), rows_of(edge_attributes, len(edges)), strict=True)
    graph.add_edges_from((nodes[u], nodes[v], row) for (u, v), row in rows)
    return graph


def adjacency_arrays(count: int, edges: Array) -> tuple[Array, Array]:
    u, v = edges.T.astype(np.int64)
    arcs = np.sort(np.concatenate([u << 32 | v, v << 32 | u]))
    return np.searchsorted(arcs, np.arange(count + 1) << 32), (arcs % 2**32).astype(np.int32)


def to_sparse(offsets: Array, neighbors: Array) -> Any:
    from scipy.sparse import csr_array

    # Powers of the matrix count walks, so its entries get all the room that scipy offers.
    ones, n = np.ones(len(neighbors), dtype=np.int64), len(offsets) - 1
    return csr_array((ones, neighbors, offsets), shape=(n, n), copy=True)
