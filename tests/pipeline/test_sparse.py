"""Trees from few of the pairs, held to those from all of them."""

import json
import pickle
import signal
from concurrent.futures import ThreadPoolExecutor

import mqtc
import numpy as np
import pytest
from helpers import LANGUAGES, MAMMALS, dna, run, stored
from scipy.cluster.hierarchy import is_valid_linkage
from simulate import alignment, serial_alignment, texts
from sklearn.datasets import load_digits, make_blobs
from sklearn.metrics import adjusted_rand_score

BLOBS, KINDS = make_blobs(600, 5, centers=6, random_state=3)


def sparse(data, **options):
    return mqtc.cluster(data, pairs="sparse", **options)


def share_found(truth, tree):
    return 1 - truth.distance(tree) / 2 / (len(tree) - 3)


@pytest.mark.parametrize("refine", [True, False])
def test_sequences_lose_next_to_nothing(refine):
    truth, rows = alignment(900, 0.3, 0, 500)
    few, every = (mqtc.cluster(rows, pairs=own, refine=refine) for own in ("sparse", "all"))
    assert share_found(truth, few.tree) > share_found(truth, every.tree) - 0.015
    assert ("refinement" in few.provenance) == refine and "pairs" not in every.provenance


@pytest.mark.parametrize(
    ("shape", "least"),
    [((3000, 1, 3), 0.97), ((4000, 400, 0.1), 0.71)],
    ids=["lineage", "radiation"],
)
def test_other_shapes_than_a_balanced_one_are_found(shape, least):
    truth, rows = serial_alignment(*shape, 0, 2000 if shape[1] == 1 else 1000)
    result = sparse(rows, refine=False, metric="columns")
    assert share_found(truth, result.tree) > least and result.provenance["recall"] >= 0.95


def test_a_low_recall_gets_a_warning():
    """Each row has one near partner, to which no other row leads."""
    random = np.random.default_rng(0)
    rows = random.integers(1000, size=(4000, 100)).repeat(2, axis=0)
    rows[::2, :85] = random.integers(1000, size=(4000, 85))
    with pytest.warns(mqtc.InputWarning, match="found the nearest neighbour of only"):
        assert sparse(rows, metric="hamming").provenance["recall"] < 0.7


@pytest.mark.slow
def test_texts_lose_next_to_nothing_in_a_third_of_their_pairs():
    truth, objects = texts(1500, 0.3, 1)
    few, every = mqtc.cluster(objects), mqtc.cluster(objects, pairs="all")
    assert share_found(truth, few.tree) > share_found(truth, every.tree) - 0.02
    assert few.provenance["pairs"] < 1500 * 250


def test_digits_keep_their_classes():
    rows, classes = load_digits(return_X_y=True)
    found = mqtc.QuartetClustering(10, pairs="sparse").fit_predict(rows)
    assert adjusted_rand_score(classes, found) >= 0.8


@pytest.mark.parametrize("seed", [0, 3, 9])
def test_additive_distances_give_their_tree_and_its_lengths(seed):
    # Each column is an edge of a caterpillar tree, so the cityblock distances are its paths.
    count, random = 700, np.random.default_rng(0)
    rungs, steps = random.uniform(1, 2, count), random.uniform(1, 2, count)
    result = sparse(np.c_[np.diag(rungs), np.tri(count) * steps], metric="cityblock", seed=seed)
    for edge in result.tree.edges():
        side = sorted(map(int, edge["side"]))
        assert side in (list(range(len(side))), list(range(count - len(side), count)))
        assert edge["length"] == pytest.approx(steps[side[0] or len(side)])
        assert edge["quartets"] == 1
    assert result.score == result.paper_score == min(result.leaf_fit.values()) == 1


def test_the_estimates_are_near_the_full_sums():
    result, matrix = sparse(BLOBS), mqtc.distances(BLOBS)
    error = result.provenance["paper_score_error"]
    assert result.paper_score == pytest.approx(mqtc.score(result.tree, matrix), abs=4 * error)
    near = mqtc.score(result.tree, matrix, weighting="near")
    assert result.score == pytest.approx(near, abs=0.01) and 0 < result.score_error < 0.001


def test_the_result_is_whole(tmp_path):
    result = sparse(BLOBS)
    assert adjusted_rand_score(KINDS, result.tree.clusters(6)) > 0.99
    assert is_valid_linkage(result.tree.to_linkage()) and "Not all were" in result.to_html()
    mqtc.write_tree(result, tmp_path / "result.json")
    for again in (mqtc.read_result(tmp_path / "result.json"), pickle.loads(pickle.dumps(result))):
        assert again.tree.support == result.tree.support and str(again) == str(result)
        assert again.leaf_fit == result.leaf_fit and len(again.leaf_fit) == 600
        assert np.array_equal(again.tree.clusters(6), result.tree.clusters(6))


@pytest.mark.parametrize("seed", [0, 4, 8])
def test_copies_far_groups_and_outliers_split_no_group(seed):
    random = np.random.default_rng(seed)
    centres = 300 * random.normal(size=(40, 4))
    groups = [centre + random.normal(size=(random.integers(25, 200), 4)) for centre in centres]
    groups[0] = np.r_[groups[0], groups[0][:2].repeat(2500, axis=0)]
    groups += [np.full((3000, 4), 5000.0), *(1e6 * random.normal(size=(5, 1, 4)))]
    result = mqtc.cluster(np.concatenate(groups))
    ends, everyone = np.cumsum(list(map(len, groups))), frozenset(result.tree.labels)
    splits = result.tree.splits()
    for start, end in zip([0, *ends[:40]], ends[:41], strict=True):
        side = frozenset(map(str, range(start, end)))
        assert side in splits or everyone - side in splits
    assert "pairs" in result.provenance


@pytest.mark.parametrize(
    "rows", [np.eye(9)[:4], np.ones((50, 3)), np.eye(60), np.eye(9)[[0, 1] * 9]]
)
def test_few_or_even_objects_give_a_tree(rows):
    rows = np.c_[rows, np.ones(len(rows))]
    assert len(sparse(rows).tree.clusters(2)) == len(rows)


def test_sequences_that_nothing_ties_together_get_a_warning():
    rows, gap = alignment(60, 0.2, 1, 600)[1].values(), b"-" * 300
    halves = [row[:300] + gap if n % 2 else gap + row[300:] for n, row in enumerate(rows)]
    with pytest.warns(mqtc.InputWarning, match="no pair that can be measured ties"):
        sparse(halves)


@pytest.mark.parametrize(
    "options",
    [{}, {"compressor": "zlib"}, {"compressor": "ppmd", "one_order": True, "metric": "log-ncd"}],
    ids=str,
)
def test_every_compressor_gives_the_tree_of_all_pairs(options):
    assert (
        sparse(LANGUAGES, **options).tree
        == mqtc.cluster(LANGUAGES, weighting="near", **options).tree
    )


def test_genomes_are_measured_on_demand():
    rows = alignment(30, 0.05, 0, 3000)[1]
    genomes = {name: row + dna(place) for place, (name, row) in enumerate(rows.items())}
    assert sparse(genomes).tree == mqtc.cluster(genomes).tree


def test_one_seed_gives_one_tree_on_any_threads_or_executor():
    with ThreadPoolExecutor(3) as executor:
        ways = ({"threads": 1}, {"threads": 3}, {"executor": executor})
        assert len({sparse(BLOBS, **way).tree.to_newick(support=True) for way in ways}) == 1


def test_a_second_run_takes_all_from_the_cache(tmp_path):
    objects, cache = texts(120, 0.3, 0, 60)[1], tmp_path / "sizes.db"
    first, count = sparse(objects, cache=cache), stored(cache)
    assert first.provenance["pairs"] < count <= 2 * first.provenance["pairs"] + 120
    assert sparse(objects, cache=cache).tree.to_newick() == first.tree.to_newick()
    assert stored(cache) == count
    assert np.array_equal(*(mqtc.ncd(objects, compressor="parse", cache=c) for c in (cache, None)))


@pytest.mark.parametrize("phase", ["neighbours", "search"])
@pytest.mark.parametrize("kind", ["table", "texts"])
def test_ctrl_c_gives_the_tree_so_far(kind, phase):
    def interrupt(report):
        if report.phase == phase and report.fraction:
            signal.raise_signal(signal.SIGINT)

    data = make_blobs(20_000, 8)[0] if kind == "table" else texts(700, 0.3, 0, 200)[1]
    with pytest.raises(mqtc.Interrupted) as stop:
        sparse(data, progress=interrupt)
    assert len(stop.value.result.tree) == len(data)
    assert stop.value.result.stopped_by == "interrupted"


def test_a_compressors_failure_reaches_the_caller():
    def failing(data):
        return 99 / (len(data) < 1500)

    with pytest.raises(ZeroDivisionError):
        sparse([b"ab " * 300 + bytes([n]) for n in range(30)], compressor=failing)


def test_a_time_limit_is_told_of():
    with pytest.warns(mqtc.InputWarning, match="time limit ended the search early"):
        assert sparse(BLOBS, time_limit=0).stopped_by == "time_limit"


@pytest.mark.parametrize(
    "flags",
    ["--save-matrix m.phy", "--weighting uniform", "--figure heatmap -o m.png", "--runs 3"],
)
def test_what_needs_all_pairs_says_so_first(tmp_path, flags):
    ended = run("cluster", LANGUAGES, "--pairs", "sparse", *flags.split(), cwd=tmp_path)
    assert ended.returncode == 2 and "needs all pairs" in ended.stderr
    assert "Metric" not in ended.stderr


def test_the_command_says_that_it_is_sparse():
    ended = run("cluster", LANGUAGES, "--pairs", "sparse", "--json")
    assert (
        "on sparse pairs" in ended.stderr and json.loads(ended.stdout)["provenance"]["pairs"] == 78
    )
    assert "no pairs left to measure" in run("cluster", MAMMALS, "--pairs", "sparse").stderr


def test_of_cuts_that_part_no_neighbours_the_even_ones_are_taken():
    tree = sparse(alignment(2500, 0.3, 0, 300)[1], refine=False).tree
    assert np.bincount(tree.clusters(3)).min() > 200


def test_a_table_goes_sparse_early_unless_it_is_wide_and_still_has_its_heat_map():
    rows = np.random.default_rng(0).normal(size=(1500, 201))
    narrow, wide = mqtc.cluster(rows[:, :3]), mqtc.cluster(rows)
    assert "pairs" in narrow.provenance and "pairs" not in wide.provenance
    assert narrow.draw(figure="heatmap").axes
