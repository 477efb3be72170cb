"""The one type for assets and their decisions, and the routines on its tables."""
