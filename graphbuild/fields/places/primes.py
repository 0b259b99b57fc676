"""The primes of a number field Q[a]/(f) over p, and coordinates on the completion at each.

Z[a] may be singular over p, and a need not be integral. So we first enlarge an order O until it is maximal at p, by
the Round 2 of Zassenhaus. Then each prime belongs to one primitive idempotent of O/pO. Members of the field are
polynomials in a here, vectors are rows, and a matrix acts on their right.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import accumulate, chain, count

from flint import fmpq_mat, fmpq_poly, fmpz, fmpz_mat, fmpz_mod_poly_ctx, fmpz_poly

from graphbuild.core.errors import LimitError
from graphbuild.core.numbers import Array
from graphbuild.core.scalars import PrimeField
from graphbuild.core.seeds import dice
from graphbuild.fields.completion import multiplicity

_MOST_WORK = 2**21  # rounds of enlargement times the cube of the degree
_ONE = fmpq_poly([1])


def _modulo(matrix: fmpz_mat, p: int) -> Array:
    return PrimeField(p).array([[int(x) % p for x in row] for row in matrix.tolist()])


def _pivots(matrix: fmpz_mat, p: int) -> list[int]:
    return PrimeField(p).independent(_modulo(matrix, p).T)


def _kernel(matrix: fmpz_mat, p: int) -> list[list[int]]:
    return PrimeField(p).kernel(_modulo(matrix, p)).tolist()


class Module:
    """A subgroup of the field, by a basis over Z. Its members over Z localised at p have coordinates modulo p^n."""

    def __init__(self, f: fmpq_poly, p: int, basis: Sequence[fmpq_poly]) -> None:
        self.f, self.p, self.basis, self.rank = f, p, basis, len(basis)
        self.inverse = self._matrix(basis).inv()

    def _matrix(self, members: Sequence[fmpq_poly]) -> fmpq_mat:
        return fmpq_mat([[x[i] for i in range(self.rank)] for x in members])

    def coordinates(self, members: Iterable[fmpq_poly], modulus: int) -> fmpz_mat:
        whole, below = (self._matrix([x % self.f for x in members]) * self.inverse).numer_denom()
        inverse = pow(below, -1, modulus)
        return fmpz_mat(whole.nrows(), self.rank, [x * inverse % modulus for x in whole.entries()])

    def member(self, coordinates: Iterable[int | fmpz]) -> fmpq_poly:
        return sum((b * c for b, c in zip(self.basis, coordinates, strict=True)), fmpq_poly())

    def reduced(self, x: fmpq_poly, modulus: int) -> fmpq_poly:
        return self.member(self.coordinates([x], modulus).entries())

    def times(self, x: fmpq_poly, modulus: int) -> fmpz_mat:
        """How x multiplies."""
        return self.coordinates((b * x for b in self.basis), modulus)

    def preimage(self, rows: list[list[int]], divisor: int = 1) -> "Module":
        """That of a subspace of the module modulo p, over a divisor."""
        m = range(self.rank)
        form = fmpz_mat(rows + [[self.p * (i == j) for j in m] for i in m]).hnf()
        return Module(self.f, self.p, [self.member(row) / divisor for row in form.tolist()[: self.rank]])


class Order(Module):
    """A module that is a ring."""

    def powers(self, members: Sequence[fmpq_poly], n: int) -> list[fmpq_poly]:
        """Modulo p."""
        result = [_ONE] * len(members)
        for digit in f"{n:b}":
            products = (y * y * x if digit == "1" else y * y for x, y in zip(members, result, strict=True))
            result = list(map(self.member, self.coordinates(products, self.p).tolist()))
        return result

    @cached_property
    def frobenius(self) -> fmpz_mat:
        return self.coordinates(self.powers(self.basis, self.p), self.p)

    @cached_property
    def radical_killer(self) -> fmpz_mat:
        """A power of the Frobenius so high that its kernel is the radical of O/pO."""
        return self.frobenius ** next(j for j in count(1) if self.p**j >= self.rank)

    def enlarged(self) -> "Order | None":
        """The ring that keeps the radical. None if that is no larger, for then the order is maximal at p."""
        if not (nilpotent := _kernel(self.radical_killer, self.p)):
            return None
        radical = self.preimage(nilpotent)
        if not (keeping := _kernel(fmpz_mat([radical.times(b, self.p).entries() for b in self.basis]), self.p)):
            return None
        return Order(self.f, self.p, self.preimage(keeping, self.p).basis)

    def idempotents(self) -> list[fmpq_poly]:
        """The primitive ones of O/pO. They span the x with x^p = x, so the eigenvalues of those tell them apart."""
        p, found = self.p, [_ONE]
        for x in map(self.member, _kernel(self.frobenius - self.frobenius**0, p)):
            roots = fmpz_mod_poly_ctx(p)(self.times(x, p).charpoly()).roots()
            parts = [1 - y for y in self.powers([x - int(c) for c, _ in roots], p - 1)]
            found = [z for e in found for y in parts if (z := self.reduced(e * y, p))]
        return found


def _maximal_order(f: fmpz_poly, p: int) -> Order:
    m = f.degree()
    rounds = _MOST_WORK // max(m, 8) ** 3
    # If a/p^k is integral, its powers are at least k(m - 1) rounds away. Past the limit, we start from them.
    k = min(multiplicity(fmpz(p), f[i]) // (m - i) for i in range(m) if f[i]) if m > 1 else 0
    scale = fmpz(p) ** (k if k * (m - 1) >= rounds else 0)
    # These leading parts of f span a ring with the discriminant of f, even if f is not monic.
    order = Order(fmpq_poly(f), p, [_ONE, *(fmpq_poly(f.right_shift(m - j)) / scale**j for j in range(1, m))])
    # A round takes at most 2m from the valuation of the discriminant, of which less than m + m val(m) remains.
    is_far = f.discriminant() // scale ** (m * (m - 1)) % fmpz(p) ** (m * (2 * rounds + m.bit_length())) == 0
    for _ in range(0 if is_far else rounds):
        if (larger := order.enlarged()) is None:
            return order
        order = larger
    raise LimitError(
        f"the ring of integers at {p} is not reached within the limit of {rounds} enlargements; "
        "take a generator with a smaller discriminant, as PARI's polredbest gives"
    )


class Prime:
    """A prime P over p, with a ``generator`` g such that P = (p, g), and a ``root`` x such that R = Z_p[x].

    Modulo P the root has the minimal polynomial h, the ``residue_polynomial``. The uniformizer z is p, or h(x) if P is
    ramified. The ``basis`` of R over Z_p has the x^i z^j for i below the degree and j below the ramification index,
    with i running fastest. Where Z[a] is regular at P, the root is a and the generator is h(a).
    """

    def __init__(self, order: Order, idempotent: fmpq_poly, factors: Sequence[fmpq_poly]) -> None:
        self._order, self._idempotent, self.p = order, idempotent, (p := order.p)
        self._residue = order.times(idempotent, p) * order.radical_killer  # its kernel is P modulo p
        self.degree = len(_pivots(self._residue, p))
        self.ramification = len(_pivots(order.times(idempotent, p), p)) // self.degree
        local = (idempotent * (x - 1) + 1 for x in chain([fmpq_poly()], map(order.member, _kernel(self._residue, p))))
        self.generator = next(filter(self._generates_prime, chain(factors, (order.reduced(x, p) for x in local))))
        roll, simplest = dice(0), [fmpq_poly([0, 1])] * bool(factors) + [self.generator, *order.basis]
        others = (order.member(roll(p) for _ in order.basis) for _ in count())
        self.root = next(filter(self._generates_ring, chain(simplest, others)))
        powers = self._powers(self.root, self.degree + 1)
        self.residue_polynomial = h = fmpz_poly(_kernel(self._residues(powers), p)[0])
        self.uniformizer = fmpq_poly(h)(self.root) % order.f if self.ramification > 1 else fmpq_poly([p])
        self.basis = [x * y % order.f for y in self._powers(self.uniformizer, self.ramification) for x in powers[:-1]]

    def _powers(self, x: fmpq_poly, n: int) -> list[fmpq_poly]:
        return list(accumulate([x] * (n - 1), lambda y, x: y * x % self._order.f, initial=_ONE))

    def _residues(self, members: list[fmpq_poly]) -> fmpz_mat:
        return self._order.coordinates(members, self.p) * self._residue

    def _generates_prime(self, g: fmpq_poly) -> bool:
        codimension = self._order.rank - len(_pivots(self._order.times(g, self.p), self.p))
        return codimension == self.degree and not _pivots(self._residues([g]), self.p)

    def _generates_ring(self, x: fmpq_poly) -> bool:
        n, p = self.degree * self.ramification, self.p
        return len(_pivots(self._order.coordinates((self._idempotent * y for y in self._powers(x, n)), p), p)) == n

    def projection(self, n: int) -> tuple[fmpz_mat, fmpz]:
        """The coordinates of 1, a, a², ... in the ``basis``, as a matrix that is right modulo p^n, over an integer."""
        order, p, idempotent, known = self._order, self.p, self._idempotent, 1
        while known < n:  # Newton's step for e² = e
            known = min(2 * known, n)
            idempotent = order.reduced(idempotent**2 * (3 - 2 * idempotent), p**known)
        modulus = p**n
        own = order.coordinates((idempotent * b for b in self.basis), modulus)
        pivots = _pivots(own, p)
        select = fmpz_mat([[int(i == j) for j in pivots] for i in range(order.rank)])
        inverse, unit = fmpq_mat(own * select).inv().numer_denom()
        whole, below = order.inverse.numer_denom()
        matrix = whole * order.times(idempotent, modulus) * select * inverse * pow(unit, -1, modulus)
        return fmpz_mat([[x % modulus for x in row] for row in matrix.tolist()]), below


def primes_over(f: fmpz_poly, p: int) -> Iterator[Prime]:
    """For a primitive irreducible f. Where Z[a] is regular, the generators are the factors of f modulo p."""
    order, factors = _maximal_order(f, p), []
    if f.leading_coefficient() % p:  # then a is integral at p
        factors = [fmpq_poly(list(map(int, g.coeffs()))) for g, _ in fmpz_mod_poly_ctx(p)(f).factor()[1]]
    return (Prime(order, idempotent, factors) for idempotent in order.idempotents())
