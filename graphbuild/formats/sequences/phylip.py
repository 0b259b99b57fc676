"""PHYLIP alignments. A file does not say whether it is interleaved or how it names, so each way is tried."""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from graphbuild.core.errors import GraphbuildError, located, quoted
from graphbuild.core.limits import check_limit
from graphbuild.core.numbers import Array, integer
from graphbuild.formats.distances.phylip import NAMINGS, Naming
from graphbuild.formats.format import Document
from graphbuild.formats.sequences.letters import NOT_DNA, NOT_LETTER, Sequences

_HEADER = re.compile(r"\s*([1-9][0-9]*)\s+([1-9][0-9]*)((?:\s+[A-Za-z]{1,3})*)\s*")


def is_alignment(document: Document) -> bool:
    """Two equal counts above rows of numbers are the sides of a matrix of distances. PAML has them above trees."""
    header = _HEADER.fullmatch(document.first_line)
    if not header or document.starts_with(r"[0-9\s]++[(\[]"):
        return False
    return header[1] != header[2] or not re.search(r"\s[0-9.]+\s*$", document.lines[-1][1][-100:])


def _is_tree(lines: Sequence[str], k: int) -> bool:
    """The user's trees may follow an alignment, below their number."""
    return (lines[k][:99] + "".join(lines[k + 1 : k + 2])[:99]).lstrip(" \t0123456789").startswith("(")


def _data_sets(lines: list[str]) -> list[tuple[int, int]]:
    """Where each starts and stops. Two counts are a header only where rows with letters stand above and below."""
    starts = [0]
    for k in range(2, len(lines) - 1):
        if _HEADER.fullmatch(lines[k]) and not _is_tree(lines, k) and re.search("[A-Za-z]", lines[k + 1]):
            n = integer(lines[starts[-1]].split()[0])
            if k > starts[-1] + n and not _are_options(lines[starts[-1] + 1 : k]):
                starts.append(k)
    return list(pairwise([*starts, len(lines)]))


def _are_options(lines: Sequence[str]) -> bool:
    return all(re.fullmatch(r"\s*(?:[GWC][A-Za-z]*)?[\s0-9]*[0-9]\s*", line) for line in lines)


def _options(letters: str, sites: int, lines: list[str]) -> tuple[Array | None, int]:
    """The weights, and how many lines the options take. PAML's genes only part the sites, which all count."""
    weights, k = None, 0
    if "W" in letters:
        digits = ""
        while len(digits) < sites and k < len(lines):
            digits += "".join((lines[k] if k else re.sub(r"^\s*W[A-Za-z]{0,9}", "", lines[k])).split())
            k += 1
        if not lines[0].lstrip().startswith("W") or len(digits) != sites or not re.fullmatch("[0-9A-Z]*", digits):
            raise GraphbuildError(
                f"the header has the option W, so a line with W and {sites} weights (0 to 9, A to Z) must follow"
            )
        weights = np.array([int(digit, 36) for digit in digits])
    while set(letters) & set("GC") and k < len(lines) and _are_options(lines[k : k + 1]):
        if lines[k].lstrip().startswith("C"):
            raise GraphbuildError("the sites have categories, whose rates the file does not give; take those lines out")
        k += 1
    return weights, k


def read(document: Document) -> Sequences:
    texts = [line for _, line in document.lines]
    header, *texts = texts[slice(*document.chosen(_data_sets(texts), "alignments"))]
    n, sites = map(integer, header.split()[:2])
    check_limit("taxa", n, "the header claims {} taxa")
    if n > len(texts):
        raise GraphbuildError(f"the header claims {n} sequences, but {len(texts)} lines follow")
    weights, start = _options(header.upper(), sites, texts)
    # PAML has notes below a line //.
    stop = next((k for k in range(start + n, len(texts)) if _is_tree(texts, k) or texts[k].startswith("//")), None)
    texts = [line.removeprefix(">") for line in texts[start:stop]]
    readings = [x for naming in NAMINGS for x in (_interleaved(n, texts, naming), _sequential(sites, texts, naming))]

    def fitting(reading: Sequences) -> int:
        return sum(len(row) == sites for row in reading.rows) - abs(len(reading.rows) - n)

    best = max(readings, key=fitting)
    with located(f"the header claims {n} sequences of {sites} sites"):
        for name, row in zip(best.names, best.rows, strict=True):
            if len(row) != sites:
                raise GraphbuildError(f"the lengths are unequal, as {quoted(name)} has {len(row)}")
        if len(best.rows) != n:
            raise GraphbuildError(f"there are {len(best.rows)}")
    rivals = list({tuple(x.rows): x for x in reversed(readings) if fitting(x) == n}.values())
    for odd in (NOT_LETTER, NOT_DNA) if len(rivals) > 1 else ():
        rivals = [x for x in rivals if not any(map(odd.search, x.rows))] or rivals
    if len(rivals) > 1 and not any(map(NOT_LETTER.search, rivals[0].rows)):
        raise GraphbuildError("the alignment may be interleaved or sequential, with different results; use FASTA")
    return (rivals[0] if len(rivals) == 1 else best).without_matches()._replace(weights=weights)


def _interleaved(n: int, lines: list[str], naming: Naming) -> Sequences:
    lines = [line for line in lines if not line.strip().isdigit()]  # PAML numbers the blocks
    found = Sequences([], [])
    for i, (name, rest) in enumerate(map(naming, lines[:n])):
        later = lines[n + i :: n]
        if all(naming(line)[0] == name and naming(line)[1].strip() for line in later):  # some repeat the names
            later = [naming(line)[1] for line in later]
        found.names.append(name)
        found.rows.append("".join("".join([rest, *later]).split()))
    return found


def _sequential(sites: int, lines: list[str], naming: Naming) -> Sequences:
    found, left = Sequences([], []), iter(lines)
    for name, rest in map(naming, left):
        row = "".join(rest.split())
        while len(row) < sites and (line := next(left, None)) is not None:
            row += "".join(line.split())
        found.names.append(name)
        found.rows.append(row)
    return found
