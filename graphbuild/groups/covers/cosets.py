"""The cosets of a congruence subgroup, as the orbit of a tuple of subspaces modulo the level.

The subgroup is the stabiliser of that tuple: of a point, of a flag, or of a frame of d + 1 points, which only scalars
fix. In a group that is given in GL_d, the subspaces may have volumes, and the tuple is then taken up to the scalars of
the group. A level is the product of its local rings, and each of them has its part of the tuple. So matrices are
applied only to the subspaces, which are few, and the cosets are moved by looking their parts up.
"""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import reduce
from itertools import chain, product
from typing import Literal, TypeAlias, get_args

import numpy as np

from graphbuild.core.errors import GraphbuildError
from graphbuild.core.limits import check_limit
from graphbuild.core.numbers import Array
from graphbuild.fields.element import Element
from graphbuild.fields.matrix import Matrix, brief
from graphbuild.groups.complex_of_groups import ComplexOfGroups
from graphbuild.groups.covers.actions import Action, least_orbit_size, subspace_action, tuple_action, turn_table
from graphbuild.groups.covers.levels import Level, Residues

Subgroup: TypeAlias = Literal["principal", "scalar", "unipotent", "point", "flag"]
SUBGROUPS = get_args(Subgroup)

_ADVICE = "take a smaller level or a larger subgroup"
_STEPS_OF_A_MOVE = 4  # of a coset by a generator of a stabiliser
_FEW_SUBSPACES = 300_000  # can be listed, and the index found from them, in seconds


def _has_volumes(level: Level, subgroup: Subgroup) -> bool:
    """In PGL_d a matrix that is scalar is 1, and its diagonal has no meaning."""
    if subgroup == "unipotent" and level.reduction._scalar is None:
        raise GraphbuildError(
            "the subgroup unipotent needs a group in GL_d, which gl and quaternion are; "
            "this one is given only up to scalars, so take the subgroup flag or point"
        )
    return subgroup in ("principal", "unipotent") and level.reduction._scalar is not None


def _subspaces(subgroup: Subgroup, d: int, has_volumes: bool) -> list[list[int]]:
    """The tuple that the subgroup fixes, as rows for ``subspace_action``."""
    one = np.eye(d, dtype=np.int64)
    flag, frame = [one[:k] for k in range(1, d + 1)], [*one, one.sum(axis=0)]
    bases = {
        "principal": frame[:d] if has_volumes else frame,
        "scalar": frame,
        "unipotent": flag,
        "point": flag[:1],
        "flag": flag[: max(d - 1, 1)],
    }
    return [[*basis.ravel().tolist(), int(has_volumes)] for basis in bases[subgroup]]


def _most_cosets(part: Residues, subgroup: Subgroup, d: int) -> int:
    """The index in all of PGL_d, or with volumes in SL_d."""
    flags = math.prod(part.subspace_count(k, 1) for k in range(1, d + 1))
    unipotent = flags * part.units ** (d - 1)
    counts = {"point": part.subspace_count(d, 1), "flag": flags, "unipotent": unipotent}
    return counts.get(subgroup, unipotent * part.size ** math.comb(d, 2))


def _index_bounds(level: Level, subgroup: Subgroup, d: int) -> tuple[int, int]:
    """For a group whose image modulo the level contains PSL_d, by strong approximation. They need no element."""
    least = most = math.prod(_most_cosets(part, subgroup, d) for part in level.parts)
    if _has_volumes(level, subgroup):
        # gl has as many determinants as scalars. Quaternions have one determinant, and the scalars ±1.
        has_sign = not level.reduction._level_field.characteristic and math.prod(part.size for part in level.parts) > 2
        return most // (1 + has_sign), most // (1 + has_sign)
    for part in level.parts if subgroup in ("principal", "scalar") else ():
        # The index of PSL_d is the number of d-th roots of 1. Where p divides d, this is only a bound on it.
        q, is_wild = part.residue_size, d % part.place.residue_characteristic == 0
        least //= math.gcd(d, q - 1) * (part.size // q if is_wild else 1)
    return least, most


def check_cells(k: int, count: int, how: str = "") -> None:
    cells = ("vertices", "edges")[k] if k < 2 else f"cells of dimension {k}"
    check_limit("simplices" if k else "vertices", count, f"the cover has {how and how + ' '}{{}} {cells}", _ADVICE)


def _check_size(densities: Sequence[Fraction], index: int, how: str) -> None:
    """A cell with a stabiliser of order m has at least index/m cells over it."""
    for k, density in enumerate(densities):
        check_cells(k, math.ceil(index * density), how)
    check_limit("vertices", index, f"the subgroup has an index of {how} {{}}", _ADVICE)


def check_cover(level: Level, subgroup: Subgroup, d: int, densities: Sequence[Fraction]) -> None:
    """Of a group by name, before its own quotient is made."""
    least, most = _index_bounds(level, subgroup, d)
    size = "{}" if least == most else f"{{}} to {most:,}" if most < 10**30 else "at least {}"
    check_limit("vertices", least, f"the subgroup has an index of {size}", _ADVICE)
    _check_size(densities, least, "at least")


class Cosets:
    """The cosets gΓ', of which number 0 is Γ' itself. They are refused as soon as the cover is seen to be too large."""

    def __init__(self, groups: ComplexOfGroups, level: Level, subgroup: Subgroup) -> None:
        self._d, self._reduction, self._level = (d := groups.rank), level.reduction, level.parts
        self.one, orbits = Matrix.identity(d, groups.field), [orbit for row in groups.orbits for orbit in row]
        stabilizers = [tuple(g.element for g in orbit.generators) for orbit in orbits]
        densities = [sum((Fraction(1, orbit.order) for orbit in row), Fraction()) for row in groups.orbits]

        def check(index: int, how: str) -> None:
            _check_size(densities, index, how)
            steps = _STEPS_OF_A_MOVE * index * sum(map(len, set(stabilizers)))
            check_limit("steps", steps, f"the orbits of the stabilisers on the cosets take {how} {{}} steps", _ADVICE)

        self._subgroup, self._has_volumes = subgroup, _has_volumes(level, subgroup)
        self._bases = _subspaces(subgroup, d, self._has_volumes)
        room, most = _index_bounds(level, subgroup, d)
        ranks = {len(row[:-1]) // d for row in self._bases}
        if any(part.subspace_count(d, k) > _FEW_SUBSPACES for part in level.parts for k in ranks):
            check(most, "up to")
        self._splittings = [level.reduction._splitting(part) for part in level.parts]
        reductions = self._distinct(chain(*stabilizers, (face.element for orbit in orbits for face in orbit.faces)))
        columns = range(len(reductions))
        if self._has_volumes and (unit := level.reduction._scalar):
            scalar = np.multiply.outer(self._residues(unit), np.eye(d, dtype=np.int64))
            permutations, start = self._permutations(np.concatenate([reductions, scalar[None]]))
            self._action = tuple_action(permutations, columns, start, room, turn_table(permutations[:, -1]))
        else:
            permutations, start = self._permutations(reductions)
            check(room := least_orbit_size(permutations, start) if len(start) > 1 else len(permutations), "at least")
            self._action = tuple_action(permutations, columns, start, room)
        self.images = self._action.images  # of each coset under each of ``generators``
        check(len(self.images), "at least")

    def _residues(self, unit: Element) -> Array:
        return np.array([part.of([unit])[0] for part in self._level], np.int64)

    def _reduced(self, g: Matrix) -> Array:
        """Modulo each part of the level. Unless there are volumes, it is the one multiple whose first unit is 1."""
        coordinates, found, d = self._reduction._coordinates(g), [], self._d
        whole = np.append(np.eye(d, dtype=np.int64), 1)[None]  # the volume of its image is the determinant
        for part, splitting in zip(self._level, self._splittings, strict=True):
            ring, entries = part.ring, part.of(coordinates)[None]
            entries = entries if splitting is None else ring.product(entries, splitting)
            if not ring.subspace_images(entries.reshape(d, d), whole)[0, -1]:
                raise GraphbuildError(
                    f"the group has no reduction modulo {part.prime}, which divides the level: "
                    f"no multiple of its element {brief(g)} is integral and invertible there"
                )
            inverses = ring.inverses[entries]
            found.append(entries if self._has_volumes else ring.product(inverses[inverses > 0][:1, None], entries))
        return np.array(found, np.int64).reshape(-1, self._d, self._d)

    def _distinct(self, elements: Iterable[Matrix]) -> Array:
        """Choose ``generators`` among the elements, one for each reduction but that of 1, and return the reductions."""
        one = np.broadcast_to(np.eye(self._d, dtype=np.int64), (len(self._level), self._d, self._d))
        self.generators: list[Matrix] = []
        self.columns: dict[Matrix, int] = {}  # for each element the generator that acts alike, or −1
        reductions: list[Array] = []
        columns = {one.tobytes(): -1}
        for g in dict.fromkeys(elements):
            reduced = self._reduced(g)
            self.columns[g] = columns.setdefault(reduced.tobytes(), len(reductions))
            if self.columns[g] == len(reductions):
                self.generators.append(g)
                reductions.append(reduced)
        return np.array(reductions, np.int64).reshape(len(reductions), *one.shape)

    def _permutations(self, reductions: Array) -> tuple[Array, list[int]]:
        """How the generators permute the subspaces of all parts of the level, and which of those make the tuple."""
        self._orbits: list[tuple[int, Action, int]] = []  # for each member: its part, its orbit, and the offset of that
        blocks, start = [np.empty((0, len(reductions)), np.int32)], []
        for (i, part), row in product(enumerate(self._level), self._bases):
            alike = (x for x in self._orbits if x[0] == i and x[1].rows.shape[1] == len(row))
            if (known := next((x for x in alike if x[1].find([row]) >= 0), None)) is None:
                known = i, subspace_action(part.ring, reductions[:, i].copy(), row), sum(map(len, blocks))
                blocks.append(known[1].images + known[2])
            self._orbits.append(known)
            start.append(known[1].find([row]).item() + known[2])
        return np.concatenate(blocks), start

    def of(self, g: Matrix) -> int:
        """The coset of an element of Γ."""
        return self.times(g, [0]).item()

    def times(self, g: Matrix, cosets: Array | Sequence[int], factors: Array | None = None) -> Array:
        """For any g that has a reduction: the cosets of the moved tuples, or −1 where Γ does not reach those.

        For each part of the level and each subspace, the volume may also be multiplied by a factor.
        """
        rows, is_reached, reduced = self._action.rows[cosets], np.ones(len(cosets), bool), self._reduced(g)
        for j, (i, orbit, offset) in enumerate(self._orbits):
            ring = self._level[i].ring
            images = ring.subspace_images(reduced[i], orbit.rows[rows[:, j] - offset])
            if factors is not None:
                images[:, -1:] = ring.product(images[:, -1:], factors.reshape(-1, 1, 1)[j])
            is_reached &= (found := orbit.find(images)) >= 0
            rows[:, j] = np.maximum(found, 0) + offset
        return np.where(is_reached, self._action.find(rows), -1)

    def hecke_factors(self, delta: Matrix, prime: Element) -> Array | None:
        """The operator is that of the δ that are congruent to a matrix n, so it takes gΓ' to δg n⁻¹Γ'.

        These are the factors by which n⁻¹ multiplies the volumes. For Γ_1, n is diag(1, ..., 1, P). For the principal
        subgroup it is 1 if it can be, and else the only scalar that can be, up to those of the group.
        """
        if not self._has_volumes:
            return None
        ones = np.ones((len(self._level), self._d), np.int64)
        if self._subgroup == "unipotent":
            return np.column_stack([ones[:, 1:], self._residues(1 / prime)])
        if self.times(delta, [0]) >= 0:
            return None
        units = product(*(np.flatnonzero(part.ring.inverses) for part in self._level))
        found = {self.times(delta, [0], x).item(): x for x in (ones * np.array(unit)[:, None] for unit in units)}
        if len(choices := [x for coset, x in found.items() if coset >= 0]) > 1:
            raise GraphbuildError(
                f"this cover has {len(choices)} operators at that prime, one for each scalar that δ can be modulo the "
                "level; take a prime that is 1 modulo the level, or the subgroup scalar or unipotent"
            )
        return choices[0] if choices else None

    def moved(self, g: Matrix, cosets: Array) -> Array:
        """By a matrix of the complex of groups."""
        return cosets if (column := self.columns[g]) < 0 else self.images[cosets, column]

    def orbit(self, elements: Sequence[Matrix], coset: int, size: int) -> Action:
        """Of a coset under some matrices of the complex of groups. Its size is known."""
        return tuple_action(self.images, [self.columns[g] for g in elements], [coset], size)

    def element(self, coset: int) -> Matrix:
        """One that lies in a coset."""
        return reduce(Matrix.__matmul__, (self.generators[i] for i in self._action.path(coset)), self.one)
