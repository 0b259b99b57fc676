"""Matrices in an object of JSON, with their field and names."""

from collections.abc import Iterator, Sequence

from graphbuild.building.lattice import Lattice
from graphbuild.building.norms.norm import Norm
from graphbuild.building.vertices import labels_of
from graphbuild.fields.matrix import Matrix
from graphbuild.formats.format import VERSION, Document
from graphbuild.formats.matrices.matrix_file import MatrixFile
from graphbuild.formats.text import json_text, load_json


def read(document: Document) -> MatrixFile:
    # Numbers stay text, so that decimals are taken exactly.
    data = load_json(document.text, parse_float=str, parse_int=str, parse_constant=str)
    return MatrixFile.of(data if isinstance(data, dict) else {"matrices": data})


def matrices_json(matrices: Sequence[Matrix], **heading: object) -> Iterator[str]:
    start = json_text({"format_version": VERSION, "field": matrices[0].field.name, **heading})[:-1]
    yield start + ', "matrices": [\n  ' + ",\n  ".join(map(str, matrices)) + "\n]}\n"


def lattices_json(lattices: Sequence[Lattice]) -> Iterator[str]:
    return matrices_json([L.basis for L in lattices], names=labels_of(lattices))


def norms_json(norms: Sequence[Norm]) -> Iterator[str]:
    weights = [N._facts()["weights"] for N in norms]
    return matrices_json([N.basis for N in norms], names=labels_of(norms), weights=weights)
