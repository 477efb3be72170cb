"""Coordinate systems and geometry."""
