"""What a result claims, however its search has ended."""

from itertools import count

import mqtc
import pytest
from helpers import points
from simulate import alignment, gene_trees


def interrupting(is_due):
    def listen(report):
        if is_due(report):
            raise KeyboardInterrupt

    return listen


def test_a_refined_tree_is_not_called_proved():
    changed = 0
    for seed in range(6):
        rows = alignment(9, 0.6, seed, 150)[1]
        best, refined = mqtc.cluster(rows, refine=False), mqtc.cluster(rows)
        assert best.optimal and "proved optimal" in str(best)
        if refined.score < best.score:
            changed += 1
            assert not refined.optimal and refined.stopped_by != "optimal"
            assert "proved" not in str(refined)
    assert changed


@pytest.mark.parametrize("call", [mqtc.solve, mqtc.cluster])
@pytest.mark.parametrize("size", [9, 30])
def test_a_distance_that_drowns_the_others_is_named_and_nothing_is_proved(call, size):
    values = points(size)
    values[2, 5] = values[5, 2] = 1e20
    with pytest.warns(mqtc.InputWarning, match="'2' and '5', 1e\\+20"):
        result = call(values)
    assert not result.optimal and "proved" not in str(result)
    assert "1e+20" in result.provenance["warnings"][0]
    with pytest.warns(mqtc.InputWarning, match="'2' and '5'"):
        mqtc.score(result.tree, values)


def test_large_distances_alone_are_no_cause_for_doubt():
    assert mqtc.solve(points(9) * 1e20).optimal


@pytest.mark.parametrize("pairs", ["all", "sparse"])
def test_a_checkpoint_holds_the_duplicates_too(pairs):
    rows = alignment(1500 if pairs == "sparse" else 60, 0.2, 0, 200)[1]
    rows |= {f"copy{number}": rows["t0"] for number in range(20)}
    endless = {} if pairs == "sparse" else {"stop": "never"}
    stop = interrupting(lambda report: report.tree is not None and not trees.append(report.tree))
    trees = []
    with pytest.raises(mqtc.Interrupted) as caught:
        mqtc.cluster(rows, pairs=pairs, progress=stop, **endless)
    assert trees[0].labels == caught.value.result.tree.labels == tuple(rows)


def test_ctrl_c_keeps_the_finished_replicates():
    rows = alignment(30, 0.2, 0, 300)[1]
    stop = interrupting(lambda report: report.phase == "bootstrap" and report.fraction)
    with pytest.raises(mqtc.Interrupted) as caught:
        mqtc.cluster(rows, bootstrap=100_000, progress=stop)
    result = caught.value.result
    assert 0 < result.provenance["replicates"] < 100_000 and result.stopped_by == "interrupted"
    assert max(edge["bootstrap"] for edge in result.tree.edges()) == 1
    assert result.score == pytest.approx(mqtc.cluster(rows).score)


def test_ctrl_c_during_the_votes_gives_the_true_share_or_none():
    genes = mqtc.QuartetCosts.from_trees(gene_trees(200, 100, 3.0, 0)[1] * 50)
    # Before the votes have a first tree there is no result, so it is tried later and later.
    for reports in (2**power for power in count()):
        seen = count(1)
        with pytest.raises(KeyboardInterrupt) as caught:
            mqtc.cluster(genes, progress=interrupting(lambda _, n=reports, s=seen: next(s) == n))
        if isinstance(caught.value, mqtc.Interrupted):
            break
    result = caught.value.result
    if result.quartet_share is None:
        assert "S(T) is unknown" in str(result) and "by votes" in str(result)
    else:
        true_share = -mqtc.cost(result.tree, genes) / genes.resolved_quartets
        assert result.quartet_share == pytest.approx(true_share)
