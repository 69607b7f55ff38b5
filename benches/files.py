"""Compression distance on threads and on Dask workers, and reading a large file."""

from __future__ import annotations

import bz2
import lzma
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import mqtc
import numpy as np
from common import PeakMemory, data, duration, isolated, points, table, timed
from mqtc import _core

_PLAIN: dict[str, Callable[[bytes], int | None]] = {
    "ppmd": lambda data: _core.Corpus([b"", data]).ppmd((0, [1]), 16, _core.Flag())[0],
    "zlib": lambda data: len(zlib.compress(data, 9)),
    "bzip2": lambda data: len(bz2.compress(data)),
    "xz": lambda data: len(lzma.compress(data)),
}


def _double_loop(objects: list[bytes], size: Callable[[bytes], int | None]) -> np.ndarray:
    alone = np.array([size(x) for x in objects])
    joint = np.array([[size(x + y) for y in objects] for x in objects])
    raw = (joint - np.minimum.outer(alone, alone)) / np.maximum.outer(alone, alone)
    np.fill_diagonal(raw, 0)
    return (raw + raw.T) / 2


def compression() -> None:
    objects = list(mqtc.read_objects(data() / "objects" / "mammals34").values())

    def rows() -> Iterator[list[object]]:
        for name, size in _PLAIN.items():
            runs = [
                (timed(_double_loop, objects, size), timed(mqtc.ncd, objects, compressor=name))
                for _ in range(3)
            ]
            plain, ours = (median(run[side][0] for run in runs) for side in (0, 1))
            (_, expected), (_, matrix) = runs[0]
            fit = f"{mqtc.solve(matrix).score:.4f}", f"{np.abs(matrix.values - expected).max():.1g}"
            yield [name, duration(plain), duration(ours), f"{plain / ours:.2f}", *fit]

    table("compressor | double loop | `ncd` | ratio | S(T) | largest difference", rows())


def workers() -> None:
    from distributed import Client, LocalCluster

    objects = mqtc.read_objects(data() / "objects" / "mammals34", data() / "objects" / "fish25")

    def on_dask(count: int) -> float:
        cluster = LocalCluster(
            n_workers=count, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        )
        with cluster, Client(cluster) as client:
            mqtc.ncd(list(objects.values())[:8], executor=client)
            return median(timed(mqtc.ncd, objects, executor=client)[0] for _ in range(3))

    local = median(timed(mqtc.ncd, objects, threads=1)[0] for _ in range(3))
    one, two = on_dask(1), on_dask(2)
    times = {"one local thread": local, "one Dask worker": one, "two Dask workers": two}
    table(
        f"NCD of {len(objects)} genomes | time | ratio",
        ([name, duration(t), f"{one / t:.2f}"] for name, t in times.items()),
    )


def _read(path: Path, count: int) -> tuple[float, float]:
    memory = PeakMemory()
    seconds, _ = timed(mqtc.read_matrix, path) if path.suffix else timed(np.loadtxt, path)
    return seconds, memory.rise() * 1e6 / (8 * count**2)


def reading(count: int = 5000) -> None:
    with TemporaryDirectory() as folder:
        bare, phylip = Path(folder, "numbers"), Path(folder, "matrix.phy")
        np.savetxt(bare, points(count), fmt="%.6f")
        with bare.open() as rows, phylip.open("w") as stream:
            stream.write(f"{count}\n")
            stream.writelines(f"taxon{number:<6}{row}" for number, row in enumerate(rows))
        runs = {
            "`numpy.loadtxt`": isolated(_read, bare, count),
            "`read_matrix`": isolated(_read, phylip, count),
        }
    unit = runs["`numpy.loadtxt`"][0]
    table(
        f"PHYLIP, n = {count:,} | time | ratio | peak memory, in matrices",
        (
            [name, duration(t), f"{t / unit:.2f}", f"{memory:.2f}"]
            for name, (t, memory) in runs.items()
        ),
    )


def pair_lists() -> None:
    import pandas as pd

    def row(count: int, separator: str) -> list[object]:
        names, (ones, others) = (
            np.array([f"sample{i}" for i in range(count)]),
            np.triu_indices(count, 1),
        )
        columns = {
            "one": names[ones],
            "other": names[others],
            "distance": points(count)[ones, others],
        }
        with TemporaryDirectory() as folder:
            path = Path(folder, "pairs")
            pd.DataFrame(columns).to_csv(path, sep=separator, index=False, float_format="%.6f")
            runs = [
                (timed(pd.read_csv, path, sep=separator)[0], timed(mqtc.read_matrix, path)[0])
                for _ in range(3)
            ]
        theirs, ours = map(median, zip(*runs, strict=True))
        return [f"{len(ones):,}", duration(theirs), duration(ours), f"{ours / theirs:.2f}"]

    table(
        "pairs | `pandas.read_csv` | `read_matrix` | ratio",
        (row(*case) for case in ((500, ","), (1500, "\t"), (3000, ","))),
    )
