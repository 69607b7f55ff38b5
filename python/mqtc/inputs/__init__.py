"""From a path or a value of any kind to the data that it stands for."""
