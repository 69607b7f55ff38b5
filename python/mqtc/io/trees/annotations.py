"""Dialects of Newick: support and weights in comments, and lengths with decimal commas."""

from __future__ import annotations

import re
from math import isfinite

from mqtc.base.errors import InputError, quoted
from mqtc.base.patterns import lazy_pattern
from mqtc.io.text import numbers
from mqtc.io.text.comments import QUOTED

# A closing parenthesis, any label that is no number, and the rest of its edge. Comments are blank.
_WITHOUT_SUPPORT = lazy_pattern(
    rf"\)(?!\s*'?[\d.][-+\d./eE]*'?\s*[:,)])(\s*(?:{QUOTED}|[^\s:,()]+))?(?=(\s*(?::[^,()]*)?)[,)])"
)
_DECIMAL_POINT = lazy_pattern(r":\s*-?\d*\.")
_DECIMAL_COMMA = lazy_pattern(r"(:\s*-?\d+),(?=\d+(?:[eE][-+]?\d+)?\s*(?:[,)]|$))")
_COMMA_IN_SUPPORT = lazy_pattern(r"(\)\s*\d+),(?=\d+\s*(?::|$))")
# Fewer might be whole lengths, each before a numbered leaf that has none.
_LEAST_DECIMAL_COMMAS = 4
_NUMBER = r"([\d.]+(?:[eE][-+]?\d+)?(?:/[\d.]+)*)"
# As RAxML writes it, or as BEAST, MrBayes, FigTree and NHX do.
_SUPPORT = lazy_pattern(
    rf"\[\s*{_NUMBER}\s*\]|[&,:](?:B|bs|bootstrap|support|label|posterior|prob)=\"?{_NUMBER}[\",:\]]",
    re.IGNORECASE,
)
_WEIGHT = lazy_pattern(r"\[&W\s+([^\]]*)\]", re.IGNORECASE)


def in_plain_form(text: str, offset: int, statement: str) -> str:
    """The statement at this offset, with decimal points, and support as the labels of nodes."""
    if not _DECIMAL_POINT.search(statement):
        dotted, count = _DECIMAL_COMMA.subn(r"\1.", statement)
        if count >= max(_LEAST_DECIMAL_COMMAS, statement.count(":") / 2):
            statement = _COMMA_IN_SUPPORT.sub(r"\1.", dotted)
    if text.find("[", offset, offset + len(statement)) < 0:
        return statement

    def labelled(node: re.Match[str]) -> str:
        found = _SUPPORT.search(text, offset + node.start(), offset + node.end(2))
        return ")" + (found[1] or found[2]) if found else node[0]

    return _WITHOUT_SUPPORT.sub(labelled, statement)


def weight_in(before: str) -> float:
    """That of a tree, from what stands before its first parenthesis."""
    if not (found := _WEIGHT.search(before)):
        return 1.0
    parts = [numbers.number(part.strip()) for part in [*found[1].split("/", 1), "1"][:2]]
    if (
        parts[0] is None
        or not parts[1]
        or not (isfinite(parts[0] / parts[1]) and parts[0] / parts[1] >= 0)
    ):
        raise InputError(f"{quoted(found[0])} is not the weight of a tree")
    return parts[0] / parts[1]
