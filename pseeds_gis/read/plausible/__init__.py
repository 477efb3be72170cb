"""Quantities whose unit the file does not state, checked against the drawing and against physics."""
