"""Checks of the arguments that several functions share."""

from __future__ import annotations

import os
from collections.abc import Collection
from math import inf
from numbers import Integral, Real
from typing import TypeAlias

from mqtc.base.errors import InputError, quoted

StrPath: TypeAlias = str | os.PathLike[str]

_MOST_THREADS = 1024


def whole_number(name: str, value: object, least: int, most: int = 2**63 - 1) -> int:
    if (
        isinstance(value, bool)
        or not isinstance(value, Integral)
        or not least <= int(value) <= most
    ):
        bounds = f"from {least:,} to {most:,}" if most < 2**63 - 1 else f"of at least {least:,}"
        raise InputError(f"{name} must be a whole number {bounds}, not {value!r}")
    return int(value)


def real_number(name: str, value: object, least: float, most: float = inf) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not least <= float(value) <= most:
        bounds = f"from {least:g} to {most:g}" if most < inf else f"of at least {least:g}"
        raise InputError(f"{name} must be a number {bounds}, not {value!r}")
    return float(value)


def one_of(name: str, value: object, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"unknown {name} {quoted(value)}; choose from {', '.join(choices)}")
    return value


def thread_count(threads: object) -> int | None:
    return None if threads is None else whole_number("threads", threads, 1, _MOST_THREADS)


def check_executor(executor: object) -> None:
    if executor is not None and not hasattr(executor, "submit"):
        raise InputError(f"executor must be a concurrent.futures.Executor, not {executor!r}")
