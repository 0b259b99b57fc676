"""The trees of a NEXUS file."""

import re
from collections.abc import Collection, Container, Iterator, Sequence
from itertools import chain, filterfalse

from graphbuild.core.errors import GraphbuildError, listed, quoted
from graphbuild.formats.format import Document
from graphbuild.formats.nexus.blocks import CHARACTERS, Block, Command, Word, blocks
from graphbuild.formats.nexus.matrices import rows_of
from graphbuild.trees.labels import folded, is_support, spelling
from graphbuild.trees.newick import NETWORK, format_newick, newick_label
from graphbuild.trees.tree import Tree
from graphbuild.trees.weights import AT_END, with_preamble


def read(document: Document) -> list[Tree]:
    found, cases = blocks(document.text), _Cases()
    trees = [tree for block in found if block.kind in ("trees", "tree") for tree in _trees(block, cases)]
    if not trees and any(block.kind in ("network", "networks") for block in found):
        raise GraphbuildError(f"the file has a NETWORKS block and no tree, {NETWORK}")
    return trees


class _Cases:
    """A taxon is spelled as in its list, or else as at first. Two cases in one list or one tree are two taxa."""

    def __init__(self) -> None:
        self._first, self._own = dict[str, str](), set[str]()
        self._unfolded: list[Collection[str]] = []  # until a new name turns up, as in few files

    def declare(self, names: Collection[str]) -> None:
        self._own.update(names)
        self._unfolded.append(names)

    def changes(self, names: Collection[str]) -> dict[str, str]:
        if not self._own:
            self.declare(names)
            return {}
        if not (new := list(filterfalse(self._own.__contains__, names))):
            return {}
        self._first.update((folded(name), name) for some in self._unfolded for name in some)
        changed, given, self._unfolded = {}, set(names), []
        for name in new:
            known = self._first.setdefault(folded(name), name)
            if known in given or spelling(known) == spelling(name):
                self._own.add(name)
            else:
                changed[name] = known
        return changed


def _trees(block: Block, cases: _Cases) -> list[Tree]:
    cases.declare(block.known_taxa())
    trees, table = list[tuple[Tree, set[str], dict[str, str]]](), dict[str, str]()
    unused = set[str]()  # the names in the table that have been no leaf so far
    for command in block.commands:
        if command.name == "translate":
            table = _translation(command)
            changed = cases.changes(table.values())
            table = {key: changed.get(name, name) for key, name in table.items()}
            cases.declare(table)
            unused = set(table.values())
            table = {name: name for name in unused} | table
        elif (nodes := command.tree) is not None:
            inner = set(nodes.parents)
            leaves = {v: label for v, label in enumerate(nodes.labels) if v not in inner and label is not None}
            untranslated = list(filterfalse(table.__contains__, leaves.values()))
            if untranslated and (changed := cases.changes(leaves.values())):
                leaves = {v: changed.get(label, label) for v, label in leaves.items()}
            if strays := list(filter(str.isdigit, untranslated)):
                names = _taxa(block)
                unused = unused if table else set(names).difference(*(tree.taxa() for tree, _, _ in trees))
                table = {str(k): name for k, name in enumerate(names, 1)} | {name: name for name in names} | table
                if table and (strays := [x for x in strays if x not in table]):
                    raise GraphbuildError(
                        f"tree {len(trees) + 1}: the file gives no name for the leaves {listed(strays)}; "
                        "add them to the translate table"
                    )
            for v, label in leaves.items():
                nodes.labels[v] = table.get(label, label)
            if unused:
                unused.difference_update(map(table.get, leaves.values()))
            trees.append((tree := Tree._in_preorder(nodes), unused, table))
            tree.name = str(command.words[-1]) if command.words else None
        elif command.name in ("tree", "utree"):
            raise GraphbuildError(f"the sign = is missing in the tree {quoted(' '.join(command.words), 30)}")
    return [_with_ancestors(tree, unused, table) if unused else tree for tree, unused, table in trees]


def _with_ancestors(tree: Tree, unused: set[str], table: dict[str, str]) -> Tree:
    """The key of a taxon that is no leaf of any tree names an inner node. Any other number there is a support."""
    spare = {key: name for key, name in table.items() if name in unused}
    labels = {v: label for v in set(tree.parents) - {-1} if (label := tree.labels[v])}
    keys = [label for label in labels.values() if label in spare and is_support(label)]
    if keys and (len(set(keys)) < len(keys) or any(is_support(x) and x not in spare for x in labels.values())):
        raise GraphbuildError(
            f"in the tree {quoted(tree.name)}, the inner label {keys[0]} may be a support, or the key of "
            f"{quoted(spare[keys[0]])} in the translate table; take that entry out, or write the name in the tree"
        )
    return tree._with_labels(spare.get(labels.get(v, ""), x) for v, x in enumerate(tree.labels))


def _taxa(block: Block) -> list[str]:
    """Without a TAXA block, the rows of a DATA block number the taxa."""
    data = next((x for x in block.back(*CHARACTERS) if x.words("matrix")), None)
    return block.taxa() or (rows_of(data).names if data else [])


def _translation(command: Command) -> dict[str, str]:
    """Commas part the entries, so that a name may have spaces. Some programs leave the commas out."""
    entries: list[list[str]] = [[]]
    for word in command.tokens:
        if word == "," and not isinstance(word, Word):
            entries.append([])
        else:
            entries[-1].append(str(word))
    pairs = []
    for words in filter(None, entries):
        is_run = len(words) > 3 and (len(entries) == 1 or all(map(str.isdigit, words[::2])))
        pairs += [words[k : k + 2] for k in range(0, len(words), 2)] if is_run else [words]
    table = {key: " ".join(name) for key, *name in pairs}
    if len(table) < len(pairs) or any(len(pair) < 2 for pair in pairs):
        raise GraphbuildError("the translate table must have pairs of a distinct key and one name")
    return table


def _word(name: str, spaced: Container[str] = ()) -> str:
    """NEXUS has more signs of punctuation than Newick."""
    word = newick_label(name, spaced)
    return f"'{word}'" if word == name and re.search("[-+*/<>`]", name) else word


def write(trees: Sequence[Tree]) -> Iterator[str]:
    """Trees on one set of taxa call them by number, so that no reader can take a name for one.

    Other trees have no table, since ape would give each of them every taxon in it.
    """
    taxa = list(filter(None, dict.fromkeys(chain.from_iterable(tree.taxa() for tree in trees))))
    spaced = {name for name in taxa if " " in name}
    words = {name: _word(name, spaced) for name in taxa}

    def word(label: str | None, others: Container[str]) -> str:
        """A support such as 95/100 stays bare, as the programs that read supports expect."""
        return (
            "" if label is None else words.get(label) or (newick_label if is_support(label) else _word)(label, others)
        )

    yield "#NEXUS\n"
    if taxa:
        yield f"\nBEGIN TAXA;\n\tDIMENSIONS NTAX={len(taxa)};\n\tTAXLABELS\n"
        yield from (f"\t\t{name}\n" for name in words.values())
        yield "\t;\nEND;\n"
    yield "\nBEGIN TREES;\n"
    numbers = {name: str(k) for k, name in enumerate(taxa, 1)}
    if has_table := all(len(tree.leaves()) == len(set(tree.taxa()) - {None, ""}) == len(taxa) for tree in trees):
        yield "\tTRANSLATE\n" + ",\n".join(f"\t\t{k} {words[name]}" for name, k in numbers.items()) + "\n\t;\n"
    for k, tree in enumerate(trees, 1):
        pairs = zip(tree.labels, tree._is_leaf, strict=True)
        labels = [numbers[x] if has_table and x and is_leaf else x for x, is_leaf in pairs]
        others = {label for label in labels if label and " " in label}
        names = [x if has_table and x and tree._is_leaf[v] else word(x, others) for v, x in enumerate(labels)]
        is_rooted = len(tree.children(0)) == 2 and not {"&R", "&U"} & set(map(str.upper, tree._preamble))
        # NEXUS has its own place for PHYLIP's weight.
        preamble = [f"&W {tree.weight}" if re.match(rf"{AT_END}\s*0?\.", x) else x for x in tree._preamble]
        newick = with_preamble(preamble, format_newick(tree.parents, names, tree._typed_lengths, tree.comments))
        yield f"\tTREE {_word(tree.name or f'tree{k}')} = {'[&R] ' * is_rooted}{newick}\n"
    yield "END;\n"
