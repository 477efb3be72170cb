"""Poles and spans along the streets."""
