"""A run in words: one line for a terminal, and headed sentences for the page.

Both take the fields of a result.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from math import ceil
from typing import Any

from mqtc.base.provenance import measure_in_words
from mqtc.shapes.collapse import empty_edges
from mqtc.shapes.shape import Shape
from mqtc.shapes.support import SUPPORTED

_MOST_PLACEMENTS_SHOWN = 10
_REASONS = {
    "optimal": "proved optimal",
    "agreement": "independent runs agree",
    "patience": "no further gain",
    "stalled": "the bound has stalled",
    "passes": "all passes made",
    "placed": "new objects placed",
    "target": "target reached",
    "time_limit": "time limit reached",
    "interrupted": "interrupted",
}
_WEIGHTINGS = {
    "uniform": "Uniform: every four objects count alike.",
    "near": "Near: four objects count most where they are two near pairs.",
}
_MEANING = (
    "This says how well the tree fits the data: 1 if it has the best topology for every four "
    "objects, and 0 if the worst. It is not the chance that the tree is true."
)
_SUPPORTS = {
    "bootstrap": "The share of {replicates:,} replicates, each with its columns or loci "
    "resampled, whose tree has the edge. This is the careful choice: 0.7 or more is seldom chance.",
    "local": "How much better the sequences fit this edge than the best trees without it that are "
    "one move away. Trust 0.95 or more; 1/3 means no evidence.",
    "quartets": "The share of the quartets around an edge that agree with it. This is no "
    "bootstrap, and 1/3 means no evidence.",
}
_OF_THE_PAPER = (
    "That of the same tree under the uniform weighting. Only this one can be compared with "
    "the paper's figures or CompLearn's."
)


def line(run: Mapping[str, Any]) -> str:
    error = f" ± {run['score_error']:.1g}" if run["score_error"] else ""
    score = "is unknown" if run["score_error"] == 1 else f"= {run['score']:.7f}{error}"
    text = f"S(T) {score} for {_counted(len(run['tree']), 'object')}"
    if run["weighting"] == "near":
        text += " under the near weighting"
    if run["paper_score"] is not None:
        text += f", or {_paper_score(run)} under the paper's"
    if "refinement" in run["provenance"]:
        text += f", after refinement by {_refined_by(run)}"
    if run["quartet_share"] is not None:
        text += f", with {share_text(run['cost'], run['quartet_share'])}"
    examined = f"{_counted(run['trees_examined'], 'tree')} examined in {run['seconds']:.3g} s"
    bound = f"{_bound(run)}; " if _has_gap(run) else ""
    return f"{text} ({_reason(run)}; {bound}{examined})"


def headed(
    run: Mapping[str, Any],
    shape: Shape,
    measure: str | None,
    warnings: Iterable[str],
    is_collapsed: bool,
) -> list[tuple[str, str]]:
    provenance, support = run["provenance"], shape.support_name
    replicates = provenance.get("replicates", 0)
    error = f", give or take {run['score_error']:.1g}" if run["score_error"] else ""
    report = [
        ("Measure", measure or measure_in_words(provenance)),
        ("Weighting", _WEIGHTINGS.get(run["weighting"], run["weighting"])),
        (f"S(T) = {run['score']:.7f}{error}", _MEANING),
    ]
    if run["paper_score"] is not None:
        report.append((f"The paper's S(T) = {_paper_score(run)}", _OF_THE_PAPER))
    if run["quartet_share"] is not None:
        meaning = "local posterior probability" if run["posterior"] else "share of the genes"
        report += [
            ("Quartets", f"The tree has {share_text(run['cost'], run['quartet_share'])}."),
            ("Edges", f"Support is an edge's {meaning}. Lengths are in coalescent units."),
        ]
    elif support in _SUPPORTS:
        report.append(("Support", _SUPPORTS[support].format(replicates=replicates)))
    if empty := of_empty_edges(shape, provenance["measure"], is_collapsed):
        report.append(("Empty edges", empty))
    if "pairs" in provenance:
        sampled = "S(T) is estimated from a sample, and a leaf's fit from its nearest neighbours."
        report.append(("Pairs", f"Not all were measured, but {provenance['pairs']:,}. {sampled}"))
    if "refinement" in provenance:
        changed = "It is therefore not the tree of the best S(T)."
        changed += " Lengths are substitutions per site." * (_refined_by(run) != "votes")
        report.append(("Refinement", f"By {provenance['refinement']}. {changed}"))
    unproved = f"Not proved best, so a better tree may exist. The search ended: {_reason(run)}."
    if _has_gap(run):
        unproved += f" It is proved that {_bound(run)}."
    if run["optimal"] or "refinement" not in provenance:
        report.append(("Proof", "No tree fits better." if run["optimal"] else unproved))
    said = dict.fromkeys(map(str, (*provenance["warnings"], *warnings)))
    report += [("Warning", warning) for warning in said]
    return [*report, ("Made by", f"mqtc {provenance['version']}")]


def of_empty_edges(shape: Shape, measure: str, is_collapsed: bool) -> str:
    """Nothing, if there are none."""
    shape = shape.unrooted()
    if not (count := len(empty_edges(shape))):
        return ""
    are, them = ("is", "it") if count == 1 else ("are", "them")
    site = "column" if measure == "hamming" else "site"
    why = f": no {site} supports {them}" if SUPPORTED in shape.values else ", with a length of 0"
    text = f"{count:,} of {_counted(shape.root - shape.leaves, 'inner edge')} {are} empty{why}."
    return text if is_collapsed else f"{text} --collapse 0 (collapse=0) contracts {them}."


def of_placements(placements: Sequence[Mapping[str, Any]]) -> Iterator[str]:
    for own in placements[:_MOST_PLACEMENTS_SHOWN]:
        if own["nearest"] is not None:
            yield (
                f"{own['label']}: nearest to {own['nearest']}, at {own['distance']:.4g}; "
                f"support {own['support']:.2f}"
            )
    if placements[_MOST_PLACEMENTS_SHOWN:]:
        yield f"--placements FILE lists all {len(placements):,} new objects."


def share_text(cost: float, share: float) -> str:
    return f"{abs(cost):,.0f} quartets of the gene trees, a share of {share:.6f}"


def _refined_by(run: Mapping[str, Any]) -> str:
    how = run["provenance"]["refinement"]
    return next((own for own in ("likelihood", "parsimony") if how.startswith(own)), "votes")


def _paper_score(run: Mapping[str, Any]) -> str:
    error = run["provenance"].get("paper_score_error")
    return f"{run['paper_score']:.{4 if run['score_error'] else 7}f}" + (
        f" ± {error:.1g}" if error else ""
    )


def _has_gap(run: Mapping[str, Any]) -> bool:
    return run["score_bound"] is not None and not run["optimal"]


def _bound(run: Mapping[str, Any]) -> str:
    """Rounded upward, so that it is true as printed."""
    return f"no tree has S(T) above {ceil(run['score_bound'] * 1e7) / 1e7:.7f}"


def _reason(run: Mapping[str, Any]) -> str:
    return str(_REASONS.get(run["stopped_by"], run["stopped_by"]))


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
