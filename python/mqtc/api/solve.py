"""Finding the tree of minimum quartet cost (Cilibrasi and Vitányi 2011)."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from mqtc.base.errors import recording
from mqtc.context import Context
from mqtc.data.load import load
from mqtc.data.problems import PROBLEMS, ProblemLike
from mqtc.options import Options
from mqtc.pipeline.plan import Plan
from mqtc.pipeline.run import run
from mqtc.result import Result
from mqtc.running.progress import ProgressLike
from mqtc.tree.reading import TreeLike

if TYPE_CHECKING:
    from concurrent.futures import Executor


@recording()
def solve(
    problem: ProblemLike,
    labels: Iterable[object] | None = None,
    *,
    weighting: str = "uniform",
    method: str = "auto",
    seed: int = 0,
    threads: int | None = None,
    time_limit: float | None = None,
    target: float | None = None,
    stop: str = "auto",
    patience: int | None = None,
    runs: int | None = None,
    start: TreeLike | None = None,
    progress: ProgressLike = None,
    executor: Executor | None = None,
    posterior: bool = False,
) -> Result:
    """Finds the unrooted binary tree whose quartets cost least.

    This is the paper's objective. The default search for it is our own, and `method="metropolis"`
    is the paper's.

    Args:
        problem: A square array or nested list, a condensed vector, a pandas frame, a distance
            matrix, `QuartetCosts`, or the path of distances, quartets or gene trees.
        labels: Names for the objects, in place of the problem's own or "0", "1", ….
        weighting: The paper's "uniform" costs, or "near" to count quartets of near pairs most.
            That is more accurate where far distances are the noisy ones, as between sequences.
        method: "auto", the paper's "metropolis" or "hillclimb", or "exact", which proves the
            optimum of up to 128 objects or else bounds it.
        seed: With no time limit, one seed gives one tree, whatever the number of threads.
        threads: All cores by default.
        time_limit: Also stop after this many seconds, all phases counted.
        target: Also stop once S(T) is at least this.
        stop: "auto", "agreement" of `runs` runs, `patience` trees without gain, or "never".
        patience: Trees without gain before giving up.
        runs: How many runs must agree. With an executor, the runs in each round.
        start: A tree to begin from; the result is never worse. It may lack some objects.
        progress: `None` shows a display on a terminal or in a notebook when the work is long.
            Or `True`, `False`, or a callable that is given `Progress` reports.
        executor: Spreads the search over the workers of a `concurrent.futures.Executor`.
        posterior: For gene trees, makes the support of edges their local posterior probability.

    Raises:
        InputError: The problem or an argument cannot be used.
        Interrupted: On Ctrl-C, with the best `result` so far. The failure of an executor or of a
            `progress` callable has that attribute too.

    Returns:
        A `Result` with the best tree, its S(T), and how the search went.

    Examples:
        >>> result = mqtc.solve("examples/mammals.phy")
        >>> round(result.score, 3), len(result.tree)
        (0.989, 34)
    """
    options = Options.among(locals())
    with Context.of(options) as context:
        data = load(problem, PROBLEMS, labels, options)
        return run(Plan.of(data, options, is_plain=True), context)
