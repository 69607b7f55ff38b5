import pickle
import random
from itertools import combinations

import mqtc
import numpy as np
import pytest
from helpers import all_trees, by_definition, embedded, points, random_tree, run
from mqtc import QuartetCosts


def random_costs(count, seed):
    return np.random.default_rng(seed).random((count,) * 4)


@pytest.mark.parametrize("epsilon", [0.5, 0.1, 0.001])
def test_the_papers_example_of_five_objects(epsilon):
    free = ["uwxv", "uxvw", "xyuv", "wyuv", "uywx", "vywx"]
    costs = {tuple("uvwx"): 1 - epsilon} | {tuple(topology): 0 for topology in free}
    result = mqtc.solve(QuartetCosts.from_costs(costs, default=1))
    assert (result.score, result.cost) == pytest.approx((4 / (5 - epsilon), 1 - epsilon))


def test_each_way_of_giving_costs_agrees_with_the_definition():
    array, tree = random_costs(8, 0), random_tree(8)
    labels = [str(leaf) for leaf in range(8)]
    rows = [[(a, b, c, d), (a, c, b, d), (a, d, b, c)] for a, b, c, d in combinations(range(8), 4)]
    expected = by_definition(tree, lambda *topology: array[topology], labels)
    for costs in (
        QuartetCosts(array),
        QuartetCosts([[array[topology] for topology in row] for row in rows]),
        QuartetCosts.from_function(lambda *topology: array[topology], 8),
        QuartetCosts.from_costs({t[::-1]: array[t] for row in rows for t in row}, default=7),
        QuartetCosts.from_weights([((t[:2], t[2:]), -array[t]) for row in rows for t in row]),
        pickle.loads(pickle.dumps(QuartetCosts(array))),
    ):
        assert (mqtc.cost(tree, costs), mqtc.score(tree, costs)) == pytest.approx(expected)


@pytest.mark.parametrize("method", ["auto", "metropolis", "hillclimb", "exact"])
def test_costs_from_a_matrix_solve_as_the_matrix_does(method):
    values = points(12)
    result = mqtc.solve(QuartetCosts.from_matrix(values), method=method)
    assert result.score == pytest.approx(mqtc.score(result.tree, values), abs=1e-12)
    assert result.score == pytest.approx(mqtc.solve(values).score, abs=1e-12)


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"stop": "agreement"}, "agreement"),
        ({"stop": "patience", "patience": 50}, "patience"),
        ({"stop": "never", "time_limit": 0.1}, "time_limit"),
        ({"target": 0.5}, "target"),
    ],
)
def test_each_rule_ends_a_search_on_quartets(options, reason):
    assert mqtc.solve(QuartetCosts.from_matrix(points(14)), **options).stopped_by == reason


@pytest.mark.parametrize("count", [5, 7, 8])
def test_exact_finds_the_best_of_all_trees(count):
    costs = QuartetCosts(random_costs(count, count))
    least = min(mqtc.cost(tree, costs) for tree in all_trees(count))
    assert mqtc.solve(costs, method="exact").cost == pytest.approx(least)


def test_some_quartets_with_wrong_ones_among_them_give_the_tree():
    truth, generator = random_tree(22), random.Random(0)
    quartets = generator.sample(list(embedded(truth, [str(leaf) for leaf in range(22)])), 3000)
    costs = QuartetCosts.from_weights([quartet[generator.random() < 0.1] for quartet in quartets])
    result = mqtc.solve(costs)
    assert result.tree == truth
    assert min(result.tree.support.values()) > 0.5 and min(result.leaf_fit.values()) > 0.8


@pytest.mark.parametrize(
    "text",
    [
        "((A,B),(C,D)); 2\n((A,C),(B,D)); 2.5\n((D,C),(B,A));\n",
        "Counts\r\n( (A, B), (C, D) );\t3\r\n\r\n# rare\r\n((A:1,C:1):2,(B,D));2,5\r\n",
        "A,B|C,D:2\nA,C|B,D:2.5\nD,C|B,A\n",
        "A,B|C,D:3e0 A,C|B,D:2.5",
    ],
)
def test_both_dialects_are_recognised_and_repeats_add_up(file, text):
    result = mqtc.solve(file(text))
    assert (result.cost, result.tree.splits()) == (-3, {frozenset("AB")})
    assert mqtc.read_quartets(file(text)).labels == tuple("ABCD")


def test_the_commands_recognise_quartets(file):
    path = file("A,B|C,D:3\nA,C|B,D:1\nA,B|C,E\n")
    assert run("score", path, "-", input=run("solve", path).stdout).stdout == "1.000000000\n"


@pytest.mark.parametrize(
    ("good", "bad", "cause"),
    [
        ("((A,B),(C,D)); 1", "((A,B),(C)); 1", "not a quartet"),
        ("((A,B),(C,D)); 1", "((A,B),(A,D)); 1", "'A' is repeated"),
        ("((A,B),(C,D)); 1", "((A,B),(C,D)); nan", "not a finite number"),
        ("A,B|C,D:1", "A,B,C|D:1", "not a quartet"),
        ("A,B|C,D:1", "A,B,C,D:1", "not a quartet"),
        ("A,B|C,D:1", "A,B|C,D:inf", "not a finite number"),
        ("A,B|C,D:1", "A,B|C,D:many", "not a finite number"),
    ],
)
def test_a_bad_quartet_is_named_by_its_line(file, good, bad, cause):
    for text, line in ((f"{good}\n\n{bad}\n", 3), (f"{bad}\n{good}\n", 1)):
        with pytest.raises(mqtc.InputError, match=f"line {line}: .*{cause}"):
            mqtc.solve(file(text))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: QuartetCosts(np.zeros((4, 3))), "shape"),
        (lambda: QuartetCosts([[0, np.nan, 0]], "abcd"), r"a,c\|b,d"),
        (lambda: QuartetCosts.from_weights([("a", "b", "c")]), "quartet 1"),
        (lambda: QuartetCosts.from_weights([tuple("abcz")], "abcd"), "'z'"),
        (lambda: QuartetCosts.from_weights([]), "no quartets"),
        (lambda: QuartetCosts.from_function(max, 5000), "from_weights"),
    ],
)
def test_bad_costs_are_explained(make, message):
    with pytest.raises(mqtc.InputError, match=message):
        make()
