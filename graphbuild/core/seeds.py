"""Random integers that a seed fixes on every machine and in every version of Python."""

import random
from collections.abc import Callable

from graphbuild.core.numbers import whole_number


def dice(seed: int) -> Callable[[int], int]:
    """A function from n to a random integer below n. Python promises a stable stream for ``random()`` only."""
    stream = random.Random(whole_number(seed, "seed"))

    def roll(n: int) -> int:
        words = n.bit_length() // 32 + 1
        return sum(int(stream.random() * 2**53) << 53 * k for k in range(words)) * n >> 53 * words

    return roll
