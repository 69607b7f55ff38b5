"""Which column holds the labels, and the others as numbers."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from math import nan
from typing import Any, NamedTuple

import numpy as np

from mqtc.base.arrays import Floats
from mqtc.base.errors import InputError, listed, nearest, note, quoted, warn
from mqtc.base.patterns import lazy_pattern
from mqtc.io.tables.grid import Grid
from mqtc.io.tables.header import MAY_COUNT_ROWS, NAMES_LABELS, rises_evenly
from mqtc.io.tables.misfits import misfit
from mqtc.io.text import numbers

_COLUMNS_EXAMINED = 12
_TRUTHS = {"true": "1", "false": "0", "<na>": "", "nat": ""}
# chewBBACA marks a new allele, and says why a locus has none.
_NEW_ALLELE = lazy_pattern(r"(?:INF-\*?|\*)(\d+)")
_NO_ALLELE = lazy_pattern(r"LNF|ASM|ALM|NIPH(EM)?|PLOT[35]?|LOTSC|PAMA")
_PLINK = ["FID", "IID", "PAT", "MAT", "SEX", "PHENOTYPE"]
_NAMES_AN_IDENTIFIER = lazy_pattern(r"(.*[\W_])?id", re.IGNORECASE)


class Observations(NamedTuple):
    labels: Sequence[object] | None
    values: Floats
    """NaN where one is missing. Equal words have equal numbers, which mean nothing else."""
    headings: Sequence[str] | None
    corner: str
    """The heading of the labels."""
    words: str | None
    """Where it holds words, if anywhere."""
    misfit: str | None
    """Why its words are no observations of its rows, and what to do."""
    left_out: Mapping[int, str]
    """The names of the rows that are ignored or empty, by their numbers."""


class Choice(NamedTuple):
    """What the user has named."""

    label: str | None = None
    ignored: Collection[str] = ()
    missing: Collection[str] = ()


def of_grid(
    grid: Grid, choice: Choice, own_labels: Sequence[object] | None, may_have_labels: bool
) -> Observations:
    """Rows have `own_labels` unless a column holds some."""
    columns = grid.columns
    header = grid.header or [str(number) for number in range(1, len(columns) + 1)]
    if choice.label and choice.label not in header:
        raise _unknown(choice.label, header)
    kept = [p for p in range(len(columns)) if header[p] not in choice.ignored]
    parsed = {place: _numbers(columns[place], choice.missing) for place in kept}
    label = header.index(choice.label) if choice.label else None
    if may_have_labels and kept:
        identifiers = _identifiers(grid, parsed)
        label = _label_column(columns, parsed, identifiers) if label is None else label
        kept = [place for place in kept if place not in identifiers]
        if others := [header[p] for p in identifiers if p != label and header[p]]:
            note(f"columns of identifiers were not measured: {listed(others)}")
    kept = [p for p in kept if p != label and (header[p] or any(map(str, columns[p])))]

    def named(places: list[int]) -> dict[str, Sequence[Any]]:
        return {header[place]: columns[place] for place in places}

    labelled = named([] if label is None else [label])
    if not kept or not grid.places:
        why = misfit(labelled, {}) if grid.places else None
        raise InputError("the table holds no numbers" + f": {why}" * bool(why))
    labels = own_labels if label is None else list(columns[label])
    names = [str(name) for name in labels or ()]
    for name in set(choice.ignored) - {*header, *names}:
        raise _unknown(name, [*header, *names])

    worded = [place for place in kept if parsed[place] is None]
    codes: dict[str, float] = {}
    found = (
        parsed[p] if p not in worded else _coded(columns[p], choice.missing, codes) for p in kept
    )
    values = np.column_stack([own for own in found if own is not None])
    if np.isinf(values).any():
        row, column = divmod(int(np.isinf(values).argmax()), len(kept))
        name = quoted(header[kept[column]])
        raise InputError(f"{grid.places[row]}: the column {name} has no finite value")
    if codes:
        _number_the_words(values, [kept.index(place) for place in worded], codes)
    is_kept = _rows_kept(values, names, choice.ignored, grid.places)
    every = labels or range(len(values))
    left_out = {row: str(every[row]) for row in np.flatnonzero(~is_kept).tolist()}
    if left_out:
        labels, values = [every[row] for row in np.flatnonzero(is_kept).tolist()], values[is_kept]
    faults = [_first_word(header[p], columns[p], grid.places, choice.missing) for p in worded[:5]]
    more = f"; and {len(worded) - 5:,} more" if worded[5:] else ""

    return Observations(
        labels,
        values,
        grid.header and [header[place] for place in kept],
        "" if label is None else header[label],
        "; ".join(faults) + more or None,
        misfit(named(worded[:_COLUMNS_EXAMINED]), labelled),
        left_out,
    )


def _unknown(name: str, known: Sequence[str]) -> InputError:
    return InputError(f"there is no column {quoted(name)}; see {nearest(name, known)}")


def _rows_kept(
    values: Floats, names: list[str], ignored: Collection[str], places: Sequence[str]
) -> Any:
    is_empty = np.isnan(values).all(axis=1)
    is_ignored = np.array([name in ignored for name in names] or [False])
    if (is_empty | is_ignored).all():
        raise InputError("the table holds no numbers")
    if empty := np.flatnonzero(is_empty & ~is_ignored).tolist():
        warn(f"rows without any value were left out: {listed((names or places)[r] for r in empty)}")
    return ~is_empty & ~is_ignored


def _identifiers(grid: Grid, parsed: dict[int, Floats | None]) -> list[int]:
    """The columns that are no measurements, even if they hold numbers."""
    if list(grid.header or ())[: len(_PLINK)] == _PLINK:
        # The individual comes first, as the one to take for the labels.
        return [place for place in (1, 0, 2, 3, 4, 5) if place in parsed]
    first = next(iter(parsed))
    heading, values = grid.header and grid.header[first], parsed[first]
    if heading is None:
        texts = [str(cell) for cell in grid.columns[first]]
        return [first] * (
            len(texts) > 9 and texts[:2] in (["0", "1"], ["1", "2"]) and rises_evenly(texts)
        )
    is_counting = (
        values is not None and _are_distinct_and_whole(values) and (np.diff(values) > 0).all()
    )
    is_first = NAMES_LABELS.fullmatch(str(heading)) or (
        MAY_COUNT_ROWS.fullmatch(str(heading))
        and (values is None or (is_counting and values[0] <= 1))
    )
    later = [
        place
        for place, own in parsed.items()
        if place != first
        and _NAMES_AN_IDENTIFIER.fullmatch((grid.header or ())[place])
        and own is not None
        and _are_distinct_and_whole(own)
    ]
    return [first] * bool(is_first) + later


def _are_distinct_and_whole(values: Floats) -> bool:
    return bool((values == values.round()).all()) and len(set(values.tolist())) == len(values)


def _label_column(
    columns: Sequence[Sequence[Any]], parsed: dict[int, Floats | None], identifiers: list[int]
) -> int | None:
    """The first column of distinct words. A column of numbers with a slip in it is none."""
    if identifiers and parsed[identifiers[0]] is None:
        return identifiers[0]
    for place in (place for place, values in parsed.items() if values is None):
        texts = [str(cell) for cell in columns[place]]
        is_words = 2 * sum(numbers.number(text) is None for text in texts) > len(texts)
        # Beside the first column, repeats are those of a class and not slips.
        spare = len(texts) // 4 if place == 0 else 0
        if is_words and len(set(texts)) >= len(texts) - spare:
            return place
    return next(iter(identifiers), None)


def _plain(cell: object, missing: Collection[str]) -> str:
    text = str(cell)
    return "" if text in missing else _TRUTHS.get(text.lower(), text)


def _numbers(column: Sequence[Any], missing: Collection[str]) -> Floats | None:
    values = None
    if isinstance(column, np.ndarray) and column.dtype.kind in "biuf":
        values = column.astype(np.float64)
    else:
        with suppress(InputError):
            values = numbers.from_cells([_plain(cell, missing) for cell in column], 0)
    if values is not None and missing:
        values[
            np.isin(
                values, [numbers.number(mark) or 0.0 for mark in missing if numbers.is_number(mark)]
            )
        ] = nan
    return values


def _coded(column: Sequence[Any], missing: Collection[str], codes: dict[str, float]) -> Floats:
    """The number of each cell's text among all texts, which `codes` gathers."""
    return np.array([codes.setdefault(_plain(cell, missing), len(codes)) for cell in column], float)


def _number_the_words(values: Floats, worded: list[int], codes: dict[str, float]) -> None:
    """Turns codes into what their texts mean: a number, a missing value, or a word of its own."""
    words = [text for text in codes if numbers.number(text) is None]
    are_calls = all(_NEW_ALLELE.fullmatch(word) or _NO_ALLELE.fullmatch(word) for word in words)

    def meaning(text: str, code: float) -> float:
        if (value := numbers.number(text)) is not None:
            return value
        if are_calls:
            return float(new[1]) if (new := _NEW_ALLELE.fullmatch(text)) else nan
        # Multiples of π, since no cell beside the words will hold one.
        return -np.pi * (code + 1)

    meanings = np.array([meaning(*entry) for entry in codes.items()])
    values[:, worded] = meanings[values[:, worded].astype(int)]


def _first_word(
    name: str, column: Sequence[Any], places: Sequence[str], missing: Collection[str]
) -> str:
    row, word = next(own for own in enumerate(column) if _numbers([own[1]], missing) is None)
    return f"{quoted(name)} holds {quoted(word, 20)} at {places[row]}"
