"""What the core's search and scorers are given: settings, users' trees, and rounds of runs."""
