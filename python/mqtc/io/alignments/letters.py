"""Rows of one length as an array of letters, and what those stand for."""

from __future__ import annotations

from string import ascii_letters, ascii_uppercase, digits

import numpy as np
from numpy.typing import NDArray

from mqtc.base.errors import InputError, note, quoted
from mqtc.io.alignments.records import Records

Letters = NDArray[np.uint8]

_NO_LETTER = "-?.~*!"
UNKNOWN = {"dna": _NO_LETTER + "NX", "protein": _NO_LETTER + "X", "states": _NO_LETTER}
STATES = {
    "dna": b"ACGTU",
    "protein": b"ARNDCQEGHILKMFPSTWYV",
    "states": (digits + ascii_uppercase).encode(),
}
_VALID = (ascii_letters + digits + _NO_LETTER).encode()
_LETTERS_SAMPLED = 1 << 18
_MOST_SPELT_OUT = 0.02
# These make a third of a protein, and are no codes for bases.
_ONLY_AMINO_ACIDS, _MOST_STRAY = "EFILPQ", 0.02


def are_valid(row: bytes) -> bool:
    return not row.translate(None, _VALID)


def of_records(records: Records) -> tuple[Letters, str]:
    """In upper case and without match dots, and the name of their alphabet."""
    for name, row in zip(records.names, records.rows, strict=True):
        if stray := row.translate(None, _VALID):
            sign = row[(site := row.index(stray[0])) :].decode(errors="replace")[0]
            raise InputError(f"the record {quoted(name)} holds {sign!r} at site {site + 1:,}")
    letters = np.empty((len(records.rows), len(records.rows[0])), np.uint8)
    for own, row in zip(letters, records.rows, strict=True):
        own[:] = np.frombuffer(row.upper(), np.uint8)
    if not records.dots_are_gaps and _has_match_dots(letters):
        note("dots were read as the letters of the first sequence")
        np.copyto(letters, letters[0].copy(), where=letters == ord("."))
    return letters, records.alphabet or _alphabet(letters)


def _sample(letters: Letters) -> Letters:
    return letters[:: letters.size // _LETTERS_SAMPLED + 1]


def _has_match_dots(letters: Letters) -> bool:
    """Otherwise dots are gaps, or padding at the ends of rows as mothur writes it."""
    first, others = letters[0], _sample(letters[1:])
    others = others[(others == ord(".")).any(axis=1)]
    if ord(".") in first or not len(others):
        return False
    is_dot, is_letter = others == ord("."), (others >= ord("0")) & (others != ord("?"))
    spelt_out = np.count_nonzero(is_letter & (others == first))
    # Rows that use match dots do not spell out the letters that they share with the first.
    if spelt_out <= _MOST_SPELT_OUT * np.count_nonzero(is_letter):
        return True
    # Some do so in parts, but then their dots do not come in one run at each end.
    runs = np.count_nonzero(is_dot[:, 1:] & ~is_dot[:, :-1] & is_letter[:, :-1])
    return bool(np.count_nonzero(is_dot) > spelt_out and runs > 2 * len(others))


def _alphabet(letters: Letters) -> str:
    counts = np.bincount(_sample(letters).ravel(), minlength=256)

    def count(own: str) -> int:
        return int(counts[list(own.encode())].sum())

    telling = count(ascii_uppercase) - count("NX")
    if count(digits) > telling:
        return "states"
    is_dna = count(_ONLY_AMINO_ACIDS) <= _MOST_STRAY * telling and 3 * count("ACGTU") >= telling
    return "dna" if is_dna else "protein"
