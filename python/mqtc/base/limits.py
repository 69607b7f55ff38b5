"""Limits on input. They lie well above real use, and are checked before memory is taken."""

from mqtc.base.errors import InputError

MOST_OBJECTS = 100_000
MOST_LEAVES = 1_000_000
MOST_NESTING = 200_000
MOST_DENSE_QUARTETS = 100_000_000

# A compressed file may grow by the ratio, or to the first size, but never past the second.
UNPACK_RATIO = 200
ALWAYS_UNPACKED = 256 << 20
MOST_UNPACKED = 64 << 30


def too_many(what: str) -> InputError:
    return InputError(f"it holds more {what} than the limit of {MOST_OBJECTS:,} objects")


def check_objects(count: int) -> None:
    if count > MOST_OBJECTS:
        raise InputError(f"{count:,} objects are more than the limit of {MOST_OBJECTS:,}")
