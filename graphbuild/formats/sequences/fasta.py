"""Aligned sequences in FASTA, and in PIR, which has a line of description below each name."""

import re

from graphbuild.core.errors import GraphbuildError, quoted
from graphbuild.formats.format import Document
from graphbuild.formats.sequences.letters import Sequences

_HEAD = r">(?:P1|F1|D[LC1]|R[LC]|N[13]|XX);"  # of PIR


def read_fasta(document: Document) -> Sequences:
    text, found = document.text, Sequences([], [])
    heads = [x for x in re.finditer(">(.*)", text) if not text[text.rfind("\n", 0, x.start()) + 1 : x.start()].strip()]
    for head, stop in zip(heads, [*(x.start() for x in heads[1:]), None], strict=True):
        if not (name := head[1].replace("\xa0", " ").strip()):
            number = text.count("\n", 0, head.start()) + 1
            raise GraphbuildError(f"line {number}: the sequence has no name")
        letters = text[head.end() : stop]
        if not letters.isascii() or any(mark in letters for mark in " \t\v\f;#="):  # spaces or comments
            letters = "".join("".join(line.split()) for _, line in Document(letters).lines if line[0] != ";")
        found.names.append(name)
        found.rows.append(letters.replace("\n", ""))
    return found


def is_pir(document: Document) -> bool:
    return document.starts_with(_HEAD) and re.search(r"\*\s*(?:>|$)", document.text) is not None


def read_pir(document: Document) -> Sequences:
    found = Sequences([], [], "DNA" if document.starts_with(">[DRN]") else None)  # some programs call everything P1
    for record in re.split("(?m)^" + _HEAD, document.text.lstrip())[1:]:
        name, _, letters = (record + "\n\n").split("\n", 2)
        if not letters.rstrip().endswith("*"):
            raise GraphbuildError(f"the sequence {quoted(name.strip())} does not end with *; is the file cut short?")
        found.names.append(name.strip())
        found.rows.append("".join(letters.split()).removesuffix("*"))
    return found
