"""Classes of lattices up to scaling: the vertices of the building.

Over a finite residue field a class is its key (see ``fields.completion``), unless it lies too far from R^d to have
one. Any other class is held as a lattice, and over an infinite residue field makes a ``ShortBasis`` of that.
"""

from __future__ import annotations

import json
import math
from collections.abc import Callable, Sequence
from functools import lru_cache, partial, total_ordering
from typing import Any, NamedTuple, Self

from graphbuild.building.cutoff.divisors import are_equivalent
from graphbuild.building.cutoff.fingerprints import fingerprint
from graphbuild.building.cutoff.short_bases import ShortBasis, is_short
from graphbuild.building.lattice import Lattice, LatticeLike, acting, as_lattice, as_lattices
from graphbuild.core.results import pickled
from graphbuild.fields.completion import Completion, Key, Square
from graphbuild.fields.element import Element
from graphbuild.fields.integral_form import plain_form
from graphbuild.fields.matrix import MOST_SHOWN, Matrix, MatrixLike, brief, typeset
from graphbuild.fields.minors import MOST_EXPANDED
from graphbuild.fields.names import FieldLike, field_of
from graphbuild.fields.tableau import cleared
from graphbuild.fields.valued_field import ValuedField

MOST_RANK = 12  # past this, the kernels on words compare lattices faster than their keys do
_NOT_YET: Key = ()


class Place(NamedTuple):
    """Where a class was found. Within one region its coordinates tell it from every other."""

    region: object
    point: tuple[int, ...]


@pickled
@total_ordering
class LatticeClass:
    """A vertex of the building: a lattice up to multiplication by nonzero scalars.

    A class is immutable and hashable, and two are equal exactly when their lattices are proportional. ``g @ v`` moves
    it by an invertible matrix, and ``str(v)`` is its :attr:`basis` as JSON. Classes sort in a fixed order that has no
    mathematical meaning.

    Parameters
    ----------
    lattice
        A lattice, a class, or a matrix whose columns span a lattice.
    field
        The field of the matrix, such as ``"Q_3"``. Lattices know their own.

    See Also
    --------
    ClassArray : Many classes at once.

    Examples
    --------
    >>> v = LatticeClass([["z", "z^2"], [0, "z^3/(1 - z)"]])
    >>> v
    LatticeClass([["1", "0"], ["0", "z^2"]], field="Q((z))")
    >>> Matrix("[z^2 0; 0 1]") @ v == LatticeClass("[1 0; 0 1]")
    True
    """

    __slots__ = (
        "_field",
        "_hash",
        "_known_fingerprint",
        "_known_index",
        "_known_key",
        "_known_member",
        "_known_short",
        "_place",
        "_rank",
        "_representative",
        "_text",
    )

    def __init__(self, lattice: LatticeLike, field: FieldLike = None) -> None:
        if found := _keyed(lattice, field):
            self._begin(*found)
        else:
            member = as_lattice(any_member(lattice), field)
            self._begin(member.field, member.rank, _NOT_YET, 0)._known_member = lambda: member

    @staticmethod
    def _of_key(field: ValuedField, rank: int, key: Key, index: int) -> LatticeClass:
        return LatticeClass.__new__(LatticeClass)._begin(field, rank, key, index)

    @staticmethod
    def _at(
        place: Place | None,
        field: ValuedField,
        rank: int,
        member: Callable[[], Lattice],
        known: tuple[Key, int] | None = None,
        fingerprint: Key | None = None,
    ) -> LatticeClass:
        """A vertex whose lattice is made on request. Its key and index may be ``known``."""
        vertex = LatticeClass._of_key(field, rank, *known or (_NOT_YET, 0))
        vertex._known_member, vertex._place, vertex._known_fingerprint = member, place, fingerprint
        return vertex

    def _begin(self, field: ValuedField, rank: int, key: Key, index: int) -> Self:
        self._field, self._rank, self._known_index = field, rank, index
        self._known_key: Key | None = key
        self._known_member: Lattice | Callable[[], Lattice] | None = None
        self._place: Place | None = None
        self._known_short: ShortBasis | None = None
        self._known_fingerprint: Key | None = None
        self._representative: Lattice | None = None
        self._text: str | None = None
        self._hash: int | None = None
        return self

    @property
    def _key(self) -> Key | None:
        if self._known_key is _NOT_YET:
            K, C, key = self._field, self._field._completion, None
            if C and (n := self._member.index) <= C.most_index:
                # Entries from z^(n + 1) on do not count, and may be too high to write out.
                columns = ([x if x._order <= n else 0 * x for x in column] for column in self._member.basis.columns)
                entries = [C.embed(a, n + 1) for column in columns for a in cleared(K, column, 0)[0]]
                key, self._known_index = C.hermite(C.square(entries), n)
            self._known_key = key
        return self._known_key

    @property
    def _index(self) -> int:
        """val det of the representative."""
        if short := self._known_short:
            return short.index
        return self._known_index if self._known_key else self._member.index

    @property
    def _short(self) -> ShortBasis | None:
        if self._known_short is None and self._field.residue_size is None:
            self._known_short = ShortBasis.of(self._multiple)
        return self._known_short

    @property
    def _fingerprint(self) -> Key | None:
        if self._known_fingerprint is None and (short := self._short):
            self._known_fingerprint = fingerprint(short)
        return self._known_fingerprint

    @property
    def _invertible(self) -> ShortBasis | None:
        """The short basis, if the rank is so small that its adjugate is cheap."""
        return self._short if self._rank <= MOST_EXPANDED else None

    @property
    def _square(self) -> Square:
        """The Hermite form of a class that has a key, in the completion."""
        assert self._field._completion and self._key
        return self._field._completion.of_key(self._key)

    @property
    def _multiple(self) -> Lattice:
        """The ``_member`` times whatever power of z is at hand. That spares a new basis, and keeps a known dual."""
        if not callable(member := self._known_member):
            return member or self.representative
        lattice = member()
        self._known_member = lambda: lattice
        return lattice

    @property
    def _member(self) -> Lattice:
        """The representative, with whatever basis is at hand."""
        if callable(member := self._known_member):
            lattice = member()
            member = self._known_member = lattice.shifted(-low) if (low := lattice._least_order()) else lattice
        return member or self.representative

    def _in_hermite_form(self) -> LatticeClass:
        """The same class, whose ``member`` is the representative."""
        vertex = LatticeClass._at(None, self._field, self._rank, lambda: self.representative)
        vertex._known_short, vertex._known_fingerprint, vertex._hash = self._short, self._known_fingerprint, self._hash
        return vertex

    @property
    def representative(self) -> Lattice:
        """The lattice of the class that lies in R^d but not in zR^d, with :attr:`basis` as its basis.

        Examples
        --------
        >>> LatticeClass([[3, 0], [0, 27]], "Q_3").representative
        Lattice([["1", "0"], ["0", "9"]], field="Q_3")
        """
        if self._representative is None:
            basis = key_matrix(self._field, key) if (key := self._known_key) else self._member.hermite_form()
            self._representative = Lattice._with_basis(basis, self._index)
        return self._representative

    @property
    def basis(self) -> Matrix:
        """The canonical basis: the Hermite form of the :attr:`representative`.

        Examples
        --------
        >>> LatticeClass([[1, 0], [1, 9]], "Q_3").basis.tolist()
        [['9', '1'], ['0', '1']]
        """
        return self.representative.basis

    @property
    def field(self) -> ValuedField:
        """The field K.

        Examples
        --------
        >>> LatticeClass([[1, 0], [0, 9]], "Q_3").field
        Q_3
        """
        return self._field

    @property
    def rank(self) -> int:
        """The dimension d of the space K^d in which the lattices lie.

        Examples
        --------
        >>> LatticeClass([[1, 0], [0, 9]], "Q_3").rank
        2
        """
        return self._rank

    @property
    def type(self) -> int:
        """The valuation of the determinant of a basis, modulo d. Adjacent classes differ in it.

        Examples
        --------
        >>> LatticeClass([[1, 0], [0, 27]], "Q_3").type
        1
        """
        return self._index % self._rank

    def dual(self) -> LatticeClass:
        """The class of the dual lattices.

        Examples
        --------
        >>> LatticeClass([[1, 0], [0, 9]], "Q_3").dual().basis.tolist()
        [['9', '0'], ['0', '1']]
        """
        if self._key and (completion := self._field._completion):
            index = (self._rank - 1) * self._known_index
            adjugate = completion.adjugate(self._square, self._known_index, index + 1)
            if found := spanned(completion, completion.transpose(adjugate), index):
                return LatticeClass._of_key(self._field, self._rank, *found)
        short = self._invertible
        return self._derived(self._multiple.dual, short.dual) if short else LatticeClass(self._member.dual())

    def _derived(self, member: Callable[[], Lattice], short: ShortBasis) -> LatticeClass:
        """Only exact bases keep short coefficients when they are moved and dualised again and again."""
        vertex = LatticeClass._at(None, self._field, self._rank, member)
        if is_short(self._field, self._rank, short.index):
            vertex._known_short = short
        return vertex

    __array_ufunc__ = None

    def __rmatmul__(self, g: MatrixLike) -> LatticeClass:
        g = acting(g, self._field, self._rank)
        if (key := self._key) and (found := moved(g, key, self._known_index)):
            return LatticeClass._of_key(self._field, self._rank, *found)
        if (short := self._short) and (whole := g._whole):
            return self._derived(partial(self._multiple.__rmatmul__, g), short.moved(*whole))
        return LatticeClass(self._member.__rmatmul__(g))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, LatticeClass):
            return NotImplemented
        if self._place and other._place and self._place.region is other._place.region:
            return self._place.point == other._place.point
        if self._rank != other._rank or (self._field is not other._field and self._field != other._field):
            return False
        if (key := self._key) or other._key:
            return key == other._key
        if hash(self) != hash(other):
            return False
        if self._text and other._text:
            return self._text == other._text
        if (a := self._invertible) and (b := other._invertible):
            return a.index == b.index and a.norm(b) == 0
        return are_equivalent(self._member, other._member)

    def __lt__(self, other: LatticeClass) -> bool:
        if not isinstance(other, LatticeClass):
            return NotImplemented
        return (self._field.name, str(self)) < (other._field.name, str(other))

    def __hash__(self) -> int:
        if self._hash is None:
            self._hash = hash(self._key or self._fingerprint or str(self))
        return self._hash

    def __str__(self) -> str:
        if self._text is None:
            K, d, key = self._field, self._rank, self._key
            rows = [[_key_entry(K, x)[1] for x in key[i::d]] for i in range(d)] if key else self.basis.tolist()
            self._text = json.dumps(rows)
        return self._text

    def __repr__(self) -> str:
        basis = brief(self.basis) if self._rank <= MOST_SHOWN else f"<{self._rank}×{self._rank}>"
        return f"LatticeClass({basis}, field={json.dumps(self.field.name)})"

    def _repr_latex_(self) -> str | None:
        return typeset(r"\left[", self.basis, r"\right]") if self._rank <= MOST_SHOWN else None


@lru_cache(maxsize=4096)
def _key_entry(field: ValuedField, number: int) -> tuple[Element, str]:
    """An entry of a key, and its text. The classes near one another share most of them."""
    assert field._completion is not None
    x = Element._quotient(field, field._completion.lift(field._completion.numbered(number)), field._integral(1))
    return x, repr(x)


def key_matrix(field: ValuedField, numbers: Sequence[int]) -> Matrix:
    """The square matrix whose entries are numbered and listed as in a key."""
    d = math.isqrt(len(numbers))
    return Matrix._of(field, ([_key_entry(field, x)[0] for x in numbers[i::d]] for i in range(d)))


def spanned(completion: Completion, square: Square, index: int) -> tuple[Key, int] | None:
    """The key and the index of the class of a matrix with that val det, if it has a key."""
    found = completion.hermite(square, index)
    return found if found[1] <= completion.most_index else None


def moved(g: Matrix, numbers: Sequence[int], index: int) -> tuple[Key, int] | None:
    """The same for g times a ``key_matrix``. None also if g is too long for that."""
    if not ((C := g.field._completion) and (form := g._form)) or (more := form.index) is None:
        return None
    return spanned(C, C.product(form.image(index + more + 1), C.of_key(numbers)), index + more)


def _lies_over(given: Matrix | Lattice | LatticeClass, field: FieldLike) -> bool:
    return field is None or field is given.field or field_of(field, None) == given.field


def _keyed(given: Any, field: FieldLike) -> tuple[ValuedField, int, Key, int] | None:
    """The field, rank, key and index of a matrix of this field, or of plain rows, with no element made."""
    if isinstance(given, Matrix):
        form = given._form if _lies_over(given, field) else None
    else:
        form = None if field is None else plain_form(given, field_of(field, None))
    if not (form and (C := form.field._completion)) or (index := form.index) is None:
        return None
    found = spanned(C, form.image(index + 1), index)
    return found and (form.field, form.shape[0], *found)


def ready_class(given: Any, field: FieldLike) -> LatticeClass | None:
    """The class of a sound input of this field that needs no parser. None leaves it to ``as_lattices``."""
    if isinstance(given, LatticeClass | Lattice) and _lies_over(given, field):
        return given if isinstance(given, LatticeClass) else LatticeClass(given)
    return LatticeClass._of_key(*found) if (found := _keyed(given, field)) else None


def as_classes(given: Any, field: FieldLike) -> list[LatticeClass]:
    """At least one, all of one field and rank. ``as_lattices`` reads what is not plain, and names any fault."""
    if isinstance(given, list):
        classes = [v for item in given if (v := ready_class(item, field))]
        if len(classes) == len(given) and len({(v._field.name, v._rank) for v in classes}) == 1:
            return classes
        given = list(map(any_member, given))
    return list(map(LatticeClass, as_lattices(given, field)))


def as_class(given: Any, field: ValuedField, rank: int) -> LatticeClass:
    """A lattice, a class or a matrix as a class in the building of this field and rank."""
    vertex = ready_class(given, field)
    return vertex if vertex and vertex.rank == rank else LatticeClass(as_lattice(any_member(given), field, rank))


def any_member(given: Any) -> Any:
    """For a question that does not depend on the basis: a lattice in place of a class, with no Hermite form made."""
    return given._member if isinstance(given, LatticeClass) else given


def key_bytes(rank: int) -> int:
    """About what a class takes in memory while it has only its key."""
    return 450 + 15 * rank**2


def class_bytes(rank: int) -> int:
    """About what a class takes in memory, with a basis of short entries."""
    return 1700 + 180 * rank**2
