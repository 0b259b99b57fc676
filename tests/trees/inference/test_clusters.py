"""BIONJ and UPGMA, against their definitions and other packages."""

import io
import random
from fractions import Fraction
from itertools import combinations, permutations

import dendropy
import numpy as np
import pytest
import skbio

import graphbuild as gb
from graphbuild.trees.inference.joining import METHODS, joined_tree
from tests.reference import random_tree, split_lengths
from tests.trees.inference.test_joining import ENTRIES, random_matrix, taxa


def leaf_depths(tree):
    return {tree.depths()[v] for v in tree.leaves()}


def gascuel(rows):
    """The length at each split, by the formulas of Gascuel (1997) and a full search."""
    n = len(rows)
    d = {(i, j): rows[i][j] * Fraction(1) for i in range(n) for j in range(n)}
    v, below, active, lengths = dict(d), [frozenset([i]) for i in range(n)], list(range(n)), {}
    while (m := len(active)) > 3:
        r = {i: sum(d[i, j] for j in active) for i in active}
        pairs = [pair for pair in combinations(active, 2) if m > 4 or active[0] in pair]  # the others tie with these
        a, b = min(pairs, key=lambda pair: (m - 2) * d[pair] - r[pair[0]] - r[pair[1]])
        lengths[a] = d[a, b] / 2 + (r[a] - r[b]) / (2 * (m - 2))
        lengths[b] = d[a, b] - lengths[a]
        new, active = len(below), [k for k in active if k not in (a, b)]
        lead = sum(v[b, k] - v[a, k] for k in active) / (2 * (m - 2) * v[a, b]) if v[a, b] else 0
        share = min(max(Fraction(1, 2) + lead, 0), 1)
        for k in active:
            d[new, k] = d[k, new] = share * (d[a, k] - lengths[a]) + (1 - share) * (d[b, k] - lengths[b])
            v[new, k] = v[k, new] = share * v[a, k] + (1 - share) * v[b, k] - share * (1 - share) * v[a, b]
        d[new, new] = 0
        below.append(below[a] | below[b])
        active.append(new)
    lengths |= {i: (d[i, j] + d[i, k] - d[j, k]) / 2 for i, j, k in permutations(active)}
    return {below[i] if 0 not in below[i] else frozenset(range(n)) - below[i]: x for i, x in lengths.items()}


def mean_linkage(rows):
    """The distance of two taxa is the mean distance of the clusters whose joining unites them."""
    active, heights = [[i] for i in range(len(rows))], np.zeros((len(rows), len(rows)), object)

    def mean(pair):
        return sum(Fraction(rows[i][j]) for i in pair[0] for j in pair[1]) / (len(pair[0]) * len(pair[1]))

    while len(active) > 1:
        A, B = min(combinations(active, 2), key=mean)
        heights[np.ix_(A, B)] = heights[np.ix_(B, A)] = mean((A, B))
        active = [*(C for C in active if C not in (A, B)), A + B]
    return heights


def paths(tree, n):
    D = gb.patristic_distances(tree)
    return np.array([[D[a, b] for b in taxa(n)] for a in taxa(n)], object)


@pytest.mark.parametrize("entry", ENTRIES.values(), ids=ENTRIES)
def test_exact_bionj(entry):
    rng = random.Random(3)
    for n in (3, 4, 4, 5, 6, 8):
        expected = gascuel(rows := random_matrix(rng, n, entry))
        assert split_lengths(gb.bionj(rows), taxa(n)) == {
            S: x for S, x in expected.items() if x or len(S) in (1, n - 1)
        }


@pytest.mark.parametrize("power", [1, 6])
def test_bionj_in_floats(both_ways, power):
    rng = random.Random(4)
    for n in (3, 4, 4, 4, 7, 20, 45):
        rows = random_matrix(rng, n, lambda rng: rng.random() ** power)
        assert split_lengths(gb.bionj(rows), taxa(n)) == pytest.approx(gascuel(rows), abs=1e-12)


def test_bionj_on_many_integers_is_exact_or_says_so():
    tree = gb.Tree(random_tree(random.Random(5), 70))
    D = gb.patristic_distances(tree)
    assert split_lengths(gb.bionj(D), D.labels) == split_lengths(tree, D.labels)
    rows = random_matrix(random.Random(6), 20, lambda rng: rng.randrange(10**6))
    with pytest.warns(gb.GraphbuildWarning, match="floats"):
        found = gb.bionj(rows)
    assert found == gb.bionj(np.array(rows, float)) and not found.is_tree_metric


@pytest.mark.parametrize("entry", ENTRIES.values(), ids=ENTRIES)
def test_exact_upgma(both_ways, entry):
    rng = random.Random(7)
    for n in (2, 3, 4, 6, 9, 14, 25):
        tree, expected = gb.upgma(rows := random_matrix(rng, n, entry)), mean_linkage(rows)
        assert (paths(tree, n) == expected).all()
        assert leaf_depths(tree) == {expected.max() / 2}
        assert tree.max_error == abs(expected - np.array(rows, object)).max()
        assert tree.is_tree_metric == (gb.four_point_violation(rows) is None)


@pytest.mark.parametrize("n", [3, 12, 60])
def test_floats_against_scikit_bio_and_dendropy(both_ways, n):
    rows = random_matrix(random.Random(n), n, lambda rng: 1 + rng.random())
    table = "\n".join(
        ",".join(map(str, row)) for row in zip(["", *taxa(n)], *zip(taxa(n), *rows, strict=True), strict=True)
    )
    theirs = dendropy.PhylogeneticDistanceMatrix.from_csv(io.StringIO(table))
    matrix = skbio.DistanceMatrix(rows, taxa(n))
    for ours, others in [
        (gb.upgma(rows), [skbio.tree.upgma(matrix), theirs.upgma_tree()]),
        (gb.neighbor_joining(rows), [skbio.tree.nj(matrix, neg_as_zero=False), theirs.nj_tree()]),
    ]:
        for other in others:
            assert paths(ours, n).astype(float) == pytest.approx(paths(other, n).astype(float))


def test_equal_floats_give_no_negative_branch():
    tree = gb.upgma(0.1 * (1 - np.eye(40)))
    assert (min(tree.lengths[1:]), tree.max_error, leaf_depths(tree)) == (0, 0, {0.05})


@pytest.mark.parametrize("method", METHODS)
def test_using_up_the_matrix_changes_nothing(both_ways, method):
    rows = random_matrix(random.Random(8), 30, lambda rng: rng.randint(0, 9) / 7)
    kept, used = (joined_tree(gb.DistanceMatrix(rows), method, in_place=flag) for flag in (False, True))
    assert (kept, kept.facts()) == (used, used.facts())
    assert kept.max_error == pytest.approx(abs(paths(kept, 30) - rows).max())
