"""The exact method: what it proves, in what time and memory, and the gap where it does not."""

from __future__ import annotations

import json
from collections.abc import Iterable

import mqtc
from common import REACHED, PeakMemory, data, duration, isolated, reference, table, timed

MOST_OBJECTS = 128
TIME_LIMIT = 600
ALL = slice(None)
QUICK = ("mammals10", "udhr20", "mammals34", "mito59")
HEADING = "Input | Objects | Verdict | S(T) | Gap | Gain on the default | Time | Memory"


def measured(name: str, rows: slice, weighting: str) -> list[object]:
    """A row of the table, for gene trees or for some rows of a matrix."""
    genes = data() / "gene-trees" / f"{name}.tre"
    problem: mqtc.DistanceMatrix | mqtc.QuartetCosts
    if genes.exists():
        problem = mqtc.QuartetCosts.from_trees(genes)
    else:
        problem = reference(name).matrix
        if rows != ALL:
            problem = mqtc.DistanceMatrix(problem.values[rows, rows])
    default = mqtc.solve(problem, weighting=weighting)
    memory = PeakMemory()
    seconds, result = timed(
        mqtc.solve, problem, method="exact", weighting=weighting, time_limit=TIME_LIMIT
    )
    megabytes, gain = memory.rise(), default.cost - result.cost
    is_whole = rows == ALL and weighting == "uniform" and not genes.exists()
    is_record = is_whole and result.score > reference(name).best + REACHED
    assert result.score_bound is not None
    return [
        name + ", near" * (weighting == "near"),
        len(result.tree),
        result.stopped_by,
        f"{result.score:.9f}" + ", a new best" * is_record,
        f"{result.score_bound - result.score:.2g}",
        f"{gain:.3g} in cost" if gain > 1e-12 * abs(result.cost) else "none",
        duration(seconds),
        f"{megabytes:.0f} MB",
    ]


def show(inputs: Iterable[tuple[str, slice]], weighting: str = "uniform") -> None:
    table(HEADING, (isolated(measured, name, rows, weighting) for name, rows in inputs))


def proofs() -> None:
    """Inputs that take seconds."""
    matrices = [(name, ALL) for name in QUICK]
    steps = [("myosin143", 3), ("flu200", 4), ("myosin143", 2), ("snp174", 2)]
    parts = [(name, slice(None, None, step)) for name, step in steps]
    show([*matrices, *parts, ("bees31", ALL), ("mammals37", ALL)])
    show([*matrices[2:], *parts], "near")


def hard_proofs() -> None:
    """The other reference matrices within the limit."""
    known = json.loads((data() / "matrices" / "best-known.json").read_text())
    names = [name for name, entry in known.items() if entry["n"] <= MOST_OBJECTS]
    show((name, ALL) for name in names if name not in QUICK)


def largest_proofs() -> None:
    """Real inputs at the limit of size, or near it."""
    firsts = [(name, slice(MOST_OBJECTS)) for name in ("snp174", "flu200", "myosin143")]
    show([("plants103", ALL), *firsts])
