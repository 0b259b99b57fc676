"""What a file of matrices says, and the lattices, membranes or tropical points that it stands for."""

import re
from typing import Any, NamedTuple

from graphbuild.building.inputs import as_square_matrices
from graphbuild.building.lattice import Lattice, as_lattices
from graphbuild.building.membranes.membrane import Membrane, as_membranes
from graphbuild.building.norms.norm import Norm, as_points
from graphbuild.core.errors import GraphbuildError, counted, listed, located, quoted, warn
from graphbuild.core.numbers import GROUPED, ambiguous_mark
from graphbuild.fields.matrix import Matrix
from graphbuild.fields.names import FieldLike
from graphbuild.fields.parser import missing_field
from graphbuild.formats.format import VERSION, Document, check_version
from graphbuild.formats.workbook import check_one_sheet, sheets_in
from graphbuild.notation.grids import as_list, is_entry
from graphbuild.notation.matrices import split_matrices
from graphbuild.notation.r_printouts import indexed_matrices, r_output
from graphbuild.notation.rings import conventions_in
from graphbuild.notation.rows import NamedRows
from graphbuild.notation.tables import Table, are_numbers, plain_rows, read_table
from graphbuild.tropical.points import Convention, read_matrix, sign_of, signed
from graphbuild.tropical.polytopes.halfspaces import Halfspaces
from graphbuild.tropical.polytopes.polytope import TropicalPolytope

_BODIES = ("matrices", "lattices", "matrix", "points")
_SETTINGS = ("field", "names", "weights", "convention", "group")
_KEYS = (*_BODIES, *_SETTINGS, "format_version", "name", "title", "comment", "description", "source")
_FIELD_LINE = re.compile(r"^[ \t\"]*field\"?[ \t]*[:=,;\t][ \t,;\"]*([^#\n]*?)[ \t,;\"]*(?:#.*)?$", re.I | re.M)
_OTHER_KEYS = 'an option belongs on the command line, and a remark under the key "comment"'
_WEIGHTS = "there are weights, which cannot be used here; hull, compare and geodesic take them (in Python, read_norms)"
_SIDES = "there are two matrices A and B, but one is needed; for A⊙x ≤ B⊙x, use tconv --inequalities"


class MatrixFile(NamedTuple):
    """What a file says, with the entries not yet read."""

    body: list[NamedRows] | str  # a text is cut up when it is known whether it holds matrices or points
    field: Any = None
    names: Any = None
    convention: Any = None
    has_sides: bool = False  # whether it says that its matrices are the two sides of inequalities
    weights: Any = None  # a list, or None, for each matrix
    group: Any = None  # the name of the group that they generate

    @property
    def matrices(self) -> list[NamedRows]:
        """For whatever takes no weights."""
        if (found := self._cut_up()).weights is not None:
            raise GraphbuildError(_WEIGHTS)
        assert not isinstance(found.body, str)
        return found.body

    def _cut_up(self) -> "MatrixFile":
        """In a text, the matrix that is named weights has a row of them for each of the others."""
        if not isinstance(self.body, str):
            return self
        found = []
        for title, text in sheets_in(self.body).items():
            with located(f"sheet {quoted(title)}"):
                own = split_matrices(text)
            found += [NamedRows(title if len(own) == 1 and name is None else name, rows) for name, rows in own]
        found = found or split_matrices(self.body)
        matrices = [x for x in found if str(x.name).lower() != "weights"]
        rows = [row for x in found if str(x.name).lower() == "weights" for row in x.rows]
        if not (rows and matrices):
            return self._replace(body=found)
        if self.weights is not None:
            raise GraphbuildError("there are weights both in the text and beside it; give them once")
        return self._replace(body=matrices, weights=rows)

    @staticmethod
    def of(data: dict[str, Any]) -> "MatrixFile":
        if "_ns" in data:
            return _of_polymake(data)
        if "vertices" in data and "edges" in data:
            raise GraphbuildError("this is a saved complex, not a file of matrices; ask it questions with query")
        if ("A" in data or "B" in data) and not any(key in data for key in _BODIES):
            sides = {key: data[key] for key in "AB" if key in data}
            data = {key: value for key, value in data.items() if key not in sides} | {"matrices": sides}
            return MatrixFile.of(data)._replace(has_sides=True)
        for key in (key for key in data if key not in _KEYS):
            import difflib

            close = [k for k in difflib.get_close_matches(key.lower(), _BODIES + _SETTINGS, 1, 0.7) if k not in data]
            advice = f"did you mean {close[0]!r}?" if close else _OTHER_KEYS
            raise GraphbuildError(f"the key {quoted(key)} is unknown; {advice}")
        check_version(data.get("format_version", VERSION))
        keys = [key for key in _BODIES if key in data]
        if len(keys) != 1:
            raise GraphbuildError('the object needs exactly one of the keys "matrices", "matrix" and "points"')
        body = data[keys[0]]
        if keys[0] in ("matrix", "points"):
            matrices = [NamedRows(None, body)]
        elif isinstance(body, dict):
            matrices = [NamedRows(name, rows) for name, rows in body.items()]
        else:
            matrices = split_matrices(body) if isinstance(body, str) else list(map(_named, as_list(body, '"matrices"')))
        return MatrixFile(matrices, **{key: data[key] for key in _SETTINGS if key in data})

    def _over(self, field: FieldLike) -> tuple[list[NamedRows], FieldLike]:
        """The matrices with their names, and the field: the one that is given, or else that of the file."""
        if self.convention not in (None, "min"):
            raise GraphbuildError('the key "convention" is for tropical points; for lattices, give --max instead')
        matrices = self.matrices
        rows = [matrix.rows for matrix in matrices]
        if len(rows) > 1 and all(
            isinstance(x, list) and len(x) == 1 and isinstance(x[0], list) and x[0][1:] for x in rows
        ):
            raise GraphbuildError(
                f"this may be {len(rows)} matrices of one row, or matrices with an empty line after each row; "
                "take the empty lines out of each matrix, or write one of a single row with one column"
            )
        if self.names is not None:
            if len(names := as_list(self.names, '"names"')) != len(rows):
                raise GraphbuildError(f"there are {len(names)} names for {counted(len(rows), 'matrix', 'matrices')}")
            matrices = [NamedRows(None if name is None else str(name), x) for name, x in zip(names, rows, strict=True)]
        field = self.field if field is None else field
        if field is None and "I" in (words := set(re.findall(r"[^\W\d]\w*", str(rows)))):
            if len(words) == 1:
                raise missing_field()
            warn("I appears and no field is named, so the field is C((z))")
            field = "C((z))"
        return matrices, field

    def lattices(self, field: FieldLike = None) -> list[Lattice]:
        if (found := self._cut_up()).weights is not None:  # whole ones give lattices
            return as_lattices(found.norms(field))
        return as_lattices(*found._over(field))

    def norms(self, field: FieldLike = None) -> list[Lattice | Norm]:
        """A matrix of full rank without weights stays a lattice."""
        weights = (found := self._cut_up()).weights
        matrices, field = found._replace(weights=None)._over(field)
        if isinstance(weights, dict):
            if unknown := [name for name in weights if name not in [x.name for x in matrices]]:
                raise GraphbuildError(f"there are weights for {listed(unknown)}, but no matrix has that name")
            weights = [weights.get(x.name) for x in matrices]
        elif weights is not None:
            weights = as_list(weights, '"weights"')
            weights = [weights] if len(matrices) == 1 and all(map(is_entry, weights)) and weights != [None] else weights
            if len(weights) != len(matrices):
                lists = f"{counted(len(weights), 'list')} of weights for {counted(len(matrices), 'matrix', 'matrices')}"
                raise GraphbuildError(f"{lists}: give one for each matrix, with a weight for each of its columns")
        return as_points(matrices, field, weights)

    def membranes(self, field: FieldLike = None) -> list[Membrane]:
        return as_membranes(*self._over(field))

    def square_matrices(self, field: FieldLike = None) -> list[Matrix]:
        return as_square_matrices(*self._over(field))

    def _table(self) -> Table:
        """A text is a spreadsheet if it is no matrix of numbers in any notation."""
        if self.has_sides:
            raise GraphbuildError(_SIDES)
        if not isinstance(self.body, str):
            return Table(self._one_block(), None, None)
        check_one_sheet(self.body)
        if rows := plain_rows(self.body):
            return Table(rows, None, None)
        if len(printed := indexed_matrices(self.body)) == 1:
            return Table(*printed[0][1:])
        if not printed and (output := r_output(self.body)) != self.body:
            table = read_table(output)
            if table and table.row_names and table.column_names and are_numbers(table.rows):
                return table
        try:
            rows = self._one_block()
        except GraphbuildError:
            if re.search(r"(?ms)^A: *$.*^B: *$", self.body):
                raise GraphbuildError(_SIDES) from None
            if (table := read_table(self.body)) and (are_numbers(table.rows) or not re.search(r"[\[{]", self.body)):
                return table
            raise
        has_header = re.search(r"(?m)^#[,;]\w", self.body)
        is_plain = len(set(map(len, rows))) == 1 and are_numbers(rows) and not has_header
        return (not is_plain and read_table(self.body)) or Table(rows, None, None)

    def _one_block(self) -> Any:
        blocks = [matrix.rows for matrix in self.matrices]
        if len(blocks) > 1 and all(isinstance(x, list) and len(x) == 1 for x in blocks):
            blocks = [[x[0] for x in blocks]]  # one point after another
        if len(blocks) != 1:
            raise GraphbuildError(f"there are {len(blocks)} matrices, but one is needed, with no empty line in it")
        return blocks[0]

    def _convention(self, given: Convention | None) -> Convention:
        if self.field is not None:
            raise GraphbuildError("the file names a field, but tropical numbers have none; give valuations, or drop it")
        is_max = isinstance(self.body, str) and conventions_in(self.body) == {"max"}
        return given or self.convention or ("max" if is_max else "min")

    def points(
        self, convention: Convention | None = None, columns: bool = False, is_matrix: bool = False
    ) -> tuple[Any, Convention, Any]:
        """The points as rows, their convention, and their labels or None."""
        convention = self._convention(convention)
        (rows, row_names, column_names, gap), sign = self._table(), sign_of(convention)
        # Only a spreadsheet of points, with its header or names, sets groups of rows apart.
        if gap and (is_matrix or columns or not (row_names or column_names)):
            raise GraphbuildError(
                f"line {gap} starts a second matrix, but one is needed; take out the empty line, or one of the two"
            )
        if columns:
            rows = [signed(column, sign) for column in zip(*read_matrix(rows, sign), strict=True)]
        return rows, convention, (column_names if columns else row_names) if self.names is None else self.names

    def polytope(self, convention: Convention | None = None, columns: bool = False) -> TropicalPolytope:
        return TropicalPolytope(*self.points(convention, columns))

    def halfspaces(self, convention: Convention | None = None, columns: bool = False) -> Halfspaces:
        """The sides are the matrices named A and B, or else the first and the second."""
        if len(sides := self.matrices) != 2:
            raise GraphbuildError(
                f"this is {counted(len(sides), 'matrix', 'matrices')}, but A⊙x ≤ B⊙x takes two: "
                'in JSON under the keys "A" and "B", and in text with an empty line between them'
            )
        A, B = (side.rows for side in sides[:: -1 if [str(x.name).upper() for x in sides] == ["B", "A"] else 1])
        H = Halfspaces(A, B, self._convention(convention))
        return Halfspaces(zip(*H.A, strict=True), zip(*H.B, strict=True), H.convention) if columns else H


def read(document: Document) -> MatrixFile:
    """Matrices as people type and paste them, in any notation, with a line that may name the field."""
    fields = _FIELD_LINE.findall(document.text)
    if len(set(fields)) > 1:
        raise GraphbuildError(f"mixed fields: the file names {listed(dict.fromkeys(fields))}")
    text = re.sub(r"\Asep=.\n", "\n", _FIELD_LINE.sub("", document.text))
    # Beside semicolons or decimal commas a point may group thousands, unless some number shows that it does not.
    if re.search(r';"?-?[0-9]|\t-?[0-9]+,[0-9]', text):
        pointed = re.findall(r'(?m)(?:^|[;\t])[ "]*+(-?[0-9]*\.[0-9]+)(?=[ "]*+(?:[;\t]|$))', text)
        if pointed and all(re.fullmatch(f"-?{GROUPED}", cell) for cell in pointed):
            raise ambiguous_mark(pointed[0])
    return MatrixFile(text, fields[0] if fields else None)


def _of_polymake(data: dict[str, Any]) -> MatrixFile:
    """What polymake saves of a tropical polytope or matrix."""
    conventions = conventions_in(str(data.get("_type")))
    rows = next((data[key] for key in ("POINTS", "VERTICES", "data") if key in data), None)
    if rows is None or len(conventions) != 1:
        raise GraphbuildError("of polymake's files we read tropical matrices, and tropical polytopes with their points")
    return MatrixFile([NamedRows(None, rows)], convention=conventions.pop())


def _named(item: Any) -> NamedRows:
    if not isinstance(item, dict):
        return NamedRows(None, item)
    if "matrix" not in item or set(item) - {"name", "matrix"}:
        raise GraphbuildError(f'a named matrix has the keys "name" and "matrix", not {listed(item) or "none"}')
    return NamedRows(None if item.get("name") is None else str(item["name"]), item["matrix"])


def only(items: list[Any], what: str) -> Any:
    if len(items) != 1:
        raise GraphbuildError(f"there are {len(items)} matrices, but {what} takes one")
    return items[0]
