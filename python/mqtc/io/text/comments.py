"""The brackets and quotes that Newick and Nexus share."""

from __future__ import annotations

import re
from collections.abc import Iterator

from mqtc.base.errors import InputError
from mqtc.base.patterns import lazy_pattern
from mqtc.io.text.source import line_at

QUOTED = r"""'[^']*(?:''[^']*)*'|"[^"]*\""""
# An apostrophe inside a word, as in O'Brien, opens no quote.
_SPECIAL = lazy_pattern(rf"""(?=['"\[;])(?:(?<![^\s(),;=\]])(?:{QUOTED})|[\[;])""")
IN_COMMENT = "\v"
"""What a line break inside a comment becomes, since it does not end a row."""
_BRACKET = lazy_pattern(r"[\[\]]")


def statements(text: str, start: int = 0) -> Iterator[tuple[int, str]]:
    """The text between semicolons, each with its offset. Comments become as much white space."""
    if not any(mark in text for mark in "'\"["):
        while (end := text.find(";", start)) >= 0:
            yield start, text[start:end]
            start = end + 1
        if text[start:].strip():
            yield start, text[start:]
        return
    pieces: list[str] = []
    kept = position = start
    while special := _SPECIAL.search(text, position):
        position = special.end()
        if special[0] == "[":
            position = _comment_end(text, special.start())
            blank = re.sub(".", " ", text[special.start() : position]).replace("\n", IN_COMMENT)
            pieces += text[kept : special.start()], blank
            kept = position
        elif special[0] == ";":
            yield start, "".join([*pieces, text[kept : special.start()]])
            pieces, kept, start = [], position, position
    rest = "".join([*pieces, text[kept:]])
    if rest.strip():
        yield start, rest


def _comment_end(text: str, start: int) -> int:
    depth = 0
    for bracket in _BRACKET.finditer(text, start):
        depth += 1 if bracket[0] == "[" else -1
        if depth == 0:
            return bracket.end()
    # In a last line that was cut short, the statement's own reader knows what is lost.
    if text.find(";", start) < 0 and text.find("\n", start) < 0:
        return len(text)
    raise InputError(f"{line_at(text, start)}: a [comment] is never closed")


def unquoted(word: str) -> str:
    if len(word) > 1 and word[0] == word[-1] and word[0] in "'\"":
        return word[1:-1].replace("''", "'") if word[0] == "'" else word[1:-1]
    return word


def quoted_word(label: str) -> str:
    """Quotes all but letters, digits and dots. Other readers take a bare underscore for a space."""
    return label if label.replace(".", "").isalnum() else "'" + label.replace("'", "''") + "'"
