"""The candidate graph as the solver's arrays."""
