"""Compression distance on threads and on Dask workers."""

from __future__ import annotations

import bz2
import lzma
import zlib
from collections.abc import Callable, Iterator
from statistics import median

import mqtc
import numpy as np
from common import data, duration, table, timed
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
