"""PHYLIP alignments: the numbers of sequences and of sites, then a name and letters for each."""

from __future__ import annotations

import re
from collections.abc import Callable
from itertools import takewhile

from mqtc.base.errors import InputError, warn
from mqtc.base.limits import check_unmeasured
from mqtc.base.patterns import lazy_pattern
from mqtc.io.alignments.records import Records, squeezed
from mqtc.io.text import numbers
from mqtc.io.text.source import Source

_COUNTS = lazy_pattern(r"\s*(\d{1,12})\s+(\d{1,12})(?:\s+[ISis])?\s*", re.ASCII)
_STATES = lazy_pattern(r"[-A-Za-z\d?*~]+|[-A-Za-z?*~.]+", re.ASCII)
_MOST_TITLES = 5
_STRICT_WIDTH = 10
# Digits are states only in a run that is too long for a distance.
_LEAST_DIGITS = 6


def resembles(source: Source) -> bool:
    """Whether two counts stand above rows that end in states, as rows of distances do not."""
    for place, line in enumerate(source.head[:_MOST_TITLES]):
        if counts := _COUNTS.fullmatch(line):
            rows = source.head[place + 1 :][: min(int(counts[1]), 4)]
            # A name may have a line to itself.
            rows = [row for row in rows if row.split()[1:] or not _is_name(row, int(counts[2]))]
            return 2 * sum(_has_states(row, int(counts[2])) for row in rows) > len(rows)
        if sum(map(numbers.is_number, line.split()[:10])) > 2:
            break
    return False


def _is_name(word: str, sites: int) -> bool:
    return not _has_states(word, sites) and not numbers.is_number(word.strip())


def _has_states(row: str, sites: int) -> bool:
    words = row.split()[1:] or [row.strip()[_STRICT_WIDTH * (len(row.strip()) > _STRICT_WIDTH) :]]
    if not _STATES.fullmatch(words[-1]):
        return False
    if not any(map(numbers.is_number, words)):
        return True
    return max(map(len, words)) >= min(sites, _STRICT_WIDTH) >= _LEAST_DIGITS


def read(source: Source) -> Records:
    """Every way of writing it is tried, and the one that fits the two counts is taken."""
    lines = [line for _, line in source.lines()]
    first, counts = next((p, c) for p, line in enumerate(lines) if (c := _COUNTS.fullmatch(line)))
    count, sites = int(counts[1]), int(counts[2])
    check_unmeasured(count)
    body = list(takewhile(lambda line: line.split() != counts[0].split(), lines[first + 1 :]))
    if first + 1 + len(body) < len(lines):
        warn("the file holds several alignments, and the first was read")

    def faults(records: Records) -> int:
        ragged = sum(len(row) != sites for row in records.rows)
        return ragged + abs(count - len(records.rows))

    readings = []
    for split in (_relaxed, _strict, _at_wide_space):
        for layout in (_interleaved, _sequential):
            readings.append(layout(body, split, count, sites))
            if not faults(readings[-1]):
                return readings[-1]
    records = min(readings, key=faults)
    records.check_lengths(sites)
    raise InputError(
        f"the first line says {count:,} sequences, but there are {len(records.rows):,}"
    )


_Split = Callable[[str], tuple[str, str]]


def _relaxed(line: str) -> tuple[str, str]:
    name, *letters = line.split(None, 1)
    return name, "".join(letters)


def _strict(line: str) -> tuple[str, str]:
    return line[:_STRICT_WIDTH].strip(), line[_STRICT_WIDTH:]


def _at_wide_space(line: str) -> tuple[str, str]:
    """As PAML has it, where a name may hold single spaces."""
    name, *letters = re.split(r"\t|  ", line.strip(), maxsplit=1)
    return name, "".join(letters)


def _interleaved(lines: list[str], split: _Split, count: int, _: int) -> Records:
    firsts = list(map(split, lines[:count]))
    names, rows = [name for name, _ in firsts], [[letters] for _, letters in firsts]
    for place, line in enumerate(lines[count:]):
        # Some writers repeat the names in every block.
        name, letters = split(line)
        is_named = name == names[place % count] and letters.strip()
        rows[place % count].append(letters if is_named else line)
    return Records(names, [squeezed("".join(row)) for row in rows])


def _sequential(lines: list[str], split: _Split, _: int, sites: int) -> Records:
    names, rows = [], list[bytearray]()
    for line in lines:
        letters = squeezed(line)
        if rows and len(rows[-1]) + len(letters) <= sites:
            rows[-1] += letters
        else:
            name, rest = split(line)
            names.append(name)
            rows.append(bytearray(squeezed(rest)))
    return Records(names, list(map(bytes, rows)))
