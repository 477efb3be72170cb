"""Models for other load-flow programs."""
