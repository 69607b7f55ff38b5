"""Whether the bootstrap can be trusted: on simulations, and beside IQ-TREE's on real data."""

from __future__ import annotations

import subprocess
import time
from collections.abc import Iterable
from pathlib import Path
from tempfile import TemporaryDirectory

import mqtc
import numpy as np
from common import cpu_time_of_children, data, duration, table
from simulate import alignment, loci, outbreak, star

SUPERMATRICES = ("Broughton_2013", "Fong_2012", "Lartillot_2012")


def _share_true(
    name: str, cases: Iterable[tuple[mqtc.Tree, object]], **options: str
) -> list[object]:
    edges = []
    for truth, given in cases:
        true = truth.splits()
        support = mqtc.cluster(given, bootstrap=100, **options).tree.support
        edges += [(share, side in true) for side, share in support.items()]
    shares, is_true = np.array(edges).T
    sure = (is_true[shares >= least] for least in (0.95, 0.7))
    return [name, len(edges), *(f"{own.mean():.1%} of {len(own):,}" for own in sure)]


def calibration() -> None:
    def alignments() -> Iterable[tuple[mqtc.Tree, object]]:
        return (alignment(100, depth, seed, 600) for depth in (0.05, 0.3, 1) for seed in range(4))

    def studies(genes: int) -> Iterable[tuple[mqtc.Tree, object]]:
        return (
            loci(40, genes, 400, height, seed, 0.1) for height in (1, 4, 20) for seed in range(6)
        )

    with TemporaryDirectory() as folder:
        path = Path(folder, "outbreak.fasta")
        rows = (
            _share_true(name, cases, **options)
            for name, cases, options in (
                ("alignments", alignments(), {}),
                ("outbreaks", ((outbreak(path, 300, seed), path) for seed in range(4)), {}),
                ("50 loci", studies(50), {"loci": "trees"}),
                ("10 loci", studies(10), {"loci": "trees"}),
                ("5 loci, concatenated", studies(5), {"loci": "concatenated"}),
            )
        )
        table(" | edges | true, of those at 0.95 or more | at 0.7 or more", rows)

    def of_stars(depth: float) -> list[object]:
        stars = (star(100, depth, seed, 1500) for seed in range(5))
        edges = [edge for own in stars for edge in mqtc.cluster(own, bootstrap=100).tree.edges()]
        local = sum(edge["local"] >= 0.95 for edge in edges)
        return [depth, len(edges), local, sum(edge["bootstrap"] >= 0.7 for edge in edges)]

    heading = "depth of five stars | edges | with local ≥ 0.95 | with bootstrap ≥ 0.7"
    table(heading, map(of_stars, (0.002, 0.02, 0.1, 0.5)))


def _iqtree(path: Path) -> tuple[float, mqtc.Tree]:
    with TemporaryDirectory() as folder:
        # Without its sets, which neither program is to use.
        Path(folder, "in.nex").write_text(path.read_text().partition("begin SETS")[0])
        began, flags = cpu_time_of_children(), ("-m", "GTR+G", "-B", "1000", "-T", "1")
        subprocess.run(
            ["iqtree2", "-s", "in.nex", *flags], cwd=folder, capture_output=True, check=True
        )
        return cpu_time_of_children() - began, mqtc.read_tree(Path(folder, "in.nex.treefile"))


def ultrafast() -> None:
    def row(name: str) -> list[object]:
        path, began = data() / "supermatrices" / f"{name}.nex", time.process_time()
        ours = mqtc.cluster(path, bootstrap=100, threads=1).tree.support
        seconds = time.process_time() - began
        their_seconds, theirs = _iqtree(path)
        sure = [ours[side] for side, own in theirs.support.items() if own >= 95 and side in ours]
        shared = f"{len(ours.keys() & theirs.splits())} of {len(ours)}"
        low = sum(own < 0.5 for own in sure)
        return [name, shared, len(sure), low, duration(seconds), duration(their_seconds)]

    heading = " | shared edges | of those, at 95 | of those, ours under 0.5 | our time | IQ-TREE's"
    table(heading, map(row, SUPERMATRICES))
