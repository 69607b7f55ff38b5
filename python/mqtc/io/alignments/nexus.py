"""The DATA and CHARACTERS blocks of Nexus."""

from __future__ import annotations

import re
from collections.abc import Iterator
from string import ascii_lowercase

import numpy as np

from mqtc.base.errors import InputError, listed, quoted, warn
from mqtc.base.labels import repeats
from mqtc.base.limits import check_unmeasured
from mqtc.io.alignments import nexus_sets
from mqtc.io.alignments.records import Records
from mqtc.io.alignments.symbols import MATCH, sites_in, spare_symbols, translated
from mqtc.io.text import nexus
from mqtc.io.text.comments import IN_COMMENT, unquoted
from mqtc.io.text.nexus import Block, Document
from mqtc.io.text.source import Source

BLOCKS = ("data", "characters")
_ALPHABETS = {
    **dict.fromkeys(("dna", "rna", "nucleotide"), "dna"),
    **dict.fromkeys(("standard", "restriction", "binary", "snp", "integerdata"), "states"),
    **dict.fromkeys(("protein", "aminoacid"), "protein"),
}
# Each with the only values that can be read.
_FIXED = {
    "datatype": tuple(_ALPHABETS),
    "tokens": ("no",),
    "items": ("states", "(states)"),
    "statesformat": ("statespresent",),
    "labels": ("yes", "true", "left", "no"),
}
_SIGNS = {"gap": "-", "missing": "?", "matchchar": MATCH}
_KNOWN = {
    "dimensions": ("newtaxa", "ntax", "nchar"),
    "format": (*_FIXED, *_SIGNS, "respectcase", "symbols", "equate", "transpose", "interleave"),
    "options": ("gapmode", "mstaxa", "deftype", "polytcount"),
    **dict.fromkeys(("matrix", "eliminate", "charlabels", "statelabels", "charstatelabels")),
    "charset": None,
}
_AMBIGUITY_CODES = {"dna": "RYSWKMBDHVNX", "protein": "BZJX"}


def read(source: Source) -> Records:
    document = source.parsed(nexus.parse)
    block, records, sites = _whole(document)
    gone = nexus_sets.excluded(document, block, sites)
    return _columns(records, set(range(sites)) - gone) if gone else records


def read_loci(source: Source) -> dict[str, Records]:
    document = source.parsed(nexus.parse)
    block, records, sites = _whole(document)
    gone, loci = (
        nexus_sets.excluded(document, block, sites),
        nexus_sets.loci(document, block, sites),
    )
    if len(loci) < 2:
        raise InputError("gene trees need a CHARSET for each of several loci, or a file for each")
    if spare := sites - len(gone.union(*loci.values())):
        warn(f"{spare:,} of {sites:,} characters are in no locus, and were left out")
    return {name: _columns(records, own - gone) for name, own in loci.items()}


def _columns(records: Records, sites: set[int]) -> Records:
    kept = np.array(sorted(sites), np.intp)
    return records._replace(rows=[np.frombuffer(r, np.uint8)[kept].tobytes() for r in records.rows])


def _whole(document: Document) -> tuple[Block, Records, int]:
    block, *others = document.having(["matrix"], *BLOCKS)
    if others:
        warn(f"the file holds {1 + len(others)} blocks of characters, and the first was read")
    format = block.settings("format")
    for key, values in _FIXED.items():
        if (value := format.get(key, values[0]).lower()) not in values:
            raise InputError(
                f"characters with {key.upper()}={quoted(value, 20)} cannot be read; save one type "
                "of them as FASTA, or numbers and words as a table with a row for each taxon"
            )
    block.warn_of_unknown(_KNOWN)
    if block.settings("options").get("gapmode", "").lower() == "newstate":
        warn("gaps count as missing data, and not as GAPMODE=NEWSTATE asks")
    if not (sites := block.declared("nchar")):
        raise InputError("the DIMENSIONS of the characters lack NCHAR")
    return block, _with_usual_symbols(_records(block, format, sites), format), sites


def _records(block: Block, format: dict[str, str], sites: int) -> Records:
    declared, body = block.declared("ntax"), block.named("matrix")[0].body
    count, has_labels = declared or len(block.taxa), format.get("labels") != "no"
    is_transposed = format.get("transpose", "no") != "no"
    if (is_transposed or not has_labels) and not 0 < count <= len(block.taxa):
        raise InputError("a MATRIX that does not name its taxa needs TAXLABELS for them all")
    height, width = (sites, count) if is_transposed else (count, sites)
    if format.get("interleave", "no") == "no":
        pairs = list(_sequential(body, width, has_labels))
    else:
        pairs = _interleaved(body, height, has_labels)
        if IN_COMMENT in body and any(len(row) != width for _, row in pairs):
            # Against the standard, a row may have ended inside a comment.
            pairs = _interleaved(body.replace(IN_COMMENT, "\n"), height, has_labels)
    records = Records([name for name, _ in pairs], [row for _, row in pairs])
    records.check_lengths(width)
    # A block may leave out some taxa of a TAXA block.
    may_lack_rows = has_labels and not is_transposed and declared is None
    if height and len(pairs) != height and not (may_lack_rows and len(pairs) < height):
        key = "NCHAR" if is_transposed else "NTAX"
        raise InputError(f"{key} is {height:,}, but the MATRIX has {len(pairs):,} rows")
    if is_transposed:
        columns = np.frombuffer(b"".join(records.rows), np.uint8).reshape(height, width).T
        return Records(block.taxa[:count], [row.tobytes() for row in columns])
    names = block.with_taxa_named(records.names) if has_labels else block.taxa[:count]
    if len(names) < height:
        present = set(map(nexus.folded, names))
        lacking = listed(own for own in block.taxa if nexus.folded(own) not in present)
        warn(f"the MATRIX has no row for {lacking}")
    return records._replace(names=names)


def _sequential(body: str, width: int, has_labels: bool) -> Iterator[tuple[str, bytes]]:
    """Each row takes its number of sites, wherever the lines end."""
    position, count, filled = 0, 0, re.compile(r"\S")
    while word := filled.search(body, position):
        check_unmeasured(count := count + 1)
        label = nexus.WORD.match(body, word.start()) if has_labels else None
        name = unquoted(label[0]) if label else f"number {count}"
        position, row = label.end() if label else word.start(), bytearray()
        while len(row) < width and position < len(body):
            end = _outside_sets(body, position, position + width - len(row))
            row += sites_in(body[position:end])
            position = end
        if has_labels and body[position : position + 1].strip():
            raise InputError(f"the record {quoted(name)} does not end after its {width:,} sites")
        yield name, bytes(row)


def _outside_sets(body: str, start: int, end: int) -> int:
    """The first place from `end` on that is not inside a set of states."""
    for opening, closing in ("{}", "()"):
        if body.rfind(opening, start, end) > body.rfind(closing, start, end):
            end = body.find(closing, end) + 1 or len(body)
    return end


def _interleaved(body: str, height: int, has_labels: bool) -> list[tuple[str, bytes]]:
    """Each line holds a piece of one row, which is known by its label or else by its place."""
    if "{" in body or "(" in body:
        body = re.sub(r"\{[\w\s,]*\}|\([\w\s,]*\)", lambda own: own[0].replace("\n", " "), body)
    lines = [line for line in body.split("\n") if line and not line.isspace()]

    def labelled(number: int) -> tuple[str, str]:
        if label := nexus.WORD.search(lines[number]) if has_labels else None:
            return unquoted(label[0]), lines[number][label.end() :]
        return f"number {number % height + 1}", lines[number]

    first_names = [nexus.folded(labelled(number)[0]) for number in range(min(height, len(lines)))]
    has_namesakes = bool(repeats(first_names))
    rows: dict[object, tuple[str, bytearray]] = {}
    for number in range(len(lines)):
        name, letters = labelled(number)
        key = (name, number % height) if has_namesakes else nexus.folded(name)
        rows.setdefault(key, (name, bytearray()))[1].extend(sites_in(letters))
    lines.clear()
    check_unmeasured(len(rows))
    return [(name, bytes(row)) for name, row in rows.values()]


def _with_usual_symbols(records: Records, format: dict[str, str]) -> Records:
    alphabet = _ALPHABETS.get(format.get("datatype", "").lower())
    is_molecular = alphabet in _AMBIGUITY_CODES
    respects_case = format.get("respectcase", "no") != "no" and not is_molecular
    meanings = {format[key]: sign for key, sign in _SIGNS.items() if format.get(key)}
    equated = dict(re.findall(r"(\S)\s*=\s*(\{[^}]*\}|\([^)]*\)|\S)", format.get("equate", "")))
    if not is_molecular:
        states = re.sub(r"\s|(?<=\w)~(?=\w)|(?<=\w )~(?= \w)", "", format.get("symbols", ""))
        states = states + ascii_lowercase if respects_case else states.upper()
        meanings |= spare_symbols(records, states, "".join(["-?", *meanings, *equated]))
    for symbol, meaning in equated.items():
        # The likelihood knows what the usual ambiguity codes stand for.
        if not meaning[1:] or symbol.upper() not in _AMBIGUITY_CODES.get(alphabet or "", ""):
            meanings[symbol] = "?" if meaning[1:] else meanings.get(meaning, meaning)
    if not "".join(meanings.values()).isascii():
        raise InputError("EQUATE names a state that is no ASCII character")
    return translated(records, meanings, respects_case)._replace(alphabet=alphabet)
