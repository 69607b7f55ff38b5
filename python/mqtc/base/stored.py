"""What our stored formats share: the check of their version, and arrays."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from mqtc.base.errors import InputError


def check_version(what: str, found: object, newest: int) -> None:
    if not isinstance(found, int) or found < 1:
        raise InputError(f"the {what} has no valid format version")
    if found > newest:
        raise InputError(
            f"the {what} has format version {found}, and this mqtc reads up to {newest}; "
            "install a newer mqtc"
        )


def packed(array: NDArray[Any]) -> tuple[str, tuple[int, ...], bytes]:
    """NumPy's own pickles name its private modules, which differ between its versions."""
    return array.dtype.str, array.shape, array.tobytes()


def unpacked(stored: Any, kind: type[np.generic]) -> NDArray[Any]:
    """What `packed` gave, or the array itself that version 1 held."""
    if isinstance(stored, tuple):
        stored = np.frombuffer(stored[2], stored[0]).reshape(stored[1])
    return np.require(stored, kind, ["C", "A"])
