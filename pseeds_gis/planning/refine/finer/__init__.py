"""Searching again among finer candidates, which are laid along the plan that was found."""
