"""The table of sequence formats."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import NamedTuple

from mqtc.base.labels import SEQUENCE_SUFFIX
from mqtc.io.objects import fasta, fastq, flatfile
from mqtc.io.objects.letters import is_nucleotides
from mqtc.io.text.source import Source


class Format(NamedTuple):
    resembles: Callable[[list[str], bool], bool]
    """Given the first lines, and whether the file's name promises a sequence."""
    records: Callable[[bytes], Iterable[tuple[str, bytes]]]
    """The names and letters in UTF-8 text."""
    mark: bytes
    """What a record usually has once, by which very many are counted quickly."""
    whole: Callable[[bytes], tuple[bytes, int]] | None = None
    """All letters, and the number of records, where those are pieces of one object."""
    contigs: Callable[[bytes], Iterable[tuple[str, bytes]]] | None = None
    """The records where they are to be joined, if less is asked of them then."""


FORMATS = {
    "fasta": Format(fasta.resembles, fasta.records, b"\n>", contigs=fasta.contigs),
    "fastq": Format(fastq.resembles, fastq.records, b"\n+\n", fastq.whole),
    "flatfile": Format(flatfile.resembles, flatfile.records, b"\n//"),
}


def is_named(name: str) -> bool:
    return bool(SEQUENCE_SUFFIX.search(name))


def format_of(source: Source, file_name: str = "") -> str | None:
    lines, named = source.first_lines, is_named(file_name)
    return next((name for name, format in FORMATS.items() if format.resembles(lines, named)), None)


def holds_any(source: Source, file_name: str = "") -> bool:
    return format_of(source, file_name) is not None or is_nucleotides(source.start)
