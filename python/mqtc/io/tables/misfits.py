"""Tables of words that no metric suits as they are: sequences, texts, and the long form."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any

from mqtc.base.errors import quoted
from mqtc.io.foreign import TO_PIVOT
from mqtc.io.objects.letters import LEAST_TELLING, is_bare_sequence

_ROWS_SAMPLED = 20
_LEAST_LEVELS = 4
# The share of rows with a pair of their own, and of all pairs that have a row.
_LEAST_DISTINCT, _LEAST_FILLED = 0.8, 0.5


_Columns = Mapping[str, Sequence[Any]]


def misfit(worded: _Columns, labels: _Columns) -> str | None:
    """From the measured columns that hold words, and any column of labels, by their headings."""
    return _of_whole_objects(worded) or (_of_long_form({**labels, **worded}) if worded else None)


def _of_whole_objects(worded: _Columns) -> str | None:
    for name, column in worded.items():
        sample = [str(cell) for cell in column[:_ROWS_SAMPLED]]
        if sum(map(len, sample)) < LEAST_TELLING * len(sample) or 2 * len(set(sample)) <= len(
            sample
        ):
            continue
        if is_bare_sequence("".join(sample).replace("-", "").encode(errors="replace")):
            return f"the column {quoted(name)} holds sequences; save them as FASTA, or as a Series"
        if all(" " in text for text in sample):
            return (
                f"the column {quoted(name)} holds texts; to compare those, save each text as a "
                "file of a folder, or give the column as a Series, and otherwise use --ignore"
            )
    return None


def _of_long_form(worded: _Columns) -> str | None:
    levels = {name: len(set(map(str, column))) for name, column in worded.items()}
    for one, other in combinations(worded, 2):
        pairs = len(set(zip(map(str, worded[one]), map(str, worded[other]), strict=True)))
        is_crossed = pairs >= _LEAST_FILLED * levels[one] * levels[other]
        is_key = pairs >= _LEAST_DISTINCT * len(worded[one])
        if is_crossed and is_key and min(levels[one], levels[other]) >= _LEAST_LEVELS:
            named = f"{quoted(one)} and {quoted(other)}"
            return f"the table is in long form, with a row for each pair of {named}; {TO_PIVOT}"
    return None
