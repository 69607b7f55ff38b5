"""That no output takes the place of an input, or of another output."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from mqtc.base.arguments import StrPath
from mqtc.base.errors import InputError
from mqtc.io.text.output import check_writable, is_replaceable


class Output(NamedTuple):
    option: str
    path: StrPath
    must_be_writable: bool = True
    """A cache that already holds all sizes is only read."""


def check_outputs(outputs: Sequence[Output], inputs: Iterable[object]) -> None:
    """Inputs that are no paths are passed over. Devices and pipes may take several outputs."""
    writers: dict[str, str] = {}
    for option, path, must_be_writable in outputs:
        if must_be_writable:
            check_writable(path)
        first = writers.setdefault(os.path.realpath(path), option)
        if first != option and is_replaceable(path):
            raise InputError(f"cannot write {path}: both {first} and {option} name it")
    if existing := {_identity(path): path for _, path, _ in outputs if _identity(path)}:
        for given in inputs:
            if isinstance(given, str | os.PathLike) and (own := existing.get(_identity(given))):
                raise InputError(f"cannot write {own}: it is also the input")


def _identity(path: StrPath) -> tuple[int, int] | None:
    """The same for all names of one file."""
    if path == "-" or not os.path.isfile(path):  # noqa: PTH113
        return None
    status = Path(path).stat()
    return status.st_dev, status.st_ino
