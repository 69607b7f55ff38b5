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


def _as_fasta(sequences: dict[str, bytes]) -> bytes:
    return b"".join(b">%s\n%s\n" % (name.encode(), row) for name, row in sequences.items())


def _sequences(truth: mqtc.Tree, sequences: dict[str, bytes], has_peer: bool = False) -> None:
    count, text = len(sequences), _as_fasta(sequences)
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
    _sequences(*simulate.alignment(10_000, 0.3, 1), has_peer=True)


def most_sequences() -> None:
    _sequences(*simulate.alignment(100_000, 0.3, 1))


def million_sequences() -> None:
    _sequences(*simulate.alignment(1_000_000, 0.3, 1))


def large_radiation() -> None:
    _sequences(*simulate.serial_alignment(100_000, 10_000, 0.1, 1, 1000))


def other_shapes() -> None:
    def row(name: str, truth: mqtc.Tree, rows: dict[str, bytes]) -> list[str]:
        found = (mqtc.cluster(rows, refine=False, pairs=own).tree for own in ("sparse", "all"))
        return [name, *(_share_found(truth, tree) for tree in found)]

    shapes = {
        "1 lineage": simulate.serial_alignment(3000, 1, 3, 1),
        "5 lineages": simulate.serial_alignment(3000, 5, 1, 1),
        "30 lineages": simulate.serial_alignment(3000, 30, 0.3, 1),
        "a radiation": simulate.serial_alignment(4000, 400, 0.1, 1, 1000),
        "pure births": simulate.alignment(3000, 0.3, 1),
    }
    table(
        "true splits, unrefined | sparse | all pairs", (row(n, *own) for n, own in shapes.items())
    )


def placing() -> None:
    truth, sequences = simulate.alignment(10_000, 0.3, 1)
    old = mqtc.cluster({name: sequences[name] for name in list(sequences)[100:]})
    with TemporaryDirectory() as folder:
        (path := Path(folder, "aligned.fasta")).write_bytes(_as_fasta(sequences))
        mqtc.write_tree(old, saved := Path(folder, "old.json"))
        runs = {
            "`cluster`": timed(mqtc.cluster, path),
            "`place`": timed(mqtc.place, old, path),
            "`place`, from JSON": timed(mqtc.place, saved, path),
        }
    rows = ([n, truth.distance(own.tree) // 2, duration(time)] for n, (time, own) in runs.items())
    table("100 sequences more than 9,900 | splits missed | time", rows)


def million_rows() -> None:
    from sklearn.datasets import make_blobs
    from sklearn.metrics import adjusted_rand_score

    rows, classes = make_blobs(1_000_000, 10, centers=100, random_state=0)
    seconds, megabytes, found = isolated(_clusters, rows, True)
    row = [f"{adjusted_rand_score(classes, found):.3f}", duration(seconds), f"{megabytes:,.0f} MB"]
    table("adjusted Rand index of a million rows | time | memory", [row])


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
