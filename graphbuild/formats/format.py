"""What all formats share: the document that a reader gets, and the version of the formats of our own."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias, TypeVar

from graphbuild.core.errors import GraphbuildError, quoted
from graphbuild.core.results import Socket

SIGNATURE, VERSION = "graphbuild", 1  # of the files in formats of our own
HEAD = {"format": SIGNATURE, "format_version": VERSION}

T = TypeVar("T")
Line: TypeAlias = tuple[int, str]  # with its number from 1

_IDLE = re.compile(r"\s*+(?:$|[#;][ \xa0]|#$|sep=.$)")
_SAMPLE = 2**20  # characters


@dataclass
class Document:
    """The text of a file, and how it is to be read."""

    text: str
    exact: bool = False  # whether decimals are exact numbers, and not measured ones
    similarity: bool | None = None  # whether a table holds identities; None if the user has not said
    names: Sequence[str] | None = None  # of the taxa, where they are given apart from the text
    index: int | None = None  # of the alignment or the matrix of distances that is wanted, from 1
    wants_sequences: bool = False  # where the file has distances too
    choices: int = 1  # how many the reader has found

    def chosen(self, items: Sequence[T], kind: str) -> T:
        """The only one of the alignments or matrices in the file, or that of the index."""
        self.choices = len(items)
        if self.index is None and len(items) > 1:
            raise GraphbuildError(f"the file has {len(items)} {kind}; choose one with --index")
        if (self.index or 1) > len(items):
            raise GraphbuildError(f"--index is {self.index}, but the file has only {len(items)}")
        return items[(self.index or 1) - 1]

    def starts_with(self, pattern: str) -> bool:
        return re.match(rf"\s*+(?:{pattern})", self.text, re.IGNORECASE) is not None

    @cached_property
    def lines(self) -> Sequence[Line]:
        """Those that are neither empty nor a comment. Long lines are not copied until each is asked for."""
        if len(self.text) > _SAMPLE and self.text.count("\n", 0, _SAMPLE) < _SAMPLE // 1000:
            return _LongLines(self.text, list(self._spans()))
        numbered = enumerate(self.text.replace("\xa0", " ").split("\n"), 1)
        return [(k, line) for k, line in numbered if not _IDLE.match(line)]

    @cached_property
    def first_line(self) -> str:
        return next((self.text[i:j].replace("\xa0", " ").strip() for _, i, j in self._spans()), "")

    def _spans(self) -> Iterator[tuple[int, int, int]]:
        """The number, start and end of each of the lines."""
        text, number, start = self.text, 1, 0
        while start < len(text):
            end = text.find("\n", start) % (len(text) + 1)
            if not _IDLE.match(text, start, end):
                yield number, start, end
            number, start = number + 1, end + 1


class _LongLines(Sequence[Line]):
    def __init__(self, text: str, spans: list[tuple[int, int, int]]) -> None:
        self._text, self._spans = text, spans

    def __len__(self) -> int:
        return len(self._spans)

    def __getitem__(self, k: Any) -> Any:
        if isinstance(k, slice):
            return _LongLines(self._text, self._spans[k])
        number, start, end = self._spans[k]
        return number, self._text[start:end].replace("\xa0", " ")


def starts(pattern: str) -> Callable[[Document], bool]:
    return lambda document: document.starts_with(pattern)


def lazy(name: str) -> Callable[..., Any]:
    """A function of this package. Its file, and the layers below that, are imported only if it is called."""
    return Socket(f"graphbuild.formats.{name}")


def check_version(version: object) -> None:
    if str(version).removesuffix(".0") not in map(str, range(1, VERSION + 1)):
        raise GraphbuildError(
            f"its format version is {quoted(version)}, but we read up to {VERSION}; upgrade graphbuild"
        )
