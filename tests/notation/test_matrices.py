import pytest

import graphbuild as gb
from graphbuild.notation.matrices import split_matrices

CLEAN = [gb.Matrix([["z^-2 + 1", "-1/2"], [0, "-z"]]), gb.Matrix([[1, "2*z"], [3, 4]])]
FORMS = {
    "plain": "# two\nz^-2+1 -1/2\n0 -z  # a remark\n\n\n1\t2z\n# between rows\n3\t4\n",
    "spaced": "z^-2 + 1   -1 / 2\n0 -z\n\n1 2 * z\n3 4",
    "csv": 'z^-2 + 1,-0.5,\n0,"-z",\n,,\n1,2z,\n3,4,\n',
    "semicolons": "z^-2 + 1;-0,5\n0;-z\n;\n1;2z\n3;4\n",
    "python": "[[['z**-2 + 1', Fraction(-1, 2)], [0, -z]],\n [[1, 2*z],\n  [3, 4],],]",
    "tuples": "[((z**-2 + 1, Fraction(-1, 2)), (0, -(z))), [(1, 2*z), (3, 4)]]",
    "sympy": "Matrix([\n[z**(-2) + 1, -1/2],\n[          0,   -z]])\nMatrix([[1, 2*z], [3, 4]])",
    "list of sympy": "[Matrix([[z**(-2) + 1, -1/2], [0, -z]]), Matrix([[1, 2*z], [3, 4]])]",
    "numpy": "np.array([['z^-2 + 1', -0.5], [0, '-z']], dtype=object)\n[[1 2z]\n [3 4]]",
    "mathematica": "Out[3]= {{{1 + t^(-2), -1/2}, {0, -t}}, {{1, 2 t}, {3, 4}}}",
    "sage": "[(z^2 + 1)/z^2          -1/2]\n[            0            -z]\n\n[  1 2*z]\n[  3   4]",
    "sage input": "sage: matrix(K, [[z^-2 + 1, -1/2], [0, -z]])\nsage: matrix(K, [[1, 2*z], [3, 4]])",
    "matlab": "[z^-2 + 1 −1/2; 0 -z];\n[1 2*z\n 3 4]",
    "pari": "%1 = [(z^2 + 1)/z^2, -1/2; 0, -z]\n%2 = [1, 2*z; 3, 4]",
    "sage list": "[\n[z^-2 + 1  -1/2]  [1 2*z]\n[       0    -z], [3   4]\n]",
    "sage list in bands": "[\n[z^-2 + 1|-1/2]\n[       0|  -z],\n\n[1 2*z]\n[3   4]\n]",
    "oscar": "K[1//t^2+1 -1//2; 0 -t]\n[(1) (2t)]\n[(3)  (4)]",
    "matlab script": "[z^-2 + 1, ...\n  -1/2  % first row\n 0, -z];  % done\n[1 2*z; 3 4]",
    "pari printed": "%1 = \n[(z^2 + 1)/z^2 -1/2]\n\n[0 -z]\n\n%2 = \n[1 2*z]\n\n[3 4]\n",
    "latex": r"\[ \begin{pmatrix} z^{-2} + 1 & -\frac12 \\[2pt] \phantom{-}0 & \! -z \, \\ \end{pmatrix} \!\!, \;"
    "\n% a remark\n" r"\left( \begin{array}{cc} 1 & \dfrac{4 \cdot z}{2} \\ 3 & 4 \end{array} \right) \]",
}  # fmt: skip


@pytest.mark.parametrize("text", FORMS.values(), ids=FORMS)
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_every_notation_gives_the_clean_matrices(text, newline):
    assert [gb.Matrix(rows) for _, rows in split_matrices(text.replace("\n", newline))] == CLEAN


@pytest.mark.parametrize(
    "text",
    [
        "A:\n1 0\n0 1\n\nB_2 =\n1 0\n0 z",
        "A = [1 0; 0 1], B_2 := {{1, 0}, {0, z}}",
        r"A \, = \, \begin{bmatrix} 1 & 0 \\ 0 & 1 \end{bmatrix}, \quad "
        r"B_{2} = \begin{bmatrix} 1 & 0 \\ 0 & z \end{bmatrix}",
    ],
)
def test_names(text):
    assert [name for name, _ in split_matrices(text)] == ["A", "B_2"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[1 0; 0 1", "never closed"), ("[1 0; 0 z]'", "outside the brackets"), ("[[1, 0], [0, z]]^-1", "outside"),
        ("1\t1,234\n0\t1", "1234 or 1.234"), ("[" * 500, "limit"),
        (r"\begin{pmatrix} 1 & 0 \\ 0 & z \end{pmatrix}^{-1}", "exponent"),
        (r"\frac{1}{z} \begin{pmatrix} 1 & 0 \\ 0 & z \end{pmatrix}", "factor"),
        (r"\begin{pmatrix} 1 & \sqrt{2} \\ 0 & z \end{pmatrix}", "row 1, column 2"),
        ("A = column_matrix([[1, 1], [0, z]])", "column_matrix.*write out only the rows"),
        ("block_matrix([[1, z]])", "block_matrix"),
        ("Inverse[{{1, 0}, {0, z}}]", "function"), ("[[1 0]\n ...\n [0 1]]", "outside"),
        ("[[1, 0], [0, 1] [1, z], [z, 1]]", "one matrix or several"),
        (r"\binom{1}{z} + \binom{1}{0}", "sign"), (r"\binom{1}{z}\binom{1}{0}", "one product"),
        (r"A = \binom{1}{z} \binom{1}{0}", "one product"),
    ],
)  # fmt: skip
def test_what_could_be_misread_is_refused(text, words):
    with pytest.raises(gb.GraphbuildError, match=words):
        gb.Matrix(text)


def test_latex_in_a_comment_hides_no_matrix():
    assert gb.Matrix("# from a \\begin{pmatrix}\n1 z\n0 1") == gb.Matrix("[1 z; 0 1]")
