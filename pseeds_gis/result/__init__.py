"""A design back onto the ground."""
