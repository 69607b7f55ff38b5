"""Loading data of any kind, as far as the metric and the options leave a choice."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from mqtc.base.errors import InputError, advising
from mqtc.data.dataset import Dataset
from mqtc.data.distances import Distances
from mqtc.data.kinds import ANY, kinds_for
from mqtc.data.load import load
from mqtc.measures.catalogue import measure_named
from mqtc.measures.compression import coder_for
from mqtc.options import FOR_COMPRESSION, FOR_DISTANCES, FOR_GENES, FOR_TABLES, Options, spelled

_FOR_READING = (*FOR_DISTANCES, *FOR_TABLES, *FOR_GENES)


def load_any(source: Any, labels: Iterable[object] | None, options: Options) -> Dataset:
    measure = measure_named(options.implied_metric)
    if options.given(*FOR_COMPRESSION) and not (measure and measure.compresses):
        raise InputError(
            f"-c, --level, --one-order and --raw belong to the metric ncd, not to {options.metric}"
        )
    if options.compressor is not None:
        coder_for(options.compressor, options.level)
    by_name: dict[str, tuple[type[Dataset], ...]] = {"auto": ANY, "precomputed": (Distances,)}
    kinds = by_name.get(str(options.implied_metric)) or kinds_for(
        measure.takes if measure else None
    )
    with _naming(options.given("metric", "per", *FOR_COMPRESSION, *_FOR_READING)):
        return load(source, kinds, labels, options)


@contextmanager
def _naming(steering: list[str]) -> Iterator[None]:
    """Errors name the options that have steered the reading, since the fault may be theirs."""
    try:
        with advising(f"leave out {', '.join(map(spelled, steering))}" if steering else ""):
            yield
    except InputError as error:
        reading = [spelled(name) for name in steering if name in _FOR_READING]
        if unnamed := [own for own in reading if own not in str(error)]:
            raise InputError(f"{error}; it was read with {', '.join(unnamed)}") from None
        raise
