"""The method as a scikit-learn estimator."""

from __future__ import annotations

from numbers import Integral
from typing import Any

import numpy as np

from mqtc.base.arguments import whole_number
from mqtc.base.errors import MissingExtraError, recording
from mqtc.base.labels import checked_labels
from mqtc.context import Context
from mqtc.data.dataset import Dataset
from mqtc.data.distances import Distances
from mqtc.data.table import Table
from mqtc.matrix import DistanceMatrix
from mqtc.options import Options
from mqtc.pipeline.plan import Plan
from mqtc.pipeline.run import run

try:
    from sklearn.base import BaseEstimator, ClusterMixin
    from sklearn.utils.validation import check_random_state, validate_data
except ImportError:
    raise MissingExtraError.of("QuartetClustering", "sklearn") from None

_ALIASES = {"manhattan": "cityblock", "l1": "cityblock", "l2": "euclidean"}


class QuartetClustering(ClusterMixin, BaseEstimator):  # type: ignore[misc]
    """Clusters samples by finding their quartet tree and cutting it.

    Args:
        metric: One that `mqtc.distances` takes for a table, or "precomputed" for distances.
        weighting, time_limit, threads: As for `mqtc.solve`.
        pairs: As for `mqtc.cluster`.
        random_state: Its seed, a NumPy `RandomState`, or `None` for NumPy's own.

    Attributes:
        labels_: The cluster of each sample.
        children_, distances_: The two sides and the height of each merge, from the lowest up, as
            `AgglomerativeClustering` has them.
        result_: The `mqtc.Result`. Its tree can be cut again, drawn or saved.
    """

    __module__ = "mqtc"

    def __init__(
        self,
        n_clusters: int = 2,
        *,
        metric: str = "euclidean",
        weighting: str = "near",
        random_state: Any = 0,
        time_limit: float | None = None,
        threads: int | None = None,
        pairs: str = "auto",
    ) -> None:
        self.n_clusters = n_clusters
        self.metric = metric
        self.weighting = weighting
        self.random_state = random_state
        self.time_limit = time_limit
        self.threads = threads
        self.pairs = pairs

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Those that mqtc 0.1.0 has pickled measured all pairs.
        super().__setstate__({"pairs": "all"} | state)

    def fit(self, X: Any, y: object = None) -> QuartetClustering:
        """Finds the tree of the samples, and cuts it.

        Args:
            X: A row for each sample.
            y: Ignored.

        Returns:
            The estimator itself.

        Examples:
            >>> rows = [[0, 0], [0, 1], [1, 0], [9, 9], [9, 8], [8, 9]]
            >>> mqtc.QuartetClustering(2).fit(rows).labels_.tolist()
            [0, 0, 0, 1, 1, 1]
        """
        rows = validate_data(self, X, dtype=np.float64, order="C", ensure_min_samples=2)
        whole_number("n_clusters", self.n_clusters, 1, len(rows))
        seed = self.random_state
        if not isinstance(seed, Integral):
            seed = check_random_state(seed).randint(2**31 - 1)
        labels = _distinct_index(X) or checked_labels(None, len(rows))
        options = Options.among(
            vars(self),
            metric=_ALIASES.get(str(self.metric), self.metric),
            seed=seed,
            progress=False,
        )
        with recording(), Context.of(options) as context:
            data: Dataset = Table(tuple(labels), rows)
            if self.metric == "precomputed":
                data = Distances.of(DistanceMatrix(rows, labels))
            self.result_ = run(Plan.of(data, options, is_plain=True), context)
        self.labels_ = self.result_.tree.clusters(self.n_clusters)
        linkage = self.result_.tree.to_linkage()
        self.children_, self.distances_ = linkage[:, :2].astype(np.intp), linkage[:, 2]
        self.n_clusters_, self.n_leaves_ = self.n_clusters, len(rows)
        return self

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.pairwise = self.metric == "precomputed"
        return tags


def _distinct_index(table: Any) -> list[str]:
    if isinstance(table, DistanceMatrix):
        return list(table.labels)
    names = [str(name) for name in getattr(table, "index", ())] if hasattr(table, "columns") else []
    return names if len(set(names) - {""}) == len(names) else []
