"""Species trees from gene trees: their costs, the search, and what is said of edges."""

import json
import pickle
import random
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations
from math import comb, log

import dendropy
import mqtc
import numpy as np
import pytest
import simulate
from helpers import ROOT, by_definition, random_tree, run
from mqtc import QuartetCosts
from scipy.special import beta, betaincc

EXAMPLE = ROOT / "examples" / "genes.tre"


def untidy_genes(names, count, seed):
    """With missing taxa, polytomies, roots of any degree, and nodes of one child."""
    generator, trees = random.Random(seed), []
    for number in range(count):
        parts = generator.sample(names, generator.randint(2, len(names)) if number else len(names))
        while len(parts) > 1:
            generator.shuffle(parts)
            size = min(generator.choice([1, 2, 2, 2, 2, 3, 5] if number else [2]), len(parts))
            parts.append(f"({','.join(parts.pop() for _ in range(size))})")
        trees.append(parts[0] + ";")
    return trees


def listed(trees, species=str):
    """The count of each topology on four species, from DendroPy's clades."""
    counts = Counter()
    for text in trees:
        nodes = dendropy.Tree.get(data=text, schema="newick").nodes()
        clades = [{leaf.taxon.label for leaf in node.leaf_iter()} for node in nodes]
        for four in combinations(sorted(clades[0]), 4):
            pair = next((c & set(four) for c in clades if len(c & set(four)) == 2), None)
            if pair and len(set(map(species, four))) == 4:
                counts[topology(*map(species, [*pair, *set(four) - pair]))] += 1
    return counts


def topology(u, v, w, x):
    return frozenset([frozenset([u, v]), frozenset([w, x])])


def cost_of(counts):
    return lambda *four: -counts[topology(*map(str, four))]


@pytest.mark.parametrize("seed", range(30))
def test_costs_scores_and_optima_are_those_of_the_listed_quartets(seed):
    names = [str(leaf) for leaf in range(4 + seed % 8)]
    trees = untidy_genes(names, 2 + 3 * seed, seed)
    genes, counts = QuartetCosts.from_trees(trees), listed(trees)
    assert genes.resolved_quartets == counts.total()
    tree = random_tree(len(names), seed)
    cost, score = by_definition(tree, cost_of(counts), names)
    assert (mqtc.cost(tree, genes), mqtc.score(tree, genes)) == (cost, pytest.approx(score))
    best = mqtc.solve(QuartetCosts.from_function(cost_of(counts), names), method="exact")
    exact = mqtc.solve(genes, method="exact")
    assert exact.cost == mqtc.solve(genes, stop="patience").cost == pytest.approx(best.cost)
    assert exact.quartet_share == -exact.cost / counts.total() and exact.optimal
    fit = by_definition(exact.tree, cost_of(counts), names, holding=0)[1]
    assert exact.leaf_fit["0"] == pytest.approx(fit)


@pytest.mark.parametrize("seed", range(10))
def test_individuals_count_only_in_quartets_of_four_species(seed):
    names = [str(number) for number in range(6)]
    table = {name + own: name for name in names for own in "abc"[: 1 + (int(name) + seed) % 3]}
    trees = untidy_genes(list(table), 12, seed)
    genes, counts = QuartetCosts.from_trees(trees, species=table), listed(trees, table.get)
    result = mqtc.solve(genes)
    assert genes.resolved_quartets == counts.total() and sorted(genes.labels) == names
    cost, score = by_definition(result.tree, cost_of(counts), names)
    assert (result.cost, result.score) == (cost, pytest.approx(score))


def shared_quartets(one, other):
    """Each is met at two nodes of both trees, whose three sides meet in a table of 3 by 3."""

    def sides(tree):
        shape = tree._shape.unrooted()
        below = shape.sums(list(np.eye(len(tree))[[int(label) for label in tree.labels]]))
        children = (
            [below[child] for child in shape.children[node][:2]] for node in shape.internal_nodes
        )
        return np.array([[a, b, 1 - a - b] for a, b in children])

    met = np.einsum("fal,gbl->abfg", sides(one), sides(other), optimize=True).astype(np.int64)
    total = 0
    for a in range(3):
        for b in range(3):
            rest = np.delete(np.delete(met, a, 0), b, 1)
            apart = rest[0, 0] * rest[1, 1] + rest[0, 1] * rest[1, 0]
            total += int((met[a, b] * (met[a, b] - 1) // 2 * apart).sum())
    return total // 2


@pytest.mark.parametrize("count", [600, 900])
def test_counts_are_exact_on_both_sides_of_31_bits(count):
    quarters = [
        random_tree(count // 4, seed).rooted().to_newick(lengths=False) for seed in range(4)
    ]
    spread = str.maketrans({mark: f" {mark} " for mark in "(),;"})
    a, b, c, d = (
        "".join(str(4 * int(w) + i) if w.isdigit() else w for w in text.translate(spread).split())
        for i, text in enumerate(quarters)
    )
    even = mqtc.Tree.from_newick(f"(({a},{b}),({c},{d}));".replace(";", ""))
    other = random_tree(count)
    expected = comb(count, 4) + shared_quartets(even, other)
    assert mqtc.cost(even, QuartetCosts.from_trees([even, other])) == -expected


@pytest.fixture(scope="module")
def hard():
    return QuartetCosts.from_trees(simulate.gene_trees(30, 20, 0.5, 0, 0.3)[1])


def test_one_seed_gives_one_tree_on_any_number_of_threads(hard):
    first, *others = (mqtc.solve(hard, seed=3, threads=count) for count in (1, 2, 5))
    for other in others:
        assert other.tree.to_newick(support=True) == first.tree.to_newick(support=True)
        assert (other.score, other.trees_examined) == (first.score, first.trees_examined)


def test_starts_executors_and_the_papers_searches_work_as_ever(hard):
    best = mqtc.solve(hard)
    with ThreadPoolExecutor(2) as executor:
        assert mqtc.solve(pickle.loads(pickle.dumps(hard)), executor=executor).cost == best.cost
    assert mqtc.solve(hard, start=best.tree, time_limit=0).cost == best.cost
    assert mqtc.solve(hard, start="((t0,t1),(t2,t3),t4);").cost == best.cost
    for method in ("hillclimb", "metropolis"):
        walked = mqtc.solve(hard, method=method, stop="patience", patience=200)
        assert best.cost <= walked.cost == mqtc.cost(walked.tree, hard) < walked.history[0].cost


def test_a_sampled_score_is_within_its_error():
    genes = QuartetCosts.from_trees(simulate.gene_trees(100, 64, 3.0, 0, 0.2)[1])
    result = mqtc.solve(genes)
    assert 0 < result.score_error <= 1e-4
    assert abs(result.score - mqtc.score(result.tree, genes, exact=True)) < 4 * result.score_error


def test_an_edge_has_its_support_length_and_posterior():
    votes = {"((a,b),(c,d));": 11, "((a,c),(b,d));": 7, "(a,d,(b,c));": 2}
    genes = QuartetCosts.from_trees(Counter(votes).elements())
    plain, asked = mqtc.solve(genes), mqtc.solve(genes, posterior=True)
    assert plain.tree.support == {frozenset("ab"): pytest.approx(11 / 20)}
    [edge] = dendropy.Tree.get(data=str(plain.tree), schema="newick").internal_edges(True)
    assert edge.length == pytest.approx(-log(1.5 * (1 - 11 / 21)))
    odds = [2**n * beta(n + 1, 21 - n) * betaincc(n + 1, 21 - n, 1 / 3) for n in votes.values()]
    assert asked.tree.support[frozenset("ab")] == pytest.approx(odds[0] / sum(odds), abs=1e-5)
    assert "posterior" in asked.to_html() and "posterior" not in plain.to_html()
    with pytest.raises(mqtc.InputError, match="need gene trees"):
        mqtc.solve(np.ones((4, 4)) - np.eye(4), posterior=True)


def test_edges_without_an_informative_gene_get_a_warning():
    genes = QuartetCosts.from_trees(["((a,b),(c,d));", "((d,e),(f,g));"])
    with pytest.warns(mqtc.InputWarning, match="no gene tree bears on [1-4] of the 4 inner"):
        assert mqtc.solve(genes).quartet_share == 1


def test_the_example_gives_the_tree_that_it_was_simulated_on(tmp_path):
    found, truth = tmp_path / "result.json", EXAMPLE.with_name("genes.species.nwk")
    assert "a share of 0." in run("solve", EXAMPLE, "--posterior", "-o", found).stderr
    result = mqtc.read_result(found)
    assert result.tree == mqtc.read_tree(truth) and result.posterior
    scored = json.loads(run("score", EXAMPLE, truth, "--json").stdout)
    assert (scored["cost"], scored["quartet_share"]) == (result.cost, result.quartet_share)


@pytest.mark.parametrize(
    "name",
    [
        "bees31",
        "mammals37",
        "plants103",
        "msc200",
        pytest.param("plants1178", marks=pytest.mark.slow),
    ],
)
def test_defaults_reach_the_best_known_score(data, name):
    known = json.loads((data / "gene-trees" / "best-known.json").read_text())[name]
    assert -mqtc.solve(data / "gene-trees" / f"{name}.tre").cost == known["best_score"]


def test_edges_of_the_mammals_are_as_astral_reports_them(data):
    path, apes = data / "gene-trees" / "mammals37.tre", frozenset(["Human", "Chimpanzee"])
    tree = mqtc.solve(path).tree
    assert tree.support[apes] == pytest.approx(0.651221, abs=1e-6)
    outside = dendropy.Tree.get(data=str(tree), schema="newick", rooting="force-rooted")
    assert outside.mrca(taxon_labels=apes).edge_length == pytest.approx(0.643468, abs=1e-6)
