"""The blocks and commands of a NEXUS file, and which taxa each block speaks of."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from graphbuild.core.errors import GraphbuildError, listed, quoted
from graphbuild.trees.labels import folded, spelled_as, spelling
from graphbuild.trees.newick import Nodes, comment_end, parse_one, place
from graphbuild.trees.weights import weight_comments

_TOKEN = re.compile(r"""[^\S\n]*(?:(\[)|'((?:[^']|'')*+)'|"([^"\n]*)"|([;,=\n])|([^\s;,=\['][^\s;,=\[]*)|(\S))""")
_PLAIN_LINES = re.compile(r"""[^;=\['"]*\n""")
CHARACTERS = ("data", "characters")  # the kinds of block that hold sequences


class Word(str):
    """A word that stood in quotes, and so is no punctuation."""


class Command(NamedTuple):
    name: str
    lines: list[list[str]]
    tree: Nodes | None

    @property
    def tokens(self) -> list[str]:
        return [word for line in self.lines for word in line]

    @property
    def words(self) -> list[str]:
        return [word for word in self.tokens if isinstance(word, Word) or word not in (",", "=")]


@dataclass(eq=False)
class Block:
    kind: str
    before: "Block | None"
    commands: list[Command] = field(default_factory=list)

    def words(self, *names: str) -> list[str]:
        return [str(word) for command in self.commands if command.name in names for word in command.words]

    @property
    def title(self) -> str:
        return " ".join(self.words("title"))

    def back(self, *kinds: str) -> Iterator["Block"]:
        """This block and those before it, the latest first: all, or those of some kinds."""
        block: Block | None = self
        while block is not None:
            if block.kind in kinds or not kinds:
                yield block
            block = block.before

    def taxa_block(self) -> "Block | None":
        """The block that lists the taxa of this one. Mesquite keeps several, and links to one by its title."""
        if self.words("taxlabels"):
            return self
        lists = [block for block in self.back() if block.words("taxlabels")]
        if lists and (title := setting(self.words("link"), "taxa")):
            linked = [x for x in lists if folded(x.title) == folded(title)]
            if not linked and any(block.title for block in lists):
                raise GraphbuildError(f"a block links to the taxa {quoted(title)}, but no TAXA block has that title")
            lists = linked or lists
        if any(block.words("taxlabels") != lists[0].words("taxlabels") for block in lists[1:]):
            # In files that were joined end to end, each block follows its own taxa.
            titles = {block.title for block in lists}
            if len(titles) > 1 or (lists[0].before is not None and lists[0].before.kind == "taxa"):
                taxa = f"the taxa {listed(sorted(titles))}" if len(titles) > 1 else "several TAXA blocks"
                raise GraphbuildError(
                    f"the {self.kind.upper()} block may speak of {taxa}; say which with LINK TAXA = title;"
                )
        return lists[0] if lists else None

    def taxa(self) -> list[str]:
        return block.words("taxlabels") if (block := self.taxa_block()) else []

    def known_taxa(self) -> list[str]:
        """For a block that names its taxa itself, and so needs no list of them."""
        try:
            return self.taxa()
        except GraphbuildError:
            return []


def in_case_of(names: Sequence[str], known: Iterable[str]) -> list[str]:
    """Each name, or the one known name that differs from it in case. Those that are known in both cases stay apart."""
    if (exactly := set(known)).issuperset(names):
        return list(names)
    spelled, others = set(map(spelling, exactly)), spelled_as(names, exactly, folded)
    return [name if spelling(name) in spelled else other for name, other in zip(names, others, strict=True)]


def setting(words: list[str], key: str) -> str | None:
    """The word after a key; "" if the key comes last, and None if it is absent."""
    keys = [word.lower() for word in words]
    return [*words, ""][keys.index(key) + 1] if key in keys else None


def blocks(text: str) -> list[Block]:
    found: list[Block] = []
    position, kind, name = 0, "", ""
    lines: list[list[str]] = [[]]
    remarks: list[str] = []  # the comments within the command
    while match := _TOKEN.match(text, position):
        comment, single, double, sign, word, stray = match.groups()
        position, tree = match.end(), None
        if stray and kind:
            raise GraphbuildError(f"{place(text, position - 1)}: the quote that opens here is never closed")
        if comment:
            position = comment_end(text, position - 1)
            remarks += [text[match.end() : position - 1]] if name else []
        elif sign == "=" and kind in ("trees", "tree") and name.rstrip("*") in ("tree", "utree"):
            if (parsed := parse_one(text, position)) is None:
                raise GraphbuildError(f"{place(text, position)}: a tree should follow")
            (tree, position), sign = parsed, ";"
            tree.preamble += weight_comments(remarks)  # a weight may stand before the sign =
        elif sign == "\n":  # the lines of a matrix or a table are taken all at once
            plain = more[0] if kind and name and (more := _PLAIN_LINES.match(text, position)) else ""
            lines += map(str.split, plain.replace(",", " , ").split("\n"))
            position += len(plain)
        elif word and not kind and word.lower() == "begin":  # whatever stands between blocks is passed over
            name, lines = "begin", [[]]
        elif word and not name:
            name = word.lower()
        elif sign != ";" and not stray:
            lines[-1].append(sign or word or Word(double if single is None else single.replace("''", "'")))
        if sign == ";":
            command = Command(name, [line for line in lines if line], tree)
            if name == "begin":
                found.append(Block(kind := "".join(command.words[:1]).lower(), found[-1] if found else None))
            elif name.startswith("end"):
                kind = ""
            elif kind:
                found[-1].commands.append(command)
            elif name in ("tree", "utree", "matrix"):
                raise GraphbuildError(f"{place(text, position - 1)}: the {name} that ends here is outside all blocks")
            name, lines, remarks = "", [[]], []
    if kind and name and not name.startswith("end"):
        raise GraphbuildError(f"the file ends inside the command {quoted(name)}")
    return found
