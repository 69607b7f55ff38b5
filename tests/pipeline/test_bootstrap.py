"""Resampling the columns of alignments and tables."""

from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import mqtc
import numpy as np
import pytest
from helpers import LANGUAGES, MAMMALS, ROOT, dna
from simulate import alignment, star

ROWS = alignment(20, 0.1, 0, 300)[1]


@pytest.mark.parametrize("refine", [True, False])
def test_an_edge_with_one_site_comes_when_that_site_is_drawn(refine):
    rest = dna(200).decode()
    rows = {"a": "CTAAAA", "b": "CATAAA", "c": "AAATAA", "d": "AAAATA", "e": "AAAAAT"}
    tree = mqtc.cluster(
        {n: row + rest for n, row in rows.items()}, bootstrap=400, refine=refine
    ).tree
    assert tree.support[frozenset("ab")] == pytest.approx(1 - 1 / np.e, abs=0.07)
    assert min(tree.support.values()) == 0


def test_replicates_are_refined_as_the_tree_is():
    """Half of the sequences lack a slow gene, which misleads distances but not the likelihood."""
    truth, rows = alignment(16, 0.3, 2, 3000)
    slow = alignment(16, 0.0, 2, 3000)[1]
    rows = {
        name: row + (slow[name] if number % 2 else b"-" * 3000)
        for number, (name, row) in enumerate(rows.items())
    }
    support = mqtc.cluster(rows, bootstrap=20).tree.support
    only_refined = truth.splits() - mqtc.cluster(rows, refine=False).tree.splits()
    assert only_refined and np.mean([support[side] for side in only_refined]) > 0.9


@pytest.mark.parametrize("sites", [200, 20_000], ids=["likelihood", "parsimony"])
def test_replicates_do_not_favour_the_resolution_that_the_tree_has(sites):
    rest = dna(sites).decode()
    rows = {"a": "CC", "b": "CA", "c": "AC", "d": "AA"}
    rows = {name: 10 * row + rest for name, row in rows.items()}
    [support] = mqtc.cluster(rows, bootstrap=600).tree.support.values()
    assert support == pytest.approx(0.5, abs=0.06)


def test_a_star_has_no_sure_edge():
    assert max(mqtc.cluster(star(30, 0.1, 0), bootstrap=50).tree.support.values()) < 0.7


def test_groups_in_a_table_are_sure_and_their_insides_are_not():
    random = np.random.default_rng(0)
    rows = 3 * random.normal(size=(3, 40)).repeat(6, axis=0) + random.normal(size=(18, 40))
    result = mqtc.cluster(rows, bootstrap=50)
    support = result.tree.support
    groups = [support.pop(frozenset(map(str, range(first, first + 6)))) for first in (0, 6, 12)]
    assert groups == [1, 1, 1] and np.median(list(support.values())) < 0.6
    assert result.provenance["replicates"] == 50 and "quartets" in result.tree.edges()[0]


@pytest.mark.slow
def test_threads_and_executors_give_the_same_support():
    alone = mqtc.cluster(ROWS, bootstrap=20, threads=1).tree.support
    with ProcessPoolExecutor(2, get_context("spawn")) as executor:
        assert mqtc.cluster(ROWS, bootstrap=20, executor=executor).tree.support == alone
    assert mqtc.cluster(ROWS, bootstrap=20, threads=3).tree.support == alone
    assert mqtc.cluster(ROWS, bootstrap=20, seed=1).tree.support != alone


def test_progress_rises_and_a_time_limit_keeps_what_was_done():
    reports = []
    mqtc.cluster(ROWS, bootstrap=20, progress=reports.append)
    fractions = [report.fraction for report in reports if report.phase == "bootstrap"]
    assert fractions == sorted(fractions) and fractions[-1] == 1 and reports[-1].phase == "done"
    with pytest.warns(mqtc.InputWarning, match="of 1,000,000 replicates, since the time limit"):
        result = mqtc.cluster(ROWS, bootstrap=10**6, time_limit=2)
    assert 0 < result.provenance["replicates"] < 10**6


@pytest.mark.parametrize(
    ("data", "why"),
    [
        (LANGUAGES, "texts and unaligned sequences have none"),
        (MAMMALS, "distances no longer have theirs"),
        (ROOT / "examples" / "genes.tre", "gene trees and quartets have none"),
        (np.arange(9.0)[:, None], "only one"),
    ],
    ids=range(4),
)
def test_what_has_no_columns_is_refused(data, why):
    with pytest.raises(mqtc.InputError, match=why):
        mqtc.cluster(data, bootstrap=10)
