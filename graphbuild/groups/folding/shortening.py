"""Shorter generators of the same group, and a vertex that they move little. Both only save the folding work."""

from itertools import product

from graphbuild.building.lattice_class import LatticeClass
from graphbuild.building.position import relative_position
from graphbuild.groups.folding.links import steps_of_sums
from graphbuild.groups.words import Products

_WIDTH = 4  # so many steps up are tried


class Shortening:
    """Descends by Nielsen moves and by moves of the base, as long as the generators are long."""

    def __init__(self, products: Products, generators: list[int], base: LatticeClass) -> None:
        self._products, self.generators, self.base = products, generators, base
        self._lengths = [self._length(g, base) for g in generators]
        while self._long() and (self._move_base() or self._move_generators() or self._move_twice()):
            pass
        self.generators = [g for _, g in sorted(zip(self._lengths, self.generators, strict=True))]

    def _length(self, g: int, base: LatticeClass) -> int:
        """A multiple of the square of the Euclidean distance from the base to its image, which unlike δ is
        strictly convex along the flats."""
        exponents = relative_position(base, self._products.act(g, base))
        return len(exponents) * sum(x * x for x in exponents) - sum(exponents) ** 2

    def _long(self) -> list[int]:
        """Those that cost more to fold than a round of moves costs: a path for d = 2, and else its convex hull."""
        n, d = len(self.generators), self.base.rank
        short = (8 * n) ** 2 if d == 2 else 2 * max(d * d, n)
        return [i for i in range(n) if self._lengths[i] > short]

    def _move_base(self) -> bool:
        longest = self.generators[max(range(len(self.generators)), key=self._lengths.__getitem__)]
        for g in (longest, -longest):
            length, vertex = steps_of_sums(self.base, self._products.act(g, self.base))
            steps = (length + 1) // 2
            while steps:
                base = vertex(steps)
                lengths = [self._length(h, base) for h in self.generators]
                if sum(lengths) < sum(self._lengths):
                    self.base, self._lengths = base, lengths
                    return True
                steps //= 2
        return False

    def _others(self, i: int) -> list[int]:
        return [h for j, g in enumerate(self.generators) if j != i for h in (g, -g)]

    def _moved(self, g: int, i: int) -> list[int]:
        return [x for h in self._others(i) for x in (self._products.times(g, h), self._products.times(h, g))]

    def _replace(self, i: int, g: int) -> bool:
        if is_shorter := (length := self._length(g, self.base)) < self._lengths[i]:
            self.generators[i], self._lengths[i] = g, length
        return is_shorter

    def _move_generators(self) -> bool:
        times, before = self._products.times, self._lengths[:]
        for i in self._long():
            for h, is_left in product(self._others(i), (False, True)):
                # The power doubles while that helps, so that a^n b takes few steps.
                while self._replace(i, times(h, self.generators[i]) if is_left else times(self.generators[i], h)):
                    h = times(h, h)
        return self._lengths != before

    def _move_twice(self) -> bool:
        """For d > 2 words cancel less sharply than in a tree, so a way down may start with a small step up."""
        for i in sorted(self._long() if self.base.rank > 2 else (), key=self._lengths.__getitem__, reverse=True):
            steps = sorted(self._moved(self.generators[i], i), key=lambda g: self._length(g, self.base))
            if any(self._replace(i, g) for step in steps[:_WIDTH] for g in self._moved(step, i)):
                return True
        return False
