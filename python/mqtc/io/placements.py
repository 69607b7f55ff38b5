"""The table with a row for each object that was placed on a tree."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from mqtc.io.text import cells


def lines(placements: Iterable[Mapping[str, Any]], format: str) -> Iterator[str]:
    delimiter = "," if format == "csv" else "\t"
    yield delimiter.join(["label", "nearest", "distance", "support"])
    for own in placements:
        numbers = ["" if own[name] is None else repr(own[name]) for name in ("distance", "support")]
        yield cells.joined([own["label"], own["nearest"] or ""], numbers, delimiter)
