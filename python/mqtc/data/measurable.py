"""Data whose distances have yet to be measured."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING, ClassVar

from mqtc.base.errors import InputError
from mqtc.data.dataset import Dataset
from mqtc.shapes.shape import Shape

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

# One difference, less what fitting may lose of it. Noise in the distances gives an edge less.
_LEAST_DIFFERENCES = 0.9


class Measurable(Dataset):
    is_measured = True
    default_metric: ClassVar[str]
    sparse_from: ClassVar[int]
    """From so many objects on, the sparse search is quicker than all pairs, and as accurate."""
    has_expensive_pairs: ClassVar[bool] = False
    takes_scipy_metrics: ClassVar[bool] = False
    need: ClassVar[str]
    """What a metric for this kind has to say to data of another."""

    @classmethod
    def refusal(cls, metric: str, other: Measurable) -> InputError:
        return InputError(f"the metric {metric} {cls.need}")

    def is_large(self) -> bool:
        """Whether it suits the sparse search."""
        return len(self.labels) >= self.sparse_from

    def originals(self) -> list[int]:
        first: dict[Hashable, int] = {}
        return [first.setdefault(key, row) for row, key in enumerate(self._keys())]

    def _keys(self) -> Iterable[Hashable]:
        """One for each object, and equal for duplicates."""
        raise NotImplementedError

    def supported_edges(self, shape: Shape, sites: float | None, threads: int | None) -> list[bool]:
        return edges_with_a_difference(shape, sites)


def edges_with_a_difference(shape: Shape, sites: float | None) -> list[bool]:
    """`sites` is that of a measure which counts them."""
    least = 0.0 if sites is None else _LEAST_DIFFERENCES / sites
    return [length > least for length in shape.lengths]


def drawn_columns(count: int, random: np.random.Generator) -> NDArray[np.int64]:
    drawn = random.integers(count, size=count)
    drawn.sort()
    return drawn
