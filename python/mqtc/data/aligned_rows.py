"""Whether sequences are aligned, as their lengths, gaps and columns tell."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mqtc._core import survey_columns
from mqtc.base.errors import InputError, listed, tentatively, warn
from mqtc.base.labels import distinct
from mqtc.io.alignments import fasta, letters
from mqtc.io.alignments.differences import Differences
from mqtc.io.alignments.records import Records
from mqtc.io.text.source import Source

# By so many standard errors must columns agree, unless gaps or the format say that they are some.
_LEAST_AGREEMENT = 4
# The share of a sequence's words that may lie in other columns, with such a sign and without.
_MOST_ASTRAY, _MOST_ASTRAY_UNSIGNED = 0.5, 0.1
_LEAST_SITES_UNSIGNED = 20
# A sequence that differs from the consensus at fewer of its sites has too few words astray.
_LEAST_CHANGED_IF_ASTRAY = 0.05
_IF_UNALIGNED = "; if the sequences are not aligned, use --metric substitutions or log-ncd"


class Rows(NamedTuple):
    labels: tuple[str, ...]
    letters: NDArray[np.uint8] | Differences
    alphabet: str
    is_aligned: bool = True
    """If not, they only have one length."""


def of_alignment(records: Records, threads: int | None) -> Rows:
    """For sequences whose format says that they are aligned."""
    records.check_lengths()
    return _reviewed(_checked(records, threads), threads)


def of_fasta(source: Source, threads: int | None) -> Rows | None:
    if (close := fasta.read_close(source, threads)) is None:
        return of_sequences(fasta.read(source), threads)
    names, differences = close
    has_gaps = bool(differences.count("-").any())
    return _if_aligned(partial(_without_empty, names, differences, "dna"), has_gaps, threads)


def of_objects(records: Records, needs_gaps: bool, threads: int | None) -> Rows | None:
    """Texts can be of one length too, but have both cases, or spaces."""
    first = records.rows[0]
    if first not in (first.upper(), first.lower()) or not letters.are_valid(first[:1000]):
        return None
    if needs_gaps and not any(b"-" in row for row in records.rows):
        return None
    return of_sequences(records, threads)


def of_sequences(records: Records, threads: int | None) -> Rows | None:
    """`None` for those that were not meant as an alignment."""
    filled = [row for row in records.rows if row]
    if len(filled) < 2:
        return None
    [(sites, usual)] = Counter(map(len, filled)).most_common(1)
    gapped = sum(b"-" in row or b"." in row for row in filled)
    # A stray dash among unaligned sequences makes no alignment.
    is_meant = usual == len(filled) or (2 * usual > len(filled) and gapped > 1)
    if not is_meant or not all(map(letters.are_valid, filled)):
        return None
    records = records._replace(rows=[row or b"-" * sites for row in records.rows])
    records.check_lengths(advice=_IF_UNALIGNED)
    return _if_aligned(partial(_checked, records, threads), gapped > 0, threads)


def are_homologous(records: Records, threads: int | None) -> bool:
    """Whether they are of one length, and their columns agree more than by chance."""
    if len(records.rows) < 2 or len(set(map(len, records.rows))) > 1 or not records.rows[0]:
        return False
    array, alphabet = letters.of_records(records)
    return _survey(Rows((), array, alphabet), inf, threads)[0] > _LEAST_AGREEMENT


def _if_aligned(read: Callable[[], Rows], has_gaps: bool, threads: int | None) -> Rows | None:
    if has_gaps:
        return _reviewed(read(), threads)
    with suppress(InputError), tentatively():
        found = read()
        if not _speaks_for_itself(found, threads):
            raise InputError
        return found
    return None


def _checked(records: Records, threads: int | None) -> Rows:
    array, alphabet = letters.of_records(records)
    close = Differences.if_close(map(bytes, array), threads) if alphabet == "dna" else None
    return _without_empty(records.names, close or array, alphabet)


def _without_empty(names: list[str], rows: NDArray[np.uint8] | Differences, alphabet: str) -> Rows:
    unknown = letters.UNKNOWN[alphabet]
    if isinstance(rows, Differences):
        is_kept = (rows.count(unknown) < rows.shape[1]).tolist()
    else:
        is_kept = [bool(row.tobytes().strip(unknown.encode())) for row in rows]
    if not any(is_kept):
        raise InputError("the alignment holds no letters")
    names = list(distinct(names))
    if empty := [name for name, kept in zip(names, is_kept, strict=True) if not kept]:
        warn(f"sequences without any known letter were left out: {listed(empty)}")
        kept = np.flatnonzero(is_kept).tolist()
        names, rows = [names[row] for row in kept], rows[kept]
    return Rows(tuple(names), rows, alphabet)


def _survey(found: Rows, tolerated: float, threads: int | None) -> tuple[float, list[float]]:
    """Of close sequences, only those far from the consensus are looked at, beside that."""
    rows = found.letters
    if not isinstance(rows, Differences):
        return survey_columns(found, tolerated, threads)
    known = rows.shape[1] - rows.count(letters.UNKNOWN["dna"])
    far = np.flatnonzero(rows.count("ACGT") > _LEAST_CHANGED_IF_ASTRAY * known).tolist()
    some = np.array([rows.reference, rows.reference, *rows[far]])
    agreement, own = survey_columns(found._replace(letters=some), tolerated, threads)
    shares = np.zeros(len(rows))
    shares[far] = own[2:]
    return agreement, shares.tolist()


def _speaks_for_itself(found: Rows, threads: int | None) -> bool:
    """Whether its letters alone show it to be aligned."""
    if found.alphabet == "states":
        return True
    if found.letters.shape[1] < _LEAST_SITES_UNSIGNED and found.alphabet != "dna":
        return False
    agreement, astray = _survey(found, _MOST_ASTRAY_UNSIGNED, threads)
    return agreement > _LEAST_AGREEMENT and max(astray) <= _MOST_ASTRAY_UNSIGNED


def _reviewed(found: Rows, threads: int | None) -> Rows:
    """For what was written as an alignment."""
    if found.alphabet == "states":
        return found
    _, shares = _survey(found, _MOST_ASTRAY, threads)
    astray = [found.labels[row] for row in np.flatnonzero(np.array(shares) > _MOST_ASTRAY)]
    if 4 * len(astray) >= len(found.labels):
        warn(
            f"the sequences are of one length, but {listed(astray, 3)} are not aligned with the "
            "others, so all were compared without their gaps; align them for a more accurate tree"
        )
        return found._replace(is_aligned=False)
    if astray:
        warn(
            f"{listed(astray)} seem shifted or reversed against the other sequences, so their "
            "places in the tree cannot be trusted; align them again"
        )
    return found
