"""Trees of alignments beside FastTree's and VeryFastTree's, and how good their local support is."""

from __future__ import annotations

import gzip
import json
import subprocess
import time
from pathlib import Path

import mqtc
import numpy as np
from common import cpu_time_of_children, data, duration, missed, table

FASTTREES = {"FastTree": [], "VeryFastTree": ["-threads", "1"]}


def fasttree(program: str, text: bytes, *flags: str) -> tuple[float, mqtc.Tree]:
    """The CPU time of either program on one thread, and its tree."""
    began, arguments = cpu_time_of_children(), [program, *FASTTREES[program], *flags]
    ended = subprocess.run(arguments, input=text, capture_output=True, check=True)
    return cpu_time_of_children() - began, mqtc.Tree.from_newick(ended.stdout.decode())


def _ours(path: Path, refine: bool) -> tuple[float, mqtc.Tree]:
    began = time.process_time()
    tree = mqtc.cluster(path, refine=refine).tree
    return time.process_time() - began, tree


def alignments() -> None:
    folder = data() / "alignments"
    sets = json.loads((folder / "index.json").read_text())["sets"]

    def run(method: str, own: dict) -> tuple[float, mqtc.Tree]:
        path = folder / f"{own['name']}.fa.gz"
        if method not in FASTTREES:
            return _ours(path, refine=method == "`cluster`")
        flags = ("-nt", "-gtr") if own["type"] == "dna" else ("-lg",)
        return fasttree(method, gzip.decompress(path.read_bytes()), *flags)

    def row(method: str) -> list[object]:
        count, total, edges = 0, 0.0, []
        for own in sets:
            true = mqtc.read_tree(folder / f"{own['name']}.nwk").splits()
            seconds, tree = run(method, own)
            count, total = count + missed(true, tree), total + seconds
            edges += [(p, side in true) for side, p in tree.support.items() if own["simulated"]]
        support, is_true = np.array(edges).T
        brier, sure = np.mean((support - is_true) ** 2), is_true[support >= 0.95]
        return [method, count, duration(total), f"{brier:.3f}", f"{sure.mean():.1%} of {len(sure)}"]

    heading = " | splits missed | CPU time | Brier score | true, of the edges at 0.95 or more"
    table(heading, map(row, (*FASTTREES, "`--no-refine`", "`cluster`")))
