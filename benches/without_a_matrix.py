"""Many objects on sparse pairs, beside FastTree, VeryFastTree and Genie."""

from __future__ import annotations

import time
from pathlib import Path
from tempfile import TemporaryDirectory

import mqtc
import numpy as np
import simulate
from alignment_trees import FASTTREES, fasttree
from common import data, duration, isolated, peak_of, table, timed


def _share_found(truth: mqtc.Tree, tree: mqtc.Tree) -> str:
    return f"{1 - truth.distance(tree) / 2 / (len(tree) - 3):.1%}"


def _from_file(path: Path) -> tuple[float, float, float, mqtc.Tree]:
    began = time.process_time()
    seconds, result = timed(mqtc.cluster, path)
    return seconds, time.process_time() - began, peak_of("self"), result.tree


def _sequences(count: int, has_peer: bool) -> None:
    truth, sequences = simulate.alignment(count, 0.3, 1)
    text = b"".join(b">%s\n%s\n" % (name.encode(), row) for name, row in sequences.items())
    with TemporaryDirectory() as folder:
        (path := Path(folder, "aligned.fasta")).write_bytes(text)
        seconds, used, megabytes, tree = isolated(_from_file, path)
    times = duration(seconds), duration(used), f"{megabytes:,.0f} MB"
    rows = [["`cluster`", _share_found(truth, tree), *times]]
    for program in FASTTREES if has_peer else ():
        used, tree = fasttree(program, text, "-nt")
        rows.append([f"`{program} -nt`", _share_found(truth, tree), "", duration(used), ""])
    table(f"{count:,} sequences | true splits | time | CPU time | memory", rows)


def many_sequences() -> None:
    _sequences(10_000, has_peer=True)


def most_sequences() -> None:
    _sequences(100_000, has_peer=False)


def _clusters(rows: np.ndarray, is_ours: bool) -> tuple[float, float, np.ndarray]:
    if is_ours:
        model = mqtc.QuartetClustering(100)
    else:
        from genieclust import Genie

        model = Genie(n_clusters=100)
    seconds, found = timed(model.fit_predict, rows)
    return seconds, peak_of("self"), found


def many_rows() -> None:
    from sklearn.datasets import make_blobs
    from sklearn.metrics import adjusted_rand_score

    def row(name: str, rows: np.ndarray, classes: np.ndarray) -> list[str]:
        runs = (isolated(_clusters, rows, is_ours) for is_ours in (True, False))
        return [name] + [
            f"{adjusted_rand_score(classes, found):.3f}; {duration(seconds)}; {megabytes:.0f} MB"
            for seconds, megabytes, found in runs
        ]

    birch = [np.loadtxt(data() / "tables" / f"birch1.{part}.gz") for part in ("data", "labels0")]
    blobs = make_blobs(100_000, 64, centers=100, cluster_std=6, random_state=0)
    sets = [("`birch1`", *birch), ("blobs in 64 columns", *blobs)]
    table("adjusted Rand index; time; memory | mqtc | Genie", (row(*own) for own in sets))


def many_texts() -> None:
    def row(count: int, pairs: str) -> list[object]:
        truth, objects = simulate.texts(count, 0.3, 1)
        seconds, result = timed(mqtc.cluster, objects, pairs=pairs)
        each = result.provenance.get("pairs", count * (count - 1) / 2) / count
        return [
            f"{count:,}",
            pairs,
            _share_found(truth, result.tree),
            duration(seconds),
            round(each),
        ]

    sets = [(1500, "all"), (1500, "sparse"), (10_000, "sparse")]
    table("texts | pairs | true splits | time | pairs for each", (row(*own) for own in sets))
