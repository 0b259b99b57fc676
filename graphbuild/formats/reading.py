"""Reading distances, alignments and trees from files, and parsing any text by the table of formats."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress
from typing import TYPE_CHECKING

from graphbuild.complexes.flag_complex import FlagComplex
from graphbuild.core.errors import GraphbuildError, located, warn
from graphbuild.core.numbers import whole_number
from graphbuild.formats.distances.plink import names_beside
from graphbuild.formats.format import Document
from graphbuild.formats.sequences.letters import Sequences
from graphbuild.formats.table import ALIGNMENTS, is_nexus, parse
from graphbuild.formats.text import Input, file_name, reading
from graphbuild.notation.r_printouts import r_output
from graphbuild.trees.distances import DistanceMatrix
from graphbuild.trees.foreign import NumberLike
from graphbuild.trees.inference.alignment import Alignment, as_alignment
from graphbuild.trees.inference.models import Model
from graphbuild.trees.tree import Tree

if TYPE_CHECKING:
    from graphbuild.fields.names import FieldLike
    from graphbuild.formats.matrices.matrix_file import MatrixFile


def parse_matrices(text: str) -> MatrixFile:
    return parse("matrices", Document(text))


def read_distances(
    path: Input,
    model: Model | None = None,
    exact: bool = False,
    encoding: str | None = None,
    similarity: bool | None = None,
    gamma: NumberLike | None = None,
    ids: bool = False,
    index: int | None = None,
) -> DistanceMatrix:
    """The distances in a PHYLIP, CSV, TSV, NEXUS, MEGA or PLINK file, or those between aligned sequences.

    Parameters
    ----------
    path
        A path, ``"-"`` for standard input, or a file that is open as text or as bytes. It may be compressed.
    model
        For sequences, the model of substitution: ``"p"``, for DNA ``"jc69"``, ``"k80"``, ``"f81"``, ``"tn93"`` or
        ``"logdet"``, and for proteins ``"poisson"`` or ``"kimura"``. Without it, a warning names the one that is used.
    exact
        Whether decimals are exact numbers. By default they are measured values, and become floats. Whole numbers and
        fractions are always exact.
    encoding
        That of the text, if it is not UTF-8 and has no byte-order mark.
    similarity
        Whether the table holds identities, as for :class:`DistanceMatrix`. A table that looks like one of identities
        is refused unless this is True or False.
    gamma
        For sequences, the shape of a gamma distribution of the rates across sites, as for :func:`alignment_distances`.
    ids
        Whether the name of a sequence is only the first word of its FASTA header.
    index
        Which matrix or alignment to take, from 1, if the file has several.

    Examples
    --------
    >>> from graphbuild import example
    >>> read_distances(example("birds"))["owl", "wren"]
    9
    """
    found = read_measurements(path, encoding, Measuring(model, gamma, ids, exact, similarity, index))
    with located(file_name(path)):
        return distances_of(found)


def read_alignment(
    path: Input, ids: bool = False, encoding: str | None = None, index: int | None = None
) -> dict[str, str]:
    """The aligned sequences in a FASTA, PHYLIP, NEXUS, Clustal, Stockholm, MSF, PIR or MEGA file, by their names.

    Sites and taxa that the file excludes are left out. Sites of unequal weights are refused.

    Parameters
    ----------
    path
        A path, ``"-"`` for standard input, or a file that is open as text or as bytes. It may be compressed.
    ids
        Whether a name is only the first word of its FASTA header, such as an accession number.
    encoding
        That of the text, if it is not UTF-8 and has no byte-order mark.
    index
        Which alignment to take, from 1, if the file has several.

    See Also
    --------
    alignment_tree : The tree of the sequences.
    read_distances : Their distances, straight from the file.

    Examples
    --------
    >>> from io import StringIO
    >>> read_alignment(StringIO(">NC_1.1 Bubo bubo\\nAC-T\\n>NC_2.1 Apus apus\\nACGA"), ids=True)
    {'NC_1.1': 'AC-T', 'NC_2.1': 'ACGA'}
    """
    with reading(path, encoding) as text:
        if isinstance(found := _found(text, Measuring(index=index), None, True), DistanceMatrix):
            raise GraphbuildError("the file contains distances, not sequences; read_distances reads them")
        sequences = found.by_name(ids)
        if as_alignment(sequences, None, None, found.alphabet, found.weights).weights is not None:  # after its checks
            raise GraphbuildError("the sites have unequal weights, which read_distances and graphbuild nj apply")
        if found.weights is None:
            return sequences
        kept = found.weights.tolist()
        return {name: "".join(compress(row, kept)) for name, row in sequences.items()}


@dataclass(frozen=True)
class Measuring:
    """How distances are to be got from a file: the options of ``read_distances``."""

    model: Model | None = None
    gamma: NumberLike | None = None
    ids: bool = False
    exact: bool = False
    similarity: bool | None = None
    index: int | None = None

    def for_sequences(self) -> list[str]:
        """The options that are given and mean something only for sequences."""
        given = {"--model": self.model, "--gamma": self.gamma, "--ids": self.ids or None}
        return [name for name, value in given.items() if value is not None]

    def check_unused(self, found: str) -> None:
        for option in self.for_sequences():
            raise GraphbuildError(f"{option} is for aligned sequences, but these are {found}; leave it out")


def read_measurements(path: Input, encoding: str | None, how: Measuring) -> DistanceMatrix | Alignment:
    with reading(path, encoding) as text:
        found = parse_measurements(text, how, names := names_beside(path, encoding))
        if names is not None and len(names) != len(found.labels):
            raise GraphbuildError(f"it has {len(found.labels)} taxa, but the .id file beside it has {len(names)}")
        return found


def distances_of(found: DistanceMatrix | Alignment) -> DistanceMatrix:
    return found.distances() if isinstance(found, Alignment) else found


def parse_measurements(text: str, how: Measuring, names: Sequence[str] | None = None) -> DistanceMatrix | Alignment:
    """Distances, or sequences whose distances are still to be found."""
    found = _found(text, how, names, bool(how.for_sequences()))
    if isinstance(found, DistanceMatrix):
        how.check_unused("distances")
        return found
    if how.similarity:
        raise GraphbuildError("the file contains sequences, not identities; leave out --similarity")
    alignment = as_alignment(found.by_name(how.ids), how.model, how.gamma, found.alphabet, found.weights)
    if how.model is None:
        kind = "protein sequences" if alignment.is_protein else "sequences"
        warn(f"the distances of these {kind} follow the model {alignment.model}; choose another with --model")
    if how.exact:
        warn("distances between sequences are floats, so they are not joined exactly")
    return alignment


def _found(text: str, how: Measuring, names: Sequence[str] | None, wants_sequences: bool) -> DistanceMatrix | Sequences:
    index = None if how.index is None else whole_number(how.index, "the index", 1)
    document = Document(r_output(text), how.exact, how.similarity, names, index=index, wants_sequences=wants_sequences)
    found = parse("distances", document)
    if (index or 1) > document.choices:
        raise GraphbuildError(f"--index is {index}, but the file has only 1")
    if "" in (taxa := found.names if isinstance(found, Sequences) else found.labels):
        advice = "name it, or delete the row if it holds totals or the numbers of the columns"
        raise GraphbuildError(f"taxon {taxa.index('') + 1} of {len(taxa)} has no name; {advice}")
    return found


def holds_sequences(text: str, prefers_them: bool) -> bool:
    """For a command that takes trees or an alignment. A NEXUS file may have both."""
    if is_nexus(document := Document(text)):
        has_matrix, has_trees = (re.search(rf"(?i)\bbegin\s+(?:{x})\s*;", text) for x in ("data|characters", "trees?"))
        return bool(has_matrix and (prefers_them or not has_trees))
    return any(reader.recognises(document) for reader in ALIGNMENTS)


def read_trees(path: Input, encoding: str | None = None) -> list[Tree]:
    """All the trees of a file in Newick, NEXUS, PhyloXML, NeXML or jplace, or one that we saved as GraphML or JSON.

    Parameters
    ----------
    path
        A path, ``"-"`` for standard input, or a file that is open as text or as bytes. It may be compressed.
    encoding
        That of the text, if it is not UTF-8 and has no byte-order mark.

    Examples
    --------
    >>> from graphbuild import example
    >>> [len(tree.leaves()) for tree in read_trees(example("clock_trees"))]
    [5, 5, 5]
    """
    with reading(path, encoding) as text:
        return parse_trees(text)


def parse_trees(text: str) -> list[Tree]:
    refusal = "this is not a tree in {}; to get a tree from distances, use graphbuild nj"
    if not (trees := parse("trees", Document(text), refusal)):
        raise GraphbuildError("the file contains no tree")
    return trees


def parse_complex(text: str, field: FieldLike = None) -> FlagComplex:
    from graphbuild.formats.complexes.saved import saved_complex

    return saved_complex(parse("graph", Document(text)), field)
