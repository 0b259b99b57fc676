"""Files of trees in Newick. The notation itself belongs to the tree."""

import re

from graphbuild.core.errors import GraphbuildError, quoted
from graphbuild.formats.format import Document
from graphbuild.trees.newick import parse_one, place
from graphbuild.trees.tree import Tree

# Between trees there may be comments, and the counts of PHYLIP and PAML. A name may stand before a tree on its line.
_LEAD = re.compile(
    r"(?:\s*+(?:(?:#|//(?! *end))[^\n]*|[0-9][0-9 \t]*+(?=\n\s*[(\[])))*+\s*+"
    r"(?:([^\s()\[\],:;'=]++)(?:[ \t]*+[=:]|[ \t])[ \t]*+(?=\((?:[^\n,]*+,|[^;]*+;)))?"
)


def may_be_newick(document: Document) -> object:
    if document.starts_with(r"<\?xml|>|#mega|# ?STOCKHOLM|CLUSTAL"):
        return False
    return "(" in document.text or re.fullmatch(r"\s*+(?:(?:[^;,:\n]++:[^;,\n]++,)*+[^;,\n]++;\s*+)++", document.text)


def read(document: Document) -> list[Tree]:
    text, position, trees = document.text, 0, list[Tree]()
    while lead := _LEAD.match(text, position):
        if trees and text.startswith("//", lead.end()):  # PAML's end of the file
            is_counted = document.starts_with(rf"[0-9]+[ \t]+{len(trees)}\s")
            if not is_counted and re.compile(r"\([^(,;]*+,[^;]*\)").search(text, lead.end()):
                raise GraphbuildError(
                    f"{place(text, lead.end())}: this line may end the trees, as in PAML, but more follow; "
                    "delete either the line or what follows it"
                )
            break
        if (found := parse_one(text, lead.end())) is None:
            break
        if trees and trees[-1].name and not lead[1] and text[position - 1] != ";":
            raise GraphbuildError(
                f"{place(text, position)}: this may be a title or a tree; delete it, or end it with ;"
            )
        trees.append(Tree._in_preorder(found[0]))
        trees[-1].name, start, position = lead[1], lead.end(), found[1]
    last = trees[-1].labels if trees and len(trees[0].labels) > 1 else ()
    if len(last) == 1 and not any(last[0] in tree.labels for tree in trees[:-1]):
        raise GraphbuildError(
            f"{place(text, start)}: {quoted(last[0])} may be a remark or a tree of one leaf; "
            "delete it, or put it in round brackets"
        )
    return trees


def is_newick(document: Document) -> object:
    return document.first_line.startswith(("(", "[&")) and re.search(r"\)[^,;()]*;\s*$", document.text[-1000:])
