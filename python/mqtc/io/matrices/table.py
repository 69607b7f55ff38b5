"""Square or triangular tables, with or without a header and row labels."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain

from mqtc.base.arrays import Floats, not_square
from mqtc.base.errors import InputError, listed, quoted, warn
from mqtc.base.labels import column_order
from mqtc.io.matrices.grid import Row, rows_of
from mqtc.io.matrices.layouts import SQUARE, TRIANGLES, Found, Hints
from mqtc.io.matrices.readings import CLEAR_LEAD, TOO_MUCH_DOUBT, Reading, readings
from mqtc.io.text import cells, numbers
from mqtc.io.text.output import fitted_labels
from mqtc.io.text.source import Source


def read(source: Source, hints: Hints, delimiter: str | None = None) -> Found:
    source.check_rows()
    delimiter = delimiter or source.delimiter
    rows = rows_of(source.rows(delimiter))
    reading = _chosen(readings(rows, " " if delimiter == cells.SPACE else None), rows, hints)
    _refuse_words(reading, hints.triangle)
    layout, names, values = reading.layout, reading.names, reading.cells()
    # Each row is freed as it is copied, so that a large matrix is held only once.
    for held in (rows, reading.body.rows, reading.body.values):
        held.clear()
    square = layout.square(values)
    if not any(names.labels):
        return Found(square, None)
    labels = [label or "?" for label in names.labels]
    if None in names.labels:
        which = "first" if names.labels[0] is None else "last"
        warn(
            f"the triangle has no diagonal, and no name for its {which} object, which is called '?'"
        )
    if names.columns and (order := column_order(labels, names.columns)):
        for row in square:
            row[:] = row[order]
    return Found(square, labels if delimiter == cells.SPACE else list(map(cells.unguarded, labels)))


def _chosen(found: list[Reading], rows: list[Row], hints: Hints) -> Reading:
    sized = [reading for reading in found if reading.count == (hints.size or hints.likely_size)]
    sized = [reading for reading in sized if reading.doubt < 2 * TOO_MUCH_DOUBT]
    found = [reading for reading in found if reading.doubt < TOO_MUCH_DOUBT + CLEAR_LEAD]
    if not sized and (not found or found[0].doubt >= TOO_MUCH_DOUBT):
        raise _fault(rows)
    # A file of labels settles a doubt, but does not overrule what is plain.
    if sized and (hints.size or not found or sized[0].doubt < found[0].doubt + 2 * CLEAR_LEAD):
        found = sized
    best, *others = found
    if others and others[0].doubt < best.doubt + CLEAR_LEAD:
        way = "--size N, or size=" if best.count != others[0].count else "a header and labels"
        raise InputError(f"this can be read as {best}, or as {others[0]}; say which with {way}")
    return best


def _refuse_words(reading: Reading, triangle: str | None) -> None:
    """Words among the values are an error, unless they are in the triangle that is not wanted."""
    body = reading.body
    for place, row in enumerate(body.rows):
        beside = {column % row.width for column in body.beside if column < row.width}
        for word in (word for word in row.words if word not in beside):
            column = word - sum(other < word for other in beside)
            side = "lower" if column < place else "upper"
            if reading.layout != SQUARE or triangle in (None, "both", side):
                raise InputError(f"line {row.line}: {quoted(row.text(word))} is not a number")


def _fault(rows: list[Row]) -> InputError:
    """Why no reading fits, according to the plainest."""
    start = next((p for p, row in enumerate(rows) if row.is_data and row.text(0) != "#"), None)
    if start is None:
        return InputError("no rows of distances were found; the format is not one that mqtc reads")
    body = [row for row in rows[start:] if row.is_data or row.width == 1]
    firsts = [row.text(0) for row in body]
    lead = int(2 * sum(0 in row.words for row in body) > len(body) or not rows[start - 1].text(0))
    if lead and firsts[-1] in firsts[:-1] and any(not row.is_data for row in rows[start:]):
        return InputError(
            "the matrix seems to be printed in blocks of columns; save it whole, as with "
            "write.csv(as.matrix(d)) in R"
        )
    for row in rows[start:]:
        if word := next((row.text(place) for place in row.words if place >= lead), None):
            return InputError(f"line {row.line}: {quoted(word)} is not a number")
    widths, count = [row.width - lead for row in body], len(body)
    usual, times = Counter(widths).most_common(1)[0]
    if 2 * times > count and usual != count:
        header = set(rows[start - 1].texts.values()) - {""} if start and lead else set()
        odd = listed(sorted(header ^ set(firsts))) if header & set(firsts) else ""
        return InputError(
            f"{not_square(count, usual)}{odd and f'. The rows and columns differ in {odd}'}"
        )
    misfits = (
        [
            (place, way.width(place, count))
            for place in range(count)
            if way.width(place, count) != widths[place]
        ]
        for way in (SQUARE, *TRIANGLES)
    )
    for place, due in min(misfits, key=len)[:1]:
        return InputError(
            f"line {body[place].line}: expected {due:,} values in a table of {count:,} rows, "
            f"found {widths[place]:,}"
        )
    return InputError(f"the rows from line {body[0].line} on do not fit what stands above them")


def lines(values: Floats, labels: Sequence[str], delimiter: str) -> Iterator[str]:
    labels = fitted_labels(labels, r"^\s|\s$|[\r\n\0]", "a table")
    yield cells.joined(chain([""], labels), [], delimiter)
    for label, row in zip(labels, values, strict=True):
        yield cells.joined([label], numbers.exact(row), delimiter)
