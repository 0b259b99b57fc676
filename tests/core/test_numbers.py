from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import graphbuild as gb
from graphbuild.core.limits import limit
from graphbuild.core.numbers import decimal_text, exact, integer_array, number_text


@pytest.mark.parametrize(
    ("given", "value"),
    [(0.1, Fraction(1, 10)), (np.float32(0.1), Fraction(1, 10)), ("−2.50", Fraction(-5, 2)), (Decimal("1E+3"), 1000),
     (np.int64(2**62), 2**62), (1e22, 10**22), ("1.5/3", Fraction(1, 2))],
)  # fmt: skip
def test_numbers_are_taken_as_typed(given, value):
    assert exact(given) == value
    assert type(exact(given)) is type(value)


@pytest.mark.parametrize("given", ["", "1_0", "nan", "1/0", "1e99999999999", True, None, "٣"])
def test_anything_else_is_refused(given):
    with pytest.raises(gb.GraphbuildError):
        exact(given)


def test_long_numbers_keep_every_digit():
    text = "7" * 6000
    assert number_text(exact(text)) == text
    assert decimal_text(exact("0." + text)) == "0." + text


def test_arrays_leave_64_bits_before_they_could_wrap():
    assert integer_array([2**40]).dtype == np.int64
    assert (integer_array([2**40], growth=2**30) * 2**30).tolist() == [2**70]
    assert (integer_array(np.array([2**64 - 1], dtype=np.uint64)) + 1).tolist() == [2**64]
    assert (-integer_array(np.array([-(2**63)]))).tolist() == [2**63]


def test_limits_hold_inside_their_block_only():
    before = limit("cells")
    with gb.limits(cells=7):
        assert limit("cells") == 7
    assert limit("cells") == before
    with pytest.raises(gb.GraphbuildError, match="no limit named 'cell'"), gb.limits(cell=7):
        pass
