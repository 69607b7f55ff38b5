"""Messages on standard error. Users' text in them is never taken for markup."""

from __future__ import annotations

import sys
from collections.abc import Callable
from shutil import get_terminal_size
from textwrap import fill

from mqtc.base.labels import printable

_COLOURS = {"error": "bold red", "warning": "bold yellow", "stopped": "bold yellow"}


def width() -> int:
    """Python 3.10 passes on the 0 of a terminal that has no size."""
    return get_terminal_size().columns or 80


def say(message: str) -> None:
    message = printable(message)
    if sys.stderr.isatty():
        # The terminal itself would break a line inside a number.
        message = fill(message, width(), break_long_words=False, break_on_hyphens=False)
    print(message, file=sys.stderr)


def complain(kind: str, message: str) -> None:
    if not sys.stderr.isatty():
        say(f"mqtc: {kind}: {message}")
        return
    from rich.console import Console
    from rich.text import Text

    line = Text.assemble((f"{kind}: ", _COLOURS[kind]), printable(message))
    # Through `sys.stderr` itself, where a progress bar makes room for it.
    with (console := Console(stderr=True)).capture() as styled:
        console.print(line, soft_wrap=True)
    sys.stderr.write(styled.get())


def warning_printer() -> Callable[..., None]:
    """A `warnings.showwarning` that gives each message once, without a line of source code."""
    shown = set()

    def show(message: Warning | str, *_place: object, **_more: object) -> None:
        if str(message) not in shown:
            shown.add(str(message))
            complain("warning", str(message))

    return show
