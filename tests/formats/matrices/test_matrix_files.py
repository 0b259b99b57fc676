import json

import pytest

import graphbuild as gb

TEXT = "field: Q_3\nGrün:\n1 0\n0 1\n\nB =\n1 0\n−1/2 27\n"
CLEAN = [gb.Lattice([[1, 0], [0, 1]], "Q_3"), gb.Lattice([[1, 0], ["-1/2", 27]], "Q_3")]


@pytest.fixture
def file(tmp_path):
    def make(content):
        (tmp_path / "input").write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / "input"

    return make


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(file, encoding, newline):
    lattices = gb.read_lattices(file(TEXT.replace("\n", newline).encode(encoding)))
    assert (lattices, [L.name for L in lattices]) == (CLEAN, ["Grün", "B"])


def test_a_code_page_is_named(file):
    assert gb.read_lattices(file(TEXT.replace("−", "–").encode("cp1252")), encoding="cp1252") == CLEAN
    assert gb.read_lattices(file("Щ:\nz\n".encode("cp1251")), encoding="cp1251")[0].name == "Щ"


@pytest.mark.parametrize(
    "data",
    [
        {"matrices": {"A": [[1, 0], [0, 1]], "B": [[1, 0], [-0.5, 27]]}},
        {"names": ["A", "B"], "matrices": [[[1, 0], [0, 1]], "[1 0; -1/2 p^3]"]},
        {"matrices": [{"name": "A", "matrix": [[1, 0], [0, 1]]}, {"name": "B", "matrix": [[1, 0], ["-1/2", 27]]}]},
    ],
)
def test_json_with_names(file, data):
    lattices = gb.read_lattices(file(json.dumps(data | {"field": "Q_2"})), field="Q_3")
    assert (lattices, [L.name for L in lattices]) == (CLEAN, ["A", "B"])


@pytest.mark.filterwarnings("ignore:.*looks rounded")
def test_json_numbers_are_exact(file):
    (L,) = gb.read_lattices(file('{"field": "Q_5", "matrix": [[1e-400]]}'))
    assert L.index == -400


def test_a_field_that_is_not_named(file):
    with pytest.warns(gb.GraphbuildWarning, match=r"C\(\(z\)\)"):
        assert gb.read_lattices(file("{{1, I}, {I, t - 1}}"))[0].index == 1
    for text in ("1 0\n0 9", "{{1, I}, {I, 1}}"):
        with pytest.raises(gb.GraphbuildError, match="--field"):
            gb.read_lattices(file(text))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "empty"),
        (b"PK\x03\x04", "spreadsheet"),
        ('{"matrices": [[[1]]', "line 1, column 20.*not JSON"),
        ('{"feild": "Q_3", "matrices": [[[1]]]}', "did you mean 'field'"),
        ('{"matrix": [[1]], "matrix": [[2]]}', "repeated"),
        ("[z 0]\n\n[0 1]\n", "2 matrices of one row, or matrices with an empty line"),
        ("field: Q_2\n1\n\nfield: Q_3\n1", "mixed"),
        ("z 0\n0 1 1", "matrix 1, row 2 has 3 entries"),
        ('{"matrix": ' + "[" * 100_000, "limit"),
        ('{"format_version": 2, "matrix": [[1]]}', "upgrade"),
    ],
    ids=range(10),
)
def test_refusals_name_the_file(file, content, words):
    with pytest.raises(gb.GraphbuildError, match="input: .*" + words):
        gb.read_lattices(file(content))


@pytest.mark.parametrize(
    "text",
    [
        "0 1/2 inf\n0 2 -1",
        "[[0, 0.5, Infinity], [0, 2, -1]]",
        "0;0,5;∞\n0;2;-1",
        '{"points": [[0, 0.5, "inf"], [0, 2, -1]]}',
        r"\begin{pmatrix} 0 & \frac{1}{2} & \infty \\ 0 & 2 & -1 \end{pmatrix}",
        "(0, 1/2, inf)\n(0, 2, -1)",
    ],
)
def test_points(file, text):
    assert gb.read_polytope(file(text)).generators == ((0, 0.5, float("inf")), (0, 2, -1))


@pytest.mark.parametrize("cell", ["#DIV/0!", "#N/A", "#####"])
def test_a_failed_cell_of_a_spreadsheet_is_no_comment(file, cell):
    with pytest.raises(gb.GraphbuildError, match=f"row 2, column 1: '{cell}' is not a number"):
        gb.read_polytope(file(f"### points ###\n0,1,2  ## first\n{cell},1,0\n0,0,5\n"))


@pytest.mark.parametrize("text", ["0;2,5\n0;1.200", "0;2\n1.200;0", "name\tx\ty\np\t0\t2,5\nq\t0\t-1.200"])
def test_a_point_that_may_group_thousands(file, text):
    with pytest.raises(gb.GraphbuildError, match=r"1\.200' is ambiguous"):
        gb.read_polytope(file(text))


@pytest.mark.parametrize("text", ["0;1.250\n0;0.5", "0\t1.250\n0\t2", "[0 1.250;0 2]", "0,1.250\n0,2"])
def test_a_point_that_cannot_group_thousands(file, text):
    assert gb.read_polytope(file(text)).generators[0] == (0, 1.25)


def test_a_block_pasted_from_markdown(file):
    assert gb.read_polytope(file("```csv\n0,1\n2,0\n```\n")).generators == ((0, 1), (2, 0))
