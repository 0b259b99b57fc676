"""MEGA files of distances or of aligned sequences."""

import re
from itertools import chain

from graphbuild.core.errors import GraphbuildError, quoted
from graphbuild.formats.distances.rows import from_stream
from graphbuild.formats.format import Document
from graphbuild.formats.sequences.letters import ALPHABETS, Sequences, check_count
from graphbuild.formats.text import check_words
from graphbuild.trees.distances import DistanceMatrix


def read(document: Document) -> DistanceMatrix | Sequences:
    check_words(document.text, 100, "words", "give PHYLIP, CSV or FASTA")
    text = document.text.lstrip()[len("#mega") :]
    settings: dict[str, str] = {}
    labels: list[str] = []
    words: list[list[str]] = [[]]  # before the first label, and after each
    # Commands run from ! to a semicolon, and comments stand in square brackets.
    for match in re.finditer(r"(?i)(![^;]*;?|title:.*)|\[[^]]*\]?|#[ \t]*(\S[^\n]*)|([^\s\[]+)", text):
        command, label, cell = match.groups()
        if command and command.lower().startswith("!format"):
            settings |= dict(re.findall(r"\b(\w+)\s*=\s*([^\s;]+)", command.lower()))
        elif label:
            labels.append(label.strip())
            words.append([])
        elif cell:
            words[-1].append(cell)
    cells = list(chain.from_iterable(words))
    has_numbers = any(re.fullmatch("[-0-9.]*[0-9]", cell) for cell in cells[-3:])
    if not settings.get("datatype", "distance" if has_numbers or len(labels) < 2 else "dna").startswith("dist"):
        return _sequences(labels, words[1:], settings)
    layout = {"lowerleft": "lower", "upperright": "upper"}.get(settings.get("dataformat", "lowerleft"))
    if layout is None:
        raise GraphbuildError(f"DataFormat is {quoted(settings['dataformat'])}, but must be LowerLeft or UpperRight")
    if not labels or settings.get("ntaxa", str(len(labels))) != str(len(labels)):
        raise GraphbuildError(f"NTaxa is {settings.get('ntaxa', 'not given')}, and {len(labels)} names are marked by #")
    return from_stream(labels, cells, layout, document)


def _sequences(labels: list[str], cells: list[list[str]], settings: dict[str, str]) -> Sequences:
    """The line of a name may start its sequence. If the names come again, the sequences are interleaved."""
    pieces: dict[str, list[str]] = {}
    for label, following in zip(labels, cells, strict=True):
        name, *start = re.sub(r'"[^"]*"|\[[^]]*\]', " ", label).split() or [""]
        pieces.setdefault(name, []).extend(start + following)
    match = settings.get("identical", settings.get("matchchar", "."))
    unknown = settings.get("indel", "-")[:1] + settings.get("missing", "?")[:1]
    signs = str.maketrans({match.upper()[0]: match[0]} | dict.fromkeys(unknown + unknown.upper(), "-"))
    rows = ["".join(parts).translate(signs) for parts in pieces.values()]
    check_count("NSeqs", settings.get("nseqs", settings.get("ntaxa")), len(rows), "sequences")
    check_count("NSites", settings.get("nsites"), max(map(len, rows), default=0), "sites")
    return Sequences(list(pieces), rows, ALPHABETS.get(settings.get("datatype", ""))).without_matches(match)
