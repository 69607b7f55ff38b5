"""Quartets that are listed one by one, each with the costs of its three topologies."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from math import comb, isfinite
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from mqtc.base.arrays import Floats
from mqtc.base.errors import InputError, listed, quoted
from mqtc.base.labels import checked_labels, repeats
from mqtc.base.limits import check_objects

Leaves: TypeAlias = NDArray[np.uint32]
Topologies: TypeAlias = Mapping[Any, float] | Iterable[Any]


class Listed(NamedTuple):
    labels: tuple[str, ...]
    leaves: Leaves
    costs: Floats
    offset: float = 0.0
    """What every tree costs on top of these."""


class Listing:
    """Topologies with their numbers, gathered one at a time."""

    def __init__(self, labels: Iterable[object] | None = None) -> None:
        names = [] if labels is None else list(labels)
        self._places = {name: i for i, name in enumerate(checked_labels(names, len(names)))}
        self._is_closed = labels is not None
        self._numbers: dict[tuple[int, int, int, int], float] = {}

    @classmethod
    def of(cls, topologies: Topologies, labels: Iterable[object] | None) -> Listing:
        listing = cls(labels)
        entries = topologies.items() if isinstance(topologies, Mapping) else topologies
        for index, entry in enumerate(entries):
            items = _flattened(_flattened(_flattened([entry])))
            try:
                if len(items) not in (4, 5):
                    raise InputError("expected four leaves and perhaps a number")
                listing.add([str(item) for item in items[:4]], items[4] if items[4:] else 1.0)
            except InputError as error:
                raise InputError(f"quartet {index + 1}, {quoted(entry)}: {error}") from None
        return listing

    def add(self, names: list[str], number: object) -> None:
        if len(set(names)) < 4:
            raise InputError(f"the leaf {listed(repeats(names))} is repeated")
        for name in names:
            if name not in self._places:
                if self._is_closed:
                    raise InputError(f"{quoted(name)} is not among the labels")
                check_objects(len(self._places) + 1)
                self._places[name] = len(self._places)
        u, v, w, x = map(self._places.__getitem__, names)
        one, other = (min(u, v), max(u, v)), (min(w, x), max(w, x))
        key = min(one, other) + max(one, other)
        self._numbers[key] = _finite(self._numbers.get(key, 0.0) + _finite(number))

    def as_costs(self, factor: float, default: float) -> Listed:
        if not self._places:
            raise InputError("there are no quartets")
        default = _finite(default)
        leaves = np.array(list(self._numbers), np.uint32).reshape(-1, 4)
        costs = np.zeros((len(leaves), 3))
        costs[:, 0] = factor * np.array(list(self._numbers.values())) - default
        offset = default * comb(len(self._places), 4)
        return Listed(tuple(self._places), leaves, costs, offset)


def _flattened(items: list[Any]) -> list[Any]:
    nested = (tuple, list, frozenset, np.ndarray)
    return [part for item in items for part in (item if isinstance(item, nested) else [item])]


def _finite(number: Any) -> float:
    try:
        if isfinite(value := float(number)):
            return value
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{quoted(number)} is not a finite number")
