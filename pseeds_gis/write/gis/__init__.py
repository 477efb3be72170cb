"""Formats for GIS and CAD programs."""
