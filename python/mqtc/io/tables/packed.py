"""Rows and columns of cells, kept as one text each. A text for each cell takes 8 times as much."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any

_SEPARATOR = "\0"
_CELLS_AT_ONCE = 200_000


class Packed(Sequence[str]):
    """Each access splits the text, so whoever needs many cells makes a list of it first."""

    __slots__ = ("_count", "_text")

    def __init__(self, text: str, count: int) -> None:
        self._text, self._count = text, count

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[str]:
        return iter(self._text.split(_SEPARATOR))

    def __getitem__(self, place: Any) -> Any:
        is_early = isinstance(place, int) and place >= 0
        return self._text.split(_SEPARATOR, place + 1 if is_early else -1)[place]


def packed(cells: Sequence[str]) -> Sequence[str]:
    text = _SEPARATOR.join(cells)
    return Packed(text, len(cells)) if text.count(_SEPARATOR) + 1 == len(cells) else cells


def columns_of(rows: list[Sequence[str]], width: int) -> list[Sequence[str]]:
    """Short rows end in empty cells. It empties the list of rows on the way."""
    pieces: list[list[Sequence[str]]] = [[] for _ in range(width if rows else 0)]
    step = _CELLS_AT_ONCE // max(width, 1) + 1
    while block := rows[:step]:
        del rows[:step]
        padded = (chain(row, [""] * (width - len(row))) for row in block)
        for own, cells in zip(pieces, zip(*padded, strict=True), strict=True):
            own.append(packed(cells))
    pieces.reverse()
    return [packed([cell for piece in pieces.pop() for cell in piece]) for _ in range(len(pieces))]
