"""The table of measures. A new one needs its module and a row here."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from mqtc.base.arguments import one_of
from mqtc.base.errors import InputError
from mqtc.base.limits import check_matrix
from mqtc.base.provenance import new_provenance
from mqtc.context import Context
from mqtc.data.measurable import Measurable
from mqtc.matrix import DistanceMatrix, adopt
from mqtc.measures import columns, compression, features, substitutions
from mqtc.measures.counts import CountsFile
from mqtc.measures.measure import Measure, Measuring
from mqtc.options import COUNTS_NEED_SEQUENCES, Options

MEASURES = {
    "columns": columns.COLUMNS,
    "p-distance": columns.P_DISTANCE,
    "substitutions": substitutions.SUBSTITUTIONS,
    "log-ncd": compression.LOG_NCD,
    "ncd": compression.NCD,
    "euclidean": features.of_the_core("euclidean"),
    "cosine": features.of_the_core("cosine"),
    "correlation": features.of_the_core("correlation"),
    "cityblock": features.of_the_core("cityblock"),
    "hamming": features.of_the_core("hamming"),
    "jaccard": features.of_the_core("jaccard"),
    "braycurtis": features.of_the_core("braycurtis"),
}


def measure_named(metric: object) -> Measure | None:
    """A metric may be a callable, for SciPy."""
    return MEASURES.get(metric) if isinstance(metric, str) else None


def metric_names(for_tables: bool) -> list[str]:
    return [name for name, own in MEASURES.items() if own.takes.takes_scipy_metrics == for_tables]


class Metric(NamedTuple):
    """A measure that suits some data, ready to be taken."""

    name: str
    measure: Measure
    data: Measurable
    measuring: Measuring

    @classmethod
    def chosen_for(cls, data: Measurable, options: Options, fills: bool) -> Metric:
        name = data.default_metric if options.implied_metric == "auto" else options.implied_metric
        measure = measure_named(name)
        if measure is None and data.takes_scipy_metrics:
            measure = features.of_scipy(name, metric_names(for_tables=True))
            name = getattr(name, "__name__", str(name))
        measure = measure or MEASURES[one_of("metric", name, ["auto", *metric_names(False)])]
        if not isinstance(data, measure.takes):
            raise measure.takes.refusal(name, data)
        if options.save_counts is not None and not measure.counts:
            raise InputError(COUNTS_NEED_SEQUENCES)
        measuring = Measuring(
            options.compressor,
            options.level,
            options.one_order,
            options.scale,
            fills,
            options.cache,
            None if options.save_counts is None else CountsFile(options.save_counts),
            Context(options.threads),
        )
        return cls(name, measure, data, measuring)

    def within(self, context: Context) -> Metric:
        return self._replace(measuring=replace(self.measuring, context=context))

    @property
    def description(self) -> str:
        return self.measure.describe(self.data, self.measuring)

    @property
    def sites(self) -> float | None:
        return None if self.measure.sites is None else self.measure.sites(self.data)

    def review(self) -> None:
        if self.measure.review is not None:
            self.measure.review(self.data, self.measuring)

    def suits_sparse_pairs(self) -> bool:
        prefers_all = self.measure.prefers_all_pairs
        return self.data.is_large() and not (prefers_all and prefers_all(self.data, self.measuring))

    def matrix(self) -> DistanceMatrix:
        check_matrix(len(self.data.labels))
        values = self.measure.between(self.data, self.measuring)
        return adopt(values, self.data.labels, new_provenance(self.name, self.description))
