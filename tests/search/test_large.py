"""Matrices large enough for regions, buckets, and rows that are centred as they are read."""

import mqtc
import numpy as np
import pytest
from helpers import points
from simulate import sequence_distances


@pytest.mark.parametrize("weighting", ["uniform", "near"])
@pytest.mark.parametrize("count", [420, pytest.param(3100, marks=pytest.mark.slow)])
def test_one_seed_gives_one_exact_local_optimum_on_any_threads(count, weighting):
    values = points(count, dimensions=3)
    one, other = (mqtc.solve(values, weighting=weighting, threads=threads) for threads in (1, 3))
    assert (str(one.tree), one.cost, one.score) == (str(other.tree), other.cost, other.score)
    assert one.cost == pytest.approx(mqtc.cost(one.tree, values, weighting=weighting), rel=1e-12)
    again = mqtc.solve(values, weighting=weighting, start=one.tree, target=0)
    assert again.history[0].cost == pytest.approx(one.cost, rel=1e-13)


def test_no_time_at_all_gives_a_sensible_tree_and_a_warning():
    matrix = sequence_distances(600, 0.25, 0)[1]
    with pytest.warns(mqtc.InputWarning, match="before its first descent had finished"):
        hasty = mqtc.solve(matrix, time_limit=0)
    assert 0.85 < hasty.score < mqtc.solve(matrix, time_limit=200).score


def test_the_near_weighting_does_not_depend_on_the_order_of_objects():
    values, order = points(500), np.random.default_rng(0).permutation(500)
    tree, shuffled = mqtc.nj(values), mqtc.DistanceMatrix(values[np.ix_(order, order)], order)
    costs = [mqtc.cost(tree, matrix, weighting="near") for matrix in (values, shuffled)]
    assert costs[0] == pytest.approx(costs[1], rel=1e-9)


@pytest.mark.slow
def test_first_descents_that_were_cut_short_do_not_pass_for_a_finished_search():
    with pytest.warns(mqtc.InputWarning, match="before its first descent had finished"):
        assert mqtc.solve(points(8000), time_limit=4).stopped_by == "time_limit"
