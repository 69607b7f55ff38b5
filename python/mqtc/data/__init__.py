"""The kinds of data, each with all that depends on it, and the one way in which they load."""
