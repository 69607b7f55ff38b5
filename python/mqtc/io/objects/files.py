"""Files, folders, archives and records as labelled objects to compare."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import islice
from typing import NamedTuple

from mqtc.base.arguments import StrPath, one_of
from mqtc.base.errors import InputError, listed, located, quoted, warn
from mqtc.base.labels import distinct
from mqtc.base.limits import MOST_WITHOUT_A_MATRIX, check_unmeasured, too_many
from mqtc.io.objects import archives, documents, letters, listing, samples, sequences
from mqtc.io.objects.listing import File
from mqtc.io.text.source import Source, check_path, is_folder

FORMATS = ("auto", "fasta", "raw")
UNITS = ("auto", "file", "record")
# So few records are a consensus or an assembly. As reads they could not outvote each other.
_MOST_CONTIGS_AS_FASTQ = 10


class Object(NamedTuple):
    name: str
    data: bytes
    reads: int = 0
    """How many, if it is a sample of them."""


def read_objects(*paths: StrPath, format: str | None = None, per: str = "auto") -> dict[str, bytes]:
    """Reads files, and the files in folders, as a mapping from labels to their content.

    Files packed with gzip, bzip2 or xz are unpacked. A zip or tar archive or a list of paths, given
    alone, is read as a folder. FASTA, FASTQ, GenBank and EMBL give their upper-cased sequence only,
    with U as T. Text in UTF-16 or with a byte-order mark becomes plain UTF-8.

    Args:
        paths: Files and folders, or "-" for standard input.
        format: "fasta" to insist on FASTA, or "raw" for the bytes exactly as they are on disk.
        per: One object per "file" or per "record". By default it is per record when one file is
            given that is not FASTQ. Otherwise it is per sample: paired reads are joined, and of an
            annotation's files only the genome is taken.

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
    files, per = all_files_at(paths, is_raw, per)
    return listing.without_side_files(files), per


def all_files_at(paths: Sequence[StrPath], is_raw: bool, per: str) -> tuple[list[File], str]:
    """The same with the side files, which are marked."""
    one_of("unit", per, UNITS)
    if not paths:
        raise InputError("no files were given")
    files, are_many = _expanded(paths, is_raw, per, may_open=len(paths) == 1)
    return files, "file" if per == "auto" and (are_many or len(paths) > 1) else per


def content_at(path: StrPath) -> bytes:
    """That of one object among others, which an archive is too."""
    files, _ = _expanded([path], False, "file", may_open=False)
    return b"".join(objects_in(listing.without_side_files(files), "file", "auto").values())


def objects_in(files: list[File], per: str, format: str) -> dict[str, bytes]:
    found = list(each_object(files, per, format))
    return dict(
        zip(distinct([own.name for own in found]), (own.data for own in found), strict=True)
    )


def each_object(files: list[File], per: str, format: str) -> Iterator[Object]:
    """Reads one file at a time. Names may repeat."""
    check_unmeasured(len(files))
    count, packed = 0, []
    for file, label in zip(files, listing.labels_of(files), strict=True):
        with located(file.place):
            source = file.open()
            found = _objects(source, file.name, label, format, per)
        for mate in file.mates:
            with located(mate.place):
                [more] = _objects(mate.open(), mate.name, label, format, per)
            found[-1] = Object(label, found[-1].data + more.data, found[-1].reads + more.reads)
        packed += [label] if format != "raw" and documents.is_packed(source) else []
        check_unmeasured(count := count + len(found))
        yield from found
    if packed:
        warn(
            f"packed documents and archives hide their content from a compressor: "
            f"{listed(packed)}; extract their text first"
        )


def _expanded(
    paths: Sequence[StrPath], is_raw: bool, per: str, may_open: bool
) -> tuple[list[File], bool]:
    """The files, and whether any path was a folder, an archive or a list of them."""
    files: list[File] = []
    groups = []
    for path in paths:
        check_path(path)
        file = listing.file_at(path, not is_raw)
        inside: list[File] | None = None
        if is_folder(path):
            inside = listing.files_below(path, is_raw)
        elif may_open and not is_raw:
            # It is looked at several times, and unpacked once.
            file = file._replace(open=cache(file.open))
            with located(file.place):
                inside = archives.files_in(file.open(), file.place)
                named = listing.paths_listed(file.open(), path) if inside is None else None
            if named is not None:
                return _expanded(named, is_raw, per, may_open=False)[0], True
        if inside == []:
            kind = "folder" if is_folder(path) else "archive"
            raise InputError(f"{file.place}: the {kind} holds no files")
        if inside is None:
            files.append(file)
        else:
            files += _tidied(inside, file.place, is_raw, per)
            groups.append(path)
    is_tidy = is_raw or per != "auto" or len(groups) == len(paths)
    return files if is_tidy else samples.gathered(files), bool(groups)


def _tidied(files: list[File], place: str, is_raw: bool, per: str) -> list[File]:
    if is_raw:
        return files
    files = samples.gathered(files) if per == "auto" else files
    return listing.with_side_files_marked(files, place)


def _objects(source: Source, name: str, label: str, format: str, per: str) -> list[Object]:
    if format == "raw":
        return [Object(label, source.content())]
    found = "fasta" if format == "fasta" else sequences.format_of(source, name)
    if found is None:
        content = documents.content(source)
        if sequences.is_named(name) and not letters.is_bare_sequence(content):
            _report_false_name(content)
        return [Object(label, letters.with_t(content))]
    kind = sequences.FORMATS[found]
    if kind.whole and per != "record":
        bases, count = kind.whole(source.utf8())
        return [Object(label, bases, count if count > _MOST_CONTIGS_AS_FASTQ else 0)]
    if per == "file":
        contigs = (kind.contigs or kind.records)(source.utf8())
        return [Object(label, b"".join(data for _, data in contigs))]
    if source.holds_more_than(MOST_WITHOUT_A_MATRIX, kind.mark):
        raise too_many("records")
    return [Object(*own) for own in islice(kind.records(source.utf8()), MOST_WITHOUT_A_MATRIX + 1)]


def _report_false_name(content: bytes) -> None:
    start = quoted(content[:200].decode(errors="replace"), 40)
    fault = f"it is named like a sequence file, but begins {start}"
    if documents.is_error_message(content):
        raise InputError(f"{fault}; if a download failed, fetch it again. --raw compares any bytes")
    warn(f"{fault}, and is compared as it is")
