"""Searching again from a stored plan, around the planner's edits and pins."""
