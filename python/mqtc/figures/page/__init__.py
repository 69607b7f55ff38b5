"""One HTML file that shows a tree and tells of its run. It needs no network."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping, Sequence
from math import isnan

from mqtc.base.labels import printable
from mqtc.base.patterns import lazy_pattern
from mqtc.figures.style import Style
from mqtc.shapes.shape import Shape
from mqtc.shapes.support import caption

SUFFIXES = {".html": "html", ".htm": "html"}
_SHARES = ("q1", "q2", "q3")
_SCRIPTS = ("tree.js", "layout.js", "paint.js", "app.js")
# The scripts are modules for the linter's sake, and are joined into one here.
_MODULE_WORDS = lazy_pattern(r"^import [^;]*;|^export ", re.MULTILINE)


def text(
    labels: Sequence[str],
    shape: Shape,
    layout: str,
    colourings: Mapping[str, Style],
    fit: Mapping[str, float],
    report: Sequence[tuple[str, str]],
    style: Style,
) -> str:
    """`colourings` has a style for each grouping of the leaves, and `report` headed sentences."""
    from html import escape
    from importlib.resources import files
    from string import Template

    def part(name: str) -> str:
        return files(__name__).joinpath(name).read_text("utf-8")

    data = {
        "labels": labels,
        "parents": shape.parents,
        "lengths": [None if isnan(length) else length for length in shape.lengths],
        "support": [None if isnan(value) else value for value in shape.support],
        "shares": _shares(shape),
        "fit": [fit[label] for label in labels] if set(labels) <= set(fit) else None,
        "colourings": {
            name: {"groups": own.groups, "colours": [(g, look[0]) for g, look in own.looks.items()]}
            for name, own in colourings.items()
            if own.looks
        },
        "layout": layout,
        "toScale": style.to_scale,
        "showsSupport": style.support,
    }
    terms = (f"<dt>{escape(term)}</dt><dd>{escape(printable(said))}</dd>" for term, said in report)
    return Template(part("page.html")).substitute(
        title=escape(printable(style.title or f"A tree of {len(labels):,} leaves")),
        report="\n".join(terms),
        support=escape(caption(shape.support_name) or "Support"),
        style=part("page.css"),
        # No label can end the script if it holds no "<".
        data=json.dumps(data, separators=(",", ":")).replace("<", "\\u003c"),
        script="\n".join(_MODULE_WORDS.sub("", part(name)) for name in _SCRIPTS),
    )


def _shares(shape: Shape) -> list[list[float] | None] | None:
    """The shares of the genes for the topology of each edge and for the two others, if known."""
    if not all(name in shape.values for name in _SHARES):
        return None
    rows = zip(*(shape.values[name] for name in _SHARES), strict=True)
    return [None if isnan(sum(row)) else [round(share, 4) for share in row] for row in rows]


def framed(page: str) -> str:
    """For a notebook, whose own scripts and style it must not meet."""
    from html import escape

    frame = 'sandbox="allow-scripts allow-downloads" style="width:100%;height:640px;border:0"'
    return f'<iframe title="The tree" {frame} srcdoc="{escape(page)}"></iframe>'
