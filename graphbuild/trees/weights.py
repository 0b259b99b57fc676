"""The weight of a tree among others: a comment such as [&W 0.9] before it, or PHYLIP's [0.3333] at its end."""

import re
from collections.abc import Iterable
from fractions import Fraction

from graphbuild.core.errors import GraphbuildError, located, quoted
from graphbuild.core.numbers import Exact, exact, simplest

AT_END = "&last="  # begins the comment that stands for PHYLIP's weight, among those before a tree
WEIGHT = re.compile(rf"\s*&[Ww](?![A-Za-z_])[\s=]*|{AT_END}")
_AMONG_OTHERS = re.compile(r"(?is)^\s*(?=&).*(?:&W[\s=]|[&,]\s*weight\s*=)\s*([^\s,&]+).*")  # [&U &W 2], [&weight=2]
BARE_NUMBER = re.compile(r"\s*(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+|/[0-9]+)?\s*")


def weight_comments(comments: Iterable[str]) -> tuple[str, ...]:
    alone = (x if WEIGHT.match(x) else _AMONG_OTHERS.sub(r"&W \1", x) for x in comments)
    return tuple(filter(WEIGHT.match, alone))


def weight_of(preamble: Iterable[str]) -> Exact:
    weights = set(map(_weight, weight_comments(preamble)))
    if len(weights) > 1:
        raise GraphbuildError("it has two weights; delete one, or give all weights with --weights")
    return weights.pop() if weights else 1


def _weight(comment: str) -> Exact:
    """A rounded third is a third again, or three tied trees would lose against one."""
    text = WEIGHT.sub("", comment, count=1).strip()
    with located("its weight"):
        weight = exact(text)
    if weight < 0:
        raise GraphbuildError(f"its weight {quoted(text)} is negative; correct it, or give all weights with --weights")
    if comment.startswith(AT_END):
        if weight > 1:
            raise GraphbuildError(
                f"the [{text}] at its end may be a weight, as in PHYLIP, or a score, as in POY; "
                f"write [&W {text}] before the tree, or give all weights with --weights"
            )
        # PHYLIP gives each of k tied trees the weight 1/k, to four places.
        near = Fraction(1, round(1 / Fraction(weight))) if weight else Fraction(0)
        return simplest(near) if len(text.partition(".")[2]) == 4 and round(near, 4) == weight else weight
    near = Fraction(weight).limit_denominator(10**6)
    return simplest(near) if abs(near - weight) * 10**15 < weight else weight


def with_preamble(preamble: Iterable[str], newick: str) -> str:
    before = ""
    for comment in preamble:
        if comment.startswith(AT_END):
            newick = f"{newick[:-1]}[{comment.removeprefix(AT_END)}];"
        else:
            before += f"[{comment}]"
    return before + newick
