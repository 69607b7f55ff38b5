"""Distances by the measure that suits the data."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from mqtc.base.arguments import StrPath, one_of
from mqtc.base.errors import listed, warn
from mqtc.matrix import DistanceMatrix
from mqtc.measures.advice import not_nucleotides
from mqtc.measures.compressors import Ppmd
from mqtc.measures.objects import ObjectsLike, gather
from mqtc.measures.pairwise import Running, measure
from mqtc.measures.relative import Substitutions
from mqtc.running.progress import ProgressLike

if TYPE_CHECKING:
    from concurrent.futures import Executor

METRICS = ("auto", "substitutions", "ncd")


def distances(
    data: ObjectsLike,
    labels: Iterable[object] | None = None,
    *,
    metric: str = "auto",
    threads: int | None = None,
    progress: ProgressLike = None,
    cache: StrPath | None = None,
    executor: Executor | None = None,
) -> DistanceMatrix:
    """The distances between objects, by a measure that suits them.

    Args:
        data: Objects in any form that `ncd` takes.
        metric: "substitutions" a site between nucleotide sequences, whatever their strand or the
            order of their contigs; "ncd" with its defaults; or "auto" for the first where it fits.

    The other arguments are those of `ncd`.
    """
    one_of("metric", metric, METRICS)
    running = Running(threads, progress, cache, executor)
    names, contents = gather(data, labels)
    metric = metric_for(names, contents) if metric == "auto" else metric
    coder = Substitutions() if metric == "substitutions" else Ppmd(Ppmd.default)
    return measure(names, contents, coder, running)


def metric_for(names: Sequence[str], contents: list[bytes]) -> str:
    others = not_nucleotides(names, contents)
    if 0 < len(others) <= len(names) / 2:
        warn(
            f"all objects but {listed(others)} are nucleotide sequences, so all are compared by "
            "compression; without those, substitutions would be counted"
        )
    return "ncd" if others else "substitutions"
