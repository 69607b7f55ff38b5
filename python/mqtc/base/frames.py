"""pandas frames, for those who have pandas."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from mqtc.base.errors import MissingExtraError

if TYPE_CHECKING:
    from pandas import DataFrame


def frame(
    data: Any, rows: Sequence[str], name: str | None, columns: Sequence[str] | None = None
) -> DataFrame:
    try:
        import pandas as pd
    except ImportError:
        raise MissingExtraError.of("a frame", "pandas") from None
    return pd.DataFrame(data, pd.Index(list(rows), name=name), columns, copy=True)
