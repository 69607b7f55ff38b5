"""MAFFT's hat2: three lines of numbers, the numbered names, and an upper triangle."""

from __future__ import annotations

from mqtc.base.errors import InputError
from mqtc.base.limits import check_objects
from mqtc.base.patterns import lazy_pattern
from mqtc.io.matrices.layouts import Found, Layout
from mqtc.io.text import numbers
from mqtc.io.text.source import Source

MARK = r"^\s*1\s*\n\s*\d+\s*\n\s*\d+\.\d+\s*\n\s*1\. +\S"

_NAME = lazy_pattern(r"\s*(\d{1,9})\. +=?(.*)")
# Each value has six columns, so one of 10 or more touches the one before it.
_TOUCHING = lazy_pattern(r"(?<=\.\d{3})(?=\d\d\.\d{3})")


def read(source: Source) -> Found:
    names: list[str] = []
    parts = []
    for number, line in source.lines():
        if (name := _NAME.match(line)) and int(name[1]) == len(names) + 1:
            names.append(name[2].strip())
            check_objects(len(names))
        elif names:
            parts.append(numbers.from_text(_TOUCHING.sub(" ", line), number))
    if not names:
        raise InputError('there is no numbered name such as "1. =name"')
    return Found(Layout("upper", False).filled(parts, len(names)), names)
