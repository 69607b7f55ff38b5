"""pandas frames, for those who have pandas."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mqtc.base.errors import MissingExtraError

if TYPE_CHECKING:
    from pandas import DataFrame

NO_CLUSTER = -1
"""That of a row which was left out, as scikit-learn marks noise."""


class OriginalIndex(NamedTuple):
    """All rows that were given, as their owner knows them."""

    values: Sequence[object]
    names: Sequence[object] = ("label",)
    """One for each level."""
    left_out: Sequence[int] = ()
    """The rows that have no leaf."""

    def spread(self, of_leaves: ArrayLike, filler: float) -> NDArray[Any]:
        """A value for each row."""
        before = np.array(self.left_out, np.intp) - np.arange(len(self.left_out))
        return np.insert(of_leaves, before, filler)


def frame(
    data: Any,
    rows: Sequence[object],
    names: Sequence[object],
    columns: Sequence[str] | None = None,
) -> DataFrame:
    try:
        import pandas as pd
    except ImportError:
        raise MissingExtraError.of("a frame", "pandas") from None
    index = pd.Index(list(rows), tupleize_cols=len(names) > 1).set_names(list(names))
    return pd.DataFrame(data, index, columns, copy=True)
