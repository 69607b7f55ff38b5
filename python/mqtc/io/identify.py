"""What a file holds, told once from its content. Everything after this is told."""

from __future__ import annotations

import re
from enum import Enum
from typing import Any, NamedTuple

from mqtc.base.errors import InputError, advice_or
from mqtc.base.patterns import lazy_pattern
from mqtc.io import foreign, quartets, vcf
from mqtc.io.alignments import formats as alignments
from mqtc.io.alignments.nexus import BLOCKS as ALIGNMENT_BLOCKS
from mqtc.io.matrices import formats as matrices
from mqtc.io.objects import sequences
from mqtc.io.text import cells, nexus
from mqtc.io.text.source import Source
from mqtc.io.trees import formats as trees
from mqtc.io.trees.nexus import COMMANDS as TREE_COMMANDS


class Kind(Enum):
    """Each with its name in messages, and advice for whoever expected another."""

    DISTANCES = "distances", "give it to mqtc solve or mqtc cluster"
    QUARTETS = "weighted quartets", "give it to mqtc solve or mqtc cluster"
    TREES = "a tree or gene trees", "gene trees go to mqtc solve or mqtc cluster"
    RESULT = "a tree or a result", "mqtc draw shows it"
    SEQUENCES = "sequences or their alignment", "give it to mqtc cluster"
    ALIGNMENT = "a sequence alignment", "give it to mqtc cluster"
    VARIANTS = "variant calls (VCF)", "give it to mqtc cluster"
    CELLS = (
        "one table",
        "for rows of numbers use mqtc cluster or mqtc.distances with their defaults; to compare "
        "texts, save each text as a file of a folder, or in Python give one column as a Series",
    )
    """Distances or observations. Only all of the cells can tell which."""
    FOREIGN = "", ""
    """Many objects in a form that mqtc does not read."""
    OTHER = "one object", "give it to mqtc cluster with others"


class Form(NamedTuple):
    kinds: tuple[Kind, ...]
    """The likeliest first. Nexus can hold several, and quartets in Newick are trees too."""
    format: str
    """For cells and other text, the format in which they would be distances."""

    def refusal(self, expected: str) -> InputError:
        if self.kinds[0] is Kind.FOREIGN:
            return foreign.refusal(self.format)
        held, advice = self.kinds[0].value
        return InputError(f"this holds {held}, where {expected} were expected; {advice_or(advice)}")


GENE_TREES = "trees"
"""The name of their format, which is Newick or Nexus."""
MAY_BE_DISTANCES = (Kind.DISTANCES, Kind.CELLS, Kind.OTHER)

_NEXUS_KINDS: dict[Kind, tuple[Any, ...]] = {
    Kind.DISTANCES: (["matrix"], "distances"),
    Kind.ALIGNMENT: (["matrix"], *ALIGNMENT_BLOCKS),
    Kind.TREES: (TREE_COMMANDS, "trees"),
}
_NAMED_SEQUENCE = lazy_pattern(
    r"(?![ACGTUN]+\s|[acgtun]+\s|\d+\s)\S+[ \t]+([-A-Z\d?.*~()\[\]{}]{20,}|[-acgtun?.]{20,})(\s|$)"
)
_LEAST_RECORDS = 3


def identify(source: Source) -> Form:
    for name, format in matrices.FORMATS.items():
        if format.magic and source.start.startswith(format.magic):
            return Form((Kind.DISTANCES,), name)
    if found := foreign.format_of(source):
        return Form((Kind.FOREIGN,), found)
    if vcf.resembles(source):
        return Form((Kind.VARIANTS,), "vcf")
    if found := sequences.format_of(source):
        return Form((Kind.SEQUENCES,), found)
    if any(re.search(nexus.MARK, line, re.IGNORECASE) for line in source.first_lines):
        return _of_nexus(source)
    try:
        return _marked(source) or _unmarked(source)
    except InputError:
        if source.is_workbook:
            raise
        # Bytes that cannot be decoded can still be compressed. Any reader names the fault again.
        has_nul = source.encoding is None and len(source.first_lines) > _LEAST_RECORDS
        is_table = source.is_mostly_text and (has_nul or cells.are_rows(source.first_lines))
        return Form((Kind.CELLS if is_table else Kind.OTHER,), "table")


def named_form(format: str) -> Form:
    """That of a file whose format the user has named."""
    if format in quartets.FORMATS:
        return _of_quartets(format)
    return Form((Kind.TREES if format == GENE_TREES else Kind.DISTANCES,), format)


def _of_quartets(dialect: str) -> Form:
    return Form((Kind.QUARTETS, Kind.TREES) if dialect == "wqfm" else (Kind.QUARTETS,), dialect)


def _of_nexus(source: Source) -> Form:
    document = source.parsed(nexus.parse)
    kinds = tuple(kind for kind, blocks in _NEXUS_KINDS.items() if document.having(*blocks))
    return Form(kinds, "nexus") if kinds else Form((Kind.FOREIGN,), "sets")


def _marked(source: Source) -> Form | None:
    if source.shows(nexus.MARK):
        return _of_nexus(source)
    if found := alignments.format_of(source):
        return Form((Kind.ALIGNMENT,), found)
    for name, format in matrices.FORMATS.items():
        if format.mark and source.shows(format.mark):
            return Form((Kind.DISTANCES,), name)
    tree = next((name for name, mark in trees.MARKS.items() if source.shows(mark)), None)
    if tree == "newick" and not quartets.is_newick_list(source):
        return Form((Kind.TREES,), tree)
    if found := quartets.dialect_of(source):
        return _of_quartets(found)
    return None if tree is None else Form((Kind.RESULT,), tree)


def _unmarked(source: Source) -> Form:
    formats = matrices.FORMATS.items()
    alike = (name for name, format in formats if format.resembles and format.resembles(source))
    if source.is_workbook or cells.are_rows(source.head):
        return Form((Kind.CELLS,), next(alike, "table"))
    records = sum(bool(_NAMED_SEQUENCE.match(line.strip())) for line in source.head)
    if records >= max(_LEAST_RECORDS, len(source.head) / 4):
        return Form((Kind.FOREIGN,), "rows")
    if source.shows(r"^[ \t]*\d*[ \t]*\([ \t]*\([^\n]*,"):
        return Form((Kind.FOREIGN,), "parentheses")
    return Form((Kind.OTHER,), next(alike, "table"))


def tree_format(source: Source) -> str:
    """That of a file which is to be one tree. Newick's reader names the fault of any other."""
    form = identify(source)
    if form.format in ("nexml", "phyloxml", "sets"):
        raise form.refusal("trees")
    format = form.format
    return format if format in trees.READERS else "newick"
