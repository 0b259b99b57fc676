"""Tropical polytopes, polytropes, valuated matroids and linear spaces. This layer knows no field."""
