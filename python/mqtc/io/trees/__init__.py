"""A module for each format of trees, and their table in `formats`."""
