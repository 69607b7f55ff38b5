"""The blocks and commands of a Nexus file, and its TAXA block."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from mqtc.base.errors import InputError, listed, warn
from mqtc.base.labels import repeats
from mqtc.base.patterns import lazy_pattern
from mqtc.io.text.comments import QUOTED, quoted_word, statements, unquoted

MARK = r"^\s*#nexus\s*($|\[|begin)|^\s*begin\s+(taxa|distances|trees|data|characters)\s*;"
SUFFIXES = (".nex", ".nexus", ".nxs")
WORD = lazy_pattern(rf"(?:{QUOTED})(?!\S)|\S+")
_NAME = lazy_pattern(r"\s*(\w*)")
_BEGIN = lazy_pattern(r"\bbegin\s+(\w+)\s*$", re.IGNORECASE)
_SETTING = lazy_pattern(rf"([^\s=]+)(?:\s*=\s*({QUOTED}|[^\s=]+))?")


class Command(NamedTuple):
    name: str
    body: str
    offset: int
    """Where the body begins in the file's text."""

    def words(self) -> list[str]:
        return [unquoted(word) for word in WORD.findall(self.body)]


@dataclass(eq=False, repr=False)
class Block:
    name: str
    commands: list[Command] = field(default_factory=list)
    taxa: list[str] = field(default_factory=list)
    """The labels of the TAXA block that this one refers to."""

    def named(self, *names: str) -> list[Command]:
        return [command for command in self.commands if command.name in names]

    def settings(self, name: str) -> dict[str, str]:
        """The `key=value` pairs and bare keys of all commands with this name, in lower case."""
        text = " ".join(command.body for command in self.named(name)).lower()
        pairs = _SETTING.findall(re.sub(r"(?<![=\w])no\s+(?=diagonal|labels)", "no", text))
        return {key: unquoted(value) for key, value in pairs}


def block_names(text: str) -> set[str]:
    return {name.lower() for name in re.findall(r"(?i)begin\s+(\w+)\s*;", text)}


def blocks(text: str) -> list[Block]:
    found: list[Block] = []
    is_open = False
    for offset, statement in statements(text):
        if begin := _BEGIN.search(statement[-200:]):
            found.append(Block(begin[1].lower()))
            is_open = True
        elif is_open and (name := _NAME.match(statement)):
            is_open = name[1].lower() not in ("end", "endblock")
            found[-1].commands.append(
                Command(name[1].lower(), statement[name.end() :], offset + name.end())
            )
            # Without its semicolon, the last value may have lost digits.
            if name[1].lower() == "matrix" and offset + len(statement) == len(text):
                raise InputError("the file ends in the middle of a MATRIX")
    _link_taxa(found)
    return found


def _link_taxa(found: list[Block]) -> None:
    latest: list[str] = []
    by_title = {}
    for block in found:
        own = [word for command in block.named("taxlabels") for word in command.words()]
        if block.name == "taxa":
            latest = own
            by_title.update(
                {" ".join(title.words()).lower(): own for title in block.named("title")}
            )
        block.taxa = own or by_title.get(block.settings("link").get("taxa", ""), latest)


def opening_lines(labels: Sequence[str]) -> Iterator[str]:
    if folded := set(repeats(map(str.casefold, labels))):
        twins = listed(label for label in labels if label.casefold() in folded)
        warn(f"Nexus ignores letter case, so other programs will refuse the labels {twins}")
    yield from ("#NEXUS", "", "BEGIN TAXA;", f"  DIMENSIONS NTAX={len(labels)};", "  TAXLABELS")
    yield from (f"    {quoted_word(label)}" for label in labels)
    yield from ("  ;", "END;", "")
