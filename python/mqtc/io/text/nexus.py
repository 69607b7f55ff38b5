"""The grammar of Nexus (Maddison et al. 1997): its blocks, commands and tokens."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

from mqtc.base.errors import InputError, listed, warn
from mqtc.base.labels import repeats
from mqtc.base.patterns import lazy_pattern
from mqtc.io.text.comments import QUOTED, quoted_word, statements, unquoted

MARK = r"^\s*#nexus\s*($|\[|begin)|^\s*begin\s+(taxa|distances|trees|data|characters)\s*;"
SUFFIXES = (".nex", ".nexus", ".nxs")
WORD = lazy_pattern(rf"(?:{QUOTED})(?!\S)|\S+")
_NAME = lazy_pattern(r"\s*(\w*)")
_BEGIN = lazy_pattern(r"\bbegin\s+(\w+)$", re.IGNORECASE)
_SWITCHES = ("diagonal", "labels", "tokens", "interleave", "transpose", "respectcase")
_IN_ANY_BLOCK = ("title", "link", "blockid", "id", "ids", "taxlabels", "end", "endblock", "")


def tokens(text: str, punctuation: str = "") -> list[str]:
    """Words, with their quotes. Files have any other punctuation inside their labels."""
    if not punctuation:
        return WORD.findall(text) if "'" in text or '"' in text else text.split()
    marks = re.escape(punctuation)
    return re.findall(rf"(?:{QUOTED})(?![^\s{marks}])|[{marks}]|[^\s{marks}]+", text)


def folded(name: str) -> str:
    """Nexus tells names apart neither by case, nor by underscores for spaces."""
    return name.casefold().replace("_", " ")


class Command(NamedTuple):
    name: str
    body: str
    """Its comments are blank."""
    offset: int
    """Where the body begins in the file's text."""
    is_closed: bool
    """Whether it has its semicolon."""

    def words(self, punctuation: str = "") -> list[str]:
        return list(map(unquoted, tokens(self.body, punctuation)))


class Block(NamedTuple):
    name: str
    commands: list[Command]
    taxa: list[str]
    """The labels of the TAXA block that this one refers to."""

    def named(self, *names: str) -> list[Command]:
        return [command for command in self.commands if command.name in names]

    @property
    def title(self) -> str:
        return folded(" ".join(word for own in self.named("title") for word in own.words()))

    def settings(self, name: str) -> dict[str, str]:
        """The subcommands of all commands with this name. A switch is "yes" or "no"."""
        found: dict[str, str] = {}
        # From the end, so that the next word is the cheap one to take.
        words = [word for own in self.named(name) for word in own.words("=")][::-1]
        while words:
            key, value = words.pop().lower(), "yes"
            if key == "no" and words:
                key += words.pop().lower()
            if words[-1:] == ["="] and words.pop() and words:
                value = words.pop()
            if key.removeprefix("no") in _SWITCHES:
                is_off = key.startswith("no") or value.lower() in ("no", "false")
                key, value = key.removeprefix("no"), "no" if is_off else value.lower()
            found[key] = value
        return found

    def warn_of_unknown(self, known: Mapping[str, Collection[str] | None]) -> None:
        """`known` has the commands that the reader honours or can spare, with their subcommands."""
        unknown = [own.name for own in self.commands if own.name not in (*known, *_IN_ANY_BLOCK)]
        for name, keys in known.items():
            if keys is not None:
                unknown += [f"{name} {key}" for key in self.settings(name) if key not in keys]
        if unknown:
            named = listed(dict.fromkeys(map(str.upper, unknown)))
            warn(f"in the {self.name.upper()} block, {named} could not be applied")

    def declared(self, key: str) -> int | None:
        """NTAX or NCHAR, if the block declares it."""
        count = self.settings("dimensions").get(key, "")
        return int(count[:30]) if count.isascii() and count.isdigit() else None

    def with_taxa_named(self, words: list[str]) -> list[str]:
        """The rows of a matrix may give the numbers of their taxa."""
        names = {str(number): label for number, label in enumerate(self.taxa, 1)}
        are_numbers = all(word in names for word in words) and set(words).isdisjoint(self.taxa)
        return [names[word] for word in words] if are_numbers else words


class Document(NamedTuple):
    text: str
    blocks: list[Block]

    def having(self, commands: Sequence[str], *names: str) -> list[Block]:
        """The blocks of these names that have any of the commands."""
        return [own for own in self.blocks if own.name in names and own.named(*commands)]


def parse(text: str) -> Document:
    blocks: list[Block] = []
    is_open = False
    for offset, statement in statements(text):
        if begin := _BEGIN.search(statement[-1000:].rstrip()):
            blocks.append(Block(begin[1].lower(), [], []))
            is_open = True
        elif is_open and (start := _NAME.match(statement)):
            name, is_closed = start[1].lower(), offset + len(statement) < len(text)
            is_open = name not in ("end", "endblock")
            command = Command(name, statement[start.end() :], offset + start.end(), is_closed)
            blocks[-1].commands.append(command)
            # Without its semicolon, the last value may have lost digits.
            if name == "matrix" and not is_closed:
                raise InputError("the file ends in the middle of a MATRIX")
    _link_taxa(blocks)
    return Document(text, blocks)


def _link_taxa(blocks: list[Block]) -> None:
    latest: list[str] = []
    by_title = {}
    for block in blocks:
        own = [word for command in block.named("taxlabels") for word in command.words()]
        if block.name == "taxa":
            latest = by_title[block.title] = own
        linked = block.settings("link").get("taxa")
        block.taxa.extend(own or (by_title.get(folded(linked), latest) if linked else latest))


def opening_lines(labels: Sequence[str]) -> Iterator[str]:
    if alike := set(repeats(map(str.casefold, labels))):
        twins = listed(label for label in labels if label.casefold() in alike)
        warn(f"Nexus ignores letter case, so other programs will refuse the labels {twins}")
    yield from ("#NEXUS", "", "BEGIN TAXA;", f"  DIMENSIONS NTAX={len(labels)};", "  TAXLABELS")
    yield from (f"    {quoted_word(label)}" for label in labels)
    yield from ("  ;", "END;", "")
