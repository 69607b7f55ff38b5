"""The version check that every stored format of ours shares."""

from mqtc.base.errors import InputError


def check_version(what: str, found: object, newest: int) -> None:
    if not isinstance(found, int) or found < 1:
        raise InputError(f"the {what} has no valid format version")
    if found > newest:
        raise InputError(
            f"the {what} has format version {found}, and this mqtc reads up to {newest}; "
            "install a newer mqtc"
        )
