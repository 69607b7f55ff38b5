"""What trees say in their comments: the support of edges, and their own weights."""

from __future__ import annotations

import re
from math import isfinite

from mqtc.base.errors import InputError, quoted
from mqtc.base.patterns import lazy_pattern
from mqtc.io.text import numbers

# A closing parenthesis without a label, up to the end of its edge. Comments are blank by now.
_UNLABELLED = lazy_pattern(r"\)(?=(\s*(?::[^,()]*)?)[,)])")
_NUMBER = r"([\d.]+(?:[eE][-+]?\d+)?(?:/[\d.]+)*)"
# As RAxML writes it, or as BEAST, MrBayes, FigTree and NHX do.
_SUPPORT = lazy_pattern(
    rf"\[\s*{_NUMBER}\s*\]|[&,:](?:B|bs|bootstrap|support|label|posterior|prob)=\"?{_NUMBER}[\",:\]]",
    re.IGNORECASE,
)
_WEIGHT = lazy_pattern(r"\[&W\s+([^\]]*)\]", re.IGNORECASE)


def with_support(text: str, offset: int, statement: str) -> str:
    """The statement at this offset, with any support from its comments as the labels of nodes."""
    if text.find("[", offset, offset + len(statement)) < 0:
        return statement

    def labelled(edge: re.Match[str]) -> str:
        found = _SUPPORT.search(text, offset + edge.start(1), offset + edge.end(1))
        return ")" + (found[1] or found[2] if found else "")

    return _UNLABELLED.sub(labelled, statement)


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
