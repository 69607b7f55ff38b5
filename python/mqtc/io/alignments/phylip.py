"""PHYLIP alignments: the numbers of sequences and of sites, then a name and letters for each."""

from __future__ import annotations

import re

from mqtc.io.text import numbers
from mqtc.io.text.source import Source

_COUNTS = re.compile(r"\s*(\d{1,12})\s+(\d{1,12})(?:\s+[IS])?\s*", re.ASCII)
_STATES = re.compile(r"[-A-Za-z\d?*~]+|[-A-Za-z?*~.]+", re.ASCII)
_MOST_TITLES = 5
_STRICT_WIDTH = 10
# Digits are states only in a run that is too long for a distance.
_LEAST_DIGITS = 6


def resembles(source: Source) -> bool:
    """Whether two counts stand above rows that end in states, as rows of distances do not."""
    for place, line in enumerate(source.head[:_MOST_TITLES]):
        if counts := _COUNTS.fullmatch(line):
            rows = source.head[place + 1 :][: min(int(counts[1]), 4)]
            return bool(rows) and all(_has_states(row, int(counts[2])) for row in rows)
        if sum(map(numbers.is_number, line.split()[:10])) > 2:
            break
    return False


def _has_states(row: str, sites: int) -> bool:
    words = row.split()[1:] or [row.strip()[_STRICT_WIDTH:]]
    if not _STATES.fullmatch(words[-1]):
        return False
    if not any(map(numbers.is_number, words)):
        return True
    return max(map(len, words)) >= min(sites, _STRICT_WIDTH) >= _LEAST_DIGITS
