"""Limits on input. They lie well above real use, and are checked before memory is taken."""

from mqtc._core import free_memory
from mqtc.base.errors import InputError

MOST_OBJECTS = 100_000
"""In a matrix, or in an archive."""
MOST_WITHOUT_A_MATRIX = 1_000_000
MOST_LEAVES = 1_000_000
MOST_NESTING = 200_000
MOST_DENSE_QUARTETS = 100_000_000
_LARGEST_OUTPUT = 4_000_000_000
# Fewer bytes than this are not worth asking for.
_SMALL = 1 << 24

# A compressed file may grow by the ratio, or to the first size, but never past the second.
UNPACK_RATIO = 200
ALWAYS_UNPACKED = 256 << 20
MOST_UNPACKED = 64 << 30


def too_many(what: str, most: int = MOST_WITHOUT_A_MATRIX) -> InputError:
    return InputError(f"it holds more {what} than the limit of {most:,} objects")


def check_objects(count: int, most: int = MOST_OBJECTS) -> None:
    if count > most:
        raise InputError(f"{count:,} objects are more than the limit of {most:,}")


def check_matrix(count: int) -> None:
    """Before all pairs are measured. Linux would grant the memory, and later end the process."""
    way_on = "use the sparse search of mqtc cluster, which needs no matrix"
    if count > MOST_OBJECTS:
        raise InputError(f"{count:,} objects are more than the limit of {MOST_OBJECTS:,}; {way_on}")
    size = 8 * count**2
    if size > _SMALL and size > (free_memory() or size):
        raise MemoryError(f"all pairs need {size // 10**6:,} MB, which is not there; {way_on}")


def check_unmeasured(count: int) -> None:
    """For objects that may be clustered without a matrix."""
    check_objects(count, MOST_WITHOUT_A_MATRIX)


def check_square_output(entries: int, bytes_each: int, what: str, advice: str) -> None:
    """For what grows as the square of the leaves in a deep tree."""
    size = entries * bytes_each
    if size > _SMALL and size > min(_LARGEST_OUTPUT, free_memory() or _LARGEST_OUTPUT):
        raise InputError(
            f"the tree is so deep that {what} would take {size / 1e9:,.0f} GB; {advice}"
        )
