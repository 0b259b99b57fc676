"""A tree that we wrote as a graph, in GraphML or JSON, and the tree of a jplace file."""

import math
import re
from typing import Any

import numpy as np

from graphbuild.complexes.paths import exact_lengths
from graphbuild.core.errors import GraphbuildError, located
from graphbuild.core.numbers import exact
from graphbuild.formats.complexes.resaved import reordered
from graphbuild.formats.format import SIGNATURE, Document
from graphbuild.formats.table import parse
from graphbuild.formats.text import load_json
from graphbuild.trees.newick import Nodes
from graphbuild.trees.tree import Tree


def read_graph(document: Document) -> list[Tree]:
    """The nodes are named by their numbers in preorder, so each edge leads from the lesser to its child."""
    data = parse("graph", document)
    n, graph, keys = len(data.names), data.graph, data.nodes.keys()
    is_ours = graph.get("format") == SIGNATURE or {"x", "y"} <= keys
    has_labels = data.nodes.get("label") not in (None, data.names) and not keys & {"inputs", "basis", "coordinates"}
    if is_numbered := data.is_numbered():
        data.sort()
    parents, children = np.sort(data.ends, axis=1).T
    order = np.argsort(children)
    if not (is_ours and has_labels and is_numbered and children[order].tolist() == list(range(1, n))):
        raise GraphbuildError(
            "this graph is not a tree as we save one; write a tree as Newick with -o FILE.nwk, "
            "also that of a tight span, or of a hull or membrane for d = 2"
        )
    edges = {"length": [None] * (n - 1), "ray": [None] * (n - 1)} | reordered(data.edges, order)
    lengths = exact_lengths({key: [graph.get(f"root_{key}")] for key in ("length", "exact_length")})
    lengths += [math.inf if is_ray else x for x, is_ray in zip(exact_lengths(edges), edges["ray"], strict=True)]
    labels = [None if label in (None, "") else str(label) for label in data.nodes["label"]]
    preamble, *comments = map(_comments, [graph.get("comment"), *data.nodes.get("comment", [None] * n)])
    nodes = Nodes([-1, *parents[order].tolist()], list(map(_length, range(n), lengths)), labels, comments, preamble)
    tree = Tree._of(nodes)
    tree.name = str(graph.get("tree_name", "")) or None
    return [tree]


def _length(v: int, x: Any) -> Any:
    if isinstance(x, float) and x != -math.inf:
        return repr(x) if math.isfinite(x) else x if x == math.inf else None
    with located(f"the length of the branch above the node '{v}'"):
        return None if x is None else exact(x)


def _comments(text: object) -> tuple[str, ...]:
    """They were joined by spaces. One that means something begins with &, or is a number after such a one."""
    return tuple(re.split(r" (?=&)|(?<=[^\sWw]) (?=[0-9./]+$)", text)) if text and isinstance(text, str) else ()


def read_json(document: Document) -> list[Tree]:
    saved = load_json(document.text) if document.starts_with("{") else {}
    if "placements" in saved and isinstance(saved.get("tree"), str):
        return [Tree(saved["tree"])]
    if saved.get("format") != SIGNATURE or "vertices" not in saved:
        raise GraphbuildError("this is JSON, but neither a tree that we saved nor jplace; save it as Newick or NEXUS")
    return read_graph(document)
