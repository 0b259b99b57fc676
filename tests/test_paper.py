import pytest

from scripts.paper import EXAMPLES


@pytest.mark.parametrize("example", EXAMPLES)
def test_each_example_gives_the_printed_values(example):
    comparisons = list(example())
    assert comparisons
    for what, printed, ours in comparisons:
        assert ours == printed, what
