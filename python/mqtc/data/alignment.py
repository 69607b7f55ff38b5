"""A multiple sequence alignment, or rows of states."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from mqtc._core import Problem, between_columns, join, refine_alignment, supported_edges
from mqtc.base.errors import placed, warn
from mqtc.context import Context
from mqtc.data import aligned_rows, locus_files
from mqtc.data.aligned_rows import Rows
from mqtc.data.dataset import Dataset, Loading, OpenFile, Refined, Refinement, places_of
from mqtc.data.measurable import Measurable, drawn_columns
from mqtc.data.objects import Objects
from mqtc.io.alignments import formats
from mqtc.io.alignments.differences import Differences
from mqtc.io.alignments.records import Records
from mqtc.io.identify import Kind
from mqtc.io.objects.listing import File
from mqtc.options import FOR_DISTANCES, FOR_GENES, Options, spelled
from mqtc.shapes.shape import Shape

_MODELS = {"dna": "GTR", "protein": "LG"}
# Among close sequences so many quartets tie that the search on all pairs is slow.
_CLOSE_SPARSE_FROM = 1000


@dataclass(frozen=True, eq=False, repr=False)
class Alignment(Measurable):
    noun = "an alignment"
    accepts: ClassVar[tuple[str, ...]] = (
        "metric",
        "pairs",
        "refine",
        "bootstrap",
        "save_matrix",
        "save_counts",
    )
    default_metric, sparse_from = "columns", 3000
    need = "needs aligned sequences, and these are none"

    letters: NDArray[np.uint8] | Differences
    """A row for each sequence, in upper case. Close sequences are held as their differences."""
    alphabet: str
    """One of "dna", "protein" and "states"."""
    place: str = ""
    """What stands before messages about it."""
    origin: str = ""
    """What its description adds, if it was not given as it is."""

    @classmethod
    def _of(cls, rows: Rows) -> Alignment | Objects:
        if not rows.is_aligned:
            return _without_gaps(rows)
        return cls(rows.labels, rows.letters, rows.alphabet, placed(""))

    @classmethod
    def of_value(cls, value: Any, loading: Loading) -> Dataset | None:
        """Biopython's alignments."""
        if isinstance(value, Mapping) or (records := Records.of_value(value)) is None:
            return None
        rows = aligned_rows.of_alignment(records, loading.options.threads)
        return cls._of(rows).relabelled(loading.labels)

    @classmethod
    def of_file(cls, file: OpenFile, loading: Loading) -> Dataset | None:
        options = loading.options
        # A Nexus file may hold distances or trees as well.
        asks_for_distances = Kind.DISTANCES in file.form.kinds and options.given(*FOR_DISTANCES)
        if options.per == "file" or options.given(*FOR_GENES) or asks_for_distances:
            return None
        if Kind.ALIGNMENT in file.form.kinds:
            records = formats.FORMATS[file.form.format].read(file.source)
            return cls._of(aligned_rows.of_alignment(records, options.threads))
        rows = file.form.format == "fasta" and aligned_rows.of_fasta(file.source, options.threads)
        return cls._of(rows) if rows else None

    @classmethod
    def of_files(cls, files: list[File], per: str, loading: Loading) -> Dataset | None:
        """Parts that have some of its sequences each."""
        if not locus_files.are_parts(files, loading.options):
            return None
        records = Records.stacked(own for *_, own in locus_files.each_alignment(files))
        found = aligned_rows.of_sequences(records, loading.options.threads)
        return replace(_Stacked._of(found), files=places_of(files)) if found else None

    @classmethod
    def recognised_in(cls, found: Dataset, loading: Loading) -> Dataset | None:
        if loading.paths or not isinstance(found, Objects):
            return None
        records = Records(list(found.labels), found.contents)
        rows = aligned_rows.of_objects(records, loading.needs_gaps, loading.options.threads)
        return cls._of(rows) if rows else None

    def check(self, options: Options) -> None:
        super().check(options)
        if not options.refine and self.alphabet not in _MODELS:
            warn(f"{spelled('refine')} was ignored, since rows of states are never refined")

    def is_large(self) -> bool:
        is_close = isinstance(self.letters, Differences)
        return super().is_large() or (is_close and len(self.labels) >= _CLOSE_SPARSE_FROM)

    def _keys(self) -> Iterator[bytes]:
        if isinstance(self.letters, Differences):
            return (self.letters.runs_of(row).tobytes() for row in range(len(self.labels)))
        return (row.tobytes() for row in self.letters)

    def _rows(self, rows: list[int]) -> dict[str, Any]:
        return {"letters": self.letters[rows]}

    def resampled(self, random: np.random.Generator) -> Alignment:
        columns = drawn_columns(self.letters.shape[1], random)
        return replace(self, letters=self.letters.take(columns, axis=1))

    def supported_edges(self, shape: Shape, sites: float | None, threads: int | None) -> list[bool]:
        return supported_edges(self, list(shape.parents), threads)

    @property
    def refinement(self) -> Refinement | None:
        if self.alphabet not in _MODELS or len(self.labels) < 4:
            return None
        if isinstance(self.letters, Differences):
            how = "parsimony, since the sequences are close"
            return Refinement(how, how, "the refinement", share_of_search=0.3)
        how = f"likelihood under {_MODELS[self.alphabet]}, with a rate for each site"
        # Refining gains more than searching longer would.
        return Refinement("likelihood", how, "the refinement", share_of_search=0.3)

    def first_tree(self, context: Context, descends: bool) -> Shape:
        """BIONJ's, or the quartet optimum near that, which is far better where much is missing.

        The seed orders the sequences, so that ties fall by chance.
        """
        count = len(self.labels)
        square = np.empty((count, count))
        between_columns(self, square, context.threads, context.phase_reporter("distances"))
        order = np.random.default_rng(context.seed).permutation(count)
        square = square[np.ix_(order, order)]
        parents, lengths = join(square, "bionj", context.threads) or ([], [])
        if descends:
            shape = Shape.fitted(count, Problem.of_matrix(square, True).descend(parents))
        else:
            shape = Shape.of(count, parents, [max(length, 0.0) for length in lengths])
        return shape.renumbered(order.tolist())

    def refined(self, start: Shape | None, context: Context, is_quick: bool = False) -> Refined:
        start = start or self.first_tree(context, descends=not is_quick)
        fitted, is_finished, cause = refine_alignment(
            self,
            (start.parents, start.lengths),
            is_quick,
            context.seconds_left,
            context.threads,
            context.phase_reporter("refine"),
        )
        return Refined(Shape.fitted(start.leaves, fitted), is_finished, cause)


class _Stacked(Alignment):
    """One that was read from several files."""

    accepts = (*Alignment.accepts, "per")


class Ungapped(Alignment):
    """Loads an alignment as objects, for a measure of those. FASTA is objects as it stands."""

    @classmethod
    def _of(cls, rows: Rows) -> Objects:
        return _without_gaps(rows)

    @classmethod
    def of_file(cls, file: OpenFile, loading: Loading) -> Dataset | None:
        return super().of_file(file, loading) if Kind.ALIGNMENT in file.form.kinds else None

    @classmethod
    def of_files(cls, files: list[File], per: str, loading: Loading) -> None:
        return None

    @classmethod
    def recognised_in(cls, found: Dataset, loading: Loading) -> None:
        return None


def _without_gaps(rows: Rows) -> Objects:
    sequences = [row.tobytes().translate(None, b"-.~") for row in rows.letters]
    is_dna = rows.alphabet == "dna"
    return Objects(rows.labels, [own.replace(b"U", b"T") if is_dna else own for own in sequences])
