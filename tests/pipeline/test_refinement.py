"""Trees of alignments: the likelihood's edges, their support, and identical sequences."""

import json
import signal

import mqtc
import numpy as np
import pytest
from helpers import ROOT, dna, run
from simulate import alignment, star

EXAMPLE = ROOT / "examples" / "aligned.fasta"


def missed(truth, tree):
    return len(truth.splits() - tree.splits())


def test_refining_finds_more_true_splits_and_says_so():
    sets = [alignment(80, 0.8, seed, 400) for seed in range(4)]
    counts = {
        refine: sum(missed(truth, mqtc.cluster(rows, refine=refine).tree) for truth, rows in sets)
        for refine in (True, False)
    }
    assert counts[True] < 0.8 * counts[False]
    result = mqtc.cluster(EXAMPLE)
    assert "GTR" in result.provenance["refinement"] and "after refinement" in str(result)
    matrix = mqtc.distances(EXAMPLE)
    assert result.score == pytest.approx(mqtc.score(result.tree, matrix, weighting="near"))
    assert result.paper_score == pytest.approx(mqtc.score(result.tree, matrix))


@pytest.mark.parametrize("flags", [["--no-refine"], ["--method", "metropolis"], ["--target", "1"]])
def test_the_quartet_tree_can_be_kept(flags):
    stored = json.loads(run("cluster", EXAMPLE, "--json", *flags).stdout)
    assert "refinement" not in stored["provenance"] and list(stored["edge_values"]) == ["quartets"]


def test_one_seed_gives_one_tree_on_any_number_of_threads():
    rows = alignment(450, 0.3, 0, 200)[1]
    texts = {mqtc.cluster(rows, threads=n).tree.to_newick(support=True) for n in (1, 3)}
    assert len(texts) == 1


def test_support_is_near_the_chance_of_being_true():
    truth, rows = alignment(200, 0.3, 0, 500)
    support, true = mqtc.cluster(rows).tree.support, truth.splits()
    assert np.mean([(own - (side in true)) ** 2 for side, own in support.items()]) < 0.08
    assert np.mean([side in true for side, own in support.items() if own >= 0.95]) >= 0.97


def test_a_star_has_next_to_no_support():
    edges = mqtc.cluster(star(100, 0.2, 0, 1500), bootstrap=50).tree.edges()
    assert sum(edge["local"] >= 0.95 for edge in edges) <= 5
    assert sum(edge["bootstrap"] >= 0.7 for edge in edges) <= 3


def outbreak(sites):
    """Each has changes of its own, and only the first two share any."""
    root, rows = dna(sites), {}
    for leaf in range(8):
        row = bytearray(root)
        for site in [*range(100 * leaf, 100 * leaf + 9 * leaf + 9, 9), *[900, 950] * (leaf < 2)]:
            row[site] = b"CGTA"[b"ACGT".index(root[site])]
        rows[f"t{leaf}"] = bytes(row)
    return rows


@pytest.mark.parametrize("options", [{}, {"refine": False}, {"metric": "substitutions"}], ids=str)
def test_an_edge_that_no_site_supports_has_little_support(options):
    support = mqtc.cluster(outbreak(3000), **options).tree.support
    assert support.pop(frozenset({"t0", "t1"})) > 0.9 and max(support.values()) <= 0.5


def test_lengths_count_the_changes_in_whole_genomes():
    edges = {edge["side"]: edge for edge in mqtc.cluster(outbreak(2_000_000)).tree.edges()}
    shared = edges.pop(frozenset({"t0", "t1"}))
    assert shared["length"] == pytest.approx(1e-6, rel=0.2) and shared["local"] > 0.9
    assert not any(edge["length"] for edge in edges.values())


def test_copies_stand_together_and_change_nothing_else():
    rows = alignment(12, 0.3, 0)[1]
    copies = {f"{name}.{n}": rows[name] for name in ("t3", "t7") for n in range(9)}
    result = mqtc.cluster(copies | rows, bootstrap=20)
    edges = {edge["side"]: edge for edge in result.tree.edges()}
    group = frozenset(name for name in result.tree.labels if name.startswith("t3"))
    assert edges[group]["bootstrap"] > 0.9 and edges[group]["local"] > 0.9
    inside = [edge for side, edge in edges.items() if side < group]
    assert {(e["length"], e["local"] <= 0.5, e["bootstrap"]) for e in inside} == {(0, True, 0)}
    assert len(inside) == 8 and len(result.leaf_fit) == len(result.tree.clusters(3)) == 30


@pytest.mark.parametrize("kinds", [1, 2, 3])
@pytest.mark.parametrize("copies", [1, 5])
def test_few_different_sequences_still_give_a_tree(file, kinds, copies):
    rows = list(alignment(4, 0.2, 0, 200)[1].values())[:kinds] * 2 * copies
    text = b"".join(b">s%d\n%s-\n" % entry for entry in enumerate(rows))
    assert len(mqtc.cluster(file(text), bootstrap=5).tree) == len(rows)


def test_a_time_limit_is_told_of():
    with pytest.warns(mqtc.InputWarning) as said:
        result = mqtc.cluster(alignment(200, 0.3, 0)[1], time_limit=0)
    assert "ended the refinement early" in str(said[-1].message)
    assert result.stopped_by == "time_limit" and len(result.tree) == 200


@pytest.mark.parametrize("phase", ["refine", "bootstrap"])
def test_ctrl_c_gives_the_tree_so_far(phase):
    def interrupt(report):
        if report.phase == phase:
            signal.raise_signal(signal.SIGINT)

    with pytest.raises(mqtc.Interrupted) as stop:
        mqtc.cluster(alignment(200, 0.3, 0, 8000)[1], bootstrap=1000, progress=interrupt)
    assert len(stop.value.result.tree) == 200


def test_every_output_names_its_support(tmp_path):
    for flags, name in (([], "local, by"), (["--bootstrap", 9], "share of bootstrap")):
        files = [tmp_path / f"tree.{suffix}" for suffix in ("svg", "html", "nex", "json")]
        ended = run("cluster", EXAMPLE, "--support", *flags, *(f"-o{path}" for path in files))
        stored = mqtc.read_result(files.pop())
        texts = [ended.stderr, stored.tree.to_text(support=True), *(f.read_text() for f in files)]
        assert all(f"Support: {name}" in text for text in texts)


@pytest.mark.slow
def test_the_reference_alignments_are_as_true_as_by_fasttree(data):
    sets, count, edges = json.loads((data / "alignments/index.json").read_text())["sets"], 0, []
    for own in sets:
        truth = mqtc.read_tree(data / "alignments" / f"{own['name']}.nwk")
        tree, true = mqtc.cluster(data / "alignments" / f"{own['name']}.fa.gz").tree, truth.splits()
        count += missed(truth, tree)
        edges += [(p, side in true) for side, p in tree.support.items() if own["simulated"]]
    support, is_true = np.array(edges).T
    assert count <= 245 and np.mean((support - is_true) ** 2) <= 0.08
    assert is_true[support >= 0.95].mean() >= 0.97
