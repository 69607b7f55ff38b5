"""The table of alignment formats."""

from __future__ import annotations

from collections.abc import Callable

from mqtc.io.alignments import phylip
from mqtc.io.matrices import mega
from mqtc.io.text.source import Source

_MEGA_LETTERS = r"datatype\s*=\s*(?!dist)\w|^\s*#\S+\s+[a-z][-a-z?. ]{9,}$"

FORMATS: dict[str, Callable[[Source], bool]] = {
    "clustal": lambda source: source.shows(r"\Aclustal\b.*alignment"),
    "stockholm": lambda source: source.shows(r"\A# stockholm \d"),
    "mega": lambda source: (
        source.shows(mega.MARK)
        and source.shows(_MEGA_LETTERS)
        and not source.shows(r"datatype\s*=\s*dist")
    ),
    "phylip": phylip.resembles,
}


def format_of(source: Source) -> str | None:
    return next((name for name, resembles in FORMATS.items() if resembles(source)), None)
