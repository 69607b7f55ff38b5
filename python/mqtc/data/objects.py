"""Texts, or any other bytes, which are compared by compression."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar, TypeAlias

from mqtc.base.arguments import StrPath
from mqtc.base.errors import InputError, listed, quoted, warn
from mqtc.base.labels import checked_labels
from mqtc.base.limits import check_unmeasured
from mqtc.base.patterns import lazy_pattern
from mqtc.data.dataset import Loading, places_of
from mqtc.data.measurable import Measurable
from mqtc.io.objects.files import content_at, objects_in, read_objects
from mqtc.io.objects.listing import File
from mqtc.options import FOR_COMPRESSION

Content: TypeAlias = bytes | bytearray | memoryview | str | os.PathLike[str]
ObjectsLike: TypeAlias = Mapping[Any, Content] | Iterable[Content] | StrPath

_FILE_NAME = lazy_pattern(r"(?!\w+://)\S*[/\\]\S*\.\w{1,5}")


@dataclass(frozen=True, eq=False, repr=False)
class Objects(Measurable):
    noun = "texts and other files"
    accepts = ("metric", "pairs", "per", "cache", *FOR_COMPRESSION, "save_matrix")
    refusals: ClassVar[Mapping[str, str]] = {
        "bootstrap": "the bootstrap resamples columns, and texts and unaligned sequences have "
        "none, but under the metric substitutions"
    }
    default_metric, sparse_from, has_expensive_pairs = "log-ncd", 1000, True
    need = (
        "compares objects, not the rows of a table; save each text as a file of a folder, or in "
        "Python give one column as a pandas Series"
    )

    contents: list[bytes]

    @classmethod
    def of_value(cls, value: Any, loading: Loading) -> Objects:
        return _checked(value, loading.labels)

    @classmethod
    def of_files(cls, files: list[File], per: str, loading: Loading) -> Objects:
        found = _checked(objects_in(files, per, "raw" if loading.options.raw else "auto"), None)
        return cls(found.labels, found.contents, files=places_of(files))

    def _keys(self) -> list[bytes]:
        return self.contents

    def _rows(self, rows: list[int]) -> dict[str, Any]:
        return {"contents": [self.contents[row] for row in rows]}


def _checked(objects: Any, labels: Iterable[object] | None) -> Objects:
    is_one = isinstance(objects, bytes | bytearray) or hasattr(objects, "tocsr")
    if is_one or not isinstance(objects, Iterable):
        raise InputError(
            f"expected a list or mapping of objects, or a path, not {type(objects).__name__}"
        )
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
    # A Series that only counts its rows has no labels of its own.
    is_counted = hasattr(objects, "iloc") and own_labels == list(range(len(items)))
    paths = tuple(item for item in items if isinstance(item, os.PathLike))
    if (own_labels is None or is_counted) and len(paths) == len(items):
        files = read_objects(*items)
        own_labels, items = list(files), list(files.values())
    check_unmeasured(len(items))
    _refuse_path_strings(items)
    names = checked_labels(own_labels if labels is None else labels, len(items))
    contents = {name: _content(name, item) for name, item in zip(names, items, strict=True)}
    empty = {row: name for row, name in enumerate(names) if not contents[name]}
    kept = {name: content for name, content in contents.items() if content}
    if empty and len(kept) < 2:
        raise InputError(f"an empty object has no compression distance: {listed(empty.values())}")
    if empty:
        warn(f"empty objects were left out: {listed(empty.values())}")
    return Objects(tuple(kept), list(kept.values()), files=paths, left_out=empty)


def _content(label: str, item: object) -> bytes:
    if isinstance(item, str):
        return item.encode(errors="surrogatepass")
    if isinstance(item, os.PathLike):
        return content_at(item)
    if isinstance(item, bytes | bytearray | memoryview):
        return bytes(item)
    # pandas reads an empty cell as one of these.
    if item is None or str(item) in ("nan", "<NA>"):
        return b""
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
