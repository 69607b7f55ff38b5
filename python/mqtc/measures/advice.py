"""Errors and warnings for objects that do not suit a coder, with the name of one that would."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from mqtc._core import Corpus
from mqtc.base.arrays import Floats
from mqtc.base.errors import listed, quoted, warn
from mqtc.data.genomes import needs_nucleotides, not_nucleotides
from mqtc.data.objects import Objects
from mqtc.io.objects.letters import is_nucleotides, spelling
from mqtc.measures.coder import Coder
from mqtc.measures.compressors import BUILTINS, Custom, Ppmd
from mqtc.measures.relative import Dna, Parse

_TINY = 100
_INCOMPRESSIBLE = 0.95
_PATIENCE_SECONDS = 60
# PPMd's seconds for a byte, by the length of a pair. It slows as its model outgrows the caches.
_PPMD_LENGTHS, _PPMD_SECONDS = (3e4, 3e6), (2e-7, 8e-7)
_USE_DNA = (
    'use the compressor "dna" (-c dna), or mqtc cluster or mqtc.distances with their defaults'
)


def check_objects(objects: Objects, coder: Coder) -> None:
    if isinstance(coder, Dna) and (others := not_nucleotides(objects)):
        raise needs_nucleotides(others)
    names, contents = objects.labels, objects.contents
    lengths = dict(zip(names, map(len, contents), strict=True))
    warn_if_tiny(names, list(lengths.values()))
    if large := [name for name, length in lengths.items() if length > coder.reach]:
        longest = max(lengths.values())
        fitting = [name for name, kind in BUILTINS.items() if kind(kind.default).reach >= longest]
        if not isinstance(coder, Dna) and all(map(is_nucleotides, contents)):
            fitting.append("dna")
        warn(
            f"the compressor remembers only about {coder.reach:,} bytes of an object, so the "
            f"distances of {listed(large)} come out too high; "
            + (f"use {' or '.join(fitting)}" if fitting else "compare smaller parts of them")
        )


def warn_if_tiny(names: Sequence[str], lengths: list[int]) -> None:
    if tiny := [name for name, length in zip(names, lengths, strict=True) if length < _TINY]:
        warn(f"objects under {_TINY} bytes are too small for a meaningful distance: {listed(tiny)}")


def warn_of_strands(names: Sequence[str], contents: list[bytes], coder: Coder) -> None:
    """A compressor of bytes sees nothing in common between two ways of writing one sequence."""
    if isinstance(coder, Dna | Custom):
        return
    places = [place for place, content in enumerate(contents) if is_nucleotides(content)]
    if pairs := Corpus([contents[place] for place in places]).opposed() if places[1:] else []:
        others = [names[places[one]] for one, other in pairs if other == pairs[0][1]]
        warn(
            f"{listed(others)} and {quoted(names[places[pairs[0][1]]])} lie on opposite strands, "
            f"wholly or in part, so their distances come out too high; {_USE_DNA}"
        )
    examples = {spelling(contents[place]): names[place] for place in places}
    if len(examples) > 1:
        ways = " and ".join(f"{quoted(name)} as {way}" for way, name in examples.items())
        warn(f"the sequences are spelt in different ways, {ways}, which separates them; {_USE_DNA}")


def seconds(contents: list[bytes], coder: Coder) -> float:
    """Roughly what a pair takes under PPMd, and 0 under any other coder."""
    length = 2 * sum(map(len, contents)) / len(contents)
    per_byte = np.interp(np.log(length), np.log(_PPMD_LENGTHS), _PPMD_SECONDS)
    return length * float(per_byte) if isinstance(coder, Ppmd) else 0.0


def is_slow(seconds: float) -> bool:
    return seconds > _PATIENCE_SECONDS


def warn_if_slow(seconds: float, contents: list[bytes]) -> None:
    if is_slow(seconds):
        time = f"{seconds / 60:.0f} min" if seconds < 7200 else f"{seconds / 3600:,.0f} hours"
        dna = ', and "dna" suits these sequences' if all(map(is_nucleotides, contents)) else ""
        warn(
            f"PPMd will take roughly {time}; "
            f'the compressor "parse" (-c parse) is many times as fast{dna}'
        )


def warn_if_incompressible(contents: list[bytes], coder: Coder, sizes: Floats) -> None:
    lengths = np.array([len(content) for content in contents])
    # The cross parse counts bits, and spends one more on each literal.
    least = 8 * _INCOMPRESSIBLE + 1 if isinstance(coder, Parse) else _INCOMPRESSIBLE
    if not isinstance(coder, Dna) and np.all(sizes >= least * lengths) and lengths.min() >= _TINY:
        warn(
            "none of the objects compresses, so all distances will be near 1; "
            "if they are compressed already, as images and archives are, unpack them first"
        )
