import bz2
import datetime
import gzip
import io
import lzma
import os
import tarfile
import tracemalloc
import zipfile
from fractions import Fraction

import numpy as np
import openpyxl
import pytest

import graphbuild as gb
from graphbuild.formats.text import decode, json_text, reading

PACKERS = [gzip.compress, bz2.compress, lzma.compress]


@pytest.mark.parametrize("pack", [bytes, *PACKERS])
def test_every_reader_takes_packed_and_open_files(pack, tmp_path):
    def packed(name):
        with open(gb.example(name), "rb") as file:
            return io.BytesIO(pack(file.read()))

    for read, name in (
        (gb.read_lattices, "three_lattices"),
        (gb.read_trees, "clock_trees"),
        (gb.read_distances, "birds"),
    ):
        assert read(packed(name)) == read(gb.example(name))
    assert gb.read_polytope(packed("nine_gon")).count_lattice_points() == 31
    gb.Ball("Q_2", 2, 1).write(path := tmp_path / "x.graphml")
    path.write_bytes(pack(path.read_bytes()))
    assert gb.read_complex(path).f_vector() == (4, 3)


@pytest.mark.parametrize("pack", PACKERS)
def test_a_packed_file_is_read_whole_or_not_at_all(pack):
    data = pack(b"(a,b);" * 1000)
    assert len(gb.read_trees(io.BytesIO(data + data))) == 2000
    with pytest.raises(gb.GraphbuildError, match="cut short"):
        gb.read_trees(io.BytesIO(data[:-9]))
    with pytest.raises(gb.GraphbuildError, match="compressed file is"):
        gb.read_trees(io.BytesIO(data[:30] + bytes(10) + data[40:]))
    with gb.limits(unpacked=5999), pytest.raises(gb.LimitError, match="--max-unpacked"):
        gb.read_trees(io.BytesIO(data))


def test_the_limit_on_unpacking_may_be_of_any_size():
    with gb.limits(unpacked=10**40):
        assert len(gb.read_trees(io.BytesIO(gzip.compress(b"(a,b);")))) == 1


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig"])
def test_a_file_from_windows_takes_twice_its_size(encoding, tmp_path):
    size = (tmp_path / "x").write_bytes((("0.5," * 999 + "\r\n") * 250).encode(encoding))
    tracemalloc.start()
    with reading(tmp_path / "x"):
        peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2.2 * size


def test_a_bad_byte_is_located_after_a_byte_order_mark():
    with pytest.raises(gb.GraphbuildError, match="line 3 is not text"):
        decode(b"\xef\xbb\xbfa\nb\n\xff")


def test_open_text_is_not_decoded_again(tmp_path):
    assert gb.read_trees(io.StringIO("(é,中);"), encoding="cp1252")[0].taxa() == ("é", "中")
    with open(tmp_path / "x", "w") as file, pytest.raises(gb.GraphbuildError, match="x: cannot read"):
        gb.read_trees(file)


def test_archives_are_named():
    with tarfile.open(fileobj=(tar := io.BytesIO()), mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo("x"))
    with zipfile.ZipFile(zipped := io.BytesIO(), "w") as archive:
        archive.writestr("x", "(a,b);")
    for file in (tar, zipped):
        with pytest.raises(gb.GraphbuildError, match="archive"):
            gb.read_trees(io.BytesIO(file.getvalue()))


def workbook(*sheets):
    book = openpyxl.Workbook()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return io.BytesIO(file.getvalue())


def test_matrices_may_have_a_sheet_each():
    one, other = [[1, 0], [0, 1]], [[1, 0], [0, 27]]
    found = gb.read_lattices(workbook(one, other, [["[1 0; 0 3]"]]), "Q_3")
    assert [(L.name, L.index) for L in found] == [("Sheet1", 0), ("Sheet2", 3), ("Sheet3", 1)]
    assert gb.read_halfspaces(workbook([[0, 1]], [[2, 0]])).B == ((2, 0),)
    for read in (gb.read_polytope, gb.read_distances, gb.read_trees, gb.read_alignment):
        with pytest.raises(gb.GraphbuildError, match="sheets 'Sheet1', 'Sheet2', but one is needed; hide"):
            read(workbook([[0, 1], [1, 0]], [[0, 2]]))


def test_a_workbook_is_a_table():
    rows = [["Birds"], [], [None, None, 'o"wl', 7], [None, 'o"wl', 0, 0.1], [None, 7.0, 0.1, 0]]
    assert gb.read_distances(workbook(rows), exact=True)['o"wl', "7"] == Fraction(1, 10)
    with pytest.warns(gb.GraphbuildWarning, match="not read: 'Sheet1'"):
        assert len(gb.read_distances(workbook([["notes"]], rows))) == 2
    assert gb.read_lattices(workbook([[1, "z"], [0, "1/2"]])) == [gb.Lattice([[1, "z"], [0, "1/2"]])]
    with gb.limits(unpacked=1000), pytest.raises(gb.LimitError):
        decode(workbook(rows).read())


@pytest.mark.parametrize("cell", [datetime.date(2024, 1, 2), "=1+1", "#DIV/0!"])
def test_a_cell_without_a_number_is_not_taken_for_one(cell):
    with pytest.raises(gb.GraphbuildError):
        gb.read_lattices(workbook([[1, 0], [cell, 1]]))
    with pytest.raises(gb.GraphbuildError):
        gb.read_distances(workbook([[None, "a", "b"], ["a", 0, cell], ["b", cell, 0]]))


def test_json_holds_any_number():
    assert json_text({1: [Fraction(1, 2), Fraction(2), 0.5, None]}) == '{"1": ["1/2", 2, 0.5, null]}'
    assert json_text({"x": np.array([1, np.inf], np.float32)}) == '{"x": [1.0, "inf"]}'
    assert json_text([float("inf"), 10**5000]) == f'["inf", 1{"0" * 5000}]'


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_a_file_is_unpacked_before_it_is_decoded(pack, encoding, tmp_path):
    (path := tmp_path / "tree").write_bytes(pack("(a,\r\nmöwe,c);".encode(encoding)))
    assert gb.read_trees(path, encoding) == [gb.Tree("(a,möwe,c);")]


@pytest.mark.parametrize("encoding", ["cp1252", "mac-roman", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize(
    "text", ["(a,möwe);", "(a,b);\n[ö]", '<?xml version="1.0" encoding="latin-1"?><phyloxml ö=""/>']
)
def test_no_encoding_is_guessed(text, encoding):
    with pytest.raises(gb.GraphbuildError, match=r"not text in UTF-8.*--encoding"):
        gb.read_trees(io.BytesIO(text.encode(encoding)))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_a_byte_order_mark_outranks_the_option(encoding):
    assert gb.read_trees(io.BytesIO("\ufeff(a,ö);".encode(encoding)), "cp1251")[0].taxa() == ("a", "ö")


def test_jobs_and_batches_take_an_encoding(tmp_path):
    (tmp_path / "x.dist").write_text("1\n2 3\n")
    (tmp_path / "x.dist.id").write_text("f Волк\nf Лиса\nf Песец\n", "cp1251")
    job = {"command": "nj", "file": str(tmp_path / "x.dist")}
    (tmp_path / "jobs").write_text('{"id": "ж", "command": "nj", "file": "x.dist"}\n{', "cp1251")
    done, broken = gb.run_batch(tmp_path / "jobs", output=tmp_path / "out", encoding="cp1251")
    for result in (done, gb.run_job(job | {"encoding": "cp1251"}), *gb.run_batch([job | {"encoding": "cp1251"}])):
        assert "Песец" in result["newick"]
    assert (done["id"], "not JSON" in broken["error"]) == ("ж", True)
    assert "--encoding" in gb.run_job(job)["error"]
    assert "must be a string" in gb.run_batch([job | {"encoding": 1251}])[0]["error"]


def test_a_result_is_kept_if_its_old_file_does_not_decode(tmp_path):
    (path := tmp_path / "tree").write_text("(a,möwe);", "cp1252")
    os.utime(path, (0, 0))
    jobs = [{"command": "tree", "file": str(path)}]
    done = gb.run_batch(jobs, output=tmp_path / "out", encoding="cp1252")
    with pytest.warns(gb.GraphbuildWarning, match="kept as done"):
        assert gb.run_batch(jobs, output=tmp_path / "out") == done
