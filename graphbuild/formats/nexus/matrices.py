"""The distances and aligned sequences of a NEXUS file."""

import re
from collections.abc import Sequence
from itertools import compress

import numpy as np

from graphbuild.core.errors import GraphbuildError, quoted
from graphbuild.core.limits import check_limit
from graphbuild.formats.distances.rows import columns_of, from_stream
from graphbuild.formats.format import Document
from graphbuild.formats.nexus.blocks import CHARACTERS, Block, Command, Word, blocks, in_case_of, setting
from graphbuild.formats.nexus.selection import selection
from graphbuild.formats.sequences.letters import ALPHABETS, NOT_DNA, NOT_LETTER, Sequences, check_count
from graphbuild.formats.text import check_words
from graphbuild.notation.grids import read_labels
from graphbuild.trees.distances import DistanceMatrix
from graphbuild.trees.inference.alignment import check_aligned
from graphbuild.trees.labels import folded, spelling

_COUNT = re.compile("[0-9]{1,18}")


def read(document: Document) -> DistanceMatrix | Sequences:
    check_words(document.text, 100, "words", "give PHYLIP, CSV or FASTA")
    found = blocks(document.text)
    matrices = [(block, command) for block in found for command in block.commands if command.name == "matrix"]
    if not (matrices := [pair for pair in matrices if pair[0].kind in ("distances", *CHARACTERS)]):
        raise GraphbuildError("this NEXUS file has no matrix of distances or of sequences")
    if document.index is None:
        if document.wants_sequences:
            matrices = [pair for pair in matrices if pair[0].kind in CHARACTERS] or matrices
        if _are_genes([block for block, _ in matrices]):
            return _concatenated([_sequences(found, *pair, is_gene=True) for pair in matrices])
    kinds = dict.fromkeys(_datatype(block) or block.kind for block, _ in matrices)
    block, command = document.chosen(matrices, f"matrices ({', '.join(kinds)})")
    if block.kind in CHARACTERS:
        return _sequences(found, block, command)
    D = _distances(block, command, document)
    labels = in_case_of(D.labels, block.known_taxa())
    kept = selection(found, block, 0, labels).taxa
    values = D._numerators if all(kept) else D._numerators[np.ix_(kept, kept)]
    return DistanceMatrix._of(values, D._denominator, list(compress(read_labels(labels, len(D), "t"), kept)))


def _are_genes(matrices: Sequence[Block]) -> bool:
    """Whether these are blocks of one kind of sequence for one list of taxa."""
    if len(set(matrices)) < max(len(matrices), 2) or any(x.kind != "characters" for x in matrices):
        return False
    kinds = {(x.taxa_block() if x.known_taxa() else None, ALPHABETS.get(_datatype(x))) for x in matrices}
    return len(kinds) == 1 and all(kinds.pop())


def _sequences(found: Sequence[Block], block: Block, command: Command, is_gene: bool = False) -> Sequences:
    if (datatype := _datatype(block)) not in ("", *ALPHABETS):
        kind = quoted(datatype)
        raise GraphbuildError(f"the characters have the datatype {kind}, but distances need all DNA or all protein")
    names, rows, *_ = rows_of(block, command)
    check_aligned(names, rows)
    check_count("nchar", setting(_settings(block), "nchar"), len(rows[0]), "sites")
    weights, kept, is_weighted = selection(found, block, len(rows[0]), names)
    if is_gene and is_weighted:
        raise GraphbuildError("the file has several matrices, and a wtset for one; choose one with --index")
    return Sequences(list(compress(names, kept)), list(compress(rows, kept)), ALPHABETS.get(datatype), weights)


def _concatenated(genes: list[Sequences]) -> Sequences:
    """A taxon that lacks a gene has its sites missing."""
    names, parts, weights = dict[str, str](), [], []
    for gene in genes:
        keys, sites = read_labels(list(map(spelling, gene.names)), len(gene.rows), "t"), len("".join(gene.rows[:1]))
        names |= {key: name for key, name in zip(keys, gene.names, strict=True) if key not in names}
        parts.append((dict(zip(keys, gene.rows, strict=True)), "?" * sites))
        weights.append(np.ones(sites, np.int64) if gene.weights is None else gene.weights[:sites])
    rows = ["".join(own.get(key, missing) for own, missing in parts) for key in names]
    return Sequences(list(names.values()), rows, genes[0].alphabet, np.concatenate(weights))


def _settings(block: Block) -> list[str]:
    return [word.lower() for word in block.words("dimensions", "format")]


def _datatype(block: Block) -> str:
    """MrBayes writes mixed(dna:1-8,protein:9-16). Partitions that are all of one kind count as that kind."""
    settings = _settings(block)
    if not (mixed := re.search(r"\bdatatype (mixed ?\([^)]*\))", " ".join(settings))):
        return setting(settings, "datatype") or ""
    kinds = re.findall(r"([a-z]+) ?:", mixed[1])
    return kinds[0] if len({ALPHABETS.get(kind, kind) for kind in kinds}) == 1 else mixed[1]


def _taxon_count(block: Block) -> int:
    """0 if the file does not settle it. Rows with names need no TAXA block, so several do no harm."""
    count = setting(_settings(block), "ntax")
    others = list(block.back("taxa")) or [x for x in block.back("data") if x is not block]
    if count is None and (len(others) == 1 or block.words("link")):
        source = block.taxa_block() or next(iter(others), block)
        count = setting(_settings(source), "ntax") or str(len(source.words("taxlabels")))
    if count is not None and not _COUNT.fullmatch(count):
        raise GraphbuildError(f"ntax is {quoted(count)}, which is not a count")
    check_limit("taxa", n := int(count or 0), "the file claims {} taxa")
    return n


def _switch(settings: list[str], key: str, default: bool) -> bool:
    if "no" + key in settings or setting(settings, key) == "no":
        return False
    if key in settings:  # SplitsTree also writes "no diagonal"
        k = settings.index(key)
        return settings[max(k - 1, 0)] != "no" or settings[max(k - 2, 0)] in ("labels", "diagonal", "interleave")
    return default


def _distances(block: Block, command: Command, document: Document) -> DistanceMatrix:
    settings, n = _settings(block), _taxon_count(block)
    triangle = setting(settings, "triangle") or "lower"
    if triangle not in ("lower", "upper", "both"):
        raise GraphbuildError(f"triangle is {quoted(triangle)}, but must be lower, upper or both")
    layout = "square" if triangle == "both" else triangle + " with diagonal" * _switch(settings, "diagonal", True)
    missing = setting(settings, "missing")

    def matrix(labels: list[str], cells: list[str]) -> DistanceMatrix:
        cells = ["?" if cell.lower() == missing else cell for cell in cells] if missing else cells
        return from_stream(labels, cells, layout, document)

    if _switch(settings, "interleave", False):
        rows = _gathered(command.lines, n)
        check_count("ntax", str(n), len(rows), "rows")
        return matrix(list(rows), [cell for row in rows.values() for cell in row])
    if not _switch(settings, "labels", True):
        return matrix(block.taxa() or [f"t{i + 1}" for i in range(n)], command.words)
    n, words = n or len(command.lines), command.words
    labels, cells, start = [], [], 0
    for i in range(n):
        if start >= len(words):
            raise GraphbuildError(f"the matrix ends after {i} of its {n} rows; is the layout '{layout}' right?")
        labels.append(str(words[start]))
        cells += words[start + 1 : (start := start + 1 + len(columns_of(layout, i, n)))]
    if labels == [str(i + 1) for i in range(n)] and len(taxa := block.taxa()) == n and not set(taxa) & set(labels):
        labels = taxa  # a taxon may be called by its number
    return matrix(labels, cells + words[start:])


def _gathered(lines: list[list[str]], n: int) -> dict[str, list[str]]:
    """The words of each row of an interleaved matrix. The first n lines have the names as they are to be spelled."""
    names = [str(line[0]) for line in lines]
    known = names[:n] or {folded(name): name for name in reversed(names)}.values()
    first, rows = dict[str, str](), dict[str, list[str]]()
    for name, line in zip(in_case_of(names, known), lines, strict=True):
        rows.setdefault(first.setdefault(spelling(name), name), []).extend(line[1:])
    return rows


def _equated(block: Block) -> dict[int, str]:
    """The signs of EQUATE="U=T Z={AG}", in which case counts. One that stands for several letters is missing."""
    words = [word for command in block.commands if command.name == "format" for word in command.tokens]
    text = " ".join(f'"{word}"' if isinstance(word, Word) else word for word in words)
    pair, signs = r"(\S)\s*=\s*(?:[({]([^)}]*)[)}]|([^\s({]))", {}
    for quoted_pairs, bare in re.findall(r'(?i)\bequate[\s=]*(?:"([^"]*)"|(\S*))', text):
        if bare or re.sub(pair, "", quoted_pairs).strip(" \t,"):
            raise GraphbuildError('equate must have the form "U=T Z={AG}", with one sign before each =')
        for sign, several, one in re.findall(pair, quoted_pairs):
            signs[ord(sign)] = letter if len(letter := one or several.strip()) == 1 else "?"
    return signs


def rows_of(block: Block, command: Command | None = None) -> Sequences:
    """A matrix of characters, by default the block's first, with - for a gap and ? for what is missing or ambiguous."""
    settings, n, alphabet = _settings(block), _taxon_count(block), ALPHABETS.get(_datatype(block) or "dna", "")
    if _switch(settings, "transpose", False):
        raise GraphbuildError("the matrix is transposed; export it with one row for each taxon")
    lines = (command or next(x for x in block.commands if x.name == "matrix")).lines
    sites = int(count) if _COUNT.fullmatch(count := setting(settings, "nchar") or "") else 0
    own = {key: sign for key in ("gap", "missing", "matchchar") if len(sign := setting(settings, key) or "") == 1}
    usual = {"gap": "-", "missing": "?", "matchchar": "."}
    signs = str.maketrans({case: usual[key] for key, sign in own.items() for case in (sign, sign.upper())})
    if "matchchar" in own and "." not in own.values():
        signs[ord(".")] = "?"
    signs |= {sign: letter.translate(signs) for sign, letter in _equated(block).items()}

    def letters(words: list[str]) -> str:
        return re.sub(r"[{(][^{}()]*[})]", "?", "".join(words)).translate(signs)  # a set in brackets is one site

    is_interleaved = _switch(settings, "interleave", False)
    if not _switch(settings, "labels", True):
        names = block.taxa() or [f"t{i + 1}" for i in range(n or len(lines))]
        if is_interleaved or not sites:
            rows = ["".join(map(letters, lines[i :: len(names)])) for i in range(len(names))]
        elif len(run := "".join(map(letters, lines))) == sites * len(names):
            rows = [run[start : start + sites] for start in range(0, len(run), sites)]
        else:
            raise GraphbuildError(f"the matrix has {len(run)} letters, and not {sites} for each of {len(names)} taxa")
    elif is_interleaved or (0 < n < len(lines) and folded(lines[n][0]) == folded(lines[0][0])):
        names, rows = list(gathered := _gathered(lines, n)), list(map(letters, gathered.values()))
    else:
        odd = {"DNA": NOT_DNA, "protein": NOT_LETTER}.get(alphabet)
        names, parts, length = [], list[list[str]](), sites
        for line in lines:
            if length >= sites or isinstance(line[0], Word) or (odd and odd.search(letters(line))):
                names.append(str(line[0]))
                parts.append([])
                line, length = line[1:], 0
            parts[-1].append(letters(line))
            length += len(parts[-1][-1])
        rows = list(map("".join, parts))
    if len(set(map(len, rows))) == 1 or alphabet != "DNA":
        check_count("ntax", str(n), len(rows), "sequences")
    return Sequences(in_case_of(names, block.known_taxa()), rows).without_matches("." if "matchchar" in own else None)
