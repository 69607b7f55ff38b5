"""From objects to a `DistanceMatrix`."""
