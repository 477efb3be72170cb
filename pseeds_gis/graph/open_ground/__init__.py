"""Routes off the streets."""
