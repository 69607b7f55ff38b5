"""Several files that are one sample: its mates, lanes and chunks, or a genome's annotation."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Hashable
from contextlib import suppress
from typing import NamedTuple

from mqtc.base.errors import InputError, listed, note, warn
from mqtc.base.labels import LABEL_SUFFIX, repeats
from mqtc.base.patterns import lazy_pattern
from mqtc.io.objects import sequences
from mqtc.io.objects.listing import File
from mqtc.io.text.source import EMPTY

_READS = lazy_pattern(
    r"(?P<sample>.+?)([._-](L|lane)(?P<lane>\d{1,3}))?"
    r"(?P<mate>[._-]((R|read)?[12](P|(?P<unpaired>U))?|forward|reverse))?(_00\d)?"
    r"(_(val|(?P<galore>unpaired))_[12])?(?P<rest>([._][a-z]+)*\.f(ast)?q(\.\w+)?)",
    re.IGNORECASE,
)
_PAIRED_OR_NOT = lazy_pattern(r"[._](un)?paired|[._]singles?", re.IGNORECASE)
_UNPAIRED = lazy_pattern(r"[._](unpaired|single)", re.IGNORECASE)
# Nanopore's software writes the reads of a sample in numbered chunks.
_BARCODE = lazy_pattern(r"barcode\d+|unclassified")
_CHUNK = lazy_pattern(
    r"(fastq_runid_[\da-f]+|[A-Z]{3}\d+_(pass|fail)_.*?)(_\d+)+\.f(ast)?q(\.\w+)?"
)
_ILLUMINA_LANE = lazy_pattern(r"([^:]+:){3}(\d)(:\d+){3}")
_READ_NAME = lazy_pattern(r"@(\S+?)(/[12]|(?<=\.\d)\.[12])?(\s|$)")
# As Prokka, Bakta and the NCBI name them.
_ANNOTATED = lazy_pattern(
    r"(?P<sample>.*?)[._]?(?P<product>protein|translated_cds|(cds|rna)_from_genomic|rna|"
    r"hypotheticals|inference)?([._]?genomic)?\.(?P<suffix>\w+)(\.gz|\.bz2|\.xz)?"
)
_GENOMES = ("fna", "fasta", "fa", "fas", "fsa", "gbff", "gbk", "gb", "embl")
_GENES = ("faa", "ffn", "frn")


class _Reads(NamedTuple):
    """What a file's name says of it."""

    sample: tuple[str, ...]
    """With its folders."""
    stage: str = ""
    """Such as .trimmed.fq, which keeps raw and trimmed reads apart."""
    lane: str = ""
    has_mate: bool = False
    perhaps_of: str | None = None
    """The sample that it belongs to, if a doubtful part of its name is a lane."""


def gathered(files: list[File]) -> list[File]:
    """One file for each sample."""
    return _with_mates(_without_products(files))


def _reads_in(file: File) -> _Reads | None:
    folder, found = file.parts[:-1], _READS.fullmatch(file.name)
    if found is None:
        return None
    if folder and _BARCODE.fullmatch(folder[-1]):
        return _Reads(folder)
    if chunk := _CHUNK.fullmatch(file.name):
        return _Reads((*folder, chunk[1]))
    sample, lane, rest = found["sample"], found["lane"] or "", found["rest"]
    is_single = bool(found["galore"] or found["unpaired"] or _UNPAIRED.search(rest))
    if not (lane or found["mate"] or is_single):
        return None
    stage, has_mate = _PAIRED_OR_NOT.sub("", rest), bool(found["mate"]) and not is_single
    # L2 may as well be a larval stage or a line, unless the reads say that it is their lane.
    if lane and not lane.startswith("00") and _lane_of(file) != lane.lstrip("0"):
        return _Reads((*folder, file.name[: found.end("lane")]), stage, "", has_mate, sample)
    return _Reads((*folder, sample), stage, lane, has_mate)


def _with_mates(files: list[File]) -> list[File]:
    samples: dict[Hashable, dict[File, _Reads | None]] = defaultdict(dict)
    for place, file in enumerate(files):
        reads = _reads_in(file)
        samples[reads[:2] if reads else place][file] = reads
    kept, joined, unlike, doubtful = [], list[str](), [], defaultdict(set)
    for own in samples.values():
        (first, reads), *others = own.items()
        if reads and reads.perhaps_of:
            doubtful[reads.perhaps_of].add(reads.sample[-1])
        is_whole_folder = reads and reads.sample == first.parts[:-1]
        if reads and (others or is_whole_folder) and (parts := _if_one_sample(own)):
            name = (*reads.sample[:-1], f"{reads.sample[-1]}.fastq")
            kept.append(parts[0]._replace(parts=name, mates=tuple(parts[1:])))
            joined += reads.sample[-1:] * bool(others)
        else:
            kept += own
            unlike += [file.name for file in own if others]
    if joined:
        note(f"the files of reads were joined for {listed(joined)}; --per file keeps them apart")
    if unlike:
        warn(
            f"{listed(unlike)} are named like paired reads, but their reads are named differently, "
            "so each is an object; if they are mates, join them in one file"
        )
    if lanes := [name for names in doubtful.values() if len(names) > 1 for name in sorted(names)]:
        warn(
            f"{listed(lanes)} may each be one lane of a sample, but their reads do not say so, so "
            "each is an object; to join them, write their numbers in full, as in _L002"
        )
    _warn_of_chunks(kept)
    return kept


def _warn_of_chunks(files: list[File]) -> None:
    """Samples have names of their own, so reads that are named alike in many folders are pieces."""
    names = defaultdict(list)
    for file in files:
        if file.parts[1:] and _READS.fullmatch(file.name):
            names[file.parts[:-1]].append(file.name)
    shared = set(repeats(name for own in names.values() for name in own))
    if folders := [folder[-1] for folder, own in names.items() if len(shared & set(own)) > 1]:
        warn(
            f"each file of reads is an object, though they are named alike in {listed(folders)}; "
            "if each folder is one sample, concatenate its files"
        )


def _if_one_sample(files: dict[File, _Reads | None]) -> list[File]:
    """Those that hold reads, if the mates of each lane begin with the same one."""
    firsts, filled = defaultdict(set), []
    for file, reads in files.items():
        name = _first_read(file)
        if reads and reads.has_mate:
            firsts[reads.lane].add(name)
        # Trimming may leave no read without its mate, and so an empty file.
        if name is not None or _has_content(file):
            filled.append(file)
    are_mates = all(len(names) == 1 and None not in names for names in firsts.values())
    return filled if are_mates else []


def _has_content(file: File) -> bool:
    try:
        return bool(file.open())
    except (InputError, OSError) as error:
        return str(error) != EMPTY


def _first_read(file: File) -> str | None:
    """A file that cannot be read gets its error when it is read as an object."""
    with suppress(InputError, OSError):
        if sequences.format_of(source := file.open()) == "fastq":
            names = filter(None, map(_READ_NAME.match, source.first_lines))
            return next((name[1] for name in names), None)
    return None


def _lane_of(file: File) -> str | None:
    found = _ILLUMINA_LANE.fullmatch(_first_read(file) or "")
    return found[2] if found else None


def _without_products(files: list[File]) -> list[File]:
    samples: dict[Hashable, list[tuple[File, str | None]]] = defaultdict(list)
    named: dict[tuple[str, ...], str] = {}
    matches = [(file, found) for file in files if (found := _ANNOTATED.fullmatch(file.name))]
    for file, found in matches:
        if found["sample"] and found["suffix"] in _GENOMES:
            named.setdefault(file.parts[:-1], found["sample"])
    for file, found in matches:
        # A file such as protein.faa belongs to the genome in its folder.
        sample = found["sample"] or named.get(file.parts[:-1])
        is_product = found["product"] and found["suffix"] in _GENOMES
        samples[file.parts[:-1], sample].append((file, "ffn" if is_product else found["suffix"]))
    dropped, genomes = set(), []
    for own in samples.values():
        by_suffix = {suffix: file for file, suffix in own}
        genome = next((by_suffix[suffix] for suffix in _GENOMES if suffix in by_suffix), None)
        if genome and by_suffix.keys() & _GENES:
            dropped |= {file.place for file, _ in own} - {genome.place}
            genomes.append(LABEL_SUFFIX.sub("", genome.name))
    if genomes:
        note(
            f"only the genome was taken of the several files for {listed(genomes)}; "
            "--per file takes them all"
        )
    return [file for file in files if file.place not in dropped]
