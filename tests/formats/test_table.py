import inspect
import re
from pkgutil import resolve_name

import pytest

import graphbuild as gb
from graphbuild.formats import reading, table, writing
from graphbuild.formats.format import starts


def test_the_tables_name_functions_and_classes_that_exist():
    names = re.findall(r'lazy\("(.*?)"\)', inspect.getsource(table) + inspect.getsource(writing))
    assert len(names) > 50 and all(callable(resolve_name(f"graphbuild.formats.{name}")) for name in names)
    subjects = {subject.removeprefix("list[").removesuffix("]") for _, subject, _ in writing.WRITERS}
    assert all(getattr(gb, name).__name__ == name for name in subjects - {"graph", "picture"})


def test_one_row_of_the_table_makes_a_format(tmp_path, monkeypatch):
    reader = table.Reader("STAR", starts("star "), lambda document: [gb.Tree(f"({document.text[5:]});")])
    monkeypatch.setitem(table.READERS, "trees", [*table.READERS["trees"], reader])
    monkeypatch.setattr(writing, "WRITERS", [(".star", "Tree", lambda tree: ["star ", ",".join(tree.taxa())])])
    gb.Tree("((a,b),c);").write(tmp_path / "x.star")
    assert gb.read_trees(tmp_path / "x.star") == [gb.Tree("(a,b,c);")]
    with pytest.raises(gb.GraphbuildError, match=r"not a tree in .*Newick or .* or STAR"):
        reading.parse_trees("a b c")


@pytest.mark.parametrize(
    ("result", "extensions"),
    [
        (gb.DistanceMatrix([1]), "phy csv tsv"),
        (gb.TropicalPolytope([[0, 1]]).cells(), "json svg png pdf html tikz tex"),
        (
            gb.Ball("Q_2", 2, 1),
            "graphml json csv edgelist mtx npz facets poly nex nexus nwk newick tre tree treefile "
            "svg png pdf html tikz tex",
        ),
    ],
)
def test_a_wrong_extension_is_answered_with_those_that_suit(tmp_path, result, extensions):
    with pytest.raises(gb.GraphbuildError) as caught:
        result.write(tmp_path / "x.txt")
    assert str(caught.value).endswith("must be one of ." + ", .".join(extensions.split()))


def test_xml_is_read_in_the_encoding_that_is_named(tmp_path):
    text = '<?xml version="1.0" encoding="koi8-r"?><graphml><graph><node id="сова"/></graph></graphml>'
    (tmp_path / "x.graphml").write_bytes(text.encode("koi8-r"))
    assert gb.read_complex(tmp_path / "x.graphml", encoding="koi8-r").vertices() == ["сова"]
    with pytest.raises(gb.GraphbuildError, match="--encoding"):
        gb.read_complex(tmp_path / "x.graphml")
