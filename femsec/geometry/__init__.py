"""Exact curves, shapes, and the planar map that joins and heals them."""
