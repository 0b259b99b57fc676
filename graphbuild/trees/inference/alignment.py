"""Distances between aligned sequences of DNA or protein."""

from __future__ import annotations

import operator
import re
from collections.abc import Callable, Mapping, Sequence
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from graphbuild.core.cores import in_parallel
from graphbuild.core.errors import GraphbuildError, located, quoted
from graphbuild.core.limits import check_limit, check_memory
from graphbuild.core.numbers import Array, exact, to_float
from graphbuild.core.progress import progress
from graphbuild.trees.distances import MAX_DISTANCE, DistanceMatrix
from graphbuild.trees.foreign import AlignmentLike, NumberLike, as_sequences
from graphbuild.trees.inference.models import DNA_MODELS, GAMMA_MODELS, MODELS, PROTEIN_MODELS, Model, pair_distances
from graphbuild.trees.inference.sites import BASES, RESIDUES, UNKNOWN, Pairs, Planes

Alphabet: TypeAlias = Literal["DNA", "protein"]

MOSTLY_BASES = 0.85  # of the letters: with as many of A, C, G, T, U and N, a stray letter is a slip and no protein
_GAPS = "X?.~*!-"  # MACSE writes ! at a frameshift
_NO_LETTERS = str.maketrans(dict.fromkeys(_GAPS + "N", "\0"))
_FOREIGN = 255
_ROWS, _COLUMNS = 64, 1024  # of a tile


def _code_table(codes: Mapping[str, int], unknown: str) -> bytes:
    table = {**dict.fromkeys(unknown + _GAPS, UNKNOWN), **codes}
    return bytes(table.get(chr(byte).upper(), _FOREIGN) if byte < 128 else _FOREIGN for byte in range(256))


_DNA = _code_table({base: k for k, base in enumerate(BASES)} | {"U": BASES.index("T")}, "RYSWKMBDHVN")
_PROTEIN = _code_table({residue: k for k, residue in enumerate(RESIDUES)}, "BZJ")


class Alignment(NamedTuple):
    """Checked sequences, as one row of codes for each name, with the model of their distances."""

    labels: Sequence[str]
    codes: Array
    is_protein: bool
    model: Model
    gamma: float | None
    weights: Array | None = None  # how often each site counts

    def distances(self) -> DistanceMatrix:
        with progress("sequences", len(self.labels)) as report:
            return self.distances_at(None, report)

    def distances_at(self, columns: Array | None, report: Callable[[int], None]) -> DistanceMatrix:
        """The distances by these sites, or by all. The work goes in tiles, so that it needs no second matrix."""
        if self.weights is not None:  # which no bootstrap has
            columns = np.repeat(np.arange(len(self.weights)), self.weights)
        n, planes = len(self.labels), Planes(self.codes, 5 if self.is_protein else 2, columns)
        if self.model == "logdet" and n > 1 and 0 in planes.frequencies and planes.known.any():
            raise GraphbuildError(
                f"logdet needs all four bases, but no sequence has {BASES[planes.frequencies.index(0)]}; "
                "use another model, such as tn93"
            )
        matrix = np.empty((n, n))

        def fill(corner: tuple[int, int]) -> int:
            i, j = corner
            pairs = Pairs(planes, range(i, min(i + _ROWS, n)), range(j, min(j + _COLUMNS, n)))
            tile, height = pair_distances(pairs, self.model, self.gamma) + 0.0, len(pairs.rows)  # no zero has a sign
            if i == j:
                above = np.triu(tile[:, :height], 1)
                tile[:, :height] = above + above.T
            if not (is_finite := tile <= MAX_DISTANCE).all():
                raise self._refusal(planes, *(np.argwhere(~is_finite)[0] + corner).tolist())
            matrix[i : i + height, j : j + _COLUMNS], matrix[j : j + _COLUMNS, i : i + height] = tile, tile.T
            return i

        for done in in_parallel(fill, ((i, j) for i in range(0, n, _ROWS) for j in range(i, n, _COLUMNS))):
            report(done)
        return DistanceMatrix._of(matrix, 1, self.labels)

    def _refusal(self, planes: Planes, i: int, j: int) -> GraphbuildError:
        pair = Pairs(planes, range(i, i + 1), range(j, j + 1))
        sites, differences = int(np.sum(pair.sites())), pair.differences().item()
        known = np.bitwise_count(planes.known[:, [i, j]]).sum(axis=0)
        if not sites:
            shorter = quoted(self.labels[i if known[0] < known[1] else j])
            fault = (
                f"have no site where both have a plain {'amino acid' if self.is_protein else 'base'}; leave one out, "
                f"such as {shorter}, which has {known.min()} of {planes.length}"
            )
        elif self.model == "logdet" and 4 * differences < 3 * sites:
            fault = (
                f"have no logdet distance: the counts of their pairs of bases, at {sites} sites, have no positive "
                "determinant, as when one lacks a base; use the model tn93 or p, or leave one out"
            )
        else:
            fault = (
                f"are saturated under {self.model}: they differ at {differences} of {sites} sites compared; "
                "use the model p, or leave one out"
            )
        return GraphbuildError(f"{quoted(self.labels[i])} and {quoted(self.labels[j])} {fault}")


def alignment_distances(
    sequences: AlignmentLike, model: Model | None = None, gamma: NumberLike | None = None
) -> DistanceMatrix:
    """The evolutionary distances between aligned sequences of DNA or protein.

    Each pair skips the sites where either sequence has a gap or an ambiguous letter, as ape's ``dist.dna`` does with
    ``pairwise.deletion = TRUE``. A pair that is saturated under the model is refused by name.

    Parameters
    ----------
    sequences
        A dictionary from names to sequences, or an alignment of Biopython, scikit-bio or DendroPy. Protein is
        recognised by its letters.
    model
        ``"p"`` is the fraction of the sites that differ. For DNA there are also ``"jc69"`` (the default), ``"k80"``,
        ``"f81"``, ``"tn93"`` and ``"logdet"``; for protein, ``"poisson"`` (the default) and ``"kimura"``.
    gamma
        The shape α of a gamma distribution of the rates across sites. By default all sites have one rate. It does
        not work with p, logdet or kimura.

    See Also
    --------
    read_alignment : The sequences of a file.
    alignment_tree : Their tree, with bootstrap supports.

    Examples
    --------
    >>> alignment_distances({"a": "ACGT-", "b": "ACGAN"}, "p")["a", "b"]
    0.25
    >>> round(alignment_distances({"a": "ACGT", "b": "ACGA"}, "jc69", gamma=0.5)["a", "b"], 6)
    0.46875
    """
    return as_alignment(sequences, model, gamma).distances()


def as_alignment(
    sequences: AlignmentLike,
    model: Model | None,
    gamma: NumberLike | None = None,
    declared: Alphabet | None = None,
    weights: Array | None = None,
) -> Alignment:
    """The alphabet that a file has ``declared`` holds, unless the model is only for the other."""
    if isinstance(sequences, Alignment):  # as a command has read it
        return sequences
    if model is not None and model not in MODELS:
        raise GraphbuildError(f"the model is {_either(MODELS)}, not {quoted(model)}")
    found = as_sequences(sequences)
    names, rows = list(found), list(found.values())
    check_limit("taxa", len(names), "there are {} sequences")
    check_aligned(names, rows)
    if (k := next((k for k, row in enumerate(rows) if "." in row), 0)) and not has_padding_dots(rows):
        raise GraphbuildError(
            f"the dot at site {rows[k].index('.') + 1} of {quoted(names[k])} may mean a gap or the base of the first "
            "sequence; write - or the base"
        )
    codes = _encoded(rows, _DNA)
    if declared and model in (None, *(PROTEIN_MODELS if declared == "protein" else DNA_MODELS)):
        is_protein = declared == "protein"
    else:
        is_protein = _is_protein(rows, bool(codes.max(initial=0) == _FOREIGN), model)
    if is_protein:
        codes = _encoded(rows, _PROTEIN)
    if codes.max(initial=0) == _FOREIGN:
        i, k = divmod(int(codes.argmax()), len(rows[0]))
        is_residue = not is_protein and rows[i][k].isascii() and rows[i][k].isalpha()
        raise GraphbuildError(
            f"{quoted(names[i])} has {rows[i][k]!r} at site {k + 1}, which is not "
            + ("an amino acid" if is_protein else "a DNA base")
            + "; if these are proteins, choose the model poisson or kimura" * is_residue
        )
    if model is not None and model not in (fitting := PROTEIN_MODELS if is_protein else DNA_MODELS):
        given, kind = ("DNA", "protein") if is_protein else ("protein", "DNA")
        hint = "; Kimura's model for DNA is k80" * (model == "kimura")
        raise GraphbuildError(
            f"{model} is a model for {given}, but the sequences are {kind}; use {_either(fitting)}{hint}"
        )
    model = model or ("poisson" if is_protein else "jc69")
    if weights is not None:
        if not weights.any():
            raise GraphbuildError("every site is excluded or has the weight 0")
        codes, weights = codes.compress(weights > 0, axis=1), weights[weights > 0] // np.gcd.reduce(weights)
        weights = weights if weights.max() > 1 else None
        check_memory(0 if weights is None else int(weights.sum()), 2 * len(names) + 16, "weighted sites")
    if gamma is not None and model not in GAMMA_MODELS:
        raise GraphbuildError(f"the model {model} has no form with gamma rates; use {_either(GAMMA_MODELS)}")
    with located("the gamma shape"):
        if (shape := None if gamma is None else to_float(exact(gamma))) is not None and shape <= 0:
            raise GraphbuildError(f"{quoted(gamma)} is not positive; for equal rates, leave it out")
    return Alignment(names, codes, is_protein, model, shape, weights)


def _encoded(rows: list[str], table: bytes) -> Array:
    codes = np.empty((len(rows), len(rows[0])), np.uint8)
    for out, row in zip(codes, rows, strict=True):
        plain = row if row.isascii() else re.sub(r"[^\0-\x7f]", "\0", row)
        out[:] = np.frombuffer(bytearray(plain, "ascii").translate(table), np.uint8)
    return codes


def _either(models: Sequence[str]) -> str:
    return f"{', '.join(models[:-1])} or {models[-1]}"


def _is_protein(rows: list[str], is_beyond_dna: bool, model: Model | None) -> bool:
    """Letters that DNA lacks, few plain bases, and a model for protein: any two of these decide for protein."""
    is_named = model is not None and model not in DNA_MODELS
    if is_named == is_beyond_dna:
        return is_named
    plain = "".join(rows).encode("ascii", "replace").upper().translate(None, _GAPS.encode())
    others = plain.translate(None, b"ACGTUN")
    return len(others) > (1 - MOSTLY_BASES) * len(plain) and (is_named or any(x in others for x in b"EFIJLOPQZ"))


def check_aligned(names: list[str], rows: list[str]) -> None:
    if not rows:
        raise GraphbuildError("there is no sequence")
    for name, row in zip(names, rows, strict=True):
        if len(row) != len(rows[0]):
            raise GraphbuildError(
                f"the sequences have unequal lengths, so they are not aligned: {quoted(name)} has {len(row)} sites, "
                f"but {quoted(names[0])} has {len(rows[0])}"
            )


def spells_out(row: str, first: str) -> bool:
    """Whether a row repeats a letter of the first, for which a file with dots for matches would have a dot."""
    return any(map(operator.eq, row.upper(), first.upper().translate(_NO_LETTERS)))


def has_padding_dots(rows: Sequence[str]) -> bool:
    """Whether dots only fill the ends of rows, as in mothur and SILVA, and plainly stand for no matches."""
    dotted = [row for row in rows if "." in row]
    return not any("." in row.strip(".") for row in dotted) and any(spells_out(row, rows[0]) for row in dotted)
