"""Real inputs with known answers, from the folder that MQTC_DATA names."""

import json
import warnings

import mqtc
import numpy as np
import pytest
from helpers import best_known, run
from simulate import draft

MATRICES = (
    "mammals10 udhr20 mammals34 mito59 udhr60 udhr100 myosin143 snp174 flu200 udhr200 udhr300 "
    "uniform50 digits100 digits300 "
)


def hits(data, name, seeds, **options):
    matrix, best = best_known(data, name)
    return sum(
        mqtc.solve(matrix, seed=seed, **options).score >= best - 1e-8 for seed in range(seeds)
    )


@pytest.mark.parametrize("name", MATRICES.split())
@pytest.mark.slow
def test_the_default_reaches_best_known(data, name):
    assert hits(data, name, 10) >= 9


@pytest.mark.slow
def test_the_papers_searches_reach_best_known(data):
    assert hits(data, "mammals34", 10, method="metropolis") > 5
    assert hits(data, "mammals10", 10, method="hillclimb") > 5


def test_exact_proves_twenty_objects(data):
    matrix, best = best_known(data, "udhr20")
    result = mqtc.solve(matrix, method="exact")
    assert result.optimal and result.score == pytest.approx(best, abs=1e-8)


def test_the_command_solves_two_hundred_objects(data):
    assert "S(T) = 0.9022975" in run("solve", data / "matrices" / "udhr200.phy").stderr


@pytest.mark.slow
def test_the_default_is_never_below_a_baseline(data):
    values = best_known(data, "mito59")[0].values
    generator = np.random.default_rng(0)
    for _ in range(100):
        rows = generator.choice(59, 32, replace=False)
        assert min(row.gain_db for row in mqtc.compare(values[np.ix_(rows, rows)])) >= 0


@pytest.mark.parametrize("method", ["auto", "exact"])
@pytest.mark.parametrize(
    ("name", "weight", "score"),
    [
        ("treeqmc_tutorial.qmc.txt", 12638, 0.987512008),
        ("sim15.wqrts", 66483, 0.982495426),
        ("amniota_aa.wqrts", 83604, 0.998450079),
    ],
)
def test_quartet_files_reach_their_optima(data, method, name, weight, score):
    result = mqtc.solve(data / "quartets" / name, method=method)
    assert (-result.cost, result.score) == pytest.approx((weight, score), abs=1e-8)


def check_entry(path, entry):
    found = (mqtc.read_tree if entry["kind"] == "tree" else mqtc.read_matrix)(path)
    assert len(found) == entry["n"]
    if entry["kind"] == "tree":
        assert sorted(found.labels) == sorted(entry["labels"])
        return
    if entry["labels"] and len(set(entry["labels"])) == entry["n"]:
        assert list(found.labels) == entry["labels"]
    assert np.triu(found.values).sum() == pytest.approx(entry["upper_sum"], abs=1e-5)
    for row, column, value in entry["probe"]:
        assert found.values[row, column] == pytest.approx(value, abs=1e-6)


def test_every_format_sample_gives_its_answer(data):
    for entry in json.loads((data / "formats" / "manifest.json").read_text()):
        path = data / "formats" / entry["file"]
        if "error" in entry["expect"]:
            with pytest.raises(mqtc.InputError, match=entry["file"]):
                mqtc.read_matrix(path)
            continue
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            check_entry(path, entry)
        # These two are what any file gets that is asymmetric or holds several data sets.
        others = [
            w
            for w in caught
            if "averaged" not in str(w.message) and "the first of" not in str(w.message)
        ]
        assert bool(others) == (entry["expect"] == "warning"), entry["file"]


@pytest.mark.slow
def test_zlib_gives_complearns_distances(data):
    ours = mqtc.ncd(data / "objects" / "mammals34", compressor="zlib")
    theirs = best_known(data, "mammals34")[0]
    rows = [ours.labels.index(label) for label in theirs.labels]
    assert np.abs(ours.values[np.ix_(rows, rows)] - theirs.values).max() < 2e-6


@pytest.mark.parametrize(
    ("name", "measure"),
    [
        pytest.param("mammals34", mqtc.ncd, marks=pytest.mark.slow),
        ("mammals34", mqtc.distances),
        ("mers46", mqtc.distances),
    ],
)
def test_the_known_groups_are_clades(data, name, measure):
    tree = mqtc.solve(measure(data / "objects" / name)).tree
    groups = json.loads((data / "objects" / f"{name}.groups.json").read_text())
    assert len(groups) == 17
    for members in map(frozenset, groups.values()):
        assert {members, frozenset(tree.labels) - members} & tree.splits()


@pytest.mark.slow
def test_fish_are_close_to_their_reference_tree(data):
    tree = mqtc.solve(mqtc.ncd(data / "objects" / "fish25")).tree
    assert tree.distance(mqtc.read_tree(data / "objects" / "fish25.reference.nwk")) <= 4


@pytest.mark.parametrize("contigs", [1, 20])
def test_substitutions_miss_at_most_three_splits_of_the_fish(data, contigs):
    fish, random = mqtc.read_objects(data / "objects" / "fish25"), np.random.default_rng(0)
    drafts = {label: b"".join(draft(whole, contigs, random)) for label, whole in fish.items()}
    tree = mqtc.solve(mqtc.distances(drafts)).tree
    assert tree.distance(mqtc.read_tree(data / "objects" / "fish25.reference.nwk")) <= 2 * 3


def test_fasta_headers_survive_newick(data):
    path = data / "objects" / "influenza38.fasta"
    headers = {line[1:].strip() for line in path.read_text().splitlines() if line.startswith(">")}
    assert set(mqtc.Tree.from_newick(run("cluster", path).stdout).labels) == headers
    assert len(headers) == 38
