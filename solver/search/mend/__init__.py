"""Mending: the least work with which given circuits hold their limits, one circuit at a time."""
