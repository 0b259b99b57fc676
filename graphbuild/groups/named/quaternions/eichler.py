"""An Eichler order of a definite quaternion algebra over Q, its splittings, and the classes of its right ideals.

The algebra of discriminant D is K + Kj, where K = Q(√−q), j² = −D and jα = ᾱj. The prime q is chosen so that the
primes of D are inert in K, which makes them the finite primes that ramify, and so that those of the level split.

A quaternion is a row of four integers, in the basis of the order. An ideal is a basis, as four such rows. A
*splitting* O/MO → M_2(Z/M) is given by the four quaternions that go to E_11, E_12, E_21 and E_22.
"""

import math
from collections.abc import Hashable, Sequence
from fractions import Fraction
from itertools import count, product
from typing import TypeAlias

from flint import fmpq_mat, fmpz, fmpz_mat, fmpz_mod_poly_ctx

from graphbuild.core.seeds import dice

Quaternion: TypeAlias = fmpz_mat


def factored(n: int) -> list[tuple[int, int]]:
    return [(int(prime), int(exponent)) for prime, exponent in fmpz(n).factor()]


def eichler_mass(discriminant: int, level: int) -> Fraction:
    """The sum of 1/|units modulo ±1| over the left orders of the classes of right ideals."""
    mass = Fraction(level * math.prod(prime - 1 for prime, _ in factored(discriminant)), 12)
    return mass * math.prod(Fraction(prime + 1, prime) for prime, _ in factored(level))


def _reduced(matrix: fmpz_mat, modulus: int) -> fmpz_mat:
    return fmpz_mat(matrix.nrows(), matrix.ncols(), [x % modulus for x in matrix.entries()])


def inverse_modulo(matrix: fmpz_mat, modulus: int) -> fmpz_mat:
    adjugate, denominator = fmpq_mat(matrix).inv().numer_denom()
    return _reduced(adjugate * pow(int(denominator), -1, modulus), modulus)


class EichlerOrder:
    """The order of that level in the algebra of that discriminant. The prime p splits in K too."""

    def __init__(self, discriminant: int, level: int, p: int) -> None:
        signs = {prime: -1 for prime, _ in factored(discriminant)} | {prime: 1 for prime, _ in factored(level * p)}
        self.discriminant, self.level = (D := discriminant), level
        # By reciprocity, since q ≡ 3 modulo 4, the Jacobi symbol is 1 if the prime splits, and −1 if it is inert.
        candidates = (q for q in count(3, 4) if all(fmpz(prime).jacobi(q) == s for prime, s in signs.items()))
        self.q = q = next(q for q in candidates if fmpz(q).is_prime())
        self.norm_of_a = n = (q + 1) // 4  # a = (1 + √−q)/2 is a root of a² − a + n

        # O_K + 𝔫j has the discriminant qDN, for the ideal 𝔫 = (N, a − t). One more element removes the factor q.
        r, t = level * int(fmpz(-D % q).sqrtmod(q)), self.root(level)
        rows = [[q, 0, 0, 0], [0, q, 0, 0], [0, 0, q * level, 0], [0, 0, -q * t, q], [-r, 2 * r, -level, 2 * level]]
        self.basis = fmpz_mat(fmpz_mat(rows).hnf().tolist()[:4])  # q times it, in 1, a, j and aj

        inverse = fmpq_mat(self.basis).inv()

        def in_basis(matrix: fmpz_mat | fmpq_mat) -> fmpz_mat:
            integral, denominator = (self.basis * fmpq_mat(matrix) * inverse).numer_denom()
            assert denominator == 1  # the order is closed under products and conjugates
            return integral

        a = fmpz_mat([[0, 1, 0, 0], [-n, 1, 0, 0], [0, 0, 0, 1], [0, 0, -n, 1]])  # y ↦ ay, on rows
        j = fmpz_mat([[0, 0, 1, 0], [0, 0, 1, -1], [-D, 0, 0, 0], [-D, D, 0, 0]])
        times = [a**0 * x0 + a * x1 + j * x2 + j * a * x3 for x0, x1, x2, x3 in self.basis.tolist()]
        self._table = fmpz_mat([in_basis(fmpq_mat(matrix) / q).entries() for matrix in times])
        self._bar = in_basis(fmpz_mat([[1, 0, 0, 0], [1, -1, 0, 0], [0, 0, -1, 0], [0, 0, 0, -1]]))
        form = fmpz_mat([[2, 1, 0, 0], [1, 2 * n, 0, 0], [0, 0, 2 * D, D], [0, 0, D, 2 * D * n]])
        self.gram = self.basis * form * self.basis.transpose() / q**2  # of twice the reduced norm
        self.generators = [fmpz_mat([row]) for row in (form**0).tolist()]  # as a group
        self.one = (fmpq_mat([[q, 0, 0, 0]]) * inverse).numer_denom()[0]

    def root(self, modulus: int) -> int:
        """A root of a² − a + n modulo a product of primes that split. For a power of a prime it lifts the least."""
        t, radical = 0, 1
        for prime, _ in factored(modulus):
            root = 0 if prime == 2 else (1 + int(fmpz(-self.q % prime).sqrtmod(prime))) * (prime + 1) // 2 % prime
            t += radical * ((min(root, (1 - root) % prime) - t) * pow(radical, -1, prime) % prime)
            radical *= prime
        while (value := t * t - t + self.norm_of_a) % modulus:
            t = (t - value * pow(2 * t - 1, -1, modulus)) % modulus
        return t

    def times(self, x: Quaternion, rows: fmpz_mat) -> fmpz_mat:
        """xy for each row y."""
        return rows * fmpz_mat(4, 4, (x * self._table).entries())

    def conjugate(self, x: Quaternion) -> Quaternion:
        return x * self._bar

    def norm(self, x: Quaternion) -> int:
        return int((x * self.gram * x.transpose())[0, 0]) // 2

    def trace(self, x: Quaternion) -> int:
        return int((x * self.gram * self.one.transpose())[0, 0])

    def ratio(self, x: Quaternion, y: Quaternion) -> Quaternion:
        """The primitive multiple of xy⁻¹."""
        multiple = self.times(x, self.conjugate(y))
        return multiple / math.gcd(*multiple.entries())

    def matrix(self, x: Quaternion) -> list[tuple[int, int]]:
        """q times the matrix of x = α + βj over K, with the rows (α, −Dβ) and (β̄, ᾱ). A pair (u, v) is u + va."""
        a0, a1, b0, b1 = map(int, (x * self.basis).entries())
        return [(a0, a1), (-self.discriminant * b0, -self.discriminant * b1), (b0 + b1, -b1), (a0 + a1, -a1)]

    def splitting_in_field(self, modulus: int) -> fmpz_mat:
        """At a power of a prime that splits in K: the matrices over K, with a root in place of a."""
        t = self.root(modulus)
        matrices = fmpz_mat([[u + v * t for u, v in self.matrix(x)] for x in self.generators])
        return inverse_modulo(matrices, modulus) * self.q

    def splitting(self, prime: int, exponent: int) -> fmpz_mat:
        """At a power of any prime. A quaternion with two eigenvalues there gives E_11, and the rest follows."""
        modulus, polynomials, roll = prime**exponent, fmpz_mod_poly_ctx(prime), dice(0)
        trials = (fmpz_mat([[roll(prime) for _ in range(4)]]) for _ in count())

        def times(x: Quaternion, y: Quaternion) -> Quaternion:
            return _reduced(self.times(x, y), modulus)

        def over_trace(x: Quaternion, y: Quaternion) -> Quaternion:
            return _reduced(x * pow(self.trace(y), -1, modulus), modulus)

        spectra = ((x, polynomials([self.norm(x), -self.trace(x), 1]).roots()) for x in trials)
        x = next(x - self.one * min(int(root) for root, _ in roots) for x, roots in spectra if len(roots) == 2)
        e = over_trace(x, x)
        while (square := times(e, e)) != e:  # each step doubles the precision
            e = _reduced(3 * square - 2 * times(square, e), modulus)
        f = self.one - e
        pairs = ((times(times(e, x), f), times(times(f, x), e)) for x in trials)
        up, down = next(pair for pair in pairs if self.trace(times(*pair)) % prime)
        return fmpz_mat([x.entries() for x in (e, up, over_trace(down, times(up, down)), f)])

    def ideal_class(self, splitting: fmpz_mat, norm: int, columns: Sequence[int]) -> tuple[Hashable, list[Quaternion]]:
        """Of the right ideal I of the quaternions whose columns lie in the span of these two, which has that index.

        The integral ideals of least norm in its class are the x̄I/nrd(I) for its shortest x. The first of them names
        the class, and comes with all x, up to sign, that give it.
        """
        a, c, b, d = columns
        rows = (fmpz_mat(4, 4, [a, 0, c, 0, 0, a, 0, c, b, 0, d, 0, 0, b, 0, d]) * splitting).entries()
        multiples = [norm, 0, 0, 0, 0] * 3 + [norm]
        ideal = fmpz_mat(4, 4, fmpz_mat(8, 4, [*rows, *multiples]).hnf().entries()[:16])
        found: dict[tuple[fmpz, ...], list[Quaternion]] = {}
        for x in shortest_vectors(ideal, self.gram):
            found.setdefault(tuple((self.times(self.conjugate(x), ideal) / norm).hnf().entries()), []).append(x)
        return min(found.items())


def shortest_vectors(basis: fmpz_mat, gram: fmpz_mat) -> list[fmpz_mat]:
    """Those of the span of some rows under a positive definite form, one of each pair ±x."""
    A, change = (basis * gram * basis.transpose()).lll(True, 0.99, 0.51, "gram", "exact")  # with the transformation
    size, inverse = A.nrows(), A.inv()
    least = min(A[i, i] for i in range(size))
    # By Cauchy and Schwarz, a vector x with xAxᵀ ≤ m has x_i² ≤ m (A⁻¹)_ii. In a reduced basis that box is tiny.
    box = [int((least * inverse[i, i]).floor().isqrt()) for i in range(size)]
    origin, points = (0,) * size, product(*(range(-side, side + 1) for side in box))
    vectors = [fmpz_mat([x]) for x in points if x > origin]
    least = min(lengths := [(x * A * x.transpose())[0, 0] for x in vectors])
    return [x * change * basis for x, length in zip(vectors, lengths, strict=True) if length == least]
