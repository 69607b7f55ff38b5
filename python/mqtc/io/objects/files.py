"""Files, folders, archives and records as labelled objects to compare."""

from __future__ import annotations

from collections.abc import Sequence

from mqtc.base.arguments import StrPath, one_of
from mqtc.base.errors import InputError, listed, located, quoted, warn
from mqtc.base.labels import distinct
from mqtc.base.limits import check_objects
from mqtc.io.objects import archives, documents, letters, listing, sequences
from mqtc.io.objects.listing import File
from mqtc.io.text.source import Source, check_path

FORMATS = ("auto", "fasta", "raw")
UNITS = ("auto", "file", "record")


def read_objects(*paths: StrPath, format: str | None = None, per: str = "auto") -> dict[str, bytes]:
    """Reads files, and the files in folders, as a mapping from labels to their content.

    Files packed with gzip, bzip2 or xz are unpacked, and a zip or tar archive given alone is read
    as a folder. FASTA, FASTQ, GenBank and EMBL give their upper-cased sequence only, with U as T.
    Text in UTF-16 or with a byte-order mark becomes plain UTF-8.

    Args:
        paths: Files and folders, or "-" for standard input.
        format: "fasta" to insist on FASTA, or "raw" for the bytes exactly as they are on disk.
        per: One object per "file" or per "record". By default it is per record when one file is
            given that is not FASTQ, and per file otherwise.

    Returns:
        The bytes of each object by its label, as `cluster`, `distances` and `ncd` take them.

    Examples:
        >>> list(mqtc.read_objects("examples/languages"))[:2]
        ['Czech', 'Danish']
    """
    format = one_of("format", format or "auto", FORMATS)
    return objects_in(*files_at(paths, format == "raw", per), format)


def files_at(paths: Sequence[StrPath], is_raw: bool, per: str) -> tuple[list[File], str]:
    """The files that the paths stand for, and what an object of theirs is."""
    one_of("unit", per, UNITS)
    if not paths:
        raise InputError("no files were given")
    is_alone, files = len(paths) == 1, []
    for path in paths:
        own, is_many = _files(path, is_raw, is_alone)
        files += own
        per = "file" if per == "auto" and (is_many or not is_alone) else per
    return files, per


def objects_in(files: list[File], per: str, format: str) -> dict[str, bytes]:
    named: list[tuple[str, bytes]] = []
    packed = []
    for file, label in zip(files, listing.labels_of(files), strict=True):
        with located(file.place):
            source = file.open()
            named += _objects(source, file.parts[-1], label, format, per)
        packed += [label] if format != "raw" and documents.is_packed(source) else []
        check_objects(len(named))
    if packed:
        warn(
            f"packed documents and archives hide their content from a compressor: "
            f"{listed(packed)}; extract their text first"
        )
    return dict(
        zip(distinct([name for name, _ in named]), (data for _, data in named), strict=True)
    )


def _files(path: StrPath, is_raw: bool, is_alone: bool) -> tuple[list[File], bool]:
    """The files that a path stands for, and whether it is a folder or an archive of them."""
    check_path(path)
    file = listing.file_at(path, not is_raw)
    files: list[File] | None
    if listing.is_folder(path):
        files, kind = listing.files_below(path, is_raw), "folder"
    elif is_raw or not is_alone:
        return [file], False
    else:
        with located(file.place):
            source = file.open()
            files, kind = archives.files_in(source, file.place), "archive"
    if files is None:
        return [file._replace(open=lambda: source)], False
    with located(file.place):
        if not files:
            raise InputError(f"the {kind} holds no files")
        return files if is_raw else listing.without_side_files(files), True


def _objects(
    source: Source, name: str, label: str, format: str, per: str
) -> list[tuple[str, bytes]]:
    if format == "raw":
        return [(label, source.content())]
    kind = sequences.FORMATS.get(sequences.format_of(source, name) or "")
    kind = sequences.FORMATS["fasta"] if format == "fasta" else kind
    if kind is None:
        content = documents.content(source)
        if sequences.is_named(name) and not letters.is_bare_sequence(content):
            start = quoted(content[:200].decode(errors="replace"), 40)
            raise InputError(
                f"it is named like a sequence file, but begins {start}; "
                "if a download failed, fetch it again. --raw compares any bytes"
            )
        return [(label, letters.with_t(content))]
    if kind.whole and per != "record":
        return [(label, kind.whole(source.utf8()))]
    records = list(kind.records(source.utf8()))
    return [(label, b"".join(data for _, data in records))] if per == "file" else records
