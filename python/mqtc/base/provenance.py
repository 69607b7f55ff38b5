"""How a matrix or a result was made."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from mqtc._core import VERSION
from mqtc.base.errors import InputError, recorded


class Provenance(Mapping[str, Any]):
    """A read-only mapping of plain values. `MappingProxyType` could be neither copied nor pickled.

    It always has the "version" of mqtc, the name of the "measure", its "description" in words,
    and the "warnings" that were given on the way.
    """

    __slots__ = ("_facts",)

    def __init__(self, facts: Mapping[str, Any]) -> None:
        self._facts = {**facts, "warnings": tuple(facts["warnings"])}

    def __getitem__(self, key: str) -> Any:
        return self._facts[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._facts)

    def __len__(self) -> int:
        return len(self._facts)

    def __repr__(self) -> str:
        return repr(self._facts)

    def __reduce__(self) -> tuple[Any, ...]:
        return Provenance, (self._facts,)


def new_provenance(measure: str, description: str, **more: Any) -> Provenance:
    """That of something which is being made now."""
    facts = {"version": VERSION, "measure": measure, "description": description, **more}
    return derived_provenance(facts | {"warnings": ()})


def derived_provenance(earlier: Mapping[str, Any], **more: Any) -> Provenance:
    """That of something which is being made now from an earlier thing."""
    warnings = dict.fromkeys([*earlier["warnings"], *recorded()])
    return Provenance({**earlier, **more, "version": VERSION, "warnings": warnings})


def restored(stored: Any) -> Provenance:
    """From a file or a pickle. Those of mqtc 0.1.0 have none."""
    if stored is None:
        return UNRECORDED
    is_whole = isinstance(stored, Mapping) and stored.keys() >= UNRECORDED.keys()
    if not is_whole or not isinstance(stored["warnings"], list | tuple):
        raise InputError("the stored provenance is damaged")
    return Provenance(stored)


def measure_in_words(provenance: Mapping[str, Any]) -> str:
    return f"{provenance['measure']} ({provenance['description']})"


UNRECORDED = Provenance(
    {"version": "0.1.0", "measure": "unknown", "description": "it was not recorded", "warnings": ()}
)
