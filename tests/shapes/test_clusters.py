"""Flat clusters, and SciPy's linkage."""

import json
import pickle
import re
from itertools import combinations
from math import isqrt

import mqtc
import numpy as np
import pytest
from helpers import (
    LANGUAGES,
    MAMMALS,
    best_known,
    clades,
    path_lengths,
    points,
    random_tree,
    run,
    uniform,
)
from mqtc import Tree
from mqtc.shapes.clusters import by_paths
from mqtc.tree import shape_of
from scipy.cluster import hierarchy
from scipy.spatial.distance import pdist
from scipy.stats import entropy
from sklearn.datasets import make_circles
from sklearn.metrics import adjusted_rand_score

MAMMAL_GROUPS = [
    "baboon chimpanzee gibbon gorilla human orangutan pigmyChimpanzee",
    "blueWhale cow finWhale hippopotamus pig sheep",
    "cat dog graySeal harborSeal",
    "donkey horse indianRhinoceros whiteRhinoceros",
    "mouse rat",
    "opossum platypus wallaroo",
]


def members(tree, numbers):
    return {frozenset(np.array(tree.labels)[numbers == number]) for number in set(numbers)}


def cost_of(values, paths, numbers):
    count = isqrt(len(values))
    ranks = values.argsort(axis=1).argsort(axis=1)
    links = np.where((ranks > 0) & (ranks <= count), count + 1 - ranks, 0)
    links = links * np.where(links.T > 0, 4, 1)
    links = links + links.T
    parts = [numbers == number for number in set(numbers)]
    cut = sum(links[part][:, ~part].sum() / links[part].sum() + 1e-5 for part in parts)
    within = sum(paths[part][:, part].sum() / part.sum() for part in parts)
    explained = 1 - within / (paths.sum() / len(paths))
    effective_number = np.exp(entropy([part.sum() for part in parts]))
    return cut / explained**4 / effective_number**1.5


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("k", [2, 3, 6])
def test_no_other_choice_of_one_cut_is_better(seed, k):
    values = points(24, seed, 3)
    tree = mqtc.solve(values).tree
    numbers, sides = tree.clusters(k), [*tree.splits(), *({label} for label in tree.labels)]
    masks = [np.isin(tree.labels, list(side)) for side in sides]
    paths, rivals = path_lengths(tree), []
    found = cost_of(values, paths, numbers)
    for gone in range(k):
        for kept in range(gone):
            merged = np.where(numbers == gone, kept, numbers)
            if all(len(set(merged[mask]) & set(merged[~mask])) <= 1 for mask in masks):
                cuts = (2 * merged + mask * np.isin(merged, merged[~mask]) for mask in masks)
                rivals += [cost_of(values, paths, cut) for cut in cuts if len(set(cut)) == k]
    assert min(rivals) == pytest.approx(found)


def test_the_example_has_three_language_families():
    tree = mqtc.solve(mqtc.ncd(LANGUAGES)).tree
    families = ["Czech Polish Slovak", "French Italian Portuguese Spanish"]
    assert {frozenset(family.split()) for family in families} < members(tree, tree.clusters(3))


@pytest.mark.parametrize("weighting", ["uniform", "near"])
def test_the_example_has_six_groups_of_mammals(weighting):
    tree = mqtc.solve(MAMMALS, weighting=weighting).tree
    found = dict(zip(tree.labels, tree.clusters(6), strict=True))
    pairs = [(i, found[name]) for i, group in enumerate(MAMMAL_GROUPS) for name in group.split()]
    assert adjusted_rand_score(*zip(*pairs, strict=True)) >= 0.9


def test_fish_are_parted_from_mammals(data):
    tree = mqtc.solve(best_known(data, "mito59")[0]).tree
    assert frozenset(mqtc.read_matrix(MAMMALS).labels) in members(tree, tree.clusters(2))


def test_a_solved_tree_keeps_its_clusters_and_another_takes_a_matrix_or_its_paths(tmp_path):
    result = mqtc.solve(matrix := mqtc.DistanceMatrix(points(60)))
    tree, bare = result.tree, Tree.from_newick(result.tree.to_newick())
    mqtc.write_tree(result, path := tmp_path / "result.json")
    copies = [tree.rooted("7"), pickle.loads(pickle.dumps(tree.rooted())), mqtc.read_tree(path)]
    along = mqtc.DistanceMatrix(path_lengths(tree))
    for k in (2, 5, 17):
        for copy in (*copies, mqtc.read_result(path).tree):
            assert np.array_equal(copy.clusters(k), tree.clusters(k))
        assert members(bare, bare.clusters(k, matrix)) == members(tree, tree.clusters(k))
    assert members(bare, bare.clusters(5)) == members(bare, bare.clusters(5, along))
    assert members(bare, bare.clusters(5)) != members(tree, tree.clusters(5))


def test_a_tree_without_lengths_counts_its_edges():
    tree = Tree.from_newick("(((a,b),(c,d)),((e,f),(g,h)),((i,j),(k,l)));")
    assert members(tree, tree.clusters(3)) == set(map(frozenset, ["abcd", "efgh", "ijkl"]))


@pytest.mark.parametrize("weighting", ["uniform", "near"])
@pytest.mark.parametrize("seed", range(4))
def test_identical_objects_join_at_height_zero(seed, weighting):
    generator = np.random.default_rng(seed)
    kinds = generator.integers(9, size=40)
    # In the star, one kind lies at the centre, and the others may branch off among its members.
    for places in (generator.normal(size=(9, 3)), np.diag(np.arange(9.0))):
        tree = mqtc.solve(pdist(places[kinds], "cityblock"), weighting=weighting).tree
        assert hierarchy.is_valid_linkage(linkage := tree.to_linkage())
        assert np.array_equal(hierarchy.cophenet(linkage) == 0, pdist(kinds[:, None]) == 0)
    assert not mqtc.solve(np.zeros((5, 5))).tree.to_linkage()[:, 2].any()


@pytest.mark.parametrize("lengths", [True, False])
@pytest.mark.parametrize("count", [2, 3, 40])
def test_scipy_accepts_the_linkage_and_finds_our_clades(count, lengths):
    tree = Tree.from_newick(mqtc.solve(uniform(count)).tree.to_newick(lengths=lengths))
    linkage = tree.to_linkage()
    assert hierarchy.is_valid_linkage(linkage, throw=True) and hierarchy.is_monotonic(linkage)
    assert sorted(hierarchy.dendrogram(linkage, no_plot=True)["leaves"]) == list(range(count))
    for k in range(1, count):
        assert len(set(hierarchy.fcluster(linkage, k, "maxclust"))) == k
    nodes = hierarchy.to_tree(linkage, rd=True)[1][count:]
    assert {frozenset(tree.labels[i] for i in node.pre_order()) for node in nodes} == clades(
        tree.rooted()
    )


def test_a_multifurcation_is_resolved_for_scipy():
    linkage = Tree.from_newick("((a,b,c,d,e),(f,g),h,i);").to_linkage()
    assert hierarchy.is_valid_linkage(linkage) and hierarchy.is_monotonic(linkage)


@pytest.mark.parametrize(
    "tree", [random_tree(13), Tree.from_newick("((a,b,c),(d,e),f,g);"), random_tree(2)]
)
def test_clusters_are_exactly_k_connected_parts(tree):
    below = [{tree.labels.index(label) for label in clade} for clade in clades(tree)]
    is_binary = len(tree.splits()) >= len(tree) - 3
    for k in range(1, len(tree) + 1):
        numbers = tree.clusters(k)
        assert sorted(set(numbers.tolist())) == list(range(k)) and len(numbers) == len(tree)
        for side in below if is_binary else ():
            rest = [number for leaf, number in enumerate(numbers) if leaf not in side]
            assert len(set(numbers[list(side)]) & set(rest)) <= 1
    with pytest.raises(mqtc.InputError, match="number of clusters"):
        tree.clusters(len(tree) + 1)


@pytest.mark.parametrize("outlier", [(12, -40), (300, 300)])
@pytest.mark.parametrize("seed", range(3))
def test_clusters_find_unequal_blobs_despite_an_outlier(seed, outlier):
    blobs = np.repeat([0, 1, 2], [70, 20, 10])
    spots = np.array([(0, 0), (25, 0), (0, 25)])[blobs] + np.random.default_rng(seed).normal(
        size=(100, 2)
    )
    tree = mqtc.solve(pdist([*spots, outlier])).tree
    assert tree.clusters(3)[:-1].tolist() == blobs.tolist()
    # Cutting the linkage parts the largest blob from the next before it parts off the outlier.
    halves = hierarchy.fcluster(tree.to_linkage(), 2, "maxclust")
    assert np.bincount(halves)[1:].min() >= 10


@pytest.mark.parametrize("weighting", ["uniform", "near"])
@pytest.mark.parametrize("dimensions", [1, 2, 10])
@pytest.mark.parametrize("sizes", [(200, 200, 10), (30, 30, 3), (400, 2, 40, 5)], ids=str)
def test_a_small_far_group_is_cut_before_a_uniform_one_is_halved(sizes, dimensions, weighting):
    groups = np.repeat(range(len(sizes)), sizes)
    spots = np.random.default_rng(0).normal(size=(len(groups), dimensions))
    spots[:, 0] += 100 * groups
    tree = mqtc.solve(pdist(spots), weighting=weighting).tree
    assert tree.clusters(len(sizes)).tolist() == groups.tolist()


@pytest.mark.parametrize("outlier", [(12, -40), (300, 300)])
@pytest.mark.parametrize("seed", range(3))
def test_an_outlier_takes_a_cluster_once_every_blob_has_one(seed, outlier):
    blobs = np.repeat([0, 1, 2], [70, 20, 6])
    noise = np.random.default_rng(seed).normal(size=(96, 2))
    tree = mqtc.solve(pdist([*(np.array([(0, 0), (25, 0), (0, 25)])[blobs] + noise), outlier])).tree
    assert tree.clusters(3)[:-1].tolist() == blobs.tolist()
    assert tree.clusters(4).tolist() == [*blobs, 3]


def test_a_large_tree_finds_its_neighbours_in_linear_time_as_the_paths_say():
    tree = random_tree(300)
    groups = (re.sub(r"(?<=[(,])(\d+):", rf"\g<1>_{n}:", tree.to_newick()[:-1]) for n in range(70))
    large = mqtc.Tree.from_newick(f"({','.join(f'{own}:99' for own in groups)});")
    found, paths = by_paths(shape_of(large), None), path_lengths(tree)
    originals = np.array([int(label.partition("_")[0]) for label in large.labels])
    for leaf in range(0, len(large), 997):
        assert (found[leaf] // 300 == leaf // 300).all()
        assert originals[found[leaf]].tolist() == paths[originals[leaf]].argsort()[1:21].tolist()


def test_islands_do_not_use_up_the_clusters_of_groups_that_overlap():
    random, groups = np.random.default_rng(0), np.arange(1200) % 4
    rows = random.normal(size=(1200, 6)) + 3.5 * np.eye(6)[groups]
    islands = [row + 0.02 * random.normal(size=(40, 6)) for row in 1.5 * rows[:8]]
    found = mqtc.cluster(np.vstack([rows, *islands])).tree.clusters(4)
    assert adjusted_rand_score(groups, found[:1200]) > 0.8


def test_rings_are_not_cut_across_although_they_explain_nothing():
    rows, rings = make_circles(400, noise=0.03, factor=0.5, random_state=0)
    assert adjusted_rand_score(rings, mqtc.cluster(rows).tree.clusters(2)) == 1


def test_the_letters_do_not_fall_into_one_cluster(data):
    stored = np.load(data / "tables" / "letter.npz")
    found = mqtc.QuartetClustering(26).fit_predict(stored["X"])
    assert adjusted_rand_score(stored["y"], found) >= 0.12


@pytest.mark.parametrize(
    "tree",
    [
        *(random_tree(8, seed) for seed in range(4)),
        Tree.from_newick("((0:1,1:2,2:0):1,3:3,4:1,5:2);"),
    ],
)
def test_a_threshold_gives_the_fewest_clusters_of_that_diameter(tree):
    paths, sides = path_lengths(tree), [*tree.splits(), *({label} for label in tree.labels)]
    masks = np.array([np.isin(tree.labels, list(side)) for side in sides])
    paths = paths[np.ix_(*[list(map(int, tree.labels))] * 2)]

    def diameter(numbers):
        return paths[numbers[:, None] == numbers].max()

    least_diameters = [
        min(
            diameter(2 ** np.arange(cuts) @ masks[list(own)])
            for own in combinations(range(len(masks)), cuts)
        )
        for cuts in range(len(tree))
    ]
    for threshold in np.unique(paths):
        numbers, most = tree.clusters(threshold=threshold), threshold + 1e-9
        assert diameter(numbers) <= most
        assert numbers.max() == next(n for n, own in enumerate(least_diameters) if own <= most)
        assert np.array_equal(tree.rooted().clusters(threshold=most), tree.clusters(threshold=most))


def test_a_threshold_needs_lengths_and_nothing_else():
    tree = Tree.from_newick("((a:0.1,b:0.2):9,c:0,d:0);")
    assert tree.clusters(threshold=0.3).tolist() == [0, 0, 1, 1]
    assert not Tree.from_newick("((a:0,b:0):0,c:0,d:0);").clusters(threshold=0).any()
    for own, arguments, message in [
        (tree, {}, "either"),
        (tree, {"k": 2, "threshold": 1}, "either"),
        (tree, {"threshold": -1}, "at least 0"),
        (tree, {"threshold": np.nan}, "at least 0"),
        (tree, {"threshold": 1, "matrix": points(4)}, "no matrix"),
        (Tree.from_newick("((a,b),c,d);"), {"threshold": 1}, "needs branch lengths"),
    ]:
        with pytest.raises(mqtc.InputError, match=message):
            own.clusters(**arguments)


def test_the_command_cuts_by_a_threshold_for_every_output(file, tmp_path):
    path, page = file("((a:1,b:1):2,c:1,(d:1,e:1):3);"), tmp_path / "tree.html"
    run("draw", path, "--threshold", 2, "-o", page)
    assert "cluster 2" in page.read_text() and "cluster 3" not in page.read_text()
    printed = run("draw", path, "--threshold", 2).stdout
    assert printed.split()[2:] == list("a0b0c1d2e2")
    stored = json.loads(run("solve", MAMMALS, "--threshold", 0.8, "--json").stdout)
    assert stored["clusters"] == mqtc.solve(MAMMALS).tree.clusters(threshold=0.8).tolist()
    assert "not by both" in run("draw", path, "--threshold", 2, "--clusters", 2).stderr
