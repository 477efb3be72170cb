"""Least-cost planning of low-voltage networks from GIS layers."""
