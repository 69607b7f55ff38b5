"""Telling a file's format from its content."""

from __future__ import annotations

from contextlib import suppress
from itertools import islice

from mqtc.base.errors import InputError
from mqtc.io import quartets
from mqtc.io.matrices import formats as matrices
from mqtc.io.matrices.layouts import ALIGNMENT
from mqtc.io.objects import sequences
from mqtc.io.text.source import Source
from mqtc.io.trees import formats as trees

_ROWS_SAMPLED = 50
_ALIGNMENT_MARK = r"\A(clustal\b.*alignment|# stockholm \d)"


def tree_format(source: Source) -> str:
    return _marked_tree(source) or "newick"


def problem_format(source: Source) -> str:
    """The format of a matrix, or the dialect of a list of quartets."""
    formats = matrices.FORMATS.items()
    for name, format in formats:
        if format.magic and source.start.startswith(format.magic):
            return name
    for name, format in formats:
        if format.mark and source.shows(format.mark):
            return name
    if dialect := quartets.dialect_of(source):
        return dialect
    if source.shows(_ALIGNMENT_MARK) or sequences.format_of(source):
        raise InputError(ALIGNMENT)
    if _marked_tree(source):
        raise InputError("this holds a tree or a result, where distances were expected")
    alike = (name for name, format in formats if format.resembles and format.resembles(source))
    return next(alike, "table")


def table_header(source: Source) -> list[str] | None:
    """The first row, if the first rows all part into as many cells."""
    for delimiter in "\t;,":
        with suppress(InputError):
            rows = [row for _, row in islice(source.rows(delimiter), _ROWS_SAMPLED)]
            even = sum(len(row) == len(rows[0]) for row in rows)
            if len(rows) > 2 and len(rows[0]) > 1 and even >= 0.8 * len(rows):
                return rows[0]
    return None


def _marked_tree(source: Source) -> str | None:
    return next((name for name, mark in trees.MARKS.items() if source.shows(mark)), None)
