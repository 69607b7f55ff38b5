from math import log10

import mqtc
import numpy as np
import pytest
import skbio
from helpers import MAMMALS, path_lengths, points, random_tree, run, uniform
from scipy.cluster.hierarchy import cophenet, linkage
from scipy.spatial.distance import squareform
from simulate import sequence_distances


@pytest.mark.parametrize("count", [3, 4, 9, 60, 300])
def test_nj_is_scikit_bios(count):
    values = points(count, count)
    theirs = mqtc.Tree.from_newick(str(skbio.tree.nj(skbio.DistanceMatrix(values))))
    assert mqtc.nj(values) == theirs
    assert np.allclose(path_lengths(mqtc.nj(values)), path_lengths(theirs))


@pytest.mark.parametrize("count", [2, 3, 9, 60, 300])
def test_upgma_is_scipys_average_linkage(count):
    values = uniform(count, count)
    theirs, tree = linkage(squareform(values), "average"), mqtc.upgma(values)
    assert tree.is_rooted
    assert np.allclose(squareform(path_lengths(tree), checks=False), cophenet(theirs))
    assert np.allclose(cophenet(tree.to_linkage()), cophenet(theirs))


def test_bionj_gives_back_an_additive_tree():
    values = path_lengths(random_tree(30))
    assert np.allclose(path_lengths(mqtc.bionj(values)), values)


def test_compare_scores_each_tree_against_ours(file):
    own = file(mqtc.upgma(MAMMALS).to_newick(), "own.nwk")
    table = mqtc.compare(MAMMALS, trees=[own], seed=1)
    assert [row.method for row in table] == ["mqtc", "nj", "bionj", "upgma", str(own)]
    ours = table["mqtc"]
    for row in table:
        assert row.score == pytest.approx(mqtc.score(row.tree, MAMMALS))
        assert row.gain_db == pytest.approx(10 * log10((1 - row.score) / (1 - ours.score)))
        assert row.distance == ours.tree.distance(row.tree)
        assert f"{row.score:.7f}" in str(table)
    assert table[-1].seconds is None and ours.seconds > 0


def test_a_perfect_tree_gains_nothing_or_everything():
    table = mqtc.compare(path_lengths(random_tree(12)), trees={"other": random_tree(12, 1)})
    assert (table["nj"].gain_db, table["other"].gain_db) == (0, float("inf"))


def test_a_tree_that_cannot_be_compared_is_named():
    with pytest.raises(mqtc.InputError, match=r"'mine'.*only the tree has 'a'"):
        mqtc.compare(MAMMALS, trees={"mine": "(a,cat,dog);"})


def test_bionj_is_that_of_ape():
    """The expected tree is from `ape::bionj` 5.7 in R, with its one negative length set to zero."""
    u, v = np.indices((12, 12))
    values = (np.sqrt(abs(u - v)) + (u + 1) * (v + 1) * 7 % 11 / 5) * (u != v)
    theirs = mqtc.Tree.from_newick(
        "(((((11:1.1783,10:0):0.304134,9:0.874169):0.464202,(8:0.872068,6:0.742145):0.318714)"
        ":0.300283,7:1.04968):0.315148,(5:0.468551,4:0.731449):0.539348,((3:0.876413,"
        "(1:0.654169,0:0.945831):0.503189):0.380667,2:1.26743):0.212734);"
    )
    assert mqtc.bionj(values) == theirs != mqtc.nj(values)
    assert np.allclose(path_lengths(mqtc.bionj(values)), path_lengths(theirs), atol=1e-4)


def test_compare_adds_the_near_tree_and_true_splits_on_request(file):
    truth, matrix = sequence_distances(30, 0.6, 1)
    table = mqtc.compare(matrix, weighting="near", reference=truth)
    assert [row.method for row in table] == ["mqtc", "nj", "bionj", "upgma", "near"]
    assert table["near"].tree == mqtc.solve(matrix, weighting="near").tree
    assert min(row.gain_db for row in table) == table["near"].gain_db == 0
    counts = {row.method: len(row.tree.splits() & truth.splits()) for row in table}
    assert table.to_frame()["true_splits"].to_dict() == table.true_splits == counts
    mqtc.write_matrix(matrix, path := file("", "matrix.phy"))
    ended = run("compare", path, "--reference", file(truth.to_newick()))
    assert ended.stdout.splitlines()[2].endswith(f" {counts['nj']}/27")
    assert "true" not in str(mqtc.compare(matrix))
