"""The one way in, for every command and call."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from mqtc.base.arguments import StrPath
from mqtc.base.errors import InputError, advice_or, located
from mqtc.base.frames import OriginalIndex
from mqtc.data.dataset import Dataset, Loading, OpenFile, places_of
from mqtc.data.distances import distances_in, request_in
from mqtc.io import foreign
from mqtc.io.identify import Form, Kind
from mqtc.io.text.source import Source, is_folder, opened
from mqtc.options import FOR_DISTANCES, FOR_TABLES, Options

_ONLY_FOR_FILES = ("per", "header")


class Paths(tuple[StrPath, ...]):
    """Several paths, even if they are strings, which in a list would be texts."""


def load(
    source: Any,
    kinds: Sequence[type[Dataset]],
    labels: Iterable[object] | None = None,
    options: Options | None = None,
    needs_gaps: bool = False,
) -> Dataset:
    """The data as the first of the kinds that takes it. A file of another kind is refused."""
    if not (paths := _paths_in(source)):
        # This loads late, so that commands on distances start sooner.
        from mqtc.io.tables.frames import plain

        source = plain(source)
    loading = Loading(kinds, options or Options(), labels, paths, needs_gaps)
    found = _from_paths(loading).relabelled(labels) if paths else _from_value(source, loading)
    index = original_index(source, found, loading.options)
    files, too_late = (*paths, *found.files), () if paths else found.too_late + _ONLY_FOR_FILES
    for kind in kinds:
        found = kind.recognised_in(found, loading) or found
    return replace(found, files=files, too_late=too_late, index=index)


def _from_value(value: Any, loading: Loading) -> Dataset:
    # The last kind takes whatever is left, or refuses it.
    return next(filter(None, (kind.of_value(value, loading) for kind in loading.kinds)))


def original_index(source: Any, found: Dataset, options: Options) -> OriginalIndex | None:
    rows, left_out = list(found.labels), list(found.left_out)
    for row, name in found.left_out.items():
        rows.insert(row, name)
    if hasattr(source, "iloc"):
        own = source.columns if options.transpose and source.ndim == 2 else source.index
        # Only measured data has an object for each row, whatever its labels are.
        if len(own) == len(rows) and (found.is_measured or list(map(str, own)) == rows):
            return OriginalIndex(list(own), list(own.names), left_out)
    numbers = list(source) if isinstance(source, Mapping) else range(len(rows))
    if all(type(own) is int for own in numbers) and list(map(str, numbers)) == rows:
        return OriginalIndex(numbers, left_out=left_out)
    return OriginalIndex(rows, left_out=left_out) if left_out else None


def _paths_in(source: Any) -> Sequence[StrPath]:
    if isinstance(source, str | os.PathLike):
        return [source]
    is_list = isinstance(source, list | tuple)
    are_paths = is_list and all(isinstance(item, os.PathLike) for item in source)
    return source if are_paths or isinstance(source, Paths) else ()


def _first(answers: Iterable[Dataset | None]) -> Dataset | None:
    return next(filter(None, answers), None)


def _from_paths(loading: Loading) -> Dataset:
    paths, options = loading.paths, loading.options
    are_many = paths[1:] or (is_folder(paths[0]) and any(Path(paths[0]).glob("*")))
    if not (are_many or loading.takes_objects):
        with opened(paths[0]) as source:
            if found := _from_file(source, loading):
                return found
    # This loads late, so that commands on distances start sooner.
    from mqtc.io.objects.files import all_files_at
    from mqtc.io.objects.listing import without_side_files

    files, per = all_files_at(paths, options.raw, options.per if loading.takes_objects else "file")
    if found := _first(kind.of_all_files(files, loading) for kind in loading.kinds):
        return found
    files = without_side_files(files)
    if loading.takes_objects and len(files) == 1 and not options.raw:
        with located(files[0].place):
            if found := _from_file(files[0].open(), loading):
                return replace(found, files=found.files + places_of(files))
    if found := _first(kind.of_files(files, per, loading) for kind in loading.kinds):
        return found
    raise InputError(
        f"distances come in one file, and {len(files):,} were given; {advice_or('name that file')}"
    )


def _from_file(source: Source, loading: Loading) -> Dataset | None:
    """`None` for a file that is objects, if those are taken."""
    file = _identified(source, loading)
    if file.form.format == foreign.PARQUET:
        from mqtc.io.tables.frames import read_parquet

        return _from_value(read_parquet(source), loading._replace(labels=None))
    found = _first(kind.of_file(file, loading) for kind in loading.kinds)
    if found or (loading.takes_objects and file.holds in (Kind.SEQUENCES, Kind.OTHER)):
        return found
    raise file.form.refusal("objects" if loading.takes_objects else "distances")


def _identified(source: Source, loading: Loading) -> OpenFile:
    """Cells may be distances or observations, unless the caller or an option says which."""
    form = request_in(loading.options).form_of(source)
    if foreign.is_table(form.format) and loading.options.given(*FOR_TABLES):
        form = Form((Kind.CELLS,), "table")
    is_open = loading.takes_objects and not loading.options.given(*FOR_DISTANCES, *FOR_TABLES)
    if form.kinds[0] is Kind.CELLS and is_open and (found := distances_in(source, form.format)):
        return OpenFile(source, Form((Kind.DISTANCES,), form.format), found)
    return OpenFile(source, form, None)
