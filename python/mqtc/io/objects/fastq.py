"""FASTQ: "@" and a name, the bases, "+", and as many qualities. Both may wrap."""

from __future__ import annotations

import io
import re
from collections.abc import Iterator
from functools import partial
from itertools import dropwhile

from mqtc.base.errors import InputError, quoted
from mqtc.base.patterns import lazy_pattern
from mqtc.io.objects.letters import LEAST_TELLING, is_nucleotides, sequence, without_title

# The first read with any bases. A title, or reads that were trimmed away, may stand above it.
_READ = lazy_pattern(r"^@(.*)\n((?:[-A-Za-z.*]+\n)+)\+(.*)\n?(.*)", re.MULTILINE)
_LONG_READ = lazy_pattern(r"^@.*\n[ACGTUNacgtun\n]{1000}", re.MULTILINE)


def resembles(lines: list[str], _is_named: bool) -> bool:
    """Whether a read is whole, as a diff or a post that begins with "@" and "+" is not."""
    text = "\n".join(without_title(lines, "@"))
    if not (read := _READ.search(text)):
        return bool(_LONG_READ.match(text))
    name, bases, again, qualities = read[1], read[2].replace("\n", ""), read[3], read[4]
    is_whole = len(qualities) == len(bases) and bases.isupper() and name.startswith(again)
    return is_whole or (
        is_nucleotides(bases.encode()) and (not again or len(bases) >= LEAST_TELLING)
    )


def records(text: bytes) -> Iterator[tuple[str, bytes]]:
    for name, bases, line in _reads(text):
        yield name or f"read at line {line}", sequence(name, bases, partial(int, line))


def whole(text: bytes) -> tuple[bytes, int]:
    reads = [bases for _, bases, _ in _reads(text)]
    return sequence("of all reads", b"".join(reads), lambda: 1), len(reads)


def _reads(text: bytes) -> Iterator[tuple[str, bytes, int]]:
    """The name, letters and line of each read that has any bases."""
    lines = enumerate(map(bytes.strip, io.BytesIO(text)), 1)
    for number, header in dropwhile(lambda line: not line[1].startswith(b"@"), lines):
        if not header:
            continue
        if not header.startswith(b"@"):
            raise InputError(f'line {number}: a read of FASTQ begins with "@"')
        name, pieces, qualities = header[1:].decode(), [], -1
        for _, line in lines:
            if line.startswith(b"+"):
                qualities = 0
                break
            pieces.append(line)
        bases = b"".join(pieces)
        # Qualities may begin with "@" or "+", so only their number says where they end.
        while qualities < len(bases) and (more := next(lines, None)):
            qualities += len(more[1])
        if qualities != len(bases):
            raise InputError(
                f"line {number}: the read {quoted(name)} has {len(bases):,} bases and "
                f"{max(qualities, 0):,} qualities; the file is damaged or cut short"
            )
        if bases:
            yield name, bases, number
