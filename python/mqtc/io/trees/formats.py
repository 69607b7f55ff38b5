"""The tables of tree formats."""

from __future__ import annotations

from mqtc.io.text import nexus as nexus_text
from mqtc.io.text.choosing import Reader, only
from mqtc.io.trees import dot, newick, nexus, results
from mqtc.shapes.shape import Labelled

READERS: dict[str, Reader[Labelled | results.Stored]] = {
    "newick": newick.read,
    "nexus": nexus.read,
    "dot": only(dot.read, "trees"),
    "json": only(results.read, "trees"),
}
MARKS = {
    "json": r'\A\s*\{\s*"',
    "dot": r"^\s*(strict\s+)?graph\b[^{\n]*\s?\{",
    # A label may begin with a parenthesis too, but its row neither ends nor nests like a tree.
    "newick": r"\A(\[[^\]]*\]|\s|^#.*\n|^\d+\n)*"
    r"\(([^\t;]*\)[^\s,;()]*\s*;\s*($|[(\[])|[^()]*\([^\t;]{1000})"
    rf"|\A([^()\n]*\n){{0,3}}{newick.NAME}\([^()\t;]*\([^\t;]*(\)[^\s,;()]*\s*;\s*$|[^\t;]{{1000}})"
    r"|\A([^()\n]*\n){1,3}\([^()\t;]*\([^\t;]*\)[^\s,;()]*;\s*$",
}
SUFFIXES = {
    **dict.fromkeys([".nwk", ".newick", ".tre", ".tree", ".txt"], "newick"),
    **dict.fromkeys(nexus_text.SUFFIXES, "nexus"),
    ".dot": "dot",
    ".gv": "dot",
    ".json": "json",
}
