"""The data that can be measured, and what users can say of how it is to be read."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from mqtc.base.arguments import StrPath
from mqtc.base.arrays import Floats
from mqtc.genes import GeneRequest
from mqtc.matrix import Request


class Objects(NamedTuple):
    labels: tuple[str, ...]
    contents: list[bytes]


class Table(NamedTuple):
    labels: tuple[str, ...]
    values: Floats


class Paths(tuple[StrPath, ...]):
    """Several paths, even if they are strings, which in a list would be texts."""


@dataclass(frozen=True)
class Reading:
    matrix: Request = field(default_factory=Request)
    genes: GeneRequest | None = None
    """With one, even trees on four taxa each are read as gene trees."""
    raw: bool = False
    per: str = "auto"
    label_column: str | None = None
    ignore: str | Iterable[str] = ()

    @property
    def chooses_columns(self) -> bool:
        return self.label_column is not None or self.ignore not in ((), [])
