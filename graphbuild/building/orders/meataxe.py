"""Composition factors by the MeatAxe, and all submodules from them.

A module is a stack of matrices, its generators, which act on rows from the right. Chance decides only how long it
takes: a submodule is its own proof, and Norton's criterion proves a module simple.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import count, product
from typing import Any, NamedTuple

import numpy as np

from graphbuild.building.neighbors import subspace_counts
from graphbuild.core.errors import GraphbuildError
from graphbuild.core.limits import check_limit
from graphbuild.core.numbers import Array
from graphbuild.core.scalars import PrimeField, Scalars, Subspace, key_of
from graphbuild.core.seeds import dice

_TRIES_OVER_Q = 60
_MOST_WORDS = 12  # beyond the generators
SMALLER = "give a smaller radius"


class InfiniteFieldError(GraphbuildError):
    """What a finite residue field would allow cannot be done over this one."""


class Spun(NamedTuple):
    basis: Array
    words: list[tuple[int, int]]  # each later member of the basis is an earlier one times a generator


def spin(k: Scalars, start: Array, module: Array) -> Spun:
    """A basis of the least invariant space that holds a nonzero row. From the identity matrix, that of the algebra."""
    basis, words, done = start[None], [], 0
    while done < len(basis) < start.size:
        # No more images at once than could be independent, or a few: most would be computed in vain.
        count = min(len(basis) - done, start.size // len(module) + 1)
        fresh = basis[done : done + count].reshape(count, 1, -1, module.shape[1])
        both = np.concatenate([basis, k.product(fresh, module).reshape(-1, *start.shape)])
        chosen = k.independent(both.reshape(len(both), -1))
        words += [divmod(i - len(basis) + done * len(module), len(module)) for i in chosen[len(basis) :]]
        basis, done = both[chosen], done + count
    return Spun(basis, words)


class Cyclic:
    """A module that one vector generates, in the basis that is spun from it."""

    def __init__(self, k: Scalars, module: Array, spun: Spun) -> None:
        self._k, self._words, self.dimension = k, spun.words, (n := len(spun.basis))
        inverse = k.span(np.concatenate([spun.basis, k.identity(n)], axis=1)).rows[:, n:]
        self._module = k.product(k.product(spun.basis, module), inverse)
        self.endomorphisms = self.homomorphisms(self._module)

    def evaluated(self, other: Array) -> tuple[Array, Array]:
        """The words and the relations, as matrices that act on another module.

        A homomorphism into that may take the first vector to any row that the relations kill.
        """
        k, n = self._k, other.shape[1]
        values = [k.identity(n)]
        for earlier, g in self._words:
            values.append(k.product(values[earlier], other[g]))
        words = np.array(values)
        combined = k.product(self._module, words.reshape(len(words), -1)).reshape(-1, n, n)
        relations = k.reduced(k.product(words, other[:, None]).reshape(-1, n, n) - combined)
        return words, relations[relations.astype(bool).any(axis=(1, 2))]

    def homomorphisms(self, other: Array) -> Array:
        """A basis of them, as matrices."""
        return _solutions(self._k, *self.evaluated(other))


def _solutions(k: Scalars, words: Array, relations: Array) -> Array:
    """For a basis of the rows that the relations kill, the images of each under the words."""
    n = words.shape[1]
    rows = k.kernel(relations.swapaxes(0, 1).reshape(n, len(relations) * n))
    return k.product(rows, words).swapaxes(0, 1)


def composition_factors(k: PrimeField, module: Array) -> dict[Cyclic, int]:
    """One of each kind, with its multiplicity."""
    simples, todo, roll = dict[Cyclic, int](), [module], dice(0)
    while todo:
        n = (module := todo.pop()).shape[1]
        if (space := _proper_submodule(k, module, roll)) is not None:
            todo.append(k.product(space.rows, module[:, :, space.pivots]))
            todo.append(k.product(module[:, space.free], k.projection(space)))  # the quotient
        elif same := next((S for S in simples if S.dimension == n and len(S.homomorphisms(module))), None):
            simples[same] += 1
        else:
            simples[Cyclic(k, module, spin(k, k.identity(n)[0], module))] = 1
    return simples


def _value(k: Scalars, polynomial: Sequence[Any], a: Array) -> Array:
    result, one = 0 * a, k.identity(len(a))
    for c in reversed(polynomial):
        result = k.reduced(k.product(result, a) + one * c)
    return result


def _members(k: PrimeField, module: Array, roll: Callable[[int], int]) -> Iterator[tuple[Array, Array]]:
    """Pairs of members of the algebra. Over Q only short ones are likely to have a polynomial that splits."""
    words = list(module)

    def combination(terms: int) -> Array:
        chosen = words if terms >= len(words) else [words[roll(len(words))] for _ in range(terms)]
        factors = k.array([roll(k.p) if k.p else roll(5) - 2 for _ in chosen])
        return k.reduced(np.tensordot(factors, np.array(chosen), 1))

    for i in count() if k.p else range(_TRIES_OVER_Q):
        yield combination(len(words) if k.p or i % 2 else 1 + i // 20), combination(len(words))
        if len(words) > len(module) + _MOST_WORDS:
            words.pop(len(module))
        factor = combination(len(words)) + k.identity(module.shape[1]) if k.p else module[roll(len(module))]
        words.append(k.product(words[roll(len(words))], factor))


def norton(k: Scalars, module: Array, a: Array, f: Sequence[Any], least: int) -> Subspace | None:
    """A proper submodule, or the whole if that is simple, or None if this try does not tell.

    It takes a member of the algebra, and a polynomial f that shares a factor with its characteristic polynomial (Holt
    and Rees). No factor of f may have a degree below ``least``.
    """
    n, value = len(a), _value(k, f, a)
    kernel = k.kernel(value)
    if len(basis := spin(k, kernel[0], module).basis) < n:
        return k.span(basis)
    if len(forms := spin(k, k.kernel(value.T)[0], module.swapaxes(1, 2)).basis) < n:
        return k.span(k.kernel(forms.T))
    return Subspace(k.identity(n), list(range(n))) if len(kernel) == least else None


def _proper_submodule(k: PrimeField, module: Array, roll: Callable[[int], int]) -> Subspace | None:
    """None for a simple module."""
    if (n := module.shape[1]) == 1:
        return None
    for a, b in _members(k, module, roll):
        for f, rest in k.factors(a):
            if (space := norton(k, module, a, f, len(f) - 1)) is not None:
                return space if len(space.pivots) < n else None
            # Where the kernel is always too large, this is likely to lie in the radical (Ivanyos and Lux).
            part = _value(k, rest, a)
            commutator = k.product(k.product(part, k.reduced(k.product(a, b) - k.product(b, a))), part)
            for vector in commutator[commutator.astype(bool).any(axis=1)][:1]:
                if len(basis := spin(k, vector, module).basis) < n:
                    return k.span(basis)
    raise InfiniteFieldError(
        "the residue field is infinite, and no invariant subspace over it could be found or ruled out, "
        "as happens where the matrices span a quaternion algebra; use Q_p or GF(q)((z))"
    )


def _embeddings(k: PrimeField, S: Cyclic, homomorphisms: Array) -> Iterator[Array]:
    """One for each image: the points of a projective space over the endomorphisms of S."""
    yield homomorphisms[0]
    if (rank := len(homomorphisms) // len(S.endomorphisms)) == 1:
        return
    if not k.p:
        raise InfiniteFieldError(
            "the residue field is infinite, and a fixed class has infinitely many fixed neighbours; use Q_p or "
            f"GF(q)((z)), or {SMALLER}: radius 0 still gives all that needs no list of classes"
        )
    size = k.p ** len(S.endomorphisms)
    counts = subspace_counts(rank, size)[1:-1]
    check_limit("vertices", sum(counts), "a class has {} fixed neighbours or more", SMALLER)
    edges = sum(n * sum(subspace_counts(j, size)[1:-1]) for j, n in enumerate(counts, 1))
    check_limit("simplices", edges, "{} edges or more are fixed", SMALLER)
    # The first rows of the homomorphisms fix them, and in these coordinates they are the identity.
    firsts = k.span(np.concatenate([homomorphisms[:, 0], homomorphisms.reshape(len(homomorphisms), -1)], axis=1))
    width = homomorphisms.shape[2]
    basis, scalars = firsts.rows[:, width:], S.endomorphisms[:, 0]
    earlier = k.product(scalars, homomorphisms[0])[:, firsts.pivots]
    for unit, new in zip(k.identity(len(basis)), basis, strict=True):
        if len(k.independent(np.vstack([earlier, unit]))) > len(earlier):
            others = k.product(earlier, basis)
            for factors in product(range(k.p), repeat=len(others)):
                yield k.reduced(new + k.array(factors) @ others).reshape(-1, width)
            earlier = np.vstack([earlier, k.product(scalars, new.reshape(-1, width))[:, firsts.pivots]])


def submodules(k: PrimeField, simples: dict[Cyclic, int], module: Array, least: Subspace) -> list[Subspace]:
    """Those that contain the submodule ``least``, but for the whole. Each covers another by a simple module."""
    n = module.shape[1]
    if len(least.pivots) == n:
        return []
    evaluated, found, seen = {S: S.evaluated(module) for S in simples}, [(least, simples)], set()
    for space, left in found:
        free = space.free
        if not (wanted := [S for S in simples if left[S] and S.dimension < len(free)]):
            continue
        projection, lift = k.projection(space), k.identity(n)[free]
        for S in wanted:
            words, relations = (k.product(matrices[:, free], projection) for matrices in evaluated[S])
            if len(homomorphisms := _solutions(k, words, relations)):
                for image in _embeddings(k, S, homomorphisms):
                    cover = k.span(np.vstack([space.rows, image @ lift]))
                    if (key := key_of(cover.rows)) not in seen:
                        seen.add(key)
                        found.append((cover, left | {S: left[S] - 1}))
                check_limit("vertices", len(found), "a class has {} fixed neighbours or more", SMALLER)
    return sorted((space for space, _ in found), key=lambda space: (space.pivots, space.rows.tolist()))
