"""Distances between genomes, beside PPMd and Mash: the splits missed, and the time."""

from __future__ import annotations

import shutil
import subprocess
import sys
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import mqtc
import numpy as np
import simulate
from common import command, data, duration, groups_of, missed, table, timed

_MEASURES = "`distances` | `dna` | `ppmd` | Mash | Mash, k = 11, s = 5,000"


def _mash(folder: Path, *options: str) -> list[str]:
    if not shutil.which("mash"):
        raise SystemExit("this section needs the program mash")
    return ["mash", "triangle", "-p", "2", *options, *sorted(map(str, folder.iterdir()))]


def _from_mash(output: str) -> mqtc.DistanceMatrix:
    rows = [line.split("\t") for line in output.splitlines()[1:]]
    values = np.zeros((len(rows), len(rows)))
    for place, row in enumerate(rows):
        values[place, :place] = row[1:]
    return mqtc.DistanceMatrix(values + values.T, [Path(row[0]).stem for row in rows])


def _write(folder: Path, genomes: Iterable[tuple[str, list[bytes]]]) -> Path:
    for label, contigs in genomes:
        simulate.write_fasta(folder / f"{label}.fasta", contigs)
    return folder


def _outcomes(genomes: Iterable[tuple[str, list[bytes]]], splits: set) -> np.ndarray:
    """The splits missed and the seconds from files to distances, for each measure."""

    def mash(*options: str) -> mqtc.DistanceMatrix:
        ended = subprocess.run(_mash(folder, *options), capture_output=True, text=True, check=True)
        return _from_mash(ended.stdout)

    with TemporaryDirectory() as name, warnings.catch_warnings():
        warnings.simplefilter("ignore", mqtc.InputWarning)
        folder = _write(Path(name), genomes)
        runs = [
            timed(mqtc.distances, folder, threads=2),
            timed(mqtc.ncd, folder, compressor="dna", threads=2),
            timed(mqtc.ncd, folder, threads=2),
            timed(mash),
            timed(mash, "-k", "11", "-s", "5000"),
        ]
    return np.array([(missed(splits, mqtc.solve(matrix).tree), time) for time, matrix in runs])


def small_genomes(seeds: int = 12) -> None:
    def row(name: str, count: int, outcomes: np.ndarray) -> list[object]:
        return [name, count, *(f"{lost:.0f}; {duration(time)}" for lost, time in outcomes)]

    def rows() -> Iterator[list[object]]:
        random = np.random.default_rng(0)
        for name, contigs in (("fish25", 1), ("fish25", 20), ("mammals34", 1), ("mers46", 1)):
            objects, splits = mqtc.read_objects(data() / "objects" / name), groups_of(name)
            genomes = (
                (label, simulate.draft(whole, contigs, random) if contigs > 1 else [whole.upper()])
                for label, whole in objects.items()
            )
            name += f" in {contigs} contigs on either strand" if contigs > 1 else ""
            yield row(name, len(splits), _outcomes(genomes, splits))
        for depth in (0.002, 0.08, 0.4):
            sets = (simulate.genomes(24, 16_000, depth, seed) for seed in range(seeds))
            outcomes = sum(_outcomes(genomes, truth.splits()) for truth, genomes in sets)
            yield row(f"{seeds} simulations, depth {depth}", 21 * seeds, outcomes)

    table(f"splits missed; time | of | {_MEASURES}", rows())


def bacteria() -> None:
    def row(count: int, repeats: int) -> list[object]:
        truth, genomes = simulate.genomes(count, 5_000_000, 0.02, 0, turnover=0.1, contigs=100)
        with TemporaryDirectory() as name:
            folder = _write(Path(name), genomes)
            ours = [sys.executable, "-m", "mqtc", "cluster", name, "--threads", "2"]
            runs = [(command(ours), command(_mash(folder))) for _ in range(repeats)]
        mine, theirs = runs[0]
        trees = mqtc.Tree.from_newick(mine.output), mqtc.solve(_from_mash(theirs.output)).tree
        times = [median(run[side].seconds for run in runs) for side in (0, 1)]
        cells = (
            f"{missed(truth.splits(), tree)}; {duration(time)}; {run.megabytes:,.0f} MB"
            for tree, time, run in zip(trees, times, runs[0], strict=True)
        )
        return [count, *cells, f"{times[0] / times[1]:.2f}"]

    table(
        "drafts of 5 Mb | `mqtc cluster`: splits missed; time; memory | Mash | ratio of times",
        (row(*size) for size in ((16, 7), (200, 1))),
    )
