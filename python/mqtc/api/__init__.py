"""The public calls. Each gathers its options, loads, plans, and runs what it needs."""
