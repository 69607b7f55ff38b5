"""The table of alignment formats. FASTA is told from other sequences by its rows alone."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from mqtc.io.alignments import blocks, nexus, phylip
from mqtc.io.alignments.records import Records
from mqtc.io.matrices import mega
from mqtc.io.text.source import Source

_MEGA_LETTERS = r"datatype\s*=\s*(?!dist)\w|^\s*#\S+\s+[a-z][-a-z?. ]{9,}$"


class Format(NamedTuple):
    read: Callable[[Source], Records]
    resembles: Callable[[Source], bool]


def _begins(mark: str) -> Callable[[Source], bool]:
    """A title may stand above the mark."""
    return lambda source: source.shows(rf"\A(.*\n){{0,3}}({mark})")


def _is_clustal(source: Source) -> bool:
    return _begins(blocks.CLUSTAL_MARK)(source) and source.shows(r"^\S+[ \t]+[-a-z?.*~ ]+\d*\s*$")


def _is_mega(source: Source) -> bool:
    is_marked = source.shows(mega.MARK) and source.shows(_MEGA_LETTERS)
    return is_marked and not source.shows(r"datatype\s*=\s*dist")


FORMATS = {
    # Its blocks say what it holds.
    "nexus": Format(nexus.read, lambda _: False),
    "stockholm": Format(blocks.read_stockholm, _begins(blocks.STOCKHOLM_MARK)),
    "mega": Format(blocks.read_mega, _is_mega),
    "phylip": Format(phylip.read, phylip.resembles),
    # Its first line may be the title of another format.
    "clustal": Format(blocks.read_clustal, _is_clustal),
}


def format_of(source: Source) -> str | None:
    return next((name for name, format in FORMATS.items() if format.resembles(source)), None)
