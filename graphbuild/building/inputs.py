"""Matrices as users give them: enough to fix a lattice, of one field and rank, with errors that say which is not."""

import math
import os
import re
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from graphbuild.core.errors import GraphbuildError, located, quoted
from graphbuild.fields.matrix import Matrix, is_unimodular, lacks_field
from graphbuild.fields.names import FieldLike, field_of
from graphbuild.fields.parser import Parser, missing_field
from graphbuild.fields.pasted import parser_for
from graphbuild.notation.grids import as_list, is_entry, is_list, read_grid, rows_of
from graphbuild.notation.matrices import split_matrices
from graphbuild.notation.rows import NamedRows

T = TypeVar("T")
Precision = dict[tuple[int, int], int]

_FILE_NAME = re.compile(r"[\w./\\:~-]+\.[A-Za-z]{2,}")
_SUBJECT = "the matrix "


def check_rank(matrix: Matrix, what: str, proviso: str = "") -> None:
    d, n = matrix.shape
    if matrix.rank() < d:
        hint = "; its generators are the columns, and there are too few" if n < d else ""
        raise GraphbuildError(f"{_SUBJECT}has rank {matrix.rank()}{proviso}, but {what} in K^{d} needs rank {d}{hint}")
    if lacks_field(matrix) and not is_unimodular(matrix):
        raise missing_field()


def read_series(rows: Any, parser: Parser) -> tuple[Matrix, Precision]:
    """The known terms, and for each entry that ends in O(z^N), by row and column, its N."""
    grid = read_grid(rows, parser.series)
    places = (((r, c), x.precision) for r, row in enumerate(grid) for c, x in enumerate(row))
    precision = {place: int(N) for place, N in places if math.inf != N}
    return Matrix._of(parser.field, ([x.value for x in row] for row in grid)), precision


def check_precision(known: Matrix, basis: Matrix, precision: Precision) -> None:
    """Let L be spanned by the known terms, and let the unknown tail of each column lie in L. Then the true lattice
    lies in L. If the columns whose tails lie even in zL span L, the two are equal by Nakayama's lemma."""
    # z^N e_r lies in L exactly when N ≥ depth[r].
    depth = [-int(min(column)) for column in zip(*basis.inverse().valuations(), strict=True)]
    short = {(r, c): N for (r, c), N in precision.items() if depth[r] >= N}
    if not short:
        return
    sure = [c for c in range(known.shape[1]) if all(c != column for _, column in short)]
    if sure and all(depth[r] == N for (r, _), N in short.items()):
        tableau = known.select(sure)._tableau
        if tableau.rank == known.shape[0] and tableau.value == known._tableau.value:
            return
    (r, c), N = min(short.items(), key=lambda item: item[1] - depth[item[0][0]])
    z = known.field.symbol
    raise GraphbuildError(
        f"row {r + 1}, column {c + 1}: the precision O({z}^{N}) is too low to fix the lattice; "
        f"the terms given so far call for O({z}^{depth[r] + 1})"
    )


def _place(number: int, name: str | None) -> str:
    return f"matrix {number}" + ("" if name is None else f" ({quoted(name)})")


def read_each(given: Any, field: FieldLike, read: Callable[[Any, Parser, str | None], T]) -> list[T]:
    """Read a list, a dictionary by names, or a text of matrices. What is read is a matrix, or has a ``rank``."""
    if isinstance(given, os.PathLike) or (isinstance(given, str) and _FILE_NAME.fullmatch(given)):
        raise GraphbuildError(
            f"{quoted(os.fspath(given))} is the name of a file; read it first, by read_lattices, read_membranes or "
            "read_matrices"
        )
    if isinstance(given, str):
        given = split_matrices(given)
    elif isinstance(given, Mapping):
        given = [NamedRows(str(name), item) for name, item in given.items()]
    elif isinstance(given, set | frozenset):
        given = sorted(given, key=str)
    items = [x if isinstance(x, NamedRows) else NamedRows(None, x) for x in as_list(given, "the matrices")]
    if not items:
        raise GraphbuildError("there is no matrix")
    for k, (name, item) in enumerate(items):
        with located(_place(k + 1, name)):
            items[k] = NamedRows(name, rows_of(item))
    parser = parser_for([x for _, x in items], field)
    results: list[Any] = []
    for number, (name, item) in enumerate(items, 1):
        place = _place(number, name)
        try:
            if field is None:  # only a field that is named reads a rational matrix at another prime
                field_of(parser.field, item)
            results.append(read(item, parser, name))
        except GraphbuildError as error:
            text = str(error)
            joint = " " if text.startswith(_SUBJECT) else ", " if text.startswith("row") else ": "
            error.args = (place + joint + text.removeprefix(_SUBJECT),)
            raise
        first, last = (x.shape[0] if isinstance(x, Matrix) else x.rank for x in (results[0], results[-1]))
        if last != first:
            raise GraphbuildError(f"mixed ranks: {place} has {last} rows, but matrix 1 has {first}")
    is_unnamed = parser.lacks_field and all(lacks_field(_matrix_of(x)) for _, x in items if hasattr(x, "field"))
    # Even a group of unimodular matrices fixes other classes at other primes.
    if is_unnamed and (isinstance(results[0], Matrix) or not all(is_unimodular(_matrix_of(x)) for x in results)):
        raise missing_field()
    return results


def _matrix_of(given: Any) -> Matrix:
    """That of a class, a lattice, a norm or a membrane."""
    given = getattr(given, "_member", given)
    given = getattr(given, "_norm", given)
    return getattr(given, "generators", None) or getattr(given, "matrix", None) or getattr(given, "basis", given)


def _is_one_matrix(given: Any) -> bool:
    """Whether its first item is a row of entries, where a list of matrices would have a list of rows."""
    row = next(iter(as_list(given, "the matrices")), None) if is_list(given) else None
    if row is None or isinstance(row, NamedRows) or not is_list(row):
        return False
    return any(map(is_entry, as_list(row, "row 1")[:1]))


def as_square_matrices(given: Any, field: FieldLike = None) -> list[Matrix]:
    """Of one field and one size. A single matrix needs no list around it."""

    def read(item: Any, parser: Parser, name: str | None) -> Matrix:
        if hasattr(item, "field") and not isinstance(item, Matrix):
            raise GraphbuildError(f"a {type(item).__name__} does not act on lattices; give a matrix")
        rows = Matrix(item, parser.field).rows if isinstance(item, Matrix) else read_grid(item, parser.element)
        matrix = Matrix._of(parser.field, rows)
        matrix._check_square()
        return matrix

    return read_each([given] if _is_one_matrix(given) else given, field, read)
