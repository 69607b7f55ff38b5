"""How many true splits are found, beside NJ and FastME."""

from __future__ import annotations

import shutil
import subprocess
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import mqtc
import numpy as np
from common import data, duration, groups_of, missed, table, timed
from mqtc.tree import new_tree, shape_of
from random_trees import random_tree
from simulate import sequence_distances


def _fastme(matrix: mqtc.DistanceMatrix) -> tuple[float, mqtc.Tree]:
    """Balanced minimum evolution with SPR, from its default start."""
    if not shutil.which("fastme"):
        raise SystemExit("this section needs the program fastme")
    with TemporaryDirectory() as folder:
        given, found = Path(folder, "matrix.phy"), Path(folder, "tree.nwk")
        mqtc.write_matrix(mqtc.DistanceMatrix(matrix.values.round(8)), given)
        arguments = ["fastme", "-i", given, "-o", found, "--spr"]
        seconds, _ = timed(subprocess.run, arguments, capture_output=True, check=True)
        tree = mqtc.read_tree(found)
    return seconds, new_tree([matrix.labels[int(row)] for row in tree.labels], shape_of(tree))


def _noisy(count: int, seed: int) -> tuple[set, mqtc.DistanceMatrix]:
    generator = np.random.default_rng(seed)
    truth, paths = random_tree(count, generator, unit_lengths=False)
    noise = np.triu(generator.normal(scale=0.7, size=paths.shape), 1)
    return truth.splits(), mqtc.DistanceMatrix(abs(paths + noise + noise.T))


def splits() -> None:
    def row(name: str, cases: list[tuple[set, mqtc.DistanceMatrix]]) -> list[object]:
        lost, seconds = np.zeros(4), np.zeros(4)
        for truth, matrix in cases:
            runs = [timed(mqtc.nj, matrix), _fastme(matrix)]
            for weighting in ("uniform", "near"):
                time, result = timed(mqtc.solve, matrix, weighting=weighting)
                runs.append((time, result.tree))
            lost += [missed(truth, tree) for _, tree in runs]
            seconds += [time / len(cases) for time, _ in runs]
        shares = 1 - lost / sum(len(truth) for truth, _ in cases)
        return [name, *(f"{s:.1%}; {duration(t)}" for s, t in zip(shares, seconds, strict=True))]

    def rows() -> Iterator[list[object]]:
        for count, seeds in ((100, 40), (500, 10)):
            for depth in (0.25, 0.6):
                cases = (sequence_distances(count, depth, 100 + seed) for seed in range(seeds))
                yield row(f"{count} sequences, depth {depth}", [(t.splits(), m) for t, m in cases])
        yield row("100 leaves, even noise on all paths", [_noisy(100, seed) for seed in range(20)])
        for name, compressor in (("fish25", "ppmd"), ("udhr301", "parse")):
            matrix = mqtc.ncd(data() / "objects" / name, compressor=compressor)
            yield row(f"`{name}` by `{compressor}`", [(groups_of(name), matrix)])

    table("true splits; time | NJ | FastME | uniform | near", rows())
