"""Tracts, and the shapes that enclose inclusion zones."""
