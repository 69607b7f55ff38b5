"""Thousands separators: taken out where the table shows what they are, and else refused."""

from __future__ import annotations

import re
from collections.abc import Sequence

from mqtc.base.patterns import lazy_pattern
from mqtc.io.tables.packed import packed
from mqtc.io.text import cells

_GROUPED = {
    mark: re.compile(rf"[-+−]?[1-9]\d?\d?(?:[{mark}]\d\d\d)+(?:[{decimal}]\d+)?")
    for mark, decimal in {",": ".", ".": ",", "'’ \u00a0\u202f": ".,"}.items()
}
_FRACTION = {mark: re.compile(rf"[-+−]?\d*[{mark}]\d+") for mark in ",."}
_AMBIGUOUS = lazy_pattern(r"[-+−]?\d+[,.]\d\d\d")
_CELLS_SAMPLED = 20_000


def without_thousands(columns: Sequence[Sequence[str]], delimiter: str) -> Sequence[Sequence[str]]:
    step = max(sum(map(len, columns)) // _CELLS_SAMPLED, 1)
    sample = {cell for column in columns[1:] or columns for cell in column[::step]}
    for marks, grouped in _GROUPED.items():
        if _is_grouping(marks, sample):
            plain = str.maketrans("", "", marks)
            return [
                packed([own.translate(plain) if grouped.fullmatch(own) else own for own in column])
                for column in columns
            ]
    for column in columns:
        cells.check_separators(column[::step], delimiter)
    return columns


def _is_grouping(marks: str, sample: set[str]) -> bool:
    grouped = {cell for cell in sample if _GROUPED[marks].fullmatch(cell)}
    if not grouped or marks not in _FRACTION:
        return bool(grouped)
    if any(map(_FRACTION[marks].fullmatch, sample - grouped)):
        return False
    other = "." if marks == "," else ","
    fractions = (cell for cell in sample if not _GROUPED[other].fullmatch(cell))
    return not all(map(_AMBIGUOUS.fullmatch, grouped)) or any(
        map(_FRACTION[other].fullmatch, fractions)
    )
