"""The table with a row for each inner edge."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from math import isnan

from mqtc.io.text import cells
from mqtc.shapes.shape import Shape
from mqtc.shapes.splits import smaller_sides


def lines(labels: Sequence[str], shape: Shape, format: str) -> Iterator[str]:
    """A side's labels stand between spaces, in single quotes if they hold either."""
    shape, delimiter = shape.unrooted().as_shown(), "," if format == "csv" else "\t"
    words = {
        label: "'" + label.replace("'", "''") + "'" if re.search(r"[\s']", label) else label
        for label in labels
    }
    columns = {"length": shape.lengths, **shape.values}
    yield cells.joined(["side", "size", *columns], [], delimiter)
    for node, side in smaller_sides(shape, labels):
        values = ("" if isnan(own[node]) else repr(own[node]) for own in columns.values())
        names = " ".join(words[label] for label in sorted(side))
        yield cells.joined([names], [str(len(side)), *values], delimiter)
