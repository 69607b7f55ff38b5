"""CompLearn's matrices: its text, which has a label and fixed-point values a row, and `.clb`."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from mqtc.base.arrays import Floats, not_square
from mqtc.base.errors import InputError, quoted
from mqtc.base.labels import column_order
from mqtc.base.limits import check_objects
from mqtc.io.matrices import table
from mqtc.io.matrices.layouts import Found, Hints
from mqtc.io.text import cells, numbers
from mqtc.io.text.output import fitted_labels
from mqtc.io.text.source import Source

CLB_MARK = r"\A\s*<(\?xml|clb)\b"

_MOST_XML_NESTING = 100


def read_text(source: Source, hints: Hints) -> Found:
    return table.read(source, hints, delimiter=cells.SPACE)


def lines(values: Floats, labels: Sequence[str]) -> Iterator[str]:
    labels = fitted_labels(labels, r'[\s\0]|^"|^#$', "CompLearn's text")
    for label, row in zip(labels, values, strict=True):
        # CompLearn cannot read exponents.
        texts = (np.format_float_positional(value, trim="0") for value in row)
        yield " ".join([label, *texts])


def read_clb(source: Source) -> Found:
    texts = _texts_by_path(source.text())
    rows, columns = texts["axis1", "name"], texts["axis2", "name"]
    if not rows:
        raise InputError("the XML has no clb/distmatrix/axis1/name, so it is no CompLearn matrix")
    check_objects(len(rows))
    if len(rows) != len(columns):
        raise not_square(len(rows), len(columns))
    entries = [numbers.number(entry.strip()) for entry in texts["entries", "number"]]
    if len(entries) != len(rows) ** 2:
        raise InputError(
            f"expected {len(rows) ** 2:,} entries for {len(rows):,} names, found {len(entries):,}"
        )
    if None in entries:
        place = entries.index(None)
        raise InputError(
            f"entry {place + 1}, {quoted(texts['entries', 'number'][place])}, is not a number"
        )
    values = np.array(entries, dtype=np.float64).reshape(len(rows), -1)
    order = column_order(rows, columns)
    return Found(values if order is None else values.take(order, axis=1), rows)


def _texts_by_path(xml: str) -> dict[tuple[str, ...], list[str]]:
    """The text of each element, under its parent's name and its own."""
    texts: dict[tuple[str, ...], list[str]] = defaultdict(list)
    path: list[str] = []
    pieces: list[str] = []

    def enter(name: str, _attributes: object) -> None:
        path.append(name)
        pieces.clear()
        if len(path) > _MOST_XML_NESTING:
            raise InputError(f"the XML is nested deeper than the limit of {_MOST_XML_NESTING}")

    def leave(_name: str) -> None:
        texts[tuple(path[-2:])].append("".join(pieces))
        pieces.clear()
        path.pop()

    def refuse_entity(*_declaration: object) -> None:
        raise InputError("the XML declares entities, which CompLearn never writes")

    from xml.parsers import expat

    parser = expat.ParserCreate("utf-8")
    parser.StartElementHandler, parser.EndElementHandler = enter, leave
    parser.CharacterDataHandler, parser.EntityDeclHandler = pieces.append, refuse_entity
    try:
        parser.Parse(xml.strip().rstrip("\0").encode(), True)
    except expat.ExpatError as cause:
        raise InputError(f"the XML is damaged: {cause}") from None
    return texts
