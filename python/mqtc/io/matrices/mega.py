"""MEGA distance files: `#name` lines, then a triangle without its diagonal."""

from __future__ import annotations

import re

import numpy as np

from mqtc.base.errors import InputError
from mqtc.base.limits import check_objects
from mqtc.base.patterns import lazy_pattern
from mqtc.io.matrices.layouts import Found, Layout
from mqtc.io.text import numbers
from mqtc.io.text.source import Source

MARK = r"^\s*#mega\s*$"

_COMMAND = lazy_pattern(r"^[ \t]*!([^;]*);?", re.MULTILINE)
_COMMENT = lazy_pattern(r"\[[^\[\]]*\]")
_NAME = lazy_pattern(r"\s*(?:\[[^\[\]]*\]\s*)?#(.*)")
_GROUP = lazy_pattern(r"_?\{[^{}]*\}$")


def read(source: Source) -> Found:
    text = source.text()
    formats = (
        command for command in _COMMAND.findall(text) if command.lower().startswith("format")
    )
    settings = dict(re.findall(r"\b(\w+)\s*=\s*(\w+)", " ".join(formats).lower()))
    names, parts = [], [np.empty(0)]
    lines = _COMMAND.sub(lambda command: "\n" * command[0].count("\n"), text).split("\n")
    first = next((place for place, line in enumerate(lines) if "#mega" in line.lower()), -1) + 1
    for number, line in enumerate(lines[first:], first + 1):
        if name := _NAME.match(line):
            names.append(_GROUP.sub("", name[1].strip()))
            check_objects(len(names))
        elif names and (rest := _COMMENT.sub(" ", line).strip()):
            parts.append(numbers.from_text(rest, number))

    count = len(names)
    if count == 0 or settings.get("ntaxa", str(count)).lstrip("0") != str(count):
        raise InputError(
            f"there are {count:,} lines with a #name for NTaxa={settings.get('ntaxa', '?')}"
        )
    layout = Layout(
        "upper" if settings.get("dataformat", "").startswith("upper") else "lower", False
    )
    return Found(layout.filled(parts, count, "; export them without standard errors"), names)
