"""Reading matrices, lattices, points and the complexes of them, which needs the layers that trees do without."""

from graphbuild.building.lattice import Lattice
from graphbuild.building.membranes.membrane import Membrane
from graphbuild.building.norms.norm import Norm, NormsLike, as_norm, as_points
from graphbuild.complexes.flag_complex import FlagComplex
from graphbuild.fields.matrix import Matrix
from graphbuild.fields.names import FieldLike
from graphbuild.formats.reading import parse_complex, parse_matrices
from graphbuild.formats.text import Input, PathLike, reading
from graphbuild.formats.writing import write
from graphbuild.tropical.points import Convention
from graphbuild.tropical.polytopes.halfspaces import Halfspaces
from graphbuild.tropical.polytopes.polytope import TropicalPolytope
from graphbuild.view import View


def read_lattices(path: Input, field: FieldLike = None, encoding: str | None = None) -> list[Lattice]:
    """The lattices that the columns of the matrices in a file span.

    The file may be JSON, plain rows, a spreadsheet, LaTeX, or a paste from Sage, OSCAR, Magma, GAP, PARI and others.
    Its content decides, and not its extension.

    Parameters
    ----------
    path
        A path, ``"-"`` for standard input, or a file that is open as text or as bytes. It may be compressed.
    field
        The field, such as ``"Q_3"``. It wins over a line ``field:`` in the file. With neither, it is the one that a
        ring in the file names, or else Q((z)) if the entries have a variable.
    encoding
        That of the text, if it is not UTF-8 and has no byte-order mark.

    See Also
    --------
    read_membranes : The same matrices as membranes.

    Examples
    --------
    >>> from graphbuild import example
    >>> [L.type for L in read_lattices(example("three_lattices"))]
    [1, 1, 1]
    >>> from io import StringIO
    >>> [(L.name, L.index) for L in read_lattices(StringIO("A = [1 0; 0 1]; B = [3 1; 0 9]"), "Q_3")]
    [('A', 0), ('B', 3)]
    """
    with reading(path, encoding) as text:
        return parse_matrices(text).lattices(field)


def read_norms(path: Input, field: FieldLike = None, encoding: str | None = None) -> list[Norm]:
    """The norms that the matrices in a file give with its weights, which are 0 if it has none.

    Parameters
    ----------
    path, field, encoding
        As for :func:`read_lattices`.

    Examples
    --------
    >>> from io import StringIO
    >>> read_norms(StringIO('{"field": "Q_3", "matrices": [[[1, 0], [0, 3]]], "weights": [["1/2", "inf"]]}'))
    [Norm([["1", "0"], ["0", "3"]], ["1/2", "inf"], field="Q_3")]
    """
    with reading(path, encoding) as text:
        return list(map(as_norm, parse_matrices(text).norms(field)))


def write_norms(norms: NormsLike, path: PathLike) -> None:
    """Write norms with their names and weights, for :func:`read_norms` and the commands.

    Parameters
    ----------
    norms
        Norms, lattices, or classes of either.
    path
        The file, which ends in ``.json``.

    Examples
    --------
    >>> from tempfile import TemporaryDirectory
    >>> from graphbuild import Norm
    >>> with TemporaryDirectory() as folder:
    ...     write_norms({"x": Norm("[1 0; 0 z]", [0, "1/2"])}, folder + "/points.json")
    ...     read_norms(folder + "/points.json")
    [Norm([["1", "0"], ["0", "z"]], [0, "1/2"], field="Q((z))", name='x')]
    """
    write(View(list(map(as_norm, as_points(norms)))), [path])


def read_membranes(path: Input, field: FieldLike = None, encoding: str | None = None) -> list[Membrane]:
    """The membrane of each matrix in a file, in any notation that :func:`read_lattices` reads.

    Parameters
    ----------
    path
        A path, ``"-"`` for standard input, or a file that is open as text or as bytes. It may be compressed.
    field
        The field, such as ``"Q_3"``. It wins over a line ``field:`` in the file. With neither, it is the one that a
        ring in the file names, or else Q((z)) if the entries have a variable.
    encoding
        That of the text, if it is not UTF-8 and has no byte-order mark.

    Examples
    --------
    >>> from graphbuild import example
    >>> read_membranes(example("eight_rays"))[0].cells().f_vector()
    (5, 11)
    """
    with reading(path, encoding) as text:
        return parse_matrices(text).membranes(field)


def read_polytope(
    path: Input, convention: Convention | None = None, columns: bool = False, encoding: str | None = None
) -> TropicalPolytope:
    """The tropical convex hull of the points in a file.

    The file contains one matrix of numbers, in any notation that :func:`read_lattices` reads, or a table with a header
    and the names of the points.

    Parameters
    ----------
    path
        A path, ``"-"`` for standard input, or a file that is open as text or as bytes. It may be compressed.
    convention
        ``"min"`` or ``"max"``. By default it is the one that the file names, or else min.
    columns
        Whether the points are the columns, and not the rows.
    encoding
        That of the text, if it is not UTF-8 and has no byte-order mark.

    Examples
    --------
    >>> from graphbuild import example
    >>> read_polytope(example("nine_gon")).count_lattice_points()
    31
    """
    with reading(path, encoding) as text:
        return parse_matrices(text).polytope(convention, columns)


def read_halfspaces(
    path: Input, convention: Convention | None = None, columns: bool = False, encoding: str | None = None
) -> Halfspaces:
    """The tropical inequalities A ⊙ x ≤ B ⊙ x of a file with the two matrices A and B.

    The first matrix is A, unless they are named B and A.

    Parameters
    ----------
    path
        A path, ``"-"`` for standard input, or a file that is open as text or as bytes. It may be compressed.
    convention
        ``"min"`` or ``"max"``. By default it is the one that the file names, or else min.
    columns
        Whether each column is an inequality, and not each row.
    encoding
        That of the text, if it is not UTF-8 and has no byte-order mark.

    Examples
    --------
    >>> from graphbuild import example
    >>> read_halfspaces(example("inequalities"))
    <Halfspaces: 5 min-plus half-spaces in TP^2>
    """
    with reading(path, encoding) as text:
        return parse_matrices(text).halfspaces(convention, columns)


def read_complex(path: Input, encoding: str | None = None, field: FieldLike = None) -> FlagComplex:
    """A complex that was saved as GraphML or JSON, with its lattice classes or points.

    Any other GraphML is read as a plain flag complex.

    Parameters
    ----------
    path
        A path, ``"-"`` for standard input, or a file that is open as text or as bytes. It may be compressed.
    encoding
        That of the text, if it is not UTF-8 and has no byte-order mark.
    field
        The field of the classes, for a file from which Gephi or Cytoscape has dropped it.

    Examples
    --------
    >>> from tempfile import TemporaryDirectory
    >>> from graphbuild import example, min_hull
    >>> X = min_hull(read_lattices(example("three_lattices"))).complex()
    >>> with TemporaryDirectory() as folder:
    ...     X.write(folder + "/hull.graphml")
    ...     read_complex(folder + "/hull.graphml").vertices() == X.vertices()
    True
    """
    with reading(path, encoding) as text:
        return parse_complex(text, field)


def read_matrices(path: Input, field: FieldLike = None, encoding: str | None = None) -> list[Matrix]:
    """The square matrices of a file in any notation, such as the generators of a group.

    Parameters
    ----------
    path
        A path, ``"-"`` for standard input, or an open file.
    field
        The field, such as ``"Q_3"``. It wins over that of the file.
    encoding
        That of the text, if it is not UTF-8 and has no byte-order mark.

    Examples
    --------
    >>> from graphbuild import example
    >>> read_matrices(example("dumbbell"))[0]
    Matrix([["-5", "32"], ["-8", "35"]], field="Q_3")
    """
    with reading(path, encoding) as text:
        return parse_matrices(text).square_matrices(field)
