"""The ground, what a span may do on it, and what a pole needs."""
