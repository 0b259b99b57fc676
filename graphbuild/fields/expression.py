"""The grammar of an entry: text becomes a tree, with no arithmetic and no ``eval``."""

import re
from typing import Any, NamedTuple

from graphbuild.core.errors import GraphbuildError, LimitError, quoted
from graphbuild.core.limits import MAX_DEPTH
from graphbuild.core.numbers import DECIMAL, MINUS_SIGNS, decimal


class Node(NamedTuple):
    """``kind`` is number, name, sum, product, negative, power, O, Mod, or call, as in Z(5)."""

    kind: str
    parts: tuple[Any, ...]


_TOKEN = re.compile(rf"(\s*)(?:({DECIMAL})|([^\W\d]\w*)|(\*\*|\S))")
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_SIGNS = MINUS_SIGNS | str.maketrans("×·⋅∗÷⁄{}", "****//()")
_FRACTIONS = {"Fraction", "Rational"}
_CLOSING = {")": "a closing bracket", "]": "a closing bracket", ",": "a comma", "end": "an operator"}
_RESIDUES = {"Mod", "ZmodpZObj", "ZmodnZObj"}  # of PARI, and of GAP, which has no Z(p) for a large p


def parse_expression(text: str) -> Node:
    text = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺]+", lambda m: f"^({m[0].translate(_RAISED)})", text)
    if not (text := text.translate(_SIGNS).replace("//", "/").strip()):
        raise GraphbuildError("it is empty")
    return _Grammar(text).until("end", 0)


def names_in(node: Node) -> set[str]:
    if node.kind == "name":
        return {node.parts[0]}
    return {name for part in node.parts if isinstance(part, Node) for name in names_in(part)}


def _reciprocal(node: Node) -> Node:
    return Node("power", (node, Node("number", (-1,))))


class _Token(NamedTuple):
    kind: str
    text: str
    spaced: bool


class _Grammar:
    def __init__(self, text: str) -> None:
        self._tokens = [_Token("end", "", False)]  # the next is last
        for gap, number, name, sign in reversed(_TOKEN.findall(text)):
            kind = "number" if number else "name" if name else sign.replace("**", "^")
            self._tokens.append(_Token(kind, number or name or sign, gap != ""))

    @property
    def _next(self) -> _Token:
        return self._tokens[-1]

    def _take(self, *kinds: str) -> _Token | None:
        return self._tokens.pop() if self._next.kind in kinds else None

    def _expect(self, kind: str, wanted: str) -> None:
        if not self._take(kind):
            found = "it ends" if self._next.kind == "end" else f"{quoted(self._next.text)} stands"
            raise GraphbuildError(f"{found} where {wanted} should come")

    def until(self, closing: str, depth: int) -> Node:
        """A sum, and the token that must close it."""
        terms = [self._product(depth)]
        while self._next.kind in ("+", "-"):
            terms.append(self._product(depth))
        self._expect(closing, _CLOSING[closing])
        return terms[0] if len(terms) == 1 else Node("sum", tuple(terms))

    def _product(self, depth: int) -> Node:
        factors = [self._power(depth)]
        while True:
            if self._take("/"):
                factors.append(_reciprocal(self._power(depth)))
                if self._next.kind in ("name", "(") and not self._next.spaced:
                    raise GraphbuildError("it is ambiguous: a/bc may mean (a/b)*c or a/(b*c); write one of them")
            elif self._take("*") or self._next.kind in ("name", "("):
                factors.append(self._power(depth))
            else:
                return factors[0] if len(factors) == 1 else Node("product", tuple(factors))

    def _power(self, depth: int) -> Node:
        if depth > MAX_DEPTH:
            raise LimitError(f"brackets and exponents are nested past the limit of {MAX_DEPTH} levels")
        negative = False
        while sign := self._take("+", "-"):
            negative ^= sign.kind == "-"
        node = self._raised(self._atom(depth + 1), depth + 1)
        return Node("negative", (node,)) if negative else node

    def _raised(self, base: Node, depth: int) -> Node:
        return Node("power", (base, self._power(depth))) if self._take("^") else base

    def _atom(self, depth: int) -> Node:
        if token := self._take("number"):
            return Node("number", (decimal(token.text),))
        if token := self._take("name"):
            return self._name(token.text, depth)
        self._expect("(", "a number, a name or a bracket")
        return self.until(")", depth)

    def _argument(self) -> str | None:
        """The 5 of GAP's Z(5), or the 1 of Singular's x(1) or of Sage's K(1)."""
        ahead = self._tokens[:-7:-1]
        match = re.match(r"\((-?[\d.]+(?:[,^/]\d+)?)\)", "".join(token.text for token in ahead))
        while match and self._tokens.pop().kind != ")":
            pass
        return match[1] if match else None

    def _name(self, name: str, depth: int) -> Node:
        if name == "O" and self._take("("):
            return Node("O", (self.until(")", depth),))
        if name == "O" and self._take("["):  # Mathematica writes O[z]^9
            return Node("O", (self._raised(self.until("]", depth), depth),))
        if name in _FRACTIONS and self._take("("):
            return Node("product", (self.until(",", depth), _reciprocal(self.until(")", depth))))
        if name in _RESIDUES and self._take("("):
            return Node("Mod", (self.until(",", depth), self.until(")", depth)))
        if name not in ("z", "a", "p", "I") and not self._next.spaced and (argument := self._argument()):
            return Node("call", (name, argument))
        if len(name) > 1 and self._next.kind in ("(", "[") and not self._next.spaced:
            raise GraphbuildError(f"{quoted(name)} looks like a function, but entries are rational expressions")
        return Node("name", (name,))
