"""From the paths and flags of `cluster` and `ncd` to distances."""

from __future__ import annotations

from argparse import Namespace
from typing import TYPE_CHECKING, TypeAlias

import mqtc
from mqtc import DistanceMatrix, InputError
from mqtc.base.errors import warn
from mqtc.base.labels import checked_labels
from mqtc.cli import terminal
from mqtc.io.observations import Observations
from mqtc.measures import features
from mqtc.measures.distances import check_suits, columns_chosen, metric_for
from mqtc.measures.objects import TableFile, load, load_any
from mqtc.measures.observations import table_of

if TYPE_CHECKING:
    from concurrent.futures import Executor

_MEANINGS = {
    "substitutions": "per site, between nucleotide sequences on either strand",
    "ncd": "the compression distance",
}


Data: TypeAlias = dict[str, bytes] | Observations


def objects(options: Namespace) -> dict[str, bytes]:
    return _counted(load(options.paths, "raw" if options.raw else None, options.per))


def data(options: Namespace) -> Data:
    """What `cluster` was given."""
    choice = columns_chosen(options.label_column, options.ignore)
    found = objects(options) if _asks_for_ncd(options) else load_any(options.paths, per=options.per)
    check_suits(options.metric, choice, isinstance(found, TableFile))
    if not isinstance(found, TableFile):
        return _counted(found)
    labels, values = table_of(found, choice)
    return Observations(checked_labels(labels, len(values)), values)


def labels_of(found: Data) -> list[str]:
    return [str(label) for label in (found if isinstance(found, dict) else found.labels or ())]


def _counted(found: dict[str, bytes]) -> dict[str, bytes]:
    if len(found) == 1:
        warn("there is only one object; give several files, a folder, or a file of many sequences")
    return found


def check_metric(options: Namespace) -> None:
    if _asks_for_ncd(options) and options.metric not in ("auto", "ncd"):
        raise InputError(
            f"-c, --level, --one-order and --raw belong to the metric ncd, not to {options.metric}"
        )


def distances(
    found: Data, options: Namespace, progress: bool | None, executor: Executor | None
) -> DistanceMatrix:
    if isinstance(found, Observations):
        metric = "euclidean" if options.metric == "auto" else options.metric
        rows, columns = found.values.shape
        _announce(f"{metric} (between {rows:,} rows of {columns:,} numbers)", options)
        return features.between(found.values, labels_of(found), metric, options.threads, progress)
    metric = "ncd" if _asks_for_ncd(options) else options.metric
    if metric == "auto":
        metric = metric_for(list(found), list(found.values()))
    under = f" under {options.compressor or 'ppmd'}" if metric == "ncd" else ""
    _announce(f"{metric} ({_MEANINGS[metric]}{under})", options)
    if metric == "ncd":
        return ncd(found, options, progress, executor)
    running = {"threads": options.threads, "cache": options.cache}
    return mqtc.distances(found, metric=metric, progress=progress, executor=executor, **running)


def ncd(
    found: dict[str, bytes], options: Namespace, progress: bool | None, executor: Executor | None
) -> DistanceMatrix:
    arguments = {
        name: getattr(options, name) for name in ("level", "one_order", "threads", "cache")
    }
    compressor = options.compressor or "ppmd"
    return mqtc.ncd(found, compressor=compressor, progress=progress, executor=executor, **arguments)


def _asks_for_ncd(options: Namespace) -> bool:
    return bool(options.compressor or options.level is not None or options.one_order or options.raw)


def _announce(measure: str, options: Namespace) -> None:
    if not options.quiet:
        terminal.say(f"Metric: {measure}")
