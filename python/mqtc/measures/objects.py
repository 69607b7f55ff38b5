"""The forms in which objects are accepted."""

from __future__ import annotations

import io
import os
import re
import warnings
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from mqtc.base.arguments import StrPath
from mqtc.base.arrays import resembles_distances
from mqtc.base.errors import InputError, listed, quoted
from mqtc.base.labels import checked_labels
from mqtc.base.limits import check_objects
from mqtc.io import detect
from mqtc.io.matrices.formats import FORMATS
from mqtc.io.matrices.layouts import Hints
from mqtc.io.objects.files import read_objects
from mqtc.io.text.source import Source

Content: TypeAlias = bytes | bytearray | memoryview | str | os.PathLike[str]
ObjectsLike: TypeAlias = Mapping[Any, Content] | Iterable[Content] | StrPath

_FILE_NAME = re.compile(r"(?!\w+://)\S*[/\\]\S*\.\w{1,5}")


def gather(
    objects: ObjectsLike, labels: Iterable[object] | None
) -> tuple[tuple[str, ...], list[bytes]]:
    if isinstance(objects, bytes | bytearray) or not isinstance(objects, Iterable | os.PathLike):
        raise InputError(
            f"expected a list or mapping of objects, or a path, not {type(objects).__name__}"
        )
    if isinstance(objects, str | os.PathLike):
        objects = load([objects])
    if hasattr(objects, "columns"):
        raise InputError(
            f"a frame is no list of objects; choose one of its columns, {listed(objects.columns)}, "
            "as in frame.set_index(LABELS)[TEXTS]"
        )
    # A pandas Series has items too, whose labels may repeat.
    keyed = list(objects.items()) if hasattr(objects, "items") else None
    own_labels = None if keyed is None else [label for label, _ in keyed]
    items: list[Any] = list(objects) if keyed is None else [item for _, item in keyed]
    if not items:
        raise InputError("there are no objects")
    if own_labels is None and all(isinstance(item, os.PathLike) for item in items):
        files = load(items)
        own_labels, items = list(files), list(files.values())
    check_objects(len(items))
    _refuse_path_strings(items)
    names = checked_labels(own_labels if labels is None else labels, len(items))
    contents = [_content(name, item) for name, item in zip(names, items, strict=True)]
    if empty := [name for name, content in zip(names, contents, strict=True) if not content]:
        raise InputError(f"an empty object has no compression distance: {listed(empty)}")
    return names, contents


def load(
    paths: Sequence[StrPath], format: str | None = None, per: str = "auto"
) -> dict[str, bytes]:
    """`read_objects`, for those who go on to compress them."""
    found = load_any(paths, format, per)
    if isinstance(found, TableFile):
        raise InputError(
            f"{found.place}: this is one table. For rows of numbers use mqtc cluster or "
            "mqtc.distances with their defaults; to compare texts, save each text as a file of a "
            "folder, or in Python give one column as a pandas Series"
        )
    return found


class TableFile(NamedTuple):
    place: str
    source: Source
    delimiter: str


def load_any(
    paths: Sequence[StrPath], format: str | None = None, per: str = "auto"
) -> dict[str, bytes] | TableFile:
    """The objects, or the table if that is all that there is."""
    objects = read_objects(*paths, format=format, per=per)
    content = next(iter(objects.values()))
    if len(objects) > 1 or format == "raw" or not content:
        return objects
    place = "standard input" if paths[0] == "-" else str(paths[0])
    source = Source(lambda: io.BytesIO(content), unpack=False)
    if _holds_distances(source):
        held = "trees" if detect.holds_genes(source) else "distances"
        raise InputError(
            f"{place}: this holds {held}, not objects; give it to mqtc solve or mqtc.solve"
        )
    delimiter = detect.table_delimiter(source)
    return objects if delimiter is None else TableFile(place, source, delimiter)


def _holds_distances(source: Source) -> bool:
    with warnings.catch_warnings(), suppress(InputError):
        warnings.simplefilter("ignore")
        format = detect.problem_format(source)
        if format not in FORMATS:
            return True
        values = FORMATS[format].read(Hints())(source, 0)[0].values
        # A table of observations can be square by chance.
        return len(values) > 1 and (format != "table" or resembles_distances(values))
    return False


def _content(label: str, item: object) -> bytes:
    if isinstance(item, str):
        return item.encode(errors="surrogatepass")
    if isinstance(item, os.PathLike):
        return b"".join(read_objects(item, per="file").values())
    if isinstance(item, bytes | bytearray | memoryview):
        return bytes(item)
    raise InputError(
        f"the object {quoted(label)} is {type(item).__name__}, not bytes, text or a Path"
    )


def _refuse_path_strings(items: list[Any]) -> None:
    if not all(isinstance(item, str) and len(item) < 1000 and "\n" not in item for item in items):
        return
    paths = [item for item in items if _FILE_NAME.fullmatch(item) or _is_file(item)]
    if 2 * len(paths) >= len(items):
        raise InputError(
            f"{listed(paths, 2)} look like paths, but strings are compared as texts; "
            "use mqtc.read_objects(*paths), or give Path objects"
        )


def _is_file(text: str) -> bool:
    with suppress(OSError, ValueError):
        return Path(text).is_file()
    return False
