"""The kinds of support that an edge may carry."""

AS_READ = "support"
"""The name of the number on an internal node of a file; of the last, where it has several."""

SUPPORTS = {
    "bootstrap": "share of bootstrap replicates",
    "local": "local, by the refinement",
    "posterior": "local posterior probability",
    "quartets": "share of agreeing quartets",
    AS_READ: "as the file gave it",
}
"""Each name with its meaning, the best first."""

SUPPORTED = "supported"
"""Where sites were counted: 1 if any supports the edge, and less if none does.

It is stored with a tree, but not shown among the values of its edges.
"""


def caption(name: str | None) -> str:
    """What a figure or a file says of the support that it shows."""
    return "" if name is None else f"Support: {SUPPORTS[name]}"


def earlier_as_read(place: int) -> str:
    """The name of the 88 in 88/95, counting from 1."""
    return f"{AS_READ}_{place}"
