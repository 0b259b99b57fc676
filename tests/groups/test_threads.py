"""A quotient gives the same answers to several threads, in any order, and does not grow by being asked."""

import random
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial, reduce

import pytest

import graphbuild as gb
from tests.groups.examples import generators

MAKERS = {
    "gl": lambda: gb.quotient("gl(2, 3)", level="T^2 + T", subgroup="unipotent"),
    "quaternion": lambda: gb.quotient("quaternion(3, 2)", level=5),
    "cartwright-steger": lambda: gb.quotient("cartwright-steger(3, 2)", level="y^2 + y + 1", subgroup="point"),
    "core": lambda: gb.quotient(generators("inverted_amalgam")),
}
PRIMES = {"gl": "T + 2", "quaternion": 11}


def questions(name, Q, other):
    """What they are about comes from the other quotient, so that nothing has been asked of this one."""
    rng, base = random.Random(0), getattr(other, "base", other)
    steps = base.generators or base.stabilizer(0, 0) + base.stabilizer(0, 1)
    for _ in range(8):
        g, k = reduce(gb.Matrix.__matmul__, rng.choices(steps, k=3)), rng.randrange(Q.rank)
        cell = rng.randrange(Q.f_vector()[k])
        simplex = [g @ v for v in other.representative(k, cell)]
        yield from (partial(Q.reduce, simplex[0]), partial(Q.__contains__, g), partial(Q.stabilizer, k, cell))
        if base.generators and Q.rank == 2:
            yield partial(getattr(Q, "base", Q).word, g)
            yield lambda: getattr(Q, "base", Q).presentation().relators
    yield from [Q.torsion, lambda: Q.verify().valid] * 2
    if Q.rank == 2:
        yield from [lambda: gb.skeleton(Q).facts()] * 2
    if name in PRIMES:
        yield from [partial(gb.hecke_polynomial, Q, PRIMES[name])] * 2


@pytest.mark.parametrize("name", MAKERS)
def test_threads_share_a_quotient(name):
    Q, other, interval = MAKERS[name](), MAKERS[name](), sys.getswitchinterval()
    right = [ask() for ask in questions(name, other, other)]
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(4) as pool:
            assert list(pool.map(lambda ask: ask(), list(questions(name, Q, other))[::-1])) == right[::-1]
    finally:
        sys.setswitchinterval(interval)


def test_a_question_adds_no_products():
    Q, (a, b) = gb.quotient(generators("dumbbell")), generators("dumbbell")
    P, counts = Q.presentation(), set()
    for n in range(1, 5):
        g = a**n @ b @ a**-1
        assert g in Q and Q.word(g) == (*[1] * n, 2, -1) and P.word(g) and Q.reduce(g)[1] in Q
        counts.add(tuple(len(x.products._factors) for x in (Q._domain, Q._stars, P._domain)))
    assert len(counts) == 1
