"""Lattices and their classes; hulls, membranes, intersections and balls in the building."""
