"""The Variant Call Format (Danecek et al. 2011), as a row of IUPAC letters for each sample."""

from __future__ import annotations

import codecs
import io
import re
from typing import IO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mqtc._core import read_calls
from mqtc.base.errors import InputError, note, quoted, warn
from mqtc.base.limits import check_unmeasured
from mqtc.io.text.source import Source

_FIXED_COLUMNS = 9
_CHUNK = 1 << 22


class Calls(NamedTuple):
    samples: list[str]
    blocks: list[NDArray[np.uint8]]
    """Runs of sites, each with a row for each sample."""


def resembles(source: Source) -> bool:
    return bool(re.match(r"##fileformat=VCF|#CHROM\sPOS\s", "".join(source.first_lines[:1])))


def read(source: Source) -> Calls:
    """The text is never held whole, unless it has to be decoded."""
    is_plain = source.encoding == "utf-8-sig" and not re.search(rb"\r[^\n]", source.start)
    with source.binary() if is_plain else io.BytesIO(source.utf8()) as stream:
        samples, line = _header(stream)
        blocks, filtered, others = [], 0, 0
        while text := stream.read(_CHUNK) + stream.readline():
            found = read_calls(text, len(samples))
            if found["fault"] is not None:
                index, fault, number = found["fault"]
                cells = text.split(b"\n")[index].decode(errors="replace").rstrip().split("\t")
                cause = _in_words(fault, number, cells, samples)
                raise InputError(f"line {line + index + 1}: {cause}")
            blocks.append(found["letters"].reshape(-1, len(samples)).T.copy())
            line += text.count(b"\n")
            filtered, others = filtered + found["filtered"], others + found["others"]
    _report(sum(block.shape[1] for block in blocks), filtered, others)
    return Calls(samples, blocks)


def _header(stream: IO[bytes]) -> tuple[list[str], int]:
    """The samples, and the number of their line."""
    for number, line in enumerate(stream, 1):
        line = line.removeprefix(codecs.BOM_UTF8).strip()
        if line.startswith(b"#CHROM"):
            if b"\t" not in line:
                raise InputError(f"line {number}: the columns of VCF must be separated by tabs")
            if not (samples := line.decode(errors="replace").split("\t")[_FIXED_COLUMNS:]):
                raise InputError(
                    f"line {number}: the VCF has only sites, and no samples to compare"
                )
            check_unmeasured(len(samples))
            return samples, number
        if line and not line.startswith(b"#"):
            raise InputError(f"line {number}: a record comes before the line that begins #CHROM")
    raise InputError("the line that begins #CHROM, and names the samples, is missing")


def _in_words(fault: str, number: int, cells: list[str], samples: list[str]) -> str:
    if fault == "columns":
        return f"it has {number:,} columns where the header has {_FIXED_COLUMNS + len(samples):,}"
    if fault == "format":
        return (
            f"its FORMAT {quoted(cells[_FIXED_COLUMNS - 1])} does not begin with the genotype, GT"
        )
    return (
        f"the call {quoted(cells[_FIXED_COLUMNS + number], 20)} of {quoted(samples[number])} is "
        f"no genotype of the alleles {quoted(cells[3] + ',' + cells[4])}"
    )


def _report(sites: int, filtered: int, others: int) -> None:
    causes = {"failed a filter": filtered, "are indels or other variants than SNPs": others}
    why = " and ".join(f"{count:,} {cause}" for cause, count in causes.items() if count)
    if why:
        tell = warn if filtered + others > sites else note
        tell(f"of {sites + filtered + others:,} records, {why}; those were left out")
