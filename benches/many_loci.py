"""Species trees from the alignments of loci, beside CASTER, and FastTree followed by wASTRAL."""

from __future__ import annotations

import os
import re
import subprocess
import warnings
from collections.abc import Callable, Iterable
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory

import mqtc
import simulate
from alignment_trees import fasttree
from common import duration, missed, table

HEIGHTS = (1, 4, 20)


def _each_in_full(folder: Path) -> mqtc.Tree:
    genes = [mqtc.cluster(locus, threads=1).tree for locus in sorted(folder.iterdir())]
    return mqtc.cluster(genes, threads=1).tree


def _aster(folder: Path, lines: Iterable[str], *arguments: str) -> mqtc.Tree:
    given, found = folder.with_name("input"), folder.with_name("output")
    given.write_text("\n".join(lines) + "\n")
    subprocess.run(
        [*arguments, "-t", "1", "-i", given, "-o", found], capture_output=True, check=True
    )
    return mqtc.Tree.from_newick(re.sub(r":[^,();]*", "", found.read_text()))


def _wastral(folder: Path) -> mqtc.Tree:
    trees = (fasttree("FastTree", own.read_bytes(), "-nt", "-gtr")[1] for own in folder.iterdir())
    return _aster(folder, (tree.to_newick(support=True) for tree in trees), "wastral", "-L")


METHODS: dict[str, Callable[[Path], mqtc.Tree]] = {
    "`cluster`": lambda folder: mqtc.cluster(folder, threads=1).tree,
    "`--loci concatenated`": lambda folder: (
        mqtc.cluster(folder, loci="concatenated", threads=1).tree
    ),
    "`cluster` on each locus, then on the trees": _each_in_full,
    "FastTree, then wASTRAL": _wastral,
    "CASTER-site": lambda folder: _aster(
        folder, map(str, folder.iterdir()), "caster-site", "-f", "list"
    ),
}


def _compare(names: list[str], seeds: Iterable[int]) -> None:
    lost, seconds, sets = dict.fromkeys(names, 0), dict.fromkeys(names, 0.0), 0
    for sets, (height, seed) in enumerate(product(HEIGHTS, seeds), 1):  # noqa: B007
        truth, alignments = simulate.loci(50, 200, 500, height, seed)
        with TemporaryDirectory() as scratch:
            folder = simulate.write_loci(Path(scratch, "loci"), alignments)
            for name in names:
                began = sum(os.times()[:4])
                lost[name] += missed(truth.splits(), METHODS[name](folder))
                seconds[name] += sum(os.times()[:4]) - began
    rows = ([name, lost[name], duration(seconds[name] / sets)] for name in names)
    table(f"{sets} sets | missed of {47 * sets:,} splits | CPU time a set", rows)


def loci() -> None:
    _compare(list(METHODS)[:3], range(2, 18))


def loci_peers() -> None:
    _compare(list(METHODS), [2])


def few_loci() -> None:
    """The rule by which `loci="auto"` chooses."""
    warnings.filterwarnings("ignore", "no gene tree bears")
    counts, ways = (2, 3, 5, 10, 20, 50), ("trees", "concatenated")
    lost = dict.fromkeys(product(ways, counts), 0)
    for height, sites, seed in product(HEIGHTS, (150, 500, 1500), range(100, 110)):
        truth, alignments = simulate.loci(30, max(counts), sites, height, seed)
        for way, count in lost:
            # Splits can be compared only if no species is lacking.
            if len({name for own in alignments[:count] for name in own}) == len(truth):
                lost[way, count] += missed(
                    truth.splits(), mqtc.cluster(alignments[:count], loci=way).tree
                )
    rows = ([f"`{way}`", *(lost[way, count] for count in counts)] for way in ways)
    table(" | ".join(["splits missed, by loci", *map(str, counts)]), rows)
