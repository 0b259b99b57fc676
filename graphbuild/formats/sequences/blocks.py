"""Alignments in blocks of lines, each line a name and a piece of its sequence: Clustal, Stockholm and MSF."""

import re
from collections.abc import Iterable
from itertools import pairwise

from graphbuild.core.errors import GraphbuildError, listed, quoted
from graphbuild.formats.format import Document, Line, starts
from graphbuild.formats.sequences.letters import Sequences, check_count

_GAPS = str.maketrans(".~_", "---")
_CLUSTAL = (
    r"(?:CLUSTAL|MUSCLE|PROBCONS|MSAPROBS|KALIGN|BIOPYTHON)[^\n]*\salignment"
    r"|CLUSTAL\s?[WXO]?[ \xa0]*(?:\(|\n|$|format|[0-9.]+ *(?:\n|$))"
)
_STOCKHOLM = r"# ?STOCKHOLM\b"
is_clustal, is_stockholm = starts(_CLUSTAL), starts(_STOCKHOLM)


def _joined(lines: Iterable[Line]) -> Sequences:
    """An empty line ends a block. A count of sites may follow a piece."""
    pieces: dict[str, list[str]] = {}
    in_block: set[str] = set()
    for number, line in lines:
        if not line.strip():
            in_block.clear()
            continue
        name, *words = line.split()
        if len(words) > 1 and words[-1].isdigit():
            words.pop()
        if name in in_block and (name != next(iter(pieces)) or len(in_block) < len(pieces) or len(pieces) == 1):
            raise GraphbuildError(f"line {number}: the name {quoted(name)} is repeated in its block")
        if name in in_block:  # the empty line was left out
            in_block.clear()
        in_block.add(name)
        pieces.setdefault(name, []).extend(words)
    return Sequences(list(pieces), ["".join(parts).translate(_GAPS) for parts in pieces.values()])


def _alignment(heading: str, document: Document) -> list[Line]:
    """The lines below the heading of the alignment that is chosen."""
    lines, is_heading = list(enumerate(document.text.split("\n"), 1)), re.compile(rf"(?i)\s*+(?:{heading})").match
    headings = [k for k, (_, line) in enumerate(lines) if is_heading(line)] or [document.lines[0][0] - 1]
    start, stop = document.chosen(list(pairwise([*headings, len(lines)])), "alignments")
    return lines[start + 1 : stop]


def read_clustal(document: Document) -> Sequences:
    # The line below a block marks the conserved sites.
    return _joined((k, line if line.strip(" \xa0\t*:.") else "") for k, line in _alignment(_CLUSTAL, document))


def read_stockholm(document: Document) -> Sequences:
    lines = _alignment(_STOCKHOLM, document)
    claimed = next((line.split()[-1] for _, line in lines if re.match(r"#=GF\s+SQ\s", line)), None)
    lines = [(k, line) for k, line in lines if not line.lstrip().startswith("#")]
    if (end := next((k for k, (_, line) in enumerate(lines) if line.lstrip().startswith("//")), None)) is None:
        raise GraphbuildError("the alignment does not end with //; add that line, if the file is not cut short")
    for number, line in lines[end + 1 :]:
        if line.strip():
            raise GraphbuildError(f"line {number}: more follows the // that ends the alignment; delete one of the two")
    found = _joined(lines[:end])
    check_count("SQ", claimed, len(found.rows), "sequences")
    return found


def is_msf(document: Document) -> object:
    return re.search(r"\bMSF: *[0-9]+ .*Check:.*\.\.", document.text[:10_000]) and not document.starts_with("[>#]")


def read_msf(document: Document) -> Sequences:
    header, *rest = re.split(r"(?m)^[^\S\n]*//[^\S\n]*$", document.text, maxsplit=1)
    lines = enumerate("".join(rest).split("\n"), header.count("\n") + 1)
    names, rows, *_ = _joined((number, line if line.strip(" \t0123456789") else "") for number, line in lines)
    lengths = dict(re.findall(r"Name:\s*(\S+)\s+(?:oo\s+)?Len:\s*([0-9]{1,18})", header))
    sites = max([0, *map(len, rows), *map(int, lengths.values())])
    if len(rows) < len(lengths):
        missing = listed(sorted(lengths.keys() - set(names)))
        raise GraphbuildError(f"the header names {missing}, but no row does; is the file cut short?")
    for name, row in zip(names, rows, strict=True):  # a row may end early, if the header says so
        if len(row) < sites and lengths.get(name) != str(len(row)):
            raise GraphbuildError(
                f"{quoted(name)} has {len(row)} of {sites} sites, which is not its Len in the header; "
                "if the file is not cut short, write a dot for each gap"
            )
    if not lengths:
        check_count("MSF", "".join(re.findall(r"\bMSF: *([0-9]+)", header)[:1]), sites, "sites")
    is_dna = re.search(r"\bType:\s*N\b", header)  # some programs call everything P
    return Sequences(names, [row.ljust(sites, "-") for row in rows], "DNA" if is_dna else None)
