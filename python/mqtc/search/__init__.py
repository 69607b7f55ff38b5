"""From a matrix or quartet costs to a `Result`."""
