"""The cells of a table as numbers, with as much of their text as finding its parts needs."""

from __future__ import annotations

from collections.abc import Iterable
from math import nan
from typing import NamedTuple

import numpy as np

from mqtc.base.arrays import Floats
from mqtc.base.errors import InputError
from mqtc.base.limits import check_objects
from mqtc.io.text import numbers

# Labels and row numbers are looked for in this many columns at each side.
MOST_MARGIN = 3
# A header is among this many rows, and has at most so many rows of numbers above it.
_MOST_PREAMBLE, MOST_TITLES = 100, 3


class Row(NamedTuple):
    line: int
    values: Floats
    """NaN for a word or a gap."""
    words: list[int]
    """The places of the cells that are neither numbers nor gaps."""
    texts: dict[int, str]
    """Those cells and the margins. A row that may be a header keeps all."""

    @property
    def width(self) -> int:
        return len(self.values)

    @property
    def is_data(self) -> bool:
        """Whether it has numbers, and hardly fewer than words."""
        return not np.isnan(self.values).all() and (
            len(self.words) <= MOST_MARGIN or 2 * len(self.words) <= self.width
        )

    def text(self, place: int) -> str:
        return self.texts.get(place, "")


def rows_of(rows: Iterable[tuple[int, list[str]]]) -> list[Row]:
    found: list[Row] = []
    with_data = 0
    for line, cells in rows:
        is_near_top = len(found) < _MOST_PREAMBLE and with_data <= MOST_TITLES + 2
        row = _parsed(line, cells, is_near_top)
        is_comment = cells[0] == "#" or cells[0].startswith("# ")
        # NumPy writes its header as a comment, so those above the data stay.
        if not (is_comment and row.words[1:] and with_data > 1):
            found.append(row)
            with_data += row.is_data and not is_comment
            check_objects(len(found) - _MOST_PREAMBLE)
    while found and found[-1].text(0).partition(" ")[0] == "#" and not found[-1].is_data:
        found.pop()
    return found


def _parsed(line: int, cells: list[str], keeps_all: bool) -> Row:
    count = len(cells)
    margins = {*range(min(MOST_MARGIN, count)), *range(max(count - MOST_MARGIN, 0), count)}
    values, slow = np.empty(count), sorted(margins)
    try:
        values[MOST_MARGIN:-MOST_MARGIN] = numbers.from_cells(cells[MOST_MARGIN:-MOST_MARGIN], line)
    except InputError:
        slow = list(range(count))
    words = []
    for place in slow:
        value = numbers.number(cells[place])
        values[place] = nan if value is None else value
        words += [place] if value is None else []
    kept = range(count) if keeps_all else (*margins, *words)
    return Row(line, values, words, {place: cells[place] for place in kept})
