import io
import random
from fractions import Fraction

import pytest

import graphbuild as gb
from graphbuild.formats.distances.decimals import plain_decimals
from tests.formats.texts import parse_distances

NAMES = ("Red fox", "Grey wolf", "Brown bear", "Sea otter")
ROWS = [[0, 3.5, 7, 8], [3.5, 0, 6, 7.25], [7, 6, 0, 3], [8, 7.25, 3, 0]]
PARTS = {
    "square": lambda i: range(4),
    "lower": range,
    "lower with diagonal": lambda i: range(i + 1),
    "upper": lambda i: range(i + 1, 4),
    "upper with diagonal": lambda i: range(i, 4),
}
every_layout = pytest.mark.parametrize("layout", PARTS)
every_naming = pytest.mark.parametrize(
    "names", [NAMES, ("a", "b", "c", "d"), ("7", "12", "3", "40"), ("0", "1", "2", "3")]
)


def cells(layout, i):
    return [str(ROWS[i][j]) for j in PARTS[layout](i)]


def check(text, names):
    D = parse_distances(text)
    assert sorted(D.labels) == sorted(names)
    assert [[D[a, b] for b in names] for a in names] == ROWS


@every_layout
@every_naming
@pytest.mark.parametrize("gap", [" ", "\t", "\n  "], ids=["spaces", "tabs", "wrapped"])
def test_phylip(layout, names, gap):
    check("   4\n" + "\n".join(name.ljust(10) + gap.join(cells(layout, i)) for i, name in enumerate(names)), names)


@every_layout
def test_phylip_with_long_names(layout):
    for names in ([name.replace(" ", "_") * 3 for name in NAMES], [f"{name} from afar" for name in NAMES]):
        check("4\n" + "\n".join(f"{name}\t{' '.join(cells(layout, i))}" for i, name in enumerate(names)), names)


@every_layout
@every_naming
@pytest.mark.parametrize("delimiter", [",", "\t", ";", " , "])
@pytest.mark.parametrize("corner", ["", "snp-dists 0.8"])
@pytest.mark.parametrize("title", ["", "Distances of 4 species, in km\n\n"])
def test_tables_with_a_header(layout, names, delimiter, corner, title):
    rows = [
        [name, *(str(ROWS[i][j]) if j in PARTS[layout](i) else "" for j in range(4))] for i, name in enumerate(names)
    ]
    text = "\n".join(delimiter.join(row) for row in [[corner, *names], *rows[::-1]])
    check(title + (text.replace(".5", ",5").replace(".25", ",25") if delimiter == ";" else text), names)


@every_layout
@pytest.mark.parametrize("header", ["", ",a,b,c,d\n", '"a","b","c","d"\n', "My distances\n"])
def test_ragged_tables(layout, header):
    check(header + "\n".join(",".join([name, *cells(layout, i)]) for i, name in enumerate("abcd")), "abcd")


def test_tables_with_fewer_names():
    bare = "\n".join(" ".join(map(str, row)) for row in ROWS)
    check(bare, ["t1", "t2", "t3", "t4"])
    check("a b c d\n" + bare, "abcd")
    check("0,1,2,3\n" + bare.replace(" ", ","), "0123")
    check(",a,b,c\nb,3.5\nc,7,6\nd,8,7.25,3", "abcd")
    check(
        ",,,,,\n,,a,b,c,d\n" + "\n".join(f",{name},{','.join(cells('square', i))}" for i, name in enumerate("abcd")),
        "abcd",
    )
    assert parse_distances("0,1,2\n1,0,3\n2,3,0").tolist() == [[0, 1, 2], [1, 0, 3], [2, 3, 0]]
    assert (
        parse_distances("0 3\n3 0").tolist()
        == parse_distances("a,b,3").tolist()
        == parse_distances("a,0,3\nb,3,0").tolist()
    )
    assert parse_distances(",a\na,0").labels == parse_distances("1\na 0").labels == ("a",)


@every_naming
@pytest.mark.parametrize("layout", ["square", "lower", "upper with diagonal"])
@pytest.mark.parametrize("line", ["{}\t{}\t{}\t0\t456/1000\n", "{},{},{}\n"])
@pytest.mark.parametrize("has_header", [False, True])
def test_one_pair_a_line(names, layout, line, has_header):
    pairs = "".join(line.format(names[i], names[j], ROWS[i][j]) for i in range(4) for j in PARTS[layout](i))
    check(line.format("from", "to", "distance").replace("0\t456/1000", "p\tshared") * has_header + pairs, names)


@every_layout
@pytest.mark.parametrize("has_labels", [True, False])
def test_nexus(layout, has_labels):
    triangle = "both" if layout == "square" else layout.split()[0] + " nodiagonal" * ("diagonal" not in layout)
    matrix = "\n".join(f"[{i}] {repr(name) * has_labels} {' '.join(cells(layout, i))}" for i, name in enumerate(NAMES))
    taxa = f"begin taxa; dimensions ntax=4; taxlabels {' '.join(map(repr, NAMES))}; end;"
    labels = "labels=left" if has_labels else "labels=no"
    check(
        f"#nexus\n[a; 'remark]\n{taxa}\nBEGIN DISTANCES; FORMAT {labels} triangle = {triangle};\nMATRIX\n{matrix};END;",
        NAMES,
    )


@pytest.mark.parametrize(("layout", "setting"), [("lower", ""), ("upper", "DataFormat=UpperRight")])
def test_mega(layout, setting):
    names = "".join(f"[{i + 1}] #{name}\n" for i, name in enumerate("abcd"))
    rows = "".join(f"[{i + 1}] {' '.join(cells(layout, i))}\n" for i in range(4))
    check(
        f"#mega\n!Title 4 taxa;\n!Format DataType=Distance {setting} NTaxa=4;\n"
        f"!Description\n #5 of 9;\n{names}\n{rows}",
        "abcd",
    )


def test_which_numbers_are_exact():
    assert parse_distances(f"2\na 0 {2**63 + 1}\nb {2**63 + 1} 0")[0, 1] == 2**63 + 1
    assert parse_distances("a,b,1/3")[0, 1] == Fraction(1, 3)
    assert parse_distances("a,b,0.1", exact=True)[0, 1] == Fraction(1, 10) != parse_distances("a,b,0.1")[0, 1]
    assert parse_distances("a,b,3.0").is_exact


def test_long_rows_are_read_as_python_reads_them(both_ways):
    texts = ["0.1", "123456.789012", "1e-5", "2.5E+3", "0.30000000000000004", "7", ".5", "5.", "1e-30"]
    texts = [*texts, "0.000000000000000001"] * 40
    rows = "".join(f"t{i} {' '.join(texts[:i])}\n" for i in range(len(texts) + 1))
    assert parse_distances(f"{len(texts) + 1}\n{rows}").tolist()[-1][:-1] == list(map(float, texts))


def test_the_kernel_rounds_as_python_does_or_declines(both_ways):
    rng = random.Random(1)
    for _ in range(30):
        mantissas = [str(rng.randrange(10 ** rng.randint(1, 15))) for _ in range(300)]
        texts = [x[: (k := rng.randint(0, len(x)))] + rng.choice([".", ""]) + x[k:] for x in mantissas]
        texts = [x + rng.choice(["", "", "e-7", "E+03", "e20"]) for x in texts]
        assert plain_decimals(" \t".join(texts), " ").tolist() == list(map(float, texts))
        assert plain_decimals(", ".join(texts), ",").tolist() == list(map(float, texts))
        texts = [f"{rng.uniform(0, 9):.{rng.randint(0, 15)}f}" + rng.choice(["", "", "", "e2"]) for _ in range(300)]
        for delimiter in " \t,":
            assert plain_decimals(delimiter.join(texts), delimiter).tolist() == list(map(float, texts))
    for odd in ["", ".", "1e", "1e+", "1.2.3", "1 2", "-1", "1x", "NA", "9007199254740993", "1e-23", "1e99999", "1\0"]:
        for row in ([odd, *texts], [*texts, odd]):
            assert plain_decimals(",".join(row), ",") is None, odd


@pytest.mark.parametrize("odd", ["0.25", "0.30000000000000004"])
def test_large_matrices_in_each_layout(odd):
    n = 250
    cells = [["0" if i == j else odd if i + j == n else f"{i * j / 997:.6f}" for j in range(n)] for i in range(n)]

    def wrapped(row, indent):
        return f"\n{indent}".join(" ".join(row[k : k + 7]) for k in range(0, n, 7))

    for text in (
        f"{n}\n" + "".join(f"t{i + 1} {' '.join(row)}\n" for i, row in enumerate(cells)),
        f"{n}\n" + "".join(f"t{i + 1} {' '.join(row[:i])}\n" for i, row in enumerate(cells)),
        f"{n}\n" + "".join(f"t{i + 1} {wrapped(row, '  ')}\n" for i, row in enumerate(cells)),
        f"{n}\n" + "".join(f" t{i + 1} {wrapped(row, '')}\n" for i, row in enumerate(cells)),
        "".join(f"t{i + 1},{','.join(row)},,\n" for i, row in enumerate(cells)),
        "".join(f'"t{i + 1}" {" ".join(row)}\n' for i, row in enumerate(cells)),
        "".join("\t".join(row) + "\n" for row in cells),
    ):
        assert parse_distances(text) == gb.DistanceMatrix([list(map(float, row)) for row in cells])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (",owl,wren,lark\nowl,0,2,NA\nwren,2,0,3\nlark,4,3,0", "'owl' to 'lark' is missing"),
        ("owl,wren,1\nowl,lark,2", "'wren' to 'lark' is missing"),
        ("a,b,1\na,c,1\nb,c,1\na,b,2", "line 1.*two different"),
        (",a,a\na,0,1\na,1,0", "'a' is repeated"),
        ("2\na 0 1\na 1 0", "'a' is repeated"),
        ("a\nb,5\nc,6,7\n,1,2,3", "taxon 4 of 4 has no name"),
        (",a,b,c\na\nb,5\nc,6,7\n,11,7,0", "taxon 4 of 4 has no name"),
        ("2 4\n          ACGT\nb         ACGA", "taxon 1 of 2 has no name"),
        ("owl,wren,NA\nowl,lark,NA\nwren,lark,3", "line 2: the distance from 'owl' to 'lark' is missing"),
        ("x,y,distance\nowl,wren,\nowl,lark,\nwren,lark,3", "line 3.*is missing"),
        ("owl,wren,#N/A\nowl,lark,#DIV/0!\nwren,lark,3", "line 2.*is missing"),
        (",a,b\na,0,1\nc,1,0", "taxa differ"),
        ("3\na 0 1 2\nb 1 0\nc 2 3 0", "line 3.*2 distances"),
        ("3\na 0 1 2\nb 1 0 x\nc 2 3 0", "line 3.*'x' is not a number"),
        ("2\na 0 1\nb 1 0\n2\na 0 1\nb 1 0", "2 matrices.*--index"),
        ("1000000000\na 0", "limit"),
        ("20000\na 0", "claims 20000"),
        (";a;b\na;0;1,234\nb;1,234;0", "1234 or 1.234"),
        (">a\nACGT\n>b\nACG", "'b' has 3 sites"),
        (">a\nAC\n>a\nAC", "repeated"),
        ("2 4\na ACGT\nb ACG", "'b' has 3"),
        ("(a:1,b:2);", "a tree"),
        ("hello", "no distances"),
        ("#mega\n#a\n#b\n#c\n1 2", "take 3 distances, but there are 2"),
        ("#nexus begin distances; dimensions ntax=1000000000; matrix a 0; end;", "limit"),
    ],
)
def test_bad_files(text, words):
    with pytest.raises(gb.GraphbuildError, match=words):
        parse_distances(text, "p")


@pytest.mark.parametrize("extension", ["csv", "tsv"])
def test_written_matrices_are_read_back_and_run_no_formula(tmp_path, extension):
    D = gb.DistanceMatrix([0.1 + 0.2, 1e-9, 3, 4, 5, 6], ["=1+1", 'a,"b"\tc', "'-x", "two\nlines"])
    D.write(path := tmp_path / f"D.{extension}")
    assert gb.read_distances(path) == D
    assert path.read_text().count("'=1+1") == 2


def test_names_that_look_alike_are_told_apart():
    with pytest.raises(gb.GraphbuildError, match="how an accent is encoded"):
        parse_distances(",\u00c9meu,b,c\ne\u0301meu,0,1,2\nb,1,0,2\nc,2,2,0")
    assert parse_distances(",\u00c9meu,b,c\nE\u0301meu,0,1,2\nb,1,0,2\nc,2,2,0")[0, 2] == 2


def test_a_blank_diagonal_changes_nothing():
    assert parse_distances(",a,b\na,n/a,0.1\nb,0.1,n/a") == parse_distances(",a,b\na,0,0.1\nb,0.1,0")


@pytest.mark.parametrize(
    "text",
    [
        '"","V1","V2","V3"\n"1",0,5,6\n"2",5,0,7\n"3",6,7,0',
        '"V1" "V2" "V3"\n"1" 0 5 6\n"2" 5 0 7\n"3" 6 7 0',
        '"","X1","X2","X3"\n"1",0,5,6\n"2",5,0,7\n"3",6,7,0',
        '"","Var1","Var2","Freq"\n'
        + "".join(f'"{k}",{x}\n' for k, x in enumerate(["1,1,0", "1,2,5", "1,3,6", "2,3,7"])),
        "a,b,sites,distance\n1,2,900,5\n1,3,800,6\n2,3,700,7",
        ",1,2,3\n1,,,\n2,5,,\n3,6,7,\n\nTable. Estimates of Divergence\nThe number of differences is shown.",
    ],
)
def test_tables_as_r_and_others_write_them(text):
    assert parse_distances(text) == gb.DistanceMatrix([5, 6, 7], ["1", "2", "3"])


def test_names_that_r_has_changed_in_the_header():
    assert parse_distances(",Red.fox,X7a\nRed fox,0,1\n7a,1,0").labels == ("Red fox", "7a")


def nexus_dna(format_="", ntax=2, after=""):
    head = f"#NEXUS\nbegin data; dimensions ntax={ntax} nchar=4; format {format_};"
    return f"{head}\nmatrix\na ACGT\nb AC{{AG}}A\n;{after}end;"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("a,b,0,1\na,c,0,2\nb,c,0,25", "line 1: several numbers"),
        ("x.fa\ty.fa\t97.5\t1303\t1608", "those of FastANI"),
        (";a;b;c\na;0;1.200;2.300\nb;1.200;0;950\nc;2.300;950;0", "ambiguous: it may mean 2300 or 2.3000"),
        (nexus_dna("transpose"), "transposed"),
        (nexus_dna("datatype=standard"), "need all DNA or all protein"),
        (nexus_dna(ntax=5), "ntax is 5, but the matrix has 2"),
    ],
)
def test_what_would_be_misread_is_refused(text, words):
    with pytest.raises(gb.GraphbuildError, match=words):
        parse_distances(text, "p")


def test_nothing_is_passed_over():
    assert parse_distances(nexus_dna(), "p")["a", "b"] == 1 / 3
    assert parse_distances(nexus_dna(after="exset * x = 4;"), "p")["a", "b"] == 0
    with pytest.raises(gb.GraphbuildError, match="--index"):
        parse_distances(nexus_dna(after="matrix\na AAAA\nb AAAA\n;"), "p")
    with pytest.raises(gb.GraphbuildError, match="--similarity"):
        parse_distances("ref,query,ANI\nx,y,97.5")
    assert parse_distances(";a;b;c\na;0;1.200;0.300\nb;1.200;0;1\nc;0.300;1;0")["a", "b"] == 1.2


def test_a_row_of_totals_below_a_triangle_is_no_taxon():
    triangle = ",a,b,c\na,0\nb,1,0\nc,2,3,0\n"
    with pytest.raises(gb.GraphbuildError, match="line 5: 'Total' may be a taxon or a summary"):
        gb.read_distances(io.StringIO(triangle + "Total,3,3,0\n"))
    assert gb.read_distances(io.StringIO(triangle.replace("c", "Total")))["b", "Total"] == 3


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (b"a,b,1\na,c,#DIV/0!\nb,c,2\n", "line 2: .* a distance, not '#DIV/0!'"),
        (b"a,b,1\na,c\0,2\nb,c,2\n", "the file is not text"),
    ],
)
def test_a_fault_in_a_list_of_pairs_is_named(text, message):
    with pytest.raises(gb.GraphbuildError, match=message):
        gb.read_distances(io.BytesIO(text))
