"""The columns beside a table's values: labels, row numbers and notes."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from mqtc.base.arrays import Floats
from mqtc.base.patterns import lazy_pattern
from mqtc.io.matrices.grid import MOST_MARGIN, Row
from mqtc.io.text import numbers

_ROW_NUMBER = lazy_pattern(r"\[?,?V?(\d{1,9})[,.:)\]]*", re.ASCII)
_ENDS_IN_VALUE = lazy_pattern(r"\s\d*\.\d+$")
_ROWS_SAMPLED = 40


class Body(NamedTuple):
    """Rows that are split into labels and values."""

    rows: list[Row]
    values: list[Floats]
    labels: list[str] | None
    beside: frozenset[int]
    """The columns that hold no values; negative from the right."""
    doubt: float


def bodies(rows: list[Row], above: Sequence[Row], joiner: str | None) -> Iterator[Body]:
    """Each way to take margins off. `joiner` stands between the words of one label, if any can."""
    shortest = min(row.width for row in rows)
    # Columns of words are never values, wherever they stand.
    worded = _worded(rows)
    for lead in range(min(MOST_MARGIN, shortest) + 1):
        for tail in range(min(MOST_MARGIN, shortest - lead) + 1):
            beside = {*range(lead), *range(-tail, 0)}
            # Most fail on the first rows already.
            is_possible = len(rows) <= _ROWS_SAMPLED or _body(rows[:_ROWS_SAMPLED], beside, joiner)
            if is_possible and (body := _body(rows, beside, joiner)):
                yield body
    if above and shortest > len(rows) and worded != set(range(len(worded))):
        for beside in (worded, worded | {0}):
            if body := _body(rows, beside, None):
                yield body


def _worded(rows: list[Row]) -> set[int]:
    places = {place for row in rows[:_ROWS_SAMPLED] for place in row.words}
    return {p for p in places if all(p >= r.width or np.isnan(r.values[p]) for r in rows)}


def _body(rows: list[Row], beside: set[int], joiner: str | None) -> Body | None:
    columns = {
        p: [row.text(p if p >= 0 else row.width + p) for row in rows]
        for p in sorted(beside, key=lambda p: (p < 0, p))
    }
    filled = {place: texts for place, texts in columns.items() if any(texts)}
    counting = [place for place, texts in filled.items() if counts_up(texts)]
    worded = [p for p, texts in filled.items() if p not in counting and _has_words(texts)]
    numeric = [place for place in filled if place not in counting and place not in worded]
    # Numbers that do not count the rows are labels, or stand before them.
    if (
        len(numeric) > 1
        or len(counting) > 1
        or any(not 0 <= p <= min(worded, default=p) for p in numeric)
    ):
        return None
    # A running number comes first, or follows a label that ends the row.
    if any(
        place != next(iter(filled)) or place < 0
        for place in counting
        if (place, worded) != (-1, [-2])
    ):
        return None
    values = [_without(row, beside) for row in rows]
    # A word among the values may be a slip, but a whole row or column of them is none.
    strays = [set(row.words) - {place % row.width for place in beside} for row in rows]
    is_all_words = any(own and np.isnan(row).all() for own, row in zip(strays, values, strict=True))
    ends = [{_lead(beside), _lead(beside) + len(row) - 1} for row in values]
    at_ends = sum(bool(own & both) for own, both in zip(strays, ends, strict=True))
    is_column = len(rows) / 2 < at_ends and sum(map(len, strays)) <= len(rows)
    if is_all_words or is_column or 2 * sum(map(len, strays)) > sum(map(len, values)):
        return None
    doubt = 4.0 * any(strays) + sum(not any(texts) for texts in columns.values()) / 4
    distinct = [place for place in worded if len(set(columns[place])) == len(rows)]
    place = next(iter(distinct or worded or numeric or counting), None)
    labels = None if place is None else columns[place]
    if labels and place in worded:
        doubt += 6 * (2 * sum(numbers.is_number(label) for label in labels) > len(labels) + 1)
        # Another separator may stand between the label and the first value.
        doubt += 4 * all(_ENDS_IN_VALUE.search(label) for label in labels[1:] or labels)
        doubt += 2 * len(numeric) + len(worded) - 1
        if joiner and len(worded) > 1:
            labels = [joiner.join(words) for words in zip(*map(columns.get, worded), strict=True)]
        elif place is not None and place < 0:
            labels = _without_running_numbers(labels)
    elif labels:
        doubt += number_doubt(labels, values, place in counting) + 2 * (len(filled) - 1)
    return Body(rows, values, labels, frozenset(beside), doubt)


def _lead(beside: set[int]) -> int:
    return sum(place >= 0 for place in beside)


def _without(row: Row, beside: set[int]) -> Floats:
    lead, tail = _lead(beside), len(beside) - _lead(beside)
    if max(beside, default=0) < max(lead, 1):
        return row.values[lead : row.width - tail]
    return np.delete(row.values, [place for place in beside if place < row.width])


def _has_words(texts: list[str]) -> bool:
    return any(numbers.number(text) is None for text in texts)


def counts_up(texts: Sequence[str]) -> bool:
    """Whether they count up from 0, 1 or 2, however they are punctuated."""
    found = [_ROW_NUMBER.fullmatch(text) for text in texts]
    counted = [int(match[1]) for match in found if match]
    return (
        bool(counted)
        and counted[0] < 3
        and counted == list(range(counted[0], counted[0] + len(texts)))
    )


def _without_running_numbers(labels: list[str]) -> list[str]:
    parts = [label.rpartition(" ") for label in labels]
    is_numbered = all(name for name, _, _ in parts) and counts_up([last for _, _, last in parts])
    return [name.rstrip() for name, _, _ in parts] if is_numbered else labels


def number_doubt(texts: Sequence[str], values: list[Floats], is_counting: bool) -> float:
    """That these numbers are names, and not values like the others."""
    if not all(map(numbers.is_number, texts)):
        return -4 if is_counting else 8
    own = np.array([numbers.number(text) for text in texts], float)
    others = np.concatenate([row[:_ROWS_SAMPLED] for row in values[:_ROWS_SAMPLED]])
    others = others[np.isfinite(others)]
    if len(set(texts)) < len(texts) or not all(text.isdigit() for text in texts):
        return 6
    if (others != others.round()).any():
        return max(1.5 - 1.5 * len(own), -4)
    if is_counting:
        return max(3 - len(own), -4)
    is_within = (own >= others.min(initial=inf) / 2) & (own <= 2 * others.max(initial=0))
    return 4 if 2 * is_within.sum() >= len(own) else 1
