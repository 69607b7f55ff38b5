"""A module for each format of distances, and their table in `formats`."""
