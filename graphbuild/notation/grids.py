"""Rectangles of entries, however Python holds them."""

from collections.abc import Callable, Iterable, Mapping, Set
from typing import Any, TypeVar

from graphbuild.core.errors import GraphbuildError, counted, quoted
from graphbuild.notation.matrices import split_matrices
from graphbuild.notation.objects import is_foreign, items_of, ring_of_object

T = TypeVar("T")


def is_list(value: Any) -> bool:
    """Whether it holds entries, and is none itself. A polynomial of Sage is an entry, although it is iterable."""
    if isinstance(value, list | tuple | range):
        return True
    if is_foreign(value):
        return items_of(value) is not None
    return bool(getattr(value, "shape", ()))


def is_entry(value: Any) -> bool:
    """Whether it cannot be a row. Any iterable can, such as a generator, but for a text or a polynomial."""
    return not is_list(value) if is_foreign(value) else isinstance(value, str) or not isinstance(value, Iterable)


def as_list(value: Any, what: str) -> list[Any]:
    """The items of a sequence, an array, a data frame, or a matrix or vector of SymPy, Sage or FLINT."""
    if type(value) in (list, tuple):
        return list(value)
    if (items := items_of(value)) is not None:
        return items
    if ring_of_object(value) or type(value).__module__.startswith("cypari2"):  # a polynomial would give coefficients
        raise GraphbuildError(f"{what} must be a list, not {quoted(value)}")
    if hasattr(value, "to_numpy"):
        value = value.to_numpy()
    # numpy's own tolist would turn a float32 into a float64 with other digits.
    if hasattr(value, "tolist") and getattr(getattr(value, "dtype", None), "kind", "") != "f":
        value = value.tolist()
    elif hasattr(value, "A"):  # the rows of a numpy.matrix are matrices again
        value = value.A
    if isinstance(value, str | bytes | Mapping | Set) or not isinstance(value, Iterable):
        raise GraphbuildError(f"{what} must be a list, not {quoted(value)}")
    return list(value)


def as_members(value: Any, what: str) -> list[Any]:
    """Where the order does not matter, a set will do too, or the keys of a mapping."""
    return list(value) if isinstance(value, Set | Mapping) else as_list(value, what)


def rows_of(matrix: Any) -> Any:
    """The rows of the one matrix in a text. Anything else stays as it is."""
    if not isinstance(matrix, str):
        return matrix
    if len(found := split_matrices(matrix)) != 1:
        raise GraphbuildError(f"the text holds {len(found)} matrices, but one is needed")
    return found[0].rows


def read_grid(rows: Any, read: Callable[[Any], T]) -> tuple[tuple[T, ...], ...]:
    """Apply ``read`` to each entry of a matrix, and name the row and column of any fault."""
    rows = rows_of(rows)
    grid = [as_list(row, f"row {i}") for i, row in enumerate(as_list(rows, "a matrix, given by its rows,"), 1)]
    if not any(grid):
        raise GraphbuildError("the matrix has no entries")
    result = []
    for i, row in enumerate(grid, 1):
        if len(row) != len(grid[0]):
            raise GraphbuildError(f"row {i} has {counted(len(row), 'entry', 'entries')}, but row 1 has {len(grid[0])}")
        entries: list[T] = []
        try:
            for entry in row:
                entries.append(read(entry))
        except GraphbuildError as error:
            error.args = (f"row {i}, column {len(entries) + 1}: {error}",)
            raise
        result.append(tuple(entries))
    return tuple(result)


def read_labels(labels: Any, count: int, prefix: str) -> tuple[str, ...]:
    """One distinct label for each of ``count`` things. A missing one is the prefix and a number from 1."""
    given = [None] * count if labels is None else as_list(labels, "the labels")
    if len(given) != count:
        raise GraphbuildError(f"there are {len(given)} labels, but {count} are needed")
    result = tuple(f"{prefix}{i}" if label is None else str(label) for i, label in enumerate(given, 1))
    first: dict[str, int] = {}
    for i, label in enumerate(result, 1):
        if first.setdefault(label, i) != i:
            raise GraphbuildError(f"the name {quoted(label)} is repeated, at places {first[label]} and {i}")
    return result
