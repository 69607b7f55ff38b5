"""The DISTANCES block. Its defaults are a lower triangle with diagonal and labels."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import cycle

import numpy as np

from mqtc.base.arrays import Floats
from mqtc.base.errors import InputError, quoted
from mqtc.base.limits import check_objects
from mqtc.io.matrices.layouts import Found, Layout
from mqtc.io.text import numbers
from mqtc.io.text.choosing import check_index
from mqtc.io.text.comments import IN_COMMENT, quoted_word, unquoted
from mqtc.io.text.nexus import Block, opening_lines, parse, tokens
from mqtc.io.text.output import fitted_labels
from mqtc.io.text.source import Source

_Lines = Iterator[tuple[int, list[str]]]
_Rows = tuple[list[str], list[list[Floats]]]
"""The labels, and the pieces of each row."""

_KNOWN = {
    "dimensions": ("newtaxa", "ntax", "nchar"),
    "format": ("triangle", "diagonal", "labels", "missing", "interleave"),
    "matrix": None,
    "property": None,
}


def read(source: Source, index: int) -> tuple[Found, int]:
    document = source.parsed(parse)
    if not (matrices := document.having(["matrix"], "distances")):
        raise InputError("there is no DISTANCES block with a MATRIX")
    check_index(index, len(matrices), "matrices")
    block = matrices[index]
    block.warn_of_unknown(_KNOWN)
    matrix = block.named("matrix")[0]
    settings = {key: value.lower() for key, value in block.settings("format").items()}
    layout = Layout(settings.get("triangle", "lower"), settings.get("diagonal") != "no")
    if layout.triangle not in ("lower", "upper", "both"):
        raise InputError(f"TRIANGLE is {quoted(layout.triangle)}, not LOWER, UPPER or BOTH")
    has_labels = settings.get("labels") != "no"
    first_line = document.text.count("\n", 0, matrix.offset) + 1
    lines = _lines(
        matrix.body, first_line, settings.get("missing", "?"), settings.get("labels") == "right"
    )
    count = _count(block, matrix.body, layout, has_labels)
    is_interleaved = settings.get("interleave", "no") != "no"
    names, rows = (_interleaved if is_interleaved else _sequential)(
        lines, count, layout, has_labels
    )
    if len(rows) != count:
        raise InputError(
            f"line {first_line}: the MATRIX has {len(rows):,} rows, but NTAX is {count:,}"
        )
    whole = [np.concatenate([np.empty(0), *pieces]) for pieces in rows]
    for row, values in enumerate(whole):
        if len(values) != layout.width(row, count):
            raise InputError(
                f"line {first_line}: row {quoted(names[row]) if names else row + 1} of the MATRIX "
                f"has {len(values):,} values, and its FORMAT calls for {layout.width(row, count):,}"
            )
    return Found(layout.square(whole), block.with_taxa_named(names) or block.taxa or None), len(
        matrices
    )


def _lines(body: str, first: int, missing: str, is_label_last: bool) -> _Lines:
    number = first - 1
    for line in body.split("\n"):
        number, words = number + 1 + line.count(IN_COMMENT), tokens(line)
        if missing != "?":
            words = words[:1] + ["?" if word.lower() == missing else word for word in words[1:]]
        if words:
            yield number, words[-1:] + words[:-1] if is_label_last else words


def _count(block: Block, body: str, layout: Layout, has_labels: bool) -> int:
    if (declared := block.declared("ntax")) is not None or block.taxa:
        count = len(block.taxa) if declared is None else declared
    else:
        # The number of words gives it away.
        words, count = len(tokens(body)), 1
        while (
            count * (layout.width(0, count) + layout.width(count - 1, count) + 2 * has_labels)
            < 2 * words
        ):
            count += 1
    check_objects(count)
    if count == 0:
        raise InputError("NTAX is 0")
    return count


def _sequential(lines: _Lines, count: int, layout: Layout, has_labels: bool) -> _Rows:
    names: list[str] = []
    rows: list[list[Floats]] = []
    wanted = 0
    for number, words in lines:
        place = 0
        while place < len(words):
            if wanted == 0:
                if len(rows) == count:
                    raise InputError(
                        f"line {number}: {quoted(words[place])} follows the last of {count:,} rows"
                    )
                wanted = layout.width(len(rows), count)
                rows.append([])
                if has_labels:
                    names.append(unquoted(words[place]))
                    place += 1
            rows[-1].append(numbers.from_cells(words[place : place + wanted], number))
            place, wanted = place + wanted, wanted - len(rows[-1][-1])
    if not has_labels and len(rows) == count - 1:
        rows.append([])
    return names, rows


def _interleaved(lines: _Lines, count: int, layout: Layout, has_labels: bool) -> _Rows:
    if has_labels:
        by_name: dict[str, list[Floats]] = {}
        for number, words in lines:
            by_name.setdefault(unquoted(words[0]), []).append(numbers.from_cells(words[1:], number))
        return list(by_name), list(by_name.values())
    rows: list[list[Floats]] = [[] for _ in range(count)]
    wanted = [layout.width(row, count) for row in range(count)]
    # Each line goes to the next row that is not full yet.
    turns, left = (row for row in cycle(range(count)) if wanted[row] > 0), sum(wanted)
    for number, words in lines:
        if left <= 0:
            raise InputError(
                f"line {number}: {quoted(words[0])} follows the last of {count:,} rows"
            )
        row = next(turns)
        rows[row].append(numbers.from_cells(words, number))
        wanted[row], left = wanted[row] - len(words), left - len(words)
    return [], rows


def lines(values: Floats, labels: Sequence[str]) -> Iterator[str]:
    labels = fitted_labels(labels, r"[\r\n\0]", "a Nexus matrix")
    yield from opening_lines(labels)
    yield from ("BEGIN DISTANCES;", f"  DIMENSIONS NTAX={len(labels)};")
    yield from ("  FORMAT TRIANGLE=BOTH DIAGONAL LABELS;", "  MATRIX")
    for label, row in zip(labels, values, strict=True):
        yield " ".join(["   ", quoted_word(label), *numbers.exact(row)])
    yield from ("  ;", "END;")
