"""Numbers as people write them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from math import nan

import numpy as np

from mqtc._core import read_numbers
from mqtc.base.arrays import Floats
from mqtc.base.errors import InputError, quoted
from mqtc.base.patterns import lazy_pattern

MISSING = frozenset(
    ["", "?", "-", "--", ".", "*", "na", "n/a", "n/c", "#n/a", "nan", "null", "none"]
)
_NUMBER = lazy_pattern(r"[-+]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?|inf|infinity)", re.I | re.A)


def is_missing(cell: str) -> bool:
    return cell.lower() in MISSING


def number(cell: str) -> float | None:
    """The cell's value, NaN if it is marked as missing, or `None` if it is no number."""
    plain = cell.replace(",", ".").replace("−", "-")
    if _NUMBER.fullmatch(plain):
        return float(plain)
    return nan if is_missing(cell) else None


def is_number(cell: str) -> bool:
    return not is_missing(cell) and number(cell) is not None


def from_cells(cells: Sequence[str], line: int) -> Floats:
    joined = "".join(cells)
    # `float` alone would take 1_0, and the digits of other scripts.
    if joined.isascii() and "_" not in joined:
        with suppress(ValueError):
            return np.array(cells, dtype=np.float64)
    values = [number(cell) for cell in cells]
    if None in values:
        raise InputError(f"line {line}: {quoted(cells[values.index(None)])} is not a number")
    return np.array(values, dtype=np.float64)


def from_text(text: str, line: int) -> Floats:
    """The numbers between white space."""
    values = read_numbers(text)
    return from_cells(text.split(), line) if values is None else values


def check_separators(cells: Sequence[str], marks: str) -> None:
    """Refuses a sample in which 1,794 stands among whole numbers, and so may mean thousands."""
    values = [cell for cell in cells if is_number(cell) and number(cell) != 0]
    for mark in marks:
        grouped = [c for c in values if re.fullmatch(rf"[1-9]\d?\d?[{mark}]\d\d\d", c)]
        whole = [cell for cell in values if cell.isdigit()]
        if (
            grouped
            and len(grouped) + len(whole) == len(values)
            and max(map(len, whole), default=0) == 3
        ):
            raise InputError(
                f"{quoted(grouped[0])} may be a fraction or thousands; "
                "save the file without thousands separators"
            )


def exact(values: Floats) -> list[str]:
    """The shortest texts that read back as the same values."""
    return list(map(repr, values.tolist()))
