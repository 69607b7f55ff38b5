"""The measures between objects: the compression distance, its logarithm, and substitutions."""

from __future__ import annotations

import numpy as np

from mqtc.base.arguments import one_of, whole_number
from mqtc.base.arrays import Floats
from mqtc.base.errors import InputError
from mqtc.inputs.data import Objects
from mqtc.measures import pairwise
from mqtc.measures.coder import Coder
from mqtc.measures.compressors import BUILTINS, Custom
from mqtc.measures.measure import Compressor, Measure, Options
from mqtc.measures.relative import Dna, Parse, Substitutions

_WITHOUT_LEVELS = {"dna": Dna, "parse": Parse}
COMPRESSORS = (*BUILTINS, *_WITHOUT_LEVELS)

_CEILING = 1.01
_HEADROOM = 1 / 50


def _ncd(objects: Objects, options: Options, default: str = "ppmd") -> Floats:
    coder = coder_for(options.compressor or default, options.level)
    return pairwise.between(objects, coder, options)


def _log_ncd(objects: Objects, options: Options) -> Floats:
    """1 − NCD is shared information, which decays with divergence, so its logarithm adds up."""
    values = _ncd(objects, options, "parse")
    ceiling = _CEILING
    if options.compressor in (None, "parse"):
        np.minimum(values, 1, out=values)
    else:
        # Other compressors tell objects apart above 1 too.
        np.maximum(values, 0, out=values)
        largest = values.max()
        spread = largest - values.min(where=values > 0, initial=largest)
        ceiling = max(ceiling, largest + _HEADROOM * (spread or largest))
    # Dividing by the ceiling moves all distances alike, and puts those of copies at 0.
    np.log1p(np.divide(values, -ceiling, out=values), out=values)
    return np.abs(values, out=values)


def _under(options: Options, default: str) -> str:
    choice = options.compressor or default
    name = choice if isinstance(choice, str) else getattr(choice, "__name__", "a callable")
    level = "" if options.level is None else f" at level {options.level}"
    return f"the compression distance under {name}{level}" + ", in one order" * bool(
        options.one_order
    )


NCD = Measure(Objects, _ncd, lambda _, options: _under(options, "ppmd"), compresses=True)
LOG_NCD = Measure(
    Objects,
    _log_ncd,
    lambda _, options: f"the logarithm of {_under(options, 'parse')}",
    compresses=True,
)
SUBSTITUTIONS = Measure(
    Objects,
    lambda objects, options: pairwise.between(objects, Substitutions(), options),
    lambda *_: "per site, between nucleotide sequences on either strand",
    sites=lambda objects: float(np.median(list(map(len, objects.contents)))),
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
