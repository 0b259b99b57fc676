"""Every format that is read. The first that recognises a text reads it, so one that takes any text stands last."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from graphbuild.core.errors import GraphbuildError
from graphbuild.core.limits import check_memory
from graphbuild.formats.format import Document, lazy, starts
from graphbuild.formats.text import check_words
from graphbuild.formats.workbook import check_one_sheet


class Reader(NamedTuple):
    name: str
    recognises: Callable[[Document], object]
    read: Callable[[Document], Any]


def _xml(root: str) -> Callable[[Document], bool]:
    return starts(rf"(?:<\?[^>]*>\s*|<!--(?s:.*?)-->\s*|<!\w[^>]*>\s*|\]>\s*)*+<(?:\w+:)?(?:{root})\b")


def _is_json(document: Document) -> bool:
    is_list = document.starts_with(r'\[\s*[\[{"]') and document.text[-1000:].rstrip().endswith("]")
    return is_list or document.starts_with(r'\{\s*["}]')


def _refuse(fault: str, _: Document) -> None:
    raise GraphbuildError(f"{fault}; graphbuild tree distances gives the distances of a tree")


# Comments may come first, and the line #NEXUS may have been left behind in copying.
is_nexus = starts(r"(?:\[(?:[^][]|\[[^][]*+\])*+\]\s*+)*+(?:#nexus|begin\s+\w+\s*;)")
ALIGNMENTS = [
    Reader("MEGA", starts(r"#mega\b"), lazy("mega:read")),
    Reader("PIR", lazy("sequences.fasta:is_pir"), lazy("sequences.fasta:read_pir")),
    Reader("FASTA", lambda document: document.first_line.startswith(">"), lazy("sequences.fasta:read_fasta")),
    Reader("Clustal", lazy("sequences.blocks:is_clustal"), lazy("sequences.blocks:read_clustal")),
    Reader("Stockholm", lazy("sequences.blocks:is_stockholm"), lazy("sequences.blocks:read_stockholm")),
    Reader("MSF", lazy("sequences.blocks:is_msf"), lazy("sequences.blocks:read_msf")),
    Reader("PHYLIP", lazy("sequences.phylip:is_alignment"), lazy("sequences.phylip:read")),
]
READERS = {
    "graph": [  # these give GraphData
        Reader("GraphML", starts("<"), lazy("complexes.graphml:graph_data")),
        Reader("JSON", starts("{"), lazy("complexes.json_graph:graph_data")),
    ],
    "trees": [  # a list of trees
        Reader("NEXUS", is_nexus, lazy("nexus.trees:read")),
        Reader("PhyloXML", _xml("phyloxml"), lazy("trees.xml_trees:read_phyloxml")),
        Reader("NeXML", _xml("nexml"), lazy("trees.xml_trees:read_nexml")),
        Reader("GraphML", _xml("graphml"), lazy("trees.saved_trees:read_graph")),
        Reader("JSON", _is_json, lazy("trees.saved_trees:read_json")),
        Reader("Newick", lazy("trees.newick:may_be_newick"), lazy("trees.newick:read")),
    ],
    "distances": [  # a DistanceMatrix, or Sequences
        Reader("NEXUS", is_nexus, lazy("nexus.matrices:read")),
        Reader("XML", _xml("nexml|phyloxml"), partial(_refuse, "we read only trees from XML")),
        Reader("Newick", lazy("trees.newick:is_newick"), partial(_refuse, "this is a tree, not distances")),
        *ALIGNMENTS,
        Reader("PLINK", lazy("distances.plink:is_bare"), lazy("distances.plink:read")),
        Reader("PHYLIP", lazy("distances.phylip:has_header"), lazy("distances.phylip:read")),
        Reader("CSV", starts(""), lazy("distances.tables:read")),
    ],
    "matrices": [  # a MatrixFile
        Reader("JSON", starts(r"""[\s\[]*\{\s*["'][^"'\n]*["']\s*:"""), lazy("matrices.json_object:read")),
        Reader("text", starts(""), lazy("matrices.matrix_file:read")),
    ],
}


def _check_size(content: str, text: str) -> None:
    """A short item of a text becomes an object of a hundred times its size."""
    if content == "trees":
        check_memory(sum(map(text.count, ",(<")), 200, "nodes of trees", "thin the trees out")
    elif content != "graph":
        step = 509 if len(text) > 2**24 else 1  # an even sample will do
        check_memory(step * text[::step].count("\n"), 150, "lines" + " or so" * (step > 1))
    if content == "matrices":
        check_words(text, 160, "entries")


def parse(content: str, document: Document, refusal: str = "this is not a graph in {}") -> Any:
    """The content is a key of ``READERS``. The refusal gets the names of the formats."""
    _check_size(content, document.text)
    if content != "matrices":
        check_one_sheet(document.text)
    if document.starts_with(r"##fileformat=VCF|#CHROM\s+POS\s"):
        raise GraphbuildError("this is a VCF of variants; make an alignment of it, or distances with plink --distance")
    for reader in READERS[content]:
        if reader.recognises(document):
            return reader.read(document)
    raise GraphbuildError(refusal.format(" or ".join(sorted((x.name for x in READERS[content]), key=str.lower))))
