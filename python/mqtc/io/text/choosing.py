"""Choosing one of the several matrices or trees that a file may hold."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

from mqtc.base.arguments import whole_number
from mqtc.base.errors import InputError, warn
from mqtc.io.text.source import Source

T = TypeVar("T")

Reader = Callable[[Source, int], tuple[T, int]]
"""Gives the item at an index, and how many the file holds."""


def chosen(read: Reader[T], source: Source, index: int | None, plural: str) -> T:
    item, count = read(source, 0 if index is None else whole_number("index", index, 0))
    if index is None and count > 1:
        warn(f"the first of {count:,} {plural} was read; choose another with --index, or index=")
    return item


def only(read: Callable[[Source], T], plural: str) -> Reader[T]:
    """The reader of a format that holds one item."""

    def read_at(source: Source, index: int) -> tuple[T, int]:
        check_index(index, 1, plural)
        return read(source), 1

    return read_at


def check_index(index: int, count: int, plural: str) -> None:
    if index >= count:
        raise InputError(
            f"index {index} is too high: the {plural} in the file are 0 to {count - 1}"
        )
