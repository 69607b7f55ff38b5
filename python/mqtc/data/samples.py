"""The samples that an estimator keeps, in a form to which new ones can be added."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from mqtc.base.errors import InputError, listed
from mqtc.io.tables import frames


def holds_more_than_numbers(value: Any) -> bool:
    """Whether it is a path or a mapping, or has texts, paths or vectors for cells."""
    if isinstance(value, Mapping):
        return True
    kinds = str, bytes, os.PathLike, np.ndarray, list
    return any(isinstance(cell, kinds) for cell in np.asarray(value, object).flat)


def of_value(value: Any, headings: Sequence[str]) -> Any:
    """An array of a table's columns with these headings, or a list. `None` for a path."""
    if hasattr(value, "columns"):
        columns = dict(zip(*frames.columns_of(value), strict=True))
        if lacking := [name for name in headings if name not in columns]:
            raise InputError(f"the new samples lack the columns {listed(lacking)}")
        return np.array([columns[name] for name in headings]).T if headings else None
    if isinstance(value, str | os.PathLike) or not isinstance(value, Iterable):
        return None
    items = list(value.values() if isinstance(value, Mapping) else value)
    return frames.array_of(items) if frames.is_table(items) else items


def count(samples: Any) -> int:
    return len(samples) if isinstance(samples, list) else int(samples.shape[0])


def stacked(old: Any, new: Any) -> Any:
    if isinstance(old, list) and isinstance(new, list):
        return old + new
    if getattr(old, "shape", ())[1:] != getattr(new, "shape", ())[1:]:
        raise InputError("the new samples must be of the kind, and have the columns, of the old")
    if hasattr(old, "tocsr") or hasattr(new, "tocsr"):
        from scipy.sparse import csr_array, vstack

        return vstack([csr_array(old), csr_array(new)], "csr")
    return np.vstack([old, new])
