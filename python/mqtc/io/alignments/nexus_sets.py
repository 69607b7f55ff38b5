"""The characters that a Nexus file leaves out, by ELIMINATE or by its default EXSET."""

from __future__ import annotations

from collections.abc import Mapping

from mqtc.base.errors import InputError, note, quoted, warn
from mqtc.io.text.nexus import Block, Command, Document, folded

_PUNCTUATION = "=*()-\\,:"


def excluded(document: Document, block: Block, sites: int) -> set[int]:
    """Counted from 0."""
    sets: dict[str, Command] = {}
    chosen = [own.words(_PUNCTUATION) for own in block.named("eliminate")]
    default: list[list[str]] = []
    for other in document.blocks:
        if folded(other.settings("link").get("characters", block.title)) != block.title:
            continue
        for command in other.named("charset", "exset", "wtset"):
            is_default, name, owner, members = _definition(command)
            if owner and block.title and folded(owner) != block.title:
                continue
            if command.name == "charset":
                sets[folded(name)] = command
            elif is_default and command.name == "exset":
                default = [members]
            elif is_default and len({members[p - 1] for p in _places(members, ":")}) > 1:
                warn(f"the weights of the WTSET {quoted(name)} were not applied")
        if commands := other.named("exclude", "delete") * (other.name in ("paup", "mrbayes")):
            warn(f"{commands[0].name.upper()} in the {other.name.upper()} block was not applied")
    found = {site for members in chosen + default for site in _sites(members, sets, sites)}
    if found:
        note(f"{len(found):,} of {sites:,} characters were left out, as ELIMINATE or EXSET asks")
    return found


def _places(words: list[str], mark: str) -> list[int]:
    return [place for place, word in enumerate(words) if word == mark]


def _definition(command: Command) -> tuple[bool, str, str, list[str]]:
    """Of `* name (CHARACTERS = owner VECTOR) = members`, in which much is optional."""
    words = command.words(_PUNCTUATION)
    equals = _places(words, "=")
    head, members = (words[: equals[-1]], words[equals[-1] + 1 :]) if equals else (words, [])
    owner = head[equals[0] + 1] if equals[1:] and equals[0] + 1 < len(head) else ""
    if "vector" in map(str.lower, head):
        digits = "".join(members)
        members = [str(site) for site, digit in enumerate(digits, 1) if digit == "1"]
    return head[:1] == ["*"], next((own for own in head if own != "*"), ""), owner, members


def _sites(members: list[str], sets: Mapping[str, Command], sites: int) -> set[int]:
    """Numbers, ranges such as `3-.\\3`, and the names of sets."""
    found, pending, seen = set[int](), members[::-1], set[str]()

    def number() -> int:
        word = pending.pop() if pending else ""
        if word != "." and not (word.isdecimal() and len(word) < 20 and 0 < int(word) <= sites):
            raise InputError(
                f"ELIMINATE or EXSET excludes {quoted(word)}, which is neither a CHARSET "
                f"nor a number from 1 to {sites:,}"
            )
        return sites if word == "." else int(word)

    while pending:
        if (name := folded(pending[-1])) in (*sets, "all", ",") and not name.isdecimal():
            pending.pop()
            found.update(range(sites) if name == "all" else ())
            pending += _definition(sets[name])[3][::-1] if name in sets.keys() - seen else []
            seen.add(name)
            continue
        first = number()
        last = number() if pending[-1:] == ["-"] and pending.pop() else first
        step = number() if pending[-1:] == ["\\"] and pending.pop() else 1
        found.update(range(first - 1, last, step))
    return found
