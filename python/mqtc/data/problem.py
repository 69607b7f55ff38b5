"""Data that gives each quartet its cost, and that the core can search as it is."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from typing import Any, ClassVar

from mqtc._core import Problem as CoreProblem
from mqtc.base.errors import InputError
from mqtc.data.dataset import Dataset
from mqtc.matrix import DistanceMatrix
from mqtc.options import Options, spelled
from mqtc.shapes.shape import Shape


class Problem(Dataset):
    is_measured = False
    default_weighting = "uniform"
    refusals: ClassVar[Mapping[str, str]] = {
        "bootstrap": "the bootstrap resamples columns, and gene trees and quartets have none; "
        "see --posterior"
    }
    name: ClassVar[str]
    """What messages call the one that was given."""
    annotates_edges: ClassVar[bool] = False
    """Whether it has values to write onto the edges of any tree."""

    @property
    def provenance(self) -> Mapping[str, Any]:
        raise NotImplementedError

    @cached_property
    def core(self) -> CoreProblem:
        return self._new_core()

    def _new_core(self) -> CoreProblem:
        raise NotImplementedError

    def __getstate__(self) -> dict[str, Any]:
        """A worker makes its own core."""
        return {name: value for name, value in vars(self).items() if name != "core"}

    def under(self, weighting: str) -> Problem:
        if weighting != "uniform":
            raise InputError(f"the {weighting} weighting needs distances, not quartets")
        return self

    @property
    def matrix(self) -> DistanceMatrix | None:
        return None

    @property
    def offset(self) -> float:
        """What every tree costs on top of the core's cost."""
        return 0.0

    def check_precision(self) -> bool:
        """Whether its costs are precise enough for a proof. If not, it warns."""
        return True

    @property
    def has_one_tree(self) -> bool:
        """Fewer than four objects have no quartet, and the core does not take them."""
        return len(self.labels) < 4

    def only_shape(self) -> Shape:
        count = len(self.labels)
        return Shape.of(count, [count] * count)


def refuse_repairs(options: Options, held: str) -> None:
    """For a file that was taken for distances, and holds something else."""
    if given := options.given("label_file", "triangle", "missing", "size"):
        raise InputError(
            f"{spelled(given[0])}: this holds {held}, to which the flags for distances do not apply"
        )
