"""Telling a file's format from its content."""

from __future__ import annotations

from collections import Counter
from contextlib import suppress
from itertools import dropwhile, islice

from mqtc.base.errors import InputError
from mqtc.io import quartets
from mqtc.io.matrices import formats as matrices
from mqtc.io.matrices.layouts import ALIGNMENT
from mqtc.io.objects import sequences
from mqtc.io.text.numbers import is_number
from mqtc.io.text.source import Source
from mqtc.io.trees import formats as trees
from mqtc.io.trees import genes

NOT_DISTANCES = "this holds a tree or a result, where distances were expected"
_ROWS_SAMPLED = 50
_ALIGNMENT_MARK = r"\A(clustal\b.*alignment|# stockholm \d)"


def tree_format(source: Source) -> str:
    return _marked_tree(source) or "newick"


def problem_format(source: Source) -> str:
    """The format of a matrix, the dialect of a list of quartets, or that of gene trees."""
    formats = matrices.FORMATS.items()
    for name, format in formats:
        if format.magic and source.start.startswith(format.magic):
            return name
    for name, format in formats:
        if format.mark and source.shows(format.mark):
            return genes.FORMAT if name == "nexus" and holds_genes(source) else name
    if holds_genes(source):
        return genes.FORMAT
    if dialect := quartets.dialect_of(source):
        return dialect
    if source.shows(_ALIGNMENT_MARK) or sequences.format_of(source):
        raise InputError(ALIGNMENT)
    if _marked_tree(source):
        raise InputError(NOT_DISTANCES)
    alike = (name for name, format in formats if format.resembles and format.resembles(source))
    return next(alike, "table")


def holds_genes(source: Source) -> bool:
    """Whether it has trees that are neither beside distances nor a list of quartets."""
    marked = _marked_tree(source)
    if marked == "nexus":
        return genes.are_in_nexus(source)
    return marked == "newick" and not quartets.is_newick_list(source)


def table_delimiter(source: Source) -> str | None:
    """What parts most of the first rows into as many cells, if anything does."""
    for delimiter in "\t;, ":
        with suppress(InputError):
            rows = [row for _, row in islice(source.rows(delimiter), _ROWS_SAMPLED)]
            rows = list(dropwhile(lambda row: len(row) == 1 or row[0].startswith("#"), rows))
            widths = Counter(map(len, rows)).most_common(1)
            is_even = len(rows) > 2 and widths[0][0] > 1 and widths[0][1] >= 0.7 * len(rows)
            # Lines of prose can have equally many words.
            if is_even and (delimiter != " " or any(map(is_number, rows[-1]))):
                return delimiter
    return None


def _marked_tree(source: Source) -> str | None:
    return next((name for name, mark in trees.MARKS.items() if source.shows(mark)), None)
