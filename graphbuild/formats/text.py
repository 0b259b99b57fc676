"""From the bytes of a file to its text: the one place that knows about encodings and line ends."""

import codecs
import io
import json
import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from fractions import Fraction
from importlib import import_module
from pathlib import Path
from typing import IO, Any, TypeAlias

import numpy as np

from graphbuild.core.errors import GraphbuildError, LimitError, located, quoted
from graphbuild.core.limits import MAX_DEPTH, check_memory, limit
from graphbuild.core.numbers import integer, is_whole, number_text
from graphbuild.formats.workbook import check_unpacked, workbook_text

# The path of a file.
PathLike: TypeAlias = str | os.PathLike[str]
# The path of a file, "-" for standard input, or a file that is open as text or as bytes.
Input: TypeAlias = PathLike | IO[str] | IO[bytes]

_PIECE = 2**22  # bytes that are unpacked at a time
_PACKERS = {"gzip": rb"\x1f\x8b", "bz2": rb"BZh[1-9](?:1AY&SY|\x17rE8P\x90)", "lzma": rb"\xfd7zXZ\0"}
_UNREAD = {
    "compressed by zstd; unpack it": rb"\x28\xb5\x2f\xfd",
    "an archive; unpack it": rb"(?s).{257}ustar[ \0]{1,2}[\x000]|7z\xbc\xaf|Rar!\x1a",
    "in an old or encrypted format of Office; save it as .xlsx or CSV": rb"\xd0\xcf\x11\xe0",
}
_NAME_IT = "save it as UTF-8, or name its encoding, as in --encoding"
_MARKS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
    "utf-8-sig": (codecs.BOM_UTF8,),
}


def file_name(path: Input) -> str:
    if isinstance(path, str | os.PathLike):
        return "standard input" if path == "-" else os.fspath(path)
    if not hasattr(path, "read"):
        raise GraphbuildError(f"a file is given by its path or as an open file, not as a {type(path).__name__}")
    name = getattr(path, "name", None)
    return name if name and isinstance(name, str) else "the open file"


def read_bytes(path: Input) -> bytes:
    """Every input is opened and unpacked here."""
    try:
        if isinstance(path, str | os.PathLike):
            data = sys.stdin.buffer.read() if path == "-" else Path(path).read_bytes()
        elif isinstance(data := path.read(), str):
            data = data.encode("utf-8-sig")  # the mark outranks an encoding that is named
    except (OSError, ValueError, EOFError) as error:
        raise GraphbuildError(f"cannot read the file: {getattr(error, 'strerror', None) or error}") from error
    for _ in range(2):  # a server may pack a packed file
        if module := next((name for name, start in _PACKERS.items() if re.match(start, data)), None):
            data = _unpacked(import_module(module).open(io.BytesIO(data)))
    for kind, start in _UNREAD.items():
        if re.match(start, data):
            raise GraphbuildError(f"the file is {kind} first")
    return data


def _unpacked(stream: IO[bytes]) -> bytes:
    whole = io.BytesIO()
    try:
        while whole.tell() <= limit("unpacked") and (piece := stream.read(_PIECE)):
            whole.write(piece)
    except Exception as error:  # each library has errors of its own
        fault = "cut short" if isinstance(error, EOFError) else f"damaged ({error})"
        raise GraphbuildError(f"the compressed file is {fault}") from None
    check_unpacked(whole.tell())
    return whole.getvalue()


@contextmanager
def reading(path: Input, encoding: str | None = None) -> Iterator[str]:
    """Yield the text of a file, or of standard input for "-", and name the file in any error."""
    with located(file_name(path)):
        yield decode(read_bytes(path), encoding)


def decode(data: bytes, encoding: str | None = None) -> str:
    if data.startswith(b"PK\x03\x04"):
        data = workbook_text(data).encode("utf-8-sig", "replace")
    encoding = next((name for name, marks in _MARKS.items() if data.startswith(marks)), encoding)
    try:
        text = str(data, encoding or "utf-8")
    except UnicodeError as error:
        line = getattr(error, "object", data)[: getattr(error, "start", 0)].count(b"\n") + 1
        raise GraphbuildError(f"line {line} is not text in {encoding or 'UTF-8'}; {_NAME_IT} cp1252") from None
    except (LookupError, ValueError):
        raise GraphbuildError(f"there is no text encoding named {quoted(encoding)}") from None
    del data  # or else a change of line ends would make a third copy of the file
    if "\0" in text:
        raise GraphbuildError(f"the file is not text in {encoding or 'UTF-8'}; {_NAME_IT} utf-16-le")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    text = text.replace("\ufeff", "").removesuffix("\x1a")
    if fence := re.match(r"\s*```\w*[ \t]*(?=\n)", text):  # pasted from Markdown
        text = text[fence.end() :].rstrip().removesuffix("```")
    if not text or text.isspace():
        raise GraphbuildError("the file is empty")
    return text


def check_words(text: str, each: int, items: str, advice: str = "") -> None:
    """Refuse a text whose words, at so many bytes each, would not fit. No part of a text is typical, so all count."""
    if len(text) * each <= limit("memory"):
        return
    count = 0
    for start in range(0, len(text), 2**16):
        count += len(text[start : start + 2**16].replace(",", " ").replace(";", " ").split())
        check_memory(count, each, f"{items} or more", advice)


def load_json(text: str, each: Callable[[dict[str, Any]], None] | None = None, **options: Any) -> Any:
    """Like ``json.loads``, with our errors, and refusing a repeated key. ``each`` sees every object as it is read."""

    def distinct(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(result := dict(pairs)) < len(pairs):
            keys = [key for key, _ in pairs]
            raise GraphbuildError(f"the key {quoted(next(k for k in keys if keys.count(k) > 1))} is repeated")
        if each:
            each(result)
        return result

    check_memory(text.count(","), 80, "values of JSON")
    options.setdefault("parse_int", integer)
    try:
        return json.loads(text, object_pairs_hook=distinct, **options)
    except json.JSONDecodeError as error:
        raise GraphbuildError(f"line {error.lineno}, column {error.colno}: this is not JSON ({error.msg})") from None
    except RecursionError:
        raise LimitError(f"brackets are nested past the limit of {MAX_DEPTH} levels") from None


def _json_value(value: object) -> object:
    if isinstance(value, Fraction):
        return value.numerator if value.denominator == 1 else number_text(value)
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    return int(value) if is_whole(value) else str(value)


_encoded = json.JSONEncoder(allow_nan=False, default=_json_value).encode


def json_text(value: Any) -> str:
    """JSON with integers of any size. A fraction or an infinity, which JSON lacks, becomes a string."""
    with suppress(ValueError, TypeError):  # an infinity, a very long integer, or a key of another kind
        return _encoded(value)
    if isinstance(value, dict):
        return "{" + ", ".join(f"{json.dumps(str(key))}: {json_text(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(json_text, value)) + "]"
    if isinstance(value, float):
        return f'"{number_text(value)}"'
    return number_text(value) if isinstance(value, int) else json_text(_json_value(value))
