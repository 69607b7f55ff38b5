"""The sets of a Nexus file's characters: those that it leaves out, and its loci."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

from mqtc.base.errors import InputError, note, quoted, warn
from mqtc.io.text.nexus import Block, Command, Document, folded

_PUNCTUATION = "=*()-\\,:"
_EXCLUDES = "ELIMINATE or EXSET excludes"


def excluded(document: Document, block: Block, sites: int) -> set[int]:
    """By ELIMINATE or by the default EXSET, counted from 0."""
    chosen = [own.words(_PUNCTUATION) for own in block.named("eliminate")]
    default: list[list[str]] = []
    for kind, is_default, name, members in _definitions(document, block, "exset", "wtset"):
        if is_default and kind == "exset":
            default = [members]
        elif is_default and len({members[p - 1] for p in _places(members, ":")}) > 1:
            warn(f"the weights of the WTSET {quoted(name)} were not applied")
    for other in _linked(document, block):
        if commands := other.named("exclude", "delete") * (other.name in ("paup", "mrbayes")):
            warn(f"{commands[0].name.upper()} in the {other.name.upper()} block was not applied")
    sets = _charsets(document, block) if chosen or default else {}
    found = {
        site for members in chosen + default for site in _sites(members, sets, sites, _EXCLUDES)
    }
    if found:
        note(f"{len(found):,} of {sites:,} characters were left out, as ELIMINATE or EXSET asks")
    return found


def loci(document: Document, block: Block, sites: int) -> dict[str, set[int]]:
    """Its CHARSETs, with codon positions joined, and without those that overlap a larger one.

    A set that is mostly made of several smaller ones, such as a whole genome, gives way to them.
    """
    sets = _charsets(document, block)
    genes: dict[tuple[int, int, bool], dict[str, set[int]]] = defaultdict(dict)
    for _, _, name, members in _definitions(document, block, "charset"):
        if own := _sites(members, sets, sites, f"the CHARSET {quoted(name)} has"):
            genes[_gene_of(own, genes)][name] = own
    joined = {"+".join(own): set[int]().union(*own.values()) for own in genes.values()}
    # A set of scattered sites, such as all third positions, comes last however large it is.
    is_scattered = {name: max(own) - min(own) >= 2 * len(own) for name, own in joined.items()}
    by_size = sorted(joined, key=lambda name: (is_scattered[name], -len(joined[name])))
    chosen, taken = [], set[int]()
    for place, name in enumerate(by_size):
        own = joined[name]
        parts = [joined[other] for other in by_size[place + 1 :] if joined[other] < own]
        is_divided = (
            len(covered := set[int]().union(*parts)) > len(own) / 2 and covered not in parts
        )
        if own.isdisjoint(taken) and not is_divided:
            chosen.append(name)
            taken |= own
    return {name: joined[name] for name in sorted(chosen, key=lambda name: min(joined[name]))}


def _gene_of(sites: set[int], known: Iterable[tuple[int, int, bool]]) -> tuple[int, int, bool]:
    """Its first and last site, and whether it has steps. Codon positions get the same answer."""
    first, last, has_steps = min(sites), max(sites), not any(own + 1 in sites for own in sites)
    near = (own for own in known if own[2] and abs(own[0] - first) < 3 > abs(own[1] - last))
    return next(near if has_steps else iter(()), (first, last, has_steps))


def _linked(document: Document, block: Block) -> Iterator[Block]:
    """Characters without a title are meant by any link."""
    for other in document.blocks:
        if block.title in ("", folded(other.settings("link").get("characters", block.title))):
            yield other


def _definitions(
    document: Document, block: Block, *kinds: str
) -> Iterator[tuple[str, bool, str, list[str]]]:
    """The kind of each, whether it is the default, its name and its members."""
    for other in _linked(document, block):
        for command in other.named(*kinds):
            is_default, name, owner, members = _definition(command)
            if not (owner and block.title) or folded(owner) == block.title:
                yield command.name, is_default, name, members


def _charsets(document: Document, block: Block) -> dict[str, list[str]]:
    return {folded(name): own for _, _, name, own in _definitions(document, block, "charset")}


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


def _sites(members: list[str], sets: Mapping[str, list[str]], sites: int, owner: str) -> set[int]:
    """Numbers, ranges such as `3-.\\3`, and the names of sets."""
    found, pending, seen = set[int](), members[::-1], set[str]()

    def number() -> int:
        word = pending.pop() if pending else ""
        if word != "." and not (word.isdecimal() and len(word) < 20 and 0 < int(word) <= sites):
            raise InputError(
                f"{owner} {quoted(word)}, which is neither a CHARSET "
                f"nor a number from 1 to {sites:,}"
            )
        return sites if word == "." else int(word)

    while pending:
        if (name := folded(pending[-1])) in (*sets, "all", ",") and not name.isdecimal():
            pending.pop()
            found.update(range(sites) if name == "all" else ())
            pending += sets[name][::-1] if name in sets.keys() - seen else []
            seen.add(name)
            continue
        first = number()
        last = number() if pending[-1:] == ["-"] and pending.pop() else first
        step = number() if pending[-1:] == ["\\"] and pending.pop() else 1
        found.update(range(first - 1, last, step))
    return found
