"""Which columns of a pair list hold the two labels and the distance."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import combinations, islice, pairwise

from mqtc.base.errors import InputError, listed, note, quoted, warn
from mqtc.base.patterns import lazy_pattern
from mqtc.io.text import cells, numbers
from mqtc.io.text.source import Source

SAMPLE = 200
MOST_COLUMNS = 40
_SECOND_BEST_LABELS = lazy_pattern(r"^fid|md5|hash|digest", re.IGNORECASE)
# From the surest names for a distance to those that are merely not something else.
_DISTANCES = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        r"dist(ance)?$",
        r".*(dist|dissim|diverg)",
        r"(?!$|p$|n$|s[ed]$|.*(p.?val|e.?val|q.?val|matches|hashes|shared|length|len\d?$|sites|size"
        r"|total|compared|fraction|cover|err|std|kmers))",
    )
]


class Sample:
    """The first lines that hold a number after two other cells, and the header above them."""

    def __init__(self, source: Source) -> None:
        self.header: list[str] = []
        self.rows: list[list[str]] = []
        self.first_line = 1
        for line, row in islice(cells.split(source.lines(), source.delimiter), SAMPLE):
            values = [numbers.number(cell) for cell in row[2:MOST_COLUMNS]]
            is_comment = row[0] == "#" or row[0].startswith("# ")
            has_value = any(map(numbers.is_number, row[2:MOST_COLUMNS])) or (
                values and None not in values
            )
            if has_value and not is_comment:
                self.first_line = self.first_line if self.rows else line
                self.rows.append(row)
            elif not self.rows:
                self.header = row[1:] if row[0] == "#" else [row[0].lstrip("# "), *row[1:]]
        self.width = max(map(len, self.rows), default=0)
        # R writes no name above its row numbers.
        if len(self.header) == self.width - 1 > 2 and self._rises(0):
            self.header.insert(0, "")
        self.header = self.header if len(self.header) >= max(self.width, 3) else []

    def column(self, place: int) -> list[str]:
        return [row[place] if place < len(row) else "" for row in self.rows]

    def is_words(self, place: int) -> bool:
        return 2 * sum(numbers.number(cell) is None for cell in self.column(place)) > len(self.rows)

    def _rises(self, place: int) -> bool:
        texts = self.column(place)
        is_whole = all(text.isascii() and text.isdigit() and len(text) < 20 for text in texts)
        return is_whole and all(int(a) < int(b) for a, b in pairwise(texts))

    @property
    def first_column(self) -> int:
        """The first after any that are empty or number the rows."""
        if not any(self.column(0)):
            return min(
                next((p for p in range(self.width) if any(self.column(p))), 0), self.width - 3
            )
        if self.width < 4 or not self._rises(0):
            return 0
        return int(self.header[:1] == [""] or (self.is_words(1) and self.is_words(2)))

    def label_columns(self) -> tuple[int, int]:
        """The first two that name another pair on each line, with names before other things."""
        places = range(self.first_column, min(self.width, MOST_COLUMNS))

        def rank(pair: tuple[int, int]) -> tuple[bool, bool]:
            is_second_best = any(
                _SECOND_BEST_LABELS.search(self.header[p]) for p in pair if self.header
            )
            is_distinct = len(set(zip(*map(self.column, pair), strict=True))) > 0.6 * len(self.rows)
            return not is_distinct, is_second_best

        worded = [place for place in places if self.is_words(place)]
        pairs = (
            [(places[0], places[1])] if self.is_words(places[0]) == self.is_words(places[1]) else []
        )
        return min([*pairs, *combinations(worded, 2), (places[0], places[1])], key=rank)

    def columns(self, chosen: Sequence[str] | None) -> list[int]:
        if chosen is not None:
            return [self._place_of(name) for name in chosen]
        labels = self.label_columns()
        others = [p for p in range(self.first_column, self.width) if p not in labels]
        numeric = [
            p
            for p in others
            if not self.is_words(p) and any(map(numbers.is_number, self.column(p)))
        ]
        if not self.header or not numeric:
            return [*labels, next(p for p in (*numeric[: labels != (0, 1)], *others))]
        tiers = ([p for p in numeric if name.match(self.header[p])] for name in _DISTANCES)
        found = next(filter(None, tiers), numeric)
        names = [self.header[place] for place in (*labels, found[0])]
        # A distance usually follows the labels, but letters such as x and y are plainly peers.
        is_usual = [*labels, found[0]] == [0, 1, 2] and any(self.header[p][1:] for p in found)
        if found[1:] and not is_usual:
            raise InputError(
                f"the distance could be any of {listed((self.header[p] for p in found), 12)}; "
                f"choose as with --columns {quoted(','.join(names), 100)}, or columns=, and add "
                "--similarity if it is one"
            )
        taken = f"labels were taken from {listed(names[:2])}, distances from {quoted(names[2])}"
        if found[1:] or (numeric[1:] and not _DISTANCES[1].match(names[2])):
            warn(f"{taken}; --columns, or columns=, chooses others")
        elif self.width > 3:
            note(taken)
        return [*labels, found[0]]

    def _place_of(self, name: str) -> int:
        for key in (str, str.casefold):
            if key(name) in (names := list(map(key, self.header))):
                return names.index(key(name))
        if name.isascii() and name.isdigit() and 0 < float(name) <= self.width:
            return int(name) - 1
        known = f"{listed(self.header, 20)}, or " if self.header else ""
        raise InputError(f"there is no column {quoted(name)}; choose from {known}1 to {self.width}")
