"""The DATA and CHARACTERS blocks of Nexus."""

from __future__ import annotations

import re
from collections.abc import Iterator

from mqtc.base.errors import InputError, quoted, warn
from mqtc.io.alignments.blocks import with_usual_signs
from mqtc.io.alignments.records import Records, gathered, squeezed
from mqtc.io.text import nexus
from mqtc.io.text.comments import unquoted
from mqtc.io.text.source import Source

_ALPHABETS = {
    **dict.fromkeys(("dna", "rna", "nucleotide"), "dna"),
    **dict.fromkeys(("standard", "restriction", "binary"), "states"),
    "protein": "protein",
}


def read(source: Source) -> Records:
    blocks = [b for b in nexus.blocks(source.text()) if b.name in ("data", "characters")]
    if not blocks or not blocks[0].named("matrix"):
        raise InputError("there is no MATRIX of characters")
    if blocks[1:]:
        warn(f"the file holds {len(blocks)} blocks of characters, and the first was read")
    block = blocks[0]
    sizes, format = block.settings("dimensions"), block.settings("format")
    kind = format.get("datatype")
    if (kind and kind not in _ALPHABETS) or "transpose" in format or "tokens" in format:
        what = f"of the type {quoted(kind, 20)}" if kind not in _ALPHABETS else "laid out so"
        raise InputError(f"characters {what} cannot be read; save them as FASTA, or as a table")
    if not sizes.get("nchar", "").isdecimal():
        raise InputError("the DIMENSIONS of the characters lack NCHAR")
    sites, lines = int(sizes["nchar"]), block.named("matrix")[0].body.split("\n")
    lines = [line for line in lines if line.strip()]
    if "nolabels" in format or format.get("labels") == "no":
        records = _unlabelled(lines, block.taxa)
    elif format.get("interleave", "no") != "no":
        records = gathered((name, None, letters) for name, letters in map(_labelled, lines))
    else:
        records = gathered(_in_sequence(lines, sites))
    records.check_lengths(sites)
    count = int(sizes["ntax"]) if sizes.get("ntax", "").isdecimal() else len(block.taxa)
    if count and count != len(records.names):
        raise InputError(f"NTAX is {count:,}, but the MATRIX has {len(records.names):,} rows")
    meanings = {"gap": "-", "missing": "?", "matchchar": "."}
    signs = {format[key]: sign for key, sign in meanings.items() if format.get(key)}
    return with_usual_signs(records, signs)._replace(alphabet=_ALPHABETS.get(kind or ""))


def _letters(text: str) -> str:
    """A choice of states, as in {01} or (AG), counts as unknown."""
    return re.sub(r"\{[^}]*\}|\([^)]*\)", "?", text)


def _labelled(line: str) -> tuple[str, str]:
    name = nexus.WORD.findall(line)[0]
    return unquoted(name), _letters(line.lstrip()[len(name) :])


def _in_sequence(lines: list[str], sites: int) -> Iterator[tuple[str, int, str]]:
    """A row goes on over further lines for as long as they fit in it."""
    name, first, lacking = "", 0, 0
    for number, line in enumerate(lines):
        letters = _letters(line)
        if len(squeezed(letters)) > lacking:
            (name, letters), first, lacking = _labelled(line), number, sites
        lacking -= len(squeezed(letters))
        yield name, first, letters


def _unlabelled(lines: list[str], taxa: list[str]) -> Records:
    if not taxa:
        raise InputError("a MATRIX without labels needs a TAXA block")
    rows = (number % len(taxa) for number in range(len(lines)))
    return gathered((taxa[row], row, _letters(line)) for row, line in zip(rows, lines, strict=True))
