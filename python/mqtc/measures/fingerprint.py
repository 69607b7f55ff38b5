"""A name for a user's own compressor, under which its sizes can be cached."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from hashlib import sha256
from types import CodeType
from typing import Any

# Text with repeats both near and far, on which most settings of a compressor show.
_PROBE_WORDS = 10_000


def fingerprint(function: Callable[[bytes], Any]) -> str:
    """Its `cache_key` if it has one. Otherwise its name, code, plain settings and one result."""
    if hasattr(function, "cache_key"):
        return f"key {function.cache_key}"
    probe = " ".join(str(number**2 % 7919 * (number % 13)) for number in range(_PROBE_WORDS))
    traits = [*_traits(function), function(probe.encode())]
    return f"callable {sha256(repr(traits).encode()).hexdigest()}"


def _traits(function: Any) -> list[object]:
    if isinstance(function, partial):
        return [
            *_traits(function.func),
            _plain(*function.args),
            _plain(*sorted(function.keywords.items())),
        ]
    traits: list[object] = [getattr(function, "__qualname__", type(function).__qualname__)]
    owner = getattr(function, "__self__", function)
    traits.append(_plain(*sorted(getattr(owner, "__dict__", {}).items())))
    code = getattr(function, "__code__", None)
    if isinstance(code, CodeType):
        traits += code.co_code, code.co_names, _plain(*code.co_consts)
        traits += (
            _plain(*function.__defaults__ or ()),
            _plain(*(function.__kwdefaults__ or {}).items()),
        )
        traits.append(_plain(*(cell.cell_contents for cell in function.__closure__ or ())))
    return traits


def _plain(*values: object) -> list[object]:
    """The values that print the same in every process."""
    return [
        _plain(*value) if isinstance(value, tuple) else value
        for value in values
        if isinstance(value, tuple | str | bytes | int | float)
    ]
