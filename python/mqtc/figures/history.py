"""S(T) over the course of a search."""

from __future__ import annotations

from collections.abc import Sequence

from matplotlib.figure import Figure

from mqtc.base.labels import printable
from mqtc.figures.canvas import Picture, plain

_COLOUR = "#0072B2"


def draw(steps: Sequence[tuple[int, float, float]], title: str) -> Figure:
    figure = Picture(figsize=(9, 3.8), layout="constrained")
    by_trees, by_time = figure.subplots(1, 2, sharey=True)
    trees, seconds, scores = zip(*steps, strict=True)
    for axes, places, name in ((by_trees, trees, "trees examined"), (by_time, seconds, "seconds")):
        axes.step(places, scores, where="post", color=_COLOUR)
        axes.plot(places[:-1], scores[:-1], "o", color=_COLOUR, markersize=3)
        axes.set_xlabel(name)
        if places[-1] > 200 * places[0] > 0:
            axes.set_xscale("log")
        else:
            axes.set_xlim(left=0)
            axes.locator_params(axis="x", nbins=5)
        axes.spines[["top", "right"]].set_visible(False)
        axes.tick_params(which="both", colors="black")
        axes.grid(alpha=0.3)
    if len(set(scores)) == 1:
        by_trees.set_ylim(scores[-1] - 1e-3, scores[-1] + 1e-4)
    by_trees.set_ylabel("best S(T)")
    by_trees.ticklabel_format(axis="y", useOffset=False)
    figure.suptitle(printable(title), **plain(12))
    return figure
