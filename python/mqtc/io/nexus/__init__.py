"""Nexus files: `blocks` parts them into commands, which `distances` and `trees` read."""
