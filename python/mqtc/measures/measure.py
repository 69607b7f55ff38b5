"""What a measure is, and what it is told."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, TypeAlias

from mqtc.base.arguments import StrPath
from mqtc.base.arrays import Floats
from mqtc.context import Context
from mqtc.data.measurable import Measurable
from mqtc.shapes.shape import Shape

if TYPE_CHECKING:
    from numpy.random import Generator

    from mqtc.measures.counts import CountsFile

Compressor: TypeAlias = str | Callable[[bytes], float]
Source: TypeAlias = Any
"""A matrix, a table with its metric, an alignment, or objects with a callable on pairs."""
Replicate: TypeAlias = tuple[Floats, Callable[[Shape], list[bool]]]
"""The distances of a bootstrap replicate, and which edges of a tree its own sites support."""


@dataclass(frozen=True, eq=False, repr=False)
class Measuring:
    """The user's choices. Only the first five affect the distances."""

    compressor: Compressor | None = None
    level: int | None = None
    one_order: bool = False
    scale: bool = False
    fills: bool = False
    """Whether missing values may be estimated, as a good tree needs."""
    cache: StrPath | None = None
    counts_file: CountsFile | None = None
    context: Context = field(default_factory=Context)


class Resampler(Protocol):
    def drawn(self, random: Generator) -> Replicate: ...


class Measure(NamedTuple):
    takes: type[Measurable]
    between: Callable[[Any, Measuring], Floats]
    """A new square array of the distances."""
    describe: Callable[[Any, Measuring], str]
    """What they mean for this data, in a few words."""
    compresses: bool = False
    """Whether a compressor can be chosen for it."""
    sites: Callable[[Any], float] | None = None
    """If it is a share of differing sites, about how many a pair has in all."""
    source: Callable[[Any, Measuring], AbstractContextManager[Source]] | None = None
    """What the core can ask for any pairs, if it can be asked so."""
    counts: bool = False
    """Whether it fills the `counts_file`."""
    review: Callable[[Any, Measuring], None] | None = None
    """Warns of what the data may not mean."""
    prefers_all_pairs: Callable[[Any, Measuring], bool] | None = None
    """For data that is large enough for the sparse search."""
    resampler: Callable[[Any, Floats, Measuring], Resampler] | None = None
    """From the data and its distances, where the data has no columns of its own to draw."""
