"""The method as a scikit-learn estimator."""

from __future__ import annotations

from dataclasses import replace
from numbers import Integral
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from mqtc.base.arguments import real_number, whole_number
from mqtc.base.errors import InputError, MissingExtraError, recording, withheld_warnings
from mqtc.base.frames import NO_CLUSTER
from mqtc.context import Context
from mqtc.data import samples
from mqtc.data.dataset import Dataset
from mqtc.data.distances import Distances
from mqtc.data.kinds import TABLES
from mqtc.data.load import load, original_index
from mqtc.data.table import Table
from mqtc.io.tables.frames import plain
from mqtc.matrix import DistanceMatrix
from mqtc.measures.catalogue import measure_named
from mqtc.options import Options
from mqtc.pipeline.loading import load_any
from mqtc.pipeline.placing import predicted
from mqtc.pipeline.plan import Plan
from mqtc.pipeline.run import run

try:
    from scipy.cluster.hierarchy import fcluster
    from sklearn.base import BaseEstimator, ClusterMixin
    from sklearn.utils.validation import check_is_fitted, check_random_state, validate_data
except ImportError:
    raise MissingExtraError.of("QuartetClustering", "sklearn") from None

# Under "auto" a table gets the Euclidean distance too, and other data its own.
_ALIASES = {"manhattan": "cityblock", "l1": "cityblock", "l2": "auto", "euclidean": "auto"}
# Some metrics need all pairs of the old and the new samples, so the new come in batches.
_LEAST_BATCH = 2000


class QuartetClustering(ClusterMixin, BaseEstimator):  # type: ignore[misc]
    """Clusters samples by finding their quartet tree and cutting it.

    Args:
        n_clusters: How many to cut it into, as `Tree.clusters` does.
        distance_threshold: With `n_clusters=None`, the clusters are those that the merges below
            this height make, as in `AgglomerativeClustering`.
        metric: As for `mqtc.cluster`, or "precomputed" for distances. Under the default, data that
            is no table gets the metric that suits it.
        weighting, time_limit, threads: As for `mqtc.solve`.
        pairs: As for `mqtc.cluster`.
        random_state: Its seed, a NumPy `RandomState`, or `None` for NumPy's own.

    Attributes:
        labels_: The cluster of each sample, or -1 for an empty one, which is left out of the tree.
        n_clusters_: How many there are.
        children_, distances_: The two sides and the height of each merge, from the lowest up, as
            `AgglomerativeClustering` has them. Only the samples in the tree are numbered.
        result_: The `mqtc.Result`. Its tree can be cut again, drawn or saved.
    """

    __module__ = "mqtc"
    _samples: Any
    _headings: tuple[str, ...] | None
    """Those of the columns that were measured. `None` for a table of numbers."""

    def __init__(
        self,
        n_clusters: int | None = 2,
        *,
        distance_threshold: float | None = None,
        metric: str = "euclidean",
        weighting: str = "near",
        random_state: Any = 0,
        time_limit: float | None = None,
        threads: int | None = None,
        pairs: str = "auto",
    ) -> None:
        self.n_clusters = n_clusters
        self.distance_threshold = distance_threshold
        self.metric = metric
        self.weighting = weighting
        self.random_state = random_state
        self.time_limit = time_limit
        self.threads = threads
        self.pairs = pairs

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Those that mqtc 0.1.0 has pickled measured all pairs.
        super().__setstate__({"pairs": "all", "distance_threshold": None} | state)

    def fit(self, X: Any, y: object = None) -> QuartetClustering:
        """Finds the tree of the samples, and cuts it.

        Args:
            X: A row of numbers for each sample, which may be sparse or hold NaN; or anything else
                that `mqtc.cluster` takes, such as a list of texts.
            y: Ignored.

        Returns:
            The estimator itself.

        Examples:
            >>> rows = [[0, 0], [0, 1], [1, 0], [9, 9], [9, 8], [8, 9]]
            >>> mqtc.QuartetClustering(2).fit(rows).labels_.tolist()
            [0, 0, 0, 1, 1, 1]
        """
        if (self.n_clusters is None) == (self.distance_threshold is None):
            raise InputError("exactly one of n_clusters and distance_threshold must be None")
        if self.distance_threshold is not None:
            real_number("distance_threshold", self.distance_threshold, 0)
        seed = self.random_state
        if not isinstance(seed, Integral):
            seed = check_random_state(seed).randint(2**31 - 1)
        options = self._options(seed)
        with recording(), Context.of(options) as context:
            data = self._load(X, options)
            if self.n_clusters is not None:
                whole_number("n_clusters", self.n_clusters, 1, len(data.labels))
            self.result_ = run(Plan.of(data, options), context)
        tree, linkage = self.result_.tree, self.result_.tree.to_linkage()
        self.children_, self.distances_ = linkage[:, :2].astype(np.intp), linkage[:, 2]
        if self.distance_threshold is None:
            clusters = tree.clusters(self.n_clusters)
        else:
            below = np.nextafter(self.distance_threshold, -np.inf)
            clusters = fcluster(linkage, below, "distance").astype(np.intp) - 1
        self.labels_ = data.index.spread(clusters, NO_CLUSTER) if data.index else clusters
        self.n_clusters_, self.n_leaves_ = int(clusters.max()) + 1, len(tree)
        return self

    def predict(self, X: Any) -> NDArray[np.intp]:
        """Gives each new sample the cluster at the place where `mqtc.place` would put it alone.

        Args:
            X: New samples of the kind that was fitted. Under "precomputed", their distances to
                those.

        Returns:
            The cluster of each, or -1 for an empty one. The tree does not change.

        Examples:
            >>> rows = [[0, 0], [0, 1], [1, 0], [9, 9], [9, 8], [8, 9]]
            >>> mqtc.QuartetClustering(2).fit(rows).predict([[7, 8], [1, 1]]).tolist()
            [1, 0]
        """
        check_is_fitted(self, "labels_")
        if (old := getattr(self, "_samples", None)) is None:
            new = None
        elif self._headings is None:
            new = self._numbers(X, reset=False)
        else:
            new = samples.of_value(plain(X), self._headings)
        if new is None:
            raise InputError(
                "predict needs samples that were given in memory, to this release of mqtc; "
                "fit again, or use mqtc.place"
            )
        options, known = self._options(self.result_.seed), samples.count(old)
        if measure_named(fitted_measure := self.result_.provenance["measure"]):
            options = replace(options, metric=fitted_measure)
        clusters, batch = self.labels_[self.labels_ != NO_CLUSTER], max(known, _LEAST_BATCH)
        found = [np.empty(0, np.intp)]
        # The advice on the data was given by `fit`.
        with withheld_warnings(), Context.of(options) as context:
            for first in range(0, samples.count(new), batch):
                data = self._together(old, new[first : first + batch], first, options)
                found.append(predicted(self.result_.tree, clusters, data, options, context)[known:])
        return np.concatenate(found)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.pairwise = self.metric == "precomputed"
        tags.input_tags.sparse = tags.input_tags.allow_nan = self.metric != "precomputed"
        return tags

    def _options(self, seed: Any) -> Options:
        metric = _ALIASES.get(str(self.metric), self.metric)
        return Options.among(vars(self), metric=metric, seed=seed, progress=False)

    def _numbers(self, X: Any, reset: bool) -> Any:
        """As scikit-learn checks them. `None` for samples that are no table of numbers."""
        is_table = self.metric != "precomputed"
        try:
            return validate_data(
                self,
                X,
                reset=reset,
                accept_sparse=is_table and "csr",
                dtype=np.float64,
                ensure_all_finite="allow-nan" if is_table else True,
                ensure_min_samples=2 if reset else 1,
            )
        except (TypeError, ValueError):
            if reset and samples.holds_more_than_numbers(plain(X)):
                return None
            raise

    def _load(self, X: Any, options: Options) -> Dataset:
        """It keeps the samples for `predict`. A table of numbers is read by position alone."""
        self.__dict__.pop("n_features_in_", None)
        if (rows := self._numbers(X, reset=True)) is None:
            data = load_any(X := plain(X), None, options)
            self._headings = tuple(getattr(data, "columns", ()))
            self._samples = samples.of_value(X, self._headings)
            return data
        self._samples, self._headings, labels = rows, None, _distinct_index(X)
        if self.metric == "precomputed":
            data = Distances.of(DistanceMatrix(rows, labels))
        else:
            table = cast(Table, load(rows, TABLES, labels, options))
            data = replace(table, columns=list(getattr(self, "feature_names_in_", table.columns)))
        return replace(data, index=original_index(X, data, options))

    def _together(self, old: Any, new: Any, first: int, options: Options) -> Dataset:
        """The new samples go by their numbers, which begin at `first`."""
        known, added = samples.count(old), samples.count(new)
        labels = [*(f"fitted {row}" for row in range(known)), *range(first, first + added)]
        if self.metric == "precomputed":
            square = np.block([[old, new.T], [new, np.zeros((added, added))]])
            return Distances.of(DistanceMatrix(square, labels))
        both = samples.stacked(old, new)
        if isinstance(both, list):
            return load_any(both, labels, options)
        return load(both, TABLES, labels, options)


def _distinct_index(table: Any) -> list[str] | None:
    if isinstance(table, DistanceMatrix):
        return list(table.labels)
    names = [str(name) for name in getattr(table, "index", ())] if hasattr(table, "columns") else []
    return names if names and len(set(names) - {""}) == len(names) else None
