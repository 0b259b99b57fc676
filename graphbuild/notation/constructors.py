"""The expressions by which other programs make a matrix. Each function gives its rows."""

import re
from collections.abc import Iterable
from functools import partial
from typing import TypeAlias

from graphbuild.core.errors import GraphbuildError, counted, quoted
from graphbuild.core.limits import check_limit
from graphbuild.notation.brackets import bracketed_matrices, tuples_as_lists
from graphbuild.notation.rings import Setting, ring_of
from graphbuild.notation.rows import split_outside_brackets

Rows: TypeAlias = list[list[str]]

# These say how a matrix is stored, and not what it holds.
_STORAGE = re.compile(r"(?:dtype|datatype|storage|order|subtype|sparse|immutable)\s*=.*|shape\s*=\s*\[\s*\]", re.S)
_PLACED = re.compile(r"\(\s*(\d{1,9})\s*,\s*(\d{1,9})\s*\)\s*([=:])(.*)|<\s*(\d{1,9})\s*,\s*(\d{1,9})\s*(,)(.*)>", re.S)


def _items(text: str) -> list[str]:
    items = [" ".join(item.split()) for item in split_outside_brackets(text, ",")]
    return items if items[-1] else items[:-1]


def by_rows(entries: list[str], d: int, n: int) -> Rows:
    if len(entries) != d * n or not entries:
        raise GraphbuildError(f"a {d}×{n} matrix needs {d * n} entries, but the list has {len(entries)}")
    return [entries[i : i + n] for i in range(0, d * n, n)]


def declared(entries: str, d: int, n: int) -> Rows:
    """Singular's matrix M[d][n] = entries."""
    return by_rows([singular_entry(entry) for entry in _items(entries)], d, n)


def singular_entry(entry: str) -> str:
    """To Singular, 1/2t is half of t."""
    return re.sub(r"(?<![\w^])(\d+/\d+)(?=[^\W\d])", r"\1*", entry)


def called(name: str, arguments: str, setting: Setting) -> Rows | None:
    """name(ring, rows, columns, entries), of which any may be missing; None if we do not know the call."""
    given = [x for x in _items(arguments) if not _STORAGE.fullmatch(x)]
    if match := re.fullmatch(r"ideal\((.*)\)", given[0] if given else ""):  # as Singular writes a matrix to a file
        given, setting.is_compact = [*given[1:], f"[{singular_entry(match[1])}]"], True
    sizes, lists, rings = list[int](), list[str](), list[str]()
    for x in given:
        if size := re.fullmatch(r"(?:nrows\s*=\s*|1\s*\.\.\s*)?(\d{1,9})|(?:ncols\s*=\s*)(\d{1,9})", x):
            if (lists and not size[0].startswith("n")) or (size[2] and len(sizes) != 1):
                return None
            sizes.append(int(size[1] or size[2]))
        elif re.fullmatch(r"[\[{(].*[\]})]", x):
            lists.append(x)
        elif not (sizes or lists or rings) and re.match(r"[^\W\d]", x) and not re.match(r"\w+\s*=", x):
            rings.append(x)
        else:
            return None
    rows = _made(name, sizes, lists)
    if rows is not None and rings and not rings[0].isidentifier():
        setting.add(ring_of(rings[0], setting))
    return rows


def _made(name: str, sizes: list[int], lists: list[str]) -> Rows | None:
    if "identity" in name.lower():
        if lists or len(set(sizes)) != 1:
            return None
        return _sparse(sizes[0], sizes[0], (((i, i), "1") for i in range(sizes[0])))
    if not lists or len(sizes) > 2 or 0 in sizes:
        return None
    body = lists[0] if len(lists) == 1 else f"[{', '.join(lists)}]"  # Maxima and polymake take row after row
    entries = _items(body[1:-1]) if "<" not in body else re.findall(r"<[^<>]*>", body)
    places = [_PLACED.fullmatch(entry) for entry in entries]
    if entries and all(places) and sizes:
        d, n = sizes[0], sizes[-1]
        return _sparse(d, n, (_placed(place, d, n) for place in places if place))
    is_flat = not re.search(r"[\[{<;]", tuples_as_lists(body)[1:])
    if "diagonal" in name.lower():
        d, diagonal = len(entries), (((i, i), entry) for i, entry in enumerate(entries))
        return _sparse(d, d, diagonal) if is_flat and set(sizes) <= {d} else None
    if not sizes and len(lists) == 1 and is_flat:
        return None
    if is_flat and len(entries) > 1:
        if len(sizes) == 1 and sizes[0] ** 2 != len(entries) and name != "matrix":
            raise GraphbuildError(f"{sizes[0]} counts the rows in Sage, but the columns in Magma; give both numbers")
        return by_rows(entries, sizes[0], sizes[1] if sizes[1:] else -(-len(entries) // sizes[0]))
    if "<" in body or len(found := bracketed_matrices(tuples_as_lists(body))) != 1:
        return None
    rows = found[0].rows
    if [len(rows), len(rows[0]) if rows else 0][: len(sizes)] != sizes:
        raise GraphbuildError(f"the matrix is called {'×'.join(map(str, sizes))}, but its rows do not have that shape")
    return rows


def _sparse(d: int, n: int, entries: Iterable[tuple[tuple[int, int], str]]) -> Rows:
    check_limit("subsets", d * n, "the matrix has {} entries")
    given = dict(entries)
    return [[given.get((i, j), "0") for j in range(n)] for i in range(d)]


def _placed(match: re.Match[str], d: int, n: int) -> tuple[tuple[int, int], str]:
    """Maple's (i, j) = x and Magma's <i, j, x> count from 1, and Sage's (i, j): x from 0."""
    row, column, mark, entry = (x for x in match.groups() if x is not None)
    i, j = (int(k) - (mark != ":") for k in (row, column))
    if not (0 <= i < d and 0 <= j < n):
        raise GraphbuildError(f"a {d}×{n} matrix has no place ({row}, {column})")
    return (i, j), entry.strip()


def in_angles(text: str) -> Rows:
    """Maple's blocks: | sets them side by side and a comma one under another, but <a, b; c, d> lists rows."""
    text, split = " ".join(text.split()), partial(split_outside_brackets, brackets="()[]<>")
    if not (text.startswith("<") and text.endswith(">")):
        return [[text]]
    if len(lines := split(text[1:-1], ";")) > 1:
        return [[entry.strip() for entry in split(line, ",")] for line in lines]
    blocks = [[row for part in split(side, ",") for row in in_angles(part)] for side in split(text[1:-1], "|")]
    if odd := [block for block in blocks if len(block) != len(blocks[0])]:
        raise GraphbuildError(f"{quoted(text)} sets {counted(len(odd[0]), 'row')} beside {len(blocks[0])}")
    return [[entry for row in band for entry in row] for band in zip(*blocks, strict=True)]
