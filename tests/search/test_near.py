"""The near weighting. The Rust tests hold its costs to a sum over quartets."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import mqtc
import numpy as np
import pytest
from helpers import MAMMALS, path_lengths, points, random_tree, run, uniform
from simulate import sequence_distances

NEAR = {"weighting": "near"}


@pytest.mark.parametrize("count", [4, 5, 12, 60, 320])
def test_additive_distances_give_their_tree_and_lengths(count):
    values = path_lengths(truth := random_tree(count))
    result = mqtc.solve(values, **NEAR)
    assert result.tree == truth and result.score == 1
    assert np.allclose(path_lengths(result.tree), values)


@pytest.mark.parametrize("spread", [0, 1e-3])
@pytest.mark.parametrize("alone", [0, 4])
def test_tight_groups_far_apart_are_still_joined_rightly(spread, alone):
    truth = random_tree(12)
    kinds = np.repeat(range(12), [1] * alone + [15] * (12 - alone))
    values = path_lengths(truth)[np.ix_(kinds, kinds)] + spread * path_lengths(
        random_tree(len(kinds))
    )
    splits = mqtc.solve(values, **NEAR).tree.splits()
    for side in truth.splits():
        is_in = np.isin(kinds, list(map(int, side)))
        assert {frozenset(map(str, np.flatnonzero(mask))) for mask in (is_in, ~is_in)} & splits


def test_scaling_shifting_and_a_far_outlier_change_nothing():
    values = points(40)
    result, far = mqtc.solve(values, **NEAR), np.arange(40) == 7
    for changed in (
        values * 1e-200,
        values * 1e200,
        values + 50,
        values + 1e6 * (far ^ far[:, None]),
    ):
        np.fill_diagonal(changed, 0)
        other = mqtc.solve(changed, **NEAR)
        assert other.tree == result.tree
        assert (other.score, other.cost) == pytest.approx((result.score, result.cost))


def test_a_constant_matrix_fits_every_tree():
    assert mqtc.solve(1 - np.eye(20), **NEAR).score == 1


def test_every_way_of_searching_reaches_the_proved_optimum():
    values = uniform(14, 3)
    best = mqtc.solve(values, method="exact", **NEAR)
    assert best.optimal and best.score == pytest.approx(mqtc.score(best.tree, values, **NEAR))
    assert best.cost == pytest.approx(mqtc.cost(best.tree, values, **NEAR)) and best.cost < 0
    with ThreadPoolExecutor(2) as pool:
        for options in ({}, {"method": "metropolis"}, {"method": "hillclimb"}, {"executor": pool}):
            found = mqtc.solve(values, target=best.score - 1e-9, stop="never", **options, **NEAR)
            assert found.tree == best.tree


@pytest.mark.parametrize("count", [30, 90])
def test_leaf_fits_average_to_about_the_score(count):
    result = mqtc.solve(points(count), **NEAR)
    assert np.mean(list(result.leaf_fit.values())) == pytest.approx(result.score, abs=3e-3)


@pytest.mark.parametrize("depth", [0.25, 0.6])
def test_it_finds_more_true_splits_than_neighbour_joining(depth):
    gained = 0
    for truth, matrix in (sequence_distances(100, depth, seed) for seed in range(20)):
        gained += truth.distance(mqtc.nj(matrix)) - truth.distance(mqtc.solve(matrix, **NEAR).tree)
    assert gained / (20 * 2 * 97) > 0.015


def test_a_result_says_which_weighting_it_used(tmp_path):
    path = tmp_path / "result.json"
    ended = run("solve", MAMMALS, "--weighting", "near", "-o", path)
    result = mqtc.read_result(path)
    assert "near weighting" in ended.stderr and result.weighting == "near"
    assert pickle.loads(pickle.dumps(result)).weighting == "near"
    assert mqtc.solve(MAMMALS).weighting == "uniform"
    scored = run("score", MAMMALS, path, "--weighting", "near")
    assert float(scored.stdout) == pytest.approx(result.score)


def test_a_weighting_that_cannot_be_used_is_explained():
    with pytest.raises(mqtc.InputError, match="choose from uniform, near"):
        mqtc.solve(MAMMALS, weighting="far")
    with pytest.raises(mqtc.InputError, match="needs distances"):
        mqtc.solve(mqtc.QuartetCosts.from_matrix(uniform(5)), **NEAR)
