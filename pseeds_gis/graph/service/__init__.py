"""Bringing a pole and a drop to every customer."""
