"""What mqtc raises and warns with."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar


class InputError(ValueError):
    """Input that cannot be used. The message names the place and the cause."""


class InputWarning(UserWarning):
    """Input that was used after a repair, or that may not mean what was intended."""


class ExecutorError(RuntimeError):
    """A cluster cannot do the work, or no longer."""


class StoppedError(Exception):
    """Work was given up midway, because its caller asked."""


class MissingExtraError(ImportError):
    """A feature needs a package that comes with one of mqtc's extras."""

    @classmethod
    def of(cls, feature: str, extra: str) -> MissingExtraError:
        return cls(
            f'{feature} needs the extra "{extra}": run pip install ".[{extra}]" in a clone of mqtc'
        )


_place: ContextVar[str] = ContextVar("place", default="")
_record: ContextVar[list[str] | None] = ContextVar("record", default=None)
_advice: ContextVar[str] = ContextVar("advice", default="")
_withheld: ContextVar[list[str] | None] = ContextVar("withheld", default=None)


@contextmanager
def located(place: str) -> Iterator[None]:
    """Puts a file's name before the errors and warnings about it."""
    token = _place.set(f"{place}: ")
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    except OSError as error:
        raise InputError(f"{place}: {error.strerror or error}") from error
    finally:
        _place.reset(token)


@contextmanager
def advising(advice: str) -> Iterator[None]:
    """Gives errors about the wrong kind of data this advice, unless it is empty."""
    token = _advice.set(advice)
    try:
        yield
    finally:
        _advice.reset(token)


def advice_or(usual: str) -> str:
    """The usual advice names another command, which is no help where an option is at fault."""
    return _advice.get() or usual


def placed(message: str) -> str:
    """With the name of the file that is being read."""
    return _place.get() + message


def warn(message: str) -> None:
    """Gives an `InputWarning` that points at the first caller outside mqtc."""
    frame, level = sys._getframe(), 1
    inside = ("mqtc", "contextlib")
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] in inside:
        frame, level = frame.f_back, level + 1
    message = placed(message)
    if (withheld := _withheld.get()) is not None:
        withheld.append(message)
        return
    if (record := _record.get()) is not None:
        record.append(message)
    warnings.warn(message, InputWarning, stacklevel=level)


@contextmanager
def recording() -> Iterator[None]:
    """Keeps the warnings of a whole call, with those of the calls that it makes, for `recorded`."""
    record = _record.get()
    token = _record.set([] if record is None else record)
    try:
        yield
    finally:
        _record.reset(token)


def recorded() -> list[str]:
    return list(_record.get() or ())


@contextmanager
def withheld_warnings() -> Iterator[list[str]]:
    """Gathers the warnings of a block instead of giving them."""
    withheld: list[str] = []
    token = _withheld.set(withheld)
    try:
        yield withheld
    finally:
        _withheld.reset(token)


@contextmanager
def tentatively() -> Iterator[None]:
    """Gives the warnings of a block only if it ends without an exception."""
    with withheld_warnings() as withheld:
        yield
    rewarn(withheld)


def rewarn(withheld: Iterable[str]) -> None:
    """Gives warnings that were withheld at this place."""
    place = _place.get()
    for message in withheld:
        warn(message.removeprefix(place))


notes: ContextVar[Callable[[str], object] | None] = ContextVar("notes", default=None)
"""Where the command line takes notes. Without it they go to the logger "mqtc"."""


def note(message: str) -> None:
    """Tells of a choice that was made for the user, and that is no cause for doubt."""
    if (show := notes.get()) is None:
        from logging import getLogger

        show = getLogger("mqtc").info
    show(placed(message))


def quoted(text: object, width: int = 60) -> str:
    """Users' text for a message: in quotes, with control characters escaped, and not too long."""
    text = str(text)
    return repr(text if len(text) <= width else text[: width - 1] + "…")


def listed(names: Iterable[object], most: int = 5) -> str:
    """The first few names, and how many more there are."""
    names = list(names)
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(map(quoted, names[:most])) + more


def nearest(name: str, known: Iterable[str]) -> str:
    """The known names that are most like a mistyped one."""
    from difflib import get_close_matches

    folded = {other.casefold(): other for other in known}
    return listed(folded[match] for match in get_close_matches(name.casefold(), folded, cutoff=0))
