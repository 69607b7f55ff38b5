"""Whether several files are the alignments of loci, or each is one object, such as a genome."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from statistics import median

from mqtc.base.errors import InputError, listed, located, warn, withheld_warnings
from mqtc.data.aligned_rows import are_homologous
from mqtc.io.alignments import fasta, formats
from mqtc.io.alignments.records import Records
from mqtc.io.identify import Kind, identify
from mqtc.io.objects.listing import File, labels_of
from mqtc.io.text.source import EMPTY, Source
from mqtc.options import FOR_GENES, Options, spelled

_FILES_SAMPLED = 7
# A larger file is a genome, unless an option says otherwise. It would take long to look.
_LARGEST_LOCUS = 64 << 20
# The least share of the names that recur in other files.
_LEAST_SHARED = 0.25
# The sequences of a locus are mostly within this share of the longest, and contigs are not.
_SIMILAR_LENGTH = 0.7
# Sequences are related if they share this many of the words at their starts.
_WORD, _LETTERS_COMPARED, _LEAST_COMMON_WORDS = 12, 3000, 0.05


def are_loci(files: list[File], options: Options) -> bool:
    """As a sample tells. It warns where the files could be meant either way."""
    files = [file for file in files if not file.aside_in]
    if options.loci != "auto":
        return any(_sampled(files, None))
    if options.per != "auto":
        return False
    sample = _sampled(files, _LARGEST_LOCUS)
    several = [own for own in sample if own and own.rows[1:]]
    aligned = [own for own in several if _is_aligned(own, options)]
    if 2 * len(aligned) <= len(sample):
        if _share_taxa(several) and (aligned or _seem_unaligned_loci(several)):
            warn(
                "the files name the same sequences, but most are not aligned, so each file is one "
                "leaf; if they are loci, align each; if they are genomes, say so with --per file"
            )
        return False
    if not (options.given(*FOR_GENES, "save_gene_trees") or _share_taxa(aligned)):
        warn(
            "the files are alignments of different sequences, and each file is one leaf; for one "
            "tree of all the sequences use --per record; if they are loci, name their species "
            f"with {spelled('species')} or {spelled('separator')}"
        )
        return False
    if _are_alike(aligned):
        warn(
            "the files were taken for loci, though they hold much the same sequence; if each is a "
            "sample, use --per file"
        )
    return True


def are_parts(files: list[File], options: Options) -> bool:
    """Whether they may be some sequences each of one alignment, and were asked for by record."""
    sample = _sampled(files, None) if options.per == "record" and files[1:] else []
    if not sample or not all(sample):
        return False
    joined = Records.stacked(filter(None, sample))
    return len(joined.rows) > len(sample) and _is_aligned(joined, options)


def each_alignment(files: list[File]) -> Iterator[tuple[str, File, Records]]:
    """With the name of each. An empty file has no records, and one of another kind is skipped."""
    others = []
    for file, name in zip(files, labels_of(files), strict=True):
        with located(file.place):
            try:
                records = _records_in(file.open())
            except InputError as error:
                if str(error) != EMPTY:
                    raise
                records = Records([], [])
        if records is None:
            others.append(file.name)
        else:
            yield name, file, records
    if others:
        warn(f"files that hold no alignment were skipped: {listed(others)}")


def are_shared(names: Sequence[Sequence[str]]) -> bool:
    uses = Counter(name for own in names for name in set(own))
    return sum(count for count in uses.values() if count > 1) > _LEAST_SHARED * uses.total()


def first_words(names: Sequence[str]) -> list[str]:
    return [(name.split() or [name])[0] for name in names]


def _records_in(source: Source) -> Records | None:
    form = identify(source)
    if Kind.ALIGNMENT in form.kinds:
        return formats.FORMATS[form.format].read(source)
    return fasta.read(source) if form.format == "fasta" else None


def _sampled(files: list[File], largest: int | None) -> list[Records | None]:
    def records_in(file: File) -> Records | None:
        # A fault is named when the file is read in earnest.
        with suppress(InputError, OSError), withheld_warnings():
            source = file.open()
            return None if largest and source.size > largest else _records_in(source)
        return None

    return [records_in(file) for file in files[:: (len(files) - 1) // _FILES_SAMPLED + 1]]


def _is_aligned(records: Records, options: Options) -> bool:
    with suppress(InputError):
        return are_homologous(records, options.threads)
    return False


def _share_taxa(sample: list[Records]) -> bool:
    return are_shared([own.names for own in sample]) or are_shared(
        [first_words(own.names) for own in sample]
    )


def _seem_unaligned_loci(sample: list[Records]) -> bool:
    """Segments are like their namesakes, and contigs are numbered and differ much in length."""
    stems = {re.sub(r"[\d.]+", "", name) for own in sample for name in first_words(own.names)}
    lengths = [sorted(map(len, own.rows)) for own in sample if own.rows[3:]]
    similar = sum(_SIMILAR_LENGTH * own[-1] < median(own) and own[0] < own[-1] for own in lengths)
    return (len(stems) > 2 or 2 * similar > len(sample)) and not _are_alike(sample)


def _are_alike(sample: list[Records]) -> bool:
    """Whether most sequences of the first file are related to their namesakes in the others."""
    first, *others = (dict(zip(own.names, own.rows, strict=True)) for own in sample)
    pairs = [(first[name], own[name]) for own in others for name in list(own)[:4] if name in first]
    return 2 * sum(_are_related(*pair) for pair in pairs) > len(pairs)


def _are_related(one: bytes, other: bytes) -> bool:
    def words(row: bytes) -> set[bytes]:
        letters = row[:_LETTERS_COMPARED].upper().translate(None, b"-?.N")
        return {letters[start : start + _WORD] for start in range(len(letters) - _WORD)}

    own, theirs = words(one), words(other)
    return len(own & theirs) > _LEAST_COMMON_WORDS * min(len(own), len(theirs))
