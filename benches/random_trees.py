"""Random trees with known answers."""

from __future__ import annotations

import mqtc
import numpy as np


def random_tree(
    count: int, generator: np.random.Generator, *, unit_lengths: bool
) -> tuple[mqtc.Tree, np.ndarray]:
    """A tree drawn uniformly from all on the labels "0", "1", …, and the paths between its leaves.

    That is the distribution which many random mutations of any one tree tend to.
    """
    # Leaf 0 is attached above all the others. Each new leaf splits the edge above a random node.
    children: dict[int, list[int]] = {0: [1]}
    slots = [(0, 0)]
    for leaf in range(2, count):
        parent, side = slots[generator.integers(len(slots))]
        internal = count + leaf
        children[internal], children[parent][side] = [children[parent][side], leaf], internal
        slots += (internal, 0), (internal, 1)

    order = list(children[0])
    for node in order:
        order += children.get(node, [])
    paths = np.zeros((count, count))
    texts, below = {}, {}
    for node in reversed(order):
        parts = children.get(node)
        texts[node] = f"({texts[parts[0]]},{texts[parts[1]]})" if parts else str(node)
        below[node] = below[parts[0]] | below[parts[1]] if parts else np.arange(count) == node
        paths += (1 if unit_lengths else generator.exponential()) * (
            below[node][:, None] != below[node]
        )
    return mqtc.Tree.from_newick(f"(0,{texts[order[0]]});"), paths
