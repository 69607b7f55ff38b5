"""The table that says which species each individual of the gene trees belongs to."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import dropwhile

from mqtc.base.arguments import StrPath
from mqtc.base.errors import InputError, quoted
from mqtc.io.text import cells
from mqtc.io.text.source import Source, opened

_LISTING = re.compile(r"([^:\t,;]+):([^\t;]+)")


def read(path: StrPath) -> dict[str, str]:
    """From two columns, as for ASTER, or from ASTRAL-III's lines of `species:one,other`."""
    species: dict[str, str] = {}
    with opened(path) as source:
        for line, individual, own in _pairs(source):
            if species.setdefault(individual, own) != own:
                raise InputError(
                    f"line {line}: {quoted(individual)} is given to both "
                    f"{quoted(species[individual])} and {quoted(own)}; individuals come first"
                )
        if not species:
            raise InputError("expected an individual and its species on each line")
    return species


def _pairs(source: Source) -> Iterator[tuple[int, str, str]]:
    lines = [(number, line) for number, line in source.lines() if not line.startswith("#")]
    listings = [(number, _LISTING.fullmatch(line)) for number, line in lines]
    if all(listing for _, listing in listings):
        for number, listing in listings:
            own, members = listing.groups() if listing else ("", "")
            for individual in filter(None, map(str.strip, members.split(","))):
                yield number, individual, own.strip()
        return
    delimiter = cells.delimiter_in([line for _, line in lines])
    split = cells.split(iter(lines), delimiter)
    rows = list(dropwhile(lambda entry: sum(map(bool, entry[1])) < 2, split))
    used = sorted({column for _, row in rows for column, cell in enumerate(row) if cell})
    for number, row in rows:
        pair = [row[column] for column in used[:2] if column < len(row) and row[column]]
        # Between spaces, a third cell may be the rest of a name.
        if len(pair) < 2 or (delimiter == cells.SPACE and len(row) > 2):
            raise InputError(f"line {number}: expected two cells, an individual and its species")
        yield number, pair[0], pair[1]
