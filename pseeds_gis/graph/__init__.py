"""Layers to the candidate graph."""
