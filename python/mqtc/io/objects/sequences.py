"""The table of sequence formats."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import NamedTuple

from mqtc.base.labels import SEQUENCE_SUFFIX
from mqtc.io.objects import fasta, fastq, flatfile
from mqtc.io.text.source import Source


class Format(NamedTuple):
    resembles: Callable[[list[str], bool], bool]
    """Given the first lines, and whether the file's name promises a sequence."""
    records: Callable[[bytes], Iterable[tuple[str, bytes]]]
    """The names and letters in UTF-8 text."""
    whole: Callable[[bytes], bytes] | None = None
    """All letters at once, for a format whose records are pieces of one object."""


FORMATS = {
    "fasta": Format(fasta.resembles, fasta.records),
    "fastq": Format(fastq.resembles, fastq.records, fastq.whole),
    "flatfile": Format(flatfile.resembles, flatfile.records),
}


def is_named(name: str) -> bool:
    return bool(SEQUENCE_SUFFIX.search(name))


def format_of(source: Source, file_name: str = "") -> str | None:
    lines, named = source.first_lines, is_named(file_name)
    return next((name for name, format in FORMATS.items() if format.resembles(lines, named)), None)
