"""Quartet topologies that are listed with their costs."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from mqtc._core import Problem as CoreProblem
from mqtc.base.provenance import new_provenance
from mqtc.data.dataset import Loading, OpenFile
from mqtc.data.problem import Problem, refuse_repairs
from mqtc.io.identify import Kind
from mqtc.listed import Listed
from mqtc.quartets import QuartetCosts, held_by, listed_in


@dataclass(frozen=True, eq=False, repr=False)
class QuartetList(Problem):
    noun, name = "weighted quartets", "the quartet list"
    accepts = ("format",)

    listed: Listed

    @classmethod
    def of_value(cls, value: Any, loading: Loading) -> QuartetList | None:
        if isinstance(value, QuartetCosts) and isinstance(listed := held_by(value), Listed):
            return cls(listed.labels, listed).relabelled(loading.labels)
        return None

    @classmethod
    def of_file(cls, file: OpenFile, loading: Loading) -> QuartetList | None:
        if file.holds is not Kind.QUARTETS:
            return None
        refuse_repairs(loading.options, "quartets")
        listed = listed_in(file.source, file.form.format)
        return cls(listed.labels, listed)

    @property
    def provenance(self) -> Mapping[str, Any]:
        return new_provenance("quartets", "as they were listed")

    @property
    def offset(self) -> float:
        return self.listed.offset

    def _new_core(self) -> CoreProblem:
        return CoreProblem.of_quartets(len(self.labels), self.listed.leaves, self.listed.costs)
