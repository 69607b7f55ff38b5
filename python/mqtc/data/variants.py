"""The genotypes of samples at single-nucleotide variants."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from mqtc.base.errors import InputError, listed, located, placed, warn
from mqtc.base.labels import checked_labels, distinct
from mqtc.data.dataset import Loading, OpenFile, places_of
from mqtc.data.measurable import Measurable, drawn_columns
from mqtc.io import vcf
from mqtc.io.identify import Kind
from mqtc.io.objects.listing import File

_INDEXES = (".tbi", ".csi", ".idx")


@dataclass(frozen=True, eq=False, repr=False)
class Variants(Measurable):
    noun = "variants (VCF)"
    accepts = ("metric", "pairs", "bootstrap", "save_matrix")
    default_metric, sparse_from = "p-distance", 3000
    need = "needs the genotypes of a VCF file"
    alphabet: ClassVar[str] = "genotypes"

    letters: NDArray[np.uint8]
    """A row for each sample. A heterozygote has the IUPAC code of its two bases."""
    place: str = ""
    """What stands before messages about it."""

    @classmethod
    def _of(cls, samples: list[str], blocks: list[NDArray[np.uint8]]) -> Variants:
        if not any(block.size for block in blocks):
            raise InputError("no record is a SNP whose FILTER is PASS or a dot")
        labels, letters = checked_labels(distinct(samples), len(samples)), np.hstack(blocks)
        is_called = [bool((row != ord("N")).any()) for row in letters]
        if not any(is_called):
            raise InputError("every call is missing")
        if blank := [label for label, own in zip(labels, is_called, strict=True) if not own]:
            warn(f"samples without any call were left out: {listed(blank)}")
        return cls(labels, letters, placed("")).subset(np.flatnonzero(is_called).tolist())

    @classmethod
    def of_file(cls, file: OpenFile, loading: Loading) -> Variants | None:
        return cls._of(*vcf.read(file.source)) if file.holds is Kind.VARIANTS else None

    @classmethod
    def of_files(cls, files: list[File], per: str, loading: Loading) -> Variants | None:
        """A file for each chromosome, of the same samples."""
        files = [file for file in files if not file.name.endswith(_INDEXES)]
        if loading.options.per == "file" or not files or not all(map(_holds_variants, files)):
            return None
        samples, blocks = list[str](), []
        for file in files:
            with located(file.place):
                own = vcf.read(file.open())
                samples = samples or own.samples
                if sorted(own.samples) != sorted(samples):
                    warn(
                        f"its samples are not those of {files[0].name}, so the files were compared "
                        "as texts; for a tree of the samples, join them with bcftools merge"
                    )
                    return None
            rows = np.argsort(own.samples, kind="stable")[
                np.argsort(np.argsort(samples, kind="stable"))
            ]
            blocks += [block[rows] for block in own.blocks]
        return replace(cls._of(samples, blocks), files=places_of(files))

    def _keys(self) -> Iterator[bytes]:
        return (row.tobytes() for row in self.letters)

    def _rows(self, rows: list[int]) -> dict[str, Any]:
        return {"letters": self.letters[rows]}

    def resampled(self, random: np.random.Generator) -> Variants:
        columns = drawn_columns(self.letters.shape[1], random)
        return replace(self, letters=self.letters.take(columns, axis=1))


def _holds_variants(file: File) -> bool:
    with suppress(InputError, OSError):
        return vcf.resembles(file.open())
    return False
