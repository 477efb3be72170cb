"""A search that starts from a design, and must leave parts of it as they are."""
