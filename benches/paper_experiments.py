"""Repeats the experiments of the paper. docs/experiments.md sets the figures beside its own."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from math import inf
from statistics import mean, median

import mqtc
import numpy as np
from common import REACHED, duration, reference, table
from random_trees import random_tree

METHODS = ("auto", "metropolis", "hillclimb")
BASELINES = ("nj", "bionj", "upgma")


def histogram(title: str, edges: Sequence[float], series: dict[str, Iterable[float]]) -> None:
    bins = [
        f"{low:,} to {high:,}" if high < inf else f"{low:,} or more"
        for low, high in pairwise(edges)
    ]
    rows = ([name, *np.histogram(list(values), edges)[0]] for name, values in series.items())
    table(" | ".join([title, *bins]), rows)


def artificial_trees() -> None:
    generator = np.random.default_rng(0)
    cases = [random_tree(32, generator, unit_lengths=True) for _ in range(100)]
    matrices = [(paths + 1) / 32 * (1 - np.eye(32)) for _, paths in cases]

    def rows() -> Iterator[list[object]]:
        for method in METHODS[:2]:
            results = [mqtc.solve(matrix, method=method) for matrix in matrices]
            rebuilt = sum(
                r.tree == tree and r.optimal for r, (tree, _) in zip(results, cases, strict=True)
            )
            yield [f"`{method}`", rebuilt, duration(median(result.seconds for result in results))]

    table("100 artificial trees | rebuilt, with S(T) = 1 | time", rows())


def natural_subsets() -> None:
    generator, values = np.random.default_rng(0), reference("mito59").matrix.values
    subsets = (generator.choice(len(values), 32, replace=False) for _ in range(100))
    tables = [mqtc.compare(values[np.ix_(rows, rows)]) for rows in subsets]
    gains = {
        name: np.array([rows[name].gain_db for rows in tables]) for name in ("mqtc", *BASELINES)
    }
    table(
        "100 subsets | mean S(T) | mqtc above | equal | below | mean gain",
        (
            [
                name,
                f"{mean(rows[name].score for rows in tables):.5f}",
                sum(g > 0),
                sum(g == 0),
                sum(g < 0),
                f"{g.mean():.2f} dB",
            ]
            for name, g in gains.items()
        ),
    )
    histogram("gain in dB", [0, 0.25, 0.5, 1, 2, 4, inf], {name: gains[name] for name in BASELINES})


def ten_mammals() -> None:
    matrix, best, *_ = reference("mammals10")
    runs = {
        m: [mqtc.solve(matrix, method=m, seed=seed) for seed in range(1000)] for m in METHODS[1:]
    }
    counts = {
        f"`{m}`": [result.trees_examined for result in results] for m, results in runs.items()
    }
    table(
        "1,000 runs | optimal | trees examined, median | most",
        (
            [
                name,
                sum(r.score >= best - REACHED for r in results),
                f"{median(trees):,.0f}",
                f"{max(trees):,}",
            ]
            for (name, trees), results in zip(counts.items(), runs.values(), strict=True)
        ),
    )
    histogram("trees examined", [0, 1000, 2000, 4000, 8000, 12000, inf], counts)
    accepted = sum((Counter(result.accepted_mutations) for result in runs["hillclimb"]), Counter())
    rejected = sum((Counter(result.rejected_mutations) for result in runs["hillclimb"]), Counter())
    lengths = {"accepted": accepted.elements(), "rejected": rejected.elements()}
    histogram("`hillclimb`, length of mutation", [1, 2, 4, 8, 16, inf], lengths)


def noisy_trees(leaves: int = 32, trials: int = 200) -> None:
    def rows() -> Iterator[list[object]]:
        for noise in (0.02, 0.05, 0.1, 0.15, 0.25):
            generator, shares = np.random.default_rng(0), []
            for _ in range(trials):
                truth, paths = random_tree(leaves, generator, unit_lengths=False)
                errors = np.triu(generator.normal(0, noise, paths.shape), 1)
                found = mqtc.compare(paths * np.exp(errors + errors.T))[:3]
                shares.append([1 - row.tree.distance(truth) / (2 * leaves - 6) for row in found])
            ours, nj, _ = np.transpose(shares)
            difference = (
                f"{100 * (ours - nj).mean():+.1f} ± {100 * (ours - nj).std() / trials**0.5:.1f}"
            )
            yield [
                f"{noise:.0%}",
                *(f"{share:.1%}" for share in np.mean(shares, axis=0)),
                difference,
            ]

    table("noise | mqtc | nj | bionj | mqtc − nj, in points", rows())


if __name__ == "__main__":
    artificial_trees()
    natural_subsets()
    ten_mammals()
    noisy_trees()
