"""Trees in PhyloXML and NeXML: their shapes, names, lengths and supports."""

from xml.etree.ElementTree import Element, ParseError, fromstring

from graphbuild.core.errors import GraphbuildError, located, quoted
from graphbuild.core.numbers import Number, exact
from graphbuild.formats.format import Document
from graphbuild.formats.xml_checks import check_xml
from graphbuild.trees.annotations import add_confidences
from graphbuild.trees.labels import inner_label
from graphbuild.trees.newick import NETWORK, Nodes
from graphbuild.trees.tree import Tree

_NAMES = (
    "name", "taxonomy/scientific_name", "taxonomy/code", "taxonomy/common_name",
    "sequence/name", "sequence/symbol", "sequence/accession", "taxonomy/id",
)  # fmt: skip
_SUPPORT = (":has_Support_Value", ":CDAO_0000214")  # one property of an edge in NeXML, by name and by number


def _parsed(document: Document) -> Element:
    """The elements, without the namespace of the root in their tags."""
    check_xml(text := document.text.lstrip())
    try:
        root = fromstring(text)
    except ParseError as error:
        raise GraphbuildError(f"broken XML ({error})") from None
    spaces = {"".join(element.tag.partition("}")[:2]) for element in (root, *root) if "}" in element.tag}
    for element in root.iter():
        space, brace, tag = element.tag.partition("}")
        if space + brace in spaces:
            element.tag = tag
    return root


def _length(text: str | None, node: str | None) -> Number | None:
    with located(f"the length of the branch above {quoted(node) if node else 'a node'}"):
        return exact(text.strip()) if text and text.strip() else None


def read_phyloxml(document: Document) -> list[Tree]:
    trees: list[Tree] = []
    for phylogeny in _parsed(document).findall("phylogeny[clade]"):
        if len(roots := phylogeny.findall("clade")) > 1:
            raise GraphbuildError(f"tree {len(trees) + 1} has {len(roots)} outermost clades, but a tree has one")
        if phylogeny.find("clade_relation[@type='network_connection']") is not None:
            raise GraphbuildError(f"tree {len(trees) + 1} has a network_connection, {NETWORK}")
        nodes, todo, confidences = Nodes(), [(roots[0], -1)], {}
        while todo:
            clade, parent = todo.pop()
            v, children = nodes.add(parent), clade.findall("clade")
            name = next(filter(None, (" ".join(clade.findtext(path, "").split()) for path in _NAMES)), None)
            if children and (found := clade.findall("confidence")):
                confidences[v] = [(x.get("type"), x.text.strip()) for x in found if x.text]
            nodes.labels[v] = name
            nodes.lengths[v] = _length(clade.findtext("branch_length") or clade.get("branch_length"), name)
            todo += ((child, v) for child in reversed(children))
        add_confidences(nodes, confidences)
        trees.append(Tree._in_preorder(nodes))
        trees[-1].name = phylogeny.findtext("name", "").strip() or None
    return trees


def read_nexml(document: Document) -> list[Tree]:
    root, trees = _parsed(document), list[Tree]()
    for network in root.findall("trees/network"):
        raise GraphbuildError(f"{quoted(network.get('id'))} is a network, and we read only trees; save those alone")
    otus = {otu.get("id"): otu.get("label") for otu in root.iterfind("otus/otu")}
    for element in root.iterfind("trees/tree"):
        with located(f"tree {len(trees) + 1}"):
            trees.append(_nexml_tree(element, otus))
        trees[-1].name = element.get("label")
    return trees


def _nexml_tree(tree: Element, otus: dict[str | None, str | None]) -> Tree:
    nodes, elements = Nodes(), tree.findall("node")
    places = {node.get("id"): nodes.add(-1) for node in elements}
    supports: dict[int, list[str]] = {}
    for edge in (*tree.iterfind("edge"), *tree.iterfind("rootedge")):
        source, target = edge.get("source"), edge.get("target")
        for end in [target] if edge.tag == "rootedge" else [source, target]:
            if end not in places:
                raise GraphbuildError(f"the edge {quoted(edge.get('id'))} ends at {quoted(end)}, which is not a node")
        if nodes.parents[v := places[target]] >= 0:
            raise GraphbuildError(f"two edges lead to the node {quoted(target)}, {NETWORK}")
        nodes.parents[v] = -1 if edge.tag == "rootedge" else places[source]
        nodes.lengths[v] = _length(edge.get("length"), target)
        remarks = (x for x in (edge, *edge.iterfind("meta")) if x.get("property", "").endswith(_SUPPORT))
        supports[v] = [x.get("content", "") for x in remarks]
    inner = set(nodes.parents)
    for v, node in enumerate(elements):
        if (otu := node.get("otu")) is not None and otu not in otus:
            raise GraphbuildError(f"the node {quoted(node.get('id'))} names the OTU {quoted(otu)}, which is not listed")
        own, taxon = node.get("label"), otus[otu] if otu else None
        given = None if own == node.get("id") else own  # Biopython labels each node by its id
        if v in inner:
            nodes.labels[v] = inner_label(given or taxon or (own and otu), supports.get(v, ()))
        else:
            nodes.labels[v] = taxon or given or otu or own or None
    return Tree._of(nodes)
