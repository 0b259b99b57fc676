"""Where a command finds its input: in the files of a command line, unless a job says otherwise.

Every command imports this file, so fields, lattices and groups are imported only where they are read.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

from graphbuild.complexes.flag_complex import FlagComplex
from graphbuild.core.errors import GraphbuildError
from graphbuild.formats.reading import Measuring, parse_complex, parse_matrices, parse_trees, read_measurements
from graphbuild.formats.text import reading
from graphbuild.formats.workbook import check_one_sheet
from graphbuild.notation.grids import read_grid
from graphbuild.trees.distances import DistanceMatrix
from graphbuild.trees.inference.alignment import Alignment
from graphbuild.trees.tree import Tree

if TYPE_CHECKING:
    from graphbuild.building.lattice import Lattice
    from graphbuild.fields.matrix import Matrix
    from graphbuild.fields.names import FieldLike
    from graphbuild.fields.valued_field import ValuedField
    from graphbuild.formats.matrices.matrix_file import MatrixFile
    from graphbuild.groups.quotient import Quotient

T = TypeVar("T")
Operand: TypeAlias = Any  # as the user gave it: a word of a command line, or any value in a job


class Source:
    def __init__(self, file: str = "", encoding: str | None = None) -> None:
        self.file, self.encoding = file, encoding

    def other(self, given: Operand) -> Source:
        """A further file."""
        return Source(given, self.encoding)

    def read(self, parse: Callable[[str], T]) -> T:
        """What ``parse`` makes of the text. Any error names the file."""
        with reading(self.file, self.encoding) as text:
            return parse(text)

    def matrices(self, use: Callable[[MatrixFile], T]) -> T:
        return self.read(lambda text: use(parse_matrices(text)))

    def group(self, field: FieldLike) -> tuple[list[Matrix], MatrixFile] | Quotient:
        """Its generators and their file, or its quotient if that is what was saved."""
        from graphbuild.fields.names import field_of
        from graphbuild.formats.complexes.quotients import is_saved_quotient, parse_quotient
        from graphbuild.groups.projective import as_elements

        def parse(text: str) -> tuple[list[Matrix], MatrixFile] | Quotient:
            if not is_saved_quotient(text):
                return as_elements((found := parse_matrices(text)).square_matrices(field), None), found
            field_of(field, Q := parse_quotient(text))
            return Q

        return self.read(parse)

    def lattices(self, field: FieldLike) -> list[Lattice]:
        return self.matrices(lambda found: found.lattices(field))

    def measurements(self, how: Measuring) -> DistanceMatrix | Alignment:
        return read_measurements(self.file, self.encoding, how)

    def trees(self) -> list[Tree]:
        return self.read(parse_trees)

    def complex(self, field: FieldLike = None) -> FlagComplex:
        return self.read(lambda text: parse_complex(text, field))

    def entries(self, given: Operand) -> Operand:
        """The lines of a further file, without the empty ones."""

        def lines(text: str) -> list[str]:
            check_one_sheet(text)
            return list(filter(None, map(str.strip, text.splitlines())))

        return self.other(given).read(lines)

    def names(self, words: Sequence[str]) -> list[str]:
        """The names of an option that may repeat. @FILE stands for the lines of that file."""
        return [name for word in words for name in (self.entries(word[1:]) if word.startswith("@") else [word])]

    def is_path(self, given: Operand) -> bool:
        return os.path.exists(given)

    def leaves_stdin_free(self) -> bool:
        return self.file != "-"

    def operand(self, given: Operand, field: ValuedField | None = None) -> MatrixFile:
        """The matrices of an option: in a file, or written out. A field that the file names must be this one."""
        from graphbuild.fields.names import field_of

        if not self.is_path(given) and (given.lstrip().startswith(("[", "{", "(")) or "," in given or " " in given):
            return parse_matrices(given.strip().removeprefix("(").removesuffix(")") if "[" not in given else given)
        with reading(given, self.encoding) as text:
            found = parse_matrices(text)
            if field is not None and found.field is not None and field_of(found.field, None) != field:
                raise GraphbuildError(f"mixed fields: this file is over {found.field}, but the input over {field}")
            return found

    def point(self, given: Operand) -> Operand:
        """The entries of the point in an option, not yet read."""
        from graphbuild.formats.matrices.matrix_file import only

        grid = read_grid(only(self.operand(given).matrices, "a point").rows, lambda entry: entry)
        if len(grid) > 1 and len(grid[0]) > 1:
            raise GraphbuildError("a point is one row or one column")
        return [entry for row in grid for entry in row]
