"""MEGA files of distances or of aligned sequences."""

import re
from itertools import pairwise

from graphbuild.core.errors import GraphbuildError, quoted
from graphbuild.core.limits import check_limit
from graphbuild.formats.distances.rows import from_stream
from graphbuild.formats.format import Document
from graphbuild.formats.sequences.letters import ALPHABETS, Sequences, check_count, with_matches
from graphbuild.formats.text import check_words
from graphbuild.trees.distances import DistanceMatrix


def read(document: Document) -> DistanceMatrix | Sequences:
    check_words(document.text, 100, "words", "give PHYLIP, CSV or FASTA")
    text = document.text.lstrip()[len("#mega") :]
    settings: dict[str, str] = {}
    labels: list[str] = []
    cells: list[str] = []
    starts: list[int] = []  # of the cells that follow each label
    # Commands run from ! to a semicolon, and comments stand in square brackets.
    for match in re.finditer(r"(?i)(![^;]*;?|title:.*)|\[[^]]*\]?|#[ \t]*(\S[^\n]*)|([^\s\[]+)", text):
        command, label, cell = match.groups()
        if command and command.lower().startswith("!format"):
            settings |= dict(re.findall(r"\b(\w+)\s*=\s*([^\s;]+)", command.lower()))
        elif label:
            labels.append(label.strip())
            starts.append(len(cells))
        elif cell:
            cells.append(cell)
    has_numbers = any(re.fullmatch("[-0-9.]*[0-9]", cell) for cell in cells[-3:])
    if not settings.get("datatype", "distance" if has_numbers or len(labels) < 2 else "dna").startswith("dist"):
        return _sequences(labels, [cells[a:b] for a, b in pairwise([*starts, len(cells)])], settings)
    layout = {"lowerleft": "lower", "upperright": "upper"}.get(settings.get("dataformat", "lowerleft"))
    if layout is None:
        raise GraphbuildError(f"DataFormat is {quoted(settings['dataformat'])}, but must be LowerLeft or UpperRight")
    if not labels or settings.get("ntaxa", str(len(labels))) != str(len(labels)):
        raise GraphbuildError(f"NTaxa is {settings.get('ntaxa', 'not given')}, and {len(labels)} names are marked by #")
    check_limit("taxa", len(labels), "there are {} taxa")
    return from_stream(labels, cells, layout, document)


def _sequences(labels: list[str], cells: list[list[str]], settings: dict[str, str]) -> Sequences:
    """The line of a name may start its sequence. If the names come again, the sequences are interleaved."""
    pieces: dict[str, list[str]] = {}
    for label, following in zip(labels, cells, strict=True):
        name, *start = re.sub(r'"[^"]*"|\[[^]]*\]', " ", label).split() or [""]
        pieces.setdefault(name, []).extend(start + following)
    signs = settings.get("indel", "-")[:1] + settings.get("missing", "?")[:1]
    unknown = str.maketrans(dict.fromkeys(signs + signs.upper(), "-"))
    rows = ["".join(parts).translate(unknown) for parts in pieces.values()]
    check_count("NSeqs", settings.get("nseqs", settings.get("ntaxa")), len(rows), "sequences")
    check_count("NSites", settings.get("nsites"), max(map(len, rows), default=0), "sites")
    match = settings.get("identical", settings.get("matchchar", "."))
    rows = with_matches([row.replace(match.upper(), match) for row in rows], match)
    return Sequences(list(pieces), rows, ALPHABETS.get(settings.get("datatype", "")))
