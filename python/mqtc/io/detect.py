"""Telling a file's format from its content."""

from __future__ import annotations

import re

from mqtc.errors import InputError
from mqtc.io import cells, npy, numbers, pairs, quartets
from mqtc.io.objects import is_fasta
from mqtc.io.phylip import ALIGNMENT, COUNT_LINE
from mqtc.io.source import Source

_SIGNS = {
    "json": r'\A\s*\{\s*"',
    "clb": r"\A\s*<(\?xml|clb)\b",
    "mega": r"^\s*#mega\s*$",
    "nexus": r"^\s*#nexus\s*($|\[|begin)|^\s*begin\s+(taxa|distances|trees|data|characters)\s*;",
    "dot": r"^\s*(strict\s+)?graph\b[^{\n]*\s?\{",
    "alignment": r"\A(clustal\b.*alignment|# stockholm \d)",
    # A label may begin with a parenthesis too, but its row does not end like a tree.
    "newick": r"\A(\[[^\]]*\]|\s)*\(([^\t;]*\)[^\s,;()]*;\s*$|\(\S{1000})",
}


def _by_sign(source: Source) -> str | None:
    head = "\n".join(source.head)
    signs = (name for name, sign in _SIGNS.items() if re.search(sign, head[:20_000], re.I | re.M))
    return next(signs, None)


def tree_format(source: Source) -> str:
    sign = _by_sign(source)
    return sign if sign in ("json", "nexus", "dot") else "newick"


def problem_format(source: Source) -> str:
    """The format of a matrix, or the dialect of a list of quartets."""
    if source.start.startswith(npy.MAGIC):
        return "npy"
    sign = _by_sign(source)
    if sign in ("clb", "mega", "nexus"):
        return sign
    if dialect := quartets.dialect_of(source):
        return dialect
    if sign == "alignment" or is_fasta(source):
        raise InputError(ALIGNMENT)
    if sign is not None:
        raise InputError("this holds a tree or a result, where distances were expected")
    delimiter = cells.delimiter_of(source)
    if _has_count_line(source.head, delimiter):
        return "phylip"
    return "pairs" if pairs.is_pair_list(source, delimiter) else "table"


def _has_count_line(head: list[str], delimiter: str) -> bool:
    """Whether a lone count stands above all rows of values, and white space parts those."""
    for place, line in enumerate(head):
        if count := COUNT_LINE.fullmatch(line):
            # A table without labels can begin with one or two whole numbers too.
            is_table = int(count[1]) == 0 or (
                count[2] is not None and _is_all_numbers(head[place:])
            )
            return not is_table and (
                delimiter in ("\t", cells.SPACE) or len(head) < place + 4 or count[2] is not None
            )
        words = line.split()
        if not line.lstrip().startswith("#") and sum(map(numbers.is_number, words[:50])) > 2:
            return False
        if len(words) > 1 and "\t" in line.strip() and not line.startswith("#"):
            return False
    return False


def _is_all_numbers(lines: list[str]) -> bool:
    return all(numbers.is_number(word) for line in lines[:3] for word in line.split()[:5])
