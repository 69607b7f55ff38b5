"""One alignment for each locus, checked and with its sequences assigned to taxa."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from mqtc.base.errors import (
    InputError,
    listed,
    located,
    note,
    quoted,
    rewarn,
    warn,
    withheld_warnings,
)
from mqtc.base.labels import distinct, repeats
from mqtc.data import aligned_rows
from mqtc.data.alignment import Alignment
from mqtc.data.gene_trees import request_in
from mqtc.data.locus_files import are_shared, first_words
from mqtc.io.alignments import letters
from mqtc.io.alignments.records import Records
from mqtc.options import Options, spelled

_LEAST_TAXA = 4


class Given(NamedTuple):
    name: str
    place: str
    """What stands before messages about it."""
    records: Records


class Locus(NamedTuple):
    name: str
    alignment: Alignment
    individuals: list[str]
    """The name of each row, which copies of a gene may share."""


class Study(NamedTuple):
    loci: list[Locus]
    taxa: dict[str, str]
    """The taxon of each individual."""

    @classmethod
    def of(cls, given: Iterable[Given], options: Options, needs_quartets: bool) -> Study:
        """Loci that can say nothing of any quartet are left out, if a tree is wanted."""
        loci, unusable, names = [], defaultdict(list), []
        for name, place, records in given:
            names.append(records.names)
            with located(place):
                found = _locus(name, records, options)
            if isinstance(found, str):
                unusable[found].append(name)
            else:
                loci.append(found)
        taxa = _taxa_of(names, options)
        if needs_quartets and len(set(taxa.values())) >= _LEAST_TAXA:
            faults = [_fault_of(locus, taxa) for locus in loci]
            for locus, fault in zip(loci, faults, strict=True):
                unusable[fault].append(locus.name)
            loci = [locus for locus, fault in zip(loci, faults, strict=True) if not fault]
        causes = [
            f"loci that {why} were left out: {listed(own)}" for why, own in unusable.items() if why
        ]
        if not loci:
            raise InputError("; ".join(["no locus can be used", *causes]))
        for cause in causes:
            warn(cause)
        kept = {name: taxa[name] for locus in loci for name in locus.individuals}
        if lost := sorted({*taxa.values()} - {*kept.values()}):
            warn(f"taxa that no usable locus has were left out: {listed(lost)}")
        return cls(loci, kept)

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self.taxa.values()))

    @property
    def is_mixed(self) -> bool:
        return len({locus.alignment.alphabet for locus in self.loci}) > 1


def _locus(name: str, records: Records, options: Options) -> Locus | str:
    """Or what is wrong with it."""
    if records.rows:
        records.check_lengths(advice="; align each locus first")
    # A taxon that a locus lacks is often written as a row of gaps.
    present = [row for row, own in enumerate(records.rows) if own.strip(b"-?~NnXx")]
    if not present:
        return "hold no letters"
    names, rows = [records.names[row] for row in present], [records.rows[row] for row in present]
    if (twice := repeats(names)) and not options.paralogs:
        raise InputError(
            f"the taxon {quoted(twice[0])} is twice in one locus; for copies of a gene use "
            f"{spelled('paralogs')}; for individuals name each apart, and use {spelled('species')}"
        )
    with withheld_warnings():
        individuals = dict(zip(distinct(names), names, strict=True))
    records = records._replace(names=list(individuals), rows=rows)
    with withheld_warnings() as doubts:
        found = aligned_rows.of_alignment(records, options.threads)
    if not found.is_aligned:
        return "are not aligned"
    rewarn(doubts)
    alignment = Alignment(found.labels, found.letters, found.alphabet)
    return Locus(name, alignment, [individuals[label] for label in found.labels])


def _taxa_of(names: list[list[str]], options: Options) -> dict[str, str]:
    whole = leaves = list(dict.fromkeys(name for own in names for name in own))
    if not are_shared(names) and are_shared(list(map(first_words, names))):
        note("the first word of each name was taken for its taxon")
        leaves = first_words(whole)
    unique = list(dict.fromkeys(leaves))
    taxa = dict(zip(unique, request_in(options).taxa_of(unique), strict=True))
    return {name: taxa[leaf] for name, leaf in zip(whole, leaves, strict=True)}


def _fault_of(locus: Locus, taxa: dict[str, str]) -> str:
    if len({taxa[name] for name in locus.individuals}) < _LEAST_TAXA:
        return "have fewer than four taxa"
    rows, states = np.array(list(locus.alignment.letters)), letters.STATES[locus.alignment.alphabet]
    common = sum((np.count_nonzero(rows == state, axis=0) > 1).view(np.uint8) for state in states)
    return "" if np.max(common) > 1 else "have no informative site"
