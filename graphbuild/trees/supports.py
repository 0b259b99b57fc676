"""Which branches are weakly supported: supports on one scale, where a branch may have several."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from graphbuild.core.errors import GraphbuildError, located
from graphbuild.core.numbers import Exact, Number, decimal_text, exact, simplest, whole_number
from graphbuild.trees.annotations import support_kinds, support_table
from graphbuild.trees.tree import Tree


def _weak(supports: dict[int, Number], top: int | None, value: Exact, sign: str) -> set[int]:
    """The nodes with less than that, among supports that go up to 1, to 100, or as counts to an unknown top."""
    text, least = decimal_text(value), value
    if top is not None and sign != "x":
        least = simplest(value * Fraction(top, 100 if sign or value > 1 else 1))
    elif sign == "%" or (0 < value <= 100 and not sign):
        raise GraphbuildError(
            f"the supports pass 100, so they are counts, but --support {text}{sign} may be a share; "
            f"give a count, such as 700 for 70% of 1000 replicates, or {text}x to take {text} as one"
        )
    if (top, value, sign) == (100, 1, "") and any(1 <= x < 100 for x in supports.values()):
        raise GraphbuildError("the supports are percentages, so --support 1 may mean 1% or 100%; write which")
    return {v for v, x in supports.items() if x < least}


def weak_branches(trees: Sequence[Tree], least: Any, number: int | None) -> list[set[int]]:
    """In each tree, the nodes below the branches of less support. 70, 70% and 0.7 are the same, and 3x is a count."""
    text = least.strip() if isinstance(least, str) else ""
    sign = text[-1] if text.endswith(("%", "x")) else ""
    with located("--support"):
        value = exact(text[:-1] if sign else least)
    tables = [support_table(tree.parents, tree.labels, tree.comments) for tree in trees]
    found = dict.fromkeys(key for table in tables for key in table)
    keys = support_kinds(found)
    if not keys and any(max(tree.parents) > 0 for tree in trees):
        raise GraphbuildError(
            "no branch has a support, in its label or under a key that we know; get supports with tree support or "
            "nj --bootstrap, or rename their key to support"
        )
    if number is not None and whole_number(number, "number of the support", 1) > len(keys) > 0:
        raise GraphbuildError(f"--support-number is {number}, but no branch has more supports than {len(keys)}")
    highest = {key: max(max(table[key].values()) for table in tables if key in table) for key in found}
    weak = []
    for k, (tree, table) in enumerate(zip(trees, tables, strict=True), 1):
        chosen = keys if number is None else keys[number - 1 : number]
        tops = {key: _top(set(table[key].values()), highest[key]) for key in chosen if key in table}
        if {1, 100} <= {top for key, top in tops.items() if isinstance(key, str)}:
            # Of a bootstrap and a posterior that are named as such, 70 speaks of the one and 0.7 of the other.
            tops = {key: top for key, top in tops.items() if (top == 1) != (sign == "%" or value > 1)}
        with located(f"tree {k}"):
            verdicts = {key: _weak(table[key], top, value, sign) for key, top in tops.items()}
            weak.append(set[int]().union(*verdicts.values()))
            for v in sorted(v for key in tops for v in weak[-1] - verdicts[key] if v in table[key])[:1]:
                own = [(n, key) for n, key in enumerate(keys, 1) if v in table.get(key, ())]
                choices = [f"{n} for {f'{x}=' * isinstance(x, str)}{decimal_text(table[x][v])}" for n, x in own]
                raise GraphbuildError(
                    f"the branch above {tree._describe(v)} has several supports, and only some reach the threshold; "
                    f"choose one with --support-number: {', '.join(choices)}"
                )
        # The two branches at a root are one split, whose support some programs write only once.
        if len(halves := set(tree.children(0))) == 2 and halves & weak[-1]:
            weak[-1] |= (halves & set(tree.parents)).difference(*table.values())
    return weak


def _top(supports: set[Number], highest: Number) -> int | None:
    """The scale of the supports in one tree. The highest in any tree decides where its own do not tell."""
    slack = 1e-6  # a sum of floats may come to 1.0000000000000002
    if max(supports) <= 1 + slack and (highest <= 1 + slack or not supports <= {0, 1}):
        return 1
    return 100 if highest <= 100 + slack else None
