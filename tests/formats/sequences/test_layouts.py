import io
import random

import pytest
from Bio import AlignIO
from Bio.Align import MultipleSeqAlignment
from Bio.Seq import Seq
from Bio.SeqRecord import SeqRecord

import graphbuild as gb


def sequences(text):
    return [(name, row.upper()) for name, row in gb.read_alignment(io.StringIO(text)).items()]


@pytest.mark.parametrize("letters", ["ACGT-", "ACDEFGHIKLMNPQRSTVWY-"])
@pytest.mark.parametrize("format", ["clustal", "stockholm", "phylip", "phylip-sequential", "phylip-relaxed", "fasta"])
def test_what_biopython_writes(format, letters):
    rng = random.Random(1)
    wanted = [(f"taxon_{i}", "".join(rng.choices(letters, k=130))) for i in range(5)]
    alignment = MultipleSeqAlignment(SeqRecord(Seq(row), name, description="") for name, row in wanted)
    AlignIO.write(alignment, file := io.StringIO(), format)
    assert sequences(file.getvalue()) == wanted


WANTED = [("a", "ACGTAC-T"), ("b", "ACGAACGT")]


@pytest.mark.parametrize(
    "text",
    [
        "MUSCLE (3.8) multiple sequence alignment\n\na ACGT 4\nb ACGA 4\n  *** \n\na AC-T 7\nb ACGT 8\n",
        "# STOCKHOLM 1.0\n#=GF SQ 2\na ACGT\n#=GR a SS ....\nb ACGA\n\na AC.T\nb ACGT\n//\n",
        "PileUp\n\n x MSF: 8 Type: N Check: 1 ..\n Name: a\n Name: b\n//\n\n  1   8\na ACGT AC~T\nb ACGA ACGT\n",
        ">DL;a\nthe first\nACGT\nAC-T*\n>DL;b\n\nACGAACGT\n*\n",
        "#mega\n!Title x;\n!Format DataType=DNA indel=- identical=.;\n#a ACGT\n#b ...A\n\n#a AC-T\n#b ..G.\n",
        "#MEGA\nTITLE: x\n#a\nACGT AC-T\n#b\nACGA\nACGT\n",
        "2 8\na ACGTAC-T\nb ACGAACGT\n1\n(a,b);\n",
        "2 8\na ACGT\nb ACGA\n\na AC-T\nb ACGT\n",
        "#NEXUS begin data; format interleave; matrix\na ACGT\nb ACGA\n'a' AC-T\nb ACGT\n; end;",
        "2 8\na ACGTAC-T\nb ...A..G.\n",
        "2 8 G\nG2\n11 11\n22 22\n>a\nACGTAC-T\n>b\nACGAACGT\n",
        "2 8\na ACGTAC-T\nb ACGAACGT\n// end of file\nFrom Brown et al.\n",
        "2 8 I\na\nb\n1\nACGT\nACGA\n5\nAC-T\nACGT\n",
    ],
)
def test_layouts(text):
    assert sequences(text) == WANTED


def test_names_cut_to_the_same_are_refused():
    with pytest.raises(gb.GraphbuildError, match="line 5: the name 'b' is repeated"):
        sequences("CLUSTAL W (1.83)\n\na AC\nb AC\nb AG\n")


NEXUS = "#NEXUS begin data; dimensions ntax=2 nchar=8; format {}; matrix\na {}\nb {}\n; end;"
MSF = "x MSF: 8 Type: N Check: 1 ..\n Name: b Len: {} Check: 0\n Name: a Len: 8 Check: 0\n//\n\nb ACGA\na ACGT\n\n{}"


@pytest.mark.parametrize(
    "datatype", ["dna", "mixed(dna:1-4,dna:5-8)", "Mixed (DNA: 1-4, RNA: 5-8)", "mixed(dna:1-8) gap=-"]
)
def test_dots_and_partitions_in_nexus(datatype):
    assert sequences(NEXUS.format(f"datatype={datatype}", "ACGTAC-T", "...A..G.")) == WANTED


def test_a_dot_that_is_declared_a_gap_stays_one():
    assert sequences(NEXUS.format("gap=.", "ACGTACGT", "AC..ACGT"))[1] == ("b", "AC--ACGT")


@pytest.mark.parametrize("text", [">a\nATGGCC\n>b\nATG!!A\n", "2 6\na ATGGCC\nb ATG\n!!A\n", ">a\nMKLEF\n>b\nMK!EY\n"])
def test_a_frameshift_of_macse_is_a_gap(text):
    assert gb.read_distances(io.StringIO(text), "p")["a", "b"] == 0.25


@pytest.mark.parametrize(
    ("length", "rest", "row"), [(6, "b AC\n", "ACGAAC--"), (4, "b\n", "ACGA----"), (4, "", "ACGA----")]
)
def test_a_row_of_msf_may_end_early(length, rest, row):
    assert sequences(MSF.format(length, rest + "a ACGT\n")) == [("b", row), ("a", "ACGTACGT")]


@pytest.mark.parametrize("model", [None, "p", "k80"])
@pytest.mark.parametrize(
    "text",
    [
        NEXUS.format("datatype=dna", "ACRTYCGW", "MCGTIKGT"),
        NEXUS.format("datatype=mixed(dna:1-4,dna:5-8)", "ACRTYCGW", "MCGTIKGT"),
        "#mega\n!Format DataType=Nucleotide;\n#a ACRTYCGW\n#b MCGTIKGT\n",
        ">DL;a\n\nACRTYCGW*\n>DL;b\n\nMCGTIKGT*\n",
        "x MSF: 8 Type: N Check: 1 ..\n//\n\na ACRTYCGW\nb MCGTIKGT\n",
    ],
)
def test_a_stray_letter_in_declared_dna_is_refused(text, model):
    with pytest.raises(gb.GraphbuildError, match=r"(?i)'b' has 'I' at site 5, which is not a DNA base"):
        gb.read_distances(io.StringIO(text), model)


def test_declared_protein_is_protein_though_each_letter_could_be_dna():
    text = NEXUS.format("datatype=protein", "ACGTMKVD", "ACGTMKVH")
    assert gb.read_distances(io.StringIO(text), "p")["a", "b"] == 1 / 8


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (MSF.format(8, "b AC\na ACGT\n"), "'b' has 6 of 8 sites, which is not its Len"),
        (MSF.format(8, ""), "'b' has 4 of 8 sites"),
        (MSF.format(8, "").replace("a ACGT", ""), "names 'a', but no row does"),
        (NEXUS.format("datatype=mixed(dna:1-4,protein:5-8)", "ACGTMKLE", "ACGTMKLE"), "all DNA or all protein"),
        ("# STOCKHOLM 1.0\n#=GF SQ   3\na AC\nb AC\n//\n", "SQ is 3, but the matrix has 2"),
        ("# STOCKHOLM 1.0\na AC\nb AC\n", "does not end with //"),
        ("# STOCKHOLM 1.0\na AC\nb AC\n//\nc AC\n", "line 5: more follows"),
        (NEXUS.format("interleave", "ACGT", "ACGT"), "nchar is 8, but the matrix has 4"),
        (NEXUS.format("", "ACGTACGTA", "ACGTACGTA"), "nchar is 8, but the matrix has 9"),
        ("#mega\n!Format DataType=DNA NSeqs=3;\n#a ACGT\n#b ACGT\n", "NSeqs is 3"),
        ("#mega\n!Format DataType=DNA NSeqs=2 NSites=8;\n#a ACGT\n#b ACGT\n", "NSites is 8"),
        ("x MSF: 8 Type: N Check: 1 ..\n//\n\na ACGT\nb ACGT\n", "MSF is 8"),
        (">DL;a\n\nACGT*\n>DL;b\n\nACGTA", "'b' does not end with"),
        ("2 8\na ACGTACGT\nb AC..ACGT\n", "the dot at site 3 of 'b'"),
        (">a\nACGT\n>b\n...A\n", "the dot at site 1 of 'b'"),
        ("##fileformat=VCFv4.2\n#CHROM\tPOS\tID\n1\t1\t.\n", "this is a VCF"),
        ("2\na 0 1\nb 1 0\n", "distances, not sequences"),
    ],
)
def test_what_is_no_whole_alignment_of_one_kind(text, words):
    with pytest.raises(gb.GraphbuildError, match=words):
        sequences(text)


@pytest.mark.parametrize("text", [">a\n{}\n>b\n{}\n", "2 8\na {}\nb {}\n", NEXUS.replace("{}", "", 1)])
def test_dots_that_fill_the_ends_of_a_row_are_gaps(text):
    assert gb.read_distances(io.StringIO(text.format("ACGTACGT", "..GTAA..")), "p")["a", "b"] == 1 / 4


@pytest.mark.parametrize(
    "one",
    [
        "2 4\na ACGT\nb {}\n",
        "2 4\na ACGT\nb {}\n1\n(a,b);\n",
        "# STOCKHOLM 1.0\na ACGT\nb {}\n//\n",
        "CLUSTAL W (1.83)\n\na ACGT\nb {}\n\n",
        "#NEXUS\nbegin data; matrix\na ACGT\nb {}\n; end;\n",
    ],
)
def test_one_of_several_alignments_must_be_chosen(one):
    text = one.format("ACGA") + one.format("ACAA")
    with pytest.raises(gb.GraphbuildError, match=r"the file has 2 .*--index"):
        sequences(text)
    assert [gb.read_alignment(io.StringIO(text), index=k)["b"] for k in (1, 2)] == ["ACGA", "ACAA"]
    for command in ("tree distances", "tree ultrametric"):
        job = {"command": command, "text": text, "model": "p", "index": 2} | (
            {"matrix": True} if "ultra" in command else {}
        )
        assert gb.run_job(job)["distances"][0][1] == 0.5
    with pytest.raises(gb.GraphbuildError, match="--index is 3, but the file has only 2"):
        gb.read_distances(io.StringIO(text), index=3)


def test_the_index_of_distances():
    text = "2\na 0 1\nb 1 0\n2\na 0 3\nb 3 0\n"
    assert gb.read_distances(io.StringIO(text), index=2)["a", "b"] == 3
    for source, given, words in (
        (text, {}, "2 matrices; choose one with --index"),
        ("a,b,1", {"index": 2}, "has only 1"),
        ("a,b,1", {"model": "k80"}, "--model is for aligned sequences"),
    ):
        with pytest.raises(gb.GraphbuildError, match=words):
            gb.read_distances(io.StringIO(source), **given)


def test_mega_keeps_the_case_of_its_letters():
    text = "#mega\n!Format DataType=DNA missing=N identical=Z;\n#a ACgT\n#b ZNzA\n"
    assert gb.read_alignment(io.StringIO(text)) == {"a": "ACgT", "b": "A-gA"}


def test_fasta_with_comments_and_spaces():
    assert sequences("# x > y\n >a\nAC GT\n;remark > 1\nAC-T\n# more\n>b\nACGA\xa0ACGT") == WANTED
    assert sequences(">a c.1A>G\nAC\n>b\nAC") == [("a c.1A>G", "AC"), ("b", "AC")]
    with pytest.raises(gb.GraphbuildError, match="line 3: the sequence has no name"):
        sequences(">a\nAC\n>\nAC")
