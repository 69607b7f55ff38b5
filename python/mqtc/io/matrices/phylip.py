"""PHYLIP distance files: a count, then a name and its values for each object.

Neither the layout nor the kind of names is declared, and rows may wrap anywhere. So each
combination of the two is tried. A wrong one nearly always fails within two rows.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import chain, product

import numpy as np

from mqtc.base.arrays import Floats
from mqtc.base.errors import InputError, listed, quoted, warn
from mqtc.base.limits import check_objects
from mqtc.base.patterns import lazy_pattern
from mqtc.io.matrices.layouts import SQUARE, TRIANGLES, Found, Layout
from mqtc.io.text import cells, numbers
from mqtc.io.text.cells import Lines
from mqtc.io.text.choosing import check_index
from mqtc.io.text.output import fitted_labels
from mqtc.io.text.source import Source

_COUNT_LINE = lazy_pattern(r"\s*(\d{1,30})(?:\s+(\d{1,30}))?[\s,;]*", re.ASCII)

_STRICT_WIDTH = 10
_QUOTED = lazy_pattern(r"""\s*(?:'([^']+)'|"([^"]+)")(.*)""")

# Parts the first line of a row, which should hold so many values, into its name and the rest.
Naming = Callable[[str, int], list[str]]


def _relaxed(line: str, _: int) -> list[str]:
    return line.split(None, 1)


def _quoted(line: str, width: int) -> list[str]:
    match = _QUOTED.match(line)
    return [match[1] or match[2], match[3]] if match else _relaxed(line, width)


def _strict(line: str, _: int) -> list[str]:
    name = line[:_STRICT_WIDTH]
    return [] if "\t" in name.strip() else [name, line[_STRICT_WIDTH:]]


def _padded(line: str, _: int) -> list[str]:
    return re.split(r"\t|  ", line.lstrip(), maxsplit=1)


def _worded(line: str, _: int) -> list[str]:
    """Words up to the first number."""
    return re.split(r"\s(?=[-+]?[\d.][-+\d.,eE]*(?:\s|$))", line.lstrip(), maxsplit=1)


def _counted(line: str, width: int) -> list[str]:
    """Whatever stands before the values. Any row fits this, so only a zero diagonal confirms it."""
    name, *values = line.rsplit(None, width)
    return [] if re.search(r"\s[-+]?\d*\.\d", name) else [name, " ".join(values)]


_NAMINGS: tuple[Naming, ...] = (_relaxed, _quoted, _strict, _padded, _worded)


# Where a name ends in a number, a wrong triangle can fit too, so `_counted` gets the square alone.
_READINGS = [*product(_NAMINGS, (SQUARE, *TRIANGLES)), (_counted, SQUARE)]


class _MisfitError(InputError):
    """Why one reading of the file failed, and how many rows it had explained by then."""

    def __init__(self, message: str, reached: int) -> None:
        super().__init__(message)
        self.reached = reached


def resembles(source: Source) -> bool:
    """Whether a lone count stands above all rows of values, and white space parts those."""
    head, delimiter = source.head, source.delimiter
    for place, line in enumerate(head):
        if count := _COUNT_LINE.fullmatch(line):
            if 0 < place >= len(head) - 1:
                return False
            # A table without labels can begin with one or two whole numbers too.
            is_table = (
                int(count[1]) == 0
                or (count[2] is not None and _is_all_numbers(head[place:]))
                or _lacks_names(head[place + 1 :][:20], int(count[1]), delimiter)
            )
            return not is_table and (
                delimiter in ("\t", cells.SPACE) or len(head) < place + 4 or count[2] is not None
            )
        words = re.split(rf"[\s{re.escape(delimiter)}]+", line.strip())
        if not line.lstrip().startswith("#") and sum(map(numbers.is_number, words[:50])) > 2:
            return False
        if len(words) > 1 and "\t" in line.strip() and not line.startswith("#"):
            return False
    return False


def _lacks_names(lines: list[str], count: int, delimiter: str) -> bool:
    """Whether the rows below the count begin with values, and not with numbers for names."""
    rows = [row for _, row in cells.split(enumerate(lines), delimiter)]
    if not rows or not all(numbers.is_number(cell) for row in rows for cell in row[:3]):
        return False
    widths, ends = [len(row) for row in rows], {numbers.number(row[-1]) for row in rows}
    if widths == list(range(2, len(rows) + 2)):
        return ends != {0} or count < len(rows)
    if widths == list(range(1, len(rows) + 1)):
        return ends == {0}
    return len(rows) > 1 and set(widths) == {count}


def _is_all_numbers(lines: list[str]) -> bool:
    return all(numbers.number(w) is not None for line in lines[:3] for w in line.split()[:5])


def read(source: Source, index: int) -> tuple[Found, int]:
    found, misfits = None, []
    for naming, layout in _READINGS:
        try:
            names, rows, count = _chosen_matrix(source.lines(), index, naming, layout)
        except _MisfitError as misfit:
            misfits.append((misfit.reached, str(misfit)))
            continue
        if naming is _counted and layout.edge(rows).any():
            continue
        if all(len(name) > 2 and name[0] == name[-1] == '"' for name in names):
            names = [name[1:-1] for name in names]
        if not _is_doubtful(rows, layout):
            return Found(layout.square(rows), names), count
        found = found or (Found(layout.square(rows), names), count)
    if found is None:
        # One row fits nearly any reading, so it takes two to prefer another to the first.
        raise InputError(max(misfits, key=lambda misfit: max(misfit[0], 1))[1])
    return found


def _is_doubtful(rows: list[Floats], layout: Layout) -> bool:
    """Whether "strain 7" may have been cut in two, or a diagonal taken into the names."""
    edge = layout.edge(rows)
    if layout.has_diagonal:
        return layout != SQUARE and any(edge) and all(row[0] == row[0].round() for row in rows)
    return len(edge) > 0 and not edge.any()


def _chosen_matrix(
    lines: Lines, index: int, naming: Naming, layout: Layout
) -> tuple[list[str], list[Floats], int]:
    """The names and rows of one matrix, and the number of matrices."""
    chosen: tuple[list[str], list[Floats]] = ([], [])
    count = reached = objects = 0
    lines = ((number, line) for number, line in lines if line.strip(" \t,;"))
    for number, line in lines:
        header = _COUNT_LINE.fullmatch(line)
        if not header:
            if count == 0 or line.lstrip().startswith("#"):
                continue
            message = f"line {number}: there are more rows than the {objects:,} announced"
            raise _MisfitError(message, reached)
        objects = int(header[1])
        check_objects(objects)
        if objects == 0:
            raise _MisfitError(f"line {number}: the number of objects is 0", reached)
        names, rows = [], []
        try:
            for row in range(objects):
                name, values = _row(lines, naming, layout.width(row, objects), row, objects)
                names.append(name)
                rows.append(values)
                reached += 1
        except InputError as error:
            raise _MisfitError(str(error), reached) from None
        if count == index:
            chosen = names, rows
        count += 1
    if count == 0:
        raise InputError("there is no line with the number of objects")
    check_index(index, count, "matrices")
    return *chosen, count


def _row(lines: Lines, naming: Naming, width: int, row: int, count: int) -> tuple[str, Floats]:
    start, line = next(lines, (0, ""))
    if not line:
        raise InputError(f"the file ends after {row:,} of the {count:,} rows announced")
    name, rest, *_ = (*naming(line, width), "", "")
    name = name.strip()
    parts, held = [], 0
    for number, text in chain([(start, rest)], lines):
        if number != start and numbers.number(text.split(None, 1)[0]) is None:
            break
        parts.append(numbers.from_text(text.rstrip(" \t,;"), number))
        held += len(parts[-1])
        if held >= width:
            break
    if held != width or not name:
        raise InputError(
            f"line {start}: expected {width:,} values for {quoted(name)}, found {held:,}"
        )
    return name, np.concatenate(parts)


def lines(values: Floats, labels: Sequence[str]) -> Iterator[str]:
    """A square matrix. Short names are padded, which suits both strict and relaxed readers."""
    is_strict = all(len(label) <= _STRICT_WIDTH for label in labels)
    labels = fitted_labels(labels, r"^ | $|[^\S ]|\0" if is_strict else r"[\s\0]", "PHYLIP")
    if long := [label for label in labels if len(label.encode(errors="replace")) > _STRICT_WIDTH]:
        warn(
            f"PHYLIP's own programs take only labels of up to ten bytes, unlike {listed(long)}; "
            "most other programs read them"
        )
    yield f"{len(labels):5}"
    for label, row in zip(labels, values, strict=True):
        yield " ".join([label.ljust(_STRICT_WIDTH), *numbers.exact(row)])
