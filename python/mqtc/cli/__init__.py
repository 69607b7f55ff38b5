"""The `mqtc` command."""

from __future__ import annotations

import gc
import io
import os
import re
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from mqtc.base.errors import (
    ExecutorError,
    InputError,
    InputWarning,
    MissingExtraError,
    notes,
    recording,
)
from mqtc.cli import terminal

_FAILED, _BAD_INPUT, _INTERRUPTED, _PIPE_CLOSED = 1, 2, 130, 141


def run() -> int:
    """`main` for a process of its own, whose short life can go mostly on starting."""
    # NumPy's idle threads would spin on our cores, and we have no work for them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.disable()
    import_module("mqtc.cli.commands")
    gc.freeze()
    gc.enable()
    code = main()
    # Python would otherwise look through all objects again as it ends.
    gc.freeze()
    return code


def _expanded(path: str) -> list[str]:
    """No shell expands wildcards on Windows."""
    if not re.search(r"[*?[]", path) or os.path.lexists(path):
        return [path]
    from glob import glob

    return sorted(glob(path)) or [path]  # noqa: PTH207


def main(argv: Sequence[str] | None = None) -> int:
    """Runs one command and returns its exit code."""
    from mqtc.cli import commands
    from mqtc.cli.parser import build_parser

    for name in ("stdout", "stderr"):
        # A closed stream is None, for which `print` would take standard output.
        if getattr(sys, name) is None:
            setattr(sys, name, Path(os.devnull).open("w"))  # noqa: SIM115
    argv = sys.argv[1:] if argv is None else argv
    parser = build_parser(argv[0] if argv and argv[0] in commands.COMMANDS else None)
    options = parser.parse_args(argv)
    if options.command is None:
        parser.print_help(sys.stderr)
        return _BAD_INPUT
    for name in ("paths", "matrix", "trees"):
        if isinstance(given := getattr(options, name, None), list):
            setattr(options, name, [path for own in given for path in _expanded(own)])
    if isinstance(sys.stdout, io.TextIOWrapper):
        # What is piped is a file like any other that we write, whatever the locale.
        encoding = None if sys.stdout.isatty() else "utf-8"
        sys.stdout.reconfigure(encoding=encoding, errors="backslashreplace")
    shown = notes.set((lambda _: None) if getattr(options, "quiet", False) else terminal.say)
    try:
        with warnings.catch_warnings(), recording():
            warnings.simplefilter("always", InputWarning)
            warnings.showwarning = terminal.warning_printer()
            commands.COMMANDS[options.command](options)
        sys.stdout.flush()
    except (InputError, MissingExtraError) as error:
        terminal.complain("error", str(error))
        return _BAD_INPUT
    except ExecutorError as error:
        terminal.complain("error", str(error))
        return _FAILED
    except KeyboardInterrupt:
        terminal.complain("stopped", "interrupted")
        return _INTERRUPTED
    except (OSError, MemoryError) as error:
        # Or Python would try again to flush what could not be written, and complain on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            return _PIPE_CLOSED
        terminal.complain("error", str(error) or "there is not enough memory")
        return _FAILED
    finally:
        notes.reset(shown)
    return 0
