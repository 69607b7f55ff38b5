"""Files, folders and FASTA records as labelled objects to compress."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from mqtc.base.arguments import StrPath, one_of
from mqtc.base.errors import InputError, located, quoted
from mqtc.base.labels import distinct, repeats
from mqtc.base.limits import check_objects
from mqtc.io.text.source import Source, opened

FORMATS = ("auto", "fasta", "raw")
UNITS = ("auto", "file", "record")

_FASTA_SUFFIXES = "fasta|fas|fa|fna|faa|ffn|frn|fsa|mfa|afa"
_FASTA_NAME = re.compile(rf".*\.({_FASTA_SUFFIXES})(\.gz|\.bz2|\.xz)?", re.IGNORECASE)
_SUFFIXES = re.compile(rf"(?<=.)(\.({_FASTA_SUFFIXES}|txt))?(\.gz|\.bz2|\.xz)?$", re.IGNORECASE)
# White space, the position numbers of GenBank, and the gaps of an alignment.
_NOT_SEQUENCE = b" \t\r\n0123456789-."


def read_objects(*paths: StrPath, format: str | None = None, per: str = "auto") -> dict[str, bytes]:
    """Reads files, and the files in folders, as a mapping from labels to bytes for `ncd`.

    Files packed with gzip, bzip2 or xz are unpacked. FASTA gives its upper-cased sequence only.

    Args:
        format: "fasta" to insist on FASTA, or "raw" for the bytes exactly as they are on disk.
        per: One object per "file" or per FASTA "record". By default it is per record when one
            file is given, and per file otherwise.
    """
    format = one_of("format", format or "auto", FORMATS)
    files = [file for path in paths for file in _files(path)]
    if not files:
        raise InputError("no files were given")
    is_single = len(paths) == 1 and not Path(paths[0]).is_dir()
    is_per_record = one_of("unit", per, UNITS) == "record" or (per == "auto" and is_single)
    named: list[tuple[str, bytes]] = []
    for file, label in zip(files, _file_labels(files), strict=True):
        with opened(file, unpack=format != "raw") as source:
            if format == "raw" or (format == "auto" and not is_fasta(source, str(file))):
                named.append((label, source.content()))
            elif is_per_record:
                named += _records(source)
            else:
                named.append((label, b"".join(sequence for _, sequence in _records(source))))
        check_objects(len(named))
    return dict(
        zip(distinct([name for name, _ in named]), (data for _, data in named), strict=True)
    )


def _files(path: StrPath) -> list[StrPath]:
    """The file itself, or those below a folder: sorted, and without hidden ones."""
    if not isinstance(path, str | os.PathLike) or not Path(path).is_dir():
        return [path]

    def refuse(error: OSError) -> None:
        with located(str(error.filename)):
            raise error

    files: list[Path] = []
    for folder, folders, names in os.walk(path, onerror=refuse):
        folders[:] = [name for name in folders if not name.startswith(".")]
        files += (Path(folder, name) for name in names if not name.startswith("."))
    # Pipes and sockets are passed over. A broken link stays, to be reported.
    files = [file for file in files if file.is_file() or not file.exists()]
    if not files:
        raise InputError(f"{path}: the folder holds no files")
    return [*sorted(files, key=lambda file: file.parts)]


def _file_labels(files: Sequence[StrPath]) -> list[str]:
    """Names without the usual extensions; with them, and then with folders, where two are equal."""
    paths = [os.fsencode(str(file)).decode(errors="backslashreplace") for file in files]
    parts = [Path(path).parts or (path,) for path in paths]
    labels = [_SUFFIXES.sub("", own[-1], count=1) for own in parts]
    for depth in range(1, max(map(len, parts)) + 1):
        clashing = set(repeats(labels))
        labels = [
            "/".join(own[-depth:]) if label in clashing else label
            for label, own in zip(labels, parts, strict=True)
        ]
    return labels


def is_fasta(source: Source, name: str = "") -> bool:
    """Whether headers and sequence follow each other, as they do not in a quoted mail."""
    text = source.start.decode(source.encoding or "latin-1", "replace")
    lines = [line.strip() for line in text.splitlines()]
    lines = [line for line in lines if line and not line.startswith((";", "#"))]
    if not lines or not lines[0].startswith(">"):
        return False
    body = [line for line in lines if not line.startswith(">")]
    is_sequence = re.compile(r"[-A-Za-z*.?]+|[-ACGTUNacgtun\d\s]+").fullmatch
    return bool(_FASTA_NAME.fullmatch(name) or (body and all(map(is_sequence, body))))


def _records(source: Source) -> Iterator[tuple[str, bytes]]:
    header, start = None, 0
    pieces: list[str] = []
    for number, line in source.lines():
        line = line.strip().lstrip("\ufeff")
        if line.startswith(">"):
            if header is not None:
                yield _record(header, pieces, start)
            header, pieces, start = line[1:].strip(), [], number
        elif not line.startswith((";", "#")):
            if header is None:
                raise InputError(f'line {number}: FASTA begins with a ">" header')
            pieces.append(line)
    if header is None:
        raise InputError('there is no ">" header of FASTA')
    yield _record(header, pieces, start)


def _record(header: str, pieces: list[str], line: int) -> tuple[str, bytes]:
    sequence = "".join(pieces).encode().translate(None, _NOT_SEQUENCE).upper()
    if not sequence:
        raise InputError(f"line {line}: the record {quoted(header)} is empty")
    return header or f"record at line {line}", sequence
