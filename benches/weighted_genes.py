"""Species trees from estimated gene trees and families, beside programs built elsewhere."""

from __future__ import annotations

import json
import lzma
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import mqtc
import simulate
from common import command, data, duration, missed, table

# On one thread, and told that the support is aBayes. Each is followed by the genes' file.
_PEERS = {
    "wastral": ("-B", "-t", "1"),
    "tree-qmc": ("--hybrid", "-B", "-i"),
    "astral-pro3": ("-t", "1"),
}


def _sets(source: str) -> list[tuple[Path, set[frozenset[str]]]]:
    folder = data() / "estimated-genes"
    entries = json.loads((folder / "index.json").read_text())["sets"]
    chosen = (own for own in entries if own["source"] == source)
    return [
        (folder / own["file"], set(mqtc.read_tree(folder / own["true"]).splits())) for own in chosen
    ]


def _run(method: str, path: Path, paralogs: bool) -> mqtc.Tree:
    if method in ("cluster", "solve"):
        return getattr(mqtc, method)(
            mqtc.QuartetCosts.from_trees(path, paralogs=paralogs), threads=1
        ).tree
    if not shutil.which(method):
        raise SystemExit(f"this section needs the program {method}")
    with TemporaryDirectory() as folder:
        Path(folder, "genes").write_bytes(lzma.decompress(path.read_bytes()))
        arguments = [method, "-o", "tree", *_PEERS[method], "genes"]
        subprocess.run(arguments, cwd=folder, capture_output=True, check=True)
        return mqtc.Tree.from_newick(re.sub(r":[^,();]*", "", Path(folder, "tree").read_text()))


def _rows(sets: list, methods: tuple[str, ...], paralogs: bool = False) -> Iterator[list[object]]:
    for method in methods:
        began = sum(os.times()[:4])
        lost = [missed(splits, _run(method, path, paralogs)) for path, splits in sets]
        yield [f"`{method}`", sum(lost), duration((sum(os.times()[:4]) - began) / len(sets))]


def estimated_genes() -> None:
    table("60 sets | splits missed | CPU time a set", _rows(_sets("s100"), ("cluster", "solve")))


def _ten_sets() -> list[tuple[Path, set[frozenset[str]]]]:
    """One set of every second species tree, with the three kinds of missing taxa in turn."""
    sets = _sets("s100")
    return [sets[6 * place + place % 3] for place in range(10)]


def weighted_peers() -> None:
    table("ten sets | splits missed | CPU time a set", _rows(_ten_sets(), ("cluster", "tree-qmc")))


def wastral(pair: int) -> None:
    """It needs minutes for each of the ten sets, so a section takes two of them."""
    rows = _rows(_ten_sets()[2 * pair - 2 : 2 * pair], ("cluster", "wastral"))
    table(f"sets {2 * pair - 1} and {2 * pair} | splits missed | CPU time a set", rows)


def families() -> None:
    rows = _rows(_sets("families"), ("cluster", "astral-pro3"), paralogs=True)
    table("five sets of families | splits missed | CPU time a set", rows)


def many_genes() -> None:
    truth, trees = simulate.gene_trees(1000, 1000, 20.0, 0)
    with TemporaryDirectory() as folder:
        Path(folder, "genes").write_text("\n".join(trees))
        run = command([sys.executable, "-m", "mqtc", "cluster", Path(folder, "genes")])
    lost = missed(truth.splits(), mqtc.Tree.from_newick(run.output))
    row = ["1,000 × 1,000", lost, duration(run.seconds), f"{run.megabytes:.0f} MB"]
    table("taxa × genes | splits missed | time | memory", [row])
