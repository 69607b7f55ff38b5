"""The ways in which rows of distances cover a matrix."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mqtc.base.arrays import Floats
from mqtc.base.errors import InputError


class Found(NamedTuple):
    """A matrix as a file gave it, before any check or repair."""

    values: Floats
    labels: Sequence[str] | None


class Hints(NamedTuple):
    """What the user has said of a file."""

    size: int | None = None
    likely_size: int | None = None
    """The number of labels in a file of their own."""
    columns: Sequence[str] | None = None
    triangle: str | None = None
    may_lack_pairs: bool = False


class Layout(NamedTuple):
    triangle: str
    has_diagonal: bool = True

    def width(self, row: int, count: int) -> int:
        """How many values the row has."""
        beside = {"lower": row, "upper": count - 1 - row, "both": count - 1}[self.triangle]
        return beside + self.has_diagonal

    def fits(self, widths: Sequence[int]) -> bool:
        return all(width == self.width(row, len(widths)) for row, width in enumerate(widths))

    def edge(self, rows: Sequence[Floats]) -> Floats:
        """The values on the diagonal, or else next to it."""
        if self.triangle == "both":
            return np.array([values[row] for row, values in enumerate(rows)])
        return np.array([row[-1 if self.triangle == "lower" else 0] for row in rows if len(row)])

    def square(self, rows: list[Floats]) -> Floats:
        """The whole matrix, with NaN for a diagonal that was not given. It uses up `rows`."""
        count = len(rows)
        values = np.empty((count, count))
        for row in reversed(range(count)):
            given = rows.pop()
            if not self.has_diagonal:
                given = np.insert(given, 0 if self.triangle == "upper" else row, np.nan)
            columns = slice(row, count) if self.triangle == "upper" else slice(len(given))
            values[row, columns] = given
            if self.triangle != "both":
                values[columns, row] = given
        return values

    def filled(self, parts: Sequence[Floats], count: int, hint: str = "") -> Floats:
        """The same from values that run on, wherever their lines break."""
        values, widths = (
            np.concatenate([[], *parts]),
            [self.width(row, count) for row in range(count)],
        )
        if len(values) != sum(widths):
            raise InputError(
                f"expected {sum(widths):,} distances for {count:,} names, found {len(values):,}"
                + hint * (len(values) == 2 * sum(widths))
            )
        return self.square(np.split(values, np.cumsum(widths[:-1], dtype=int)))


SQUARE = Layout("both")
TRIANGLES = (Layout("lower", False), Layout("lower"), Layout("upper", False), Layout("upper"))
