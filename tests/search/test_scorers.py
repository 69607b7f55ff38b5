"""The paper's O(n³) scorer, beside the fast one and the definition."""

import json

import mqtc
import numpy as np
import pytest
from helpers import MAMMALS, ROOT, by_definition, pair_costs, points, random_tree, run, uniform


@pytest.mark.parametrize("count", [4, 5, 9, 14])
@pytest.mark.parametrize("make", [uniform, points, lambda count: 1 - np.eye(count)])
def test_the_papers_scorer_follows_the_definition(make, count):
    values, tree = make(count), random_tree(count, count)
    cost, score = by_definition(tree, pair_costs(values), list(map(str, range(count))))
    assert mqtc.cost(tree, values, scorer="paper") == pytest.approx(cost)
    assert mqtc.score(tree, values, scorer="paper") == pytest.approx(score)


def test_it_agrees_with_the_fast_one_on_any_number_of_threads():
    values, tree = points(300), random_tree(300)
    [cost] = {mqtc.cost(tree, values, scorer="paper", threads=threads) for threads in (1, 3)}
    assert cost == pytest.approx(mqtc.cost(tree, values), rel=1e-12)


@pytest.mark.parametrize("call", [mqtc.cost, mqtc.score])
def test_it_takes_only_the_papers_costs(call):
    genes = ROOT / "examples" / "genes.tre"
    with pytest.raises(mqtc.InputError, match="needs distances and the uniform weighting"):
        call(random_tree(6), points(6), scorer="paper", weighting="near")
    with pytest.raises(mqtc.InputError, match="needs distances"):
        call(genes.with_name("genes.species.nwk"), genes, scorer="paper")
    with pytest.raises(mqtc.InputError, match="choose from fast, paper"):
        call(random_tree(6), points(6), scorer="slow")


def test_the_command_takes_it(file):
    tree = mqtc.nj(MAMMALS)
    ended = run("score", MAMMALS, file(str(tree)), "--scorer", "paper", "--json")
    assert json.loads(ended.stdout)["cost"] == mqtc.cost(tree, MAMMALS, scorer="paper")
