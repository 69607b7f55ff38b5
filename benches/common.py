"""Inputs, measurements and tables for the benchmarks."""

from __future__ import annotations

import json
import multiprocessing
import os
import re
import resource
import subprocess
import time
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from math import nan
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import mqtc
import numpy as np
from scipy.spatial.distance import cdist, pdist

T = TypeVar("T")

REACHED = 1e-8


class Reference(NamedTuple):
    matrix: mqtc.DistanceMatrix
    best: float
    least: float
    most: float

    def score(self, cost: float) -> float:
        """The exact S(T) of a cost, even where `solve` only estimates it."""
        return (self.most - cost) / (self.most - self.least)


def data() -> Path:
    if "MQTC_DATA" not in os.environ:
        raise SystemExit("set MQTC_DATA to the folder of reference data; see docs/performance.md")
    return Path(os.environ["MQTC_DATA"])


def release() -> str:
    if "MQTC_RELEASE" not in os.environ:
        raise SystemExit("set MQTC_RELEASE to a Python in which the last release is installed")
    return os.environ["MQTC_RELEASE"]


@cache
def reference(name: str) -> Reference:
    entry = json.loads((data() / "matrices" / "best-known.json").read_text())[name]
    if "rows" in entry:
        from sklearn.datasets import load_digits

        matrix = mqtc.DistanceMatrix(pdist(load_digits().data[entry["rows"]]).round(6))
    else:
        matrix = mqtc.read_matrix(data() / "matrices" / f"{name}.phy")
    return Reference(matrix, entry["best_score"], entry["m"], entry["M"])


def groups_of(name: str) -> set[frozenset[str]]:
    """One side of each reference split of a set of objects."""
    if (tree := data() / "objects" / f"{name}.reference.nwk").exists():
        return set(mqtc.read_tree(tree).splits())
    groups = json.loads((data() / "objects" / f"{name}.groups.json").read_text())
    return set(map(frozenset, groups.values()))


def missed(splits: Iterable[frozenset[str]], tree: mqtc.Tree) -> int:
    own, everyone = tree.splits(), frozenset(tree.labels)
    return sum(side not in own and everyone - side not in own for side in splits)


def points(count: int) -> np.ndarray:
    places = np.random.default_rng(0).normal(size=(count, 8))
    return cdist(places, places)


def blobs(count: int) -> np.ndarray:
    """Twenty clusters in eight dimensions, near enough to overlap."""
    random = np.random.default_rng(0)
    places = 1.5 * random.normal(size=(20, 8))[np.arange(count) % 20]
    places += random.normal(size=(count, 8))
    return cdist(places, places)


def timed(work: Callable[..., T], *arguments: Any, **options: Any) -> tuple[float, T]:
    began = time.perf_counter()
    answer = work(*arguments, **options)
    return time.perf_counter() - began, answer


class PeakMemory:
    """How far the resident size rises from now on, in MB. Only Linux tells."""

    def __init__(self) -> None:
        if Path("/proc/self/clear_refs").exists():
            Path("/proc/self/clear_refs").write_text("5")
        self._before = peak_of("self")

    def rise(self) -> float:
        return peak_of("self") - self._before


def peak_of(process: int | str) -> float:
    status = Path(f"/proc/{process}/status")
    peak = re.search(r"VmHWM:\s*(\d+)", status.read_text()) if status.exists() else None
    return int(peak[1]) * 1024 / 1e6 if peak else nan


def cpu_time_of_children() -> float:
    """Of all the programs that this process has run to their end."""
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


class Command(NamedTuple):
    seconds: float
    megabytes: float
    output: str


def command(arguments: list[Any]) -> Command:
    """Runs a program to its end. GNU time tells its peak memory."""
    measured = ["/usr/bin/time", "-f", "\n%M", *map(str, arguments)]
    seconds, ended = timed(subprocess.run, measured, capture_output=True, text=True, check=True)
    return Command(seconds, int(ended.stderr.split()[-1]) * 1024 / 1e6, ended.stdout)


def isolated(work: Callable[..., T], *arguments: Any) -> T:
    """Runs in a new process, where no memory is left over from earlier work."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(work, *arguments).result()


def duration(seconds: float) -> str:
    if seconds == float("inf"):
        return "never"
    return f"{seconds * 1e3:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


def table(heading: str, rows: Iterable[Iterable[object]]) -> None:
    """Prints Markdown, each row as soon as it is known. `heading` names the columns."""
    print(f"\n| {heading} |\n" + "|---" * (heading.count("|") + 1) + "|", flush=True)
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
