"""What every reader of alignments gives."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from typing import Any, NamedTuple

from mqtc.base.errors import InputError, quoted
from mqtc.base.limits import check_unmeasured


class Records(NamedTuple):
    names: list[str]
    rows: list[bytes]
    """Without white space, and otherwise as they were written."""
    alphabet: str | None = None
    """If the file names it."""
    dots_are_gaps: bool = False
    """Whether the format rules out that they repeat the first row."""

    @classmethod
    def of_value(cls, value: Any) -> Records | None:
        """Those of an alignment of Biopython, or of a mapping from names to sequences."""
        if hasattr(value, "get_alignment_length"):
            return cls([str(own.id) for own in value], [bytes(own.seq) for own in value])
        if isinstance(value, Mapping) and all(isinstance(v, str | bytes) for v in value.values()):
            rows = [squeezed(row) if isinstance(row, str) else row for row in value.values()]
            return cls(list(map(str, value)), rows)
        return None

    @classmethod
    def stacked(cls, parts: Iterable[Records]) -> Records:
        pairs = [pair for own in parts for pair in zip(own.names, own.rows, strict=True)]
        return cls([name for name, _ in pairs], [row for _, row in pairs])

    def check_lengths(self, sites: int | None = None, advice: str = "") -> None:
        """All rows have to be as long as the file says, or else as most of them are."""
        if not self.rows:
            raise InputError("the alignment holds no sequences")
        due = Counter(map(len, self.rows)).most_common(1)[0][0] if sites is None else sites
        ragged = [(n, len(row)) for n, row in zip(*self[:2], strict=True) if len(row) != due]
        if ragged:
            (name, length), more = ragged[0], f", and {len(ragged) - 1:,} more are ragged"
            raise InputError(
                f"the record {quoted(name)} has {length:,} sites where the alignment has {due:,}"
                f"{more * bool(ragged[1:])}{advice}"
            )


def squeezed(text: str) -> bytes:
    if text.isascii():
        return text.encode().translate(None, b" \t\n\v\f\r")
    return "".join(text.split()).encode()


def gathered(pieces: Iterable[tuple[str, Hashable, str]]) -> Records:
    """From pieces of rows, each with its name and with what tells rows of one name apart."""
    rows: dict[tuple[str, Hashable], list[str]] = {}
    for name, mark, letters in pieces:
        rows.setdefault((name, mark), []).append(letters)
        check_unmeasured(len(rows))
    return Records([name for name, _ in rows], [squeezed("".join(own)) for own in rows.values()])
