"""The kinds that need no measure. They stand apart so that `solve` need not load the others."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TypeAlias, cast

from mqtc.data.distances import Distances
from mqtc.data.gene_trees import GeneTrees
from mqtc.data.load import load
from mqtc.data.problem import Problem
from mqtc.data.quartet_list import QuartetList
from mqtc.matrix import MatrixLike
from mqtc.options import Options
from mqtc.quartets import QuartetCosts

ProblemLike: TypeAlias = MatrixLike | QuartetCosts

PROBLEMS = (GeneTrees, QuartetList, Distances)


def problem_of(source: ProblemLike, labels: Iterable[object] | None, options: Options) -> Problem:
    """For calls that search nothing, and so need no plan."""
    problem = cast(Problem, load(source, PROBLEMS, labels, options))
    problem.check(options)
    problem.check_precision()
    return problem.under(options.weighting or "uniform")
