import multiprocessing
import os
import pickle
import signal
from concurrent.futures import ThreadPoolExecutor

import mqtc
import numpy as np
import pytest
from helpers import (
    MAMMALS,
    all_trees,
    by_definition,
    pair_costs,
    path_lengths,
    points,
    random_tree,
    uniform,
)

METHODS = ["auto", "metropolis", "hillclimb", "exact"]


def textured(texture, count, seed):
    values = uniform(count, seed)
    if texture == "ties":
        return (3 * values).round()
    if texture == "duplicates":
        rows = np.arange(count) // 2
        return values[np.ix_(rows, rows)]
    return 1 - np.eye(count) if texture == "constant" else values


@pytest.mark.parametrize("texture", ["plain", "ties", "duplicates", "constant"])
@pytest.mark.parametrize("count", [4, 5, 9, 14])
def test_score_and_cost_are_the_sums_over_quartets(texture, count):
    for seed in range(3):
        values, tree = textured(texture, count, seed), random_tree(count, seed)
        cost, score = by_definition(tree, pair_costs(values), [str(i) for i in range(count)])
        assert mqtc.cost(tree, values) == pytest.approx(cost, abs=1e-10)
        assert mqtc.score(tree, values) == pytest.approx(score, abs=1e-12)


@pytest.mark.parametrize("method", METHODS)
def test_a_result_describes_its_tree(method):
    values = points(15)
    result = mqtc.solve(values, method=method, seed=3)
    assert result.score == pytest.approx(mqtc.score(result.tree, values), abs=1e-12)
    assert result.cost == pytest.approx(mqtc.cost(result.tree, values))
    assert (result.seed, result.method, result.score_error) == (3, method, 0)
    assert result.optimal == (method == "exact")
    scores = [step.score for step in result.history]
    assert scores == sorted(scores) and scores[-1] == result.score


@pytest.mark.parametrize("count", [4, 5, 6, 7, 8])
def test_exact_finds_the_best_of_all_trees(count):
    trees = all_trees(count)
    for texture in ("plain", "ties"):
        matrix = mqtc.DistanceMatrix(textured(texture, count, count))
        least = min(mqtc.cost(tree, matrix) for tree in trees)
        assert mqtc.solve(matrix, method="exact").cost == pytest.approx(least)


def test_auto_proves_small_problems_and_exact_refuses_large_ones():
    assert mqtc.solve(uniform(10)).optimal
    with pytest.raises(mqtc.InputError, match=r'at most 128 .* "auto"'):
        mqtc.solve(uniform(129), method="exact")


def test_additive_distances_give_back_their_tree():
    for seed in range(20):
        tree = random_tree(32, seed)
        result = mqtc.solve(path_lengths(tree), seed=seed)
        assert (result.tree, result.score, result.optimal) == (tree, 1, True)


@pytest.mark.parametrize(
    ("method", "count"), [("auto", 70), ("metropolis", 20), ("hillclimb", 10), ("exact", 16)]
)
def test_one_seed_gives_one_tree_on_any_number_of_threads(method, count):
    values = uniform(count)
    results = [mqtc.solve(values, method=method, seed=5, threads=threads) for threads in (1, 2, 5)]
    assert len({(r.tree.to_newick(), r.score, r.trees_examined) for r in results}) == 1


@pytest.mark.parametrize(
    ("factor", "shift"), [(1e-9, 0), (1e9, 0), (1, 1e6), (1e-250, 0), (1e250, 0)]
)
def test_scale_and_shift_change_nothing(factor, shift):
    values = points(60)
    changed = values * factor + shift * (1 - np.eye(60))
    assert mqtc.solve(changed).score == pytest.approx(mqtc.solve(values).score, abs=1e-6)


@pytest.mark.parametrize("method", METHODS[:3])
@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"stop": "agreement", "runs": 3}, "agreement"),
        ({"stop": "patience", "patience": 200}, "patience"),
        ({"stop": "never", "time_limit": 0.1}, "time_limit"),
        ({"stop": "never", "target": 0.7}, "target"),
    ],
)
def test_each_rule_ends_each_method(method, options, reason):
    result = mqtc.solve(points(14), method=method, **options)
    assert result.stopped_by == reason
    assert result.score >= options.get("target", 0)


@pytest.mark.parametrize("method", METHODS[:3])
def test_a_start_is_never_made_worse(method):
    values = uniform(40)
    best = mqtc.solve(values)
    assert (
        mqtc.solve(values, method=method, start=best.tree, patience=1).score >= best.score - 1e-12
    )


@pytest.mark.parametrize("kept", [1, 2, 3, 17, 19])
def test_objects_that_a_start_lacks_are_inserted(kept):
    truth = random_tree(20)
    values = path_lengths(truth)
    start = mqtc.nj(values[-kept:, -kept:], range(20 - kept, 20))
    result = mqtc.solve(values, start=start, method="hillclimb", stop="patience", patience=1)
    assert len(result.tree) == 20
    assert kept < 17 or result.history[0].score == 1


def test_the_default_is_never_below_neighbour_joining():
    values = points(150)
    assert mqtc.solve(values, target=0).score >= mqtc.score(mqtc.nj(values), values)


@pytest.mark.parametrize("method", ["metropolis", "hillclimb"])
def test_the_papers_searches_count_their_mutations(method):
    result = mqtc.solve(points(12), method=method)
    assert 0 < sum(result.accepted_mutations.values()) < sum(result.rejected_mutations.values())


@pytest.mark.parametrize("count", [1, 2, 3])
def test_up_to_three_objects_give_a_tree(count):
    values = np.array([[0, 3, 4], [3, 0, 5], [4, 5, 0]])[:count, :count]
    result = mqtc.solve(values)
    assert (result.score, result.optimal, len(result.tree)) == (1, True, count)
    assert np.allclose(path_lengths(result.tree), values)
    assert mqtc.score(result.tree, values) == 1
    assert list(result.leaf_fit.values()) == [1] * count


def test_a_sampled_score_is_close_to_the_exact_one():
    values, tree = points(120), random_tree(120)
    estimate, exact = (mqtc.score(tree, values, exact=exact) for exact in (False, True))
    assert 0 < abs(estimate - exact) < 4e-4


def test_a_large_problem_reports_the_error_of_its_score():
    result = mqtc.solve(points(1250, dimensions=2), patience=1, target=0.5)
    assert 0 < result.score_error <= 1e-4


@pytest.mark.parametrize(
    ("phase", "count", "options"),
    [
        ("start", 3000, {}),
        ("bounds", 900, {}),
        ("search", 60, {"stop": "never"}),
        ("search", 60, {"stop": "never", "method": "metropolis"}),
        ("search", 60, {"stop": "never", "method": "hillclimb"}),
        ("exact", 60, {"method": "exact"}),
    ],
)
def test_ctrl_c_gives_the_best_tree_so_far(phase, count, options):
    def interrupt(report):
        if report.phase == phase:
            signal.raise_signal(signal.SIGINT)

    with pytest.raises(mqtc.Interrupted) as caught:
        mqtc.solve(points(count), progress=interrupt, **options)
    result = caught.value.result
    assert (result.stopped_by, len(result.tree), result.optimal) == ("interrupted", count, False)
    assert 0 < result.score < 1


def test_progress_reports_reach_a_callable_and_its_errors_reach_the_caller():
    reports = []
    result = mqtc.solve(uniform(50), stop="never", time_limit=0.3, progress=reports.append)
    assert {"search", "done"} <= {report.phase for report in reports}
    assert (reports[-1].score, reports[-1].tree) == (result.score, result.tree)
    with pytest.raises(ZeroDivisionError):
        mqtc.solve(uniform(50), stop="never", progress=lambda report: 1 / 0)


def test_the_display_shows_only_when_wanted(capsys):
    mqtc.solve(MAMMALS)
    assert capsys.readouterr() == ("", "")
    mqtc.solve(MAMMALS, progress=True)
    assert "S(T) 0.98" in capsys.readouterr().err


@pytest.mark.parametrize(
    "options",
    [
        {"method": "best"},
        {"stop": "soon"},
        {"seed": -1},
        {"seed": 1.5},
        {"threads": 0},
        {"time_limit": -1},
        {"time_limit": float("nan")},
        {"target": 2},
        {"patience": 0},
        {"runs": 0},
        {"progress": "yes"},
        {"executor": 4},
    ],
)
def test_a_bad_argument_is_named(options):
    with pytest.raises(mqtc.InputError, match=next(iter(options))):
        mqtc.solve(uniform(5), **options)


def test_a_tree_that_does_not_suit_the_matrix_is_named():
    with pytest.raises(mqtc.InputError, match="only the tree has 'x'; only the matrix has '4'"):
        mqtc.score("((0,1),2,(3,x));", uniform(5))
    with pytest.raises(mqtc.InputError, match=r"binary trees, but 4 branches"):
        mqtc.score("((0,1),2,3,4);", uniform(5))


def test_a_result_prints_and_pickles():
    result = mqtc.solve(MAMMALS)
    assert f"S(T) = {result.score:.7f} for 34 objects" in repr(result)
    copy = pickle.loads(pickle.dumps(result))
    assert copy.tree.to_newick(support=True) == result.tree.to_newick(support=True)
    assert (copy.history, copy.leaf_fit, str(copy)) == (
        result.history,
        result.leaf_fit,
        str(result),
    )


def solved_score(seed):
    return mqtc.solve(uniform(30), seed=seed).score


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_solve_works_side_by_side_and_after_a_fork():
    expected = [solved_score(seed) for seed in range(4)]
    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(solved_score, range(4))) == expected
    with multiprocessing.get_context("fork").Pool(2) as processes:
        assert processes.map_async(solved_score, range(4)).get(60) == expected


@pytest.mark.parametrize("method", ["auto", "metropolis", "hillclimb"])
def test_a_single_run_goes_on_until_its_patience_ends(method):
    result = mqtc.solve(points(16), method=method, runs=1, patience=3000)
    assert result.stopped_by == "patience" and result.score > mqtc.solve(points(16)).score - 0.02


def test_the_display_estimates_the_time_that_a_phase_has_left():
    from mqtc.running.progress import Estimate

    estimate, reports = Estimate(), [("refine", 5, 0.1), ("refine", 65, 0.2), ("fit", 66, 0.5)]
    said = [estimate.words(mqtc.Progress(*report)) for report in reports]
    assert said == ["", ", about 8 min left", ""]
