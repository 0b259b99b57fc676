"""Elements of a group as products of earlier ones: a straight-line program, with matrices on request.

A word in the generators can be exponentially long, but each element here takes two numbers. Any thread may add
elements. A question to a result is answered by a list of factors, so that the result does not grow by being asked.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from itertools import count, groupby
from typing import TypeAlias

from graphbuild.building.lattice_class import LatticeClass
from graphbuild.core.limits import check_memory
from graphbuild.fields.matrix import Matrix
from graphbuild.fields.valued_field import ValuedField

# A product of generators from left to right: k stands for generator number k, counted from 1, and -k for its inverse.
Word: TypeAlias = tuple[int, ...]

ONE = 0
_LONGEST_LINE = 60  # letters of a word that is written out


class Products:
    """An element is a number: 0 is the identity, and -g is the inverse of g."""

    def __init__(self, field: ValuedField, rank: int) -> None:
        self.field, self.rank = field, rank
        self.generators: list[Matrix] = []  # as given
        self.watch: Callable[[Matrix], None] | None = None  # sees each product that is multiplied out
        self._letters: dict[int, int] = {}  # the number of each generator, from 1
        self._factors, self._numbers = {ONE: (ONE, ONE)}, count(1)
        self._matrices: dict[int, Matrix] = {ONE: Matrix.identity(rank, field)}
        self.identity_key = self._matrices[ONE].projective_key()

    def generator(self, matrix: Matrix) -> int:
        g = next(self._numbers)
        self.generators.append(matrix)
        self._letters[g], self._matrices[g] = len(self.generators), matrix.normalized()
        return g

    def times(self, g: int, h: int) -> int:
        if not (g and h) or g == -h:
            return g + h
        gh = next(self._numbers)
        self._factors[gh] = g, h
        return gh

    def _factors_of(self, g: int) -> tuple[int, int]:
        a, b = self._factors[abs(g)]
        return (a, b) if g > 0 else (-b, -a)

    def matrix(self, g: int) -> Matrix:
        known, wanted = self._matrices, [g]
        while wanted:
            if (h := wanted[-1]) in known:
                wanted.pop()
            elif -h in known:
                known[h] = known[-h].inverse().normalized()
            elif missing := [x for x in self._factors_of(h) if x not in known]:
                wanted += missing
            else:
                a, b = self._factors_of(h)
                known[h] = (known[a] @ known[b]).normalized()
                if self.watch:
                    self.watch(known[h])
        return known[g]

    def act(self, g: int, vertex: LatticeClass) -> LatticeClass:
        return self.matrix(g) @ vertex if g else vertex

    def _steps(self, elements: Sequence[int]) -> list[int]:
        """The positive elements from which these are made, with themselves, in the order of their making."""
        found, waiting = {ONE}, list(map(abs, elements))
        while waiting:
            if (h := waiting.pop()) not in found:
                found.add(h)
                waiting += map(abs, self._factors.get(h, ()))
        return sorted(found)[1:]

    def word(self, factors: Sequence[int]) -> Word:
        """Of their product."""
        return reduce(product, self.words(factors), ())

    def words(self, elements: Sequence[int], lines: list[Word] | None = None) -> list[Word]:
        """As reduced words in the generators. Given ``lines``, long words on the way go there, and become letters."""
        words, letters = dict[int, Word]({ONE: ()}), 0

        def word(g: int) -> Word:
            return words[g] if g >= 0 else inverse(words[-g])

        for h in self._steps(elements):
            words[h] = (self._letters[h],) if h in self._letters else product(*map(word, self._factors[h]))
            check_memory(letters := letters + len(words[h]), 40, "letters of words")
            if lines is not None and len(words[h]) > _LONGEST_LINE and h not in map(abs, elements):
                lines.append(words[h])
                words[h] = (len(self.generators) + len(lines),)
        return list(map(word, elements))

    def text(self, g: int) -> str:
        """As a word in g1, g2, ..., or where that is long, as a program such as ``w1 := g1*g2; w1^2``."""
        lines: list[Word] = []
        (word,) = self.words([g], lines)
        names = [f"g{k}" for k in self._letters.values()] + [f"w{k + 1}" for k in range(len(lines))]
        program = [f"w{k} := {word_text(line, names)}" for k, line in enumerate(lines, 1)]
        return "; ".join([*program, word_text(word, names)])


def inverse(word: Word) -> Word:
    return tuple(-x for x in reversed(word))


def product(a: Word, b: Word) -> Word:
    """Of reduced words, reduced."""
    k = 0
    while k < min(len(a), len(b)) and a[-1 - k] == -b[k]:
        k += 1
    return a[: len(a) - k] + b[k:]


def word_text(word: Iterable[int], names: Sequence[str]) -> str:
    powers = ((names[abs(x) - 1], len(list(run)) * (1 if x > 0 else -1)) for x, run in groupby(word))
    return "*".join(name if n == 1 else f"{name}^{n}" for name, n in powers) or "1"
