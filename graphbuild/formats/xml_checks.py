"""The parts of XML by which a short file becomes a huge document. No program that we read needs them."""

import re
from collections.abc import Iterable
from contextlib import suppress
from xml.parsers import expat

from graphbuild.core.errors import GraphbuildError, quoted

PIECE = 2**16  # characters or bytes
_LONGEST_NAMESPACE = 300  # characters, which the parser puts before every name


def check_xml(text: str) -> None:
    check_declarations(text[start : start + PIECE] for start in range(0, len(text), PIECE))
    too_long = rf"""(?:"[^"]{{{_LONGEST_NAMESPACE}}}|'[^']{{{_LONGEST_NAMESPACE}}})"""
    if re.search(r"xmlns(?::[^\s=:]++)?\s*+=\s*+" + too_long, text):
        raise GraphbuildError(f"the name of an XML namespace has {_LONGEST_NAMESPACE} characters or more; shorten it")


def check_declarations(pieces: Iterable[str | bytes]) -> None:
    """Refuse entities and default attributes. They are declared before the first element, so little is read."""

    def entity(name: str, *_: object) -> None:
        raise GraphbuildError(
            f"line {parser.CurrentLineNumber}: the file declares an XML entity of its own, {quoted(name)}, "
            "which we refuse; write out its text where it is used"
        )

    def attribute(element: str, name: str, kind: str, default: str | None, is_required: bool) -> None:
        if default is not None:
            raise GraphbuildError(
                f"line {parser.CurrentLineNumber}: the DOCTYPE gives the attribute {quoted(name)} a default, which we "
                f"refuse; write it on each {quoted(element)} that needs it"
            )

    def first_element(*_: object) -> None:
        raise StopIteration

    parser = expat.ParserCreate()
    parser.EntityDeclHandler, parser.AttlistDeclHandler, parser.StartElementHandler = entity, attribute, first_element
    with suppress(StopIteration, expat.ExpatError):  # the reader itself says where XML is broken
        for piece in pieces:
            parser.Parse(piece)
        parser.Parse(b"", True)
