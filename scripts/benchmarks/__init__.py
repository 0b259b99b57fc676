"""The groups of scripts/benchmark.py. Each has a function ``rows``."""
