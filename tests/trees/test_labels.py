import random
import unicodedata
from fractions import Fraction

import pytest

import graphbuild as gb
from graphbuild.core.errors import collected_warnings
from graphbuild.trees.forest import with_common_names
from graphbuild.trees.labels import is_support, support_values
from tests.reference import random_tree


def test_supports():
    values = {"98": [98], "0.5/100": [Fraction(1, 2), 100], "Node3/98": [98], "/42": [None, 42], "98.0:g__X1": [98]}
    values |= {"7/NA": [7, None], "Node3//5%": [None, 5], "-/1": [None, 1]}
    assert {label: support_values(label) for label in values} == values
    assert not any(map(is_support, [None, "", "Node3", "A/Texas/2012", "g__X", "16S"]))


def labelled_splits(tree):
    taxa, found = set(tree.taxa()), set()
    for v in range(1, len(tree.parents)):
        side = {tree.labels[u] for u in tree.leaves() if v <= u < tree._ends[v]}
        if 1 < len(side) < len(taxa) - 1 and tree.labels[v] not in (None, "root"):
            found.add((frozenset(taxa - side if min(taxa) in side else side), tree.labels[v]))
    return found


def test_no_label_leaves_its_split():
    rng = random.Random(5)
    for _ in range(60):
        tree = gb.Tree(random_tree(rng, rng.randint(4, 10)))
        labels, forms = list(tree.labels), ["{}", "Node7/{}", "/{}", "{}:g__X", "clade{}"]
        inner = sorted(set(tree.parents[1:]))
        halves = tree.children(0) if len(tree.children(0)) == 2 else []  # of one branch
        for v in inner[1:]:
            labels[v] = "100" if v == inner[1] or v in halves else rng.choice(forms).format(v)
        tree = gb.Tree.from_parents(tree.parents, tree.lengths, ["root", *labels[1:]])
        with collected_warnings():
            for rooted in (gb.midpoint_rooted(tree), *(gb.outgroup_rooted(tree, name) for name in tree.taxa())):
                assert labelled_splits(rooted) == labelled_splits(tree)


def test_names_among_supports_are_noted():
    with collected_warnings() as notes:
        assert gb.outgroup_rooted("(((a,b)9,c)X,d,e)top;", "a").to_newick() == "((((d,e)X,c)9,b),a);"
    assert "'X' stay with their splits" in notes[0] and "'top' of the old root is dropped" in notes[1]
    assert gb.outgroup_rooted("((a,b)9,(c,d)X);", "a").to_newick() == "((b,(c,d)'9:X'),a);"


def test_two_spellings_are_one_taxon():
    first, second = gb.Tree("('red deer',Mésange,c);"), gb.Tree(unicodedata.normalize("NFD", "(red_deer,Mésange,c);"))
    with pytest.warns(gb.GraphbuildWarning, match="red_deer"):
        assert with_common_names([first, second]) == [first, first]
    assert second.taxa()[0] == "red_deer"
    assert gb.outgroup_rooted(second, "red deer") == gb.outgroup_rooted(second, "red_deer")
    both = [first, gb.Tree("('red deer',red_deer,c);")]
    assert with_common_names(both) == both


@pytest.mark.parametrize("metric", ["rf", "tropical"])
def test_trees_are_compared_across_spellings(metric):
    trees = ["(('red deer':1,b:1):1,c:1,d:1);", "((red_deer:1,c:1):1,b:1,d:1);"]
    with pytest.warns(gb.GraphbuildWarning, match="red_deer"):
        assert gb.tree_distances(trees, metric).tolist() == [[0, 2], [2, 0]]


def test_a_name_is_quoted_only_where_it_must_be():
    for text in ("(Homo_sapiens,Mésange,a|b*);", "('a b','a_b',c_d);"):
        assert gb.Tree(text).to_newick() == text
