"""The table that says which species each individual of the gene trees belongs to."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import dropwhile

from mqtc.base.arguments import StrPath
from mqtc.base.errors import InputError, listed, note, quoted
from mqtc.base.patterns import lazy_pattern
from mqtc.io.text import cells
from mqtc.io.text.source import Source, opened

_LISTING = lazy_pattern(r"([^:\t,;]+):([^\t]+)")
_COUNTED = lazy_pattern(r"(\S+)\s+(\d{1,9})\s+(\S.*)")
_SPECIES = lazy_pattern(r"(species|taxon|organism)([\W_]?(name|id))?", re.IGNORECASE)
_INDIVIDUAL = lazy_pattern(
    r"(individual|sample|specimen|leaf|tip|gene|accession|allele|isolate)s?([\W_]?(name|id))?"
    r"|id|name|label",
    re.IGNORECASE,
)
_Pairs = Iterator[tuple[int, str, str]]


def read(path: StrPath) -> dict[str, str]:
    """From columns, by their headings or else as for ASTER, or from a line for each species."""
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


def _pairs(source: Source) -> _Pairs:
    lines = [(number, line) for number, line in source.lines() if not line.startswith("#")]
    listings = [(number, _listing(line.strip(" \t,;"))) for number, line in lines]
    # A title may stand above them.
    if listings and all(own for _, own in listings[len(listings) > 2 :]):
        for number, (species, individuals) in ((n, own) for n, own in listings if own):
            yield from ((number, individual, species) for individual in individuals)
    else:
        yield from _of_columns(lines)


def _listing(line: str) -> tuple[str, list[str]] | None:
    """A species and its individuals, from `species:one,other` or `species 2 one other`."""
    if found := _LISTING.fullmatch(line):
        return found[1].strip(), list(filter(None, map(str.strip, re.split("[,;]", found[2]))))
    found = _COUNTED.fullmatch(line)
    return (
        (found[1], found[3].split()) if found and len(found[3].split()) == int(found[2]) else None
    )


def _of_columns(lines: list[tuple[int, str]]) -> _Pairs:
    delimiter = cells.delimiter_in([line for _, line in lines])
    split = cells.split(iter(lines), delimiter)
    rows = list(dropwhile(lambda entry: sum(map(bool, entry[1])) < 2, split))
    used = sorted({column for _, row in rows for column, cell in enumerate(row) if cell})
    columns, width = used[:2], 2
    for place, (_, header) in enumerate(rows[:5]):
        if named := [column for column, cell in enumerate(header) if _SPECIES.fullmatch(cell)]:
            others = [column for column in used if column != named[0] and header[column:]]
            likely = [column for column in others if _INDIVIDUAL.fullmatch(header[column])]
            columns, width, rows = (
                [(likely or others or used)[0], named[0]],
                len(header),
                rows[place + 1 :],
            )
            if len(used) > 2:
                note(
                    f"individuals and species were taken from {listed(header[c] for c in columns)}"
                )
            break
    for number, row in rows:
        # Between spaces, a cell too many may be the rest of a name.
        is_ragged = delimiter == cells.SPACE and len(row) != width
        individual, species = (row[column] if row[column:] else "" for column in columns)
        if is_ragged or not individual:
            raise InputError(f"line {number}: expected two cells, an individual and its species")
        yield number, individual, species
