"""The kinds of support that an edge may carry."""

AS_READ = "support"
"""The name of the number on an inner node of a file; of the last, where it has several."""

SUPPORTS = {
    "posterior": "local posterior probability",
    "quartets": "share of agreeing quartets",
    AS_READ: "as the file gave it",
}
"""Each name with its meaning, the best first."""


def earlier_as_read(place: int) -> str:
    """The name of the 88 in 88/95, counting from 1."""
    return f"{AS_READ}_{place}"
