"""The normalised compression distance (Cilibrasi and Vitányi 2005), and its logarithm."""

from __future__ import annotations

from contextlib import AbstractContextManager

import numpy as np

from mqtc.base.arguments import one_of, whole_number
from mqtc.base.arrays import Floats
from mqtc.base.errors import InputError
from mqtc.data.objects import Objects
from mqtc.measures import on_demand, pairwise
from mqtc.measures.coder import Coder
from mqtc.measures.compressors import BUILTINS, Custom
from mqtc.measures.measure import Compressor, Measure, Measuring, Source
from mqtc.measures.relative import Dna, Parse

_WITHOUT_LEVELS = {"dna": Dna, "parse": Parse}
COMPRESSORS = (*BUILTINS, *_WITHOUT_LEVELS)

_CEILING = 1.01
_HEADROOM = 1 / 50


def _ncd(objects: Objects, measuring: Measuring, default: str = "ppmd") -> Floats:
    coder = coder_for(measuring.compressor or default, measuring.level)
    return pairwise.between(objects, coder, measuring)


def _log_ncd(objects: Objects, measuring: Measuring) -> Floats:
    return _Logarithm(measuring)(_ncd(objects, measuring, "parse"))


class _Logarithm:
    """1 − NCD is shared information, which decays with divergence, so its logarithm adds up."""

    def __init__(self, measuring: Measuring) -> None:
        self._limits = (1.0, _CEILING) if measuring.compressor in (None, "parse") else None

    def __call__(self, values: Floats) -> Floats:
        """In place. Other compressors tell objects apart above 1 too, as the first values show."""
        if self._limits is None:
            largest = max(values.max(), 0)
            spread = largest - values.min(where=values > 0, initial=largest)
            self._limits = max(largest, 1), max(_CEILING, largest + _HEADROOM * (spread or largest))
        most, ceiling = self._limits
        np.clip(values, 0, most, out=values)
        # Dividing by the ceiling moves all distances alike, and puts those of copies at 0.
        np.log1p(np.divide(values, -ceiling, out=values), out=values)
        return np.abs(values, out=values)


def _ncd_source(objects: Objects, measuring: Measuring) -> AbstractContextManager[Source]:
    return on_demand.source(
        objects, coder_for(measuring.compressor or "ppmd", measuring.level), measuring
    )


def _log_ncd_source(objects: Objects, measuring: Measuring) -> AbstractContextManager[Source]:
    coder = coder_for(measuring.compressor or "parse", measuring.level)
    return on_demand.source(objects, coder, measuring, _Logarithm(measuring))


def _under(measuring: Measuring, default: str) -> str:
    choice = measuring.compressor or default
    name = choice if isinstance(choice, str) else getattr(choice, "__name__", "a callable")
    level = "" if measuring.level is None else f" at level {measuring.level}"
    return f"the compression distance under {name}{level}" + ", in one order" * bool(
        measuring.one_order
    )


NCD = Measure(
    Objects,
    _ncd,
    lambda _, measuring: _under(measuring, "ppmd"),
    compresses=True,
    source=_ncd_source,
)
LOG_NCD = Measure(
    Objects,
    _log_ncd,
    lambda _, measuring: f"the logarithm of {_under(measuring, 'parse')}",
    compresses=True,
    source=_log_ncd_source,
)


def coder_for(choice: Compressor, level: int | None) -> Coder:
    if callable(choice) or one_of("compressor", choice, COMPRESSORS) in _WITHOUT_LEVELS:
        if level is not None:
            raise InputError(f"level applies only to the compressors {', '.join(BUILTINS)}")
        return Custom(choice) if callable(choice) else _WITHOUT_LEVELS[choice]()
    kind = BUILTINS[choice]
    level = kind.default if level is None else level
    compressor = kind(
        whole_number(f"the level of {choice}", level, kind.levels[0], kind.levels[-1])
    )
    # This imports the library, so that a missing extra is reported before any work.
    compressor.identity()
    return compressor
