"""A module for each format of aligned sequences, and their table in `formats`."""
