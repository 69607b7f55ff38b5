"""Whether a table's first row names its columns, even if it does so by numbers."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import pairwise
from math import factorial

from mqtc.base.errors import listed, warn
from mqtc.base.patterns import lazy_pattern
from mqtc.io.text import numbers

NAMES_LABELS = lazy_pattern(
    r"|unnamed: 0|\.\.\.1|(.*[\W_])?(id|name|label)s?|(sample|taxon|subject)s?\.?(id)?",
    re.IGNORECASE,
)
"""The headings of a column that is no measurement, whatever it holds."""
MAY_COUNT_ROWS = lazy_pattern(
    r"(row|index|idx|no|nr|num|number|n|#|x|v1|obs|observation|case|patient|record|item|entry"
    r"|serial|s\.?no|rank|specimen|individual)s?[._ ]?(id|no)?\.?",
    re.IGNORECASE,
)
_CORNER = lazy_pattern(
    r"(gene|protein|probe|country|region|state|city|site|station|species|strain|time|year|hour"
    r"|day|dose|wavelength)s?",
    re.IGNORECASE,
)
_ROWS_SAMPLED = 50
# The chance that a row of data rises throughout, below which it is a header, or might be.
_SURE, _DOUBTFUL = 0.01, 0.1


def is_header(first_row: Sequence[str], other_rows: Sequence[Sequence[str]]) -> bool:
    first, rows = list(first_row), [list(row) for row in other_rows[:_ROWS_SAMPLED]]
    if NAMES_LABELS.fullmatch(first[0]) or all(len(row) > len(first) for row in rows):
        return True
    if not any(map(numbers.is_number, first)) or _has_words_over_numbers(first, rows):
        return True
    if rises_evenly(first[1:]) and not any(rises_evenly(row[1:]) for row in rows[:3]):
        return True
    # Years, hours and doses rise. So may a row of data, but it is written like the others.
    lead = int(not numbers.is_number(first[0]))
    own, others = first[lead:], [row[lead:] for row in rows]
    if not _is_ordered(own):
        return False
    if _digits(own) + 0.5 < min(map(_digits, others)) or (lead and _is_corner(first[0], rows)):
        return True
    chance = max(sum(map(_is_ordered, others)) / len(others), 2 / factorial(min(len(set(own)), 20)))
    if _SURE <= chance < _DOUBTFUL and not _digits(own):
        warn(
            f"the first row, {listed(first)}, was taken for an object; "
            "if it names the columns, say so with --header, or header=True"
        )
    return chance < _SURE


def _has_words_over_numbers(first: list[str], rows: list[list[str]]) -> bool:
    return any(
        numbers.number(name) is None
        and not re.fullmatch(r"[-+\d., ']+", name)
        and 2 * sum(numbers.is_number(row[place]) for row in rows if row[place:]) > len(rows)
        for place, name in enumerate(first[:200])
    )


def _is_ordered(texts: Sequence[str]) -> bool:
    values = [numbers.number(text) for text in texts]
    known = [value for value in values if value is not None and value == value]
    is_sorted = known in (sorted(known), sorted(known, reverse=True))
    return len(known) == len(values) and len(set(known)) > 1 and is_sorted


def _digits(texts: Sequence[str]) -> float:
    """The mean number of decimals."""
    decimals = (len(re.split("[.,]", text + ".")[1].rstrip("0")) for text in texts[:200])
    return sum(decimals) / max(len(texts[:200]), 1)


def _is_corner(word: str, rows: list[list[str]]) -> bool:
    """Whether it names the labels below it, or is unlike all of them where they are alike."""

    def outline(text: str) -> tuple[bool, bool]:
        return text[:1].isupper(), any(map(str.isdigit, text))

    outlines = {outline(row[0]) for row in rows}
    is_odd = len(rows) > 3 and len(outlines) == 1 and outline(word) not in outlines
    return bool(_CORNER.fullmatch(word)) or (is_odd and not outline(word)[1])


def rises_evenly(texts: Sequence[object]) -> bool:
    if len(texts) < 3 or not all(str(text).isascii() and str(text).isdigit() for text in texts):
        return False
    steps = {float(str(later)) - float(str(earlier)) for earlier, later in pairwise(texts)}
    return len(steps) == 1 and min(steps) > 0
