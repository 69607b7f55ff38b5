"""PHYLIP alignments: the numbers of sequences and of sites, then a name and letters for each.

PAML adds option letters after the numbers, the numbers of sites between blocks, and notes below.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from itertools import islice, pairwise, product, takewhile
from typing import NamedTuple

from mqtc.base.errors import InputError, note, warn
from mqtc.base.limits import check_unmeasured
from mqtc.base.patterns import lazy_pattern
from mqtc.io.alignments.records import Records
from mqtc.io.alignments.symbols import STATE_SET, sites_in
from mqtc.io.text import numbers
from mqtc.io.text.source import Source

_COUNTS = lazy_pattern(r"\s*(\d{1,12})\s+(\d{1,12})((?:\s+(?:[A-Z]{1,3}|[isg]))*)\s*", re.ASCII)
_STATES = lazy_pattern(r"[-A-Za-z\d?*~]+|[-A-Za-z?*~.]+", re.ASCII)
_GENES = lazy_pattern(r"\s*G\s+\d[\d\s]*")
# Interleaved, sequential, and the genes and codons of PAML, which change no letter.
_OPTIONS = "ISGC"
_MOST_TITLES = 5
_STRICT_WIDTH = 10
# Digits are states only in a run that is too long for a distance.
_LEAST_DIGITS = 6
_SITES_COMPARED = 1000

_Split = Callable[[str], tuple[str, str]]


class _Row(NamedTuple):
    name: str
    letters: bytes
    lines: int
    """How many it takes."""


def resembles(source: Source) -> bool:
    """Whether two counts are above rows that end in states, as rows of distances do not."""
    for place, line in enumerate(source.head[:_MOST_TITLES]):
        if counts := _COUNTS.fullmatch(line):
            # A name may have a line to itself, and so may the number of a site.
            sites, below = int(counts[2]), source.head[place + 1 :]
            filled = (row for row in below if row.split()[1:] or not _is_name(row, sites))
            rows = list(islice(filled, min(int(counts[1]), 4)))
            return 2 * sum(_has_states(row, sites) for row in rows) > len(rows)
        if sum(map(numbers.is_number, line.split()[:10])) > 2:
            break
    return False


def _is_name(word: str, sites: int) -> bool:
    return not _has_states(word, sites) and (word.strip().isdigit() or not numbers.is_number(word))


def _has_states(row: str, sites: int) -> bool:
    row = STATE_SET.sub("?", row)
    words = row.split()[1:] or [row.strip()[_STRICT_WIDTH * (len(row.strip()) > _STRICT_WIDTH) :]]
    if not _STATES.fullmatch(words[-1]):
        return False
    if not any(map(numbers.is_number, words)):
        return True
    return max(map(len, words)) >= min(sites, _STRICT_WIDTH) >= _LEAST_DIGITS


def read(source: Source) -> Records:
    """Every way of writing it is tried, and one that fits the two counts is taken."""
    lines = [line for _, line in source.lines()]
    first, counts = next((p, c) for p, line in enumerate(lines) if (c := _COUNTS.fullmatch(line)))
    count, sites, options = int(counts[1]), int(counts[2]), "".join(counts[3].upper().split())
    check_unmeasured(count)
    if unknown := [letter for letter in options if letter not in _OPTIONS]:
        raise InputError(
            f"the option {unknown[0]!r} of PHYLIP or PAML on the first line cannot be applied; "
            "write each site out in full, under a line with the two counts alone"
        )
    body = list(takewhile(lambda line: not _begins_another(line, count), lines[first + 1 :]))
    if first + 1 + len(body) < len(lines):
        warn("the file holds several alignments, and the first was read")
    body = body[bool("G" in options and body and _GENES.fullmatch(body[0])) :]
    for has_numbers in (False, True):
        own = [line for line in body if not _is_site_number(line)] if has_numbers else body
        if fitting := list(filter(None, (_fitting(way, own, count, sites) for way in _LAYOUTS))):
            # Lines of one length can fit both layouts, but only the true one has like columns.
            rows = max(fitting, key=_agreement) if fitting[1:] else fitting[0]
            if _used(rows) < len(own):
                note("the lines below the last sequence were taken for notes")
            return _records(rows)
    raise _fault(body, count, sites)


def _begins_another(line: str, count: int) -> bool:
    counts = _COUNTS.fullmatch(line) if len(line) < 50 else None
    return counts is not None and counts[1] == str(count)


def _is_site_number(line: str) -> bool:
    """Or a line of the marks by which PAML gives each site its gene."""
    return line.strip()[:1].isdigit() and line.replace(" ", "").strip().isdigit()


def _used(rows: list[_Row]) -> int:
    return sum(row.lines for row in rows)


def _records(rows: list[_Row]) -> Records:
    return Records([row.name for row in rows], [row.letters for row in rows])


def _fitting(layout: _Layout, lines: list[str], count: int, sites: int) -> list[_Row] | None:
    for split in _SPLITS:
        whole = takewhile(lambda row: len(row.letters) == sites, layout(lines, split, count, sites))
        rows = list(islice(whole, count))
        if rows and len(rows) == count and _are_notes(lines[_used(rows) :], rows):
            return rows
    return None


def _are_notes(lines: list[str], rows: list[_Row]) -> bool:
    """Whether no line ends in letters such as the rows have, which would be more of the data."""
    if not lines:
        return True
    used = bytes({letter for row in rows[:20] for letter in row.letters[:_SITES_COMPARED]})
    least = min(len(rows[0].letters), 2 * _STRICT_WIDTH)
    ends = (sites_in(line)[-least:] for line in lines)
    return not any(len(end) * 2 >= least and not end.translate(None, used) for end in ends)


def _agreement(rows: list[_Row]) -> int:
    starts = [row.letters[:_SITES_COMPARED] for row in rows[:20]]
    return sum(a == b for one, other in pairwise(starts) for a, b in zip(one, other, strict=True))


def _fault(lines: list[str], count: int, sites: int) -> InputError:
    """That of the reading which comes closest."""

    def faults(rows: list[_Row]) -> int:
        return sum(len(row.letters) != sites for row in rows) + abs(count - len(rows))

    readings = [list(way(lines, split, count, sites)) for split, way in product(_SPLITS, _LAYOUTS)]
    rows = min((rows for rows in readings if _used(rows) == len(lines)), key=faults)
    _records(rows).check_lengths(sites)
    return InputError(f"the first line says {count:,} sequences, but there are {len(rows):,}")


def _relaxed(line: str) -> tuple[str, str]:
    name, *letters = line.split(None, 1)
    return name, "".join(letters)


def _strict(line: str) -> tuple[str, str]:
    return line[:_STRICT_WIDTH].strip(), line[_STRICT_WIDTH:]


def _at_wide_space(line: str) -> tuple[str, str]:
    """As PAML has it, where a name may hold single spaces."""
    name, *letters = re.split(r"\t|  ", line.strip(), maxsplit=1)
    return name, "".join(letters)


def _interleaved(lines: list[str], split: _Split, count: int, sites: int) -> Iterator[_Row]:
    for first in range(min(count, len(lines))):
        name, rest = split(lines[first])
        pieces = [rest]
        for line in lines[first + count :: count]:
            # Some writers repeat the names in every block.
            again, rest = split(line) if name in line[: len(name) + _STRICT_WIDTH] else (None, "")
            pieces.append(rest if again == name and rest.strip() else line)
        letters = sites_in("".join(pieces))
        # The last lines may be notes.
        while pieces[1:] and len(letters) - (last := len(sites_in(pieces[-1]))) >= sites:
            letters = letters[: len(letters) - last]
            pieces.pop()
        yield _Row(name, letters, len(pieces))


def _sequential(lines: list[str], split: _Split, _: int, sites: int) -> Iterator[_Row]:
    end = 0
    while end < len(lines):
        name, rest = split(lines[start := end])
        letters, end = bytearray(sites_in(rest)), end + 1
        while len(letters) < sites and end < len(lines):
            if len(letters) + len(more := sites_in(lines[end])) > sites:
                break
            letters += more
            end += 1
        yield _Row(name, bytes(letters), end - start)


_Layout = Callable[[list[str], _Split, int, int], Iterator[_Row]]
_LAYOUTS: tuple[_Layout, ...] = (_interleaved, _sequential)
_SPLITS = (_relaxed, _strict, _at_wide_space)
