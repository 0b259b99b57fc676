import math
import pickle
import random
from fractions import Fraction
from itertools import product

import pytest
from flint import fmpz, fmpz_mat

import graphbuild as gb
from graphbuild.groups.named.quaternions.eichler import EichlerOrder, inverse_modulo, shortest_vectors
from graphbuild.groups.named.quaternions.group import quaternion_group

GROUPS = [(3, 2, 1), (2, 3, 1), (5, 2, 9), (5, 3, 4), (2, 11, 1), (2, 3, 35), (5, 7, 12), (7, 30, 1), (3, 101, 1)]


def primes_of(n):
    return [int(prime) for prime, _ in fmpz(n).factor()]


@pytest.mark.parametrize(("p", "D", "N"), GROUPS)
def test_the_order_has_its_discriminant_and_its_splittings_are_homomorphisms(p, D, N):
    order, roll = EichlerOrder(D, N, p), random.Random(D)
    assert order.gram.det() == (D * N) ** 2
    x, y = (fmpz_mat([[roll.randint(-50, 50) for _ in range(4)]]) for _ in range(2))
    assert order.norm(order.times(x, y)) == order.norm(x) * order.norm(y)
    assert order.times(x, order.conjugate(x)) == order.one * order.norm(x)
    others = [(order.splitting(prime, 3), prime**3) for prime in (p, order.q, 10**9 + 7)]
    for splitting, modulus in ((order.splitting_in_field(p**4), p**4), *others):
        matrices = inverse_modulo(splitting, modulus)
        a, b, ab = (fmpz_mat(2, 2, (z * matrices).entries()) for z in (x, y, order.times(x, y)))
        assert not any(entry % modulus for entry in (a * b - ab).entries())
        assert (a.det() - order.norm(x)) % modulus == 0


@pytest.mark.parametrize("seed", range(10))
def test_shortest_vectors_are_those_of_a_search(seed):
    roll = random.Random(seed)
    while not (basis := fmpz_mat([[roll.randint(-2, 2) for _ in range(4)] for _ in range(4)])).det():
        pass
    inverse = basis.inv()
    members = [x for x in product(range(-3, 4), repeat=4) if any(x) and (fmpz_mat([x]) * inverse).numer_denom()[1] == 1]
    least = min(sum(c * c for c in x) for x in members)
    found = [tuple(sign * c for c in x.entries()) for x in shortest_vectors(basis, basis**0) for sign in (1, -1)]
    assert least < 16 and sorted(found) == [x for x in members if sum(c * c for c in x) == least]


@pytest.mark.parametrize(("p", "D", "N"), GROUPS)
def test_the_masses_are_eichlers_and_the_generators_fold_to_the_same_quotient(p, D, N):
    G = quaternion_group(p, D, N)
    Q, folded = gb.quotient(G), gb.quotient(G.generators)
    mass = math.prod(prime - 1 for prime in primes_of(D)) * N * math.prod(1 + Fraction(1, r) for r in primes_of(N))
    assert Q.covolume() == Fraction(mass, 6)
    assert sum(Fraction(1, order) for order in Q.stabilizer_orders(1)) == Fraction((p + 1) * mass, 12)
    assert folded.is_cocompact and Q.verify()
    for k in range(2):
        assert sorted(Q.stabilizer_orders(k)) == sorted(folded.stabilizer_orders(k))


def test_the_cover_by_points_is_the_quotient_of_an_eichler_order():
    for p, D, N in ((5, 2, 9), (3, 11, 4), (2, 3, 35), (5, 13, 7 * 31)):
        X, Y = gb.quotient(quaternion_group(p, D), level=N, subgroup="point"), gb.quotient(quaternion_group(p, D, N))
        assert (X.f_vector(), sorted(X.stabilizer_orders())) == (Y.f_vector(), sorted(Y.stabilizer_orders()))


def test_a_group_and_its_quotient_are_pickled():
    G = quaternion_group(5, 11)
    Q = gb.quotient(G)
    H, R = pickle.loads(pickle.dumps((G, Q)))
    assert H.generators == G.generators and R.facts() == Q.facts() and G.generators[-1] in R


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((4, 3), "4 is not prime"),
        ((5, 6), "even number of primes"),
        ((5, 1), "even number of primes"),
        ((5, 12), r"2\^2 divides"),
        ((5, 30), "5 divides both"),
        ((5, 3, 10), "5 divides both"),
        ((5, 3, 6), "3 divides both"),
        ((5, 3, 0), "level N"),
        ((3, 10**9 + 7), "--max-vertices"),
        ((10**9 + 7, 2), "--max-memory"),
        ((3, 2**127 - 1), "limit"),
    ],
)
def test_refusals(arguments, words):
    with pytest.raises(gb.GraphbuildError, match=words):
        quaternion_group(*arguments)


def test_a_level_must_be_prime_to_the_order():
    with pytest.raises(gb.GraphbuildError, match="the level '22': it must be prime to the discriminant D = 11"):
        gb.quotient(quaternion_group(5, 11), level=22)
