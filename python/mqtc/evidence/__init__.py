"""What the data says of a tree beyond its distances: likelihood, bootstrap and single sites."""
