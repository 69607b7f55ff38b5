"""A file's own symbols for gaps, matches and states, put into the usual ones."""

from __future__ import annotations

from collections.abc import Mapping
from string import ascii_uppercase, digits

import numpy as np

from mqtc.base.errors import InputError, quoted, warn
from mqtc.base.patterns import lazy_pattern
from mqtc.io.alignments.records import Records, squeezed

MATCH = "\0"
"""The meaning of a symbol that repeats the first row."""
STATE_SET = lazy_pattern(r"\{[^{}]*\}|\([^()]*\)|\[[^\[\]]*\]")


def sites_in(text: str) -> bytes:
    """A set of states, as in {01} or (AG), is one site, whose state counts as unknown."""
    has_sets = "{" in text or "(" in text or "[" in text
    return squeezed(STATE_SET.sub("?", text) if has_sets else text)


def translated(
    records: Records, meanings: Mapping[str, str], respects_case: bool = False
) -> Records:
    """The rows have to be of one length."""
    if odd := [symbol for symbol in meanings if len(symbol.encode()) != 1]:
        raise InputError(f"{quoted(odd[0])} cannot be a symbol, since that has to be one character")
    if not respects_case:
        meanings = {case(own): meanings[own] for own in meanings for case in (str.lower, str.upper)}
    table = bytes.maketrans("".join(meanings).encode(), "".join(meanings.values()).encode())
    rows, match = [row.translate(table) for row in records.rows], MATCH.encode()
    if MATCH not in meanings.values():
        return records._replace(rows=rows)
    if match in rows[0]:
        warn("the first sequence holds the symbol for a match with itself, which counts as unknown")
    first = np.frombuffer(rows[0].replace(match, b"?"), np.uint8)

    def spelt_out(row: bytes) -> bytes:
        letters = np.frombuffer(row, np.uint8)
        return np.where(letters == ord(MATCH), first, letters).tobytes()

    rows = [spelt_out(row) if match in row else row for row in rows]
    return records._replace(rows=rows, dots_are_gaps=True)


def spare_symbols(records: Records, states: str, taken: str) -> dict[str, str]:
    """A capital or digit that the rows do not use, for each of the states that is none."""
    usual = ascii_uppercase + digits
    if not (odd := [own for own in dict.fromkeys(states) if own not in usual + taken]):
        return {}
    used = {chr(byte) for row in records.rows for byte in set(row)}
    odd, spare = [own for own in odd if own in used], [own for own in usual if own not in used]
    if len(odd) > len(spare):
        raise InputError(f"the characters have more than {len(usual)} states")
    return dict(zip(odd, spare, strict=False))
