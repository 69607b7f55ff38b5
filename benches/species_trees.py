"""Species trees from gene trees, beside ASTER's `astral4`, a program that is built elsewhere."""

from __future__ import annotations

import json
import re
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import mqtc
import simulate
from common import Command, command, data, duration, missed, table

_QUICKEST = ("-r", "1", "-s", "0")
# Taxa, genes, the species tree's depth in coalescent units, and the share of taxa missing.
_HARD = {
    "short branches": (60, 100, 0.3, 0.0),
    "few genes": (80, 8, 2.0, 0.0),
    "half missing": (80, 60, 2.0, 0.5),
    "all three": (50, 15, 0.5, 0.5),
}


def _astral(genes: Path, *flags: str) -> tuple[Command, mqtc.Tree]:
    if not shutil.which("astral4"):
        raise SystemExit("this section needs the program astral4")
    run = command(["astral4", "-t", mqtc._core.cores(), *flags, genes])
    return run, mqtc.Tree.from_newick(re.sub(r":[^,()]*", "", run.output.strip()[:-1]))


def _ours(genes: Path, seed: int) -> tuple[Command, mqtc.Tree]:
    run = command([Path(sys.executable).with_name("mqtc"), "solve", genes, "--seed", seed])
    return run, mqtc.Tree.from_newick(run.output)


def astral() -> None:
    known = json.loads((data() / "gene-trees" / "best-known.json").read_text())

    def rows() -> Iterator[list[object]]:
        for name, entry in known.items():
            path = data() / "gene-trees" / f"{name}.tre"
            genes = mqtc.QuartetCosts.from_trees(path)

            def is_best(tree: mqtc.Tree, genes=genes, best=entry["best_score"]) -> bool:
                return -mqtc.cost(tree, genes) >= best

            is_large = len(genes) >= 1000
            ours = [_ours(path, seed) for seed in range(3 if is_large else 10)]
            seconds = median(run.seconds for run, _ in ours)
            hits = sum(is_best(tree) for _, tree in ours)
            peak = max(run.megabytes for run, _ in ours)
            cells = [f"{duration(seconds)}; {hits}/{len(ours)}; {peak:.0f} MB"]
            for flags in () if is_large else ((), _QUICKEST):
                run, tree = _astral(path, *flags)
                reached = "yes" if is_best(tree) else "no"
                cells.append(f"{duration(run.seconds)}; {reached}; {run.seconds / seconds:.0f}×")
            yield [name, entry["trees"], *cells, *["not run"] * (3 - len(cells))]

    heading = "mqtc: time; best known; memory | astral4: time; best known; ratio | `-r 1 -s 0`"
    table(f"set | genes | {heading}", rows())


def hard_genes() -> None:
    def rows(path: Path) -> Iterator[list[object]]:
        for name, (taxa, count, depth, missing) in _HARD.items():
            gains, faults, seconds = [], [0, 0], [0.0, 0.0]
            for seed in range(10):
                truth, trees = simulate.gene_trees(taxa, count, depth, seed, missing)
                path.write_text("\n".join(trees) + "\n")
                runs = _ours(path, 0), _astral(path)
                gains.append(mqtc.cost(runs[1][1], path) - mqtc.cost(runs[0][1], path))
                for side, (run, tree) in enumerate(runs):
                    faults[side] += missed(truth.splits(), tree)
                    seconds[side] += run.seconds / 10
            higher, lower = sum(gain > 0 for gain in gains), sum(gain < 0 for gain in gains)
            found = (f"{1 - fault / (10 * (taxa - 3)):.1%}" for fault in faults)
            cells = (f"{f}; {duration(s)}" for f, s in zip(found, seconds, strict=True))
            yield [
                f"{name}: {taxa} taxa, {count} genes",
                higher,
                10 - higher - lower,
                lower,
                *cells,
            ]

    with TemporaryDirectory() as folder:
        heading = (
            "ten sets of | our score higher | equal | lower | mqtc: true splits; time | astral4"
        )
        table(heading, rows(Path(folder, "genes.tre")))


def gene_growth() -> None:
    trees = simulate.gene_trees(100, 16_000, 5.0, 0, 0.1)[1]

    def rows(path: Path) -> Iterator[list[object]]:
        for count in (1000, 4000, 16_000):
            path.write_text("\n".join(trees[:count]))
            runs = [_ours(path, seed)[0] for seed in range(3)]
            peak = max(run.megabytes for run in runs)
            yield [f"{count:,}", duration(median(run.seconds for run in runs)), f"{peak:.0f} MB"]

    with TemporaryDirectory() as folder:
        table("genes on 100 taxa | time | memory", rows(Path(folder, "genes.tre")))
