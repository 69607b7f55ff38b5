"""Drawings, made from a `Shape`, labels and arrays."""
