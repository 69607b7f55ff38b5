"""Files as objects to compare."""
