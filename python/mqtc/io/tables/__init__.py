"""Tables with a row for each object: a column of labels, and columns of observations."""
