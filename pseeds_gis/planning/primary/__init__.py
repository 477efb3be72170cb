"""The primary of a plan: its load flow, its conductors, and the taps of its transformers."""
