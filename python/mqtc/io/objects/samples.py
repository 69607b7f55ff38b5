"""Several files that are one sample: its paired reads, or what an annotation made of its genome."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Hashable

from mqtc.base.errors import listed, located, note, warn
from mqtc.base.labels import LABEL_SUFFIX
from mqtc.base.patterns import lazy_pattern
from mqtc.io.objects import sequences
from mqtc.io.objects.listing import File

_READS = lazy_pattern(
    r"(?P<sample>.+?)(?P<lane>_L00\d)?[._-]R?(?P<mate>[12])(_00\d)?"
    r"(?P<rest>([._][a-z]+)*\.f(ast)?q(\.\w+)?)",
    re.IGNORECASE,
)
_READ_NAME = lazy_pattern(r"@(\S+?)(/[12]|(?<=\.\d)\.[12])?(\s|$)")
# As Prokka, Bakta and the NCBI name them.
_ANNOTATED = lazy_pattern(
    r"(?P<sample>.*?)[._]?(?P<product>protein|translated_cds|(cds|rna)_from_genomic|rna|"
    r"hypotheticals|inference)?([._]?genomic)?\.(?P<suffix>\w+)(\.gz|\.bz2|\.xz)?"
)
_GENOMES = ("fna", "fasta", "fa", "fas", "fsa", "gbff", "gbk", "gb", "embl")
_GENES = ("faa", "ffn", "frn")


def gathered(files: list[File]) -> list[File]:
    """One file for each sample."""
    return _with_mates(_without_products(files))


def _with_mates(files: list[File]) -> list[File]:
    samples: dict[Hashable, list[File]] = defaultdict(list)
    for place, file in enumerate(files):
        reads = _READS.fullmatch(file.name)
        samples[(file.parts[:-1], reads["sample"], reads["rest"]) if reads else place].append(file)
    kept, joined, unlike = [], [], []
    for key, own in samples.items():
        if isinstance(key, tuple) and len(own) > 1 and _are_mates(own):
            folder, sample, _ = key
            kept.append(own[0]._replace(parts=(*folder, f"{sample}.fastq"), mates=tuple(own[1:])))
            joined.append(sample)
        else:
            kept += own
            unlike += [file.name for file in own if len(own) > 1]
    if joined:
        note(f"paired reads were joined for {listed(joined)}; --per file keeps them apart")
    if unlike:
        warn(
            f"{listed(unlike)} are named like paired reads, but their reads are named differently, "
            "so each is an object; if they are mates, join them in one file"
        )
    return kept


def _are_mates(files: list[File]) -> bool:
    """Whether the files of each lane begin with the same read. Lanes hold one sample."""
    firsts = defaultdict(set)
    for file in files:
        with located(file.place):
            source = file.open()
        name = next(filter(None, map(_READ_NAME.match, source.first_lines)), None)
        if name is None or sequences.format_of(source) != "fastq":
            return False
        lane = _READS.fullmatch(file.name)
        firsts[lane and lane["lane"]].add(name[1])
    return all(len(names) == 1 for names in firsts.values())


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
