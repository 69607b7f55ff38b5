"""Weighted quartets: `((A,B),(C,D)); 34` as for wQFM, or `A,B|C,D:9.0` as for wQMC."""

from __future__ import annotations

import re
from collections.abc import Callable

from mqtc.base.errors import InputError, quoted
from mqtc.io.text import numbers
from mqtc.io.text.comments import unquoted
from mqtc.io.text.source import Source

_LENGTH = r"(?::[-+.\deE]+\s*)?"
_LEAF = rf"\s*('(?:[^']|'')+'|[^\s(),:;']+(?: [^\s(),:;']+)*)\s*{_LENGTH}"
_PAIR = rf"\s*\({_LEAF},{_LEAF}\)\s*{_LENGTH}"
_NAME = r"([^\s,|:]+)"
_DIALECTS = {
    "wqfm": re.compile(rf"\({_PAIR},{_PAIR}\)\s*;?\s*(\S*)"),
    "wqmc": re.compile(rf"{_NAME},{_NAME}\|{_NAME},{_NAME}(?::(\S+))?"),
}
_EXAMPLES = {"wqfm": "((A,B),(C,D)); 34", "wqmc": "A,B|C,D:34"}
FORMATS = tuple(_DIALECTS)


def dialect_of(source: Source) -> str | None:
    """The dialect of the first line that is a quartet, if one comes early."""
    for line in source.head[:20]:
        for dialect, pattern in _DIALECTS.items():
            if all(map(pattern.fullmatch, _entries(line[:1000], dialect)[:2] or [""])):
                return dialect
    return None


def _entries(line: str, dialect: str) -> list[str]:
    line = line.strip().rstrip(",; \t")
    if dialect == "wqfm":
        return [line]
    return re.sub(r" ?([,|:]) ?", r"\1", " ".join(line.split())).split()


def read(source: Source, dialect: str | None, add: Callable[[list[str], object], None]) -> None:
    """Gives `add` the four leaves and the weight of each quartet."""
    dialect = dialect or dialect_of(source) or ("wqmc" if "|" in source.head[0] else "wqfm")
    has_begun = False
    for number, line in source.lines():
        is_title = not has_begun and not re.search(r"^\s*\(|\||,.*,\S*\w", line)
        if is_title or line.lstrip().startswith("#") or not line.strip(",; \t"):
            continue
        has_begun = True
        try:
            for entry in _entries(line, dialect):
                match = _DIALECTS[dialect].fullmatch(entry)
                if not match:
                    raise InputError(
                        f"{quoted(entry)} is not a quartet such as {_EXAMPLES[dialect]}"
                    )
                *names, weight = match.groups()
                value = numbers.number(weight) if weight else 1.0
                add(list(map(unquoted, names)), weight if value is None else value)
        except InputError as error:
            raise InputError(f"line {number}: {error}") from None
