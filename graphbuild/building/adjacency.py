"""Which of some classes are adjacent, from their Hermite forms, with no pair tried.

Take the representatives in R^d but not in zR^d. Two classes are adjacent when these satisfy zB ⊂ A ⊂ B, in one order.
The first j columns of a Hermite form span the part of the lattice in K^j, and these parts satisfy the same. Given
that, the next columns a and b have either the same diagonal, and a ≡ b modulo the part of B; or that of a is z times
as large, and a ≡ zb modulo the part of A. So one column determines the other, which is then looked up.
"""

import math
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from graphbuild.complexes.flag_complex import edges_in_order
from graphbuild.core.numbers import Array
from graphbuild.core.progress import tracked
from graphbuild.fields.completion import Completion, IntegerCompletion, Key
from graphbuild.fields.element import Element
from graphbuild.fields.valued_field import ValuedField

# Down to the diagonal. Its entries are the numbers of a key, or elements.
Column: TypeAlias = tuple[Any, ...]
Form: TypeAlias = Sequence[Column]


class Arithmetic(NamedTuple):
    z: Any  # multiplies an entry by the uniformizer
    split: Callable[[Any, Any], tuple[Any, Any]]  # an entry's digits from a power of z on, and those below
    digits: Completion | None = None  # where entries are numbers that do not add as integers do

    def remainder(self, vector: Column, form: Form) -> Column:
        """Of a vector in K^j modulo the first j columns of a form."""
        x, C = list(vector), self.digits
        for i in reversed(range(len(x))):
            factor, x[i] = self.split(x[i], form[i][i])
            for r in range(i if factor else 0):
                if y := form[i][r]:
                    x[r] = _less_by_digits(C, x[r], factor, y, form[:i]) if C else x[r] - factor * y
        return tuple(x)


def columns_of(key: Key, d: int) -> Form:
    return [key[j * d : j * d + j + 1] for j in range(d)]


@cache
def on_keys(completion: Completion) -> Arithmetic:
    return Arithmetic(completion.size, divmod, None if isinstance(completion, IntegerCompletion) else completion)


def on_elements(field: ValuedField) -> Arithmetic:
    return Arithmetic(Element.rational(field, 1).shifted(1), _split_element)


def _split_element(x: Element, power: Element) -> tuple[Element, Element]:
    rest = x.truncated(power._order)
    return (x - rest).shifted(-power._order), rest


def _less_by_digits(C: Completion, x: int, factor: int, y: int, columns: Form) -> int:
    """x - factor y, for an entry that counts modulo some columns."""
    n = round(sum(math.log(column[-1], C.size) for column in columns))  # z^n times any vector lies in their span
    return C.number(C.cut(C.numbered(x) - C.numbered(factor) * C.numbered(y), n))


def lies_just_below(a: Form, b: Form, arithmetic: Arithmetic) -> bool:
    """Whether zB ⊆ A ⊆ B."""
    z, remainder = arithmetic.z, arithmetic.remainder
    for x, y in zip(a, b, strict=True):
        if x[-1] == y[-1]:
            if x != y and remainder(x[:-1], b) != y[:-1]:
                return False
        elif x[-1] != z * y[-1] or remainder(tuple([z * entry for entry in y[:-1]]), a) != x[:-1]:
            return False
    return True


def adjacent_pairs(forms: Sequence[Form], arithmetic: Arithmetic) -> Array:
    """The edges among distinct classes, by their indices. A part goes by the index of the first form that has it."""
    z, remainder = arithmetic.z, arithmetic.remainder
    parts, pairs = [0] * len(forms), [0, 0]  # the part in K^j of each form; those with zB ⊆ A ⊆ B, two by two
    for j in range(len(forms[0]) if forms else 0):
        first: dict[Column, int] = {}  # by the part before, and the column
        before, parts = parts, [first.setdefault((parts[i], *form[j]), i) for i, form in enumerate(forms)]
        diagonals = {(key[0], key[-1]) for key in first}
        longer = sorted(first.values(), key=before.__getitem__)
        starts = np.searchsorted([before[i] for i in longer], range(len(forms) + 1)).tolist()
        shorter, pairs = pairs, []
        for a, b in tracked(zip(shorter[::2], shorter[1::2], strict=True), f"pairs in K^{j}", len(shorter) // 2):
            for low in longer[starts[a] : starts[a + 1]]:
                x = forms[low][j]
                if a == b:
                    pairs += low, low
                elif (b, x[j]) in diagonals:
                    y = remainder(x[:j], forms[b])
                    if (above := first.get((b, *y, x[j]))) is not None:
                        pairs += low, above
            for high in longer[starts[b] : starts[b + 1]]:
                if (a, diagonal := z * (y := forms[high][j])[j]) in diagonals:
                    x = remainder(tuple([z * entry for entry in y[:j]]), forms[a])
                    if (below := first.get((a, *x, diagonal))) is not None:
                        pairs += below, high
    return edges_in_order(pairs)
