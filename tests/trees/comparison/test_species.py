import random
import subprocess
import warnings
from collections import defaultdict
from fractions import Fraction
from itertools import combinations

import networkx as nx
import pytest

import graphbuild as gb
from graphbuild.trees.comparison.species import mean_edges
from graphbuild.trees.forest import Forest
from tests.programs import program
from tests.reference import random_tree
from tests.trees.comparison.definitions import lengths_by_split, similar_trees


def some_taxa(rng, tree, least=1):
    taxa = gb.Tree(tree).taxa()
    return tree if rng.random() < 0.3 else gb.pruned(tree, keep=rng.sample(taxa, rng.randint(least, len(taxa))))


def edges_by_definition(genes, weights):
    """The edges between two taxa are the splits that part them."""
    sums, totals = defaultdict(int), defaultdict(int)
    for gene, weight in zip(genes, weights, strict=True):
        sides = [min(split, key=sorted) for split in lengths_by_split(gene, False)]
        for a, b in combinations(sorted(gb.Tree(gene).taxa()), 2):
            sums[a, b] += weight * sum((a in side) != (b in side) for side in sides)
            totals[a, b] += weight
    return {pair: Fraction(sums[pair]) / totals[pair] for pair in sorted(sums)}


def test_the_species_tree_joins_the_mean_numbers_of_edges():
    rng = random.Random(1)
    for _ in range(40):
        whole, *others = similar_trees(rng, 12, rng.randint(2, 9))
        genes = [gb.Tree(x) for x in [*(some_taxa(rng, x) for x in others), whole]]
        weights = [Fraction(rng.randint(1, 1000), 7) for _ in genes]
        means, (D, unit) = edges_by_definition(genes, weights), mean_edges(Forest(genes), weights)
        assert {pair: D[pair] / unit for pair in means} == pytest.approx(means)
        expected = gb.neighbor_joining(list(means.values()), D.labels)
        assert gb.splits(gb.species_tree(genes, weights)) == gb.splits(expected)


def test_one_tree_is_its_own_species_tree_with_its_polytomies():
    rng = random.Random(2)
    for n in [1, 2, 3, 4, 5, 10, 30, 60]:
        tree = random_tree(rng, n, arity=(1, 2, 2, 3, 5))
        found = gb.species_tree([tree] * 3, weights=["1/3", "0.7", 11])
        assert gb.splits(found) == gb.splits(tree) and set(found.lengths) == {None} and len(found.taxa()) == n


def test_the_order_of_the_genes_breaks_no_tie():
    assert gb.species_tree("((a,b),c,d);((d,b),c,a);") == gb.species_tree("((d,b),c,a);((a,b),c,d);")


def test_ties_go_by_the_names_and_not_by_rounding():
    rng = random.Random(0)
    for k in range(150):
        n = rng.randint(5, 8)
        genes = [gb.Tree(random_tree(rng, n, arity=(2,))) for _ in range(3)]
        genes += [some_taxa(rng, genes[0])] * (k % 2)
        weights = [rng.choice([1, 1, 3]) for _ in genes]
        expected = gb.neighbor_joining(list(edges_by_definition(genes, weights).values()), sorted(genes[0].taxa()))
        assert gb.splits(found := gb.species_tree(genes, weights)) == gb.splits(expected)
        assert gb.species_tree(genes[::-1], weights[::-1]) == found


def factors_by_definition(tree, genes, weights, rooted):
    """By the taxa below each branch that has one. A root counts as a leaf that every gene has."""
    top = frozenset(["root"] * rooted)
    graph = nx.Graph([*list(enumerate(tree.parents))[1:], *((0, x) for x in top)])
    names = {v: tree.labels[v] for v in tree.leaves()} | {x: x for x in top}
    while idle := [v for v in graph if v not in names and graph.degree(v) <= 2]:
        graph.add_edges_from(list(combinations(graph[idle[0]], 2)))
        graph.remove_node(idle[0])
    found = {}
    for u, v in graph.edges:
        rest = nx.restricted_view(graph, [u, v], [])
        near, far = (
            [{names[x] for x in nx.node_connected_component(rest, w) if x in names} for w in set(graph[end]) - {u, v}]
            for end in (u, v)
        )
        agreeing = total = 0
        for gene, weight in zip(genes, weights, strict=True):
            shared = set(gene.taxa()) & set(tree.taxa())
            if near and far and all(part & (shared | top) for part in near + far):
                sides = [frozenset().union(*parts) for parts in (near, far)]
                split = frozenset(side & shared for side in sides if not side & top)
                agreeing, total = agreeing + weight * (split in lengths_by_split(gene, rooted, shared)), total + weight
        for parts in (near, far) if total else ():
            found[frozenset().union(*parts)] = str(int(Fraction(100 * agreeing, total) + Fraction(1, 2)))
    return found


def labels_by_clade(tree):
    leaves, inner = tree.leaves(), set(tree.parents) - {-1}
    return [(frozenset(tree.labels[u] for u in leaves if v < u < tree._ends[v]), tree.labels[v]) for v in inner]


@pytest.mark.parametrize("rooted", [False, True])
def test_concordance_factors_against_their_definition(rooted):
    rng, seen = random.Random(3), set()
    for _ in range(60):
        tree, *genes = (gb.Tree(some_taxa(rng, x)) for x in similar_trees(rng, 9, rng.randint(2, 11)))
        weights = [rng.choice([1, 2, 10**20]) if len(tree.parents) % 4 == 0 else rng.randint(1, 3) for _ in genes]
        with warnings.catch_warnings(action="ignore", category=gb.GraphbuildWarning):
            found = labels_by_clade(gb.tree_support(tree, genes, rooted, weights, shared=True))
        expected = factors_by_definition(tree, genes, weights, rooted)
        assert found == [(clade, expected.get(clade)) for clade, _ in found]
        seen |= set(expected.values())
    assert len(seen) > 20


def test_concordance_factors_against_iqtree(tmp_path):
    rng = random.Random(4)
    texts = similar_trees(rng, 60, 20, arity=(2,))
    genes = [gb.Tree(some_taxa(rng, x, 8)) for x in texts]
    tree = gb.species_tree(genes)
    tree.write(tmp_path / "species.treefile")
    unrooted = [gb.species_tree(x if k % 3 else gb.collapsed(x, length=0.5)) for k, x in enumerate(genes)]
    (tmp_path / "genes.treefile").write_text("".join(x.to_newick() + "\n" for x in unrooted))
    arguments = ["-t", "species.treefile", "--gcf", "genes.treefile", "--prefix", "out"]
    subprocess.run([program("iqtree2", "iqtree3", "iqtree"), *arguments], cwd=tmp_path, check=True, capture_output=True)
    theirs, ours = gb.read_trees(tmp_path / "out.cf.tree")[0], gb.tree_support(tree, unrooted, shared=True)
    assert gb.splits(theirs) == gb.splits(ours)
    theirs, ours = ([row["support"] for row in gb.branches(x)] for x in (theirs, ours))
    assert len(set(ours)) > 5 and ours == pytest.approx(list(map(float, theirs)), abs=0.5)


def test_what_is_left_out_is_said():
    with pytest.warns(gb.GraphbuildWarning, match="lacks: 'x'"):
        assert gb.tree_support("((a,b),c,d);", "((a,(b,x)),c,d);", shared=True).labels[1] == "100"
    with pytest.warns(gb.GraphbuildWarning, match="around 1 branch,"):
        assert gb.tree_support("((a,b)7,c,(d,e)7);", "((a,b),c,d);", shared=True) == gb.Tree("((a,b)100,c,(d,e));")


def test_the_commands_and_their_jobs(cli):
    genes = "((a,e),b,d); [&W 3] ((a,b),c,d); ((a,c),b,e); (a,c,(d,e)); (b,c,(d,e));"
    (cli.folder / "genes.treefile").write_text(genes)
    report = cli.json("tree", "species", "genes.treefile", "--burnin", 1, "-o", "species.treefile")
    assert (report["newick"], report["trees_used"]) == ("((a,b),c,(d,e));", 4)
    assert gb.run_job({"command": "tree species", "text": genes, "burnin": 1}) == report
    job = {"command": "tree support", "text": report["newick"], "replicates": genes, "shared": True, "burnin": 1}
    report = cli.json("tree", "support", "species.treefile", "genes.treefile", "--shared", "--burnin", 1)
    assert report["newick"] == "((a,b)75,c,(d,e)100);" and gb.run_job(job) == report
    assert "--shared" in cli.refusal("tree", "support", "species.treefile", "genes.treefile")


@pytest.mark.parametrize(
    ("genes", "message"),
    [
        ("((a,b),c,d); ((a,b),c,e); (a,b,e);", "no gene tree has both 'd' and 'e'"),
        ("((a,b),c,d); ((a,b),c,e); [&W 0] (a,d,e);", "no gene tree of positive weight has both 'd' and 'e'"),
        ("((a,b),c,d); ((a,b),c,a);", "tree 2: several leaves share the name 'a'"),
    ],
)
def test_refusals(cli, genes, message):
    assert message in cli.refusal("tree", "species", "-", stdin=genes)


@pytest.mark.parametrize("name", ["taxa", "memory", "steps"])
def test_limits(name):
    tree = gb.Tree("((a,b),c,d);")
    with gb.limits(**{name: 3}), pytest.raises(gb.LimitError, match=f"--max-{name}"):
        gb.species_tree(tree)
