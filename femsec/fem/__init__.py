"""Meshes of curved triangles, and the finite elements on them."""
