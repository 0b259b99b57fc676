"""What functions take as a list of matrices."""

import pytest

import graphbuild as gb


@pytest.mark.parametrize("function", [gb.min_hull, gb.intersect, gb.fixed, gb.quotient])
@pytest.mark.parametrize(
    "name", ["three.json", "../data/my-lattices.txt", gb.example("three_lattices")], ids=["name", "folder", "path"]
)
def test_the_name_of_a_file_is_refused_with_advice(function, name):
    with pytest.raises(gb.GraphbuildError, match="is the name of a file; read it first"):
        function(name)


@pytest.mark.parametrize(
    ("method", "given", "cause"),
    [
        ("convex_hull", 3, "the chambers must be a list"),
        ("is_convex", [0, 1], "chamber 1: its vertices must be a list"),
        ("convex_hull", [gb.Lattice.standard(2)], "chamber 1: its vertices must be a list"),
        ("apartments_meeting_in", [[0, 2], [1, 0]], "give a Polytrope"),
    ],
)
def test_an_apartment_names_what_it_was_given_wrongly(method, given, cause):
    with pytest.raises(gb.GraphbuildError, match=cause):
        getattr(gb.Apartment([[1, 0], [0, 1]]), method)(given)


def test_chambers_may_be_sets():
    assert gb.Apartment([[1, 0], [0, 1]]).is_convex({frozenset({(0, 0), (0, 1)}), frozenset({(0, 1), (0, 2)})})


def test_the_rank_of_an_array_is_a_whole_number():
    with pytest.raises(gb.GraphbuildError, match="rank must be"):
        gb.ClassArray([gb.Lattice.standard(2)], rank="2")
