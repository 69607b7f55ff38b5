import json
import pickle
import re
import signal

import mqtc
import numpy as np
import pytest
from helpers import MAMMALS, best_known, points, random_tree, run, uniform


@pytest.mark.parametrize("weighting", ["uniform", "near"])
def test_the_mammals_are_proved_from_a_poor_start(weighting):
    matrix = mqtc.read_matrix(MAMMALS)
    start = mqtc.Tree.from_newick(
        "(" * 33 + matrix.labels[0] + "," + "),".join(matrix.labels[1:]) + ");"
    )
    result = mqtc.solve(matrix, method="exact", weighting=weighting, start=start)
    assert (result.optimal, result.stopped_by, result.score_error) == (True, "optimal", 0)
    assert result.score_bound == result.score
    assert result.score == pytest.approx(mqtc.solve(matrix, weighting=weighting).score, abs=1e-12)


def test_only_a_proof_gives_a_bound():
    assert mqtc.solve(uniform(30)).score_bound is None
    for count in (3, 4, 10):
        result = mqtc.solve(uniform(count))
        assert result.optimal and result.score_bound == result.score


def test_duplicates_too_many_to_list_are_proved_within_the_tolerance():
    rows = [*range(12), *[0] * 20]
    result = mqtc.solve(points(12)[np.ix_(rows, rows)], method="exact")
    assert result.optimal and 0 <= result.score_bound - result.score <= 1e-7


def test_gene_trees_beyond_the_exhaustive_search_are_proved():
    genes = [random_tree(28, seed).to_newick() for seed in (0, 0, 1, 2, 3, 4)]
    result = mqtc.solve(mqtc.QuartetCosts.from_trees(genes), method="exact")
    assert result.optimal and result.score_bound == result.score < 1
    assert result.tree == random_tree(28, 0)


@pytest.fixture(scope="module")
def stalled():
    reports = []
    return mqtc.solve(uniform(36), method="exact", progress=reports.append), reports


def test_a_stalled_bound_closes_in_and_is_reported(stalled):
    result, reports = stalled
    assert (result.optimal, result.stopped_by) == (False, "stalled")
    bounds = [report.score_bound for report in reports if report.score_bound is not None]
    assert bounds == sorted(bounds, reverse=True) and bounds[0] > bounds[-1] == result.score_bound
    for text in (str(result), result.to_html()):
        shown = float(re.search(r"no tree has S\(T\) above ([\d.]+\d)", text)[1])
        assert result.score < result.score_bound <= shown < result.score_bound + 1e-7


def test_the_bound_is_stored(stalled, tmp_path):
    result, path = stalled[0], tmp_path / "result.json"
    mqtc.write_tree(result, path)
    assert json.loads(path.read_text())["score_bound"] == result.score_bound
    for stored in (mqtc.read_result(path), pickle.loads(pickle.dumps(result))):
        assert str(stored) == str(result)


def test_a_time_limit_gives_the_bound_so_far(capsys):
    result = mqtc.solve(uniform(60), method="exact", time_limit=1.5, progress=True)
    assert (result.optimal, result.stopped_by) == (False, "time_limit")
    assert result.score < result.score_bound <= 1
    assert re.search(r"gap 0\.\d", capsys.readouterr().err)


def test_ctrl_c_gives_the_bound_so_far():
    def interrupt(report):
        if (report.score_bound or 1) < 1:
            signal.raise_signal(signal.SIGINT)

    with pytest.raises(mqtc.Interrupted) as caught:
        mqtc.solve(points(60), method="exact", progress=interrupt)
    result = caught.value.result
    assert not result.optimal and result.score < result.score_bound < 1


def test_lost_precision_gives_no_bound():
    values = points(16)
    values[0, 1] = values[1, 0] = 1e12
    with pytest.warns(UserWarning, match="precision"):
        result = mqtc.solve(values, method="exact")
    assert (result.optimal, result.score_bound) == (False, None)


def test_the_command_proves_and_writes_the_bound():
    ended = run("solve", MAMMALS, "--method", "exact", "--json")
    stored = json.loads(ended.stdout)
    assert stored["score_bound"] == stored["score"] and "proved optimal" in ended.stderr


def test_the_command_refuses_too_many_objects(tmp_path):
    mqtc.write_matrix(mqtc.DistanceMatrix(uniform(129)), tmp_path / "large.phy")
    ended = run("solve", tmp_path / "large.phy", "--method", "exact")
    assert ended.returncode == 2 and "at most 128" in ended.stderr


def test_real_genomes_and_gene_trees_are_proved(data):
    matrix, best = best_known(data, "mito59")
    result = mqtc.solve(matrix, method="exact")
    assert result.optimal and result.score == pytest.approx(best, abs=1e-8)
    result = mqtc.solve(data / "gene-trees" / "bees31.tre", method="exact")
    assert (result.optimal, result.cost, result.score_error) == (True, -10_600_645, 0)
