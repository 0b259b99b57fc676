"""The choice of method for computations with lattices. It depends on the input alone, and never changes an answer.

Linear algebra is either exact, or cut off at a power of z and done in machine words. A hull comes from its tableaux,
which give the generators of a tropical polytope, or from steps, which give its vertices one by one. The costs here are
estimates in nanoseconds; scripts/choices.py looks for inputs on which they mislead.
"""

import logging
import math
from collections.abc import Sequence
from functools import cached_property
from itertools import repeat
from typing import Literal, TypeAlias

from graphbuild.building.lattice import Lattice
from graphbuild.core.errors import counted
from graphbuild.core.limits import limit
from graphbuild.fields.cutoff.reduction import PRIME_BITS, first_prime, ring_of
from graphbuild.fields.cutoff.ring import word_type
from graphbuild.fields.valued_field import ValuedField

# How a hull is found: vertex by vertex, from its generators, or by Algorithms 2 and 3 of the paper.
Method: TypeAlias = Literal["steps", "tableaux", "fibers"]

_log = logging.getLogger(__name__)

QUICK = 5e7  # of exact work, for which no kernel is worth loading
_INSTANT = 2e6  # of work in words, for which none is compiled; and of exact work, which no loaded kernel beats
_CALLS = 3e5  # of the arrays and calls around the kernels, for each prime
_MOST_WORDS = 1024  # past this, FLINT's products beat ours, which take the square of the length; but not over Q
_INTERPRETED = 200  # how much longer a kernel takes on Python's integers
_SWEEP = 3  # for each vertex, generator and coordinate, when a polytope is triangulated
_COORDINATE = 1000  # for each generator and coordinate, when a polytope is made
_SHORT_PRODUCT = 5000  # up to here a Hermite form in words beats an exact one by far

LONG_INVERSE = 6  # from this rank on, an exact inverse for each apartment is too dear
_MANY_LEAVES = 16  # from here on, a hull for d = 2 is listed faster along its tree than by the sweep
_FEW_VERTICES = 1000  # of a window of a membrane, for which the walk along flats will do


def tableau_count(d: int, s: int) -> int:
    return math.comb(d + s - 2, d - 1)


def minor_length(count: int, rank: int, of_duals: bool) -> int:
    """How many blocks a minor is as long as. One of the duals, times the determinants of the t blocks that it
    meets, is the determinant of the equations x = M_i y_i, which have (t - 1)d columns of the bases."""
    return max(min(count, rank) - 1, 1) if of_duals else 1


class Costs:
    """Of one entry of a row operation on the bases of some lattices, or of their duals."""

    def __init__(self, lattices: Sequence[Lattice], of_duals: bool = False) -> None:
        self._lattices, self.field, self.d, self.s = lattices, lattices[0].field, lattices[0].rank, len(lattices)
        self._depth = max(L.index - self.d * L._least_order() for L in lattices)
        self._factors = minor_length(self.s, self.d * self.field.degree, of_duals) * self.d

    @cached_property
    def _height(self) -> int:
        """About the bits of a coefficient in characteristic 0."""
        entries = (x for L in self._lattices for row in L.basis.rows for x in row if x)
        bits = self.field._bits
        return 2 + max(bits((a, 1)) // a.length() for x in entries for a in (x._numerator, x._denominator))

    @cached_property
    def _width(self) -> float:
        """About the most digits that a column spans. A power of z in a whole column costs exact arithmetic nothing."""
        K, widest = self.field, 0.0
        for L in self._lattices:
            orders = ([x._order for x in column if x._numerator] for column in L.basis.columns)
            parts = [a for row in L.basis.rows for x in row for a in (x._numerator, x._denominator)]
            if K._has_variable:
                own = max(a.length() for a in parts) - 1
            else:  # on average
                own = K._bits(*zip(parts, repeat(1))) / self.d**2 / math.log2(K.residue_size or 2)
            widest = max(widest, own + max(max(column) - min(column) for column in orders))
        return widest

    @cached_property
    def exact(self) -> float:
        """In the exact tableau, whose entries are minors."""
        K, degree = self.field, max(self.field.degree, self.field._absolute_degree)
        digit = (
            32 if K.characteristic else math.log2(K.residue_size) if K.residue_size else self._factors * self._height
        )
        # In characteristic 0 the height has told of long entries already.
        width = self._width if K.residue_size else min(self._depth, self._width * self.d)
        bits = min(self._factors * (width / 2 + 1) * digit, 1e12)
        return (2 * degree if degree > 1 else 1) * ((3000 if K._has_variable else 1000) + bits**1.5 / 30)

    @cached_property
    def primes(self) -> int:
        """How many a proof in characteristic 0 takes."""
        return 1 if self.field.residue_size else 1 + self._factors * self.field.degree * self._height // PRIME_BITS

    def in_words(self, series: bool) -> float:
        """On all primes. The multiplier is a series, or else a constant, as in a step."""
        K, precision = self.field, 2 * self._depth // self.field.ramification + 1
        word = ring_of(K, first_prime(K), 1)
        words, slowness = -(-precision // word.precision), 1.0
        if word_type(word) is object:
            slowness = _INTERPRETED
            if word.carries:  # one long integer, which Python divides in quadratic time
                words, slowness = 1, slowness * (1 + min(precision * word.prime.bit_length() / 2000, 1e9) ** 2)
        if series and words > _MOST_WORDS and K.residue_size:
            return math.inf
        n = words / 3 + 1  # the bound on the words is seldom near
        restriction = K.degree**3 * K.ramification ** (4 if series else 3)
        return self.primes * slowness * restriction * (20 + n * (6 + n / 2) if series else 4 + 6 * n)


def pairs_in_words(lattices: Sequence[Lattice], pairs: int, of_duals: bool = False, least: float = _INSTANT) -> bool:
    """Whether the positions of so many pairs of the lattices are found in words. Exact work up to ``least`` is not."""
    if (entries := 3 * pairs * lattices[0].rank ** 3) < 100 or lattices[0].field.ramification > 1:
        return False
    costs = Costs(lattices, of_duals)
    in_words = entries * costs.exact > least and costs.in_words(series=True) < costs.exact
    if entries * costs.exact > QUICK:
        _log.info("%s of lattices over %s: %s", counted(pairs, "pair"), costs.field, _arithmetic(in_words))
    return in_words


def membrane_window_by_steps(K: ValuedField, d: int, columns: int, radius: int) -> bool:
    """Otherwise by the walk along flats, which does not slow down with the radius."""
    vertices = ((radius + 1) ** d - radius**d) * (columns - d + 1)
    return radius > 0 and vertices >= _FEW_VERTICES and ring_of(K, first_prime(K), radius + 1).words * K.degree**3 <= 64


def is_center_for_steps(center: Lattice) -> bool:
    """Whether its basis is short enough to start from in words."""
    return center.field.ramification == 1 and Costs([center]).in_words(series=True) <= 1e6


def _arithmetic(in_words: bool) -> str:
    return "in machine words" if in_words else "in exact arithmetic"


class HullPlan:
    """How the hull of some distinct lattices is found.

    Nobody knows the number of vertices before they are listed. So where the tableaux are a rival, steps are taken
    until they have cost as much, which at worst doubles the time.
    """

    def __init__(self, lattices: Sequence[Lattice], of_duals: bool, method: Method | None) -> None:
        self._costs, self._method = Costs(lattices, of_duals), method
        self._field, self._d, self._s = lattices[0].field, lattices[0].rank, len(lattices)
        self.tableaux = tableau_count(self._d, self._s)
        self._has_few_tableaux = self.tableaux <= limit("tableaux")
        self.only_steps = method == "steps" or (method is None and not self._has_few_tableaux)
        self._size = self._d**2 * self._s  # the entries of one tableau
        self._series, entries = self._costs.in_words(series=True), min(self.tableaux, 1e30) * self._size
        # Of cutting off, and of the first tableau in words.
        self._start = 3 * self._d * self._size * self._series + self._costs.primes * _CALLS
        self._exact_walk, self._word_walk = entries * self._costs.exact, self._start + entries * self._series

    # The tableaux

    @cached_property
    def walks_in_words(self) -> bool:
        """For a small hull too, if that has no kernel compiled: a script that takes many will have loaded them."""
        if self._exact_walk < _INSTANT:
            return False
        return self._word_walk < (self._exact_walk if self._exact_walk >= QUICK else min(self._exact_walk, _INSTANT))

    # The steps

    def most_steps(self, for_vertices: bool) -> float:
        """Up to how many vertices steps beat the tableaux. For the vertices they also save making the polytope."""
        if self.only_steps:
            return math.inf
        if self._method == "tableaux" or self._exact_walk < QUICK:
            return 0
        left = min(self._exact_walk, self._word_walk) - self._start
        step = self._size * self._costs.in_words(series=False)
        if not left > 0:
            return 0
        if for_vertices:
            left, step = left + _COORDINATE * self.tableaux * self._s, step - _SWEEP * self.tableaux * self._s
        return left / step if step > 0 else math.inf

    def goes_by_tree(self, radius: int | None) -> bool:
        is_asked_for_steps = self._method == "steps" and self._has_few_tableaux
        if by_tree := self._d == 2 and radius is None and self._s >= _MANY_LEAVES and not is_asked_for_steps:
            self._report("as a tree, from their distances")
        return by_tree

    def triangulates_polytope(self, radius: int | None) -> bool:
        """One with so few coordinates or generators is swept quickly, and pictures draw its cells."""
        return min(self._s, self.tableaux) <= 4 and (radius is None or not self.most_steps(for_vertices=True))

    # The bases of the vertices

    @cached_property
    def bases_in_words(self) -> bool:
        return self.only_steps or (self._exact_walk >= QUICK and self.walks_in_words)

    @cached_property
    def has_forms(self) -> bool:
        """Whether the Hermite forms of the vertices come from words. At a ramified prime those are over Z_p."""
        if self._field.residue_size is None or self._field.ramification > 1:
            return False
        return self._series < _SHORT_PRODUCT or (self._d >= LONG_INVERSE and self.bases_in_words)

    # What --verbose says

    def _report(self, text: str) -> None:
        _log.info("hull of %s in K^%d over %s: %s", counted(self._s, "distinct lattice"), self._d, self._field, text)

    def report_steps(self, most: float, radius: int | None) -> None:
        window = "" if radius is None else f" from the centre to the radius {radius}"
        proviso = "" if math.isinf(most) else f", unless there are over {int(most):,} vertices"
        self._report(f"by steps{window}{proviso}")

    def report_walk(self) -> None:
        self._report(f"by {counted(self.tableaux, 'tableau', 'tableaux')}, {_arithmetic(self.walks_in_words)}")
