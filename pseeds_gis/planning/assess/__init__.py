"""A design back onto the ground: the layers and the summary of a plan."""
