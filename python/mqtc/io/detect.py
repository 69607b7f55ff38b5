"""Telling a file's format from its content."""

from __future__ import annotations

from mqtc.base.errors import InputError
from mqtc.io import quartets
from mqtc.io.matrices import formats as matrices
from mqtc.io.matrices.layouts import ALIGNMENT
from mqtc.io.objects.files import is_fasta
from mqtc.io.text.source import Source
from mqtc.io.trees import formats as trees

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
    if source.shows(_ALIGNMENT_MARK) or is_fasta(source):
        raise InputError(ALIGNMENT)
    if _marked_tree(source):
        raise InputError("this holds a tree or a result, where distances were expected")
    alike = (name for name, format in formats if format.resembles and format.resembles(source))
    return next(alike, "table")


def _marked_tree(source: Source) -> str | None:
    return next((name for name, mark in trees.MARKS.items() if source.shows(mark)), None)
