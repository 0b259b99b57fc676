"""Trees, distances and alignments of scikit-bio, Biopython and DendroPy, known by their attributes alone."""

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Protocol, SupportsFloat, TypeAlias

from graphbuild.core.errors import GraphbuildError, located
from graphbuild.core.limits import check_limit
from graphbuild.core.numbers import Number, exact
from graphbuild.notation.grids import read_labels
from graphbuild.trees.annotations import Annotation, add_confidences
from graphbuild.trees.newick import NETWORK, Nodes
from graphbuild.trees.weights import weight_comments


class Foreign(Protocol):
    """An object of another package, which is recognised by its attributes."""


# An integer, a fraction, a float, or a text such as "0.25" or "1/4".
NumberLike: TypeAlias = SupportsFloat | str
# A dictionary from names to aligned sequences; a TabularMSA of scikit-bio; a CharacterMatrix of DendroPy; or a
# MultipleSeqAlignment, an Alignment or any number of SeqRecords of Biopython.
AlignmentLike: TypeAlias = Mapping[str, str] | Foreign

# The children of a node, its length and name, its supports with their types, and its comments.
_Reading: TypeAlias = tuple[Sequence[Any], Any, Any, Sequence[tuple[str | None, Any]], Sequence[Any]]


def _has(thing: object, *names: str) -> bool:
    return all(hasattr(thing, name) for name in names)


def _skbio_node(node: Any) -> _Reading:
    return node.children, node.length, node.name, [(None, getattr(node, "support", None))], []


def _biopython_node(clade: Any) -> _Reading:
    if not hasattr(clade, "confidences"):
        comments = [getattr(clade, "comment", None)]
        return clade.clades, clade.branch_length, clade.name, [(None, clade.confidence)], comments
    named = [clade.name, *(x.scientific_name or x.code for x in clade.taxonomies), *(x.name for x in clade.sequences)]
    supports = [(x.type, x.value) for x in clade.confidences]
    return clade.clades, clade.branch_length, next(filter(None, named), None), supports, []


def _dendropy_node(node: Any) -> _Reading:
    pairs = [f"{x.name}={x.value}" for part in (node, node.edge) if part.has_annotations for x in part.annotations]
    supports = [f"&{x}" for x in pairs if Annotation("&", x).as_support()]
    name = node.edge.label if node.taxon is None and node.label is None and node.child_nodes() else node.label
    name = name if node.taxon is None else node.taxon.label
    return node.child_nodes(), node.edge.length, name, [], [*node.comments, *supports]


def foreign_root(tree: Any) -> tuple[Any, Callable[[Any], _Reading]] | None:
    if _has(tree, "children", "length", "name"):
        return tree, _skbio_node
    if _has(root := getattr(tree, "root", None), "clades", "branch_length"):  # a clade is its own root
        return root, _biopython_node
    if _has(root := getattr(tree, "seed_node", tree), "child_nodes", "edge", "taxon"):
        return root, _dendropy_node
    return None


def read_length(x: Any) -> Number | None:
    if isinstance(x, float) and x > -math.inf:
        return float(x)
    return None if x is None else exact(x)


def foreign_nodes(tree: object) -> Nodes:
    if (found := foreign_root(tree)) is None:
        raise GraphbuildError(
            f"a tree is Newick text, or a tree of scikit-bio, Biopython or DendroPy, not an object of {type(tree)}"
        )
    nodes, todo, read = Nodes(), [(found[0], -1)], found[1]
    confidences = {}
    while todo:
        node, parent = todo.pop()
        (children, length, name, supports, comments), v = read(node), nodes.add(parent)
        if children:
            confidences[v] = [(kind, str(x).removesuffix(".0")) for kind, x in supports if x is not None]
        with located("a branch length"):
            nodes.lengths[v], nodes.labels[v] = read_length(length), None if name is None else str(name) or None
        nodes.comments[v] = _comments(comments)
        todo += ((child, v) for child in reversed(children))
    add_confidences(nodes, confidences)
    if hybrid := "#" in "".join(filter(None, nodes.labels)) and nodes.hybrid():
        raise GraphbuildError(f"{hybrid} marks a hybrid, {NETWORK}")
    if (weight := getattr(tree, "weight", None)) not in (None, 1):
        nodes.preamble = (f"&W {weight}",)
    else:  # DendroPy leaves it a comment unless it is told to store weights
        nodes.preamble = weight_comments(_comments(getattr(tree, "comments", ())))
    nodes.find_weight()
    return nodes


def _comments(given: Iterable[Any]) -> tuple[str, ...]:
    """Those that can stand in Newick. Biopython keeps the brackets round the comments of NEXUS."""
    return tuple(x for text in given if isinstance(text, str) for x in re.split(r"[][]", text) if x)


def foreign_distances(matrix: Any) -> tuple[Sequence[Any] | None, Any]:
    """The labels and the square or condensed distances. An object of another kind has no labels, and stays."""
    if _has(matrix, "ids", "data") and not callable(matrix.ids):  # as it is in a masked array
        return matrix.ids, matrix.data
    if _has(matrix, "names", "matrix"):
        names, rows = matrix.names, matrix.matrix
        check_limit("taxa", len(names), "there are {} taxa")
        return names, [[*row, *(below[i] for below in rows[i + 1 :])] for i, row in enumerate(rows)]
    if _has(matrix, "taxon_iter", "patristic_distance"):
        measured = set(matrix.taxon_iter())
        taxa = [taxon for taxon in matrix.taxon_namespace if taxon in measured]
        check_limit("taxa", len(taxa), "there are {} taxa")
        return [taxon.label for taxon in taxa], [[matrix.patristic_distance(a, b) for b in taxa] for a in taxa]
    return None, matrix


def as_sequences(alignment: Any) -> dict[str, str]:
    """The letters by name, from a dictionary, an alignment of another package, or any number of its records."""
    pairs: list[tuple[Any, Any]]
    if _has(alignment, "taxon_namespace", "items"):
        pairs = [(taxon.label, row.symbols_as_string()) for taxon, row in alignment.items()]
    elif isinstance(alignment, Mapping):
        pairs = list(alignment.items())
    elif _has(alignment, "sequences", "coordinates"):  # Biopython's newer class keeps the gaps apart
        pairs = [(getattr(x, "id", f"t{k + 1}"), alignment[k]) for k, x in enumerate(alignment.sequences)]
    elif _has(alignment, "index", "iter_positions"):
        is_numbered = list(alignment.index) == list(range(len(alignment)))
        keyed = enumerate(zip(alignment.index, alignment, strict=True), 1)
        pairs = [((x.metadata.get("id") or f"t{k}") if is_numbered else key, x) for k, (key, x) in keyed]
    else:
        records = list(alignment) if isinstance(alignment, Iterable) else [alignment]
        pairs = [(getattr(x, "id", None) or getattr(x, "metadata", {}).get("id"), x) for x in records]
        if any(name is None for name, _ in pairs):
            raise GraphbuildError(
                "the sequences must be a dictionary by names, or an alignment of scikit-bio, Biopython or DendroPy, "
                f"not a {type(alignment).__name__}"
            )
    with located("the taxa"):
        names = read_labels([name for name, _ in pairs], len(pairs), "t")
    return {name: _letters(getattr(x, "seq", x)) for name, (_, x) in zip(names, pairs, strict=True)}


def _letters(sequence: Any) -> str:
    if isinstance(sequence, bytes):
        return sequence.decode("latin-1")
    letters = "".join(map(str, sequence)) if isinstance(sequence, list | tuple) else str(sequence)
    return letters.replace(".", "-") if hasattr(sequence, "gap_chars") else letters  # both are gaps in scikit-bio
