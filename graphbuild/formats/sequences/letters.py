"""What the formats of alignments share."""

import re
from typing import NamedTuple

import numpy as np

from graphbuild.core.errors import GraphbuildError, located, quoted
from graphbuild.core.numbers import Array
from graphbuild.notation.grids import read_labels
from graphbuild.trees.inference.alignment import Alphabet, has_padding_dots, spells_out

NOT_DNA = re.compile(r"(?i)[^ACGTURYSWKMBDHVNX?.~*!-]")
NOT_LETTER = re.compile(r"[^A-Za-z?.~*!-]")
ALPHABETS: dict[str, Alphabet] = {"dna": "DNA", "rna": "DNA", "nucleotide": "DNA", "protein": "protein"}


class Sequences(NamedTuple):
    """Those of a file, with what it says that they are, and how often each site counts."""

    names: list[str]
    rows: list[str]
    alphabet: Alphabet | None = None
    weights: Array | None = None

    def by_name(self, ids: bool) -> dict[str, str]:
        with located("the taxa"):
            names = read_labels(["".join(x.split()[:1]) if ids else x for x in self.names], len(self.rows), "t")
        return dict(zip(names, self.rows, strict=True))


def with_dots_read(names: list[str], rows: list[str]) -> list[str]:
    """For a format in which a dot may match the first sequence. It does if no such match is spelled out."""
    if not rows or "." in rows[0] or has_padding_dots(rows):
        return rows
    for name, row in zip(names, rows, strict=True):
        if "." in row and spells_out(row, rows[0]):
            raise GraphbuildError(
                f"the dot at site {row.index('.') + 1} of {quoted(name)} may mean a gap or the letter of the first "
                "sequence; write - or the letter, or in NEXUS declare gap=. or matchchar=."
            )
    return with_matches(rows, ".")


def with_matches(rows: list[str], match: str) -> list[str]:
    """The sign ``match`` stands for the letter of the first sequence."""

    def spelled(row: str) -> str:
        letters, first = (np.array([x]).view("U1") for x in (row, rows[0]))
        matches = np.flatnonzero(letters[: len(rows[0])] == match)
        letters[matches] = first[matches]
        return letters.view(f"U{len(row)}").item()

    return [spelled(row) if match in row else row for row in rows]


def check_count(key: str, claimed: str | None, count: int, things: str) -> None:
    """Against a number in the header of a file, if that has one."""
    if claimed and claimed.isdigit() and claimed.lstrip("0") not in ("", str(count)):
        raise GraphbuildError(
            f"{key} is {claimed}, but the matrix has {count} {things}; correct it, if the file is not cut short"
        )
