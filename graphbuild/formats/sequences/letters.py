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

    def without_matches(self, sign: str | None = None) -> "Sequences":
        """The sign stands for the letter of the first row. If none is declared, a dot does, unless it is a gap."""
        names, rows, *_ = self
        if sign is None and (not rows or "." in rows[0] or has_padding_dots(rows)):
            return self
        spelled = list(rows)
        for k, row in enumerate(rows):
            if sign is None and "." in row and spells_out(row, rows[0]):
                raise GraphbuildError(
                    f"the dot at site {row.index('.') + 1} of {quoted(names[k])} may mean a gap or the letter of the "
                    "first sequence; write - or the letter, or in NEXUS declare gap=. or matchchar=."
                )
            if (sign or ".") in row:
                letters, first = (np.array([x]).view("U1") for x in (row, rows[0]))
                matches = np.flatnonzero(letters[: len(rows[0])] == (sign or "."))
                letters[matches] = first[matches]
                spelled[k] = letters.view(f"U{len(row)}").item()
        return self._replace(rows=spelled)


def check_count(key: str, claimed: str | None, count: int, things: str) -> None:
    """Against a number in the header of a file, if that has one."""
    if claimed and claimed.isdigit() and claimed.lstrip("0") not in ("", str(count)):
        raise GraphbuildError(
            f"{key} is {claimed}, but the matrix has {count} {things}; correct it, if the file is not cut short"
        )
