"""Delimited text as rows of cells, whatever the delimiter."""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from mqtc.base.errors import InputError
from mqtc.base.patterns import lazy_pattern
from mqtc.io.text import numbers

Lines = Iterator[tuple[int, str]]
Rows = Iterator[tuple[int, list[str]]]

SPACE = " "
_DELIMITERS = ("\t", ";", ",", "|", SPACE)
_ROWS_SAMPLED, _MOST_LOOKED_AT = 50, 2000
_QUOTED = lazy_pattern(r'"[^"]*"')
_WORD = lazy_pattern(r'"((?:[^"]|"")*)"(?!\S)|(\S+)')
# A spreadsheet runs a cell that begins with one of these signs, unless an apostrophe comes first.
_FORMULA = lazy_pattern(r"'*[-+=@]")


def delimiter_in(lines: Sequence[str]) -> str:
    """Of the marks that most lines hold, a tab, or else the one that splits them most evenly."""
    counts = {mark: _counts(lines, mark) for mark in "\t;,"}
    usual = [mark for mark, own in counts.items() if 2 * own.total() > len(lines)]
    return max(usual, key=lambda mark: (mark == "\t", max(counts[mark].values())), default=SPACE)


def _counts(lines: Sequence[str], mark: str) -> Counter[int]:
    """How many lines hold the mark once, twice and so on, outside quotes."""
    return Counter(filter(None, (_QUOTED.sub("", line).count(mark) for line in lines)))


def are_rows(lines: Sequence[str]) -> bool:
    """Whether they are those of a table, be it ragged, and not prose."""
    lines = [line[:_MOST_LOOKED_AT] for line in lines if not line.startswith("#")][:_ROWS_SAMPLED]
    words = [word for line in lines for word in re.findall(r"[^\s,;|\"]+", line)]
    if len(lines) > 1 and 2 * sum(map(numbers.is_number, words)) >= len(words):
        return True
    if len(lines) < 3:
        return False
    delimiter = delimiter_in(lines)
    # Prose has a space after its punctuation, and a tab only to indent.
    parted = re.compile(rf"\S{delimiter}(\S|{delimiter})")
    if delimiter != SPACE:
        return 2 * sum(bool(parted.search(line)) for line in lines) > len(lines)
    [(width, count)] = Counter(len(line.split()) for line in lines).most_common(1)
    is_even = width > 1 and count >= 0.7 * len(lines)
    return is_even and any(map(numbers.is_number, lines[-1].split()))


def delimiter_of_distances(head: list[str]) -> str:
    """The delimiter that leaves most of the first lines as a label or two and then numbers."""
    sample = head[:3] + head[3:][-12:]
    sample = [line[:_MOST_LOOKED_AT] for line in sample if not line.startswith("# ")] or sample

    def misfit(line: str, delimiter: str) -> int:
        try:
            row = next(split(iter([(0, line)]), delimiter), (0, []))[1]
        except InputError:
            row = []
        if not any(map(numbers.is_number, row[1:])):
            return 1000
        # Decimal commas part a row too, but leave its true delimiters in the first cell.
        unparted = len(re.findall("[\t;]", row[0])) if delimiter == "," else 0
        return unparted + sum(numbers.number(cell) is None for cell in row[2:])

    def typical_misfit(delimiter: str) -> int:
        # Titles, headers and the short rows of a triangle fit no delimiter, so look past them.
        return sorted(misfit(line, delimiter) for line in sample)[(len(sample) - 1) // 4]

    return min(_DELIMITERS, key=typical_misfit)


def rows_of(head: Sequence[str], lines: Lines, delimiter: str) -> Rows:
    """The rows that hold anything, without padding or empty cells at their ends."""
    sample = [row for _, row in split(enumerate(head[:30], 1), delimiter) if len(row) > 1]
    check_separators([cell for row in sample for cell in row[1:200]], delimiter)
    margin = _margin(sample)
    return ((number, row[margin:] or row) for number, row in split(lines, delimiter))


def check_separators(sample: Sequence[str], delimiter: str) -> None:
    numbers.check_separators(sample, {"\t": ",", ",": ",", ";": ",."}.get(delimiter, ""))


def _margin(rows: list[list[str]]) -> int:
    """How many empty columns a sheet has to the left of its labels."""
    margin = min((next(i for i, cell in enumerate(row) if cell) for row in rows), default=0)
    return margin if any(numbers.number(row[margin]) is None for row in rows) else 0


def split(lines: Lines, delimiter: str) -> Rows:
    for number, line in lines:
        if '"' not in line:
            row = line.split() if delimiter == SPACE else line.split(delimiter)
        elif delimiter == SPACE:
            row = [bare or inside.replace('""', '"') for inside, bare in _WORD.findall(line)]
        else:
            try:
                row = next(
                    csv.reader(_continued(line, lines), delimiter=delimiter, skipinitialspace=True)
                )
            except csv.Error as cause:
                raise InputError(f"line {number}: a quote is never closed ({cause})") from None
        row = [cell.strip() for cell in row]
        while row and not row[-1]:
            row.pop()
        if row:
            yield number, row


def _continued(line: str, lines: Lines) -> Iterator[str]:
    """A quoted cell may run on over further lines."""
    yield line + "\n"
    if not line.startswith("# "):
        for _, more in lines:
            yield more + "\n"


def unguarded(label: str) -> str:
    return label[1:] if label.startswith("'") and _FORMULA.match(label) else label


def joined(labels: Iterable[str], values: Iterable[str], delimiter: str) -> str:
    """One row, in which the labels stay text when a spreadsheet opens it."""
    guarded = ("'" + label if _FORMULA.match(label) else label for label in labels)
    texts = (
        '"' + t.replace('"', '""') + '"' if re.search(r'[",;|\t\n\r]', t) else t for t in guarded
    )
    return delimiter.join([*texts, *values])
