import pickle
from itertools import combinations

import dendropy
import mqtc
import numpy as np
import pytest
from helpers import (
    MAMMALS,
    as_dendropy,
    by_definition,
    caterpillar,
    clades,
    embedded,
    pair_costs,
    path_lengths,
    points,
    random_tree,
    uniform,
)
from mqtc import Tree
from scipy.spatial.distance import pdist


@pytest.mark.parametrize("count", [4, 5, 30, 120])
def test_additive_distances_get_their_lengths_and_full_support(count):
    values = path_lengths(random_tree(count))
    tree = mqtc.solve(values).tree
    assert np.abs(path_lengths(tree) - values).max() < 1e-9
    assert tree.support == dict.fromkeys(tree.splits(), 1)


def test_lengths_are_those_of_least_squares_set_to_zero_where_negative():
    values = uniform(12)
    tree = mqtc.solve(values).tree
    nodes = [node for node in as_dendropy(tree).nodes() if node.parent_node]
    sides = [{int(leaf.taxon.label) for leaf in node.leaf_iter()} for node in nodes]
    pairs = list(combinations(range(12), 2))
    design = np.array([[(u in side) != (v in side) for side in sides] for u, v in pairs], float)
    fitted = np.linalg.lstsq(design, [values[pair] for pair in pairs], rcond=None)[0]
    assert np.allclose([node.edge_length for node in nodes], fitted.clip(min=0))


def test_support_and_leaf_fit_follow_their_definitions():
    values, labels = uniform(11), [str(leaf) for leaf in range(11)]
    result, cost_of = mqtc.solve(values), pair_costs(values)
    votes = {side: [] for side in result.tree.splits()}
    for quartet in embedded(result.tree, labels):
        u, v, w, x = map(str, quartet[0])
        # A quartet has a leaf in each subtree around an edge if that edge alone parts its pairs.
        parting = [side for side in votes if side & {u, v, w, x} in ({u, v}, {w, x})]
        if len(parting) == 1:
            votes[parting[0]].append(cost_of(*quartet[0]) == min(cost_of(*t) for t in quartet))
    assert result.tree.support == pytest.approx({side: np.mean(votes[side]) for side in votes})
    fits = [by_definition(result.tree, cost_of, labels, holding=leaf)[1] for leaf in range(11)]
    assert list(result.leaf_fit.values()) == pytest.approx(fits)


def test_a_tie_counts_as_a_share_of_support():
    places = np.repeat([0.0, 5.0, 9.0], [5, 1, 1])
    support = mqtc.solve(pdist(places[:, None])).tree.support
    assert support.pop(frozenset("56")) == 1 and list(support.values()) == pytest.approx(
        [1 / 3] * 3
    )
    costs = mqtc.QuartetCosts.from_weights({tuple("abcd"): 2, tuple("acbd"): 2})
    assert list(mqtc.solve(costs).tree.support.values()) == [0.5]


def test_sampled_leaf_fits_average_to_the_score():
    result = mqtc.solve(points(90))
    assert np.mean(list(result.leaf_fit.values())) == pytest.approx(result.score, abs=2e-3)


@pytest.mark.parametrize("seed", range(5))
def test_an_object_with_random_distances_fits_worst(seed):
    matrix = mqtc.read_matrix(MAMMALS)
    values = np.pad(matrix.values, (0, 1))
    values[-1, :-1] = values[:-1, -1] = np.random.default_rng(seed).uniform(0.8, 0.95, 34)
    fits = mqtc.solve(values, [*matrix.labels, "stray"]).leaf_fit
    assert min(fits, key=fits.get) == "stray"


def test_distance_is_dendropys():
    for seed in range(10):
        one, other = random_tree(9, seed), random_tree(9, seed + 100).rooted()
        options = {"taxon_namespace": dendropy.TaxonNamespace(), "rooting": "force-unrooted"}
        pair = as_dendropy(one, **options), as_dendropy(other, **options)
        expected = dendropy.calculate.treecompare.symmetric_difference(*pair)
        assert one.distance(other) == len(one.splits() ^ other.splits()) == expected


def test_rooting_keeps_splits_paths_and_support():
    tree = mqtc.solve(points(20)).tree
    side = max(tree.splits(), key=len)
    for outgroup in (None, "7", side, set(tree.labels) - side):
        rooted = tree.rooted(outgroup)
        assert rooted.is_rooted and not tree.is_rooted
        assert (rooted.labels, rooted.support) == (tree.labels, tree.support)
        assert np.allclose(path_lengths(rooted), path_lengths(tree))
        if outgroup:
            assert frozenset(tree.labels) - set(outgroup) in clades(rooted)


def test_the_midpoint_halves_the_longest_path():
    for seed in range(10):
        tree = random_tree(15, seed)
        depths = as_dendropy(tree.rooted("3").rooted()).calc_node_root_distances()
        assert max(depths) == pytest.approx(path_lengths(tree).max() / 2)


def test_a_doubtful_outgroup_is_reported():
    tree = mqtc.solve(MAMMALS).tree
    with pytest.raises(mqtc.InputError, match="nearest are 'platypus'"):
        tree.rooted("Platipus")
    with pytest.raises(mqtc.InputError, match="not all"):
        tree.rooted(tree.labels)
    with pytest.warns(mqtc.InputWarning, match="not a clade"):
        assert frozenset({"platypus", "opossum", "wallaroo"}) in clades(
            tree.rooted(["platypus", "opossum"])
        )


def test_the_text_drawing_has_a_line_for_each_leaf():
    drawing = Tree.from_newick("(a,('b\x1b[0m',(c,d)));").to_text()
    assert drawing == "┌─ a\n└─┬─ b\\x1b[0m\n  └─┬─ c\n    └─ d"


@pytest.mark.slow
def test_a_very_deep_tree_needs_no_recursion(tmp_path):
    tree = Tree.from_newick(caterpillar(20_000))
    for name in ("deep.nwk", "deep.nex", "deep.dot", "deep.json"):
        mqtc.write_tree(tree, tmp_path / name)
        assert mqtc.read_tree(tmp_path / name) == tree
    assert pickle.loads(pickle.dumps(tree.rooted("t9"))) == tree
    assert len(tree.to_linkage()) == 19_999 and tree.clusters(3).max() == 2
