"""Tables with a row for each object: a column of labels, and columns of numbers."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from itertools import dropwhile, pairwise
from typing import Any, NamedTuple

import numpy as np

from mqtc.base.arrays import Floats
from mqtc.base.errors import InputError, nearest, quoted
from mqtc.io.text import cells, numbers
from mqtc.io.text.source import Source

_NAMES_LABELS = re.compile(
    r"|unnamed: 0|\.\.\.1|(.*[\W_])?(id|name|label)s?"
    r"|(sample|row|index|taxon|subject|no)s?\.?(id)?",
    re.IGNORECASE,
)


class Observations(NamedTuple):
    labels: Sequence[object] | None
    values: Floats


class Choice(NamedTuple):
    """The columns that the user has named."""

    label: str | None = None
    ignored: Collection[str] = ()


def read(source: Source, choice: Choice) -> Observations:
    delimiter = cells.delimiter_in([line for line in source.head if not line.startswith("# ")])
    lines = list(dropwhile(_is_remark, source.rows(delimiter)))
    rows = [row for _, row in lines]
    width = max(map(len, rows), default=0)
    header = [str(number) for number in range(1, width + 1)]
    if len(rows) > 1 and _is_header(rows[0], rows[1:]):
        header, lines = rows.pop(0), lines[1:]
        # R writes no name above its row names.
        header = [""] * all(len(row) > len(header) for row in rows) + header
    for number, row in lines:
        if len(row) > len(header):
            raise InputError(f"line {number}: {len(row):,} cells under {len(header):,} headings")
    columns = zip(*(row + [""] * (len(header) - len(row)) for row in rows), strict=True)
    places = [f"line {number}" for number, _ in lines]
    labels, values = of_columns(header, list(columns), places, choice, may_have_labels=True)
    return Observations(labels and [cells.unguarded(str(label)) for label in labels], values)


def _is_remark(line: tuple[int, list[str]]) -> bool:
    return len(line[1]) == 1 or re.match(r"#(\s|$)", line[1][0]) is not None


def _is_header(first: list[str], rows: list[list[str]]) -> bool:
    if _NAMES_LABELS.fullmatch(first[0]) or all(len(row) > len(first) for row in rows):
        return True
    pairs = zip(first, rows[0], strict=False)
    if any(
        numbers.number(name) is None and numbers.number(cell) is not None for name, cell in pairs
    ):
        return True
    if not any(map(numbers.is_number, first)):
        return True
    # Years, doses or pandas' own 0, 1, 2 rise evenly, which the rows below them do not.
    return _rises_evenly(first[1:]) and not any(_rises_evenly(row[1:]) for row in rows[:3])


def _rises_evenly(texts: Sequence[object]) -> bool:
    if len(texts) < 3 or not all(str(text).isascii() and str(text).isdigit() for text in texts):
        return False
    steps = {float(str(later)) - float(str(earlier)) for earlier, later in pairwise(texts)}
    return len(steps) == 1 and min(steps) > 0


def of_columns(
    header: Sequence[str],
    columns: Sequence[Sequence[Any]],
    places: Sequence[str],
    choice: Choice,
    may_have_labels: bool,
) -> Observations:
    """Finds the labels, and checks that all other columns are numbers. `places` names the rows."""
    for name in (*choice.ignored, *filter(None, [choice.label])):
        if name not in header:
            raise InputError(f"there is no column {quoted(name)}; see {nearest(name, header)}")
    kept = [place for place, name in enumerate(header) if name not in choice.ignored]
    parsed = {place: _numbers(columns[place]) for place in kept}
    label = header.index(choice.label) if choice.label else None
    if may_have_labels and kept and _is_identifier(header[kept[0]], columns[kept[0]]):
        first = kept.pop(0)
    else:
        first = None
    if may_have_labels and label is None:
        label = _label_column(columns, parsed, first)
    kept = [place for place in kept if place != label]
    if faults := [_fault(header[p], columns[p], places) for p in kept if parsed[p] is None]:
        more = f"; and {len(faults) - 5:,} more" if faults[5:] else ""
        raise InputError(
            f"not every column is numeric: {'; '.join(faults[:5])}{more}. Name the labels with "
            "--label-column and drop others with --ignore (label_column= and ignore=). To compare "
            "texts, save each text as a file of a folder, or give one column as a pandas Series"
        )
    if not kept or not places:
        raise InputError("the table holds no numbers")
    values = np.column_stack([found for place in kept if (found := parsed[place]) is not None])
    if not (is_finite := np.isfinite(values)).all():
        row, column = divmod(int(is_finite.argmin()), len(kept))
        raise InputError(
            f"{places[row]}: the column {quoted(header[kept[column]])} has no finite value; "
            f"fill in or drop what is missing, {np.count_nonzero(~is_finite):,} in all"
        )
    return Observations(None if label is None else list(columns[label]), values)


def _is_identifier(name: str, column: Sequence[Any]) -> bool:
    """Whether a first column is no measurement, even if it holds numbers."""
    if _NAMES_LABELS.fullmatch(name):
        return True
    texts = [str(cell) for cell in column]
    return len(texts) > 9 and texts[0] in "01" and texts[1] in "12" and _rises_evenly(texts)


def _label_column(
    columns: Sequence[Sequence[Any]],
    parsed: dict[int, Floats | None],
    identifier: int | None,
) -> int | None:
    """The first column of distinct words. A column of numbers with a slip in it is none."""
    if identifier is not None and parsed[identifier] is None:
        return identifier
    for place in (place for place, values in parsed.items() if values is None):
        texts = [str(cell) for cell in columns[place]]
        is_words = 2 * sum(numbers.number(text) is None for text in texts) > len(texts)
        # Beside the first column, repeats are those of a class and not slips.
        spare = len(texts) // 4 if place == 0 else 0
        if is_words and len(set(texts)) >= len(texts) - spare:
            return place
    return identifier


def _numbers(column: Sequence[Any]) -> Floats | None:
    array = np.asarray(column)
    if array.dtype.kind in "biuf":
        return array.astype(np.float64)
    truths = {"true": "1", "false": "0", "<na>": ""}
    with suppress(InputError):
        return numbers.from_cells([truths.get(str(c).lower(), str(c)) for c in column], 0)
    return None


def _fault(name: str, column: Sequence[Any], places: Sequence[str]) -> str:
    row = next(row for row, cell in enumerate(column) if _numbers([cell]) is None)
    return f"{quoted(name)} holds {quoted(column[row], 20)} at {places[row]}"
