"""Listed quartets with wrong ones among them."""

from __future__ import annotations

from collections.abc import Iterator

import mqtc
import numpy as np
from common import PeakMemory, duration, table, timed
from random_trees import random_tree

_TOPOLOGIES = np.array([(0, 1, 2, 3), (0, 2, 1, 3), (0, 3, 1, 2)])


def quartets(objects: int = 200, count: int = 200_000) -> None:
    def rows() -> Iterator[list[object]]:
        for seed in range(3):
            generator = np.random.default_rng(seed)
            truth, paths = random_tree(objects, generator, unit_lengths=True)
            fours = np.array([generator.choice(objects, 4, replace=False) for _ in range(count)])
            u, v, w, x = np.moveaxis(fours[:, _TOPOLOGIES], 2, 0)
            choices = (paths[u, v] + paths[w, x]).argmin(axis=1)
            choices[: count // 10] += generator.integers(1, 3, count // 10)
            listed = np.take_along_axis(fours, _TOPOLOGIES[choices % 3], axis=1).tolist()
            costs = mqtc.QuartetCosts.from_weights(listed)
            memory = PeakMemory()
            seconds, result = timed(mqtc.solve, costs, seed=seed)
            weights = f"{-result.cost:,.0f}", f"{-mqtc.cost(truth, costs):,.0f}"
            yield [
                seed,
                duration(seconds),
                f"{memory.rise():.0f} MB",
                *weights,
                result.tree.distance(truth),
            ]

    table("seed | time | peak memory | weight | known tree's weight | RF distance", rows())
