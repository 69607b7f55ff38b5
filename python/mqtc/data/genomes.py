"""Nucleotide sequences that are not aligned. They are kept in a store on disk, not in memory."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mqtc._core import SequenceStore
from mqtc.base.errors import InputError, listed, tentatively, warn
from mqtc.base.labels import checked_labels, distinct
from mqtc.data.dataset import Dataset, Loading, places_of
from mqtc.data.measurable import Measurable
from mqtc.data.objects import Objects
from mqtc.io.objects.files import Object, each_object
from mqtc.io.objects.letters import is_nucleotides
from mqtc.io.objects.listing import File

# A shorter read cannot save the bits that a match to the reference has to.
_SHORTEST_READ = 70


class _NoGenomeError(Exception):
    pass


@dataclass(frozen=True, eq=False, repr=False)
class Genomes(Measurable):
    noun = "unaligned genomes"
    accepts = ("metric", "pairs", "per", "cache", "bootstrap", "save_matrix", "save_counts")
    default_metric, sparse_from, has_expensive_pairs = "substitutions", 1000, True
    need = Objects.need

    places: NDArray[np.intp]
    """In the store, where equal ones have one place."""
    store: SequenceStore
    lengths: NDArray[np.intp]
    """The letters at each place."""
    are_reads: NDArray[np.bool_]
    """For each place, too."""

    @classmethod
    def of_files(cls, files: list[File], per: str, loading: Loading) -> Genomes | None:
        def checked(found: Object) -> Object:
            if not is_nucleotides(found.data):
                raise _NoGenomeError
            return found

        with suppress(_NoGenomeError), tentatively():
            found = _stored(map(checked, each_object(files, per, "auto")))
            return replace(found, files=places_of(files))
        return None

    @classmethod
    def recognised_in(cls, found: Dataset, loading: Loading) -> Genomes | None:
        if not isinstance(found, Objects):
            return None
        if not (others := not_nucleotides(found)):
            return _stored(map(Object, found.labels, found.contents))
        if loading.options.metric == "auto" and len(others) <= len(found.labels) / 2:
            warn(
                f"all objects but {listed(others)} are nucleotide sequences, so all are compared "
                "by compression; without those, substitutions would be counted"
            )
        return None

    @classmethod
    def refusal(cls, metric: str, other: Measurable) -> InputError:
        if isinstance(other, Objects):
            return needs_nucleotides(not_nucleotides(other))
        return super().refusal(metric, other)

    def in_memory(self) -> Objects:
        return Objects(self.labels, list(map(self.store.letters, self.places.tolist())))

    def _keys(self) -> list[int]:
        return list(self.places.tolist())

    def _rows(self, rows: list[int]) -> dict[str, Any]:
        return {"places": self.places[rows]}


def not_nucleotides(objects: Objects) -> list[str]:
    labelled = zip(objects.labels, objects.contents, strict=True)
    return [label for label, content in labelled if not is_nucleotides(content)]


def needs_nucleotides(others: list[str]) -> InputError:
    return InputError(
        f"the DNA coder takes only nucleotide sequences, unlike {listed(others)}; "
        'for other objects use the metric "ncd" with another compressor'
    )


def _stored(objects: Iterable[Object]) -> Genomes:
    store, names, places, facts, too_short = SequenceStore(), [], [], {}, {}
    for name, letters, reads in objects:
        names.append(name)
        places.append(store.add(letters, reads > 0))
        facts[places[-1]] = len(letters), reads > 0
        if len(letters) < _SHORTEST_READ * reads:
            too_short[name] = len(letters) // reads
    if too_short:
        warn(
            f"the reads of {listed(too_short)} are too short, with a mean length as low as "
            f"{min(too_short.values())} where {_SHORTEST_READ} bases are needed to map one, so "
            "their distances are wrong at any depth; assemble them first"
        )
    lengths, are_reads = map(np.array, zip(*facts.values(), strict=True))
    labels = checked_labels(distinct(names), len(names))
    return Genomes(labels, np.array(places), store, lengths, are_reads)
