"""Clustal, Stockholm and MEGA, in which every piece of a sequence follows its name."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import dropwhile, takewhile

from mqtc.base.errors import warn
from mqtc.base.patterns import lazy_pattern
from mqtc.io.alignments.records import Records, gathered
from mqtc.io.alignments.symbols import MATCH, translated
from mqtc.io.text.comments import statements
from mqtc.io.text.source import Source

CLUSTAL_MARK = (
    r"(clustal|muscle|probcons|msaprobs|kalign)[wxo]?\b.*(alignment|format|\d\.\d)"
    r"|clustal ?[wxo]?\d?[ \t]*$|.{0,60} multiple (sequence )?alignment.{0,30}$"
)
STOCKHOLM_MARK = r"# stockholm \d"
_COUNT_OF_LETTERS = lazy_pattern(r"(?<=[^\d\s])\s+\d+\s*$")
_CONSERVATION = lazy_pattern(r"[\s*:.]*")
_MEGA_TYPES = {"dna": "dna", "rna": "dna", "nucleotide": "dna", "protein": "protein"}


def read_clustal(source: Source) -> Records:
    _, *lines = _from_mark(source, CLUSTAL_MARK)
    plain = ("" if _CONSERVATION.fullmatch(line) else line for line in lines)
    return gathered(_pieces(_COUNT_OF_LETTERS.sub("", line) for line in plain))


def read_stockholm(source: Source) -> Records:
    lines = iter(_from_mark(source, STOCKHOLM_MARK))
    own = takewhile(lambda line: line.strip() != "//", lines)
    records = gathered(_pieces(line for line in own if not line.lstrip().startswith("#")))
    if any(re.match(STOCKHOLM_MARK, line, re.IGNORECASE) for line in lines):
        warn("the file holds several alignments, and the first was read")
    return records._replace(dots_are_gaps=True)


def _from_mark(source: Source, mark: str) -> list[str]:
    lines = source.text().split("\n")
    return list(dropwhile(lambda line: not re.match(mark, line, re.IGNORECASE), lines))


def _pieces(lines: Iterable[str]) -> Iterator[tuple[str, int, str]]:
    """Writers cut long names short, so one may come twice between two blank lines."""
    seen: Counter[str] = Counter()
    for line in lines:
        if not (words := line.split(None, 1)):
            seen.clear()
            continue
        seen[words[0]] += 1
        yield words[0], seen[words[0]], "".join(words[1:])


def read_mega(source: Source) -> Records:
    text = ";".join(statement for _, statement in statements(source.text()))
    commands = " ".join(re.findall(r"(?im)^\s*!format[^;]*", text))
    settings = dict(re.findall(r"(\w+)\s*=\s*(\S+)", commands.lower()))
    body = re.sub(r'(?im)^\s*(![^;]*;|title\b.*|#mega\b.*)|"[^"]*"', "", text)
    entries = (re.match(r"(\S*)(.*)", entry, re.DOTALL) for entry in body.split("#")[1:])
    records = gathered(_without_groups((entry[1], entry[2]) for entry in entries if entry))
    records.check_lengths()
    meanings = {"indel": "-", "missing": "?", "identical": MATCH, "matchchar": MATCH}
    symbols = {settings[key]: own for key, own in meanings.items() if key in settings}
    alphabet = _MEGA_TYPES.get(settings.get("datatype", ""))
    return translated(records, symbols)._replace(alphabet=alphabet)


def _without_groups(entries: Iterable[tuple[str, str]]) -> Iterator[tuple[str, str, str]]:
    """A name need carry its {group} only once."""
    first_group: dict[str, str] = {}
    for word, letters in entries:
        name = re.sub(r"_?\{.*\}$", "", word)
        is_usual = word == name or word == first_group.setdefault(name, word)
        yield name, "" if is_usual else word, letters
