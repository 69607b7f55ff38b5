"""NumPy's `.npy`, square or condensed. Pickled objects in one are never loaded."""

from __future__ import annotations

import warnings
from math import isqrt, prod

import numpy as np
from numpy.lib import format as npy_format

from mqtc.base.arrays import square_copy
from mqtc.base.errors import InputError
from mqtc.base.limits import check_objects
from mqtc.io.matrices.layouts import Found
from mqtc.io.text.source import Source

MAGIC = b"\x93NUMPY"


def read(source: Source) -> Found:
    with source.binary() as stream:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                is_old = npy_format.read_magic(stream) == (1, 0)
                header = (
                    npy_format.read_array_header_1_0 if is_old else npy_format.read_array_header_2_0
                )
                shape, is_by_columns, dtype = header(stream)
        # The header is Python text, and NumPy lets through whatever parsing it raises.
        except Exception as cause:
            raise InputError(f"the .npy header is damaged: {cause}") from None
        if dtype.kind not in "biuf":
            raise InputError(f"the array holds {dtype}, not numbers; pickles are never loaded")
        if min(shape, default=0) < 1:
            raise InputError(f"an array of shape {shape} is no matrix")
        check_objects(max(shape) if len(shape) > 1 else isqrt(2 * shape[0]))
        size = prod(shape) * dtype.itemsize
        if size > source.size - stream.tell():
            raise InputError(f"the file is too short for an array of shape {shape}")
        array = np.frombuffer(stream.read(size), dtype)
    return Found(square_copy(array.reshape(shape, order="F" if is_by_columns else "C")), None)
