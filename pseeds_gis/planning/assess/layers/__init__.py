"""One module per layer of a plan."""
