"""Limits on input. They lie well above real use, and are checked before memory is taken."""

from mqtc.base.errors import InputError

MOST_OBJECTS = 100_000
"""In a matrix, or in an archive."""
MOST_WITHOUT_A_MATRIX = 1_000_000
MOST_LEAVES = 1_000_000
MOST_NESTING = 200_000
MOST_DENSE_QUARTETS = 100_000_000

# A compressed file may grow by the ratio, or to the first size, but never past the second.
UNPACK_RATIO = 200
ALWAYS_UNPACKED = 256 << 20
MOST_UNPACKED = 64 << 30


def too_many(what: str, most: int = MOST_WITHOUT_A_MATRIX) -> InputError:
    return InputError(f"it holds more {what} than the limit of {most:,} objects")


def check_objects(count: int, most: int = MOST_OBJECTS) -> None:
    if count > most:
        raise InputError(f"{count:,} objects are more than the limit of {most:,}")


def check_unmeasured(count: int) -> None:
    """For objects that may be clustered without a matrix."""
    check_objects(count, MOST_WITHOUT_A_MATRIX)
