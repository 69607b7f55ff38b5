"""What every kind of data answers for, and what it is told while it loads."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

from mqtc.base.arguments import StrPath
from mqtc.base.errors import InputError, warn
from mqtc.base.frames import OriginalIndex
from mqtc.base.labels import checked_labels
from mqtc.io.identify import Form, Kind
from mqtc.io.text.source import Source
from mqtc.options import DECLARED, FOR_ANY_DATA, Options, spelled
from mqtc.shapes.shape import Shape
from mqtc.tree import Tree

if TYPE_CHECKING:
    from numpy.random import Generator
    from typing_extensions import Self

    from mqtc.context import Context
    from mqtc.io.matrices.layouts import Found
    from mqtc.io.objects.listing import File


class Loading(NamedTuple):
    kinds: Sequence[type[Dataset]]
    """Those that the caller takes, in the order in which they are tried."""
    options: Options
    labels: Iterable[object] | None
    paths: Sequence[StrPath]
    """Empty for data in memory."""
    needs_gaps: bool
    """Whether sequences in memory count as aligned only if they have gaps."""

    @property
    def takes_objects(self) -> bool:
        """Otherwise the caller expects distances or quartets, and nothing has to be guessed."""
        return any(kind.is_measured for kind in self.kinds)


class OpenFile(NamedTuple):
    source: Source
    form: Form
    distances: Found | None
    """If they had to be read to tell what it holds."""

    @property
    def holds(self) -> Kind:
        return self.form.kinds[0]


class Score(NamedTuple):
    cost: float
    value: float
    error: float
    bound: float | None = None
    """An S(T) that no tree exceeds."""


UNKNOWN_SCORE = Score(0.0, 0.0, 1.0)


class Refinement(NamedTuple):
    """How a tree is improved by what the data says beyond its quartets."""

    name: str
    description: str
    step: str
    """What messages call it."""
    share_of_search: float
    """How much of a time limit is left to the search."""
    needs_start: bool = True


class Refined(NamedTuple):
    shape: Shape
    is_finished: bool
    cause: BaseException | None
    """What cut it short, unless the time did."""
    score: Score | None = None

    def whole(self) -> Shape:
        """For work that has no use for a tree that was cut short."""
        if self.cause is not None:
            raise self.cause
        return self.shape


@dataclass(frozen=True, eq=False, repr=False)
class Dataset:
    """Labelled data of one kind. A hook that loads gives `None` for what is not of its kind."""

    noun: ClassVar[str]
    """What messages and the help call it."""
    accepts: ClassVar[tuple[str, ...]]
    """The options that apply to it, beside those of the search."""
    refusals: ClassVar[Mapping[str, str]] = {}
    """For options that do not apply, where it can say more than their declarations."""
    is_measured: ClassVar[bool]
    default_weighting: ClassVar[str] = "near"
    has_tasks: ClassVar[bool] = False
    """Whether preparing it is work for an executor."""

    labels: tuple[str, ...]
    files: tuple[StrPath, ...] = field(default=(), kw_only=True)
    """Those that it was read from, which no output may replace."""
    too_late: tuple[str, ...] = field(default=(), kw_only=True)
    """The options that came too late for it, since it had been read already."""
    left_out: Mapping[int, str] = field(default_factory=dict, kw_only=True)
    """The names of the rows that were given but are no objects, by their rising numbers."""
    index: OriginalIndex | None = field(default=None, kw_only=True)
    """`None` where that is just the labels."""

    @classmethod
    def of_value(cls, value: Any, loading: Loading) -> Dataset | None:
        return None

    @classmethod
    def of_file(cls, file: OpenFile, loading: Loading) -> Dataset | None:
        return None

    @classmethod
    def of_all_files(cls, files: list[File], loading: Loading) -> Dataset | None:
        """Is tried before the side files of a folder of sequences are skipped."""
        return None

    @classmethod
    def of_files(cls, files: list[File], per: str, loading: Loading) -> Dataset | None:
        return None

    @classmethod
    def recognised_in(cls, found: Dataset, loading: Loading) -> Dataset | None:
        """For a kind that is a special case of the one that was found."""
        return None

    def check(self, options: Options) -> None:
        """Refuses the options that do not apply, or warns of them."""
        misfits = [
            name for name in options.given(*DECLARED) if name not in self.accepts + FOR_ANY_DATA
        ]
        for name in misfits:
            if refusal := self.refusals.get(name, DECLARED[name].refusal):
                raise InputError(f"{spelled(name)}: {refusal}")
        for name in options.given(*misfits, *self.too_late):
            why = f"it does not apply to {self.noun}" if name in misfits else "no file is read"
            warn(f"{spelled(name)} was ignored, since {why}")

    def prepared(self, options: Options, context: Context) -> Dataset:
        """What is searched in its place, if that has first to be estimated from it."""
        return self

    def relabelled(self, labels: Iterable[object] | None) -> Self:
        if labels is None:
            return self
        return replace(self, labels=checked_labels(labels, len(self.labels)))

    def originals(self) -> list[int]:
        """For each object, the first that is the same."""
        return list(range(len(self.labels)))

    def subset(self, rows: list[int]) -> Self:
        if rows == list(range(len(self.labels))):
            return self
        return replace(self, labels=tuple(self.labels[row] for row in rows), **self._rows(rows))

    def _rows(self, rows: list[int]) -> dict[str, Any]:
        """The other fields that have an entry for each object."""
        raise NotImplementedError

    @property
    def refinement(self) -> Refinement | None:
        return None

    def refined(self, start: Shape | None, context: Context) -> Refined:
        """Without a start, it makes a rough one."""
        raise NotImplementedError

    def resampled(self, random: Generator) -> Self:
        """With its columns or its loci drawn anew, for the bootstrap."""
        raise NotImplementedError

    def supported_edges(self, shape: Shape, sites: float | None, threads: int | None) -> list[bool]:
        """Which edges any site or gene supports. A search resolves the others too, by chance."""
        raise NotImplementedError

    def quartet_share(self, cost: float) -> float | None:
        return None

    def review(self, tree: Tree) -> None:
        """Warns of what the data has left open in its tree."""


def places_of(files: Iterable[File]) -> tuple[str, ...]:
    return tuple(own.place for file in files for own in (file, *file.mates))
