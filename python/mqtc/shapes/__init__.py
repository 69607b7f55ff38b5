"""Trees without labels: rooting, clusters and linkage."""
