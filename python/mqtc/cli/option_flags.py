"""The flags that follow from the declared options, and their help by kind of data."""

from __future__ import annotations

from argparse import ArgumentParser, BooleanOptionalAction
from collections.abc import Sequence
from textwrap import fill
from typing import Any

from mqtc.data.dataset import Dataset
from mqtc.options import DECLARED, Options, in_group

_HELP_WIDTH, _NOUN_WIDTH = 79, 25


def add_options(group: Any, *names: str) -> None:
    for name in names:
        own, default = DECLARED[name], getattr(Options, name)
        parsing: dict[str, Any] = {"dest": name, "default": default, "help": own.help}
        parsing |= own.parsing | _from_the_measures(name)
        if (last := own.usage.split()[-1]) not in own.flags:
            parsing["metavar"] = last
        elif isinstance(default, bool):
            parsing["action"] = "store_false" if default else "store_true"
        elif "choices" not in parsing:
            parsing["action"] = BooleanOptionalAction
        if default == ():
            parsing |= {"action": "append", "default": []}
        group.add_argument(*own.flags, **parsing)


def _from_the_measures(name: str) -> dict[str, Any]:
    """These load late, so that commands on distances start sooner."""
    if name not in ("compressor", "per", "metric"):
        return {}
    from mqtc.io.objects.files import UNITS
    from mqtc.measures.catalogue import metric_names
    from mqtc.measures.compression import COMPRESSORS

    metrics = (
        f"{', '.join(metric_names(for_tables=False))}; for a table "
        f"{', '.join(metric_names(for_tables=True))} or another of SciPy's; precomputed for "
        "distances (default: the first that fits; -c, --level, --one-order and --raw choose ncd)"
    )
    late: dict[str, dict[str, Any]] = {
        "compressor": {"choices": COMPRESSORS},
        "per": {"choices": UNITS},
        "metric": {"help": metrics},
    }
    return late[name]


def add_kinds(parser: ArgumentParser, kinds: Sequence[type[Dataset]], *without: str) -> None:
    """A section for each kind with flags of its own, and one for the flags that kinds share."""
    takers = {name: [kind for kind in kinds if name in kind.accepts] for name in DECLARED}
    takers = {name: own for name, own in takers.items() if own and name not in without}
    for kind in kinds:
        own = [name for name in takers if takers[name] == [kind]]
        add_options(parser.add_argument_group(f"for {kind.noun}"), *own)
    shared = [name for name in takers if takers[name][1:]]
    add_options(parser.add_argument_group("for several kinds of data"), *shared)


def index_by_kind(kinds: Sequence[type[Dataset]]) -> str:
    rows = (
        fill(
            " ".join(DECLARED[name].flags[0] for name in kind.accepts),
            _HELP_WIDTH,
            initial_indent=f"  {kind.noun}".ljust(_NOUN_WIDTH),
            subsequent_indent=" " * _NOUN_WIDTH,
            break_on_hyphens=False,
        )
        for kind in kinds
    )
    return "No flag is needed. These apply to each kind of data:\n" + "\n".join(rows)


def add_search(parser: ArgumentParser) -> None:
    add_options(parser.add_argument_group("search"), *in_group("search"))


def add_running(parser: ArgumentParser, *more: str) -> None:
    group = parser.add_argument_group("running")
    add_options(group, "threads", "progress", *more)
    group.add_argument(
        "-q", "--quiet", action="store_true", help="no progress and no summary; warnings still show"
    )
