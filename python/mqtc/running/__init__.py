"""How long work runs: its progress, and its spread over an executor."""
